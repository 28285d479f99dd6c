//! Some rows of a ledger, with each cell parsed.

use std::borrow::Cow;
use std::ops::Range;

use super::files::{Field, Ledger};
use crate::calendar::Date;
use crate::id::IdHash;
use crate::input::CellResult;
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::report::Table;
use crate::message::{Message, say};
use crate::names::Named;
use crate::valuation::ledger::Transaction;

/// One row. A cell that is empty or can't be read is `None`.
#[derive(Clone, Copy, Default)]
pub struct Cells {
    pub id: Option<IdHash>,
    pub date: Option<Date>,
    pub kind: Option<Transaction>,
    pub amount: Option<f64>,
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
    #[inline(always)]
    fn for_each(self, field: Field, rows: &Range<usize>, mut visit: impl FnMut(usize, &'a Column, Cell<'a>)) {
        let Some(column) = &self.table.columns[field as usize] else { return };
        self.batch.for_each_filled(
            column.place,
            rows.clone(),
            #[inline(always)]
            |place, cell| visit(place, column, cell),
        );
    }

    /// Reads `rows` into as many `cells`, a column at a time.
    #[inline(never)]
    pub fn read(self, rows: Range<usize>, cells: &mut [Cells]) {
        cells.fill(Cells::default());
        match &self.table.columns[Field::PolicyId as usize] {
            Some(ids) if self.batch.has_plain_ids_in(ids.place) => self.batch.for_each_plain_id(
                rows.clone(),
                #[inline(always)]
                |place, id| cells[place].id = Some(IdHash::of(id)),
            ),
            _ => self.for_each(Field::PolicyId, &rows, |place, column, cell| {
                cells[place].id = column.id(cell).ok().map(|id| IdHash::of(&id));
            }),
        }
        // Dates and kinds mostly repeat the row above.
        if let [_, Some(dates), Some(kinds), _] = &self.table.columns[..] {
            let kind = |cell: Cell| self.ledger.kinds.read(cell).ok().map(|kind| Transaction::ALL[usize::from(kind)]);
            self.batch.for_each_parsed(
                dates.place,
                rows.clone(),
                |cell| date(dates, cell).ok(),
                |place, date| cells[place].date = date,
            );
            self.batch.for_each_parsed(kinds.place, rows.clone(), kind, |place, kind| cells[place].kind = kind);
        }
        self.for_each(
            Field::Amount,
            &rows,
            #[inline(always)]
            |place, column, cell| {
                cells[place].amount =
                    column.signed_amount(cell, self.table.currency(self.batch, rows.start + place)).ok();
            },
        );
        if !self.batch.may_have_faults(rows.clone()) {
            return;
        }
        for (row, cells) in rows.zip(cells) {
            if self.batch.fault(row).is_some() {
                // Its cells may be under the wrong headers.
                *cells = Cells { id: cells.id, ..Cells::default() };
            }
        }
    }

    pub fn id(self, row: usize) -> Cow<'a, str> {
        self.table.place(self.batch, row, Field::PolicyId as usize).read(Column::id).unwrap_or_default()
    }

    /// For a row with a cell that is `None`: what is wrong, and the remedy.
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
