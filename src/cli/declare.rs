//! `zakhireh declare`.

use std::path::PathBuf;

use clap::Args;

use super::common::{Exit, Out, RunToSend, refuse_draft};
use super::values::{policy_id, small_count};
use crate::base::error::{Error, Result};
use crate::base::money::grouped;
use crate::output::controls::{Acceptance, ControlName};
use crate::prior::stored::StoredRun;
use crate::render::declarations;
use crate::render::letters::{self, Request};
use crate::render::terminal::Screen;

/// Writes the policyholders' declarations: a table for a mailing house, and Persian letters
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh declare run-1403 --out letters-1403")]
pub struct Declare {
    #[command(flatten)]
    run: RunToSend,
    /// Writes only this policy's letter
    #[arg(long, value_name = "ID", value_parser = policy_id)]
    policy: Option<String>,
    /// Your own letter, in place of the built-in one
    #[arg(long, value_name = "FILE")]
    template: Option<PathBuf>,
    /// The name that signs the letters
    #[arg(long, value_name = "NAME")]
    insurer: Option<String>,
    /// How many letters go in one HTML file, up to 10,000. With 1, each file is named after its policy
    #[arg(long, value_name = "N", value_parser = small_count, default_value = "1000")]
    bundle: usize,
    /// Declares although the run rejected rows, whose holders then get no letter. It is the same as --accept rejected
    #[arg(long)]
    allow_rejects: bool,
    #[command(flatten)]
    out: Out,
}

impl Declare {
    pub fn run(mut self) -> Result<Exit> {
        if self.bundle > 10_000 {
            return Err(Error::Usage("--bundle can be at most 10,000".to_owned()));
        }
        if self.allow_rejects {
            self.run.accept.push(Acceptance { name: ControlName::Rejected, reason: None });
        }
        let run = self.run.open()?;
        self.check_run(&run)?;
        refuse_draft(&run)?;
        let request = Request {
            policy: self.policy.as_deref(),
            template: self.template.as_deref(),
            insurer: self.insurer.as_deref(),
            bundle: self.bundle,
        };
        let declared = letters::write(&run, &request, &self.out.out, self.out.force)?;
        Screen::new().line(format!(
            "Declared {} rials in {} letter(s), in {} file(s) beside {} in {}.",
            grouped(declared.shares),
            grouped(declared.letters as u64),
            grouped(declared.letters.div_ceil(self.bundle) as u64),
            declarations::FILE_NAME,
            self.out.out.display()
        ));
        Ok(Exit::Done)
    }

    fn check_run(&self, run: &StoredRun) -> Result<()> {
        let (sharing, rejected) = (&run.manifest.profit_sharing, run.manifest.rows.rejected);
        let allows_rejects = self.run.accept.iter().any(|acceptance| acceptance.name == ControlName::Rejected);
        let reason = match &sharing.withheld {
            _ if sharing.method.is_none() => {
                "this run shared no profit, so there is nothing to declare; value the book with --accounts".to_owned()
            }
            Some(reason) => format!("this run declared no profit: {reason}"),
            None if rejected > 0 && !allows_rejects => {
                format!(
                    "this run rejected {} row(s), whose holders would get no letter; fix them, or add --allow-rejects",
                    grouped(rejected)
                )
            }
            None => return Ok(()),
        };
        Err(Error::in_file(&run.folder, reason))
    }
}
