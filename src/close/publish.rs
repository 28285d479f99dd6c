//! The end of every valuation: its report, and its folder's commit.

use crate::base::error::{Result, fail};
use crate::output::manifest::Manifest;
use crate::output::results::Results;
use crate::render::{controls, report};
use crate::run::publish::Finished;

/// Adds the report, and commits the folder.
pub fn publish(run: Finished) -> Result<Results> {
    publish_marked(run, false)
}

/// The same for a project's draft.
pub fn publish_draft(run: Finished) -> Result<Results> {
    publish_marked(run, true)
}

fn publish_marked(mut run: Finished, is_project_draft: bool) -> Result<Results> {
    check_final(&run.results.manifest)?;
    let report = report::render(&run.results, is_project_draft)?;
    run.staging.put("report.html", report.as_bytes())?;
    let results = run.commit()?;
    tracing::info!("published the run folder");
    Ok(results)
}

fn check_final(manifest: &Manifest) -> Result<()> {
    let blocking = manifest.blocking_controls();
    if manifest.is_final && manifest.is_draft() {
        controls::warn(blocking.clone());
        fail!(
            "with --final nothing was written, because these controls are open: {}. Run without it to see findings.csv, then fix each cause, or let one pass with --accept NAME=REASON, or in a project with accept = {{ NAME = \"REASON\" }}",
            controls::names(blocking)
        );
    }
    Ok(())
}
