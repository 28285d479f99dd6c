//! A policy's share, and what becomes of it.

use serde::{Deserialize, Serialize};

use super::allotment::{Allotment, ShareTooLarge, ShareWeight};
use super::method::{BonusUse, Sharing};
use super::share_base::ShareBase;
use crate::base::id::IdHash;
use crate::base::money::{Rials, Total};
use crate::engine::reserve::position::Position;

/// How each policy's share is found.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub enum Division {
    Nothing,
    /// Each gets its own excess interest.
    OwnExcess,
    /// In proportion to the policies' bases (Article 13).
    ProRata(Allotment),
}

/// A policy after this year's share.
#[derive(Clone, Copy, Debug)]
pub struct BonusAllocation {
    pub share: Rials,
    /// All its shares, and the part of them that accumulates at interest.
    pub bonus: Rials,
    pub cash_bonus: Rials,
    pub additions: f64,
    pub revaluation: f64,
    /// `1 + p`, if this year's share revalued the policy; else 1.
    pub uplift: f64,
    /// The reserve with such a share in it.
    pub revalued_reserve: Rials,
}

impl Division {
    /// `declared` is what the shares must add up to.
    pub fn new(sharing: Option<&Sharing>, declared: Total, weights: &mut [ShareWeight]) -> Result<Self, ShareTooLarge> {
        match sharing {
            Some(sharing) if sharing.has_own_shares() => Ok(Self::OwnExcess),
            _ if declared == 0 => Ok(Self::Nothing),
            _ => Allotment::new(declared, weights).map(Self::ProRata),
        }
    }

    pub fn award(
        &self,
        bonus_use: BonusUse,
        id: IdHash,
        position: &Position,
        share_base: &ShareBase,
    ) -> BonusAllocation {
        let share = match self {
            Self::Nothing => 0,
            Self::OwnExcess => share_base.own_share(),
            Self::ProRata(allotment) => allotment.share(id, share_base.base),
        };
        let before = BonusAllocation::before_use(share, position);
        // Accounts and schemes have no PV(benefits), and always accumulate.
        let has_benefits = position.participates && position.running && position.reserves.benefits > 0.0;
        match (bonus_use, self) {
            (BonusUse::Additions, _) if has_benefits => before.buy_additions(position.reserves.benefits),
            (BonusUse::Revalue, Self::ProRata(allotment)) if has_benefits && !position.declines_increases => {
                before.revalue(allotment.rate())
            }
            _ => before.accumulate(),
        }
    }
}

impl BonusAllocation {
    fn before_use(share: Rials, position: &Position) -> Self {
        Self {
            share,
            bonus: position.carried,
            cash_bonus: position.carried_cash,
            additions: position.additions,
            revaluation: position.revaluation,
            uplift: 1.0,
            revalued_reserve: position.reserve,
        }
    }

    /// `bonus = carried + share`.
    fn accumulate(self) -> Self {
        Self { bonus: self.bonus + self.share, cash_bonus: self.cash_bonus + self.share, ..self }
    }

    /// `additions = opening_additions + share / PV(benefits at t)`.
    fn buy_additions(self, value_of_benefits: f64) -> Self {
        Self {
            additions: self.additions + self.share as f64 / value_of_benefits,
            bonus: self.bonus + self.share,
            ..self
        }
    }

    /// The benefits, reserves and future premiums are multiplied by `1 + p`, and the share is `p · reserve`.
    fn revalue(self, rate: f64) -> Self {
        let uplift = 1.0 + rate;
        Self {
            uplift,
            revaluation: self.revaluation * uplift,
            revalued_reserve: self.revalued_reserve + self.share,
            ..self
        }
    }

    /// `revalued_reserve + bonus`: all that the policy is owed.
    pub fn liability(&self) -> Rials {
        self.revalued_reserve + self.bonus
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn a_share_is_kept_as_cash_or_buys_additions_or_revalues_the_policy() {
        let before =
            BonusAllocation::before_use(40, &Position { reserve: 400, revaluation: 1.5, ..Position::default() });
        let [cash, added, revalued] = [before.accumulate(), before.buy_additions(800.0), before.revalue(0.1)];
        assert_eq!(
            [cash, added, revalued].map(|after| (after.cash_bonus, after.bonus, after.liability())),
            [(40, 40, 440), (0, 40, 440), (0, 0, 440)]
        );
        near([added.additions, revalued.revaluation], [0.05, 1.65]);
    }
}
