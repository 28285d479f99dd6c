//! An account: premiums less charges and the cost of cover, accumulated at technical interest.

pub mod ledger;
pub mod real_balance;
pub mod recomputation;
pub mod reconciliation;
pub mod years;

use std::sync::Arc;

use self::ledger::{LedgerYear, Recorded};
use self::recomputation::Schedule;
pub use self::years::Year;
use self::years::lay_out;
use super::basis::timing::Point;
use super::basis::year_rate::YearRate;
use super::cash_flows::UnitCashFlows;
use super::contract::{Contract, Flows, Outlook, Payments, PolicyState, Reserves};
use super::policy::status::Status;
use super::policy::{Policy, Times};
use super::pricing::InitialCommission;
use crate::base::calendar::Time;
use crate::base::limits;

/// The insurer's own balance at some time, which replaces the model's from then on.
#[derive(Clone, Copy)]
struct StatedBalance {
    time: Time,
    balance: f64,
}

#[derive(Clone)]
pub struct Account {
    pub unit: Arc<UnitCashFlows>,
    /// `K`.
    pub capital: f64,
    /// `C`.
    pub commission: f64,
    premiums_stopped: Option<Time>,
    /// The book's figure for its balance at the valuation or the exit, without any bonus. It may be negative.
    pub stated_value: Option<f64>,
    stated: Option<StatedBalance>,
    pub years: Vec<Year>,
    /// If a ledger gives its past.
    pub ledger: Option<LedgerYear>,
}

/// What is credited and debited between two points of one policy year.
pub struct Entries {
    /// The premiums less the charges on each, and their value at the year's start.
    pub credited: f64,
    value_credited: f64,
    /// These two fall at the year's start. The charges include the riders.
    pub charges: f64,
    pub cost_of_cover: f64,
}

/// `(balance / (1 + i)^start + value of the premiums credited − charges − cost of cover) · (1 + i)^end`.
pub fn accumulated(balance: f64, entries: &Entries, rate: &YearRate, start: Point, end: Point) -> f64 {
    let at_year_start = if start.is_start() { balance } else { balance / rate.growth_to(start) };
    (at_year_start + (entries.value_credited - entries.charges - entries.cost_of_cover)) * rate.growth_to(end)
}

/// The month of its year that a point falls in.
fn month_of(point: Point) -> usize {
    (12.0 * point.share + 1e-9) as usize
}

impl Account {
    /// `ledger` gives its past, if it has one.
    pub fn new(
        unit: Arc<UnitCashFlows>,
        policy: &Policy,
        times: &Times,
        ledger: Option<(&Recorded, &Schedule)>,
    ) -> Self {
        let capital = policy.amounts.death;
        let frequency = policy.terms.premiums;
        let first_premium = policy.premium.unwrap_or(0.0) * f64::from(frequency.per_year());
        let commission = InitialCommission::new(unit.commission, capital).payable_on(first_premium);

        let years = lay_out(&unit, policy, first_premium, commission);
        let premiums_stopped = match policy.status_before_end() {
            Some(_) => Some(times.opening),
            None => times.change.filter(|_| policy.status() == Status::PaidUp),
        };
        let mut account =
            Self { unit, capital, commission, premiums_stopped, stated_value: None, stated: None, years, ledger: None };
        account.ledger = ledger.map(|(recorded, schedule)| recorded.year(schedule, &account, policy));
        account.book(policy.account.stated_value, policy, times);
        account
    }

    /// Projects it from the `stated_value`, else from its ledger's balance, else from its issue.
    pub fn book(&mut self, stated_value: Option<f64>, policy: &Policy, times: &Times) {
        let from_ledger = self.ledger.map(|year| year.statement.closing_balance);
        let is_open = times.now > Time::ZERO && !policy.status().has_ended();
        let booked = stated_value.or(from_ledger).filter(|_| is_open);
        self.stated_value = stated_value;
        self.stated = booked.map(|balance| StatedBalance { time: times.now, balance: balance.max(0.0) });
        self.accumulate(if from_ledger.is_some() { times.now.running_year() } else { 0 });
    }

    /// The same account if it had paid every premium, and nothing else had happened to it.
    pub fn modelled(&self) -> Self {
        let mut account = Self { stated_value: None, stated: None, ledger: None, ..self.clone() };
        account.accumulate(0);
        account
    }

    /// The same account if it had held `balance` at `time`.
    pub fn rolled_on_from(&self, time: Time, balance: f64) -> Self {
        let mut account = Self { stated: Some(StatedBalance { time, balance }), ..self.clone() };
        account.accumulate(0);
        account
    }

    /// The same account if no premium were paid from `time` on, which is that of its stated balance.
    pub fn paid_up_at(&self, time: Time) -> Self {
        let mut account = Self { premiums_stopped: Some(time), ..self.clone() };
        account.accumulate(time.running_year());
        account
    }

    /// At each month's start in `year`, and at its end, where it may be negative. `None` if the account has run out.
    pub fn balances_by_month(&self, year: usize) -> Option<[f64; 13]> {
        let (opening, mut balances) = (self.opening(year), [0.0; 13]);
        balances[0] = opening.unwrap_or(0.0);
        for (month, balance) in (1..).zip(&mut balances[1..12]) {
            *balance = self.balance_in(year, opening, Point::at_month(month)).unwrap_or(0.0);
        }
        balances[12] = self.balance_in(year, opening, Point::END)?;
        Some(balances)
    }

    /// The same for units, which grow as `discount` falls: `B(m + 1) = (B(m) + that month's flows) · discount(m) / discount(m + 1)`.
    ///
    /// The account holds `balance` at `start`, which stands in for the start of its month.
    pub fn unit_balances(&self, year: usize, start: Point, balance: f64, discount: &[f64; 13]) -> Option<[f64; 13]> {
        let (first_month, mut balances) = (month_of(start), [0.0; 13]);
        balances[first_month] = balance;
        for (month, flows) in self.unit_flows(year, start).into_iter().enumerate().skip(first_month) {
            balances[month + 1] = (balances[month] + flows) * discount[month] / discount[month + 1];
        }
        (balances[12] >= 0.0).then_some(balances)
    }

    /// What each month of `year` credits, less what it debits, from `start` on.
    pub fn unit_flows(&self, year: usize, start: Point) -> [f64; 12] {
        let (rate, mut flows) = (self.unit.rates.interest.in_year(year), [0.0; 12]);
        for (month, flows) in flows.iter_mut().enumerate().skip(month_of(start)) {
            let from = if month == month_of(start) { start } else { Point::at_month(month) };
            let entries = self.entries(year, rate, from, Point::at_month(month + 1));
            *flows = entries.credited - entries.charges - entries.cost_of_cover;
        }
        flows
    }

    /// Finds the closing balance of each year from `first` on. An account that is negative at a year end has run out.
    ///
    /// The model has no say in any earlier years, in which the account counts as open.
    fn accumulate(&mut self, first: usize) {
        let mut balance = Some(0.0);
        for year in 0..self.years.len() {
            if year >= first {
                balance = self.balance_in(year, balance, Point::END).filter(|&balance| balance >= 0.0);
            }
            self.years[year].closing = balance;
        }
    }

    pub fn entries(&self, year: usize, rate: &YearRate, start: Point, end: Point) -> Entries {
        let Year { premium, frequency, premium_charge, charges, lasting_charges, riders, cost_of_cover, .. } =
            self.years[year];
        let paid_until = self.paid_until(year, start, end);
        // The period's instalments are those to come at its start, less those to come when payment ends.
        let before = rate.rest_of_year(frequency.in_advance(), start);
        let after = rate.rest_of_year(frequency.in_advance(), paid_until);
        let credited_a_year = premium * (1.0 - premium_charge);
        let charges_while_paying = if paid_until.is_start() { 0.0 } else { charges };
        Entries {
            credited: credited_a_year * (before.share_to_pay - after.share_to_pay),
            value_credited: credited_a_year * (before.if_none_die - after.if_none_die),
            charges: if start.is_start() { charges_while_paying + lasting_charges + riders } else { 0.0 },
            cost_of_cover: if start.is_start() { cost_of_cover } else { 0.0 },
        }
    }

    /// The point from `start` to `end` up to which premiums are paid.
    fn paid_until(&self, year: usize, start: Point, end: Point) -> Point {
        match self.premiums_stopped.map(|stopped| Point::of(stopped, year)) {
            Some(stopped) if stopped.share < start.share => start,
            Some(stopped) if stopped.share < end.share => stopped,
            _ => end,
        }
    }

    /// The balance at the start of `year`. `None` once the account has run out or matured.
    fn opening(&self, year: usize) -> Option<f64> {
        if year == 0 { Some(0.0) } else { self.years.get(year - 1)?.closing }
    }

    /// The balance at a point of `year`: rolled on from the stated one if that is earlier in the year, else from `opening`.
    fn balance_in(&self, year: usize, opening: Option<f64>, point: Point) -> Option<f64> {
        let stated = self.stated.filter(|stated| stated.time.years_begun() == year + 1);
        let (balance, start) = match stated.map(|stated| (stated.balance, Point::of(stated.time, year))) {
            Some((balance, stated_at)) if stated_at.share == point.share => return Some(balance),
            Some((balance, stated_at)) if stated_at.share < point.share => (balance, stated_at),
            _ => (opening?, Point::START),
        };
        let rate = self.unit.rates.interest.in_year(year);
        Some(accumulated(balance, &self.entries(year, rate, start, point), rate, start, point))
    }

    /// `None` once the account has run out or matured.
    pub fn balance(&self, time: Time) -> Option<f64> {
        let year = time.whole_years();
        if time.is_year_end() {
            self.opening(year)
        } else if year < self.years.len() {
            self.balance_in(year, self.opening(year), Point::of(time, year))
        } else {
            None
        }
    }

    /// The policy year, counted from 1, at whose end the account runs out.
    pub fn runs_out_in(&self) -> Option<usize> {
        // A stated balance can open it again, so it is the last running out that counts.
        let years_open = self.years.iter().rposition(|year| year.closing.is_some()).map_or(0, |last| last + 1);
        (years_open < self.years.len()).then_some(years_open + 1)
    }

    /// What a death in `year` pays on top of the account.
    pub fn cover(&self, year: usize) -> f64 {
        let is_stated = self.stated.is_some_and(|stated| stated.time.running_year() == year);
        let has_run_out = !is_stated && self.opening(year).is_none() && self.years[year].closing.is_none();
        if has_run_out { 0.0 } else { self.years[year].cover }
    }

    /// What a death in `year` pays: the cover and the account.
    fn death_benefit(&self, year: usize) -> f64 {
        self.cover(year) + self.years[year].closing_balance()
    }

    /// How many premiums are paid in `year`, or 1 if none is.
    pub fn payment_dates(&self, state: PolicyState, year: usize) -> u8 {
        let is_paying = state == PolicyState::InForce && self.gross_premium(year) > 0.0;
        if is_paying { self.years[year].frequency.per_year() } else { 1 }
    }

    pub fn outlook(&self, state: PolicyState, year: usize, point: Point) -> Outlook {
        let balance = self.balance_in(year, self.opening(year), point);
        let is_paying = state == PolicyState::InForce && balance.is_some();
        Outlook {
            premium: if is_paying { self.years[year].premium } else { 0.0 },
            death_benefit: if state.is_covered() { self.death_benefit(year) } else { 0.0 },
            reserve: balance.unwrap_or(0.0),
        }
    }
}

impl Contract for Account {
    fn gross_premium(&self, year: usize) -> f64 {
        self.years.get(year).map_or(0.0, |year| year.premium)
    }

    /// Death pays the cover and the account; maturity pays the account.
    fn payments(&self, state: PolicyState, year: usize) -> Payments {
        if !state.is_covered() {
            return Payments::default();
        }
        let (amounts, is_last_year) = (&self.years[year], year + 1 == self.years.len());
        Payments {
            death: self.death_benefit(year),
            survival: if is_last_year { amounts.closing_balance() } else { 0.0 },
        }
    }

    fn reserves(&self, state: PolicyState, time: Time) -> Reserves {
        Reserves::accumulated(if state.is_covered() { self.balance(time).unwrap_or(0.0) } else { 0.0 })
    }

    fn flows(&self, state: PolicyState, from: Time, to: Time) -> Flows {
        let Some(opening) = self.balance(from).filter(|_| state.is_covered()) else { return Flows::default() };
        let year = from.whole_years();
        let rate = self.unit.rates.interest.in_year(year);
        let (start, end) = (Point::of(from, year), Point::of(to, year));
        let entries = self.entries(year, rate, start, end);
        let closing = accumulated(opening, &entries, rate, start, end);
        let premiums = entries.credited - entries.charges;
        Flows {
            premiums,
            cover: -entries.cost_of_cover,
            interest: closing - (opening + premiums - entries.cost_of_cover),
            floor: if to.is_year_end() { -closing.min(0.0) } else { 0.0 },
            ..Flows::default()
        }
    }

    fn largest_figure(&self) -> f64 {
        let size = |year: &Year| {
            year.closing_balance() + year.premium + year.cover + year.charges + year.lasting_charges + year.riders
        };
        limits::largest(self.years.iter().map(size)) + self.ledger.map_or(0.0, |year| year.statement.bound())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn premiums_accumulate_after_the_charges_and_the_cost_of_cover() {
        let balance = example("savings_account").exact_reserves(PolicyState::InForce, Time::of_years(1)).net;
        near([balance], [(930.0 - 2.0 - 0.3 * 30.0 - 100.0 / HALF_YEAR) * 1.25]);
    }
}
