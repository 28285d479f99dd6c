//! `run.json`.

use std::collections::BTreeMap;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::controls::{Control, DefaultUsed, Listed, OpeningSources};
use super::file::Digest;
use super::folder::Outputs;
use super::language::Language;
use super::table_file::Format;
use super::tables::reconciliation::Causes;
use crate::base::calendar::Date;
use crate::base::money::Total;
use crate::book::problem::Counts;
use crate::config::journal::Chart;
use crate::engine::movement::Line;
use crate::engine::policy::dates::ValuationDates;
use crate::engine::product::rules::ReserveRules;
use crate::engine::product::treaty::Treaty;
use crate::engine::profit::statement::Statement;
use crate::engine::reserve::interpolation::Interpolation;
use crate::engine::scenarios::results::ScenarioResults;
use crate::engine::statutory::TechnicalReserves;
use crate::engine::surplus::Surplus;
use crate::engine::valuation::Shock;
use crate::input::words::words;
use crate::ledger::LedgerUses;

pub const FILE_NAME: &str = "run.json";
/// What marks a revision's folder, and the folder in it that holds its run.
pub const REVISION_FILE: &str = "revision.json";
pub const REVISION_RUN: &str = "run";
/// Raised when what a folder holds changes. Earlier formats are read through `prior::migration`.
pub const FORMAT_VERSION: u32 = 5;
/// The first format whose `run.json` has a hash of its own content.
const FIRST_SEALED_FORMAT: u32 = 4;
/// How that hash starts the file. It is the hash of the file without this second line.
const SEAL_START: &str = "{\n  \"blake3\": \"";

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Serialize)]
pub struct RowCounts {
    pub read: u64,
    pub valued: u64,
    pub rejected: u64,
}

words! {
    /// What an input file is to its run.
    Role {
        Book = "book" | "پرتفوی",
        Ledger = "ledger" | "گردش حساب",
        Config = "config" | "تنظیمات",
        BestEstimate = "best_estimate" | "مفروضات بهترین برآورد",
        Accounts = "accounts" | "حساب‌های دوره",
        Salaries = "salaries" | "حقوق",
        Prices = "prices" | "قیمت واحدها",
        Endorsements = "endorsements" | "الحاقیه‌ها",
        Prior = "prior" | "اجرای قبلی",
        Scenarios = "scenarios" | "سناریوها",
        Opinion = "opinion" | "نظر بیم‌سنج",
    }
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Input {
    pub role: Role,
    pub path: String,
    #[serde(flatten)]
    pub digest: Digest,
}

/// Something that was skipped, scaled or joined in an input file.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Note {
    pub file: String,
    pub note: String,
    #[serde(default)]
    pub note_fa: String,
}

words! {
    /// The parts of a book whose reserves are each tested as a whole.
    Business {
        Participating = "participating" | "بیمه‌های مشمول مشارکت",
        TermCover = "term_cover" | "عمر زمانی",
        UnitLinked = "unit_linked" | "عمر متصل به واحدهای صندوق",
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Tested {
    pub liability: Total,
    pub best_estimate: Total,
}

impl Tested {
    /// It is negative if the reserves fall short.
    pub fn margin(self) -> Total {
        self.liability - self.best_estimate
    }
}

/// What is needed, beside its inputs, to read a run's book again and to speak for the run.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct RunOptions {
    /// The config files that were named. Its other inputs of that role are named in these.
    pub config: Vec<PathBuf>,
    pub sheet: Option<String>,
    pub lang: Language,
    pub insurer: Option<String>,
    /// The way from the run's folder to the one that its inputs' paths start from.
    pub base: PathBuf,
}

pub type Adequacy = BTreeMap<Business, Tested>;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Manifest {
    pub format_version: u32,
    pub version: String,
    /// A hash of the program's version, the options, the assumptions and the inputs.
    pub fingerprint: String,
    pub date: Date,
    /// Absent before format 3, whose periods were all twelve months.
    pub opening_date: Option<Date>,
    pub format: Format,
    pub interpolation: Interpolation,
    pub rows: RowCounts,
    /// Whether it was run with `--final`. This and each other key with a default are absent from format 1.
    #[serde(default, rename = "final")]
    pub is_final: bool,
    #[serde(default)]
    pub controls: Vec<Control>,
    /// The sums of the columns of `policies` with these names.
    pub totals: BTreeMap<String, Total>,
    pub profit_sharing: Statement,
    /// Absent before format 3.
    pub technical_reserves: Option<TechnicalReserves>,
    /// These two are absent before format 5. The second has the names and codes that the config gives the journal's accounts.
    pub surplus: Option<Surplus>,
    #[serde(default)]
    pub journal: Chart,
    /// Whether a treaty applied, or the book stated a `ceded_share`.
    #[serde(default)]
    pub reinsured: bool,
    #[serde(default)]
    pub exits: Listed,
    #[serde(default)]
    pub held: Listed,
    #[serde(default)]
    pub opening: OpeningSources,
    #[serde(default)]
    pub defaults: Vec<DefaultUsed>,
    /// These three are absent without a ledger.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ledger_rows_read: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ledger: Option<LedgerUses>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reconciliation: Option<Causes>,
    /// Absent without a best estimate.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub adequacy: Option<Adequacy>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scenarios: Option<ScenarioResults>,
    pub problems: Counts,
    #[serde(default)]
    pub reading: Vec<Note>,
    pub shocks: Vec<Shock>,
    pub assumptions: serde_json::Value,
    /// Absent before format 5.
    pub options: Option<RunOptions>,
    /// Its number, if `close --final` made it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub revision: Option<u32>,
    pub inputs: Vec<Input>,
    pub outputs: Outputs,
}

fn sealed(json: &[u8]) -> Vec<u8> {
    let hash = blake3::hash(json).to_hex();
    [SEAL_START.as_bytes(), hash.as_bytes(), b"\",", &json[1..]].concat()
}

/// Whether a `run.json` matches the hash in it. One of an earlier format has none, and passes.
pub fn is_as_written(json: &[u8], format_version: u32) -> bool {
    match json.splitn(3, |&byte| byte == b'\n').nth(2) {
        Some(rest) if json.starts_with(SEAL_START.as_bytes()) => sealed(&[b"{\n", rest].concat()) == json,
        _ => format_version < FIRST_SEALED_FORMAT,
    }
}

impl Manifest {
    /// The bytes of `run.json`, with their own hash.
    pub fn to_sealed_json(&self) -> serde_json::Result<Vec<u8>> {
        Ok(sealed(&[&serde_json::to_vec_pretty(self)?[..], b"\n"].concat()))
    }

    pub fn dates(&self) -> ValuationDates {
        let stated = self.opening_date.and_then(|opening_date| ValuationDates::between(opening_date, self.date));
        stated.unwrap_or_else(|| ValuationDates::at_close_of(self.date))
    }

    pub fn language(&self) -> Language {
        self.options.as_ref().map(|options| options.lang).unwrap_or_default()
    }

    pub fn insurer(&self) -> Option<&str> {
        self.options.as_ref()?.insurer.as_deref()
    }

    /// Those that applied, in their order.
    pub fn treaties(&self) -> Vec<Treaty> {
        Deserialize::deserialize(&self.assumptions["reinsurance"]).unwrap_or_default()
    }

    /// `None` before format 3.
    pub fn reserve_rules(&self) -> Option<ReserveRules> {
        Deserialize::deserialize(&self.assumptions["rules"]["technical_reserves"]).ok()
    }

    /// Those that its table `movement` has.
    pub fn movement_lines(&self) -> impl Iterator<Item = Line> + Clone + use<> {
        Line::shown(self.ledger.is_some())
    }

    /// Those that are open and not accepted.
    pub fn blocking_controls(&self) -> impl Iterator<Item = &Control> + Clone {
        self.controls.iter().filter(|control| control.blocks())
    }

    /// Whether a control keeps it from being signed or sent.
    pub fn is_draft(&self) -> bool {
        self.blocking_controls().next().is_some()
    }

    /// Accepted or not.
    pub fn open_controls(&self) -> impl Iterator<Item = &Control> + Clone {
        self.controls.iter().filter(|control| control.open)
    }
}
