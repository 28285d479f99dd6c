//! `zakhireh value`.

use std::path::Path;

use clap::Args;

use super::common::{Exit, Out};
use super::flags::RunFlags;
use crate::base::error::Result;
use crate::close::publish;
use crate::output::results::Results;
use crate::render::{controls, summary};
use crate::run::publish::Finished;

/// Values a book, and writes a run folder
#[derive(Args)]
#[command(
    after_help = "Example:\n  zakhireh value book.parquet --date 1403/12/30 --accounts accounts.toml --prior run-1402 --out run-1403"
)]
pub struct Value {
    #[command(flatten)]
    options: RunFlags,
    #[command(flatten)]
    out: Out,
}

impl Value {
    pub fn run(self, quiet: bool) -> Result<Exit> {
        let Out { out, force } = self.out;
        finish(crate::run::value(&self.options.into(), &out, force)?, &out, quiet)
    }
}

/// Publishes the run, and shows its summary.
pub(super) fn finish(run: Finished, out: &Path, quiet: bool) -> Result<Exit> {
    conclude(&publish(run)?, out, quiet)
}

pub(super) fn conclude(results: &Results, out: &Path, quiet: bool) -> Result<Exit> {
    if quiet {
        controls::warn(results.manifest.open_controls());
    } else {
        summary::show(results, out)?;
    }
    Ok(if results.manifest.is_draft() { Exit::NeedsAttention } else { Exit::after(results.manifest.rows) })
}
