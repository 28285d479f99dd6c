//! Last year's run: its closing figures and its held bonuses, by policy.

mod compared;
pub mod departures;
pub mod holding;
mod marked;
pub mod migration;
mod packed;
pub mod recorded;
mod records;
mod redefined;
mod registers;
pub mod stored;

use std::path::Path;

use rayon::slice::ParallelSliceMut;

use self::marked::MarkedIds;
use self::records::Records;
pub use self::redefined::Redefined;
pub use self::registers::for_each_held;
use self::stored::StoredRun;
use crate::base::error::{Error, Result};
use crate::base::fund_names::{FundId, FundNames};
use crate::base::id::{IdDirectory, IdHash};
use crate::base::money::grouped;
use crate::book::endorsements::ByPolicy;
use crate::book::files::Listing;
use crate::book::resolve::Outside;
use crate::config::Config;
use crate::engine::policy::dates::ValuationDates;
use crate::engine::policy::held::Held;
use crate::engine::policy::opening::{Past, Stage};

pub struct Prior {
    pub run: StoredRun,
    pub redefined: Redefined,
    /// These two are in order of id.
    pub records: Records,
    pub held: Vec<(IdHash, Held, Option<FundId>)>,
    pub funds: FundNames,
    endorsements: ByPolicy,
    directory: IdDirectory,
    marked: MarkedIds,
}

/// A part-year prior is taken only if `--opening-date` names its date.
fn check_date(run: &StoredRun, dates: ValuationDates) -> Result<()> {
    let (then, date) = (run.manifest.date, dates.date());
    let since_then = ValuationDates::between(then, date);
    if then == dates.opening_date() || (dates.is_whole_year() && since_then.is_some_and(ValuationDates::is_whole_year))
    {
        return Ok(());
    }
    let fault = if dates.is_whole_year() {
        format!("which is not twelve months before {date}; name last year's run")
    } else {
        format!("but the period opens at {}; name the run of that date", dates.opening_date())
    };
    let other_remedy = since_then.map(|_| format!(", or value the time since this one with --opening-date {then}"));
    Err(Error::in_file(&run.folder, format!("this run is dated {then}, {fault}{}", other_remedy.unwrap_or_default())))
}

impl Prior {
    pub fn load(folder: &Path, dates: ValuationDates, book: &Listing, config: &Config) -> Result<Self> {
        let run = StoredRun::open(folder)?;
        check_date(&run, dates)?;
        if run.manifest.rows.rejected > 0 {
            tracing::warn!(
                "the prior run rejected {} row(s); their reserves open at 0 unless the book states them",
                grouped(run.manifest.rows.rejected)
            );
        }
        let (mut marked, mut funds) = (MarkedIds::default(), FundNames::default());
        let mut records = Records::read(&run, &config.catalogue, &mut marked, &mut funds)?;
        let all = &mut records.all;
        all.par_sort_unstable_by_key(|record| record.id);
        if !marked.is_empty() {
            marked.settle(|id| all.binary_search_by_key(&id, |record| record.id).is_ok(), book)?;
            all.iter_mut().for_each(|record| record.id = marked.current(record.id));
            all.par_sort_unstable_by_key(|record| record.id);
        }
        let mut held = Vec::new();
        for_each_held(&run, |id, row, fund| {
            held.push((marked.current(IdHash::of(id)), row, funds.add(fund)));
            Ok(())
        })?;
        held.par_sort_unstable_by_key(|&(id, ..)| id);
        let mut endorsements = Vec::new();
        registers::for_each_endorsement(&run, |id, row| endorsements.push((marked.current(IdHash::of(id)), row)))?;
        let endorsements = ByPolicy::new(endorsements);

        let directory = IdDirectory::new(all.iter().map(|record| record.id), 8);
        Ok(Self {
            redefined: Redefined::since(&run.manifest, config),
            run,
            records,
            held,
            funds,
            endorsements,
            directory,
            marked,
        })
    }

    /// The id by which this year's book knows a stored one.
    pub fn id_of(&self, stored: &str) -> IdHash {
        self.marked.current(IdHash::of(stored))
    }

    pub fn bytes(&self) -> usize {
        self.records.bytes() + size_of_val(&self.held[..])
    }

    /// Its index among the records.
    pub fn index_of(&self, id: IdHash) -> Option<usize> {
        self.directory.candidates(id).find(|&index| self.records.all[index].id == id)
    }

    /// Its index among those held.
    pub fn index_of_held(&self, id: IdHash) -> Option<usize> {
        self.held.binary_search_by_key(&id, |&(id, ..)| id).ok()
    }

    fn stage_of(&self, id: IdHash) -> Option<Stage> {
        Some(self.records.group(&self.records.all[self.index_of(id)?]).booking.stage)
    }

    /// Whether a row's figures are those of its `previous` id. An export may go on giving that in later years.
    pub fn goes_by_previous(&self, id: IdHash, previous: IdHash) -> bool {
        let is_known = |id| self.index_of(id).is_some() || self.index_of_held(id).is_some();
        self.stage_of(previous) == Some(Stage::Running) || (is_known(previous) && !is_known(id))
    }

    /// All that it has for a policy.
    pub fn find(&self, id: IdHash) -> Outside<'_> {
        let record = self.index_of(id).map(|index| &self.records.all[index]);
        let closing = record.map(|record| self.records.closing(record));
        let may_be_held = closing.is_none_or(|closing| closing.booking.stage != Stage::Running);
        let held = may_be_held.then(|| self.index_of_held(id)).flatten().map(|index| self.held[index]);
        let booked_fund = record.and_then(|record| self.records.group(record).fund);
        Outside {
            past: closing.map_or(Past::Absent, Past::Valued),
            held: held.map(|(_, held, _)| held),
            last_fund: held.and_then(|(.., fund)| fund).or(booked_fund),
            last_terms: record.and_then(|record| self.records.terms(record)),
            last_endorsements: self.endorsements.of(id),
            ..Outside::default()
        }
    }
}
