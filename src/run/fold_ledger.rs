//! The one pass over a ledger. Each row is folded into its account's sums as it streams by, and none is kept.

use foldhash::HashMap;

use super::folded::{Cohort, Counter, Folded, Index, Indexed, Posting, Record, Stray};
use super::index_accounts::{Kept, index_accounts};
use super::job::Job;
use super::pipeline::in_order;
use crate::calendar::Date;
use crate::error::Result;
use crate::input::report::{ALL_ROWS, Table};
use crate::kernel::Memo;
use crate::ledger::{Cells, Ledger, Rows};
use crate::limits;
use crate::money::ExactSum;
use crate::output::controls::LedgerUse;
use crate::progress::progress;
use crate::valuation::ledger::{Transaction, Weights};

/// Rows are parsed this many at a time, and what a row needs from memory is asked for so many rows ahead.
const BLOCK: usize = 512;
const AHEAD: usize = 12;

/// By cohort and date: a flow's weights, and whether it is in the first policy year. One day's rows have few cohorts.
type KnownWeights = Memo<(u32, Date), Option<(Weights, bool)>, 4096>;

/// What one batch adds.
#[derive(Default)]
struct Part {
    postings: Vec<Posting>,
    /// The records with a row that is not used, each with its date if that has no price.
    unused: Vec<(u32, Option<Date>)>,
    counter: Counter,
    unreadable: HashMap<u32, String>,
    traced: Vec<(Date, Transaction, f64)>,
}

struct Folder<'a> {
    index: &'a Index,
    rows: Rows<'a>,
    /// The place of the batch's file.
    file: usize,
    date: Date,
    is_traced: bool,
    part: Part,
    known: KnownWeights,
}

impl Folder<'_> {
    fn fold(mut self) -> Part {
        let (mut block, count) = ([Cells::default(); BLOCK], self.rows.batch.len());
        self.part.counter.rows_read = count as u64;
        self.part.postings.reserve_exact(count);
        for first in (0..count).step_by(BLOCK) {
            let block = &mut block[..BLOCK.min(count - first)];
            self.rows.read(first..first + block.len(), block);
            for (place, cells) in block.iter().enumerate() {
                if let Some(later) = block.get(place + AHEAD).and_then(|later| later.id) {
                    self.index.prefetch(later);
                }
                self.fold_row(first + place, cells);
            }
        }
        self.part
    }

    #[inline(always)]
    fn fold_row(&mut self, row: usize, cells: &Cells) {
        let exact = ExactSum::from(cells.amount.unwrap_or(0.0));
        let Some((id, policy)) = cells.id.and_then(|id| Some((id, self.index.find(id)?))) else {
            let outcome = self.stray(row, cells, exact);
            return self.part.counter.count_unused(outcome, exact);
        };
        let Some(cohort @ Cohort { span, .. }) = self.index.cohort(policy) else {
            return self.part.counter.count_unused(LedgerUse::NotAnAccount, exact);
        };
        let (Some(date), Some(kind), Some(amount)) = (cells.date, cells.kind, cells.amount) else {
            let rows = self.rows;
            self.reject(row, policy, || rows.fault(row));
            return self.part.counter.count_unused(LedgerUse::Unreadable, exact);
        };
        let outcome = match () {
            _ if date.max(span.issued) > self.date => LedgerUse::Later,
            _ if kind.is_ignored() => LedgerUse::Ignored,
            _ if date > span.last_day => LedgerUse::AfterExit,
            _ if Some(date) <= span.brought_forward => LedgerUse::BroughtForward,
            _ => {
                self.part.counter.count_used(self.file, id, date, kind, exact);
                return self.add_flow(row, policy, cohort, (date, kind, amount));
            }
        };
        self.part.unused.extend(policy.record().map(|record| (record, None)));
        self.part.counter.count_unused(outcome, exact);
    }

    #[inline(always)]
    fn add_flow(
        &mut self,
        row: usize,
        policy: Indexed,
        cohort: &Cohort,
        (date, kind, amount): (Date, Transaction, f64),
    ) {
        let (Some(record), Cohort { keeping, span }) = (policy.record(), cohort) else { return };
        if self.is_traced {
            self.part.traced.push((date, kind, amount));
        }
        let weigh = || Some((keeping.weights(span, date)?, date < span.issued.add_months(12)));
        let Some((weights, is_in_first_year)) = self.known.get(policy.cohort as usize, (policy.cohort, date), weigh)
        else {
            return self.part.unused.push((record, Some(date.max(span.issued))));
        };
        let flow = keeping.flow(kind, amount, weights);
        if flow.value.abs() + flow.excess.abs() >= limits::FIGURE {
            self.reject(row, policy, || {
                "with its interest the amount passes the limit of 10^18 rials; check it".to_owned()
            });
        }
        self.part.postings.push(Posting { record, is_in_first_year, flow });
    }

    /// A row of no policy in the book. One that is dated after the valuation may be of a policy issued since.
    #[cold]
    fn stray(&mut self, row: usize, cells: &Cells, amount: ExactSum) -> LedgerUse {
        let (rows, stray) = (self.rows, Stray { file: self.file, row: self.rows.batch.number(row), rows: 1 });
        if cells.id.is_none() {
            self.part.counter.note_without_id(stray, amount, || rows.fault(row));
            LedgerUse::Unreadable
        } else if cells.date > Some(self.date) {
            LedgerUse::Later
        } else {
            self.part.counter.note_unknown(&rows.id(row), stray);
            LedgerUse::UnknownPolicy
        }
    }

    #[cold]
    fn reject(&mut self, row: usize, policy: Indexed, fault: impl FnOnce() -> String) {
        let Rows { table, batch, .. } = self.rows;
        if let Some(record) = policy.record() {
            self.part
                .unreadable
                .entry(record)
                .or_insert_with(|| format!("{}, row {}, {}", table.name, batch.number(row), fault()));
        }
    }
}

fn post(records: &mut [Record], part: &Part) {
    for (place, posting) in part.postings.iter().enumerate() {
        if let Some(later) = part.postings.get(place + 2 * AHEAD) {
            records[later.record as usize].prefetch(&later.flow);
        }
        records[posting.record as usize].post(posting);
    }
    part.unused.iter().for_each(|&(record, unpriced)| records[record as usize].note_unused(unpriced));
}

fn fold(job: &Job, ledger: &Ledger, kept: Kept) -> Result<Folded> {
    let (index, kept_count) = index_accounts(job, kept)?;
    let (date, is_traced) = (job.options.valuation.date, matches!(kept, Kept::Traced(_)));
    let tables: Vec<&Table> = ledger.documents.tables().collect();
    let bar = progress("ledger", Some(tables.iter().map(|table| table.likely_rows).sum()));
    let (mut records, mut whole) = (vec![Record::default(); kept_count], Part::default());
    let (mut files, mut current) = (tables.iter().enumerate(), None);
    let next_chunk = || loop {
        if let Some((file, rows)) = &mut current
            && let Some(chunk) = crate::input::report::Rows::next(rows)?
        {
            return Ok(Some((*file, chunk)));
        }
        current = None;
        let Some((file, table)) = files.next() else { return Ok(None) };
        current = Some((file, table.rows(ALL_ROWS)?));
    };
    in_order(
        next_chunk,
        |(file, chunk): (usize, _)| {
            let rows = Rows { ledger, table: tables[file], batch: &tables[file].decode(chunk)? };
            Ok(Folder { index: &index, rows, file, date, is_traced, part: Part::default(), known: Memo::default() }
                .fold())
        },
        |part: Part| {
            bar.inc(part.counter.rows_read);
            post(&mut records, &part);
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
    Ok(Folded { index, records, unreadable: whole.unreadable, audit, traced: whole.traced })
}

/// Does nothing for a job without a ledger.
pub fn read_ledger(job: &mut Job, kept: Kept) -> Result<()> {
    job.folded = job.ledger.as_ref().map(|ledger| fold(job, ledger, kept)).transpose()?;
    Ok(())
}
