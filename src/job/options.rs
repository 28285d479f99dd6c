//! What a run is asked to do. Option values are read by the same rules as cells.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use serde::{Deserialize, Serialize};

use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::names::Named;
use crate::engine::policy::dates::ValuationDates;
use crate::engine::reserve::interpolation::Interpolation;
use crate::engine::valuation::Shock;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::unit::Unit;
use crate::input::words::{Word, words};
use crate::input::{Parsed, empty, text};
use crate::output::controls::Acceptance;
use crate::output::language::Language;
use crate::output::table_file::Format;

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
fn shock(value: &str) -> Parsed<Shock> {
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

#[derive(Args, Clone, Debug, Default, Deserialize, Serialize)]
pub struct Book {
    /// Parquet, CSV, gzip or workbook files (.xlsx, .xls, .xlsb, .ods), or folders or zips of them
    #[arg(value_name = "BOOK", required = true)]
    pub books: Vec<PathBuf>,
    /// Adds to the built-in tables, bases and products, or replaces an entry by name; may be repeated
    #[arg(long, value_name = "FILE")]
    pub config: Vec<PathBuf>,
    /// The workbook's sheet [default: the first visible one, and those that go on from it]
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// Real salaries for combined_life: policy_id, year, salary
    #[arg(long, value_name = "FILE")]
    pub salaries: Option<PathBuf>,
    /// The accounts' transactions, from which each is recomputed: policy_id, date, kind, amount. Files or folders, after BOOK
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub ledger: Vec<PathBuf>,
    /// The prices of funds' units, for unit-linked accounts: fund, date, price
    #[arg(long, value_name = "FILE", requires = "ledger")]
    pub prices: Option<PathBuf>,
}

#[derive(Args, Clone, Debug, Deserialize, Serialize)]
pub struct Valuation {
    /// The valuation is at the close of this Jalali date
    #[arg(long, value_parser = date)]
    pub date: Date,
    /// The period starts at the close of this date, as a quarter's does at the last year end [default: twelve months earlier]
    #[arg(long, value_name = "DATE", value_parser = date)]
    pub opening_date: Option<Date>,
    /// The run folder of the opening date, for opening reserves, bonuses, additions and the revaluation fund
    #[arg(long, value_name = "DIR")]
    pub prior: Option<PathBuf>,
    /// How reserves between payment dates are found
    #[arg(long, value_name = "exact|linear", value_parser = Interpolation::parse, default_value = "exact")]
    pub interpolation: Interpolation,
}

#[derive(Args, Clone, Debug, Default, Deserialize, Serialize)]
pub struct Wanted {
    /// The period's accounts, as a workbook, CSV or TOML; without them no profit is shared
    #[arg(long, value_name = "FILE")]
    pub accounts: Option<PathBuf>,
    /// Realistic assumptions, on which each policy is projected by month to see whether its reserve is enough
    #[arg(long, value_name = "FILE")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_estimate: Option<PathBuf>,
    /// Also revalues with premiums held fixed: interest=-1 (points), mortality=1.1 (a factor), or both with a comma; may be
    /// repeated. With --best-estimate also lapses=1.5, expenses=1.1 and discount=-2
    #[arg(long, value_parser = shock)]
    pub shock: Vec<Shock>,
    /// The format of the tables; parquet-plain is compressed, has statistics, and is slower to write
    #[arg(long, value_name = "parquet|parquet-plain|csv", value_parser = Format::parse, default_value = "parquet")]
    pub format: Format,
    /// The language of report.html
    #[arg(long, value_name = "en|fa", value_parser = Language::parse, default_value = "en")]
    pub lang: Language,
    /// Leaves out the year-by-year reserves table
    #[arg(long)]
    pub no_projection: bool,
    /// Adds each year's age, benefits, and risk and saving premiums to the reserves table
    #[arg(long, conflicts_with = "no_projection")]
    pub detail: bool,
    /// Fails, and writes nothing, if any row is rejected
    #[arg(long)]
    pub strict: bool,
    /// The run to sign: fails, and writes nothing, while a control is open
    #[arg(long = "final")]
    pub is_final: bool,
    /// Lets an open control pass, which the report and the extracts then say, with the reason; may be repeated
    #[arg(long, value_name = "CONTROL[=REASON]", value_parser = Acceptance::parse)]
    pub accept: Vec<Acceptance>,
}

#[derive(Args, Clone, Debug, Deserialize, Serialize)]
pub struct Options {
    #[command(flatten)]
    pub book: Book,
    #[command(flatten)]
    pub valuation: Valuation,
    #[command(flatten)]
    pub wanted: Wanted,
}

impl Valuation {
    pub fn dates(&self) -> Result<ValuationDates> {
        let (date, year) = (self.date, ValuationDates::at_close_of(self.date));
        let Some(opening_date) = self.opening_date else { return Ok(year) };
        ValuationDates::between(opening_date, date).ok_or_else(|| {
            Error::Usage(format!(
                "--opening-date {opening_date} must be before --date {date}, and no earlier than {}; correct one of them",
                year.opening_date()
            ))
        })
    }
}

impl Options {
    /// For commands that read a book but write no run folder.
    pub fn to_read(book: Book, date: Date) -> Self {
        Self {
            book,
            valuation: Valuation { date, opening_date: None, prior: None, interpolation: Interpolation::Exact },
            wanted: Wanted::default(),
        }
    }

    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let Book { books, config, salaries, ledger, prices, .. } = &mut self.book;
        let of_book = books.iter_mut().chain(config).chain(salaries).chain(ledger).chain(prices);
        of_book.chain(&mut self.valuation.prior).chain(&mut self.wanted.accounts).chain(&mut self.wanted.best_estimate)
    }
}
