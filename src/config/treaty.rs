//! A treaty, as a config file writes it.

use serde::Deserialize;
use serde::de::{self, Deserializer, IntoDeserializer, SeqAccess, Visitor};
use toml::Spanned;

use super::layered::Entry;
use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::engine::product::treaty::{Cedes, Covers, DatedShare, Treaty};
use crate::input::Parsed;
use crate::input::scalar::{Money, Plain, Portion};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TreatyEntry {
    share: Option<Shares>,
    retention: Option<Money>,
    #[serde(default)]
    covers: Covers,
    products: Option<Vec<Spanned<String>>>,
}

/// One share, or a list of them by issue date.
#[derive(Debug)]
struct Shares(Vec<DatedShare>);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ShareEntry {
    issued_from: Option<Date>,
    rate: Portion,
}

struct OneOrList;

impl OneOrList {
    fn one<'de, E: de::Error>(share: impl IntoDeserializer<'de, E>) -> std::result::Result<Shares, E> {
        let rate = Portion::deserialize(share.into_deserializer())?.plain();
        Ok(Shares(vec![DatedShare { issued_from: None, rate }]))
    }
}

impl<'de> Visitor<'de> for OneOrList {
    type Value = Shares;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a share such as 0.10, or a list such as [{ issued_from = \"1400/01/01\", rate = 0.10 }]")
    }

    fn visit_i64<E: de::Error>(self, share: i64) -> std::result::Result<Shares, E> {
        Self::one(share)
    }

    fn visit_f64<E: de::Error>(self, share: f64) -> std::result::Result<Shares, E> {
        Self::one(share)
    }

    fn visit_str<E: de::Error>(self, share: &str) -> std::result::Result<Shares, E> {
        Self::one(share)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> std::result::Result<Shares, A::Error> {
        let mut shares = Vec::new();
        while let Some(ShareEntry { issued_from, rate }) = list.next_element()? {
            shares.push(DatedShare { issued_from, rate: rate.plain() });
        }
        shares.sort_by_key(|share| share.issued_from);
        if shares.is_empty() || shares.array_windows().any(|[one, next]| one.issued_from == next.issued_from) {
            return Err(de::Error::custom("the list needs at least one rate, each with an issued_from of its own"));
        }
        Ok(Shares(shares))
    }
}

impl<'de> Deserialize<'de> for Shares {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(OneOrList)
    }
}

impl TreatyEntry {
    fn cedes(&self) -> Parsed<Cedes> {
        match (&self.share, self.retention) {
            (Some(Shares(shares)), None) => Ok(Cedes::Share(shares.clone())),
            (None, Some(retention)) => match retention.in_rials(None) {
                Ok(..0) => Err("its retention can't be negative; correct it".to_owned()),
                Ok(rials) => Ok(Cedes::Retention(rials as f64)),
                Err(reason) => Err(format!("its retention {reason}")),
            },
            (None, None) => Err("it cedes nothing; give it a share or a retention".to_owned()),
            (Some(_), Some(_)) => {
                Err("it has both a share and a retention; make them two treaties, and list them in order".to_owned())
            }
        }
    }
}

impl Entry<TreatyEntry> {
    /// `product_named` gives a product's name as the catalogue spells it.
    pub fn treaty(&self, product_named: impl Fn(&str) -> Parsed<String>) -> Result<Treaty> {
        let fault = |reason: &str| self.error(format!("treaty {}: {reason}", self.name));
        let product = |name: &Spanned<String>| {
            product_named(name.get_ref()).map_err(|reason| self.file.error_at(name.span().start, reason))
        };
        let products = match self.value.products.as_deref() {
            Some([]) => return Err(fault("its list of products is empty; remove it, for all products")),
            listed => listed.map(|names| names.iter().map(product).collect::<Result<_>>()).transpose()?,
        };
        let cedes = self.value.cedes().map_err(|reason| fault(&reason))?;
        Ok(Treaty { name: self.name.clone(), cedes, covers: self.value.covers, products })
    }
}
