//! The book's ids, each with what a row of the ledger needs to know of its policy.

use std::num::NonZeroU32;
use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use rayon::slice::ParallelSliceMut;

use super::prices::Funds;
use super::sums::{FETCHED, fetch_together};
use crate::base::calendar::Date;
use crate::base::id::{IdDirectory, IdHash};
use crate::engine::account::ledger::{CreditingBasis, ExitDays, Period, Span};
use crate::engine::policy::Policy;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::product::terms::Frequency;

/// All that a [`CreditingBasis`] depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct BasisKey {
    product: u16,
    basis: u16,
    flat_rate_bits: Option<u64>,
    is_group: bool,
    is_single: bool,
    fund: Option<String>,
    pool: u8,
}

/// The crediting bases of a book, each of which is made when its first account is met.
pub struct CreditingBases<'a> {
    catalogue: &'a Catalogue,
    funds: &'a Funds,
    /// For each pool of profit, since they weigh flows differently.
    periods: Vec<Period>,
    known: Mutex<HashMap<BasisKey, Arc<CreditingBasis>>>,
}

/// All that an [`AccountGroup`] depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GroupKey {
    basis: u32,
    issued: Date,
    exit: ExitDays,
    brought_forward: Option<Date>,
}

impl<'a> CreditingBases<'a> {
    pub fn new(catalogue: &'a Catalogue, funds: &'a Funds, periods: Vec<Period>) -> Self {
        Self { catalogue, funds, periods, known: Mutex::default() }
    }

    /// `None` unless it is an account policy.
    pub fn group_of(&self, policy: &Policy, fund: Option<&str>, pool: u8) -> Option<GroupKey> {
        let (terms, product) = (&policy.terms, self.catalogue.product(policy.terms.product));
        let conventions = product.conventions()?;
        let (fund, period) = (fund.filter(|_| product.is_unit_linked()), self.periods[usize::from(pool)]);
        let key = BasisKey {
            product: terms.product,
            basis: terms.basis,
            flat_rate_bits: terms.technical_rate.map(f64::to_bits),
            is_group: terms.group,
            is_single: terms.premiums == Frequency::Single,
            fund: fund.map(str::to_owned),
            pool,
        };
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let next_number = known.len() as u32;
        let basis = known.entry(key).or_insert_with(|| {
            let prices = fund.map(|fund| self.funds.prices_of(fund)).unwrap_or_default();
            Arc::new(CreditingBasis::new(next_number, self.catalogue, terms, conventions, prices, period))
        });
        Some(GroupKey {
            basis: basis.number,
            issued: policy.issued,
            exit: ExitDays::of(policy, period),
            brought_forward: policy.account.brought_forward.map(|balance| balance.date),
        })
    }

    /// In the order of their numbers.
    fn into_list(self) -> Vec<Arc<CreditingBasis>> {
        let mut bases = Vec::from_iter(self.known.into_inner().unwrap_or_else(PoisonError::into_inner).into_values());
        bases.sort_unstable_by_key(|basis| basis.number);
        bases
    }
}

/// Accounts with the same crediting basis and dates, so that a flow of any date weighs the same in each.
pub struct AccountGroup {
    pub basis: Arc<CreditingBasis>,
    pub span: Span,
    pub first_anniversary: Date,
}

#[derive(Clone, Copy)]
pub struct Account {
    /// The index of its group.
    pub group: u32,
    /// The index of its sums, counted from 1. A shard only counts the rows of another shard's account.
    sums: Option<NonZeroU32>,
}

impl Account {
    pub fn sums(self) -> Option<u32> {
        self.sums.map(|number| number.get() - 1)
    }
}

/// What the book has under an id.
#[derive(Clone, Copy)]
pub enum Listed {
    Nothing,
    /// A policy that is no account, or is rejected.
    Other,
    Account(Account),
}

impl Listed {
    fn among(entries: &[(IdHash, Self)], id: Option<IdHash>) -> Self {
        entries.iter().find(|&&(own, _)| Some(own) == id).map_or(Self::Nothing, |&(_, listed)| listed)
    }
}

pub struct AccountIndex {
    /// In order of id.
    policies: Vec<(IdHash, Listed)>,
    directory: IdDirectory,
    groups: Vec<AccountGroup>,
    /// How many accounts have sums.
    pub kept: usize,
    /// The count of the book's rows, unless some share an id.
    pub rows_without_repeats: Option<u64>,
}

impl AccountIndex {
    pub fn find(&self, id: IdHash) -> Listed {
        Listed::among(&self.policies[self.directory.candidates(id)], Some(id))
    }

    /// The same for many, whose entries are first [fetched together](fetch_together).
    pub fn find_each(&self, ids: &[Option<IdHash>]) -> Vec<Listed> {
        let (mut found, mut candidates) = (Vec::with_capacity(ids.len()), Vec::with_capacity(FETCHED));
        for ids in ids.chunks(FETCHED) {
            candidates.clear();
            candidates
                .extend(ids.iter().map(|id| id.map_or(&[][..], |id| &self.policies[self.directory.candidates(id)])));
            fetch_together(candidates.iter().map(|entries| entries.first().map_or(0, |(id, _)| id.low)));
            found.extend(ids.iter().zip(&candidates).map(|(&id, entries)| Listed::among(entries, id)));
        }
        found
    }

    pub fn group(&self, account: Account) -> &AccountGroup {
        &self.groups[account.group as usize]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.policies[..]) + size_of_val(&self.groups[..])
    }
}

#[derive(Default)]
pub struct IndexBuilder {
    policies: Vec<(IdHash, Listed)>,
    groups: HashMap<GroupKey, u32>,
    kept: u32,
}

impl IndexBuilder {
    /// `group` is `None` unless the row is an account that can be valued.
    pub fn add(&mut self, id: IdHash, group: Option<GroupKey>, keeps_sums: bool) {
        let Some(key) = group else { return self.policies.push((id, Listed::Other)) };
        let next_group = self.groups.len() as u32;
        let group = *self.groups.entry(key).or_insert(next_group);
        self.kept += u32::from(keeps_sums);
        let sums = NonZeroU32::new(self.kept).filter(|_| keeps_sums);
        self.policies.push((id, Listed::Account(Account { group, sums })));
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
        let (mut policies, mut has_repeats) = (self.policies, false);
        let groups: Vec<AccountGroup> = keys.into_iter().map(group).collect();
        policies.par_sort_unstable_by_key(|&(id, _)| id);
        // Every row of the book with a repeated id is rejected.
        for repeated in policies.chunk_by_mut(|(id, _), (next, _)| id == next).filter(|same| same.len() > 1) {
            (repeated[0].1, has_repeats) = (Listed::Other, true);
        }
        AccountIndex {
            directory: IdDirectory::new(policies.iter().map(|&(id, _)| id), 1),
            policies,
            groups,
            kept: self.kept as usize,
            rows_without_repeats: (!has_repeats).then_some(rows),
        }
    }
}
