//! Columns that were not read, although they seem to say which rows count, or in which direction.

use rayon::prelude::*;

use super::LedgerWarning;
use crate::base::error::Result;
use crate::base::message::{Message, say};
use crate::input::report::{Fate, Table};
use crate::input::text::quoted;
use crate::ledger::columns::{Field, has, has_two_sides};
use crate::ledger::files::Ledger;

/// A column that is mostly empty is searched for words in so many rows of each file.
const SEARCHED_ROWS: u64 = 200_000;

fn by_header(table: &Table, ledger: &Ledger) -> Vec<Message> {
    let fields = &ledger.documents.fields;
    let knows_direction = has_two_sides(table) || has(table, Field::Direction);
    let is_side = |field: usize| [Field::Debit as usize, Field::Credit as usize].contains(&field);
    let message = |(header, fate)| {
        match fate {
        Fate::Read { field, .. } | Fate::LookAlike { field } if is_side(field) => (!knows_direction).then(|| {
            say!(
                "the column {} looks like {}, and was not read; map both debit and credit under [ledger.columns], in place of amount",
                "ستون {} مانند {:#} است و خوانده نشد؛ در بخش ledger.columns به جای amount هر دو ستون debit و credit را معرفی کنید",
                quoted(header),
                fields.in_words(field)
            )
        }),
        Fate::LookAlike { field } if field == Field::Status as usize || !knows_direction => Some(say!(
            "the column {} looks like {}, and was not read; to read it, {}",
            "ستون {} مانند {:#} است و خوانده نشد؛ برای خواندن آن، {:#}",
            quoted(header),
            fields.in_words(field),
            fields.how_to_map(header, field)
        )),
        _ => None,
    }
    };
    table.fates().filter_map(message).collect()
}

fn in_table(table: &Table, ledger: &Ledger) -> Result<Vec<Message>> {
    let mut vocabularies = vec![(Field::Status as usize, &ledger.words.statuses)];
    if !has_two_sides(table) && !has(table, Field::Direction) {
        vocabularies.push((Field::Direction as usize, &ledger.words.directions));
    }
    Ok([by_header(table, ledger), table.ignored_words(&vocabularies, 0..SEARCHED_ROWS)?].concat())
}

/// `names` are those of its tables.
pub fn unread(ledger: &Ledger, names: &[String]) -> Result<Vec<LedgerWarning>> {
    // The sheets of one workbook are read in turn.
    let tables = ledger.documents.documents().par_iter().flat_map_iter(|document| &document.tables);
    let of_tables: Vec<_> = tables.map(|table| in_table(table, ledger)).collect();
    let mut warnings = Vec::new();
    for (found, file) in of_tables.into_iter().zip(names) {
        warnings.extend(found?.into_iter().map(|found| LedgerWarning {
            amount: 0,
            message: say!(
                "In {file}, {found}. If it is rightly left out, list it in ignore = [...] under [ledger].",
                "در {file}، {found:#}. اگر لازم نیست، آن را در فهرست ignore بخش ledger بیاورید."
            ),
        }));
    }
    Ok(warnings)
}
