//! One config file, as written.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::loadings::LoadingsEntry;
use super::product::ProductEntry;
use super::rules::{
    ContractsEntry, ControlsEntry, InsurabilityEntry, ProfitSharingEntry, ReserveRulesEntry, SalesEntry,
};
use super::steps::StepsEntry;
use super::treaty::TreatyEntry;
use crate::base::calendar::Date;
use crate::engine::basis::Booked;
use crate::input::date::Order;
use crate::input::scalar::{Portion, Rate};
use crate::input::settings::Settings;
use crate::input::unit::Denomination;

pub type Entries<T> = BTreeMap<Spanned<String>, T>;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ConfigFile {
    pub unit: Option<Denomination>,
    pub dates: Option<Order>,
    /// Headers of the book that are left out, whatever they seem to mean.
    pub ignore: Vec<String>,
    /// Columns of the book that go into `policies` as they are.
    pub carry: Vec<Spanned<String>>,
    /// The treaties that apply, in order.
    pub reinsurance: Option<Vec<Spanned<String>>>,
    pub sheet: Option<String>,
    pub columns: Entries<String>,
    pub codes: Codes,
    pub ledger: LedgerEntry,
    pub prices: ColumnsEntry,
    pub endorsements: ColumnsEntry,
    pub tables: Entries<TableEntry>,
    pub loadings: Entries<LoadingsEntry>,
    pub bases: Entries<BasisEntry>,
    pub surrender: Entries<SurrenderEntry>,
    pub products: Entries<ProductEntry>,
    pub treaties: Entries<TreatyEntry>,
    pub profit_sharing: ProfitSharingEntry,
    pub technical_reserves: ReserveRulesEntry,
    pub contracts: ContractsEntry,
    pub insurability: InsurabilityEntry,
    pub sales: SalesEntry,
    pub controls: ControlsEntry,
    pub journal: Entries<super::journal::AccountEntry>,
    pub extracts: Entries<ExtractEntry>,
}

/// What one file says about reading books and writing extracts. The layers that know those names check them.
pub struct Mappings {
    pub file: Arc<Settings>,
    pub columns: Entries<String>,
    pub ignore: Vec<String>,
    pub codes: Codes,
    pub ledger_columns: Entries<String>,
    pub ledger_ignore: Vec<String>,
    pub price_columns: Entries<String>,
    pub endorsement_columns: Entries<String>,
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
    pub sex: Entries<String>,
    pub kind: Entries<String>,
    pub ledger_status: Entries<String>,
    pub direction: Entries<String>,
}

/// How the ledger's files are read.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LedgerEntry {
    pub unit: Option<Denomination>,
    pub dates: Option<Order>,
    pub sheet: Option<String>,
    pub columns: Entries<String>,
    /// Headers that are left out of the ledger alone.
    pub ignore: Vec<String>,
}

/// How the funds' prices or the endorsements are read.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ColumnsEntry {
    pub columns: Entries<String>,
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
    #[serde(default)]
    pub select: bool,
}

/// A basis's life table: a name, or one for each sex.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(untagged, deny_unknown_fields, expecting = "must be a table's name, or { male = \"…\", female = \"…\" }")]
pub enum TableNames {
    One(String),
    BySex { male: String, female: String },
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct BasisEntry {
    pub table: Spanned<TableNames>,
    pub interest: StepsEntry<Rate>,
    pub loadings: Spanned<String>,
    pub reserve: Option<Booked>,
    pub issued_from: Option<Date>,
    #[serde(default)]
    pub source: String,
    #[serde(skip_serializing)]
    pub source_fa: Option<String>,
    #[serde(default)]
    pub ceiling: bool,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct SurrenderEntry {
    pub scale: StepsEntry<Portion>,
    /// The scale applies to the bonus too.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub with_bonus: bool,
}

/// One table of the regulator's extracts.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExtractEntry {
    pub title: Option<String>,
    pub persian: Option<String>,
    /// A short Persian name, for its sheet's tab.
    pub tab: Option<String>,
    /// Without any, the table has a row for each policy.
    #[serde(default)]
    pub group_by: Vec<Spanned<String>>,
    pub columns: Vec<Spanned<String>>,
}
