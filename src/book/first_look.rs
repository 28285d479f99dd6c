//! What `init` learns of a book: the words that the config does not know yet, and how recent it is.

use std::collections::BTreeMap;

use super::field::Field;
use super::files::Listing;
use super::schema::Schema;
use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::names::Named;
use crate::input::report::{ALL_ROWS, Kind};

/// A column with more different codes than this holds something else, and the rest are not listed.
pub const MOST_CODES: usize = 500;

/// Each code with its count of cells, by the config's table that would explain it.
pub type UnknownCodes = BTreeMap<&'static str, Codes>;

pub struct Codes {
    /// One of the fields whose words they are.
    pub field: Field,
    pub counts: BTreeMap<String, u64>,
    /// The cells that are not among those, because they could hold a name or a national id.
    pub withheld: u64,
}

pub struct FirstLook {
    pub codes: UnknownCodes,
    pub rows: u64,
    /// The latest of the issue dates and status dates, up to `today`.
    pub latest_date: Option<Date>,
}

/// A file that lacks a needed column is read too, but its rows of data can't be told from its totals.
pub fn first_look(listing: &Listing, schema: &Schema, today: Date) -> Result<FirstLook> {
    let (mut unknown, mut row_count, mut latest_date) = (UnknownCodes::new(), 0, None);
    for file in listing.files().filter(|file| file.columns().next().is_some()) {
        let mut rows = file.table.rows(ALL_ROWS)?;
        while let Some(chunk) = rows.next()? {
            let batch =
                if file.table.fault.is_none() { file.table.decode(chunk)? } else { file.table.decode_all(chunk) };
            row_count += batch.len() as u64;
            for column in [Field::IssueDate, Field::StatusDate].into_iter().filter_map(|field| file.column(field)) {
                batch.for_each_filled(column.index, 0..batch.len(), |_, cell| {
                    latest_date = latest_date.max(column.date(cell).ok().flatten().filter(|&date| date <= today));
                });
            }
            for &field in Field::ALL.iter().filter(|field| field.kind() == Kind::Word) {
                let (words, Some(column)) = (schema.vocabulary(field), file.column(field)) else { continue };
                batch.for_each_filled(column.index, 0..batch.len(), |row, cell| {
                    // The cells of a ragged row may be under the wrong headers.
                    if let Some(table) = words.codes_table()
                        && words.read(cell).is_err()
                        && batch.fault(row).is_none()
                    {
                        let Codes { counts, withheld, .. } = unknown.entry(table).or_insert_with(|| Codes {
                            field,
                            counts: BTreeMap::new(),
                            withheld: 0,
                        });
                        let code = cell.show();
                        if !file.table.may_show(&batch, row, field as usize) {
                            *withheld += 1;
                        } else if counts.len() < MOST_CODES || counts.contains_key(&*code) {
                            *counts.entry(code.into_owned()).or_default() += 1;
                        }
                    }
                });
            }
        }
    }
    Ok(FirstLook { codes: unknown, rows: row_count, latest_date })
}
