//! Reads a run folder back, in either format.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;

use super::migration::{self, Source};
use crate::base::error::{Error, InFile, Result};
use crate::base::money::{Rials, Total};
use crate::base::names::Named;
use crate::engine::basis::Booked;
use crate::engine::product::catalogue::Catalogue;
use crate::input::Parsed;
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::origin::Origin;
use crate::input::report::{ALL_ROWS, Choices, Document, Fields, Rows, Visited};
use crate::output::columns::{Heading, UNKNOWN};
use crate::output::file::Digest;
use crate::output::frame::{Frame, Row};
use crate::output::manifest::{self, FILE_NAME, FORMAT_VERSION, Manifest};
use crate::output::table_file::Format;
use crate::output::tables::policies;
use crate::output::{csv, problems};

pub struct StoredRun {
    pub folder: PathBuf,
    pub manifest: Manifest,
}

/// A row of a stored table. Cells go by their index among the columns asked for.
#[derive(Clone, Copy)]
pub struct StoredRow<'a> {
    batch: &'a Batch,
    row: usize,
    columns: &'a [Source<StoredColumn>],
}

#[derive(Clone, Copy)]
struct StoredColumn {
    column: usize,
    /// Whether its text was guarded against formulas.
    is_guarded: bool,
}

/// A whole number of any size. A flag counts as 0 or 1, and an empty cell as 0.
fn whole_number(cell: Cell) -> Parsed<Total> {
    match cell {
        Cell::Int(number) => Ok(number.into()),
        Cell::Decimal(number, 0) => Ok(number),
        Cell::Bool(true) | Cell::Text("true") => Ok(1),
        Cell::Empty | Cell::Bool(false) | Cell::Text("false") => Ok(0),
        other => other.show().parse().map_err(|_| "a cell is not a whole number; the file has been changed".to_owned()),
    }
}

impl<'a> StoredRow<'a> {
    pub fn cell(&self, index: usize) -> Cell<'a> {
        let stored = |position: StoredColumn| match self.batch.cell(self.row, position.column) {
            Cell::Text(text) if position.is_guarded => Cell::Text(csv::unguarded(text)),
            cell => cell,
        };
        match self.columns[index] {
            Source::Stored(position) => stored(position),
            derived => derived.derive(|position| whole_number(stored(position))).unwrap_or(Cell::Text("?")),
        }
    }

    pub fn text(&self, index: usize) -> Cow<'a, str> {
        self.cell(index).show()
    }

    pub fn total(&self, index: usize) -> Parsed<Total> {
        whole_number(self.cell(index))
    }

    pub fn rials(&self, index: usize) -> Parsed<Rials> {
        self.total(index)?.try_into().map_err(|_| "an amount is too large; the file has been changed".to_owned())
    }

    pub fn flag(&self, index: usize) -> Parsed<bool> {
        Ok(self.total(index)? != 0)
    }

    /// `None` for an empty cell.
    pub fn if_filled<T>(&self, index: usize, read: impl FnOnce(&Self, usize) -> Parsed<T>) -> Parsed<Option<T>> {
        self.cell(index).filled().map(|_| read(self, index)).transpose()
    }

    /// One of the names that the outputs write.
    pub fn named<N: Named>(&self, index: usize) -> Parsed<N> {
        let name = self.text(index);
        let found = N::ALL.iter().copied().find(|known| known.name() == name);
        found.ok_or_else(|| format!("{name} is not a known word; the file has been changed"))
    }

    pub fn float(&self, index: usize) -> Parsed<f64> {
        Ok(self.cell(index).number()?.value)
    }
}

pub struct StoredTable {
    document: Document,
    columns: Vec<Source<StoredColumn>>,
}

/// Reads a table a row at a time, beside another.
pub struct Cursor<'a> {
    table: &'a StoredTable,
    rows: Rows<'a>,
    batch: Batch,
    row: usize,
}

impl StoredTable {
    pub fn cursor(&self) -> Result<Cursor<'_>> {
        Ok(Cursor { table: self, rows: self.document.tables[0].rows(ALL_ROWS)?, batch: Batch::empty(), row: 0 })
    }
}

impl Cursor<'_> {
    /// The next row, if its first cell is `key`.
    pub fn next_if(&mut self, key: &str) -> Result<Option<StoredRow<'_>>> {
        while self.row == self.batch.len() {
            let Some(chunk) = self.rows.next()? else { return Ok(None) };
            (self.batch, self.row) = (self.table.document.tables[0].decode(chunk)?, 0);
        }
        let next = StoredRow { batch: &self.batch, row: self.row, columns: &self.table.columns };
        let is_wanted = next.text(0) == key;
        self.row += usize::from(is_wanted);
        Ok(is_wanted.then_some(next))
    }
}

impl StoredRun {
    /// A revision stands for its run.
    pub fn open(folder: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            format_version: u32,
        }
        let folder = &Self::folder_of(folder);
        let path = folder.join(FILE_NAME);
        let bytes = std::fs::read(&path)
            .map_err(|error| {
                format!("this is not a run folder ({FILE_NAME}: {error}); name a folder that `value` wrote")
            })
            .in_file(folder)?;
        let damaged = |error| {
            Error::in_file(&path, format!("the file is damaged ({error}); restore it, or value the book again"))
        };
        let Version { format_version } = serde_json::from_slice(&bytes).map_err(damaged)?;
        if format_version > FORMAT_VERSION {
            return Err(Error::in_file(
                &path,
                format!("a later zakhireh wrote this run, in format {format_version}; upgrade to read it"),
            ));
        }
        if !manifest::is_as_written(&bytes, format_version) {
            let reason = "the file does not match its own hash, so it has been changed since the run; restore it, or value the book again";
            return Err(Error::in_file(&path, reason));
        }
        Ok(Self { folder: folder.to_owned(), manifest: serde_json::from_slice(&bytes).map_err(damaged)? })
    }

    pub fn folder_of(named: &Path) -> PathBuf {
        if named.join(manifest::REVISION_FILE).exists() { named.join(manifest::REVISION_RUN) } else { named.to_owned() }
    }

    /// The error for an `id` that it has no row for.
    pub fn lacks_policy(&self, id: &str) -> Error {
        Error::in_file(&self.folder, format!("the run valued no policy {id}; check the id, and rejects.csv"))
    }

    /// The name of a table's file.
    pub fn file_name(&self, table: &str) -> String {
        if table.contains('.') { table.to_owned() } else { self.manifest.format.file_name(table) }
    }

    /// Fails unless the file is as the run wrote it.
    pub fn check(&self, name: &str) -> Result<()> {
        let path = self.folder.join(name);
        match self.manifest.outputs.get(name) {
            Some(recorded)
                if Path::new(name).file_name().is_some_and(|plain| plain == name)
                    && Digest::of(&path)? == *recorded =>
            {
                Ok(())
            }
            _ => Err(Error::in_file(
                &path,
                format!("the file does not match its hash in {FILE_NAME}; restore it, or value the book again"),
            )),
        }
    }

    /// Whether the run wrote this table.
    pub fn has_table(&self, table: &str) -> bool {
        self.manifest.outputs.contains_key(&self.file_name(table))
    }

    /// Whether it records this column of `policies`, or all that gives it. One that it doesn't reads as empty.
    pub fn knows(&self, column: &str) -> bool {
        !matches!(migration::source(self.manifest.format_version, column), Source::Unknown)
    }

    /// Whether it has this column of `policies` itself.
    pub fn stores(&self, column: &str) -> bool {
        matches!(migration::source(self.manifest.format_version, column), Source::Stored(_))
    }

    /// The columns of `policies` that it has or can stand in for, apart from the carried ones.
    pub fn policy_headings(&self) -> Vec<Heading> {
        let mut bases = self.manifest.assumptions["bases"].as_object().into_iter().flatten();
        let has_zillmer =
            bases.any(|(_, basis)| Booked::deserialize(&basis["reserve"]).unwrap_or_default() != Booked::Net);
        let mut headings = policies::headings(&Catalogue { has_zillmer, ..Catalogue::default() });
        headings.retain(|heading| !self.has_as_text(heading.name));
        headings
    }

    /// The book's columns that it was told to carry.
    pub fn carried(&self) -> Vec<&str> {
        self.manifest.assumptions["carry"].as_array().into_iter().flatten().filter_map(|name| name.as_str()).collect()
    }

    /// Whether it carried from the book a column that later runs have of their own.
    fn has_as_text(&self, column: &str) -> bool {
        !self.knows(column) && self.carried().contains(&column)
    }

    fn source<'c>(&self, table: &str, column: &'c str) -> Source<&'c str> {
        if table == policies::TABLE.name && !self.has_as_text(column) {
            migration::source(self.manifest.format_version, column)
        } else {
            Source::Stored(column)
        }
    }

    /// Format 1 guarded only the holders' details in a CSV table.
    fn is_guarded(&self, table: &str, column: &str) -> bool {
        let is_guarded_in_csv =
            self.manifest.format_version > 1 || ["holder_name", "national_id", "branch"].contains(&column);
        table == problems::FINDINGS || (self.manifest.format == Format::Csv && is_guarded_in_csv)
    }

    /// The names of the columns that a table has.
    pub fn columns_of(&self, table: &str) -> Result<Vec<String>> {
        let name = self.file_name(table);
        self.check(&name)?;
        let origin = Origin::on_disk(&self.folder.join(name))?;
        let document = Document::open(origin, &Arc::new(Fields::verbatim(&[table])), &Choices::default())?;
        Ok(document.tables[0].headers().map(str::to_owned).collect())
    }

    /// Visits each row of a table.
    pub fn for_each(&self, table: &str, columns: &[&str], mut visit: impl FnMut(StoredRow) -> Visited) -> Result<()> {
        let StoredTable { document, columns } = self.table(table, columns)?;
        document.for_each_row(|_, batch, row| visit(StoredRow { batch, row, columns: &columns }))
    }

    /// Visits each row of `policies`, with its row in each of the tables `beside`, if it has one.
    ///
    /// Those are in the book's order too, and the run may lack them. Every list of columns starts with the id.
    pub fn for_each_policy(
        &self,
        columns: &[&str],
        beside: &[(&str, Vec<&str>)],
        mut visit: impl FnMut(StoredRow, &[Option<StoredRow>]) -> Visited,
    ) -> Result<()> {
        let open = |(table, columns): &(&str, Vec<&str>)| {
            self.has_table(table).then(|| self.table(table, columns)).transpose()
        };
        let tables = beside.iter().map(open).collect::<Result<Vec<_>>>()?;
        let mut cursors = tables
            .iter()
            .map(|table| table.as_ref().map(StoredTable::cursor).transpose())
            .collect::<Result<Vec<_>>>()?;
        self.for_each(policies::TABLE.name, columns, |row| {
            let id = row.text(0);
            let own_rows =
                cursors.iter_mut().map(|cursor| cursor.as_mut().map_or(Ok(None), |cursor| cursor.next_if(&id)));
            visit(row, &own_rows.collect::<Result<Vec<_>>>()?)
        })
    }

    /// Opens some columns of a table, once its file has passed [`Self::check`].
    pub fn table(&self, table: &str, columns: &[&str]) -> Result<StoredTable> {
        let name = self.file_name(table);
        self.check(&name)?;
        let mut stored: Vec<&str> = Vec::new();
        let mut field_of = |column| {
            stored.iter().position(|&known| known == column).unwrap_or_else(|| {
                stored.push(column);
                stored.len() - 1
            })
        };
        let sources: Vec<Source<usize>> =
            columns.iter().map(|column| self.source(table, column).map(&mut field_of)).collect();

        let origin = Origin::on_disk(&self.folder.join(name))?;
        let document = Document::open(origin, &Arc::new(Fields::verbatim(&stored)), &Choices::default())?;
        document.check()?;
        let found: Vec<usize> = document.tables[0].columns.iter().flatten().map(|column| column.index).collect();
        let index =
            |field: usize| StoredColumn { column: found[field], is_guarded: self.is_guarded(table, stored[field]) };
        let columns: Vec<Source<StoredColumn>> = sources.into_iter().map(|source| source.map(index)).collect();
        Ok(StoredTable { document, columns })
    }

    /// A small table, whole. An empty cell is [`UNKNOWN`].
    pub fn frame<'a>(
        &self,
        table: &str,
        keys: &[&'a str],
        measures: impl IntoIterator<Item = &'a str> + Clone,
    ) -> Result<Frame> {
        let mut frame = Frame::new(keys, measures.clone());
        let columns: Vec<&str> = keys.iter().copied().chain(measures).collect();
        self.for_each(table, &columns, |row| {
            let sum = |index| if row.cell(index).filled().is_some() { row.total(index) } else { Ok(UNKNOWN) };
            let sums = (keys.len()..columns.len()).map(sum).collect::<Parsed<_>>()?;
            frame.rows.push(Row { keys: (0..keys.len()).map(|index| row.text(index).into_owned()).collect(), sums });
            Ok(())
        })?;
        Ok(frame)
    }
}
