//! A product: a contract as cash flows per unit of each of a policy's amounts.

pub mod benefit;
pub mod terms;

use serde::{Deserialize, Serialize};

use self::benefit::{Amount, Benefit, Event, Growth, Guarantee, Year};
use crate::basis::loadings::Cover;
use crate::input::Parsed;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::scalar::{self, Factor, Portion, Rate, Years};
use crate::input::text::fold;
use crate::input::words::words;

words! {
    Frequency {
        Single = "single" | "یکجا",
        Annual = "annual" | "سالانه" | "1" | "سالیانه",
        Semiannual = "semiannual" | "شش‌ماهه" | "2" | "۶ ماهه",
        Quarterly = "quarterly" | "سه‌ماهه" | "4" | "۳ ماهه",
        Monthly = "monthly" | "ماهانه" | "12" | "ماهیانه",
    }
}

impl Frequency {
    /// `m`.
    pub fn per_year(self) -> u8 {
        [1, 1, 2, 4, 12][self as usize]
    }
}

words! {
    /// The classes of Article 2.
    Class {
        Death = "death" | "به شرط فوت",
        Survival = "survival" | "به شرط حیات",
        Mixed = "mixed" | "مختلط",
        Annuity = "annuity" | "مستمری",
    }
}

words! {
    #[derive(Default)]
    Loading {
        #[default]
        Level = "level",
        Stepped = "stepped",
        Spread = "spread",
    }
}

words! {
    /// The book's column that says how fast premiums grow.
    #[derive(Default)]
    PremiumGrowth {
        #[default]
        Own = "premium_growth",
        WithBenefits = "growth_rate",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Term {
    Life,
    #[serde(untagged)]
    Fixed(u8),
}

impl<'de> Deserialize<'de> for Term {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        scalar::read(deserializer, |cell| match (cell, Column::default().years(cell)) {
            (Cell::Text(text), _) if fold(text) == "life" => Ok(Self::Life),
            (_, Ok(years @ 1..)) => Ok(Self::Fixed(years)),
            _ => Err("must be a number of years, or \"life\"".to_owned()),
        })
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Premiums {
    /// Those on offer. The first is the default.
    pub frequencies: Vec<Frequency>,
    /// Periodic premiums run for exactly the deferral.
    pub for_deferral: bool,
    pub loading: Loading,
    pub administration: bool,
    pub growth: PremiumGrowth,
    /// Each rise in the net premium buys more of the same benefits, at the attained age.
    pub rises_buy_benefits: bool,
}

impl Default for Premiums {
    fn default() -> Self {
        Self {
            frequencies: <Frequency as crate::input::words::Word>::ALL.to_vec(),
            for_deferral: false,
            loading: Loading::Level,
            administration: true,
            growth: PremiumGrowth::Own,
            rises_buy_benefits: false,
        }
    }
}

/// Benefits that are priced to grow by `cap`, and lose `share` of the index's shortfall from it.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Index {
    pub cap: Rate,
    pub share: Portion,
}

/// An employer's scheme that turns term cover into whole-life capital. Its rates are shares of salary.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Scheme {
    pub capital_rate: Portion,
    pub cover_rate: Portion,
    pub expense_rate: Portion,
    /// Of the capital already formed.
    pub released_rate: Portion,
    pub cover_salaries: Factor,
    pub premium_years: Years,
    pub last_age: Years,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Definition {
    pub persian: Option<String>,
    class: Option<Class>,
    cover: Option<Cover>,
    capital: Option<Amount>,
    pub term: Option<Term>,
    pub deferral: Option<Years>,
    pub basis: Option<String>,
    pub surrender: Option<String>,
    pub survival_defaults_to_death: bool,
    pub sold_alone: bool,
    pub premiums: Premiums,
    pub index: Option<Index>,
    /// Premiums accumulate in an account, which pays for the death benefits and is paid out at the end.
    pub account: bool,
    pub scheme: Option<Scheme>,
    pub benefits: Vec<toml::Spanned<Benefit>>,
}

#[derive(Clone, Debug)]
pub struct Product {
    pub name: String,
    pub definition: Definition,
    pub benefits: Vec<Benefit>,
    pub class: Class,
    pub cover: Cover,
    /// The amount that is the capital `K`.
    pub capital: Option<Amount>,
}

impl Product {
    /// A fault comes with the place of the benefit that has it, if one does.
    pub fn new(name: &str, definition: Definition) -> Result<Self, (Option<usize>, String)> {
        for benefit in &definition.benefits {
            benefit.get_ref().check(definition.term).map_err(|reason| (Some(benefit.span().start), reason))?;
        }
        let benefits: Vec<Benefit> = definition.benefits.iter().map(|benefit| benefit.get_ref().clone()).collect();
        let pays =
            |event| benefits.iter().any(|benefit| benefit.on == event && benefit.amount() != Amount::PremiumsPaid);
        let accumulates = definition.account || definition.scheme.is_some();
        let (class, cover) = match (pays(Event::Death), pays(Event::Survival), pays(Event::Annuity)) {
            _ if definition.account => (Class::Mixed, Cover::Other),
            (_, false, false) if accumulates || definition.term == Some(Term::Life) => (Class::Death, Cover::Other),
            (_, false, false) => (Class::Death, Cover::Term),
            (false, true, false) => (Class::Survival, Cover::PureEndowment),
            (false, false, true) => (Class::Annuity, Cover::Annuity),
            (_, _, true) => (Class::Annuity, Cover::Other),
            (true, true, false) => (Class::Mixed, Cover::Other),
        };
        let used = |amount: &Amount| benefits.iter().any(|benefit| benefit.amount() == *amount);
        let capital = definition.capital.or([Amount::Death, Amount::Survival].into_iter().find(used));
        let (class, cover) = (definition.class.unwrap_or(class), definition.cover.unwrap_or(cover));
        let product = Self { name: name.to_owned(), definition, benefits, class, cover, capital };
        product.check().map_err(|reason| (None, reason))?;
        Ok(product)
    }

    fn check(&self) -> Parsed<()> {
        let Definition { premiums, account, scheme, index, .. } = &self.definition;
        let amounts =
            [Amount::Death, Amount::Survival, Amount::Annuity].into_iter().filter(|&amount| self.uses(amount)).count();
        let refunds = self.uses(Amount::PremiumsPaid);
        let faults = [
            (
                scheme.is_none() && amounts == 0,
                "it pays none of the book's amounts; give it benefits, such as [{ on = \"death\" }]",
            ),
            (self.benefits.len() > 64, "it has more than the limit of 64 benefits; merge some"),
            (premiums.frequencies.is_empty(), "premiums.frequencies is empty; list at least one"),
            (
                self.capital.is_some_and(|capital| capital == Amount::PremiumsPaid || !self.uses(capital)),
                "capital must be an amount of the book that its benefits use",
            ),
            (refunds && premiums.loading != Loading::Level, "a refund of premiums needs loading = \"level\""),
            (
                premiums.rises_buy_benefits && (amounts != 1 || refunds),
                "with rises_buy_benefits, every benefit must use the same amount",
            ),
            (
                premiums.for_deferral && !self.has_deferral(),
                "premiums.for_deferral needs a deferral; fix one, or use it in a benefit's years",
            ),
            (
                self.definition.survival_defaults_to_death && !self.uses(Amount::Death),
                "survival_defaults_to_death needs a benefit that uses death_benefit",
            ),
            (
                scheme.is_some()
                    && (*account
                        || !self.benefits.is_empty()
                        || self.definition.term != Some(Term::Life)
                        || premiums.frequencies.contains(&Frequency::Single)),
                "a scheme has term = \"life\", periodic premiums.frequencies, no benefits and no account",
            ),
            (
                *account
                    && (self.definition.term == Some(Term::Life)
                        || self
                            .benefits
                            .iter()
                            .any(|benefit| benefit.on != Event::Death || benefit.amount() != Amount::Death)),
                "an account has a term, and its only benefits are death_benefit on death",
            ),
            (
                self.accumulates()
                    && (index.is_some() || premiums.rises_buy_benefits || premiums.loading != Loading::Level),
                "an account or scheme takes no index, rises_buy_benefits or loading",
            ),
        ];
        faults.iter().find(|(fault, _)| *fault).map_or(Ok(()), |(_, reason)| Err((*reason).to_owned()))
    }

    pub fn uses(&self, amount: Amount) -> bool {
        self.benefits.iter().any(|benefit| benefit.amount() == amount)
    }

    /// Whether its reserve is built forward, and it has no PV(benefits).
    pub fn accumulates(&self) -> bool {
        self.definition.account || self.definition.scheme.is_some()
    }

    pub fn participates(&self) -> bool {
        self.cover != Cover::Term
    }

    pub fn is_for_life(&self) -> bool {
        self.definition.term == Some(Term::Life)
    }

    pub fn has_deferral(&self) -> bool {
        self.definition.deferral.is_some()
            || self.benefits.iter().flat_map(Benefit::years_named).any(|year| matches!(year, Year::Deferral(_)))
    }

    pub fn has_guarantee(&self) -> bool {
        self.benefits.iter().any(|benefit| benefit.guarantee == Some(Guarantee::FromBook))
    }

    pub fn has_growth(&self) -> bool {
        self.definition.scheme.is_some()
            || self.definition.premiums.growth == PremiumGrowth::WithBenefits
            || self.benefits.iter().any(|benefit| benefit.growth == Some(Growth::FromBook))
    }

    pub fn annuities(&self) -> impl Iterator<Item = &Benefit> {
        self.benefits.iter().filter(|benefit| benefit.on == Event::Annuity)
    }
}
