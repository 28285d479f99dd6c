//! A product, as a config file writes it.

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use toml::Spanned;

use super::account::AccountEntry;
use super::benefit::{BenefitEntry, first_fault};
use crate::basis::loadings::Cover;
use crate::basis::steps::Steps;
use crate::input::Parsed;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::scalar::{self, Factor, Plain, Portion, Rate, Years};
use crate::input::text::fold;
use crate::names::Named;
use crate::product::amounts::Amount;
use crate::product::benefit::{Benefit, Event};
use crate::product::definition::{Class, Index, Loading, PremiumGrowth, Premiums, Product, Reserving, Scheme, Term};
use crate::product::terms::Frequency;

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct ProductEntry {
    pub persian: Option<String>,
    class: Option<Class>,
    cover: Option<Cover>,
    capital: Option<Amount>,
    term: Option<Term>,
    deferral: Option<Years>,
    pub basis: Option<String>,
    pub surrender: Option<String>,
    survival_defaults_to_death: bool,
    sold_alone: bool,
    premiums: PremiumsEntry,
    index: Option<IndexEntry>,
    account: AccountEntry,
    scheme: Option<SchemeEntry>,
    benefits: Vec<Spanned<BenefitEntry>>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
struct PremiumsEntry {
    frequencies: Vec<Frequency>,
    for_deferral: bool,
    loading: Loading,
    administration: bool,
    growth: PremiumGrowth,
    rises_buy_benefits: bool,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct IndexEntry {
    cap: Rate,
    share: Portion,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct SchemeEntry {
    capital_rate: Portion,
    cover_rate: Portion,
    expense_rate: Portion,
    released_rate: Portion,
    cover_salaries: Factor,
    premium_years: Years,
    last_age: Years,
}

pub struct Fault {
    /// Where the benefit that has it starts in the file, if one does.
    pub offset: Option<usize>,
    pub reason: String,
}

impl ProductEntry {
    /// Without the basis and the surrender scale that it names, which are known only once every file has been read.
    pub fn product(&self, name: &str) -> Result<Product, Fault> {
        let benefit = |entry: &Spanned<BenefitEntry>| {
            entry.get_ref().benefit(self.term).map_err(|reason| Fault { offset: Some(entry.span().start), reason })
        };
        let benefits = self.benefits.iter().map(benefit).collect::<Result<Vec<_>, _>>()?;
        let (class, cover) = self.class_and_cover_of(&benefits);
        let is_used = |amount: &Amount| benefits.iter().any(|benefit| benefit.amount == *amount);
        let product = Product {
            name: name.to_owned(),
            reserving: match self.scheme {
                Some(entry) => Reserving::Scheme(entry.scheme()),
                None => self.account.0.map_or(Reserving::Prospective, Reserving::Account),
            },
            premiums: self.premiums.premiums(),
            class: self.class.unwrap_or(class),
            cover: self.cover.unwrap_or(cover),
            capital: self.capital.or([Amount::Death, Amount::Survival].into_iter().find(is_used)),
            benefits,
            term: self.term,
            deferral: self.deferral.plain(),
            basis: None,
            surrender: Steps::flat(0.0),
            index: self.index.map(|index| Index { cap: index.cap.plain(), share: index.share.plain() }),
            survival_defaults_to_death: self.survival_defaults_to_death,
            sold_alone: self.sold_alone,
        };
        self.check(&product).map_err(|reason| Fault { offset: None, reason })?;
        Ok(product)
    }

    /// Those that hold unless the file states others.
    fn class_and_cover_of(&self, benefits: &[Benefit]) -> (Class, Cover) {
        let pays = |event| benefits.iter().any(|benefit| benefit.on == event && benefit.amount != Amount::PremiumsPaid);
        match (pays(Event::Death), pays(Event::Survival), pays(Event::Annuity)) {
            _ if self.account.0.is_some() => (Class::Mixed, Cover::Other),
            (_, false, false) if self.scheme.is_some() || self.term == Some(Term::Life) => (Class::Death, Cover::Other),
            (_, false, false) => (Class::Death, Cover::Term),
            (false, true, false) => (Class::Survival, Cover::PureEndowment),
            (false, false, true) => (Class::Annuity, Cover::Annuity),
            (_, _, true) => (Class::Annuity, Cover::Other),
            (true, true, false) => (Class::Mixed, Cover::Other),
        }
    }

    fn check(&self, product: &Product) -> Parsed<()> {
        let Product { premiums, benefits, .. } = product;
        let amounts = [Amount::Death, Amount::Survival, Amount::Annuity]
            .into_iter()
            .filter(|&amount| product.uses(amount))
            .count();
        let refunds = product.uses(Amount::PremiumsPaid);
        let is_scheme = self.scheme.is_some();
        let fits_a_scheme = self.account.0.is_none()
            && benefits.is_empty()
            && product.is_for_life()
            && !premiums.frequencies.contains(&Frequency::Single);
        let fits_an_account = !product.is_for_life()
            && benefits.iter().all(|benefit| benefit.on == Event::Death && benefit.amount == Amount::Death);
        first_fault(&[
            (
                !is_scheme && amounts == 0,
                "it pays none of the book's amounts; give it benefits, such as [{ on = \"death\" }]",
            ),
            (benefits.len() > 64, "it has more than the limit of 64 benefits; merge some"),
            (premiums.frequencies.is_empty(), "premiums.frequencies is empty; list at least one"),
            (
                product.capital.is_some_and(|capital| capital == Amount::PremiumsPaid || !product.uses(capital)),
                "capital must be an amount of the book that its benefits use",
            ),
            (refunds && premiums.loading != Loading::Level, "a refund of premiums needs loading = \"level\""),
            (
                premiums.rises_buy_benefits && (amounts != 1 || refunds),
                "with rises_buy_benefits, every benefit must use the same amount",
            ),
            (
                premiums.for_deferral && !product.has_deferral(),
                "premiums.for_deferral needs a deferral; fix one, or use it in a benefit's years",
            ),
            (
                product.survival_defaults_to_death && !product.uses(Amount::Death),
                "survival_defaults_to_death needs a benefit that uses death_benefit",
            ),
            (
                is_scheme && !fits_a_scheme,
                "a scheme has term = \"life\", periodic premiums.frequencies, no benefits and no account",
            ),
            (
                self.account.0.is_some() && !fits_an_account,
                "an account has a term, and its only benefits are death_benefit on death",
            ),
            (
                product.accumulates()
                    && (product.index.is_some() || premiums.rises_buy_benefits || premiums.loading != Loading::Level),
                "an account or scheme takes no index, rises_buy_benefits or loading",
            ),
        ])
    }
}

impl Default for PremiumsEntry {
    fn default() -> Self {
        Self {
            frequencies: Frequency::ALL.to_vec(),
            for_deferral: false,
            loading: Loading::Level,
            administration: true,
            growth: PremiumGrowth::Own,
            rises_buy_benefits: false,
        }
    }
}

impl PremiumsEntry {
    fn premiums(&self) -> Premiums {
        Premiums {
            frequencies: self.frequencies.clone(),
            for_deferral: self.for_deferral,
            loading: self.loading,
            bear_administration: self.administration,
            growth: self.growth,
            rises_buy_benefits: self.rises_buy_benefits,
        }
    }
}

impl SchemeEntry {
    fn scheme(self) -> Scheme {
        Scheme {
            capital_rate: self.capital_rate.plain(),
            cover_rate: self.cover_rate.plain(),
            expense_rate: self.expense_rate.plain(),
            released_rate: self.released_rate.plain(),
            cover_salaries: self.cover_salaries.plain(),
            premium_years: self.premium_years.plain(),
            last_age: self.last_age.plain(),
        }
    }
}

impl<'de> Deserialize<'de> for Term {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        scalar::read(deserializer, |cell| match (cell, Column::default().years(cell)) {
            (Cell::Text(text), _) if fold(text) == "life" => Ok(Self::Life),
            (_, Ok(years @ 1..)) => Ok(Self::Fixed(years)),
            _ => Err("must be a number of years, or \"life\"".to_owned()),
        })
    }
}

impl Serialize for Term {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Life => serializer.serialize_str("life"),
            Self::Fixed(years) => serializer.serialize_u8(years),
        }
    }
}
