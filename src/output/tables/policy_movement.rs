//! For each product, a row for each step from the policies that were running to those that are.

use std::collections::BTreeMap;

use crate::base::error::Result;
use crate::base::money::Total;
use crate::base::names::Named;
use crate::engine::movement::census::Step;
use crate::engine::policy::opening::InForce;
use crate::output::columns::{Heading, Kind, UNKNOWN};
use crate::output::frame::Frame;
use crate::output::outcome::Outcome;
use crate::output::table::{Contents, Groups, Sums, Table, Totals, Whole};

pub const TABLE: Table = Table {
    name: "policy_movement",
    is_wanted: |_| true,
    headings: |_| [KEYS, MEASURES].concat(),
    contents: Contents::Totals { keys: KEYS.len(), start: Some(|_| Box::<Counts>::default()), finish },
};

pub const KEYS: &[Heading] = &[Heading::new("product", "محصول", Kind::Text), Heading::new("line", "شرح", Kind::Text)];

pub const MEASURES: &[Heading] = &[
    Heading::new("policies", "تعداد بیمه‌نامه", Kind::Int),
    Heading::new("cover", "سرمایه فوت جاری", Kind::OptionalTotal),
    Heading::new("annual_premium", "حق بیمه سالانه", Kind::Total),
];

const STEPS: usize = Step::ALL.len();

/// By product: each step's measures in turn.
#[derive(Default)]
struct Counts(Groups<{ STEPS * MEASURES.len() }>);

impl Totals for Counts {
    fn add(&mut self, outcome: &Outcome) {
        let sums = self.0.sums_of([outcome.priced.policy.terms.product, 0, 0]);
        let closing = InForce::of_one(outcome.cover, outcome.figures.annual_premium);
        outcome.priced.count(&outcome.position, closing, |step, figures| {
            for (index, figure) in (step as usize * MEASURES.len()..).zip(figures.figures()) {
                sums[index] += Total::from(figure);
            }
        });
    }

    fn into_sums(self: Box<Self>) -> Sums {
        self.0.into_sums()
    }
}

fn finish(whole: &Whole, mut frame: Frame) -> Result<Frame> {
    let mut by_product: BTreeMap<&String, [[Total; MEASURES.len()]; STEPS]> = BTreeMap::new();
    for ([product, ..], sums) in whole.sums.iter() {
        by_product
            .entry(&whole.scope.catalogue.product(product).name)
            .or_default()
            .as_flattened_mut()
            .copy_from_slice(sums);
    }
    for (product, departed) in whole.departures {
        let steps = by_product.entry(product).or_default();
        for (step, gone) in [(Step::Vanished, departed.vanished), (Step::Rejected, departed.rejected)] {
            steps[step as usize] = gone.in_force.map(|figure| -figure);
            steps[Step::Opening as usize].iter_mut().zip(gone.in_force).for_each(|(sum, figure)| *sum += figure);
        }
    }
    for (product, steps) in by_product {
        for (&step, [policies, cover, annual_premium]) in Step::ALL.iter().zip(steps) {
            let is_from_prior_run = match step {
                Step::Opening | Step::Changes => true,
                Step::Vanished | Step::Rejected => policies != 0,
                _ => false,
            };
            let cover = if is_from_prior_run && !whole.scope.knows_opening_cover { UNKNOWN } else { cover };
            frame.push([product, &step.name().to_owned()], &[policies, cover, annual_premium]);
        }
    }
    Ok(frame)
}

/// The whole book's measures for one step.
pub fn total_of(frame: &Frame, step: Step) -> Vec<Total> {
    frame.totals_of(|row| row.keys[1] == step.name())
}
