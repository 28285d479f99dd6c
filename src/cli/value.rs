//! `zakhireh value`.

use std::path::Path;

use clap::Args;

use super::common::{Exit, Out};
use super::flags::RunFlags;
use crate::base::error::{Result, fail};
use crate::output::manifest::Manifest;
use crate::output::results::Results;
use crate::render::{controls, report, summary};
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

/// Adds the report, and commits the folder.
pub fn publish(mut run: Finished) -> Result<Results> {
    check_final(&run.results.manifest)?;
    let report = report::render(&run.results, run.language)?;
    run.staging.put("report.html", report.as_bytes())?;
    let results = run.commit()?;
    tracing::info!("published the run folder");
    Ok(results)
}

/// Publishes the run, and shows its summary.
pub(super) fn finish(run: Finished, out: &Path, quiet: bool) -> Result<Exit> {
    let results = publish(run)?;
    if quiet {
        controls::warn(results.manifest.open_controls());
    } else {
        summary::show(&results, out)?;
    }
    Ok(if results.manifest.is_draft() { Exit::NeedsAttention } else { Exit::after(results.manifest.rows) })
}

fn check_final(manifest: &Manifest) -> Result<()> {
    let blocking = manifest.blocking_controls();
    if manifest.is_final && manifest.is_draft() {
        controls::warn(blocking.clone());
        fail!(
            "with --final nothing was written, because these controls are open: {}. Run without it to see findings.csv, then fix each cause, or let one pass with --accept NAME=REASON",
            controls::names(blocking)
        );
    }
    Ok(())
}
