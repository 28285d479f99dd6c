//! The words of a book that the config does not know yet.

use std::collections::BTreeMap;

use super::field::Field;
use super::files::Listing;
use super::schema::Schema;
use crate::error::Result;
use crate::input::report::{ALL_ROWS, Kind};
use crate::names::Named;

/// A column with more different codes than this holds something else, and the rest are not listed.
pub const MOST_CODES: usize = 500;

/// Each code with its count of cells, by the config's table that would explain it.
pub type UnknownCodes = BTreeMap<&'static str, Codes>;

pub struct Codes {
    /// One of the fields whose words they are.
    pub field: Field,
    pub counts: BTreeMap<String, u64>,
}

/// Also returns the count of rows. A file that lacks a needed column is read too, but its rows of data can't be told
/// from its totals.
pub fn unknown_codes(listing: &Listing, schema: &Schema) -> Result<(UnknownCodes, u64)> {
    let (mut unknown, mut row_count) = (UnknownCodes::new(), 0);
    for file in listing.files().filter(|file| file.columns().next().is_some()) {
        let mut rows = file.table.rows(ALL_ROWS)?;
        while let Some(chunk) = rows.next()? {
            let batch =
                if file.table.fault.is_none() { file.table.decode(chunk)? } else { file.table.decode_all(chunk) };
            row_count += batch.len() as u64;
            for &field in Field::ALL.iter().filter(|field| field.kind() == Kind::Word) {
                let (words, Some(column)) = (schema.vocabulary(field), file.column(field)) else { continue };
                batch.for_each_filled(column.place, 0..batch.len(), |row, cell| {
                    // The cells of a ragged row may be under the wrong headers, and could be names.
                    if let Some(table) =
                        words.codes_table().filter(|_| words.read(cell).is_err() && batch.fault(row).is_none())
                    {
                        let Codes { counts, .. } =
                            unknown.entry(table).or_insert_with(|| Codes { field, counts: BTreeMap::new() });
                        let code = cell.show();
                        if counts.len() < MOST_CODES || counts.contains_key(&*code) {
                            *counts.entry(code.into_owned()).or_default() += 1;
                        }
                    }
                });
            }
        }
    }
    Ok((unknown, row_count))
}
