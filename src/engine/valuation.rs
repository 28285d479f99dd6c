//! Turns policies into priced contracts, keeping the unit cash flows that it has built.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::account::Account;
use super::basis::loadings::Loadings;
use super::cache::{Cache, Variant};
use super::cash_flows::{Assumptions, UnitCashFlows};
use super::policy::Policy;
use super::policy::dates::ValuationDates;
use super::policy::status::{Change, Status};
use super::priced::{Kind, PricedPolicy};
use super::pricing::{self, Unpayable};
use super::product::catalogue::Catalogue;
use super::product::definition::Reserving;
use super::product::rules::Lapse;
use super::product::terms::Terms;
use super::reserve::interpolation::Interpolation;
use super::reserve::prospective::Prospective;
use super::reserve::scheme::SalaryScheme;
use crate::base::limits;
use crate::base::message::{Message, say};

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
    /// It has ended on a day that is not known, and what it is due depends on that.
    Undated,
}

impl Refusal {
    pub fn reason(self) -> Message {
        match self {
            Self::Unpayable => say!(
                "no premium can pay for this policy: its charges and refunds take all of it; check the loadings and the age",
                "هیچ حق بیمه‌ای برای این بیمه‌نامه کافی نیست، چون هزینه‌ها و برگشت‌ها همه آن را می‌برد؛ هزینه‌ها و سن را بررسی کنید"
            ),
            Self::Undated => say!(
                "is empty, and what this policy is due depends on the day of its exit; give that day",
                "خالی است و طلب این بیمه‌نامه به روز خاتمه آن بستگی دارد؛ آن روز را بنویسید"
            ),
            Self::TooLarge => say!(
                "its figures would pass the limit of 10^18 rials; check its amounts, growth and interest",
                "ارقام آن از حد 10 به توان 18 ریال می‌گذرد؛ مبالغ، نرخ افزایش و نرخ سود آن را بررسی کنید"
            ),
        }
    }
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

    pub fn value<'p>(&mut self, policy: &'p Policy) -> Result<PricedPolicy<'p>, Refusal>
    where
        'a: 'p,
    {
        let loadings = &self.catalogue.basis(policy.terms.basis).loadings;
        let priced = self.value_with(policy, Variant::Own, loadings)?;
        if policy.is_undated && self.depends_on_exit_date(&priced)? { Err(Refusal::Undated) } else { Ok(priced) }
    }

    /// Whether an exit on the period's first day would be due anything other than one at the valuation.
    fn depends_on_exit_date(&mut self, priced: &PricedPolicy) -> Result<bool, Refusal> {
        let first_day = self.dates.opening.max(priced.policy.issued);
        let change = priced.policy.change.map(|change| Change { date: first_day, ..change });
        let earliest = Policy { change, is_undated: false, ..priced.policy.clone() };
        let due = |priced: &PricedPolicy| {
            let position = priced.position();
            let exit = priced.exit(&position);
            let held = priced.held(&position, exit.as_ref()).and_then(|held| held.owed);
            (exit.map(|exit| (exit.benefit, exit.bonus + exit.extra_cover)), held.map(|owed| owed.liability()))
        };
        let is_computed_balance =
            priced.ledger().is_some() || (priced.product.is_account() && priced.stated_balance().is_none());
        let is_forfeited =
            priced.policy.status() == Status::Lapsed && self.catalogue.rules.contracts.lapse == Lapse::Forfeited;
        Ok((is_computed_balance && !is_forfeited) || due(priced) != due(&self.value(&earliest)?))
    }

    /// As it would be if nothing were charged.
    pub fn value_without_charges<'p>(&mut self, policy: &'p Policy) -> Result<PricedPolicy<'p>, Refusal>
    where
        'a: 'p,
    {
        self.value_with(policy, Variant::Uncharged, &Loadings::default())
    }

    fn value_with<'p>(
        &mut self,
        policy: &'p Policy,
        variant: Variant,
        loadings: &Loadings,
    ) -> Result<PricedPolicy<'p>, Refusal>
    where
        'a: 'p,
    {
        let Self { catalogue, dates, interpolation, .. } = *self;
        let (product, basis) = (catalogue.product(policy.terms.product), catalogue.basis(policy.terms.basis));
        let unit = self.cash_flows(&policy.terms, variant, loadings);
        let times = policy.times(dates);
        let kind = match &product.reserving {
            Reserving::Prospective => {
                let premium = pricing::premium(&unit, policy.amounts, product.capital_of(policy.amounts));
                let premium = premium.map_err(|Unpayable| Refusal::Unpayable)?;
                Kind::Prospective(Prospective::new(unit, premium, catalogue, policy, &times))
            }
            Reserving::Account(_) => {
                let ledger = policy.account.ledger.as_deref().and_then(|recorded| {
                    let schedule = self.cache.schedule(recorded.schedule_key(policy), || recorded.schedule(policy))?;
                    Some((recorded, schedule))
                });
                Kind::Account(Account::new(unit, policy, &times, ledger).into())
            }
            Reserving::Scheme(rates) => Kind::Scheme(SalaryScheme::new(unit, rates, policy, &times)),
        };
        let mut priced =
            PricedPolicy { policy, product, basis, catalogue, kind, dates, times, interpolation, largest_figure: 0.0 };
        priced.largest_figure = priced.bound_figures();
        match priced.largest_figure < limits::FIGURE {
            false => Err(Refusal::TooLarge),
            true if policy.account.is_stated_with_bonus => Ok(priced.without_bonus_in_balance()),
            true => Ok(priced),
        }
    }

    /// The first instalment if the policy bore the loadings of the legal ceiling for its issue date.
    pub fn ceiling_premium(&mut self, priced: &PricedPolicy) -> Option<f64> {
        let (policy, ceiling) = (priced.policy, self.catalogue.ceiling_for(priced.policy.issued)?);
        if Arc::ptr_eq(&ceiling.loadings, &priced.basis.loadings) {
            return Some(priced.instalment(0));
        }
        let variant = Variant::Ceiling(ceiling.issued_from?);
        Some(self.value_with(policy, variant, &ceiling.loadings).ok()?.instalment(0))
    }

    /// The booked reserve, before its floor, under the shock with this `index`. Premiums and benefits stay as priced.
    pub fn shocked_reserve(&mut self, priced: &PricedPolicy, index: u16, shock: &Shock) -> f64 {
        let mut shocked = priced.clone();
        match &mut shocked.kind {
            Kind::Prospective(contract) => contract.unit = self.shocked_cash_flows(priced.unit(), index, shock),
            Kind::Scheme(scheme) => scheme.unit = self.shocked_cash_flows(priced.unit(), index, shock),
            // Its balance does not depend on the future.
            Kind::Account(_) => {}
        }
        shocked.booked_reserves(priced.times.now).booked
    }

    fn cash_flows(&mut self, terms: &Terms, variant: Variant, loadings: &Loadings) -> Arc<UnitCashFlows> {
        let catalogue = self.catalogue;
        self.cache.cash_flows(terms, variant, |cache| {
            let product = catalogue.product(terms.product);
            let assumptions = Assumptions {
                table: catalogue.table(terms),
                interest: cache.interest(terms, None, || catalogue.technical_interest(terms)),
                charges: loadings.charges(product.charged(terms)),
                spread_years: catalogue.rules.contracts.spread_years.into(),
            };
            UnitCashFlows::new(product, terms, assumptions)
        })
    }

    fn shocked_cash_flows(&mut self, priced: &UnitCashFlows, index: u16, shock: &Shock) -> Arc<UnitCashFlows> {
        let (terms, table) = (&priced.terms, self.catalogue.table(&priced.terms));
        self.cache.cash_flows(terms, Variant::Shocked(index), |cache| {
            let interest = cache.interest(terms, Some(index), || priced.rates.interest.shifted(shock.interest));
            priced.revalued(table, interest, shock.mortality)
        })
    }
}
