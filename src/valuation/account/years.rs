//! What an account is credited and debited in each policy year.

use crate::valuation::policy::Policy;
use crate::valuation::shape::{Follows, Role, Shape};

/// One policy year.
#[derive(Clone, Copy, Default)]
pub struct Year {
    /// The total of its gross premiums.
    pub premium: f64,
    /// `β`, with any listed charges on this year's instalments.
    pub premium_charge: f64,
    /// The charges at its start that stop with the premiums, the initial commission among them.
    pub charges: f64,
    /// Those that outlast the premiums.
    pub lasting_charges: f64,
    /// The price of its riders, which is debited with the cost of cover.
    pub riders: f64,
    /// What a death pays on top of the account.
    pub cover: f64,
    /// The balance at its end; `None` once the account has run out.
    pub(super) closing: Option<f64>,
}

impl Year {
    pub fn closing_balance(&self) -> f64 {
        self.closing.unwrap_or(0.0)
    }
}

/// Each year's premium, cover, charges and riders.
#[inline]
pub fn lay_out(shape: &Shape, policy: &Policy, first_premium: f64, commission: f64) -> Vec<Year> {
    let capital = policy.amounts.death;
    let cap = policy.account.cover_cap.unwrap_or(f64::INFINITY);
    let mut years = vec![Year { premium_charge: shape.premium_charge, ..Year::default() }; shape.legs.horizon];
    // The benefits come first, then the premiums, and then the charges.
    for leg in shape.legs.iter() {
        let years = years.iter_mut().zip(shape.legs.amounts(leg));
        match leg.role {
            role if role.is_benefit() => years.for_each(|(year, unit)| year.cover += capital * unit),
            Role::Premium => years.for_each(|(year, unit)| year.premium = first_premium * unit),
            _ if leg.is_on_instalments => {}
            role => years.for_each(|(year, unit)| {
                let multiple = match role {
                    Role::Commission => commission,
                    Role::PremiumCharge => first_premium,
                    Role::PolicyCharge => 1.0,
                    Role::DeathCharge if year.cover > cap => capital * cap / year.cover,
                    _ => capital,
                };
                let charges =
                    if leg.follows == Follows::Premiums { &mut year.charges } else { &mut year.lasting_charges };
                *charges += multiple * unit;
            }),
        }
    }
    for leg in shape.legs.iter().filter(|leg| leg.is_on_instalments) {
        let shares = shape.legs.amounts(leg).iter().zip(policy.terms.premium_scale()).map(|(unit, scale)| unit / scale);
        years.iter_mut().zip(shares).for_each(|(year, share)| year.premium_charge += share);
    }
    if cap.is_finite() {
        years.iter_mut().for_each(|year| year.cover = year.cover.min(cap));
    }
    let mut riders = policy.account.riders;
    for year in years.iter_mut().filter(|_| policy.account.riders > 0.0) {
        year.riders = riders;
        riders *= 1.0 + policy.terms.growth;
    }
    years
}
