//! What several commands share.

use std::path::PathBuf;

use clap::Args;

use crate::output::manifest::RowCounts;

#[derive(Args)]
pub struct Out {
    /// The folder to write
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Replaces an earlier result in that folder
    #[arg(long)]
    pub force: bool,
}

/// How a command ends, as its exit code.
#[derive(Clone, Copy)]
pub enum Exit {
    Done = 0,
    Failed = 1,
    WrongUsage = 2,
    SomeRejected = 3,
}

impl Exit {
    pub fn after(rows: RowCounts) -> Self {
        if rows.rejected > 0 { Self::SomeRejected } else { Self::Done }
    }
}
