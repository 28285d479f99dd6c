//! The passes that a ledger needs: one over the book, to index its accounts, and one over the ledger itself.

use super::ledger_feed::Feed;
use super::pipeline::in_order;
use super::rows::{Admitted, Rows};
use crate::base::error::Result;
use crate::base::id::IdHash;
use crate::base::limits;
use crate::base::progress::progress;
use crate::book::files::{BookFile, Piece};
use crate::book::repeats::Repeats;
use crate::engine::account::ledger::Period;
use crate::engine::profit::method::Sharing;
use crate::input::batch::Batch;
use crate::input::report::Table;
use crate::job::Job;
use crate::ledger::{
    self, AccountIndex, AggregatedLedger, AllSums, CreditingBases, GroupKey, IndexBuilder, Ledger, LedgerAggregator,
    Part, Reading,
};

/// The accounts whose sums are kept. The rows of the others are only counted.
#[derive(Clone, Copy)]
pub enum Kept<'a> {
    In(&'a [Piece]),
    /// With their rows too.
    Traced(&'a [IdHash]),
}

/// For each row with an id: that id, its group if it is an account, and whether its sums are kept.
fn index_batch(
    job: &Job,
    kept: Kept,
    bases: &CreditingBases,
    file: BookFile,
    batch: &Batch,
) -> Result<Vec<(IdHash, Option<GroupKey>, bool)>> {
    let file_index = job.listing.files().position(|known| std::ptr::eq(known.table, file.table));
    let is_kept = |admitted: &Admitted| match kept {
        Kept::In(pieces) => {
            let after_earlier_files = &pieces[pieces.partition_point(|piece| Some(piece.file) < file_index)..];
            let own = after_earlier_files.first().filter(|piece| Some(piece.file) == file_index);
            own.is_some_and(|piece| piece.rows.contains(&batch.number(admitted.row)))
        }
        Kept::Traced(ids) => admitted.id.is_some_and(|id| ids.contains(&id)),
    };
    let mut indexed = Vec::with_capacity(batch.len());
    Rows::of(job, file, batch, &Repeats::default()).admit(&mut |block| {
        for admitted in block {
            let group = admitted.policy.and_then(|policy| {
                bases.group_of(
                    policy,
                    Some(admitted.fund.name).filter(|name| !name.is_empty()),
                    admitted.fund.pools.own,
                )
            });
            indexed.extend(admitted.id.map(|id| (id, group, is_kept(admitted))));
        }
        Ok(())
    })?;
    Ok(indexed)
}

fn index_accounts(job: &Job, kept: Kept) -> Result<AccountIndex> {
    let _span = tracing::info_span!("index").entered();
    let weighings = job.pools.all.iter().map(|pool| pool.sharing.as_ref().map(Sharing::weighing).unwrap_or_default());
    let periods = weighings.map(|weighing| Period::new(job.dates, weighing)).collect();
    let bases = CreditingBases::new(job.catalogue(), &job.funds, periods);
    let (pieces, bar) = (job.listing.pieces(), progress("indexing", None));
    let (mut feed, mut builder, mut rows) = (job.listing.feed(&pieces), IndexBuilder::default(), 0);
    in_order(
        || feed.next(),
        |(file, chunk)| {
            let batch = file.table.decode(chunk)?;
            Ok((batch.len() as u64, index_batch(job, kept, &bases, file, &batch)?))
        },
        |(rows_read, indexed)| {
            bar.inc(rows_read);
            rows += rows_read;
            indexed.into_iter().for_each(|(id, group, is_kept)| builder.add(id, group, is_kept));
            Ok(())
        },
    )?;
    tracing::info!(rows, "indexed the book");
    Ok(builder.finish(bases, rows))
}

/// Reads every row once. `whole` is empty.
fn read_once(ledger: &Ledger, reading: Reading, mut whole: Part) -> Result<Part> {
    let tables: Vec<&Table> = ledger.documents.tables().collect();
    let bar = progress("ledger", Some(tables.iter().map(|table| table.likely_rows).sum()));
    let mut feed = Feed::new(&tables);
    in_order(
        || feed.next(),
        |(file, turn)| {
            let (table, mut aggregator) = (tables[file], LedgerAggregator::new(reading, file));
            turn.for_each_batch(table, |batch| aggregator.add(ledger::Rows { ledger, table, batch }))?;
            Ok(aggregator.into_part())
        },
        |part: Part| {
            bar.inc(part.rows_read());
            whole.merge(part);
            Ok(())
        },
    )?;
    tracing::info!(rows = whole.rows_read(), "read the ledger");
    Ok(whole)
}

fn aggregate(job: &Job, ledger: &Ledger, index: AccountIndex, is_traced: bool) -> Result<AggregatedLedger> {
    let _span = tracing::info_span!("ledger").entered();
    let read = |repeats: Option<&ledger::Repeats>, whole: Part| {
        let sums = AllSums::new(index.kept);
        let reading = Reading { index: &index, sums: &sums, valuation_date: job.dates.date(), is_traced, repeats };
        read_once(ledger, reading, whole).map(|whole| (sums, whole))
    };
    let mut empty = Part::default();
    // A vector that doubles as it grows would hold each identity twice. Memory that is never used costs nothing.
    drop(
        empty
            .identities
            .try_reserve_exact(ledger.likely_rows_with_ids().saturating_mul(2).min(limits::ROWS_AHEAD) as usize),
    );
    let (mut sums, mut whole) = read(None, empty)?;
    let repeats = ledger::Repeats::among(std::mem::take(&mut whole.identities));
    if !repeats.is_empty() {
        drop((sums, whole));
        (sums, whole) = read(Some(&repeats), Part::default())?;
    }
    AggregatedLedger::new(ledger, index, sums, whole, job.dates, &job.catalogue().rules.controls)
}

/// Does nothing for a job without a ledger.
pub fn read_ledger(job: &mut Job, kept: Kept) -> Result<()> {
    job.aggregated = None;
    let Some(ledger) = &job.ledger else { return Ok(()) };
    let aggregated = aggregate(job, ledger, index_accounts(job, kept)?, matches!(kept, Kept::Traced(_)))?;
    job.set_aggregated(aggregated);
    Ok(())
}
