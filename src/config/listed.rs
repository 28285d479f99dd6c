//! One of a loading scale's `charges`, as a config file writes it.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::engine::basis::listed::{ChargeBase, LastYear, ListedCharge};
use crate::input::column::Column;
use crate::input::scalar::{self, Amount, Plain, Share, Years};
use crate::input::text::fold;

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Written {
    of: ChargeBase,
    rate: Option<Share>,
    amount: Option<Amount>,
    from: Option<Years>,
    #[serde(default)]
    to: LastYear,
    #[serde(default)]
    acquisition: bool,
}

#[derive(Debug, Deserialize, Serialize)]
#[serde(try_from = "Written")]
pub struct ListedEntry(Written);

impl TryFrom<Written> for ListedEntry {
    type Error = &'static str;

    fn try_from(written: Written) -> Result<Self, Self::Error> {
        let first_year = written.from.plain().unwrap_or(1);
        match (written.of, written.rate, written.amount) {
            _ if first_year == 0 => Err("policy years count from 1; make from 1 or more"),
            _ if matches!(written.to, LastYear::Fixed(last) if last < first_year) => {
                Err("to is before from; correct one of them")
            }
            (ChargeBase::Policy, None, Some(_)) => Ok(Self(written)),
            (ChargeBase::Policy, ..) => Err("a charge on the policy takes an amount in rials, and no rate"),
            (_, Some(_), None) => Ok(Self(written)),
            _ => Err("this charge takes a rate, and no amount; for a fixed amount, write of = \"policy\""),
        }
    }
}

impl ListedEntry {
    pub fn charge(&self) -> ListedCharge {
        let Written { of, rate, amount, from, to, acquisition } = self.0;
        ListedCharge {
            base: of,
            rate: rate.plain().or(amount.plain()).unwrap_or(0.0),
            first_year: from.plain().unwrap_or(1),
            last_year: to,
            is_acquisition: acquisition,
        }
    }
}

impl<'de> Deserialize<'de> for LastYear {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        scalar::read(deserializer, |cell| match fold(&cell.show()).as_str() {
            "premiums" => Ok(Self::OfPremiums),
            "term" => Ok(Self::OfTerm),
            _ => Column::default()
                .years(cell)
                .map(Self::Fixed)
                .map_err(|_| "must be a policy year, \"premiums\" or \"term\"".to_owned()),
        })
    }
}

impl Serialize for LastYear {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::OfPremiums => serializer.serialize_str("premiums"),
            Self::OfTerm => serializer.serialize_str("term"),
            Self::Fixed(year) => serializer.serialize_u8(*year),
        }
    }
}
