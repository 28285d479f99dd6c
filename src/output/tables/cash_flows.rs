//! A row for each product and whole month from the valuation, with its expected cash flows, undiscounted.

use std::collections::BTreeMap;

use super::best_estimate::flow_headings;
use crate::error::Result;
use crate::kernel;
use crate::money::{Rials, Total};
use crate::output::columns::{Heading, Kind};
use crate::output::frame::{Frame, PARTS_IN_ONE};
use crate::output::outcome::Outcome;
use crate::output::table::{Contents, Sums, Table, Totals, Whole};
use crate::valuation::best_estimate::Points;
use crate::valuation::best_estimate::estimate::FLOWS;

pub const TABLE: Table = Table {
    name: "cash_flows",
    is_wanted: |scope| scope.has_best_estimate,
    headings: |_| KEYS.iter().cloned().chain(flow_headings(Kind::Total)).chain([POLICIES]).collect(),
    contents: Contents::Totals { keys: KEYS.len(), start: |_| Box::<CashFlows>::default(), finish },
};

const KEYS: &[Heading] = &[Heading::new("product", "محصول", Kind::Text), Heading::new("month", "ماه", Kind::Int)];
/// Those that are expected to be in force at the month's start.
const POLICIES: Heading = Heading::new("policies", "تعداد بیمه‌نامه", Kind::Float);

const MEASURES: usize = FLOWS + 1;
/// The months are counted from this many before the valuation, since a policy year may have begun then.
const BEFORE: usize = 12;

/// One product's sums for each measure, by month.
type ByMonth = [Vec<Rials>; MEASURES];

/// Sums are kept by product and twelve months, which makes fewer of them: each month's measures in turn.
#[derive(Default)]
struct CashFlows {
    by_product: foldhash::HashMap<u16, ByMonth>,
    /// For amounts that are too large for the others.
    sums: Sums,
}

#[cold]
fn add_one_by_one(sums: &mut Sums, product: u16, measure: usize, first_month: usize, amounts: &Points) {
    for (month, amount) in (first_month..).zip(amounts) {
        let mut year = [0; 12 * MEASURES];
        year[month % 12 * MEASURES + measure] = amount.round_ties_even() as Total;
        sums.add([product, (month / 12) as u16, 0], &year);
    }
}

impl Totals for CashFlows {
    fn add(&mut self, outcome: &Outcome) {
        let Some(estimate) = outcome.estimate else { return };
        let (product, first) =
            (outcome.valued.policy.terms.product, BEFORE.saturating_add_signed(estimate.months as isize));
        let by_month = self.by_product.entry(product).or_default();
        let months = (first + 12 * estimate.years.len() + 2).next_multiple_of(12);
        if by_month[0].len() < months {
            by_month.iter_mut().for_each(|sums| sums.resize(months, 0));
        }
        // A step that starts within a month holds the next month's start.
        let lives_after = usize::from(estimate.fraction > 0.0);
        let is_empty = |measure: usize| estimate.undiscounted.get(measure) == Some(&0.0);
        kernel::vectorised(
            #[inline(always)]
            || {
                for (year, month) in estimate.years.iter().zip((first..).step_by(12)) {
                    let lives: Points = kernel::each(|point| year.lives[point] * PARTS_IN_ONE);
                    for (measure, sums) in by_month.iter_mut().enumerate().filter(|&(measure, _)| !is_empty(measure)) {
                        let (amounts, month) =
                            year.flows.get(measure).map_or((&lives, month + lives_after), |flow| (flow, month));
                        if !sums[month..].first_chunk_mut().is_some_and(|sums| kernel::add_rounded(sums, amounts)) {
                            add_one_by_one(&mut self.sums, product, measure, month, amounts);
                        }
                    }
                }
            },
        );
    }

    fn into_sums(mut self: Box<Self>) -> Sums {
        for (product, by_month) in self.by_product {
            for year in 0..by_month[0].len() / 12 {
                let sums: [Total; 12 * MEASURES] =
                    std::array::from_fn(|place| by_month[place % MEASURES][12 * year + place / MEASURES].into());
                self.sums.add([product, year as u16, 0], &sums);
            }
        }
        self.sums
    }
}

fn finish(whole: &Whole, mut frame: Frame) -> Result<Frame> {
    let mut rows: BTreeMap<(u16, usize), [Total; MEASURES]> = BTreeMap::new();
    for ([product, year, _], sums) in whole.sums.iter() {
        for (month, amounts) in (12 * usize::from(year)..).zip(sums.chunks(MEASURES)) {
            // What is paid at the valuation itself stands at the start of its policy month.
            let row = rows.entry((product, month.saturating_sub(BEFORE))).or_default();
            row.iter_mut().zip(amounts).for_each(|(sum, amount)| *sum += amount);
        }
    }
    for ((product, month), sums) in rows.into_iter().filter(|(_, sums)| *sums != [0; MEASURES]) {
        frame.push([&whole.scope.catalogue.product(product).name, &month.to_string()], &sums);
    }
    Ok(frame)
}
