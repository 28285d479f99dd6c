//! A pass over the book ahead of its ledger, for what each row of that will need to know.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;

use super::folded::{Index, Indexed};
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

/// Each with its place among them.
type Keepings = HashMap<Key, (u32, Arc<Keeping>)>;

struct Indexer<'a> {
    job: &'a Job<'a>,
    kept: Kept<'a>,
    period: Period,
    keepings: Mutex<Keepings>,
}

impl Indexer<'_> {
    /// `None` unless the row is an account that can be valued. `known` saves most rows the lock.
    fn account(&self, admitted: &Admitted, known: &mut Keepings) -> Option<Indexed> {
        let (id, policy, catalogue) = (admitted.id?, admitted.policy?, self.job.catalogue());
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
        let (place, keeping) = known.entry(key).or_insert_with_key(|key| {
            let prices = key.fund.as_ref().map(|fund| self.job.funds.prices_of(fund)).unwrap_or_default();
            let mut all = self.keepings.lock().unwrap_or_else(PoisonError::into_inner);
            let next_place = all.len() as u32;
            let new = || (next_place, Arc::new(Keeping::new(catalogue, terms, conventions, prices, self.period)));
            all.entry(key.clone()).or_insert_with(new).clone()
        });
        let brought_forward = policy.account.brought_forward.map(|balance| balance.date);
        Some(Indexed::account(id, *place, keeping.span(policy.issued, policy.exit_date(), brought_forward)))
    }

    /// Each row with an id, and whether its sums are kept.
    fn index_batch(&self, file: BookFile, batch: &Batch) -> Result<Vec<(Indexed, bool)>> {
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
                match self.account(admitted, &mut known) {
                    Some(account) => indexed.push((account, is_kept(admitted))),
                    None => indexed.extend(admitted.id.map(|id| (Indexed::other(id), false))),
                }
            }
            Ok(())
        })?;
        Ok(indexed)
    }
}

/// The whole book's index, and the count of the accounts that are kept.
pub fn index_accounts(job: &Job, kept: Kept) -> Result<(Index, usize)> {
    let period = Period::ending(job.options.valuation.date, job.sharing().map(Sharing::weighing).unwrap_or_default());
    let indexer = Indexer { job, kept, period, keepings: Mutex::default() };
    let (pieces, bar) = (job.listing.pieces(), progress("indexing", None));
    let (mut feed, mut policies, mut records) = (job.listing.feed(&pieces), Vec::new(), 0);
    drop(
        policies.try_reserve_exact(job.listing.files().map(|file| file.table.likely_rows.min(1 << 28) as usize).sum()),
    );
    in_order(
        || feed.next(),
        |(file, chunk)| indexer.index_batch(file, &file.table.decode(chunk)?),
        |part| {
            bar.inc(part.len() as u64);
            for (policy, is_kept) in part {
                policies.push(if is_kept { policy.with_record(records) } else { policy });
                records += u32::from(is_kept);
            }
            Ok(())
        },
    )?;
    let mut keepings: Vec<_> =
        indexer.keepings.into_inner().unwrap_or_else(PoisonError::into_inner).into_values().collect();
    keepings.sort_unstable_by_key(|&(place, _)| place);
    Ok((Index::new(policies, keepings.into_iter().map(|(_, keeping)| keeping).collect()), records as usize))
}
