//! A run of rows from any kind of file, cell by cell.

use std::ops::Range;
use std::sync::Arc;

use super::cell::Cell;
use super::parquet::{Common, for_each_valid};
use super::{delimited, empty, parquet, workbook};

/// Rows as they come off a file. Reading is serial; [`Chunk::decode`] is for the workers.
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
        match (&self.kept, &self.cells) {
            (Some(kept), _) => kept.len(),
            (None, Cells::Text(records)) => records.len(),
            (None, Cells::Parquet(columns)) => columns.rows,
            (None, Cells::Sheet(rows)) => rows.len(),
        }
    }

    #[inline(always)]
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

    #[inline]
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

    /// Visits the cells of one column that hold a value, each with its place among `rows`.
    #[inline(always)]
    pub fn for_each_filled<'a>(&'a self, column: usize, rows: Range<usize>, mut visit: impl FnMut(usize, Cell<'a>)) {
        match &self.cells {
            _ if self.kept.is_some() || column >= self.first_constant => self.for_each_slowly(column, rows, &mut visit),
            Cells::Text(records) => records.for_each_text(
                column,
                rows,
                #[inline(always)]
                |place, text| visit_text(place, text, &mut visit),
            ),
            Cells::Parquet(columns) => match columns.common(column) {
                Common::Absent => {}
                Common::Text(array) => for_each_valid(
                    array,
                    rows.clone(),
                    #[inline(always)]
                    |place| visit_text(place, array.value(rows.start + place), &mut visit),
                ),
                Common::Int(array) => for_each_valid(
                    array,
                    rows.clone(),
                    #[inline(always)]
                    |place| visit(place, Cell::Int(array.values()[rows.start + place])),
                ),
                Common::Other => self.for_each_slowly(column, rows, &mut visit),
            },
            Cells::Sheet(_) => self.for_each_slowly(column, rows, &mut visit),
        }
    }

    fn for_each_slowly<'a>(&'a self, column: usize, rows: Range<usize>, visit: &mut dyn FnMut(usize, Cell<'a>)) {
        rows.enumerate()
            .for_each(|(place, row)| self.cell(row, column).filled().into_iter().for_each(|cell| visit(place, cell)));
    }

    /// Why the row's cells can't be matched to the header, if they can't.
    #[inline]
    pub fn fault(&self, row: usize) -> Option<String> {
        match &self.cells {
            Cells::Text(records) => records.fault(self.stored_row(row)),
            _ => None,
        }
    }

    /// The last row, if the file stops there with no line end and too few cells.
    pub fn cut_short_row(&self) -> Option<usize> {
        match &self.cells {
            Cells::Text(records) if self.kept.is_none() => records.cut_short_row(),
            _ => None,
        }
    }
}

#[inline(always)]
fn visit_text<'a>(place: usize, raw: &'a str, visit: &mut impl FnMut(usize, Cell<'a>)) {
    if let Some(text) = empty::filled(raw) {
        visit(place, Cell::Text(text));
    }
}
