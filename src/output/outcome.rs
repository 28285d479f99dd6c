//! What a run's tables are made from.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::calendar::Date;
use crate::base::money::{Rials, Total};
use crate::book::entry::Holder;
use crate::config::Carried;
use crate::engine::best_estimate::assumptions::Assumptions;
use crate::engine::best_estimate::estimate::PresentValues;
use crate::engine::figures::Figures;
use crate::engine::movement::exit::Exit;
use crate::engine::movement::{Line, Movement};
use crate::engine::priced::PricedPolicy;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::profit::allocation::BonusAllocation;
use crate::engine::profit::pool::PoolIndexes;
use crate::engine::profit::share_base::ShareBase;
use crate::engine::reserve::position::Position;
use crate::engine::statutory::{PolicyReserves, Split};
use crate::engine::surplus::gains::Gains;
use crate::engine::valuation::Shock;

/// All that a run has found for one policy. Each table takes what it needs from it.
pub struct Outcome<'a> {
    pub id: &'a str,
    pub holder: &'a Holder<'a>,
    /// The text of each of the scope's carried columns.
    pub carried: Vec<Cow<'a, str>>,
    pub priced: &'a PricedPolicy<'a>,
    pub position: Position,
    pub figures: Figures,
    pub fund: PolicyFund<'a>,
    pub share_base: ShareBase,
    pub allocation: BonusAllocation,
    /// After this year's share.
    pub cover: Rials,
    pub movement: Movement<Rials>,
    pub leaver: Option<Leaver>,
    /// This year's revaluation came from the retained account, and is not ceded.
    pub keeps_revaluation: bool,
    /// Its booked reserve, before the floor, under each of the run's shocks. It is empty unless the policy is running.
    pub shocked_reserves: Vec<f64>,
    /// The rest are empty without `--best-estimate`, and all but this one for a policy that is not projected.
    pub assumed: Option<&'a Assumptions>,
    pub present_values: Option<PresentValues>,
    /// Its best estimate under each shock.
    pub shocked_estimates: Vec<Rials>,
}

impl Outcome<'_> {
    /// What fell due to its holder in the period: annuities, withdrawals, and an exit that is not late.
    pub fn benefits_due(&self) -> Rials {
        let on_exit = self.leaver.filter(|leaver| !leaver.exit.is_late).map_or(0, |leaver| leaver.before_loan());
        on_exit - self.movement[Line::Benefits] - self.movement[Line::Withdrawals]
    }

    pub fn gains(&self) -> Gains {
        let leaver = self.leaver.as_ref().map(|leaver| (&leaver.exit, leaver.share));
        self.priced.gains(&self.position, &self.movement, leaver, &self.figures)
    }

    pub fn ceded_reserve(&self) -> Rials {
        let reserve = if self.keeps_revaluation { self.position.reserve } else { self.allocation.revalued_reserve };
        self.position.ceded.of_reserve(reserve)
    }

    pub fn ceded_cover(&self) -> Rials {
        let before_revaluation = || self.priced.cover(&self.position, 1.0, self.allocation.additions);
        self.position.ceded.of_risk(if self.keeps_revaluation { before_revaluation() } else { self.cover })
    }

    pub fn technical_reserves(&self) -> PolicyReserves {
        let by_risk = |amount: Rials| Split::new(amount, self.position.ceded.of_risk(amount));
        PolicyReserves {
            is_term_cover: self.priced.product.is_term_cover(),
            revalued_reserve: Split::new(self.allocation.revalued_reserve, self.ceded_reserve()),
            waiver_reserve: self.figures.waiver_reserve,
            bonus: self.allocation.bonus,
            premium_reserve: by_risk(self.figures.premium_reserve),
            future_premium: by_risk(self.figures.future_premium),
        }
    }
}

/// The fund of a row of the book. A name is empty if there is none.
#[derive(Clone, Copy)]
pub struct PolicyFund<'a> {
    pub pools: PoolIndexes,
    pub name: &'a str,
    /// That of the fund that its opening figures and any held money belong to.
    pub opening_name: &'a str,
    /// It may take part in profit, but is in none of the accounts file's funds.
    pub is_unlisted: bool,
}

/// A policy that has stopped running, with its share for this year.
#[derive(Clone, Copy)]
pub struct Leaver {
    pub exit: Exit,
    pub share: Rials,
    pub loan: Rials,
}

impl Leaver {
    /// `benefit + bonus + profit_share`.
    pub fn before_loan(&self) -> Rials {
        self.exit.benefit + self.exit.bonus + self.share
    }

    /// `max(0, that − loan)`.
    pub fn due(&self) -> Rials {
        (self.before_loan() - self.loan).max(0)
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
    pub has_best_estimate: bool,
    pub has_scenarios: bool,
    pub has_ledger: bool,
    pub has_prices: bool,
    pub shares_profit: bool,
    pub carried: &'a [Carried],
    /// A prior run of format 1 does not record it.
    pub knows_opening_cover: bool,
}

/// Some of last year's policies, which no valued row of this year takes over.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Gone {
    /// Their reserves and bonuses.
    pub liability: Total,
    /// The count, cover and annual premium of those that were running.
    pub in_force: [Total; 3],
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct GoneFromProduct {
    pub vanished: Gone,
    pub rejected: Gone,
}

/// By the name of the product.
pub type Departures = BTreeMap<String, GoneFromProduct>;
