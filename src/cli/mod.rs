//! From arguments to an exit code.

mod args;
mod cells;

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;

use clap::{CommandFactory, Parser};

use self::args::{Cli, Command, LogFormat, Sample, Shard};
use crate::config::Catalogue;
use crate::error::{Error, Result};
use crate::input::date::today;
use crate::input::text::printable;
use crate::money::grouped;
use crate::output::manifest::RowCounts;
use crate::reports::summary::Summary;
use crate::reports::{self, Screen};
use crate::run::job::Job;
use crate::run::options::Options;
use crate::run::publish::Finished;
use crate::run::shards::{self, Work};
use crate::sample;

const DONE: u8 = 0;
const FAILED: u8 = 1;
const WRONG_USAGE: u8 = 2;
const SOME_REJECTED: u8 = 3;

/// Runs the `zakhireh` command with these arguments, the first being the program's name, and returns its exit code.
///
/// Like the program, it prints to the standard streams, and takes over Ctrl-C unless the process already has.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(message) => {
            drop(message.print());
            return if message.use_stderr() { WRONG_USAGE } else { DONE };
        }
    };
    start_log(cli.verbose, cli.log_format);
    // The first signal lets the run clean up; a second ends it at once.
    drop(ctrlc::set_handler(|| {
        if crate::interrupt::request() {
            std::process::exit(FAILED.into());
        }
    }));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(cli.threads.unwrap_or(0)).build();
    let pool =
        pool.map_err(|error| Error::Failed(format!("the threads could not be started ({error}); lower --threads")));
    pool.and_then(|pool| pool.install(|| execute(cli.command, cli.quiet))).unwrap_or_else(|error| {
        let message = printable(&error.to_string()).into_owned();
        match cli.log_format {
            LogFormat::Text => drop(writeln!(std::io::stderr(), "error: {message}")),
            LogFormat::Json => tracing::error!("{message}"),
        }
        if matches!(error, Error::Usage(_)) { WRONG_USAGE } else { FAILED }
    })
}

fn start_log(verbosity: u8, format: LogFormat) {
    let level = if verbosity == 0 { tracing::Level::WARN } else { tracing::Level::INFO };
    let log = tracing_subscriber::fmt().with_writer(std::io::stderr).with_max_level(level).with_target(false);
    // A process that calls `run` twice keeps its first log.
    drop(match format {
        LogFormat::Json => log.json().try_init(),
        LogFormat::Text if verbosity == 0 => log.without_time().try_init(),
        LogFormat::Text => log.with_timer(tracing_subscriber::fmt::time::uptime()).try_init(),
    });
}

fn exit_code(rows: RowCounts) -> u8 {
    if rows.rejected > 0 { SOME_REJECTED } else { DONE }
}

fn execute(command: Command, quiet: bool) -> Result<u8> {
    match command {
        Command::Value { options, out } => {
            return finish(crate::run::value(&options, &out.out, out.force)?, &out.out, quiet);
        }
        Command::Check { book, date, prior, most } => {
            let mut options = Options::to_read(book, date.map_or_else(today, Ok).map_err(Error::Failed)?);
            options.valuation.prior = prior;
            return reports::check::check(&options, most.map_or(usize::MAX, |most| most as usize)).map(exit_code);
        }
        Command::Verify { run } => reports::verify::verify(&run)?,
        Command::Declare { run, request, out } => reports::declare::declare(&run, &request, &out.out, out.force)?,
        Command::Extract { run, config, out } => {
            return reports::extract::extract(&run, &config, &out.out, out.force)
                .map(|run| exit_code(run.manifest.rows));
        }
        Command::Diff { before, after, top } => reports::diff::diff(&before, &after, top)?,
        Command::Explain { book, policy, valuation, format } => {
            reports::explain::explain(
                &Job::load(&Options { book, valuation, results: Default::default() })?,
                &policy,
                format,
            )?;
        }
        Command::Quote { proposal, config, format, cells } => match proposal {
            Some(path) => reports::quote::from_proposal(&Catalogue::load(&config)?, &path, format)?,
            None => reports::quote::from_flags(&Catalogue::load(&config)?, &cells, format)?,
        },
        Command::Shard(Shard::Plan { options, shards, work, force }) => shards::plan(options, shards, &work, force)?,
        Command::Shard(Shard::Value(shard)) => Work::open(&shard.work)?.value(shard.index as usize)?,
        Command::Shard(Shard::Combine { work }) => Work::open(&work)?.combine()?,
        Command::Shard(Shard::Write(shard)) => Work::open(&shard.work)?.write(shard.index as usize)?,
        Command::Shard(Shard::Publish { work, out }) => {
            return finish(Work::open(&work)?.publish(&out.out, out.force)?, &out.out, quiet);
        }
        Command::Template => Screen::new().raw(reports::declare::LETTER.as_bytes()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "zakhireh", &mut script);
            Screen::new().raw(&script);
        }
        Command::Sample(arguments) => make_sample(arguments, quiet)?,
    }
    Ok(DONE)
}

fn finish(mut run: Finished, out: &Path, quiet: bool) -> Result<u8> {
    let report = reports::report::render(&run)?;
    run.staging.put("report.html", report.as_bytes())?;
    let (summary, rows) = (Summary::of(&run)?, run.manifest.rows);
    run.commit()?;
    tracing::info!("published the run folder");
    if !quiet {
        summary.show(out);
    }
    Ok(exit_code(rows))
}

fn make_sample(Sample { policies, seed, out, accounts, date, mix, holders, force }: Sample, quiet: bool) -> Result<()> {
    let say = |line: String| {
        if !quiet {
            Screen::new().line(line)
        }
    };
    if policies == 0 {
        return Err(Error::Usage("--policies must be at least 1".to_owned()));
    }
    [&out].into_iter().chain(&accounts).try_for_each(|path| sample::refuse_existing(path, force))?;
    sample::write_book(&sample::Request { policies, seed, mix, date, holders }, &out, force)?;
    say(format!("Wrote {} made-up policies, for a valuation at {date}, to {}.", grouped(policies), out.display()));
    if let Some(accounts) = accounts {
        sample::write_accounts(&out, date, &accounts, force)?;
        say(format!("Wrote accounts that fit them to {}.", accounts.display()));
    }
    Ok(())
}
