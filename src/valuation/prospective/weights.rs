//! What a shape's legs are multiplied by, to give one policy's figures.

use crate::basis::Booked;
use crate::product::amounts::Amounts;
use crate::valuation::pricing::Premium;
use crate::valuation::shape::{ByRole, Follows, Leg, Role, Shape};

/// As the policy was first agreed.
#[derive(Clone)]
pub struct Weights {
    pub net: ByRole,
    pub gross: ByRole,
    pub cash: ByRole,
    /// `PV(acquisition charges at issue) / ä(0)`: the part of the first year's premium that repays them. `None` if no one asks.
    zillmer_premium: Option<f64>,
}

impl Weights {
    #[inline]
    pub fn new(amounts: Amounts, premium: &Premium) -> Self {
        let net = net_reserve(amounts, premium);
        Self { net, gross: gross_reserve(&net, premium), cash: cash(&net, premium), zillmer_premium: None }
    }

    #[cold]
    pub fn find_zillmer_premium(&mut self, shape: &Shape) {
        let acquisition = shape.legs.iter().filter(|leg| leg.is_acquisition);
        let at_issue: f64 = acquisition.map(|leg| self.gross[leg.role] * shape.legs.value(leg, 0)).sum();
        self.zillmer_premium = Some(at_issue / shape.at_issue[Role::Premium]);
    }

    pub fn has_zillmer(&self) -> bool {
        self.zillmer_premium.is_some()
    }

    /// `Z(t) = net V(t) + PV(acquisition charges still to come) − PV(all of them, at issue) · ä(t) / ä(0)`.
    pub fn zillmer(&self, leg: &Leg) -> f64 {
        match leg.role {
            Role::Premium => self.net[Role::Premium] - self.zillmer_premium.unwrap_or(0.0),
            role if leg.is_acquisition => self.gross[role],
            role => self.net[role],
        }
    }

    #[inline(always)]
    pub fn in_reserve(&self, booked: Booked, leg: &Leg) -> f64 {
        match booked {
            Booked::Net => self.net[leg.role],
            Booked::Zillmer => self.zillmer(leg),
            Booked::Gross => self.gross[leg.role],
        }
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
        _ => 0.0,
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
        Role::PremiumCharge => premium.gross,
        Role::DeathCharge => net[Role::Death],
        Role::SurvivalCharge => net[Role::Survival],
        Role::AnnuityCharge => net[Role::Annuity],
        Role::PolicyCharge => 1.0,
    })
}

/// What passes between insurer and holder, in either direction: the benefits, and the gross premiums.
fn cash(net: &ByRole, premium: &Premium) -> ByRole {
    ByRole::new(|role| match role {
        Role::Death | Role::Survival | Role::Annuity | Role::Refund => net[role],
        Role::Premium => premium.gross,
        Role::CapitalLoading => premium.capital,
        Role::CommissionLoading => premium.commission,
        _ => 0.0,
    })
}

/// What has become of those weights since: by revaluation, by an index, or because premiums have stopped.
#[derive(Clone, Copy)]
pub struct Scales([f64; Follows::ALL.len()]);

impl Scales {
    #[inline(always)]
    pub fn new(scale_of: impl Fn(Follows) -> f64) -> Self {
        Self(Follows::ALL.map(scale_of))
    }

    /// All the others are 0.
    pub fn of_benefits(scale: f64) -> Self {
        Self::new(|follows| if follows == Follows::Benefits { scale } else { 0.0 })
    }

    pub fn benefits(&self) -> f64 {
        self.0[Follows::Benefits as usize]
    }

    #[inline(always)]
    pub fn of(&self, leg: &Leg) -> f64 {
        self.0[leg.follows as usize]
    }
}
