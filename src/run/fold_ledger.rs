//! The one pass over a ledger. Each row is folded into its account's sums as it streams by, and none is kept.

use super::folded::{Folded, Folder, KnownFates, Part, Records};
use super::index_accounts::{Kept, index_accounts};
use super::job::Job;
use super::per_thread::PerThread;
use super::pipeline::in_order;
use crate::error::Result;
use crate::input::batch::Chunk;
use crate::input::report::{self, ALL_ROWS, Table};
use crate::ledger::{Ledger, Rows};
use crate::progress::progress;

/// A Parquet page may hold several chunks' rows, and is unpacked all at once. A thread takes this many chunks at a turn,
/// so that it has work while another unpacks.
const PARQUET_CHUNKS: usize = 8;

/// A ledger's files, one after another.
struct Feed<'a> {
    files: std::iter::Enumerate<std::slice::Iter<'a, &'a Table>>,
    current: Option<(usize, report::Rows<'a>)>,
}

impl Feed<'_> {
    /// Some chunks of one file, with its place.
    fn next(&mut self) -> Result<Option<(usize, Vec<Chunk>)>> {
        let mut chunks = Vec::new();
        loop {
            let Some((file, rows)) = &mut self.current else {
                let Some((file, table)) = self.files.next() else { return Ok(None) };
                self.current = Some((file, table.rows(ALL_ROWS)?));
                continue;
            };
            let (file, chunk) = (*file, rows.next()?);
            let wants_more = matches!(chunk, Some(Chunk::Parquet(_))) && chunks.len() + 1 < PARQUET_CHUNKS;
            match chunk {
                Some(chunk) => chunks.push(chunk),
                None => self.current = None,
            }
            if !wants_more && !chunks.is_empty() {
                return Ok(Some((file, chunks)));
            }
        }
    }
}

fn fold(job: &Job, ledger: &Ledger, kept: Kept) -> Result<Folded> {
    let (index, kept_count) = index_accounts(job, kept)?;
    let (date, is_traced) = (job.options.valuation.date, matches!(kept, Kept::Traced(_)));
    let tables: Vec<&Table> = ledger.documents.tables().collect();
    let bar = progress("ledger", Some(tables.iter().map(|table| table.likely_rows).sum()));
    let (records, mut whole) = (Records::new(kept_count), Part::default());
    let known_fates = PerThread::new(KnownFates::default);
    let mut feed = Feed { files: tables.iter().enumerate(), current: None };
    in_order(
        || feed.next(),
        |(file, chunks)| {
            let (index, records, known) = (&index, &records, &mut *known_fates.own());
            chunks.into_iter().try_fold(Part::default(), |part, chunk| {
                let rows = Rows { ledger, table: tables[file], batch: &tables[file].decode(chunk)? };
                Ok(Folder { index, records, rows, file, date, is_traced, known, part, postings: Default::default() }
                    .fold())
            })
        },
        |part: Part| {
            bar.inc(part.counter.rows_read);
            whole.counter.merge(part.counter);
            for (record, fault) in part.unreadable {
                whole.unreadable.entry(record).or_insert(fault);
            }
            whole.traced.extend(part.traced);
            Ok(())
        },
    )?;
    tracing::info!(rows = whole.counter.rows_read, accounts = kept_count, "read the ledger");
    let audit = whole.counter.finish(ledger, date, &job.catalogue().rules.controls);
    Ok(Folded { index, records: records.into_all(), unreadable: whole.unreadable, audit, traced: whole.traced })
}

/// Does nothing for a job without a ledger.
pub fn read_ledger(job: &mut Job, kept: Kept) -> Result<()> {
    job.folded = job.ledger.as_ref().map(|ledger| fold(job, ledger, kept)).transpose()?;
    Ok(())
}
