//! `zakhireh sample`.

use std::path::PathBuf;

use clap::Args;

use super::common::Exit;
use super::values::{count, date};
use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::money::grouped;
use crate::input::words::Word;
use crate::render::terminal::Screen;
use crate::sample::{self, Mix};

/// Makes up a book of any size, and a ledger and accounts to match it
#[derive(Args)]
#[command(
    after_help = "Example:\n  zakhireh sample --policies 1000000 --seed 1 --out book.parquet --ledger ledger.parquet --accounts accounts.toml"
)]
pub struct Sample {
    /// How many policies
    #[arg(long, value_name = "N", value_parser = count)]
    policies: u64,
    /// The same seed gives the same book
    #[arg(long, value_name = "S", value_parser = count, default_value = "1")]
    seed: u64,
    /// The book to write: a .parquet or .csv file
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Also writes the transactions of its account policies: a .parquet or .csv file
    #[arg(long, value_name = "FILE")]
    ledger: Option<PathBuf>,
    /// Also writes an accounts file that fits the book
    #[arg(long, value_name = "FILE")]
    accounts: Option<PathBuf>,
    /// The valuation date that the book is made for
    #[arg(long, value_parser = date, default_value = "1403/12/30")]
    date: Date,
    /// all: every kind of product; classic: the first fourteen; endowments: annual endowments; unique: all, each with its own mortality; accounts: monthly accounts
    #[arg(long, value_parser = Mix::parse, default_value = "all")]
    mix: Mix,
    /// Adds placeholder names, national ids and branches
    #[arg(long)]
    holders: bool,
    /// Replaces existing files
    #[arg(long)]
    force: bool,
}

impl Sample {
    pub fn run(self, quiet: bool) -> Result<Exit> {
        let Self { policies, seed, out, ledger, accounts, date, mix, holders, force } = self;
        let say = |line: String| {
            if !quiet {
                Screen::new().line(line)
            }
        };
        if policies == 0 {
            return Err(Error::Usage("--policies must be at least 1".to_owned()));
        }
        [&out].into_iter().chain(&ledger).chain(&accounts).try_for_each(|path| sample::refuse_existing(path, force))?;
        ledger.iter().try_for_each(|path| sample::format_of(path, "--ledger").map(drop))?;
        if ledger.as_ref() == Some(&out) || accounts.as_ref() == Some(&out) || (ledger.is_some() && ledger == accounts)
        {
            return Err(Error::Usage("--out, --ledger and --accounts must be different files".to_owned()));
        }
        let request = sample::Request { policies, seed, mix, date, holders };
        sample::write_book(&request, &out, force)?;
        say(format!("Wrote {} made-up policies, for a valuation at {date}, to {}.", grouped(policies), out.display()));
        if let Some(ledger) = &ledger {
            sample::write_ledger(&out, &request, ledger, force)?;
            say(format!("Wrote the transactions of its accounts to {}.", ledger.display()));
        }
        if let Some(accounts) = accounts {
            sample::write_accounts(&out, ledger.as_deref(), date, &accounts, force)?;
            say(format!("Wrote accounts that fit them to {}.", accounts.display()));
        }
        Ok(Exit::Done)
    }
}
