//! Each account's [`YearSums`], kept exactly while its rows arrive in any order.

use std::num::NonZeroU32;
use std::ops::Range;

use rayon::prelude::*;

use crate::kernel::{ExactSum, Whereabouts};
use crate::valuation::ledger::{Flow, Transaction, YearSums};

/// One line of the processor's cache, which is all that a premium needs.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Usual {
    value: ExactSum,
    mean: ExactSum,
    excess: ExactSum,
    premiums: ExactSum,
}

/// The amounts of the other kinds, which follow the premium among them.
type Others = [ExactSum; Transaction::USED - 1];

/// For the records at some range of places.
pub struct Years {
    first: u32,
    usual: Vec<Usual>,
    /// For an account with rows of other kinds: the place of their amounts, counted from 1.
    places: Vec<Option<NonZeroU32>>,
    others: Vec<Others>,
}

impl Years {
    pub fn new(places: Range<u32>) -> Self {
        let (first, accounts) = (places.start, places.len());
        let usual = rayon::iter::repeat_n(Usual::default(), accounts).collect();
        // Room that is never used costs nothing.
        Self { first, usual, places: vec![None; accounts], others: Vec::with_capacity(accounts) }
    }

    /// Of what every row is added to, by its record's place.
    pub fn whereabouts(&self) -> Whereabouts {
        Whereabouts::of(&self.usual).counted_from(self.first as usize)
    }

    /// An account is known by its record's place.
    #[inline(always)]
    pub fn add_premium(&mut self, account: u32, amount: ExactSum, [value, mean, excess]: [ExactSum; 3]) {
        let usual = &mut self.usual[(account - self.first) as usize];
        usual.value += value;
        usual.mean += mean;
        usual.excess += excess;
        usual.premiums += amount;
    }

    #[inline(always)]
    pub fn add(&mut self, account: u32, flow: &Flow) {
        let figures = [flow.value, flow.mean, flow.excess].map(ExactSum::from);
        let Some(other_kind) = (flow.kind as usize).checked_sub(1) else {
            return self.add_premium(account, flow.amount.into(), figures);
        };
        // It adds to the balances as a premium of 0 with these figures would.
        self.add_premium(account, ExactSum::default(), figures);
        self.others_of(account)[other_kind] += flow.amount;
    }

    fn others_of(&mut self, account: u32) -> &mut Others {
        let place = self.places[(account - self.first) as usize].get_or_insert_with(|| {
            self.others.push(Others::default());
            NonZeroU32::MIN.saturating_add(self.others.len() as u32 - 1)
        });
        &mut self.others[place.get() as usize - 1]
    }

    pub fn sums(&self, account: u32) -> YearSums {
        let Usual { value, mean, excess, premiums } = self.usual[(account - self.first) as usize];
        let mut amounts = [0.0; Transaction::USED];
        amounts[Transaction::Premium as usize] = premiums.to_float();
        if let Some(place) = self.places[(account - self.first) as usize] {
            amounts[1..].copy_from_slice(&self.others[place.get() as usize - 1].map(ExactSum::to_float));
        }
        YearSums { value: value.to_float(), mean: mean.to_float(), excess: excess.to_float(), amounts }
    }
}

const _: () = assert!(Transaction::Premium as usize == 0);
