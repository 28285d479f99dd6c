//! Makes a [`Table`] from the top of a grid: its header, its layout, its units, and how its figures are written.

use std::ops::Range;
use std::sync::Arc;

use super::fields::{Choices, Fields, KEY, Kind};
use super::header::{Header, Heading, TopRow};
use super::layout::Layout;
use super::remark::{Remark, rows_in_words};
use super::sieve::{self, Skipped};
use super::table::{ALL_ROWS, Table};
use super::units::{self, Statement};
use crate::base::error::{InFile, Result};
use crate::base::limits;
use crate::base::message::{Message, say};
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::column::{Column, float_digits};
use crate::input::delimited::{EMPTY_FILE, Separator};
use crate::input::grid::{Grid, TextFile};
use crate::input::number::Point;
use crate::input::origin::Origin;
use crate::input::text::{self, quoted};
use crate::input::workbook::Workbook;
use crate::input::{Parsed, parquet};

/// The header's rows at their lowest, and as many again of data.
pub const TOP_ROWS: usize = 2 * limits::TITLE_ROWS;

pub struct Finder<'a> {
    pub origin: &'a Arc<Origin>,
    pub fields: &'a Arc<Fields>,
    pub choices: &'a Choices,
}

/// The first rows of text or of a sheet, and the header among them.
struct Top {
    batch: Batch,
    rows: Vec<TopRow>,
    header: Option<Header>,
}

impl Top {
    fn new(batch: Batch, fields: &Fields) -> Self {
        let rows: Vec<TopRow> =
            (0..batch.len().min(limits::TITLE_ROWS + 1)).map(|row| TopRow::of(&batch, row)).collect();
        Self { header: Header::find(&rows, fields), batch, rows }
    }

    /// How many fields its header names; or if none, how many columns it has.
    fn merit(&self) -> (usize, usize) {
        self.header
            .as_ref()
            .map_or((0, 0), |header| (header.score(), if header.score() == 0 { header.headings.len() } else { 0 }))
    }
}

impl Finder<'_> {
    pub fn in_text(&self, gzip: bool) -> Result<Table> {
        let candidates = TextFile::candidates(self.origin, gzip, TOP_ROWS).in_file(&self.origin.name)?;
        let tops = candidates.into_iter().map(|(file, batch)| (file, Top::new(batch, self.fields)));
        let best = tops.rev().max_by_key(|(_, top)| top.merit());
        let (file, top) = best.ok_or(EMPTY_FILE).in_file(&self.origin.name)?;
        self.below_header(Grid::Text(file), top, Vec::new())
    }

    pub fn in_sheet(&self, workbook: &Arc<Workbook>, sheet: usize) -> Result<Table> {
        let grid = Grid::Sheet(workbook.clone(), sheet);
        // A sheet's blank rows are not stored, so its table may start much further down.
        let batch = grid.sample(0..limits::BATCH_ROWS as u64 / 16, std::iter::empty()).in_file(&self.origin.name)?;
        let name = &workbook.sheets[sheet].name;
        let in_name = units::in_text(name, &say!("the sheet's name {}", "نام کاربرگ {}", quoted(name)), self.fields);
        self.below_header(grid, Top::new(batch, self.fields), in_name)
    }

    pub fn in_parquet(&self) -> Result<Table> {
        let (reader, headers) = self.origin.file().and_then(parquet::Reader::open).in_file(&self.origin.name)?;
        let headings = headers.iter().map(|header| Heading::plain(header)).collect();
        let mut table = self.table(Grid::Parquet(self.origin.clone()), headings, 1..1);
        table.likely_rows = reader.rows();
        if let Some(index) = reader.unwritten_index().filter(|_| table.layout.indexes[KEY].is_none()) {
            table.fault = Some(format!(
                "there is no column {}, and pandas wrote the index {} only into the file's metadata; call reset_index() before to_parquet()",
                self.fields.name(KEY),
                quoted(&index)
            ));
        }
        if table.fault.is_none() && !self.fields.verbatim {
            let first_rows = table.keys(1..limits::TITLE_ROWS as u64)?.next()?.map(|chunk| table.decode_all(chunk));
            let first_rows = first_rows.unwrap_or_else(Batch::empty);
            self.study(&mut table, &first_rows, 0..first_rows.len(), Vec::new())?;
        }
        Ok(table)
    }

    fn table(&self, grid: Grid, mut headings: Vec<Heading>, header_rows: Range<u64>) -> Table {
        let partitions = if self.fields.verbatim { &[][..] } else { &self.origin.partitions };
        headings.extend(partitions.iter().map(|(column, _)| Heading { is_folder: true, ..Heading::plain(column) }));
        let layout = Layout::new(headings, self.fields);
        Table {
            name: self.origin.name.display().to_string(),
            columns: layout.indexes.iter().map(|index| index.map(|index| Column::new(index, None))).collect(),
            fault: layout.fault(self.fields),
            likely_rows: self.origin.size() / 40,
            grid,
            fields: self.fields.clone(),
            layout,
            header_rows,
            titles: Default::default(),
            constants: partitions.iter().map(|(_, value)| value.clone()).collect(),
            remarks: Vec::new(),
            is_last: false,
            noticed: false.into(),
        }
    }

    fn below_header(&self, grid: Grid, top: Top, mut statements: Vec<Statement>) -> Result<Table> {
        let is_found = top.merit().0 > 0;
        // A row of data may hold names, so it never stands in for the header.
        let header = top.header.filter(|header| is_found || !top.rows[header.rows.start].is_like_data());
        let (indexes, headings) = header.map_or((0..0, Vec::new()), |header| (header.rows, header.headings));
        let (titles, tiers) = (&top.rows[..indexes.start], &top.rows[indexes.clone()]);
        let header_rows = tiers.first().map_or(1..1, |first| first.number..first.number + tiers.len() as u64);
        let width = headings.len();
        let mut table = self.table(grid, headings, header_rows);
        if !is_found {
            let (rows, key) = (limits::TITLE_ROWS, self.fields.name(KEY));
            let remedy = self.fields.how_to_map("its header", KEY);
            table.fault = Some(format!(
                "no header was found in the first {rows} rows; add a row of column names such as {key}, or if that has another name, {remedy}"
            ));
        }
        table.titles = titles
            .iter()
            .chain(tiers)
            .map(|row| sieve::signature(row.texts()))
            .filter(|letters| !letters.is_empty())
            .collect();

        let batch = top.batch;
        let below = indexes.end..batch.len().min(TOP_ROWS);
        let row_width = if self.fields.verbatim { width } else { row_width(&table, &batch, below.clone(), width) };
        if let Grid::Text(file) = &mut table.grid {
            (file.dialect.header_width, file.dialect.row_width) = (width, row_width);
        }
        if table.fault.is_some() || self.fields.verbatim {
            return Ok(table);
        }

        let is_title = |row: &&TopRow| {
            !row.texts().next().is_some_and(|first| {
                row.number == 1 && (Separator::declared_in(first).is_some() || first.eq_ignore_ascii_case("sep="))
            })
        };
        let titles: Vec<&TopRow> = titles.iter().filter(is_title).collect();
        let numbers: Vec<u64> = titles.iter().map(|row| row.number).collect();
        let notes = [
            (!titles.is_empty()).then(|| {
                say!(
                    "skipped above the header: {}",
                    "بالای سطر عنوان کنار گذاشته شد: {:#}",
                    rows_in_words(&numbers[..numbers.len().min(5)], numbers.len() as u64)
                )
            }),
            (tiers.len() > 1).then(|| {
                say!(
                    "the header's two tiers, in rows {} and {}, were joined",
                    "دو طبقه سطر عنوان، در ردیف‌های {} و {}، یکی شد",
                    tiers[0].number,
                    tiers[1].number
                )
            }),
            (matches!(table.grid, Grid::Text(_)) && row_width > width)
                .then(|| say!("the separator that ends each row was dropped", "جداکننده انتهای هر ردیف حذف شد")),
        ];
        table.remarks.extend(notes.into_iter().flatten().map(|note| Remark::note("", note)));
        statements.extend(titles.iter().flat_map(|row| units::in_title(row.texts(), row.number, self.fields)));
        statements.extend(units::in_upper_tier(&table.layout, table.header_rows.start, self.fields));
        self.study(&mut table, &batch, below, statements)?;
        Ok(table)
    }

    /// Sets how the columns are read, from the `statements` above the header, the header, and the first rows below it.
    fn study(
        &self,
        table: &mut Table,
        batch: &Batch,
        rows: Range<usize>,
        mut statements: Vec<Statement>,
    ) -> Result<()> {
        let sieve = table.sieve();
        let kinds: Vec<(usize, Option<Skipped>)> = rows.map(|row| (row, sieve.classify(batch, row))).collect();
        let data: Vec<usize> = kinds.iter().filter(|(_, kind)| kind.is_none()).map(|&(row, _)| row).collect();
        statements.splice(0..0, units::in_header(&table.layout, self.fields));
        for &(row, kind) in kinds.iter().take_while(|(_, kind)| kind.is_some()) {
            let is_header = matches!(kind, Some(Skipped::Header | Skipped::Title));
            statements.extend(units::in_row(
                &sieve::texts(batch, row),
                batch.number(row),
                is_header,
                &table.layout,
                self.fields,
            ));
        }
        statements.extend(self.choices.unit.map(Statement::of_config));
        table.fault = self.set_units(table, &statements).err();

        let thousands_points = has_thousands_points(table, batch, &data);
        let first_id = data
            .first()
            .and_then(|&row| table.cell(batch, row, KEY).filled())
            .filter(|_| self.fields.kind(KEY) == Kind::Id);
        let float_ids = first_id.is_some_and(is_float_id) && has_only_float_ids(table)?;
        // Another column of ids may be floats on its own, but must match the keys if those have points.
        let keys_keep_points = !float_ids && first_id.is_some_and(|id| id.show().contains('.'));
        for (field, column) in table.columns.iter_mut().enumerate() {
            let Some(column) = column else { continue };
            column.dates = self.choices.dates;
            column.thousands_points = thousands_points;
            column.float_ids = if field == KEY { float_ids } else { !keys_keep_points };
        }
        if float_ids {
            table.remarks.push(Remark::note(
                "",
                say!(
                    "every id ends in .0, as a float does, and that was taken off",
                    "همه شماره‌ها مانند عدد اعشاری ممیز و صفر داشت، که برداشته شد"
                ),
            ));
        }
        if table.layout.currency.is_some() || thousands_points {
            table.notice();
        }
        Ok(())
    }

    fn set_units(&self, table: &mut Table, statements: &[Statement]) -> Parsed<()> {
        // The fields that each statement scales, and the amounts for which nothing is stated.
        let (mut scaled, mut unstated): (Vec<(&Statement, Vec<Message>)>, Vec<Message>) = Default::default();
        for (field, column) in table.columns.iter_mut().enumerate() {
            let Some(column) = column else { continue };
            let (name, statement) = (self.fields.in_words(field), units::settle(statements, field, self.fields)?);
            column.unit = statement.map(|statement| statement.unit);
            match statement {
                None if self.fields.kind(field) == Kind::Money => unstated.push(name),
                Some(statement) if !statement.unit.is_standard() => {
                    match scaled.iter_mut().find(|(earlier, _)| std::ptr::eq(*earlier, statement)) {
                        Some((_, names)) => names.push(name),
                        None => scaled.push((statement, vec![name])),
                    }
                }
                _ => {}
            }
        }
        let scales_money =
            scaled.iter().any(|(statement, _)| Some(statement.unit.dimension()) == Kind::Money.dimension());
        let note = |(statement, names): (&Statement, Vec<Message>)| {
            say!(
                "read in {}, as {} says: {}",
                "به {:#} خوانده شد، چنان‌که {:#} می‌گوید: {:#}",
                statement.unit,
                statement.source,
                Message::listed(&names)
            )
        };
        let others = (scales_money && !unstated.is_empty()).then(|| {
            say!(
                "read in rials, since no unit is stated: {}",
                "به ریال خوانده شد، چون واحدی ذکر نشده است: {:#}",
                Message::listed(&unstated)
            )
        });
        table.remarks.extend(scaled.into_iter().map(note).chain(others).map(|note| Remark::note("", note)));
        Ok(())
    }
}

/// The cells in each row of text: the header's, unless only the rows, or only the header, end in separators.
///
/// This goes by the file and not by the row, since a row with a stray separator and an empty last cell looks the same.
fn row_width(table: &Table, batch: &Batch, rows: Range<usize>, header_width: usize) -> usize {
    let sieve = table.sieve();
    let data: Vec<usize> = rows.filter(|&row| sieve.classify(batch, row).is_none()).collect();
    let with_width = |width: usize| data.iter().filter(move |&&row| batch.width(row) == width);
    let usual = data.iter().map(|&row| batch.width(row)).max_by_key(|&width| with_width(width).count());
    let Some(usual) = usual.filter(|_| with_width(header_width).next().is_none()) else { return header_width };
    let ends_blank =
        |&row: &usize| (header_width..usual).all(|column| text::trim(&batch.cell(row, column).show()).is_empty());
    let header_ends_blank = (usual..header_width).all(|column| table.layout.headings[column].text.is_empty());
    if header_ends_blank && with_width(usual).all(ends_blank) { usual } else { header_width }
}

/// Whether the first amounts show `4.200.000`, and none shows `4.2`.
fn has_thousands_points(table: &Table, batch: &Batch, rows: &[usize]) -> bool {
    let columns = table.layout.read().filter(|&(field, _)| table.fields.kind(field) == Kind::Money);
    let cells = columns.flat_map(|(_, column)| rows.iter().filter_map(move |&row| batch.cell(row, column).filled()));
    let points: Vec<Point> = cells.filter_map(|cell| cell.number().ok()).map(|number| number.point).collect();
    points.contains(&Point::Thousands) && !points.contains(&Point::Decimal)
}

fn is_float_id(cell: Cell) -> bool {
    matches!(cell, Cell::Text(id) if float_digits(&text::standardise(id)).is_some())
}

fn has_only_float_ids(table: &Table) -> Result<bool> {
    let mut rows = table.keys(ALL_ROWS)?;
    while let Some(chunk) = rows.next()? {
        let batch = table.decode(chunk)?;
        if !(0..batch.len()).filter_map(|row| table.cell(&batch, row, KEY).filled()).all(is_float_id) {
            return Ok(false);
        }
    }
    Ok(true)
}
