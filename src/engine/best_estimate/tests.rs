//! Identities, over random policies of every product.

use super::assumptions::{Assumptions, ByYear, Discount, LapseRate, Mortality};
use super::estimate::{Estimate, Flow, Shares};
use crate::base::calendar::Time;
use crate::engine::contract::PolicyState;
use crate::engine::policy::Policy;
use crate::engine::priced::PricedPolicy;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::tests::{for_every_product, with_any_status};

const BONUS: f64 = 7e6;

pub fn empty_file() -> Assumptions {
    Assumptions {
        claims: Default::default(),
        mortality: Mortality { table: None, factor: 1.0, within_year: Default::default() },
        lapses: ByYear::default(),
        expenses: None,
        expense_factor: 1.0,
        discount: Discount::Technical { shift: 0.0 },
        share: 0.85,
    }
}

fn project(priced: &PricedPolicy, assumptions: &Assumptions) -> Estimate {
    Estimate::of(priced, Shares { cash_bonus: BONUS, additions: 0.0, uplift: 1.0 }, assumptions).unwrap()
}

#[test]
fn an_empty_file_gives_the_gross_reserve_and_the_bonus() {
    let adjust = |random: &mut fastrand::Rng, catalogue: &Catalogue, policy: &mut Policy| {
        with_any_status(random, catalogue, policy);
        policy.premium = policy.premium.filter(|_| catalogue.product(policy.terms.product).is_account());
    };
    for_every_product(adjust, |priced| {
        if priced.position().running && !priced.product.accumulates() {
            let expected = priced.exact_reserves(priced.state(), priced.times.now).gross + BONUS;
            let found = project(priced, &empty_file()).values().best_estimate() as f64;
            assert!(
                (found - expected).abs() < 3.0 + 1e-11 * expected.abs(),
                "{found} is not {expected} for {:?}",
                priced.policy
            );
        }
    });
}

/// A year's reserves are found for all its months at once, and must be what the formulas give for each by itself.
#[test]
fn each_month_s_lapses_are_paid_that_month_s_surrender_value() {
    let (rate, mut assumptions) = (LapseRate::new(0.1), empty_file());
    (assumptions.lapses, assumptions.mortality.factor) = (ByYear([rate].into()), 0.0);
    for_every_product(with_any_status, |priced| {
        let (now, state) = (priced.times.now, priced.state());
        if !priced.position().running || state == PolicyState::Dead || priced.product.index.is_some() {
            return;
        }
        let estimate = project(priced, &assumptions);
        let years = estimate.years.iter().zip(now.whole_years()..usize::from(priced.policy.terms.term) - 1).take(4);
        for ((expected, year), step) in years.flat_map(|year| (0..12).map(move |step| (year, step))) {
            let end = Time::of_months((12 * year + step + 1) as i32);
            if end.months > now.months + 1 {
                let value = priced.surrender_share_at(end) * priced.exact_reserves(state, end).floored();
                let (found, expected) =
                    (expected.flows[Flow::Surrenders as usize][step + 1], expected.lives[step] * rate.monthly * value);
                assert!(
                    (found - expected).abs() < 1e-3 + 1e-11 * expected,
                    "{found} is not {expected} at {end:?} for {:?}",
                    priced.policy
                );
            }
        }
    });
}
