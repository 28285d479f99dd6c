//! Units of money, rates and time, and the words that name them.

use std::fmt;
use std::ops::Range;
use std::sync::LazyLock;

use foldhash::HashMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::lexicon::{LEXICON, LONGEST_PHRASE, Phrases};
use super::{CellResult, text};
use crate::base::message::{Message, say};

#[derive(Clone, Copy, Debug, Default, Eq, Ord, PartialEq, PartialOrd)]
pub enum Currency {
    #[default]
    Rial,
    Toman,
    NewRial,
}

/// A unit of money, such as millions of tomans.
#[derive(Clone, Copy, Debug, Default, Eq, Ord, PartialEq, PartialOrd)]
pub struct Denomination {
    pub currency: Currency,
    /// 1 for thousands, 2 for millions and 3 for billions.
    pub thousands: u8,
}

impl Currency {
    /// One of it is ten to this power in rials.
    pub fn zeros(self) -> i32 {
        match self {
            Self::Rial => 0,
            Self::Toman => 1,
            Self::NewRial => 4,
        }
    }
}

impl Denomination {
    /// One of it is ten to this power in rials.
    pub fn zeros(self) -> i32 {
        self.currency.zeros() + 3 * i32::from(self.thousands)
    }

    /// The unit of a figure that is shown in this one. A format that shows 2,990,000,000 as 2,990 stores it whole.
    pub fn stored(self, hidden_thousands: u8) -> Self {
        Self { thousands: self.thousands.saturating_sub(hidden_thousands), ..self }
    }

    /// As `unit` takes it in a config file: `million_toman`.
    pub fn name(self) -> String {
        let multiple = ["", "thousand_", "million_", "billion_"][usize::from(self.thousands)];
        let currency = match self.currency {
            Currency::Rial => "rial",
            Currency::Toman => "toman",
            Currency::NewRial => "new_rial",
        };
        format!("{multiple}{currency}")
    }
}

impl Serialize for Denomination {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.name())
    }
}

impl<'de> Deserialize<'de> for Denomination {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        match Unit::named(&name) {
            Some(Unit::Money(denomination)) => Ok(denomination),
            _ => Err(serde::de::Error::custom(format!(
                "{} is not known; use rial, toman or new_rial, or a multiple such as thousand_rial or million_toman",
                text::quoted(&name)
            ))),
        }
    }
}

/// What a unit measures. A unit applies only to a column of its dimension.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Dimension {
    Money,
    Ratio,
    Time,
}

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Unit {
    Money(Denomination),
    /// Dollars, euros and the like, which are never converted.
    Foreign,
    Percent,
    PerMille,
    Years,
    Months,
}

impl Unit {
    pub const RIALS: Self = Self::Money(Denomination { currency: Currency::Rial, thousands: 0 });

    /// The unit that the whole of `text` names, such as `(به میلیون ریال)`.
    pub fn named(text: &str) -> Option<Self> {
        const LONGEST: usize = 100;
        (text.len() <= LONGEST).then(|| Self::with_key(&text::key(text))).flatten()
    }

    pub fn with_key(key: &str) -> Option<Self> {
        SPELLINGS.get(key).copied()
    }

    /// Each unit that stands among these [`text::words`], with the indexes of its own words.
    pub fn all_in(words: &[String]) -> Vec<(Range<usize>, Self)> {
        let (mut found, mut index) = (Vec::new(), 0);
        while index < words.len() {
            let longest = (LONGEST_PHRASE + 2).min(words.len() - index);
            let unit_of = |length: usize| Some((length, Self::with_key(&words[index..index + length].concat())?));
            let unit = (1..=longest).rev().find_map(unit_of);
            found.extend(unit.map(|(length, unit)| (index..index + length, unit)));
            index += unit.map_or(1, |(length, _)| length);
        }
        found
    }

    /// The last unit of this dimension that stands anywhere in `text`.
    pub fn within(text: &str, dimension: Dimension) -> Option<Self> {
        let words = text::words(text);
        let units = Self::all_in(&words).into_iter().map(|(_, unit)| unit);
        let named = units.rev().find(|unit| unit.dimension() == dimension);
        match (Self::multiplier_in(&words).filter(|_| dimension == Dimension::Money), named) {
            (Some(Self::Money(multiple)), Some(Self::Money(money @ Denomination { thousands: 0, .. }))) => {
                Some(Self::Money(Denomination { thousands: multiple.thousands, ..money }))
            }
            (multiplier, named) => named.or(multiplier),
        }
    }

    /// What `×1000` among these words means for an amount. For a rate it means per mille.
    pub fn multiplier_in(words: &[String]) -> Option<Self> {
        (0..words.len()).find_map(|sign| {
            let digits = words[sign + 1..].iter().take_while(|word| word.starts_with(char::is_numeric));
            Self::multiplier(&String::from_iter([&words[sign]].into_iter().chain(digits).map(String::as_str)))
        })
    }

    /// The same, if that is the whole of a [`text::key`].
    pub fn multiplier(key: &str) -> Option<Self> {
        let figure = key.strip_prefix(TIMES)?;
        let (thousands, _) = counted(&LEXICON.units.figures).find(|&(_, known)| known == figure)?;
        Some(Self::Money(Denomination { currency: Currency::Rial, thousands }))
    }

    pub fn dimension(self) -> Dimension {
        match self {
            Self::Money(_) | Self::Foreign => Dimension::Money,
            Self::Percent | Self::PerMille => Dimension::Ratio,
            Self::Years | Self::Months => Dimension::Time,
        }
    }

    /// Whether figures in it are used as they stand.
    pub fn is_standard(self) -> bool {
        self == Self::RIALS || self == Self::Years
    }

    /// The unit of a figure that states `own`, in a column that states `column`.
    pub fn agreed(own: Option<Self>, column: Option<Self>) -> CellResult<Option<Self>> {
        match (own, column) {
            (Some(own), Some(column)) if own != column => Err(say!(
                "is in {own}, but {column} are stated for it too; make them agree",
                "به {own:#} است، اما واحد {column:#} هم برای آن ذکر شده است؛ آن‌ها را یکسان کنید"
            )),
            _ => Ok(own.or(column)),
        }
    }
}

/// As a [`Message`] is shown: in English, or with `{:#}` in Persian.
impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let name: Message = match self {
            Self::Money(Denomination { currency, thousands }) => {
                let multiple = match thousands {
                    0 => say!("", ""),
                    1 => say!("thousands of ", "هزار "),
                    2 => say!("millions of ", "میلیون "),
                    _ => say!("billions of ", "میلیارد "),
                };
                match currency {
                    Currency::Rial => say!("{multiple}rials", "{multiple:#}ریال"),
                    Currency::Toman => say!("{multiple}tomans", "{multiple:#}تومان"),
                    Currency::NewRial => say!("{multiple}new rials", "{multiple:#}ریال جدید"),
                }
            }
            Self::Foreign => say!("a foreign currency", "ارز خارجی"),
            Self::Percent => say!("percent", "درصد"),
            Self::PerMille => say!("per mille", "در هزار"),
            Self::Years => say!("years", "سال"),
            Self::Months => say!("months", "ماه"),
        };
        name.fmt(formatter)
    }
}

const TIMES: [char; 2] = ['×', 'x'];

/// Every spelling of every unit, as its [`text::key`].
static SPELLINGS: LazyLock<HashMap<String, Unit>> = LazyLock::new(|| {
    let words = &LEXICON.units;
    let mut spellings: Vec<(String, Unit)> = Vec::new();
    let simple = [
        (&words.foreign, Unit::Foreign),
        (&words.percent, Unit::Percent),
        (&words.per_mille, Unit::PerMille),
        (&words.years, Unit::Years),
        (&words.months, Unit::Months),
    ];
    for (names, unit) in simple {
        spellings.extend(names.keys().map(|name| (name.to_owned(), unit)));
    }

    let money = |currency, thousands| Unit::Money(Denomination { currency, thousands });
    spellings
        .extend(counted(&words.multiples).map(|(thousands, name)| (name.to_owned(), money(Currency::Rial, thousands))));
    let currencies =
        [(&words.rial, Currency::Rial), (&words.toman, Currency::Toman), (&words.new_rial, Currency::NewRial)];
    for (names, currency) in currencies {
        for name in names.keys() {
            spellings.push((name.to_owned(), money(currency, 0)));
            for (thousands, multiple) in counted(&words.multiples).chain(counted(&words.abbreviations)) {
                let orders = [[multiple, "", name], [multiple, "of", name], [name, "", multiple]];
                spellings.extend(orders.map(|order| (order.concat(), money(currency, thousands))));
            }
            for (thousands, figure) in counted(&words.figures) {
                let led = words.prepositions.keys().map(|preposition| [preposition, figure, name].concat());
                let times = TIMES
                    .into_iter()
                    .flat_map(|sign| [format!("{sign}{figure}{name}"), format!("{name}{sign}{figure}")]);
                spellings.extend(led.chain(times).map(|spelling| (spelling, money(currency, thousands))));
            }
        }
    }
    let prepositions = || words.prepositions.keys().chain([""]);
    let with_prepositions =
        spellings.iter().flat_map(|(name, unit)| prepositions().map(move |word| ([word, name].concat(), *unit)));
    with_prepositions.collect()
});

/// Each word for a thousand with 1, for a million with 2, and for a billion with 3.
fn counted(multiples: &[Phrases]) -> impl Iterator<Item = (u8, &str)> {
    (1..).zip(multiples).flat_map(|(thousands, names)| names.keys().map(move |name| (thousands, name)))
}

/// `value` times ten to the power `zeros`, as if it had been typed so: 4.2 million is exactly 4,200,000.
pub fn shifted(value: f64, zeros: i32) -> f64 {
    // A whole number and a small power of ten are both exact, so one operation on them is rounded once.
    match zeros {
        0 => value,
        1.. if value.fract() == 0.0 => value * 10f64.powi(zeros),
        _ if value.fract() == 0.0 => value / 10f64.powi(-zeros),
        _ => format!("{value}e{zeros}").parse().unwrap_or(f64::NAN),
    }
}
