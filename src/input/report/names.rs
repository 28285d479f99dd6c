//! What a header means: a field's own name, a synonym, or only a look-alike.

use std::collections::BTreeMap;

use foldhash::HashMap;
use serde::Deserialize;

use crate::input::text;
use crate::input::unit::{Dimension, Unit};

/// No header is longer.
const LONGEST: usize = 200;

/// Of several headers for one field, the first in this order wins.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Rank {
    /// From the user's config.
    Own,
    Exact,
    /// The field's name, with a unit or with punctuation.
    Marked,
    Synonym,
    /// Any of those, with words that change nothing.
    Wordy,
    /// Taken only if this other field has no column.
    LastResort {
        unless: usize,
    },
    /// Never taken.
    LookAlike,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Meaning {
    pub field: usize,
    pub rank: Rank,
    pub unit: Option<Unit>,
}

/// One kind of file's part of `config/headers.toml`. Its lists go by the name of their field.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Synonyms {
    pub(super) neutral: Vec<String>,
    /// Headers that are close to a field's name, and surely mean something else.
    pub(super) unrelated: Vec<String>,
    pub synonyms: BTreeMap<String, Vec<String>>,
    pub(super) look_alikes: BTreeMap<String, Vec<String>>,
    pub(super) last_resorts: BTreeMap<String, LastResort>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct LastResort {
    pub headers: Vec<String>,
    pub unless: String,
}

/// Every spelling of a pattern in which `{a|b}` stands for either.
pub fn expand(pattern: &str) -> Vec<String> {
    let choice = pattern.split_once('{').and_then(|(before, rest)| Some((before, rest.split_once('}')?)));
    let Some((before, (choices, after))) = choice else { return vec![pattern.to_owned()] };
    let endings = expand(after);
    choices.split('|').flat_map(|choice| endings.iter().map(move |ending| [before, choice, ending].concat())).collect()
}

#[derive(Clone, Debug, Default)]
pub struct Names {
    /// By field: what its units measure.
    dimensions: Vec<Option<Dimension>>,
    /// Names that differ from another field's only in their case.
    cased: Vec<(String, usize)>,
    /// By their folded form.
    exact: HashMap<String, (usize, Rank)>,
    /// By their key.
    loose: HashMap<String, (usize, Rank)>,
    neutral: Vec<String>,
    unrelated: Vec<String>,
}

impl Names {
    pub fn new(dimensions: Vec<Option<Dimension>>) -> Self {
        Self { dimensions, ..Self::default() }
    }

    /// A later name replaces an earlier one of its rank that reads the same.
    pub fn add(&mut self, name: &str, field: usize, rank: Rank) {
        let insert = |names: &mut HashMap<String, (usize, Rank)>, key: String, rank: Rank| {
            if !key.is_empty() && names.get(&key).is_none_or(|&(_, earlier)| rank <= earlier) {
                names.insert(key, (field, rank));
            }
        };
        if rank <= Rank::Exact {
            insert(&mut self.exact, text::fold(name), rank);
        }
        insert(&mut self.loose, text::key(name), if rank == Rank::Exact { Rank::Marked } else { rank });
    }

    pub fn add_cased(&mut self, name: &str, field: usize) {
        self.cased.push((name.to_owned(), field));
    }

    pub fn add_neutral(&mut self, word: &str) {
        self.neutral.push(text::key(word));
    }

    pub fn add_unrelated(&mut self, header: &str) {
        self.unrelated.push(text::key(header));
    }

    /// With or without a unit.
    pub fn is_unrelated(&self, header: &str) -> bool {
        let key = text::key(header);
        readings(&key).iter().any(|(name, _)| self.unrelated.iter().any(|unrelated| unrelated == name))
    }

    pub fn find_exactly(&self, header: &str) -> Option<Meaning> {
        let &(field, rank) = self.exact.get(&text::fold(&text::restore_yehs(header)))?;
        Some(Meaning { field, rank, unit: None })
    }

    pub fn find(&self, header: &str) -> Option<Meaning> {
        if header.len() >= LONGEST {
            return None;
        }
        let exact = self.find_exactly(header);
        let cased = self.cased.iter().find(|(name, _)| name == text::trim(header));
        match (exact, cased) {
            (Some(own @ Meaning { rank: Rank::Own, .. }), _) => Some(own),
            (_, Some(&(_, field))) => Some(Meaning { field, rank: Rank::Exact, unit: None }),
            (Some(exact), None) => Some(exact),
            (None, None) if !self.unrelated.is_empty() && self.is_unrelated(header) => None,
            (None, None) if header.contains(char::is_alphabetic) => self.find_loosely(&text::key(header)),
            (None, None) => None,
        }
    }

    fn find_loosely(&self, key: &str) -> Option<Meaning> {
        let readings = readings(key);
        let plain = readings.iter().filter_map(|&(name, unit)| self.meaning(name, unit));
        let wordy = readings.iter().flat_map(|&(name, unit)| {
            let meanings =
                self.without_neutral_words(name).into_iter().filter_map(move |name| self.meaning(&name, unit));
            meanings.map(|meaning| match meaning.rank {
                Rank::LastResort { .. } | Rank::LookAlike => Meaning { rank: Rank::LookAlike, ..meaning },
                _ => Meaning { rank: Rank::Wordy, ..meaning },
            })
        });
        plain.min_by_key(|meaning| meaning.rank).or_else(|| wordy.min_by_key(|meaning| meaning.rank))
    }

    /// A field's name with a unit of another dimension, such as a sum in percent, is some other quantity.
    fn meaning(&self, name: &str, unit: Option<Unit>) -> Option<Meaning> {
        let &(field, rank) = self.loose.get(name)?;
        let fits = unit.is_none_or(|unit| Some(unit.dimension()) == self.dimensions[field]);
        Some(Meaning { field, rank: if fits { rank } else { Rank::LookAlike }, unit })
    }

    /// The name without each choice of its neutral words.
    fn without_neutral_words(&self, name: &str) -> Vec<String> {
        let mut names = vec![name.to_owned()];
        for word in self.neutral.iter().filter(|word| name.contains(word.as_str())) {
            let shorter = names.iter().flat_map(|name| [name.replace(word, ""), without_last(name, word)]);
            names.extend(shorter.collect::<Vec<_>>());
        }
        names.split_off(1)
    }
}

fn without_last(name: &str, word: &str) -> String {
    name.rsplit_once(word).map_or_else(|| name.to_owned(), |(before, after)| [before, after].concat())
}

/// A header's key as a name alone, as a name with a unit after it, and as one with a percent or per mille before it.
fn readings(key: &str) -> Vec<(&str, Option<Unit>)> {
    // `1000qx`.
    let unit = |text: &str| Unit::with_key(text).or((text == "1000").then_some(Unit::PerMille));
    let mut readings = vec![(key, None)];
    for (before, after) in key.char_indices().skip(1).map(|(index, _)| key.split_at(index)) {
        readings.extend(unit(after).map(|unit| (before, Some(unit))));
        readings.extend(Unit::multiplier(after).map(|unit| (before, Some(unit))));
        if let Some(ratio) = unit(before).filter(|unit| unit.dimension() == Dimension::Ratio) {
            // `درصد افزایش حق بیمه (%)` has it twice.
            let mut ends = after.char_indices().map(|(index, _)| after.split_at(index));
            readings
                .push((ends.find(|(_, end)| unit(end) == Some(ratio)).map_or(after, |(name, _)| name), Some(ratio)));
        }
    }
    readings
}
