//! A run of rows from any kind of file, cell by cell.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::Array;

use super::cell::{Cell, is_plain_id};
use super::parquet::{Common, for_each_valid};
use super::{delimited, empty, parquet, workbook};
use crate::message::Message;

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
        Batch { cells, kept: None, first_constant: usize::MAX, constants: Arc::default(), plain_ids: None }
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
    /// A column each of whose cells is an id as it stands.
    plain_ids: Option<usize>,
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
        Self { kept: Some(rows), plain_ids: None, ..self }
    }

    pub fn len(&self) -> usize {
        self.kept.as_ref().map_or(self.cells.len(), Vec::len)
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

    /// Visits each of `rows` with what `parse` makes of its cell. A cell that repeats the one above is not parsed again.
    #[inline(always)]
    pub fn for_each_parsed<T: Copy>(
        &self,
        column: usize,
        rows: Range<usize>,
        parse: impl Fn(Cell) -> Option<T>,
        mut visit: impl FnMut(usize, Option<T>),
    ) {
        let is_plain = self.kept.is_none() && column < self.first_constant;
        let parse_row = |row: usize| self.cell(row, column).filled().and_then(&parse);
        let mut last = None;
        macro_rules! each {
            ($cells:expr) => {{
                let mut above = None;
                for (place, cell) in $cells.enumerate() {
                    if above.replace(cell) != Some(cell) {
                        last = parse_row(rows.start + place);
                    }
                    visit(place, last);
                }
            }};
        }
        match &self.cells {
            Cells::Parquet(columns)
                if is_plain
                    && let Common::Text(array) = columns.common(column)
                    && array.null_count() == 0 =>
            {
                each!(array.views()[rows.clone()].iter().copied())
            }
            Cells::Text(records) if is_plain => each!(rows.clone().map(|row| records.bytes(row, column))),
            _ => each!(rows.clone().map(|row| self.cell(row, column))),
        }
    }

    /// Notes it if each cell of the column is quickly seen to be an id that needs no trimming and no checks.
    pub fn with_plain_ids_in(mut self, column: usize) -> Self {
        let mut plain = 0;
        self.plain_ids = Some(column).filter(|_| self.kept.is_none() && column < self.first_constant);
        self.for_each_plain_id(
            0..self.len(),
            #[inline(always)]
            |_, text| plain += usize::from(is_plain_id(text)),
        );
        self.plain_ids.take_if(|_| plain < self.cells.len());
        self
    }

    pub fn has_plain_ids_in(&self, column: usize) -> bool {
        self.plain_ids == Some(column)
    }

    /// Visits the cells of the column that [has plain ids](Self::has_plain_ids_in), each with its place among `rows`.
    #[inline(always)]
    pub fn for_each_plain_id<'a>(&'a self, rows: Range<usize>, mut visit: impl FnMut(usize, &'a str)) {
        match (&self.cells, self.plain_ids) {
            (Cells::Text(records), Some(column)) => records.for_each_text(column, rows, visit),
            (Cells::Parquet(columns), Some(column))
                if let Common::Text(array) = columns.common(column)
                    && array.null_count() == 0 =>
            {
                for (place, row) in rows.enumerate() {
                    visit(place, array.value(row));
                }
            }
            _ => {}
        }
    }

    /// The cell that all these rows have in a column, if that is quickly seen.
    #[inline(always)]
    pub fn repeated_cell(&self, column: usize, rows: Range<usize>) -> Option<Cell<'_>> {
        let is_repeated = match &self.cells {
            _ if column >= self.first_constant => true,
            Cells::Parquet(columns) if self.kept.is_none() => match columns.common(column) {
                Common::Text(array) if array.null_count() == 0 => {
                    array.views()[rows.clone()].iter().all(|view| *view == array.views()[rows.start])
                }
                _ => false,
            },
            _ => false,
        };
        (is_repeated && !rows.is_empty()).then(|| self.cell(rows.start, column))
    }

    /// Only a text file's rows can have a [fault](Self::fault).
    pub fn may_have_faults(&self, rows: Range<usize>) -> bool {
        matches!(&self.cells, Cells::Text(records) if self.kept.is_some() || !records.are_as_wide_as_header(rows))
    }

    fn for_each_slowly<'a>(&'a self, column: usize, rows: Range<usize>, visit: &mut dyn FnMut(usize, Cell<'a>)) {
        rows.enumerate()
            .for_each(|(place, row)| self.cell(row, column).filled().into_iter().for_each(|cell| visit(place, cell)));
    }

    /// Why the row's cells can't be matched to the header, if they can't.
    #[inline]
    pub fn fault(&self, row: usize) -> Option<Message> {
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
