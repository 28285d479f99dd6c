//! The file's keys, as they are written.

use serde::de::{self, IntoDeserializer, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use toml::Spanned;

use crate::config::file::Entries;
use crate::engine::best_estimate::assumptions::{Claims, WithinYear};
use crate::input::scalar::{Amount, Factor, Portion, Rate, Share};

#[derive(Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct File {
    claims: Option<Claims>,
    mortality: Option<MortalityEntry>,
    lapses: Option<LapsesEntry>,
    expenses: Option<ExpensesEntry>,
    discount: Option<Spanned<DiscountEntry>>,
    profit: Option<ProfitEntry>,
    products: Entries<Tables>,
}

/// Those of all products, or of one.
#[derive(Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Tables {
    pub claims: Option<Claims>,
    pub mortality: Option<MortalityEntry>,
    pub lapses: Option<LapsesEntry>,
    pub expenses: Option<ExpensesEntry>,
    pub discount: Option<Spanned<DiscountEntry>>,
    pub profit: Option<ProfitEntry>,
}

impl File {
    pub fn split(self) -> (Tables, Entries<Tables>) {
        let Self { claims, mortality, lapses, expenses, discount, profit, products } = self;
        (Tables { claims, mortality, lapses, expenses, discount, profit }, products)
    }
}

#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct MortalityEntry {
    pub table: Option<Spanned<String>>,
    pub factor: Option<Factor>,
    pub within_year: Option<WithinYear>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct LapsesEntry {
    pub rates: Yearly<Portion>,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct ExpensesEntry {
    pub initial: Amount,
    pub yearly: Amount,
    pub of_premium: Share,
    pub inflation: Yearly<Rate>,
    pub commission: Yearly<Share>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct DiscountEntry {
    pub rate: Option<Rate>,
    pub file: Option<Spanned<String>>,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ProfitEntry {
    pub share: Option<Spanned<Portion>>,
}

/// One figure for every year, or a list by year.
#[derive(Default, Serialize)]
pub struct Yearly<T>(pub Vec<T>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Yearly<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(Vec::new()))
    }
}

impl<'de, T: Deserialize<'de>> Yearly<T> {
    fn one<E: de::Error>(value: impl IntoDeserializer<'de, E>) -> Result<Self, E> {
        T::deserialize(value.into_deserializer()).map(|figure| Self(vec![figure]))
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for Yearly<T> {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a rate, or a list of rates by year")
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Self, E> {
        Self::one(value)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Self, E> {
        Self::one(value)
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Self, E> {
        Self::one(value)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut figures: A) -> Result<Self, A::Error> {
        while let Some(figure) = figures.next_element()? {
            self.0.push(figure);
        }
        if self.0.is_empty() {
            Err(de::Error::custom("the list is empty; give at least the first year's rate"))
        } else {
            Ok(self)
        }
    }
}
