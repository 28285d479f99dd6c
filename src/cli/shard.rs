//! `zakhireh shard`.

use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::common::{Exit, Out};
use super::flags::RunFlags;
use super::value::finish;
use super::values::{count, small_count};
use crate::base::error::Result;
use crate::run::shards::{self, Work};

/// The steps of `value` one by one, for a cluster
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh shard plan book.parquet --date 1403/12/30 --shards 8 --work work")]
pub struct Shard {
    #[command(subcommand)]
    step: Step,
}

#[derive(Args)]
struct OneShard {
    /// The work folder
    work: PathBuf,
    /// Which shard, counted from 0
    #[arg(long, value_name = "I", value_parser = count)]
    index: u64,
}

#[derive(Subcommand)]
enum Step {
    /// 1. Records the job in a work folder, and cuts the book into shards
    #[command(
        after_help = "Example:\n  zakhireh shard plan book.parquet --date 1403/12/30 --accounts accounts.toml --shards 8 --work work"
    )]
    Plan {
        #[command(flatten)]
        options: Box<RunFlags>,
        /// How many shards
        #[arg(long, value_name = "N", value_parser = small_count)]
        shards: usize,
        /// A folder that every machine sees at the same path
        #[arg(long, value_name = "DIR")]
        work: PathBuf,
        /// Replaces another job in that folder
        #[arg(long)]
        force: bool,
    },
    /// 2. Values one shard
    #[command(after_help = "Example:\n  zakhireh shard value work --index 0")]
    Value(OneShard),
    /// 3. Combines the shards' totals into the pool, and finds repeated ids
    #[command(after_help = "Example:\n  zakhireh shard combine work")]
    Combine {
        /// The work folder
        work: PathBuf,
    },
    /// 4. Allots one shard's shares, and writes its rows
    #[command(after_help = "Example:\n  zakhireh shard write work --index 0")]
    Write(OneShard),
    /// 5. Joins the shards into a run folder
    #[command(after_help = "Example:\n  zakhireh shard publish work --out run-1403")]
    Publish {
        /// The work folder
        work: PathBuf,
        #[command(flatten)]
        out: Out,
    },
}

impl Shard {
    pub fn run(self, quiet: bool) -> Result<Exit> {
        match self.step {
            Step::Plan { options, shards, work, force } => shards::plan((*options).into(), shards, &work, force)?,
            Step::Value(shard) => Work::open(&shard.work)?.value(shard.index as usize)?,
            Step::Combine { work } => Work::open(&work)?.combine()?,
            Step::Write(shard) => Work::open(&shard.work)?.write(shard.index as usize)?,
            Step::Publish { work, out } => {
                return finish(Work::open(&work)?.publish(&out.out, out.force)?, &out.out, quiet);
            }
        }
        Ok(Exit::Done)
    }
}
