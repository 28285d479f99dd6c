//! Finds the header among a report's first rows, and joins its tiers.

use std::ops::Range;

use super::fields::{Fields, KEY};
use super::names::{Meaning, Rank};
use crate::base::limits;
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::unit::{Dimension, Unit};
use crate::input::{empty, text};

/// What stands above one column.
#[derive(Clone, Debug, Default)]
pub struct Heading {
    pub text: String,
    /// The upper tier.
    pub above: String,
    /// The upper tier stands over other columns too.
    pub is_shared: bool,
    /// It is the name of a `column=value` folder.
    pub is_folder: bool,
}

/// A heading's meaning, and whether all of the heading went into that.
pub type Recognised = (Meaning, bool);

impl Heading {
    pub fn plain(text: &str) -> Self {
        Self { text: text::trim(text).to_owned(), ..Self::default() }
    }

    /// Both tiers.
    pub fn joined(&self) -> String {
        text::trim(&format!("{} {}", self.above, self.text)).to_owned()
    }

    pub fn recognise(&self, fields: &Fields) -> Option<Recognised> {
        let alone = fields.meaning_of(&self.text);
        if self.above.is_empty() {
            return alone.map(|meaning| (meaning, !self.is_folder));
        }
        match (self.joined_meaning(fields), alone) {
            (Some(joined), Some(alone)) if alone.rank == Rank::Own && joined.rank != Rank::Own => Some((alone, false)),
            (Some(joined), Some(alone)) if joined.field == alone.field && joined.rank != Rank::LookAlike => {
                Some((Meaning { rank: joined.rank.min(alone.rank), ..joined }, true))
            }
            (Some(joined), _) => Some((joined, true)),
            (None, Some(alone)) => Some((alone, false)),
            // The lower tier may be in a language that is not known. Under the key, it would be a row of data.
            (None, None) if !self.is_shared => {
                fields.meaning_of(&self.above).filter(|meaning| meaning.field != KEY).map(|meaning| (meaning, false))
            }
            (None, None) => None,
        }
    }

    /// `سرمایه` over `فوت`, or `بیمه‌شده` over `تاریخ تولد`.
    fn joined_meaning(&self, fields: &Fields) -> Option<Meaning> {
        let name_above = without_units(&self.above);
        let orders = [self.joined(), format!("{name_above} {}", self.text), format!("{} {name_above}", self.text)];
        orders.iter().filter_map(|header| fields.meaning_of(header)).min_by_key(|meaning| meaning.rank)
    }
}

fn without_units(header: &str) -> String {
    let mut words = text::words(header);
    // A word for years or months is often part of a name.
    for (indexes, _) in Unit::all_in(&words).into_iter().rev().filter(|(_, unit)| unit.dimension() != Dimension::Time) {
        words.drain(indexes);
    }
    words.join(" ")
}

/// One of a report's first rows, as text.
pub struct TopRow {
    pub number: u64,
    /// A cell that only continues a merged one is `None`.
    pub cells: Vec<Option<String>>,
    /// It holds a number or a date, as no header does.
    has_figures: bool,
}

impl TopRow {
    pub fn of(batch: &Batch, row: usize) -> Self {
        let columns = 0..batch.width(row).min(limits::COLUMNS + 1);
        let text =
            |column| (!batch.is_spread(row, column)).then(|| text::trim(&batch.cell(row, column).show()).to_owned());
        let is_figure = |cell: Cell| match cell {
            Cell::Text(text) => text.starts_with(char::is_numeric) && !text.contains(char::is_alphabetic),
            _ => true,
        };
        let has_figures = columns.clone().filter_map(|column| batch.cell(row, column).filled()).any(is_figure);
        Self { number: batch.number(row), cells: columns.map(text).collect(), has_figures }
    }

    pub fn is_like_data(&self) -> bool {
        self.has_figures
    }

    fn text(&self, column: usize) -> &str {
        self.cells.get(column).and_then(Option::as_deref).unwrap_or_default()
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().flatten().map(String::as_str).filter(|text| !text.is_empty())
    }

    fn headings(&self) -> Vec<Heading> {
        (0..self.cells.len()).map(|column| Heading::plain(self.text(column))).collect()
    }

    /// The headings of this row as the upper tier of `lower`.
    fn headings_over(&self, lower: &Self) -> Vec<Heading> {
        let has_merged_cells = self.cells.contains(&None);
        let mut headings: Vec<Heading> = Vec::new();
        for column in 0..self.cells.len().max(lower.cells.len()) {
            let (above, text) = (self.text(column), empty::filled(lower.text(column)).unwrap_or_default());
            // Text has no merged cells, so there an upper cell reaches over the blank ones on its right.
            let may_continue = if has_merged_cells { self.cells.get(column) == Some(&None) } else { above.is_empty() };
            let is_group = |left: &&mut Heading| {
                !left.above.is_empty() && (has_merged_cells || Unit::named(&left.above).is_none())
            };
            let group = headings.iter_mut().rev().find(|left| !left.text.is_empty()).filter(is_group);
            let heading = match group.filter(|_| may_continue && !text.is_empty()) {
                Some(left) => {
                    left.is_shared = true;
                    Heading { text: text.to_owned(), ..left.clone() }
                }
                None if text.is_empty() || text::fold(text) == text::fold(above) => Heading::plain(above),
                None => Heading { above: above.to_owned(), ..Heading::plain(text) },
            };
            headings.push(heading);
        }
        headings
    }

    /// Whether it looks like the names of groups of columns, or their units, and not like a title.
    fn is_like_a_tier(&self) -> bool {
        let is_unit = |text: &str| Unit::named(text).is_some();
        let is_name =
            |text: &str| !is_unit(text) && !text.contains(|letter: char| letter == ':' || letter.is_numeric());
        self.texts().count() > 1 && (self.texts().all(is_unit) || self.texts().all(is_name))
    }
}

pub struct Header {
    /// Its one or two rows, by their indexes among the top rows.
    pub rows: Range<usize>,
    pub headings: Vec<Heading>,
    /// By column.
    fields: Vec<Option<usize>>,
}

impl Header {
    fn new(rows: Range<usize>, headings: Vec<Heading>, fields: &Fields) -> Self {
        let field = |heading: &Heading| {
            heading
                .recognise(fields)
                .filter(|(meaning, _)| meaning.rank != Rank::LookAlike)
                .map(|(meaning, _)| meaning.field)
        };
        Self { rows, fields: headings.iter().map(field).collect(), headings }
    }

    fn single(top: &[TopRow], row: usize, fields: &Fields) -> Self {
        Self::new(row..row + 1, top[row].headings(), fields)
    }

    /// Two tiers, if the row below `upper` could be one.
    fn pair(top: &[TopRow], upper: usize, fields: &Fields) -> Option<Self> {
        let lower = top.get(upper + 1).filter(|lower| lower.number == top[upper].number + 1 && !lower.has_figures)?;
        let pair = Self::new(upper..upper + 2, top[upper].headings_over(lower), fields);
        (!fields.verbatim && pair.fields.contains(&Some(KEY))).then_some(pair)
    }

    /// How many fields it names.
    pub fn score(&self) -> usize {
        self.fields.iter().flatten().collect::<foldhash::HashSet<_>>().len()
    }

    fn is_complete(&self, fields: &Fields) -> bool {
        fields.first_missing(|field| self.fields.contains(&Some(field))).is_none()
    }

    fn is_over_data(&self, row: &TopRow, fields: &Fields) -> bool {
        let witnesses = self.fields.iter().enumerate().filter_map(|(column, field)| Some((column, (*field)?)));
        let mut witnesses = witnesses.filter(|&(_, field)| fields.all[field].is_witness);
        witnesses.any(|(column, field)| fields.is_readable(field, Cell::Text(row.text(column))))
    }

    /// The row or pair of rows that names the most fields, and of those the first.
    ///
    /// If none names any, the widest row stands in, so that the user can be shown what was found.
    pub fn find(top: &[TopRow], fields: &Fields) -> Option<Self> {
        let rows = 0..top.len().min(if fields.verbatim { 1 } else { limits::TITLE_ROWS });
        let mut candidates: Vec<Self> = Vec::new();
        for row in rows {
            candidates.push(Self::single(top, row, fields));
            candidates.extend(row.checked_sub(1).and_then(|upper| Self::pair(top, upper, fields)));
            // A header that is repeated further down, even with more names, must not turn data into titles.
            let heads_data = |header: &Self| {
                header.is_complete(fields) && top.get(row + 1).is_some_and(|next| header.is_over_data(next, fields))
            };
            if candidates.iter().any(heads_data) {
                break;
            }
        }
        let width = |header: &Self| if header.score() == 0 { top[header.rows.start].texts().count() } else { 0 };
        let best = candidates.into_iter().rev().max_by_key(|header| (header.score(), width(header)))?;
        Some(if best.rows.len() == 1 { best.with_other_tier(top, fields) } else { best })
    }

    /// A second tier can matter without naming more fields: it may tell two columns apart, or give their units.
    fn with_other_tier(self, top: &[TopRow], fields: &Fields) -> Self {
        let row = self.rows.start;
        let qualifies = |heading: &Heading| {
            let names_a_field = |meaning: Meaning| meaning.unit.is_none() || Unit::named(&heading.text).is_none();
            let is_joined = !heading.above.is_empty() && heading.joined_meaning(fields).is_some_and(names_a_field);
            heading.is_shared || is_joined
        };
        let with_lower = Self::pair(top, row, fields).filter(|pair| pair.headings.iter().any(qualifies));
        let upper = row.checked_sub(1).filter(|&upper| top[upper].is_like_a_tier());
        with_lower.or_else(|| Self::pair(top, upper?, fields)).unwrap_or(self)
    }
}
