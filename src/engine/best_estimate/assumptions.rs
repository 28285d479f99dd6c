//! What a best estimate assumes.

use std::sync::Arc;

use super::Points;
use super::curve::Curve;
use crate::base::names::named;
use crate::engine::basis::table::Table;
use crate::engine::priced::PricedPolicy;
use crate::engine::valuation::Shock;

named! {
    /// When death benefits are paid.
    #[derive(Default)]
    Claims {
        #[default]
        Contract = "contract",
        StartOfMonth = "start_of_month",
    }
}

named! {
    /// How a year's deaths are spread over it.
    #[derive(Default)]
    WithinYear {
        #[default]
        Uniform = "uniform",
        ConstantForce = "constant_force",
    }
}

/// A figure for each of the first years, of which the last goes on.
#[derive(Clone, Debug, Default)]
pub struct ByYear<T>(pub Arc<[T]>);

impl<T: Copy + Default> ByYear<T> {
    pub fn in_year(&self, year: usize) -> T {
        self.0.get(year).or(self.0.last()).copied().unwrap_or_default()
    }
}

#[derive(Clone, Debug)]
pub struct Mortality {
    /// `None` is each policy's own.
    pub table: Option<Arc<Table>>,
    pub factor: f64,
    pub within_year: WithinYear,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct LapseRate {
    /// `w`.
    pub yearly: f64,
    /// `1 − (1 − w)^(1/12)`.
    pub monthly: f64,
    pub force: f64,
}

/// In rials.
#[derive(Clone, Debug)]
pub struct Expenses {
    pub initial: f64,
    /// For each policy, at today's prices.
    pub yearly: f64,
    pub of_premium: f64,
    /// What 1 at today's prices costs.
    pub prices: Arc<Curve>,
    /// Of each premium, by policy year.
    pub commission: ByYear<f64>,
}

#[derive(Clone, Debug)]
pub enum Discount {
    /// Each policy's technical rates, with so much added.
    Technical {
        shift: f64,
    },
    Curve(Arc<Curve>),
}

/// For one product.
#[derive(Clone, Debug)]
pub struct Assumptions {
    pub claims: Claims,
    pub mortality: Mortality,
    /// By policy year.
    pub lapses: ByYear<LapseRate>,
    /// `None` takes the tariff's own charges and commission as the expenses.
    pub expenses: Option<Expenses>,
    /// Multiplies the expenses, but not `commission`.
    pub expense_factor: f64,
    pub discount: Discount,
    /// The policyholders' share of future returns above the technical rate.
    pub share: f64,
}

/// The rate over `years` of a decrement whose force is constant: `1 − (1 − rate)^years`.
pub fn over(years: f64, rate: f64) -> f64 {
    1.0 - (1.0 - rate).powf(years)
}

impl Assumptions {
    /// The level of prices at the points of a year that starts `months + fraction` months after the valuation.
    pub fn prices(&self, months: i32, fraction: f64) -> Points {
        match &self.expenses {
            Some(expenses) => expenses.prices.at(months, fraction),
            None => [1.0; 13],
        }
    }
}

/// The force of a yearly rate: `−ln(1 − rate)`. A rate of 1 has no finite force, and counts as a little less.
pub fn force(rate: f64) -> f64 {
    const MOST: f64 = 0.999_999;
    -(-rate.min(MOST)).ln_1p()
}

impl LapseRate {
    pub fn new(yearly: f64) -> Self {
        Self { yearly, monthly: over(1.0 / 12.0, yearly), force: force(yearly) }
    }
}

impl Mortality {
    pub fn table_of<'a>(&'a self, priced: &PricedPolicy<'a>) -> &'a Table {
        self.table.as_deref().unwrap_or_else(|| priced.catalogue.table(&priced.policy.terms))
    }

    /// `min(1, q·factor·(1 + e))` in this policy year.
    pub fn death_rate(&self, priced: &PricedPolicy, year: usize) -> f64 {
        let terms = &priced.policy.terms;
        self.table_of(priced).death_rate(terms.rated_age(), year, self.factor * terms.mortality_factor())
    }
}

/// Those of each product, by its index in the catalogue.
#[derive(Clone, Debug)]
pub struct Scenario(pub Vec<Assumptions>);

impl Scenario {
    pub fn of(&self, priced: &PricedPolicy) -> &Assumptions {
        self.of_product(priced.policy.terms.product)
    }

    pub fn of_product(&self, product: u16) -> &Assumptions {
        &self.0[usize::from(product)]
    }

    /// With this curve for every product.
    pub fn on_curve(&self, curve: Curve) -> Self {
        let discount = Discount::Curve(Arc::new(curve));
        Self(self.0.iter().map(|own| Assumptions { discount: discount.clone(), ..own.clone() }).collect())
    }

    /// A shock's `interest` is that of the booked reserve, and changes nothing here.
    pub fn shocked(&self, shock: &Shock) -> Self {
        // Products that share a curve go on sharing it.
        let mut curves: Vec<(&Arc<Curve>, Arc<Curve>)> = Vec::new();
        let mut shocked = self.clone();
        for (base, shocked) in self.0.iter().zip(&mut shocked.0) {
            shocked.mortality.factor *= shock.mortality;
            shocked.expense_factor *= shock.expenses.unwrap_or(1.0);
            if let Some(factor) = shock.lapses {
                shocked.lapses =
                    ByYear(base.lapses.0.iter().map(|rate| LapseRate::new((rate.yearly * factor).min(1.0))).collect());
            }
            let Some(shift) = shock.discount else { continue };
            shocked.discount = match &base.discount {
                Discount::Technical { .. } => Discount::Technical { shift },
                Discount::Curve(curve) => {
                    let known = curves.iter().find(|(from, _)| Arc::ptr_eq(from, curve)).map(|(_, to)| to.clone());
                    let shifted = known.unwrap_or_else(|| Arc::new(curve.shifted(shift)));
                    curves.push((curve, shifted.clone()));
                    Discount::Curve(shifted)
                }
            };
        }
        shocked
    }
}
