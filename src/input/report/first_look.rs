//! What `init` learns of an export: the words that the config does not know yet, and how recent it is.

use std::collections::BTreeMap;

use super::documents::Documents;
use super::table::{ALL_ROWS, Table};
use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::input::batch::Batch;
use crate::input::words::Vocabulary;

/// A column with more different codes than this holds something else, and the rest are not listed.
pub const MOST_CODES: usize = 500;

pub struct Codes<'a> {
    /// What they may stand for.
    pub words: &'a Vocabulary,
    /// Each code, with its count of cells.
    pub counts: BTreeMap<String, u64>,
    /// The cells that are not among those, because they could hold a name or a national id.
    pub withheld: u64,
}

pub struct FirstLook<'a> {
    pub documents: &'a Documents,
    /// The unknown ones, by the config's table that would explain them.
    pub codes: BTreeMap<&'static str, Codes<'a>>,
    pub rows: u64,
    pub latest_date: Option<Date>,
}

impl<'a> FirstLook<'a> {
    /// Looks at the fields that hold `words`, and for the latest of the fields of `dates` up to `today`.
    ///
    /// A file that lacks a needed column is read too, but its rows of data can't be told from its totals.
    pub fn at(
        documents: &'a Documents,
        words: &[(usize, &'a Vocabulary)],
        dates: &[usize],
        today: Date,
    ) -> Result<Self> {
        let mut look = Self { documents, codes: BTreeMap::new(), rows: 0, latest_date: None };
        for table in documents.tables().filter(|table| table.columns.iter().any(Option::is_some)) {
            let mut rows = table.rows(ALL_ROWS)?;
            while let Some(chunk) = rows.next()? {
                let batch = if table.fault.is_none() { table.decode(chunk)? } else { table.decode_all(chunk) };
                look.rows += batch.len() as u64;
                for column in dates.iter().filter_map(|&field| table.columns[field].as_ref()) {
                    batch.for_each_filled(column.index, 0..batch.len(), |_, cell| {
                        let date = column.date(cell).ok().flatten().filter(|&date| date <= today);
                        look.latest_date = look.latest_date.max(date);
                    });
                }
                words.iter().for_each(|&(field, words)| look.add_codes(table, &batch, field, words));
            }
        }
        Ok(look)
    }

    fn add_codes(&mut self, table: &Table, batch: &Batch, field: usize, words: &'a Vocabulary) {
        let Some((column, codes_table)) = table.columns[field].as_ref().zip(words.codes_table()) else { return };
        batch.for_each_filled(column.index, 0..batch.len(), |row, cell| {
            // The cells of a ragged row may be under the wrong headers.
            if words.read(cell).is_ok() || batch.fault(row).is_some() {
                return;
            }
            let Codes { counts, withheld, .. } =
                self.codes.entry(codes_table).or_insert_with(|| Codes { words, counts: BTreeMap::new(), withheld: 0 });
            let code = cell.show();
            if !table.may_show(batch, row, field) {
                *withheld += 1;
            } else if counts.len() < MOST_CODES || counts.contains_key(&*code) {
                *counts.entry(code.into_owned()).or_default() += 1;
            }
        });
    }
}
