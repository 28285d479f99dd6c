//! Turns policies into priced contracts, keeping the shapes that it has built.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::account::Account;
use super::cache::{Cache, InterestKey, Variant};
use super::dates::ValuationDates;
use super::interpolation::Interpolation;
use super::policy::Policy;
use super::pricing::{self, Unpayable};
use super::prospective::Prospective;
use super::scheme::SalaryScheme;
use super::shape::{Assumptions, Shape};
use super::valued::{Kind, Valued};
use crate::basis::loadings::Loadings;
use crate::message::{Message, say};
use crate::product::catalogue::Catalogue;
use crate::product::definition::Reserving;
use crate::product::terms::Terms;
use crate::{kernel, limits};

/// A change of assumptions under which the book is revalued, with its premiums and benefits held fixed.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Shock {
    pub name: String,
    /// Added to every year's rate.
    pub interest: f64,
    /// Multiplies every `q`.
    pub mortality: f64,
    /// These three change only the best estimate: two factors, and what is added to each forward rate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lapses: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expenses: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub discount: Option<f64>,
}

/// Why a policy has no value.
#[derive(Clone, Copy, Debug)]
pub enum Refusal {
    Unpayable,
    TooLarge,
}

impl Refusal {
    pub fn reason(self) -> Message {
        match self {
            Self::Unpayable => say!(
                "no premium can pay for this policy: its charges and refunds take all of it; check the loadings and the age",
                "هیچ حق بیمه‌ای برای این بیمه‌نامه کافی نیست، چون هزینه‌ها و برگشت‌ها همه آن را می‌برد؛ هزینه‌ها و سن را بررسی کنید"
            ),
            Self::TooLarge => say!(
                "its figures would pass the limit of 10^18 rials; check its amounts, growth and interest",
                "ارقام آن از حد 10 به توان 18 ریال می‌گذرد؛ مبالغ، نرخ افزایش و نرخ سود آن را بررسی کنید"
            ),
        }
    }
}

/// How much of a policy's term is going to be looked at. It changes only what is fetched ahead.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    Period,
    WholeTerm,
}

pub struct Engine<'a> {
    pub catalogue: &'a Catalogue,
    dates: ValuationDates,
    interpolation: Interpolation,
    cache: &'a mut Cache,
}

impl<'a> Engine<'a> {
    pub fn new(
        catalogue: &'a Catalogue,
        dates: ValuationDates,
        interpolation: Interpolation,
        cache: &'a mut Cache,
    ) -> Self {
        Self { catalogue, dates, interpolation, cache }
    }

    /// The shapes that it already has for these policies, to be handed to [`Self::add_value`].
    pub fn known_shapes<'p>(
        &self,
        policies: impl Iterator<Item = Option<&'p Policy>> + Clone,
    ) -> Vec<Option<Arc<Shape>>> {
        self.cache.own_shapes(policies.map(|policy| Some(&policy?.terms)))
    }

    /// Starts to fetch the figures that valuing a policy with this shape will read.
    #[inline]
    pub fn prefetch(&self, policy: &Policy, shape: &Shape, reach: Reach) {
        // An account is rolled through its whole term in any case.
        if reach == Reach::WholeTerm || self.catalogue.product(policy.terms.product).is_account() {
            shape.legs.prefetch();
        } else if !self.cache.is_small() {
            let calendar_years = (self.dates.closing.year() - policy.issued.year()).max(0) as usize;
            shape.legs.prefetch_years(calendar_years.saturating_sub(2)..calendar_years);
        }
    }

    pub fn value<'p>(&mut self, policy: &'p Policy) -> Result<Valued<'p>, Refusal>
    where
        'a: 'p,
    {
        self.value_on(policy, None)
    }

    fn value_on<'p>(&mut self, policy: &'p Policy, shape: Option<Arc<Shape>>) -> Result<Valued<'p>, Refusal>
    where
        'a: 'p,
    {
        let mut valued = Vec::with_capacity(1);
        self.add_value(policy, shape, &mut valued).map(|()| valued.swap_remove(0))
    }

    /// Adds the valued policy to a list, unless it is refused. `shape` is the policy's own, if it is known already.
    #[inline]
    pub fn add_value<'p>(
        &mut self,
        policy: &'p Policy,
        shape: Option<Arc<Shape>>,
        list: &mut Vec<Valued<'p>>,
    ) -> Result<(), Refusal>
    where
        'a: 'p,
    {
        let Self { catalogue, dates, interpolation, .. } = *self;
        let (product, basis) = (catalogue.product(policy.terms.product), catalogue.basis(policy.terms.basis));
        let shape = shape.unwrap_or_else(|| self.shape(&policy.terms, Variant::Own, &basis.loadings));
        let times = policy.times(dates);
        let valued_as =
            |kind| Valued { policy, product, basis, catalogue, kind, dates, times, interpolation, largest_figure: 0.0 };
        let valued = match &product.reserving {
            Reserving::Account(_) => {
                let recompute = |account: &Account| {
                    let recorded = policy.account.ledger.as_ref()?;
                    Some(recorded.year(self.cache.schedule(recorded, policy)?, account, policy))
                };
                list.push_mut(valued_as(Kind::Account(Account::new(shape, policy, &times, recompute))))
            }
            Reserving::Scheme(rates) => {
                list.push_mut(valued_as(Kind::Scheme(SalaryScheme::new(shape, rates, policy, &times))))
            }
            Reserving::Prospective => {
                let premium = pricing::premium(&shape, policy.amounts, product.capital_of(policy.amounts));
                let premium = premium.map_err(|Unpayable| Refusal::Unpayable)?;
                let contract = || Prospective::begin(shape, premium, catalogue, policy, &times);
                kernel::push_made(list, || valued_as(Kind::Prospective(contract())))
            }
        };
        if let Kind::Prospective(contract) = &mut valued.kind {
            contract.finish(catalogue, &times);
        }
        valued.largest_figure = valued.bound_figures();
        if valued.largest_figure < limits::FIGURE {
            return Ok(());
        }
        list.pop();
        Err(Refusal::TooLarge)
    }

    /// As it would be if nothing were charged.
    pub fn value_without_charges<'p>(&mut self, policy: &'p Policy) -> Result<Valued<'p>, Refusal>
    where
        'a: 'p,
    {
        let shape = self.shape(&policy.terms, Variant::Uncharged, &Loadings::default());
        self.value_on(policy, Some(shape))
    }

    /// The first instalment if the policy bore the loadings of the legal ceiling for its issue date.
    pub fn ceiling_premium(&mut self, valued: &Valued) -> Option<f64> {
        let (policy, ceiling) = (valued.policy, self.catalogue.ceiling_for(valued.policy.issued)?);
        if Arc::ptr_eq(&ceiling.loadings, &valued.basis.loadings) {
            return Some(valued.instalment(0));
        }
        let shape = self.shape(&policy.terms, Variant::Ceiling(ceiling.issued_from?), &ceiling.loadings);
        Some(self.value_on(policy, Some(shape)).ok()?.instalment(0))
    }

    /// The booked reserve, before its floor, under the shock with this `place` among the run's. Premiums and benefits stay as priced.
    pub fn shocked_reserve(&mut self, valued: &Valued, place: u16, shock: &Shock) -> f64 {
        let mut shocked = valued.clone();
        match &mut shocked.kind {
            Kind::Prospective(Prospective { shape, .. }) | Kind::Scheme(SalaryScheme { shape, .. }) => {
                *shape = self.shocked_shape(valued, place, shock);
            }
            // Its balance does not depend on the future.
            Kind::Account(_) => {}
        }
        shocked.booked_reserves(valued.times.now).booked
    }

    fn shape(&mut self, terms: &Terms, variant: Variant, loadings: &Loadings) -> Arc<Shape> {
        if let Some(known) = self.cache.shape(terms, variant) {
            return known.clone();
        }
        let product = self.catalogue.product(terms.product);
        let assumptions = Assumptions {
            table: self.catalogue.table(terms),
            interest: self.cache.interest(InterestKey::of(terms, None), || self.catalogue.technical_interest(terms)),
            charges: loadings.charges(product.charged(terms)),
            spread_years: self.catalogue.rules.contracts.spread_years.into(),
        };
        self.cache.keep(variant, Shape::new(product, terms, assumptions))
    }

    fn shocked_shape(&mut self, valued: &Valued, place: u16, shock: &Shock) -> Arc<Shape> {
        let (terms, priced) = (&valued.policy.terms, valued.shape());
        if let Some(known) = self.cache.shape(terms, Variant::Shocked(place)) {
            return known.clone();
        }
        let interest =
            self.cache.interest(InterestKey::of(terms, Some(place)), || priced.legs.interest.shifted(shock.interest));
        self.cache
            .keep(Variant::Shocked(place), priced.revalued(self.catalogue.table(terms), interest, shock.mortality))
    }
}
