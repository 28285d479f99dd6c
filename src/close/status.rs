//! Where each period of a project stands.

use std::path::Path;

use super::period::{Period, Periods};
use super::record::Record;
use crate::base::error::Result;
use crate::base::money::grouped;
use crate::base::names::Named;
use crate::output::file::Digest;
use crate::output::manifest::{self, Role};
use crate::prior::recorded::InputState;
use crate::prior::stored::StoredRun;
use crate::render::controls;
use crate::render::terminal::Screen;

/// Why a run of this period is not what a close would make now, as far as its inputs and its prior run show.
fn run_faults(periods: &Periods, period: &Period, run: &StoredRun) -> Result<Vec<String>> {
    let mut faults = Vec::new();
    for input in &run.manifest.inputs {
        match run.state_of(input) {
            InputState::Unchanged(_) => {}
            InputState::Changed => faults.push(format!("{} has changed", input.path)),
            InputState::Missing => faults.push(format!("{} is missing", input.path)),
        }
    }
    if let Some(earlier) = periods.year_before(period)
        && let Some(latest) = earlier.latest_revision()
    {
        let (name, json) = (&earlier.name, earlier.run_of(latest).join(manifest::FILE_NAME));
        let used = run.manifest.inputs.iter().find(|input| input.role == Role::Prior).map(|input| &input.digest);
        if used != Digest::of(&json).ok().as_ref() {
            faults.push(format!("its prior run has changed: {name} now has the revision {latest}"));
        } else if !revision_faults(periods, earlier, latest)?.is_empty() {
            faults.push(format!("its prior run, the revision {latest} of {name}, is out of date"));
        }
    }
    Ok(faults)
}

/// The same for a revision, which also records its period's keys and its templates.
pub fn revision_faults(periods: &Periods, period: &Period, number: u32) -> Result<Vec<String>> {
    let folder = period.revision(number);
    let (record, mut faults) = (Record::read(&folder)?, run_faults(periods, period, &StoredRun::open(&folder)?)?);
    let keys = std::collections::BTreeSet::from_iter(record.keys.keys().chain(period.keys.keys()));
    let changed = keys.into_iter().filter(|&key| record.keys.get(key) != period.keys.get(key));
    faults.extend(changed.map(|key| format!("the key {key} has changed in the project file")));
    let templates = record.templates.iter().filter(|(path, digest)| Digest::of(path).ok().as_ref() != Some(digest));
    faults.extend(templates.map(|(path, _)| format!("{} has changed", path.display())));
    Ok(faults)
}

fn show_run(
    screen: &mut Screen,
    title: &str,
    folder: &Path,
    faults: impl FnOnce(&StoredRun) -> Result<Vec<String>>,
) -> Result<()> {
    let run = StoredRun::open(folder)?;
    let (manifest, faults) = (&run.manifest, faults(&run)?);
    let total = |name: &str| grouped(manifest.totals.get(name).copied().unwrap_or(0));
    screen.line(format!("  {title}, in {}", folder.display()));
    screen.line(format!(
        "    {} policies; reserve {}; liability {}; profit share {}",
        grouped(manifest.rows.valued),
        total("reserve"),
        total("liability"),
        total("profit_share")
    ));
    if manifest.is_draft() {
        screen.line(format!("    OPEN controls: {}", controls::names(manifest.blocking_controls())));
    }
    for control in manifest.open_controls().filter(|control| control.accepted) {
        screen.line(format!("    accepted {}: {}", control.name.name(), control.reason.as_deref().unwrap_or_default()));
    }
    faults.iter().for_each(|fault| screen.line(format!("    OUT OF DATE: {fault}")));
    Ok(())
}

pub fn show(periods: &Periods) {
    let screen = &mut Screen::new();
    for (index, period) in periods.0.iter().enumerate() {
        let (title, revisions) = (format!("{}, at {}", period.name, period.date()), period.revisions());
        if index == 0 {
            screen.line(title)
        } else {
            screen.heading(title)
        }
        let mut shown = Vec::new();
        for (index, &number) in revisions.iter().enumerate() {
            let folder = period.revision(number);
            shown.push(match revisions.get(index + 1) {
                Some(next) => {
                    show_run(screen, &format!("revision {number}, superseded by {next}"), &folder, |_| Ok(Vec::new()))
                }
                None => show_run(screen, &format!("revision {number}"), &folder, |_| {
                    revision_faults(periods, period, number)
                }),
            });
        }
        // A draft that was made before the latest revision is of no more use.
        let written = |folder: &Path| folder.join(manifest::FILE_NAME).metadata().and_then(|file| file.modified()).ok();
        if period.has_draft()
            && written(&period.draft()) >= revisions.last().and_then(|&last| written(&period.run_of(last)))
        {
            shown.push(show_run(screen, "draft", &period.draft(), |run| run_faults(periods, period, run)));
        }
        if shown.is_empty() {
            screen.line("  not closed yet");
        }
        shown.into_iter().filter_map(Result::err).for_each(|error| screen.line(format!("  DAMAGED: {error}")));
    }
}
