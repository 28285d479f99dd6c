//! A run of rows from any kind of file, cell by cell.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::Array;

use super::cell::Cell;
use super::parquet::{self, Common};
use super::{delimited, workbook};
use crate::base::message::Message;

/// Rows as they come off a file. A reader gives them in order, and any thread may [`Chunk::decode`] them.
pub enum Chunk {
    Lines(delimited::Lines),
    Parquet(parquet::Columns),
    Sheet(Vec<workbook::Row>),
}

impl Chunk {
    pub fn decode(self) -> Batch {
        let cells = match self {
            Self::Lines(lines) => Cells::Text(lines.split()),
            Self::Parquet(columns) => Cells::Parquet(columns),
            Self::Sheet(rows) => Cells::Sheet(rows),
        };
        Batch { cells, kept: None, first_constant: usize::MAX, constants: Arc::default() }
    }
}

enum Cells {
    Text(delimited::Records),
    Parquet(parquet::Columns),
    Sheet(Vec<workbook::Row>),
}

impl Cells {
    fn len(&self) -> usize {
        match self {
            Self::Text(records) => records.len(),
            Self::Parquet(columns) => columns.rows,
            Self::Sheet(rows) => rows.len(),
        }
    }
}

pub struct Batch {
    cells: Cells,
    /// The rows that count, if some don't.
    kept: Option<Vec<usize>>,
    /// From this column on, every row has the same cells.
    first_constant: usize,
    constants: Arc<[String]>,
}

impl Batch {
    pub fn empty() -> Self {
        Chunk::Sheet(Vec::new()).decode()
    }

    /// Adds columns that hold the same text in every row.
    pub fn with_constants(self, first_constant: usize, constants: Arc<[String]>) -> Self {
        Self { first_constant, constants, ..self }
    }

    /// Leaves out all but these rows of a batch that is still whole.
    pub fn keeping(self, rows: Vec<usize>) -> Self {
        Self { kept: Some(rows), ..self }
    }

    pub fn len(&self) -> usize {
        self.kept.as_ref().map_or(self.cells.len(), Vec::len)
    }

    fn stored_row(&self, row: usize) -> usize {
        self.kept.as_ref().map_or(row, |kept| kept[row])
    }

    /// The row's number as a spreadsheet shows it; in Parquet, counted from 1.
    pub fn number(&self, row: usize) -> u64 {
        let row = self.stored_row(row);
        match &self.cells {
            Cells::Text(records) => records.number(row),
            Cells::Parquet(columns) => columns.first + row as u64,
            Cells::Sheet(rows) => rows[row].number,
        }
    }

    /// How many cells the row has in its file.
    pub fn width(&self, row: usize) -> usize {
        let row = self.stored_row(row);
        match &self.cells {
            Cells::Text(records) => records.width(row),
            Cells::Parquet(columns) => columns.width(),
            Cells::Sheet(rows) => rows[row].width(),
        }
    }

    pub fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        if column >= self.first_constant {
            return self.constants.get(column - self.first_constant).map_or(Cell::Empty, |text| Cell::Text(text));
        }
        let row = self.stored_row(row);
        match &self.cells {
            Cells::Text(records) => records.cell(row, column),
            Cells::Parquet(columns) => columns.cell(row, column),
            Cells::Sheet(rows) => rows[row].cell(column),
        }
    }

    /// Whether the cell only continues a merged one on its left.
    pub fn is_spread(&self, row: usize, column: usize) -> bool {
        matches!(&self.cells, Cells::Sheet(rows) if rows[self.stored_row(row)].is_spread(column))
    }

    /// Visits the cells of one column that hold a value, each with its index among `rows`.
    pub fn for_each_filled<'a>(&'a self, column: usize, rows: Range<usize>, mut visit: impl FnMut(usize, Cell<'a>)) {
        let rows = rows.enumerate();
        match self.common(column) {
            Common::Absent => {}
            Common::Int(array) => {
                for (index, row) in rows.filter(|&(_, row)| array.is_valid(row)) {
                    visit(index, Cell::Int(array.value(row)));
                }
            }
            Common::Text(array) => {
                for (index, row) in rows.filter(|&(_, row)| array.is_valid(row)) {
                    Cell::Text(array.value(row)).filled().into_iter().for_each(|cell| visit(index, cell));
                }
            }
            Common::Other => {
                for (index, row) in rows {
                    self.cell(row, column).filled().into_iter().for_each(|cell| visit(index, cell));
                }
            }
        }
    }

    /// `read` of each cell of one column. A cell that equals one of the last `RECENT` that were read is not read again.
    pub fn read_column<'a, T: Copy, const RECENT: usize>(
        &'a self,
        column: usize,
        mut read: impl FnMut(Cell<'a>) -> T,
    ) -> Vec<T> {
        match self.common(column) {
            Common::Text(array) if array.null_count() == 0 => {
                read_new::<_, _, RECENT>(array.views().iter().copied(), |row| read(Cell::Text(array.value(row))))
            }
            Common::Int(array) if array.null_count() == 0 => {
                read_new::<_, _, RECENT>(array.values().iter().copied(), |row| read(Cell::Int(array.value(row))))
            }
            _ => {
                let cell = |row| self.cell(row, column);
                read_new::<_, _, RECENT>((0..self.len()).map(cell), |row| read(cell(row)))
            }
        }
    }

    fn common(&self, column: usize) -> Common<'_> {
        match &self.cells {
            Cells::Parquet(columns) if self.kept.is_none() && column < self.first_constant => columns.common(column),
            _ => Common::Other,
        }
    }

    /// Only a text file's rows can have a [fault](Self::fault).
    pub fn may_have_faults(&self, rows: Range<usize>) -> bool {
        matches!(&self.cells, Cells::Text(records) if self.kept.is_some() || !records.are_as_wide_as_header(rows))
    }

    /// Why the row's cells can't be matched to the header, if they can't.
    pub fn fault(&self, row: usize) -> Option<Message> {
        match &self.cells {
            Cells::Text(records) => records.fault(self.stored_row(row)),
            _ => None,
        }
    }

    /// The number of a row in which stray quotes have joined several rows into one cell.
    pub fn joined_row(&self) -> Option<u64> {
        if let Cells::Text(records) = &self.cells { records.joined_row } else { None }
    }

    /// The last row, if the file stops there with no line end.
    pub fn unfinished_row(&self) -> Option<usize> {
        let Cells::Text(records) = &self.cells else { return None };
        self.len().checked_sub(1).filter(|&last| records.is_unfinished(self.stored_row(last)))
    }

    /// The last row, if the file stops there with no line end and too few cells.
    pub fn cut_short_row(&self) -> Option<usize> {
        match &self.cells {
            Cells::Text(records) if self.kept.is_none() => records.cut_short_row(),
            _ => None,
        }
    }
}

/// `read` of each row, which is called only for a stored value that is not among the recent ones.
fn read_new<S: Copy + PartialEq, T: Copy, const RECENT: usize>(
    stored: impl Iterator<Item = S>,
    mut read: impl FnMut(usize) -> T,
) -> Vec<T> {
    let (mut recent, mut oldest): ([Option<(S, T)>; RECENT], _) = ([None; RECENT], 0);
    let read_row = |(row, stored)| match recent.iter().flatten().find(|(known, _)| *known == stored) {
        Some(&(_, value)) => value,
        None => {
            let value = read(row);
            (recent[oldest], oldest) = (Some((stored, value)), (oldest + 1) % RECENT);
            value
        }
    };
    stored.enumerate().map(read_row).collect()
}
