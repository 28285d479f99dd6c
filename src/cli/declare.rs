//! `zakhireh declare`.

use std::path::Path;

use clap::Args;

use super::common::{Exit, Out, RunToSend, refuse_draft};
use super::flags::LetterFlags;
use super::values::policy_id;
use crate::base::error::{Error, Result};
use crate::base::money::grouped;
use crate::output::controls::{Acceptance, ControlName};
use crate::prior::stored::StoredRun;
use crate::render::letters::{self, Declared, Holders};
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
    #[command(flatten)]
    letters: LetterFlags,
    /// The name that signs the letters [default: the run's]
    #[arg(long, value_name = "NAME")]
    insurer: Option<String>,
    /// Declares although the run rejected rows, whose holders then get no letter. It is the same as --accept rejected
    #[arg(long)]
    allow_rejects: bool,
    #[command(flatten)]
    out: Out,
}

impl Declare {
    pub fn run(mut self) -> Result<Exit> {
        if self.allow_rejects {
            self.run.accept.push(Acceptance { name: ControlName::Rejected, reason: None });
        }
        let run = self.run.open()?;
        self.check_run(&run)?;
        refuse_draft(&run)?;
        let options = letters::Options { insurer: self.insurer, ..self.letters.into() };
        let holders = self.policy.as_deref().map_or(Holders::All, Holders::One);
        let declared = letters::write(&run, &options, holders, &self.out.out, self.out.force)?;
        show(&mut Screen::new(), declared, options.bundle, &self.out.out);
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

pub(super) fn show(screen: &mut Screen, declared: Declared, bundle: usize, folder: &Path) {
    screen.line(format!(
        "Declared {} rials in {} letter(s), in {} file(s) beside {} in {}.",
        grouped(declared.shares),
        grouped(declared.letters as u64),
        grouped(declared.letters.div_ceil(bundle) as u64),
        letters::TABLE,
        folder.display()
    ));
    if declared.statements > 0 {
        screen.line(format!("{} unit-linked holder(s) have a statement there.", grouped(declared.statements as u64)));
    }
    if declared.messages > 0 {
        screen.line(format!(
            "{} short message(s) are in {}.",
            grouped(declared.messages as u64),
            letters::sms::FILE_NAME
        ));
    }
}
