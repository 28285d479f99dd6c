//! Folds one batch of a ledger's rows into their accounts' records.
//!
//! Neighbouring rows belong to different accounts, so each would wait for memory twice: for its place in the index, and
//! for its record. Both are asked for ahead, amid the other work. Asked for in a loop of their own, most would be dropped.

use foldhash::HashMap;

use super::audit::{Counter, Stray};
use super::cohort::{Cohort, TabledFlow};
use super::fate::Fate;
use super::index::{Index, Indexed};
use super::record::{EarlierPosting, Posting, Postings, Records};
use crate::calendar::Date;
use crate::id::IdHash;
use crate::kernel::Memo;
use crate::ledger::{Cells, Rows};
use crate::limits;
use crate::message::{Message, say};
use crate::money::ExactSum;
use crate::output::controls::LedgerUse;
use crate::valuation::ledger::Transaction;

/// Few enough rows to stay in the processor's cache, with all that they need.
const BLOCK: usize = 512;
/// A place in the index is asked for this many rows ahead.
const AHEAD: usize = 24;

/// By cohort, date and kind. One day's rows are of few cohorts.
pub type KnownFates = Memo<(u32, Date, Transaction), Fate, 4096>;

/// What some batches add, apart from their postings.
#[derive(Default)]
pub struct Part {
    pub counter: Counter,
    pub unreadable: HashMap<u32, Message>,
    pub traced: Vec<(Date, Transaction, f64)>,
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

pub struct Folder<'a> {
    pub index: &'a Index,
    pub records: &'a Records,
    pub rows: Rows<'a>,
    /// The place of the batch's file.
    pub file: usize,
    /// The valuation date.
    pub date: Date,
    pub is_traced: bool,
    pub known: &'a mut KnownFates,
    pub part: Part,
    pub postings: Postings,
}

impl Folder<'_> {
    pub fn fold(mut self) -> Part {
        let (mut block, count) = ([Cells::default(); BLOCK], self.rows.batch.len());
        self.part.counter.rows_read += count as u64;
        for first in (0..count).step_by(BLOCK) {
            let block = &mut block[..BLOCK.min(count - first)];
            self.rows.read(first..first + block.len(), block);
            self.fold_block(first, block);
            // While another thread posts, this one goes on with its next block.
            self.records.post_unless_busy(&mut self.postings);
        }
        self.records.post(&mut self.postings);
        self.part
    }

    #[inline(never)]
    fn fold_block(&mut self, first: usize, block: &[Cells]) {
        let (index, mut last_date, mut last_day) = (self.index, Date::EARLIEST, Date::EARLIEST.days());
        block.iter().take(AHEAD).filter_map(|cells| cells.id).for_each(|id| index.prefetch(id));
        for (place, cells) in block.iter().enumerate() {
            if let Some(&Cells { id: Some(later), .. }) = block.get(place + AHEAD) {
                index.prefetch(later);
            }
            let (row, policy) = (first + place, cells.id.and_then(|id| index.find(id)));
            let account = policy.and_then(|policy| Some((policy, index.cohort(policy)?)));
            let (
                &Cells { id: Some(id), date: Some(date), kind: Some(kind), amount: Some(amount) },
                Some((policy, cohort)),
            ) = (cells, account)
            else {
                self.set_aside(row, cells, policy);
                continue;
            };
            if date != last_date {
                (last_date, last_day) = (date, date.days());
            }
            let readable = Readable { row, id, policy, date, kind, amount };
            if cohort.tabled_flow(date, last_day, kind).and_then(|flow| self.fold_tabled(readable, flow)).is_none() {
                self.fold_row(readable, cohort);
            }
        }
    }

    /// The short way, for the commonest rows. `None` if this one needs the other after all.
    #[inline(always)]
    fn fold_tabled(&mut self, readable: Readable, flow: TabledFlow) -> Option<()> {
        let Readable { id, policy, date, kind, amount, .. } = readable;
        let (value, is_in_first_year) = (flow.value * amount, flow.is_in_first_year);
        let record = policy.record().filter(|_| value.abs() < limits::FIGURE && !self.is_traced)?;
        self.records.prefetch(record, false);
        self.part.counter.count_used(self.file, id, date, kind, amount.into());
        self.postings.earlier.push(EarlierPosting { record, kind, is_in_first_year, amount, value });
        Some(())
    }

    /// The way that serves any row.
    #[inline(always)]
    fn fold_row(&mut self, readable: Readable, Cohort { keeping, span, .. }: &Cohort) {
        let Readable { row, id, policy, date, kind, amount } = readable;
        // Each kind starts from another slot.
        let slot = policy.cohort as usize + 389 * kind as usize;
        let fate = self.known.get(slot, (policy.cohort, date, kind), || Fate::of(keeping, span, date, kind));
        let &Fate::Used { ref flow, is_in_first_year, bears_listed_charge } = fate else {
            let fate = *fate;
            return self.pass_over(amount, policy, fate);
        };
        let flow = flow.times(amount);
        self.part.counter.count_used(self.file, id, date, kind, amount.into());
        let Some(record) = policy.record() else { return };
        if self.is_traced {
            self.part.traced.push((date, kind, amount));
        }
        if flow.value.abs() + flow.excess.abs() >= limits::FIGURE {
            return self.reject_large(row, policy);
        }
        self.records.prefetch(record, flow.is_in_year);
        self.postings.others.push(Posting { record, is_in_first_year, flow });
        if bears_listed_charge {
            let flow = Fate::listed_charge(keeping, span, date).times(amount);
            self.postings.others.push(Posting { record, is_in_first_year, flow });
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
        self.postings.unused.extend(policy.record().map(|record| (record, unpriced)));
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

    /// The row is not posted, since it could overflow its sums.
    #[cold]
    fn reject_large(&mut self, row: usize, policy: Indexed) {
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
