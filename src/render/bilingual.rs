//! Text that is shown in English and in Persian.

use serde::Serialize;

use super::html::localised;
use crate::money::{Total, grouped, percent};
use crate::output::language::Language;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Bilingual {
    pub english: String,
    pub persian: String,
}

impl Bilingual {
    pub fn new(english: impl Into<String>, persian: impl Into<String>) -> Self {
        Self { english: english.into(), persian: persian.into() }
    }

    /// A number or a date, in each language's digits.
    pub fn figure(text: impl ToString) -> Self {
        let english = text.to_string();
        Self { persian: localised(&english, Language::Persian), english }
    }

    pub fn rials(amount: impl Into<Total>) -> Self {
        Self::figure(grouped(amount))
    }

    pub fn percent(rate: f64) -> Self {
        Self::figure(percent(rate))
    }

    /// A name from the config, which reads the same in both.
    pub fn name(name: &str) -> Self {
        Self::new(name, name)
    }

    /// The parts, with the English or the Persian separator between them.
    pub fn joined(parts: impl IntoIterator<Item = Self>, [english, persian]: [&str; 2]) -> Self {
        let (in_english, in_persian): (Vec<_>, Vec<_>) =
            parts.into_iter().map(|part| (part.english, part.persian)).unzip();
        Self::new(in_english.join(english), in_persian.join(persian))
    }
}

pub const COMMAS: [&str; 2] = [", ", "، "];
pub const SEMICOLONS: [&str; 2] = ["; ", "؛ "];
pub const SPACES: [&str; 2] = [" ", " "];

/// Formats both texts at once. Each value is a [`Bilingual`], and fills its `{}` in that language.
macro_rules! bilingual {
    ($english:literal, $persian:literal $(, $value:expr)* $(,)?) => {
        $crate::render::bilingual::Bilingual::new(format!($english $(, $value.english)*), format!($persian $(, $value.persian)*))
    };
}
pub(super) use bilingual;
