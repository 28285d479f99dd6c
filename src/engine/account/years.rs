//! What an account is credited and debited in each policy year.

use crate::engine::basis::year_rate::YearRate;
use crate::engine::cash_flows::{Follows, Role, UnitCashFlows};
use crate::engine::policy::Policy;
use crate::engine::policy::endorsement::Endorsed;
use crate::engine::product::terms::Frequency;

/// `D·q / √(1 + i)`: the year's deaths, paid at its middle, as debited at its start.
pub fn cost_of_cover(cover: f64, death_rate: f64, rate: &YearRate) -> f64 {
    cover * death_rate * rate.half_year_discount()
}

/// One policy year.
#[derive(Clone, Copy)]
pub struct Year {
    /// The total of its gross premiums.
    pub premium: f64,
    pub frequency: Frequency,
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
    let empty = Year {
        premium: 0.0,
        frequency: policy.instalments,
        premium_charge: unit.premium_charge,
        charges: 0.0,
        lasting_charges: 0.0,
        riders: 0.0,
        cover: 0.0,
        cost_of_cover: 0.0,
        closing: None,
    };
    let mut years = vec![empty; unit.rates.horizon()];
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
    if !policy.account.endorsements.is_empty() {
        endorse(&mut years, unit, policy);
    }
    for (year, amounts) in years.iter_mut().enumerate() {
        amounts.cost_of_cover =
            cost_of_cover(amounts.cover, unit.rates.death_rates[year], unit.rates.interest.in_year(year));
    }
    // A new sum is the cover from its own date, although its cost is charged only from the next anniversary.
    for (_, endorsement, sum) in policy.changes_of(Endorsed::DeathBenefit) {
        if let Some(year) = years.get_mut(policy.issued.until(endorsement.date).whole_years()) {
            year.cover = sum;
        }
    }
    years
}

/// Gives each year the premiums, cover and riders that are in force. The charges stay those of the original terms.
fn endorse(years: &mut [Year], unit: &UnitCashFlows, policy: &Policy) {
    for ((year, amounts), instalment) in years.iter_mut().enumerate().zip(policy.instalments_by_year()) {
        amounts.frequency = policy.frequency_in(year);
        amounts.premium = instalment * f64::from(amounts.frequency.per_year());
    }
    let riders = policy.amounts_by_year(Endorsed::RiderPremium, policy.account.riders, |_| 1.0 + policy.terms.growth);
    years.iter_mut().zip(riders).for_each(|(year, price)| year.riders = price);

    let unit_cover = |year: usize| {
        unit.flows.iter().filter(|flow| flow.role.is_benefit()).map(|flow| flow.amount(year)).sum::<f64>()
    };
    let growth = |year: usize| if unit_cover(year - 1) > 0.0 { unit_cover(year) / unit_cover(year - 1) } else { 1.0 };
    let covers = policy.amounts_by_year(Endorsed::DeathBenefit, policy.amounts.death * unit_cover(0), growth);
    for ((year, amounts), cover) in years.iter_mut().enumerate().zip(covers) {
        // The cap stops the growth, and never cuts a sum that was agreed.
        let agreed = policy.changes_of(Endorsed::DeathBenefit).rfind(|&(first_year, ..)| first_year <= year);
        let cap = policy.account.cover_cap.unwrap_or(f64::INFINITY).max(agreed.map_or(0.0, |(.., sum)| sum));
        amounts.cover = cover.min(cap);
    }
}
