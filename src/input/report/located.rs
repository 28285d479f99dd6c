//! One cell of a table with its header, so that a fault can name both.

use super::table::Table;
use crate::base::message::say;
use crate::input::CellResult;
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::text::quoted;

pub struct LocatedCell<'a> {
    pub cell: Cell<'a>,
    table: &'a Table,
    batch: &'a Batch,
    row: usize,
    field: usize,
}

impl Table {
    pub fn locate<'a>(&'a self, batch: &'a Batch, row: usize, field: usize) -> LocatedCell<'a> {
        LocatedCell { cell: self.cell(batch, row, field), table: self, batch, row, field }
    }
}

impl<'a> LocatedCell<'a> {
    /// Reads a cell that can't be empty. A fault names its column and its value.
    pub fn read<T>(&self, parse: impl FnOnce(&'a Column, Cell<'a>) -> CellResult<T>) -> CellResult<T> {
        let Self { table, batch, row, field, .. } = *self;
        let header = table.header_of(field).unwrap_or(table.fields.name(field));
        let (column, cell) = table.columns[field]
            .as_ref()
            .zip(self.cell.filled())
            .ok_or_else(|| say!("{header}: the cell is empty; fill it in", "{header}: خانه خالی است؛ آن را پر کنید"))?;
        parse(column, cell).map_err(|reason| {
            let value = if table.may_show(batch, row, field) {
                say!("{}", "{}", quoted(&cell.show()))
            } else {
                say!("the cell", "مقدار خانه")
            };
            let reason = cell.damage().unwrap_or(reason);
            say!("{header}: {value} {reason}", "{header}: {value:#} {reason:#}")
        })
    }
}
