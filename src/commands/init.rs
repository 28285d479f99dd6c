//! `zakhireh init`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::common::Exit;
use crate::book::files::Listing;
use crate::book::schema::Schema;
use crate::book::unknown_codes::unknown_codes;
use crate::config::Config;
use crate::error::{Error, InFile, Result};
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
        let (codes, rows) = unknown_codes(&listing, &schema)?;
        let found = Found { listing: &listing, schema: &schema, sheet: self.sheet.as_deref(), codes, rows };

        std::fs::create_dir_all(&self.out).in_file(&self.out)?;
        write(config_file, starter::config_file(&found).as_bytes())?;
        write(accounts_file, &starter::accounts_workbook()?)?;
        starter::show_next_steps(&found, &self.books, files);
        Ok(Exit::Done)
    }
}
