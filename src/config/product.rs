//! A product, as a config file writes it.

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use toml::Spanned;

use super::account::AccountEntry;
use super::benefit::{BenefitEntry, first_fault};
use crate::base::names::Named;
use crate::engine::basis::loadings::Cover;
use crate::engine::basis::steps::Steps;
use crate::engine::product::amounts::Amount;
use crate::engine::product::benefit::{Benefit, Event};
use crate::engine::product::definition::{
    Class, Conventions, Index, Loading, PremiumGrowth, Premiums, Product, Reserving, Scheme, Term,
};
use crate::engine::product::terms::Frequency;
use crate::input::Parsed;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::scalar::{self, Factor, Plain, Portion, Rate, Years};
use crate::input::text::fold;

/// Declares a table in which every key may be left out, and `over`, which takes those from another.
macro_rules! keys {
    ($name:ident { $($visibility:vis $key:ident: $kind:ty),+ $(,)? }) => {
        #[derive(Clone, Debug, Default, Deserialize, Serialize)]
        #[serde(deny_unknown_fields)]
        pub struct $name { $($visibility $key: Option<$kind>,)+ }

        impl $name {
            fn over(self, base: Self) -> Self {
                Self { $($key: self.$key.or(base.$key),)+ }
            }
        }
    };
}

keys!(ProductEntry {
    pub like: Spanned<String>,
    pub persian: String,
    pub letter_name: String,
    fund: String,
    class: Class,
    cover: Cover,
    capital: Amount,
    term: Term,
    deferral: Years,
    pub basis: String,
    pub surrender: String,
    survival_defaults_to_death: bool,
    sold_alone: bool,
    premiums: PremiumsEntry,
    index: IndexEntry,
    account: AccountEntry,
    scheme: SchemeEntry,
    benefits: Vec<Spanned<BenefitEntry>>,
});

keys!(PremiumsEntry {
    frequencies: Vec<Frequency>,
    for_deferral: bool,
    loading: Loading,
    administration: bool,
    growth: PremiumGrowth,
    rises_buy_benefits: bool,
});

keys!(IndexEntry { cap: Rate, share: Portion });

keys!(SchemeEntry {
    capital_rate: Portion,
    cover_rate: Portion,
    expense_rate: Portion,
    released_rate: Portion,
    cover_salaries: Factor,
    premium_years: Years,
    last_age: Years,
});

/// A table within a product is changed key by key too.
fn nested<T: Clone>(own: &Option<T>, base: &Option<T>, over: fn(T, T) -> T) -> Option<T> {
    own.clone().zip(base.clone()).map(|(own, base)| over(own, base)).or(own.clone())
}

pub struct Fault {
    /// Where the benefit that has it starts in the file, if one does.
    pub offset: Option<usize>,
    pub reason: String,
}

impl ProductEntry {
    /// What a product is where neither it, nor one that it is like, says otherwise.
    pub fn defaults() -> Self {
        let premiums = PremiumsEntry {
            frequencies: Some(Frequency::ALL.to_vec()),
            for_deferral: Some(false),
            loading: Some(Loading::Level),
            administration: Some(true),
            growth: Some(PremiumGrowth::Own),
            rises_buy_benefits: Some(false),
        };
        Self {
            survival_defaults_to_death: Some(false),
            sold_alone: Some(false),
            premiums: Some(premiums),
            account: Some(AccountEntry::default()),
            benefits: Some(Vec::new()),
            ..Self::default()
        }
    }

    /// `base` with the keys that this entry gives. A list replaces the base's whole.
    pub fn changing(&self, base: &Self) -> Self {
        let own = Self {
            premiums: nested(&self.premiums, &base.premiums, PremiumsEntry::over),
            index: nested(&self.index, &base.index, IndexEntry::over),
            account: nested(&self.account, &base.account, AccountEntry::over),
            scheme: nested(&self.scheme, &base.scheme, SchemeEntry::over),
            ..self.clone()
        };
        own.over(base.clone())
    }

    pub fn is_called_in_persian(&self, name: &str) -> bool {
        self.persian.as_ref().is_some_and(|persian| fold(persian) == fold(name))
    }

    pub fn has_benefits(&self) -> bool {
        self.benefits.is_some()
    }

    fn conventions(&self) -> Option<Conventions> {
        self.account?.conventions()
    }

    /// Without the basis and the surrender scale that it names, which are known only once every file has been read.
    pub fn product(&self, name: &str) -> Result<Product, Fault> {
        let fault = |reason: &str| Fault { offset: None, reason: reason.to_owned() };
        let benefit = |entry: &Spanned<BenefitEntry>| {
            entry.get_ref().benefit(self.term).map_err(|reason| Fault { offset: Some(entry.span().start), reason })
        };
        let benefits = self.benefits.iter().flatten().map(benefit).collect::<Result<Vec<_>, _>>()?;
        let (class, cover) = self.class_and_cover_of(&benefits);
        let is_used = |amount: &Amount| benefits.iter().any(|benefit| benefit.amount == *amount);
        let incomplete_scheme = "scheme needs capital_rate, cover_rate, expense_rate, released_rate, cover_salaries, premium_years and last_age; add the rest";
        let scheme =
            self.scheme.as_ref().map(|entry| entry.scheme().ok_or_else(|| fault(incomplete_scheme))).transpose()?;
        let index = self
            .index
            .as_ref()
            .map(|entry| entry.index().ok_or_else(|| fault("index needs both cap and share; add the other")));
        let product = Product {
            name: name.to_owned(),
            reserving: scheme
                .map(Reserving::Scheme)
                .or(self.conventions().map(Reserving::Account))
                .unwrap_or(Reserving::Prospective),
            premiums: self.premiums.clone().unwrap_or_default().premiums(),
            class: self.class.unwrap_or(class),
            cover: self.cover.unwrap_or(cover),
            capital: self.capital.or([Amount::Death, Amount::Survival].into_iter().find(is_used)),
            benefits,
            term: self.term,
            deferral: self.deferral.plain(),
            basis: None,
            surrender: Steps::flat(0.0),
            surrenders_with_bonus: false,
            index: index.transpose()?,
            survival_defaults_to_death: self.survival_defaults_to_death == Some(true),
            sold_alone: self.sold_alone == Some(true),
            fund: self.fund.clone(),
        };
        self.check(&product).map_err(|reason| fault(&reason))?;
        Ok(product)
    }

    /// Those that hold unless the file states others.
    fn class_and_cover_of(&self, benefits: &[Benefit]) -> (Class, Cover) {
        let pays = |event| benefits.iter().any(|benefit| benefit.on == event && benefit.amount != Amount::PremiumsPaid);
        match (pays(Event::Death), pays(Event::Survival), pays(Event::Annuity)) {
            _ if self.conventions().is_some() => (Class::Mixed, Cover::Other),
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
        let fits_a_scheme = self.conventions().is_none()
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
                self.conventions().is_some() && !fits_an_account,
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

impl PremiumsEntry {
    /// Once it has been laid over the defaults.
    fn premiums(self) -> Premiums {
        Premiums {
            frequencies: self.frequencies.unwrap_or_default(),
            for_deferral: self.for_deferral == Some(true),
            loading: self.loading.unwrap_or(Loading::Level),
            bear_administration: self.administration == Some(true),
            growth: self.growth.unwrap_or(PremiumGrowth::Own),
            rises_buy_benefits: self.rises_buy_benefits == Some(true),
        }
    }
}

impl IndexEntry {
    fn index(&self) -> Option<Index> {
        Some(Index { cap: self.cap?.plain(), share: self.share?.plain() })
    }
}

impl SchemeEntry {
    fn scheme(&self) -> Option<Scheme> {
        Some(Scheme {
            capital_rate: self.capital_rate?.plain(),
            cover_rate: self.cover_rate?.plain(),
            expense_rate: self.expense_rate?.plain(),
            released_rate: self.released_rate?.plain(),
            cover_salaries: self.cover_salaries?.plain(),
            premium_years: self.premium_years?.plain(),
            last_age: self.last_age?.plain(),
        })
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
