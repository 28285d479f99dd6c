//! All that is kept of each policy: who it is, and the sums of its rows.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU32};

use crate::id::IdHash;
use crate::money::{ExactSum, SharedSum};
use crate::valuation::ledger::{Sums, Transaction, YearSums};

const NONE: u32 = u32::MAX;

/// A policy's place among the cohorts, and its number among the accounts whose sums are kept.
#[derive(Clone, Copy)]
pub struct Indexed {
    pub cohort: u32,
    number: u32,
}

impl Indexed {
    /// A policy that is no account, or whose row is rejected.
    pub const OTHER: Self = Self { cohort: NONE, number: NONE };

    pub fn account(cohort: u32, number: Option<u32>) -> Self {
        Self { cohort, number: number.unwrap_or(NONE) }
    }

    /// `None` unless its sums are kept.
    #[inline(always)]
    pub fn number(self) -> Option<u32> {
        (self.number != NONE).then_some(self.number)
    }
}

/// One line of the processor's cache, which is all that a row from before the period needs.
///
/// Any thread may read who it is. Only one that holds the lock of the [postings](super::postings) adds to it.
#[repr(align(64))]
pub struct Record {
    id: IdHash,
    is_used: bool,
    pub policy: Indexed,
    premiums_to_date: SharedSum,
    earlier: SharedSum,
    premium_rows: AtomicU32,
    marks: AtomicU8,
}

/// What is known of some rows, apart from their sums.
#[derive(Clone, Copy)]
pub struct Marks(u8);

impl Marks {
    const PREMIUM: u8 = 1;
    const ANY: u8 = 2;
    const COVER: u8 = 4;
    const FUNDING: u8 = 8;
    pub const UNUSED: Self = Self(Self::ANY);

    /// Of a row that is used.
    #[inline(always)]
    pub fn of(kind: Transaction, is_in_first_year: bool) -> Self {
        let funding = if is_in_first_year { Self::FUNDING } else { 0 };
        Self(match kind {
            Transaction::Premium => Self::ANY | Self::PREMIUM | funding,
            Transaction::Deposit => Self::ANY | funding,
            Transaction::Cover => Self::ANY | Self::COVER,
            _ => Self::ANY,
        })
    }

    pub fn has_rows(self) -> bool {
        self.0 & Self::ANY != 0
    }

    pub fn has_cover_rows(self) -> bool {
        self.0 & Self::COVER != 0
    }

    pub fn was_funded(self) -> bool {
        self.0 & Self::FUNDING != 0
    }
}

impl Record {
    pub fn unused() -> Self {
        let (id, is_used, premiums_to_date, earlier, premium_rows, marks) = Default::default();
        Self { id, is_used, policy: Indexed::OTHER, premiums_to_date, earlier, premium_rows, marks }
    }

    /// Every row of the book with a repeated id is rejected.
    pub fn assign(&mut self, id: IdHash, policy: Indexed) {
        self.policy = if self.is_used { Indexed::OTHER } else { policy };
        (self.id, self.is_used) = (id, true);
    }

    #[inline(always)]
    pub fn is_of(&self, id: IdHash) -> bool {
        self.id == id && self.is_used
    }

    #[inline(always)]
    pub fn mark(&self, marks: Marks) {
        self.marks.store(self.marks.load(Relaxed) | marks.0, Relaxed);
    }

    /// For a row that is used.
    #[inline(always)]
    pub fn count(&self, marks: Marks, amount: ExactSum) {
        self.mark(marks);
        if marks.0 & Marks::PREMIUM != 0 {
            self.premium_rows.store(self.premium_rows.load(Relaxed).saturating_add(1), Relaxed);
            self.premiums_to_date.add(amount);
        }
    }

    /// What a row from before the period adds to the closing balance.
    #[inline(always)]
    pub fn add_earlier(&self, value: ExactSum) {
        self.earlier.add(value);
    }

    pub fn sums(&self, year: YearSums) -> Sums {
        Sums { premiums_to_date: self.premiums_to_date.get().to_float(), earlier: self.earlier.get().to_float(), year }
    }

    pub fn premium_rows(&self) -> u32 {
        self.premium_rows.load(Relaxed)
    }

    pub fn marks(&self) -> Marks {
        Marks(self.marks.load(Relaxed))
    }
}

const _: () = assert!(size_of::<Record>() == 64);
