//! A few hundred rows of a ledger, each with the place of its record.
//!
//! Neighbouring rows belong to different accounts, so each would wait for memory. Its record is asked for ahead, amid the
//! other work. Asked for in a loop of their own, most would be dropped.

use std::ops::Range;

use super::index::Index;
use super::record::Record;
use crate::kernel::Whereabouts;
use crate::ledger::{BLOCK, Cells, Rows};

/// A record is asked for this many rows ahead.
const AHEAD: usize = 32;

pub struct Block<'a> {
    pub rows: Rows<'a>,
    /// The place in the batch of the first of them.
    pub first: usize,
    pub cells: Cells,
    /// Where in the index each one's record would be.
    places: [u32; BLOCK + AHEAD],
}

impl<'a> Block<'a> {
    pub fn new(rows: Rows<'a>) -> Self {
        Self { rows, first: 0, cells: Cells::default(), places: [0; _] }
    }

    /// Moves on to these rows of its batch.
    #[inline(never)]
    pub fn read(&mut self, rows: Range<usize>, index: &Index) {
        self.first = rows.start;
        self.rows.read(rows.clone(), &mut self.cells);
        for (row, (place, id)) in self.places.iter_mut().zip(&self.cells.ids[..rows.len()]).enumerate() {
            *place = index.place(id.unwrap_or_default()) as u32;
            if row < AHEAD {
                Whereabouts::of(index.records()).prefetch_to_write(*place as usize);
            }
        }
    }

    #[inline(always)]
    pub fn place(&self, row: usize) -> u32 {
        self.places[row]
    }

    /// The record at the row's place, which may be another id's. It also asks for a later row's.
    #[inline(always)]
    pub fn record<'r>(&self, row: usize, records: &'r [Record]) -> &'r Record {
        Whereabouts::of(records).prefetch_to_write(self.places[row + AHEAD] as usize);
        &records[self.places[row] as usize]
    }
}
