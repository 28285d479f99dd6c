//! How a policy joins last year's closing figures: unbroken, or with a step that has a known cause.

use crate::base::calendar::Time;
use crate::base::money::rials;
use crate::engine::contract::Reserves;
use crate::engine::policy::opening::{BookedAmounts, Closing, Hold, Past, Stage};
use crate::engine::policy::status::Status;
use crate::engine::priced::PricedPolicy;
use crate::engine::reserve::position::Position;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Continuity {
    #[default]
    Unbroken,
    /// It was running a year ago, but nothing was booked for it.
    Newcomer,
    /// It was booked as ended, and has run since.
    Returned,
    /// It was booked as running, but had this status by then.
    LateExit(Status),
    Altered(Alteration),
}

/// The first thing about a policy that is not as last year's run booked it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Alteration {
    Product,
    Basis,
    Term,
    Amounts,
    Status,
}

/// Past shares, in the form in which they go into the year.
#[derive(Clone, Copy, Debug, Default)]
pub struct PastShares {
    pub cash: f64,
    pub additions: f64,
}

impl PricedPolicy<'_> {
    /// Whether it was running a year ago, by today's book.
    pub fn was_running(&self, is_running: bool) -> bool {
        self.times.opening > Time::ZERO && (is_running || self.ended_in_period())
    }

    /// Whether it ran at any time since the opening.
    pub fn ran_in_period(&self, position: &Position) -> bool {
        position.running || (!self.is_waiting() && self.ended_in_period())
    }

    /// For a policy that has started and is not running.
    fn ended_in_period(&self) -> bool {
        self.policy.opening.hold != Hold::Stands && self.ending().time >= self.times.opening
    }

    pub fn continuity(&self, was_running: bool) -> Continuity {
        let opening = &self.policy.opening;
        let booked_running = opening.closing().filter(|closing| closing.booking.stage == Stage::Running);
        if !was_running {
            let was_booked = booked_running.is_some() || opening.reserve > Some(0) || opening.bonus > 0;
            let had_ended = self.times.opening > Time::ZERO;
            return if was_booked && had_ended {
                Continuity::LateExit(self.ending().status)
            } else {
                Continuity::Unbroken
            };
        }
        match (&opening.past, booked_running) {
            (_, Some(closing)) => self.change_since(closing),
            (Past::Absent, _) if !opening.stated.reserve => Continuity::Newcomer,
            (Past::Valued(closing), _) if closing.booking.stage == Stage::Ended => Continuity::Returned,
            _ => Continuity::Unbroken,
        }
    }

    /// For a policy that was running a year ago by both accounts.
    fn change_since(&self, closing: &Closing) -> Continuity {
        let (booking, terms) = (closing.booking, &self.policy.terms);
        let status_then = self.status_a_year_ago();
        let has_other_amounts = match self.product.is_account() {
            // With a ledger, the step is on the line `backdated`.
            true => self.policy.account.has_other_originals && self.ledger().is_none(),
            false => !closing.amounts.matches(self.amounts_a_year_ago(), &self.product.reserving),
        };
        // A scheme's cover goes by its status.
        let is_scheme = self.product.accumulates() && !self.product.is_account();
        match () {
            // An annuitant whose guarantee still runs.
            _ if status_then == Status::Dead && booking.status != Status::Dead => Continuity::LateExit(Status::Dead),
            _ if booking.product != Some(terms.product) => Continuity::Altered(Alteration::Product),
            _ if booking.basis != Some(terms.basis) => Continuity::Altered(Alteration::Basis),
            _ if booking.term != terms.term => Continuity::Altered(Alteration::Term),
            _ if has_other_amounts && !is_scheme => Continuity::Altered(Alteration::Amounts),
            _ if booking.comparable_status.is_some_and(|status| status != status_then) => {
                Continuity::Altered(Alteration::Status)
            }
            _ if has_other_amounts => Continuity::Altered(Alteration::Amounts),
            _ => Continuity::Unbroken,
        }
    }

    fn status_a_year_ago(&self) -> Status {
        match self.times.change {
            Some(change) if change < self.times.opening => self.policy.status(),
            _ => self.policy.status_before_end().unwrap_or(Status::InForce),
        }
    }

    /// What last year's run would have booked from today's row.
    fn amounts_a_year_ago(&self) -> BookedAmounts {
        let (amounts, then) = (self.policy.amounts, self.times.opening);
        let accumulates = self.product.accumulates();
        BookedAmounts {
            sum_insured: Some(rials(amounts.sum_insured())),
            annuity: Some(rials(amounts.annuity)),
            survival_benefit: Some(rials(amounts.survival)),
            gross_premium: accumulates.then(|| rials(self.instalment(0))),
            cover: accumulates.then(|| rials(self.death_cover(self.state_at(then), then.running_year()))),
        }
    }

    /// Vested additions keep their value in rials through an alteration: `additions = their value / PV(benefits at t₀)`.
    ///
    /// Where the new contract has no such benefits, that value becomes cash.
    pub fn past_shares(&self, continuity: Continuity, opening_reserves: Reserves) -> PastShares {
        let opening = &self.policy.opening;
        if let Some(held) = opening.held.filter(|_| opening.hold == Hold::Resumed && !opening.stated.bonus) {
            // Whatever was withdrawn meanwhile is in the balance, so the bonus comes back whole.
            let growth = self.growth_between(held.date, self.dates.opening_date());
            return PastShares { cash: (held.bonus + held.drawn) as f64 * growth, additions: 0.0 };
        }
        let as_booked = PastShares { cash: opening.cash_bonus as f64, additions: opening.additions };
        if !matches!(continuity, Continuity::Altered(_)) || opening.additions == 0.0 || opening.stated.additions {
            return as_booked;
        }
        let vested = (opening.bonus - opening.cash_bonus).max(0) as f64;
        if opening_reserves.benefits >= 1.0 {
            PastShares { additions: vested / opening_reserves.benefits, ..as_booked }
        } else {
            PastShares { cash: as_booked.cash + vested, additions: 0.0 }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;
    use crate::engine::policy::held::Held;
    use crate::engine::policy::opening::Opening;

    #[test]
    fn a_held_bonus_returns_with_interest_and_additions_keep_their_value() {
        let held = Some(Held::released(100, 1.0, date(1402, 6, 31)));
        let opening = Opening { bonus: 80, additions: 0.1, held, ..Opening::NONE };
        let priced = example_with("endowment", |policy| policy.opening = opening);
        let shares = priced.past_shares(
            Continuity::Altered(Alteration::Amounts),
            Reserves { benefits: 1600.0, ..Reserves::default() },
        );
        near([priced.returned_bonus(priced.times.now), shares.additions], [125.0 * HALF_YEAR, 0.05]);
    }
}
