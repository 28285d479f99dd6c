//! A policy that has stopped running: when, what it is owed, and what is held for it.

use super::continuity::Continuity;
use crate::base::calendar::{Date, Time};
use crate::base::money::{Rials, rials};
use crate::engine::contract::PolicyState;
use crate::engine::policy::opening::Held;
use crate::engine::policy::status::Status;
use crate::engine::priced::PricedPolicy;
use crate::engine::reserve::position::Position;
use crate::engine::reserve::surrender::surrender_value;

/// How and when a policy stopped running.
#[derive(Clone, Copy, Debug)]
pub struct Ending {
    pub status: Status,
    pub date: Date,
    pub time: Time,
}

#[derive(Clone, Copy, Debug)]
pub struct Exit {
    pub status: Status,
    pub date: Date,
    /// It is dated before this year.
    pub is_late: bool,
    /// `τ`: how much of this year it ran, by its own policy months or its ledger's clock.
    pub years_run: f64,
    /// `r` over that time.
    pub technical_return: f64,
    /// On that day.
    pub reserve: Rials,
    /// What the contract pays for this exit, without additions.
    pub benefit: Rials,
    /// Past shares as they stand on that day. A lapse is paid none.
    pub bonus: Rials,
    /// The parts of `bonus` that were booked as cash, with their interest, and that were held.
    pub cash_bonus: Rials,
    pub returned_bonus: Rials,
    /// What additions pay on a death, beyond their value in `bonus`.
    pub extra_cover: Rials,
}

impl PricedPolicy<'_> {
    /// For a policy that has started and is not running.
    pub fn ending(&self) -> Ending {
        let after = |months| self.policy.issued.add_months(months);
        let changed = self.policy.change.zip(self.times.change).filter(|(change, _)| change.status.has_ended());
        match changed.filter(|&(_, time)| time <= self.end() || self.product.is_for_life()) {
            None => Ending { status: Status::Matured, date: after(self.end().months), time: self.end() },
            Some((change, time)) => match self.last_guaranteed_payment().filter(|&last| last > time) {
                Some(last) => Ending { status: change.status, date: after(last.months), time: last },
                None => Ending { status: change.status, date: change.date, time },
            },
        }
    }

    /// A dead annuitant's policy runs until then.
    fn last_guaranteed_payment(&self) -> Option<Time> {
        let died = self.times.change.filter(|_| self.policy.status() == Status::Dead)?;
        let has_payments = self.exact_reserves(PolicyState::Dead, died).net > 0.0;
        let last_months = self.unit().still_paid(Some(died)).filter_map(|flow| {
            let months_apart = 12 / i32::from(flow.timing.per_year()?);
            Some(12 * flow.years() as i32 - if flow.timing.is_in_arrears() { 0 } else { months_apart })
        });
        last_months.max().filter(|_| has_payments).map(Time::of_months)
    }

    /// `None` unless it stopped running this year, or earlier with money that is still to be settled.
    pub fn exit(&self, position: &Position) -> Option<Exit> {
        if position.running || self.is_waiting() {
            return None;
        }
        let ending = self.ending();
        let is_this_year = ending.time >= self.times.opening;
        let was_booked = matches!(position.continuity, Continuity::LateExit(_));
        let frees_held_bonus = self.policy.opening.held.is_some() && ending.status != Status::Lapsed;
        (is_this_year || was_booked || frees_held_bonus).then(|| match self.on_booked_balance(position) {
            Some(retraced) => retraced.settle(ending, position),
            None => self.settle(ending, position),
        })
    }

    fn settle(&self, ending: Ending, position: &Position) -> Exit {
        let Ending { status, date, time } = ending;
        let (start, is_late) = (self.times.opening.max(Time::ZERO), time < self.times.opening);
        let reserves = self.exact_reserves(self.state_at(time), time);
        let (reserve, years_run, technical_return) = match self.ledger() {
            Some(year) => (year.statement.closing_balance.max(0.0), year.years, year.technical_return.total),
            None => (
                // The model knows nothing of a real balance before the last booked one.
                if is_late && self.opened_on_real_balance(position) {
                    position.opening_reserve as f64
                } else {
                    reserves.floored()
                },
                (time.years() - start.years()).max(0.0),
                self.unit().rates.interest.technical_return(start, time).total,
            ),
        };
        let mut exit = Exit {
            status,
            date,
            is_late,
            years_run,
            technical_return,
            reserve: rials(reserve),
            benefit: 0,
            bonus: 0,
            cash_bonus: 0,
            returned_bonus: 0,
            extra_cover: 0,
        };
        if status == Status::Lapsed {
            return exit;
        }
        let shares = position.past_shares;
        // A late exit is owed what was booked, and nothing is taken back for the time since.
        let additions = if is_late {
            position.opening_bonus - rials(shares.cash)
        } else {
            rials(shares.additions * reserves.benefits)
        };
        exit.benefit = rials(self.exit_benefit(ending, reserve, position));
        exit.cash_bonus = rials(shares.cash * (1.0 + technical_return));
        exit.returned_bonus = rials(self.returned_bonus(time));
        exit.bonus = exit.cash_bonus + exit.returned_bonus + additions;
        if let Some(year) = self.year_of_death(position) {
            exit.extra_cover = (rials(shares.additions * self.agreed_death_benefit(year)) - additions).max(0);
        }
        exit
    }

    /// `None` unless the insured died within the term, and last year's run did not know of it.
    fn year_of_death(&self, position: &Position) -> Option<usize> {
        let died = self.times.change.filter(|_| self.policy.status() == Status::Dead)?;
        let is_covered = died < self.end() || self.product.is_for_life();
        let was_known = died < self.times.opening
            && position.was_running
            && position.continuity != Continuity::LateExit(Status::Dead);
        (is_covered && !was_known).then_some(died.whole_years())
    }

    /// A death pays the year's death benefit, and an account on top. A surrender pays its share of the `reserve`.
    /// A policy that reaches its end pays what falls due then.
    fn exit_benefit(&self, ending: Ending, reserve: f64, position: &Position) -> f64 {
        let state = self.state_before_change();
        let account = if self.product.is_account() { reserve } else { 0.0 };
        let ended_at = self.times.change.unwrap_or(ending.time);
        let reached_end = ended_at >= self.end() && !self.product.is_for_life();
        match ending.status {
            _ if reached_end => reserve,
            Status::Dead => account + self.year_of_death(position).map_or(0.0, |year| self.death_cover(state, year)),
            Status::Surrendered => surrender_value(self.surrender_share_at(ending.time), reserve),
            _ if self.product.accumulates() => reserve,
            // Exports often date a maturity on the last day of cover, the day before it falls due.
            _ => self.contract().reserves(self.state_at(ending.time), self.end()).floored(),
        }
    }

    /// What is held for it after this valuation: a lapse's past shares, or what was held already and has not come back.
    pub fn held(&self, position: &Position, exit: Option<&Exit>) -> Option<Held> {
        let opening = &self.policy.opening;
        match exit.map(|exit| exit.status) {
            None => opening.held.filter(|_| !position.running),
            Some(Status::Lapsed) if opening.bonus == 0 && opening.held.is_some() => opening.held,
            Some(Status::Lapsed) => Held::new(opening.bonus, opening.revaluation, self.dates.opening_date()),
            Some(_) => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;
    use crate::engine::policy::status::Change;

    #[test]
    fn a_leaver_is_owed_its_benefit_and_its_bonus_but_a_lapse_s_is_held() {
        // It leaves after one year, when its reserve is 418.60.
        let settled = |status| {
            let priced = example_with("endowment", |policy| {
                (policy.opening.bonus, policy.opening.cash_bonus) = (100, 100);
                policy.change = Some(Change { status, date: date(1403, 7, 1) });
            });
            let exit = priced.exit(&priced.position()).unwrap();
            [exit.benefit, exit.bonus, priced.held(&priced.position(), Some(&exit)).map_or(0, |held| held.bonus)]
        };
        assert_eq!(
            [Status::Surrendered, Status::Dead, Status::Lapsed].map(settled),
            [[377, 112, 0], [1000, 112, 0], [0, 0, 100]]
        );
    }
}
