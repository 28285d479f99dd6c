//! The account policies whose ledger does not fit them.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::with_bonus::WithBonus;
use crate::base::money::{Total, rials};
use crate::controls::affected::AffectedPolicies;
use crate::engine::account::ledger::Transaction;
use crate::engine::product::definition::Charging;
use crate::ledger::Instalments;
use crate::output::outcome::Outcome;

/// The sizes of an account's payments, beside its instalments, that tomans for rials or the reverse would give.
const TENFOLD: [RangeInclusive<f64>; 2] = [0.06..=0.14, 8.0..=11.0];

#[derive(Debug, Default, Deserialize, Serialize)]
pub struct LedgerWatch {
    pub differing: AffectedPolicies,
    /// The amount is that of this year's cover rows.
    pub charged_twice: AffectedPolicies,
    /// The accounts with premium rows, and those among them whose rows are tenfold off.
    pub paying: u64,
    pub tenfold: AffectedPolicies,
    pub due: Instalments,
    pub with_bonus: WithBonus,
    /// The accounts whose posted profit is above their carried bonus, by how much; and the whole book's carried bonuses.
    pub posted_above: AffectedPolicies,
    pub bonuses: Total,
}

impl LedgerWatch {
    pub fn add(&mut self, outcome @ Outcome { id, priced, position, .. }: &Outcome) {
        self.bonuses += Total::from(position.carried_before_drawing());
        let Some((recorded, year)) = priced.policy.account.ledger.as_ref().zip(priced.ledger()) else { return };
        self.due.add(priced.policy);
        self.with_bonus.add(outcome, priced.ledger_difference(position));
        let posted = recorded.side.posted_profit.filter(|_| position.running).unwrap_or(0.0);
        let excess = posted - position.carried_before_drawing() as f64;
        if excess > priced.catalogue.rules.controls.ledger_rials {
            self.posted_above.add(id, rials(excess));
        }
        if priced.differs_from_ledger(position) {
            self.differing.add(id, priced.ledger_difference(position).abs());
        }
        if recorded.has_cover_rows && recorded.crediting.charging != Charging::Ledger {
            self.charged_twice.add(id, rials(recorded.sums.year.amounts[Transaction::Cover as usize].abs()));
        }
        if let Some(size) = year.size_of_payments {
            self.paying += 1;
            if TENFOLD.iter().any(|sizes| sizes.contains(&size)) {
                self.tenfold.add(id, rials((recorded.sums.premiums_to_date * (1.0 - 1.0 / size)).abs()));
            }
        }
    }

    /// `later` must be of later rows.
    pub fn merge(&mut self, later: Self) {
        self.differing.merge(later.differing);
        self.charged_twice.merge(later.charged_twice);
        self.paying += later.paying;
        self.tenfold.merge(later.tenfold);
        self.due.merge(later.due);
        self.with_bonus.merge(later.with_bonus);
        self.posted_above.merge(later.posted_above);
        self.bonuses += later.bonuses;
    }
}
