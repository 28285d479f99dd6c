//! What unit cash flows are multiplied by, to give one policy's figures.

use crate::engine::basis::Booked;
use crate::engine::cash_flows::{ByRole, CashFlow, Follows, Role, UnitCashFlows};
use crate::engine::pricing::Premium;
use crate::engine::product::amounts::Amounts;

/// As the policy was first agreed.
#[derive(Clone)]
pub struct Weights {
    pub net: ByRole,
    pub gross: ByRole,
    pub cash: ByRole,
    /// `None` if no basis of the run books Zillmer's reserve, which is then shown as the net one.
    zillmer_premium: Option<f64>,
}

/// `PV(acquisition charges at issue) / ä(0)`: the part of the first year's premium that repays them.
fn zillmer_premium(unit: &UnitCashFlows, gross: &ByRole) -> f64 {
    let acquisition = unit.flows.iter().filter(|flow| flow.is_acquisition);
    let at_issue: f64 = acquisition.map(|flow| gross[flow.role] * flow.value(0)).sum();
    at_issue / unit.at_issue[Role::Premium]
}

impl Weights {
    pub fn new(unit: &UnitCashFlows, amounts: Amounts, premium: &Premium, has_zillmer: bool) -> Self {
        let net = net_reserve(amounts, premium);
        let gross = gross_reserve(&net, premium);
        Self {
            net,
            gross,
            cash: cash(&net, premium),
            zillmer_premium: has_zillmer.then(|| zillmer_premium(unit, &gross)),
        }
    }

    /// `Z(t) = net V(t) + PV(acquisition charges still to come) − PV(all of them, at issue) · ä(t) / ä(0)`.
    pub fn zillmer(&self, flow: &CashFlow) -> f64 {
        match (self.zillmer_premium, flow.role) {
            (Some(zillmer_premium), Role::Premium) => self.net[Role::Premium] - zillmer_premium,
            (Some(_), role) if flow.is_acquisition => self.gross[role],
            (_, role) => self.net[role],
        }
    }

    pub fn in_reserve(&self, booked: Booked, flow: &CashFlow) -> f64 {
        match booked {
            Booked::Net => self.net[flow.role],
            Booked::Zillmer => self.zillmer(flow),
            Booked::Gross => self.gross[flow.role],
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

    pub fn of(&self, flow: &CashFlow) -> f64 {
        self.0[flow.follows as usize]
    }
}
