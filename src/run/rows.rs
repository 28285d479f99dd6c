//! From a batch's rows to policies, and on to priced contracts. Every command that reads a book comes this way.

use std::ops::Range;

use super::job::Job;
use crate::book::compliance;
use crate::book::entry::Entry;
use crate::book::field::Field;
use crate::book::files::BookFile;
use crate::book::findings::{self, Menus};
use crate::book::problem::{Cause, Problem};
use crate::book::resolve::{Outside, Resolver};
use crate::error::Result;
use crate::id::IdHash;
use crate::input::batch::Batch;
use crate::valuation::engine::Engine;
use crate::valuation::policy::Policy;
use crate::valuation::valued::Valued;

/// Rows go through each stage this many at a time: few enough to stay in the processor's cache.
const BLOCK: usize = 64;

/// A row that has been read. Without a policy it is rejected, and its entry says why.
pub struct Admitted<'a> {
    /// Its place in its batch.
    pub row: usize,
    pub entry: &'a Entry<'a>,
    pub id: Option<IdHash>,
    pub policy: Option<&'a Policy>,
}

pub struct Rows<'a> {
    pub job: &'a Job<'a>,
    pub file: BookFile<'a>,
    pub batch: &'a Batch,
    pub range: Range<usize>,
    /// In order.
    pub repeated: &'a [IdHash],
}

impl<'a> Rows<'a> {
    pub fn of(job: &'a Job, file: BookFile<'a>, batch: &'a Batch, repeated: &'a [IdHash]) -> Self {
        Self { job, file, batch, range: 0..batch.len(), repeated }
    }

    /// Reads and resolves the rows, a block at a time.
    pub fn admit(&self, visit: &mut dyn FnMut(&[Admitted]) -> Result<()>) -> Result<()> {
        let Self { job, file, batch, .. } = *self;
        let resolver = Resolver { catalogue: job.catalogue(), schema: &job.schema, date: job.options.valuation.date };
        let (mut entries, mut ids, mut priors, mut policies) =
            (vec![Entry::empty(); BLOCK], Vec::new(), Vec::new(), Vec::new());
        for first in self.range.clone().step_by(BLOCK) {
            let block = first..self.range.end.min(first + BLOCK);
            let entries = &mut entries[..block.len()];
            Entry::read_rows(entries, &job.schema, file, batch, block.clone());
            ids.clear();
            ids.extend(entries.iter().map(|entry| entry.id.as_deref().map(IdHash::of)));
            priors.clear();
            priors.extend(job.prior.iter().flat_map(|prior| ids.iter().map(|id| id.and_then(|id| prior.find(id)))));
            policies.clear();
            policies.extend(entries.iter().zip(&ids).enumerate().map(|(place, (entry, id))| {
                resolver.resolve(
                    entry,
                    Outside { prior: priors.get(place).copied(), salaries: id.map_or(&[], |id| job.salaries.of(id)) },
                )
            }));
            for (((row, entry), id), policy) in block.clone().zip(entries.iter_mut()).zip(&ids).zip(&policies) {
                if let Some(reason) = batch.fault(row) {
                    // Its cells may be under the wrong headers, so only its id is kept: that still can't be used twice.
                    entry.clear_cells();
                    entry.rejections.push(Problem::new(Cause::RaggedRow, None, reason));
                } else if let (Err(problem), true) = (policy, entry.rejections.is_empty()) {
                    entry.rejections.push(problem.clone());
                }
                if id.is_some_and(|id| self.repeated.binary_search(&id).is_ok()) {
                    let reason = "is in the book more than once, so every row with it is rejected; keep one, or give each its own id";
                    entry.rejections.push(Problem::new(Cause::RepeatedId, Field::PolicyId, reason));
                }
            }
            let admitted = block.zip(entries.iter()).zip(&ids).zip(&policies).map(|(((row, entry), &id), policy)| {
                Admitted { row, entry, id, policy: policy.as_ref().ok().filter(|_| entry.rejections.is_empty()) }
            });
            visit(&admitted.collect::<Vec<_>>())?;
        }
        Ok(())
    }

    /// Visits each row, priced or with the reasons why it is rejected. Pricing too can reject a row.
    #[inline(always)]
    pub fn value(
        &self,
        mut visit: impl FnMut(&Admitted, std::result::Result<&Valued, &[Problem]>, &mut Engine) -> Result<()>,
    ) -> Result<()> {
        self.job.with_engine(|engine| {
            self.admit(&mut |block| {
                let mut shapes = engine.known_shapes(block.iter().map(|admitted| admitted.policy));
                for (place, admitted) in block.iter().enumerate() {
                    shapes.get(place + 1).into_iter().flatten().for_each(|next| next.legs.prefetch());
                    let Some(policy) = admitted.policy else {
                        visit(admitted, Err(&admitted.entry.rejections), engine)?;
                        continue;
                    };
                    engine.with_value(policy, shapes[place].take(), |valued, engine| match valued {
                        Ok(valued) => visit(admitted, Ok(valued), engine),
                        Err(refusal) => {
                            visit(admitted, Err(&[Problem::new(Cause::PastLimit, None, refusal.to_string())]), engine)
                        }
                    })?;
                }
                Ok(())
            })
        })
    }
}

impl Admitted<'_> {
    /// The findings that need no valuation.
    pub fn findings<'m>(&self, job: &Job, menus: &'m Menus, problems: &mut Vec<Problem<'m>>) {
        let Some((policy, id)) = self.policy.zip(self.id) else { return };
        menus.check(self.entry, policy, problems);
        findings::of_cells(job.catalogue(), self.entry, policy, job.salaries.of(id), problems);
        compliance::of_basis(job.catalogue(), policy, problems);
    }
}
