//! What a table of the run folder must say about itself. The tables are in [`super::tables`].

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::columns::{Column, Heading};
use super::frame::Frame;
use super::outcome::{Departures, Outcome, Scope};
use crate::error::Result;
use crate::kernel;
use crate::money::{Rials, Total};
use crate::statutory::TechnicalReserves;

pub struct Table {
    /// Its file's name, without the ending.
    pub name: &'static str,
    pub is_wanted: fn(&Scope) -> bool,
    pub headings: fn(&Scope) -> Vec<Heading>,
    pub contents: Contents,
}

/// Each `start` is called once for each batch of policies, on the thread that works on it.
pub enum Contents {
    /// Rows for each policy, in the book's order.
    Listing { start: fn(&Scope) -> Box<dyn Listing> },
    /// Rows that the run adds itself.
    Register,
    /// Sums over the book. The first `keys` columns name a group, and `finish` gives each group its row.
    ///
    /// Without a `start`, the run adds them up itself.
    Totals { keys: usize, start: Option<StartTotals>, finish: fn(&Whole, Frame) -> Result<Frame> },
    /// Rows that follow from the technical reserves alone.
    OfReserves { keys: usize, finish: fn(&TechnicalReserves, Frame) -> Frame },
}

type StartTotals = fn(&Scope) -> Box<dyn Totals>;

pub trait Listing {
    /// Adds a policy's rows to the columns, and returns how many there are.
    fn add(&mut self, outcome: &Outcome, columns: &mut [Column]) -> usize;

    fn add_block(&mut self, outcomes: &[Outcome], columns: &mut [Column]) -> usize {
        outcomes.iter().map(|outcome| self.add(outcome, columns)).sum()
    }
}

pub trait Totals {
    fn add(&mut self, outcome: &Outcome);

    fn add_block(&mut self, outcomes: &[Outcome]) {
        outcomes.iter().for_each(|outcome| self.add(outcome));
    }

    fn into_sums(self: Box<Self>) -> Sums;
}

/// What a table of totals is finished from.
pub struct Whole<'a> {
    pub scope: Scope<'a>,
    /// Its own, over the whole book.
    pub sums: &'a Sums,
    pub departures: &'a Departures,
}

/// Up to three small numbers that tell a table's groups apart, such as a product's place in the catalogue and a year.
pub type Key = [u16; 3];

/// Sums of whole rials by key, in the keys' order. They are the same in whatever order they are added up.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(from = "Vec<(Key, Vec<Total>)>", into = "Vec<(Key, Vec<Total>)>")]
pub struct Sums(BTreeMap<Key, Vec<Total>>);

impl Sums {
    pub fn add(&mut self, key: Key, amounts: &[Total]) {
        let sums = self.0.entry(key).or_insert_with(|| vec![0; amounts.len()]);
        sums.iter_mut().zip(amounts).for_each(|(sum, amount)| *sum += amount);
    }

    pub fn merge(&mut self, other: &Self) {
        other.iter().for_each(|(key, amounts)| self.add(key, amounts));
    }

    pub fn iter(&self) -> impl Iterator<Item = (Key, &[Total])> {
        self.0.iter().map(|(&key, sums)| (key, &sums[..]))
    }
}

// JSON has no keys but texts, so they are stored as a list.
impl From<Vec<(Key, Vec<Total>)>> for Sums {
    fn from(groups: Vec<(Key, Vec<Total>)>) -> Self {
        Self(groups.into_iter().collect())
    }
}

impl From<Sums> for Vec<(Key, Vec<Total>)> {
    fn from(sums: Sums) -> Self {
        sums.0.into_iter().collect()
    }
}

/// The [`Sums`] of one batch, while `N` amounts are added for each of its policies.
#[derive(Default)]
pub struct Groups<const N: usize> {
    /// In 64 bits, which are quicker. Amounts that would overflow them go to `large`.
    small: foldhash::HashMap<u64, [Rials; N]>,
    large: Sums,
}

impl<const N: usize> Groups<N> {
    #[inline(always)]
    pub fn add(&mut self, key: Key, amounts: &[Rials; N]) {
        let Adder { sums, large, .. } = self.adder(key);
        if !kernel::add_unless_overflowing(sums, amounts) {
            large.add(key, &amounts.map(Total::from));
        }
    }

    /// For a policy that has few of the amounts.
    #[inline(always)]
    pub fn adder(&mut self, key: Key) -> Adder<'_, N> {
        let sums = self.small.entry(Self::packed(key)).or_insert_with(|| [0; N]);
        Adder { key, sums, large: &mut self.large }
    }

    /// One number is hashed faster than three.
    fn packed([first, second, third]: Key) -> u64 {
        u64::from(first) << 32 | u64::from(second) << 16 | u64::from(third)
    }

    pub fn into_sums(mut self) -> Sums {
        for (packed, sums) in self.small {
            self.large.add([32, 16, 0].map(|shift| (packed >> shift) as u16), &sums.map(Total::from));
        }
        self.large
    }
}

/// Adds to one group's sums.
pub struct Adder<'a, const N: usize> {
    key: Key,
    sums: &'a mut [Rials; N],
    large: &'a mut Sums,
}

impl<const N: usize> Adder<'_, N> {
    #[inline(always)]
    pub fn add(&mut self, place: usize, amount: Rials) {
        match self.sums[place].checked_add(amount) {
            Some(sum) => self.sums[place] = sum,
            None => self.add_large(place, amount),
        }
    }

    #[cold]
    #[inline(never)]
    fn add_large(&mut self, place: usize, amount: Rials) {
        let mut amounts = [0; N];
        amounts[place] = amount.into();
        self.large.add(self.key, &amounts);
    }
}
