//! What is said about how a file was read.

use crate::base::message::{Message, say};

/// Why a remark is a finding, and no mere note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Concern {
    Unusual,
    SimilarHeader,
    FileNotRead,
    SheetNotRead,
    TotalDiffers,
    DoubtfulColumn,
    NoRows,
}

#[derive(Clone, Debug)]
pub struct Remark {
    pub file: String,
    pub row: Option<u64>,
    /// The name of the field that it is about.
    pub field: Option<String>,
    /// What the file says there. Never a cell that could name a person.
    pub value: String,
    pub text: Message,
    pub concern: Option<Concern>,
    /// It is about a column or a sheet that was left out, and may belong to the table.
    pub is_omission: bool,
}

impl Remark {
    pub fn note(file: &str, text: Message) -> Self {
        Self {
            file: file.to_owned(),
            row: None,
            field: None,
            value: String::new(),
            text,
            concern: None,
            is_omission: false,
        }
    }

    pub fn omission(file: &str, text: Message) -> Self {
        Self { is_omission: true, ..Self::note(file, text) }
    }

    pub fn finding(file: &str, concern: Concern, text: Message) -> Self {
        let is_omission = matches!(concern, Concern::SimilarHeader | Concern::SheetNotRead);
        Self { concern: Some(concern), is_omission, ..Self::note(file, text) }
    }
}

/// `row 7`, `rows 7 and 9`, or `rows 7, 9, 11 and 40 more`: the first of `count` rows.
pub fn rows_in_words(first: &[u64], count: u64) -> Message {
    let more = count - first.len() as u64;
    let more = (more > 0).then(|| say!("{} more", "{} ردیف دیگر", crate::base::money::grouped(more)));
    let numbers = Message::listed(first.iter().map(|row| say!("{row}", "{row}")).chain(more));
    if count == 1 {
        say!("row {numbers}", "ردیف {numbers:#}")
    } else {
        say!("rows {numbers}", "ردیف‌های {numbers:#}")
    }
}
