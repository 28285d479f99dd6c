//! How an account is kept: which days count for it, and what a flow on each of them weighs.

use std::sync::Arc;

use super::clock::{Clock, Forces, Prices};
use super::sums::{Flow, SideSums, Sums, Transaction, Weights};
use super::{Earning, Weighing};
use crate::base::calendar::Date;
use crate::engine::basis::listed::{ChargeBase, ListedCharge, share_of_instalment};
use crate::engine::basis::loadings::{Charged, Payment};
use crate::engine::policy::Policy;
use crate::engine::policy::dates::ValuationDates;
use crate::engine::policy::opening::Hold;
use crate::engine::policy::status::Status;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::product::definition::{Charging, Conventions, Crediting};
use crate::engine::product::terms::Terms;

/// The period that is being closed.
#[derive(Clone, Copy, Debug)]
pub struct Period {
    /// The dates of the opening valuation and of this one.
    pub opening: Date,
    pub closing: Date,
    pub weighing: Weighing,
    /// The latest first.
    month_ends: [Option<Date>; 12],
    months: f64,
}

/// What many accounts have in common.
#[derive(Clone, Debug)]
pub struct CreditingBasis {
    /// It tells this one from the others of the run.
    pub number: u32,
    pub clock: Clock,
    pub charging: Charging,
    pub period: Period,
    /// The percentage charges that come off a premium row, and off a deposit.
    premium_charge: f64,
    deposit_charge: f64,
    /// The scale's listed charges, if any come off a premium row.
    listed: Vec<ListedCharge>,
}

/// The days around an account's exit that decide what becomes of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExitDays {
    /// The first on which it no longer runs, and no later than the day after the valuation.
    pub first: Date,
    /// The insured died on that day, so its rows count.
    pub is_death: bool,
    /// From this day on, a withdrawal is the payment of its maturity.
    pub paid_from: Option<Date>,
    /// It has lapsed, and before this day a withdrawal comes off what is held.
    pub held_until: Option<Date>,
}

impl ExitDays {
    pub fn of(policy: &Policy, period: Period) -> Self {
        let (after_period, has_lapsed) = (period.closing.next_day(), policy.status() == Status::Lapsed);
        let stands = policy.opening.hold == Hold::Stands;
        let held_until = if has_lapsed { after_period } else { policy.exit_date().min(after_period) };
        let first = policy.last_run_until().min(after_period);
        Self {
            first,
            is_death: policy.status() == Status::Dead && !stands && first < policy.maturity(),
            paid_from: policy.account.matures_early,
            held_until: (has_lapsed || stands).then_some(held_until),
        }
    }
}

/// The days whose flows count for one account.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub issued: Date,
    /// The date of a balance that is brought forward, which replaces everything up to it.
    pub brought_forward: Option<Date>,
    /// The valuation date, or the day before its exit.
    pub last_day: Date,
    pub exit: ExitDays,
    /// `U` for the balance of that day. `None` if the fund has no price then.
    pub closing_value: Option<f64>,
}

/// What a ledger's rows add up to for one account.
#[derive(Clone, Debug)]
pub struct Recorded {
    pub crediting: Arc<CreditingBasis>,
    pub span: Span,
    pub sums: Sums,
    pub side: SideSums,
    pub premium_rows: u32,
    pub has_cover_rows: bool,
}

impl Period {
    pub fn new(dates: ValuationDates, weighing: Weighing) -> Self {
        let mut month_ends = dates.month_ends().map(Date::previous_day);
        Self {
            opening: dates.opening_date(),
            closing: dates.date(),
            weighing,
            month_ends: std::array::from_fn(|_| month_ends.next()),
            months: dates.month_ends().count() as f64,
        }
    }
}

impl CreditingBasis {
    /// `prices` are those of its fund, if it has one.
    pub fn new(
        number: u32,
        catalogue: &Catalogue,
        terms: &Terms,
        conventions: Conventions,
        prices: Arc<Prices>,
        period: Period,
    ) -> Self {
        let (product, loadings) = (catalogue.product(terms.product), &catalogue.basis(terms.basis).loadings);
        let forces = || Forces::of(&catalogue.technical_interest(terms));
        let percentage = |payment| loadings.charges(Charged { payment, ..product.charged(terms) }).of_premium();
        Self {
            number,
            clock: match conventions.interest {
                Crediting::Months => Clock::Months(forces()),
                Crediting::Daily => Clock::Daily(forces()),
                Crediting::Units => Clock::Units(prices),
            },
            charging: conventions.charges,
            period: if product.participates() { period } else { Period { weighing: Weighing::Nothing, ..period } },
            premium_charge: if conventions.charges == Charging::Yearly { percentage(terms.payment()) } else { 0.0 },
            deposit_charge: if conventions.charges == Charging::Ledger { 0.0 } else { percentage(Payment::Single) },
            listed: Vec::from_iter(
                loadings
                    .listed
                    .iter()
                    .copied()
                    .filter(|charge| charge.base == ChargeBase::Premium && conventions.charges == Charging::Yearly),
            ),
        }
    }

    pub fn span(&self, issued: Date, exit: ExitDays, brought_forward: Option<Date>) -> Span {
        let last_day = exit.first.previous_day();
        Span { issued, brought_forward, last_day, exit, closing_value: self.value_of_balance(issued, last_day) }
    }

    /// The day from whose start the balance of `date` grows. Nothing grows before issue.
    pub fn moment_of_balance(&self, issued: Date, date: Date) -> Date {
        self.clock.calculated_on(date).max(issued)
    }

    /// `U` for the balance of `date`.
    pub fn value_of_balance(&self, issued: Date, date: Date) -> Option<f64> {
        self.clock.unit_value(issued, self.moment_of_balance(issued, date))
    }

    /// `U(close of to) / U(close of from)`. `None` for units, which earn no technical interest.
    pub fn growth_between(&self, issued: Date, from: Date, to: Date) -> Option<f64> {
        let value = |date| self.value_of_balance(issued, date).filter(|_| !self.is_in_units());
        Some(value(to)? / value(from)?)
    }

    /// What a withdrawal of 1 from held money would have grown to by the valuation.
    pub fn growth_of_payout(&self, issued: Date, date: Date) -> f64 {
        let closing = self.value_of_balance(issued, self.period.closing).filter(|_| !self.is_in_units());
        closing.zip(self.clock.unit_value(issued, date)).map_or(1.0, |(closing, then)| closing / then)
    }

    pub fn is_in_units(&self) -> bool {
        matches!(self.clock, Clock::Units(_))
    }

    /// `τ`: the years from the start of `date` to the moment of the closing balance.
    pub fn years_to_close(&self, span: &Span, date: Date) -> f64 {
        self.clock.years(span.issued, self.moment_of_balance(span.issued, span.last_day))
            - self.clock.years(span.issued, date)
    }

    /// The share of a row of this kind that is taken off it in charges.
    pub fn charge_on(&self, kind: Transaction) -> f64 {
        match kind {
            Transaction::Premium => self.premium_charge,
            Transaction::Deposit => self.deposit_charge,
            _ => 0.0,
        }
    }

    /// The share of a row that listed charges take besides. It goes by the policy year in which the row is dated.
    pub fn listed_charge_on(&self, kind: Transaction, span: &Span, date: Date) -> f64 {
        if kind != Transaction::Premium || self.listed.is_empty() {
            return 0.0;
        }
        share_of_instalment(&self.listed, span.issued.until(date.max(span.issued)).whole_years())
    }

    /// What a row of 1 credits the account with: its kind's sign, less any percentage charges on it.
    pub fn credited(&self, kind: Transaction) -> f64 {
        kind.sign() - self.charge_on(kind)
    }

    /// For an amount of 1.
    pub fn flow(&self, kind: Transaction, weights: &Weights) -> Flow {
        let credited = self.credited(kind);
        Flow {
            kind,
            is_in_year: weights.is_in_year,
            amount: weights.dates,
            value: credited * weights.growth,
            earning: weights.earning * credited,
        }
    }

    /// For a flow of `date`; one before issue counts from the issue date. `None` if the fund lacks a price.
    pub fn weights(&self, span: &Span, date: Date) -> Option<Weights> {
        if date > span.last_day && date >= span.issued {
            // It is dated on the day of death, and is added as it is.
            return Some(Weights {
                dates: 1.0,
                growth: 1.0,
                is_in_year: date > self.period.opening,
                ..Weights::default()
            });
        }
        let date = date.max(span.issued);
        let unit_value = self.clock.unit_value(span.issued, date)?;
        if date > self.period.opening {
            return self.weights_in_year(span, date, date, unit_value);
        }
        Some(Weights { dates: 1.0, growth: span.closing_value? / unit_value, ..Weights::default() })
    }

    /// For an amount that grows from the start of `moment`, when `U` was `unit_value`, and is in the balances from `date` on.
    pub fn weights_in_year(&self, span: &Span, date: Date, moment: Date, unit_value: f64) -> Option<Weights> {
        let growth = span.closing_value? / unit_value;
        let earning = match self.period.weighing {
            Weighing::Nothing => Earning::default(),
            Weighing::MonthEnds => Earning {
                mean: self.month_end_values(span, date) / unit_value / self.period.months,
                ..Earning::default()
            },
            Weighing::Days { earned, declared } => {
                Earning::by_days(earned, declared, self.years_to_close(span, moment), growth)
            }
        };
        Some(Weights { dates: 1.0, growth, is_in_year: true, earning })
    }

    /// `Σ U` over the period's month ends from `date` on.
    fn month_end_values(&self, span: &Span, date: Date) -> f64 {
        let month_ends = self.period.month_ends.iter().flatten().take_while(|&&month_end| month_end >= date);
        month_ends.filter_map(|&month_end| self.value_of_balance(span.issued, month_end)).sum()
    }
}
