//! `.xlsx` workbooks, streamed.

use std::fs::File;
use std::io::BufReader;

use calamine::{DataRef, Reader as _};
use foldhash::HashMap;

use super::format::{self, NumberFormat};
use super::package::Features;
use super::value::{Merged, Position, Sheet, Sheets, Value, Visit, damaged};
use crate::input::origin::Origin;
use crate::input::{Parsed, text};

pub struct Xlsx {
    workbook: calamine::Xlsx<BufReader<File>>,
    features: Features,
}

impl Xlsx {
    pub fn open(origin: &Origin, features: Features) -> Parsed<Self> {
        Ok(Self { workbook: calamine::Xlsx::new(BufReader::new(origin.file()?)).map_err(damaged)?, features })
    }

    /// The formulas with no stored result, or with the 0 that a writer stores until Excel calculates them.
    ///
    /// This takes a pass of its own, since calamine gives a cell with its formula or with its style.
    fn uncalculated(&mut self, sheet: &str) -> Parsed<HashMap<Position, Value>> {
        let mut found = HashMap::default();
        if !self.features.formulas {
            return Ok(found);
        }
        let mut cells = self.workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula().map_err(damaged)? {
            let is_zero = match &cell.value {
                DataRef::Float(number) => *number == 0.0,
                DataRef::DateTime(stamp) => stamp.as_f64() == 0.0,
                _ => false,
            };
            let has_no_result = cell.value == DataRef::Empty || (is_zero && self.features.stale);
            if let Some(formula) = cell.formula.filter(|_| has_no_result) {
                found.insert(cell.pos, Value::uncalculated(&text::excerpt(&formula)));
            }
        }
        Ok(found)
    }
}

impl Sheets for Xlsx {
    fn sheets(&self) -> Vec<Sheet> {
        Sheet::all_of(self.workbook.sheets_metadata())
    }

    fn merged(&mut self, sheet: &str) -> Parsed<Vec<Merged>> {
        if !self.features.merged_cells {
            return Ok(Vec::new());
        }
        self.workbook.merge_cells_by_sheet_name(sheet).map(Merged::all_of).map_err(damaged)
    }

    fn visit(&mut self, sheet: &str, visit: Visit) -> Parsed<()> {
        let mut uncalculated = self.uncalculated(sheet)?;
        let mut cells = self.workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
        let codes = cells.styles().iter().map(|style| style.number_format.as_ref().map(|format| &format.format_code));
        let formats: Vec<NumberFormat> =
            codes.map(|code| code.map(|code| format::of_code(code)).unwrap_or_default()).collect();
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
            let stored = || Value::of(cell.get_value(), formats.get(style).unwrap_or(&format::SAYS_NOTHING));
            let Some(value) = uncalculated.remove(&cell.get_position()).or_else(stored) else { continue };
            if visit(cell.get_position(), value)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}
