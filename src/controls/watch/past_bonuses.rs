//! The policies that may have bonuses from earlier years.

use serde::{Deserialize, Serialize};

use crate::controls::affected::AffectedPolicies;
use crate::output::outcome::Outcome;

/// The participating policies that were running at the opening, and so may have bonuses from before it.
#[derive(Debug, Default, Deserialize, Serialize)]
pub struct PastBonuses {
    all: AffectedPolicies,
    /// Those whose file has no column `opening_bonus`.
    without_column: AffectedPolicies,
    /// Whether any row of the book fills that column.
    pub is_any_stated: bool,
}

impl PastBonuses {
    pub fn add(&mut self, Outcome { id, priced, position, .. }: &Outcome, has_column: bool) {
        self.is_any_stated |= priced.policy.opening.stated.bonus;
        if position.participates && position.was_running {
            self.all.add(id, position.opening_reserve);
            if !has_column {
                self.without_column.add(id, position.opening_reserve);
            }
        }
    }

    pub fn merge(&mut self, later: Self) {
        self.all.merge(later.all);
        self.without_column.merge(later.without_column);
        self.is_any_stated |= later.is_any_stated;
    }

    /// Those of which the book says nothing. A column that is empty throughout is no better than none.
    pub fn not_in_book(&self) -> &AffectedPolicies {
        if self.is_any_stated { &self.without_column } else { &self.all }
    }
}
