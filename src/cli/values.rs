//! The values of flags, which are read by the same rules as cells.

use std::collections::BTreeMap;

use crate::base::calendar::Date;
use crate::base::names::Named;
use crate::engine::valuation::Shock;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::unit::Unit;
use crate::input::words::{Word, words};
use crate::input::{Parsed, empty, text};

pub fn date(value: &str) -> Parsed<Date> {
    Ok(Cell::Text(text::trim(value)).date()?)
}

pub fn policy_id(value: &str) -> Parsed<String> {
    Ok(Cell::Text(empty::filled(value).unwrap_or(text::trim(value))).id()?.into())
}

pub fn count(value: &str) -> Parsed<u64> {
    let exact = text::standardise(text::trim(value)).replace('_', "");
    exact.parse().or_else(|_| match Column::default().amount(Cell::Text(&exact), None) {
        Ok(count) if count.fract() == 0.0 => Ok(count as u64),
        _ => Err("must be a whole number, 0 or more".to_owned()),
    })
}

pub fn small_count(value: &str) -> Parsed<usize> {
    count(value)
        .ok()
        .filter(|count| (1..=100_000).contains(count))
        .map(|count| count as usize)
        .ok_or_else(|| "must be a whole number from 1 to 100,000".to_owned())
}

pub fn bundle(value: &str) -> Parsed<usize> {
    small_count(value)
        .ok()
        .filter(|&count| count <= 10_000)
        .ok_or_else(|| "must be from 1 to at most 10,000".to_owned())
}

words! {
    /// What a shock can change.
    Shocked {
        Interest = "interest" | "سود",
        Mortality = "mortality" | "مرگ‌ومیر",
        Lapses = "lapses" | "فسخ",
        Expenses = "expenses" | "هزینه‌ها",
        Discount = "discount" | "تنزیل",
    }
}

impl Shocked {
    /// The others are multiplied by a factor.
    fn moves_by_points(self) -> bool {
        matches!(self, Self::Interest | Self::Discount)
    }
}

/// `interest=-1`, `mortality=1.1`, or several with commas between.
pub fn shock(value: &str) -> Parsed<Shock> {
    const FORM: &str = "write interest=+1 or interest=-0.5 (percentage points), or mortality=1.1 (a factor); \
        with --best-estimate also lapses=1.5, expenses=1.1 or discount=-2";
    let mut changes = BTreeMap::new();
    for part in value.split(',') {
        let (name, number) = part.split_once(['=', ':']).ok_or(FORM)?;
        let (what, text) = (Shocked::parse(name).map_err(|_| FORM)?, text::trim(number));
        let number = Cell::Text(text)
            .number()
            .ok()
            .filter(|number| matches!(number.unit, None | Some(Unit::Percent)))
            .ok_or(FORM)?;
        let (change, allowed) = match what.moves_by_points() {
            true => (if number.unit.is_some() { number.value } else { number.value / 100.0 }, -0.25..=0.25),
            // +10% could be a factor of 1.1 or of 0.1.
            false if text.starts_with(['+', '-']) => return Err(FORM.to_owned()),
            false => (number.value, 0.0..=100.0),
        };
        if !allowed.contains(&change) {
            return Err(
                "interest can move by up to 25 points, and so can discount; a factor is from 0 to 100".to_owned()
            );
        } else if changes.insert(what, change).is_some() {
            return Err("one shock names each assumption once; give --shock again for another".to_owned());
        }
    }
    let in_words = |(what, change): (&Shocked, &f64)| match what.moves_by_points() {
        true => format!("{}={:+}", what.name(), (change * 1e8).round() / 1e6),
        false => format!("{}={change}", what.name()),
    };
    let change = |what| changes.get(&what).copied();
    Ok(Shock {
        name: Vec::from_iter(changes.iter().map(in_words)).join(","),
        interest: change(Shocked::Interest).unwrap_or(0.0),
        mortality: change(Shocked::Mortality).unwrap_or(1.0),
        lapses: change(Shocked::Lapses),
        expenses: change(Shocked::Expenses),
        discount: change(Shocked::Discount),
    })
}
