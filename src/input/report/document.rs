//! One file, as the tables that were found in it.

use std::sync::Arc;

use super::fields::{Choices, Fields};
use super::finder::Finder;
use super::remark::Remark;
use super::table::{ALL_ROWS, Table};
use super::{review, sheets};
use crate::base::error::{Error, InFile, Result, fail};
use crate::base::message::Message;
use crate::input::batch::Batch;
use crate::input::origin::{Container, Origin};
use crate::input::workbook::Workbook;

/// Why a visit to a row failed.
pub enum Stop {
    /// The row is at fault, and its place is put in front of this.
    Row(String),
    Other(Error),
}

impl From<String> for Stop {
    fn from(reason: String) -> Self {
        Self::Row(reason)
    }
}

impl From<Message> for Stop {
    fn from(reason: Message) -> Self {
        Self::Row(reason.into())
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

pub type Visited = std::result::Result<(), Stop>;

pub struct Document {
    /// One, except from a workbook.
    pub tables: Vec<Table>,
    /// About the choice of sheets.
    remarks: Vec<Remark>,
}

impl Document {
    /// Reads no more than it needs to find the tables. One with a bad header is kept, with its `fault`.
    pub fn open(origin: Origin, fields: &Arc<Fields>, choices: &Choices) -> Result<Self> {
        let origin = &Arc::new(origin);
        let finder = Finder { origin, fields, choices };
        let (mut tables, remarks) = match origin.container().in_file(&origin.name)? {
            Container::Text => (vec![finder.in_text(false)?], Vec::new()),
            Container::Gzip => (vec![finder.in_text(true)?], Vec::new()),
            Container::Parquet => (vec![finder.in_parquet()?], Vec::new()),
            Container::Zip => {
                return Err(Error::in_file(&origin.name, "this is a zip where one table belongs; unpack it first"));
            }
            Container::Workbook(kind) => {
                let workbook = Arc::new(Workbook::open(origin, kind).in_file(&origin.name)?);
                let chosen = sheets::choose(&finder, &workbook)?;
                workbook.close();
                chosen
            }
        };
        tables.last_mut().into_iter().for_each(|last| last.is_last = true);
        Ok(Self { tables, remarks })
    }

    /// Fails if one of its tables can't be read.
    pub fn check(&self) -> Result<()> {
        self.tables.iter().find_map(|table| Some(table.error(table.fault.as_ref()?))).map_or(Ok(()), Err)
    }

    /// Visits every row of data on this thread. A fault in any row is a fault of the file.
    pub fn for_each_row<'a>(&'a self, mut visit: impl FnMut(&'a Table, &Batch, usize) -> Visited) -> Result<()> {
        self.check()?;
        for table in &self.tables {
            let mut rows = table.rows(ALL_ROWS)?;
            while let Some(chunk) = rows.next()? {
                let batch = table.decode(chunk)?;
                for row in 0..batch.len() {
                    match batch.fault(row).map_or_else(|| visit(table, &batch, row), |reason| Err(reason.into())) {
                        Ok(()) => {}
                        Err(Stop::Row(reason)) => fail!("{}, row {}, {reason}", table.name, batch.number(row)),
                        Err(Stop::Other(error)) => return Err(error),
                    }
                }
            }
        }
        Ok(())
    }

    /// All that was skipped, scaled or joined, to be asked once every row has been read.
    ///
    /// Fails if the whole of a table shows that its rows were misread.
    pub fn remarks(&self) -> Result<Vec<Remark>> {
        let mut remarks = self.remarks.clone();
        for table in &self.tables {
            remarks.extend(table.remarks.iter().map(|remark| Remark { file: table.name.clone(), ..remark.clone() }));
            remarks.extend(table.layout.remarks(&table.name, table.header_row(), &table.fields));
        }
        if self.tables.iter().any(Table::is_noticed) {
            remarks.extend(review::review(&self.tables)?);
        }
        Ok(remarks)
    }
}
