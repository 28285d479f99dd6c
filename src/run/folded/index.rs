//! The book's ids, each with its record and what a row of the ledger needs to know of its policy.

use std::sync::{Arc, OnceLock};

use super::cohort::Cohort;
use super::tabled::Tables;
use crate::kernel::by_id::{IdKey, IdPlaces, Record};
use crate::valuation::ledger::Keeping;

/// It takes 37 bytes a policy.
pub struct Index {
    pub places: IdPlaces,
    /// In the book's order. An account's has its cohort as its group, and adds up its premiums and its rows from before the period.
    records: Vec<Record>,
    cohorts: Vec<Cohort>,
    pub tables: Tables,
    /// The count of the book's rows, unless some share an id.
    pub rows_without_repeats: Option<u64>,
    keepings: Vec<Arc<Keeping>>,
    /// Each thread has its own copies, so that no two contend for a reference count.
    copies: Vec<OnceLock<Vec<Arc<Keeping>>>>,
}

impl Index {
    /// There is a record for each of the `ids`, which are from a book of so many `rows`.
    pub fn new(
        ids: &[IdKey],
        mut records: Vec<Record>,
        rows: u64,
        cohorts: Vec<Cohort>,
        keepings: Vec<Arc<Keeping>>,
    ) -> Self {
        let (places, repeated) = IdPlaces::of(ids);
        // Every row of the book with a repeated id is rejected.
        repeated.iter().for_each(|&place| records[place as usize].regroup(None));
        let rows_without_repeats = repeated.is_empty().then_some(rows);
        let tables = Tables::new(&cohorts, &keepings);
        let copies = vec![OnceLock::new(); rayon::current_num_threads()];
        Self { places, records, cohorts, tables, rows_without_repeats, keepings, copies }
    }

    #[inline(always)]
    pub fn records(&self) -> &[Record] {
        &self.records
    }

    /// The place of the id's record, if it has one. The place `after` the last that was found is tried first.
    #[inline(always)]
    pub fn find(&self, id: &str, after: &mut u32) -> Option<u32> {
        let id = IdKey::of(id.as_bytes());
        let is_its = |place: &u32| self.records.get(*place as usize).is_some_and(|record| record.is_of(id));
        let place = Some(*after).filter(is_its).or_else(|| Some(self.places.place(id)).filter(is_its))?;
        *after = place + 1;
        Some(place)
    }

    /// For a policy to take with it.
    pub fn keeping_of(&self, cohort: &Cohort) -> Arc<Keeping> {
        let copy_all = || self.keepings.iter().map(|keeping| Arc::new(Keeping::clone(keeping))).collect();
        let thread = rayon::current_thread_index().unwrap_or(0) % self.copies.len();
        self.copies[thread].get_or_init(copy_all)[cohort.keeping.place as usize].clone()
    }

    #[inline(always)]
    pub fn cohorts(&self) -> &[Cohort] {
        &self.cohorts
    }

    /// `None` unless it is an account.
    #[inline(always)]
    pub fn cohort(&self, record: &Record) -> Option<&Cohort> {
        self.cohorts.get(record.group())
    }
}
