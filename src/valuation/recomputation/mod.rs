//! An account's year: its ledger's rows and its computed debits, from the opening balance to the closing one.

mod debits;

use self::debits::{DueDates, Run};
use super::account::Account;
use super::ledger::{AccountStatement, Clock, LedgerYear, Recorded, Sums, Transaction, Weights};
use super::policy::{BroughtForward, Policy};
use crate::basis::interest::Return;
use crate::calendar::Date;
use crate::kernel::Memo;
use crate::names::Named;
use crate::product::terms::Frequency;

/// The weights of runs of due dates, which accounts that are kept alike and have the same dates share.
#[derive(Default)]
pub struct KnownRuns {
    /// Before the period, only the count of the dates and their growth are needed, which take half the room.
    earlier: Memo<RunKey, (f64, f64), { 16 * VINTAGES }>,
    in_year: Memo<RunKey, Weights, { 2 * VINTAGES }>,
    /// By vintage and last day.
    openings: Memo<(u32, Date), OpeningWeights, VINTAGES>,
}

/// What 1 in an account's opening balance weighs, and earns until the closing one.
#[derive(Clone, Copy)]
struct OpeningWeights {
    weights: Weights,
    years: f64,
    technical_return: Return,
}

/// An account's vintage, last day and frequency, and the places of the run's first due date and of its end.
type RunKey = (u32, Date, Frequency, [u16; 2]);

/// There is room for so many, each with 16 earlier policy years.
const VINTAGES: usize = 4096;

/// One flow of a trace.
pub struct TracedFlow {
    pub date: Date,
    pub what: &'static str,
    /// With its sign.
    pub amount: f64,
    /// To the moment of the closing balance.
    pub days: i32,
    pub years: f64,
    pub growth: f64,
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
        self.keeping.period.opening.min(self.span.last_day)
    }

    #[inline(always)]
    fn due_dates(&self, policy: &Policy) -> DueDates {
        DueDates::of(policy, &self.span, self.keeping.period.opening)
    }

    /// What 1 in the balance of `date` grows to.
    fn growth_of_balance(&self, date: Date) -> f64 {
        self.span.closing_value / self.keeping.value_of_balance(self.span.issued, date).unwrap_or(f64::NAN)
    }

    /// The first date, other than a row's, for which the account's fund has no price.
    pub fn first_unpriced_date(&self, policy: &Policy) -> Option<Date> {
        let Clock::Units(prices) = &self.keeping.clock else { return None };
        let dues = self.due_dates(policy);
        let balances = [self.opening_day(), self.span.last_day].into_iter().chain(self.span.brought_forward);
        let dates = dues
            .debit_dates(dues.counted.clone(), self.keeping.charging)
            .chain(balances.map(|date| date.max(self.span.issued)));
        dates.filter(|&date| prices.on(date).is_none()).min()
    }

    /// What 1 on each of these dates weighs in all.
    #[inline(never)]
    fn weigh_all(&self, dates: impl Iterator<Item = Date>) -> Weights {
        let mut total = Weights::default();
        for date in dates {
            total +=
                self.keeping.weights(&self.span, date).unwrap_or(Weights { growth: f64::NAN, ..Weights::default() });
        }
        total
    }

    /// Its place among the known runs.
    fn room(&self, policy: &Policy) -> usize {
        self.vintage as usize + 1021 * usize::from(policy.terms.premiums.per_year())
    }

    /// Starts to fetch its known runs.
    #[inline]
    pub(super) fn prefetch(&self, policy: &Policy, known: &KnownRuns) {
        let years_run = (self.span.last_day.year() - self.span.issued.year()).max(0) as usize;
        known.earlier.prefetch(16 * self.room(policy), years_run + 1);
        known.in_year.prefetch(2 * self.room(policy), 2);
        known.openings.prefetch(self.vintage as usize, 1);
    }

    /// Its rows' sums with the computed debits and any balance brought forward; and the instalments billed, with their count.
    fn with_debits(&self, account: &Account, policy: &Policy, known: &mut KnownRuns) -> (Sums, f64, usize) {
        let (keeping, span, mut sums) = (&*self.keeping, self.span, self.sums);
        let (dues, mut billed, mut instalments) = (self.due_dates(policy), 0.0, 0);
        let room = self.room(policy);
        dues.for_each_run(
            account,
            keeping.charging,
            #[inline(always)]
            |Run { places, year, is_in_year, due }| {
                billed += due.instalment * places.len() as f64;
                instalments += if due.instalment > 0.0 { places.len() } else { 0 };
                let key =
                    (self.vintage, span.last_day, policy.terms.premiums, [places.start as u16, places.end as u16]);
                let weigh = || self.weigh_all(dues.debit_dates(places, keeping.charging));
                let weights = if is_in_year {
                    known.in_year.get(2 * room + year % 2, key, weigh)
                } else {
                    let brief = |weights: Weights| (weights.dates, weights.growth);
                    let &(dates, growth) = known.earlier.get(16 * room + year, key, || brief(weigh()));
                    &Weights { dates, growth, ..Weights::default() }
                };
                sums.add(keeping.flow(Transaction::Charge, weights).times(due.charges));
                sums.add(keeping.flow(Transaction::Cover, weights).times(due.cover));
            },
        );
        if let Some(BroughtForward { date, balance }) = policy.account.brought_forward {
            sums.earlier += balance * self.growth_of_balance(date);
        }
        (sums, billed, instalments)
    }

    /// `r = U(closing) / U(opening) − 1`, and `(1 + r)^(1/τ) − 1` a year.
    fn weigh_opening(&self) -> OpeningWeights {
        let (keeping, span) = (&*self.keeping, &self.span);
        let moment = keeping.moment_of_balance(span.issued, self.opening_day());
        let unit_value = keeping.clock.unit_value(span.issued, moment).unwrap_or(f64::NAN);
        let weights = keeping.weights_in_year(span, keeping.period.opening.max(span.issued), moment, unit_value);
        let years = keeping.years_to_close(span, moment);
        let yearly = if years > 0.0 { weights.growth.powf(1.0 / years) - 1.0 } else { 0.0 };
        OpeningWeights {
            weights,
            years,
            technical_return: Return { total: without_noise(weights.growth - 1.0), yearly },
        }
    }

    /// `balance(T) = Σ flow · U(T) / U(its date)`, over the flows up to `T`.
    pub(super) fn year(&self, account: &Account, policy: &Policy, known: &mut KnownRuns) -> LedgerYear {
        let keeping = &*self.keeping;
        let (sums, billed, instalments) = self.with_debits(account, policy, known);
        let &OpeningWeights { weights: of_opening, years, technical_return } =
            known.openings.get(self.vintage as usize, (self.vintage, self.span.last_day), || self.weigh_opening());
        let opening_balance = sums.earlier / of_opening.growth;
        let closing_balance = sums.earlier + sums.year.value;

        let flow = |kind: Transaction| kind.sign() * sums.year.amounts[kind as usize];
        let charged_on = |kind: Transaction| keeping.charge_on(kind) * flow(kind);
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
            arrears: (billed - sums.premiums_to_date).max(0.0),
        };
        let AccountStatement { premiums, deposits, withdrawals, adjustments, charges, cost_of_cover, .. } = statement;
        let flows = premiums + deposits + withdrawals + adjustments + charges + cost_of_cover;
        statement.interest = closing_balance - opening_balance - flows;

        let mean_payment = sums.premiums_to_date / f64::from(self.premium_rows);
        LedgerYear {
            statement,
            years,
            technical_return,
            mean_balance: opening_balance * of_opening.mean + sums.year.mean,
            excess_earned: (opening_balance + policy.opening.bonus as f64) * of_opening.excess + sums.year.excess,
            size_of_payments: (self.premium_rows > 0 && instalments > 0)
                .then(|| mean_payment * instalments as f64 / billed),
        }
    }

    /// Every flow in order of date: these `rows` of the ledger, and all that is computed.
    pub(super) fn flows(
        &self,
        account: &Account,
        policy: &Policy,
        rows: &[(Date, Transaction, f64)],
    ) -> Vec<TracedFlow> {
        let (keeping, span, mut flows) = (&*self.keeping, &self.span, Vec::new());
        let mut add = |date: Date, moment: Date, what, amount: f64| {
            let growth = span.closing_value / keeping.clock.unit_value(span.issued, moment).unwrap_or(f64::NAN);
            let days = keeping.moment_of_balance(span.issued, span.last_day).days() - moment.days();
            flows.extend((amount != 0.0).then(|| TracedFlow {
                date,
                what,
                amount,
                days,
                years: keeping.years_to_close(span, moment),
                growth,
            }));
        };
        if let Some(BroughtForward { date, balance }) = policy.account.brought_forward {
            add(date, keeping.moment_of_balance(span.issued, date), "brought forward", balance);
        }
        for &(date, kind, amount) in rows {
            add(date, date.max(span.issued), kind.name(), kind.sign() * amount);
            let share_charged = keeping.charge_on(kind) + keeping.listed_charge_on(kind, span, date);
            add(date, date.max(span.issued), "charge on it", -share_charged * amount);
        }
        let dues = self.due_dates(policy);
        dues.for_each_run(account, keeping.charging, |Run { places, due, .. }| {
            for date in dues.debit_dates(places, keeping.charging) {
                add(date, date, "computed charges", -due.charges);
                add(date, date, "computed cost of cover", -due.cover);
            }
        });
        flows.sort_by_key(|flow| flow.date);
        flows
    }
}
