//! The figures that hold for the whole book, as a config file restates any of them.

use serde::Deserialize;

use crate::engine::product::rules::{Contracts, Controls, Insurability, Lapse, ProfitSharing, ReserveRules, Sales};
use crate::input::scalar::{Days, ExactPortion, Factor, Plain, Portion, Rate, Years};

/// Declares a section of a file, with the way that each of its keys is read.
macro_rules! section {
    ($entry:ident for $rules:ident { $($key:ident: $kind:ty),+ $(,)? }) => {
        #[derive(Debug, Default, Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct $entry { $($key: Option<$kind>,)+ }

        impl $entry {
            pub fn lay_over(self, rules: &mut $rules) {
                $(if let Some(stated) = self.$key { rules.$key = stated.plain(); })+
            }
        }
    };
}

section!(ProfitSharingEntry for ProfitSharing {
    regulation: String,
minimum_share: ExactPortion,
    expense_cap: ExactPortion,
    revaluation_threshold: ExactPortion,
    held_years: Years,
});

section!(ReserveRulesEntry for ReserveRules {
    acquisition_cost: ExactPortion,
    normal_loss_ratio: ExactPortion,
    least_unreported_share: ExactPortion,
    most_unreported_share: ExactPortion,
    returned_share: ExactPortion,
    supplementary_share: ExactPortion,
    supplementary_cap: ExactPortion,
});

impl Plain for Lapse {
    type Value = Self;

    fn plain(&self) -> Self {
        *self
    }
}

section!(ContractsEntry for Contracts {
    oldest_end_age: Years,
    loan_share: Portion,
    waiver_loading: Factor,
    spread_years: Years,
    price_days: Days,
    lapse: Lapse,
});

section!(InsurabilityEntry for Insurability {
    charge: Portion,
    until_age: Years,
    ages: Vec<Years>,
});

section!(SalesEntry for Sales {
    youngest_entry_age: Years,
    terms: Vec<Years>,
    guarantees: Vec<Years>,
    deferrals: Vec<Years>,
    annuity_growth: Vec<Rate>,
    death_multiples: Vec<Factor>,
    holder_age: Years,
    working_holder_age: Years,
});

section!(ControlsEntry for Controls {
    unexplained_rials: Factor,
    unexplained_share: Portion,
    least_premiums: Factor,
    most_premiums: Factor,
    least_return: Rate,
    most_return: Rate,
    least_benefits: Portion,
    opening_gap: Portion,
    backdated_share: Portion,
    ledger_rials: Factor,
    large_ledger: Factor,
    least_last_month: Portion,
    least_due: Factor,
    least_month_rows: Portion,
    most_month_rows: Factor,
    month_amount_factor: Factor,
    many_due: Factor,
    lone_month_amount_factor: Factor,
    gap_days: Days,
    unheld_share: Portion,
    price_jump: Factor,
    posted_share: Portion,
    scenario_error: Portion,
});
