//! A shape: the cash flows and unit values that all policies with the same terms share.
//!
//! Values are linear in a policy's amounts, apart from the cap on commission. So each stream of payments, a *leg*, is
//! valued once for an amount of 1, and a policy is its shape's legs times its own amounts.

mod build;
mod leg;
mod legs;

use std::sync::Arc;

pub use self::leg::{ByRole, Follows, Leg, Role};
pub use self::legs::{Legs, Moment};
use crate::basis::interest::Interest;
use crate::basis::loadings::{Charges, CommissionRates};
use crate::basis::table::Table;
use crate::product::definition::{Loading, Product};
use crate::product::terms::Terms;

/// What a shape is priced on.
pub struct Assumptions<'a> {
    pub table: &'a Table,
    pub interest: Arc<Interest>,
    pub charges: Charges<'a>,
    pub spread_years: usize,
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub terms: Terms,
    pub legs: Legs,
    /// The value at issue of the legs of each role.
    pub at_issue: ByRole,
    /// No amount or value of any leg is larger.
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
fn death_rates(table: &Table, terms: &Terms, years: usize, factor: f64) -> impl ExactSizeIterator<Item = f64> {
    (0..years).map(move |year| table.death_rate(terms.rated_age(), year, factor))
}

fn values_at_issue(legs: &Legs) -> ByRole {
    let mut values = ByRole::default();
    for leg in legs.iter() {
        values[leg.role] += legs.value(leg, 0);
    }
    values
}

impl Shape {
    pub fn new(product: &Product, terms: &Terms, assumptions: Assumptions) -> Self {
        let Assumptions { table, interest, charges, spread_years } = assumptions;
        let loading = product.loading(terms);
        let death_rates = death_rates(table, terms, build::horizon(product, terms), terms.mortality_factor());

        let mut legs = Legs::new(interest, death_rates);
        build::add_benefits(&mut legs, product, terms);
        build::add_premiums(&mut legs, terms);
        if product.premiums.rises_buy_benefits {
            build::buy_benefits_with_rises(&mut legs, terms);
        }
        build::add_charges(&mut legs, terms, &charges);
        let has_listed_charges = !charges.listed.is_empty() && loading == Loading::Level && product.scheme().is_none();
        if has_listed_charges {
            charges.listed.iter().for_each(|charge| build::add_listed_charge(&mut legs, terms, charge));
        }
        build::add_loadings(&mut legs, terms, loading, spread_years);
        let (at_issue, largest_figure) = (values_at_issue(&legs), legs.largest_figure());
        // An account's reserve is its balance, and so needs only the amounts.
        if product.is_account() {
            legs.drop_values();
        }
        Self {
            terms: *terms,
            at_issue,
            largest_figure,
            legs,
            loading,
            premium_charge: charges.of_premium(),
            commission: charges.initial_commission(),
            has_listed_charges,
            annuity_start: build::annuity_start(product, terms),
        }
    }

    /// The same cash flows on other interest, and on mortality times `factor`.
    pub fn revalued(&self, table: &Table, interest: Arc<Interest>, factor: f64) -> Self {
        let death_rates = death_rates(table, &self.terms, self.legs.horizon, factor * self.terms.mortality_factor());
        let legs = self.legs.revalued(interest, death_rates);
        Self { at_issue: values_at_issue(&legs), largest_figure: legs.largest_figure(), legs, ..*self }
    }

    /// Without any spare room.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.legs.heap_bytes()
    }
}
