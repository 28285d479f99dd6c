//! A few sums of each file's used rows of each day.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::base::calendar::Date;
use crate::base::exact_sum::ExactSum;
use crate::base::money::Total;
use crate::engine::account::ledger::Transaction;
use crate::ledger::entry::Entry;

#[derive(Clone, Copy, Default)]
pub struct Day {
    /// These three are by kind.
    pub rows: [u64; Transaction::USED],
    amounts: [ExactSum; Transaction::USED],
    pub has_money: [bool; Transaction::USED],
    /// Of the rows' fingerprints: their sum, and their exclusive-or, which is 0 if each stands an even number of times.
    pub checksum: u64,
    unpaired: u64,
    /// Each policy sets one of its bits.
    policies: u64,
}

/// Only the days that have rows.
pub type Days = BTreeMap<Date, Day>;

impl Day {
    fn add(&mut self, entry: &Entry) {
        let (kind, fingerprint) = (entry.kind as usize, entry.fingerprint());
        self.rows[kind] += 1;
        self.amounts[kind] += entry.amount;
        self.has_money[kind] |= entry.amount != 0.0;
        self.checksum = self.checksum.wrapping_add(fingerprint);
        self.unpaired ^= fingerprint;
        self.policies |= 1 << (entry.policy.low % u64::BITS);
    }

    pub fn merge(&mut self, other: &Self) {
        for kind in 0..Transaction::USED {
            self.rows[kind] += other.rows[kind];
            self.amounts[kind] += other.amounts[kind];
            self.has_money[kind] |= other.has_money[kind];
        }
        self.checksum = self.checksum.wrapping_add(other.checksum);
        self.unpaired ^= other.unpaired;
        self.policies |= other.policies;
    }

    pub fn sum<'a>(days: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut sum = Self::default();
        days.into_iter().for_each(|day| sum.merge(day));
        sum
    }

    pub fn all_rows(&self) -> u64 {
        self.rows.iter().sum()
    }

    pub fn premium_rows(&self) -> u64 {
        self.rows[Transaction::Premium as usize]
    }

    pub fn amount_of(&self, kind: Transaction) -> Total {
        self.amounts[kind as usize].to_rials()
    }

    pub fn total(&self) -> ExactSum {
        let mut total = ExactSum::default();
        self.amounts.iter().for_each(|&amount| total += amount);
        total
    }

    /// Whether every row stands an even number of times.
    pub fn is_paired(&self) -> bool {
        self.unpaired == 0
    }

    /// Its rows are of at least so many policies.
    pub fn least_policies(&self) -> u32 {
        self.policies.count_ones()
    }
}

/// The same sums for whole months, each under its first day.
pub fn by_month(days: &Days) -> Days {
    let mut months = Days::new();
    days.iter().for_each(|(date, day)| months.entry(date.first_of_month()).or_default().merge(day));
    months
}

/// By the file's index, and the date.
#[derive(Default)]
pub struct DayCounter(HashMap<(usize, Date), Day>);

impl DayCounter {
    pub fn add(&mut self, file: usize, entry: &Entry) {
        self.0.entry((file, entry.date)).or_default().add(entry);
    }

    pub fn merge(&mut self, other: Self) {
        other.0.iter().for_each(|(&key, day)| self.0.entry(key).or_default().merge(day));
    }

    /// The days of each of so many files, and those of the whole ledger.
    pub fn finish(self, files: usize) -> (Vec<Days>, Days) {
        let (mut of_files, mut whole) = (vec![Days::new(); files], Days::new());
        for ((file, date), day) in self.0 {
            whole.entry(date).or_default().merge(&day);
            if let Some(days) = of_files.get_mut(file) {
                days.insert(date, day);
            }
        }
        (of_files, whole)
    }
}
