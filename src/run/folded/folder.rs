//! Folds a ledger's rows into their accounts' records.

use std::ops::Range;
use std::sync::MutexGuard;

use foldhash::HashMap;

use super::audit::{Counter, Stray};
use super::cohort::Cohort;
use super::fate::Fate;
use super::known_fates::KnownFates;
use super::marks;
use super::postings::{Accounts, Desk, Posted, Posting, Postings};
use crate::calendar::Date;
use crate::kernel::ExactSum;
use crate::kernel::by_id::{BLOCK, Block, Record, RowCount, ShortWay};
use crate::ledger::{Rows, Run};
use crate::limits;
use crate::message::{Message, say};
use crate::output::controls::LedgerUse;
use crate::valuation::ledger::{Flow, Transaction};

/// A block, and where its rows are from.
#[derive(Clone, Copy)]
struct Source<'a> {
    block: &'a Block<'a>,
    rows: Rows<'a>,
    /// The place in the batch of its first row.
    first: usize,
}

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
    /// While it has the turn to post.
    turn: Option<MutexGuard<'a, Posted>>,
    postings: Postings,
    /// The rows of a run that the short way has left.
    left: Vec<usize>,
}

impl<'a> Folder<'a> {
    pub fn new(accounts: &'a Accounts, file: usize, date: Date, is_traced: bool, known: &'a mut KnownFates) -> Self {
        let (part, postings, left) = Default::default();
        Self { accounts, file, date, is_traced, known, part, turn: None, postings, left }
    }

    pub fn fold(&mut self, rows: Rows) {
        let (index, count) = (self.accounts.index, rows.batch.len());
        let mut block = Block::new(index.records());
        self.part.counter.rows_read += count as u64;
        for first in (0..count).step_by(BLOCK) {
            let in_block = first..count.min(first + BLOCK);
            rows.read(in_block.clone(), &mut block);
            block.look_up(in_block.len(), &index.places);
            let source = Source { block: &block, rows, first };
            self.turn = self.accounts.turn_if_free();
            rows.for_each_run(in_block, |run| self.fold_run(&source, run));
            // While another thread posts, this one goes on with its next block.
            if let Some(mut posted) = self.turn.take().or_else(|| self.accounts.turn_if_free()) {
                posted.add_all(&mut self.postings, index);
            }
        }
        self.accounts.turn().add_all(&mut self.postings, index);
    }

    pub fn into_part(self) -> Part {
        self.part
    }

    fn fold_run(&mut self, source: &Source, Run { rows, date, kind }: Run) {
        let Some((date, kind)) = date.zip(kind) else { return rows.for_each(|row| self.set_aside(source, row, date)) };
        let mut used = self.take_short_way(source.block, rows, date, kind);
        if !self.left.is_empty() {
            self.fold_left(source, date, kind, &mut used);
        }
        self.part.counter.count_used(self.file, date, kind, used);
    }

    /// It serves most rows from before the period, and most premiums since. The others are left.
    #[inline(always)]
    fn take_short_way(&mut self, block: &Block, rows: Range<usize>, date: Date, kind: Transaction) -> RowCount {
        let Self { accounts, known, turn, postings, left, .. } = self;
        let (index, is_premium) = (accounts.index, kind == Transaction::Premium);
        let desk = Desk { posted: turn.as_deref_mut(), postings };
        let (count, short_way) = (rows.len(), ShortWay { block, rows, left });
        match index.tables.day(date, kind).filter(|_| !self.is_traced) {
            Some(day) if day.is_earlier => {
                if index.tables.are_empty() {
                    desk.fold_earlier(
                        short_way,
                        #[inline(always)]
                        |cohort| known.of(index, cohort, date, kind)?.earlier_factors(),
                    )
                } else if is_premium && let Some(flows) = known.earlier_premiums(index, &day, count) {
                    desk.fold_earlier(
                        short_way,
                        #[inline(always)]
                        move |cohort| *flows.get(cohort)?,
                    )
                } else {
                    desk.fold_earlier(
                        short_way,
                        #[inline(always)]
                        |cohort| day.earlier_flow(cohort),
                    )
                }
            }
            Some(day) if is_premium => match known.premiums_in_year(index, &day, date, count) {
                Some(factors) => desk.fold_premiums(
                    short_way,
                    accounts.years,
                    #[inline(always)]
                    move |cohort| *factors.get(cohort)?,
                ),
                None => desk.fold_premiums(
                    short_way,
                    accounts.years,
                    #[inline(always)]
                    |cohort| known.of(index, cohort, date, kind)?.factors_in_year(),
                ),
            },
            _ => {
                short_way.left.extend(short_way.rows);
                RowCount::default()
            }
        }
    }

    /// The way that serves any rows with this date and kind.
    #[inline(never)]
    fn fold_left(&mut self, source: &Source, date: Date, kind: Transaction, used: &mut RowCount) {
        let (block, index, mut left) = (source.block, self.accounts.index, std::mem::take(&mut self.left));
        for row in left.drain(..) {
            let amount = block.amounts[row];
            if let Some(record) = block.record(row).filter(|_| !amount.is_nan())
                && let Some(&fate) = self.known.of(index, record.group(), date, kind)
            {
                if self.fold_row(source, row, record, fate, date) {
                    used.add(record, amount.into());
                }
            } else {
                self.set_aside(source, row, Some(date));
            }
        }
        self.left = left;
    }

    /// For a row of an account, all of whose cells could be read. Returns whether it has a flow.
    #[inline(always)]
    fn fold_row(&mut self, source: &Source, row: usize, record: &Record, fate: Fate, date: Date) -> bool {
        let (place, amount) = (source.block.place(row), source.block.amounts[row]);
        let Fate::Used { flow, is_in_first_year, bears_listed_charge } = fate else {
            self.pass_over(place, record, amount, fate);
            return false;
        };
        let flow = flow.times(amount);
        if !record.is_kept() {
            return true;
        }
        if self.is_traced {
            self.part.traced.push((date, flow.kind, amount));
        }
        if flow.value.abs() + flow.excess.abs() >= limits::FIGURE {
            self.reject_large(source, row, record);
            return true;
        }
        if flow.is_in_year {
            self.accounts.years.prefetch_to_write(place as usize);
        }
        let posting = |flow: Flow| Posting { place, marks: marks::of(flow.kind, is_in_first_year), flow };
        self.postings.others.push(posting(flow));
        if bears_listed_charge && let Some(Cohort { keeping, span, .. }) = self.accounts.index.cohort(record) {
            self.postings.others.push(posting(Fate::listed_charge(keeping, span, date).times(amount)));
        }
        true
    }

    /// For a readable row of an account that adds no flow to it.
    #[inline(never)]
    fn pass_over(&mut self, place: u32, record: &Record, amount: f64, fate: Fate) {
        let (outcome, unpriced) = match fate {
            Fate::Unused(outcome) => (outcome, None),
            Fate::Unpriced(date) => (LedgerUse::Used, Some(date)),
            Fate::Used { .. } => return,
        };
        self.postings.unused.push(place);
        self.postings.unpriced.extend(unpriced.filter(|_| record.is_kept()).map(|date| (place, date)));
        self.part.counter.count_apart(outcome, amount.into());
    }

    /// For a row that is of no account, or can't be read.
    #[inline(never)]
    fn set_aside(&mut self, source: &Source, row: usize, date: Option<Date>) {
        let amount = source.block.amounts[row];
        let amount = ExactSum::from(if amount.is_nan() { 0.0 } else { amount });
        let outcome = match source.block.record(row) {
            None => self.stray(source, row, date, amount),
            Some(record) if self.accounts.index.cohort(record).is_none() => LedgerUse::NotAnAccount,
            Some(record) => {
                self.reject(source, row, record, || source.rows.fault(source.first + row));
                LedgerUse::Unreadable
            }
        };
        self.part.counter.count_apart(outcome, amount);
    }

    /// The row is not posted, since it could overflow its sums.
    #[cold]
    fn reject_large(&mut self, source: &Source, row: usize, record: &Record) {
        self.reject(source, row, record, || {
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
        Source { block, rows, first }: &Source,
        row: usize,
        date: Option<Date>,
        amount: ExactSum,
    ) -> LedgerUse {
        let stray = Stray { file: self.file, row: rows.batch.number(first + row), rows: 1 };
        if block.ids[row].is_empty() {
            self.part.counter.note_without_id(stray, amount, || rows.fault(first + row));
            LedgerUse::Unreadable
        } else if date > Some(self.date) && rows.batch.fault(first + row).is_none() {
            LedgerUse::Later
        } else {
            self.part.counter.note_unknown(&rows.id(first + row), stray, || rows.may_show_id(first + row));
            LedgerUse::UnknownPolicy
        }
    }

    #[cold]
    fn reject(&mut self, source: &Source, row: usize, record: &Record, fault: impl FnOnce() -> Message) {
        let Rows { table, batch, .. } = source.rows;
        if record.is_kept() {
            let place = source.block.place(row);
            let (file, row) = (&table.name, batch.number(source.first + row));
            let located = |fault: Message| say!("{file}, row {row}, {fault}", "{file}، ردیف {row}، {fault:#}");
            self.part.unreadable.entry(place).or_insert_with(|| located(fault()));
        }
    }
}
