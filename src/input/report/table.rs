//! A table that has been found in a file, and the reading of its rows.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use foldhash::HashSet;

use super::fields::{Fields, KEY};
use super::layout::{Fate, Layout};
use super::names::Rank;

use super::remark::Remark;
use super::sieve::{Sieve, Skipped, is_plain_key};
use crate::base::error::{Error, Result};
use crate::input::batch::{Batch, Chunk};
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::grid::{self, Grid};
use crate::input::parquet;
use crate::input::text::{self, quoted};

pub const ALL_ROWS: Range<u64> = 0..u64::MAX;

pub struct Table {
    /// Its file, and its sheet if several are read.
    pub name: String,
    /// By field.
    pub columns: Vec<Option<Column>>,
    /// Why it can't be read, if it can't. Its headers can be shown all the same.
    pub fault: Option<String>,
    /// Parquet's own count; otherwise a guess from the size that is seldom too low.
    pub likely_rows: u64,
    pub(super) grid: Grid,
    pub(super) fields: Arc<Fields>,
    pub(super) layout: Layout,
    /// Empty in Parquet, where the header is not a row.
    pub(super) header_rows: Range<u64>,
    pub(super) titles: HashSet<String>,
    /// The values of the last columns, which its folders give.
    pub(super) constants: Arc<[String]>,
    pub(super) remarks: Vec<Remark>,
    /// No later table is read from its file.
    pub(super) is_last: bool,
    pub(super) noticed: AtomicBool,
}

impl Table {
    pub fn error(&self, reason: impl std::fmt::Display) -> Error {
        Error::Failed(format!("{}: {reason}", self.name))
    }

    pub fn header_row(&self) -> Option<u64> {
        self.header_rows.clone().next_back()
    }

    pub fn cell<'b>(&self, batch: &'b Batch, row: usize, field: usize) -> Cell<'b> {
        self.layout.indexes[field].map_or(Cell::Empty, |column| batch.cell(row, column))
    }

    /// The row's cell in the column that gives each row's unit of money.
    pub fn currency<'b>(&self, batch: &'b Batch, row: usize) -> Option<Cell<'b>> {
        batch.cell(row, self.layout.currency?).filled()
    }

    /// For each of the columns that are to be carried: its index, if the table has it.
    pub fn carried(&self) -> &[Option<usize>] {
        &self.layout.carried
    }

    pub fn has_currency_column(&self) -> bool {
        self.layout.currency.is_some()
    }

    pub fn header_of(&self, field: usize) -> Option<&str> {
        self.layout.indexes[field].map(|column| self.layout.labels[column].as_str())
    }

    pub fn headers(&self) -> impl Iterator<Item = &str> {
        self.layout.labels.iter().map(String::as_str).filter(|label| !label.is_empty())
    }

    pub fn ignored_headers(&self) -> impl Iterator<Item = &str> {
        self.layout.ignored()
    }

    /// Whether the field's column is the one that the user's config names.
    pub fn is_own_header(&self, field: usize) -> bool {
        self.layout.fates.contains(&Fate::Read { field, rank: Rank::Own })
    }

    /// The values that its folders give.
    pub fn constants(&self) -> &[String] {
        &self.constants
    }

    /// How the file is read, in words. The encoding is certain only once every row has been read.
    pub fn form(&self) -> String {
        match (self.header_rows.start, self.header_row()) {
            (_, None) => self.grid.form(),
            (first, Some(last)) if first == last => format!("{}, header in row {last}", self.grid.form()),
            (first, Some(last)) => format!("{}, header in rows {first} and {last}", self.grid.form()),
        }
    }

    /// Each header, with what became of it.
    pub fn fates(&self) -> impl Iterator<Item = (&str, Fate)> {
        self.layout.columns()
    }

    /// For each header: what became of it, `from` if its column is read, the header, and the column's unit.
    pub fn describe(&self) -> Vec<[String; 4]> {
        let unit = |index: usize| self.columns.iter().flatten().find(|column| column.index == index)?.unit;
        let from = |index: usize| if self.wanted_columns().any(|read| read == index) { "from" } else { "" };
        let describe = |(index, fate, label)| {
            [
                fate,
                from(index).to_owned(),
                quoted(label),
                unit(index).map_or(String::new(), |unit| format!("in {unit}")),
            ]
        };
        self.layout.describe(&self.fields).into_iter().map(describe).collect()
    }

    /// Whether reading it has met something that [`super::Document::remarks`] must review.
    pub fn is_noticed(&self) -> bool {
        self.noticed.load(Ordering::Relaxed) || self.columns.iter().flatten().any(Column::is_noticed)
    }

    /// Also for what another process noticed in its share of the rows.
    pub fn notice(&self) {
        self.noticed.store(true, Ordering::Relaxed);
    }

    pub(super) fn sieve(&self) -> Sieve<'_> {
        Sieve { fields: &self.fields, layout: &self.layout, titles: &self.titles }
    }

    fn wanted_columns(&self) -> impl Iterator<Item = usize> {
        self.layout
            .read()
            .map(|(_, column)| column)
            .chain(self.layout.currency)
            .chain(self.carried().iter().flatten().copied())
    }

    /// The rows below the header whose numbers are in `wanted`.
    pub fn rows(&self, wanted: Range<u64>) -> Result<Rows<'_>> {
        self.start(wanted, false)
    }

    /// The same, where only the key is needed, which lets Parquet skip the other columns.
    pub fn keys(&self, wanted: Range<u64>) -> Result<Rows<'_>> {
        self.start(
            wanted,
            matches!(self.grid, Grid::Parquet(_)) && self.layout.indexes[KEY] < Some(self.first_constant()),
        )
    }

    fn start(&self, wanted: Range<u64>, keys_only: bool) -> Result<Rows<'_>> {
        let columns = self.wanted_columns().filter(|&column| !keys_only || Some(column) == self.layout.indexes[KEY]);
        let mut rows = self.columns_in(wanted, columns)?;
        rows.keys_only = keys_only;
        Ok(rows)
    }

    /// The same rows, of which only these columns are needed.
    pub(super) fn columns_in(&self, wanted: Range<u64>, columns: impl Iterator<Item = usize>) -> Result<Rows<'_>> {
        let rows = wanted.start.max(self.header_rows.end)..wanted.end;
        let reader = self.grid.read(rows, columns).map_err(|reason| self.error(reason))?;
        Ok(Rows { table: self, reader, keys_only: false })
    }

    /// The numbers of the rows below the header. Unless the file states them, this reads it to its end.
    pub fn row_numbers(&self) -> Result<Range<u64>> {
        let first = self.header_rows.end;
        if matches!(self.grid, Grid::Parquet(_)) {
            return Ok(first..first + self.likely_rows);
        }
        let mut rows = self.rows(ALL_ROWS)?;
        while rows.next()?.is_some() {}
        Ok(first..rows.reader.end)
    }

    fn first_constant(&self) -> usize {
        self.layout.headings.len() - self.constants.len()
    }

    /// A chunk's rows, whether they are data or not.
    pub fn decode_all(&self, chunk: Chunk) -> Batch {
        let batch = chunk.decode();
        if self.constants.is_empty() {
            batch
        } else {
            batch.with_constants(self.first_constant(), self.constants.clone())
        }
    }

    /// A chunk's rows of data.
    pub fn decode(&self, chunk: Chunk) -> Result<Batch> {
        let batch = self.decode_all(chunk);
        let skipped = self.skipped_rows(&batch)?;
        if self.is_cut_off_at(&batch) {
            self.notice();
        }
        if skipped.is_empty() {
            return Ok(batch);
        }
        self.notice();
        let kept = (0..batch.len()).filter(|row| skipped.binary_search_by_key(row, |&(row, _)| row).is_err()).collect();
        Ok(batch.keeping(kept))
    }

    /// Whether the batch reaches the last row that a sheet can have, and no later sheet goes on from it.
    pub(super) fn is_cut_off_at(&self, batch: &Batch) -> bool {
        let Grid::Sheet(workbook, _) = &self.grid else { return false };
        self.is_last && batch.len() > 0 && batch.number(batch.len() - 1) == workbook.last_possible_row()
    }

    /// The rows of a whole batch that are not data.
    pub(super) fn skipped_rows(&self, batch: &Batch) -> Result<Vec<(usize, Skipped)>> {
        if let Some(row) = batch.joined_row().filter(|_| !self.fields.verbatim) {
            return Err(self.error(format!(
                "row {row}: a cell holds a line break and a whole row's separators, so a stray quote has joined several rows; remove the quote, or export the file again"
            )));
        }
        let (sieve, mut skipped) = (self.sieve(), Vec::new());
        let keys = self.layout.indexes[KEY].filter(|_| !self.fields.verbatim);
        let are_plain = keys.map(|column| batch.read_column::<_, 1>(column, is_plain_key)).unwrap_or_default();
        for row in (0..are_plain.len()).filter(|&row| !are_plain[row]) {
            if has_marks(self.cell(batch, row, KEY)) {
                self.notice();
            }
            skipped.extend(sieve.classify(batch, row).map(|kind| (row, kind)));
        }
        // Without its words, the start of a row of data could pass for one to skip.
        let is_labelled = |row| {
            skipped.last().is_some_and(|&(last, kind)| {
                last == row && kind != Skipped::Unlabelled && (kind != Skipped::Totals || has_letters(batch, row))
            })
        };
        match batch.cut_short_row().filter(|&row| !is_labelled(row)) {
            Some(row) => Err(self.error(format!(
                "row {}: the file stops in the middle of this row, so it is truncated; export or copy it again",
                batch.number(row)
            ))),
            None => Ok(skipped),
        }
    }
}

fn has_letters(batch: &Batch, row: usize) -> bool {
    (0..batch.width(row)).any(|column| batch.cell(row, column).show().contains(char::is_alphabetic))
}

/// Whether an id is written as `="0870"` or `'0870`.
pub(super) fn has_marks(cell: Cell) -> bool {
    matches!(cell, Cell::Text(raw) if text::trim(raw).starts_with('\'') || text::trim(raw).starts_with("=\""))
}

/// Reads a table's chunks one after another, for [`Table::decode`].
pub struct Rows<'a> {
    table: &'a Table,
    reader: grid::Reader<'a>,
    keys_only: bool,
}

impl Rows<'_> {
    pub fn next(&mut self) -> Result<Option<Chunk>> {
        crate::base::interrupt::check()?;
        match self.reader.next().map_err(|reason| self.table.error(reason))? {
            // The other columns are needed after all, to tell whether such a row is data.
            Some(Chunk::Parquet(columns)) if self.keys_only && !self.has_plain_keys(&columns) => {
                self.keys_only = false;
                self.reader.restart(columns.first, self.table.wanted_columns());
                self.next()
            }
            chunk => Ok(chunk),
        }
    }

    /// See [`grid::Reader::row_groups`].
    pub fn row_groups(&self) -> Vec<Range<u64>> {
        self.reader.row_groups()
    }

    /// See [`grid::Reader::twin`].
    pub fn twin(&self, rows: Range<u64>, batch_rows: usize) -> Result<Option<Self>> {
        let reader = self.reader.twin(rows, batch_rows).map_err(|reason| self.table.error(reason))?;
        Ok(reader.map(|reader| Self { reader, ..*self }))
    }

    fn has_plain_keys(&self, columns: &parquet::Columns) -> bool {
        self.table.layout.indexes[KEY]
            .is_some_and(|key| (0..columns.rows).all(|row| is_plain_key(columns.cell(row, key))))
    }
}

impl Drop for Rows<'_> {
    fn drop(&mut self) {
        if let (Grid::Sheet(workbook, _), true) = (&self.table.grid, self.table.is_last) {
            workbook.close();
        }
    }
}
