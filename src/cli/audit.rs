//! `zakhireh audit`.

use std::path::PathBuf;

use clap::Args;

use super::common::{Exit, distinct};
use super::values::{count, policy_id, small_count};
use crate::base::error::{Error, Result};
use crate::job::Job;
use crate::job::options::Options;
use crate::output::single::SingleFile;
use crate::prior::stored::StoredRun;
use crate::render::audit::{Booked, Sheet, sample, workbook};
use crate::render::terminal::Screen;
use crate::run::traced;

/// A policy can have some thousands of cash flows, each with three formulas.
const MOST_POLICIES: usize = 1000;

/// Writes a workbook whose live formulas lead to the reserve and the share of some of a run's policies
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh audit runs/1403/1 --sample 25 --out audit.xlsx")]
pub struct Audit {
    #[arg(value_name = "RUN_DIR")]
    run: PathBuf,
    /// How many running policies to take: the largest reserves, and some of each product
    #[arg(long, value_name = "N", value_parser = small_count, default_value = "25", conflicts_with = "policy")]
    sample: usize,
    /// The same seed takes the same policies
    #[arg(long, value_name = "N", value_parser = count, default_value = "1", conflicts_with = "policy")]
    seed: u64,
    /// Takes this policy, in place of a sample; may be repeated
    #[arg(long, value_name = "ID", value_parser = policy_id)]
    policy: Vec<String>,
    /// The workbook to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Replaces an earlier workbook
    #[arg(long)]
    force: bool,
}

/// Returns whether the sheet agrees with the run, and warns if not.
pub(super) fn check(sheet: &Sheet) -> bool {
    if !sheet.agrees() {
        let id = crate::input::text::printable(&sheet.id);
        tracing::warn!(
            "policy {id} does not come to the figures that the run booked; use the zakhireh that made the run"
        );
    }
    sheet.agrees()
}

impl Audit {
    pub fn run(self) -> Result<Exit> {
        if self.sample.max(self.policy.len()) > MOST_POLICIES {
            return Err(Error::Usage(format!("a workbook holds at most {MOST_POLICIES} policies; ask for fewer")));
        } else if self.out.extension().is_none_or(|ending| !ending.eq_ignore_ascii_case("xlsx")) {
            return Err(Error::Usage("--out names a workbook; end it in .xlsx".to_owned()));
        }
        let run = StoredRun::open(&self.run)?;
        let (mut options, file) = (Options::of_run(&run)?, SingleFile::begin(&self.out, self.force)?);
        options.paths_mut().try_for_each(|input| file.spare_input(input))?;
        let seed = self.policy.is_empty().then_some(self.seed);
        let ids = seed.map_or(Ok(distinct(self.policy)), |seed| sample::pick(&run, self.sample, seed))?;
        let (mut booked, mut sheets) = (Booked::of(&run, &ids)?.into_iter(), Vec::new());
        let mut job = Job::load(&options)?;
        job.take_rates_of(&run);
        traced::for_each(&mut job, &ids, |traced, _| {
            sheets.extend(booked.next().map(|booked| Sheet::of(&traced, &run.manifest, booked)));
            Ok(())
        })?;
        let bytes = workbook::build(&sheets, &run.manifest, seed)?;
        std::fs::write(file.path(), bytes).map_err(|error| Error::in_file(&self.out, error))?;
        file.commit()?;
        let agreeing = sheets.iter().filter(|sheet| check(sheet)).count();
        let (count, out) = (sheets.len(), self.out.display());
        Screen::new().line(format!(
            "Wrote {count} policies to {out}; {agreeing} come within a rial of their booked reserve and share."
        ));
        Ok(if agreeing == count { Exit::Done } else { Exit::NeedsAttention })
    }
}
