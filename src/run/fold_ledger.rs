//! The one pass over a ledger. Each row is folded into its account's sums as it streams by, and none is kept.

use foldhash::HashMap;

use super::folded::{Counter, Effect, Folded, Index, Indexed, Posting, Record, Stray};
use super::index_accounts::{Kept, index_accounts};
use super::job::Job;
use super::pipeline::in_order;
use crate::calendar::Date;
use crate::error::Result;
use crate::input::report::{ALL_ROWS, Table};
use crate::ledger::{Cells, Ledger, Rows};
use crate::money::ExactSum;
use crate::output::controls::LedgerUse;
use crate::progress::progress;
use crate::valuation::ledger::{Keeping, Transaction};
use crate::{kernel, limits};

/// Rows go through each stage this many at a time, so that their waits for memory overlap.
const BLOCK: usize = 128;

/// What one batch adds.
#[derive(Default)]
struct Part {
    postings: Vec<Posting>,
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
}

impl Folder<'_> {
    fn fold(mut self) -> Part {
        let (mut block, count) = ([Cells::default(); BLOCK], self.rows.batch.len());
        self.part.counter.rows_read = count as u64;
        self.part.postings.reserve_exact(count);
        for first in (0..count).step_by(BLOCK) {
            let block = &mut block[..BLOCK.min(count - first)];
            self.rows.read(first..first + block.len(), block);
            block.iter().filter_map(|cells| cells.id).for_each(|id| self.index.prefetch(id));
            for (row, cells) in (first..).zip(block) {
                let amount = ExactSum::from(cells.amount.unwrap_or(0.0));
                let outcome = self.fold_row(row, cells, amount);
                self.part.counter.count(outcome, amount);
            }
        }
        self.part
    }

    #[inline(always)]
    fn fold_row(&mut self, row: usize, cells: &Cells, exact: ExactSum) -> LedgerUse {
        let Some((id, policy)) = cells.id.and_then(|id| Some((id, self.index.find(id)?))) else {
            return self.stray(row, cells, exact);
        };
        let Some(keeping) = self.index.keeping(policy) else { return LedgerUse::NotAnAccount };
        let (Some(date), Some(kind), Some(amount)) = (cells.date, cells.kind, cells.amount) else {
            let rows = self.rows;
            return self.unreadable(row, policy, || rows.fault(row));
        };
        let outcome = match () {
            _ if date.max(policy.span.issued) > self.date => LedgerUse::Later,
            _ if kind.is_ignored() => LedgerUse::Ignored,
            _ if date > policy.span.last_day => LedgerUse::AfterExit,
            _ if Some(date) <= policy.span.brought_forward => LedgerUse::BroughtForward,
            _ => LedgerUse::Used,
        };
        if outcome == LedgerUse::Used {
            self.part.counter.count_flow(self.file, id, date, kind, exact);
        }
        if let Some(record) = policy.record() {
            let effect = if outcome == LedgerUse::Used {
                self.effect(row, policy, keeping, (date, kind, amount))
            } else {
                Effect::None
            };
            self.part.postings.push(Posting { record, effect });
        }
        outcome
    }

    #[inline(always)]
    fn effect(
        &mut self,
        row: usize,
        policy: &Indexed,
        keeping: &Keeping,
        (date, kind, amount): (Date, Transaction, f64),
    ) -> Effect {
        if self.is_traced {
            self.part.traced.push((date, kind, amount));
        }
        let Some(weights) = keeping.weights(&policy.span, date) else {
            return Effect::Unpriced(date.max(policy.span.issued));
        };
        if amount.abs() * (weights.growth + weights.excess.abs()) >= limits::FIGURE {
            self.unreadable(row, policy, || {
                "with its interest the amount passes the limit of 10^18 rials; check it".to_owned()
            });
        }
        let is_in_first_year = date < policy.span.issued.add_months(12);
        Effect::Flow { flow: keeping.flow(kind, amount), weights, is_in_first_year }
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
    fn unreadable(&mut self, row: usize, policy: &Indexed, fault: impl FnOnce() -> String) -> LedgerUse {
        let Rows { table, batch, .. } = self.rows;
        if let Some(record) = policy.record() {
            self.part
                .unreadable
                .entry(record)
                .or_insert_with(|| format!("{}, row {}, {}", table.name, batch.number(row), fault()));
        }
        LedgerUse::Unreadable
    }
}

fn post(records: &mut [Record], postings: &[Posting]) {
    const AHEAD: usize = 16;
    for (place, posting) in postings.iter().enumerate() {
        if let Some(later) = postings.get(place + AHEAD) {
            kernel::prefetch(std::slice::from_ref(&records[later.record as usize]));
        }
        records[posting.record as usize].post(posting.effect);
    }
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
            Ok(Folder { index: &index, rows, file, date, is_traced, part: Part::default() }.fold())
        },
        |part: Part| {
            bar.inc(part.counter.rows_read);
            post(&mut records, &part.postings);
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
