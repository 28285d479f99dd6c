//! `.xls` workbooks. calamine reads the values; the number formats, which it doesn't give, are read here ([MS-XLS]).

use std::fs::File;
use std::io::{BufReader, Read};

use calamine::{Data, DataRef, Reader as _, XlsError, XlsOptions};
use foldhash::HashMap;

use super::binary::{u16_at, u32_at, utf16};
use super::format::{self, NumberFormat};
use super::value::{Merged, PASSWORD, Position, Sheet, Sheets, Value, Visit, damaged, too_large};
use crate::base::limits;
use crate::input::Parsed;
use crate::input::origin::Origin;

// The types of record.
const FORMULA: u16 = 0x0006;
const END: u16 = 0x000a;
const FILE_PASSWORD: u16 = 0x002f;
const CONTINUE: u16 = 0x003c;
const SHEET: u16 = 0x0085;
const SEVERAL_NUMBERS: u16 = 0x00bd;
const STYLE: u16 = 0x00e0;
const SHARED_TEXTS: u16 = 0x00fc;
const SHARED_TEXT_CELL: u16 = 0x00fd;
const CALCULATED_BY: u16 = 0x01c1;
const NUMBER: u16 = 0x0203;
const SHORT_NUMBER: u16 = 0x027e;
const NUMBER_FORMAT: u16 = 0x041e;
const BEGIN: u16 = 0x0809;

/// What the values alone don't say about one sheet's cells.
#[derive(Default)]
struct Details {
    formats: HashMap<Position, NumberFormat>,
    uncalculated: foldhash::HashSet<Position>,
}

pub struct Xls {
    workbook: calamine::Xls<BufReader<File>>,
    /// In the order of all the sheets.
    details: Vec<Details>,
}

impl Xls {
    pub fn open(origin: &Origin) -> Parsed<Self> {
        // calamine holds every sheet in memory, with a copy of its text for each cell.
        let stream = workbook_stream(origin)?;
        let globals = Globals::read(&stream)?;
        let mut text_room = origin.allowance.min(limits::WORKBOOK_BYTES);
        let details = globals.sheet_starts.iter().map(|&start| {
            globals
                .details(stream.get(start..).unwrap_or_default(), &mut text_room)
                .ok_or_else(|| too_large(origin.allowance))
        });
        let details = details.collect::<Parsed<_>>()?;
        drop(stream);

        let mut options = XlsOptions::default();
        options.max_cells = origin.allowance.min(limits::WORKBOOK_BYTES) as usize / size_of::<Data>();
        let workbook =
            calamine::Xls::new_with_options(BufReader::new(origin.file()?), options).map_err(|error| match error {
                XlsError::CellLimitExceeded { .. } => too_large(origin.allowance),
                other => damaged(other),
            })?;
        Ok(Self { workbook, details })
    }
}

impl Sheets for Xls {
    fn sheets(&self) -> Vec<Sheet> {
        Sheet::all_of(self.workbook.sheets_metadata())
    }

    fn merged(&mut self, sheet: &str) -> Parsed<Vec<Merged>> {
        self.workbook.merge_cells_by_sheet_name(sheet).map(Merged::all_of).map_err(damaged)
    }

    fn visit(&mut self, sheet: &str, visit: Visit) -> Parsed<()> {
        let index = self.workbook.sheets_metadata().iter().position(|known| known.name == sheet);
        let details = index.and_then(|index| self.details.get(index)).ok_or_else(|| damaged("a sheet is missing"))?;
        let range = self.workbook.worksheet_range(sheet).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            let position = (top + row as u32, left + column as u32);
            let value = match details.uncalculated.contains(&position) {
                true => Some(Value::uncalculated("")),
                false => Value::of(&borrowed(data), details.formats.get(&position).unwrap_or(&format::SAYS_NOTHING)),
            };
            if let Some(value) = value
                && visit(position, value)?.is_break()
            {
                break;
            }
        }
        Ok(())
    }
}

fn borrowed(data: &Data) -> DataRef<'_> {
    match data {
        Data::Empty => DataRef::Empty,
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => DataRef::SharedString(text),
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::Bool(flag) => DataRef::Bool(*flag),
        Data::DateTime(stamp) => DataRef::DateTime(*stamp),
        Data::Error(error) => DataRef::Error(error.clone()),
    }
}

fn workbook_stream(origin: &Origin) -> Parsed<Vec<u8>> {
    let mut file = cfb::CompoundFile::open(BufReader::new(origin.file()?)).map_err(damaged)?;
    if file.is_stream("EncryptedPackage") {
        return Err(PASSWORD.to_owned());
    }
    let stream = file.open_stream("Workbook").or_else(|_| file.open_stream("Book"));
    let stream = stream.map_err(|_| "this is an Office file, but no workbook; export the table as Excel or CSV")?;
    let mut bytes = Vec::new();
    stream.take(limits::WORKBOOK_PART_BYTES + 1).read_to_end(&mut bytes).map_err(damaged)?;
    if bytes.len() as u64 > limits::WORKBOOK_PART_BYTES {
        Err(too_large(limits::WORKBOOK_PART_BYTES))
    } else {
        Ok(bytes)
    }
}

/// The records from the start of `stream` to the end of its part, without those of the charts inside it.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let mut depth = 0;
    std::iter::from_fn(move || {
        loop {
            let kind = u16_at(stream, 0)?;
            let data;
            (data, stream) = stream.get(4..)?.split_at_checked(u16_at(stream, 2)?.into())?;
            match kind {
                BEGIN => depth += 1,
                END if depth <= 1 => return None,
                END => depth -= 1,
                _ if depth <= 1 => return Some((kind, data)),
                _ => {}
            }
        }
    })
}

/// The part of the workbook that is common to its sheets.
#[derive(Default)]
struct Globals {
    /// By style.
    formats: Vec<NumberFormat>,
    sheet_starts: Vec<usize>,
    shared_text_lengths: Vec<u16>,
    /// A spreadsheet program calculated its formulas, and left its mark.
    is_calculated: bool,
}

impl Globals {
    fn read(stream: &[u8]) -> Parsed<Self> {
        let mut globals = Self::default();
        let mut own_formats = HashMap::default();
        let mut format_ids = Vec::new();
        let mut records = records(stream).peekable();
        while let Some((kind, data)) = records.next() {
            match kind {
                FILE_PASSWORD => return Err(PASSWORD.to_owned()),
                NUMBER_FORMAT => own_formats.extend(number_format(data)),
                STYLE => format_ids.extend(u16_at(data, 2)),
                SHEET => globals.sheet_starts.extend(u32_at(data, 0).map(|start| start as usize)),
                CALCULATED_BY => globals.is_calculated = true,
                SHARED_TEXTS => {
                    let rest =
                        std::iter::from_fn(|| records.next_if(|&(kind, _)| kind == CONTINUE).map(|(_, data)| data));
                    globals.shared_text_lengths =
                        SharedTexts { piece: data.get(8..).unwrap_or_default(), rest }.collect();
                }
                _ => {}
            }
        }
        globals.formats = format::of_ids(&format_ids, &own_formats);
        Ok(globals)
    }

    /// `None` if the sheet's records and texts take more than `bytes_left`.
    fn details(&self, sheet: &[u8], bytes_left: &mut u64) -> Option<Details> {
        let mut details = Details::default();
        for (kind, data) in records(sheet) {
            *bytes_left = bytes_left.checked_sub(4 + data.len() as u64)?;
            let (Some(row), Some(column)) = (u16_at(data, 0), u16_at(data, 2)) else { continue };
            let numbers = match kind {
                NUMBER | SHORT_NUMBER | FORMULA => 1,
                SEVERAL_NUMBERS => data.len().saturating_sub(6) / 6,
                _ => 0,
            };
            for index in 0..numbers {
                let format = u16_at(data, 4 + 6 * index).and_then(|style| self.formats.get(usize::from(style)));
                if let Some(format) = format.filter(|format| format.says_something()) {
                    details.formats.insert((row.into(), u32::from(column) + index as u32), format.clone());
                }
            }
            // A writer that can't calculate stores an empty text.
            if kind == FORMULA && !self.is_calculated && matches!(data.get(6..14), Some([3, .., 0xff, 0xff])) {
                details.uncalculated.insert((row.into(), column.into()));
            } else if kind == SHARED_TEXT_CELL {
                let length = u32_at(data, 6).and_then(|text| self.shared_text_lengths.get(text as usize));
                *bytes_left = bytes_left.checked_sub(2 * u64::from(length.copied().unwrap_or(0)))?;
            }
        }
        Some(details)
    }
}

/// A format's id, and what its code says.
fn number_format(data: &[u8]) -> Option<(u16, NumberFormat)> {
    let (is_wide, letters) = (data.get(4)? & 1 == 1, data.get(5..)?);
    let code = if is_wide { utf16(letters) } else { letters.iter().map(|&byte| char::from(byte)).collect() };
    Some((u16_at(data, 0)?, format::of_code(&code)))
}

/// The lengths of the shared texts, whose record goes on in pieces.
struct SharedTexts<'a, I> {
    piece: &'a [u8],
    rest: I,
}

impl<'a, I: Iterator<Item = &'a [u8]>> Iterator for SharedTexts<'a, I> {
    type Item = u16;

    fn next(&mut self) -> Option<u16> {
        while self.piece.is_empty() {
            self.piece = self.rest.next()?;
        }
        let (length, flags) = (u16_at(self.piece, 0)?, *self.piece.get(2)?);
        let mut is_wide = flags & 1 != 0;
        let has_phonetics = flags & 4 != 0;
        let has_runs = flags & 8 != 0;
        let runs_end = if has_runs { 5 } else { 3 };
        let runs = if has_runs { usize::from(u16_at(self.piece, 3)?) } else { 0 };
        let phonetic_bytes = if has_phonetics { u32_at(self.piece, runs_end)? as usize } else { 0 };
        self.piece = self.piece.get(runs_end + if has_phonetics { 4 } else { 0 }..)?;

        // Where the letters go on in a new piece, its first byte says how wide they are there.
        let mut letters = usize::from(length);
        while letters << usize::from(is_wide) > self.piece.len() {
            letters -= self.piece.len() >> usize::from(is_wide);
            let (flags, piece) = self.rest.next()?.split_first()?;
            (is_wide, self.piece) = (flags & 1 != 0, piece);
        }
        let mut bytes = (letters << usize::from(is_wide)) + 4 * runs + phonetic_bytes;
        while bytes > self.piece.len() {
            bytes -= self.piece.len();
            self.piece = self.rest.next()?;
        }
        self.piece = &self.piece[bytes..];
        Some(length)
    }
}
