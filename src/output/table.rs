//! What a table of the run folder must say about itself. The tables are in [`super::tables`].

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::columns::{Column, Heading};
use super::frame::Frame;
use super::outcome::{Departures, Outcome, Scope};
use crate::base::as_list;
use crate::base::error::Result;
use crate::base::money::{Rials, Total};
use crate::engine::statutory::TechnicalReserves;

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

/// Up to three small numbers that tell a table's groups apart, such as a product's index in the catalogue and a year.
pub type Key = [u16; 3];

/// Sums of whole rials by key, in the keys' order. They are the same in whatever order they are added up.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Sums(#[serde(with = "as_list")] BTreeMap<Key, Vec<Total>>);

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

/// The [`Sums`] of one batch, while `N` amounts are added for each of its policies.
#[derive(Default)]
pub struct Groups<const N: usize>(foldhash::HashMap<Key, [Total; N]>);

impl<const N: usize> Groups<N> {
    pub fn sums_of(&mut self, key: Key) -> &mut [Total; N] {
        self.0.entry(key).or_insert_with(|| [0; N])
    }

    pub fn add(&mut self, key: Key, amounts: &[Rials; N]) {
        self.sums_of(key).iter_mut().zip(amounts).for_each(|(sum, &amount)| *sum += Total::from(amount));
    }

    pub fn into_sums(self) -> Sums {
        Sums(self.0.into_iter().map(|(key, sums)| (key, sums.to_vec())).collect())
    }
}
