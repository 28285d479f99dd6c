//! The policies that may have bonuses from earlier years.

use serde::{Deserialize, Serialize};

use crate::controls::affected::AffectedPolicies;
use crate::output::outcome::Outcome;

/// The participating policies that were running at the opening, and so may have bonuses from before it.
#[derive(Debug, Default, Deserialize, Serialize)]
pub struct PastBonuses {
    all: Unstated,
    without_ledger: Unstated,
    /// Whether any row of the book fills the column `opening_bonus`, and whether the ledger posts any profit.
    pub is_any_stated: bool,
    is_any_posted: bool,
}

#[derive(Debug, Default, Deserialize, Serialize)]
struct Unstated {
    all: AffectedPolicies,
    /// Those whose file has no such column.
    without_column: AffectedPolicies,
}

impl Unstated {
    fn add(&mut self, Outcome { id, position, .. }: &Outcome, has_column: bool) {
        self.all.add(id, position.opening_reserve);
        if !has_column {
            self.without_column.add(id, position.opening_reserve);
        }
    }

    fn merge(&mut self, later: Self) {
        self.all.merge(later.all);
        self.without_column.merge(later.without_column);
    }
}

impl PastBonuses {
    pub fn add(&mut self, outcome @ Outcome { priced, position, .. }: &Outcome, has_column: bool) {
        self.is_any_stated |= priced.policy.opening.stated.bonus;
        self.is_any_posted |= priced.policy.opening.is_posted;
        if position.participates && position.was_running {
            self.all.add(outcome, has_column);
            if priced.ledger().is_none() {
                self.without_ledger.add(outcome, has_column);
            }
        }
    }

    pub fn merge(&mut self, later: Self) {
        self.all.merge(later.all);
        self.without_ledger.merge(later.without_ledger);
        self.is_any_stated |= later.is_any_stated;
        self.is_any_posted |= later.is_any_posted;
    }

    /// Those of which neither the book nor the ledger says anything. A column that is empty throughout is no better than none.
    pub fn not_in_book(&self) -> &AffectedPolicies {
        let unposted = if self.is_any_posted { &self.without_ledger } else { &self.all };
        if self.is_any_stated { &unposted.without_column } else { &unposted.all }
    }
}
