//! Lays a product's benefits, premiums and charges out as cash flows.

use std::iter::repeat;
use std::ops::Range;

use super::cash_flow::{CashFlow, Rates};
use super::role::{Follows, Role};
use crate::engine::basis::listed::{ChargeBase, ListedCharge};
use crate::engine::basis::loadings::Charges;
use crate::engine::basis::timing::Timing;
use crate::engine::product::benefit::Benefit;
use crate::engine::product::definition::{Loading, Product};
use crate::engine::product::terms::Terms;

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

/// Those that span any years, each with its values.
fn with_values(flows: impl IntoIterator<Item = CashFlow>, rates: &Rates) -> Vec<CashFlow> {
    flows.into_iter().filter(|flow| flow.first_year < flow.years()).map(|flow| flow.valued_on(rates)).collect()
}

/// A benefit with a guarantee is two cash flows: its guaranteed years, and the rest.
pub fn benefits(product: &Product, terms: &Terms, rates: &Rates) -> Vec<CashFlow> {
    let mut flows = Vec::new();
    // A scheme's capital is whole-life cover.
    if product.scheme().is_some() {
        flows.push(CashFlow::new(Role::Death, Timing::DeathAtMidYear, 0..rates.horizon(), repeat(1.0)));
    }
    for benefit in product.benefits.iter().filter(|benefit| !benefit.years(terms).is_empty()) {
        let years = benefit.years(terms);
        let end = if product.is_for_life() && benefit.is_open_ended() { rates.horizon() } else { years.end };
        let guarantee_end = (years.start + benefit.guaranteed_years(terms)).min(end);
        let paid_in = |years: Range<usize>| {
            CashFlow::new(
                Role::of_benefit(benefit.amount),
                benefit.timing(terms),
                years.clone(),
                payments(benefit, terms, years.start),
            )
        };
        if years.start < guarantee_end {
            flows.push(CashFlow { is_guaranteed: true, ..paid_in(years.start..guarantee_end) });
        }
        if guarantee_end < years.end {
            flows.push(paid_in(guarantee_end..years.end));
        }
    }
    with_values(flows, rates)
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

/// `scale` is each year's premium as a multiple of the first.
pub fn premiums(terms: &Terms, scale: impl Iterator<Item = f64>, rates: &Rates) -> CashFlow {
    CashFlow::new(Role::Premium, terms.premiums.in_advance(), 0..terms.premium_term.into(), scale).valued_on(rates)
}

/// The benefits, if each rise in the net premium buys more of them, as a level premium for the years left.
///
/// With `π(y) = PV(benefits at y) / ä(y)`, a rise of `Δ` times the first premium adds `Δ·π(0) / π(y)` times the first benefits.
pub fn bought_by_rises(mut benefits: Vec<CashFlow>, terms: &Terms, rates: &Rates) -> Vec<CashFlow> {
    let level_premiums = premiums(terms, repeat(1.0), rates);
    let price = |year: usize| {
        let still_to_buy: f64 = benefits.iter().map(|benefit| benefit.value(year) - benefit.due_after(year)).sum();
        still_to_buy / level_premiums.value(year)
    };
    let (mut scales, mut scale, mut last_premium) = (Vec::new(), 1.0, 1.0);
    for (year, premium) in terms.premium_scale().enumerate() {
        if premium != last_premium && price(year) > 0.0 {
            scale += (premium - last_premium) * price(0) / price(year);
        }
        scales.push(scale);
        last_premium = premium;
    }
    for benefit in &mut benefits {
        for (year, amount) in benefit.amounts.iter_mut().enumerate() {
            *amount *= scales.get(year).unwrap_or(&scale);
        }
    }
    with_values(benefits, rates)
}

/// The charges that fall at the start of each of the first years, while premiums are due.
pub fn initial_charges(terms: &Terms, charges: &Charges, rates: &Rates) -> Vec<CashFlow> {
    let while_paying = |years: usize| 0..years.min(terms.premium_term.into());
    let (of_capital, commission) = (charges.of_capital(), charges.commission_paid());
    let flows = [
        CashFlow::new(Role::CapitalCharge, Timing::YearlyInAdvance, while_paying(of_capital.len()), of_capital),
        CashFlow::new(Role::Commission, Timing::YearlyInAdvance, while_paying(commission.len()), commission),
    ];
    with_values(flows, rates)
}

/// One of the charges that a scale lists. One on the cover is a cash flow for each death benefit among the `others`.
pub fn listed_charge(charge: &ListedCharge, others: &[CashFlow], terms: &Terms, rates: &Rates) -> Vec<CashFlow> {
    let (premium_term, rate) = (usize::from(terms.premium_term), charge.rate);
    let years = charge.years(premium_term, terms.term.into());
    if years.is_empty() {
        return Vec::new();
    }
    let level = |role, amount| vec![CashFlow::new(role, Timing::YearlyInAdvance, years.clone(), repeat(amount))];
    let on_cover = |benefit: &CashFlow| {
        let amounts = years.clone().map(|year| rate * benefit.amount(year));
        CashFlow::new(benefit.role.of_charge_on_it(), Timing::YearlyInAdvance, years.clone(), amounts)
    };
    let flows = match charge.base {
        ChargeBase::Premium => {
            let amounts = terms.premium_scale().skip(years.start).map(|premium| rate * premium);
            vec![CashFlow::new(Role::PremiumCharge, terms.premiums.in_advance(), years.clone(), amounts)]
        }
        ChargeBase::PremiumSum => level(Role::PremiumCharge, rate * terms.premium_scale().sum::<f64>()),
        ChargeBase::Capital => level(Role::CapitalCharge, rate),
        ChargeBase::Policy => level(Role::PolicyCharge, rate),
        ChargeBase::Cover => others.iter().filter(|flow| flow.timing.is_on_death()).map(on_cover).collect(),
    };
    let follows = match charge.base {
        _ if !charge.outlasts_premiums(premium_term) => Follows::Premiums,
        ChargeBase::Cover => Follows::Cover,
        _ => Follows::Policy,
    };
    let (is_acquisition, is_on_instalments) = (charge.is_acquisition, charge.base == ChargeBase::Premium);
    with_values(flows.into_iter().map(|flow| CashFlow { follows, is_acquisition, is_on_instalments, ..flow }), rates)
}

/// The parts of stepped or spread premiums that pay for the initial charges among the `others`.
pub fn loadings(
    others: &[CashFlow],
    terms: &Terms,
    loading: Loading,
    spread_years: usize,
    rates: &Rates,
) -> Vec<CashFlow> {
    let timing = terms.premiums.in_advance();
    let loading_for = |(charge, role): (Role, Role)| {
        let charges = others.iter().find(|flow| flow.role == charge)?;
        let amounts = match loading {
            Loading::Level => return None,
            Loading::Stepped => stepped_loading(charges, timing, rates),
            Loading::Spread => spread_loading(charges, timing, spread_years.min(terms.premium_term.into()), rates),
        };
        Some(CashFlow::new(role, timing, 0..amounts.len(), amounts.into_iter()))
    };
    let roles = [(Role::CapitalCharge, Role::CapitalLoading), (Role::Commission, Role::CommissionLoading)];
    with_values(roles.into_iter().filter_map(loading_for), rates)
}

/// The value at a year's start of its premiums of 1.
fn one_year_annuity(timing: Timing, year: usize, rates: &Rates) -> f64 {
    rates.interest.in_year(year).whole_year(timing).value(rates.death_rates[year])
}

/// `charge(y) / ä(y, for one year)` in each year `y`.
pub fn stepped_loading(charges: &CashFlow, timing: Timing, rates: &Rates) -> Vec<f64> {
    (0..charges.years()).map(|year| charges.amount(year) / one_year_annuity(timing, year, rates)).collect()
}

/// `PV(charges) / ä(for those years)` in each of the first `years`.
pub fn spread_loading(charges: &CashFlow, timing: Timing, years: usize, rates: &Rates) -> Vec<f64> {
    let annuity = CashFlow::new(Role::Premium, timing, 0..years, repeat(1.0)).valued_on(rates);
    vec![charges.value(0) / annuity.value(0); years]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn loadings_listed_charges_and_rises_go_by_the_premium_annuity() {
        let unit = example("endowment").unit().clone();
        let commission = unit.with_role(Role::Commission).next().unwrap();
        let half_yearly = 0.5 + 0.5 * 0.95 / HALF_YEAR;
        near(
            stepped_loading(commission, Timing::HalfYearlyInAdvance, &unit.rates),
            [0.3 / half_yearly, 0.175 / half_yearly],
        );
        near(spread_loading(commission, Timing::YearlyInAdvance, 2, &unit.rates), [(0.3 + 0.72 * 0.175) / 1.72; 2]);
        let (rising, last_year) = (Terms { premium_growth: 0.1, increases: 1, ..unit.terms }, Default::default());
        let charge =
            ListedCharge { base: ChargeBase::PremiumSum, rate: 0.01, first_year: 2, last_year, is_acquisition: false };
        near(&listed_charge(&charge, &[], &rising, &unit.rates)[0].amounts, [0.0, 0.01 * 2.1]);
        let bought = bought_by_rises(unit.flows[..2].to_vec(), &rising, &unit.rates);
        near(&bought[0].amounts, [1.0, 1.0 + 0.1 * (0.656 / 1.72) / 0.8]);
    }
}
