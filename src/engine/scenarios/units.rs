//! A unit-linked policy under any returns.
//!
//! Its balance grows at the rate that discounts it. So the balance's present value is the sum of the present values of what
//! was credited to it, and what it pays is linear in the discount factors, unless it runs out.

use super::grid::ByMonth;
use super::returns::Returns;
use crate::engine::best_estimate::estimate::Estimate;

pub struct Units<'a> {
    /// At the valuation.
    pub balance: f64,
    /// Without its balance.
    pub estimate: &'a Estimate,
    /// What goes out less what comes in at each point of each year, without the balance and the bonus.
    pub outgo: &'a [[f64; 13]],
}

impl Units<'_> {
    /// Its present value, and the lowest present value of its balance. Nothing is paid from the year in which it runs out.
    pub fn value(&self, returns: &Returns) -> (f64, f64) {
        let steps = &self.estimate.exposures;
        let mut discount = 1.0 / returns.growth_between(0.0, steps.first().map_or(0.0, |first| first.starts));
        let (mut value, mut balance, mut lowest) = (0.0, self.balance, self.balance);
        for year in steps.chunk_by(|one, next| one.year == next.year) {
            let (outgo, mut of_year) = (&self.outgo[year[0].year], 0.0);
            for step in year {
                balance += step.credited * discount;
                lowest = lowest.min(balance);
                of_year += outgo[step.month] * discount + step.paid_balance * balance.max(0.0);
                discount /= returns.growth_between(step.starts, step.ends);
            }
            if balance < 0.0 {
                break;
            }
            value += of_year + outgo[12] * discount;
        }
        (value, lowest)
    }

    /// For a balance that is never negative: each credit is paid to all who leave after it, and so costs that much when it is made.
    pub fn add_payments(&self, flows: &mut ByMonth) {
        let mut paid_later = 0.0;
        for step in self.estimate.exposures.iter().rev() {
            paid_later += step.paid_balance;
            flows.add(step.starts, step.credited * paid_later);
        }
        flows.add(0.0, self.balance * if self.estimate.exposures.is_empty() { 1.0 } else { paid_later });
    }
}
