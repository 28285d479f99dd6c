//! A row for each product and whole month from the valuation, with its expected cash flows, undiscounted.

use std::collections::BTreeMap;

use super::best_estimate::flow_headings;
use crate::base::error::Result;
use crate::base::money::{Rials, Total};
use crate::engine::best_estimate::Points;
use crate::engine::best_estimate::estimate::{Estimate, FLOWS};
use crate::output::columns::{Heading, Kind};
use crate::output::frame::{Frame, PARTS_IN_ONE};
use crate::output::table::{Contents, Sums, Table, Whole};

pub const TABLE: Table = Table {
    name: "cash_flows",
    is_wanted: |scope| scope.has_best_estimate,
    headings: |_| KEYS.iter().cloned().chain(flow_headings(Kind::Total)).chain([POLICIES]).collect(),
    contents: Contents::Totals { keys: KEYS.len(), start: None, finish },
};

const KEYS: &[Heading] = &[Heading::new("product", "محصول", Kind::Text), Heading::new("month", "ماه", Kind::Int)];
/// Those that are expected to be in force at the month's start.
const POLICIES: Heading = Heading::new("policies", "تعداد بیمه‌نامه", Kind::Float);

const MEASURES: usize = FLOWS + 1;
/// The months are counted from this many before the valuation, since a policy year may have begun then.
const BEFORE: usize = 12;

/// Some policies' sums, by product. They are kept by twelve months, which makes fewer keys: each month's measures in turn.
#[derive(Default)]
pub struct CashFlows {
    /// For each measure, by month.
    by_product: foldhash::HashMap<u16, [Vec<Rials>; MEASURES]>,
    /// Of the policies that are too large for those 64 bits.
    large: Sums,
}

/// The sums of a batch whose amounts are all below this cannot overflow.
const SMALL: f64 = (1u64 << 47) as f64;

/// `round_ties_even`, for an amount below [`SMALL`]. Adding 1.5·2^52 leaves the nearest whole number in the low bits.
///
/// Each policy has over a thousand amounts, and the plain function is a call to the C library. With that, a
/// mixed run with the best estimate takes about a tenth longer.
fn nearest_whole(amount: f64) -> Rials {
    const OFFSET: f64 = (3u64 << 51) as f64;
    (amount + OFFSET).to_bits().wrapping_sub(OFFSET.to_bits()) as Rials
}

impl CashFlows {
    pub fn add(&mut self, product: u16, estimate: &Estimate) {
        let first_month = BEFORE.saturating_add_signed(estimate.months as isize);
        let months = (first_month + 12 * estimate.years.len() + 2).next_multiple_of(12);
        let by_month = self.by_product.entry(product).or_default();
        by_month.iter_mut().filter(|sums| sums.len() < months).for_each(|sums| sums.resize(months, 0));

        for (year, month) in estimate.years.iter().zip((first_month..).step_by(12)) {
            // A step that starts within a month holds the next month's start.
            let counts = &mut by_month[FLOWS][month + usize::from(estimate.fraction > 0.0)..];
            counts.iter_mut().zip(&year.lives).for_each(|(count, lives)| *count += nearest_whole(lives * PARTS_IN_ONE));
            for (flow, amounts) in year.flows.iter().enumerate() {
                match estimate.undiscounted[flow].abs() {
                    0.0 => {}
                    ..SMALL => {
                        let sums = &mut by_month[flow][month..][..amounts.len()];
                        sums.iter_mut().zip(amounts).for_each(|(sum, &amount)| *sum += nearest_whole(amount));
                    }
                    _ => add_large(&mut self.large, product, flow, month, amounts),
                }
            }
        }
    }

    pub fn into_sums(mut self) -> Sums {
        for (product, by_month) in self.by_product {
            for year in 0..by_month[0].len() / 12 {
                let sum = |index: usize| Total::from(by_month[index % MEASURES][12 * year + index / MEASURES]);
                self.large.add([product, year as u16, 0], &Vec::from_iter((0..12 * MEASURES).map(sum)));
            }
        }
        self.large
    }
}

fn add_large(sums: &mut Sums, product: u16, measure: usize, first_month: usize, amounts: &Points) {
    for (month, amount) in (first_month..).zip(amounts) {
        let mut year = [0; 12 * MEASURES];
        year[month % 12 * MEASURES + measure] = amount.round_ties_even() as Total;
        sums.add([product, (month / 12) as u16, 0], &year);
    }
}

fn finish(whole: &Whole, mut frame: Frame) -> Result<Frame> {
    let mut rows: BTreeMap<(u16, usize), [Total; MEASURES]> = BTreeMap::new();
    for ([product, year, _], sums) in whole.sums.iter() {
        for (month, amounts) in (12 * usize::from(year)..).zip(sums.chunks(MEASURES)) {
            // What is paid at the valuation itself stands at the start of its policy month.
            let row = rows.entry((product, month.saturating_sub(BEFORE))).or_default();
            row.iter_mut().zip(amounts).for_each(|(sum, &amount)| *sum += amount);
        }
    }
    for ((product, month), sums) in rows.into_iter().filter(|(_, sums)| *sums != [0; MEASURES]) {
        frame.push([&whole.scope.catalogue.product(product).name, &month.to_string()], &sums);
    }
    Ok(frame)
}
