//! One row of an account, all of whose cells could be read.

use xxhash_rust::xxh3::{xxh3_64_with_seed, xxh3_128};

use super::index::Account;
use crate::base::calendar::Date;
use crate::base::id::IdHash;
use crate::engine::account::ledger::Transaction;

#[derive(Clone, Copy)]
pub struct Entry {
    pub policy: IdHash,
    pub account: Account,
    pub date: Date,
    pub kind: Transaction,
    /// In its kind's direction.
    pub amount: f64,
}

impl Entry {
    /// The same for two rows of one day only if their policies, kinds and amounts are.
    pub fn fingerprint(&self) -> u64 {
        // Adding 0 turns −0 into 0.
        xxh3_64_with_seed(&(self.amount + 0.0).to_le_bytes(), self.policy.high.wrapping_add(self.kind as u64))
    }

    /// The same for two rows only if their transaction ids and all their other cells are.
    pub fn identity(&self, transaction: IdHash) -> IdHash {
        let day_and_id = u64::from(self.date.days().cast_unsigned()) << 32 | u64::from(transaction.low);
        let parts = [self.fingerprint(), self.policy.high, transaction.high, day_and_id].map(u64::to_le_bytes);
        xxh3_128(parts.as_flattened()).into()
    }
}
