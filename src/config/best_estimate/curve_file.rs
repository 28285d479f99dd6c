//! A discount curve, as yearly spot rates or as factors by month.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::message::say;
use crate::base::money::percent;
use crate::engine::best_estimate::curve::Curve;
use crate::input::CellResult;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::origin::Origin;
use crate::input::report::{Choices, Document, Fields, Kind, Remark, Synonyms};
use crate::input::unit::Unit;
use crate::input::words::{Word, words};

words! {
    Spot {
        Year = "year" | "سال",
        Rate = "rate" | "نرخ",
    }
}

words! {
    Factors {
        Month = "month" | "ماه",
        Factor = "factor" | "ضریب تنزیل" | "ضریب",
    }
}

/// Both forms have a time and then a figure.
const TIME: usize = 0;
const FIGURE: usize = 1;

fn open<W: Word>(path: &Path, figure: Kind) -> Result<Document> {
    let kind = |field: W| if field.name() == W::ALL[TIME].name() { Kind::Years } else { figure };
    let mut fields = Fields::of(kind, &Synonyms::default());
    (fields.all[FIGURE].is_required, fields.all[FIGURE].is_witness) = (true, true);
    Document::open(Origin::on_disk(path)?, &Arc::new(fields), &Choices::default())
}

fn months(column: &Column, cell: Cell, usual: Unit) -> CellResult<usize> {
    let months = column.months(cell, usual)?;
    if (months - months.round()).abs() < 1e-3 && (0.0..=(12 * limits::YEARS) as f64).contains(&months) {
        return Ok(months.round() as usize);
    }
    Err(say!(
        "must come to a whole number of months, and at most {} years; correct it",
        "باید شمار درستی از ماه‌ها و حداکثر {} سال باشد؛ آن را اصلاح کنید",
        limits::YEARS
    ))
}

fn factor(column: &Column, cell: Cell) -> CellResult<f64> {
    Some(column.factor(cell, 10.0)?).filter(|&factor| factor > 0.0).ok_or_else(|| {
        say!(
            "must be above 0; correct it, or end the curve before it",
            "باید بیش از صفر باشد؛ آن را اصلاح کنید یا منحنی را پیش از آن پایان دهید"
        )
    })
}

/// One time of a curve, the logarithm of its factor, and its row in the file.
#[derive(Clone, Copy)]
struct Point {
    month: usize,
    logarithm: f64,
    row: u64,
}

/// Rates that were padded with zeros make the factor rise again: `forward = (v(s) / v(t))^(12 / (t − s)) − 1` is far below 0.
fn rising_factor(points: &[Point]) -> Option<String> {
    const LEAST_FORWARD_RATE: f64 = -0.05;
    let now = Point { month: 0, logarithm: 0.0, row: 0 };
    std::iter::once(&now).chain(points).zip(points).find_map(|(from, to)| {
        let forward = ((from.logarithm - to.logarithm) * 12.0 / (to.month - from.month) as f64).exp_m1();
        // A rate of exactly the bound passes, whatever the floats' noise.
        (forward < LEAST_FORWARD_RATE - 1e-9).then(|| {
            format!(
                "row {}: from month {} to month {} the forward rate is {} a year, which is below {}; \
                 if the curve was padded with zeros, end it at its last real figure",
                to.row,
                from.month,
                to.month,
                percent((forward * 1000.0).round() / 1000.0),
                percent(LEAST_FORWARD_RATE)
            )
        })
    })
}

/// Factors that each discount one month stay level, where the first month's rate would have taken them down.
fn level_factors(points: &[Point]) -> Option<String> {
    const LEVEL: f64 = 0.01;
    let first = points.first().filter(|first| first.month == 1)?;
    let year = &points[..points.partition_point(|point| point.month <= 13)];
    let last = year.last().filter(|last| last.month >= 12)?;
    let is_level = |logarithm: f64| (logarithm - first.logarithm).exp_m1().abs() <= LEVEL;
    let at_first_rate = first.logarithm * last.month as f64;
    (year.iter().all(|point| is_level(point.logarithm)) && !is_level(at_first_rate)).then(|| {
        format!(
            "rows {} to {}: the factors stay within 1% of the first month's for a year, so each seems to discount only its own month; \
             multiply them up, so that each discounts to the valuation date",
            first.row, last.row
        )
    })
}

/// With what is to be said of how it was read.
pub fn read(path: &Path) -> Result<(Curve, Vec<Remark>)> {
    let spot = open::<Spot>(path, Kind::Rate)?;
    let is_spot = spot.check().is_ok();
    let document = if is_spot { spot } else { open::<Factors>(path, Kind::Factor)? };
    document.check().map_err(|_| {
        Error::in_file(path, "a curve has the columns year and rate, or month and factor; give it one pair")
    })?;

    let mut points = BTreeMap::new();
    document.for_each_row(|table, batch, row| {
        let usual = if is_spot { Unit::Years } else { Unit::Months };
        let month = table.locate(batch, row, TIME).read(|column, cell| months(column, cell, usual))?;
        let logarithm = table.locate(batch, row, FIGURE).read(|column, cell| match is_spot {
            true => Ok(-column.rate(cell)?.ln_1p() * month as f64 / 12.0),
            false => Ok(factor(column, cell)?.ln()),
        })?;
        match points.insert(month, Point { month, logarithm, row: batch.number(row) }) {
            Some(_) => Err("an earlier row has this time too; remove one".to_owned().into()),
            None if month == 0 && logarithm != 0.0 => {
                Err("the factor now is 1; correct it, or remove the row".to_owned().into())
            }
            None => Ok(()),
        }
    })?;
    points.remove(&0);
    if points.is_empty() {
        return Err(Error::in_file(path, "the curve is empty; add a row for at least one time ahead"));
    }
    let points = Vec::from_iter(points.into_values());
    if let Some(fault) = level_factors(&points).or_else(|| rising_factor(&points)) {
        return Err(Error::in_file(path, fault));
    }
    let logarithms = Vec::from_iter(points.iter().map(|point| (point.month, point.logarithm)));
    Ok((Curve::through(&logarithms), document.remarks()?))
}
