//! A folder that is made from a run, such as its letters or its extracts.

use serde::Serialize;

use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::output::controls::Control;
use crate::output::file::Digest;
use crate::output::folder::{Outputs, Staging};
use crate::output::manifest::{self, RowCounts};
use crate::prior::stored::StoredRun;

/// Commits it, with a record of which run it is from.
pub fn commit(staging: Staging, run: &StoredRun) -> Result<()> {
    #[derive(Serialize)]
    struct Derived<'a> {
        format_version: u32,
        version: &'static str,
        date: Date,
        rows: RowCounts,
        run: Digest,
        /// The run's open controls, each of which was accepted there or for this folder.
        accepted: Vec<&'a Control>,
        outputs: Outputs,
    }
    let date = run.manifest.date;
    let rows = run.manifest.rows;
    let outputs = staging.outputs.clone();
    let accepted = run.manifest.open_controls().collect();
    let run = Digest::of(&run.folder.join(manifest::FILE_NAME))?;
    staging.commit(&Derived {
        format_version: manifest::FORMAT_VERSION,
        version: env!("CARGO_PKG_VERSION"),
        date,
        rows,
        run,
        accepted,
        outputs,
    })
}
