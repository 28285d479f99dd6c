//! A reserve as a plain list of dated amounts, which a spreadsheet can discount for itself.
//!
//! `value at t = Σ amount · chance · U(t) / U(its time)`, where `U` is what 1 grows to from issue. The engine itself goes by
//! recursions and sums, so the two agreeing is a check on both.

mod accumulated;
mod prospective;

use crate::base::calendar::{Date, Time};
use crate::base::message::Message;
use crate::engine::account::ledger::{Clock, Transaction};
use crate::engine::basis::timing::Point;
use crate::engine::priced::{Kind, PricedPolicy};

/// A time in a policy's life.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instant {
    /// The whole years gone by.
    pub year: usize,
    /// The years since that anniversary.
    pub part: f64,
}

impl Instant {
    pub fn of(time: Time) -> Self {
        let time = time.max(Time::ZERO);
        Self { year: time.whole_years(), part: Point::of(time, time.whole_years()).share }
    }
}

/// What must happen for an amount to be paid.
#[derive(Clone, Copy, Debug)]
pub enum Chance {
    Certain,
    /// The insured lives to then.
    Alive(Instant),
    /// The insured dies between then and a later part of the same year.
    Dies {
        from: Instant,
        until: f64,
    },
}

/// Signed as it affects the reserve.
pub struct Amount {
    pub what: Message,
    pub date: Option<Date>,
    pub amount: f64,
    pub time: Instant,
    pub chance: Chance,
    /// The value of one of its fund's first units then. With it, `U` is that value.
    pub price: Option<f64>,
}

impl Amount {
    fn certain(what: Message, amount: f64, time: Instant) -> Self {
        Self { what, date: None, amount, time, chance: Chance::Certain, price: None }
    }
}

/// The reserve at one time. A booked reserve that is interpolated has two.
pub struct Valuation {
    pub weight: f64,
    pub time: Instant,
    pub price: Option<f64>,
    pub amounts: Vec<Amount>,
}

pub struct PolicyYear {
    /// In years from issue, by the policy's own clock.
    pub starts: f64,
    pub rate: f64,
    pub death_rate: f64,
}

impl PricedPolicy<'_> {
    fn clock(&self) -> Option<&Clock> {
        self.ledger().and(self.policy.account.ledger.as_ref()).map(|recorded| &recorded.crediting.clock)
    }

    fn start_of_year(&self, year: usize) -> f64 {
        let issued = self.policy.issued;
        self.clock().map_or(year as f64, |clock| clock.years(issued, issued.add_months(12 * year as i32)))
    }

    /// Each of them up to the last payment, and that of the valuation if it is later.
    pub fn policy_years(&self) -> Vec<PolicyYear> {
        let death_rates = &self.unit().rates.death_rates;
        let year = |year: usize| PolicyYear {
            starts: self.start_of_year(year),
            rate: self.rate(year).rate,
            death_rate: death_rates.get(year).copied().unwrap_or(0.0),
        };
        (0..=death_rates.len().max(self.times.now.years_begun()) + 1).map(year).collect()
    }

    /// The start of `date`, by the policy's own clock. Nothing is before issue.
    pub fn instant_at(&self, date: Date) -> Instant {
        let (issued, date) = (self.policy.issued, date.max(self.policy.issued));
        let by_months = Instant::of(issued.until(date));
        let by_clock = |clock: &Clock| clock.years(issued, date) - self.start_of_year(by_months.year);
        Instant { part: self.clock().map_or(by_months.part, by_clock), ..by_months }
    }

    /// The moment of its balance at the close of `date`.
    pub fn instant_of_balance(&self, date: Date) -> Instant {
        self.instant_at(self.clock().map_or(date.next_day(), |clock| clock.calculated_on(date)))
    }

    /// What its booked reserve is made of, before the floor of 0. `rows` are those of its ledger.
    pub fn valuations(&self, rows: &[(Date, Transaction, f64)]) -> Vec<Valuation> {
        if !self.position().running {
            return Vec::new();
        } else if self.policy.account.is_real() {
            return vec![self.real_balance(rows)];
        }
        let now = self.times.now;
        let times = match (&self.kind, self.interpolated().map(|interpolated| interpolated.dates)) {
            _ if self.has_outlived_table() => return vec![self.outlived_table()],
            (Kind::Scheme(_), _) => {
                let Instant { year, part } = Instant::of(now);
                vec![(1.0 - part, Time::of_years(year)), (part, Time::of_years(year + 1))]
            }
            (_, Some(dates)) => vec![(1.0 - dates.elapsed, dates.last.just_after()), (dates.elapsed, dates.next)],
            (_, None) => vec![(1.0, now)],
        };
        let valuation = |(weight, time): (f64, Time)| {
            let amounts = match &self.kind {
                Kind::Prospective(contract) => self.future_payments(contract, time),
                Kind::Scheme(scheme) => self.capital_on_death(scheme, time),
                Kind::Account(account) => account.modelled_flows(time),
            };
            Valuation { weight, time: Instant::of(time), price: None, amounts }
        };
        times.into_iter().filter(|&(weight, _)| weight > 0.0).map(valuation).collect()
    }
}
