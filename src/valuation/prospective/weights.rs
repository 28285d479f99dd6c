//! What a shape's legs are multiplied by, to give one policy's figures.

use crate::product::amounts::Amounts;
use crate::valuation::pricing::Premium;
use crate::valuation::shape::{ByRole, Leg, Role};

/// As the policy was first agreed.
#[derive(Clone)]
pub struct Weights {
    pub net: ByRole,
    pub gross: ByRole,
    pub cash: ByRole,
}

impl Weights {
    #[inline]
    pub fn new(amounts: Amounts, premium: &Premium) -> Self {
        let net = net_reserve(amounts, premium);
        Self { net, gross: gross_reserve(&net, premium), cash: cash(&net, premium) }
    }
}

/// `net reserve = PV(benefits) − PV(net premiums)`.
fn net_reserve(amounts: Amounts, premium: &Premium) -> ByRole {
    ByRole::new(|role| match role {
        Role::Death => amounts.death,
        Role::Survival => amounts.survival,
        Role::Annuity => amounts.annuity,
        Role::Refund => premium.gross,
        Role::Premium => -premium.net,
        Role::CapitalCharge | Role::Commission | Role::CapitalLoading | Role::CommissionLoading => 0.0,
    })
}

/// `gross reserve = PV(benefits) + PV(charges) − PV(gross premiums)`. The charges on each premium are netted off it.
fn gross_reserve(net: &ByRole, premium: &Premium) -> ByRole {
    ByRole::new(|role| match role {
        Role::Death | Role::Survival | Role::Annuity | Role::Refund => net[role],
        Role::Premium => -premium.after_charges,
        Role::CapitalCharge => premium.capital,
        Role::Commission => premium.commission,
        Role::CapitalLoading => -premium.capital,
        Role::CommissionLoading => -premium.commission,
    })
}

/// What passes between insurer and holder, in either direction: the benefits, and the gross premiums.
fn cash(net: &ByRole, premium: &Premium) -> ByRole {
    ByRole::new(|role| match role {
        Role::Death | Role::Survival | Role::Annuity | Role::Refund => net[role],
        Role::Premium => premium.gross,
        Role::CapitalCharge | Role::Commission => 0.0,
        Role::CapitalLoading => premium.capital,
        Role::CommissionLoading => premium.commission,
    })
}

/// What has become of those weights since: by revaluation, by an index, or because premiums have stopped.
#[derive(Clone, Copy)]
pub struct Scales {
    pub benefits: f64,
    /// The charges go with the premiums.
    pub premiums: f64,
}

impl Scales {
    pub fn of(self, leg: &Leg) -> f64 {
        if leg.is_benefit() { self.benefits } else { self.premiums }
    }
}
