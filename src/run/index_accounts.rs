//! A pass over the book ahead of its ledger, for what each row of that will need to know.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;

use super::folded::{Cohort, Index, Listed, Years};
use super::job::Job;
use super::pipeline::in_order;
use super::repeats::Repeats;
use super::rows::{Admitted, Rows};
use crate::book::files::{BookFile, Piece};
use crate::calendar::Date;
use crate::error::Result;
use crate::id::IdHash;
use crate::input::batch::Batch;
use crate::kernel::by_id::IdKey;
use crate::limits;
use crate::product::terms::Frequency;
use crate::profit::method::Sharing;
use crate::progress::progress;
use crate::valuation::ledger::{Keeping, Period};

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

/// All that a [`Cohort`] depends on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct CohortKey {
    issued: Date,
    keeping: u32,
    /// No later than the day after the valuation.
    exit: Date,
    brought_forward: Option<Date>,
}

/// A row of the book that has an id.
struct Row {
    id: IdKey,
    account: Option<CohortKey>,
    is_kept: bool,
}

struct Indexer<'a> {
    job: &'a Job<'a>,
    kept: Kept<'a>,
    period: Period,
    keepings: Mutex<Keepings>,
}

impl Indexer<'_> {
    /// `None` unless the row is an account that can be valued.
    ///
    /// `known` saves most rows the lock.
    fn account(&self, admitted: &Admitted, known: &mut Keepings) -> Option<CohortKey> {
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
        let exit = policy.exit_date().min(self.job.dates.closing);
        Some(CohortKey { issued: policy.issued, keeping: keeping.place, exit, brought_forward })
    }

    fn index_batch(&self, file: BookFile, batch: &Batch) -> Result<Vec<Row>> {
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
                let id = admitted.entry.id_key();
                if id.is_empty() {
                    continue;
                }
                indexed.push(Row { id, account: self.account(admitted, &mut known), is_kept: is_kept(admitted) });
            }
            Ok(())
        })?;
        Ok(indexed)
    }
}

/// Puts the cohorts in order of issue, so that those with much in common lie together, and gives the accounts their new places.
fn oldest_first(places: HashMap<CohortKey, u32>, keepings: &[Arc<Keeping>], listed: &mut Listed) -> Vec<Cohort> {
    let mut found = Vec::from_iter(places);
    found.sort_unstable();
    let (mut cohorts, mut new_places) = (Vec::new(), vec![0; found.len()]);
    let vintages = found.chunk_by(|(one, _), (next, _)| (one.issued, one.keeping) == (next.issued, next.keeping));
    for (vintage, alike) in (0..).zip(vintages) {
        for &(CohortKey { issued, keeping, exit, brought_forward }, old_place) in alike {
            new_places[old_place as usize] = cohorts.len() as u32;
            let keeping = keepings[keeping as usize].clone();
            cohorts.push(Cohort { span: keeping.span(issued, exit, brought_forward), keeping, vintage });
        }
    }
    listed.cohorts.iter_mut().flatten().for_each(|place| *place = new_places[*place as usize]);
    cohorts
}

/// The whole book's index, and room for the sums of the accounts that are kept.
pub fn index_accounts(job: &Job, kept: Kept) -> Result<(Index, Years)> {
    let period = Period::new(job.dates, job.sharing().map(Sharing::weighing).unwrap_or_default());
    let indexer = Indexer { job, kept, period, keepings: Mutex::default() };
    let (pieces, bar) = (job.listing.pieces(), progress("indexing", None));
    let (mut feed, mut listed) = (job.listing.feed(&pieces), Listed::default());
    // A vector that outgrows its room is copied. Room that is never used costs nothing.
    let likely_rows: usize =
        job.listing.files().map(|file| file.table.likely_rows.min(limits::ROWS_AHEAD) as usize).sum();
    let room = likely_rows + likely_rows / 2;
    drop((listed.ids.try_reserve_exact(room), listed.cohorts.try_reserve_exact(room)));
    let (mut places, mut rows) = (HashMap::default(), 0);
    in_order(
        || feed.next(),
        |(file, chunk)| {
            let batch = file.table.decode(chunk)?;
            Ok((batch.len() as u64, indexer.index_batch(file, &batch)?))
        },
        |(rows_read, part)| {
            bar.inc(rows_read);
            rows += rows_read;
            for Row { id, account, is_kept } in part {
                let next_place = places.len() as u32;
                listed.ids.push(id);
                listed.cohorts.push(account.map(|key| *places.entry(key).or_insert(next_place)));
                listed.are_kept.push(is_kept && account.is_some());
            }
            Ok(())
        },
    )?;
    let mut keepings: Vec<_> =
        indexer.keepings.into_inner().unwrap_or_else(PoisonError::into_inner).into_values().collect();
    keepings.sort_unstable_by_key(|keeping| keeping.place);
    let cohorts = oldest_first(places, &keepings, &mut listed);
    let index = Index::new(listed, rows, cohorts, keepings);
    tracing::info!(rows, "indexed the book");
    Ok(index)
}
