//! What became of every row of the ledger.

use std::collections::BTreeMap;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::warnings::{Instalments, Judged, LedgerWarning, PremiumsByMonth};
use crate::base::exact_sum::ExactSum;
use crate::base::id::IdHash;
use crate::base::message::Message;
use crate::base::money::Total;
use crate::base::names::Named;
use crate::engine::product::rules::Controls;
use crate::input::words::words;

/// So many unknown ids get a finding each, and so many rows without an id. All are counted.
const LISTED: usize = 1000;

words! {
    /// What became of a row of the ledger.
    LedgerUse {
        Used = "used" | "منظورشده",
        Ignored = "ignored" | "سود ثبت‌شده شرکت، یا ردیف بی‌اثر بر حساب",
        Void = "void" | "برگشتی، باطل، ناموفق یا در انتظار",
        Repeated = "repeated" | "تراکنش تکراری",
        Later = "later" | "پس از تاریخ ارزیابی",
        BroughtForward = "brought_forward" | "پیش از مانده منقول",
        AfterExit = "after_exit" | "پس از خاتمه بیمه‌نامه",
        NotAnAccount = "not_an_account" | "بیمه‌نامه بدون حساب اندوخته",
        UnknownPolicy = "unknown_policy" | "بیمه‌نامه ناشناخته",
        Unreadable = "unreadable" | "ناخوانا",
    }
}

/// Some rows of the ledger, and the sum of their amounts, each in its kind's direction.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct LedgerRows {
    pub rows: u64,
    pub amount: Total,
}

pub type LedgerUses = BTreeMap<LedgerUse, LedgerRows>;

/// Rows that belong to no policy of the book.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Stray {
    /// The index of the first of them.
    pub file: usize,
    pub row: u64,
    pub rows: u64,
    /// It has more or fewer cells than the header, so its id may be another cell.
    pub is_ragged: bool,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct UnlistedIds {
    pub ids: u64,
    pub rows: u64,
}

/// Every shard reads the whole ledger, and so has the same.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Audit {
    pub rows_read: u64,
    pub uses: LedgerUses,
    /// The first of them in the ledger, and the count of the rest.
    pub unknown_ids: Vec<(String, Stray)>,
    pub unlisted_ids: UnlistedIds,
    /// The first of them, each with what is wrong; and the count and sum of them all.
    pub without_id: Vec<(Stray, Message)>,
    pub all_without_id: LedgerRows,
    /// Those that the ledger shows by itself, and what is needed for those that take the book too.
    warnings: Vec<LedgerWarning>,
    premiums: PremiumsByMonth,
}

impl Audit {
    /// `due` are the instalments of all the book's accounts.
    pub fn warnings(&self, due: &Instalments, bounds: &Controls) -> Vec<LedgerWarning> {
        [self.warnings.clone(), self.premiums.against(due, bounds)].concat()
    }
}

/// Adds up some rows.
#[derive(Default)]
pub struct Counter {
    pub rows_read: u64,
    /// The used rows are not counted here, but by the [`super::warnings::Signs`].
    uses: [(u64, ExactSum); LedgerUse::ALL.len()],
    unknown_ids: Vec<(String, Stray)>,
    /// By the hash of each unknown id, listed or not.
    unknown_rows: HashMap<u64, u64>,
    without_id: Vec<(Stray, Message)>,
    all_without_id: (u64, ExactSum),
}

fn add_rows(sum: &mut (u64, ExactSum), (rows, amount): (u64, ExactSum)) {
    sum.0 += rows;
    sum.1 += amount;
}

fn hash_of(id: &str) -> u64 {
    IdHash::of(id).high
}

impl Counter {
    /// For a row that is not used.
    pub fn count_apart(&mut self, outcome: LedgerUse, amount: f64) {
        add_rows(&mut self.uses[outcome as usize], (1, amount.into()));
    }

    /// An id that may not be shown is only counted.
    pub fn note_unknown(&mut self, id: &str, stray: Stray, may_show: impl FnOnce() -> bool) {
        let rows = self.unknown_rows.entry(hash_of(id)).or_default();
        *rows += 1;
        if *rows == 1 && self.unknown_ids.len() < LISTED && may_show() {
            self.unknown_ids.push((id.to_owned(), stray));
        }
    }

    pub fn note_without_id(&mut self, stray: Stray, amount: f64, fault: impl FnOnce() -> Message) {
        add_rows(&mut self.all_without_id, (1, amount.into()));
        if self.without_id.len() < LISTED {
            self.without_id.push((stray, fault()));
        }
    }

    /// `later` must be of later rows.
    pub fn merge(&mut self, later: Self) {
        self.rows_read += later.rows_read;
        self.uses.iter_mut().zip(later.uses).for_each(|(sum, more)| add_rows(sum, more));
        let is_new = |(id, _): &(String, Stray)| !self.unknown_rows.contains_key(&hash_of(id));
        self.unknown_ids.extend(later.unknown_ids.into_iter().filter(is_new).take(LISTED - self.unknown_ids.len()));
        later.unknown_rows.into_iter().for_each(|(id, rows)| *self.unknown_rows.entry(id).or_default() += rows);
        self.without_id.extend(later.without_id.into_iter().take(LISTED - self.without_id.len()));
        add_rows(&mut self.all_without_id, later.all_without_id);
    }

    /// Once all its parts are merged into it.
    pub fn finish(mut self, Judged { used, warnings, premiums }: Judged) -> Audit {
        let in_rials = |(rows, amount): (u64, ExactSum)| LedgerRows { rows, amount: amount.to_rials() };
        self.uses[LedgerUse::Used as usize] = used;
        for (id, stray) in &mut self.unknown_ids {
            stray.rows = self.unknown_rows.remove(&hash_of(id)).unwrap_or(0);
        }
        Audit {
            rows_read: self.rows_read,
            uses: LedgerUse::ALL.iter().copied().zip(self.uses.map(in_rials)).collect(),
            unknown_ids: self.unknown_ids,
            unlisted_ids: UnlistedIds { ids: self.unknown_rows.len() as u64, rows: self.unknown_rows.values().sum() },
            without_id: self.without_id,
            all_without_id: in_rials(self.all_without_id),
            warnings,
            premiums,
        }
    }
}
