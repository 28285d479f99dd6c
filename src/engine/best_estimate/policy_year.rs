//! What one policy year pays to and takes from one life, from the same cash flows and weights as its reserve.

use super::Points;
use crate::base::calendar::Time;
use crate::engine::account::Account;
use crate::engine::basis::timing::{Point, Timing};
use crate::engine::cash_flows::{CashFlow, Rates, Role};
use crate::engine::contract::{Contract, PolicyState};
use crate::engine::reserve::prospective::Prospective;
use crate::engine::reserve::scheme::SalaryScheme;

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

fn add(line: &mut Points, multiple: f64, amounts: &Points) {
    for point in 0..line.len() {
        line[point] += multiple * amounts[point];
    }
}

/// A cash flow's payments to the living in `year`, for a weight of 1.
fn payments(flow: &CashFlow, year: usize) -> Points {
    let mut payments = Points::default();
    add(&mut payments, flow.amount(year), flow.timing.shares_by_month());
    payments[0] += flow.due_after(year);
    payments
}

/// `Σ weight × value` over the cash flows, at each point of `year`. It is `Moment::value_of`, for them all at once.
fn values<'a>(rates: &Rates, weighted: impl Iterator<Item = (&'a CashFlow, f64)>, year: usize) -> Points {
    let (rate, death_rate) = (rates.interest.in_year(year), rates.death_rates[year]);
    // At the year's start, for a life alive then: the payments that a death ends, and those that it doesn't.
    let (mut mortal, mut certain, mut at_start, mut at_end) = (Points::default(), Points::default(), 0.0, 0.0);
    for (flow, weight) in weighted.filter(|&(flow, weight)| weight != 0.0 && year <= flow.years()) {
        let (amount, closing) = (weight * flow.amount(year), weight * flow.value(year + 1));
        let death_rate = flow.death_rate_in(year, death_rate);
        let later_years = rate.survival_discount(death_rate) * closing;
        let sums = if flow.is_guaranteed_in(year) { &mut certain } else { &mut mortal };
        for (month, sum) in sums.iter_mut().enumerate() {
            *sum += amount * rate.rest_of_year(flow.timing, Point::at_month(month)).value(death_rate) + later_years;
        }
        at_start += weight * flow.value(year);
        at_end += closing;
    }
    let mut values: Points = std::array::from_fn(|month| {
        (mortal[month] / Point::at_month(month).survival(death_rate) + certain[month]) * rate.growth_by_month()[month]
    });
    (values[0], values[12]) = (at_start, at_end);
    values
}

impl PolicyYear {
    /// An index stays as it was known after `years_seen`. `lives_at` gives those in force when a guarantee's first year began.
    pub fn add_cash_flows(
        &mut self,
        contract: &Prospective,
        view: &View,
        year: usize,
        lives_at: impl Fn(usize) -> f64,
    ) {
        let View { state, years_seen, multiples, needs_reserves, needs_charges } = *view;
        let (rates, weights, scales) = (&contract.unit.rates, &contract.weights, contract.scales(state, years_seen));
        let scale = |flow: &CashFlow| scales.of(flow) * multiples.uplift;
        let added = multiples.additions * contract.index_after(years_seen);
        for flow in contract.cash_flows(state).filter(|flow| (flow.first_year..=flow.years()).contains(&year)) {
            if flow.is_benefit() {
                let weight = (scale(flow) + added) * weights.cash[flow.role];
                match (flow.timing, flow.guaranteed_from()) {
                    (Timing::DeathAtMonthEnd, _) => self.death_at_month_end += weight * flow.amount(year),
                    (Timing::DeathAtMidYear, _) => self.death_at_mid_year += weight * flow.amount(year),
                    (Timing::DeathAtYearEnd, _) => self.death_at_year_end += weight * flow.amount(year),
                    (_, Some(from)) => add(&mut self.guaranteed, weight * lives_at(from), &payments(flow, year)),
                    (_, None) => add(&mut self.survival_benefits, weight, &payments(flow, year)),
                }
            } else if needs_charges || !flow.role.is_charge() {
                // The gross reserve's weight is what a cash flow costs, less what it brings in.
                let (paid, cost) = (weights.cash[flow.role], weights.gross[flow.role] + weights.cash[flow.role]);
                let cost = if matches!(flow.role, Role::Premium | Role::PremiumCharge) {
                    cost * multiples.premiums
                } else {
                    cost
                };
                let payments = payments(flow, year);
                add(&mut self.premiums, scale(flow) * paid * multiples.premiums, &payments);
                add(&mut self.charges, scale(flow) * cost, &payments);
            }
        }
        if needs_reserves && year < rates.horizon() {
            self.reserves = values(
                rates,
                contract.cash_flows(state).map(|flow| (flow, scale(flow) * contract.booked_weight(flow))),
                year,
            );
        }
        if added != 0.0 && year < rates.horizon() {
            let benefits = contract.cash_flows(state).filter(|flow| flow.is_benefit());
            self.additions = values(rates, benefits.map(|flow| (flow, added * weights.net[flow.role])), year);
        }
    }

    /// A death pays the cover at the year's end, and the balance at the month's.
    ///
    /// `balances` are `None` once it has run out. At its term, the first of them is paid.
    pub fn add_account(&mut self, account: &Account, state: PolicyState, year: usize, balances: Option<Points>) {
        let Some(balances) = balances else {
            self.is_closed = true;
            return;
        };
        let Some(amounts) = account.years.get(year) else {
            self.survival_benefits[0] = balances[0];
            return;
        };
        if state == PolicyState::InForce {
            add(&mut self.premiums, amounts.premium, amounts.frequency.in_advance().shares_by_month());
            add(
                &mut self.charges,
                amounts.premium * amounts.premium_charge,
                amounts.frequency.in_advance().shares_by_month(),
            );
            self.charges[0] += amounts.charges;
        }
        self.charges[0] += amounts.lasting_charges;
        self.riders = amounts.riders;
        self.death_at_year_end = amounts.cover;
        self.death_pays_reserve = true;
        self.reserves = balances;
    }

    pub fn add_scheme(&mut self, scheme: &SalaryScheme, view: &View, year: usize) {
        let (state, shares) = (view.state, scheme.unit.terms.premiums.in_advance().shares_by_month());
        let salary = scheme.salary(state, year) * view.multiples.premiums;
        add(&mut self.premiums, (scheme.net_rate() + scheme.rates.expense_rate) * salary, shares);
        add(&mut self.charges, scheme.rates.expense_rate * salary, shares);
        self.death_at_month_end = scheme.payments(state, year).death;
        let [opening, closing] = [year, year + 1].map(|years| scheme.reserves(state, Time::of_years(years)).booked);
        self.reserves = std::array::from_fn(|month| opening + (closing - opening) * Point::at_month(month).share);
    }
}

/// How a policy is seen from the valuation.
#[derive(Clone, Copy)]
pub struct View {
    pub state: PolicyState,
    pub years_seen: usize,
    pub multiples: Multiples,
    pub needs_reserves: bool,
    pub needs_charges: bool,
}
