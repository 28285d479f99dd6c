//! `zakhireh init`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::common::Exit;
use super::values::date;
use crate::base::calendar::Date;
use crate::base::error::{Error, InFile, Result};
use crate::book::files::Listing;
use crate::book::schema::Schema;
use crate::config::Config;
use crate::input::date::today;
use crate::input::report::Choices;
use crate::ledger::Ledger;
use crate::render::starter::{self, Found, Paths};

/// Reads an export, and writes a project file, a config file and an accounts workbook to fill in
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh init export.xlsx --ledger ledger.csv --out setup")]
pub struct Init {
    /// The export, in any form that `value` takes
    #[arg(value_name = "BOOK", required_unless_present = "ledger")]
    books: Vec<PathBuf>,
    /// The ledger's files or folders, whose unknown headers, kinds and statuses are listed too
    #[arg(long, value_name = "PATH", num_args = 1..)]
    ledger: Vec<PathBuf>,
    /// A config file that you have filled in already. Only what is still unknown is left to do. May be repeated
    #[arg(long, value_name = "FILE")]
    config: Vec<PathBuf>,
    /// The folder for the three files. It may hold others
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    /// The workbook's sheet [default: the first visible one, and those that go on from it]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The valuation date, for the accounts workbook [default: the year end that the export's latest dates point to]
    #[arg(long, value_parser = date)]
    date: Option<Date>,
    /// Replaces the three files if they are there
    #[arg(long)]
    force: bool,
}

fn write(path: &Path, contents: &[u8]) -> Result<()> {
    let fault = |error| {
        format!("the file could not be written ({error}); close it in other programs, or choose another folder")
    };
    std::fs::write(path, contents).map_err(fault).in_file(path)
}

/// An export is often taken some weeks after its year end, so a date in a year's first quarter points to the year before.
fn likely_year_end(latest_in_export: Option<Date>, today: Date) -> Date {
    latest_in_export.map_or(today.add_months(-12), |latest| latest.add_months(-3)).year_end()
}

impl Init {
    pub fn run(self) -> Result<Exit> {
        let files @ [config_file, accounts_file, project_file] =
            &["config.toml", "accounts.xlsx", super::project::FILE_NAME]
                .map(|name| if self.out == Path::new(".") { name.into() } else { self.out.join(name) });
        if let Some(earlier) = files.iter().find(|path| path.exists() && !self.force) {
            return Err(Error::in_file(
                earlier,
                "this is there already, and may hold your work; choose another folder, or add --force",
            ));
        }
        let is_replaced = |given: &&PathBuf| {
            given.canonicalize().is_ok_and(|given| config_file.canonicalize().is_ok_and(|new| new == given))
        };
        if let Some(given) = self.config.iter().find(is_replaced) {
            return Err(Error::in_file(given, "this config file would be replaced; choose another folder for --out"));
        }
        let config = Config::load(&self.config)?;
        let schema = Schema::new(&config)?;
        let choices = Choices { sheet: self.sheet.clone().or(config.choices.sheet.clone()), ..config.choices.clone() };
        let listing = (!self.books.is_empty()).then(|| Listing::open(&self.books, &schema, &choices)).transpose()?;
        let ledger = (!self.ledger.is_empty()).then(|| Ledger::open(&self.ledger, &config)).transpose()?;
        let today = today().map_err(|reason| Error::Failed(reason.into()))?;
        let book = listing.as_ref().map(|listing| listing.first_look(&schema, today)).transpose()?.map(Found::in_book);
        let ledger = ledger.as_ref().map(|ledger| ledger.first_look(today)).transpose()?.map(Found::in_ledger);
        let latest_date = book.iter().chain(&ledger).filter_map(|found| found.look.latest_date).max();
        let date = self.date.unwrap_or(likely_year_end(latest_date, today));

        std::fs::create_dir_all(&self.out).in_file(&self.out)?;
        write(config_file, starter::config_file(book.as_ref(), ledger.as_ref(), self.sheet.as_deref()).as_bytes())?;
        write(accounts_file, &starter::accounts_workbook(date)?)?;
        let paths = Paths { books: &self.books, ledger: &self.ledger, configs: &self.config, written: files };
        write(project_file, starter::project_file(&paths, &self.out, date).in_file(project_file)?.as_bytes())?;
        starter::show_next_steps(book.as_ref(), ledger.as_ref(), &paths, date);
        Ok(Exit::Done)
    }
}
