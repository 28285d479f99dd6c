//! What is said to people about their data, in English and in Persian.

use std::borrow::Cow;
use std::fmt;

use serde::{Deserialize, Serialize};

/// `{}` shows its English, and `{:#}` its Persian, so that one message can stand inside another.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
pub struct Message {
    pub english: Cow<'static, str>,
    pub persian: Cow<'static, str>,
}

/// Formats the English and the Persian, with the same values.
macro_rules! say {
    ($english:literal, $persian:literal $(, $value:expr)* $(,)?) => {
        $crate::base::message::Message::formatted(format_args!($english $(, $value)*), format_args!($persian $(, $value)*))
    };
}
pub(crate) use say;

pub const COMMAS: [&str; 2] = [", ", "، "];
pub const SEMICOLONS: [&str; 2] = ["; ", "؛ "];
pub const SPACES: [&str; 2] = [" ", " "];

impl Message {
    pub fn new(english: impl Into<String>, persian: impl Into<String>) -> Self {
        Self { english: english.into().into(), persian: persian.into().into() }
    }

    /// A text without values is not copied.
    pub fn formatted(english: fmt::Arguments, persian: fmt::Arguments) -> Self {
        let text = |text: fmt::Arguments| text.as_str().map_or_else(|| text.to_string().into(), Cow::Borrowed);
        Self { english: text(english), persian: text(persian) }
    }

    /// The parts, with the English or the Persian separator between them.
    pub fn joined<T: fmt::Display>(parts: impl IntoIterator<Item = T>, [english, persian]: [&str; 2]) -> Self {
        let (in_english, in_persian): (Vec<_>, Vec<_>) =
            parts.into_iter().map(|part| (format!("{part}"), format!("{part:#}"))).unzip();
        Self::new(in_english.join(english), in_persian.join(persian))
    }

    /// `a`, `a and b`, or `a, b and c`.
    pub fn listed<T: fmt::Display>(items: impl IntoIterator<Item = T>) -> Self {
        match &Vec::from_iter(items)[..] {
            [others @ .., last] if !others.is_empty() => {
                say!("{} and {last}", "{:#} و {last:#}", Self::joined(others, COMMAS))
            }
            one => Self::joined(one, COMMAS),
        }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(if formatter.alternate() { &self.persian } else { &self.english })
    }
}

impl std::error::Error for Message {}

/// Its English, for the terminal.
impl From<Message> for String {
    fn from(message: Message) -> Self {
        message.english.into_owned()
    }
}

impl From<Message> for Cow<'_, Message> {
    fn from(message: Message) -> Self {
        Cow::Owned(message)
    }
}

impl<'a> From<&'a Message> for Cow<'a, Message> {
    fn from(message: &'a Message) -> Self {
        Cow::Borrowed(message)
    }
}
