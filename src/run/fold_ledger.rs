//! The one pass over a ledger. Each row is folded into its account's sums as it streams by, and none is kept.

use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;

use super::folded::{Cohort, Counter, Fate, Folded, Index, Indexed, Posting, Record, Stray};
use super::index_accounts::{Kept, index_accounts};
use super::job::Job;
use super::per_thread::PerThread;
use super::pipeline::in_order;
use crate::calendar::Date;
use crate::error::Result;
use crate::id::IdHash;
use crate::input::report::{ALL_ROWS, Table};
use crate::kernel::{Memo, Whereabouts};
use crate::ledger::{Cells, Ledger, Rows};
use crate::limits;
use crate::message::{Message, say};
use crate::money::ExactSum;
use crate::output::controls::LedgerUse;
use crate::progress::progress;
use crate::valuation::ledger::Transaction;

/// Rows are read this many at a time: few enough to stay in the processor's cache.
const BLOCK: usize = 512;
/// What a row will need is fetched this many rows ahead, so that the wait for memory overlaps the work.
const AHEAD: usize = 24;

/// By cohort, date and kind. One day's rows are of few cohorts.
type KnownFates = Memo<(u32, Date, Transaction), Fate, 4096>;

/// Their sums are exact, so the threads post to them in any order.
struct Records {
    all: Mutex<Vec<Record>>,
    whereabouts: Whereabouts,
}

impl Records {
    fn new(count: usize) -> Self {
        let all = vec![Record::default(); count];
        Self { whereabouts: Whereabouts::of(&all), all: Mutex::new(all) }
    }

    fn locked(&self) -> MutexGuard<'_, Vec<Record>> {
        self.all.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What one batch adds, apart from its postings.
#[derive(Default)]
struct Part {
    /// The records with a row that is not used, each with its date if that has no price.
    unused: Vec<(u32, Option<Date>)>,
    counter: Counter,
    unreadable: HashMap<u32, Message>,
    traced: Vec<(Date, Transaction, f64)>,
}

/// A row of an account, all of whose cells could be read.
#[derive(Clone, Copy)]
struct Readable {
    /// Its place in its batch.
    row: usize,
    id: IdHash,
    policy: Indexed,
    date: Date,
    kind: Transaction,
    amount: f64,
}

struct Folder<'a> {
    index: &'a Index,
    rows: Rows<'a>,
    /// The place of the batch's file.
    file: usize,
    date: Date,
    is_traced: bool,
    part: Part,
    known: &'a mut KnownFates,
    records: &'a Records,
    /// Those that have yet to reach their records.
    postings: Vec<Posting>,
}

impl Folder<'_> {
    fn fold(mut self) -> Part {
        let (mut block, count) = (vec![Cells::default(); BLOCK], self.rows.batch.len());
        self.part.counter.rows_read = count as u64;
        for first in (0..count).step_by(BLOCK) {
            let block = &mut block[..BLOCK.min(count - first)];
            self.rows.read(first..first + block.len(), block);
            self.fold_block(first, block);
            // While another thread posts, this one goes on with its next block.
            if let Ok(mut records) = self.records.all.try_lock() {
                post(&mut records, &mut self.postings);
            }
        }
        let mut records = self.records.locked();
        post(&mut records, &mut self.postings);
        self.part.unused.drain(..).for_each(|(record, unpriced)| records[record as usize].note_unused(unpriced));
        self.part
    }

    #[inline(never)]
    fn fold_block(&mut self, first: usize, block: &[Cells]) {
        let (index, mut last_day) = (self.index, (Date::EARLIEST, Date::EARLIEST.days()));
        block.iter().take(AHEAD).filter_map(|cells| cells.id).for_each(|id| index.prefetch(id));
        for (place, cells) in block.iter().enumerate() {
            if let Some(&Cells { id: Some(later), .. }) = block.get(place + AHEAD) {
                index.prefetch(later);
            }
            let (row, policy) = (first + place, cells.id.and_then(|id| index.find(id)));
            match (cells, policy) {
                (&Cells { id: Some(id), date: Some(date), kind: Some(kind), amount: Some(amount) }, Some(policy))
                    if let Some(cohort) = index.cohort(policy) =>
                {
                    if last_day.0 != date {
                        last_day = (date, date.days());
                    }
                    let readable = Readable { row, id, policy, date, kind, amount };
                    match cohort.tabled_fate(date, last_day.1, kind) {
                        Some(fate) => self.fold_row(readable, fate),
                        None => self.fold_untabled(readable, cohort),
                    }
                }
                _ => self.set_aside(row, cells, policy),
            }
        }
    }

    #[inline(always)]
    fn fold_untabled(&mut self, readable: Readable, Cohort { keeping, span, .. }: &Cohort) {
        let Readable { policy: Indexed { cohort, .. }, date, kind, .. } = readable;
        // Each kind starts from another slot.
        let slot = cohort as usize + 389 * kind as usize;
        let fate = *self.known.get(slot, (cohort, date, kind), || Fate::of(keeping, span, date, kind));
        self.fold_row(readable, fate);
    }

    #[inline(always)]
    fn fold_row(&mut self, readable: Readable, fate: Fate) {
        let Readable { id, policy, date, kind, amount, .. } = readable;
        let Fate::Used { flow, is_in_first_year, bears_listed_charge } = fate else {
            return self.pass_over(amount, policy, fate);
        };
        let flow = flow.times(amount);
        self.part.counter.count_used(self.file, id, date, kind, amount.into());
        let Some(record) = policy.record() else { return };
        Record::prefetch(self.records.whereabouts, record, &flow);
        self.postings.push(Posting { record, is_in_first_year, flow });
        let is_too_large = flow.value.abs() + flow.excess.abs() >= limits::FIGURE;
        if bears_listed_charge | self.is_traced | is_too_large {
            self.finish_unusual(readable, bears_listed_charge, is_too_large);
        }
    }

    /// For a row that has just been posted.
    #[inline(never)]
    fn finish_unusual(&mut self, readable: Readable, bears_listed_charge: bool, is_too_large: bool) {
        let Readable { row, policy, date, kind, amount, .. } = readable;
        if self.is_traced {
            self.part.traced.push((date, kind, amount));
        }
        if is_too_large {
            self.reject_large(row, policy);
        } else if bears_listed_charge
            && let (Some(&posted), Some(cohort)) = (self.postings.last(), self.index.cohort(policy))
        {
            self.postings.push(Posting {
                flow: Fate::listed_charge(&cohort.keeping, &cohort.span, date).times(amount),
                ..posted
            });
        }
    }

    /// For a readable row of an account that adds no flow to it.
    #[inline(never)]
    fn pass_over(&mut self, amount: f64, policy: Indexed, fate: Fate) {
        let (outcome, unpriced) = match fate {
            Fate::Unused(outcome) => (outcome, None),
            Fate::Unpriced(date) => (LedgerUse::Used, Some(date)),
            Fate::Used { .. } => return,
        };
        self.part.unused.extend(policy.record().map(|record| (record, unpriced)));
        self.part.counter.count_apart(outcome, amount.into());
    }

    /// For a row that is of no account, or can't be read.
    #[inline(never)]
    fn set_aside(&mut self, row: usize, cells: &Cells, policy: Option<Indexed>) {
        let (amount, rows) = (ExactSum::from(cells.amount.unwrap_or(0.0)), self.rows);
        let outcome = match policy {
            None => self.stray(row, cells, amount),
            Some(policy) if self.index.cohort(policy).is_none() => LedgerUse::NotAnAccount,
            Some(policy) => {
                self.reject(row, policy, || rows.fault(row));
                LedgerUse::Unreadable
            }
        };
        self.part.counter.count_apart(outcome, amount);
    }

    /// The row's posting is taken back, since it could overflow its sums.
    #[cold]
    fn reject_large(&mut self, row: usize, policy: Indexed) {
        self.postings.pop();
        self.reject(row, policy, || {
            say!(
                "with its interest the amount passes the limit of 10^18 rials; check it",
                "مبلغ با سود آن از حد 10 به توان 18 ریال می‌گذرد؛ آن را بررسی کنید"
            )
        });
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
    fn reject(&mut self, row: usize, policy: Indexed, fault: impl FnOnce() -> Message) {
        let Rows { table, batch, .. } = self.rows;
        if let Some(record) = policy.record() {
            let (file, row) = (&table.name, batch.number(row));
            let located = |fault: Message| say!("{file}, row {row}, {fault}", "{file}، ردیف {row}، {fault:#}");
            self.part.unreadable.entry(record).or_insert_with(|| located(fault()));
        }
    }
}

#[inline(never)]
fn post(records: &mut [Record], postings: &mut Vec<Posting>) {
    postings.iter().for_each(|posting| records[posting.record as usize].post(posting));
    postings.clear();
}

fn fold(job: &Job, ledger: &Ledger, kept: Kept) -> Result<Folded> {
    let (index, kept_count) = index_accounts(job, kept)?;
    let (date, is_traced) = (job.options.valuation.date, matches!(kept, Kept::Traced(_)));
    let tables: Vec<&Table> = ledger.documents.tables().collect();
    let bar = progress("ledger", Some(tables.iter().map(|table| table.likely_rows).sum()));
    let (records, mut whole) = (Records::new(kept_count), Part::default());
    let known_fates = PerThread::new(KnownFates::default);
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
            let (known, part, postings) = (&mut *known_fates.own(), Part::default(), Vec::new());
            Ok(Folder { index: &index, rows, file, date, is_traced, part, known, records: &records, postings }.fold())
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
    let records = std::mem::take(&mut *records.locked());
    Ok(Folded { index, records, unreadable: whole.unreadable, audit, traced: whole.traced })
}

/// Does nothing for a job without a ledger.
pub fn read_ledger(job: &mut Job, kept: Kept) -> Result<()> {
    job.folded = job.ledger.as_ref().map(|ledger| fold(job, ledger, kept)).transpose()?;
    Ok(())
}
