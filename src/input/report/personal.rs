//! Which cells a message may quote. A row's cells can shift, and a name or a national id then stands under another header.

use super::fields::Kind;
use super::layout::Fate;
use super::table::Table;
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::text;

/// Ten digits, or eleven for a company. A spreadsheet drops up to two zeros from the front.
fn is_like_national_id(cell: Cell) -> bool {
    let digits = text::standardise(&cell.show()).replace(['-', ' ', '\'', '=', '"'], "");
    let digits = digits.strip_suffix(".0").unwrap_or(&digits);
    (8..=11).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// One with Iran's code. Without that it looks like a national id.
fn is_like_mobile(cell: Cell) -> bool {
    let digits = text::standardise(&cell.show()).replace(['-', ' ', '+', '(', ')'], "");
    digits.trim_start_matches('0').strip_prefix("989").is_some_and(|rest| rest.len() == 9)
}

fn has_digit(cell: Cell) -> bool {
    cell.show().contains(char::is_numeric)
}

fn is_like_name(cell: Cell) -> bool {
    matches!(cell, Cell::Text(text) if text.contains(char::is_alphabetic)) && !has_digit(cell)
}

impl Table {
    /// Whether a field's cell is surely no name and no national id.
    ///
    /// It is if it looks like neither, or if the table has no column that they could come from. Otherwise the row must
    /// show that its cells are in their places.
    pub fn may_show(&self, batch: &Batch, row: usize, field: usize) -> bool {
        let (Some(column), Some(cell)) = (self.layout.indexes[field], self.cell(batch, row, field).filled()) else {
            return true;
        };
        if self.fields.all[field].is_personal {
            return false;
        } else if !(is_like_name(cell) || is_like_national_id(cell) || is_like_mobile(cell))
            || self.is_in_index(batch, row, field)
        {
            return true;
        }
        let mut sources = (0..self.layout.fates.len()).filter(|&other| self.may_be_personal(other));
        sources.all(|source| self.cannot_have_moved(batch, row, source, column))
    }

    /// A column that is not read may hold anything.
    fn may_be_personal(&self, column: usize) -> bool {
        match self.layout.fates[column] {
            Fate::Read { field, .. } => self.fields.all[field].is_personal,
            Fate::Currency | Fate::Carried => false,
            _ => !self.layout.headings[column].is_folder,
        }
    }

    /// A cell too many or too few moves all the later ones. So a later cell that is in its place shows that none has moved.
    fn cannot_have_moved(&self, batch: &Batch, row: usize, from: usize, to: usize) -> bool {
        let last = self.layout.fates.len() - self.constants.len() - 1;
        let is_full = batch.cell(row, last).filled().is_some();
        let is_later_in_index = |(field, column): (usize, usize)| {
            (from.min(to) + 1..=last).contains(&column) && self.is_in_index(batch, row, field)
        };
        (to < from && is_full) || self.layout.read().any(is_later_in_index)
    }

    /// Whether a field's cell holds what no neighbour's could: one of its own words, a date or a national id.
    fn is_in_index(&self, batch: &Batch, row: usize, field: usize) -> bool {
        let (about, cell) = (&self.fields.all[field], self.cell(batch, row, field));
        let is_beside_its_like = || {
            let is_beside = |column: usize| self.layout.indexes[field].is_some_and(|own| own.abs_diff(column) == 1);
            self.layout.read().any(|(other, column)| self.fields.kind(other) == about.kind && is_beside(column))
        };
        match about.kind {
            _ if about.is_personal => about.kind == Kind::Id && is_like_national_id(cell),
            Kind::Word => about.words.is_some() && !has_digit(cell) && self.fields.is_readable(field, cell),
            Kind::Date => self.fields.is_readable(field, cell) && !is_beside_its_like(),
            _ => false,
        }
    }
}
