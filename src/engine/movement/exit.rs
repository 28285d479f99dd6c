//! A policy that has stopped running: when, and what it is owed.

use super::continuity::Continuity;
use crate::base::calendar::{Date, Time};
use crate::base::money::{Rials, rials};
use crate::engine::contract::PolicyState;
use crate::engine::policy::opening::Hold;
use crate::engine::policy::status::Status;
use crate::engine::priced::{Kind, PricedPolicy};
use crate::engine::reserve::position::{Position, bonus_drawn};
use crate::engine::reserve::surrender::surrender_value;

/// How and when a policy stopped running.
#[derive(Clone, Copy, Debug)]
pub struct Ending {
    pub status: Status,
    pub date: Date,
    pub time: Time,
}

/// Why claims staff must look at an exit before it is paid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubt {
    /// The insured died while the account had no money, and so no cover.
    Suspended,
    /// It had lapsed, and no value is held for it.
    NothingHeld,
    /// It had lapsed, but its ledger has payments since, as if it had been revived.
    PaidAfterLapse,
    /// The book's balance is 0, as it would be once the exit is paid.
    EmptyBalance,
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
    /// What it is paid of its past shares, as they stand on that day. A lapse is paid none.
    pub bonus: Rials,
    /// The past shares that were booked as cash, with their interest; those that were released and come back; and
    /// what a negative balance draws from both.
    pub cash_bonus: Rials,
    pub returned_bonus: Rials,
    pub drawn: Rials,
    pub is_suspended: bool,
    pub doubt: Option<Doubt>,
    /// What additions pay on a death, beyond their value in `bonus`.
    pub extra_cover: Rials,
}

impl Exit {
    pub(super) fn empty(status: Status, date: Date) -> Self {
        Self {
            status,
            date,
            is_late: false,
            years_run: 0.0,
            technical_return: 0.0,
            reserve: 0,
            benefit: 0,
            bonus: 0,
            cash_bonus: 0,
            returned_bonus: 0,
            drawn: 0,
            is_suspended: false,
            doubt: None,
            extra_cover: 0,
        }
    }

    /// `C`, on that day.
    pub fn carried_before_drawing(&self) -> Rials {
        self.cash_bonus + self.returned_bonus
    }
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
        if self.policy.opening.hold == Hold::Stands {
            return (ending.status != Status::Lapsed).then(|| self.pay_off(ending));
        }
        let is_this_year = ending.time >= self.times.opening;
        let was_booked = matches!(position.continuity, Continuity::LateExit(_));
        let frees_held_bonus = self.policy.opening.held.is_some() && ending.status != Status::Lapsed;
        (is_this_year || was_booked || frees_held_bonus).then(|| match self.on_booked_balance(position) {
            Some(retraced) => retraced.settle(ending, position),
            None => self.settle(ending, position),
        })
    }

    /// An account's real balance at its exit, which may be negative. `None` if the model's stands.
    fn real_balance_at_exit(
        &self,
        position: &Position,
        is_late: bool,
        modelled: f64,
        technical_return: f64,
    ) -> Option<f64> {
        let opening_drawn = position.opening_drawn as f64;
        let from_booked = || {
            // The model knows nothing of a real balance before the last booked one.
            let balance = if is_late { position.opening_reserve as f64 } else { modelled };
            self.opened_on_real_balance(position).then_some(balance - opening_drawn * (1.0 + technical_return))
        };
        self.stated_balance().or(self.ledger().map(|year| year.statement.closing_balance)).or_else(from_booked)
    }

    fn settle(&self, ending: Ending, position: &Position) -> Exit {
        let Ending { status, date, time } = ending;
        let (start, is_late) = (self.times.opening.max(Time::ZERO), time < self.times.opening);
        let reserves = self.exact_reserves(self.state_at(time), time);
        let (years_run, technical_return) = match self.ledger() {
            Some(year) => (year.years, year.technical_return.total),
            None => (
                (time.years() - start.years()).max(0.0),
                self.unit().rates.interest.technical_return(start, time).total,
            ),
        };
        let real_balance = self.real_balance_at_exit(position, is_late, reserves.booked, technical_return);
        let (balance, shares) = (real_balance.unwrap_or(reserves.booked), position.past_shares);
        let mut exit = Exit {
            is_late,
            years_run,
            technical_return,
            reserve: rials(balance.max(0.0)),
            cash_bonus: rials(shares.cash * (1.0 + technical_return)),
            returned_bonus: rials(self.returned_bonus(time)),
            ..Exit::empty(status, date)
        };
        let carried = exit.carried_before_drawing();
        if self.product.is_account() {
            exit.drawn = bonus_drawn(rials(balance), carried);
            exit.is_suspended = real_balance.is_some_and(|balance| rials(balance) + carried <= 0);
        }
        if self.stated_balance() == Some(0.0) && position.opening_reserve > 0 && self.ledger().is_none() {
            exit.doubt = Some(Doubt::EmptyBalance);
        }
        if status == Status::Lapsed {
            return exit;
        }
        // A late exit is owed what was booked, and nothing is taken back for the time since.
        let additions = match () {
            _ if shares.additions == 0.0 => 0,
            _ if is_late => position.opening_bonus - rials(shares.cash),
            _ => rials(shares.additions * reserves.benefits),
        };
        let bonus = carried - exit.drawn + additions;
        exit.bonus = if status == Status::Surrendered && time < self.end() {
            self.surrendered_bonus(bonus, time)
        } else {
            bonus
        };
        let mut cover = 0.0;
        if let Some(year) = self.year_of_death(position) {
            exit.extra_cover = (rials(shares.additions * self.agreed_death_benefit(year)) - additions).max(0);
            cover = self.death_cover(self.state_before_change(), year);
            if let Kind::Account(account) = &self.kind {
                let agreed = account.years[year].cover;
                // A real balance decides whether there is cover, whatever became of the model's.
                cover = real_balance
                    .map_or(cover, |_| if exit.is_suspended && !self.is_new_and_paid(time) { 0.0 } else { agreed });
                exit.doubt = (cover < agreed).then_some(Doubt::Suspended).or(exit.doubt);
            }
        }
        exit.benefit = rials(self.exit_benefit(ending, balance.max(0.0), cover));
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

    /// A death pays the `cover`, and an account on top. A surrender pays its share of the `reserve`.
    /// A policy that reaches its end pays what falls due then.
    fn exit_benefit(&self, ending: Ending, reserve: f64, cover: f64) -> f64 {
        let account = if self.product.is_account() { reserve } else { 0.0 };
        let ended_at = self.times.change.unwrap_or(ending.time);
        let reached_end = ended_at >= self.end() && !self.product.is_for_life();
        match ending.status {
            _ if reached_end => reserve,
            Status::Dead => account + cover,
            Status::Surrendered => surrender_value(self.surrender_share_at(ending.time), reserve),
            _ if self.product.accumulates() => reserve,
            // Exports often date a maturity on the last day of cover, the day before it falls due.
            _ => self.contract().reserves(self.state_at(ending.time), self.end()).floored(),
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
