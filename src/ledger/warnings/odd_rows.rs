//! Rows that are doubtful in themselves: repeated transactions, and money that is dated outside its policy's life.

use super::LedgerWarning;
use crate::base::calendar::Date;
use crate::base::exact_sum::ExactSum;
use crate::base::message::{Message, SEMICOLONS, say};
use crate::base::money::{Total, grouped, percent};
use crate::engine::account::ledger::Transaction;
use crate::engine::product::rules::Controls;
use crate::ledger::entry::Entry;
use crate::ledger::index::AccountGroup;

/// Some rows, with their first and last dates.
#[derive(Clone, Copy, Default)]
pub struct SomeRows {
    pub rows: u64,
    amount: ExactSum,
    dates: Option<(Date, Date)>,
}

impl SomeRows {
    pub fn add(&mut self, entry: &Entry) {
        self.merge(Self { rows: 1, amount: entry.amount.into(), dates: Some((entry.date, entry.date)) });
    }

    pub fn merge(&mut self, other: Self) {
        self.rows += other.rows;
        self.amount += other.amount;
        let both = self.dates.into_iter().chain(other.dates);
        self.dates =
            both.reduce(|(first, last), (other_first, other_last)| (first.min(other_first), last.max(other_last)));
    }

    pub fn amount(&self) -> Total {
        self.amount.to_rials()
    }

    /// `None` if there are none.
    pub fn in_words(&self) -> Option<Message> {
        let (rows, amount, (first, last)) = (grouped(self.rows), grouped(self.amount()), self.dates?);
        Some(say!(
            "{rows} row(s) of {amount} rials, from {first} to {last}",
            "{rows} ردیف به مبلغ {amount} ریال، از {first} تا {last}"
        ))
    }
}

#[derive(Default)]
pub struct OddRows {
    /// The copies that were not counted.
    pub repeated: SomeRows,
    after_exit: SomeRows,
    long_before_issue: SomeRows,
}

fn is_payment(entry: &Entry) -> bool {
    matches!(entry.kind, Transaction::Premium | Transaction::Deposit)
}

impl OddRows {
    pub fn add_after_exit(&mut self, entry: &Entry, group: &AccountGroup) {
        if is_payment(entry) && entry.date > group.basis.period.opening {
            self.after_exit.add(entry);
        }
    }

    pub fn add_before_issue(&mut self, entry: &Entry, group: &AccountGroup) {
        if is_payment(entry) && entry.date.add_months(12) < group.span.issued {
            self.long_before_issue.add(entry);
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.repeated.merge(other.repeated);
        self.after_exit.merge(other.after_exit);
        self.long_before_issue.merge(other.long_before_issue);
    }

    /// `premiums` are the period's.
    pub fn warnings(&self, premiums: Total, bounds: &Controls) -> Vec<LedgerWarning> {
        let repeated = self.repeated.in_words().map(|rows| LedgerWarning {
            amount: self.repeated.amount().abs(),
            message: say!(
                "Some rows repeat another's transaction_id and cells, and were left out: {rows}. Export each transaction once, or accept this control if they are copies.",
                "ردیف‌هایی شماره تراکنش و خانه‌های ردیفی دیگر را تکرار می‌کند و کنار گذاشته شد: {rows:#}. هر تراکنش را یک بار خروجی بگیرید، یا اگر رونوشت است این کنترل را بپذیرید."
            ),
        });
        repeated.into_iter().chain(self.outside_life(premiums, bounds)).collect()
    }

    fn outside_life(&self, premiums: Total, bounds: &Controls) -> Option<LedgerWarning> {
        let amount = self.after_exit.amount().abs() + self.long_before_issue.amount().abs();
        let late = self.after_exit.in_words().map(|rows| {
            say!("after its exit, and so in no balance, {rows}", "پس از خاتمه آن و بیرون از هر مانده، {rows:#}")
        });
        let early = self
            .long_before_issue
            .in_words()
            .map(|rows| say!("over a year before its issue, {rows}", "بیش از یک سال پیش از شروع آن، {rows:#}"));
        let rows = Message::joined(late.into_iter().chain(early), SEMICOLONS);
        let message = say!(
            "Premiums and deposits of over {} of the period's premiums are dated outside their policy's life: {}. Correct those dates or the book's, or export the refunds too.",
            "حق بیمه‌ها و واریزهایی بیش از {} حق بیمه دوره، بیرون از عمر بیمه‌نامه خود تاریخ دارد: {:#}. این تاریخ‌ها یا تاریخ‌های پرتفوی را اصلاح کنید، یا برگشت وجه‌ها را هم خروجی بگیرید.",
            percent(bounds.unheld_share),
            rows
        );
        (amount as f64 > bounds.unheld_share * premiums.abs() as f64).then_some(LedgerWarning { amount, message })
    }
}
