//! `zakhireh close`.

use clap::Args;

use super::common::Exit;
use super::project::{Project, ProjectFlag};
use super::value::conclude;
use crate::base::error::{InFile, Result};
use crate::base::money::grouped;
use crate::close::period::{Opening, Period};
use crate::close::revision::{self, Correction, EXTRACTS, LETTERS, Made, WITHDRAWN};
use crate::close::{changes, status};
use crate::job::options::Options;
use crate::output::folder;
use crate::output::manifest::REVISION_RUN;
use crate::prior::stored::StoredRun;
use crate::render::diff;
use crate::render::terminal::Screen;

/// How many policies a draft lists as having moved most.
const MOVERS: usize = 5;

/// Values a period of the project file zakhireh.toml as a draft, or makes its next revision with its letters and extracts
#[derive(Args)]
#[command(after_help = "Examples:\n  zakhireh close 1404\n  zakhireh close 1404 --final")]
pub struct Close {
    /// The period's name [default: the latest]
    period: Option<String>,
    /// Makes a numbered revision, which is never changed. Fails, and writes nothing, while a control is open
    #[arg(long = "final")]
    is_final: bool,
    #[command(flatten)]
    project: ProjectFlag,
}

fn warn_of(project: &Project, Opening { period, revision }: &Opening) -> Result<()> {
    let name = &period.name;
    let Some(number) = *revision else {
        tracing::warn!("this draft opens from the draft of {name}, which has no revision yet");
        return Ok(());
    };
    if let Some(fault) = status::revision_faults(&project.periods, period, number)?.first() {
        tracing::warn!("it opens from the revision {number} of {name}, which is out of date: {fault}");
    }
    Ok(())
}

/// Replaces the last draft, and says what has changed since that, or else since the latest revision.
fn draft(project: &Project, period: &Period, options: &Options, quiet: bool) -> Result<Exit> {
    let (finished, mut changes) = (crate::run::value(options, &period.draft(), true)?, Screen::holding());
    let earlier = match period.has_draft() {
        true => Some((period.draft(), "the last draft".to_owned())),
        false => period.latest_revision().map(|number| (period.revision(number), format!("the revision {number}"))),
    };
    if let Some((folder, what)) = earlier.filter(|_| !quiet) {
        changes.heading(format!("What has changed from {what} (A) to this draft (B)"));
        let runs = StoredRun::open(&folder).map(|earlier| [earlier, finished.as_stored()]);
        if let Err(error) = runs.and_then(|runs| diff::changes(&mut changes, &runs, MOVERS)) {
            changes.paragraph(&format!("That is not known. {error}"));
        }
    }
    let folder = project.shown(&period.draft());
    let exit = conclude(&crate::close::publish_draft(finished)?, &folder, quiet)?;
    if quiet {
        changes.line(folder.display());
    }
    changes.release();
    Ok(exit)
}

fn show_revision(project: &Project, period: &Period, made: &Made) {
    let (screen, folder) = (&mut Screen::new(), project.shown(&period.revision(made.number)));
    screen.heading(format!(
        "Made and verified the revision {} of {}, in {}.",
        made.number,
        period.name,
        folder.display()
    ));
    if let Some(Correction { supersedes, policies, withdrawn }) = made.correction {
        let [policies, withdrawn] = [policies, withdrawn].map(|count| grouped(count as u64));
        screen.line(format!(
            "It supersedes the revision {supersedes}. Policies that differ: {policies}, listed in {}.csv.",
            changes::NAME
        ));
        screen.line(format!(
            "Its letters are only those that changed. Letters that no longer apply: {withdrawn}, listed in {WITHDRAWN}."
        ));
    }
    match made.declared {
        Some(declared) => super::declare::show(screen, declared, period.letters.bundle, &folder.join(LETTERS)),
        None => screen.line("It declares nothing, and so has no letters."),
    }
    screen.line(format!("The regulator's tables are in {}.", folder.join(EXTRACTS).display()));
}

fn finalise(project: &Project, period: &Period, mut options: Options, quiet: bool) -> Result<Exit> {
    options.wanted.is_final = true;
    if let Some(number) = period.latest_revision()
        && revision::is_current(period, number, &options)?
    {
        let folder = project.shown(&period.revision(number));
        Screen::new().line(match quiet {
            true => folder.display().to_string(),
            false => format!(
                "Nothing has changed since the revision {number} of {}, in {}, so no new one was made.",
                period.name,
                folder.display()
            ),
        });
        return Ok(Exit::after(StoredRun::open(&period.revision(number))?.manifest.rows));
    }
    let made = revision::make(period, options)?;
    let folder = project.shown(&period.revision(made.number));
    let exit = conclude(&made.results, &folder.join(REVISION_RUN), quiet)?;
    if quiet {
        Screen::new().line(folder.display())
    } else {
        show_revision(project, period, &made)
    }
    Ok(exit)
}

impl Close {
    pub fn run(self, quiet: bool) -> Result<Exit> {
        let project = &self.project.enter()?;
        let period = project.period(self.period.as_deref())?;
        std::fs::create_dir_all("runs").in_file(&period.folder())?;
        // A second close of the period waits, and then finds what the first has made.
        let _lock = folder::lock(&period.folder(), true)?;
        let opening = project.periods.opening(period, self.is_final)?;
        opening.iter().try_for_each(|opening| warn_of(project, opening))?;
        let options = period.options_from(opening.as_ref());
        if self.is_final { finalise(project, period, options, quiet) } else { draft(project, period, &options, quiet) }
    }
}
