//! Lays a product's benefits, premiums and charges out as legs.

use std::iter::repeat;

use super::leg::{Follows, Leg, Role};
use super::legs::Legs;
use crate::basis::listed::{ChargeBase, ListedCharge};
use crate::basis::loadings::Charges;
use crate::basis::timing::Timing;
use crate::product::benefit::Benefit;
use crate::product::definition::{Loading, Product};
use crate::product::terms::Terms;

/// The years that a policy's payments span: its term, or more where a life annuity's guarantee outlasts the table.
pub fn horizon(product: &Product, terms: &Terms) -> usize {
    let paid = product.annuities().filter(|annuity| product.is_for_life() && !annuity.years(terms).is_empty());
    paid.map(|annuity| annuity.years(terms).start + annuity.guaranteed_years(terms)).fold(terms.term.into(), usize::max)
}

/// The year in which its first annuity starts.
pub fn annuity_start(product: &Product, terms: &Terms) -> Option<usize> {
    product
        .annuities()
        .map(|annuity| annuity.years(terms))
        .filter(|years| !years.is_empty())
        .map(|years| years.start)
        .min()
}

pub fn add_benefits(legs: &mut Legs, product: &Product, terms: &Terms) {
    // A scheme's capital is whole-life cover.
    if product.scheme().is_some() {
        legs.add(Role::Death, Timing::DeathAtMidYear, 0..legs.horizon, repeat(1.0));
    }
    for benefit in &product.benefits {
        let years = benefit.years(terms);
        if years.is_empty() {
            continue;
        }
        let end = if product.is_for_life() && benefit.is_open_ended() { legs.horizon } else { years.end };
        let guarantee_end = (years.start + benefit.guaranteed_years(terms)).min(end);
        let (role, timing) = (Role::of_benefit(benefit.amount), benefit.timing(terms));
        if guarantee_end > years.start {
            legs.add_guaranteed(role, timing, years.start..guarantee_end, payments(benefit, terms, years.start));
        }
        legs.add(role, timing, guarantee_end..years.end, payments(benefit, terms, guarantee_end));
    }
}

/// What a benefit pays in each year from `first` on. A refund is a multiple of the premiums of the years so far.
fn payments(benefit: &Benefit, terms: &Terms, first: usize) -> impl Iterator<Item = f64> {
    let is_refund = Role::of_benefit(benefit.amount) == Role::Refund;
    let premiums_so_far = terms.premium_scale().chain(repeat(0.0)).scan(0.0, |so_far, premium| {
        *so_far += premium;
        Some(*so_far)
    });
    let mut multiples = is_refund.then(|| premiums_so_far.skip(first));
    benefit
        .payments(terms, first)
        .map(move |payment| payment * multiples.as_mut().and_then(Iterator::next).unwrap_or(1.0))
}

pub fn add_premiums(legs: &mut Legs, terms: &Terms) {
    legs.add(Role::Premium, terms.premiums.in_advance(), 0..terms.premium_term.into(), terms.premium_scale());
}

/// Each rise in the net premium buys more of the same benefits, as a level premium for the years left.
///
/// With `π(y) = PV(benefits at y) / ä(y)`, a rise of `Δ` times the first premium adds `Δ·π(0) / π(y)` times the first benefits.
pub fn buy_benefits_with_rises(legs: &mut Legs, terms: &Terms) {
    let mut with_level_premiums = legs.clone();
    with_level_premiums.add(Role::Premium, terms.premiums.in_advance(), 0..terms.premium_term.into(), repeat(1.0));
    let Some(level_premiums) = with_level_premiums.iter().last() else { return };
    let price = |year: usize| {
        let still_to_buy = |leg: &Leg| legs.value(leg, year) - legs.due_after(leg, year);
        let benefits: f64 = legs.iter().filter(|leg| leg.is_benefit()).map(still_to_buy).sum();
        benefits / with_level_premiums.value(level_premiums, year)
    };
    let first_price = price(0);
    let (mut scale, mut last_premium) = (1.0, 1.0);
    let mut scales = Vec::new();
    for (year, premium) in terms.premium_scale().enumerate() {
        if premium != last_premium && price(year) > 0.0 {
            scale += (premium - last_premium) * first_price / price(year);
        }
        scales.push(scale);
        last_premium = premium;
    }
    legs.scale_benefits(scales.iter().copied().chain(repeat(scale)));
}

/// The charges that fall at the start of each of the first years, while premiums are due.
pub fn add_charges(legs: &mut Legs, terms: &Terms, charges: &Charges) {
    let while_paying = |years: usize| 0..years.min(terms.premium_term.into());
    let (of_capital, commission) = (charges.of_capital(), charges.commission_paid());
    legs.add(Role::CapitalCharge, Timing::YearlyInAdvance, while_paying(of_capital.len()), of_capital);
    legs.add(Role::Commission, Timing::YearlyInAdvance, while_paying(commission.len()), commission);
}

/// One of the charges that a scale lists.
pub fn add_listed_charge(legs: &mut Legs, terms: &Terms, charge: &ListedCharge) {
    let (premium_term, rate) = (usize::from(terms.premium_term), charge.rate);
    let (years, first_leg) = (charge.years(premium_term, terms.term.into()), legs.iter().count());
    let yearly = Timing::YearlyInAdvance;
    match charge.base {
        ChargeBase::Premium => {
            let amounts = terms.premium_scale().skip(years.start).map(|premium| rate * premium);
            legs.add(Role::PremiumCharge, terms.premiums.in_advance(), years, amounts);
        }
        ChargeBase::PremiumSum => {
            legs.add(Role::PremiumCharge, yearly, years, repeat(rate * terms.premium_scale().sum::<f64>()))
        }
        ChargeBase::Capital => legs.add(Role::CapitalCharge, yearly, years, repeat(rate)),
        ChargeBase::Policy => legs.add(Role::PolicyCharge, yearly, years, repeat(rate)),
        ChargeBase::Cover => {
            for benefit in Vec::from_iter(legs.iter().copied().filter(|leg| leg.timing.is_on_death())) {
                let amounts = Vec::from_iter(years.clone().map(|year| rate * legs.amount(&benefit, year)));
                legs.add(benefit.role.of_charge_on_it(), yearly, years.clone(), amounts.into_iter());
            }
        }
    }
    let follows = match charge.base {
        _ if !charge.outlasts_premiums(premium_term) => Follows::Premiums,
        ChargeBase::Cover => Follows::Cover,
        _ => Follows::Policy,
    };
    legs.mark_listed(first_leg, follows, charge);
}

/// The parts of stepped or spread premiums that pay for those charges.
pub fn add_loadings(legs: &mut Legs, terms: &Terms, loading: Loading, spread_years: usize) {
    let timing = terms.premiums.in_advance();
    for (charge, role) in [(Role::CapitalCharge, Role::CapitalLoading), (Role::Commission, Role::CommissionLoading)] {
        let Some(charges) = legs.with_role(charge).next() else { continue };
        let amounts = match loading {
            Loading::Level => continue,
            Loading::Stepped => stepped_loading(legs, charges, timing),
            Loading::Spread => spread_loading(legs, charges, timing, spread_years.min(terms.premium_term.into())),
        };
        legs.add(role, timing, 0..amounts.len(), amounts.into_iter());
    }
}

/// The value at a year's start of its premiums of 1.
fn one_year_annuity(legs: &Legs, timing: Timing, year: usize) -> f64 {
    legs.interest.in_year(year).whole_year(timing).value(legs.death_rates()[year])
}

/// `charge(y) / ä(y, for one year)` in each year `y`.
fn stepped_loading(legs: &Legs, charges: &Leg, timing: Timing) -> Vec<f64> {
    (0..charges.years()).map(|year| legs.amount(charges, year) / one_year_annuity(legs, timing, year)).collect()
}

/// `PV(charges) / ä(for those years)` in each of the first `years`.
fn spread_loading(legs: &Legs, charges: &Leg, timing: Timing, years: usize) -> Vec<f64> {
    let mut annuity = 0.0;
    for year in (0..years).rev() {
        let discount = legs.interest.in_year(year).survival_discount(legs.death_rates()[year]);
        annuity = one_year_annuity(legs, timing, year) + discount * annuity;
    }
    vec![legs.value(charges, 0) / annuity; years]
}
