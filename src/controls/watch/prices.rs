//! The policies that hold units of a fund whose price jumps.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::controls::affected::AffectedPolicies;
use crate::engine::account::ledger::Clock;
use crate::ledger::Funds;
use crate::output::outcome::Outcome;

#[derive(Debug, Default, Deserialize, Serialize)]
pub struct PriceWatch {
    pub holders: AffectedPolicies,
    /// The indexes of their funds' jumps.
    pub jumps: BTreeSet<usize>,
}

impl PriceWatch {
    pub fn add(&mut self, Outcome { id, priced, allocation, .. }: &Outcome, funds: &Funds) {
        let clock = priced.policy.account.ledger.as_ref().map(|recorded| &recorded.crediting.clock);
        let Some(Clock::Units(prices)) = clock else { return };
        let mut own = (0..funds.jumps.len()).filter(|&jump| Arc::ptr_eq(&funds.jumps[jump].prices, prices)).peekable();
        if own.peek().is_some() {
            self.holders.add(id, allocation.liability());
            self.jumps.extend(own);
        }
    }

    /// `later` must be of later rows.
    pub fn merge(&mut self, later: Self) {
        self.holders.merge(later.holders);
        self.jumps.extend(later.jumps);
    }
}
