//! The word lists of `config/words.toml`.

use std::sync::LazyLock;

use foldhash::HashSet;
use serde::{Deserialize, Deserializer};

use super::text;

pub static LEXICON: LazyLock<Lexicon> =
    LazyLock::new(|| toml::from_str(include_str!("../../config/words.toml")).expect("config/words.toml is valid"));

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lexicon {
    pub empty: Vec<String>,
    pub rows: RowWords,
    pub units: UnitWords,
    pub dates: DateWords,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RowWords {
    pub totals: Phrases,
    pub counts: Phrases,
    pub footers: Phrases,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct UnitWords {
    pub rial: Phrases,
    pub toman: Phrases,
    pub new_rial: Phrases,
    pub multiples: Vec<Phrases>,
    pub abbreviations: Vec<Phrases>,
    pub figures: Vec<Phrases>,
    pub foreign: Phrases,
    pub percent: Phrases,
    pub per_mille: Phrases,
    pub years: Phrases,
    pub months: Phrases,
    pub prepositions: Phrases,
    pub declarations: Phrases,
    pub currency_columns: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DateWords {
    pub jalali_months: [Phrases; 12],
    pub gregorian_months: [Phrases; 12],
    pub afternoon: Phrases,
    pub morning: Phrases,
    pub utc: Phrases,
    pub neutral: Phrases,
    pub placeholders: Vec<[u64; 3]>,
}

/// No phrase of the lists has more words than this.
pub const LONGEST_PHRASE: usize = 4;

/// A set of words and phrases, each held as its [`text::key`].
pub struct Phrases(HashSet<String>);

impl<'de> Deserialize<'de> for Phrases {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(Vec::<String>::deserialize(deserializer)?.iter().map(|phrase| text::key(phrase)).collect()))
    }
}

impl Phrases {
    pub fn keys(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.iter().map(String::as_str)
    }

    pub fn has(&self, key: &str) -> bool {
        self.0.contains(key)
    }

    /// Whether one of them stands among these [`text::words`], as whole words.
    pub fn occur_in(&self, words: &[String]) -> bool {
        (1..=LONGEST_PHRASE).any(|length| words.windows(length).any(|phrase| self.has(&phrase.concat())))
    }
}
