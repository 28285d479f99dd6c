//! A run of rows from any kind of file, cell by cell.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::Array;

use super::cell::{Cell, are_bytes_of_plain_ids, ends_as_plain_id, is_plain_id};
use super::parquet::{Common, Texts, for_each_valid};
use super::{delimited, empty, parquet, workbook};
use crate::kernel;
use crate::message::Message;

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
            _ if !self.is_as_stored(column) => self.for_each_slowly(column, rows, &mut visit),
            Cells::Text(records) => records.for_each_text(
                column,
                rows,
                #[inline(always)]
                |place, text| visit_text(place, text, &mut visit),
            ),
            Cells::Parquet(columns) => match columns.common(column) {
                Common::Absent => {}
                Common::Text(texts) => texts.for_each_present(
                    rows,
                    #[inline(always)]
                    |place, text| visit_text(place, text, &mut visit),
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

    /// Starts to fetch a column's cells in as many rows again after these. A book has more columns than the processor
    /// would follow by itself.
    #[inline(always)]
    pub fn prefetch_after(&self, column: usize, rows: &Range<usize>) {
        match self.common(column) {
            Common::Text(texts) => texts.prefetch_after(rows),
            Common::Int(array) => kernel::prefetch_after(array.values(), rows),
            Common::Absent | Common::Other => {}
        }
    }

    /// How many of `rows`, from the first on, are seen to have the same cell in a column. There must be some.
    #[inline]
    pub fn repeats(&self, column: usize, rows: Range<usize>) -> usize {
        let (first, below) = (rows.start, rows.start + 1..rows.end);
        match &self.cells {
            _ if let Common::Text(texts) = self.common(column) => texts.repeats(rows),
            Cells::Text(records) if self.is_as_stored(column) => {
                let bytes = records.bytes(first, column);
                1 + below.take_while(|&row| kernel::are_equal(records.bytes(row, column), bytes)).count()
            }
            _ => {
                let cell = self.cell(first, column);
                1 + below.take_while(|&row| self.cell(row, column) == cell).count()
            }
        }
    }

    /// The cells of `rows`, if the file stores them as whole numbers and none is null.
    #[inline(always)]
    pub fn whole_numbers(&self, column: usize, rows: Range<usize>) -> Option<&[i64]> {
        let Common::Int(array) = self.common(column) else { return None };
        (array.null_count() == 0).then(|| &array.values()[rows])
    }

    /// Whether the column is the file's own, with all its rows.
    #[inline(always)]
    fn is_as_stored(&self, column: usize) -> bool {
        self.kept.is_none() && column < self.first_constant
    }

    #[inline(always)]
    fn common(&self, column: usize) -> Common<'_> {
        match &self.cells {
            Cells::Parquet(columns) if self.is_as_stored(column) => columns.common(column),
            _ => Common::Other,
        }
    }

    /// Notes it if each cell of the column is quickly seen to be an id that needs no trimming and no checks.
    pub fn with_plain_ids_in(mut self, column: usize) -> Self {
        let (mut plain, rows) = (0, 0..self.len());
        self.plain_ids = Some(column).filter(|_| self.is_as_stored(column));
        match self.common(column) {
            // A large dictionary has far more texts than one batch uses.
            Common::Text(texts)
                if texts.all_bytes().len() / 64 <= rows.len() && are_bytes_of_plain_ids(texts.all_bytes()) =>
            {
                plain = if all_end_as_plain_ids(texts, rows.len()) { rows.len() } else { 0 };
            }
            _ => self.for_each_plain_id_as_bytes(
                rows,
                #[inline(always)]
                |_, id| plain += usize::from(is_plain_id(id)),
            ),
        }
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
            (_, Some(column)) if let Common::Text(texts) = self.common(column) => {
                texts.each(rows).enumerate().for_each(|(place, id)| visit(place, id));
            }
            _ => {}
        }
    }

    /// If those are all of one length: the bytes of these rows' ids, with four others before each, and how far apart they are.
    #[inline(always)]
    pub fn even_plain_ids(&self, rows: Range<usize>) -> Option<(&[u8], usize)> {
        let Common::Text(texts) = self.common(self.plain_ids?) else { return None };
        texts.even_width().map(|width| (&texts.all_bytes()[rows.start * width..rows.end * width], width))
    }

    #[inline(always)]
    pub fn for_each_plain_id_as_bytes(&self, rows: Range<usize>, mut visit: impl FnMut(usize, &[u8])) {
        let Some(Common::Text(texts)) = self.plain_ids.map(|column| self.common(column)) else {
            return self.for_each_plain_id(
                rows,
                #[inline(always)]
                |place, id| visit(place, id.as_bytes()),
            );
        };
        texts.for_each_as_bytes(rows, visit);
    }

    /// The cell that all these rows have in a column, if that is quickly seen.
    #[inline(always)]
    pub fn repeated_cell(&self, column: usize, rows: Range<usize>) -> Option<Cell<'_>> {
        let is_repeated = match self.common(column) {
            Common::Text(texts) => texts.repeats(rows.clone()) == rows.len(),
            _ => column >= self.first_constant,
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

    /// The number of a row in which stray quotes have joined several rows into one cell.
    pub fn joined_row(&self) -> Option<u64> {
        if let Cells::Text(records) = &self.cells { records.joined_row } else { None }
    }

    /// The last row, if the file stops there with no line end and too few cells.
    pub fn cut_short_row(&self) -> Option<usize> {
        match &self.cells {
            Cells::Text(records) if self.kept.is_none() => records.cut_short_row(),
            _ => None,
        }
    }
}

fn all_end_as_plain_ids(texts: &Texts, rows: usize) -> bool {
    let ends_well = |text: &str| ends_as_plain_id(text.as_bytes());
    match texts.even_width() {
        // The first has the length of them all.
        Some(width) => texts.get(0).is_some_and(ends_well) && kernel::each_ends_in_digit(texts.all_bytes(), width),
        None => texts.each(0..rows).all(ends_well),
    }
}

#[inline(always)]
fn visit_text<'a>(place: usize, raw: &'a str, visit: &mut impl FnMut(usize, Cell<'a>)) {
    if let Some(text) = empty::filled(raw) {
        visit(place, Cell::Text(text));
    }
}
