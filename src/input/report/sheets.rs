//! Which sheets of a workbook are read.

use std::borrow::Cow;
use std::sync::Arc;

use foldhash::HashSet;

use super::fields::KEY;
use super::finder::{Finder, TOP_ROWS};
use super::remark::{Concern, Remark};
use super::table::{ALL_ROWS, Table};
use crate::base::error::{Error, Result};
use crate::base::message::{Message, say};
use crate::input::text::{self, quoted};
use crate::input::workbook::Workbook;

/// The named sheet. Else the first visible one that has the header, and each later one that goes on from it.
pub fn choose(finder: &Finder, workbook: &Arc<Workbook>) -> Result<(Vec<Table>, Vec<Remark>)> {
    let path = &finder.origin.name;
    let in_sheet = |sheet: usize| {
        let mut table = finder.in_sheet(workbook, sheet)?;
        table.fault = table.fault.map(|fault| format!("sheet {}: {fault}", quoted(&workbook.sheets[sheet].name)));
        Ok((sheet, table))
    };
    if let Some(name) = &finder.choices.sheet {
        let names = workbook.sheets.iter().map(|sheet| sheet.name.as_str());
        let sheet = names.clone().position(|known| text::fold(known) == text::fold(name)).ok_or_else(|| {
            Error::in_file(
                path,
                format!("the workbook has no sheet {}; {}", quoted(name), text::suggestion(name, names)),
            )
        })?;
        return Ok((vec![in_sheet(sheet)?.1], Vec::new()));
    }

    let visible = (0..workbook.sheets.len()).filter(|&sheet| workbook.sheets[sheet].is_visible);
    let mut tables = visible.map(in_sheet).collect::<Result<Vec<_>>>()?;
    let Some(first) = tables.iter().position(|(_, table)| has_header(table)) else {
        let closest = tables.into_iter().rev().max_by_key(|(_, table)| table.layout.read().count());
        let (_, mut table) =
            closest.ok_or_else(|| Error::in_file(path, "the workbook has no visible sheet; show one, or name it"))?;
        if workbook.sheets.len() > 1 {
            table.fault = table.fault.map(|fault| format!("{fault}; or name another sheet"));
        }
        return Ok((vec![table], Vec::new()));
    };
    let first = tables.remove(first);
    let mut choice =
        Choice { workbook, file: first.1.name.clone(), read: vec![first], keys: None, remarks: Vec::new() };
    tables.into_iter().try_for_each(|(sheet, table)| choice.consider(sheet, table))?;
    for (sheet, hidden) in workbook.sheets.iter().enumerate().filter(|(_, sheet)| !sheet.is_visible) {
        // It is not wanted, so one that can't be read is no fault.
        let is_omission = finder.in_sheet(workbook, sheet).is_ok_and(|table| has_header(&table));
        let text =
            say!("sheet {} was not read: it is hidden", "کاربرگ {} خوانده نشد، چون پنهان است", quoted(&hidden.name));
        choice.remarks.push(Remark { is_omission, ..Remark::note(&choice.file, text) });
    }
    Ok(choice.finish())
}

fn has_header(table: &Table) -> bool {
    let is_named = |field: usize| table.layout.indexes[field].is_some() || table.layout.is_tied(field);
    table.fields.first_missing(is_named).is_none()
}

struct Choice<'a> {
    workbook: &'a Workbook,
    file: String,
    read: Vec<(usize, Table)>,
    /// The [keys](keys_of) of their rows, once they are needed.
    keys: Option<HashSet<u128>>,
    remarks: Vec<Remark>,
}

impl Choice<'_> {
    fn consider(&mut self, sheet: usize, table: Table) -> Result<()> {
        let first = &self.read[0].1;
        let has_same_header = first.columns.iter().map(Option::is_some).eq(table.columns.iter().map(Option::is_some));
        let (concern, why) = if first.fault.is_some() {
            return Ok(());
        } else if !has_header(&table) && has_rows_like(first, &table)? {
            (
                Some(Concern::SheetNotRead),
                say!(
                    "it has rows like the first sheet's, but no header; copy the header to it",
                    "ردیف‌هایی مانند کاربرگ نخست دارد اما سطر عنوان ندارد؛ سطر عنوان را در آن کپی کنید"
                ),
            )
        } else if !has_header(&table) {
            (None, say!("it doesn't have the header", "سطر عنوان را ندارد"))
        } else if !has_same_header {
            (
                Some(Concern::SheetNotRead),
                say!(
                    "its columns are not those of the first sheet; save it as a file of its own if its rows belong to this year's",
                    "ستون‌های آن با کاربرگ نخست یکی نیست؛ اگر ردیف‌های آن از امسال است، آن را در فایلی جدا ذخیره کنید"
                ),
            )
        } else if self.add_keys(&table)? {
            self.read.push((sheet, table));
            return Ok(());
        } else if table.fields.keys_repeat {
            (
                Some(Concern::SheetNotRead),
                say!(
                    "it shares a row with an earlier sheet, so it is taken for a copy; save it as a file of its own if its rows are further ones",
                    "با کاربرگی پیش از خود ردیف مشترک دارد و رونوشت فرض شد؛ اگر ردیف‌های آن تکراری نیست، آن را در فایلی جدا ذخیره کنید"
                ),
            )
        } else {
            let key = table.fields.in_words(KEY);
            (
                Some(Concern::SheetNotRead),
                say!(
                    "it shares a {key} with an earlier sheet, so it is taken for another year's; to read it instead, name it",
                    "با کاربرگی پیش از خود {key:#} مشترک دارد و از سالی دیگر فرض شد؛ برای خواندن آن، نامش را بدهید"
                ),
            )
        };
        let text = say!(
            "sheet {} was not read: {why}",
            "کاربرگ {} خوانده نشد: {why:#}",
            quoted(&self.workbook.sheets[sheet].name)
        );
        self.remarks.push(Remark { concern, is_omission: concern.is_some(), ..Remark::note(&self.file, text) });
        Ok(())
    }

    /// Adds the table's keys to those that are read, unless one of them is there already.
    fn add_keys(&mut self, table: &Table) -> Result<bool> {
        let keys = match &mut self.keys {
            Some(keys) => keys,
            None => self.keys.insert(keys_of(&self.read[0].1)?),
        };
        let more = keys_of(table)?;
        let is_new = keys.is_disjoint(&more);
        if is_new {
            keys.extend(more);
        }
        Ok(is_new)
    }

    fn finish(mut self) -> (Vec<Table>, Vec<Remark>) {
        let sheets = &self.workbook.sheets;
        if self.read.len() > 1 {
            let names = Message::listed(self.read.iter().map(|(sheet, _)| quoted(&sheets[*sheet].name)));
            self.remarks.insert(
                0,
                Remark::note(
                    &self.file,
                    say!("sheets {names} were read as one table", "کاربرگ‌های {names:#} یک جدول خوانده شد"),
                ),
            );
            self.read
                .iter_mut()
                .for_each(|(sheet, table)| table.name = format!("{} [{}]", self.file, sheets[*sheet].name));
        }
        (self.read.into_iter().map(|(_, table)| table).collect(), self.remarks)
    }
}

/// A hash of each row's id; or where ids repeat, of all its fields.
fn keys_of(table: &Table) -> Result<HashSet<u128>> {
    let (mut keys, mut rows) = (HashSet::default(), table.rows(ALL_ROWS)?);
    let Some(column) = &table.columns[KEY] else { return Ok(keys) };
    let other_fields = if table.fields.keys_repeat { KEY + 1..table.fields.all.len() } else { 0..0 };
    while let Some(chunk) = rows.next()? {
        let batch = table.decode(chunk)?;
        batch.for_each_filled(column.index, 0..batch.len(), |row, cell| {
            let Ok(mut key) = column.id(cell).map(Cow::into_owned) else { return };
            other_fields.clone().for_each(|field| key.extend(["\0", &table.cell(&batch, row, field).show()]));
            keys.insert(xxhash_rust::xxh3::xxh3_128(key.as_bytes()));
        });
    }
    Ok(keys)
}

/// Whether `other` starts with a row in which all the witnesses of `table` are readable.
fn has_rows_like(table: &Table, other: &Table) -> Result<bool> {
    let batch = other.grid.sample(0..TOP_ROWS as u64, std::iter::empty()).map_err(|reason| other.error(reason))?;
    let witnesses = || table.layout.read().filter(|&(field, _)| table.fields.all[field].is_witness);
    Ok((0..batch.len())
        .any(|row| witnesses().all(|(field, column)| table.fields.is_readable(field, batch.cell(row, column)))))
}
