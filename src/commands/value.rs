//! `zakhireh value`.

use std::path::Path;

use clap::Args;

use super::common::{Exit, Out};
use crate::error::Result;
use crate::render::{report, summary};
use crate::run::options::Options;
use crate::run::publish::Finished;

/// Values a book, and writes a run folder
#[derive(Args)]
#[command(
    after_help = "Example:\n  zakhireh value book.parquet --date 1403/12/30 --accounts accounts.toml --prior run-1402 --out run-1403"
)]
pub struct Value {
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    out: Out,
}

impl Value {
    pub fn run(self, quiet: bool) -> Result<Exit> {
        let Out { out, force } = self.out;
        finish(crate::run::value(&self.options, &out, force)?, &out, quiet)
    }
}

/// Adds the report, commits the folder, and shows the summary.
pub(super) fn finish(mut run: Finished, out: &Path, quiet: bool) -> Result<Exit> {
    let report = report::render(&run.results, run.language)?;
    run.staging.put("report.html", report.as_bytes())?;
    let results = run.commit()?;
    tracing::info!("published the run folder");
    if !quiet {
        summary::show(&results, out)?;
    }
    Ok(Exit::after(results.manifest.rows))
}
