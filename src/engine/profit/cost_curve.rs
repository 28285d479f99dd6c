//! The cost of any total rate, from a few sums.
//!
//! `cost(D) = Σ max(0, a policy's excess at D)`. An excess is linear in the policy's amounts, and only the floor is not.
//! So policies whose excess changes its sign at the same rates are added together, and each such group is floored as one.
//! A group is also rounded up as one, so a cost may be short by less than a rial a policy.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use crate::base::as_list;
use crate::base::exact_sum::ExactSum;
use crate::base::money::Total;
use crate::engine::basis::spread::{InterestByTime, Spread};

/// A rate is declared in steps of 0.01%.
pub const STEPS_IN_ONE: usize = 10_000;

pub fn rate_of_step(step: usize) -> f64 {
    step as f64 / STEPS_IN_ONE as f64
}

/// At each step from 0 to 100%.
static INTEREST: LazyLock<Vec<InterestByTime>> =
    LazyLock::new(|| (0..=STEPS_IN_ONE).map(|step| InterestByTime::at(rate_of_step(step))).collect());

/// `excess(D) = Σ amount·((1 + D)^τ − 1) − technical interest`.
#[derive(Clone, Copy, Debug, Default)]
pub struct ExcessByRate {
    pub spread: Spread,
    pub technical_interest: f64,
}

/// Where an excess is positive, from 0 to 100%.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
struct Signs {
    starts_positive: bool,
    /// The steps at which it first and last changes its sign. As a rule both are the policy's guaranteed rate.
    changes: Option<(u16, u16)>,
}

impl ExcessByRate {
    /// To a thousandth of a rial. So no last bit gives a sign to the excess at the guaranteed rate, or adds a rial to
    /// that of a large group.
    fn at(&self, interest: &InterestByTime) -> f64 {
        let excess = self.spread.interest(interest) - self.technical_interest;
        (excess * 1e3).round() / 1e3
    }

    /// Each stretch of rates whose ends differ in sign is searched for the step at which it changes.
    fn signs(&self) -> Signs {
        const STRETCH: usize = STEPS_IN_ONE / 8;
        let (by_step, is_positive) = (&INTEREST[..], |interest: &InterestByTime| self.at(interest) > 0.0);
        let mut signs = Signs { starts_positive: is_positive(&by_step[0]), changes: None };
        let mut was_positive = signs.starts_positive;
        for start in (0..STEPS_IN_ONE).step_by(STRETCH) {
            if is_positive(&by_step[start + STRETCH]) != was_positive {
                let stretch = &by_step[start..start + STRETCH];
                let step = (start + stretch.partition_point(|interest| is_positive(interest) == was_positive)) as u16;
                signs.changes = Some((signs.changes.map_or(step, |(first, _)| first), step));
                was_positive = !was_positive;
            }
        }
        signs
    }
}

/// The exact sum of a group's [`ExcessByRate`]s.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
struct Group {
    spread: [ExactSum; Spread::PARTS],
    technical_interest: ExactSum,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct CostCurve(#[serde(with = "as_list")] BTreeMap<Signs, Group>);

impl CostCurve {
    pub fn add(&mut self, excess: &ExcessByRate) {
        if excess.spread != Spread::default() {
            let (spread, technical_interest) = (excess.spread.0.map(ExactSum::from), excess.technical_interest.into());
            self.add_group(excess.signs(), &Group { spread, technical_interest });
        }
    }

    pub fn merge(&mut self, other: &Self) {
        other.0.iter().for_each(|(&signs, group)| self.add_group(signs, group));
    }

    fn add_group(&mut self, signs: Signs, more: &Group) {
        let group = self.0.entry(signs).or_default();
        group.spread.iter_mut().zip(more.spread).for_each(|(sum, part)| *sum += part);
        group.technical_interest += more.technical_interest;
    }

    /// Each group's excess is rounded up, as a share is.
    pub fn cost(&self, rate: f64) -> Total {
        let interest = InterestByTime::at(rate);
        let cost_of = |group: &Group| {
            let spread = Spread(group.spread.map(ExactSum::to_float));
            let excess = ExcessByRate { spread, technical_interest: group.technical_interest.to_float() }.at(&interest);
            excess.max(0.0).ceil() as Total
        };
        self.0.values().map(cost_of).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_bit_of_a_policys_interest_does_not_choose_its_group() {
        // Each is guaranteed 10%, so its excess is positive from 10.01%.
        for technical_interest in [1e8f64.next_down(), 1e8, 1e8f64.next_up()] {
            let excess = ExcessByRate { spread: Spread::of(1.0) * 1e9, technical_interest };
            assert_eq!(excess.signs(), Signs { starts_positive: false, changes: Some((1001, 1001)) });
        }
    }

    #[test]
    fn the_last_bit_of_a_large_sum_adds_no_rial() {
        // 300 billion at 25% less the guaranteed 10% is 45 billion.
        for technical_interest in [3e10f64.next_down().next_down(), 3e10, 3e10f64.next_up()] {
            let mut curve = CostCurve::default();
            curve.add(&ExcessByRate { spread: Spread::of(1.0) * 3e11, technical_interest });
            assert_eq!(curve.cost(0.25), 45_000_000_000);
        }
    }

    #[test]
    fn the_cost_is_the_sum_of_each_policys_floored_excess() {
        let mut random = fastrand::Rng::with_seed(28);
        let mut policy = || {
            let guaranteed = 0.08 + 0.1 * random.f64();
            let flows = Vec::from_iter((0..4).map(|_| (1e9 * (random.f64() - 0.4), random.f64())));
            (guaranteed, flows)
        };
        let (policies, mut curve) = (Vec::from_iter((0..500).map(|_| policy())), CostCurve::default());
        let interest = |flows: &[(f64, f64)], rate: f64| -> f64 {
            flows.iter().map(|(amount, years)| amount * ((1.0 + rate).powf(*years) - 1.0)).sum()
        };
        for (guaranteed, flows) in &policies {
            let mut spread = Spread::default();
            flows.iter().for_each(|&(amount, years)| spread += Spread::of(years) * amount);
            curve.add(&ExcessByRate { spread, technical_interest: interest(flows, *guaranteed) });
        }
        for rate in [0.05, 0.1234, 0.16, 0.28125, 0.83] {
            let excess = |(guaranteed, flows): &(f64, Vec<_>)| interest(flows, rate) - interest(flows, *guaranteed);
            let exact: f64 = policies.iter().map(|policy| excess(policy).max(0.0)).sum();
            assert!((curve.cost(rate) as f64 / exact - 1.0).abs() < 1e-7, "{rate}");
        }
    }
}
