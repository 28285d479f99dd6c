//! The cash flows and present values that all policies with the same terms share.
//!
//! Values are linear in a policy's amounts, apart from the cap on commission. So each [`CashFlow`] is valued once for an
//! amount of 1, and a policy is its [`UnitCashFlows`] times its own amounts.

pub mod build;
mod cash_flow;
mod role;

use std::sync::Arc;

pub use self::cash_flow::{CashFlow, Moment, Rates};
pub use self::role::{ByRole, Follows, Role};
use super::basis::interest::Interest;
use super::basis::loadings::{Charges, CommissionRates};
use super::basis::table::Table;
use super::product::definition::{Loading, Product};
use super::product::terms::Terms;
use crate::base::calendar::Time;
use crate::base::limits;

/// What the cash flows are priced on.
pub struct Assumptions<'a> {
    pub table: &'a Table,
    pub interest: Arc<Interest>,
    pub charges: Charges<'a>,
    pub spread_years: usize,
}

#[derive(Clone, Debug)]
pub struct UnitCashFlows {
    pub terms: Terms,
    pub rates: Rates,
    /// The benefits, the premium, the charges, and then any loadings.
    pub flows: Vec<CashFlow>,
    /// The value at issue of those of each role.
    pub at_issue: ByRole,
    /// No amount or value of any of them is larger.
    pub largest_figure: f64,
    pub loading: Loading,
    /// `β`: the share of each premium that goes in charges.
    pub premium_charge: f64,
    pub commission: CommissionRates,
    pub has_listed_charges: bool,
    /// The year in which an annuity starts.
    pub annuity_start: Option<usize>,
}

/// `min(1, q·factor)` at the age reached in each of `years`.
fn death_rates(table: &Table, terms: &Terms, years: usize, factor: f64) -> Vec<f64> {
    (0..years).map(|year| table.death_rate(terms.rated_age(), year, factor)).collect()
}

fn values_at_issue(flows: &[CashFlow]) -> ByRole {
    let mut values = ByRole::default();
    for flow in flows {
        values[flow.role] += flow.value(0);
    }
    values
}

fn largest_figure(flows: &[CashFlow]) -> f64 {
    limits::largest(flows.iter().flat_map(|flow| flow.amounts.iter().chain(&flow.values)).copied())
}

impl UnitCashFlows {
    pub fn new(product: &Product, terms: &Terms, assumptions: Assumptions) -> Self {
        let Assumptions { table, interest, charges, spread_years } = assumptions;
        let loading = product.loading(terms);
        let death_rates = death_rates(table, terms, build::horizon(product, terms), terms.mortality_factor());
        let rates = Rates { interest, death_rates };

        let mut flows = build::benefits(product, terms, &rates);
        if product.premiums.rises_buy_benefits {
            flows = build::bought_by_rises(flows, terms, &rates);
        }
        flows.push(build::premiums(terms, terms.premium_scale(), &rates));
        flows.extend(build::initial_charges(terms, &charges, &rates));
        let has_listed_charges = !charges.listed.is_empty() && loading == Loading::Level && product.scheme().is_none();
        for charge in charges.listed.iter().filter(|_| has_listed_charges) {
            flows.extend(build::listed_charge(charge, &flows, terms, &rates));
        }
        flows.extend(build::loadings(&flows, terms, loading, spread_years, &rates));
        flows.shrink_to_fit();
        Self {
            terms: *terms,
            rates,
            at_issue: values_at_issue(&flows),
            largest_figure: largest_figure(&flows),
            flows,
            loading,
            premium_charge: charges.of_premium(),
            commission: charges.initial_commission(),
            has_listed_charges,
            annuity_start: build::annuity_start(product, terms),
        }
    }

    /// The same amounts on other interest, and on mortality times `factor`.
    pub fn revalued(&self, table: &Table, interest: Arc<Interest>, factor: f64) -> Self {
        let death_rates = death_rates(table, &self.terms, self.rates.horizon(), factor * self.terms.mortality_factor());
        let rates = Rates { interest, death_rates };
        let flows = Vec::from_iter(self.flows.iter().map(|flow| flow.clone().valued_on(&rates)));
        Self { at_issue: values_at_issue(&flows), largest_figure: largest_figure(&flows), flows, rates, ..*self }
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = &CashFlow> {
        self.flows.iter().filter(move |flow| flow.role == role)
    }

    /// Those that make up the gross premium: the premium itself, and any loadings.
    pub fn premiums(&self) -> impl Iterator<Item = &CashFlow> {
        self.flows.iter().filter(|flow| flow.role == Role::Premium || flow.role.is_loading())
    }

    /// Those that are still paid after a death at `died`: the guarantees that had begun. All, if nobody died.
    pub fn still_paid(&self, died: Option<Time>) -> impl Iterator<Item = &CashFlow> + Clone {
        self.flows.iter().filter(move |flow| flow.is_still_paid(died))
    }
}
