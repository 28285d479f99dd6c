//! A ledger once it has been read: a few sums for each account, and an audit of its rows.

mod audit;
mod block;
mod cohort;
mod fate;
mod folder;
mod index;
mod postings;
mod record;
mod short_way;
mod slips;
mod tabled;
mod years;

use foldhash::HashMap;

pub use self::audit::Audit;
pub use self::cohort::Cohort;
pub use self::folder::{Folder, KnownFates, Part};
pub use self::index::Index;
pub use self::postings::Accounts;
use self::postings::Posted;
pub use self::record::Indexed;
use crate::book::resolve::{Found, LedgerLookup};
use crate::calendar::Date;
use crate::id::IdHash;
use crate::message::Message;
use crate::valuation::ledger::{Recorded, Transaction};

pub struct Folded {
    pub index: Index,
    pub posted: Posted,
    /// By account: where its first unreadable row is, and what is wrong with it.
    pub unreadable: HashMap<u32, Message>,
    pub audit: Audit,
    /// The rows that were used for the one account that is traced.
    pub traced: Vec<(Date, Transaction, f64)>,
}

impl LedgerLookup for Folded {
    fn find(&self, id: IdHash) -> Option<Found<'_>> {
        let record = self.index.find(id)?;
        let (cohort, number) = (self.index.cohort(record.policy)?, record.policy.number()?);
        let (marks, sums) = (record.marks(), record.sums(self.posted.years.sums(number)));
        Some(Found {
            recorded: Recorded {
                keeping: self.index.keeping_of(cohort),
                span: cohort.span,
                vintage: cohort.vintage,
                sums,
                premium_rows: record.premium_rows(),
                has_cover_rows: marks.has_cover_rows(),
            },
            has_rows: marks.has_rows(),
            was_funded: marks.was_funded(),
            unpriced: self.posted.unpriced.get(&number).copied(),
            unreadable: self.unreadable.get(&number),
        })
    }
}
