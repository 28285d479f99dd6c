//! What a surrender is guaranteed to pay at the coming anniversaries.

use super::position::carried_additions;
use super::surrender::surrender_value;
use crate::base::calendar::{Date, Time};
use crate::base::money::{Rials, rials};
use crate::engine::contract::PolicyState;
use crate::engine::priced::PricedPolicy;
use crate::engine::profit::allocation::BonusAllocation;

/// How many anniversaries a letter shows.
pub const ANNIVERSARIES: usize = 5;

impl PricedPolicy<'_> {
    /// The `nth` after the valuation, counted from 0.
    pub fn coming_anniversary(&self, nth: usize) -> Date {
        self.policy.issued.add_months(12 * (self.times.now.whole_years() + 1 + nth) as i32)
    }

    /// `surrender value + cash bonus·(1 + r) + additions·PV(benefits)`, if every premium is paid and nothing more is shared.
    ///
    /// `None` if it can't be surrendered then, or its account has run out by then.
    pub fn future_surrender_value(&self, nth: usize, shares: &BonusAllocation) -> Option<Rials> {
        let (state, years) = (self.state(), self.times.now.whole_years() + 1 + nth);
        let time = Time::of_years(years);
        let has_run_out = self.account_runs_out_in().is_some_and(|year| year <= years);
        if time >= self.surrender_ends() || state == PolicyState::Dead || has_run_out {
            return None;
        }
        let reserves = self.exact_reserves(state, time);
        let growth: f64 = (self.times.now.whole_years() + 1..years).map(|year| 1.0 + self.rate(year).rate).product();
        let cash = rials(shares.cash_bonus as f64 * self.growth_to_anniversary() * growth);
        let bonus = cash + carried_additions(shares.additions, reserves);
        let value = surrender_value(self.surrender_share_at(time), reserves.booked * shares.uplift);
        Some(rials(value) + self.surrendered_bonus(bonus, time))
    }

    /// `(1 + i)^(1 − s)`.
    fn growth_to_anniversary(&self) -> f64 {
        let year = self.times.now.whole_years();
        let rate = self.rate(year);
        (1.0 + rate.rate) / rate.growth_to(crate::engine::basis::timing::Point::of(self.times.now, year))
    }
}
