//! The policies that open a control.

use serde::{Deserialize, Serialize};

use crate::base::message::{Message, say};
use crate::base::money::{Total, grouped};

/// A control names this many policies.
const NAMED: usize = 5;

/// Some policies, and the rials at stake in them.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct AffectedPolicies {
    pub policies: u64,
    pub amount: Total,
    /// In the book's order.
    pub first: Vec<String>,
}

impl AffectedPolicies {
    pub fn add(&mut self, id: &str, amount: impl Into<Total>) {
        self.policies += 1;
        self.amount += amount.into();
        if self.first.len() < NAMED && !id.is_empty() && !self.first.iter().any(|named| named == id) {
            self.first.push(id.to_owned());
        }
    }

    /// Such as `3 policies`.
    pub fn counted(&self) -> Message {
        let (count, noun) = (grouped(self.policies), if self.policies == 1 { "policy" } else { "policies" });
        say!("{count} {noun}", "{count} بیمه‌نامه")
    }

    pub fn merge(&mut self, later: Self) {
        self.policies += later.policies;
        self.amount += later.amount;
        for id in later.first {
            if self.first.len() < NAMED && !self.first.contains(&id) {
                self.first.push(id);
            }
        }
    }
}

/// The policies that were running in the prior run, and are not in the book.
#[derive(Default)]
pub struct Vanished {
    pub affected: AffectedPolicies,
    /// The first few vanished ids that a new one is like, each with that new one.
    pub alike: Vec<(String, String)>,
}
