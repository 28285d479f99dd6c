//! `zakhireh verify`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::common::Exit;
use crate::base::error::{Result, fail};
use crate::base::money::grouped;
use crate::output::file::Digest;
use crate::output::manifest::{Input, Role};
use crate::prior::stored::StoredRun;
use crate::render::controls;
use crate::render::terminal::Screen;
use crate::verify::{Comparison, comparisons};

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
        let (faults, screen) = (faults(&run)?, &mut Screen::new());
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
            let state = match has_changed(input) {
                Some(false) => "is the one that was read",
                None => "is not here, and was not checked",
                Some(true) => {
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

/// `None` if it is missing, which says nothing against the run. A prior run's tables are checked with its `run.json`.
fn has_changed(input: &Input) -> Option<bool> {
    let path = Path::new(&input.path);
    if Digest::of(path).ok()? != input.digest {
        return Some(true);
    }
    let Some(folder) = path.parent().filter(|_| input.role == Role::Prior) else { return Some(false) };
    let prior = StoredRun::open(folder).ok()?;
    let mut files = prior.manifest.outputs.keys().filter(|name| folder.join(name).exists());
    Some(files.any(|name| prior.check(name).is_err()))
}

/// The files that don't match their hashes; or if all do, the totals that don't match the rows.
fn faults(run: &StoredRun) -> Result<Vec<String>> {
    let changed: Vec<String> =
        run.manifest.outputs.keys().filter_map(|name| Some(run.check(name).err()?.to_string())).collect();
    if !changed.is_empty() {
        return Ok(changed);
    }
    let describe = |Comparison { what, recorded, found }| {
        (recorded != found)
            .then(|| format!("{what} is recorded as {}, but the rows give {}", grouped(recorded), grouped(found)))
    };
    Ok(comparisons(run)?.into_iter().filter_map(describe).collect())
}
