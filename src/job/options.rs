//! What a run is asked to do. Each field is the flag of the same name, which `zakhireh value --help` describes.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::engine::policy::dates::ValuationDates;
use crate::engine::reserve::interpolation::Interpolation;
use crate::engine::valuation::Shock;
use crate::output::controls::Acceptance;
use crate::output::language::Language;
use crate::output::table_file::Format;

#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
pub struct Book {
    pub books: Vec<PathBuf>,
    pub config: Vec<PathBuf>,
    pub sheet: Option<String>,
    pub salaries: Option<PathBuf>,
    pub ledger: Vec<PathBuf>,
    pub prices: Option<PathBuf>,
    pub endorsements: Vec<PathBuf>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Valuation {
    pub date: Date,
    pub opening_date: Option<Date>,
    pub prior: Option<PathBuf>,
    pub interpolation: Interpolation,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Wanted {
    pub accounts: Option<PathBuf>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub best_estimate: Option<PathBuf>,
    pub scenarios: Option<PathBuf>,
    pub shock: Vec<Shock>,
    pub format: Format,
    pub lang: Language,
    pub no_projection: bool,
    pub detail: bool,
    pub strict: bool,
    pub is_final: bool,
    pub accept: Vec<Acceptance>,
    pub insurer: Option<String>,
    pub opinion: Option<PathBuf>,
    /// The number that `close --final` gives the run. It is no flag.
    pub revision: Option<u32>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Options {
    pub book: Book,
    pub valuation: Valuation,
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
        let Book { books, config, salaries, ledger, prices, endorsements, .. } = &mut self.book;
        let of_book = books.iter_mut().chain(config).chain(salaries).chain(ledger).chain(prices).chain(endorsements);
        of_book
            .chain(&mut self.valuation.prior)
            .chain(&mut self.wanted.accounts)
            .chain(&mut self.wanted.best_estimate)
            .chain(&mut self.wanted.scenarios)
            .chain(&mut self.wanted.opinion)
    }
}
