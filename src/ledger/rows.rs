//! Some rows of a ledger, with each cell parsed.

use std::borrow::Cow;
use std::ops::Range;

use super::files::{Field, Ledger};
use crate::calendar::Date;
use crate::input::CellResult;
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::report::Table;
use crate::kernel::by_id::{Block, IdKey};
use crate::message::{Message, say};
use crate::names::Named;
use crate::valuation::ledger::Transaction;

/// Neighbouring rows with one date and kind.
pub struct Run {
    /// Their places in their block.
    pub rows: Range<usize>,
    pub date: Option<Date>,
    pub kind: Option<Transaction>,
}

#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub ledger: &'a Ledger,
    pub table: &'a Table,
    pub batch: &'a Batch,
}

fn date(column: &Column, cell: Cell) -> CellResult<Date> {
    column.date(cell)?.ok_or_else(|| {
        say!(
            "stands for no date; give the day on which the money was received or paid",
            "تاریخی را نشان نمی‌دهد؛ روز دریافت یا پرداخت پول را بنویسید"
        )
    })
}

impl<'a> Rows<'a> {
    fn column(self, field: Field) -> Option<&'a Column> {
        self.table.columns[field as usize].as_ref()
    }

    /// Reads the ids and amounts of a block. The amount is NaN too in a row whose cells may be under the wrong headers.
    pub fn read(self, block: Range<usize>, cells: &mut Block) {
        let Some((ids, amounts)) = self.column(Field::PolicyId).zip(self.column(Field::Amount)) else {
            return cells.ids.fill(IdKey::default());
        };
        self.read_ids(ids, block.clone(), &mut cells.ids[..block.len()]);
        self.read_amounts(amounts, block.clone(), &mut cells.amounts[..block.len()]);
        if self.batch.may_have_faults(block.clone()) {
            let faulty = block.zip(&mut cells.amounts).filter(|(row, _)| self.batch.fault(*row).is_some());
            faulty.for_each(|(_, amount)| *amount = f64::NAN);
        }
    }

    /// Cuts a block into runs. A date or kind that repeats the one above, as most do, is not parsed again.
    #[inline(always)]
    pub fn for_each_run(self, block: Range<usize>, mut visit: impl FnMut(Run)) {
        let read_kind = |_: &Column, cell: Cell| Ok(Transaction::ALL[usize::from(self.ledger.kinds.read(cell)?)]);
        let (mut run_date, mut date_ends) = (None, block.start);
        let (mut kind, mut kind_ends) = (None, block.start);
        let mut start = block.start;
        while start < block.end {
            if date_ends == start {
                (run_date, date_ends) = self.repeated(Field::Date, start..block.end, date);
            }
            if kind_ends == start {
                (kind, kind_ends) = self.repeated(Field::Kind, start..block.end, read_kind);
            }
            let end = date_ends.min(kind_ends);
            visit(Run { rows: start - block.start..end - block.start, date: run_date, kind });
            start = end;
        }
    }

    /// The value of the first of `rows`, and the first row that may have another.
    #[inline(always)]
    fn repeated<T>(
        self,
        field: Field,
        rows: Range<usize>,
        parse: impl Fn(&Column, Cell) -> CellResult<T>,
    ) -> (Option<T>, usize) {
        let Some(column) = self.column(field) else { return (None, rows.end) };
        let value = self.batch.cell(rows.start, column.place).filled().and_then(|cell| parse(column, cell).ok());
        (value, rows.start + 1)
    }

    #[inline(never)]
    fn read_ids(self, column: &Column, rows: Range<usize>, ids: &mut [IdKey]) {
        ids.fill(IdKey::default());
        self.batch.for_each_filled(column.place, rows, |place, cell| {
            ids[place] = IdKey::of(column.id(cell).unwrap_or_default().as_bytes());
        });
    }

    #[inline(never)]
    fn read_amounts(self, column: &Column, rows: Range<usize>, amounts: &mut [f64]) {
        let has_currencies = self.table.has_currency_column();
        amounts.fill(f64::NAN);
        self.batch.for_each_filled(
            column.place,
            rows.clone(),
            #[inline(always)]
            |place, cell| {
                let currency = if has_currencies { self.table.currency(self.batch, rows.start + place) } else { None };
                amounts[place] = column.signed_amount(cell, currency).unwrap_or(f64::NAN);
            },
        );
    }

    pub fn id(self, row: usize) -> Cow<'a, str> {
        self.table.place(self.batch, row, Field::PolicyId as usize).read(Column::id).unwrap_or_default()
    }

    pub fn may_show_id(self, row: usize) -> bool {
        self.table.may_show(self.batch, row, Field::PolicyId as usize)
    }

    /// For a row with a cell that is empty or can't be read: what is wrong, and the remedy.
    #[cold]
    pub fn fault(self, row: usize) -> Message {
        let at = |field: Field| self.table.place(self.batch, row, field as usize);
        let faults = [
            self.batch.fault(row),
            at(Field::PolicyId).read(Column::id).err(),
            at(Field::Date).read(date).err(),
            at(Field::Kind).read(|_, cell| self.ledger.kinds.read(cell)).err(),
            at(Field::Amount)
                .read(|column, cell| column.signed_amount(cell, self.table.currency(self.batch, row)))
                .err(),
        ];
        faults.into_iter().flatten().next().unwrap_or_default()
    }
}
