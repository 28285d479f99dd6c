//! A reinsurance treaty.

use serde::{Deserialize, Serialize};

use crate::base::calendar::Date;
use crate::base::names::named;

named! {
    #[derive(Default)]
    Covers {
        /// The risk and the reserve alike, as on original terms.
        #[default]
        All = "all",
        Risk = "risk",
    }
}

/// The share that is ceded of policies issued from a date on. Without a date, it is from the beginning.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct DatedShare {
    pub issued_from: Option<Date>,
    pub rate: f64,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Cedes {
    /// Earliest first.
    Share(Vec<DatedShare>),
    /// Whatever is above so many rials of death benefit.
    Retention(f64),
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Treaty {
    pub name: String,
    #[serde(flatten)]
    pub cedes: Cedes,
    pub covers: Covers,
    /// `None` is all of them.
    pub products: Option<Vec<String>>,
}

impl Treaty {
    pub fn applies_to(&self, product: &str) -> bool {
        self.products.as_ref().is_none_or(|products| products.iter().any(|listed| listed == product))
    }
}
