//! A policy's best estimate, month by month.

use crate::base::names::Named;
use crate::engine::best_estimate::estimate::{Estimate, FLOWS, Flow};
use crate::engine::scenarios::Values;
use crate::render::labels;
use crate::render::terminal::Shown;
use crate::render::terminal::Shown::{Money, Ratio};
use crate::render::terminal::{Sections, shown};

pub fn show(page: &mut Sections, estimate: &Estimate) {
    // A year's end is the next one's start.
    let mut points = vec![(0.0, 0.0, [0.0; FLOWS]); 12 * estimate.years.len() + 1];
    for (year, first) in estimate.years.iter().zip((0..).step_by(12)) {
        for (point, (lives, discount, flows)) in points[first..=first + 12].iter_mut().enumerate() {
            (*lives, *discount) = (year.lives[point], year.discount[point]);
            flows.iter_mut().zip(&year.flows).for_each(|(sum, flow)| *sum += flow[point]);
        }
    }
    let names = || Flow::names().map(labels::english);
    let mut rows = vec![shown!["months", "lives L", "discount"].into_iter().chain(names().map(Into::into)).collect()];
    for (months, (lives, discount, flows)) in (estimate.months..).zip(points) {
        if lives > 0.0 || flows != [0.0; FLOWS] {
            let months = (f64::from(months) + estimate.fraction).max(0.0);
            rows.push(
                shown![Ratio(months), Ratio(lives), Ratio(discount)].into_iter().chain(flows.map(Money)).collect(),
            );
        }
    }
    page.table("The expected cash flows, by months from the valuation; each times its discount is its value", 0, rows);
    let values = names().zip(estimate.values().0).map(|(name, value)| shown![name, value]);
    let total = shown!["best_estimate", estimate.values().best_estimate()];
    page.pairs("The best estimate, before this year's share", values.chain([total]).collect());
}

pub fn show_scenarios(page: &mut Sections, scenarios: &[(&str, Values)]) {
    let row = |(name, values): &(&str, Values)| {
        [Shown::from(*name)].into_iter().chain(values.each().map(|total| Shown::Whole(total as i64))).collect()
    };
    if !scenarios.is_empty() {
        let head = shown!["scenario", "best estimate", "bonuses", "guarantee"];
        page.table(
            "Under each scenario that is projected in full",
            1,
            [head].into_iter().chain(scenarios.iter().map(row)).collect(),
        );
    }
}
