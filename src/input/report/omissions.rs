//! Signs that a table has a field in a column that was left out.

use std::ops::Range;

use super::fields::{Fields, KEY};
use super::layout::Fate;
use super::remark::Remark;
use super::table::Table;
use crate::base::error::Result;
use crate::base::message::{Message, say};
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::text::{self, quoted};
use crate::input::words::Vocabulary;

/// So many filled cells show what a column holds.
const ENOUGH_CELLS: usize = 500;

/// An ignored column's filled cells so far, and how many of them are words of each vocabulary.
struct Count {
    column: usize,
    filled: usize,
    words: Vec<usize>,
}

impl Count {
    fn add(&mut self, batch: &Batch, vocabularies: &[(usize, &Vocabulary)]) {
        let cells = (0..batch.len()).filter_map(|row| batch.cell(row, self.column).filled());
        for cell in cells.take(ENOUGH_CELLS - self.filled) {
            // Digits are codes for frequencies, but any column of small numbers has them.
            let has_letters = matches!(cell, Cell::Text(text) if text.contains(char::is_alphabetic));
            self.filled += 1;
            for (words, (_, vocabulary)) in self.words.iter_mut().zip(vocabularies) {
                *words += usize::from(has_letters && vocabulary.read(cell).is_ok());
            }
        }
    }
}

impl Fields {
    /// An omission for each header that the user's config gives, and none of these tables has.
    pub fn unused_own_headers<'a>(&self, tables: impl Iterator<Item = &'a Table>) -> Vec<Remark> {
        let tables = Vec::from_iter(tables);
        let is_unused =
            |(field, header): &&(usize, String)| !tables.iter().any(|table| table.has_own_header(header, *field));
        let omission = |(field, header): &(usize, String)| {
            let text = say!(
                "no file has the header {} that is given for {}; correct it, or remove that line",
                "هیچ فایلی عنوان {} را که برای {:#} داده شده ندارد؛ آن را اصلاح یا آن سطر را حذف کنید",
                quoted(header),
                self.in_words(*field)
            );
            Remark::omission(&format!("[{}]", self.mapped_under.unwrap_or_default()), text)
        };
        self.own_headers().iter().filter(is_unused).map(omission).collect()
    }
}

impl Table {
    /// What to say of each ignored column in which at least half of the first filled cells are the words of some field.
    pub fn ignored_words(&self, vocabularies: &[(usize, &Vocabulary)], rows: Range<u64>) -> Result<Vec<Message>> {
        let is_ignored = |&column: &usize| {
            matches!(
                self.layout.fates[column],
                Fate::Unknown | Fate::Carried | Fate::LookAlike { .. } | Fate::Outranked { .. } | Fate::Blank
            )
        };
        let ignored = (0..self.layout.fates.len()).filter(|column| is_ignored(column) && !vocabularies.is_empty());
        let columns = self.grid.text_columns(ignored.collect()).map_err(|reason| self.error(reason))?;
        if columns.is_empty() {
            return Ok(Vec::new());
        }
        let new_count = |&column: &usize| Count { column, filled: 0, words: vec![0; vocabularies.len()] };
        let mut counts: Vec<Count> = columns.iter().map(new_count).collect();
        let mut rows = self.columns_in(rows, columns.into_iter().chain(self.layout.indexes[KEY]))?;
        while counts.iter().any(|count| count.filled < ENOUGH_CELLS)
            && let Some(chunk) = rows.next()?
        {
            let batch = self.decode_all(chunk);
            counts.iter_mut().for_each(|count| count.add(&batch, vocabularies));
        }
        let mut found = Vec::new();
        for (index, &(field, _)) in vocabularies.iter().enumerate() {
            let of_words =
                counts.iter().filter(|count| count.words[index] > 0 && 2 * count.words[index] >= count.filled);
            found.extend(of_words.map(|count| self.holds_words(&self.layout.labels[count.column], field)));
        }
        Ok(found)
    }

    fn holds_words(&self, header: &str, field: usize) -> Message {
        let (name, remedy) = (self.fields.in_words(field), self.fields.how_to_map(header, field));
        match header {
            "" => say!(
                "an ignored column without a header holds the words of {name}; give it that header",
                "ستونی بی‌عنوان که نادیده گرفته شد واژه‌های {name:#} را دارد؛ این عنوان را به آن بدهید"
            ),
            _ => say!(
                "the ignored column {} holds the words of {name}; to read it, {remedy}",
                "ستون {} که نادیده گرفته شد واژه‌های {name:#} را دارد؛ برای خواندن آن، {remedy:#}",
                quoted(header)
            ),
        }
    }

    /// Whether it has the header that the user's config gives for `field`, with or without a unit or another tier.
    fn has_own_header(&self, header: &str, field: usize) -> bool {
        let wanted = text::key(header);
        self.layout.labels.iter().zip(&self.layout.fates).any(|(label, fate)| {
            let label = text::key(&text::restore_yehs(label));
            match *fate {
                Fate::Read { field: read, .. } | Fate::Outranked { field: read } => {
                    read == field && label.contains(&wanted)
                }
                _ => label == wanted,
            }
        })
    }
}
