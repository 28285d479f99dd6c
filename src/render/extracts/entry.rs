//! A cell of an extract, and a table of them.

use std::borrow::Cow;

use crate::base::error::Result;
use crate::base::message::Message;
use crate::base::money::{Total, grouped};

/// A sheet holds 1,048,576 rows, so a longer table goes on in another sheet and another file.
pub const PART_ROWS: u64 = 1_000_000;

pub enum Entry<'a> {
    Text(Cow<'a, str>),
    /// In English, and in Persian.
    Label(&'a str, Option<&'a str>),
    Number(Total),
    /// A number with decimals, already written out.
    Figure(Cow<'a, str>),
    /// A number that is missing: empty in CSV, and these English and Persian words in the workbook.
    Absent(&'a str, &'a str),
}

impl Entry<'_> {
    pub const BLANK: Entry<'static> = Entry::Label("", None);
    pub const TOTAL: Entry<'static> = Entry::Label("total", Some("جمع"));

    /// As the workbook shows it.
    pub fn shown(&self) -> Cow<'_, str> {
        match self {
            Self::Text(text) | Self::Figure(text) => Cow::Borrowed(text),
            Self::Label(english, None) => Cow::Borrowed(english),
            Self::Label(english, Some(persian)) => format!("{persian} / {english}").into(),
            Self::Absent(english, persian) => format!("{persian} / {english}").into(),
            Self::Number(number) => grouped(*number).into(),
        }
    }
}

/// Takes one row.
pub type AddRow<'a> = &'a mut dyn FnMut(&[Entry]) -> Result<()>;

#[derive(Default)]
pub struct Table<'a> {
    pub name: &'a str,
    pub english: &'a str,
    pub persian: &'a str,
    /// A short Persian name.
    pub tab: &'a str,
    pub columns: &'a [&'a str],
    /// How many of the first columns name a row, and so are printed on every page.
    pub keys: usize,
    /// These two go only in the workbook, so that a CSV's columns can be summed.
    pub total: Option<Vec<Entry<'a>>>,
    pub notes: Vec<Message>,
}

pub fn part_name(name: &str, part: u64) -> String {
    if part == 0 { name.to_owned() } else { format!("{name}-{}", part + 1) }
}
