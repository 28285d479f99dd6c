//! Batches, threads and progress.
//!
//! A run is four steps, on one machine or over shards: a [`first_pass`] over the rows, [`plan`] the sharing from the totals,
//! [`mod@write`] the rows with their shares, and [`publish`] the folder. Between them only 22 bytes a row are kept.
//! With a ledger, the [`ledger_pass`] comes first.

pub mod check;
mod files;
pub mod first_pass;

mod ledger_feed;
pub mod ledger_pass;
mod left_behind;
mod outcome;
pub mod pipeline;
mod plan;

pub mod publish;
pub mod rows;
mod scenarios;
pub mod shards;
mod stored_rows;
mod surplus;
mod tally;
pub mod traced;
mod write;

use std::path::Path;

use self::ledger_pass::Kept;
use self::publish::Finished;
use crate::base::error::Result;
use crate::job::inputs::Snapshot;
use crate::job::options::Options;
use crate::job::{Job, company, replacing};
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
    let first = first_pass::read_whole(&job, &pieces)?;
    let plan = plan::Plan::new(&job, first)?;
    if plan.settle_rates(&mut job) {
        // Its flows are weighed again, at the rates that are now known.
        ledger_pass::read_ledger(&mut job, Kept::In(&pieces))?;
    }
    let mut files = files::Files::create(&job, &staging)?;
    let tally = write::write(&job, &plan, &pieces, &mut files)?;
    publish::publish(&job, &plan, snapshot, tally, files, staging)
}
