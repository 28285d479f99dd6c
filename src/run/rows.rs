//! From a batch's rows to policies, and on to priced contracts. Every command that reads a book comes this way.

use std::borrow::Cow;
use std::ops::Range;

use crate::base::error::Result;
use crate::base::id::IdHash;
use crate::book::compliance;
use crate::book::entry::{Entry, KnownTexts};
use crate::book::field::Field;
use crate::book::files::BookFile;
use crate::book::findings::{self, Menus};
use crate::book::problem::{Cause, Problem};
use crate::book::repeats::{Link, Repeats};
use crate::book::resolve::{Outside, Resolver};
use crate::engine::policy::Policy;
use crate::engine::priced::PricedPolicy;
use crate::engine::profit::method::Leavers;
use crate::engine::valuation::{Engine, Refusal};
use crate::input::batch::Batch;
use crate::job::Job;
use crate::output::outcome::PolicyFund;

/// Rows go through each stage this many at a time: few enough to stay in the processor's cache.
const BLOCK: usize = 32;

/// A row that has been read. Without a policy it is rejected, and its entry says why.
pub struct Admitted<'a> {
    /// Its index in its batch.
    pub row: usize,
    pub entry: &'a Entry<'a>,
    pub id: Option<IdHash>,
    pub link: Option<Link>,
    pub outside: &'a Outside<'a>,
    pub fund: PolicyFund<'a>,
    pub policy: Option<&'a Policy>,
}

/// A row that has been priced, unless it was rejected.
pub struct PricedRow<'a> {
    pub admitted: &'a Admitted<'a>,
    /// Without a refusal, it was rejected when it was read.
    pub priced: std::result::Result<PricedPolicy<'a>, Option<Refusal>>,
}

impl PricedRow<'_> {
    /// Why it is rejected, if it is.
    pub fn rejections(&self) -> Cow<'_, [Problem<'static>]> {
        match self.priced {
            Err(Some(refusal)) => vec![refusal.into()].into(),
            _ => (&self.admitted.entry.rejections).into(),
        }
    }
}

impl From<Refusal> for Problem<'static> {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Undated => Self::new(Cause::Missing, Field::StatusDate, refusal.reason()),
            Refusal::Unpayable | Refusal::TooLarge => Self::new(Cause::PastLimit, None, refusal.reason()),
        }
    }
}

pub struct Rows<'a> {
    pub job: &'a Job<'a>,
    pub file: BookFile<'a>,
    pub batch: &'a Batch,
    pub range: Range<usize>,
    pub repeats: &'a Repeats,
}

impl<'a> Rows<'a> {
    pub fn of(job: &'a Job, file: BookFile<'a>, batch: &'a Batch, repeats: &'a Repeats) -> Self {
        Self { job, file, batch, range: 0..batch.len(), repeats }
    }

    /// Reads and resolves the rows, a block at a time.
    pub fn admit(&self, visit: &mut dyn FnMut(&[Admitted]) -> Result<()>) -> Result<()> {
        let Self { job, file, batch, .. } = *self;
        let resolver = |fund: &PolicyFund| {
            let sharing = job.pools.get(fund.pools.own).sharing.as_ref();
            let shares_with_leavers = sharing.is_some_and(|sharing| sharing.leavers == Leavers::ProRata);
            Resolver { catalogue: job.catalogue(), schema: &job.schema, dates: job.dates, shares_with_leavers }
        };
        let (mut entries, mut known_texts) = (vec![Entry::empty(); BLOCK], KnownTexts::default());
        let (mut ids, mut outsides, mut policies) = (Vec::new(), Vec::new(), Vec::new());

        for first in self.range.clone().step_by(BLOCK) {
            let block = first..self.range.end.min(first + BLOCK);
            let entries = &mut entries[..block.len()];
            Entry::read_rows(entries, &job.schema, file, batch, block.clone(), &mut known_texts);
            ids.clear();
            ids.extend(entries.iter().map(|entry| {
                let id = entry.id.as_deref().map(IdHash::of);
                (id, Link::new(id, entry.previous_id.as_deref()))
            }));

            outsides.clear();
            outsides.extend(ids.iter().map(|&(id, link)| id.map(|id| job.outside(id, link)).unwrap_or_default()));
            let may_have_faults = batch.may_have_faults(block.clone());
            policies.clear();

            for (((row, entry), &(id, link)), outside) in block.zip(entries.iter_mut()).zip(&ids).zip(&outsides) {
                let fund = job.pools.fund_of(job.catalogue(), entry, outside.last_fund);
                let mut resolved = resolver(&fund).resolve(entry, outside);
                if fund.is_unlisted && resolved.is_ok() {
                    resolved = Err(job.pools.unlisted(&fund));
                }
                if may_have_faults && let Some(reason) = batch.fault(row) {
                    // Its cells may be under the wrong headers, so only its ids are kept: those still can't be used twice.
                    entry.clear_cells();
                    entry.rejections.push(Problem::new(Cause::RaggedRow, None, reason));
                } else if let (Err(problem), true) = (&resolved, entry.rejections.is_empty()) {
                    entry.rejections.push(problem.clone());
                }
                self.repeats.check(id, link, &mut entry.rejections);
                policies.push(resolved);
            }
            let admitted = entries.iter().enumerate().map(|(index, entry)| {
                let (id, link) = ids[index];
                let policy = policies[index].as_ref().ok().filter(|_| entry.rejections.is_empty());
                let fund = job.pools.fund_of(job.catalogue(), entry, outsides[index].last_fund);
                Admitted { row: first + index, entry, id, link, outside: &outsides[index], fund, policy }
            });
            visit(&admitted.collect::<Vec<_>>())?;
        }
        Ok(())
    }

    /// Prices the rows, and visits them a block at a time.
    pub fn price(&self, visit: &mut dyn FnMut(&[PricedRow], &mut Engine) -> Result<()>) -> Result<()> {
        self.job.with_engine(|engine| {
            self.admit(&mut |block| {
                let mut priced_row = Vec::with_capacity(block.len());
                for admitted in block {
                    let priced = admitted.policy.ok_or(None).and_then(|policy| engine.value(policy).map_err(Some));
                    priced_row.push(PricedRow { admitted, priced });
                }
                visit(&priced_row, engine)
            })
        })
    }

    /// The same, a row at a time.
    pub fn price_each(&self, mut visit: impl FnMut(&PricedRow, &mut Engine) -> Result<()>) -> Result<()> {
        self.price(&mut |block, engine| block.iter().try_for_each(|priced_row| visit(priced_row, engine)))
    }
}

impl Admitted<'_> {
    /// The findings that need no valuation.
    pub fn findings<'m>(&self, job: &Job, menus: &'m Menus, problems: &mut Vec<Problem<'m>>) {
        let Some(policy) = self.policy else { return };
        menus.check(self.entry, policy, problems);
        findings::of_cells(job.catalogue(), self.entry, policy, self.outside.salaries, problems);
        compliance::of_basis(job.catalogue(), policy, problems);
    }
}
