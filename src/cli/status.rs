//! `zakhireh status`.

use clap::Args;

use super::common::Exit;
use super::project::ProjectFlag;
use crate::base::error::Result;

/// Lists a project's periods with their revisions, totals and controls, and says which are out of date
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh status")]
pub struct Status {
    #[command(flatten)]
    project: ProjectFlag,
}

impl Status {
    pub fn run(self) -> Result<Exit> {
        crate::close::status::show(&self.project.enter()?.periods);
        Ok(Exit::Done)
    }
}
