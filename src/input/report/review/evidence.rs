//! What a whole column's cells show about the way that they are written.

use std::collections::BTreeMap;
use std::ops::Range;

use super::totals::{Hundredths, hundredths};
use crate::base::message::{Message, say};
use crate::base::money::grouped;
use crate::input::Parsed;
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::column::{Column, currency_in, own_unit};
use crate::input::date::{self, Order};
use crate::input::number::{Number, Point};
use crate::input::report::fields::Kind;
use crate::input::report::remark::{Concern, Remark};
use crate::input::report::table::Table;
use crate::input::text::{self, quoted};
use crate::input::unit::{Dimension, Unit};

/// The first cell of some kind: its row, and its text.
type Example = Option<(u64, String)>;

#[derive(Default)]
pub struct Evidence {
    pub field: usize,
    /// The cells that state a unit for themselves, or whose row does.
    own_units: BTreeMap<Unit, u64>,
    /// The other numbers that are not 0, and how many of them are 1 or more.
    bare: u64,
    bare_from_one: u64,
    decimal_point: Example,
    thousands_point: Example,
    /// One that could be either, and was read all the same.
    doubtful_point: Example,
    only_day_first: Example,
    only_month_first: Example,
    mended_names: u64,
}

impl Evidence {
    pub fn new(field: usize) -> Self {
        Self { field, ..Self::default() }
    }

    pub fn has_own_units(&self) -> bool {
        !self.own_units.is_empty()
    }

    /// Adds some rows of data, and returns the sum of their amounts.
    pub fn add(&mut self, table: &Table, batch: &Batch, rows: Range<usize>) -> Hundredths {
        let (kind, mut sum) = (table.fields.kind(self.field), 0);
        let is_reviewed = kind.dimension().is_some() || matches!(kind, Kind::Date | Kind::Name);
        let Some(column) = table.columns[self.field].as_ref().filter(|_| is_reviewed) else { return 0 };
        batch.for_each_filled(column.index, rows.clone(), |index, cell| {
            let row = rows.start + index;
            let keep_first = |first: &mut Example| {
                first.get_or_insert_with(|| (batch.number(row), cell.show().into_owned()));
            };
            match (kind.dimension(), cell) {
                (Some(dimension), _) if let Ok(number) = cell.number() => {
                    let currency = table.currency(batch, row).filter(|_| kind == Kind::Money);
                    self.add_number(
                        number,
                        own_unit(number, cell, dimension).ok().flatten().or(currency.and_then(currency_in)),
                    );
                    if let Some(amount) = (kind == Kind::Money).then(|| column.money(cell, currency).ok()).flatten() {
                        sum += hundredths(amount);
                        self.example_of(number.point).into_iter().for_each(keep_first);
                    }
                }
                (None, Cell::Text(text)) if kind == Kind::Date => match date::only_order_of(text) {
                    Some(Order::DayFirst) => keep_first(&mut self.only_day_first),
                    Some(Order::MonthFirst) => keep_first(&mut self.only_month_first),
                    None => {}
                },
                (None, Cell::Text(name)) => self.mended_names += u64::from(text::restore_yehs(name) != name),
                _ => {}
            }
        });
        sum
    }

    fn add_number(&mut self, number: Number, unit: Option<Unit>) {
        match unit {
            Some(unit) => *self.own_units.entry(unit).or_default() += 1,
            None => {
                self.bare += u64::from(number.value != 0.0);
                self.bare_from_one += u64::from(number.value.abs() >= 1.0);
            }
        }
    }

    fn example_of(&mut self, point: Point) -> Option<&mut Example> {
        match point {
            Point::Absent => None,
            Point::Decimal => Some(&mut self.decimal_point),
            Point::Thousands => Some(&mut self.thousands_point),
            Point::Doubtful => Some(&mut self.doubtful_point),
        }
    }

    fn check_dates(&self, name: &str, column: &Column) -> Parsed<()> {
        match (&self.only_month_first, &self.only_day_first, column.dates) {
            (Some((row, date)), None, None) => Err(format!(
                "row {row}, {name}: {} fits only month first, and no row fits only day first; put dates = \"month_first\" in a config file if the file is so written",
                quoted(date)
            )),
            _ => Ok(()),
        }
    }

    fn remarks(&self, table: &Table, column: &Column) -> Vec<Remark> {
        let name = table.fields.in_words(self.field);
        let note = |text: Message| Remark::note(&table.name, text);
        let doubt = |text: Message| Remark {
            field: Some(name.to_string()),
            ..Remark::finding(&table.name, Concern::DoubtfulColumn, text)
        };
        // A percent sign is no news.
        let scaled = || {
            self.own_units.iter().filter(|&(&unit, _)| {
                !unit.is_standard() && unit.dimension() != Dimension::Ratio && column.unit.is_none()
            })
        };
        let mut remarks: Vec<Remark> = scaled()
            .map(|(unit, &count)| {
                note(say!(
                    "read in {unit}, as the cell, its format or its row says: {} cell(s) of {name}",
                    "چنان‌که خانه، قالب یا ردیف آن می‌گوید، به {unit:#} خوانده شد: {} خانه از {name:#}",
                    grouped(count)
                ))
            })
            .collect();
        if let Some((unit, _)) = scaled().next().filter(|_| self.bare > 0) {
            let count = grouped(self.bare);
            remarks.push(doubt(say!("some cells are in {unit}, but {count} state no unit and were read as they stand; state it in the header if it is theirs too", "برخی خانه‌ها به {unit:#} است، اما {count} خانه واحدی ندارد و همان‌گونه خوانده شد؛ اگر واحد آن‌ها هم همین است، آن را در عنوان ستون بیاورید")));
        }
        if column.unit == Some(Unit::Percent) && self.bare > 0 && self.bare_from_one == 0 {
            remarks.push(doubt(say!("the column is read in percent, but all its figures are below 1; if they are fractions, take the percent out of its header", "ستون به درصد خوانده شد، اما همه ارقام آن کمتر از 1 است؛ اگر کسر است، درصد را از عنوان آن بردارید")));
        }
        if self.mended_names > 0 {
            remarks.push(note(say!(
                "a ? was read as a lost ی in {} cell(s) of {name}",
                "در {} خانه از {name:#}، علامت سؤال «ی» خوانده شد",
                grouped(self.mended_names)
            )));
        }
        remarks
    }
}

/// The remarks on a table's columns, or why they can't have been read rightly.
pub fn conclude(evidence: &[Evidence], table: &Table) -> Parsed<Vec<Remark>> {
    let has = |example: fn(&Evidence) -> &Example| evidence.iter().any(|evidence| example(evidence).is_some());
    let has_decimals = has(|evidence| &evidence.decimal_point);
    let has_thousands = has(|evidence| &evidence.thousands_point);
    let mut remarks = Vec::new();
    for (evidence, column) in
        evidence.iter().filter_map(|evidence| Some((evidence, table.columns[evidence.field].as_ref()?)))
    {
        let name = table.fields.in_words(evidence.field);
        evidence.check_dates(&name.english, column)?;
        let is_proved =
            if column.thousands_points { has_thousands && !has_decimals } else { has_decimals && !has_thousands };
        match &evidence.doubtful_point {
            Some((row, amount)) if !is_proved => {
                return Err(format!(
                    "row {row}, {name}: {} could have a decimal mark or a thousands mark, and the other amounts don't show which; export whole rials",
                    quoted(amount)
                ));
            }
            Some((_, amount)) if column.thousands_points => {
                let text = say!(
                    "in {name}, the mark in such as {} was read as between thousands, as in the other amounts",
                    "در {name:#}، علامت مبالغی مانند {} مانند دیگر مبالغ جداکننده هزارگان خوانده شد",
                    quoted(amount)
                );
                remarks.push(Remark::note(&table.name, text));
            }
            _ => {}
        }
        remarks.extend(evidence.remarks(table, column));
    }
    Ok(remarks)
}
