//! A loading scale, as a config file writes it.

use serde::{Deserialize, Serialize};

use super::listed::ListedEntry;
use crate::base::message::Message;
use crate::engine::basis::loadings::{
    Administration, AdministrationRates, Commission, CommissionRates, CommissionRule, Cover, InitialCommission,
    Loadings, Payment,
};
use crate::input::scalar::{Plain, Portion, Share};

#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct LoadingsEntry {
    administration: AdministrationEntry,
    commission: CommissionEntry,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    charges: Vec<ListedEntry>,
}

#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
struct AdministrationEntry {
    source: String,
    #[serde(skip_serializing)]
    source_fa: Option<String>,
    single: RatesEntry,
    periodic: RatesEntry,
    group_share: Option<Portion>,
}

#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
struct RatesEntry {
    of_premium: Share,
    of_capital: Vec<Portion>,
}

#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
struct CommissionEntry {
    source: String,
    #[serde(skip_serializing)]
    source_fa: Option<String>,
    rules: Vec<RuleEntry>,
}

#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
struct RuleEntry {
    premiums: Option<Payment>,
    cover: Option<Vec<Cover>>,
    of_premium: Share,
    group: Option<Share>,
    initial: Option<InitialEntry>,
}

#[derive(Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct InitialEntry {
    of_premium: Share,
    cap_of_capital: Option<Portion>,
    paid: Vec<Portion>,
}

impl LoadingsEntry {
    pub fn loadings(&self, name: &str) -> Loadings {
        let Self { administration, commission, charges } = self;
        Loadings {
            name: name.to_owned(),
            administration: Administration {
                source: source_of(&administration.source, &administration.source_fa),
                single: administration.single.rates(),
                periodic: administration.periodic.rates(),
                group_share: administration.group_share.plain().unwrap_or(1.0),
            },
            commission: Commission {
                source: source_of(&commission.source, &commission.source_fa),
                rules: commission.rules.iter().map(RuleEntry::rule).collect(),
            },
            listed: charges.iter().map(ListedEntry::charge).collect(),
        }
    }
}

impl RatesEntry {
    fn rates(&self) -> AdministrationRates {
        AdministrationRates { of_premium: self.of_premium.plain(), of_capital: self.of_capital.plain() }
    }
}

impl RuleEntry {
    fn rule(&self) -> CommissionRule {
        CommissionRule {
            premiums: self.premiums,
            covers: self.cover.clone(),
            of_premium: self.of_premium.plain(),
            of_group_premium: self.group.unwrap_or(self.of_premium).plain(),
            initial: self.initial.as_ref().map(|initial| InitialCommission {
                rates: CommissionRates {
                    of_premium: initial.of_premium.plain(),
                    cap_of_capital: initial.cap_of_capital.plain(),
                },
                paid: initial.paid.plain(),
            }),
        }
    }
}

/// Without Persian of its own, a source is cited as it is written.
pub fn source_of(english: &str, persian: &Option<String>) -> Message {
    Message::new(english, persian.as_deref().unwrap_or(english))
}
