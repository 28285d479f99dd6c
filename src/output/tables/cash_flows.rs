//! A row for each product and whole month from the valuation, with its expected cash flows, undiscounted.

use std::collections::BTreeMap;

use super::best_estimate::flow_headings;
use crate::error::Result;
use crate::kernel::{self, FixedAmount};
use crate::money::{Rials, Total, rials};
use crate::names::Named;
use crate::output::columns::{Heading, Kind};
use crate::output::frame::{Frame, PARTS_IN_ONE};
use crate::output::table::{Contents, Sums, Table, Whole};
use crate::valuation::best_estimate::Points;
use crate::valuation::best_estimate::assumptions::Assumptions;
use crate::valuation::best_estimate::estimate::{Estimate, FLOWS, Flow};
use crate::valuation::best_estimate::model_point::{ExpenseParts, Size};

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

/// The last part of a key: the sums are of whole rials, or of [`FixedAmount`]'s products.
const IN_RIALS: u16 = 0;
const IN_PRODUCTS: u16 = 1;

/// One product's sums for each measure, by month.
type ByMonth<T> = [Vec<T>; MEASURES];

/// Some policies that have the same model point.
#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub policies: u32,
    sums: Size<FixedAmount>,
}

impl Sizes {
    /// The largest policy that can be added so, for a model point with these undiscounted flows. `None` if none can.
    pub fn largest(of_point: &[f64; FLOWS], assumptions: &Assumptions) -> Option<Size> {
        let mut factors = *of_point;
        let expenses =
            ExpenseParts::of(of_point[Flow::Expenses as usize], of_point[Flow::Premiums as usize], assumptions);
        factors[Flow::Expenses as usize] = expenses.of_premiums;
        let largest_factor = |multiples: Size| {
            Flow::ALL.iter().map(|&flow| multiples.of(flow) * factors[flow as usize]).fold(0.0, f64::max)
        };
        Some(Size {
            death_benefit: FixedAmount::largest(largest_factor(Size { death_benefit: 1.0, instalment: 0.0 }))?,
            instalment: FixedAmount::largest(largest_factor(Size { death_benefit: 0.0, instalment: 1.0 }))?,
        })
    }

    #[inline]
    pub fn add(&mut self, size: Size) {
        self.policies += 1;
        self.sums.death_benefit.add(size.death_benefit);
        self.sums.instalment.add(size.instalment);
    }
}

/// Sums are kept by product and twelve months, which makes fewer of them: each month's measures in turn.
#[derive(Default)]
pub struct CashFlows {
    of_policies: foldhash::HashMap<u16, ByMonth<Rials>>,
    of_model_points: foldhash::HashMap<u16, [ByMonth<Total>; 2]>,
    /// For amounts that are too large for the others.
    sums: Sums,
}

#[cold]
fn add_one_by_one(sums: &mut Sums, product: u16, measure: usize, first_month: usize, amounts: &Points) {
    for (month, amount) in (first_month..).zip(amounts) {
        let mut year = [0; 12 * MEASURES];
        year[month % 12 * MEASURES + measure] = amount.round_ties_even() as Total;
        sums.add([product, (month / 12) as u16, IN_RIALS], &year);
    }
}

/// The place among the months of an estimate's first point.
fn first_month(estimate: &Estimate) -> usize {
    BEFORE.saturating_add_signed(estimate.months as isize)
}

/// A step that starts within a month holds the next month's start.
fn months_until_lives_count(estimate: &Estimate) -> usize {
    usize::from(estimate.fraction > 0.0)
}

fn make_room<T: Clone + Default>(by_month: &mut ByMonth<T>, estimate: &Estimate) {
    let months = (first_month(estimate) + 12 * estimate.years.len() + 2).next_multiple_of(12);
    if by_month[0].len() < months {
        by_month.iter_mut().for_each(|sums| sums.resize(months, T::default()));
    }
}

fn move_months<T: Copy + Into<Total>>(by_month: &ByMonth<T>, product: u16, unit: u16, to: &mut Sums) {
    for year in 0..by_month[0].len() / 12 {
        let sums: [Total; 12 * MEASURES] =
            std::array::from_fn(|place| by_month[place % MEASURES][12 * year + place / MEASURES].into());
        to.add([product, year as u16, unit], &sums);
    }
}

impl CashFlows {
    /// Adds several policies, from the `estimate` of their model point. The sums don't depend on which are added together.
    pub fn add_all(&mut self, product: u16, sizes: Sizes, estimate: &Estimate, assumptions: &Assumptions) {
        let both = self.of_model_points.entry(product).or_default();
        both.iter_mut().for_each(|by_month| make_room(by_month, estimate));
        let [in_rials, in_products] = both;
        let for_all = |amount: f64| Total::from(sizes.policies) * Total::from(rials(amount));
        for (year, month) in estimate.years.iter().zip((first_month(estimate)..).step_by(12)) {
            let mut factors = year.flows;
            for (point, fixed) in in_rials[Flow::Expenses as usize][month..][..year.lives.len()].iter_mut().enumerate()
            {
                let [expenses, premiums] =
                    [Flow::Expenses, Flow::Premiums].map(|flow| year.flows[flow as usize][point]);
                let parts = ExpenseParts::of(expenses, premiums, assumptions);
                *fixed += for_all(parts.fixed);
                factors[Flow::Expenses as usize][point] = parts.of_premiums;
            }
            for &flow in Flow::ALL.iter().filter(|&&flow| factors[flow as usize] != Points::default()) {
                let (amount, sums) = (sizes.sums.of(flow), &mut in_products[flow as usize][month..]);
                sums.iter_mut().zip(factors[flow as usize]).for_each(|(sum, factor)| *sum += amount.times(factor));
            }
            let counts = in_rials[FLOWS][month + months_until_lives_count(estimate)..].iter_mut();
            counts.zip(year.lives).for_each(|(count, lives)| *count += for_all(lives * PARTS_IN_ONE));
        }
    }

    /// Adds one policy.
    pub fn add(&mut self, product: u16, estimate: &Estimate) {
        let by_month = self.of_policies.entry(product).or_default();
        make_room(by_month, estimate);
        let lives_after = months_until_lives_count(estimate);
        let is_empty = |measure: usize| estimate.undiscounted.get(measure) == Some(&0.0);
        kernel::vectorised(
            #[inline(always)]
            || {
                for (year, month) in estimate.years.iter().zip((first_month(estimate)..).step_by(12)) {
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

    pub fn into_sums(mut self) -> Sums {
        for (&product, by_month) in &self.of_policies {
            move_months(by_month, product, IN_RIALS, &mut self.sums);
        }
        for (&product, [in_rials, in_products]) in &self.of_model_points {
            move_months(in_rials, product, IN_RIALS, &mut self.sums);
            move_months(in_products, product, IN_PRODUCTS, &mut self.sums);
        }
        self.sums
    }
}

fn finish(whole: &Whole, mut frame: Frame) -> Result<Frame> {
    let mut rows: BTreeMap<(u16, usize), [Total; MEASURES]> = BTreeMap::new();
    for ([product, year, unit], sums) in whole.sums.iter() {
        let in_rials = |amount| if unit == IN_PRODUCTS { FixedAmount::rials_of_products(amount) } else { amount };
        for (month, amounts) in (12 * usize::from(year)..).zip(sums.chunks(MEASURES)) {
            // What is paid at the valuation itself stands at the start of its policy month.
            let row = rows.entry((product, month.saturating_sub(BEFORE))).or_default();
            row.iter_mut().zip(amounts).for_each(|(sum, &amount)| *sum += in_rials(amount));
        }
    }
    for ((product, month), sums) in rows.into_iter().filter(|(_, sums)| *sums != [0; MEASURES]) {
        frame.push([&whole.scope.catalogue.product(product).name, &month.to_string()], &sums);
    }
    Ok(frame)
}
