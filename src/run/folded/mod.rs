//! A ledger once it has been read: a few sums for each account, and an audit of its rows.

mod audit;
mod cohort;
mod fate;
mod folder;
mod index;
mod marks;
mod postings;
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
pub use self::years::Years;
use crate::book::resolve::{Found, LedgerLookup};
use crate::calendar::Date;
use crate::message::Message;
use crate::valuation::ledger::{Recorded, Sums, Transaction};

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
    fn find(&self, place: u32) -> Option<Found<'_>> {
        let record = self.index.records().get(place as usize)?;
        let (cohort, number) = (self.index.cohort(record)?, record.number()?);
        let (premium_rows, premiums_to_date) = record.counted();
        let sums = Sums { premiums_to_date, earlier: record.value(), year: self.posted.years.sums(number) };
        let has_mark = |mark: u8| record.marks() & mark != 0;
        Some(Found {
            recorded: Recorded {
                keeping: self.index.keeping_of(cohort),
                span: cohort.span,
                vintage: cohort.vintage,
                sums,
                premium_rows,
                has_cover_rows: has_mark(marks::COVER),
            },
            has_rows: has_mark(marks::ANY),
            was_funded: has_mark(marks::FUNDING),
            unpriced: self.posted.unpriced.get(&number).copied(),
            unreadable: self.unreadable.get(&number),
        })
    }
}
