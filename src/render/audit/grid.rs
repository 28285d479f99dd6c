//! One policy's sheet, as rows of cells. It is written to a workbook, or in part shown in a trace.

use super::formula::Formula;
use crate::base::message::Message;

/// How a number is shown.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Whole,
    Money,
    Ratio,
}

pub enum Cell {
    Empty,
    Title(Message),
    Heading(Message),
    Text(Message),
    /// A figure that the auditor can change.
    Given(f64, Style),
    Calculated(Formula, Style),
}

#[derive(Default)]
pub struct Grid {
    pub rows: Vec<Vec<Cell>>,
}

impl Grid {
    /// Starts a row with a label.
    pub fn row(&mut self, label: Message) {
        self.rows.push(vec![Cell::Text(label)]);
    }

    /// After an empty row.
    pub fn title(&mut self, title: Message) {
        self.rows.extend([Vec::new(), vec![Cell::Title(title)]]);
    }

    pub fn headings(&mut self, headings: impl IntoIterator<Item = Message>) {
        self.rows.push(headings.into_iter().map(Cell::Heading).collect());
    }

    /// Adds a cell to the last row, and returns its address.
    pub fn push(&mut self, cell: Cell) -> String {
        let row = self.rows.len();
        self.rows[row - 1].push(cell);
        rust_xlsxwriter::row_col_to_cell(row as u32 - 1, self.rows[row - 1].len() as u16 - 1)
    }

    pub fn give(&mut self, value: f64, style: Style) -> Formula {
        Formula::whole(self.push(Cell::Given(value, style)), value)
    }

    pub fn calculate(&mut self, formula: Formula, style: Style) -> Formula {
        let value = formula.value;
        Formula::whole(self.push(Cell::Calculated(formula, style)), value)
    }

    /// A row of a label and a figure.
    pub fn given(&mut self, label: Message, value: f64, style: Style) -> Formula {
        self.row(label);
        self.give(value, style)
    }

    pub fn calculated(&mut self, label: Message, formula: Formula, style: Style) -> Formula {
        self.row(label);
        self.calculate(formula, style)
    }
}
