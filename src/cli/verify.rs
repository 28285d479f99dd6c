//! `zakhireh verify`.

use std::path::PathBuf;

use clap::Args;

use super::common::Exit;
use crate::base::error::{Result, fail};
use crate::base::money::grouped;
use crate::close::record::Record;
use crate::prior::recorded::InputState;
use crate::prior::stored::StoredRun;
use crate::render::controls;
use crate::render::terminal::Screen;

/// Checks a run folder's hashes, that its totals equal the sums of its rows, and that its inputs are unchanged
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh verify run-1403")]
pub struct Verify {
    #[arg(value_name = "RUN_DIR")]
    run: PathBuf,
}

impl Verify {
    pub fn run(self) -> Result<Exit> {
        let (run, folder) = (StoredRun::open(&self.run)?, &self.run);
        let (mut faults, screen) = (crate::verify::faults(&run)?, &mut Screen::new());
        // A revision's letters and extracts are checked too.
        if run.folder != *folder && faults.is_empty() {
            faults = Record::read(folder)?.faults(folder);
        }
        if !faults.is_empty() {
            faults.iter().for_each(|fault| screen.line(fault));
            fail!(
                "{}: {} check(s) failed, so the folder is not as the run wrote it; restore it, or value the book again",
                folder.display(),
                faults.len()
            );
        }
        screen.line(format!(
            "{}: all {} files match their hashes, and the totals equal the sums of the {} rows.",
            folder.display(),
            run.manifest.outputs.len(),
            grouped(run.manifest.rows.valued)
        ));
        let mut exit = Exit::Done;
        for input in &run.manifest.inputs {
            let state = match run.state_of(input) {
                InputState::Unchanged(_) => "is the one that was read",
                InputState::Missing => "is not here, and was not checked",
                InputState::Changed => {
                    exit = Exit::NeedsAttention;
                    "HAS CHANGED since the run; restore it, or value the book again"
                }
            };
            screen.line(format!("  input {} {state}", input.path));
        }
        if run.manifest.is_draft() {
            screen.line(format!(
                "The run is a DRAFT, with open controls: {}.",
                controls::names(run.manifest.blocking_controls())
            ));
        }
        Ok(exit)
    }
}
