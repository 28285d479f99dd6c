//! The book's ids, each with what a row of the ledger needs to know of its policy.

use std::sync::{Arc, OnceLock};

use super::cohort::Cohort;
use crate::id::IdHash;
use crate::kernel::IdTable;
use crate::valuation::ledger::Keeping;

const NONE: u32 = u32::MAX;

/// A policy's places among the cohorts and the records.
#[derive(Clone, Copy, Default)]
pub struct Indexed {
    pub cohort: u32,
    record: u32,
}

/// It takes 48 bytes a policy.
pub struct Index {
    policies: IdTable<Indexed>,
    cohorts: Vec<Cohort>,
    keepings: Vec<Arc<Keeping>>,
    /// Each thread has its own copies, so that no two contend for a reference count.
    copies: Vec<OnceLock<Vec<Arc<Keeping>>>>,
}

impl Indexed {
    /// A policy that is no account, or whose row is rejected.
    pub const OTHER: Self = Self { cohort: NONE, record: NONE };

    pub fn account(cohort: u32, record: Option<u32>) -> Self {
        Self { cohort, record: record.unwrap_or(NONE) }
    }

    /// `None` unless its sums are kept.
    #[inline(always)]
    pub fn record(self) -> Option<u32> {
        (self.record != NONE).then_some(self.record)
    }
}

impl Index {
    pub fn new(listed: &[(IdHash, Indexed)], cohorts: Vec<Cohort>, keepings: Vec<Arc<Keeping>>) -> Self {
        let mut policies = IdTable::with_room_for(listed.len());
        for (place, &(id, policy)) in listed.iter().enumerate() {
            listed.get(place + 16).into_iter().for_each(|&(later, _)| policies.prefetch(later));
            // Every row with a repeated id is rejected.
            policies.insert(id, policy, Indexed::OTHER);
        }
        Self { policies, cohorts, keepings, copies: vec![OnceLock::new(); rayon::current_num_threads()] }
    }

    #[inline(always)]
    pub fn find(&self, id: IdHash) -> Option<Indexed> {
        self.policies.find(id)
    }

    /// Starts to fetch what [`Self::find`] will read.
    #[inline(always)]
    pub fn prefetch(&self, id: IdHash) {
        self.policies.prefetch(id);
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
