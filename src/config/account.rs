//! A product's key `account`: `true`, `false`, or a table of conventions.

use serde::de::value::MapAccessDeserializer;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::product::definition::{Charging, Conventions, Crediting};

/// `None` if the product is no account.
#[derive(Clone, Copy, Debug, Default)]
pub struct AccountEntry(pub Option<Conventions>);

#[derive(Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
struct Written {
    interest: Crediting,
    charges: Charging,
}

struct Reader;

impl<'de> Visitor<'de> for Reader {
    type Value = AccountEntry;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("true, or a table such as { interest = \"daily\", charges = \"instalments\" }")
    }

    fn visit_bool<E>(self, is_account: bool) -> Result<AccountEntry, E> {
        Ok(AccountEntry(is_account.then(Conventions::default)))
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<AccountEntry, A::Error> {
        let Written { interest, charges } = Written::deserialize(MapAccessDeserializer::new(table))?;
        Ok(AccountEntry(Some(Conventions { interest, charges })))
    }
}

impl<'de> Deserialize<'de> for AccountEntry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Reader)
    }
}

impl Serialize for AccountEntry {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.filter(|&conventions| conventions != Conventions::default()) {
            Some(Conventions { interest, charges }) => Written { interest, charges }.serialize(serializer),
            None => serializer.serialize_bool(self.0.is_some()),
        }
    }
}
