//! `zakhireh init`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::common::Exit;
use super::values::date;
use crate::base::calendar::Date;
use crate::base::error::{Error, InFile, Result};
use crate::book::files::Listing;
use crate::book::first_look::{FirstLook, first_look};
use crate::book::schema::Schema;
use crate::config::Config;
use crate::input::date::today;
use crate::input::report::Choices;
use crate::render::starter::{self, Found};

/// Reads an export, and writes a config file and an accounts workbook to fill in
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh init export.xlsx --out setup")]
pub struct Init {
    /// The export, in any form that `value` takes
    #[arg(value_name = "BOOK", required = true)]
    books: Vec<PathBuf>,
    /// The folder for the two files. It may hold others
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The workbook's sheet [default: the first visible one, and those that go on from it]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The valuation date, for the accounts workbook [default: the year end that the export's latest dates point to]
    #[arg(long, value_parser = date)]
    date: Option<Date>,
    /// Replaces the two files if they are there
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
        let files @ [config_file, accounts_file] = &["config.toml", "accounts.xlsx"].map(|name| self.out.join(name));
        if let Some(earlier) = files.iter().find(|path| path.exists() && !self.force) {
            return Err(Error::in_file(
                earlier,
                "this is there already, and may hold your work; choose another folder, or add --force",
            ));
        }
        let config = Config::load(&[])?;
        let schema = Schema::new(&config)?;
        let listing =
            Listing::open(&self.books, &schema, &Choices { sheet: self.sheet.clone(), ..Choices::default() })?;
        let today = today().map_err(|reason| Error::Failed(reason.into()))?;
        let FirstLook { codes, rows, latest_date } = first_look(&listing, &schema, today)?;
        let date = self.date.unwrap_or(likely_year_end(latest_date, today));
        let found = Found { listing: &listing, schema: &schema, sheet: self.sheet.as_deref(), codes, rows };

        std::fs::create_dir_all(&self.out).in_file(&self.out)?;
        write(config_file, starter::config_file(&found).as_bytes())?;
        write(accounts_file, &starter::accounts_workbook(date)?)?;
        starter::show_next_steps(&found, &self.books, files, date);
        Ok(Exit::Done)
    }
}
