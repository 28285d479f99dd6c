//! The total rates that the board may declare, each against the legal minimum.

use serde::{Deserialize, Serialize};

use super::cost_curve::{STEPS_IN_ONE, rate_of_step};
use super::method::Sharing;
use super::share_base::PoolTotals;
use crate::base::money::Total;

/// A row of the table `declared_rates`. Its cost leaves out top-ups.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct RateRow {
    pub rate: f64,
    pub cost: Total,
    /// `cost − minimum`.
    pub margin: Total,
    /// What the fund earned for sharing, less the cost.
    pub left: Total,
    /// Only the declared rate has it.
    pub top_up: Option<Total>,
}

impl RateRow {
    pub fn is_lawful(&self) -> bool {
        self.margin >= 0
    }
}

/// `28.15%` and `0.2815` may differ in their last bit.
pub fn is_same_rate(one: f64, other: f64) -> bool {
    (one - other).abs() < 1e-12
}

pub struct Rates<'a> {
    pub sharing: &'a Sharing,
    pub totals: &'a PoolTotals,
    /// The pool that the method gives without a declared rate.
    pub minimum: Total,
}

impl Rates<'_> {
    /// The sum of the exact shares, at the two rates for which they are known. Any other goes by the curve.
    fn cost(&self, rate: f64) -> Total {
        let Self { sharing, totals, .. } = self;
        let exact = [(sharing.rate(), totals.at_declared_rate), (sharing.fund_return, totals.at_return)];
        let known = exact.into_iter().find(|(known, _)| known.is_some_and(|known| is_same_rate(known, rate)));
        known.map_or_else(|| totals.curve.cost(rate), |(_, cost)| cost)
    }

    /// The lowest multiple of 0.01% whose cost reaches the minimum. `None` if no rate up to 1000% does.
    pub fn least(&self) -> Option<f64> {
        const PERCENT: usize = STEPS_IN_ONE / 100;
        let is_lawful = |&step: &usize| self.cost(rate_of_step(step)) >= self.minimum;
        let whole_percent = (0..=10 * STEPS_IN_ONE).step_by(PERCENT).find(is_lawful)?;
        (whole_percent.saturating_sub(PERCENT)..=whole_percent).find(is_lawful).map(rate_of_step)
    }

    /// The candidates, the least rate and the declared one, in order. `available` is what `left` is taken from.
    pub fn table(&self, least: Option<f64>, available: Total) -> Vec<RateRow> {
        let declared = self.sharing.rate();
        let mut rates = match &self.sharing.candidates[..] {
            [] => least.map(whole_percents_around).unwrap_or_default(),
            candidates => candidates.to_vec(),
        };
        rates.extend(least.into_iter().chain(declared));
        rates.sort_by(f64::total_cmp);
        rates.dedup_by(|rate, earlier| is_same_rate(*rate, *earlier));
        let row = |rate: f64| {
            let cost = self.cost(rate);
            let top_up = declared.filter(|&declared| is_same_rate(declared, rate)).map(|_| self.totals.top_up);
            RateRow { rate, cost, margin: cost - self.minimum, left: available - cost, top_up }
        };
        rates.into_iter().map(row).collect()
    }
}

/// Those from three below `rate` to three above it.
fn whole_percents_around(rate: f64) -> Vec<f64> {
    let percents = (rate * 1e4).round() / 100.0;
    let (first, last) = ((percents - 3.0).ceil().max(0.0) as u32, (percents + 3.0).floor() as u32);
    (first..=last).map(|percents| f64::from(percents) / 100.0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::basis::spread::Spread;
    use crate::engine::profit::cost_curve::ExcessByRate;

    #[test]
    fn the_least_rate_is_the_first_whose_cost_reaches_the_minimum() {
        // Two policies of 100 million are guaranteed 10% and 16%. 85% of their excess at 30% is 28.9 million.
        let mut totals = PoolTotals { at_return: 34_000_000, ..PoolTotals::default() };
        for technical_interest in [1e7, 1.6e7] {
            totals.curve.add(&ExcessByRate { spread: Spread::of(1.0) * 1e8, technical_interest });
        }
        let rates = Rates { sharing: &Sharing::example(0.3), totals: &totals, minimum: 28_900_000 };
        assert_eq!(rates.least(), Some(0.2745));
        let table = rates.table(rates.least(), totals.at_return);
        assert_eq!(Vec::from_iter(table.iter().map(|row| row.rate)), [0.25, 0.26, 0.27, 0.2745, 0.28, 0.29, 0.3]);
        assert_eq!([table[0].cost, table[0].margin, table[0].left], [24_000_000, -4_900_000, 10_000_000]);
        assert_eq!([0.12, 0.05].map(|rate| rates.cost(rate)), [2_000_000, 0]);
    }
}
