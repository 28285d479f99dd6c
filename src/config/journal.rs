//! The config's table `[journal]`: the insurer's own names and codes for the journal's accounts.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize};

use super::file::Entries;
use crate::base::error::Result;
use crate::engine::journal::Account;
use crate::input::settings::Settings;
use crate::input::text::suggestion;

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct AccountEntry {
    pub name: Option<String>,
    #[serde(deserialize_with = "code")]
    pub code: Option<String>,
}

fn code<'de, D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Option<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "a code must be a text in quotes, such as \"3101\"")]
    enum Code {
        Text(String),
        Number(u64),
    }
    Ok(Option::deserialize(deserializer)?.map(|code| match code {
        Code::Text(text) => text,
        Code::Number(number) => number.to_string(),
    }))
}

/// By each account's key.
pub type Chart = BTreeMap<String, AccountEntry>;

pub fn add(chart: &mut Chart, entries: Entries<AccountEntry>, file: &Settings) -> Result<()> {
    let keys = Vec::from_iter(Account::all().map(Account::key));
    for (key, entry) in entries {
        if !keys.contains(key.get_ref()) {
            let remedy = suggestion(key.get_ref(), keys.iter().map(String::as_str));
            return Err(file.error_at(key.span().start, format!("the journal has no account {key}; {remedy}")));
        }
        chart.insert(key.into_inner(), entry);
    }
    Ok(())
}
