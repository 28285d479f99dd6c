//! Some rows of a ledger, with each cell parsed.

use std::borrow::Cow;

use super::columns::{Field, Status, has};
use super::files::Ledger;
use crate::base::calendar::Date;
use crate::base::id::IdHash;
use crate::base::message::{Message, say};
use crate::base::names::Named;
use crate::engine::account::ledger::Transaction;
use crate::input::CellResult;
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::report::{LocatedCell, Table};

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
            Some(Transaction::ALL[usize::from(self.ledger.words.kinds.read(cell).ok()?)])
        })
    }

    /// A row without one is posted.
    pub fn statuses(self) -> Vec<Option<Status>> {
        let read = |cell: Cell| match cell.filled() {
            Some(cell) => Some(Status::ALL[usize::from(self.ledger.words.statuses.read(cell).ok()?)]),
            None => Some(Status::Posted),
        };
        match &self.table.columns[Field::Status as usize] {
            Some(column) => self.batch.read_column::<_, 2>(column.index, read),
            None => vec![Some(Status::Posted); self.batch.len()],
        }
    }

    /// Empty if the file has no such column. An id that is 0, or that has lost its digits, tells no rows apart.
    pub fn transaction_ids(self) -> Vec<Option<IdHash>> {
        if !has(self.table, Field::TransactionId) {
            return Vec::new();
        }
        self.read::<_, 1>(Field::TransactionId, |column, cell| {
            column.id(cell).ok().filter(|id| !id.trim_start_matches('0').is_empty()).map(|id| IdHash::of(&id))
        })
    }

    pub(super) fn at(self, row: usize, field: Field) -> LocatedCell<'a> {
        self.table.locate(self.batch, row, field as usize)
    }

    pub(super) fn is_filled(self, row: usize, field: Field) -> bool {
        self.at(row, field).cell.filled().is_some()
    }

    /// Whether it has more or fewer cells than the header.
    pub fn is_ragged(self, row: usize) -> bool {
        self.batch.fault(row).is_some()
    }

    pub fn id(self, row: usize) -> Cow<'a, str> {
        self.at(row, Field::PolicyId).read(Column::id).unwrap_or_default()
    }

    pub fn may_show_id(self, row: usize) -> bool {
        self.table.may_show(self.batch, row, Field::PolicyId as usize)
    }

    fn status_fault(self, row: usize) -> Option<Message> {
        let fault = self.at(row, Field::Status).read(|_, cell| self.ledger.words.statuses.read(cell)).err();
        fault.filter(|_| self.is_filled(row, Field::Status)).map(|fault| {
            say!(
                "{fault}. If this is not the status of the payment, list its header in ignore = [...] under [ledger]",
                "{fault:#}. اگر این ستون وضعیت پرداخت نیست، عنوان آن را در فهرست ignore بخش ledger بیاورید"
            )
        })
    }

    /// For a row with a cell that is empty or can't be read: what is wrong, and the remedy.
    pub fn fault(self, row: usize) -> Message {
        let faults = [
            self.batch.fault(row),
            self.at(row, Field::PolicyId).read(Column::id).err(),
            self.at(row, Field::Date).read(date).err(),
            self.at(row, Field::Kind).read(|_, cell| self.ledger.words.kinds.read(cell)).err(),
            self.amount(row, None).err(),
            self.status_fault(row),
        ];
        faults.into_iter().flatten().next().unwrap_or_default()
    }
}
