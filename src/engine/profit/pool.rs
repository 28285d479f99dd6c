//! One fund's profit sharing, from the first policy to the last share. Each fund has a [`Pool`] of its own.
//!
//! Each policy is [added](Pool::add) to the totals. The pool is [closed](Pool::close) on the totals of the whole book.
//! Then each policy is [awarded](Pool::award) its share.

use serde::{Deserialize, Serialize};

use super::allocation::{BonusAllocation, Division};
use super::allotment::{ShareTooLarge, ShareWeight};
use super::excess::leaver_share;
use super::method::DeclaredRate;
use super::method::Sharing;
use super::rates::RateRow;
use super::share_base::{Costs, PoolTotals, ShareBase};
use super::statement::{NobodyToShare, Statement};
use crate::base::id::IdHash;
use crate::base::money::{Rials, Total};
use crate::engine::movement::exit::Exit;
use crate::engine::priced::PricedPolicy;
use crate::engine::product::rules::ProfitSharing;
use crate::engine::reserve::position::Position;

/// It has no state, so that threads and shards can each keep totals of their own, and merge them.
pub struct Pool {
    /// `None` if no profit is shared.
    pub sharing: Option<Sharing>,
    pub rules: ProfitSharing,
    /// The revaluation fund as the prior run closed it.
    pub prior_fund: Option<Total>,
}

/// The pools that a policy has a part in, by their indexes among a run's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PoolIndexes {
    /// That of its fund, and that of the fund which it had in the prior run.
    pub own: u8,
    pub opening: u8,
}

impl PoolIndexes {
    /// Each of them once.
    pub fn each(self) -> impl Iterator<Item = usize> {
        [self.own].into_iter().chain((self.opening != self.own).then_some(self.opening)).map(usize::from)
    }
}

/// What closing a pool has decided.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct ClosedPool {
    division: Division,
    /// Nothing is declared, not even to leavers.
    is_withheld: bool,
    least_rate: Option<f64>,
}

/// Why a pool cannot be shared.
#[derive(Clone, Copy, Debug)]
pub enum Unshareable {
    /// No running policy has a reserve to allot it to.
    NobodyToShare { pool: Total },
    /// One policy's share would pass the limit on figures.
    ShareTooLarge { declared: Total },
    /// The declared rate costs less than the legal minimum.
    BelowMinimum { rate: f64, cost: Total, minimum: Total, least_rate: Option<f64> },
    /// So does every rate.
    NoLawfulRate { minimum: Total },
}

/// One policy's part in a closed pool.
pub struct Awarded {
    pub share_base: ShareBase,
    pub allocation: BonusAllocation,
    /// Its share for the part of the period that it ran, if it has left.
    pub leaver_share: Rials,
}

impl Pool {
    fn share_base(&self, costs: Costs, priced: &PricedPolicy, position: &Position) -> ShareBase {
        self.sharing.as_ref().map(|sharing| ShareBase::of(sharing, costs, priced, position)).unwrap_or_default()
    }

    /// Adds a policy's closing figures to the totals, and returns the weight that its share goes by.
    pub fn add(&self, totals: &mut PoolTotals, priced: &PricedPolicy, position: &Position) -> Rials {
        let seeks_rate = self.sharing.as_ref().is_some_and(Sharing::declares_least_rate);
        let share_base = self.share_base(if seeks_rate { Costs::Needed } else { Costs::NotNeeded }, priced, position);
        totals.add_closing(position, &share_base);
        share_base.base
    }

    /// Once every share is known. A declared rate is tested on those exact shares.
    pub fn final_statement(&self, totals: &PoolTotals) -> Result<Statement, Unshareable> {
        let statement = self.statement(totals)?;
        match statement.declared_row() {
            Some(&RateRow { rate, cost, margin: margin @ ..0, .. }) => {
                Err(Unshareable::BelowMinimum { rate, cost, minimum: cost - margin, least_rate: statement.least_rate })
            }
            _ => Ok(statement),
        }
    }

    fn statement(&self, totals: &PoolTotals) -> Result<Statement, Unshareable> {
        Statement::new(self.sharing.as_ref(), &self.rules, totals, self.prior_fund.unwrap_or(0))
            .map_err(|NobodyToShare { pool }| Unshareable::NobodyToShare { pool })
    }

    /// `totals` and `weights` are those of the whole fund. The weights are overwritten.
    pub fn close(&self, totals: &PoolTotals, weights: &mut [ShareWeight]) -> Result<ClosedPool, Unshareable> {
        let Statement { declared, pool, minimum, least_rate, .. } = self.statement(totals)?;
        let sharing = self.sharing.as_ref().filter(|_| pool.is_some());
        if sharing.is_some_and(Sharing::declares_least_rate) && least_rate.is_none() {
            return Err(Unshareable::NoLawfulRate { minimum: minimum.unwrap_or(0) });
        }
        let division = Division::new(sharing, declared, weights)
            .map_err(|ShareTooLarge| Unshareable::ShareTooLarge { declared })?;
        Ok(ClosedPool { division, is_withheld: pool.is_none(), least_rate })
    }

    /// If the board declares the least rate, takes the one that closing has found. Returns whether it does.
    pub fn take_least_rate(&mut self, closed: &ClosedPool) -> bool {
        let Some(sharing) = self.sharing.as_mut().filter(|sharing| sharing.declares_least_rate()) else { return false };
        sharing.declared_rate = Some(DeclaredRate::Least(closed.least_rate));
        true
    }

    pub fn award(
        &self,
        closed: &ClosedPool,
        id: IdHash,
        priced: &PricedPolicy,
        position: &Position,
        exit: Option<&Exit>,
    ) -> Awarded {
        let share_base =
            self.share_base(if closed.is_withheld { Costs::NotNeeded } else { Costs::Needed }, priced, position);
        let bonus_use = self.sharing.as_ref().map(|sharing| sharing.bonus_use).unwrap_or_default();
        let leaving = self.sharing.as_ref().filter(|_| !closed.is_withheld).zip(exit);
        Awarded {
            share_base,
            allocation: closed.division.award(bonus_use, id, position, &share_base),
            leaver_share: leaving.map_or(0, |(sharing, exit)| leaver_share(sharing, priced, position, exit)),
        }
    }
}
