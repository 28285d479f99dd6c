//! A second look at whole tables, for what no one row can show: whether their totals add up, whether a footer states
//! another unit, and whether a column's dates or points were read the wrong way round.
//!
//! It reads the file once more on one thread, and so runs only where the first reading noticed something.

mod evidence;
mod totals;

use std::collections::BTreeMap;
use std::ops::Range;

use self::evidence::Evidence;
use self::totals::Totals;
use super::fields::KEY;
use super::remark::{Concern, Remark, rows_in_words};
use super::sieve::{self, Skipped};
use super::table::{ALL_ROWS, Table, has_marks};
use super::units;
use crate::base::error::Result;
use crate::base::message::{Message, say};
use crate::base::money::grouped;
use crate::input::batch::Batch;
use crate::input::number::digits;
use crate::input::text::{self, quoted};
use crate::input::unit::Unit;

/// The rows of each kind that a note names.
const NAMED_ROWS: usize = 5;

/// Reviews the tables of one file. A total on its last sheet may be that of them all.
pub fn review(tables: &[Table]) -> Result<Vec<Remark>> {
    let (mut remarks, mut totals) = (Vec::new(), Totals::default());
    for table in tables {
        totals.begin(table);
        let evidence = table.layout.read().map(|(field, _)| Evidence::new(field)).collect();
        let mut review = Review {
            table,
            totals: &mut totals,
            evidence,
            skipped: BTreeMap::new(),
            rows: 0,
            counted_rows: 0,
            marked_ids: 0,
            remarks: &mut remarks,
        };
        let mut rows = table.rows(ALL_ROWS)?;
        while let Some(chunk) = rows.next()? {
            review.add(&table.decode_all(chunk))?;
        }
        review.finish()?;
    }
    remarks.extend(totals.findings());
    Ok(remarks)
}

struct Review<'a, 't> {
    table: &'t Table,
    totals: &'a mut Totals<'t>,
    /// For each column that is read.
    evidence: Vec<Evidence>,
    /// The first rows of each kind, and how many there are.
    skipped: BTreeMap<Skipped, (Vec<u64>, u64)>,
    /// The rows of data so far, and those before the last count of rows.
    rows: u64,
    counted_rows: u64,
    marked_ids: u64,
    remarks: &'a mut Vec<Remark>,
}

impl Review<'_, '_> {
    fn add(&mut self, batch: &Batch) -> Result<()> {
        let mut start = 0;
        for (row, kind) in self.table.skipped_rows(batch)? {
            self.add_data(batch, start..row);
            self.add_skipped(batch, row, kind)?;
            start = row + 1;
        }
        self.add_data(batch, start..batch.len());
        if self.table.is_cut_off_at(batch) {
            let text = say!(
                "the sheet is filled to Excel's very last row, so the export was probably cut off; export it as CSV or Parquet",
                "کاربرگ تا آخرین ردیف ممکن اکسل پر است و خروجی احتمالاً بریده شده است؛ آن را به‌صورت CSV یا Parquet خروجی بگیرید"
            );
            self.remarks.push(Remark::omission(&self.table.name, text));
        }
        Ok(())
    }

    fn add_data(&mut self, batch: &Batch, rows: Range<usize>) {
        self.rows += rows.len() as u64;
        self.marked_ids += rows.clone().filter(|&row| has_marks(self.table.cell(batch, row, KEY))).count() as u64;
        for evidence in &mut self.evidence {
            let sum = evidence.add(self.table, batch, rows.clone());
            self.totals.add(evidence.field, sum);
        }
    }

    fn add_skipped(&mut self, batch: &Batch, row: usize, kind: Skipped) -> Result<()> {
        let (number, cells) = (batch.number(row), sieve::texts(batch, row));
        let (first, count) = self.skipped.entry(kind).or_default();
        *count += 1;
        first.extend((first.len() < NAMED_ROWS).then_some(number));
        match kind {
            Skipped::Totals => self.totals.add_row(batch, row),
            Skipped::Count => self.check_count(&cells, number),
            Skipped::Header => self.check_header(&cells, number)?,
            _ => {}
        }
        // A title's units were applied when it was first met.
        if kind == Skipped::Title { Ok(()) } else { self.check_units(&cells, number, kind == Skipped::Header) }
    }

    fn check_count(&mut self, cells: &[String], row: u64) {
        let figure: String =
            text::words(&cells.concat()).into_iter().filter(|word| word.starts_with(char::is_numeric)).collect();
        let since_last = self.rows - std::mem::replace(&mut self.counted_rows, self.rows);
        if let Some(stated) = digits(figure.as_bytes()).filter(|&stated| stated != since_last && stated != self.rows) {
            let text = say!(
                "this row counts {} rows, but {} stand above it; check that the export is whole",
                "این ردیف شمار ردیف‌ها را {} می‌گوید، اما {} ردیف بالای آن است؛ کامل بودن خروجی را بررسی کنید",
                grouped(stated),
                grouped(since_last)
            );
            self.remarks
                .push(Remark { row: Some(row), ..Remark::finding(&self.table.name, Concern::TotalDiffers, text) });
        }
    }

    /// Files that were joined end to end may have their columns in different orders.
    fn check_header(&self, cells: &[String], row: u64) -> Result<()> {
        let Table { layout, fields, .. } = self.table;
        let is_as_above = |column: usize| {
            layout.headings.get(column).is_some_and(|above| text::fold(&above.text) == text::fold(&cells[column]))
        };
        let named = self.table.sieve().named_fields(cells);
        match named.into_iter().find(|&(field, column)| layout.indexes[field] != Some(column) && !is_as_above(column)) {
            Some((field, column)) => Err(self.table.error(format!(
                "row {row} is a header with other columns than the first: it has {} in column {}; save each table as a file of its own",
                fields.name(field),
                column + 1
            ))),
            None => Ok(()),
        }
    }

    /// Only what stands above the first row of data is applied, so all that is stated later must agree with it.
    fn check_units(&self, cells: &[String], row: u64, is_header: bool) -> Result<()> {
        let Table { layout, fields, columns, .. } = self.table;
        for statement in units::in_row(cells, row, is_header, layout, fields) {
            let differs = |&(field, _): &(usize, usize)| {
                let used = columns[field].as_ref().and_then(|column| column.unit);
                statement.is_for(field, fields)
                    && used.map_or(!statement.unit.is_standard(), |used| used != statement.unit)
            };
            let names: Vec<&str> = layout.read().filter(differs).map(|(field, _)| fields.name(field)).collect();
            if !names.is_empty() {
                let in_config = match statement.unit {
                    Unit::Money(_) => format!(", or put {} in a config file", units::config_line(statement.unit)),
                    _ => String::new(),
                };
                return Err(self.table.error(format!(
                    "row {row} says {}, but nothing above the data says so for {}; state one unit in the header{in_config}",
                    statement.unit,
                    Message::listed(&names)
                )));
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<()> {
        let table = self.table;
        let skipped = |(kind, (first, count)): (&Skipped, &(Vec<u64>, u64))| {
            say!(
                "skipped as {}: {}",
                "به‌عنوان {:#} کنار گذاشته شد: {:#}",
                kind.describe(),
                rows_in_words(first, *count)
            )
        };
        let mut notes: Vec<Message> = self.skipped.iter().map(skipped).collect();
        if self.marked_ids > 0 {
            notes.push(say!(
                "the marks that keep an id text, =\"…\" or ', were taken off {} id(s)",
                "علامت‌هایی که شماره را متن نگه می‌دارد، =\"…\" یا '، از {} شماره برداشته شد",
                grouped(self.marked_ids)
            ));
        }
        if let Some(column) =
            table.layout.currency.filter(|_| self.evidence.iter().all(|evidence| !evidence.has_own_units()))
        {
            notes.push(say!(
                "the column {} names no unit of money that is known, and was ignored",
                "ستون {} هیچ واحد پول شناخته‌ای ندارد و نادیده گرفته شد",
                quoted(&table.layout.labels[column])
            ));
        }
        self.remarks.extend(notes.into_iter().map(|note| Remark::note(&table.name, note)));
        self.remarks.extend(evidence::conclude(&self.evidence, table).map_err(|reason| table.error(reason))?);
        Ok(())
    }
}
