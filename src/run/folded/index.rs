//! The book's ids, each with what a row of the ledger needs to know of its policy.

use std::sync::Arc;

use rayon::slice::ParallelSliceMut;

use crate::id::{Directory, IdHash};
use crate::kernel;
use crate::valuation::ledger::{Keeping, Span};

const NONE: u32 = u32::MAX;

/// One policy, in 48 bytes.
#[derive(Clone, Copy)]
pub struct Indexed {
    id: IdHash,
    /// Places among the keepings and the records, or [`NONE`].
    keeping: u32,
    record: u32,
    pub span: Span,
}

pub struct Index {
    /// In order of id.
    policies: Vec<Indexed>,
    directory: Directory,
    keepings: Vec<Arc<Keeping>>,
}

impl Indexed {
    /// A policy that is no account, or whose row is rejected.
    pub fn other(id: IdHash) -> Self {
        Self { id, keeping: NONE, record: NONE, span: Span::UNUSED }
    }

    pub fn account(id: IdHash, keeping: u32, span: Span) -> Self {
        Self { id, keeping, record: NONE, span }
    }

    pub fn with_record(self, record: u32) -> Self {
        Self { record, ..self }
    }

    /// `None` unless its sums are kept.
    #[inline(always)]
    pub fn record(&self) -> Option<u32> {
        (self.record != NONE).then_some(self.record)
    }
}

impl Index {
    pub fn new(mut policies: Vec<Indexed>, keepings: Vec<Arc<Keeping>>) -> Self {
        policies.par_sort_unstable_by_key(|policy| policy.id);
        // Every row with a repeated id is rejected.
        for same in policies.chunk_by_mut(|left, right| left.id == right.id).filter(|same| same.len() > 1) {
            same.fill(Indexed::other(same[0].id));
        }
        let directory = Directory::new(policies.iter().map(|policy| policy.id), 1);
        Self { policies, directory, keepings }
    }

    #[inline(always)]
    pub fn find(&self, id: IdHash) -> Option<&Indexed> {
        self.policies[self.directory.places(id)].iter().find(|policy| policy.id == id)
    }

    /// Starts to fetch what [`Self::find`] will read, so that the waits for many ids overlap.
    #[inline(always)]
    pub fn prefetch(&self, id: IdHash) {
        kernel::prefetch(&self.policies[self.directory.places(id)]);
    }

    /// `None` unless it is an account.
    #[inline(always)]
    pub fn keeping(&self, policy: &Indexed) -> Option<&Arc<Keeping>> {
        self.keepings.get(policy.keeping as usize)
    }
}
