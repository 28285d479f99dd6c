//! What a new run may not replace, even with `--force`.

use serde::Deserialize;

use super::{Job, inputs};
use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::output::folder::Staging;
use crate::output::manifest::{self, Role};

pub fn check(job: &Job, staging: &Staging) -> Result<()> {
    for (role, path) in inputs::files(job) {
        if role == Role::Prior && staging.would_replace(&path) {
            let reason = "this is last year's run, and would be lost; write this year's to another folder";
            return Err(Error::in_file(staging.target(), reason));
        }
        staging.spare_input(&path)?;
    }
    check_signed(job, staging)
}

/// A final run gives way only to another final run of its own date.
fn check_signed(job: &Job, staging: &Staging) -> Result<()> {
    #[derive(Deserialize)]
    struct Earlier {
        format_version: u32,
        date: Date,
        #[serde(default, rename = "final")]
        is_final: bool,
    }
    // The staging has refused a folder that holds files without such a record.
    let json = std::fs::read(staging.target().join(manifest::FILE_NAME)).unwrap_or_default();
    let Ok(earlier) = serde_json::from_slice::<Earlier>(&json) else { return Ok(()) };
    let what = match earlier.is_final {
        _ if job.options.wanted.is_final && earlier.date == job.dates.date() => return Ok(()),
        true => "a final run",
        false if manifest::is_as_written(&json, earlier.format_version) => return Ok(()),
        false => "an edited run, perhaps a final one,",
    };
    let date = earlier.date;
    let reason = format!(
        "the folder holds {what} of {date}, which only a final run of that date may replace; choose another folder"
    );
    Err(Error::in_file(staging.target(), reason))
}
