//! Where a policy stands at the valuation, before this year's share: all that profit sharing needs to know of it.

use crate::base::calendar::Time;
use crate::base::money::{Rials, Total, rials};
use crate::engine::basis::interest::Return;
use crate::engine::contract::Reserves;
use crate::engine::movement::continuity::{Continuity, PastShares};
use crate::engine::policy::held::Owed;
use crate::engine::policy::opening::Hold;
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
    /// These three are as booked at the opening. The bonus is before the drawing.
    pub opening_reserve: Rials,
    pub opening_bonus: Rials,
    pub opening_drawn: Rials,
    /// The part of them that was held, and so was in no policy's closing figure.
    pub opening_held: Rials,
    pub past_shares: PastShares,
    /// Over the period, or since issue if that is less.
    pub technical_return: Return,
    /// Past shares as they now stand, after what a negative balance has drawn from them.
    pub carried: Rials,
    pub drawn: Rials,
    /// It is an account whose real balance and carried bonus come to 0 or less. It gets no share, and as a rule has no cover.
    pub is_suspended: bool,
    /// The part of them that accumulates at interest.
    pub carried_cash: Rials,
    /// The part of that which was held, and has come back.
    pub returned_bonus: Rials,
    pub additions: f64,
    pub revaluation: f64,
    pub declines_increases: bool,
    pub ceded: Ceded,
    /// The reinsurers' part of the opening reserve: as the prior run booked it, or else by today's share.
    pub opening_ceded: Rials,
}

impl Position {
    /// `opening_reserve + opening_bonus`, after the drawing.
    pub fn opening_liability(&self) -> Rials {
        self.opening_reserve + self.opening_bonus - self.opening_drawn
    }

    /// Where the movement starts. Held money comes in as new business.
    pub fn movement_opening(&self) -> Rials {
        self.opening_liability() - self.opening_held
    }

    /// `C`.
    pub fn carried_before_drawing(&self) -> Rials {
        self.carried + self.drawn
    }

    /// `reserve + carried`.
    pub fn closing_liability(&self) -> Rials {
        self.reserve + self.carried
    }

    /// The opening liability, less the ceded share of its reserve. Bonuses are not ceded.
    pub fn retained_opening(&self) -> Rials {
        self.opening_liability() - self.opening_ceded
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

/// A negative balance `A` is paid from the carried bonus `C`: `bonus_drawn = min(C, max(0, −A))`.
pub fn bonus_drawn(balance: Rials, carried: Rials) -> Rials {
    carried.min((-balance).max(0))
}

impl PricedPolicy<'_> {
    pub fn position(&self) -> Position {
        let (opening, times) = (&self.policy.opening, &self.times);
        let booked = self.booked_reserves(times.now);
        let running = self.is_running(booked);
        // A real balance may be below 0.
        let real_balance =
            self.stated_balance().or(self.ledger().map(|year| year.statement.closing_balance)).filter(|_| running);
        let reserves = real_balance.map_or(booked, Reserves::accumulated);
        let was_running = self.was_running(running);
        let computed_opening = match self.ledger() {
            _ if opening.hold == Hold::Stands => Reserves::default(),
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
        let before_drawing = carried_cash(kept.cash, technical_return.total) + returned_bonus;
        let drawn = if self.product.is_account() { bonus_drawn(rials(reserves.booked), before_drawing) } else { 0 };
        let (carried_cash, ceded) = (before_drawing - drawn, self.ceded());
        let opening_reserve = opening.reserve.unwrap_or(rials(computed_opening.floored()));
        let resumed = opening.owed().filter(|_| opening.hold == Hold::Resumed);
        let booked_share =
            resumed.map(|owed| owed.ceded_share).or(opening.closing().and_then(|closing| closing.ceded_share));
        let unceded = opening.closing().map_or(0, |closing| closing.unceded.min(opening_reserve));
        Position {
            participates: self.product.participates(),
            running,
            reserves,
            reserve: rials(reserves.floored()),
            was_running,
            computed_opening,
            continuity,
            opening_reserve,
            opening_bonus: opening.bonus,
            opening_drawn: self.opening_drawn(opening_reserve, computed_opening),
            opening_held: resumed.map_or(0, Owed::liability),
            past_shares,
            technical_return,
            carried: carried_cash + carried_additions(kept.additions, reserves),
            drawn,
            is_suspended: real_balance.is_some_and(|balance| rials(balance) + before_drawing <= 0),
            carried_cash,
            returned_bonus,
            additions: kept.additions,
            revaluation: opening.revaluation,
            declines_increases: self.policy.declines_increases,
            ceded,
            opening_ceded: part_of(opening_reserve - unceded, booked_share.unwrap_or(ceded.reserve)),
        }
    }

    /// As the prior run booked it; or without one, as today's book and ledger give it.
    fn opening_drawn(&self, opening_reserve: Rials, computed: Reserves) -> Rials {
        let opening = &self.policy.opening;
        match opening.closing() {
            _ if !self.product.is_account() || opening_reserve > 0 || opening.hold != Hold::None => 0,
            Some(closing) => closing.drawn.min(opening.bonus),
            None => bonus_drawn(rials(computed.booked), opening.bonus),
        }
    }

    /// The mean of the reserve at the period's month ends, to the nearest rial. A real balance may be negative.
    pub fn mean_reserve(&self, position: &Position) -> Rials {
        if let Some(year) = self.ledger() {
            return rials(year.earning.mean);
        }
        let (mut sum, mut months): (Total, Total) = (0, 0);
        for month_end in self.dates.month_ends() {
            sum += Total::from(self.reserve_during_year(self.policy.issued.until(month_end), position));
            months += 1;
        }
        (sum + months / 2).div_euclid(months) as Rials
    }

    /// A stated balance is known only at the two ends of the year, and is taken to run straight between them.
    pub fn reserve_during_year(&self, time: Time, position: &Position) -> Rials {
        if self.policy.account.stated_value.is_none() || time <= Time::ZERO {
            return rials(self.booked_reserves(time).floored());
        }
        let start = self.times.opening.max(Time::ZERO).years();
        let elapsed = (time.years() - start) / (self.times.now.years() - start);
        let (opening, closing) = (position.opening_reserve - position.opening_drawn, rials(position.reserves.booked));
        rials((1.0 - elapsed) * opening as f64 + elapsed * closing as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;
    use crate::engine::policy::opening::Opening;

    #[test]
    fn a_negative_balance_is_paid_from_the_bonus() {
        // The bonus of 176 grows to 220.
        let with_balance = |balance: f64| {
            let priced = example_with("savings_account", |policy| {
                (policy.opening.bonus, policy.opening.cash_bonus, policy.account.stated_value) =
                    (176, 176, Some(balance));
            });
            let Position { reserve, drawn, carried, is_suspended, .. } = priced.position();
            (reserve, drawn, carried, is_suspended)
        };
        assert_eq!(
            [10.0, -165.0, -300.0].map(with_balance),
            [(10, 0, 220, false), (0, 165, 55, false), (0, 220, 0, true)]
        );
    }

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
