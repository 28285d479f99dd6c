//! Batches, threads and progress.
//!
//! A run is four steps, on one machine or over shards: [`survey`] the rows, [`plan`] the sharing from the totals,
//! [`write`] the rows with their shares, and [`publish`] the folder. Between them only 20 bytes a row are kept.
//! With a ledger, the [`ledger_pass`] comes first.

pub mod check;
mod company;
mod controls;
mod departures;
mod files;
pub mod find;

mod holding;

mod inputs;
pub mod job;
mod ledger_feed;
pub mod ledger_pass;
mod left_behind;
pub mod options;
mod outcome;
mod per_thread;
pub mod pipeline;
mod plan;
mod prior;

pub mod publish;
pub mod reading;
pub mod repeats;
mod replacing;
pub mod rows;
pub mod shards;
mod stored_rows;
pub mod survey;
mod tally;
mod write;

use std::path::Path;

use self::inputs::Snapshot;
use self::job::Job;
use self::ledger_pass::Kept;
use self::options::Options;
use self::publish::Finished;
use crate::error::Result;
use crate::output::folder::Staging;
use crate::output::manifest;

/// Values a book on this machine. The folder appears once the result is committed.
pub fn value(options: &Options, out: &Path, force: bool) -> Result<Finished> {
    let staging = Staging::begin(out, manifest::FILE_NAME, force)?;
    let mut job = Job::load(options)?;
    replacing::check(&job, &staging)?;
    // A fault in these figures is better told before the book is read.
    company::Company::of(&job)?;
    let pieces = job.listing.pieces();
    let snapshot = Snapshot::take(&job)?;
    ledger_pass::read_ledger(&mut job, Kept::In(&pieces))?;
    let survey = survey::survey_whole(&job, &pieces)?;
    let plan = plan::Plan::new(&job, survey)?;
    let mut files = files::Files::create(&job, &staging)?;
    let tally = write::write(&job, &plan, &pieces, &mut files)?;
    publish::publish(&job, &plan, snapshot, tally, files, staging)
}
