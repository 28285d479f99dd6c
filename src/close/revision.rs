//! A period's next numbered revision: its final run, verified, with its letters and its extracts.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::changes::{self, LetterChange};
use super::letter_hashes::LetterHashes;
use super::period::Period;
use super::publish;
use super::record::Record;
use crate::base::error::{Result, fail};
use crate::base::id::IdHash;
use crate::config::Config;
use crate::job::Job;
use crate::job::inputs::Snapshot;
use crate::job::options::Options;
use crate::output::csv;
use crate::output::file::Digest;
use crate::output::folder::Staging;
use crate::output::manifest::{self, FORMAT_VERSION, REVISION_FILE, REVISION_RUN};
use crate::output::results::Results;
use crate::prior::stored::StoredRun;
use crate::render::extracts;
use crate::render::letters::{self, Declared, Holders};
use crate::verify;

pub const LETTERS: &str = "letters";
pub const EXTRACTS: &str = "extracts";
pub const WITHDRAWN: &str = "withdrawn.csv";

pub struct Made {
    pub number: u32,
    pub results: Results,
    pub declared: Option<Declared>,
    pub correction: Option<Correction>,
}

/// How a revision differs from the one whose place it takes.
pub struct Correction {
    pub supersedes: u32,
    pub policies: usize,
    pub withdrawn: usize,
}

pub fn templates_of(period: &Period) -> Result<BTreeMap<PathBuf, Digest>> {
    period.letters.templates().map(|path| Ok((path.clone(), Digest::of(path)?))).collect()
}

/// Whether a revision has these very inputs, options and prior run, and this version of the program. Fails if it is damaged.
pub fn is_current(period: &Period, number: u32, options: &Options) -> Result<bool> {
    let folder = period.revision(number);
    let (record, job) = (Record::read(&folder)?, Job::load(options)?);
    let is_same = StoredRun::open(&folder)?.manifest.fingerprint == Snapshot::take(&job)?.fingerprint(&job)
        && record.keys == period.keys
        && record.templates == templates_of(period)?;
    let faults = if is_same { record.faults(&folder) } else { Vec::new() };
    match faults.first() {
        Some(fault) => fail!("{fault}; restore the revision"),
        None => Ok(is_same),
    }
}

fn record_folder(staging: &mut Staging, folder: &str, marker: &str) -> Result<()> {
    let name = format!("{folder}/{marker}");
    let digest = Digest::of(&staging.path(&name))?;
    staging.record((name, digest));
    Ok(())
}

/// Writes `changes` and the list of withdrawn letters. Returns the counts of their rows.
fn compare(staging: &mut Staging, runs: &[StoredRun; 2], hashes: &[LetterHashes; 2]) -> Result<(usize, usize)> {
    let (mut lines, mut withdrawn) = (csv::header_for_people(["policy_id", "product", "status"]), 0);
    let policies = changes::write_into(staging, runs, hashes, |change| {
        if change.letter == LetterChange::Withdrawn {
            withdrawn += 1;
            csv::push_guarded_row(&mut lines, &[change.id, change.product, change.status()]);
        }
    })?;
    staging.put(WITHDRAWN, &lines)?;
    Ok((policies, withdrawn))
}

fn verified(folder: &Path) -> Result<StoredRun> {
    let run = StoredRun::open(folder)?;
    match verify::faults(&run)?.first() {
        Some(fault) => fail!(
            "the run failed its own verification, so no revision was made: {fault}; check the disk, and run again"
        ),
        None => Ok(run),
    }
}

/// `options` are final ones. The caller holds the period's lock.
pub fn make(period: &Period, mut options: Options) -> Result<Made> {
    let supersedes = period.latest_revision();
    let number = supersedes.map_or(1, |last| last.saturating_add(1));
    let mut staging = Staging::begin(&period.revision(number), REVISION_FILE, false)?;
    let (templates, folder) = (templates_of(period)?, staging.path(REVISION_RUN));
    options.wanted.revision = Some(number);
    let results = publish(crate::run::value(&options, &folder, false)?)?;
    let run = verified(&folder)?;
    record_folder(&mut staging, REVISION_RUN, manifest::FILE_NAME)?;

    extracts::write(&run, &Config::load(&options.book.config)?, &staging.path(EXTRACTS), false)?;
    record_folder(&mut staging, EXTRACTS, extracts::MARKER)?;

    let (hashes, letters_folder) = (LetterHashes::store(&run, &period.letters, &mut staging)?, staging.path(LETTERS));
    let declare = |run: &StoredRun, holders: Holders| {
        letters::are_due(run).then(|| letters::write(run, &period.letters, holders, &letters_folder, false)).transpose()
    };
    let (declared, correction) = match supersedes {
        None => (declare(&run, Holders::All)?, None),
        Some(supersedes) => {
            let earlier = period.revision(supersedes);
            let (runs, hashes) = ([StoredRun::open(&earlier)?, run], [LetterHashes::read(&earlier)?, hashes]);
            let (policies, withdrawn) = compare(&mut staging, &runs, &hashes)?;
            let is_sent = |id: &str| LetterChange::of(IdHash::of(id), &hashes).is_sent();
            (declare(&runs[1], Holders::Corrected(&is_sent))?, Some(Correction { supersedes, policies, withdrawn }))
        }
    };
    declared.iter().try_for_each(|_| record_folder(&mut staging, LETTERS, letters::MARKER))?;

    let (name, keys, outputs) = (period.name.clone(), period.keys.clone(), staging.outputs.clone());
    staging.commit(&Record {
        format_version: FORMAT_VERSION,
        period: name,
        revision: number,
        supersedes,
        keys,
        templates,
        outputs,
    })?;
    Ok(Made { number, results, declared, correction })
}
