//! Closed sets of words, in English and Persian, and the user's own codes for them.

use std::sync::{Arc, RwLock};

use foldhash::HashMap;

use super::cell::Cell;
use super::{CellResult, Parsed, text};
use crate::base::message::{COMMAS, Message, say};
use crate::base::names::Named;

/// An enum that users can write in several ways. [`spellings!`] gives them.
pub trait Word: Named {
    /// The Persian name if it has one, then any others.
    fn other_spellings(self) -> &'static [&'static str];

    fn spellings(self) -> impl Iterator<Item = &'static str> {
        std::iter::once(self.name()).chain(self.other_spellings().iter().copied())
    }

    fn persian(self) -> &'static str {
        self.other_spellings().first().unwrap_or(&self.name())
    }

    /// Its name, and its Persian one.
    fn in_words(self) -> Message {
        Message { english: self.name().into(), persian: self.persian().into() }
    }

    fn parse(text: &str) -> Parsed<Self> {
        let folded = text::fold(text);
        let found = Self::ALL.iter().find(|word| word.spellings().any(|spelling| text::fold(spelling) == folded));
        found.copied().ok_or_else(|| {
            format!("\"{}\" is not known; {}", text::excerpt(text), text::suggestion(text, Self::names()))
        })
    }
}

/// Lets a [`Named`] enum be read from its name in any case, and from these other spellings.
macro_rules! spellings {
    ($name:ident { $($variant:ident = $($spelling:literal)|*,)+ }) => {
        impl $crate::input::words::Word for $name {
            fn other_spellings(self) -> &'static [&'static str] {
                match self { $(Self::$variant => &[$($spelling),*],)+ }
            }
        }

        $crate::input::words::spellings!(@read $name);
    };
    ($($name:ident),+) => {$(
        impl $crate::input::words::Word for $name {
            fn other_spellings(self) -> &'static [&'static str] {
                &[]
            }
        }

        $crate::input::words::spellings!(@read $name);
    )+};
    (@read $name:ident) => {
        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
                $crate::input::scalar::read(deserializer, |cell| $crate::input::words::Word::parse(&cell.show()))
            }
        }
    };
}
pub(crate) use spellings;

/// Declares an enum and its spellings at once. It is written as the first.
macro_rules! words {
    ($(#[$meta:meta])* $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $text:literal $(| $spelling:literal)*,)+ }) => {
        $crate::base::names::named! { $(#[$meta])* $name { $($(#[$variant_meta])* $variant = $text,)+ } }
        $crate::input::words::spellings! { $name { $($variant = $($spelling)|*,)+ } }
    };
}
pub(crate) use words;

words! {
    Answer {
        No = "no" | "خیر" | "false" | "0" | "نه",
        Yes = "yes" | "بله" | "true" | "1" | "بلی",
    }
}

/// Finds a word's number from any spelling of it, with one hash lookup when it is spelt as given.
#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    exact: HashMap<Box<str>, u16>,
    folded: HashMap<String, u16>,
    /// Every spelling, for finding the one that was meant.
    spellings: Vec<String>,
    /// The words as a message offers them, such as `dead (فوت)`.
    offered: Vec<Message>,
    /// The config's table for the user's own codes, such as `codes.status`.
    codes: Option<&'static str>,
    /// The outcomes for other spellings met so far. A book that has one tends to have it in every row.
    met: Arc<RwLock<HashMap<String, CellResult<u16>>>>,
}

impl Vocabulary {
    pub fn of<W: Word>() -> Self {
        let mut vocabulary = Self::default();
        for (index, word) in (0..).zip(W::ALL) {
            word.spellings().for_each(|spelling| vocabulary.add(spelling, index));
            vocabulary.offer(word.name(), word.other_spellings().first().copied());
        }
        vocabulary
    }

    /// Messages then name this table of the config as the place for the user's own codes.
    pub fn with_codes_under(self, table: &'static str) -> Self {
        Self { codes: Some(table), ..self }
    }

    pub fn codes_table(&self) -> Option<&'static str> {
        self.codes
    }

    /// Its words, as a message offers them.
    pub fn offered(&self) -> &[Message] {
        &self.offered
    }

    /// Lists a word in the message for one that is not known.
    pub fn offer(&mut self, name: &str, persian: Option<&str>) {
        let in_both = |persian| say!("{name} ({persian})", "{persian}");
        self.offered.push(persian.map_or_else(|| Message::new(name, name), in_both));
    }

    /// A later spelling replaces an earlier one that reads the same.
    pub fn add(&mut self, spelling: &str, index: u16) {
        let folded = text::fold(spelling);
        if self.folded.insert(folded.clone(), index).is_some_and(|earlier| earlier != index) {
            self.exact.retain(|earlier, _| text::fold(earlier) != folded);
        }
        self.met = Arc::default();
        self.exact.insert(spelling.into(), index);
        self.spellings.push(spelling.to_owned());
    }

    pub fn find(&self, text: &str) -> Option<u16> {
        self.exact.get(text).or_else(|| self.folded.get(&text::fold(text))).copied()
    }

    pub fn read(&self, cell: Cell) -> CellResult<u16> {
        match cell {
            Cell::Text(text) if let Some(&index) = self.exact.get(text) => Ok(index),
            _ => self.read_loosely(cell),
        }
    }

    fn read_loosely(&self, cell: Cell) -> CellResult<u16> {
        const MOST_MET: usize = 1000;
        let text = cell.show();
        let Ok((known, count)) = self.met.read().map(|met| (met.get(&*text).cloned(), met.len())) else {
            return self.search(&text);
        };
        known.unwrap_or_else(|| {
            let outcome = self.search(&text);
            if count < MOST_MET
                && text.len() <= crate::base::limits::ID_BYTES
                && let Ok(mut met) = self.met.write()
            {
                met.insert(text.into_owned(), outcome.clone());
            }
            outcome
        })
    }

    fn search(&self, text: &str) -> CellResult<u16> {
        // `12.0` is the code 12; but `-1` is not 1, although folding drops hyphens.
        let number = Cell::Text(text).number().ok().filter(|number| number.unit.is_none()).map(|number| number.value);
        let found = match number {
            Some(..0.0) => self.exact.get(text).copied(),
            Some(number) => self.find(text).or_else(|| self.find(&number.to_string())),
            None => self.find(text).or_else(|| self.find(text::restore_yehs(text).trim_end_matches('.'))),
        };
        found.ok_or_else(|| self.why_unknown(text))
    }

    /// The spelling that `text` is most likely a mistake for.
    pub fn closest(&self, text: &str) -> Option<&str> {
        // Any one letter or digit is close to any other.
        text::closest(text, self.spellings.iter().map(String::as_str).filter(|spelling| spelling.chars().count() > 1))
    }

    fn why_unknown(&self, text: &str) -> Message {
        const MOST_OFFERED: usize = 8;
        let choices = match self.offered.len() {
            ..=MOST_OFFERED => {
                say!("one of {}", "یکی از این‌ها را بنویسید: {:#}", Message::joined(&self.offered, COMMAS))
            }
            _ => say!("a name such as {}", "نامی مانند {:#} بنویسید", Message::joined(&self.offered[..3], COMMAS)),
        };
        let own_code = |table| {
            say!(
                ", or say what it stands for under [{table}] in a config file",
                "؛ یا معنای آن را در بخش [{table}] فایل تنظیمات بیاورید"
            )
        };
        let own_code = self.codes.map(own_code).unwrap_or_default();
        match self.closest(text) {
            Some(name) if self.codes.is_none() => {
                say!("is not known; did you mean {name}?", "شناخته نیست؛ آیا منظور {name} است؟")
            }
            Some(name) => say!(
                "is not known; did you mean {name}? Use {choices}{own_code}",
                "شناخته نیست؛ آیا منظور {name} است؟ {choices:#}{own_code:#}"
            ),
            None => say!("is not known; use {choices}{own_code}", "شناخته نیست؛ {choices:#}{own_code:#}"),
        }
    }
}
