//! `zakhireh verify`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::common::Exit;
use crate::error::{Result, fail};
use crate::money::grouped;
use crate::output::file::Digest;
use crate::output::stored::StoredRun;
use crate::output::verify::{Comparison, comparisons};
use crate::render::terminal::Screen;

/// Checks a run folder's hashes, and that its totals equal the sums of its rows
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
        // The inputs may since have moved or been updated, which says nothing against the run.
        for input in &run.manifest.inputs {
            screen.line(match Digest::of(Path::new(&input.path)) {
                Ok(digest) if digest == input.digest => format!("  input {} is the one that was read", input.path),
                Ok(_) => format!("  input {} HAS CHANGED since the run", input.path),
                Err(_) => format!("  input {} is not here, and was not checked", input.path),
            });
        }
        Ok(Exit::Done)
    }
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
