//! A project's periods, where their runs are kept, and which run each opens from.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::base::calendar::Date;
use crate::base::error::{Result, fail};
use crate::job::options::Options;
use crate::output::manifest::{self, REVISION_FILE, REVISION_RUN};
use crate::render::letters;

/// The values of each key, as the flags of `value` and `declare` take them.
pub type Keys = BTreeMap<String, Vec<String>>;

pub struct Period {
    pub name: String,
    /// As the project file gives them, without the prior run of an earlier period.
    pub options: Options,
    pub letters: letters::Options,
    pub keys: Keys,
}

/// In order of date.
pub struct Periods(pub Vec<Period>);

/// The run of an earlier period that one opens from.
pub struct Opening<'a> {
    pub period: &'a Period,
    /// `None` for its draft.
    pub revision: Option<u32>,
}

impl Opening<'_> {
    pub fn folder(&self) -> PathBuf {
        self.revision.map_or(self.period.draft(), |number| self.period.run_of(number))
    }
}

impl Period {
    pub fn date(&self) -> Date {
        self.options.valuation.date
    }

    /// Paths are written with `/`, so that a run records the same ones on every system.
    pub fn folder(&self) -> PathBuf {
        format!("runs/{}", self.name).into()
    }

    pub fn draft(&self) -> PathBuf {
        format!("runs/{}/draft", self.name).into()
    }

    pub fn revision(&self, number: u32) -> PathBuf {
        format!("runs/{}/{number}", self.name).into()
    }

    pub fn run_of(&self, number: u32) -> PathBuf {
        format!("runs/{}/{number}/{REVISION_RUN}", self.name).into()
    }

    pub fn has_draft(&self) -> bool {
        self.draft().join(manifest::FILE_NAME).exists()
    }

    /// Their numbers, in order. A numbered folder that has lost its record still counts, so that it can't be passed over.
    pub fn revisions(&self) -> Vec<u32> {
        let entries = std::fs::read_dir(self.folder()).into_iter().flatten().flatten();
        let mut numbers = Vec::from_iter(entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()));
        let has_run = |number: u32| self.run_of(number).exists() || self.revision(number).join(REVISION_FILE).exists();
        numbers.retain(|&number| has_run(number));
        numbers.sort_unstable();
        numbers
    }

    pub fn latest_revision(&self) -> Option<u32> {
        self.revisions().pop()
    }
}

impl Periods {
    /// The period of the last fiscal year end before this one.
    pub fn year_before(&self, period: &Period) -> Option<&Period> {
        self.0.iter().rfind(|earlier| earlier.date() < period.date() && earlier.date().is_year_end())
    }

    /// `None` for the first period. A final run opens only from a revision.
    pub fn opening(&self, period: &Period, is_final: bool) -> Result<Option<Opening<'_>>> {
        let Some(earlier) = self.year_before(period) else { return Ok(None) };
        let (name, before) = (&period.name, &earlier.name);
        match earlier.latest_revision() {
            None if is_final => {
                fail!(
                    "a final run of {name} opens from a revision of {before}, which has none; run `zakhireh close {before} --final` first"
                )
            }
            None if !earlier.has_draft() => {
                fail!("{name} opens from {before}, which has no run; run `zakhireh close {before}` first")
            }
            revision => Ok(Some(Opening { period: earlier, revision })),
        }
    }
}

impl Period {
    /// Those of `value`. A part of a year opens at the last year end.
    pub fn options_from(&self, opening: Option<&Opening>) -> Options {
        let mut options = self.options.clone();
        let valuation = &mut options.valuation;
        valuation.prior = opening.map(Opening::folder).or(valuation.prior.take());
        let last_year_end = valuation.date.add_months(-12).year_end();
        valuation.opening_date = valuation.opening_date.or((!valuation.date.is_year_end()).then_some(last_year_end));
        options
    }
}
