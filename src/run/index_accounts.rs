//! A pass over the book ahead of its ledger, for what each row of that will need to know.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;

use super::folded::{Cohort, Index, Indexed};
use super::job::Job;
use super::pipeline::in_order;
use super::repeats::Repeats;
use super::rows::{Admitted, Rows};
use crate::book::files::{BookFile, Piece};
use crate::error::Result;
use crate::id::IdHash;
use crate::input::batch::Batch;
use crate::product::terms::Frequency;
use crate::profit::method::Sharing;
use crate::progress::progress;
use crate::valuation::ledger::{Keeping, Period, Span};

/// The accounts whose sums are kept. The rows of the others are only counted.
#[derive(Clone, Copy)]
pub enum Kept<'a> {
    In(&'a [Piece]),
    /// With its rows too.
    Traced(IdHash),
}

/// All that a [`Keeping`] depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    product: u16,
    basis: u16,
    flat_rate_bits: Option<u64>,
    is_group: bool,
    is_single: bool,
    fund: Option<String>,
}

type Keepings = HashMap<Key, Arc<Keeping>>;

/// A row of the book that has an id.
struct Listed {
    id: IdHash,
    account: Option<(u32, Span)>,
    is_kept: bool,
}

struct Indexer<'a> {
    job: &'a Job<'a>,
    kept: Kept<'a>,
    period: Period,
    keepings: Mutex<Keepings>,
}

impl Indexer<'_> {
    /// The place of its keeping, and its span. `None` unless the row is an account that can be valued.
    ///
    /// `known` saves most rows the lock.
    fn account(&self, admitted: &Admitted, known: &mut Keepings) -> Option<(u32, Span)> {
        let (policy, catalogue) = (admitted.policy?, self.job.catalogue());
        let (terms, product) = (&policy.terms, catalogue.product(policy.terms.product));
        let conventions = product.conventions()?;
        let key = Key {
            product: terms.product,
            basis: terms.basis,
            flat_rate_bits: terms.technical_rate.map(f64::to_bits),
            is_group: terms.group,
            is_single: terms.premiums == Frequency::Single,
            fund: admitted.entry.fund.as_deref().filter(|_| product.is_unit_linked()).map(str::to_owned),
        };
        let keeping = known.entry(key).or_insert_with_key(|key| {
            let prices = key.fund.as_ref().map(|fund| self.job.funds.prices_of(fund)).unwrap_or_default();
            let mut all = self.keepings.lock().unwrap_or_else(PoisonError::into_inner);
            let next_place = all.len() as u32;
            let new = || Arc::new(Keeping::new(next_place, catalogue, terms, conventions, prices, self.period));
            all.entry(key.clone()).or_insert_with(new).clone()
        });
        let brought_forward = policy.account.brought_forward.map(|balance| balance.date);
        Some((keeping.place, keeping.span(policy.issued, policy.exit_date(), brought_forward)))
    }

    fn index_batch(&self, file: BookFile, batch: &Batch) -> Result<Vec<Listed>> {
        let file_place = self.job.listing.files().position(|known| std::ptr::eq(known.table, file.table));
        let is_kept = |admitted: &Admitted| match self.kept {
            Kept::In(pieces) => {
                let after_earlier_files = &pieces[pieces.partition_point(|piece| Some(piece.file) < file_place)..];
                let own = after_earlier_files.first().filter(|piece| Some(piece.file) == file_place);
                own.is_some_and(|piece| piece.rows.contains(&batch.number(admitted.row)))
            }
            Kept::Traced(id) => admitted.id == Some(id),
        };
        let (mut indexed, mut known) = (Vec::with_capacity(batch.len()), Keepings::default());
        Rows::of(self.job, file, batch, &Repeats::default()).admit(&mut |block| {
            for admitted in block {
                let Some(id) = admitted.id else { continue };
                indexed.push(Listed { id, account: self.account(admitted, &mut known), is_kept: is_kept(admitted) });
            }
            Ok(())
        })?;
        Ok(indexed)
    }
}

/// Puts the cohorts in order of issue, so that those with much in common lie together, and gives the policies their new places.
fn oldest_first(found: Vec<(u32, Span)>, keepings: &[Arc<Keeping>], policies: &mut [(IdHash, Indexed)]) -> Vec<Cohort> {
    let vintage_of = |&(_, (keeping, span)): &(usize, (u32, Span))| (span.issued, keeping);
    let mut found = Vec::from_iter(found.into_iter().enumerate());
    found.sort_by_key(vintage_of);
    let (mut cohorts, mut new_places) = (Vec::new(), vec![0; found.len()]);
    for (vintage, alike) in (0..).zip(found.chunk_by(|one, next| vintage_of(one) == vintage_of(next))) {
        for &(old_place, (keeping, span)) in alike {
            new_places[old_place] = cohorts.len() as u32;
            cohorts.push(Cohort { keeping: keepings[keeping as usize].clone(), span, vintage });
        }
    }
    for (_, policy) in policies {
        policy.cohort = new_places.get(policy.cohort as usize).copied().unwrap_or(policy.cohort);
    }
    cohorts
}

/// The whole book's index, and the count of the accounts that are kept.
pub fn index_accounts(job: &Job, kept: Kept) -> Result<(Index, usize)> {
    let period = Period::new(job.dates, job.sharing().map(Sharing::weighing).unwrap_or_default());
    let indexer = Indexer { job, kept, period, keepings: Mutex::default() };
    let (pieces, bar) = (job.listing.pieces(), progress("indexing", None));
    let (mut feed, mut policies, mut records) = (job.listing.feed(&pieces), Vec::new(), 0);
    drop(
        policies.try_reserve_exact(job.listing.files().map(|file| file.table.likely_rows.min(1 << 28) as usize).sum()),
    );
    let (mut cohorts, mut places) = (Vec::new(), HashMap::default());
    in_order(
        || feed.next(),
        |(file, chunk)| indexer.index_batch(file, &file.table.decode(chunk)?),
        |part| {
            bar.inc(part.len() as u64);
            for Listed { id, account, is_kept } in part {
                let indexed = account.map_or(Indexed::OTHER, |(keeping, span)| {
                    let dates = (span.issued, span.brought_forward, span.last_day);
                    let cohort = *places.entry((keeping, dates)).or_insert_with(|| {
                        cohorts.push((keeping, span));
                        cohorts.len() as u32 - 1
                    });
                    records += u32::from(is_kept);
                    Indexed::account(cohort, is_kept.then(|| records - 1))
                });
                policies.push((id, indexed));
            }
            Ok(())
        },
    )?;
    let mut keepings: Vec<_> =
        indexer.keepings.into_inner().unwrap_or_else(PoisonError::into_inner).into_values().collect();
    keepings.sort_unstable_by_key(|keeping| keeping.place);
    let cohorts = oldest_first(cohorts, &keepings, &mut policies);
    Ok((Index::new(&policies, cohorts, keepings), records as usize))
}
