//! What a cash flow is a multiple of, and what it goes with.

use std::ops::{Index, IndexMut};

use crate::engine::product::amounts::Amount;

/// Which of a policy's figures a cash flow is a multiple of.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Role {
    /// `D`, `S` and `M`.
    Death,
    Survival,
    Annuity,
    /// A benefit that gives premiums back: a multiple of the first year's gross premium.
    Refund,
    /// The first year's premium.
    Premium,
    /// The charges on the capital `K`.
    CapitalCharge,
    /// The payments of the initial commission `C`.
    Commission,
    /// What stepped and spread premiums collect for those two. They are multiples of `K` and `C` too.
    CapitalLoading,
    CommissionLoading,
    /// A scale's listed charges, other than those on the capital: multiples of the first year's gross premium, of `D`, `S` or
    /// `M`, and of 1.
    PremiumCharge,
    DeathCharge,
    SurvivalCharge,
    AnnuityCharge,
    PolicyCharge,
}

/// What a cash flow shrinks or stops with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Follows {
    Benefits,
    /// Most charges go with them.
    Premiums,
    /// These two are charges that outlast the premiums. One on the cover shrinks with it when the policy is made paid-up.
    Cover,
    Policy,
}

impl Follows {
    pub const ALL: [Self; 4] = [Self::Benefits, Self::Premiums, Self::Cover, Self::Policy];
}

impl Role {
    const ALL: [Self; 14] = [
        Self::Death,
        Self::Survival,
        Self::Annuity,
        Self::Refund,
        Self::Premium,
        Self::CapitalCharge,
        Self::Commission,
        Self::CapitalLoading,
        Self::CommissionLoading,
        Self::PremiumCharge,
        Self::DeathCharge,
        Self::SurvivalCharge,
        Self::AnnuityCharge,
        Self::PolicyCharge,
    ];

    pub fn of_benefit(amount: Amount) -> Self {
        match amount {
            Amount::Death => Self::Death,
            Amount::Survival => Self::Survival,
            Amount::Annuity => Self::Annuity,
            Amount::PremiumsPaid => Self::Refund,
        }
    }

    pub fn is_benefit(self) -> bool {
        matches!(self, Self::Death | Self::Survival | Self::Annuity | Self::Refund)
    }

    /// That of a charge on a benefit with this role.
    pub fn of_charge_on_it(self) -> Self {
        match self {
            Self::Death => Self::DeathCharge,
            Self::Survival => Self::SurvivalCharge,
            Self::Annuity => Self::AnnuityCharge,
            _ => Self::PremiumCharge,
        }
    }

    /// Whether it is a cost of the insurer's.
    pub fn is_charge(self) -> bool {
        !self.is_in_net_reserve() && !self.is_loading()
    }

    pub fn is_loading(self) -> bool {
        matches!(self, Self::CapitalLoading | Self::CommissionLoading)
    }

    pub fn is_in_net_reserve(self) -> bool {
        self.is_benefit() || self == Self::Premium
    }
}

/// A figure for each role.
#[derive(Clone, Copy, Debug, Default)]
pub struct ByRole([f64; Role::ALL.len()]);

impl ByRole {
    pub fn new(figure_of: impl Fn(Role) -> f64) -> Self {
        let mut figures = Self::default();
        for role in Role::ALL {
            figures[role] = figure_of(role);
        }
        figures
    }
}

impl Index<Role> for ByRole {
    type Output = f64;

    fn index(&self, role: Role) -> &f64 {
        &self.0[role as usize]
    }
}

impl IndexMut<Role> for ByRole {
    fn index_mut(&mut self, role: Role) -> &mut f64 {
        &mut self.0[role as usize]
    }
}
