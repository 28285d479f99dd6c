//! Hands out a ledger's rows to the threads, a turn at a time.

use std::ops::Range;

use crate::error::Result;
use crate::input::batch::{Batch, Chunk};
use crate::input::report::{self, ALL_ROWS, Table};

/// A Parquet page may hold several chunks' rows, and is unpacked all at once. A thread takes this many chunks at a turn,
/// so that it has work while another unpacks.
const PARQUET_CHUNKS: usize = 8;

/// With this many row groups for each thread, the threads unpack a file side by side.
const FEWEST_GROUPS: usize = 4;
/// Each turn at such a file opens it anew, so a thread has about this many, however long the file is.
const TURNS: usize = 32;

/// What a thread does at a turn.
pub enum Turn {
    Fold(Vec<Chunk>),
    ReadAndFold(Range<u64>),
}

/// What is left of a file.
enum Turns<'a> {
    Chunks(Box<report::Rows<'a>>),
    Stretches(std::vec::IntoIter<Range<u64>>),
}

impl<'a> Turns<'a> {
    fn of(table: &'a Table) -> Result<Self> {
        let (groups, threads) = (table.row_groups()?, rayon::current_num_threads());
        if groups.len() < FEWEST_GROUPS * threads {
            return Ok(Self::Chunks(Box::new(table.rows(ALL_ROWS)?)));
        }
        let stretches = groups.chunks(groups.len().div_ceil(TURNS * threads));
        let stretches = stretches.map(|groups| groups[0].start..groups[groups.len() - 1].end);
        Ok(Self::Stretches(Vec::from_iter(stretches).into_iter()))
    }

    fn next(&mut self) -> Result<Option<Turn>> {
        let rows = match self {
            Self::Chunks(rows) => rows,
            Self::Stretches(stretches) => return Ok(stretches.next().map(Turn::ReadAndFold)),
        };
        let mut chunks = Vec::from_iter(rows.next()?);
        while let [Chunk::Parquet(_), ..] = chunks[..]
            && chunks.len() < PARQUET_CHUNKS
            && let Some(chunk) = rows.next()?
        {
            chunks.push(chunk);
        }
        Ok((!chunks.is_empty()).then_some(Turn::Fold(chunks)))
    }
}

impl Turn {
    pub fn for_each_batch(self, table: &Table, mut fold: impl FnMut(&Batch)) -> Result<()> {
        let mut fold = |chunk| table.decode(chunk).map(|batch| fold(&batch));
        match self {
            Self::Fold(chunks) => chunks.into_iter().try_for_each(fold),
            Self::ReadAndFold(stretch) => {
                let mut rows = table.rows(stretch)?;
                std::iter::from_fn(|| rows.next().transpose()).try_for_each(|chunk| fold(chunk?))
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

    /// With the place of its file.
    pub fn next(&mut self) -> Result<Option<(usize, Turn)>> {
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
