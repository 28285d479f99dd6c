//! A product's key `account`: `true`, `false`, or a table of conventions.

use serde::de::value::MapAccessDeserializer;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::engine::product::definition::{Charging, Conventions, Crediting};

/// `None` if the product is no account.
#[derive(Clone, Copy, Debug, Default)]
pub struct AccountEntry(Option<Written>);

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Written {
    interest: Option<Crediting>,
    charges: Option<Charging>,
}

impl AccountEntry {
    pub fn conventions(self) -> Option<Conventions> {
        self.0.map(|own| Conventions {
            interest: own.interest.unwrap_or_default(),
            charges: own.charges.unwrap_or_default(),
        })
    }

    /// With the conventions of `base` where it states none.
    pub fn over(self, base: Self) -> Self {
        let base = base.0.unwrap_or_default();
        Self(
            self.0
                .map(|own| Written { interest: own.interest.or(base.interest), charges: own.charges.or(base.charges) }),
        )
    }
}

struct Reader;

impl<'de> Visitor<'de> for Reader {
    type Value = AccountEntry;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("true, or a table such as { interest = \"daily\", charges = \"instalments\" }")
    }

    fn visit_bool<E>(self, is_account: bool) -> Result<AccountEntry, E> {
        Ok(AccountEntry(is_account.then(Written::default)))
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<AccountEntry, A::Error> {
        Ok(AccountEntry(Some(Written::deserialize(MapAccessDeserializer::new(table))?)))
    }
}

impl<'de> Deserialize<'de> for AccountEntry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Reader)
    }
}

impl Serialize for AccountEntry {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.conventions().filter(|&conventions| conventions != Conventions::default()) {
            Some(Conventions { interest, charges }) => {
                Written { interest: Some(interest), charges: Some(charges) }.serialize(serializer)
            }
            None => serializer.serialize_bool(self.0.is_some()),
        }
    }
}
