//! Gathers a sheet's cells into rows, and fills its merged ranges.

use super::value::{Merged, Position, Value, damaged, too_large, too_wide};
use crate::base::limits;
use crate::input::Parsed;
use crate::input::cell::Cell;

/// What a cell counts against a workbook's limit, beside its text: about its size in XML.
const CELL_BYTES: u64 = 32;

struct Placed {
    column: usize,
    value: Value,
    /// It only continues a merged cell on its left.
    is_spread: bool,
}

pub struct Row {
    pub number: u64,
    /// The cells that hold something, by column.
    cells: Vec<Placed>,
}

impl Row {
    fn find(&self, column: usize) -> Result<usize, usize> {
        self.cells.binary_search_by_key(&column, |cell| cell.column)
    }

    pub fn cell(&self, column: usize) -> Cell<'_> {
        self.find(column).map_or(Cell::Empty, |index| self.cells[index].value.cell())
    }

    pub fn is_spread(&self, column: usize) -> bool {
        self.find(column).is_ok_and(|index| self.cells[index].is_spread)
    }

    pub fn width(&self) -> usize {
        self.cells.last().map_or(0, |cell| cell.column + 1)
    }

    pub fn bytes(&self) -> usize {
        self.cells.iter().map(|cell| size_of::<Placed>() + cell.value.text_bytes()).sum()
    }
}

pub struct RowBuilder<'a> {
    /// The ranges that have not begun, in order of their first cells.
    waiting: &'a [Merged],
    /// Those that reach the current row, each with its value.
    open: Vec<(Merged, Value)>,
    current: Option<Row>,
    allowance: u64,
    used: u64,
}

impl<'a> RowBuilder<'a> {
    /// A merged range or a repeated cell makes many cells of a few bytes, so all are counted against `allowance`.
    pub fn new(merged: &'a [Merged], allowance: u64) -> Self {
        Self { waiting: merged, open: Vec::new(), current: None, allowance, used: 0 }
    }

    /// Takes the next cell, and returns the row before it once that is whole.
    pub fn push(&mut self, (row, column): Position, value: Value) -> Parsed<Option<Row>> {
        let (number, column) = (u64::from(row) + 1, column as usize);
        if column >= limits::COLUMNS {
            return Err(too_wide(number));
        }
        let last = self.current.as_ref().map(|row| (row.number, row.width()));
        if last.is_some_and(|last| (number, column) < last) {
            return Err(damaged(format!("the cells of row {number} are out of order")));
        }
        let finished = if last.is_some_and(|(last, _)| last < number) { self.finish()? } else { None };
        self.used += CELL_BYTES + value.text_bytes() as u64;
        self.check_size()?;
        let current = self.current.get_or_insert_with(|| Row { number, cells: Vec::new() });
        current.cells.push(Placed { column, value, is_spread: false });
        Ok(finished)
    }

    fn check_size(&self) -> Parsed<()> {
        if self.used > self.allowance { Err(too_large(self.allowance)) } else { Ok(()) }
    }

    /// Ends the current row. A row that has nothing but the rest of ranges from above is never begun.
    pub fn finish(&mut self) -> Parsed<Option<Row>> {
        let Some(mut row) = self.current.take() else { return Ok(None) };
        let index = (row.number - 1) as u32;
        let begun;
        (begun, self.waiting) = self.waiting.split_at(self.waiting.partition_point(|range| range.first.0 <= index));
        for range in begun.iter().filter(|range| range.first.0 == index) {
            self.open.extend(
                row.find(range.first.1 as usize).ok().map(|position| (*range, row.cells[position].value.clone())),
            );
        }
        self.open.retain(|(range, _)| range.last.0 >= index);

        for (range, value) in &self.open {
            let (first, last) = (range.first.1 as usize, (range.last.1 as usize).min(limits::COLUMNS - 1));
            self.used += (last.saturating_sub(first) as u64 + 1) * (CELL_BYTES + value.text_bytes() as u64);
            self.check_size()?;
            for column in first..=last {
                let placed = Placed { column, value: value.clone(), is_spread: column > first };
                match row.find(column) {
                    Ok(position) => row.cells[position] = placed,
                    Err(position) => row.cells.insert(position, placed),
                }
            }
        }
        Ok(Some(row))
    }
}
