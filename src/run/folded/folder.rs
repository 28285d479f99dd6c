//! Folds a ledger's rows into their accounts' records.

use foldhash::HashMap;

use super::audit::{Counter, Stray, UsedRows};
use super::block::Block;
use super::cohort::Cohort;
use super::fate::Fate;
use super::postings::{Accounts, Posting, Postings};
use super::record::{Indexed, Marks};
use super::short_way::ShortWay;
use super::tabled::BusyDay;
use crate::calendar::Date;
use crate::kernel::Memo;
use crate::ledger::{BLOCK, Rows, Run};
use crate::limits;
use crate::message::{Message, say};
use crate::money::ExactSum;
use crate::output::controls::LedgerUse;
use crate::valuation::ledger::Transaction;

/// By cohort, date and kind. One day's rows are of few cohorts.
pub type KnownFates = Memo<(u32, Date, Transaction), Fate, 4096>;

/// What some batches add, apart from their postings.
#[derive(Default)]
pub struct Part {
    pub counter: Counter,
    pub unreadable: HashMap<u32, Message>,
    pub traced: Vec<(Date, Transaction, f64)>,
}

pub struct Folder<'a> {
    accounts: &'a Accounts<'a>,
    /// The place of the rows' file.
    file: usize,
    /// The valuation date.
    date: Date,
    is_traced: bool,
    known: &'a mut KnownFates,
    part: Part,
    postings: Postings,
    busy_day: BusyDay,
    /// The rows of a run that the short way has left.
    left: Vec<usize>,
}

impl<'a> Folder<'a> {
    pub fn new(accounts: &'a Accounts, file: usize, date: Date, is_traced: bool, known: &'a mut KnownFates) -> Self {
        let (part, postings, busy_day, left) = Default::default();
        Self { accounts, file, date, is_traced, known, part, postings, busy_day, left }
    }

    pub fn fold(&mut self, rows: Rows) {
        let (mut block, count) = (Block::new(rows), rows.batch.len());
        self.part.counter.rows_read += count as u64;
        for first in (0..count).step_by(BLOCK) {
            let in_block = first..count.min(first + BLOCK);
            block.read(in_block.clone(), self.accounts.index);
            rows.for_each_run(in_block, |run| self.fold_run(&block, run));
            // While another thread posts, this one goes on with its next block.
            self.accounts.post_unless_busy(&mut self.postings);
        }
        self.accounts.post(&mut self.postings);
    }

    pub fn into_part(self) -> Part {
        self.part
    }

    fn fold_run(&mut self, block: &Block, Run { rows, date, kind }: Run) {
        let Some((date, kind)) = date.zip(kind) else { return rows.for_each(|row| self.set_aside(block, row, date)) };
        let (mut used, mut left) = (UsedRows::default(), std::mem::take(&mut self.left));
        let records = self.accounts.index.records();
        match self.accounts.index.tables.day(date, kind).filter(|_| !self.is_traced) {
            Some(day) => {
                let short_way =
                    ShortWay { records, block, kind, postings: &mut self.postings.earlier, left: &mut left };
                let all_flows = if kind == Transaction::Premium { self.busy_day.flows(&day, rows.len()) } else { None };
                used = match all_flows {
                    Some(flows) => short_way.fold(rows, |cohort| *flows.get(cohort as usize)?),
                    None => short_way.fold(rows, |cohort| day.flow(cohort)),
                };
                if !left.is_empty() {
                    self.fold_any(block, left.drain(..), date, kind, &mut used);
                }
            }
            None => self.fold_any(block, rows, date, kind, &mut used),
        }
        self.part.counter.count_used(self.file, date, kind, used);
        self.left = left;
    }

    /// The way that serves any rows with this date and kind.
    #[inline(never)]
    fn fold_any(
        &mut self,
        block: &Block,
        rows: impl Iterator<Item = usize>,
        date: Date,
        kind: Transaction,
        used: &mut UsedRows,
    ) {
        let (cells, index) = (&block.cells, self.accounts.index);
        for row in rows {
            let (record, amount) = (block.record(row, index.records()), cells.amounts[row]);
            match cells.ids[row].filter(|&id| record.is_of(id) && !amount.is_nan()).zip(index.cohort(record.policy)) {
                Some((id, cohort)) => {
                    if self.fold_row(block, row, record.policy, cohort, date, kind) {
                        used.add(id, amount.into());
                    }
                }
                None => self.set_aside(block, row, Some(date)),
            }
        }
    }

    /// For a row of an account, all of whose cells could be read. Returns whether it has a flow.
    #[inline(always)]
    fn fold_row(
        &mut self,
        block: &Block,
        row: usize,
        policy: Indexed,
        Cohort { keeping, span, .. }: &Cohort,
        date: Date,
        kind: Transaction,
    ) -> bool {
        let (place, amount) = (block.place(row), block.cells.amounts[row]);
        // Each kind starts from another slot.
        let slot = policy.cohort as usize + 389 * kind as usize;
        let fate = self.known.get(slot, (policy.cohort, date, kind), || Fate::of(keeping, span, date, kind));
        let &Fate::Used { ref flow, is_in_first_year, bears_listed_charge } = fate else {
            let fate = *fate;
            self.pass_over(place, policy, amount, fate);
            return false;
        };
        let flow = flow.times(amount);
        let Some(number) = policy.number() else { return true };
        if self.is_traced {
            self.part.traced.push((date, kind, amount));
        }
        if flow.value.abs() + flow.excess.abs() >= limits::FIGURE {
            self.reject_large(block, row, policy);
            return true;
        }
        if flow.is_in_year {
            self.accounts.prefetch_year(number);
        }
        self.postings.others.push(Posting { place, number, marks: Marks::of(kind, is_in_first_year), flow });
        if bears_listed_charge {
            let flow = Fate::listed_charge(keeping, span, date).times(amount);
            self.postings.others.push(Posting { place, number, marks: Marks::of(flow.kind, is_in_first_year), flow });
        }
        true
    }

    /// For a readable row of an account that adds no flow to it.
    #[inline(never)]
    fn pass_over(&mut self, place: u32, policy: Indexed, amount: f64, fate: Fate) {
        let (outcome, unpriced) = match fate {
            Fate::Unused(outcome) => (outcome, None),
            Fate::Unpriced(date) => (LedgerUse::Used, Some(date)),
            Fate::Used { .. } => return,
        };
        self.postings.unused.push(place);
        self.postings.unpriced.extend(policy.number().zip(unpriced));
        self.part.counter.count_apart(outcome, amount.into());
    }

    /// For a row that is of no account, or can't be read.
    #[inline(never)]
    fn set_aside(&mut self, block: &Block, row: usize, date: Option<Date>) {
        let (index, amount) = (self.accounts.index, block.cells.amounts[row]);
        let amount = ExactSum::from(if amount.is_nan() { 0.0 } else { amount });
        let outcome = match block.cells.ids[row].and_then(|id| index.find(id)) {
            None => self.stray(block, row, date, amount),
            Some(record) if index.cohort(record.policy).is_none() => LedgerUse::NotAnAccount,
            Some(record) => {
                self.reject(block, row, record.policy, || block.rows.fault(block.first + row));
                LedgerUse::Unreadable
            }
        };
        self.part.counter.count_apart(outcome, amount);
    }

    /// The row is not posted, since it could overflow its sums.
    #[cold]
    fn reject_large(&mut self, block: &Block, row: usize, policy: Indexed) {
        self.reject(block, row, policy, || {
            say!(
                "with its interest the amount passes the limit of 10^18 rials; check it",
                "مبلغ با سود آن از حد 10 به توان 18 ریال می‌گذرد؛ آن را بررسی کنید"
            )
        });
    }

    /// A row of no policy in the book. One that is dated after the valuation may be of a policy issued since.
    #[cold]
    fn stray(
        &mut self,
        Block { rows, first, cells, .. }: &Block,
        row: usize,
        date: Option<Date>,
        amount: ExactSum,
    ) -> LedgerUse {
        let stray = Stray { file: self.file, row: rows.batch.number(first + row), rows: 1 };
        if cells.ids[row].is_none() {
            self.part.counter.note_without_id(stray, amount, || rows.fault(first + row));
            LedgerUse::Unreadable
        } else if date > Some(self.date) && rows.batch.fault(first + row).is_none() {
            LedgerUse::Later
        } else {
            self.part.counter.note_unknown(&rows.id(first + row), stray);
            LedgerUse::UnknownPolicy
        }
    }

    #[cold]
    fn reject(&mut self, block: &Block, row: usize, policy: Indexed, fault: impl FnOnce() -> Message) {
        let Rows { table, batch, .. } = block.rows;
        if let Some(number) = policy.number() {
            let (file, row) = (&table.name, batch.number(block.first + row));
            let located = |fault: Message| say!("{file}, row {row}, {fault}", "{file}، ردیف {row}، {fault:#}");
            self.part.unreadable.entry(number).or_insert_with(|| located(fault()));
        }
    }
}
