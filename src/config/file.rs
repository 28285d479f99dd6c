//! One config file, as written.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::rules::{StatedContracts, StatedInsurability, StatedProfitSharing, StatedSales};
use crate::basis::loadings::Loadings;
use crate::basis::steps::Steps;
use crate::calendar::Date;
use crate::input::date::Order;
use crate::input::scalar::{Portion, Rate};
use crate::input::unit::Denomination;
use crate::product::Definition;

pub type Entries<T> = BTreeMap<Spanned<String>, T>;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ConfigFile {
    pub unit: Option<Denomination>,
    pub dates: Option<Order>,
    /// Headers of the book that are left out, whatever they seem to mean.
    pub ignore: Vec<String>,
    pub sheet: Option<String>,
    pub columns: Entries<String>,
    pub codes: Codes,
    pub tables: Entries<TableEntry>,
    pub loadings: Entries<Loadings>,
    pub bases: Entries<BasisEntry>,
    pub surrender: Entries<SurrenderEntry>,
    pub products: Entries<Definition>,
    pub profit_sharing: StatedProfitSharing,
    pub contracts: StatedContracts,
    pub insurability: StatedInsurability,
    pub sales: StatedSales,
    pub extracts: Entries<ExtractEntry>,
}

/// The user's own codes, each with the name that it stands for.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Codes {
    #[serde(alias = "products")]
    pub product: Entries<String>,
    #[serde(alias = "statuses")]
    pub status: Entries<String>,
    pub frequency: Entries<String>,
    pub basis: Entries<String>,
    pub answer: Entries<String>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TableEntry {
    pub file: String,
    pub sheet: Option<String>,
    /// The header of the one to read, among several columns of survivors or rates.
    pub column: Option<String>,
    #[serde(default)]
    pub ultimate: bool,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct BasisEntry {
    pub table: Spanned<String>,
    pub interest: Steps<Rate>,
    pub loadings: Spanned<String>,
    pub issued_from: Option<Date>,
    #[serde(default)]
    pub source: String,
    #[serde(default)]
    pub ceiling: bool,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct SurrenderEntry {
    pub scale: Steps<Portion>,
}

/// One table of the regulator's extracts.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExtractEntry {
    pub title: Option<String>,
    pub persian: Option<String>,
    /// Without any, the table has a row for each policy.
    #[serde(default)]
    pub group_by: Vec<Spanned<String>>,
    pub columns: Vec<Spanned<String>>,
}
