//! The fates that a thread has lately worked out. One day's rows are of few cohorts.

use super::cohort::Cohort;
use super::fate::Fate;
use super::index::Index;
use super::tabled::{Day, EarlierFlow};
use crate::calendar::Date;
use crate::kernel::Memo;
use crate::kernel::by_id::{BusyDay, Factors};
use crate::valuation::ledger::Transaction;

#[derive(Default)]
pub struct KnownFates {
    /// By cohort, date and kind.
    recent: Memo<(u32, Date, Transaction), Fate, 4096>,
    /// Of one day's premiums, by cohort: before the period, and in it.
    earlier: BusyDay<1>,
    in_year: BusyDay<3>,
}

/// `day` is that of the date and kind, and `place` the cohort's.
#[inline(always)]
fn work_out(day: Option<&Day>, place: usize, cohort: &Cohort, date: Date, kind: Transaction) -> Fate {
    let tabled = day.and_then(|day| day.fate_in_year(place, cohort, date));
    tabled.unwrap_or_else(|| Fate::of(&cohort.keeping, &cohort.span, date, kind))
}

impl KnownFates {
    /// `None` unless there is a cohort at this place.
    #[inline(always)]
    pub fn of(&mut self, index: &Index, place: usize, date: Date, kind: Transaction) -> Option<&Fate> {
        let cohort = index.cohorts().get(place)?;
        // Each kind starts from another slot.
        let slot = place + 389 * kind as usize;
        let fate = move || work_out(index.tables.day(date, kind).as_ref(), place, cohort, date, kind);
        Some(self.recent.get(slot, (place as u32, date, kind), fate))
    }

    /// For so many more premium `rows` of a `day` before the period: each cohort's flow, if that day is a busy one.
    pub fn earlier_premiums(&mut self, index: &Index, day: &Day, rows: usize) -> Option<&[Option<EarlierFlow>]> {
        // A tabled flow costs far less than a row that waits for it.
        let enough = index.cohorts().len() / 8;
        self.earlier.factors(day.day, rows, enough, || day.earlier_flows())
    }

    /// The same in the period.
    pub fn premiums_in_year(
        &mut self,
        index: &Index,
        day: &Day,
        date: Date,
        rows: usize,
    ) -> Option<&[Option<Factors<3>>]> {
        let factors =
            |(place, cohort)| work_out(Some(day), place, cohort, date, Transaction::Premium).factors_in_year();
        self.in_year.factors(day.day, rows, index.cohorts().len(), || index.cohorts().iter().enumerate().map(factors))
    }
}
