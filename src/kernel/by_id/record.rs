//! All that is kept of each id: enough to know it again, and the sums of its rows.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI64, AtomicU32};

use foldhash::HashMap;

use super::key::IdKey;
use crate::kernel::exact_sum::{ExactSum, SmallTerm};

/// A row's marks are six bits, which its record gathers. With this one, the row is counted and its amount added up.
pub const COUNTED: u8 = 1;
/// The record's own marks: its sums are wanted; and part of them is among the [`Spills`].
const KEPT: u8 = 64;
const SPILT: u8 = 128;
const ONE_ROW: u32 = 256;

/// Half a line of the processor's cache. Any thread may read who it is, but only the one that has the [`Spills`] adds to it.
#[derive(Default)]
#[repr(align(32))]
pub struct Record {
    pub(super) check: u64,
    group: u32,
    /// Its marks in the low byte, and above them its counted rows, up to 16 million.
    marks_and_rows: AtomicU32,
    /// The counted rows' amounts, and the values.
    sums: [AtomicI64; 2],
}

/// By a record's place: what its own sums had no room for.
#[derive(Default)]
pub struct Spills(HashMap<u32, [ExactSum; 2]>);

/// What a record has gathered.
#[derive(Debug, PartialEq)]
pub struct Gathered {
    pub marks: u8,
    /// The [`COUNTED`] rows, and their amounts.
    pub rows: u32,
    pub amount: ExactSum,
    pub value: ExactSum,
}

const AMOUNT: usize = 0;
const VALUE: usize = 1;

impl Record {
    pub fn new(id: IdKey, group: Option<u32>, is_kept: bool) -> Self {
        let marks_and_rows = AtomicU32::new(if is_kept { KEPT.into() } else { 0 });
        Self { check: id.check(), group: group.unwrap_or(u32::MAX), marks_and_rows, sums: Default::default() }
    }

    /// Whether it is of the id with this [check](IdKey::check).
    ///
    /// Two listed ids never share a record. One that is not listed is taken for a record's once in 2^64 times.
    #[inline(always)]
    pub fn is_of(&self, check: u64) -> bool {
        self.check == check
    }

    /// The place of the ids whose rows have the same [factors](super::Factors). Without a group it is past any list's end.
    #[inline(always)]
    pub fn group(&self) -> usize {
        self.group as usize
    }

    pub fn leave_group(&mut self) {
        self.group = u32::MAX;
    }

    #[inline(always)]
    pub fn is_kept(&self) -> bool {
        self.marks_and_rows.load(Relaxed) as u8 & KEPT != 0
    }
}

impl Spills {
    #[inline(always)]
    pub fn mark(&mut self, record: &Record, marks: u8) {
        let marked = record.marks_and_rows.load(Relaxed) | u32::from(marks);
        let counted = marked.checked_add(u32::from(marks & COUNTED) * ONE_ROW);
        record.marks_and_rows.store(counted.unwrap_or(marked), Relaxed);
    }

    #[inline(always)]
    pub fn add_small_row(&mut self, place: u32, record: &Record, marks: u8, amount: SmallTerm) {
        self.mark(record, marks);
        if marks & COUNTED != 0 {
            self.add_small(place, record, AMOUNT, amount);
        }
    }

    #[inline(always)]
    pub fn add_small_value(&mut self, place: u32, record: &Record, value: SmallTerm) {
        self.add_small(place, record, VALUE, value);
    }

    /// Both of those, for figures of any size.
    pub fn add_row(&mut self, place: u32, record: &Record, marks: u8, amount: f64, value: f64) {
        self.mark(record, marks);
        for (sum, figure) in [(AMOUNT, if marks & COUNTED != 0 { amount } else { 0.0 }), (VALUE, value)] {
            match SmallTerm::new(figure) {
                Some(term) => self.add_small(place, record, sum, term),
                None => self.spill(place, record, sum, figure.into()),
            }
        }
    }

    #[inline(always)]
    fn add_small(&mut self, place: u32, record: &Record, sum: usize, term: SmallTerm) {
        match record.sums[sum].load(Relaxed).checked_add(term.0) {
            Some(added) => record.sums[sum].store(added, Relaxed),
            None => self.spill(place, record, sum, term.into()),
        }
    }

    /// Moves a sum here, with one more term.
    #[cold]
    #[inline(never)]
    fn spill(&mut self, place: u32, record: &Record, sum: usize, term: ExactSum) {
        self.mark(record, SPILT);
        let spilt = &mut self.0.entry(place).or_default()[sum];
        *spilt += term;
        *spilt += ExactSum::from(SmallTerm(record.sums[sum].swap(0, Relaxed)));
    }

    #[inline]
    pub fn gathered(&self, place: u32, record: &Record) -> Gathered {
        let marks_and_rows = record.marks_and_rows.load(Relaxed);
        let (marks, rows) = (marks_and_rows as u8, marks_and_rows / ONE_ROW);
        let mut sums = if marks & SPILT == 0 { Default::default() } else { self.0[&place] };
        for (sum, own) in sums.iter_mut().zip(&record.sums) {
            *sum += ExactSum::from(SmallTerm(own.load(Relaxed)));
        }
        Gathered { marks: marks & !(KEPT | SPILT), rows, amount: sums[AMOUNT], value: sums[VALUE] }
    }
}

const _: () = assert!(size_of::<Record>() == 32);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_gathers_the_plain_sums_however_often_they_outgrow_it() {
        let (mut random, mut spills) = (fastrand::Rng::with_seed(12), Spills::default());
        for (place, size) in (0..).zip([1e3, 1e9, 3e10, 1e17]) {
            let record = Record::new(IdKey::of(b"1"), None, true);
            let mut plain = Gathered { marks: 0, rows: 0, amount: ExactSum::default(), value: ExactSum::default() };
            for _ in 0..300 {
                let (marks, [amount, value]) =
                    (1 << random.u8(..3), [0.3, 0.8].map(|less| (random.f64() - less) * size));
                match SmallTerm::new(amount).zip(SmallTerm::new(value)).filter(|_| random.bool()) {
                    Some((amount, value)) => {
                        spills.add_small_row(place, &record, marks, amount);
                        spills.add_small_value(place, &record, value);
                    }
                    None => spills.add_row(place, &record, marks, amount, value),
                }
                plain.marks |= marks;
                plain.value += value;
                if marks == COUNTED {
                    plain.rows += 1;
                    plain.amount += amount;
                }
                assert_eq!(spills.gathered(place, &record), plain);
            }
            assert_eq!((record.is_kept(), spills.0.contains_key(&place)), (true, place > 0));
        }
    }
}
