//! The files of a book, read one after another as a single stream of chunks.

use std::borrow::Cow;
use std::ops::Range;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::field::Field;
use super::problem::{Located, Problem};
use super::schema::Schema;
use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::message::say;
use crate::base::names::Named;
use crate::input::batch::{Batch, Chunk};
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::folder::Contents;
use crate::input::report::{ALL_ROWS, Choices, Documents, FirstLook, Kind, Remark, Rows, Table};
use crate::input::text;

/// A book's files.
pub struct Listing {
    pub documents: Documents,
}

impl Listing {
    /// A file with a bad header is kept, for [`Documents::check`] to refuse.
    pub fn open(books: &[PathBuf], schema: &Schema, choices: &Choices) -> Result<Self> {
        Ok(Self { documents: Documents::open(Contents::of(books)?, &schema.fields, choices)? })
    }

    pub fn files(&self) -> impl Iterator<Item = BookFile<'_>> {
        self.documents.tables().map(|table| BookFile { table })
    }

    pub fn pieces(&self) -> Vec<Piece> {
        (0..self.files().count()).map(|file| Piece { file, rows: ALL_ROWS }).collect()
    }

    pub fn feed<'a>(&'a self, pieces: &'a [Piece]) -> Feed<'a> {
        Feed { files: self.files().collect(), pieces: pieces.iter(), current: None, needs_whole_rows: |_| true }
    }

    /// For `init`.
    pub fn first_look<'a>(&'a self, schema: &'a Schema, today: Date) -> Result<FirstLook<'a>> {
        let of_words = Field::ALL.iter().filter(|field| field.kind() == Kind::Word);
        let words = Vec::from_iter(of_words.map(|&field| (field as usize, schema.vocabulary(field))));
        FirstLook::at(&self.documents, &words, &[Field::IssueDate as usize, Field::StatusDate as usize], today)
    }

    /// To be asked once every row has been read.
    pub fn remarks(&self) -> Result<Vec<Remark>> {
        self.documents.remarks(&say!(
            "this is beside the book's files, but was not read; name it if it holds policies",
            "این فایل کنار فایل‌های پرتفوی است اما خوانده نشد؛ اگر بیمه‌نامه دارد، نام آن را بدهید"
        ))
    }
}

/// Some rows of one of the listed files.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Piece {
    pub file: usize,
    pub rows: Range<u64>,
}

/// A table of policies.
#[derive(Clone, Copy)]
pub struct BookFile<'a> {
    pub table: &'a Table,
}

impl<'a> BookFile<'a> {
    pub fn column(self, field: Field) -> Option<&'a Column> {
        self.table.columns[field as usize].as_ref()
    }

    /// The fields that have a column, each with its column.
    pub fn columns(self) -> impl Iterator<Item = (Field, &'a Column)> {
        Field::ALL.iter().filter_map(move |&field| Some((field, self.column(field)?)))
    }

    pub fn has(self, field: Field) -> bool {
        self.column(field).is_some()
    }

    pub fn has_options(self) -> bool {
        self.has(Field::InsurabilityOption) || self.has(Field::ParentPolicy)
    }

    /// The rials to which its premiums may have been rounded.
    pub fn premium_step(self) -> f64 {
        self.column(Field::Premium).map_or(1.0, Column::rials_in_a_coin)
    }

    /// The row's id, if it has one that can be read.
    pub fn id(self, batch: &Batch, row: usize) -> Option<Cow<'_, str>> {
        self.id_in(Field::PolicyId, batch, row)
    }

    pub fn id_in(self, field: Field, batch: &Batch, row: usize) -> Option<Cow<'_, str>> {
        let column = self.column(field)?;
        column.id(batch.cell(row, column.index).filled()?).ok()
    }

    /// The text of each carried column. No figure depends on it, so what can't be read as a name is passed on as it shows.
    pub fn carried(self, batch: &'a Batch, row: usize) -> impl Iterator<Item = Cow<'a, str>> {
        let text = |cell: Cell<'a>| {
            Column::default().name(cell).unwrap_or_else(|_| text::excerpt(&cell.show()).into_owned().into())
        };
        self.table
            .carried()
            .iter()
            .map(move |index| index.and_then(|index| batch.cell(row, index).filled()).map(text).unwrap_or_default())
    }

    /// The indexes among the carried columns of those that hold personal data.
    pub fn carried_personal(self) -> impl Iterator<Item = usize> {
        let is_personal =
            move |index| self.columns().any(|(field, column)| field.is_personal() && Some(column.index) == index);
        self.table
            .carried()
            .iter()
            .enumerate()
            .filter(move |&(_, &index)| is_personal(index))
            .map(|(carried, _)| carried)
    }

    /// A cell as a message quotes it. One that could be a name or a national id is left out.
    fn shown(self, batch: &'a Batch, row: usize, field: Field) -> Cow<'a, str> {
        match self.table.cell(batch, row, field as usize) {
            _ if !self.table.may_show(batch, row, field as usize) => "".into(),
            Cell::Text(raw) => text::excerpt(text::trim(raw)),
            other => other.show(),
        }
    }

    pub fn shown_id(self, batch: &'a Batch, row: usize) -> Cow<'a, str> {
        let id = self.id(batch, row).filter(|_| self.table.may_show(batch, row, Field::PolicyId as usize));
        id.unwrap_or_else(|| self.shown(batch, row, Field::PolicyId))
    }

    pub fn locate(self, batch: &'a Batch, row: usize, problem: &'a Problem<'a>) -> Located<'a> {
        Located {
            file: &self.table.name,
            row: Some(batch.number(row)),
            // A row that was valued has its cells in their places.
            policy_id: self
                .id(batch, row)
                .filter(|_| !problem.cause.rejects())
                .unwrap_or_else(|| self.shown_id(batch, row)),
            value: problem.field.map(|field| self.shown(batch, row, field)).unwrap_or_default(),
            problem,
        }
    }
}

pub struct Feed<'a> {
    files: Vec<BookFile<'a>>,
    pieces: std::slice::Iter<'a, Piece>,
    current: Option<(BookFile<'a>, Rows<'a>)>,
    needs_whole_rows: fn(BookFile) -> bool,
}

impl<'a> Feed<'a> {
    /// Lets the readers skip every column but the id in the other files, unless they have previous ids.
    pub fn whole_rows_if(self, needs_whole_rows: fn(BookFile) -> bool) -> Self {
        Self { needs_whole_rows, ..self }
    }

    pub fn next(&mut self) -> Result<Option<(BookFile<'a>, Chunk)>> {
        loop {
            if let Some((file, rows)) = &mut self.current
                && let Some(chunk) = rows.next()?
            {
                return Ok(Some((*file, chunk)));
            }
            self.current = None;
            let Some(piece) = self.pieces.next() else { return Ok(None) };
            let (file, wanted) = (self.files[piece.file], piece.rows.clone());
            let is_whole = (self.needs_whole_rows)(file) || file.has(Field::PreviousId);
            let rows = if is_whole { file.table.rows(wanted) } else { file.table.keys(wanted) };
            self.current = Some((file, rows?));
        }
    }
}
