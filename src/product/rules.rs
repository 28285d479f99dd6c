//! The figures that hold for the whole book. Their values and articles are in `config/rules.toml`.

use serde::Serialize;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Rules {
    pub profit_sharing: ProfitSharing,
    pub contracts: Contracts,
    pub insurability: Insurability,
    pub sales: Sales,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct ProfitSharing {
    pub minimum_share: f64,
    /// General expenses count up to this share of the premiums.
    pub expense_cap: f64,
    pub revaluation_threshold: f64,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Contracts {
    /// The most that the age at issue and the term may add up to.
    pub oldest_end_age: u8,
    /// Of the surrender value.
    pub loan_share: f64,
    /// The payer's waiver costs this many times its value.
    pub waiver_loading: f64,
    pub spread_years: u8,
}

/// The option of more cover without new evidence of health.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Insurability {
    /// A year, as a share of the death benefit.
    pub charge: f64,
    pub until_age: u8,
    pub ages: Vec<u8>,
}

/// What is on offer, and to whom.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Sales {
    pub youngest_entry_age: u8,
    pub terms: Vec<u8>,
    pub guarantees: Vec<u8>,
    pub deferrals: Vec<u8>,
    pub annuity_growth: Vec<f64>,
    pub death_multiples: Vec<f64>,
    pub holder_age: u8,
    pub working_holder_age: u8,
}
