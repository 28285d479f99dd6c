//! The one path that every row of a ledger takes.

use super::aggregated::Part;
use super::audit::{LedgerUse, Stray};
use super::columns::Status;
use super::entry::Entry;
use super::index::{Account, AccountGroup, AccountIndex, Listed};
use super::repeats::{Occurrence, Repeats};
use super::rows::Rows;
use super::side::Side;
use super::sums::{AllSums, Posting};
use super::treatment::RowTreatment;
use super::warnings::ANY_FILE;
use crate::base::calendar::Date;
use crate::base::id::IdHash;
use crate::base::limits;
use crate::base::message::{Message, say};
use crate::engine::account::ledger::{Transaction, Weights};

/// The weights that each group last had. A ledger is mostly in order of date, and one day's rows are of few groups.
struct KnownWeights(Vec<Option<((u32, Date), Weights)>>);

impl KnownWeights {
    /// Any more groups than this share their slots.
    const SLOTS: usize = 8192;

    fn of(&mut self, row: &Entry, group: &AccountGroup) -> Option<&Weights> {
        let (key, slot) = ((row.account.group, row.date), &mut self.0[row.account.group as usize % Self::SLOTS]);
        if slot.as_ref().is_none_or(|(known, _)| *known != key) {
            *slot = group.basis.weights(&group.span, row.date).map(|weights| (key, weights));
        }
        slot.as_ref().map(|(_, weights)| weights)
    }
}

/// What all the threads share while they read a ledger once.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub index: &'a AccountIndex,
    pub sums: &'a AllSums,
    pub valuation_date: Date,
    /// Whether the used rows are kept too, for `explain`.
    pub is_traced: bool,
    /// Those that an earlier reading found.
    pub repeats: Option<&'a Repeats>,
}

/// Adds up some batches of one file.
pub struct LedgerAggregator<'a> {
    reading: Reading<'a>,
    /// The index of the rows' file.
    file: usize,
    known: KnownWeights,
    postings: Vec<(u32, Posting)>,
    part: Part,
}

/// A row's cells, each of which is `None` if it can't be read.
#[derive(Clone, Copy)]
struct Cells {
    id: Option<IdHash>,
    policy: Listed,
    date: Option<Date>,
    kind: Option<Transaction>,
    amount: Option<f64>,
    status: Option<Status>,
}

impl Cells {
    /// `None` unless it is a posted row that can touch an account.
    fn entry(self) -> Option<Entry> {
        let (Listed::Account(account), Some(Status::Posted)) = (self.policy, self.status) else { return None };
        let kind = self.kind.filter(|&kind| kind != Transaction::Ignore)?;
        Some(Entry { policy: self.id?, account, date: self.date?, kind, amount: self.amount? })
    }
}

fn too_large() -> Message {
    say!(
        "with its interest the amount passes the limit of 10^18 rials; check it",
        "مبلغ با سود آن از حد 10 به توان 18 ریال می‌گذرد؛ آن را بررسی کنید"
    )
}

/// What is kept of a row of the period that is not used: the insurer's own interest, or a payment after a lapse.
fn noted(row: &Entry, AccountGroup { basis, span, .. }: &AccountGroup) -> Option<Side> {
    let is_after_lapse = row.date > span.last_day && span.exit.held_until.is_some_and(|until| row.date < until);
    match row.kind {
        _ if row.date <= basis.period.opening || row.date > basis.period.closing => None,
        Transaction::Interest => Some(Side::Interest(row.amount)),
        Transaction::Premium | Transaction::Deposit if is_after_lapse => Some(Side::PaidAfterLapse),
        _ => None,
    }
}

impl<'a> LedgerAggregator<'a> {
    pub fn new(reading: Reading<'a>, file: usize) -> Self {
        let known = KnownWeights(vec![None; KnownWeights::SLOTS]);
        Self { reading, file, known, postings: Vec::new(), part: Part::default() }
    }

    pub fn add(&mut self, rows: Rows) {
        let (ids, dates, kinds, statuses) = (rows.ids(), rows.dates(), rows.kinds(), rows.statuses());
        let (amounts, transaction_ids) = (rows.amounts(&kinds), rows.transaction_ids());
        let policies = self.reading.index.find_each(&ids);
        let may_be_cut = rows.batch.unfinished_row().filter(|&last| rows.ends_in_amount(last));
        for index in 0..ids.len() {
            let cells = Cells {
                id: ids[index],
                policy: policies[index],
                date: dates[index],
                kind: kinds[index],
                amount: amounts[index],
                status: statuses[index],
            };
            let Some(entry) = cells.entry() else {
                let outcome = self.set_aside(cells, rows, index);
                self.part.counter.count_apart(outcome, cells.amount.unwrap_or(0.0));
                continue;
            };
            if may_be_cut == Some(index) {
                self.part.signs.endings.add_last_line(self.file, rows.batch.number(index), &entry);
            } else {
                self.part.signs.endings.add_whole_line(&entry);
            }
            self.add_entry(&entry, transaction_ids.get(index).copied().flatten(), rows, index);
        }
        self.part.counter.rows_read += ids.len() as u64;
        self.reading.sums.post(&self.postings);
        self.postings.clear();
    }

    pub fn into_part(self) -> Part {
        self.part
    }

    fn post(&mut self, account: Account, posting: Posting) {
        if let Some(sums) = account.sums() {
            self.postings.push((sums, posting));
        }
    }

    /// What becomes of a row that gives no [`Entry`].
    fn set_aside(&mut self, cells: Cells, rows: Rows, index: usize) -> LedgerUse {
        let is_ragged = rows.is_ragged(index);
        if !is_ragged && cells.kind == Some(Transaction::Ignore) {
            return LedgerUse::Ignored;
        }
        if !is_ragged && cells.status.is_some_and(|status| status != Status::Posted) {
            let as_if_posted = Cells { status: Some(Status::Posted), ..cells }.entry();
            as_if_posted
                .filter(|entry| self.would_be_used(entry))
                .inspect(|entry| self.part.signs.reversals.add_void(entry));
            return LedgerUse::Void;
        }
        match cells.policy {
            Listed::Nothing => self.stray(cells, rows, index),
            Listed::Other => LedgerUse::NotAnAccount,
            Listed::Account(account) => {
                self.reject(account, rows, index, || rows.fault(index));
                LedgerUse::Unreadable
            }
        }
    }

    fn would_be_used(&self, entry: &Entry) -> bool {
        let group = self.reading.index.group(entry.account);
        !matches!(RowTreatment::of(group, entry.date, entry.kind, || None), RowTreatment::Unused(_))
    }

    fn add_entry(&mut self, entry: &Entry, transaction_id: Option<IdHash>, rows: Rows, index: usize) {
        let group = self.reading.index.group(entry.account);
        match RowTreatment::of(group, entry.date, entry.kind, || self.known.of(entry, group).copied()) {
            RowTreatment::Used(weights) if self.count_used(entry, group, transaction_id) => {
                self.add_flows(entry, group, &weights, rows, index)
            }
            RowTreatment::Beside(side) if self.count_used(entry, group, transaction_id) => {
                self.add_beside(entry.account, side.times(entry.amount), rows, index)
            }
            RowTreatment::Used(_) | RowTreatment::Beside(_) => {}
            RowTreatment::Unpriced(date) => {
                self.part.signs.add_used(self.file, entry, group);
                self.post(entry.account, Posting::Unpriced(date));
            }
            RowTreatment::Unused(outcome) => {
                if outcome == LedgerUse::AfterExit {
                    self.part.signs.odd_rows.add_after_exit(entry, group);
                }
                self.part.counter.count_apart(outcome, entry.amount);
                self.post(entry.account, noted(entry, group).map_or(Posting::Unused, Posting::Beside));
            }
        }
    }

    /// Returns whether the row counts. One that repeats another does not.
    fn count_used(&mut self, entry: &Entry, group: &AccountGroup, transaction_id: Option<IdHash>) -> bool {
        let file = match transaction_id.map_or(Occurrence::Only, |id| self.meet(entry.identity(id))) {
            Occurrence::Only => self.file,
            Occurrence::Counted => ANY_FILE,
            Occurrence::Repeated => {
                self.part.counter.count_apart(LedgerUse::Repeated, entry.amount);
                self.part.signs.odd_rows.repeated.add(entry);
                return false;
            }
        };
        self.part.signs.add_used(file, entry, group);
        if self.reading.is_traced && entry.account.sums().is_some() {
            self.part.traced.push((entry.policy, (entry.date, entry.kind, entry.amount)));
        }
        true
    }

    fn add_beside(&mut self, account: Account, side: Side, rows: Rows, index: usize) {
        if side.size() < limits::FIGURE {
            self.post(account, Posting::Beside(side));
        } else {
            self.reject(account, rows, index, too_large);
        }
    }

    fn meet(&mut self, identity: IdHash) -> Occurrence {
        match self.reading.repeats {
            Some(repeats) => repeats.meet(identity),
            None => {
                self.part.identities.push(identity);
                Occurrence::Only
            }
        }
    }

    /// A used row's own flow, and that of any listed charge on it.
    fn add_flows(&mut self, row: &Entry, group: &AccountGroup, weights: &Weights, rows: Rows, index: usize) {
        let Entry { account, date, kind, amount, .. } = *row;
        let flow = group.basis.flow(kind, weights).times(amount);
        if flow.value.abs() + flow.earning.size() >= limits::FIGURE {
            return self.reject(account, rows, index, too_large);
        }
        let is_in_first_year = date < group.first_anniversary;
        self.post(account, Posting::Flow { flow, is_in_first_year });
        let listed_share = group.basis.listed_charge_on(kind, &group.span, date);
        if listed_share != 0.0 {
            let flow = group.basis.flow(Transaction::Charge, weights).times(listed_share).times(amount);
            self.post(account, Posting::Flow { flow, is_in_first_year });
        }
    }

    /// A row of no policy in the book. One that is dated after the valuation may be of a policy issued since.
    fn stray(&mut self, cells: Cells, rows: Rows, index: usize) -> LedgerUse {
        let stray = Stray { file: self.file, row: rows.batch.number(index), rows: 1, is_ragged: rows.is_ragged(index) };
        if cells.id.is_none() || stray.is_ragged {
            self.part.counter.note_without_id(stray, cells.amount.unwrap_or(0.0), || rows.fault(index));
            LedgerUse::Unreadable
        } else if cells.date > Some(self.reading.valuation_date) {
            LedgerUse::Later
        } else {
            self.part.counter.note_unknown(&rows.id(index), stray, || rows.may_show_id(index));
            LedgerUse::UnknownPolicy
        }
    }

    /// Notes a row for which its account is rejected.
    fn reject(&mut self, account: Account, rows: Rows, index: usize, fault: impl FnOnce() -> Message) {
        let Some(sums) = account.sums() else { return };
        let (file, row) = (&rows.table.name, rows.batch.number(index));
        let located = |fault: Message| say!("{file}, row {row}, {fault}", "{file}، ردیف {row}، {fault:#}");
        self.part.unreadable.entry(sums).or_insert_with(|| located(fault()));
    }
}
