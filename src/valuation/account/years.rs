//! What an account is credited and debited in each policy year.

use crate::basis::year_rate::YearRate;
use crate::valuation::policy::Policy;
use crate::valuation::shape::{Follows, Role, Shape};

/// The balance of an account that has run out. Whatever is rolled on from it is NaN too.
pub(super) const RUN_OUT: f64 = f64::NAN;

/// `None` for [`RUN_OUT`].
#[inline(always)]
pub(super) fn if_open(balance: f64) -> Option<f64> {
    (!balance.is_nan()).then_some(balance)
}

/// `D·q / √(1 + i)`: the year's deaths, paid at its middle, as debited at its start.
fn cost_of_cover(cover: f64, death_rate: f64, rate: &YearRate) -> f64 {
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
    /// The balance at its end, or [`RUN_OUT`].
    pub(super) closing: f64,
}

impl Year {
    #[inline(always)]
    pub fn closing_balance(&self) -> f64 {
        if_open(self.closing).unwrap_or(0.0)
    }

    /// For a year that is all paid or all unpaid: what its premiums credit, and its start's charges and riders.
    #[inline(always)]
    pub(super) fn credits_and_charges(&self, is_paid: bool) -> (f64, f64) {
        let (credited, charges) =
            if is_paid { (self.premium * (1.0 - self.premium_charge), self.charges) } else { (0.0, 0.0) };
        (credited, charges + self.lasting_charges + self.riders)
    }

    /// What a death pays: the cover and the account, unless that had run out by its start.
    #[inline(always)]
    pub(super) fn death_benefit(&self, opening: f64) -> f64 {
        if self.has_run_out(opening) { 0.0 } else { self.cover + self.closing_balance() }
    }

    #[inline(always)]
    pub(super) fn has_run_out(&self, opening: f64) -> bool {
        opening.is_nan() & self.closing.is_nan()
    }
}

/// Most accounts get room of this one size, so that each takes over the last one's while it is in the processor's cache.
const USUAL_YEARS: usize = 32;

/// Each year's premium, cover, charges and riders.
#[inline]
pub fn lay_out(shape: &Shape, policy: &Policy, first_premium: f64, commission: f64) -> Vec<Year> {
    let capital = policy.amounts.death;
    let cap = policy.account.cover_cap.unwrap_or(f64::INFINITY);
    let mut years = Vec::with_capacity(shape.legs.horizon.max(USUAL_YEARS));
    years.resize(shape.legs.horizon, Year { premium_charge: shape.premium_charge, ..Year::default() });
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
    if policy.account.riders > 0.0 {
        let prices =
            std::iter::successors(Some(policy.account.riders), |price| Some(price * (1.0 + policy.terms.growth)));
        years.iter_mut().zip(prices).for_each(|(year, price)| year.riders = price);
    }
    for (span, rate) in shape.legs.interest.spans(0..years.len()) {
        for (year, &death_rate) in years[span.clone()].iter_mut().zip(&shape.legs.death_rates()[span]) {
            year.cost_of_cover = cost_of_cover(year.cover, death_rate, rate);
        }
    }
    years
}
