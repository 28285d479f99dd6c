//! Rows on their way to their accounts' sums. The sums are exact, so the threads post in any order, one at a time.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;

use super::index::Index;
use super::marks;
use super::years::Years;
use crate::calendar::Date;
use crate::kernel::Whereabouts;
use crate::kernel::by_id::{Factors, Record, RowCount, ShortWay, SmallPosting, Spills};
use crate::valuation::ledger::Flow;

/// A row that is used.
#[derive(Clone, Copy)]
pub struct Posting {
    /// Its record's place in the index.
    pub place: u32,
    pub marks: u8,
    pub flow: Flow,
}

/// What one thread has yet to post.
#[derive(Default)]
pub struct Postings {
    /// Rows from before the period, with their flows' values.
    pub earlier: Vec<SmallPosting<1>>,
    /// Premiums of the period, with their flows' values, means and excesses.
    pub premiums: Vec<SmallPosting<3>>,
    pub others: Vec<Posting>,
    /// The places of the records with a row that is not used.
    pub unused: Vec<u32>,
    /// By place: the date of such a row for which its fund has no price.
    pub unpriced: Vec<(u32, Date)>,
}

/// What the accounts have beside their records, by the same places.
pub struct Posted {
    pub spills: Spills,
    pub years: Years,
    /// The first date of a row for which the account's fund has no price.
    pub unpriced: HashMap<u32, Date>,
}

impl Posted {
    #[inline(always)]
    fn add_earlier(&mut self, record: &Record, posting: SmallPosting<1>) {
        let SmallPosting { place, marks, amount, products: [value] } = posting;
        self.spills.add_small_row(place, record, marks, amount);
        self.spills.add_small_value(place, record, value);
    }

    #[inline(always)]
    fn add_premium(&mut self, record: &Record, posting: SmallPosting<3>) {
        let SmallPosting { place, marks, amount, products } = posting;
        self.spills.add_small_row(place, record, marks, amount);
        self.years.add_premium(place, amount, products);
    }

    /// Leaves the postings empty.
    #[inline(never)]
    pub fn add_all(&mut self, postings: &mut Postings, index: &Index) {
        let record = |place: u32| &index.records()[place as usize];
        postings.earlier.drain(..).for_each(|posting| self.add_earlier(record(posting.place), posting));
        postings.premiums.drain(..).for_each(|posting| self.add_premium(record(posting.place), posting));
        for Posting { place, marks, flow } in postings.others.drain(..) {
            let earlier_value = if flow.is_in_year { 0.0 } else { flow.value };
            self.spills.add_row(place, record(place), marks, flow.amount, earlier_value);
            if flow.is_in_year {
                self.years.add(place, &flow);
            }
        }
        postings.unused.drain(..).for_each(|place| self.spills.mark(record(place), marks::ANY));
        for (place, date) in postings.unpriced.drain(..) {
            let first = self.unpriced.entry(place).or_insert(date);
            *first = date.min(*first);
        }
    }
}

/// Where the short way's rows go: to their accounts at once if the thread has the turn, and otherwise among its postings.
pub struct Desk<'a> {
    pub posted: Option<&'a mut Posted>,
    pub postings: &'a mut Postings,
}

impl Desk<'_> {
    /// For rows from before the period. `factors_of` takes a cohort's place.
    #[inline(always)]
    pub fn fold_earlier(self, rows: ShortWay, factors_of: impl FnMut(usize) -> Option<Factors<1>>) -> RowCount {
        match self.posted {
            Some(posted) => rows.fold(factors_of, drop, move |record, posting| posted.add_earlier(record, posting)),
            None => rows.fold(factors_of, drop, move |_, posting| self.postings.earlier.push(posting)),
        }
    }

    /// The same for the period's premiums, which also add to the `years`.
    #[inline(always)]
    pub fn fold_premiums(
        self,
        rows: ShortWay,
        years: Whereabouts,
        factors_of: impl FnMut(usize) -> Option<Factors<3>>,
    ) -> RowCount {
        let foresee = move |place| years.prefetch_to_write(place as usize);
        match self.posted {
            Some(posted) => rows.fold(factors_of, foresee, move |record, posting| posted.add_premium(record, posting)),
            None => rows.fold(factors_of, foresee, move |_, posting| self.postings.premiums.push(posting)),
        }
    }
}

/// Where the threads post.
pub struct Accounts<'a> {
    pub index: &'a Index,
    posted: Mutex<Posted>,
    /// The threads that wait for their turn.
    waiting: AtomicUsize,
    /// Where the [`Years`] are, so that a thread can fetch them ahead without the turn.
    pub years: Whereabouts,
}

impl<'a> Accounts<'a> {
    pub fn new(index: &'a Index, years: Years) -> Self {
        let posted = Posted { spills: Spills::default(), years, unpriced: HashMap::default() };
        Self { index, years: posted.years.whereabouts(), posted: Mutex::new(posted), waiting: AtomicUsize::new(0) }
    }

    pub fn turn(&self) -> MutexGuard<'_, Posted> {
        self.waiting.fetch_add(1, Relaxed);
        let posted = self.posted.lock().unwrap_or_else(PoisonError::into_inner);
        self.waiting.fetch_sub(1, Relaxed);
        posted
    }

    /// `None` if another thread has it, or waits for it.
    pub fn turn_if_free(&self) -> Option<MutexGuard<'_, Posted>> {
        if self.waiting.load(Relaxed) == 0 { self.posted.try_lock().ok() } else { None }
    }

    pub fn into_posted(self) -> Posted {
        self.posted.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}
