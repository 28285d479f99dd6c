//! What one policy year pays to and takes from one life, from the same legs and weights as its reserve.

use super::Points;
use crate::basis::timing::{Point, Timing};
use crate::calendar::Time;
use crate::kernel;
use crate::valuation::account::Account;
use crate::valuation::contract::{Contract, Standing};
use crate::valuation::prospective::Prospective;
use crate::valuation::scheme::SalaryScheme;
use crate::valuation::shape::{Leg, Legs, Role};

/// A payment that falls due at the year's very end is the next year's first.
#[derive(Clone, Copy, Default)]
pub struct PolicyYear {
    /// These four fall due at each month's start.
    pub premiums: Points,
    /// The tariff's charges and commission.
    pub charges: Points,
    pub survival_benefits: Points,
    /// Unlike the rest, these are for all the lives that they are owed to.
    pub guaranteed: Points,
    /// At the year's start.
    pub riders: f64,
    /// What a death pays, by when it is paid.
    pub death_at_month_end: f64,
    pub death_at_mid_year: f64,
    pub death_at_year_end: f64,
    /// Whether a death pays the reserve too, at the month's end.
    pub death_pays_reserve: bool,
    /// On the booked basis, before its floor. It is left 0 for a policy that has neither a surrender value nor a share.
    pub reserves: Points,
    /// The value of any additions.
    pub additions: Points,
    /// Whether it has run out, and so costs nothing more.
    pub is_closed: bool,
}

/// What a policy's own figures are multiplied by.
#[derive(Clone, Copy)]
pub struct Multiples {
    /// `1 + p`, for this year's revaluation.
    pub uplift: f64,
    pub additions: f64,
    /// The book's premium over the tariff's.
    pub premiums: f64,
}

#[inline(always)]
fn add(line: &mut Points, multiple: f64, amounts: &Points) {
    for point in 0..line.len() {
        line[point] += multiple * amounts[point];
    }
}

/// A leg's payments to the living in `year`, for a weight of 1.
#[inline(always)]
fn payments(legs: &Legs, leg: &Leg, year: usize) -> Points {
    let mut payments = Points::default();
    add(&mut payments, legs.amount(leg, year), leg.timing.shares_by_month());
    payments[0] += legs.due_after(leg, year);
    payments
}

/// `Σ weight × value` over the legs, at each point of `year`. It is [`crate::valuation::shape::Moment::value_of`], for them all at once.
#[inline(always)]
fn values<'a>(legs: &Legs, weighted: impl Iterator<Item = (&'a Leg, f64)>, year: usize) -> Points {
    let (rate, death_rate) = (legs.interest.in_year(year), legs.death_rates()[year]);
    // At the year's start, for a life alive then: the payments that a death ends, and those that it doesn't.
    let (mut mortal, mut certain, mut at_start, mut at_end) = (Points::default(), Points::default(), 0.0, 0.0);
    for (leg, weight) in weighted.filter(|&(leg, weight)| weight != 0.0 && year <= leg.years()) {
        let (amount, closing) = (weight * legs.amount(leg, year), weight * legs.value(leg, year + 1));
        let death_rate = leg.death_rate_in(year, death_rate);
        let later_years = rate.survival_discount(death_rate) * closing;
        let sums = if leg.is_guaranteed_in(year) { &mut certain } else { &mut mortal };
        for (month, sum) in sums.iter_mut().enumerate() {
            *sum += amount * rate.rest_of_year(leg.timing, Point::at_month(month)).value(death_rate) + later_years;
        }
        at_start += weight * legs.value(leg, year);
        at_end += closing;
    }
    let mut values: Points = kernel::each(|month| {
        (mortal[month] / Point::at_month(month).survival(death_rate) + certain[month]) * rate.growth_by_month()[month]
    });
    (values[0], values[12]) = (at_start, at_end);
    values
}

impl PolicyYear {
    /// An index stays as it was known after `years_seen`. `lives_at` gives those in force when a guarantee's first year began.
    #[inline(always)]
    pub fn add_legs(&mut self, contract: &Prospective, view: &View, year: usize, lives_at: impl Fn(usize) -> f64) {
        let View { standing, years_seen, multiples, needs_reserves, needs_charges } = *view;
        let (legs, weights, scales) = (&contract.shape.legs, &contract.weights, contract.scales(standing, years_seen));
        let scale = |leg: &Leg| scales.of(leg) * multiples.uplift;
        let added = multiples.additions * contract.index_after(years_seen);
        for leg in contract.legs(standing).filter(|leg| (leg.first_year()..=leg.years()).contains(&year)) {
            if leg.is_benefit() {
                let weight = (scale(leg) + added) * weights.cash[leg.role];
                match (leg.timing, leg.guaranteed_from) {
                    (Timing::DeathAtMonthEnd, _) => self.death_at_month_end += weight * legs.amount(leg, year),
                    (Timing::DeathAtMidYear, _) => self.death_at_mid_year += weight * legs.amount(leg, year),
                    (Timing::DeathAtYearEnd, _) => self.death_at_year_end += weight * legs.amount(leg, year),
                    (_, Some(from)) => {
                        add(&mut self.guaranteed, weight * lives_at(from.into()), &payments(legs, leg, year))
                    }
                    (_, None) => add(&mut self.survival_benefits, weight, &payments(legs, leg, year)),
                }
            } else if needs_charges || !leg.role.is_charge() {
                // The gross reserve's weight is what a leg costs, less what it brings in.
                let (paid, cost) = (weights.cash[leg.role], weights.gross[leg.role] + weights.cash[leg.role]);
                let cost = if matches!(leg.role, Role::Premium | Role::PremiumCharge) {
                    cost * multiples.premiums
                } else {
                    cost
                };
                let payments = payments(legs, leg, year);
                add(&mut self.premiums, scale(leg) * paid * multiples.premiums, &payments);
                add(&mut self.charges, scale(leg) * cost, &payments);
            }
        }
        if needs_reserves && year < legs.horizon {
            self.reserves =
                values(legs, contract.legs(standing).map(|leg| (leg, scale(leg) * contract.booked_weight(leg))), year);
        }
        if added != 0.0 && year < legs.horizon {
            let benefits = contract.legs(standing).filter(|leg| leg.is_benefit());
            self.additions = values(legs, benefits.map(|leg| (leg, added * weights.net[leg.role])), year);
        }
    }

    /// A death pays the cover at the year's end, and the balance at the month's.
    #[inline(always)]
    pub fn add_account(&mut self, account: &Account, standing: Standing, year: usize) {
        let Some(amounts) = account.years.get(year) else {
            self.survival_benefits[0] = account.reserves(standing, Time::of_years(year)).booked;
            return;
        };
        let Some(balances) = account.balances_by_month(year) else {
            self.is_closed = true;
            return;
        };
        if standing == Standing::InForce {
            add(&mut self.premiums, amounts.premium, account.instalments.shares_by_month());
            add(&mut self.charges, amounts.premium * amounts.premium_charge, account.instalments.shares_by_month());
            self.charges[0] += amounts.charges;
        }
        self.charges[0] += amounts.lasting_charges;
        self.riders = amounts.riders;
        self.death_at_year_end = amounts.cover;
        self.death_pays_reserve = true;
        self.reserves = balances;
    }

    #[inline(always)]
    pub fn add_scheme(&mut self, scheme: &SalaryScheme, view: &View, year: usize) {
        let (standing, shares) = (view.standing, scheme.shape.terms.premiums.in_advance().shares_by_month());
        let salary = scheme.salary(standing, year) * view.multiples.premiums;
        add(&mut self.premiums, (scheme.net_rate() + scheme.rates.expense_rate) * salary, shares);
        add(&mut self.charges, scheme.rates.expense_rate * salary, shares);
        self.death_at_month_end = scheme.payments(standing, year).death;
        let [opening, closing] = [year, year + 1].map(|years| scheme.reserves(standing, Time::of_years(years)).booked);
        self.reserves = kernel::each(|month| opening + (closing - opening) * Point::at_month(month).share);
    }
}

/// How a policy is seen from the valuation.
#[derive(Clone, Copy)]
pub struct View {
    pub standing: Standing,
    pub years_seen: usize,
    pub multiples: Multiples,
    pub needs_reserves: bool,
    pub needs_charges: bool,
}
