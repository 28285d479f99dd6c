//! Tells a table's data from the rows that a report prints among them.
//!
//! A row is skipped only if no witness, such as its product or its date, is readable, and its key is empty or one of a
//! report's words. Any other row is data, to be read or rejected.

use foldhash::HashSet;

use super::fields::{Fields, KEY, Kind};
use super::layout::Layout;
use super::names::Rank;
use super::units;
use crate::base::message::{Message, say};
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::lexicon::LEXICON;
use crate::input::unit::Unit;
use crate::input::{empty, text};

/// A row that is not data.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Skipped {
    Totals,
    /// `(4 rows affected)`.
    Count,
    Header,
    Units,
    Title,
    Footer,
    /// Dashes, or nothing but marks.
    Line,
    /// It has no word that says what it is.
    Unlabelled,
}

impl Skipped {
    pub fn describe(self) -> Message {
        match self {
            Self::Totals => say!("totals", "سطر جمع"),
            Self::Count => say!("a count of rows", "شمار ردیف‌ها"),
            Self::Header => say!("a header again", "تکرار سطر عنوان"),
            Self::Units => say!("units", "سطر واحدها"),
            Self::Title => say!("a title again", "تکرار عنوان گزارش"),
            Self::Footer => say!("a footer or a note", "پانویس یا توضیح"),
            Self::Line => say!("a line or blank", "خط یا سطر خالی"),
            Self::Unlabelled => say!("having no id and no data", "سطر بدون شماره و داده"),
        }
    }
}

pub struct Sieve<'a> {
    pub fields: &'a Fields,
    pub layout: &'a Layout,
    /// The [`signature`]s of the rows down to the header, which a report repeats on each page.
    pub titles: &'a HashSet<String>,
}

/// A row's letters. Its digits may be a page's number.
pub fn signature<'a>(cells: impl Iterator<Item = &'a str>) -> String {
    cells
        .flat_map(|cell| text::words(&text::excerpt(cell)))
        .filter(|word| word.starts_with(char::is_alphabetic))
        .collect()
}

/// Whether a key is plainly one: a number, or one word that ends in a digit. This clears nearly every row.
pub fn is_plain_key(cell: Cell) -> bool {
    match cell {
        Cell::Text(text) => {
            const OF_ONE_WORD: [bool; 256] = text::id_bytes(b":");
            text::has_only(text, &OF_ONE_WORD) && text.as_bytes().last().is_some_and(u8::is_ascii_digit)
        }
        Cell::Empty => false,
        other => other.filled().is_some(),
    }
}

/// The start of each of a row's cells, as text. One that only continues a merged cell is empty.
pub fn texts(batch: &Batch, row: usize) -> Vec<String> {
    const LETTERS: usize = 1000;
    let text = |column| batch.cell(row, column).filled().filter(|_| !batch.is_spread(row, column)).map(Cell::show);
    (0..batch.width(row).min(crate::base::limits::COLUMNS))
        .map(|column| text(column).unwrap_or_default().chars().take(LETTERS).collect())
        .collect()
}

fn is_time_stamp(text: &str) -> bool {
    text.contains(':') && Cell::Text(text).date().is_ok()
}

impl Sieve<'_> {
    /// What the row is, unless it is data.
    pub fn classify(&self, batch: &Batch, row: usize) -> Option<Skipped> {
        let key = batch.cell(row, self.layout.indexes[KEY]?);
        let is_readable = |(field, column)| self.fields.is_readable(field, batch.cell(row, column));
        if self.fields.verbatim || is_plain_key(key) || self.witnesses().any(is_readable) {
            return None;
        }
        let (cells, key) = (texts(batch, row), key.filled().map(Cell::show));
        let filled = || cells.iter().map(String::as_str).filter(|cell| !cell.is_empty());
        let label = match &key {
            Some(key) => text::words(&text::excerpt(key)),
            None => filled().flat_map(|cell| text::words(&text::excerpt(cell))).collect(),
        };
        let is_key =
            |key: &str| self.fields.kind(KEY) != Kind::Age || key.starts_with(char::is_numeric) && label.len() < 4;
        let states_a_unit = |cell: &str| !units::in_text(cell, &Message::default(), self.fields).is_empty();
        let words = &LEXICON.rows;
        let skipped = match key.as_deref() {
            _ if self.is_header(&cells) => Skipped::Header,
            _ if filled().all(|cell| !cell.contains(char::is_alphanumeric) && Unit::named(cell).is_none()) => {
                Skipped::Line
            }
            _ if self.titles.contains(&signature(filled())) => Skipped::Title,
            _ if words.totals.occur_in(&label) => Skipped::Totals,
            _ if self.is_damaged_data(&cells) => return None,
            _ if words.counts.occur_in(&label) => Skipped::Count,
            key if self.is_units(&cells, key, &label) => Skipped::Units,
            _ if words.footers.occur_in(&label) => Skipped::Footer,
            Some(key) if states_a_unit(key) || is_time_stamp(key) || !is_key(key) => Skipped::Footer,
            Some(_) => return None,
            None if self.has_amount(&cells) => Skipped::Totals,
            None => Skipped::Unlabelled,
        };
        Some(skipped)
    }

    /// Those that the file's own rows hold: a folder's name says nothing about a row.
    fn witnesses(&self) -> impl Iterator<Item = (usize, usize)> {
        self.layout
            .read()
            .filter(|&(field, column)| self.fields.all[field].is_witness && !self.layout.headings[column].is_folder)
    }

    /// The fields that a row's cells name, each with its column.
    pub fn named_fields(&self, cells: &[String]) -> Vec<(usize, usize)> {
        let meanings =
            cells.iter().enumerate().filter_map(|(column, cell)| Some((self.fields.meaning_of(cell)?, column)));
        meanings
            .filter(|(meaning, _)| meaning.rank != Rank::LookAlike)
            .map(|(meaning, column)| (meaning.field, column))
            .collect()
    }

    fn is_header(&self, cells: &[String]) -> bool {
        let named = self.named_fields(cells);
        let in_their_indexes =
            named.iter().filter(|&&(field, column)| self.layout.indexes[field] == Some(column)).count();
        let names_key = named.iter().any(|&(field, _)| field == KEY);
        in_their_indexes > 1 || (names_key && (named.len() > 1 || in_their_indexes == 1))
    }

    fn is_units(&self, cells: &[String], key: Option<&str>, label: &[String]) -> bool {
        let has_no_id = key.is_none_or(|key| {
            key.starts_with('(') || Unit::named(key).is_some() || LEXICON.units.declarations.occur_in(label)
        });
        has_no_id && cells.iter().any(|cell| Unit::named(cell).is_some())
    }

    fn has_amount(&self, cells: &[String]) -> bool {
        let amounts = self.layout.read().filter(|&(field, _)| self.fields.kind(field) == Kind::Money);
        amounts.filter_map(|(_, column)| cells.get(column)).any(|cell| Cell::Text(cell).number().is_ok())
    }

    /// An amount beside a word or a date, however unreadable; or a whole row in one cell, unless the table goes by age.
    fn is_damaged_data(&self, cells: &[String]) -> bool {
        let is_worded = |&(field, _): &(usize, usize)| matches!(self.fields.kind(field), Kind::Word | Kind::Date);
        let mut worded =
            self.layout.read().filter(is_worded).filter_map(|(_, column)| empty::filled(cells.get(column)?));
        let is_whole_row = |cell: &String| {
            cell.matches([',', ';', '\t', '|', '؛']).count() > 2
                && cell.contains(char::is_numeric)
                && Cell::Text(cell).number().is_err()
        };
        let goes_by_age = self.fields.kind(KEY) == Kind::Age;
        (self.has_amount(cells) && worded.next().is_some()) || (!goes_by_age && cells.iter().any(is_whole_row))
    }
}
