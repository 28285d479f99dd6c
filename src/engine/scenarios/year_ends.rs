//! The policy month that holds the end of a scenario's year.
//!
//! Its return is a blend of the two years'. If one is above the technical rate and the other below, they partly offset each
//! other, and both the share and the shortfall are less than the two years would give apart. Over a long term that adds up.

use serde::{Deserialize, Serialize};

use super::grid::split;
use crate::base::exact_sum::ExactSum;

/// A month is divided into so many parts.
const PARTS: usize = 16;

/// A group's money, by `f`: the part of that month which lies in the later year.
#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Days([ExactSum; PARTS + 1]);

impl Days {
    /// `later_part` is below 1.
    pub fn add(&mut self, later_part: f64, money: f64) {
        split(later_part * PARTS as f64, money).into_iter().for_each(|(index, part)| self.0[index] += part);
    }

    pub fn merge(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, money)| *sum += money);
    }
}

/// For each `c`, the group's mean of `min(f·(1 − c), c·(1 − f))`. The last is repeated.
pub struct Offsets([f64; PARTS + 2]);

impl Offsets {
    pub fn of(Days(money): &Days) -> Self {
        let (money, part) = (money.map(ExactSum::to_float), |index: usize| index.min(PARTS) as f64 / PARTS as f64);
        let total = money.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let mean_at = |crossing: f64| {
            let offset = |later: f64| (later * (1.0 - crossing)).min(crossing * (1.0 - later));
            money.iter().enumerate().map(|(index, money)| money / total * offset(part(index))).sum()
        };
        Self(std::array::from_fn(|index| mean_at(part(index))))
    }

    /// What is offset of two monthly excesses over the technical rate: `|after − before| · min(f·(1 − c), c·(1 − f))`,
    /// where `c` is the `f` at which their blend is 0.
    pub fn between(&self, before: f64, after: f64) -> f64 {
        if before * after >= 0.0 {
            return 0.0;
        }
        let crossing = before / (before - after);
        (after - before).abs()
            * split(crossing * PARTS as f64, 1.0).iter().map(|&(index, part)| part * self.0[index]).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quarter_of_a_month_at_minus_1_offsets_as_much_of_three_quarters_at_3() {
        let mut days = Days::default();
        days.add(0.25, 700.0);
        let offsets = Offsets::of(&days);
        assert_eq!(
            [offsets.between(3.0, -1.0), offsets.between(-1.0, 1.0), offsets.between(3.0, 1.0)],
            [0.25, 0.25, 0.0]
        );
    }
}
