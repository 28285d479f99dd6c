//! One row with each cell parsed by its column's meaning, before the cells are checked against each other.

use std::borrow::Cow;
use std::ops::Range;

use super::field::{FIELDS, Field};
use super::files::BookFile;
use super::problem::{Cause, Problem};
use super::schema::Schema;
use crate::base::calendar::Date;
use crate::base::message::Message;
use crate::base::names::Named;
use crate::input::CellResult;
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::column::{Column, without_float_ending};
use crate::input::report::Kind;

/// The holder's details, which pass through to the run folder untouched by the valuation.
#[derive(Clone, Debug, Default)]
pub struct Holder<'a> {
    pub name: Cow<'a, str>,
    pub national_id: Cow<'a, str>,
    pub branch: Cow<'a, str>,
    pub mobile: Cow<'a, str>,
}

/// How a field's cells are read.
#[derive(Clone, Copy)]
enum Meaning {
    Id,
    Date,
    Word,
    Years,
    Rate,
    Amount,
    Other,
}

impl Field {
    fn meaning(self) -> Meaning {
        match self.kind() {
            Kind::Id if self == Field::PolicyId => Meaning::Id,
            Kind::Date => Meaning::Date,
            Kind::Word => Meaning::Word,
            Kind::Age | Kind::Years | Kind::Count => Meaning::Years,
            Kind::Rate if self != Field::ExtraMortality => Meaning::Rate,
            Kind::Money => Meaning::Amount,
            Kind::Id | Kind::Name | Kind::Rate | Kind::Factor => Meaning::Other,
        }
    }
}

/// A cell that holds a value, with all that is needed to read it.
#[derive(Clone, Copy)]
struct Filled<'a, 'c> {
    field: Field,
    column: &'c Column,
    cell: Cell<'a>,
    /// The row's cell in a currency column.
    currency: Option<Cell<'a>>,
}

/// The words' indexes and the rates that one batch's texts stand for, where they can be read.
pub type KnownTexts<'a> = foldhash::HashMap<(Field, &'a str), Option<f64>>;

#[derive(Clone)]
pub struct Entry<'a> {
    pub id: Option<Cow<'a, str>>,
    pub previous_id: Option<Cow<'a, str>>,
    pub parent: Option<Cow<'a, str>>,
    pub holder: Holder<'a>,
    pub fund: Option<Cow<'a, str>>,
    /// Amounts and rates. Only the stated ones mean anything.
    numbers: [f64; FIELDS],
    /// The same for years, and for the indexes of words in their vocabularies.
    wholes: [u16; FIELDS],
    dates: [Date; FIELDS],
    /// The bits of the fields that are stated, and of those that are not 0.
    stated: u64,
    pub(super) nonzero: u64,
    /// Every cell is read, so that all of a row's unreadable ones are reported at once.
    pub rejections: Vec<Problem<'static>>,
}

impl<'a> Entry<'a> {
    pub fn empty() -> Self {
        Self {
            id: None,
            previous_id: None,
            parent: None,
            holder: Holder::default(),
            fund: None,
            numbers: [0.0; FIELDS],
            wholes: [0; FIELDS],
            dates: [Date::EARLIEST; FIELDS],
            stated: 0,
            nonzero: 0,
            rejections: Vec::new(),
        }
    }

    /// Forgets everything but the ids.
    pub fn clear_cells(&mut self) {
        (self.parent, self.holder, self.fund, self.stated, self.nonzero) = Default::default();
        self.rejections.clear();
    }

    /// Reads `rows` into as many entries, a column at a time.
    pub fn read_rows(
        entries: &mut [Self],
        schema: &Schema,
        file: BookFile,
        batch: &'a Batch,
        rows: Range<usize>,
        known: &mut KnownTexts<'a>,
    ) {
        for entry in entries.iter_mut() {
            (entry.id, entry.previous_id) = (None, None);
            entry.clear_cells();
        }
        let has_currencies = file.table.has_currency_column();
        for (field, column) in file.columns() {
            let meaning = field.meaning();
            let takes_currency = has_currencies && matches!(meaning, Meaning::Amount);
            batch.for_each_filled(column.index, rows.clone(), |index, cell| {
                let currency = if takes_currency { file.table.currency(batch, rows.start + index) } else { None };
                let (entry, filled) = (&mut entries[index], Filled { field, column, cell, currency });
                if !entry.recall(meaning, schema, filled, known) {
                    entry.read_as(meaning, schema, filled);
                }
            });
        }
    }

    /// Sets a word or a rate, whose text is parsed only if it is new. Returns whether it was either.
    fn recall(
        &mut self,
        meaning: Meaning,
        schema: &Schema,
        filled: Filled<'a, '_>,
        known: &mut KnownTexts<'a>,
    ) -> bool {
        let Filled { field, column, cell: cell @ Cell::Text(text), .. } = filled else { return false };
        let word = || schema.vocabulary(field).read(cell).ok().map(f64::from);
        let rate = || column.rate(cell).ok();
        match meaning {
            Meaning::Word if let Some(index) = *known.entry((field, text)).or_insert_with(word) => {
                self.set_whole(field, index as u16)
            }
            Meaning::Rate if let Some(rate) = *known.entry((field, text)).or_insert_with(rate) => self.set(field, rate),
            _ => return false,
        }
        true
    }

    /// Reads a lone value, such as an option's.
    pub fn read(&mut self, schema: &Schema, field: Field, cell: Cell<'a>) {
        let column = &schema.lone_column(field);
        if let Some(cell) = cell.filled() {
            self.read_as(field.meaning(), schema, Filled { field, column, cell, currency: None });
        }
    }

    fn read_as(&mut self, meaning: Meaning, schema: &Schema, filled: Filled<'a, '_>) {
        let Filled { field, column, cell, currency } = filled;
        let outcome = match meaning {
            Meaning::Id => column.id(cell).map(|id| self.id = Some(id)),
            Meaning::Date => column.date(cell).map(|date| date.into_iter().for_each(|date| self.set_date(field, date))),
            Meaning::Word => schema.vocabulary(field).read(cell).map(|index| self.set_whole(field, index)),
            Meaning::Years => column.years(cell).map(|years| self.set_whole(field, years.into())),
            Meaning::Rate => column.rate(cell).map(|rate| self.set(field, rate)),
            Meaning::Amount if matches!(field, Field::BroughtForward | Field::AccountValue | Field::TotalValue) => {
                column.signed_amount(cell, currency).map(|balance| self.set(field, balance))
            }
            Meaning::Amount => column.amount(cell, currency).map(|amount| self.set(field, amount)),
            Meaning::Other => self.read_other(field, column, cell),
        };
        if let Err(reason) = outcome {
            self.refuse(field, cell, reason);
        }
    }

    fn read_other(&mut self, field: Field, column: &Column, cell: Cell<'a>) -> CellResult<()> {
        match field {
            Field::PreviousId => column.id(cell).map(|id| self.previous_id = Some(id)),
            Field::ParentPolicy => column.id(cell).map(|id| self.parent = Some(id)),
            Field::HolderName => column.name(cell).map(|name| self.holder.name = name),
            Field::Fund => column.name(cell).map(|fund| self.fund = Some(fund)),
            Field::Branch => column.name(cell).map(|branch| self.holder.branch = branch),
            Field::Mobile => {
                self.holder.mobile = super::mobile::read(cell);
                Ok(())
            }
            Field::NationalId => cell.id().map(|id| self.holder.national_id = national_id(id)),
            Field::ExtraMortality => column.surcharge(cell).map(|extra| self.set(field, extra)),
            Field::CededShare => column.factor(cell, 1.0).map(|share| self.set(field, share)),
            _ if field.kind() == Kind::Factor => column.factor(cell, 1e6).map(|factor| self.set(field, factor)),
            _ => unreachable!("an entry has nowhere to keep {}", field.name()),
        }
    }

    fn refuse(&mut self, field: Field, cell: Cell, reason: Message) {
        // Most bases ignore it, and one that needs it rejects the row for want of it.
        if field == Field::Sex {
            return;
        }
        self.rejections.push(Problem::new(Cause::Unreadable, field, cell.damage().unwrap_or(reason)));
    }

    pub(super) fn set(&mut self, field: Field, number: f64) {
        self.numbers[field as usize] = number;
        self.stated |= field.bit();
        self.nonzero |= if number == 0.0 { 0 } else { field.bit() };
    }

    /// Puts another value in a field's cell. A word is given by its index.
    pub(super) fn replace(&mut self, field: Field, value: f64) {
        self.nonzero &= !field.bit();
        match field.meaning() {
            Meaning::Word => self.set_whole(field, value as u16),
            _ => self.set(field, value),
        }
    }

    fn set_whole(&mut self, field: Field, whole: u16) {
        self.wholes[field as usize] = whole;
        self.stated |= field.bit();
        self.nonzero |= if whole == 0 { 0 } else { field.bit() };
    }

    pub(super) fn set_date(&mut self, field: Field, date: Date) {
        self.dates[field as usize] = date;
        self.stated |= field.bit();
    }

    pub fn date(&self, field: Field) -> Option<Date> {
        self.states_any(field.bit()).then_some(self.dates[field as usize])
    }

    /// Whether any of the fields with these bits is stated.
    pub fn states_any(&self, bits: u64) -> bool {
        self.stated & bits != 0
    }

    pub fn number(&self, field: Field) -> Option<f64> {
        match field.meaning() {
            Meaning::Word | Meaning::Years => self.index(field).map(f64::from),
            _ => self.states_any(field.bit()).then_some(self.numbers[field as usize]),
        }
    }

    pub fn or_zero(&self, field: Field) -> f64 {
        self.number(field).unwrap_or(0.0)
    }

    pub fn years(&self, field: Field) -> Option<u8> {
        self.index(field).map(|years| years as u8)
    }

    /// Years where exports write 0 for "none".
    pub fn years_above_zero(&self, field: Field) -> Option<u8> {
        self.years(field).filter(|&years| years > 0)
    }

    /// A number of years, or a word's index in its vocabulary: for a product or a basis, in the catalogue.
    pub fn index(&self, field: Field) -> Option<u16> {
        self.states_any(field.bit()).then_some(self.wholes[field as usize])
    }

    pub fn word<W: Named>(&self, field: Field) -> Option<W> {
        self.index(field).map(|index| W::ALL[usize::from(index)])
    }

    /// Whether it is stated, and is not 0 or "no".
    pub fn is_set(&self, field: Field) -> bool {
        self.nonzero & field.bit() != 0
    }
}

/// A national id has ten digits, and whatever took it for a number dropped its leading zeros.
fn national_id(id: Cow<'_, str>) -> Cow<'_, str> {
    match without_float_ending(id) {
        short if short.len() < 10 && short.bytes().all(|byte| byte.is_ascii_digit()) => format!("{short:0>10}").into(),
        id => id,
    }
}
