//! All that is kept of each id: who it is, and the sums of its rows.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU32};

use super::key::IdKey;
use crate::kernel::exact_sum::{ExactSum, SharedSum};

const NONE: u32 = u32::MAX;

/// A row's marks are eight bits, which its record gathers. With this one, the row is counted and its amount added up.
pub const COUNTED: u8 = 1;

/// One line of the processor's cache. Any thread may read who it is, but the threads must add to it one at a time.
#[repr(align(64))]
pub struct Record {
    pub id: IdKey,
    group: u32,
    number: u32,
    amounts: SharedSum,
    values: SharedSum,
    rows: AtomicU32,
    marks: AtomicU8,
}

impl Record {
    pub fn new(id: IdKey, group: Option<u32>, number: Option<u32>) -> Self {
        let (amounts, values, rows, marks) = Default::default();
        Self { id, group: group.unwrap_or(NONE), number: number.unwrap_or(NONE), amounts, values, rows, marks }
    }

    /// The place of the ids whose rows have the same [factors](super::Factors). Without a group it is past any list's end.
    #[inline(always)]
    pub fn group(&self) -> usize {
        self.group as usize
    }

    /// Its number among those whose sums are kept, if they are.
    #[inline(always)]
    pub fn number(&self) -> Option<u32> {
        (self.number != NONE).then_some(self.number)
    }

    #[inline(always)]
    pub fn mark(&self, marks: u8) {
        self.marks.store(self.marks.load(Relaxed) | marks, Relaxed);
    }

    #[inline(always)]
    pub fn add_row(&self, marks: u8, amount: ExactSum) {
        self.mark(marks);
        if marks & COUNTED != 0 {
            self.rows.store(self.rows.load(Relaxed).saturating_add(1), Relaxed);
            self.amounts.add(amount);
        }
    }

    #[inline(always)]
    pub fn add_value(&self, value: ExactSum) {
        self.values.add(value);
    }

    /// The [`COUNTED`] rows, and the sum of their amounts.
    pub fn counted(&self) -> (u32, f64) {
        (self.rows.load(Relaxed), self.amounts.get().to_float())
    }

    pub fn value(&self) -> f64 {
        self.values.get().to_float()
    }

    pub fn marks(&self) -> u8 {
        self.marks.load(Relaxed)
    }
}

const _: () = assert!(size_of::<Record>() == 64);
