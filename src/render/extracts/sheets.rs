//! A table as CSV and as a worksheet, within what Excel can hold.

use std::borrow::Cow;

use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};

use crate::error::{Error, Result};
use crate::input::guard::guarded;
use crate::money::{Total, grouped};
use crate::output::csv;
use crate::output::file::HashedFile;
use crate::output::folder::Staging;
use crate::render::labels;

/// A sheet holds 1,048,576 rows, so a longer table goes on in another sheet and another file.
pub const PART_ROWS: u64 = 1_000_000;
/// From here on Excel would round a number, so it is written as text.
const INEXACT: u128 = 1_000_000_000_000_000;
const HEADING_ROWS: u32 = 5;
/// In points: Persian letters are taller than the default allows.
const ROW_HEIGHT: f64 = 19.0;

pub enum Entry<'a> {
    Text(Cow<'a, str>),
    /// In English, and in Persian.
    Label(&'a str, Option<&'a str>),
    Number(Total),
    /// A number that is already written out.
    Figure(Cow<'a, str>),
}

fn part_name(name: &str, part: u64) -> String {
    if part == 0 { name.to_owned() } else { format!("{name}-{}", part + 1) }
}

pub struct CsvParts {
    name: String,
    header: Vec<u8>,
    part_rows: u64,
    rows: u64,
    file: HashedFile,
    line: Vec<u8>,
}

impl CsvParts {
    pub fn new(staging: &Staging, name: &str, columns: &[&str], part_rows: u64) -> Result<Self> {
        let header = csv::header_for_people(columns.iter().copied());
        Ok(Self {
            file: Self::start(staging, name, &header)?,
            name: name.to_owned(),
            header,
            part_rows,
            rows: 0,
            line: Vec::new(),
        })
    }

    fn start(staging: &Staging, name: &str, header: &[u8]) -> Result<HashedFile> {
        let mut file = HashedFile::create(staging.path(&format!("{name}.csv")))?;
        file.put(header).map(|()| file)
    }

    pub fn add(&mut self, staging: &mut Staging, row: &[Entry]) -> Result<()> {
        if self.rows > 0 && self.rows.is_multiple_of(self.part_rows) {
            let next = Self::start(staging, &part_name(&self.name, self.rows / self.part_rows), &self.header)?;
            staging.record(std::mem::replace(&mut self.file, next).finish()?);
        }
        self.rows += 1;
        self.line.clear();
        for entry in row {
            match entry {
                Entry::Text(text) => csv::push_guarded(&mut self.line, text),
                Entry::Label(english, _) => csv::push_guarded(&mut self.line, english),
                Entry::Figure(number) => self.line.extend(number.bytes()),
                Entry::Number(number) => csv::push_number(&mut self.line, *number),
            }
            self.line.push(b',');
        }
        self.line.pop();
        self.line.push(b'\n');
        self.file.put(&self.line)
    }

    pub fn finish(self, staging: &mut Staging) -> Result<()> {
        self.file.finish().map(|file| staging.record(file))
    }
}

pub struct Title<'a> {
    pub name: &'a str,
    pub english: &'a str,
    pub persian: &'a str,
    pub columns: &'a [&'a str],
}

impl Title<'_> {
    /// In characters.
    fn width(&self, column: &str) -> u16 {
        match column {
            "reason" => 90,
            "line" | "assumption" => 62,
            "value" if self.columns.len() == 2 => 90,
            "product" | "file" => 44,
            "row" | "issue_year" | "policies" | "running" | "basis" => 14,
            _ => 24,
        }
    }
}

pub struct Sheets {
    pub staging: Staging,
    workbook: Workbook,
    /// Under each sheet's title.
    note: String,
    part_rows: u64,
    /// For numbers and for numbers as text: plain, then bold.
    formats: [[Format; 2]; 2],
}

/// The library panics when its temporary files can't be written.
fn excel<T>(write: impl FnOnce() -> std::result::Result<T, XlsxError>) -> Result<T> {
    guarded(write).map_err(|reason| {
        Error::Failed(format!("the workbook could not be written ({reason}); check the free space, and run again"))
    })
}

fn start_sheet(sheet: &mut Worksheet, title: &Title, part: u64, note: &str) -> std::result::Result<(), XlsxError> {
    let heading = Format::new()
        .set_bold()
        .set_text_wrap()
        .set_background_color(0xDCE9F0)
        .set_align(FormatAlign::Right)
        .set_align(FormatAlign::VerticalCenter);
    sheet.set_name(part_name(title.name, part))?.set_right_to_left(true).set_freeze_panes(HEADING_ROWS, 0)?;
    sheet
        .set_default_row_height(ROW_HEIGHT)
        .set_landscape()
        .set_paper_size(9)
        .set_print_fit_to_pages(1, 0)
        .set_repeat_rows(HEADING_ROWS - 2, HEADING_ROWS - 1)?;
    let last = title.columns.len().max(2) as u16 - 1;
    let banner = Format::new().set_align(FormatAlign::Center);
    let bold = banner.clone().set_bold().set_font_size(13);
    for (row, (text, format)) in (0..).zip([(title.persian, &bold), (title.english, &bold), (note, &banner)]) {
        sheet.set_row_height(row, 21)?.merge_range(row, 0, row, last, text, format)?;
    }
    for (column, &name) in (0..).zip(title.columns) {
        sheet.set_column_width(column, title.width(name))?.set_row_height(3, 22)?.write_string_with_format(
            3,
            column,
            labels::column(name),
            &heading,
        )?;
    }
    let heading = heading.set_border_bottom(FormatBorder::Thin);
    (0..).zip(title.columns).try_for_each(|(column, name)| {
        sheet.write_string_with_format(4, column, name.replace('_', " "), &heading).map(drop)
    })
}

impl Sheets {
    pub fn new(staging: Staging, note: String, part_rows: u64) -> Result<Self> {
        let mut workbook = Workbook::new();
        excel(|| workbook.set_tempdir(staging.path("")).map(drop))?;
        let plain = [
            Format::new().set_num_format("#,##0").set_align(FormatAlign::Right),
            Format::new().set_num_format("@").set_text_wrap().set_align(FormatAlign::Right),
        ];
        let bold = plain.clone().map(|format| format.set_bold().set_border_top(FormatBorder::Thin));
        Ok(Self { staging, workbook, note, part_rows, formats: [plain, bold] })
    }

    fn write_row(&mut self, title: &Title, row: u32, entries: &[Entry], bold: bool) -> Result<()> {
        let [number_format, text_format] = &self.formats[usize::from(bold)];
        let Some(sheet) = self.workbook.worksheets_mut().last_mut() else { return Ok(()) };
        let lines = |(entry, column): (&Entry, &&str)| match entry {
            Entry::Label(text, None) => text.chars().count().div_ceil(title.width(column).into()),
            _ => 1,
        };
        let lines = entries.iter().zip(title.columns).map(lines).fold(1, usize::max);
        if lines > 1 {
            excel(|| sheet.set_row_height(row, (ROW_HEIGHT * lines as f64).min(409.0)).map(drop))?;
        }
        let write = |(column, entry): (u16, &Entry)| {
            match entry {
                Entry::Number(number) if number.unsigned_abs() < INEXACT => {
                    sheet.write_number_with_format(row, column, *number as f64, number_format)
                }
                Entry::Number(number) => sheet.write_string_with_format(row, column, grouped(*number), text_format),
                Entry::Label(english, Some(persian)) => {
                    sheet.write_string_with_format(row, column, format!("{persian} / {english}"), text_format)
                }
                Entry::Label(text, None) => sheet.write_string_with_format(row, column, *text, text_format),
                Entry::Text(text) | Entry::Figure(text) => {
                    sheet.write_string_with_format(row, column, &**text, text_format)
                }
            }
            .map(drop)
        };
        excel(|| (0..).zip(entries).try_for_each(write))
    }

    /// Writes the rows that `fill` adds. The `total` row goes only in the workbook, so that a CSV's columns can be summed.
    pub fn table(
        &mut self,
        title: &Title,
        total: Option<&[Entry]>,
        fill: impl FnOnce(&mut dyn FnMut(&[Entry]) -> Result<()>) -> Result<()>,
    ) -> Result<()> {
        let (mut csv, mut part, mut rows) =
            (CsvParts::new(&self.staging, title.name, title.columns, self.part_rows)?, 0, 0);
        let start = |sheets: &mut Self, part| {
            excel(|| start_sheet(sheets.workbook.add_worksheet_with_constant_memory()?, title, part, &sheets.note))
        };
        start(self, part)?;
        fill(&mut |row| {
            if u64::from(rows) == self.part_rows {
                (part, rows) = (part + 1, 0);
                start(self, part)?;
            }
            rows += 1;
            csv.add(&mut self.staging, row)?;
            self.write_row(title, HEADING_ROWS + rows - 1, row, false)
        })?;
        total.into_iter().try_for_each(|total| self.write_row(title, HEADING_ROWS + rows, total, true))?;
        csv.finish(&mut self.staging)
    }

    pub fn finish(mut self, name: &str) -> Result<Staging> {
        let mut file = HashedFile::create(self.staging.path(name))?;
        excel(|| self.workbook.save_to_writer(&mut file))?;
        self.staging.record(file.finish()?);
        Ok(self.staging)
    }
}

#[cfg(test)]
mod tests {
    use calamine::{Data, Reader};

    use super::*;

    #[test]
    fn a_long_table_goes_on_in_further_parts_and_a_long_number_keeps_every_digit() {
        let scratch = tempfile::tempdir().unwrap();
        let mut sheets =
            Sheets::new(Staging::begin(&scratch.path().join("out"), "extract.json", false).unwrap(), String::new(), 2)
                .unwrap();
        let title = Title { name: "t", english: "T", persian: "ت", columns: &["amount"] };
        let amounts = [1, 999_999_999_999_999, 9_007_199_254_740_993, -4, 5];
        sheets
            .table(&title, None, |add| amounts.into_iter().try_for_each(|amount| add(&[Entry::Number(amount)])))
            .unwrap();
        let staging = sheets.finish("t.xlsx").unwrap();

        let files = ["t.csv", "t-2.csv", "t-3.csv"]
            .map(|name| std::fs::read_to_string(staging.path(name)).unwrap().replace("\u{feff}amount\n", ""));
        assert_eq!(files, ["1\n999999999999999\n", "9007199254740993\n-4\n", "5\n"]);
        let mut workbook: calamine::Xlsx<_> = calamine::open_workbook(staging.path("t.xlsx")).unwrap();
        let cells: Vec<Data> = workbook
            .worksheets()
            .iter()
            .flat_map(|(_, sheet)| {
                sheet
                    .rows()
                    .filter(|row| {
                        !matches!(&row[0], Data::String(text) if !text.starts_with('9')) && row[0] != Data::Empty
                    })
                    .map(|row| row[0].clone())
            })
            .collect();
        assert_eq!(
            cells,
            [
                Data::Float(1.0),
                Data::Float(999_999_999_999_999.0),
                Data::String("9,007,199,254,740,993".into()),
                Data::Float(-4.0),
                Data::Float(5.0)
            ]
        );
    }
}
