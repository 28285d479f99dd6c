//! The fates that a thread has lately worked out. One day's rows are of few cohorts.

use super::cohort::Cohort;
use super::fate::Fate;
use super::index::Index;
use crate::calendar::Date;
use crate::kernel::Memo;
use crate::valuation::ledger::Transaction;

/// By cohort, date and kind.
#[derive(Default)]
pub struct KnownFates(Memo<(u32, Date, Transaction), Fate, 4096>);

impl KnownFates {
    /// `None` unless there is a cohort at this place.
    #[inline(always)]
    pub fn of(&mut self, index: &Index, place: usize, date: Date, kind: Transaction) -> Option<&Fate> {
        let cohort @ Cohort { keeping, span, .. } = index.cohorts().get(place)?;
        let work_out = move || {
            let tabled = index.tables.day(date, kind).and_then(|day| day.fate_in_year(place, cohort, date));
            tabled.unwrap_or_else(|| Fate::of(keeping, span, date, kind))
        };
        // Each kind starts from another slot.
        let slot = place + 389 * kind as usize;
        Some(self.0.get(slot, (place as u32, date, kind), work_out))
    }
}
