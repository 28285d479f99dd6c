//! The steps of a run as separate commands, which share nothing but a work folder.
//!
//! Each step writes one folder, whole or not at all, so any step can be run again. Each folder's marker names the job
//! that it belongs to, so that none can be mixed into another.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::files::Files;
use super::first_pass::{self, FirstPass};
use super::ledger_pass::{Kept, read_ledger};
use super::plan::Plan;
use super::publish::{self, Finished};
use super::tally::Tally;
use super::{stored_rows, write};
use crate::base::error::{Error, InFile, Result, fail};
use crate::book::files::Piece;
use crate::job::company::Company;
use crate::job::inputs::Snapshot;
use crate::job::options::Options;
use crate::job::{Job, replacing};
use crate::output::file::Digest;
use crate::output::folder::{Outputs, Staging};
use crate::output::manifest::{self, FORMAT_VERSION};
use crate::prior::stored::StoredRun;

const MARKER: &str = "step.json";
const RESULT: &str = "result.json";
const CLAIMS: &str = "claims.bin";
const LINKS: &str = "links.bin";
const JOB: &str = "job";
const VALUED: &str = "valued";
const POOL: &str = "pool";
const WRITTEN: &str = "written";

#[derive(Deserialize, Serialize)]
struct Marker {
    format_version: u32,
    /// The job's fingerprint, and its number of shards.
    job: (String, usize),
    shard: Option<usize>,
    outputs: Outputs,
}

#[derive(Deserialize, Serialize)]
struct Order {
    options: Options,
    snapshot: Snapshot,
    shards: Vec<Vec<Piece>>,
}

/// A step's folder, once read.
struct Step {
    folder: PathBuf,
    marker: Marker,
}

impl Step {
    fn open(folder: PathBuf, command: &str) -> Result<Self> {
        let bytes = std::fs::read(folder.join(MARKER))
            .map_err(|error| format!("this step is missing ({error}); run `zakhireh shard {command}`"));
        Ok(Self { marker: serde_json::from_slice(&bytes.in_file(&folder)?).in_file(&folder)?, folder })
    }

    fn checked(&self, name: &str) -> Result<PathBuf> {
        let path = self.folder.join(name);
        match self.marker.outputs.get(name) == Some(&Digest::of(&path)?) {
            true => Ok(path),
            false => Err(Error::in_file(&path, "the file is not as its step wrote it; run that step again")),
        }
    }

    fn result<T: DeserializeOwned>(&self) -> Result<T> {
        let path = self.checked(RESULT)?;
        serde_json::from_reader(BufReader::new(File::open(&path).in_file(&path)?)).in_file(&path)
    }
}

fn commit(mut staging: Staging, job: &(String, usize), shard: Option<usize>, result: &impl Serialize) -> Result<()> {
    staging.put(RESULT, &serde_json::to_vec(result).in_file(staging.target())?)?;
    let outputs = staging.outputs.clone();
    staging.commit(&Marker { format_version: FORMAT_VERSION, job: job.clone(), shard, outputs })
}

/// Cuts the book into `count` runs of rows of about equal length.
fn split(job: &Job, count: usize) -> Result<Vec<Vec<Piece>>> {
    let files = job.listing.files().map(|file| file.table.row_numbers()).collect::<Result<Vec<_>>>()?;
    let total: u64 = files.iter().map(|rows| rows.end - rows.start).sum();
    job.require_rows(total)?;
    let edge = |shard: usize| (u128::from(total) * shard as u128 / count as u128) as u64;
    let pieces = |shard| {
        let mut before = 0;
        let piece = |(file, rows): (usize, &std::ops::Range<u64>)| {
            let [start, end] =
                [shard, shard + 1].map(|shard| (rows.start + edge(shard).saturating_sub(before)).min(rows.end));
            before += rows.end - rows.start;
            (start < end).then_some(Piece { file, rows: start..end })
        };
        files.iter().enumerate().filter_map(piece).collect()
    };
    Ok((0..count).map(pieces).collect())
}

/// Records the job in `work`. Planning the same job again is harmless.
pub fn plan(mut options: Options, count: usize, work: &Path, force: bool) -> Result<()> {
    options
        .paths_mut()
        .try_for_each(|path| std::path::absolute(&path).in_file(path).map(|absolute| *path = absolute))?;
    let job = Job::load(&options)?;
    Company::of(&job)?;
    let (snapshot, shards) = (Snapshot::take(&job)?, split(&job, count)?);
    let identity = (snapshot.fingerprint(&job), count);
    let same = Step::open(work.join(JOB), "plan").is_ok_and(|earlier| earlier.marker.job == identity);
    let staging = Staging::begin(&work.join(JOB), MARKER, force || same)?;
    commit(staging, &identity, None, &Order { options: options.clone(), snapshot, shards })
}

pub struct Work {
    folder: PathBuf,
    identity: (String, usize),
    order: Order,
}

impl Work {
    pub fn open(folder: &Path) -> Result<Self> {
        let step = Step::open(folder.join(JOB), "plan")?;
        Ok(Self { folder: folder.to_owned(), order: step.result()?, identity: step.marker.job })
    }

    /// The job as this machine now sees it, which must be as it was planned.
    fn job(&self) -> Result<Job<'_>> {
        let job = Job::load(&self.order.options)?;
        self.order.snapshot.check(&job, false)?;
        if self.order.snapshot.fingerprint(&job) != self.identity.0 {
            fail!(
                "{}: the job was planned on other assumptions; use the same zakhireh on every machine, or plan it again",
                self.folder.display()
            );
        }
        Ok(job)
    }

    /// Waits for an earlier attempt at the same step, which a dead worker may have left running.
    fn begin(&self, kind: &str, shard: Option<usize>) -> Result<Staging> {
        if shard.is_some_and(|shard| shard >= self.identity.1) {
            return Err(Error::Usage(format!("--index must be from 0 to {}", self.identity.1 - 1)));
        }
        Staging::begin_when_free(
            &self.folder.join(shard.map_or(kind.to_owned(), |shard| format!("{kind}-{shard:05}"))),
            MARKER,
            true,
        )
    }

    fn step(&self, name: &str, command: &str) -> Result<Step> {
        let step = Step::open(self.folder.join(name), command)?;
        if step.marker.job != self.identity {
            fail!(
                "{}: this was made on other assumptions, inputs or shards than the job's; run `zakhireh shard {command}` again, or remove it",
                step.folder.display()
            );
        }
        Ok(step)
    }

    /// Every shard's folder of one kind, each exactly once and in order.
    fn shards(&self, kind: &str, command: &str) -> Result<Vec<Step>> {
        let mut steps: Vec<Option<Step>> = self.order.shards.iter().map(|_| None).collect();
        for entry in std::fs::read_dir(&self.folder).in_file(&self.folder)? {
            let name = entry.in_file(&self.folder)?.file_name().to_string_lossy().into_owned();
            if !name.starts_with(&format!("{kind}-")) {
                continue;
            }
            let step = self.step(&name, command)?;
            let shard = step
                .marker
                .shard
                .filter(|&shard| shard < steps.len())
                .ok_or("this is no shard of the job; remove it")
                .in_file(&step.folder)?;
            if let Some(twin) = steps[shard].replace(step) {
                fail!("shard {shard} is repeated, in {} and {name}; remove the copy", twin.folder.display());
            }
        }
        let missing = |shard| {
            Error::in_file(
                &self.folder,
                format!("shard {shard} is missing; run `zakhireh shard {command} --index {shard}`"),
            )
        };
        steps.into_iter().enumerate().map(|(shard, step)| step.ok_or_else(|| missing(shard))).collect()
    }

    pub fn value(&self, shard: usize) -> Result<()> {
        let (mut staging, mut job) = (self.begin(VALUED, Some(shard))?, self.job()?);
        if first_pass::values_any_row(&job) {
            read_ledger(&mut job, Kept::In(&self.order.shards[shard]))?;
        }
        let first = first_pass::read(&job, &self.order.shards[shard])?;
        staging.record(stored_rows::write(staging.path(CLAIMS), &first.weights)?);
        staging.record(stored_rows::write(staging.path(LINKS), &first.links)?);
        self.order.snapshot.check(&job, false)?;
        commit(staging, &self.identity, Some(shard), &first)
    }

    pub fn combine(&self) -> Result<()> {
        let staging = self.begin(POOL, None)?;
        let job = self.job()?;
        let steps = self.shards(VALUED, "value")?;
        let paths = |name| steps.iter().map(|step| step.checked(name)).collect::<Result<Vec<_>>>();
        let (weights, links) = (stored_rows::read(&paths(CLAIMS)?)?, stored_rows::read(&paths(LINKS)?)?);
        let mut first = FirstPass { weights, links, ..FirstPass::default() };
        steps.iter().try_for_each(|step| step.result().map(|part| first.merge(part)))?;
        commit(staging, &self.identity, None, &Plan::new(&job, first)?)
    }

    fn settled_plan(&self, job: &mut Job) -> Result<Plan> {
        let plan: Plan = self.step(POOL, "combine")?.result()?;
        plan.settle_rates(job);
        Ok(plan)
    }

    pub fn write(&self, shard: usize) -> Result<()> {
        let (mut staging, mut job) = (self.begin(WRITTEN, Some(shard))?, self.job()?);
        let (plan, mut files) = (self.settled_plan(&mut job)?, Files::create(&job, &staging)?);
        read_ledger(&mut job, Kept::In(&self.order.shards[shard]))?;
        let tally = write::write(&job, &plan, &self.order.shards[shard], &mut files)?;
        files.finish(&mut staging)?;
        self.order.snapshot.check(&job, false)?;
        commit(staging, &self.identity, Some(shard), &tally)
    }

    /// Joins the shards' files into an ordinary run folder. A folder that already holds this very run needs no `force`.
    pub fn publish(&self, out: &Path, force: bool) -> Result<Finished> {
        let same = StoredRun::open(out).is_ok_and(|earlier| earlier.manifest.fingerprint == self.identity.0);
        let (staging, mut job) = (Staging::begin_when_free(out, manifest::FILE_NAME, force || same)?, self.job()?);
        replacing::check(&job, &staging)?;
        let (plan, steps) = (self.settled_plan(&mut job)?, self.shards(WRITTEN, "write")?);
        let (mut files, mut tally) = (Files::create(&job, &staging)?, Tally::default());
        for step in steps {
            crate::base::interrupt::check()?;
            tally.merge(step.result()?);
            files.append_shard(|name| step.checked(name))?;
        }
        publish::publish(&job, &plan, self.order.snapshot.clone(), tally, files, staging)
    }
}
