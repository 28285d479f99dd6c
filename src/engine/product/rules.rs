//! The figures that hold for the whole book. Their values and articles are in `config/rules.toml`.

use serde::{Deserialize, Serialize};

use crate::base::names::named;

named! {
    /// What becomes of the money of a policy that lapses, is rejected or vanishes.
    #[derive(Default)]
    Lapse {
        /// Its value and bonus stay a liability.
        #[default]
        Held = "held",
        /// Both are released, and only the bonus comes back if it revives.
        Forfeited = "forfeited",
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Rules {
    pub profit_sharing: ProfitSharing,
    pub technical_reserves: ReserveRules,
    pub contracts: Contracts,
    pub insurability: Insurability,
    pub sales: Sales,
    pub controls: Controls,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct ProfitSharing {
    /// As a letter cites it, in Persian.
    pub regulation: String,
    pub minimum_share: f64,
    /// General expenses count up to this share of the premiums.
    pub expense_cap: f64,
    pub revaluation_threshold: f64,
    /// How long a bonus is held for a policy that lapsed, was rejected or vanished.
    pub held_years: u8,
}

/// Those of Regulation 58.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct ReserveRules {
    /// The share of a written premium that is taken to be spent on acquiring it.
    pub acquisition_cost: f64,
    /// A higher loss ratio needs a reserve for unexpired risks.
    pub normal_loss_ratio: f64,
    /// The bounds on unreported claims, as a share of the reported ones.
    pub least_unreported_share: f64,
    pub most_unreported_share: f64,
    /// Of the premiums that the past years' ratio would return.
    pub returned_share: f64,
    /// What joins the supplementary reserve, and its cap, as shares of retained premiums.
    pub supplementary_share: f64,
    pub supplementary_cap: f64,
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
    /// A fund's price holds for so many days after its date.
    pub price_days: u8,
    pub lapse: Lapse,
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

/// The bounds within which a run's controls pass.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Controls {
    /// The movement may leave so many rials a policy unexplained, and this share of its closing figure.
    pub unexplained_rials: f64,
    pub unexplained_share: f64,
    /// The account's premiums, as multiples of those that fell due.
    pub least_premiums: f64,
    pub most_premiums: f64,
    /// The year's investment return.
    pub least_return: f64,
    pub most_return: f64,
    /// The account's benefits, as a share of those that fell due.
    pub least_benefits: f64,
    /// How far a stated opening reserve may be from the computed one, as a share of that.
    pub opening_gap: f64,
    /// The movement's line `backdated`, without its signs, as a share of the closing figure.
    pub backdated_share: f64,
    /// How far an `account_value` may be from the ledger's reserve.
    pub ledger_rials: f64,
    /// In a ledger of more than so many premium rows, its last month must have this share of the usual month's.
    pub large_ledger: f64,
    pub least_last_month: f64,
    /// A month of the ledger is judged if so many instalments fall due in it.
    pub least_due: f64,
    /// Its premium rows for each instalment due, as multiples of the median month's.
    pub least_month_rows: f64,
    pub most_month_rows: f64,
    /// How many times above or below the median month's that ratio may be by amount, for three months running.
    pub month_amount_factor: f64,
    /// The same for a single month, in which so many fall due.
    pub many_due: f64,
    pub lone_month_amount_factor: f64,
    /// A ledger that has rows on most days may not then lack them for so many.
    pub gap_days: u8,
    /// The money that is dated outside its policy's life, as a share of the period's premiums.
    pub unheld_share: f64,
    /// How many times above or below the one before a fund's price may be.
    pub price_jump: f64,
    /// How far the ledger's posted profit may pass the bonuses, policy by policy, as a share of them all.
    pub posted_share: f64,
    /// How far a scenario's totals from the sums may be from its full projection, as a share of the liability.
    pub scenario_error: f64,
}

impl Controls {
    /// The most that the movement of so many policies, which close at `closing`, may leave unexplained.
    pub fn unexplained(&self, policies: f64, closing: f64) -> f64 {
        self.unexplained_rials * policies + self.unexplained_share * closing
    }
}
