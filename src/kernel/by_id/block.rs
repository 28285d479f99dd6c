//! A few hundred rows, each with the place of its record.
//!
//! A record is asked for ahead of its use, amid the other work. Asked for in a loop of their own, most would be dropped.

use super::key::IdKey;
use super::places::IdPlaces;
use super::record::Record;
use crate::kernel::prefetch::Whereabouts;

/// Few enough rows to stay in the processor's cache, with all that they need.
pub const BLOCK: usize = 512;
/// A record is asked for this many rows ahead.
const AHEAD: usize = 32;

pub struct Block<'a> {
    /// A cell that is empty or can't be read is the empty id, or NaN.
    pub ids: [IdKey; BLOCK],
    pub amounts: [f64; BLOCK],
    places: [u32; BLOCK + AHEAD],
    checks: [u64; BLOCK],
    pub(super) records: &'a [Record],
}

impl<'a> Block<'a> {
    pub fn new(records: &'a [Record]) -> Self {
        Self { ids: [IdKey::default(); _], amounts: [f64::NAN; _], places: [0; _], checks: [0; _], records }
    }

    /// Once the cells of its first so many `rows` are in.
    #[inline(never)]
    pub fn look_up(&mut self, rows: usize, places: &IdPlaces) {
        places.place_each(&self.ids[..rows], &mut self.places, &mut self.checks);
        let records = Whereabouts::of(self.records);
        self.places[..rows.min(AHEAD)].iter().for_each(|&place| records.prefetch_to_write(place as usize));
    }

    #[inline(always)]
    pub fn place(&self, row: usize) -> u32 {
        self.places[row]
    }

    /// That of the row whose record is asked for with this one's.
    #[inline(always)]
    pub fn place_ahead(&self, row: usize) -> u32 {
        self.places[row + AHEAD]
    }

    /// The record of the row's id, if that has one. It also asks for a later row's.
    #[inline(always)]
    pub fn record(&self, row: usize) -> Option<&'a Record> {
        self.record_among(self.records, Whereabouts::of(self.records), row)
    }

    /// The same for a tight loop, which keeps its records in hand.
    #[inline(always)]
    pub(super) fn record_among(
        &self,
        records: &'a [Record],
        whereabouts: Whereabouts,
        row: usize,
    ) -> Option<&'a Record> {
        whereabouts.prefetch_to_write(self.place_ahead(row) as usize);
        records.get(self.places[row] as usize).filter(|record| record.is_of(self.checks[row]))
    }
}
