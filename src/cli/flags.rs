//! The flags that say what to value, which several verbs share.

use std::path::PathBuf;

use clap::Args;

use super::values::bundle;
use super::values::{date, shock};
use crate::base::calendar::Date;
use crate::engine::reserve::interpolation::Interpolation;
use crate::engine::valuation::Shock;
use crate::input::words::Word;
use crate::job::options::{Book, Options, Valuation, Wanted};
use crate::output::controls::Acceptance;
use crate::output::language::Language;
use crate::output::table_file::Format;
use crate::render::letters;

#[derive(Args)]
pub struct BookFlags {
    /// Parquet, CSV, gzip or workbook files (.xlsx, .xls, .xlsb, .ods), or folders or zips of them
    #[arg(value_name = "BOOK", required = true)]
    books: Vec<PathBuf>,
    /// Adds to the built-in tables, bases and products, or replaces an entry by name; may be repeated
    #[arg(long, value_name = "FILE")]
    config: Vec<PathBuf>,
    /// The workbook's sheet [default: the first visible one, and those that go on from it]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Real salaries for combined_life: policy_id, year, salary
    #[arg(long, value_name = "FILE")]
    salaries: Option<PathBuf>,
    /// The accounts' transactions, from which each is recomputed: policy_id, date, kind, amount. Files or folders, after BOOK
    #[arg(long, value_name = "FILE", num_args = 1..)]
    ledger: Vec<PathBuf>,
    /// The prices of funds' units, for unit-linked accounts: fund, date, price
    #[arg(long, value_name = "FILE", requires = "ledger")]
    prices: Option<PathBuf>,
    /// The accounts' changes of terms: policy_id, date, and the new terms. Files or folders, after BOOK
    #[arg(long, value_name = "FILE", num_args = 1..)]
    endorsements: Vec<PathBuf>,
}

#[derive(Args)]
pub struct ValuationFlags {
    /// The valuation is at the close of this Jalali date
    #[arg(long, value_parser = date)]
    date: Date,
    /// The period starts at the close of this date, as a quarter's does at the last year end [default: twelve months earlier]
    #[arg(long, value_name = "DATE", value_parser = date)]
    opening_date: Option<Date>,
    /// The run folder of the opening date, for opening reserves, bonuses, additions and the revaluation fund
    #[arg(long, value_name = "DIR")]
    prior: Option<PathBuf>,
    /// How reserves between payment dates are found
    #[arg(long, value_name = "exact|linear", value_parser = Interpolation::parse, default_value = "exact")]
    interpolation: Interpolation,
}

#[derive(Args)]
pub struct WantedFlags {
    /// The period's accounts, as a workbook, CSV or TOML; without them no profit is shared
    #[arg(long, value_name = "FILE")]
    accounts: Option<PathBuf>,
    /// Realistic assumptions, on which each policy is projected by month to see whether its reserve is enough
    #[arg(long, value_name = "FILE")]
    best_estimate: Option<PathBuf>,
    /// With --best-estimate, finds it and the cost of the guarantee under each scenario: scenario, year, return
    #[arg(long, value_name = "FILE")]
    scenarios: Option<PathBuf>,
    /// Also revalues with premiums held fixed: interest=-1 (points), mortality=1.1 (a factor), or both with a comma; may be
    /// repeated. With --best-estimate also lapses=1.5, expenses=1.1 and discount=-2
    #[arg(long, value_parser = shock)]
    shock: Vec<Shock>,
    /// The format of the tables; parquet-plain is compressed, has statistics, and is slower to write
    #[arg(long, value_name = "parquet|parquet-plain|csv", value_parser = Format::parse, default_value = "parquet")]
    format: Format,
    /// The language of report.html
    #[arg(long, value_name = "en|fa", value_parser = Language::parse, default_value = "en")]
    lang: Language,
    /// The company's name, for the report and the letters
    #[arg(long, value_name = "NAME")]
    insurer: Option<String>,
    /// The actuary's opinion and recommendations, as a plain text file, for the report
    #[arg(long, value_name = "FILE")]
    opinion: Option<PathBuf>,
    /// Leaves out the year-by-year reserves table
    #[arg(long)]
    no_projection: bool,
    /// Adds each year's age, benefits, and risk and saving premiums to the reserves table
    #[arg(long, conflicts_with = "no_projection")]
    detail: bool,
    /// Fails, and writes nothing, if any row is rejected
    #[arg(long)]
    strict: bool,
    /// The run to sign: fails, and writes nothing, while a control is open
    #[arg(long = "final")]
    is_final: bool,
    /// Lets an open control pass, which the report and the extracts then say, with the reason; may be repeated
    #[arg(long, value_name = "CONTROL[=REASON]", value_parser = Acceptance::parse)]
    accept: Vec<Acceptance>,
}

#[derive(Args)]
pub struct RunFlags {
    #[command(flatten)]
    book: BookFlags,
    #[command(flatten)]
    valuation: ValuationFlags,
    #[command(flatten)]
    wanted: WantedFlags,
}

#[derive(Args)]
pub struct LetterFlags {
    /// Your own letter, in place of the built-in one
    #[arg(long, value_name = "FILE")]
    template: Option<PathBuf>,
    /// The same for a unit-linked policy's statement
    #[arg(long, value_name = "FILE")]
    statement_template: Option<PathBuf>,
    /// The same for the short message, which a book with a column mobile gets
    #[arg(long, value_name = "FILE")]
    sms_template: Option<PathBuf>,
    /// How many letters go in one HTML file, up to 10,000. With 1, each file is named after its policy
    #[arg(long, value_name = "N", value_parser = bundle, default_value = "1000")]
    bundle: usize,
}

impl From<LetterFlags> for letters::Options {
    fn from(flags: LetterFlags) -> Self {
        let LetterFlags { template, statement_template, sms_template, bundle } = flags;
        Self { template, statement_template, sms_template, insurer: None, bundle }
    }
}

impl From<BookFlags> for Book {
    fn from(flags: BookFlags) -> Self {
        let BookFlags { books, config, sheet, salaries, ledger, prices, endorsements } = flags;
        Self { books, config, sheet, salaries, ledger, prices, endorsements }
    }
}

impl From<ValuationFlags> for Valuation {
    fn from(flags: ValuationFlags) -> Self {
        let ValuationFlags { date, opening_date, prior, interpolation } = flags;
        Self { date, opening_date, prior, interpolation }
    }
}

impl From<WantedFlags> for Wanted {
    fn from(flags: WantedFlags) -> Self {
        let WantedFlags {
            accounts,
            best_estimate,
            scenarios,
            shock,
            format,
            lang,
            no_projection,
            detail,
            strict,
            is_final,
            accept,
            insurer,
            opinion,
        } = flags;
        Self {
            accounts,
            best_estimate,
            scenarios,
            shock,
            format,
            lang,
            no_projection,
            detail,
            strict,
            is_final,
            accept,
            insurer,
            opinion,
            revision: None,
        }
    }
}

impl From<RunFlags> for Options {
    fn from(flags: RunFlags) -> Self {
        Self { book: flags.book.into(), valuation: flags.valuation.into(), wanted: flags.wanted.into() }
    }
}
