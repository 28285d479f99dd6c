//! The book's ids, each with what a row of the ledger needs to know of its policy.

use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;

use super::prices::Funds;
use crate::calendar::Date;
use crate::id::IdHash;
use crate::product::catalogue::Catalogue;
use crate::product::terms::Frequency;
use crate::valuation::ledger::{Keeping, Period, Span};
use crate::valuation::policy::Policy;

/// All that a [`Keeping`] depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct BasisKey {
    product: u16,
    basis: u16,
    flat_rate_bits: Option<u64>,
    is_group: bool,
    is_single: bool,
    fund: Option<String>,
}

/// The crediting bases of a book, each of which is made when its first account is met.
pub struct CreditingBases<'a> {
    catalogue: &'a Catalogue,
    funds: &'a Funds,
    period: Period,
    known: Mutex<HashMap<BasisKey, Arc<Keeping>>>,
}

/// All that an [`AccountGroup`] depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GroupKey {
    basis: u32,
    issued: Date,
    /// No later than the day after the valuation.
    exit: Date,
    brought_forward: Option<Date>,
}

impl<'a> CreditingBases<'a> {
    pub fn new(catalogue: &'a Catalogue, funds: &'a Funds, period: Period) -> Self {
        Self { catalogue, funds, period, known: Mutex::default() }
    }

    /// `None` unless it is an account policy.
    pub fn group_of(&self, policy: &Policy, fund: Option<&str>) -> Option<GroupKey> {
        let (terms, product) = (&policy.terms, self.catalogue.product(policy.terms.product));
        let conventions = product.conventions()?;
        let fund = fund.filter(|_| product.is_unit_linked());
        let key = BasisKey {
            product: terms.product,
            basis: terms.basis,
            flat_rate_bits: terms.technical_rate.map(f64::to_bits),
            is_group: terms.group,
            is_single: terms.premiums == Frequency::Single,
            fund: fund.map(str::to_owned),
        };
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let next_number = known.len() as u32;
        let basis = known.entry(key).or_insert_with(|| {
            let prices = fund.map(|fund| self.funds.prices_of(fund)).unwrap_or_default();
            Arc::new(Keeping::new(next_number, self.catalogue, terms, conventions, prices, self.period))
        });
        Some(GroupKey {
            basis: basis.number,
            issued: policy.issued,
            exit: policy.exit_date().min(self.period.closing.next_day()),
            brought_forward: policy.account.brought_forward.map(|balance| balance.date),
        })
    }

    /// In the order of their numbers.
    fn into_list(self) -> Vec<Arc<Keeping>> {
        let mut bases = Vec::from_iter(self.known.into_inner().unwrap_or_else(PoisonError::into_inner).into_values());
        bases.sort_unstable_by_key(|basis| basis.number);
        bases
    }
}

/// Accounts with the same crediting basis and dates, so that a flow of any date weighs the same in each.
pub struct AccountGroup {
    pub basis: Arc<Keeping>,
    pub span: Span,
    pub first_anniversary: Date,
}

#[derive(Clone, Copy)]
pub struct Account {
    /// The index of its group.
    pub group: u32,
    /// The index of its sums. A shard only counts the rows of another shard's account.
    pub sums: Option<u32>,
}

pub struct AccountIndex {
    /// `None` for a policy that is no account, or is rejected.
    policies: HashMap<IdHash, Option<Account>>,
    groups: Vec<AccountGroup>,
    /// How many accounts have sums.
    pub kept: usize,
    /// The count of the book's rows, unless some share an id.
    pub rows_without_repeats: Option<u64>,
}

impl AccountIndex {
    /// `None` if the book has no such policy, and `Some(None)` if it is no account.
    pub fn find(&self, id: IdHash) -> Option<Option<Account>> {
        self.policies.get(&id).copied()
    }

    pub fn group(&self, account: Account) -> &AccountGroup {
        &self.groups[account.group as usize]
    }

    pub fn bytes(&self) -> usize {
        self.policies.capacity() * size_of::<(IdHash, Option<Account>)>() + size_of_val(&self.groups[..])
    }
}

#[derive(Default)]
pub struct IndexBuilder {
    policies: HashMap<IdHash, Option<Account>>,
    groups: HashMap<GroupKey, u32>,
    kept: u32,
    has_repeats: bool,
}

impl IndexBuilder {
    /// `group` is `None` unless the row is an account that can be valued.
    pub fn add(&mut self, id: IdHash, group: Option<GroupKey>, keeps_sums: bool) {
        let next_group = self.groups.len() as u32;
        let account = group.map(|key| Account {
            group: *self.groups.entry(key).or_insert(next_group),
            sums: keeps_sums.then_some(self.kept),
        });
        self.kept += u32::from(account.is_some() && keeps_sums);
        match self.policies.entry(id) {
            Entry::Vacant(new) => drop(new.insert(account)),
            // Every row of the book with a repeated id is rejected.
            Entry::Occupied(mut repeated) => (*repeated.get_mut(), self.has_repeats) = (None, true),
        }
    }

    /// For a book of so many `rows`.
    pub fn finish(self, bases: CreditingBases, rows: u64) -> AccountIndex {
        let (bases, mut keys) = (bases.into_list(), Vec::from_iter(self.groups));
        keys.sort_unstable_by_key(|&(_, index)| index);
        let group = |(key, _): (GroupKey, u32)| {
            let basis = bases[key.basis as usize].clone();
            let span = basis.span(key.issued, key.exit, key.brought_forward);
            AccountGroup { basis, span, first_anniversary: key.issued.add_months(12) }
        };
        AccountIndex {
            policies: self.policies,
            groups: keys.into_iter().map(group).collect(),
            kept: self.kept as usize,
            rows_without_repeats: (!self.has_repeats).then_some(rows),
        }
    }
}
