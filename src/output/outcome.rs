//! What a run's tables are made from.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::book::entry::Holder;
use crate::calendar::Date;
use crate::money::{Rials, Total};
use crate::product::catalogue::Catalogue;
use crate::profit::award::Award;
use crate::profit::stake::Stake;
use crate::valuation::engine::Shock;
use crate::valuation::exit::Exit;
use crate::valuation::figures::Figures;
use crate::valuation::movement::Movement;
use crate::valuation::position::Position;
use crate::valuation::valued::Valued;

/// All that a run has found for one policy. Each table takes what it needs from it.
pub struct Outcome<'a> {
    pub id: &'a str,
    pub holder: &'a Holder<'a>,
    pub valued: &'a Valued<'a>,
    pub position: Position,
    pub figures: Figures,
    pub stake: Stake,
    pub award: Award,
    /// After this year's share.
    pub cover: Rials,
    pub movement: Movement<Rials>,
    pub leaver: Option<Leaver>,
    /// Its net reserve under each of the run's shocks. It is empty unless the policy is running.
    pub shocked_reserves: &'a [f64],
}

/// A policy that has stopped running, with its share for this year.
#[derive(Clone, Copy)]
pub struct Leaver {
    pub exit: Exit,
    pub share: Rials,
}

impl Leaver {
    /// `benefit + bonus + profit_share`.
    pub fn due(&self) -> Rials {
        self.exit.benefit + self.exit.bonus + self.share
    }
}

/// What a run is about, and what it was asked to write.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub catalogue: &'a Catalogue,
    pub date: Date,
    pub shocks: &'a [Shock],
    pub projection: bool,
    pub detail: bool,
    pub has_ledger: bool,
}

/// Last year's reserves and bonuses that no valued row of this year takes over.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Departed {
    pub vanished: Total,
    pub rejected: Total,
}

/// By the name of the product.
pub type Departures = BTreeMap<String, Departed>;
