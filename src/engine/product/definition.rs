//! One product.

use super::amounts::{Amount, Amounts};
use super::benefit::{Benefit, Event, Growth, Guarantee, Year};
use super::terms::{Frequency, Terms};
use crate::base::names::named;
use crate::engine::basis::loadings::{Charged, Cover};
use crate::engine::basis::steps::Steps;

named! {
    /// The classes of Article 2.
    Class {
        Death = "death",
        Survival = "survival",
        Mixed = "mixed",
        Annuity = "annuity",
    }
}

named! {
    /// How periodic premiums pay for the charges.
    #[derive(Default)]
    Loading {
        /// One gross premium pays for them all.
        #[default]
        Level = "level",
        /// Each year's premium pays for that year's.
        Stepped = "stepped",
        /// The first few years' premiums pay for them in equal parts.
        Spread = "spread",
    }
}

named! {
    /// Which of a policy's rates its premiums grow by.
    #[derive(Default)]
    PremiumGrowth {
        #[default]
        Own = "premium_growth",
        WithBenefits = "growth_rate",
    }
}

named! {
    /// How an account's flows grow.
    #[derive(Default)]
    Crediting {
        /// At technical interest, by policy months.
        #[default]
        Months = "months",
        /// The same, by days of which a year has 365.
        Daily = "daily",
        /// With the price of a fund's units.
        Units = "units",
    }
}

named! {
    /// When an account bears its charges and its cost of cover.
    #[derive(Default)]
    Charging {
        /// On each anniversary, and as each premium is paid.
        #[default]
        Yearly = "yearly",
        /// On each instalment's due date, paid or not.
        Instalments = "instalments",
        /// As the ledger's own rows say.
        Ledger = "ledger",
    }
}

/// How an account is recomputed from its ledger. The years ahead are the model's, whatever these are.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Conventions {
    pub interest: Crediting,
    pub charges: Charging,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    Life,
    Fixed(u8),
}

#[derive(Clone, Debug)]
pub struct Premiums {
    /// Those on offer. The first is the default.
    pub frequencies: Vec<Frequency>,
    /// Periodic premiums run for exactly the deferral.
    pub for_deferral: bool,
    pub loading: Loading,
    pub bear_administration: bool,
    pub growth: PremiumGrowth,
    /// Each rise in the net premium buys more of the same benefits, at the attained age.
    pub rises_buy_benefits: bool,
}

/// Benefits that are priced to grow by `cap`, and lose `share` of the index's shortfall from it.
#[derive(Clone, Copy, Debug)]
pub struct Index {
    pub cap: f64,
    pub share: f64,
}

/// An employer's scheme that turns term cover into whole-life capital.
#[derive(Clone, Copy, Debug)]
pub struct Scheme {
    /// These three are the shares of salary that form capital, buy term cover and pay expenses.
    pub capital_rate: f64,
    pub cover_rate: f64,
    pub expense_rate: f64,
    /// The term premium that formed capital sets free, as a share of that capital.
    pub released_rate: f64,
    /// The whole cover, in monthly salaries.
    pub cover_salaries: f64,
    pub premium_years: u8,
    pub last_age: u8,
}

/// How a product's reserve is found.
#[derive(Clone, Copy, Debug)]
pub enum Reserving {
    /// From the benefits and premiums still to come.
    Prospective,
    /// Premiums accumulate in an account, which pays for the death benefits and is paid out at the end.
    Account(Conventions),
    Scheme(Scheme),
}

#[derive(Clone, Debug)]
pub struct Product {
    pub name: String,
    pub reserving: Reserving,
    pub benefits: Vec<Benefit>,
    pub premiums: Premiums,
    pub class: Class,
    pub cover: Cover,
    /// The amount that is the capital `K`.
    pub capital: Option<Amount>,
    /// These three are each policy's own, unless they are fixed here.
    pub term: Option<Term>,
    pub deferral: Option<u8>,
    pub basis: Option<u16>,
    /// The share of the reserve that a surrender pays.
    pub surrender: Steps<f64>,
    /// A surrender pays only that share of the bonus too.
    pub surrenders_with_bonus: bool,
    pub index: Option<Index>,
    pub survival_defaults_to_death: bool,
    pub sold_alone: bool,
    /// The fund of a policy whose row names none.
    pub fund: Option<String>,
}

impl Product {
    /// The capital `K`, on which charges and the cap on commission go: `D` as stated, or `S`; 0 for a plain annuity.
    pub fn capital_of(&self, amounts: Amounts) -> f64 {
        self.capital.map_or(0.0, |amount| amounts.stated(amount))
    }

    pub fn charged(&self, terms: &Terms) -> Charged {
        Charged {
            payment: terms.payment(),
            cover: self.cover,
            is_group: terms.group,
            bears_administration: self.premiums.bear_administration,
        }
    }

    /// A single premium pays for all its charges at once.
    pub fn loading(&self, terms: &Terms) -> Loading {
        if terms.premiums == Frequency::Single { Loading::Level } else { self.premiums.loading }
    }

    pub fn uses(&self, amount: Amount) -> bool {
        self.benefits.iter().any(|benefit| benefit.amount == amount)
    }

    pub fn is_account(&self) -> bool {
        self.conventions().is_some()
    }

    pub fn conventions(&self) -> Option<Conventions> {
        if let Reserving::Account(conventions) = self.reserving { Some(conventions) } else { None }
    }

    pub fn is_unit_linked(&self) -> bool {
        self.conventions().is_some_and(|conventions| conventions.interest == Crediting::Units)
    }

    pub fn scheme(&self) -> Option<&Scheme> {
        if let Reserving::Scheme(scheme) = &self.reserving { Some(scheme) } else { None }
    }

    /// Whether its reserve is built forward, and it has no PV(benefits).
    pub fn accumulates(&self) -> bool {
        !matches!(self.reserving, Reserving::Prospective)
    }

    pub fn is_term_cover(&self) -> bool {
        self.cover == Cover::Term
    }

    /// In the profit. The holder of a fund's units has its whole return already.
    pub fn participates(&self) -> bool {
        !self.is_term_cover() && !self.is_unit_linked()
    }

    /// Whether its shares can be taken as additions or as a revaluation, and not only as cash.
    pub fn takes_shares_as_benefits(&self) -> bool {
        self.participates() && !self.accumulates()
    }

    pub fn is_for_life(&self) -> bool {
        self.term == Some(Term::Life)
    }

    pub fn has_deferral(&self) -> bool {
        let names_deferral = |year: Year| matches!(year, Year::Deferral(_));
        self.deferral.is_some() || self.benefits.iter().flat_map(Benefit::years_named).any(names_deferral)
    }

    /// Whether each policy states its own.
    pub fn has_guarantee(&self) -> bool {
        self.benefits.iter().any(|benefit| benefit.guarantee == Some(Guarantee::OfPolicy))
    }

    /// Whether each policy states its own.
    pub fn has_growth(&self) -> bool {
        self.scheme().is_some()
            || self.premiums.growth == PremiumGrowth::WithBenefits
            || self.benefits.iter().any(|benefit| benefit.growth == Some(Growth::OfPolicy))
    }

    pub fn annuities(&self) -> impl Iterator<Item = &Benefit> {
        self.benefits.iter().filter(|benefit| benefit.on == Event::Annuity)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn the_capital_is_the_death_benefit_or_else_the_survival_benefit() {
        let amounts = Amounts { death: 1.0, survival: 2.0, annuity: 3.0 };
        near(
            ["endowment", "pure_endowment", "annuity_due"].map(|name| example(name).product.capital_of(amounts)),
            [1.0, 2.0, 0.0],
        );
    }
}
