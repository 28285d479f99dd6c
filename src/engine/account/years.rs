//! What an account is credited and debited in each policy year.

use crate::engine::basis::year_rate::YearRate;
use crate::engine::cash_flows::{Follows, Role, UnitCashFlows};
use crate::engine::policy::Policy;

/// `D·q / √(1 + i)`: the year's deaths, paid at its middle, as debited at its start.
pub fn cost_of_cover(cover: f64, death_rate: f64, rate: &YearRate) -> f64 {
    cover * death_rate * rate.half_year_discount()
}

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
    /// Debited at its start.
    pub cost_of_cover: f64,
    /// The balance at its end. `None` once the account has run out.
    pub(super) closing: Option<f64>,
}

impl Year {
    pub fn closing_balance(&self) -> f64 {
        self.closing.unwrap_or(0.0)
    }
}

/// Each year's premium, cover, charges and riders.
pub fn lay_out(unit: &UnitCashFlows, policy: &Policy, first_premium: f64, commission: f64) -> Vec<Year> {
    let capital = policy.amounts.death;
    let cap = policy.account.cover_cap.unwrap_or(f64::INFINITY);
    let mut years = vec![Year { premium_charge: unit.premium_charge, ..Year::default() }; unit.rates.horizon()];
    // The benefits come first, then the premiums, and then the charges.
    for flow in &unit.flows {
        let years = years.iter_mut().zip(&flow.amounts);
        match flow.role {
            role if role.is_benefit() => years.for_each(|(year, amount)| year.cover += capital * amount),
            Role::Premium => years.for_each(|(year, amount)| year.premium = first_premium * amount),
            _ if flow.is_on_instalments => {}
            role => years.for_each(|(year, amount)| {
                let multiple = match role {
                    Role::Commission => commission,
                    Role::PremiumCharge => first_premium,
                    Role::PolicyCharge => 1.0,
                    Role::DeathCharge if year.cover > cap => capital * cap / year.cover,
                    _ => capital,
                };
                let charges =
                    if flow.follows == Follows::Premiums { &mut year.charges } else { &mut year.lasting_charges };
                *charges += multiple * amount;
            }),
        }
    }
    for flow in unit.flows.iter().filter(|flow| flow.is_on_instalments) {
        let shares = flow.amounts.iter().zip(policy.terms.premium_scale()).map(|(amount, scale)| amount / scale);
        years.iter_mut().zip(shares).for_each(|(year, share)| year.premium_charge += share);
    }
    if cap.is_finite() {
        years.iter_mut().for_each(|year| year.cover = year.cover.min(cap));
    }
    if policy.account.riders > 0.0 {
        let prices =
            std::iter::successors(Some(policy.account.riders), |price| Some(price * (1.0 + policy.terms.growth)));
        years.iter_mut().zip(prices).for_each(|(year, price)| year.riders = price);
    }
    for (year, amounts) in years.iter_mut().enumerate() {
        amounts.cost_of_cover =
            cost_of_cover(amounts.cover, unit.rates.death_rates[year], unit.rates.interest.in_year(year));
    }
    years
}
