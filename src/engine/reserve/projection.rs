//! A policy year by year, from issue to its end.

use std::ops::Range;

use super::surrender::surrender_value;
use crate::base::calendar::Time;
use crate::engine::basis::Booked;
use crate::engine::contract::{Contract, Flows, PolicyState};
use crate::engine::priced::{Kind, PricedPolicy};

/// A figure for each policy year.
#[derive(Clone, Debug)]
pub struct Projection {
    /// The year's gross instalment.
    pub instalments: Vec<f64>,
    /// The rest are at the year's end.
    pub net_reserves: Vec<f64>,
    pub gross_reserves: Vec<f64>,
    /// Empty, unless some basis books another reserve than the net one.
    pub zillmer_reserves: Vec<f64>,
    pub surrender_values: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct YearDetail {
    /// At the start of the year.
    pub age: usize,
    pub death_benefit: f64,
    pub survival_payments: f64,
    pub paid_up_benefit: Option<f64>,
    /// The year's cost of cover, discounted to its start.
    pub risk_premium: f64,
    /// The rest of its net premiums.
    pub saving_premium: f64,
}

impl Projection {
    pub fn reserves(&self, booked: Booked) -> &[f64] {
        booked.among(&self.net_reserves, &self.zillmer_reserves, &self.gross_reserves)
    }
}

/// Multiplies the figures from year `first` on.
fn revalued(mut figures: Vec<f64>, first: usize, uplift: f64) -> Vec<f64> {
    if uplift != 1.0 {
        figures.iter_mut().skip(first).for_each(|figure| *figure *= uplift);
    }
    figures
}

impl PricedPolicy<'_> {
    /// The policy years that its projection speaks for. A ledger account's past is the ledger's, and not the model's.
    pub fn projected_years(&self) -> Range<usize> {
        let years = usize::from(self.policy.terms.term);
        let first = if self.ledger().is_some() { self.times.now.whole_years().min(years) } else { 0 };
        first..years
    }

    /// `uplift` is `1 + p` for this year's revaluation, which multiplies everything after the valuation.
    pub fn projection(&self, uplift: f64) -> Projection {
        let reserves = |kind| revalued(self.year_end_reserves(kind), self.times.now.whole_years(), uplift);
        let mut projection = Projection {
            instalments: revalued(self.instalments_by_year(), self.times.now.years_begun(), uplift),
            net_reserves: reserves(Booked::Net),
            gross_reserves: reserves(Booked::Gross),
            zillmer_reserves: if self.catalogue.has_zillmer { reserves(Booked::Zillmer) } else { Vec::new() },
            surrender_values: Vec::new(),
        };
        projection.surrender_values = self.surrender_values(projection.reserves(self.basis.booked));
        projection
    }

    /// The year ends before any change of status, which applies to those after its date.
    fn years_in_force(&self) -> usize {
        let term = usize::from(self.policy.terms.term);
        self.times.change.map_or(term, Time::whole_years).min(term)
    }

    fn year_end_reserves(&self, kind: Booked) -> Vec<f64> {
        let (in_force, term) = (self.years_in_force(), usize::from(self.policy.terms.term));
        let reserves_in = |state, years: Range<usize>| match &self.kind {
            Kind::Prospective(contract) => contract.year_end_reserves(kind, state, years),
            // The reserves of a contract that accumulates are all one.
            Kind::Account(account) => years.map(|year| account.reserves(state, Time::of_years(year + 1)).net).collect(),
            Kind::Scheme(scheme) => years.map(|year| scheme.reserves(state, Time::of_years(year + 1)).net).collect(),
        };
        let mut reserves = reserves_in(PolicyState::InForce, 0..in_force);
        if in_force < term {
            reserves.extend(reserves_in(self.state_after_change(), in_force..term));
        }
        reserves
    }

    /// [`Self::instalment`] times the revaluation, for each year that starts before any change of status; and then 0.
    fn instalments_by_year(&self) -> Vec<f64> {
        let premium_term = usize::from(self.policy.terms.premium_term);
        let years_paying = self.times.change.map_or(premium_term, Time::years_begun).min(premium_term);
        let mut instalments = self.contract().gross_premiums(years_paying);
        for (year, premium) in instalments.iter_mut().enumerate() {
            *premium = self.instalment_of(*premium, year) * self.policy.opening.revaluation;
        }
        instalments.resize(self.policy.terms.term.into(), 0.0);
        instalments
    }

    /// From the booked reserve at each year end.
    fn surrender_values(&self, reserves: &[f64]) -> Vec<f64> {
        let years_alive =
            if self.state_after_change() == PolicyState::Dead { self.years_in_force() } else { reserves.len() };
        let years_with_a_value = self.surrender_ends().whole_years().saturating_sub(1).min(years_alive);
        let mut values = vec![0.0; reserves.len()];
        for (years, &share) in self.product.surrender.spans(0..years_with_a_value) {
            years.for_each(|year| values[year] = surrender_value(share, reserves[year]));
        }
        values
    }

    /// What moves the booked reserve in `year`, apart from any jump at a change of status.
    pub fn year_flows(&self, year: usize) -> Flows {
        let (start, end) = (Time::of_years(year), Time::of_years(year + 1));
        let change = self.times.change.map_or(end, |change| change.max(start).min(end));
        let mut flows = Flows::default();
        if start < change {
            flows += self.contract().flows(PolicyState::InForce, start, change);
        }
        if change < end {
            flows += self.contract().flows(self.state_after_change(), change, end);
        }
        flows
    }

    pub fn detail(&self, year: usize, uplift: f64) -> YearDetail {
        let (start, end) = (Time::of_years(year), Time::of_years(year + 1));
        let state = self.state_at(end);
        let payments = self.contract().payments(state, year);
        let paid_up_benefit = match state {
            PolicyState::Dead => Some(0.0),
            _ => self.paid_up_benefit(state, end, self.contract().reserves(state, end)),
        };
        let flows = self.year_flows(year);
        let risk_premium = -flows.cover * self.rate(year).year_discount();

        let benefit_uplift = if end > self.times.now { uplift } else { 1.0 };
        let premium_uplift = if start >= self.times.now { uplift } else { 1.0 };
        YearDetail {
            age: usize::from(self.policy.terms.age) + year,
            death_benefit: payments.death * benefit_uplift,
            survival_payments: payments.survival * benefit_uplift,
            paid_up_benefit: paid_up_benefit.map(|benefit| benefit * benefit_uplift),
            risk_premium: risk_premium * premium_uplift,
            saving_premium: (flows.premiums - risk_premium) * premium_uplift,
        }
    }
}
