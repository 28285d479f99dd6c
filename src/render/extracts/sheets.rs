//! A table as a worksheet, within what Excel can hold, and as CSV beside it.

use rust_xlsxwriter::{
    DocProperties, ExcelDateTime, Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError,
};

use super::csv_parts::CsvParts;
use super::entry::{AddRow, Entry, Table, part_name};
use super::paper::{Widths, in_margin, lines_of, tab_name};
use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::message::Message;
use crate::input::guard::guarded;
use crate::output::file::HashedFile;
use crate::output::folder::Staging;
use crate::render::labels;

/// From here on Excel would round a number, so it is written as text.
const INEXACT: u128 = 1_000_000_000_000_000;
/// Two titles and the date line, then the headings in each language.
const TITLE_ROWS: u32 = 3;
const HEADING_ROWS: u32 = 5;
/// In points: Persian letters are taller than the default allows.
const ROW_HEIGHT: f64 = 19.0;
/// In characters: room for the titles.
const NARROWEST_TABLE: usize = 84;

type Written = std::result::Result<(), XlsxError>;

struct Formats {
    number: Format,
    text: Format,
    /// A sentence that reads from left to right, and any text that reads from right to left.
    english: Format,
    persian: Format,
}

pub struct Sheets {
    staging: Staging,
    workbook: Workbook,
    /// Under each sheet's title.
    date_line: Message,
    part_rows: u64,
    plain: Formats,
    bold: Formats,
}

/// A table, with the widths that its rows need.
struct Measured<'a> {
    table: &'a Table<'a>,
    widths: Widths,
    /// The columns that every page repeats.
    keys: usize,
    rows: u64,
}

/// The library panics when its temporary files can't be written.
fn excel<T>(write: impl FnOnce() -> std::result::Result<T, XlsxError>) -> Result<T> {
    guarded(write).map_err(|reason| {
        Error::Failed(format!("the workbook could not be written ({reason}); check the free space, and run again"))
    })
}

fn set_lines(sheet: &mut Worksheet, row: u32, lines: usize) -> Written {
    const TALLEST: f64 = 409.0;
    sheet.set_row_height(row, (ROW_HEIGHT * lines as f64).min(TALLEST)).map(drop)
}

impl Formats {
    fn new(base: &Format) -> Self {
        const LEFT_TO_RIGHT: u8 = 1;
        const RIGHT_TO_LEFT: u8 = 2;
        let base = base.clone().set_align(FormatAlign::Right).set_align(FormatAlign::VerticalCenter);
        let text = base.clone().set_num_format("@").set_text_wrap();
        Self {
            number: base.set_num_format("#,##0"),
            english: text.clone().set_align(FormatAlign::Left).set_indent(1).set_reading_direction(LEFT_TO_RIGHT),
            persian: text.clone().set_reading_direction(RIGHT_TO_LEFT),
            text,
        }
    }

    fn of_text(&self, text: &str) -> &Format {
        let is_sentence = text.contains(' ') && (text.len() > 30 || text.ends_with('.'));
        match text.chars().find(|letter| letter.is_alphabetic()) {
            Some('\u{600}'..='\u{6ff}') => &self.persian,
            _ if is_sentence => &self.english,
            _ => &self.text,
        }
    }

    fn write(&self, sheet: &mut Worksheet, row: u32, entries: &[Entry], widths: &Widths) -> Written {
        let texts = entries.iter().zip(widths.each()).filter(|(entry, _)| !matches!(entry, Entry::Number(_)));
        let lines = texts.map(|(entry, width)| lines_of(&entry.shown(), width)).fold(1, usize::max);
        if lines > 1 {
            set_lines(sheet, row, lines)?;
        }
        (0..).zip(entries).try_for_each(|(column, entry)| match entry {
            Entry::Number(number) if number.unsigned_abs() < INEXACT => {
                sheet.write_number_with_format(row, column, *number as f64, &self.number).map(drop)
            }
            Entry::Figure(text) if let Ok(number) = text.parse::<f64>() => {
                sheet.write_number(row, column, number).map(drop)
            }
            _ => {
                let text = entry.shown();
                sheet.write_string_with_format(row, column, &*text, self.of_text(&text)).map(drop)
            }
        })
    }
}

impl Measured<'_> {
    fn last_column(&self) -> u16 {
        self.table.columns.len().max(2) as u16 - 1
    }

    fn spans_pages(&self) -> bool {
        self.widths.pages_wide(self.keys) > 1
    }

    /// One text across the table.
    fn banner(&self, sheet: &mut Worksheet, row: u32, text: &str, format: &Format) -> Written {
        set_lines(sheet, row, lines_of(text, self.widths.total()))?;
        sheet.merge_range(row, 0, row, self.last_column(), text, &format.clone().set_text_wrap()).map(drop)
    }

    fn start(&self, sheet: &mut Worksheet, part: u64, date_line: &Message) -> Written {
        let Table { name, english, persian, tab, .. } = *self.table;
        sheet
            .set_name(tab_name(&part_name(name, part), tab))?
            .set_right_to_left(true)
            .set_default_row_height(ROW_HEIGHT);
        sheet.set_freeze_panes(HEADING_ROWS, 0)?.set_repeat_rows(TITLE_ROWS, HEADING_ROWS - 1)?;
        self.widths.set_up_pages(sheet, self.keys, self.rows)?;
        if self.spans_pages() {
            sheet.set_header(format!("&C&B{}", in_margin(&format!("{persian}\n{english}\n{}", date_line.persian))));
        }
        sheet.set_footer(format!("&L{}&R&P / &N", in_margin(&format!("{english}. {}", date_line.english))));

        let centred = Format::new().set_align(FormatAlign::Center).set_align(FormatAlign::VerticalCenter);
        let bold = centred.clone().set_bold().set_font_size(13);
        self.banner(sheet, 0, persian, &bold)?;
        self.banner(sheet, 1, english, &bold)?;
        self.banner(sheet, 2, &format!("{}\n{}", date_line.persian, date_line.english), &centred)?;

        let heading = Formats::new(&Format::new().set_bold().set_background_color(0xDCE9F0));
        let titles = |title: fn(&str) -> String| {
            Vec::from_iter(self.table.columns.iter().map(|name| Entry::Text(title(name).into())))
        };
        heading.write(sheet, TITLE_ROWS, &titles(|name| labels::column(name).to_owned()), &self.widths)?;
        heading.write(sheet, TITLE_ROWS + 1, &titles(labels::english), &self.widths)
    }

    /// `rows` are those that the sheet has.
    fn end(&self, sheet: &mut Worksheet, rows: u32) -> Written {
        if self.spans_pages() {
            sheet.set_print_area(TITLE_ROWS, 0, rows - 1, self.last_column())?;
        }
        Ok(())
    }
}

impl Sheets {
    pub fn new(staging: Staging, date: Date, date_line: Message, part_rows: u64) -> Result<Self> {
        let mut workbook = Workbook::new();
        excel(|| workbook.set_tempdir(staging.path("")).map(drop))?;
        // The clock's time would make each workbook of the same run another file.
        let created = excel(|| ExcelDateTime::from_timestamp(i64::from(date.days().max(0)) * 86_400))?;
        workbook.set_properties(&DocProperties::new().set_creation_datetime(&created));
        let plain =
            Formats::new(&Format::new().set_border_bottom(FormatBorder::Thin).set_border_bottom_color(0xD5DCE2));
        let bold = Formats::new(&Format::new().set_bold().set_border_top(FormatBorder::Thin));
        Ok(Self { staging, workbook, date_line, part_rows, plain, bold })
    }

    /// In the workbook and as CSV. `fill` adds the rows, and is called several times.
    pub fn table(&mut self, table: &Table, fill: impl Fn(AddRow) -> Result<()>) -> Result<()> {
        self.csv(table.name, table.columns, &fill)?;
        self.sheet(table, fill)
    }

    pub fn csv(&mut self, name: &str, columns: &[&str], fill: impl Fn(AddRow) -> Result<()>) -> Result<()> {
        let mut csv = CsvParts::new(&self.staging, name, columns, self.part_rows)?;
        fill(&mut |row| csv.add(&mut self.staging, row))?;
        csv.finish(&mut self.staging)
    }

    pub fn sheet(&mut self, table: &Table, fill: impl Fn(AddRow) -> Result<()>) -> Result<()> {
        let (mut widths, mut rows) = (Widths::of_headings(table), 0);
        table.total.iter().for_each(|total| widths.make_room_for(total));
        fill(&mut |row| {
            widths.make_room_for(row);
            rows += 1;
            Ok(())
        })?;
        widths.widen_to(NARROWEST_TABLE);
        let measured = Measured { table, keys: widths.repeatable(table.keys), widths, rows };

        let Self { workbook, date_line, part_rows, plain, bold, .. } = self;
        let start = |workbook: &mut Workbook, part| {
            measured.start(workbook.add_worksheet_with_constant_memory()?, part, date_line)
        };
        let (mut part, mut row) = (0, HEADING_ROWS);
        excel(|| start(workbook, part))?;
        fill(&mut |entries| {
            if u64::from(row - HEADING_ROWS) == *part_rows {
                excel(|| measured.end(last_sheet(workbook)?, row).and_then(|()| start(workbook, part + 1)))?;
                (part, row) = (part + 1, HEADING_ROWS);
            }
            row += 1;
            excel(|| plain.write(last_sheet(workbook)?, row - 1, entries, &measured.widths))
        })?;
        excel(|| {
            let sheet = last_sheet(workbook)?;
            if let Some(total) = &table.total {
                bold.write(sheet, row, total, &measured.widths)?;
                row += 1;
            }
            let Formats { english, persian, .. } = &Formats::new(&Format::new());
            for note in &table.notes {
                measured.banner(sheet, row + 1, &note.persian, persian)?;
                measured.banner(sheet, row + 2, &note.english, english)?;
                row += 2;
            }
            measured.end(sheet, row + u32::from(!table.notes.is_empty()))
        })
    }

    pub fn finish(mut self, name: &str) -> Result<Staging> {
        let mut file = HashedFile::create(self.staging.path(name))?;
        excel(|| self.workbook.save_to_writer(&mut file))?;
        self.staging.record(file.finish()?);
        Ok(self.staging)
    }
}

fn last_sheet(workbook: &mut Workbook) -> std::result::Result<&mut Worksheet, XlsxError> {
    let last = workbook.worksheets().len().saturating_sub(1);
    workbook.worksheet_from_index(last)
}

#[cfg(test)]
mod tests {
    use calamine::{Data, Reader};

    use super::*;

    #[test]
    fn a_long_table_goes_on_in_further_parts_and_a_long_number_keeps_every_digit() {
        let scratch = tempfile::tempdir().unwrap();
        let mut sheets = Sheets::new(
            Staging::begin(&scratch.path().join("out"), "extract.json", false).unwrap(),
            Date::EARLIEST,
            Message::default(),
            2,
        )
        .unwrap();
        let title = Table { name: "t", english: "T", persian: "ت", columns: &["amount"], ..Table::default() };
        let amounts = [1, 999_999_999_999_999, 9_007_199_254_740_993, -4, 5];
        sheets.table(&title, |add| amounts.into_iter().try_for_each(|amount| add(&[Entry::Number(amount)]))).unwrap();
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
