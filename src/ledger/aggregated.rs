//! What a ledger's rows add up to: in part while it is read, and then as a whole.

use foldhash::HashMap;

use super::audit::{Audit, Counter};
use super::files::Ledger;
use super::index::{AccountIndex, Listed};
use super::sums::{AccountSums, AllSums};
use super::warnings::Signs;
use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::id::IdHash;
use crate::base::message::Message;
use crate::book::resolve::{Found, LedgerLookup};
use crate::engine::account::ledger::{Recorded, Transaction};
use crate::engine::policy::dates::ValuationDates;
use crate::engine::product::rules::Controls;

/// What some batches add, apart from the accounts' sums.
#[derive(Default)]
pub struct Part {
    pub(super) counter: Counter,
    pub(super) signs: Signs,
    /// In the first reading: that of each used row with a transaction id.
    pub identities: Vec<IdHash>,
    /// By the index of an account's sums: where its first unreadable row is, and what is wrong with it.
    pub(super) unreadable: HashMap<u32, Message>,
    pub(super) traced: Vec<(IdHash, (Date, Transaction, f64))>,
}

impl Part {
    pub fn rows_read(&self) -> u64 {
        self.counter.rows_read
    }

    /// `later` must be of later rows.
    pub fn merge(&mut self, later: Self) {
        self.counter.merge(later.counter);
        self.signs.merge(later.signs);
        self.identities.extend(later.identities);
        for (account, fault) in later.unreadable {
            self.unreadable.entry(account).or_insert(fault);
        }
        self.traced.extend(later.traced);
    }
}

/// A ledger once it has been read: a few sums for each account, and an audit of its rows.
pub struct AggregatedLedger {
    pub index: AccountIndex,
    sums: Vec<AccountSums>,
    unreadable: HashMap<u32, Message>,
    pub audit: Audit,
    /// The rows that were used for the accounts that are traced.
    traced: Vec<(IdHash, (Date, Transaction, f64))>,
}

impl AggregatedLedger {
    /// `whole` has all the parts merged into it.
    pub fn new(
        ledger: &Ledger,
        index: AccountIndex,
        sums: AllSums,
        whole: Part,
        dates: ValuationDates,
        bounds: &Controls,
    ) -> Result<Self> {
        let Part { counter, signs, unreadable, traced, .. } = whole;
        let audit = counter.finish(signs.judge(ledger, dates, bounds)?);
        Ok(Self { index, sums: sums.into_list(), unreadable, audit, traced })
    }

    pub fn traced_rows(&self, id: IdHash) -> Vec<(Date, Transaction, f64)> {
        self.traced.iter().filter(|(policy, _)| *policy == id).map(|&(_, row)| row).collect()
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
                side: own.side(),
                premium_rows: own.premium_rows,
                has_cover_rows: own.has_cover_rows,
            },
            has_rows: own.has_rows,
            was_funded: own.was_funded,
            unpriced: own.first_unpriced(),
            unreadable: self.unreadable.get(&index),
        })
    }
}
