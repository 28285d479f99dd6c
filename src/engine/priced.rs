//! A priced policy with its dates and status: which reserve holds when.

use super::account::Account;
use super::account::ledger::LedgerYear;
use super::basis::Basis;
use super::basis::year_rate::YearRate;
use super::cash_flows::UnitCashFlows;
use super::contract::{Contract, PolicyState, Reserves};
use super::policy::dates::ValuationDates;
use super::policy::status::Status;
use super::policy::{Policy, Times};
use super::product::catalogue::Catalogue;
use super::product::definition::Product;
use super::reserve::interpolation::{Interpolation, PaymentDates};
use super::reserve::prospective::Prospective;
use super::reserve::scheme::SalaryScheme;
use crate::base::calendar::Time;

#[derive(Clone)]
pub enum Kind<'a> {
    Prospective(Box<Prospective<'a>>),
    Account(Box<Account>),
    Scheme(SalaryScheme<'a>),
}

#[derive(Clone)]
pub struct PricedPolicy<'a> {
    pub policy: &'a Policy,
    pub product: &'a Product,
    pub basis: &'a Basis,
    pub catalogue: &'a Catalogue,
    pub kind: Kind<'a>,
    pub dates: ValuationDates,
    pub times: Times,
    pub interpolation: Interpolation,
    /// None of its figures is larger, before this year's share.
    pub largest_figure: f64,
}

/// The two reserves between which one is interpolated.
pub struct Interpolated {
    pub dates: PaymentDates,
    pub after_last: Reserves,
    pub before_next: Reserves,
}

impl PricedPolicy<'_> {
    pub fn contract(&self) -> &dyn Contract {
        match &self.kind {
            Kind::Prospective(contract) => &**contract,
            Kind::Account(contract) => &**contract,
            Kind::Scheme(contract) => contract,
        }
    }

    pub fn unit(&self) -> &UnitCashFlows {
        match &self.kind {
            Kind::Prospective(contract) => &contract.unit,
            Kind::Account(account) => &account.unit,
            Kind::Scheme(scheme) => &scheme.unit,
        }
    }

    /// For an account that is recomputed from a ledger.
    pub fn ledger(&self) -> Option<&LedgerYear> {
        if let Kind::Account(account) = &self.kind { account.ledger.as_ref() } else { None }
    }

    /// The technical interest of `year`.
    pub fn rate(&self, year: usize) -> &YearRate {
        self.unit().rates.interest.in_year(year)
    }

    /// `n`: the end of the term.
    pub fn end(&self) -> Time {
        Time::of_years(self.policy.terms.term.into())
    }

    /// Whether it has yet to start.
    pub fn is_waiting(&self) -> bool {
        self.times.now <= Time::ZERO
    }

    pub fn state_after_change(&self) -> PolicyState {
        match self.policy.status() {
            Status::InForce => PolicyState::InForce,
            Status::PaidUp | Status::Waived => PolicyState::PremiumsStopped,
            Status::Dead => PolicyState::Dead,
            Status::Surrendered | Status::Lapsed | Status::Matured => PolicyState::Ended,
        }
    }

    /// In force, unless last year's run shows that its premiums had stopped.
    pub fn state_before_change(&self) -> PolicyState {
        if self.policy.status_before_end().is_some() { PolicyState::PremiumsStopped } else { PolicyState::InForce }
    }

    pub fn state_at(&self, time: Time) -> PolicyState {
        match self.times.change {
            None => PolicyState::InForce,
            Some(change) if change < time => self.state_after_change(),
            Some(_) => self.state_before_change(),
        }
    }

    /// At the valuation.
    pub fn state(&self) -> PolicyState {
        self.state_at(self.times.now)
    }

    /// Running is `0 < t ≤ n` and not ended; or dead, with guaranteed payments still reserved for.
    pub fn is_running(&self, reserves: Reserves) -> bool {
        match self.state() {
            _ if self.is_waiting() => false,
            PolicyState::InForce | PolicyState::PremiumsStopped => {
                self.times.now <= self.end() || self.product.is_for_life()
            }
            PolicyState::Dead => reserves.net > 0.0,
            PolicyState::Ended => false,
        }
    }

    /// A policy for life has the table's end as its term, and its insured may live longer.
    pub fn outlives_table_at(&self, state: PolicyState, time: Time) -> bool {
        self.product.is_for_life() && state.is_covered() && time >= self.end()
    }

    pub fn has_outlived_table(&self) -> bool {
        self.outlives_table_at(self.state(), self.times.now)
    }

    /// The policy year, counted from 1, at whose end its account runs out, if it has one that does.
    pub fn account_runs_out_in(&self) -> Option<usize> {
        if let Kind::Account(account) = &self.kind { account.runs_out_in() } else { None }
    }

    /// `V(time)`, exactly, if the policy stood as `state`.
    pub fn exact_reserves(&self, state: PolicyState, time: Time) -> Reserves {
        if time < Time::ZERO {
            Reserves::default()
        } else if self.outlives_table_at(state, time) {
            self.outlived_reserves(state, time)
        } else {
            self.contract().reserves(state, time)
        }
    }

    /// Past the table's end there is no mortality to discount with, so the benefit itself is reserved.
    fn outlived_reserves(&self, state: PolicyState, time: Time) -> Reserves {
        match &self.kind {
            Kind::Prospective(contract) => contract.outlived_reserves(state, time),
            Kind::Scheme(scheme) => Reserves::accumulated(scheme.capital(state, time.whole_years())),
            Kind::Account(_) => Reserves::default(),
        }
    }

    /// The reserves as the insurer books them at `time`, before the floor of 0.
    pub fn booked_reserves(&self, time: Time) -> Reserves {
        if time <= Time::ZERO {
            return Reserves::default();
        }
        let exact = self.exact_reserves(self.state_at(time), time);
        let Some(dates) = self.payment_dates_around(time) else { return exact };
        let Interpolated { after_last, before_next, .. } = self.reserves_on(dates, time);
        Reserves {
            net: dates.interpolate(after_last.net, before_next.net),
            gross: dates.interpolate(after_last.gross, before_next.gross),
            zillmer: dates.interpolate(after_last.zillmer, before_next.zillmer),
            booked: dates.interpolate(after_last.booked, before_next.booked),
            benefits: exact.benefits,
        }
    }

    /// How the reserve at the valuation is interpolated, if it is.
    pub fn interpolated(&self) -> Option<Interpolated> {
        let dates = self.payment_dates_around(self.times.now).filter(|_| !self.is_waiting())?;
        Some(self.reserves_on(dates, self.times.now))
    }

    /// Those of the year's most frequent premium or annuity. `None` if the reserve at `time` is booked exactly.
    fn payment_dates_around(&self, time: Time) -> Option<PaymentDates> {
        let is_stated = self.policy.account.is_real() && time >= self.times.now;
        if self.interpolation == Interpolation::Exact || time >= self.end() || is_stated {
            return None;
        }
        let (state, year) = (self.state_at(time), time.whole_years());
        let per_year = match &self.kind {
            Kind::Prospective(contract) => contract.payment_dates(state, year),
            Kind::Account(account) => account.payment_dates(state, year),
            Kind::Scheme(_) => 1,
        };
        PaymentDates::around(time, per_year)
    }

    /// The reserves on the two dates, as the policy stands at `time`.
    fn reserves_on(&self, dates: PaymentDates, time: Time) -> Interpolated {
        let state = self.state_at(time);
        let after_last = self.contract().reserves(state, dates.last.just_after());
        let before_next = match &self.kind {
            // The next date may be a year end, whose index is not yet known.
            Kind::Prospective(contract) => contract.reserves_as_seen(state, dates.next, time),
            _ => self.contract().reserves(state, dates.next),
        };
        Interpolated { dates, after_last, before_next }
    }

    /// What a death in `year` pays, without additions and without any account. Past the table, the last year's.
    pub fn death_cover(&self, state: PolicyState, year: usize) -> f64 {
        let year = year.min(usize::from(self.policy.terms.term) - 1);
        match &self.kind {
            _ if !state.is_covered() => 0.0,
            Kind::Prospective(contract) => contract.payments(state, year).death,
            Kind::Account(account) => account.cover(year),
            Kind::Scheme(scheme) => scheme.payments(state, year).death,
        }
    }

    /// The same as first agreed, before any reduction or revaluation: what additions are a multiple of.
    pub fn agreed_death_benefit(&self, year: usize) -> f64 {
        self.death_cover(PolicyState::InForce, year) / self.policy.opening.revaluation
    }

    /// A bound on its figures with its options and past shares in them.
    pub fn bound_figures(&self) -> f64 {
        /// A bonus or a balance earns at most 1000% in a year.
        const MOST_GROWTH: f64 = 11.0;
        let policy = self.policy;
        let outlived =
            if self.has_outlived_table() { self.outlived_reserves(self.state(), self.times.now).net } else { 0.0 };
        let waived_years = if policy.payer_age.is_some() { f64::from(policy.terms.premium_term) } else { 0.0 };
        let multiple = 1.0 + policy.opening.additions + waived_years * self.catalogue.rules.contracts.waiver_loading;
        let past_shares = MOST_GROWTH * policy.opening.bonus as f64 + self.returned_bonus(self.times.now);
        let booked_balance = if self.product.is_account() { policy.opening.reserve.unwrap_or(0) } else { 0 };
        let booked_balance = booked_balance.saturating_add(policy.opening.owed().map_or(0, |owed| owed.liability()));
        let stated_premium = policy.premium.filter(|_| self.product.is_term_cover());
        let billed = stated_premium.map_or(0.0, |_| self.billed_premiums().sum());
        let contract = (self.contract().largest_figure() + outlived) * multiple;
        (contract + past_shares + MOST_GROWTH * booked_balance as f64).max(billed)
    }
}
