//! What a fund's participating policies were due to pay and to be paid, to hold its profit account against.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::money::{Total, rials};
use crate::output::outcome::Outcome;

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Due {
    pub premiums: Total,
    pub benefits: Total,
    /// The part of the benefits that policies took with them to another fund.
    pub moved_out: Total,
}

/// By pool.
#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Dues(BTreeMap<u8, Due>);

impl Dues {
    /// A policy that changes its fund is paid out of the old one, and pays into the new one.
    pub fn add(&mut self, outcome: &Outcome) {
        let pools = outcome.fund.pools;
        let moved = if pools.opening == pools.own { 0 } else { outcome.position.opening_liability().into() };
        let premiums = Total::from(rials(outcome.priced.premiums_due())) + moved;
        self.add_to(pools.own, Due { premiums, benefits: outcome.benefits_due().into(), moved_out: 0 });
        self.add_to(pools.opening, Due { premiums: 0, benefits: moved, moved_out: moved });
    }

    fn add_to(&mut self, pool: u8, more: Due) {
        let due = self.0.entry(pool).or_default();
        due.premiums += more.premiums;
        due.benefits += more.benefits;
        due.moved_out += more.moved_out;
    }

    pub fn merge(&mut self, other: Self) {
        other.0.into_iter().for_each(|(pool, due)| self.add_to(pool, due));
    }

    pub fn of(&self, pool: usize) -> Due {
        self.0.get(&(pool as u8)).copied().unwrap_or_default()
    }
}
