//! `zakhireh check`.

use std::path::PathBuf;

use clap::Args;

use super::common::Exit;
use super::flags::BookFlags;
use super::values::{count, date};
use crate::base::calendar::Date;
use crate::base::error::{Error, InFile, Result};
use crate::input::date::today;
use crate::job::Job;
use crate::job::options::Options;
use crate::render::check as show;
use crate::render::terminal::Screen;
use crate::run::check::{Checked, check};

/// Says how a book is read and lists its problems, without valuing it
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh check book.xlsx --config columns.toml --most 20")]
pub struct Check {
    #[command(flatten)]
    book: BookFlags,
    /// The valuation date, for the few rules that depend on it [default: today]
    #[arg(long, value_parser = date)]
    date: Option<Date>,
    /// The date at whose close the period starts [default: twelve months earlier]
    #[arg(long, value_name = "DATE", value_parser = date, requires = "date")]
    opening_date: Option<Date>,
    /// The run folder of the opening date, whose opening figures the book need not repeat
    #[arg(long, value_name = "DIR", requires = "date")]
    prior: Option<PathBuf>,
    /// Lists at most this many problems of each kind [default: all]
    #[arg(long, value_name = "N", value_parser = count)]
    most: Option<u64>,
}

impl Check {
    pub fn run(self) -> Result<Exit> {
        let mut options = Options::to_read(
            self.book.into(),
            self.date.map_or_else(today, Ok).map_err(|reason| Error::Failed(reason.into()))?,
        );
        options.valuation.opening_date = self.opening_date;
        options.valuation.prior = self.prior;
        let mut job = Job::load_showing(&options, |documents| show::files(documents.tables()))?;
        let checked = check(&mut job);
        // Only now are their encodings certain, and they are worth showing even if the check failed.
        show::files(job.tables());
        let Checked { rows, notes, ledger, problems } = checked?;

        let screen = &mut Screen::new();
        show::reading(screen, &notes);
        if let Some((uses, warnings)) = &ledger {
            show::ledger(screen, uses, warnings);
        }
        for (count, lines) in problems {
            show::problems(screen, &count, lines, self.most.unwrap_or(u64::MAX)).in_file(&std::env::temp_dir())?;
        }
        show::verdict(screen, rows);
        Ok(Exit::after(rows))
    }
}
