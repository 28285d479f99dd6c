//! An account: premiums less charges and the cost of cover, accumulated at technical interest.

mod years;

use std::sync::Arc;

pub use self::years::Year;
use self::years::{RUN_OUT, if_open, lay_out};
use super::contract::{Contract, Flows, Outlook, Payments, Reserves, Standing};
use super::ledger::LedgerYear;
use super::policy::{Policy, Times};
use super::pricing::InitialCommission;
use super::shape::Shape;
use super::status::Status;
use crate::basis::timing::{Point, Timing};
use crate::basis::year_rate::YearRate;
use crate::calendar::Time;
use crate::kernel;

/// The insurer's own balance at some time, which replaces the model's from then on.
#[derive(Clone, Copy)]
struct StatedBalance {
    time: Time,
    balance: f64,
}

#[derive(Clone)]
pub struct Account {
    pub shape: Arc<Shape>,
    /// `K`.
    pub capital: f64,
    /// `C`.
    pub commission: f64,
    pub instalments: Timing,
    premiums_stopped: Option<Time>,
    stated: Option<StatedBalance>,
    pub years: Vec<Year>,
    /// If a ledger gives its past.
    pub ledger: Option<LedgerYear>,
}

/// From the start of any policy year with this rate to some point of it.
#[derive(Clone, Copy)]
struct Stretch<'a> {
    rate: &'a YearRate,
    end: Point,
    /// The value at the year's start of its instalments, for premiums of 1 a year.
    instalments: f64,
    growth: f64,
    breaks: Breaks,
}

/// The policy years, counted from 1, in which a balance is stated and the premiums stop. Every other is all paid or all unpaid.
#[derive(Clone, Copy)]
struct Breaks {
    stated_in: usize,
    stopped_in: usize,
}

impl Breaks {
    const NEVER: usize = usize::MAX;

    #[inline(always)]
    fn are_in(self, year: usize) -> bool {
        self.stated_in == year + 1 || self.stopped_in == year + 1
    }

    /// For a year without a break.
    #[inline(always)]
    fn is_paid(self, year: usize) -> bool {
        year < self.stopped_in
    }
}

/// `(1 + i)^end`, which over a whole year is exactly `1 + i`.
#[inline(always)]
fn growth_until(rate: &YearRate, end: Point) -> f64 {
    if end.is_end() { 1.0 + rate.rate } else { rate.growth_to(end) }
}

/// Where a period leaves the account.
struct Rolled {
    balance: f64,
    flows: Flows,
}

impl Account {
    /// `recompute` gives its past from a ledger, if it has one, once its premiums, charges and cover are laid out.
    #[inline]
    pub fn new(
        shape: Arc<Shape>,
        policy: &Policy,
        times: &Times,
        recompute: impl FnOnce(&Self) -> Option<LedgerYear>,
    ) -> Self {
        let capital = policy.amounts.death;
        let frequency = policy.terms.premiums;
        let first_premium = policy.premium.unwrap_or(0.0) * f64::from(frequency.per_year());
        let commission = InitialCommission::new(shape.commission, capital).payable_on(first_premium);

        let years = lay_out(&shape, policy, first_premium, commission);
        let premiums_stopped = match policy.status_before_end() {
            Some(_) => Some(times.opening),
            None => times.change.filter(|_| policy.status() == Status::PaidUp),
        };
        let instalments = frequency.in_advance();
        let mut account =
            Self { shape, capital, commission, instalments, premiums_stopped, stated: None, years, ledger: None };
        account.ledger = recompute(&account);
        let from_ledger = account.ledger.map(|year| year.statement.closing_balance.max(0.0));
        let is_open = times.now > Time::ZERO && !policy.status().has_ended();
        let booked = policy.account.stated_value.or(from_ledger).filter(|_| is_open);
        account.stated = booked.map(|balance| StatedBalance { time: times.now, balance });
        account.accumulate(if from_ledger.is_some() { times.now.running_year() } else { 0 });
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
    #[inline(always)]
    pub fn balances_by_month(&self, year: usize) -> Option<[f64; 13]> {
        let (rate, opening) = (self.shape.legs.interest.in_year(year), self.opening(year));
        let breaks = self.breaks();
        if breaks.are_in(year) {
            let balance = |month| {
                if month == 0 {
                    opening
                } else {
                    self.balance_in(year, opening, rate, Point::of(Time::of_months(month), 0))
                }
            };
            balance(12)?;
            return Some(kernel::each(|month| balance(month as i32).unwrap_or(0.0)));
        }
        // The year is all paid or all unpaid, so [`Self::roll`] has a simpler form.
        let (credited, charges) = self.years[year].credits_and_charges(breaks.is_paid(year));
        let to_come = |month| credited * rate.rest_of_year(self.instalments, Point::at_month(month)).if_none_die;
        let at_year_start = opening? + to_come(0) - charges - self.years[year].cost_of_cover;
        let mut balances = kernel::each(|month| (at_year_start - to_come(month)) * rate.growth_by_month()[month]);
        balances[0] = opening?;
        Some(balances)
    }

    /// Finds the closing balance of each year from `first` on. An account that is negative at a year end is 0 from then on.
    ///
    /// The model has no say in any earlier years, in which the account counts as open.
    fn accumulate(&mut self, first: usize) {
        let mut balance = 0.0;
        self.years.iter_mut().take(first).for_each(|year| year.closing = balance);
        for (years, rate) in self.shape.legs.interest.spans(first..self.years.len()) {
            let whole_year = self.stretch(rate, Point::END);
            for year in years {
                balance = self.balance_after(whole_year, year, &self.years[year], balance);
                if balance < 0.0 {
                    std::hint::cold_path();
                    balance = RUN_OUT;
                }
                self.years[year].closing = balance;
            }
        }
    }

    #[inline(always)]
    fn breaks(&self) -> Breaks {
        Breaks {
            stated_in: self.stated.map_or(Breaks::NEVER, |stated| stated.time.years_begun()),
            stopped_in: self.premiums_stopped.map_or(Breaks::NEVER, Time::years_begun),
        }
    }

    #[inline(always)]
    fn stretch<'a>(&self, rate: &'a YearRate, end: Point) -> Stretch<'a> {
        let to_come = |point| rate.rest_of_year(self.instalments, point).if_none_die;
        Stretch {
            rate,
            end,
            instalments: to_come(Point::START) - to_come(end),
            growth: growth_until(rate, end),
            breaks: self.breaks(),
        }
    }

    /// [`Self::balance_in`], which in an unbroken year has a simpler form. Either balance may be [`RUN_OUT`].
    #[inline(always)]
    fn balance_after(&self, stretch: Stretch, year: usize, amounts: &Year, opening: f64) -> f64 {
        if stretch.breaks.are_in(year) {
            std::hint::cold_path();
            return self.balance_in(year, if_open(opening), stretch.rate, stretch.end).unwrap_or(RUN_OUT);
        }
        let (credited, charges) = amounts.credits_and_charges(stretch.breaks.is_paid(year));
        (opening + (credited * stretch.instalments - charges - amounts.cost_of_cover)) * stretch.growth
    }

    /// The balance at `end`, from the one at the earlier `start` of the same year:
    /// `(balance / (1 + i)^start + value of the premiums credited − charges − riders − cost of cover) · (1 + i)^end`.
    #[inline(always)]
    fn roll(&self, balance: f64, year: usize, rate: &YearRate, start: Point, end: Point) -> Rolled {
        let Year { premium, premium_charge, charges, lasting_charges, riders, cost_of_cover, .. } = self.years[year];
        let paid_until = self.paid_until(year, start, end);
        // The period's instalments are those to come at its start, less those to come when payment ends.
        let before = rate.rest_of_year(self.instalments, start);
        let after = rate.rest_of_year(self.instalments, paid_until);
        let credited_a_year = premium * (1.0 - premium_charge);
        let value_credited = credited_a_year * (before.if_none_die - after.if_none_die);
        let charges = if start.is_start() && !paid_until.is_start() { charges } else { 0.0 };
        let charges = if start.is_start() { charges + lasting_charges + riders } else { charges };
        let cover = if start.is_start() { cost_of_cover } else { 0.0 };

        let at_year_start = if start.is_start() { balance } else { balance / rate.growth_to(start) };
        let growth = growth_until(rate, end);
        let closing = (at_year_start + (value_credited - charges - cover)) * growth;

        let premiums = credited_a_year * (before.share_to_pay - after.share_to_pay) - charges;
        let interest = closing - (balance + premiums - cover);
        Rolled { balance: closing, flows: Flows { premiums, cover: -cover, interest, ..Flows::default() } }
    }

    /// The point from `start` to `end` up to which premiums are paid.
    fn paid_until(&self, year: usize, start: Point, end: Point) -> Point {
        match self.premiums_stopped.map(|stopped| Point::of(stopped, year)) {
            Some(stopped) if stopped.share < start.share => start,
            Some(stopped) if stopped.share < end.share => stopped,
            _ => end,
        }
    }

    /// It may be [`RUN_OUT`].
    #[inline(always)]
    fn balance_before(&self, year: usize) -> f64 {
        match year.checked_sub(1) {
            None => 0.0,
            Some(year_before) => self.years.get(year_before).map_or(RUN_OUT, |before| before.closing),
        }
    }

    fn opening(&self, year: usize) -> Option<f64> {
        if_open(self.balance_before(year))
    }

    /// The balance at a point of `year`: rolled on from the stated one if that is earlier in the year, else from `opening`.
    fn balance_in(&self, year: usize, opening: Option<f64>, rate: &YearRate, point: Point) -> Option<f64> {
        if let Some(stated) = self.stated.filter(|stated| stated.time.years_begun() == year + 1) {
            let stated_at = Point::of(stated.time, year);
            if stated_at.share == point.share {
                return Some(stated.balance);
            } else if stated_at.share < point.share {
                return Some(self.roll(stated.balance, year, rate, stated_at, point).balance);
            }
        }
        Some(self.roll(opening?, year, rate, Point::START, point).balance)
    }

    /// `None` once the account has run out or matured.
    #[inline(always)]
    fn balance(&self, time: Time) -> Option<f64> {
        if time.is_year_end() { self.opening(time.whole_years()) } else { self.balance_within_year(time) }
    }

    fn balance_within_year(&self, time: Time) -> Option<f64> {
        let year = Some(time.whole_years()).filter(|&year| year < self.years.len())?;
        self.balance_in(year, self.opening(year), self.shape.legs.interest.in_year(year), Point::of(time, year))
    }

    /// The policy year, counted from 1, at whose end the account runs out.
    pub fn runs_out_in(&self) -> Option<usize> {
        // A stated balance can open it again, so it is the last running out that counts.
        let years_open = self.years.iter().rposition(|year| if_open(year.closing).is_some()).map_or(0, |last| last + 1);
        (years_open < self.years.len()).then_some(years_open + 1)
    }

    /// What a death in `year` pays on top of the account.
    pub fn cover(&self, year: usize) -> f64 {
        let amounts = &self.years[year];
        if amounts.has_run_out(self.balance_before(year)) { 0.0 } else { amounts.cover }
    }

    /// How many premiums are paid in `year`, or 1 if none is.
    pub fn payment_dates(&self, standing: Standing, year: usize) -> u8 {
        let is_paying = standing == Standing::InForce && self.gross_premium(year) > 0.0;
        self.instalments.per_year().filter(|_| is_paying).unwrap_or(1)
    }

    /// At `point` of any policy year that has this rate.
    #[inline(always)]
    pub fn outlook(&self, standing: Standing, rate: &YearRate, point: Point) -> impl Fn(usize) -> Outlook {
        let stretch = self.stretch(rate, point);
        #[inline(always)]
        move |year| {
            let (amounts, opening) = (&self.years[year], self.balance_before(year));
            let balance = if_open(self.balance_after(stretch, year, amounts, opening));
            let is_paying = standing == Standing::InForce && balance.is_some();
            Outlook {
                premium: if is_paying { amounts.premium } else { 0.0 },
                death_benefit: if standing.is_covered() { amounts.death_benefit(opening) } else { 0.0 },
                reserve: balance.unwrap_or(0.0),
            }
        }
    }
}

impl Contract for Account {
    fn gross_premium(&self, year: usize) -> f64 {
        self.years.get(year).map_or(0.0, |year| year.premium)
    }

    /// Death pays the cover and the account; maturity pays the account.
    #[inline(always)]
    fn payments(&self, standing: Standing, year: usize) -> Payments {
        if !standing.is_covered() {
            return Payments::default();
        }
        let (amounts, is_last_year) = (&self.years[year], year + 1 == self.years.len());
        Payments {
            death: amounts.death_benefit(self.balance_before(year)),
            survival: if is_last_year { amounts.closing_balance() } else { 0.0 },
        }
    }

    #[inline]
    fn reserves(&self, standing: Standing, time: Time) -> Reserves {
        Reserves::accumulated(if standing.is_covered() { self.balance(time).unwrap_or(0.0) } else { 0.0 })
    }

    fn flows(&self, standing: Standing, from: Time, to: Time) -> Flows {
        let Some(opening) = self.balance(from).filter(|_| standing.is_covered()) else { return Flows::default() };
        let year = from.whole_years();
        let rate = self.shape.legs.interest.in_year(year);
        let Rolled { balance, flows } = self.roll(opening, year, rate, Point::of(from, year), Point::of(to, year));
        let overdraft = -balance.min(0.0);
        Flows { floor: if to.is_year_end() { overdraft } else { 0.0 }, ..flows }
    }

    fn largest_figure(&self) -> f64 {
        let size = |year: &Year| {
            year.closing_balance() + year.premium + year.cover + year.charges + year.lasting_charges + year.riders
        };
        kernel::largest_magnitude(self.years.iter().map(size)) + self.ledger.map_or(0.0, |year| year.statement.bound())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::valuation::tests::{for_every_product, with_any_status};
    use crate::valuation::valued::Kind;

    #[test]
    fn the_simpler_form_gives_the_same_balance_to_the_last_bit() {
        for_every_product(with_any_status, |valued| {
            let Kind::Account(modelled) = &valued.kind else { return };
            let now = valued.times.now.max(Time::of_months(1));
            for account in [modelled, &modelled.rolled_on_from(now, 3e8)] {
                for (year, end) in
                    (0..account.years.len()).zip([Point::END, Point::of(now, now.running_year())].repeat(99))
                {
                    let (rate, opening) = (valued.rate(year), account.balance_before(year));
                    let simple = account.balance_after(account.stretch(rate, end), year, &account.years[year], opening);
                    assert_eq!(if_open(simple), account.balance_in(year, if_open(opening), rate, end));
                }
            }
        });
    }
}
