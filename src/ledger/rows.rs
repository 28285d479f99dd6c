//! Some rows of a ledger, with each cell parsed.

use std::borrow::Cow;

use super::files::{Field, Ledger};
use crate::base::calendar::Date;
use crate::base::id::IdHash;
use crate::base::message::{Message, say};
use crate::base::names::Named;
use crate::engine::account::ledger::Transaction;
use crate::input::CellResult;
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::report::Table;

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
    /// A value for each row. It is `None` where the cell is empty or can't be read.
    fn read<T: Copy, const RECENT: usize>(
        self,
        field: Field,
        mut parse: impl FnMut(&Column, Cell<'a>) -> Option<T>,
    ) -> Vec<Option<T>> {
        match &self.table.columns[field as usize] {
            Some(column) => self.batch.read_column::<_, RECENT>(column.index, |cell| parse(column, cell.filled()?)),
            None => vec![None; self.batch.len()],
        }
    }

    pub fn ids(self) -> Vec<Option<IdHash>> {
        self.read::<_, 1>(Field::PolicyId, |column, cell| {
            column.id(cell).ok().filter(|id| !id.is_empty()).map(|id| IdHash::of(&id))
        })
    }

    pub fn dates(self) -> Vec<Option<Date>> {
        self.read::<_, 1>(Field::Date, |column, cell| date(column, cell).ok())
    }

    pub fn kinds(self) -> Vec<Option<Transaction>> {
        self.read::<_, 4>(Field::Kind, |_, cell| {
            Some(Transaction::ALL[usize::from(self.ledger.kinds.read(cell).ok()?)])
        })
    }

    /// In rials. A row whose cells may be under the wrong headers has none.
    pub fn amounts(self) -> Vec<Option<f64>> {
        let (rows, mut amounts) = (0..self.batch.len(), vec![None; self.batch.len()]);
        let Some(column) = &self.table.columns[Field::Amount as usize] else { return amounts };
        let has_currencies = self.table.has_currency_column();
        self.batch.for_each_filled(column.index, rows.clone(), |row, cell| {
            let currency = if has_currencies { self.table.currency(self.batch, row) } else { None };
            amounts[row] = column.signed_amount(cell, currency).ok();
        });
        if self.batch.may_have_faults(rows.clone()) {
            rows.filter(|&row| self.batch.fault(row).is_some()).for_each(|row| amounts[row] = None);
        }
        amounts
    }

    pub fn id(self, row: usize) -> Cow<'a, str> {
        self.table.locate(self.batch, row, Field::PolicyId as usize).read(Column::id).unwrap_or_default()
    }

    pub fn may_show_id(self, row: usize) -> bool {
        self.table.may_show(self.batch, row, Field::PolicyId as usize)
    }

    /// For a row with a cell that is empty or can't be read: what is wrong, and the remedy.
    pub fn fault(self, row: usize) -> Message {
        let at = |field: Field| self.table.locate(self.batch, row, field as usize);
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
