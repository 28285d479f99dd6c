//! `.xlsb` workbooks. calamine reads the values; the number formats, which it doesn't give, are read here ([MS-XLSB]).

use std::fs::File;
use std::io::{BufReader, Read};

use calamine::Reader as _;
use foldhash::HashMap;
use zip::ZipArchive;

use super::binary::{u16_at, u32_at, utf16};
use super::format::{self, NumberFormat};
use super::package;
use super::value::{Merged, Position, Sheet, Sheets, Value, Visit, damaged};
use crate::input::Parsed;
use crate::input::origin::Origin;

// The types of record.
const ROW: u16 = 0;
const CELLS: std::ops::RangeInclusive<u16> = 1..=11;
/// These follow the cell before them, and so have no column.
const SHORT_CELLS: std::ops::RangeInclusive<u16> = 12..=18;
const NUMBER_FORMAT: u16 = 44;
const STYLE: u16 = 47;
const SHEET: u16 = 156;
const BEGIN_CELL_STYLES: u16 = 617;

pub struct Xlsb {
    workbook: calamine::Xlsb<BufReader<File>>,
    archive: ZipArchive<File>,
    /// By style.
    formats: Vec<NumberFormat>,
}

impl Xlsb {
    pub fn open(origin: &Origin) -> Parsed<Self> {
        let mut archive = package::open(origin)?;
        let formats =
            if archive.index_for_name("xl/styles.bin").is_some() { formats(&mut archive)? } else { Vec::new() };
        Ok(Self { workbook: calamine::Xlsb::new(BufReader::new(origin.file()?)).map_err(damaged)?, archive, formats })
    }

    fn part_of(&mut self, sheet: &str) -> Parsed<String> {
        let mut link = None;
        for_each_record(&mut self.archive, "xl/workbook.bin", |kind, data| {
            if kind == SHEET
                && let Some((id, name_at)) = wide_text(data, 8)
                && wide_text(data, name_at).is_some_and(|(name, _)| name == sheet)
            {
                link = Some(id);
            }
        })?;
        let links = std::io::read_to_string(self.archive.by_name("xl/_rels/workbook.bin.rels").map_err(damaged)?);
        let links = links.map_err(damaged)?;
        let links = roxmltree::Document::parse(&links).map_err(damaged)?;
        let link = links.descendants().find(|node| link.is_some() && node.attribute("Id") == link.as_deref());
        let target = link.and_then(|node| node.attribute("Target")).ok_or_else(|| damaged("a sheet is missing"))?;
        Ok(target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned))
    }

    /// The cells whose format says something.
    fn formatted_cells(&mut self, sheet: &str) -> Parsed<HashMap<Position, NumberFormat>> {
        let mut found = HashMap::default();
        if self.formats.iter().all(|format| !format.says_something()) {
            return Ok(found);
        }
        let part = self.part_of(sheet)?;
        let mut row = 0;
        let mut next_column = 0;
        for_each_record(&mut self.archive, &part, |kind, data| {
            let first_field = u32_at(data, 0).unwrap_or(0);
            let (column, style) = match kind {
                ROW => return (row, next_column) = (first_field, 0),
                _ if CELLS.contains(&kind) => (first_field, u32_at(data, 4).unwrap_or(0)),
                _ if SHORT_CELLS.contains(&kind) => (next_column, first_field),
                _ => return,
            };
            next_column = column.saturating_add(1);
            let format = self.formats.get(style as usize & 0xff_ffff).filter(|format| format.says_something());
            found.extend(format.map(|format| ((row, column), format.clone())));
        })?;
        Ok(found)
    }
}

impl Sheets for Xlsb {
    fn sheets(&self) -> Vec<Sheet> {
        Sheet::all_of(self.workbook.sheets_metadata())
    }

    fn merged(&mut self, sheet: &str) -> Parsed<Vec<Merged>> {
        self.workbook.merge_cells_by_sheet_name(sheet).map(Merged::all_of).map_err(damaged)
    }

    fn visit(&mut self, sheet: &str, visit: Visit) -> Parsed<()> {
        let formats = self.formatted_cells(sheet)?;
        let mut cells = self.workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let format = formats.get(&cell.get_position()).unwrap_or(&format::SAYS_NOTHING);
            if let Some(value) = Value::of(cell.get_value(), format)
                && visit(cell.get_position(), value)?.is_break()
            {
                break;
            }
        }
        Ok(())
    }
}

fn formats(archive: &mut ZipArchive<File>) -> Parsed<Vec<NumberFormat>> {
    let (mut own, mut ids) = (HashMap::default(), Vec::new());
    for_each_record(archive, "xl/styles.bin", |kind, data| match kind {
        NUMBER_FORMAT => {
            own.extend(u16_at(data, 0).zip(wide_text(data, 2)).map(|(id, (code, _))| (id, format::of_code(&code))))
        }
        // The styles before this are the named ones, which cells don't refer to.
        BEGIN_CELL_STYLES => ids.clear(),
        STYLE => ids.extend(u16_at(data, 2)),
        _ => {}
    })?;
    Ok(format::of_ids(&ids, &own))
}

/// The text at `at`, and where it ends.
fn wide_text(data: &[u8], at: usize) -> Option<(String, usize)> {
    let end = at + 4 + 2 * u32_at(data, at)? as usize;
    Some((utf16(data.get(at + 4..end)?), end))
}

fn for_each_record(archive: &mut ZipArchive<File>, part: &str, mut visit: impl FnMut(u16, &[u8])) -> Parsed<()> {
    let mut part = BufReader::new(archive.by_name(part).map_err(damaged)?);
    let mut data = Vec::new();
    while let (Some(kind), Some(length)) = (seven_bit_number(&mut part, 2), seven_bit_number(&mut part, 4)) {
        data.clear();
        part.by_ref().take(length).read_to_end(&mut data).map_err(damaged)?;
        visit(kind as u16, &data);
    }
    Ok(())
}

/// A number in up to `most` bytes, each with a top bit that says whether another follows.
fn seven_bit_number(input: &mut impl Read, most: u32) -> Option<u64> {
    let (mut number, mut byte) = (0, [0x80]);
    for index in 0..most {
        input.read_exact(&mut byte).ok()?;
        number |= u64::from(byte[0] & 0x7f) << (7 * index);
        if byte[0] < 0x80 {
            break;
        }
    }
    Some(number)
}
