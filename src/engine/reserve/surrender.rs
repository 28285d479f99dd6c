//! What a holder can take in place of going on: a surrender value, a loan, or a paid-up benefit.

use crate::base::calendar::Time;
use crate::base::money::{Rials, rials};
use crate::engine::contract::{PolicyState, Reserves};
use crate::engine::priced::{Kind, PricedPolicy};

/// `surrender value = share · max(0, booked reserve)`.
pub fn surrender_value(share: f64, reserve: f64) -> f64 {
    if reserve > 0.0 { share * reserve } else { 0.0 }
}

/// `max(0, loan share · surrender value − loan)`.
pub fn loan_available(loan_share: f64, surrender_value: f64, loan: f64) -> f64 {
    (loan_share * surrender_value - loan).max(0.0)
}

impl PricedPolicy<'_> {
    /// A policy can be surrendered until just before its end, or the start of its annuity. Term cover never can.
    pub fn surrender_ends(&self) -> Time {
        match self.unit().annuity_start {
            _ if self.product.is_term_cover() => Time::ZERO,
            Some(year) => Time::of_years(year),
            None => self.end(),
        }
    }

    /// The share of the reserve that a surrender at the valuation pays.
    pub fn surrender_share(&self) -> f64 {
        if self.state() == PolicyState::Dead { 0.0 } else { self.surrender_share_at(self.times.now) }
    }

    /// What a surrender at the valuation would pay if this were its reserve.
    pub fn surrender_value_of(&self, reserve: Rials) -> Rials {
        rials(surrender_value(self.surrender_share(), reserve as f64))
    }

    /// What a surrender at `time` pays of a bonus: all of it, unless the scale applies to that too.
    pub fn surrendered_bonus(&self, bonus: Rials, time: Time) -> Rials {
        if self.product.surrenders_with_bonus { rials(self.surrender_share_at(time) * bonus as f64) } else { bonus }
    }

    pub fn surrender_share_at(&self, time: Time) -> f64 {
        if time < self.surrender_ends() { *self.product.surrender.in_year(time.running_year()) } else { 0.0 }
    }

    /// The main benefit if premiums stopped at `time`, when the reserves are `reserves`. An account has none.
    pub fn paid_up_benefit(&self, state: PolicyState, time: Time, reserves: Reserves) -> Option<f64> {
        match &self.kind {
            Kind::Account(_) => None,
            _ if state == PolicyState::Dead => Some(0.0),
            Kind::Prospective(contract) => Some(contract.paid_up_benefit(state, reserves)),
            Kind::Scheme(scheme) => Some(scheme.capital(state, time.whole_years())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn a_surrender_and_a_loan_are_shares_of_the_reserve() {
        assert_eq!(
            ["endowment", "term", "annuity_due"].map(|name| example(name).surrender_value_of(1000)),
            [900, 0, 0]
        );
        near(
            [surrender_value(0.9, -5.0), loan_available(0.9, 900.0, 10.0), loan_available(0.9, 900.0, 811.0)],
            [0.0, 800.0, 0.0],
        );
    }
}
