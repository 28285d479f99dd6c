//! A payment that failed is taken back either by a status or by a negative row. An export that has both may be misread.

use foldhash::HashMap;

use super::LedgerWarning;
use super::odd_rows::SomeRows;
use crate::base::exact_sum::ExactSum;
use crate::base::id::IdHash;
use crate::base::message::say;
use crate::base::money::grouped;
use crate::ledger::entry::Entry;

#[derive(Default)]
pub struct Reversals {
    negative_and_void: SomeRows,
    /// By policy: the sum of its positive rows that are void, and that of its negative ones that are used, without the sign.
    void: HashMap<IdHash, ExactSum>,
    negative: HashMap<IdHash, ExactSum>,
}

impl Reversals {
    pub fn add_void(&mut self, entry: &Entry) {
        if entry.amount < 0.0 {
            self.negative_and_void.add(entry);
        } else if entry.amount > 0.0 {
            *self.void.entry(entry.policy).or_default() += entry.amount;
        }
    }

    pub fn add_negative(&mut self, entry: &Entry) {
        *self.negative.entry(entry.policy).or_default() += -entry.amount;
    }

    pub fn merge(&mut self, other: Self) {
        self.negative_and_void.merge(other.negative_and_void);
        other.void.into_iter().for_each(|(policy, sum)| *self.void.entry(policy).or_default() += sum);
        other.negative.into_iter().for_each(|(policy, sum)| *self.negative.entry(policy).or_default() += sum);
    }

    pub fn warnings(&self) -> Vec<LedgerWarning> {
        let marked = self.negative_and_void.in_words().map(|rows| LedgerWarning {
            amount: -self.negative_and_void.amount(),
            message: say!(
                "Some rows are negative, and were left out for their status: {rows}. If each is the reversal of a row that still counts, say that its status stands for posted under [codes.ledger_status].",
                "ردیف‌هایی منفی است و به سبب وضعیتش کنار گذاشته شد: {rows:#}. اگر هر یک برگشت ردیفی است که هنوز منظور می‌شود، وضعیت آن را در بخش codes.ledger_status برابر posted بگیرید."
            ),
        });
        marked.into_iter().chain(self.taken_back_twice()).collect()
    }

    /// In one policy it can be chance, so it must be so in most of those with a void row.
    fn taken_back_twice(&self) -> Option<LedgerWarning> {
        let twice = Vec::from_iter(self.void.iter().filter(|&(policy, sum)| self.negative.get(policy) == Some(sum)));
        (2 * twice.len() > self.void.len()).then(|| LedgerWarning {
            amount: twice.iter().map(|(_, sum)| sum.to_rials()).sum(),
            message: say!(
                "In {} account(s), the rows that were left out for their status equal the negative rows that count, so those payments seem to be taken back twice: say that their status stands for posted under [codes.ledger_status].",
                "در {} حساب، ردیف‌هایی که به سبب وضعیت کنار گذاشته شد با ردیف‌های منفی منظورشده برابر است و گویا آن پرداخت‌ها دو بار کسر می‌شود: وضعیت آن‌ها را در بخش codes.ledger_status برابر posted بگیرید.",
                grouped(twice.len() as u64)
            ),
        })
    }
}
