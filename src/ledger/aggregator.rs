//! The one path that every row of a ledger takes, and its result.

use foldhash::HashMap;

use super::audit::{Audit, Counter, LedgerUse, Stray};
use super::files::Ledger;
use super::index::{Account, AccountGroup, AccountIndex, Listed};
use super::rows::Rows;
use super::sums::{AccountSums, AllSums, Posting};
use super::treatment::RowTreatment;
use crate::base::calendar::Date;
use crate::base::id::IdHash;
use crate::base::limits;
use crate::base::message::{Message, say};
use crate::book::resolve::{Found, LedgerLookup};
use crate::engine::account::ledger::{Recorded, Transaction, Weights};
use crate::engine::product::rules::Controls;

/// What some batches add, apart from the accounts' sums.
#[derive(Default)]
pub struct Part {
    counter: Counter,
    /// By the index of an account's sums: where its first unreadable row is, and what is wrong with it.
    unreadable: HashMap<u32, Message>,
    traced: Vec<(Date, Transaction, f64)>,
}

impl Part {
    pub fn rows_read(&self) -> u64 {
        self.counter.rows_read
    }

    /// `later` must be of later rows.
    pub fn merge(&mut self, later: Self) {
        self.counter.merge(later.counter);
        for (account, fault) in later.unreadable {
            self.unreadable.entry(account).or_insert(fault);
        }
        self.traced.extend(later.traced);
    }
}

/// A row of an account, all of whose cells could be read.
#[derive(Clone, Copy)]
struct Row {
    id: IdHash,
    account: Account,
    date: Date,
    kind: Transaction,
    amount: f64,
}

/// The weights that each group last had. A ledger is mostly in order of date, and one day's rows are of few groups.
struct KnownWeights(Vec<Option<((u32, Date), Weights)>>);

impl KnownWeights {
    /// Any more groups than this share their slots.
    const SLOTS: usize = 8192;

    fn of(&mut self, row: &Row, group: &AccountGroup) -> Option<&Weights> {
        let (key, slot) = ((row.account.group, row.date), &mut self.0[row.account.group as usize % Self::SLOTS]);
        if slot.as_ref().is_none_or(|(known, _)| *known != key) {
            *slot = group.basis.weights(&group.span, row.date).map(|weights| (key, weights));
        }
        slot.as_ref().map(|(_, weights)| weights)
    }
}

/// Adds up some batches of one file.
pub struct LedgerAggregator<'a> {
    index: &'a AccountIndex,
    sums: &'a AllSums,
    /// The index of the rows' file.
    file: usize,
    valuation_date: Date,
    /// Whether the used rows are kept too, for `explain`.
    is_traced: bool,
    known: KnownWeights,
    postings: Vec<(u32, Posting)>,
    part: Part,
}

impl<'a> LedgerAggregator<'a> {
    pub fn new(index: &'a AccountIndex, sums: &'a AllSums, file: usize, valuation_date: Date, is_traced: bool) -> Self {
        let (known, postings, part) = (KnownWeights(vec![None; KnownWeights::SLOTS]), Vec::new(), Part::default());
        Self { index, sums, file, valuation_date, is_traced, known, postings, part }
    }

    pub fn add(&mut self, rows: Rows) {
        let (ids, dates, kinds, amounts) = (rows.ids(), rows.dates(), rows.kinds(), rows.amounts());
        let policies = self.index.find_each(&ids);
        for index in 0..ids.len() {
            match (ids[index], policies[index], dates[index], kinds[index], amounts[index]) {
                (Some(id), Listed::Account(account), Some(date), Some(kind), Some(amount)) => {
                    self.add_row(&Row { id, account, date, kind, amount }, rows, index);
                }
                (id, policy, date, _, amount) => {
                    let amount = amount.unwrap_or(0.0);
                    let outcome = match policy {
                        Listed::Nothing => self.stray(rows, index, id.is_some(), date, amount),
                        Listed::Other => LedgerUse::NotAnAccount,
                        Listed::Account(account) => {
                            self.reject(account, rows, index, || rows.fault(index));
                            LedgerUse::Unreadable
                        }
                    };
                    self.part.counter.count_apart(outcome, amount);
                }
            }
        }
        self.part.counter.rows_read += ids.len() as u64;
        self.sums.post(&self.postings);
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

    fn add_row(&mut self, row: &Row, rows: Rows, index: usize) {
        let group = self.index.group(row.account);
        match RowTreatment::of(group, row.date, row.kind, || self.known.of(row, group).copied()) {
            RowTreatment::Used(weights) => {
                self.part.counter.count_used(self.file, row.id, row.date, row.kind, row.amount);
                self.add_flows(row, group, &weights, rows, index);
            }
            RowTreatment::Unpriced(date) => {
                self.part.counter.count_apart(LedgerUse::Used, row.amount);
                self.post(row.account, Posting::Unpriced(date));
            }
            RowTreatment::Unused(outcome) => {
                self.part.counter.count_apart(outcome, row.amount);
                self.post(row.account, Posting::Unused);
            }
        }
    }

    /// A used row's own flow, and that of any listed charge on it.
    fn add_flows(&mut self, row: &Row, group: &AccountGroup, weights: &Weights, rows: Rows, index: usize) {
        let Row { account, date, kind, amount, .. } = *row;
        if self.is_traced && account.sums().is_some() {
            self.part.traced.push((date, kind, amount));
        }
        let flow = group.basis.flow(kind, weights).times(amount);
        if flow.value.abs() + flow.excess.abs() >= limits::FIGURE {
            return self.reject(account, rows, index, || {
                say!(
                    "with its interest the amount passes the limit of 10^18 rials; check it",
                    "مبلغ با سود آن از حد 10 به توان 18 ریال می‌گذرد؛ آن را بررسی کنید"
                )
            });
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
    fn stray(&mut self, rows: Rows, index: usize, has_id: bool, date: Option<Date>, amount: f64) -> LedgerUse {
        let stray = Stray { file: self.file, row: rows.batch.number(index), rows: 1 };
        if !has_id {
            self.part.counter.note_without_id(stray, amount, || rows.fault(index));
            LedgerUse::Unreadable
        } else if date > Some(self.valuation_date) && rows.batch.fault(index).is_none() {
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

/// A ledger once it has been read: a few sums for each account, and an audit of its rows.
pub struct AggregatedLedger {
    pub index: AccountIndex,
    sums: Vec<AccountSums>,
    unreadable: HashMap<u32, Message>,
    pub audit: Audit,
    /// The rows that were used for the one account that is traced.
    pub traced: Vec<(Date, Transaction, f64)>,
}

impl AggregatedLedger {
    /// `whole` has all the parts merged into it, for a valuation on `date`.
    pub fn new(
        ledger: &Ledger,
        index: AccountIndex,
        sums: AllSums,
        whole: Part,
        date: Date,
        bounds: &Controls,
    ) -> Self {
        let Part { counter, unreadable, traced } = whole;
        Self { index, sums: sums.into_list(), unreadable, audit: counter.finish(ledger, date, bounds), traced }
    }

    pub fn bytes(&self) -> usize {
        self.index.bytes() + size_of_val(&self.sums[..])
    }
}

impl LedgerLookup for AggregatedLedger {
    fn find(&self, id: IdHash) -> Option<Found<'_>> {
        let Listed::Account(account) = self.index.find(id) else { return None };
        let (group, index) = (self.index.group(account), account.sums()?);
        let own = &self.sums[index as usize];
        Some(Found {
            recorded: Recorded {
                crediting: group.basis.clone(),
                span: group.span,
                sums: own.sums(),
                premium_rows: own.premium_rows,
                has_cover_rows: own.has_cover_rows,
            },
            has_rows: own.has_rows,
            was_funded: own.was_funded,
            unpriced: own.first_unpriced,
            unreadable: self.unreadable.get(&index),
        })
    }
}
