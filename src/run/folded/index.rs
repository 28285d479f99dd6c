//! The book's ids, each with its record and what a row of the ledger needs to know of its policy.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::cohort::Cohort;
use super::tabled::Tables;
use super::years::Years;
use crate::kernel::by_id::{IdKey, IdPlaces, Record};
use crate::valuation::ledger::Keeping;

/// The book's rows that have an id, in its order.
#[derive(Default)]
pub struct Listed {
    pub ids: Vec<IdKey>,
    /// For an account, the place of its cohort.
    pub cohorts: Vec<Option<u32>>,
    /// Whether it is an account whose sums are kept.
    pub are_kept: Vec<bool>,
}

/// It takes 37 bytes a policy.
pub struct Index {
    pub places: IdPlaces,
    /// An account's has its cohort as its group, and adds up its premiums and its rows from before the period.
    records: Vec<Record>,
    cohorts: Vec<Cohort>,
    pub tables: Tables,
    /// The count of the book's rows, unless some share an id.
    pub rows_without_repeats: Option<u64>,
    keepings: Vec<Arc<Keeping>>,
    /// Each thread has its own copies, so that no two contend for a reference count.
    copies: Vec<OnceLock<Vec<Arc<Keeping>>>>,
}

impl Listed {
    /// Each one's place among the records. Those that are kept come first.
    ///
    /// One day's rows are mostly of the accounts that fall due on it or just before. So the accounts go by their day of the
    /// month, and those rows then keep to a small stretch of memory.
    fn places_by_due_day(&self, cohorts: &[Cohort]) -> Vec<u32> {
        const DAYS: usize = 32;
        let due_days = Vec::from_iter(cohorts.iter().map(|cohort| usize::from(cohort.span.issued.day())));
        let shelf = |(cohort, &is_kept): (&Option<u32>, &bool)| {
            cohort.map_or(0, |cohort| due_days[cohort as usize]) + if is_kept { 0 } else { DAYS }
        };
        let (shelves, mut next_places) = (self.cohorts.iter().zip(&self.are_kept).map(shelf), [0; 2 * DAYS + 1]);
        shelves.clone().for_each(|shelf| next_places[shelf + 1] += 1);
        (1..next_places.len()).for_each(|shelf| next_places[shelf] += next_places[shelf - 1]);
        Vec::from_iter(shelves.map(|shelf| {
            next_places[shelf] += 1;
            next_places[shelf] - 1
        }))
    }

    fn records_at(&self, places: &[u32]) -> Vec<Record> {
        let mut records = Vec::from_par_iter(places.par_iter().map(|_| Record::default()));
        for (row, &place) in places.iter().enumerate() {
            records[place as usize] = Record::new(self.ids[row], self.cohorts[row], self.are_kept[row]);
        }
        records
    }
}

impl Index {
    /// For a book of so many `rows`. It also returns room for the sums of the accounts that are kept.
    pub fn new(listed: Listed, rows: u64, cohorts: Vec<Cohort>, keepings: Vec<Arc<Keeping>>) -> (Self, Years) {
        let make_records = || {
            let new_places = listed.places_by_due_day(&cohorts);
            (listed.records_at(&new_places), new_places, Tables::new(&cohorts, &keepings))
        };
        let ((mut places, repeated), (mut records, new_places, tables)) =
            rayon::join(|| IdPlaces::of(&listed.ids), make_records);
        places.move_to(&new_places);
        // Every row of the book with a repeated id is rejected.
        repeated.iter().for_each(|&row| records[new_places[row as usize] as usize].leave_group());
        let rows_without_repeats = repeated.is_empty().then_some(rows);
        let kept = listed.are_kept.iter().filter(|&&is_kept| is_kept).count();
        // The sums take over the room of these.
        drop((listed, new_places));
        let copies = vec![OnceLock::new(); rayon::current_num_threads()];
        (Self { places, records, cohorts, tables, rows_without_repeats, keepings, copies }, Years::new(kept))
    }

    #[inline(always)]
    pub fn records(&self) -> &[Record] {
        &self.records
    }

    /// For a policy to take with it.
    pub fn keeping_of(&self, cohort: &Cohort) -> Arc<Keeping> {
        let copy_all = || self.keepings.iter().map(|keeping| Arc::new(Keeping::clone(keeping))).collect();
        let thread = rayon::current_thread_index().unwrap_or(0) % self.copies.len();
        self.copies[thread].get_or_init(copy_all)[cohort.keeping.place as usize].clone()
    }

    #[inline(always)]
    pub fn cohorts(&self) -> &[Cohort] {
        &self.cohorts
    }

    /// `None` unless it is an account.
    #[inline(always)]
    pub fn cohort(&self, record: &Record) -> Option<&Cohort> {
        self.cohorts.get(record.group())
    }
}
