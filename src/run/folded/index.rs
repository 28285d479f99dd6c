//! The book's ids, each with its record and what a row of the ledger needs to know of its policy.

use std::sync::{Arc, OnceLock};

use super::cohort::Cohort;
use super::record::{Indexed, Record};
use super::tabled::Tables;
use crate::id::IdHash;
use crate::kernel::{self, IdPlaces};
use crate::valuation::ledger::Keeping;

/// It takes 80 bytes a policy.
pub struct Index {
    places: IdPlaces,
    /// By place.
    records: Vec<Record>,
    cohorts: Vec<Cohort>,
    pub tables: Tables,
    keepings: Vec<Arc<Keeping>>,
    /// Each thread has its own copies, so that no two contend for a reference count.
    copies: Vec<OnceLock<Vec<Arc<Keeping>>>>,
}

impl Index {
    pub fn new(listed: &[(IdHash, Indexed)], cohorts: Vec<Cohort>, keepings: Vec<Arc<Keeping>>) -> Self {
        let unused_records = || Vec::from_iter((0..IdPlaces::likely_most(listed.len())).map(|_| Record::unused()));
        let (places, mut records) = rayon::join(|| IdPlaces::of(listed.iter().map(|&(id, _)| id)), unused_records);
        records.resize_with(places.count(), Record::unused);
        for (row, &(id, policy)) in listed.iter().enumerate() {
            if let Some(&(later, _)) = listed.get(row + 16) {
                kernel::prefetch(&records[places.place(later)..][..1]);
            }
            records[places.place(id)].assign(id, policy);
        }
        let tables = Tables::new(&cohorts, &keepings);
        let copies = vec![OnceLock::new(); rayon::current_num_threads()];
        Self { places, records, cohorts, tables, keepings, copies }
    }

    #[inline(always)]
    pub fn records(&self) -> &[Record] {
        &self.records
    }

    /// The place of the id's record, if it has one.
    #[inline(always)]
    pub fn place(&self, id: IdHash) -> usize {
        self.places.place(id)
    }

    #[inline(always)]
    pub fn find(&self, id: IdHash) -> Option<&Record> {
        Some(&self.records[self.place(id)]).filter(|record| record.is_of(id))
    }

    /// Starts to fetch what [`Self::find`] will read.
    #[inline(always)]
    pub fn prefetch(&self, id: IdHash) {
        kernel::prefetch(&self.records[self.place(id)..][..1]);
    }

    /// For a policy to take with it.
    pub fn keeping_of(&self, cohort: &Cohort) -> Arc<Keeping> {
        let copy_all = || self.keepings.iter().map(|keeping| Arc::new(Keeping::clone(keeping))).collect();
        let thread = rayon::current_thread_index().unwrap_or(0) % self.copies.len();
        self.copies[thread].get_or_init(copy_all)[cohort.keeping.place as usize].clone()
    }

    /// `None` unless it is an account.
    #[inline(always)]
    pub fn cohort(&self, policy: Indexed) -> Option<&Cohort> {
        self.cohorts.get(policy.cohort as usize)
    }
}
