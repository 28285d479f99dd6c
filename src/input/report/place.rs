//! One cell of a table with its header, so that a fault can name both.

use crate::input::CellResult;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::text::quoted;
use crate::message::say;

pub struct Place<'a> {
    pub cell: Cell<'a>,
    pub(super) column: Option<&'a Column>,
    pub(super) header: &'a str,
}

impl<'a> Place<'a> {
    /// Reads a cell that can't be empty. A fault names its column and its value.
    pub fn read<T>(&self, parse: impl FnOnce(&'a Column, Cell<'a>) -> CellResult<T>) -> CellResult<T> {
        let header = self.header;
        let (column, cell) = self
            .column
            .zip(self.cell.filled())
            .ok_or_else(|| say!("{header}: the cell is empty; fill it in", "{header}: خانه خالی است؛ آن را پر کنید"))?;
        parse(column, cell).map_err(|reason| {
            let (value, reason) = (quoted(&cell.show()), cell.damage().unwrap_or(reason));
            say!("{header}: {value} {reason}", "{header}: {value} {reason:#}")
        })
    }
}
