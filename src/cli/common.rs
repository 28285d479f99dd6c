//! What several commands share.

use std::path::PathBuf;

use clap::Args;

use crate::base::error::{Result, fail};
use crate::output::controls::Acceptance;
use crate::output::manifest::RowCounts;
use crate::prior::stored::StoredRun;
use crate::render::controls;

#[derive(Args)]
pub struct Out {
    /// The folder to write
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Replaces an earlier result in that folder
    #[arg(long)]
    pub force: bool,
}

/// A stored run from which something is to be sent.
#[derive(Args)]
pub struct RunToSend {
    #[arg(value_name = "RUN_DIR")]
    run: PathBuf,
    /// Lets one of the run's open controls pass, which what is written then says; may be repeated
    #[arg(long, value_name = "CONTROL[=REASON]", value_parser = Acceptance::parse)]
    pub accept: Vec<Acceptance>,
}

impl RunToSend {
    /// The run, with these controls accepted too. Its folder is not changed.
    pub fn open(&self) -> Result<StoredRun> {
        let mut run = StoredRun::open(&self.run)?;
        run.manifest.controls.iter_mut().for_each(|control| control.accept(&self.accept));
        controls::warn(run.manifest.open_controls());
        Ok(run)
    }
}

pub fn refuse_draft(run: &StoredRun) -> Result<()> {
    if run.manifest.is_draft() {
        fail!(
            "{}: nothing was written, because these controls are open: {}. Fix each cause and value the book again, or let one pass with --accept NAME=REASON",
            run.folder.display(),
            controls::names(run.manifest.blocking_controls())
        );
    }
    Ok(())
}

/// How a command ends, as its exit code.
#[derive(Clone, Copy)]
pub enum Exit {
    Done = 0,
    Failed = 1,
    WrongUsage = 2,
    /// Done, but rows were rejected, a control is open, or an input has changed.
    NeedsAttention = 3,
}

impl Exit {
    pub fn after(rows: RowCounts) -> Self {
        if rows.rejected > 0 { Self::NeedsAttention } else { Self::Done }
    }
}

/// The ids in their order, each once.
pub fn distinct(mut ids: Vec<String>) -> Vec<String> {
    let mut seen = std::collections::BTreeSet::new();
    ids.retain(|id| seen.insert(id.clone()));
    ids
}
