//! Rows with the same `transaction_id` and the same cells, which count once.
//!
//! The first reading counts every row, and keeps 12 bytes of each. Only if some of those are equal is the ledger read again.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::slice::ParallelSliceMut;

use crate::base::id::IdHash;

/// The identities that stand more than once, in order, each with whether one of its rows has been counted.
#[derive(Default)]
pub struct Repeats(Vec<(IdHash, AtomicBool)>);

pub enum Occurrence {
    Only,
    /// The one that counts, which is whichever a thread meets first.
    Counted,
    Repeated,
}

impl Repeats {
    pub fn among(mut identities: Vec<IdHash>) -> Self {
        identities.par_sort_unstable();
        let repeated = identities.chunk_by(|one, next| one == next).filter(|same| same.len() > 1);
        Self(repeated.map(|same| (same[0], AtomicBool::new(false))).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// To be asked once for each row.
    pub fn meet(&self, identity: IdHash) -> Occurrence {
        match self.0.binary_search_by_key(&identity, |&(repeated, _)| repeated) {
            Err(_) => Occurrence::Only,
            Ok(index) if self.0[index].1.swap(true, Ordering::Relaxed) => Occurrence::Repeated,
            Ok(_) => Occurrence::Counted,
        }
    }
}
