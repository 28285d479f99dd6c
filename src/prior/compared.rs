//! A stored run's totals, for the report to show beside this year's.

use super::stored::StoredRun;
use crate::base::error::Result;
use crate::base::names::Named;
use crate::engine::movement::Line;
use crate::output::columns::names_of;
use crate::output::results::Results;
use crate::output::tables::{adequacy, movement, policy_movement, summary};

impl StoredRun {
    /// An earlier format lacks some of the tables and measures.
    pub fn results(&self) -> Result<Results> {
        let stored = summary::MEASURES.iter().map(|heading| heading.name).filter(|name| self.stores(name));
        let tables = [
            (summary::TABLE.name, vec!["product", "basis"], Vec::from_iter(stored)),
            (movement::TABLE.name, vec!["product"], self.manifest.movement_lines().map(Line::name).collect()),
            (policy_movement::TABLE.name, names_of(policy_movement::KEYS), names_of(policy_movement::MEASURES)),
            (adequacy::TABLE.name, vec!["product"], vec!["margin"]),
        ];
        let present = tables.into_iter().filter(|(name, ..)| self.has_table(name));
        let totals = present.map(|(name, keys, measures)| Ok((name, self.frame(name, &keys, measures)?)));
        Ok(Results {
            manifest: self.manifest.clone(),
            totals: totals.collect::<Result<_>>()?,
            prior: None,
            opinion: None,
        })
    }
}
