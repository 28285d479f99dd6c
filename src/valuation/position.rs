//! Where a policy stands at the valuation, before this year's share: all that profit sharing needs to know of it.

use super::contract::Reserves;
use super::valued::Valued;
use crate::basis::interest::Return;
use crate::calendar::Time;
use crate::money::{Rials, Total, rials};

#[derive(Clone, Copy, Debug, Default)]
pub struct Position {
    pub participates: bool,
    pub running: bool,
    /// Unrounded, and before the floor of 0.
    pub reserves: Reserves,
    pub reserve: Rials,
    /// The net reserve a year ago on today's assumptions, whatever was booked then.
    pub computed_opening: f64,
    /// These two are as booked a year ago.
    pub opening_reserve: Rials,
    pub opening_bonus: Rials,
    /// Over the year, or since issue if that is less.
    pub technical_return: Return,
    /// Past shares as they now stand.
    pub carried: Rials,
    /// The part of them that accumulates at interest.
    pub carried_cash: Rials,
    pub additions: f64,
    pub revaluation: f64,
    pub declines_increases: bool,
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
}

/// Past shares held as cash earn technical interest: `carried = bonus·(1 + r)`.
fn carried_cash(cash_bonus: Rials, technical_return: f64) -> Rials {
    rials(cash_bonus as f64 * (1.0 + technical_return))
}

/// Past shares held as additions are worth their benefits: `carried = additions · PV(benefits at t)`.
fn carried_additions(additions: f64, reserves: Reserves) -> Rials {
    rials(additions * reserves.benefits)
}

impl Valued<'_> {
    pub fn position(&self) -> Position {
        let (opening, times) = (&self.policy.opening, &self.times);
        let reserves = self.booked_reserves(times.now);
        let computed_opening = self.booked_reserves(times.opening);
        let running = self.is_running(reserves);
        let interest = &self.shape().legs.interest;
        let technical_return = interest.technical_return(times.opening.max(Time::ZERO), times.now.max(Time::ZERO));
        let keeps_bonus = running || self.is_waiting();
        let carried_cash = if keeps_bonus { carried_cash(opening.cash_bonus, technical_return.total) } else { 0 };
        Position {
            participates: self.product.participates(),
            running,
            reserves,
            reserve: rials(reserves.floored()),
            computed_opening: computed_opening.net,
            opening_reserve: opening.reserve.unwrap_or(rials(computed_opening.floored())),
            opening_bonus: opening.bonus,
            technical_return,
            carried: carried_cash + carried_additions(opening.additions, reserves),
            carried_cash,
            additions: if keeps_bonus { opening.additions } else { 0.0 },
            revaluation: opening.revaluation,
            declines_increases: self.policy.declines_increases,
        }
    }

    /// `Σ reserve / 12` over the year's twelve month ends, to the nearest rial.
    pub fn mean_reserve(&self, position: &Position) -> Rials {
        let month_ends = (0..12).map(|months_ago| self.policy.issued.until(self.dates.closing.add_months(-months_ago)));
        let sum: Total = month_ends.map(|time| Total::from(self.reserve_during_year(time, position))).sum();
        (sum + 6).div_euclid(12) as Rials
    }

    /// A stated balance is known only at the two ends of the year, and is taken to run straight between them.
    fn reserve_during_year(&self, time: Time, position: &Position) -> Rials {
        if self.policy.account_value.is_none() || time <= Time::ZERO {
            return rials(self.booked_reserves(time).floored());
        }
        let start = self.times.opening.max(Time::ZERO).years();
        let elapsed = (time.years() - start) / (self.times.now.years() - start);
        rials((1.0 - elapsed) * position.opening_reserve as f64 + elapsed * position.reserve as f64)
    }
}
