//! A discount curve, as yearly spot rates or as factors by month.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::message::say;
use crate::engine::best_estimate::curve::Curve;
use crate::input::CellResult;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::origin::Origin;
use crate::input::report::{Choices, Document, Fields, Kind, Remark, Synonyms};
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
    let kind = |field: W| if field.name() == W::ALL[TIME].name() { Kind::Count } else { figure };
    let mut fields = Fields::of(kind, &Synonyms::default());
    (fields.all[FIGURE].is_required, fields.all[FIGURE].is_witness) = (true, true);
    Document::open(Origin::on_disk(path)?, &Arc::new(fields), &Choices::default())
}

fn months(cell: Cell, months_each: f64) -> CellResult<usize> {
    let months = cell.number()?.value * months_each;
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

/// With what is to be said of how it was read.
pub fn read(path: &Path) -> Result<(Curve, Vec<Remark>)> {
    let spot = open::<Spot>(path, Kind::Rate)?;
    let is_spot = spot.check().is_ok();
    let document = if is_spot { spot } else { open::<Factors>(path, Kind::Factor)? };
    document.check().map_err(|_| {
        Error::in_file(path, "a curve has the columns year and rate, or month and factor; give it one pair")
    })?;

    // The logarithm of each point's factor.
    let mut points = BTreeMap::new();
    document.for_each_row(|table, batch, row| {
        let month = table.locate(batch, row, TIME).read(|_, cell| months(cell, if is_spot { 12.0 } else { 1.0 }))?;
        let logarithm = table.locate(batch, row, FIGURE).read(|column, cell| match is_spot {
            true => Ok(-column.rate(cell)?.ln_1p() * month as f64 / 12.0),
            false => Ok(factor(column, cell)?.ln()),
        })?;
        match points.insert(month, logarithm) {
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
    Ok((Curve::through(&Vec::from_iter(points)), document.remarks()?))
}
