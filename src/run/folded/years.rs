//! Each account's [`YearSums`], kept exactly while its rows arrive in any order.

use std::num::NonZeroU32;

use crate::kernel::by_id::FourSums;
use crate::kernel::{self, ExactSum, SmallTerm, Whereabouts};
use crate::valuation::ledger::{Flow, Transaction, YearSums};

/// The amounts of the other kinds, which follow the premium among them.
type Others = [ExactSum; Transaction::USED - 1];

/// For the first so many records. An account is known by its record's place.
pub struct Years {
    /// The flows' values, means and excesses, and the premiums' amounts: all that a premium needs.
    usual: FourSums,
    /// For an account with rows of other kinds: the place of their amounts, counted from 1.
    places: Vec<Option<NonZeroU32>>,
    others: Vec<Others>,
}

impl Years {
    pub fn new(accounts: usize) -> Self {
        // Room that is never used costs nothing.
        Self { usual: FourSums::new(accounts), places: vec![None; accounts], others: Vec::with_capacity(accounts) }
    }

    /// Of what every row is added to.
    pub fn whereabouts(&self) -> Whereabouts {
        self.usual.whereabouts()
    }

    /// Starts to fetch an account's [`Self::sums`]. Any place will do.
    #[inline(always)]
    pub fn prefetch(&self, account: u32) {
        self.usual.prefetch(account);
        if let Some(Some(place)) = self.places.get(account as usize) {
            kernel::prefetch_at(&self.others, place.get() as usize - 1);
        }
    }

    #[inline(always)]
    pub fn add_premium(&mut self, account: u32, amount: SmallTerm, [value, mean, excess]: [SmallTerm; 3]) {
        self.usual.add_small(account, [value, mean, excess, amount]);
    }

    #[inline(always)]
    pub fn add(&mut self, account: u32, flow: &Flow) {
        let other_kind = (flow.kind as usize).checked_sub(1);
        let premium = if other_kind.is_none() { flow.amount } else { 0.0 };
        self.usual.add(account, [flow.value, flow.mean, flow.excess, premium]);
        if let Some(other_kind) = other_kind {
            self.others_of(account)[other_kind] += flow.amount;
        }
    }

    fn others_of(&mut self, account: u32) -> &mut Others {
        let place = self.places[account as usize].get_or_insert_with(|| {
            self.others.push(Others::default());
            NonZeroU32::MIN.saturating_add(self.others.len() as u32 - 1)
        });
        &mut self.others[place.get() as usize - 1]
    }

    pub fn sums(&self, account: u32) -> YearSums {
        let [value, mean, excess, premiums] = self.usual.get(account);
        let mut amounts = [0.0; Transaction::USED];
        amounts[Transaction::Premium as usize] = premiums.to_float();
        if let Some(place) = self.places[account as usize] {
            amounts[1..].copy_from_slice(&self.others[place.get() as usize - 1].map(ExactSum::to_float));
        }
        YearSums { value: value.to_float(), mean: mean.to_float(), excess: excess.to_float(), amounts }
    }
}

const _: () = assert!(Transaction::Premium as usize == 0);
