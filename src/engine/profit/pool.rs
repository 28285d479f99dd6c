//! One fund's profit sharing, from the first policy to the last share. A second fund would be a second [`Pool`].
//!
//! Each policy is [added](Pool::add) to the totals. The pool is [closed](Pool::close) on the totals of the whole book.
//! Then each policy is [awarded](Pool::award) its share.

use serde::{Deserialize, Serialize};

use super::allocation::{BonusAllocation, Division};
use super::allotment::{ShareTooLarge, ShareWeight};
use super::method::Sharing;
use super::share_base::{PoolTotals, ShareBase, leaver_share};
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

/// What closing a pool has decided.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct ClosedPool {
    division: Division,
    /// Nothing is declared, not even to leavers.
    is_withheld: bool,
}

/// Why a pool cannot be shared.
#[derive(Clone, Copy, Debug)]
pub enum Unshareable {
    /// No running policy has a reserve to allot it to.
    NobodyToShare { pool: Total },
    /// One policy's share would pass the limit on figures.
    ShareTooLarge { declared: Total },
}

/// One policy's part in a closed pool.
pub struct Awarded {
    pub share_base: ShareBase,
    pub allocation: BonusAllocation,
    /// Its share for the part of the period that it ran, if it has left.
    pub leaver_share: Rials,
}

impl Pool {
    fn share_base(&self, priced: &PricedPolicy, position: &Position) -> ShareBase {
        self.sharing.as_ref().map(|sharing| ShareBase::of(sharing, priced, position)).unwrap_or_default()
    }

    /// Adds a policy to the totals, and returns the weight that its share goes by.
    pub fn add(&self, totals: &mut PoolTotals, priced: &PricedPolicy, position: &Position) -> Rials {
        let share_base = self.share_base(priced, position);
        totals.add(priced, position, &share_base);
        share_base.base
    }

    pub fn statement(&self, totals: &PoolTotals) -> Result<Statement, Unshareable> {
        Statement::new(self.sharing.as_ref(), &self.rules, totals, self.prior_fund.unwrap_or(0))
            .map_err(|NobodyToShare { pool }| Unshareable::NobodyToShare { pool })
    }

    /// `totals` and `weights` are those of the whole book. The weights are overwritten.
    pub fn close(&self, totals: &PoolTotals, weights: &mut [ShareWeight]) -> Result<ClosedPool, Unshareable> {
        let Statement { declared, pool, .. } = self.statement(totals)?;
        let division = Division::new(self.sharing.as_ref(), declared, weights)
            .map_err(|ShareTooLarge| Unshareable::ShareTooLarge { declared })?;
        Ok(ClosedPool { division, is_withheld: pool.is_none() })
    }

    pub fn award(
        &self,
        closed: &ClosedPool,
        id: IdHash,
        priced: &PricedPolicy,
        position: &Position,
        exit: Option<&Exit>,
    ) -> Awarded {
        let share_base = self.share_base(priced, position);
        let bonus_use = self.sharing.as_ref().map(|sharing| sharing.bonus_use).unwrap_or_default();
        let leaving = self.sharing.as_ref().filter(|_| !closed.is_withheld).zip(exit);
        Awarded {
            share_base,
            allocation: closed.division.award(bonus_use, id, position, &share_base),
            leaver_share: leaving.map_or(0, |(sharing, exit)| leaver_share(sharing, priced, position, exit)),
        }
    }
}
