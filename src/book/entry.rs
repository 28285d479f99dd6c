//! One row with each cell parsed by its column's meaning, before the cells are checked against each other.

use std::borrow::Cow;
use std::ops::Range;

use super::field::{FIELDS, Field};
use super::files::BookFile;
use super::problem::{Cause, Problem};
use super::schema::Schema;
use crate::calendar::Date;
use crate::input::CellResult;
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::column::{Column, without_float_ending};
use crate::input::report::Kind;
use crate::kernel::TextMemo;
use crate::kernel::by_id::IdKey;
use crate::message::Message;
use crate::names::Named;

/// The holder's details, which pass through to the run folder untouched by the valuation.
#[derive(Clone, Debug, Default)]
pub struct Holder<'a> {
    pub name: Cow<'a, str>,
    pub national_id: Cow<'a, str>,
    pub branch: Cow<'a, str>,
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
    /// Too seldom filled to need a loop of its own.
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

/// The words' places and the rates that one batch's texts stand for, where they can be read.
pub type KnownTexts = TextMemo<Option<f64>>;

#[derive(Clone)]
pub struct Entry<'a> {
    pub id: Option<Cow<'a, str>>,
    pub previous_id: Option<Cow<'a, str>>,
    pub parent: Option<Cow<'a, str>>,
    pub holder: Holder<'a>,
    pub issue_date: Option<Date>,
    pub birth_date: Option<Date>,
    pub status_date: Option<Date>,
    pub brought_forward_date: Option<Date>,
    pub fund: Option<Cow<'a, str>>,
    /// Amounts and rates. Only the stated ones mean anything.
    numbers: [f64; FIELDS],
    /// The same for years, and for the places of words in their vocabularies.
    wholes: [u16; FIELDS],
    /// The bits of the numbers that are stated, and of those that are not 0.
    stated: u64,
    pub(super) nonzero: u64,
    /// Every cell is read, so that all of a row's unreadable ones are reported at once.
    pub rejections: Vec<Problem<'static>>,
}

impl<'a> Entry<'a> {
    pub fn empty() -> Self {
        let (id, previous_id, parent, holder, issue_date, birth_date, status_date, rejections) = Default::default();
        Self {
            id,
            previous_id,
            parent,
            holder,
            issue_date,
            birth_date,
            status_date,
            brought_forward_date: None,
            fund: None,
            numbers: [0.0; FIELDS],
            wholes: [0; FIELDS],
            stated: 0,
            nonzero: 0,
            rejections,
        }
    }

    /// Forgets everything but the ids.
    #[inline(always)]
    pub fn clear_cells(&mut self) {
        (self.parent, self.holder, self.issue_date, self.birth_date, self.status_date, self.stated, self.nonzero) =
            Default::default();
        (self.brought_forward_date, self.fund) = (None, None);
        self.rejections.clear();
    }

    /// Reads `rows` into as many entries, a column at a time, which lets each kind of cell have a tight loop.
    pub fn read_rows(
        entries: &mut [Self],
        schema: &Schema,
        file: BookFile,
        batch: &'a Batch,
        rows: Range<usize>,
        known: &mut KnownTexts,
    ) {
        for entry in entries.iter_mut() {
            (entry.id, entry.previous_id) = (None, None);
            entry.clear_cells();
        }
        let has_currencies = file.table.has_currency_column();
        for (field, column) in file.columns() {
            batch.prefetch_after(column.place, &rows);
            if Self::read_at_once(entries, schema, field, column, batch, rows.clone()) {
                continue;
            }
            macro_rules! each_meaning {
                ($($meaning:ident)+) => {
                    match field.meaning() {
                        $(Meaning::$meaning => batch.for_each_filled(column.place, rows.clone(), #[inline(always)] |place, cell| {
                            let currency = match Meaning::$meaning {
                                Meaning::Amount if has_currencies => file.table.currency(batch, rows.start + place),
                                _ => None,
                            };
                            let (entry, filled) = (&mut entries[place], Filled { field, column, cell, currency });
                            if !entry.recall(Meaning::$meaning, schema, filled, known) {
                                entry.read_as(Meaning::$meaning, schema, filled);
                            }
                        }),)+
                    }
                };
            }
            each_meaning!(Id Date Word Years Rate Amount Other);
        }
    }

    /// Reads a column of plain ids, or of one known word in every row. Returns whether it was either.
    #[inline(always)]
    fn read_at_once(
        entries: &mut [Self],
        schema: &Schema,
        field: Field,
        column: &Column,
        batch: &'a Batch,
        rows: Range<usize>,
    ) -> bool {
        match field.meaning() {
            Meaning::Id if batch.has_plain_ids_in(column.place) => {
                batch.for_each_plain_id(rows, |place, id| entries[place].id = Some(id.into()));
            }
            Meaning::Word
                if let Some(cell) = batch.repeated_cell(column.place, rows).and_then(Cell::filled)
                    && let Ok(index) = schema.vocabulary(field).read(cell) =>
            {
                entries.iter_mut().for_each(|entry| entry.set_whole(field, index));
            }
            _ => return false,
        }
        true
    }

    /// Sets a word or a rate, whose text is parsed only if it is new. Returns whether it was either.
    #[inline(always)]
    fn recall(&mut self, meaning: Meaning, schema: &Schema, filled: Filled<'a, '_>, known: &mut KnownTexts) -> bool {
        let Filled { field, column, cell: cell @ Cell::Text(text), .. } = filled else { return false };
        let word = || schema.vocabulary(field).read(cell).ok().map(f64::from);
        match meaning {
            Meaning::Word if let Some(index) = known.get(text, field as u8, word) => {
                self.set_whole(field, index as u16)
            }
            Meaning::Rate if let Some(rate) = known.get(text, field as u8, || column.rate(cell).ok()) => {
                self.set(field, rate)
            }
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

    #[inline(always)]
    fn read_as(&mut self, meaning: Meaning, schema: &Schema, filled: Filled<'a, '_>) {
        let Filled { field, column, cell, currency } = filled;
        let outcome = match meaning {
            Meaning::Id => column.id(cell).map(|id| self.id = Some(id)),
            Meaning::Date => column.date(cell).map(|date| match field {
                Field::IssueDate => self.issue_date = date,
                Field::BirthDate => self.birth_date = date,
                Field::BroughtForwardDate => self.brought_forward_date = date,
                _ => self.status_date = date,
            }),
            Meaning::Word => schema.vocabulary(field).read(cell).map(|index| self.set_whole(field, index)),
            Meaning::Years => column.years(cell).map(|years| self.set_whole(field, years.into())),
            Meaning::Rate => column.rate(cell).map(|rate| self.set(field, rate)),
            Meaning::Amount if field == Field::BroughtForward => {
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
            Field::NationalId => cell.id().map(|id| self.holder.national_id = national_id(id)),
            Field::ExtraMortality => column.surcharge(cell).map(|extra| self.set(field, extra)),
            Field::CededShare => column.factor(cell, 1.0).map(|share| self.set(field, share)),
            _ => column.factor(cell, 1e6).map(|factor| self.set(field, factor)),
        }
    }

    #[cold]
    fn refuse(&mut self, field: Field, cell: Cell, reason: Message) {
        // Most bases ignore it, and one that needs it rejects the row for want of it.
        if field == Field::Sex {
            return;
        }
        self.rejections.push(Problem::new(Cause::Unreadable, field, cell.damage().unwrap_or(reason)));
    }

    #[inline(always)]
    pub(super) fn set(&mut self, field: Field, number: f64) {
        self.numbers[field as usize] = number;
        self.stated |= field.bit();
        self.nonzero |= if number == 0.0 { 0 } else { field.bit() };
    }

    #[inline(always)]
    fn set_whole(&mut self, field: Field, whole: u16) {
        self.wholes[field as usize] = whole;
        self.stated |= field.bit();
        self.nonzero |= if whole == 0 { 0 } else { field.bit() };
    }

    /// By which a ledger's rows find it. It is empty without an id.
    #[inline]
    pub fn id_key(&self) -> IdKey {
        IdKey::of(self.id.as_deref().unwrap_or_default().as_bytes())
    }

    /// Whether any of the fields with these bits is stated.
    #[inline]
    pub fn states_any(&self, bits: u64) -> bool {
        self.stated & bits != 0
    }

    #[inline(always)]
    pub fn number(&self, field: Field) -> Option<f64> {
        match field.meaning() {
            Meaning::Word | Meaning::Years => self.index(field).map(f64::from),
            _ => self.states_any(field.bit()).then_some(self.numbers[field as usize]),
        }
    }

    #[inline(always)]
    pub fn or_zero(&self, field: Field) -> f64 {
        self.number(field).unwrap_or(0.0)
    }

    #[inline]
    pub fn years(&self, field: Field) -> Option<u8> {
        self.index(field).map(|years| years as u8)
    }

    /// Years where exports write 0 for "none".
    #[inline]
    pub fn years_above_zero(&self, field: Field) -> Option<u8> {
        self.years(field).filter(|&years| years > 0)
    }

    /// A number of years, or a word's place in its vocabulary: for a product or a basis, in the catalogue.
    #[inline]
    pub fn index(&self, field: Field) -> Option<u16> {
        self.states_any(field.bit()).then_some(self.wholes[field as usize])
    }

    #[inline]
    pub fn word<W: Named>(&self, field: Field) -> Option<W> {
        self.index(field).map(|index| W::ALL[usize::from(index)])
    }

    /// Whether it is stated, and is not 0 or "no".
    #[inline]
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
