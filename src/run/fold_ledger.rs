//! The one pass over a ledger. Each row is folded into its account's sums as it streams by, and none is kept.

use super::folded::{Accounts, Folded, Folder, KnownFates, Part};
use super::index_accounts::{Kept, index_accounts};
use super::job::Job;
use super::ledger_feed::Feed;
use super::per_thread::PerThread;
use super::pipeline::in_order;
use crate::error::Result;
use crate::input::report::Table;
use crate::ledger::{Ledger, Rows};
use crate::progress::progress;

fn fold(job: &Job, ledger: &Ledger, kept: Kept) -> Result<Folded> {
    let (index, years) = index_accounts(job, kept)?;
    let (date, is_traced) = (job.options.valuation.date, matches!(kept, Kept::Traced(_)));
    let tables: Vec<&Table> = ledger.documents.tables().collect();
    let bar = progress("ledger", Some(tables.iter().map(|table| table.likely_rows).sum()));
    let (accounts, mut whole) = (Accounts::new(&index, years), Part::default());
    let known_fates = PerThread::new(KnownFates::default);
    let mut feed = Feed::new(&tables);
    in_order(
        || feed.next(),
        |(file, turn)| {
            let (table, known) = (tables[file], &mut *known_fates.own());
            let mut folder = Folder::new(&accounts, file, date, is_traced, known);
            turn.for_each_batch(table, |batch| folder.fold(Rows { ledger, table, batch }))?;
            Ok(folder.into_part())
        },
        |part: Part| {
            bar.inc(part.counter.rows_read);
            whole.counter.merge(part.counter);
            for (account, fault) in part.unreadable {
                whole.unreadable.entry(account).or_insert(fault);
            }
            whole.traced.extend(part.traced);
            Ok(())
        },
    )?;
    tracing::info!(rows = whole.counter.rows_read, "read the ledger");
    let audit = whole.counter.finish(ledger, date, &job.catalogue().rules.controls);
    Ok(Folded { posted: accounts.into_posted(), index, unreadable: whole.unreadable, audit, traced: whole.traced })
}

/// Does nothing for a job without a ledger.
pub fn read_ledger(job: &mut Job, kept: Kept) -> Result<()> {
    job.folded = job.ledger.as_ref().map(|ledger| fold(job, ledger, kept)).transpose()?;
    Ok(())
}
