//! Hands out a ledger's rows to the threads, a turn at a time.

use std::ops::Range;

use crate::base::error::Result;
use crate::input::batch::{Batch, Chunk};
use crate::input::report::{self, ALL_ROWS, Table};

/// A Parquet page may hold several chunks' rows, and is unpacked all at once. A thread takes this many chunks at a turn,
/// so that it has work while another unpacks.
const PARQUET_CHUNKS: usize = 8;

/// With this many row groups for each thread, the threads unpack a file side by side.
const FEWEST_GROUPS: usize = 4;
/// A turn at such a file takes whole groups, with about so many rows; in a short file fewer, so that each thread has some.
const TURN_ROWS: u64 = 400_000;
/// It takes them so many at a time. Larger batches would push the index's tables out of the processor's cache.
const SHORT_BATCH_ROWS: usize = 4096;

/// What a thread does at a turn.
pub enum Turn<'a> {
    Read(Vec<Chunk>),
    Unread(Box<report::Rows<'a>>),
}

/// What is left of a file.
struct Turns<'a> {
    rows: report::Rows<'a>,
    /// If the threads unpack it side by side.
    groups: Option<std::vec::IntoIter<Range<u64>>>,
    turn_rows: u64,
}

impl<'a> Turns<'a> {
    fn of(table: &'a Table) -> Result<Self> {
        let (rows, fewest_turns) = (table.rows(ALL_ROWS)?, FEWEST_GROUPS * rayon::current_num_threads());
        let groups = Some(rows.row_groups()).filter(|groups| groups.len() >= fewest_turns);
        let turn_rows = TURN_ROWS.min(table.likely_rows / fewest_turns as u64);
        Ok(Self { rows, groups: groups.map(Vec::into_iter), turn_rows })
    }

    fn next(&mut self) -> Result<Option<Turn<'a>>> {
        if let Some(groups) = &mut self.groups {
            let Some(mut stretch) = groups.next() else { return Ok(None) };
            while stretch.end - stretch.start < self.turn_rows
                && let Some(group) = groups.next()
            {
                stretch.end = group.end;
            }
            return Ok(self.rows.twin(stretch, SHORT_BATCH_ROWS)?.map(|rows| Turn::Unread(Box::new(rows))));
        }
        let mut chunks = Vec::from_iter(self.rows.next()?);
        while let [Chunk::Parquet(_), ..] = chunks[..]
            && chunks.len() < PARQUET_CHUNKS
            && let Some(chunk) = self.rows.next()?
        {
            chunks.push(chunk);
        }
        Ok((!chunks.is_empty()).then_some(Turn::Read(chunks)))
    }
}

impl Turn<'_> {
    pub fn for_each_batch(self, table: &Table, mut visit: impl FnMut(&Batch)) -> Result<()> {
        let mut visit = |chunk| table.decode(chunk).map(|batch| visit(&batch));
        match self {
            Self::Read(chunks) => chunks.into_iter().try_for_each(visit),
            Self::Unread(mut rows) => {
                std::iter::from_fn(|| rows.next().transpose()).try_for_each(|chunk| visit(chunk?))
            }
        }
    }
}

/// A ledger's files, one after another.
pub struct Feed<'a> {
    files: std::iter::Enumerate<std::slice::Iter<'a, &'a Table>>,
    current: Option<(usize, Turns<'a>)>,
}

impl<'a> Feed<'a> {
    pub fn new(tables: &'a [&'a Table]) -> Self {
        Self { files: tables.iter().enumerate(), current: None }
    }

    /// With the index of its file.
    pub fn next(&mut self) -> Result<Option<(usize, Turn<'a>)>> {
        loop {
            if let Some((file, turns)) = &mut self.current
                && let Some(turn) = turns.next()?
            {
                return Ok(Some((*file, turn)));
            }
            self.current = None;
            let Some((file, table)) = self.files.next() else { return Ok(None) };
            self.current = Some((file, Turns::of(table)?));
        }
    }
}
