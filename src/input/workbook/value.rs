//! What every kind of workbook has: sheets, cells and merged ranges.

use std::ops::ControlFlow;

use calamine::{DataRef, SheetType, SheetVisible};

use super::format::{NumberFormat, Section};
use crate::base::limits;
use crate::input::cell::{Cell, Format};
use crate::input::unit::Unit;
use crate::input::{Parsed, text};

pub const PASSWORD: &str = "the workbook has a password; save it without one";
pub const LONG_CELL: &str = "the workbook has a cell above the limit of 1 MiB; shorten it";

/// A row and a column, from 0.
pub type Position = (u32, u32);

#[derive(Clone)]
pub enum Value {
    Text(Box<str>),
    Error(Box<str>),
    Plain(Cell<'static>),
}

impl Value {
    pub fn text(text: &str) -> Option<Self> {
        (!text::trim(text).is_empty()).then(|| Self::Text(text.into()))
    }

    pub fn number(number: f64, format: &NumberFormat) -> Self {
        let Section { format, stores_fraction } = format.section_for(number);
        match format.unit {
            // The sign is only text in the format, so the cell means what it shows.
            Some(Unit::Percent) if !stores_fraction => Self::Text(format!("{number}%").into()),
            Some(Unit::PerMille) => Self::Text(format!("{number}‰").into()),
            _ if format == Format::default() => Self::Plain(Cell::Float(number)),
            _ => Self::Plain(Cell::Formatted(number, format)),
        }
    }

    /// A formula that its writer never calculated, which must not pass for 0 or for an empty cell.
    pub fn uncalculated(formula: &str) -> Self {
        Self::Error(format!("={}", formula.trim_start_matches('=')).into())
    }

    pub fn of(data: &DataRef, format: &NumberFormat) -> Option<Self> {
        match data {
            DataRef::Empty => None,
            DataRef::SharedString(text) => Self::text(text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => Self::text(text),
            DataRef::Int(number) => Some(Self::number(*number as f64, format)),
            DataRef::Float(number) => Some(Self::number(*number, format)),
            DataRef::Bool(flag) => Some(Self::Plain(Cell::Bool(*flag))),
            DataRef::Error(error) => Some(Self::Error(error.to_string().into())),
            // A compact date such as 14030105, typed in a cell formatted for dates, is past Excel's last day.
            DataRef::DateTime(stamp)
                if !(1.0..3e6).contains(&stamp.as_f64())
                    || format.section_for(stamp.as_f64()).format.unit.is_some() =>
            {
                Some(Self::number(stamp.as_f64(), format))
            }
            DataRef::DateTime(stamp) => {
                let (year, month, day, ..) = stamp.to_ymd_hms_milli();
                let date = chrono::NaiveDate::from_ymd_opt(year.into(), month.into(), day.into());
                Some(Self::Plain(date.map_or(Cell::Broken("(date)"), |date| Cell::Day(date.to_epoch_days().into()))))
            }
        }
    }

    pub fn cell(&self) -> Cell<'_> {
        match self {
            Self::Text(text) => Cell::Text(text),
            Self::Error(text) => Cell::Broken(text),
            Self::Plain(cell) => *cell,
        }
    }

    pub fn text_bytes(&self) -> usize {
        if let Self::Text(text) | Self::Error(text) = self { text.len() } else { 0 }
    }
}

#[derive(Clone)]
pub struct Sheet {
    pub name: String,
    pub is_visible: bool,
}

impl Sheet {
    /// The sheets that hold cells.
    pub fn all_of(sheets: &[calamine::Sheet]) -> Vec<Self> {
        let with_cells = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        with_cells
            .map(|sheet| Self { name: sheet.name.clone(), is_visible: sheet.visible == SheetVisible::Visible })
            .collect()
    }
}

/// A merged range, with both its corners.
#[derive(Clone, Copy)]
pub struct Merged {
    pub first: Position,
    pub last: Position,
}

impl Merged {
    pub fn all_of(ranges: Vec<calamine::Dimensions>) -> Vec<Self> {
        ranges.into_iter().map(|range| Self { first: range.start, last: range.end }).collect()
    }
}

/// Takes a sheet's cells, row by row, until it has had enough.
pub type Visit<'a> = &'a mut dyn FnMut(Position, Value) -> Parsed<ControlFlow<()>>;

/// One kind of workbook, open.
pub trait Sheets: Send {
    fn sheets(&self) -> Vec<Sheet>;

    fn merged(&mut self, sheet: &str) -> Parsed<Vec<Merged>>;

    /// Visits the cells that hold something.
    fn visit(&mut self, sheet: &str, visit: Visit) -> Parsed<()>;
}

pub fn damaged(reason: impl ToString) -> String {
    format!("the workbook is damaged ({}); save it again from Excel", reason.to_string())
}

pub fn too_wide(row: u64) -> String {
    format!("row {row} has more than the limit of {} columns; export fewer", limits::COLUMNS)
}

pub fn too_large(allowance: u64) -> String {
    format!(
        "the workbook unpacks to more than its limit ({} MiB in all, 256 MiB of shared text); save the sheet as CSV",
        allowance >> 20
    )
}

pub fn too_many_styles() -> String {
    "the workbook's styles are above their limit; copy the values into a new workbook, or save the sheet as CSV"
        .to_owned()
}
