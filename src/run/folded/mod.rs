//! A ledger once it has been read: a few sums for each account, and an audit of its rows.

mod audit;
mod cohort;
mod fate;
mod folder;
mod index;
mod known_fates;
mod marks;
mod postings;
mod slips;
mod tabled;
mod years;

use foldhash::HashMap;

pub use self::audit::Audit;
pub use self::cohort::Cohort;
pub use self::folder::{Folder, Part};
pub use self::index::{Index, Listed};
pub use self::known_fates::KnownFates;
pub use self::postings::Accounts;
use self::postings::Posted;
pub use self::years::Years;
use crate::book::resolve::{Balances, Found, LedgerKey, LedgerLookup};
use crate::calendar::Date;
use crate::kernel;
use crate::kernel::by_id::{Gathered, IdKey};
use crate::message::Message;
use crate::valuation::ledger::{Recorded, Sums, Transaction};

pub struct Folded {
    pub index: Index,
    pub posted: Posted,
    /// By an account's place in the index: where its first unreadable row is, and what is wrong with it.
    pub unreadable: HashMap<u32, Message>,
    pub audit: Audit,
    /// The rows that were used for the one account that is traced.
    pub traced: Vec<(Date, Transaction, f64)>,
}

impl Folded {
    /// Where each of these ids would have its account. It starts to fetch those accounts' sums.
    pub fn balances_of(&self, ids: &[IdKey]) -> impl Iterator<Item = Balances<'_>> + use<'_> {
        let (mut places, mut checks) = (vec![0; ids.len()], vec![0; ids.len()]);
        self.index.places.place_each(ids, &mut places, &mut checks);
        for &place in &places {
            if let Some(record) = self.index.records().get(place as usize) {
                kernel::prefetch_at(self.index.cohorts(), record.group());
            }
            self.posted.years.prefetch(place);
        }
        places.into_iter().zip(checks).map(|(place, check)| Balances::Ledger(self, LedgerKey { place, check }))
    }
}

impl LedgerLookup for Folded {
    fn find(&self, LedgerKey { place, check }: LedgerKey) -> Option<Found<'_>> {
        let record =
            self.index.records().get(place as usize).filter(|record| record.is_of(check) && record.is_kept())?;
        let cohort = self.index.cohort(record)?;
        let Gathered { marks, rows: premium_rows, amount, value } = self.posted.spills.gathered(place, record);
        let year = self.posted.years.sums(place);
        let sums = Sums { premiums_to_date: amount.to_float(), earlier: value.to_float(), year };
        let has_mark = |mark: u8| marks & mark != 0;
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
            unpriced: self.posted.unpriced.get(&place).copied(),
            unreadable: self.unreadable.get(&place),
        })
    }
}
