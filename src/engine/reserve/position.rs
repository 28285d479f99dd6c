//! Where a policy stands at the valuation, before this year's share: all that profit sharing needs to know of it.

use crate::base::calendar::Time;
use crate::base::money::{Rials, Total, rials};
use crate::engine::basis::interest::Return;
use crate::engine::contract::Reserves;
use crate::engine::movement::continuity::{Continuity, PastShares};
use crate::engine::priced::PricedPolicy;
use crate::engine::statutory::cession::{Ceded, part_of};

#[derive(Clone, Copy, Debug, Default)]
pub struct Position {
    pub participates: bool,
    pub running: bool,
    /// Unrounded, and before the floor of 0.
    pub reserves: Reserves,
    pub reserve: Rials,
    /// These two are of the opening by today's book and assumptions, whatever was booked then.
    pub was_running: bool,
    pub computed_opening: Reserves,
    pub continuity: Continuity,
    /// These two are as booked at the opening.
    pub opening_reserve: Rials,
    pub opening_bonus: Rials,
    pub past_shares: PastShares,
    /// Over the period, or since issue if that is less.
    pub technical_return: Return,
    /// Past shares as they now stand.
    pub carried: Rials,
    /// The part of them that accumulates at interest.
    pub carried_cash: Rials,
    /// The part of that which was held, and has come back.
    pub returned_bonus: Rials,
    pub additions: f64,
    pub revaluation: f64,
    pub declines_increases: bool,
    pub ceded: Ceded,
    /// The reinsurers' share of the opening reserve: as the prior run booked it, or else today's.
    pub opening_ceded_share: f64,
}

impl Position {
    /// `opening_reserve + opening_bonus`.
    pub fn opening_liability(&self) -> Rials {
        self.opening_reserve + self.opening_bonus
    }

    /// `reserve + carried`.
    pub fn closing_liability(&self) -> Rials {
        self.reserve + self.carried
    }

    /// The opening liability, less the ceded share of its reserve. Bonuses are not ceded.
    pub fn retained_opening(&self) -> Rials {
        self.opening_liability() - part_of(self.opening_reserve, self.opening_ceded_share)
    }

    /// The same of the closing liability.
    pub fn retained_closing(&self) -> Rials {
        self.closing_liability() - self.ceded.of_reserve(self.reserve)
    }
}

/// Past shares held as cash earn technical interest: `carried = bonus·(1 + r)`.
pub fn carried_cash(cash_bonus: f64, technical_return: f64) -> Rials {
    rials(cash_bonus * (1.0 + technical_return))
}

/// Past shares held as additions are worth their benefits: `carried = additions · PV(benefits at t)`.
pub fn carried_additions(additions: f64, reserves: Reserves) -> Rials {
    rials(additions * reserves.benefits)
}

impl PricedPolicy<'_> {
    pub fn position(&self) -> Position {
        let (opening, times) = (&self.policy.opening, &self.times);
        let booked = self.booked_reserves(times.now);
        let running = self.is_running(booked);
        // A ledger's own balance may be below 0.
        let reserves = match self.ledger().filter(|_| running && self.policy.account.stated_value.is_none()) {
            Some(year) => Reserves::accumulated(year.statement.closing_balance),
            None => booked,
        };
        let was_running = self.was_running(running);
        let computed_opening = match self.ledger() {
            Some(year) => Reserves::accumulated(if was_running { year.statement.opening_balance } else { 0.0 }),
            None => self.booked_reserves(times.opening),
        };
        let continuity = self.continuity(was_running);
        let past_shares = self.past_shares(continuity, computed_opening);

        let interest = &self.unit().rates.interest;
        let technical_return = match self.ledger().filter(|_| running) {
            Some(year) => year.technical_return,
            None => interest.technical_return(times.opening.max(Time::ZERO), times.now.max(Time::ZERO)),
        };
        let kept = if running || self.is_waiting() { past_shares } else { PastShares::default() };
        let returned_bonus = if running && opening.held.is_some() { rials(self.returned_bonus(times.now)) } else { 0 };
        let carried_cash = carried_cash(kept.cash, technical_return.total) + returned_bonus;
        let ceded = self.ceded();
        Position {
            participates: self.product.participates(),
            running,
            reserves,
            reserve: rials(reserves.floored()),
            was_running,
            computed_opening,
            continuity,
            opening_reserve: opening.reserve.unwrap_or(rials(computed_opening.floored())),
            opening_bonus: opening.bonus,
            past_shares,
            technical_return,
            carried: carried_cash + carried_additions(kept.additions, reserves),
            carried_cash,
            returned_bonus,
            additions: kept.additions,
            revaluation: opening.revaluation,
            declines_increases: self.policy.declines_increases,
            ceded,
            opening_ceded_share: opening.closing().and_then(|closing| closing.ceded_share).unwrap_or(ceded.reserve),
        }
    }

    /// The mean of the reserve at the period's month ends, to the nearest rial. A ledger's balances are floored as a whole.
    pub fn mean_reserve(&self, position: &Position) -> Rials {
        if let Some(year) = self.ledger() {
            return rials(year.mean_balance.max(0.0));
        }
        let (mut sum, mut months): (Total, Total) = (0, 0);
        for month_end in self.dates.month_ends() {
            sum += Total::from(self.reserve_during_year(self.policy.issued.until(month_end), position));
            months += 1;
        }
        (sum + months / 2).div_euclid(months) as Rials
    }

    /// A stated balance is known only at the two ends of the year, and is taken to run straight between them.
    fn reserve_during_year(&self, time: Time, position: &Position) -> Rials {
        if self.policy.account.stated_value.is_none() || time <= Time::ZERO {
            return rials(self.booked_reserves(time).floored());
        }
        let start = self.times.opening.max(Time::ZERO).years();
        let elapsed = (time.years() - start) / (self.times.now.years() - start);
        rials((1.0 - elapsed) * position.opening_reserve as f64 + elapsed * position.reserve as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;
    use crate::engine::policy::opening::Opening;

    #[test]
    fn past_shares_are_carried_and_are_not_ceded() {
        // The benefits are worth 1,000 / √1.25 = 894.43, and were worth 401.78 more than the premiums a year ago.
        let opening = Opening { bonus: 172, cash_bonus: 100, additions: 0.1, ..Opening::NONE };
        let position =
            example_with("endowment", |policy| (policy.opening, policy.ceded_share) = (opening, Some(0.5))).position();
        assert_eq!([position.opening_liability(), position.closing_liability()], [402 + 172, 894 + 125 + 89]);
        assert_eq!([position.retained_opening(), position.retained_closing()], [201 + 172, 447 + 125 + 89]);
        let stated = example_with("savings_account", |policy| policy.account.stated_value = Some(2200.0));
        assert_eq!(stated.mean_reserve(&Position { opening_reserve: 1000, ..stated.position() }), 1650);
    }
}
