//! `zakhireh diff`.

use std::path::PathBuf;

use clap::Args;

use super::common::Exit;
use super::values::small_count;
use crate::base::error::Result;
use crate::prior::stored::StoredRun;
use crate::render::diff;

/// Compares two run folders: assumptions, totals, and the policies that moved most
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh diff run-1402 run-1403")]
pub struct Diff {
    #[arg(value_name = "A")]
    before: PathBuf,
    #[arg(value_name = "B")]
    after: PathBuf,
    /// How many policies to list
    #[arg(long, value_name = "N", value_parser = small_count, default_value = "10")]
    top: usize,
}

impl Diff {
    pub fn run(self) -> Result<Exit> {
        diff::show(&[StoredRun::open(&self.before)?, StoredRun::open(&self.after)?], self.top)?;
        Ok(Exit::Done)
    }
}
