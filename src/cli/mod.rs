//! From arguments to an exit code. Each verb has a file of its own, with its flags and the calls that carry it out.

mod audit;
mod check;
mod close;
mod common;
mod completions;
mod declare;
mod diff;
mod explain;
mod extract;
mod flags;
mod init;
mod products;
mod project;
mod quote;
mod sample;
mod shard;
mod status;
mod template;
mod value;
mod values;
mod verify;

use std::ffi::OsString;
use std::io::Write;

use clap::{ArgAction, CommandFactory, Parser, Subcommand};

use self::common::Exit;
use self::values::small_count;
use crate::base::error::{Error, Result};
use crate::input::text::printable;
use crate::input::words::{Word, words};

words! {
    LogFormat {
        Text = "text",
        Json = "json",
    }
}

/// Prices a book of Iranian life policies, reserves for them under Regulations 68 and 58, shares the profit, and tests the reserves against a best estimate.
#[derive(Parser)]
#[command(
    name = "zakhireh",
    version,
    after_help = "\
Examples:
  zakhireh close 1403 --final
  zakhireh value book.parquet --date 1403/12/30 --accounts accounts.toml --out run-1403

Exit codes: 0 done; 1 failed, and nothing was written; 2 wrong usage; 3 done, but rows were rejected or a control is open, or for verify an input has changed."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = small_count, help_heading = "General")]
    threads: Option<usize>,
    /// Logs each step to standard error
    #[arg(short, long, global = true, action = ArgAction::Count, help_heading = "General")]
    verbose: u8,
    /// Prints no summary after `value` or `sample`, and after `close` only the folder
    #[arg(short, long, global = true, help_heading = "General")]
    quiet: bool,
    /// The form of the log
    #[arg(long, global = true, value_name = "text|json", value_parser = LogFormat::parse, default_value = "text", help_heading = "General")]
    log_format: LogFormat,
}

#[derive(Subcommand)]
enum Command {
    Init(init::Init),
    Close(close::Close),
    Status(status::Status),
    Value(value::Value),
    Check(check::Check),
    Verify(verify::Verify),
    Declare(declare::Declare),
    Extract(extract::Extract),
    Diff(diff::Diff),
    Explain(explain::Explain),
    Audit(audit::Audit),
    Quote(quote::Quote),
    Products(products::Products),
    Shard(shard::Shard),
    Template(template::Template),
    Completions(completions::Completions),
    Sample(sample::Sample),
}

impl Command {
    fn run(self, quiet: bool) -> Result<Exit> {
        match self {
            Self::Init(command) => command.run(),
            Self::Value(command) => command.run(quiet),
            Self::Close(command) => command.run(quiet),
            Self::Status(command) => command.run(),
            Self::Audit(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Declare(command) => command.run(),
            Self::Extract(command) => command.run(),
            Self::Diff(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Quote(command) => command.run(),
            Self::Products(command) => command.run(),
            Self::Shard(command) => command.run(quiet),
            Self::Template(command) => Ok(command.run()),
            Self::Completions(command) => Ok(command.run(Cli::command())),
            Self::Sample(command) => command.run(quiet),
        }
    }
}

/// Runs the `zakhireh` command with these arguments, the first being the program's name, and returns its exit code.
///
/// Like the program, it prints to the standard streams, and takes over Ctrl-C unless the process already has.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(message) => {
            drop(message.print());
            return if message.use_stderr() { Exit::WrongUsage } else { Exit::Done } as u8;
        }
    };
    start_log(cli.verbose, cli.log_format);
    // The first signal lets the run clean up; a second ends it at once.
    drop(ctrlc::set_handler(|| {
        if crate::base::interrupt::request() {
            std::process::exit(Exit::Failed as i32);
        }
    }));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(cli.threads.unwrap_or(0)).build();
    let pool =
        pool.map_err(|error| Error::Failed(format!("the threads could not be started ({error}); lower --threads")));
    let exit = pool.and_then(|pool| pool.install(|| cli.command.run(cli.quiet))).unwrap_or_else(|error| {
        let message = printable(&error.to_string()).into_owned();
        match cli.log_format {
            LogFormat::Text => drop(writeln!(std::io::stderr(), "error: {message}")),
            LogFormat::Json => tracing::error!("{message}"),
        }
        if matches!(error, Error::Usage(_)) { Exit::WrongUsage } else { Exit::Failed }
    });
    exit as u8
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
