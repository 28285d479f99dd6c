//! Signs that a table has a field in a column that was left out.

use super::fields::KEY;
use super::layout::Fate;
use super::table::{ALL_ROWS, Table};
use crate::base::error::Result;
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::text;
use crate::input::words::Vocabulary;

/// So many filled cells show what a column holds.
const ENOUGH_CELLS: usize = 500;

/// An ignored column's filled cells so far, and how many of them are words of the vocabulary.
struct Count {
    column: usize,
    filled: usize,
    words: usize,
}

impl Count {
    fn add(&mut self, batch: &Batch, vocabulary: &Vocabulary) {
        let cells = (0..batch.len()).filter_map(|row| batch.cell(row, self.column).filled());
        for cell in cells.take(ENOUGH_CELLS - self.filled) {
            // Digits are codes for frequencies, but any column of small numbers has them.
            let has_letters = matches!(cell, Cell::Text(text) if text.contains(char::is_alphabetic));
            self.filled += 1;
            self.words += usize::from(has_letters && vocabulary.read(cell).is_ok());
        }
    }
}

impl Table {
    /// The headers of the ignored columns in which at least half of the first filled cells are words of `vocabulary`.
    pub fn ignored_columns_of(&self, vocabulary: &Vocabulary) -> Result<Vec<&str>> {
        let is_ignored = |&column: &usize| {
            matches!(self.layout.fates[column], Fate::Unknown | Fate::Carried | Fate::LookAlike { .. } | Fate::Blank)
        };
        let ignored = (0..self.layout.fates.len()).filter(is_ignored).collect();
        let columns = self.grid.text_columns(ignored).map_err(|reason| self.error(reason))?;
        if columns.is_empty() {
            return Ok(Vec::new());
        }
        let mut counts: Vec<Count> = columns.iter().map(|&column| Count { column, filled: 0, words: 0 }).collect();
        let mut rows = self.columns_in(ALL_ROWS, columns.into_iter().chain(self.layout.indexes[KEY]))?;
        while counts.iter().any(|count| count.filled < ENOUGH_CELLS)
            && let Some(chunk) = rows.next()?
        {
            let batch = self.decode_all(chunk);
            counts.iter_mut().for_each(|count| count.add(&batch, vocabulary));
        }
        let of_words = counts.iter().filter(|count| count.words > 0 && 2 * count.words >= count.filled);
        Ok(of_words.map(|count| self.layout.labels[count.column].as_str()).collect())
    }

    /// Whether it has the header that the user's config gives for `field`, with or without a unit or another tier.
    pub fn has_own_header(&self, header: &str, field: usize) -> bool {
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
