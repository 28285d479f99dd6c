//! A leg: one stream of payments, such as the death benefits or the premiums.

use std::ops::{Index, IndexMut};

use crate::basis::timing::Timing;
use crate::calendar::Time;
use crate::product::amounts::Amount;

/// Which of a policy's figures a leg is a multiple of.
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

/// What a leg shrinks or stops with.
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
    #[inline]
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

/// Its amounts and values are kept by its shape.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub role: Role,
    pub timing: Timing,
    pub follows: Follows,
    /// Whether it is a charge that Zillmer's reserve spreads over the premiums.
    pub is_acquisition: bool,
    /// Whether it is a listed charge that comes off each instalment.
    pub is_on_instalments: bool,
    /// The share of a year's amount that falls due exactly at its end.
    pub share_due: f64,
    /// From this year on it is paid dead or alive.
    pub guaranteed_from: Option<u16>,
    pub(super) first_year: u16,
    pub(super) years: u16,
    /// Where its figures start among its shape's.
    pub(super) start: u32,
}

impl Leg {
    /// It pays nothing before this year.
    pub fn first_year(&self) -> usize {
        self.first_year.into()
    }

    /// It pays nothing after this many years.
    pub fn years(&self) -> usize {
        self.years.into()
    }

    pub fn is_benefit(&self) -> bool {
        self.role.is_benefit()
    }

    pub fn is_guaranteed_in(&self, year: usize) -> bool {
        self.guaranteed_from.is_some_and(|from| usize::from(from) <= year)
    }

    /// After a death at `died`, only a guarantee that had begun is.
    #[inline(always)]
    pub fn is_still_paid(&self, died: Option<Time>) -> bool {
        died.is_none_or(|died| self.is_guaranteed_in(died.whole_years()))
    }

    /// The death rate that it feels in a year whose `q` is `death_rate`: none while it is guaranteed.
    pub fn death_rate_in(&self, year: usize, death_rate: f64) -> f64 {
        if self.is_guaranteed_in(year) { 0.0 } else { death_rate }
    }

    /// Whether all of a year's amount is paid at its end, on survival.
    pub fn is_paid_at_year_end(&self) -> bool {
        self.share_due == 1.0
    }
}
