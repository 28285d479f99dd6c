//! The mistakes in a ledger as a whole, which would move every balance.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::base::calendar::Date;
use crate::base::exact_sum::ExactSum;
use crate::base::message::{Message, say};
use crate::base::money::{Total, grouped};
use crate::base::names::Named;
use crate::engine::account::ledger::Transaction;
use crate::engine::product::rules::Controls;
use crate::input::words::Word;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct LedgerWarning {
    /// The rials at stake.
    pub amount: Total,
    /// What was found, and the remedy.
    pub message: Message,
}

/// One file's used rows of one month.
#[derive(Clone, Copy, Default)]
pub struct Month {
    /// These two are by kind.
    pub rows: [u64; Transaction::USED],
    pub amounts: [ExactSum; Transaction::USED],
    /// The same only if their ids and dates are.
    pub checksum: u64,
}

/// By the file's index, and the month's first day.
pub type Months = BTreeMap<(usize, Date), Month>;

impl Month {
    pub fn merge(&mut self, other: Self) {
        self.rows.iter_mut().zip(other.rows).for_each(|(rows, more)| *rows += more);
        self.amounts.iter_mut().zip(other.amounts).for_each(|(amount, more)| *amount += more);
        self.checksum = self.checksum.wrapping_add(other.checksum);
    }

    pub fn sum<'a>(months: impl Iterator<Item = &'a Self>) -> Self {
        let mut sum = Self::default();
        months.for_each(|&month| sum.merge(month));
        sum
    }

    pub fn total(&self) -> ExactSum {
        let mut total = ExactSum::default();
        self.amounts.iter().for_each(|&amount| total += amount);
        total
    }

    fn premium_rows(&self) -> u64 {
        self.rows[Transaction::Premium as usize]
    }

    fn premiums(&self) -> f64 {
        self.amounts[Transaction::Premium as usize].to_float()
    }
}

fn month_name(month: Date) -> String {
    month.to_string()[..7].to_owned()
}

/// Debits that were exported with their sign. `totals` are by kind.
pub fn signed_debits(totals: &[ExactSum; Transaction::USED]) -> impl Iterator<Item = LedgerWarning> {
    let totals = Transaction::ALL.iter().zip(totals.map(ExactSum::to_rials));
    totals.filter(|&(&kind, total)| kind != Transaction::Adjustment && total < 0).map(|(kind, total)| LedgerWarning {
        amount: -total,
        message: say!("The rows of the kind {} add up to {} rials, and a negative amount reverses its kind: export the amounts without their signs.", "جمع ردیف‌های نوع «{:#}» {} ریال است و مبلغ منفی جهت آن را وارونه می‌کند: مبالغ را بدون علامت خروجی بگیرید.",
            kind.in_words(),
            grouped(total)
        ),
    })
}

/// Two files that agree in the total of every month that both have, or that have the very same rows in some month.
pub fn given_twice(months: &Months, names: &[&str]) -> Vec<LedgerWarning> {
    let mut by_total: BTreeMap<(Date, ExactSum), Vec<usize>> = BTreeMap::new();
    for (&(file, month), sums) in months.iter().filter(|(_, sums)| sums.total() != ExactSum::default()) {
        by_total.entry((month, sums.total())).or_default().push(file);
    }
    let pairs: BTreeSet<[usize; 2]> = by_total.values().flat_map(|files| files.array_windows().copied()).collect();
    let warning = |[first, second]: [usize; 2]| {
        let of_first = months.range((first, Date::EARLIEST)..(first + 1, Date::EARLIEST));
        let both: Vec<_> =
            of_first.filter_map(|(&(_, month), one)| Some((month, one, months.get(&(second, month))?))).collect();
        let equal: Vec<_> = both.iter().filter(|(_, one, other)| one.total() == other.total()).collect();
        let is_twice = equal.len() == both.len() || equal.iter().any(|(_, one, other)| one.checksum == other.checksum);
        let message = say!(
            "{} and {} have the same monthly totals from {} to {}, so those rows seem to count twice: give each period once.",
            "جمع ماهانه {} و {} از {} تا {} یکی است و گویا آن ردیف‌ها دو بار آمده است: هر دوره را یک بار بدهید.",
            names[first],
            names[second],
            month_name(equal.first()?.0),
            month_name(equal.last()?.0)
        );
        is_twice.then(|| LedgerWarning {
            amount: equal.iter().map(|(_, one, _)| one.total().to_rials().abs()).sum(),
            message,
        })
    };
    pairs.into_iter().filter_map(warning).collect()
}

/// An extract that was taken before the valuation's month was over.
pub fn early_extract(months: &Months, date: Date, bounds: &Controls) -> Option<LedgerWarning> {
    let last = date.first_of_month();
    let over = |wanted: &dyn Fn(Date) -> bool| {
        Month::sum(months.iter().filter(|&(&(_, month), _)| wanted(month)).map(|(_, sums)| sums))
    };
    let (of_last, before) =
        (over(&|month| month == last), over(&|month| (last.add_months(-12)..last).contains(&month)));
    let share_of_month = f64::from(date.days() - last.days() + 1) / f64::from(last.add_months(1).days() - last.days());
    let usual_rows = before.premium_rows() as f64 / 12.0 * share_of_month;
    let is_large = over(&|_| true).premium_rows() as f64 > bounds.large_ledger;
    // A ledger that stopped over a year ago has no usual month.
    let is_short = (of_last.premium_rows() as f64) < bounds.least_last_month * usual_rows
        || of_last.premium_rows() + before.premium_rows() == 0;
    let message = say!(
        "{} has {} premium row(s), where the twelve months before lead one to expect {}: export the ledger again, up to {date}.",
        "ماه {} تنها {} ردیف حق بیمه دارد، حال آنکه از روی دوازده ماه پیش از آن {} ردیف انتظار می‌رود: گردش حساب را دوباره تا {date} خروجی بگیرید.",
        month_name(last),
        grouped(of_last.premium_rows()),
        grouped(usual_rows.round() as u64)
    );
    let usual_premiums = before.premiums() / 12.0 * share_of_month;
    (is_large && is_short)
        .then(|| LedgerWarning { amount: (usual_premiums - of_last.premiums()).max(0.0) as Total, message })
}
