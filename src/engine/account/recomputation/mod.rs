//! An account's year: its ledger's rows and its computed debits, from the opening balance to the closing one.

mod debits;

use self::debits::{DueDates, Stretch};
use super::Account;
use super::ledger::{AccountStatement, Clock, LedgerYear, Recorded, Span, Sums, Transaction, Weights};
use crate::base::calendar::Date;
use crate::base::message::{Message, say};
use crate::engine::basis::interest::Return;
use crate::engine::policy::{BroughtForward, Policy};

/// What an account's computed debits and its opening balance weigh. It does not depend on any amount.
pub struct Schedule {
    /// Each with what 1 on each of its debit dates weighs in all.
    stretches: Vec<(Stretch, Weights)>,
    /// What 1 in the opening balance weighs, and earns until the closing one.
    opening: Weights,
    years: f64,
    technical_return: Return,
    /// What 1 in a balance that is brought forward grows to.
    growth_of_brought_forward: f64,
}

/// All that a [`Schedule`] depends on.
#[derive(PartialEq, Eq, Hash)]
pub struct ScheduleKey {
    basis: u32,
    due_dates: DueDates,
    brought_forward: Option<Date>,
    last_day: Date,
}

/// The instalments that have been billed to date.
#[derive(Default)]
struct Billed {
    amount: f64,
    count: usize,
    /// The largest year's instalments.
    largest_year: f64,
}

/// One flow of a trace.
pub struct TracedFlow {
    pub date: Date,
    /// The day from whose start it grows.
    pub moment: Date,
    pub what: Message,
    /// With its sign.
    pub amount: f64,
    /// To the moment of the closing balance.
    pub days: i32,
    pub years: f64,
    pub growth: f64,
}

/// A row of a trace that is no part of the balance.
pub struct SideRow {
    pub date: Date,
    pub kind: Transaction,
    pub amount: f64,
    /// That of posted profit, to the closing balance.
    pub growth: Option<f64>,
}

/// A whole year at 10% must return exactly that. A bonus can then fall on half a rial, and `exp`, whose last bit differs
/// between systems, would decide which way it is rounded.
fn without_noise(rate: f64) -> f64 {
    const NOISE: f64 = 1e-14;
    let round = (rate * 1e6).round() / 1e6;
    if (rate - round).abs() < NOISE { round } else { rate }
}

impl Recorded {
    /// The day whose balance opens the year. An account that ended earlier has no year, and opens as it closes.
    fn opening_day(&self) -> Date {
        self.crediting.period.opening.min(self.span.last_day)
    }

    fn due_dates(&self, policy: &Policy) -> DueDates {
        DueDates::of(policy, &self.span, self.crediting.period.opening)
    }

    /// Visits each instalment that has been billed: the months from issue to its due date, and its amount.
    pub fn for_each_instalment(&self, policy: &Policy, mut visit: impl FnMut(usize, f64)) {
        let (dues, mut instalments) = (self.due_dates(policy), policy.instalments_by_year().enumerate().peekable());
        for Stretch { months, year, .. } in dues.stretches().take_while(|stretch| stretch.is_billed) {
            while instalments.next_if(|&(earlier, _)| earlier < year).is_some() {}
            let instalment = instalments.peek().map_or(0.0, |&(_, instalment)| instalment);
            months.for_each(|month| visit(month, instalment));
        }
    }

    /// The posted profit as it stood at the opening: `Σ row · U(T) / U(close of its date)`, divided by `1 + r`.
    pub fn posted_bonus(&self) -> Option<f64> {
        let growth = self.crediting.growth_between(self.span.issued, self.opening_day(), self.span.last_day)?;
        Some(self.side.posted_profit? / growth)
    }

    /// The first date, other than a row's, for which the account's fund has no price.
    pub fn first_unpriced_date(&self, policy: &Policy) -> Option<Date> {
        let Clock::Units(prices) = &self.crediting.clock else { return None };
        let dues = self.due_dates(policy);
        let balances = [self.opening_day(), self.span.last_day].into_iter().chain(self.span.brought_forward);
        let dates = dues
            .stretches()
            .flat_map(|stretch| dues.debit_dates(&stretch, self.crediting.charging))
            .chain(balances.map(|date| date.max(self.span.issued)));
        dates.filter(|&date| prices.on(date).is_none()).min()
    }

    pub fn schedule_key(&self, policy: &Policy) -> ScheduleKey {
        let Span { brought_forward, last_day, .. } = self.span;
        ScheduleKey { basis: self.crediting.number, due_dates: self.due_dates(policy), brought_forward, last_day }
    }

    /// The opening balance earns `r = U(closing) / U(opening) − 1`, which is `(1 + r)^(1/τ) − 1` a year.
    ///
    /// `None` if the account has an [unpriced date](Self::first_unpriced_date).
    pub fn schedule(&self, policy: &Policy) -> Option<Schedule> {
        let (crediting, span, dues) = (&*self.crediting, &self.span, self.due_dates(policy));
        let mut stretches = Vec::new();
        for stretch in dues.stretches() {
            let mut weights = Weights::default();
            for date in dues.debit_dates(&stretch, crediting.charging) {
                weights += crediting.weights(span, date)?;
            }
            stretches.push((stretch, weights));
        }
        let moment = crediting.moment_of_balance(span.issued, self.opening_day());
        let unit_value = crediting.clock.unit_value(span.issued, moment)?;
        let opening = crediting.weights_in_year(span, crediting.period.opening.max(span.issued), moment, unit_value)?;
        let years = crediting.years_to_close(span, moment);
        let yearly = if years > 0.0 { opening.growth.powf(1.0 / years) - 1.0 } else { 0.0 };
        let growth_of_brought_forward = match span.brought_forward {
            Some(date) => span.closing_value? / crediting.value_of_balance(span.issued, date)?,
            None => 0.0,
        };
        Some(Schedule {
            stretches,
            opening,
            years,
            technical_return: Return { total: without_noise(opening.growth - 1.0), yearly },
            growth_of_brought_forward,
        })
    }

    /// Its rows' sums, with the computed debits and any balance brought forward.
    fn with_debits(&self, schedule: &Schedule, account: &Account, policy: &Policy) -> (Sums, Billed) {
        let (crediting, mut sums, mut billed) = (&*self.crediting, self.sums, Billed::default());
        for (stretch, weights) in &schedule.stretches {
            let due = account.due_in(stretch, crediting.charging);
            if due.instalment > 0.0 {
                billed.amount += due.instalment * stretch.months.len() as f64;
                billed.count += stretch.months.len();
                billed.largest_year = billed.largest_year.max(account.years[stretch.year].premium);
            }
            sums.add(crediting.flow(Transaction::Charge, weights).times(due.charges));
            sums.add(crediting.flow(Transaction::Cover, weights).times(due.cover));
        }
        if let Some(BroughtForward { balance, .. }) = policy.account.brought_forward {
            sums.earlier += balance * schedule.growth_of_brought_forward;
        }
        (sums, billed)
    }

    /// `balance(T) = Σ flow · U(T) / U(its date)`, over the flows up to `T`.
    pub fn year(&self, schedule: &Schedule, account: &Account, policy: &Policy) -> LedgerYear {
        let crediting = &*self.crediting;
        let (sums, billed) = self.with_debits(schedule, account, policy);
        let Schedule { opening: of_opening, years, technical_return, .. } = *schedule;
        let opening_balance = sums.earlier / of_opening.growth;
        let closing_balance = sums.earlier + sums.year.value;

        let flow = |kind: Transaction| kind.sign() * sums.year.amounts[kind as usize];
        let charged_on = |kind: Transaction| crediting.charge_on(kind) * flow(kind);
        let mut statement = AccountStatement {
            opening_balance,
            premiums: flow(Transaction::Premium),
            deposits: flow(Transaction::Deposit),
            withdrawals: flow(Transaction::Withdrawal),
            adjustments: flow(Transaction::Adjustment),
            charges: flow(Transaction::Charge) - charged_on(Transaction::Premium) - charged_on(Transaction::Deposit),
            cost_of_cover: flow(Transaction::Cover),
            interest: 0.0,
            closing_balance,
            arrears: (billed.amount - sums.premiums_to_date).max(0.0),
        };
        let AccountStatement { premiums, deposits, withdrawals, adjustments, charges, cost_of_cover, .. } = statement;
        let flows = premiums + deposits + withdrawals + adjustments + charges + cost_of_cover;
        statement.interest = closing_balance - opening_balance - flows;

        let mean_payment = sums.premiums_to_date / f64::from(self.premium_rows);
        let paid_ahead = sums.premiums_to_date - billed.amount;
        let years_premiums = billed.largest_year.max(account.years[0].premium);
        // What was outstanding at the opening is lent for the whole period.
        let lent = self.side.lent.map(|(outstanding, since)| of_opening.earning * outstanding.max(0.0) + since);
        LedgerYear {
            statement,
            overpaid: Some(paid_ahead).filter(|ahead| ahead.round() > years_premiums.round()),
            years,
            technical_return,
            earning: of_opening.earning * opening_balance + sums.year.earning,
            of_opening: of_opening.earning,
            lent,
            size_of_payments: (self.premium_rows > 0 && billed.count > 0)
                .then(|| mean_payment * billed.count as f64 / billed.amount),
        }
    }

    /// Of a row that is used.
    fn is_in_balance(&self, date: Date, kind: Transaction) -> bool {
        let buys_units = kind == Transaction::Profit && self.crediting.is_in_units();
        let is_after_lapse = self.span.exit.held_until.is_some() && date > self.span.last_day;
        ((kind as usize) < Transaction::LINES || buys_units) && !is_after_lapse
    }

    /// The other used `rows`, in order of date.
    pub fn side_rows(&self, rows: &[(Date, Transaction, f64)]) -> Vec<SideRow> {
        let Span { issued, last_day, .. } = self.span;
        let with_growth = |&(date, kind, amount): &(Date, Transaction, f64)| {
            let growth = self
                .crediting
                .growth_between(issued, date.min(last_day), last_day)
                .filter(|_| kind == Transaction::Profit);
            SideRow { date, kind, amount, growth }
        };
        let mut side =
            Vec::from_iter(rows.iter().filter(|&&(date, kind, _)| !self.is_in_balance(date, kind)).map(with_growth));
        side.sort_by_key(|row| row.date);
        side
    }

    /// Every flow in order of date: these `rows` of the ledger, and all that is computed.
    pub fn flows(&self, account: &Account, policy: &Policy, rows: &[(Date, Transaction, f64)]) -> Vec<TracedFlow> {
        let (crediting, span, mut flows) = (&*self.crediting, &self.span, Vec::new());
        let mut add = |date: Date, moment: Date, what, amount: f64| {
            // A row of the day of death is added as it is.
            let is_after_close = date > span.last_day && date >= span.issued;
            let moment = if is_after_close { crediting.moment_of_balance(span.issued, span.last_day) } else { moment };
            let Some((closing, then)) = span.closing_value.zip(crediting.clock.unit_value(span.issued, moment)) else {
                return;
            };
            let days = crediting.moment_of_balance(span.issued, span.last_day).days() - moment.days();
            flows.extend((amount != 0.0).then(|| TracedFlow {
                date,
                moment,
                what,
                amount,
                days,
                years: crediting.years_to_close(span, moment),
                growth: closing / then,
            }));
        };
        if let Some(BroughtForward { date, balance }) = policy.account.brought_forward {
            add(date, crediting.moment_of_balance(span.issued, date), say!("brought forward", "مانده منقول"), balance);
        }
        for &(date, kind, amount) in rows.iter().filter(|&&(date, kind, _)| self.is_in_balance(date, kind)) {
            add(date, date.max(span.issued), kind.in_statement(), kind.sign() * amount);
            let share_charged = crediting.charge_on(kind) + crediting.listed_charge_on(kind, span, date);
            add(date, date.max(span.issued), say!("charge on it", "هزینه آن"), -share_charged * amount);
        }
        let dues = self.due_dates(policy);
        for stretch in dues.stretches() {
            let due = account.due_in(&stretch, crediting.charging);
            for date in dues.debit_dates(&stretch, crediting.charging) {
                add(date, date, say!("computed charges", "هزینه‌های محاسبه‌شده"), -due.charges);
                add(date, date, say!("computed cost of cover", "هزینه پوشش محاسبه‌شده"), -due.cover);
            }
        }
        flows.sort_by_key(|flow| flow.date);
        flows
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::account::ledger::{CreditingBasis, ExitDays, Period, Weighing};
    use crate::engine::example::*;

    #[test]
    fn a_balance_is_its_rows_and_its_computed_debits_each_grown() {
        // Instalments fall due 544 and 179 days before the close. Only the second is paid, and the fund returns 44%.
        let priced = example("daily_account");
        let (policy, period) =
            (priced.policy, Period::new(priced.dates, Weighing::Days { earned: 1.44f64.ln(), declared: None }));
        let conventions = priced.product.conventions().unwrap();
        let crediting =
            CreditingBasis::new(0, priced.catalogue, &policy.terms, conventions, Default::default(), period);
        let (span, mut sums) = (crediting.span(policy.issued, ExitDays::of(policy, period), None), Sums::default());
        let weights = crediting.weights(&span, date(1403, 7, 1)).unwrap();
        let [first, second] = [544.0, 179.0].map(|days| 1.25f64.powf(days / 365.0));
        near([weights.growth, weights.earning.excess], [second, 1.44f64.powf(179.0 / 365.0) - second]);
        sums.add(crediting.flow(Transaction::Premium, &weights).times(1000.0));
        let recorded = Recorded {
            crediting: crediting.into(),
            span,
            sums,
            side: Default::default(),
            premium_rows: 1,
            has_cover_rows: false,
        };
        let with_ledger = example_with("daily_account", |policy| policy.account.ledger = Some(recorded.into()));
        let (statement, debit) = (with_ledger.ledger().unwrap().statement, 72.0 + 100.0 / HALF_YEAR);
        near(
            [statement.closing_balance, statement.arrears],
            [(994.75 - debit) * second - (9.0 + debit) * first, 1000.0],
        );
    }
}
