//! The other names for columns and words, from `config/headers.toml`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;

use crate::input::report::Synonyms;

pub static HEADERS: LazyLock<Headers> =
    LazyLock::new(|| toml::from_str(include_str!("../../config/headers.toml")).expect("config/headers.toml is valid"));

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Headers {
    pub book: Synonyms,
    pub salaries: Synonyms,
    pub ledger: Synonyms,
    pub endorsements: Synonyms,
    pub prices: Synonyms,
    pub life_table: Synonyms,
    pub values: Values,
}

/// By a word's name: the patterns of its other spellings.
pub type Spellings = BTreeMap<String, Vec<String>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Values {
    pub status: Spellings,
    pub frequency: Spellings,
    pub answer: Spellings,
    pub kind: Spellings,
    pub ledger_status: Spellings,
    pub direction: Spellings,
}
