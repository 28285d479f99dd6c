//! A ledger once it has been read: a few sums for each account, and an audit of its rows.

mod audit;
mod cohort;
mod fate;
mod folder;
mod index;
mod record;
mod slips;

use foldhash::HashMap;

pub use self::audit::Audit;
pub use self::cohort::Cohort;
pub use self::folder::{Folder, KnownFates, Part};
pub use self::index::{Index, Indexed};
use self::record::Record;
pub use self::record::Records;
use crate::book::resolve::{Found, LedgerLookup};
use crate::calendar::Date;
use crate::id::IdHash;
use crate::message::Message;
use crate::valuation::ledger::Transaction;

pub struct Folded {
    pub index: Index,
    pub records: Vec<Record>,
    /// By record: where its first unreadable row is, and what is wrong with it.
    pub unreadable: HashMap<u32, Message>,
    pub audit: Audit,
    /// The rows that were used for the one account that is traced.
    pub traced: Vec<(Date, Transaction, f64)>,
}

impl LedgerLookup for Folded {
    fn find(&self, id: IdHash) -> Option<Found<'_>> {
        let indexed = self.index.find(id)?;
        let (cohort, place) = (self.index.cohort(indexed)?, indexed.record()?);
        let unreadable = self.unreadable.get(&place);
        Some(self.records[place as usize].found(self.index.keeping_of(cohort), cohort.span, unreadable))
    }
}
