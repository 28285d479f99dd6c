//! What a number format, such as `#,##0 "تومان"`, says about the numbers that it shows.

use std::sync::Arc;

use foldhash::HashMap;

use crate::input::cell::Format;
use crate::input::text;
use crate::input::unit::{Dimension, Unit};

/// The ids that every Excel workbook keeps for `0%` and `0.00%`.
const PERCENT_IDS: [u16; 2] = [9, 10];

/// How one section of a format shows a number.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Section {
    pub format: Format,
    /// The cell stores 0.5 and shows 50%. A percent sign in quotes is only text, and the cell then stores 50.
    pub stores_fraction: bool,
}

impl Section {
    pub const PERCENT: Self =
        Self { format: Format { unit: Some(Unit::Percent), hidden_thousands: 0 }, stores_fraction: true };
}

/// Such as `>=1000`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Condition {
    holds_below: bool,
    holds_at: bool,
    holds_above: bool,
    bound: f64,
}

impl Condition {
    pub fn parse(text: &str) -> Option<Self> {
        let bound = text.trim_start_matches(['<', '>', '=', '!']);
        let sign = text[..text.len() - bound.len()].replace("!=", "<>");
        let [holds_below, holds_at, holds_above] = ['<', '=', '>'].map(|part| sign.contains(part));
        (!sign.is_empty()).then_some(Self { holds_below, holds_at, holds_above, bound: bound.trim().parse().ok()? })
    }

    fn holds(self, number: f64) -> bool {
        (self.holds_below && number < self.bound)
            || (self.holds_at && number == self.bound)
            || (self.holds_above && number > self.bound)
    }
}

/// A section, and the numbers that it is for. Without a condition it is for any.
type Conditional = (Option<Condition>, Section);

/// A number is shown by the first section whose condition holds. A format that says nothing has none.
#[derive(Clone, Debug, Default)]
pub struct NumberFormat(Option<Arc<[Conditional]>>);

pub static SAYS_NOTHING: NumberFormat = NumberFormat(None);

impl NumberFormat {
    pub fn new(sections: Vec<Conditional>) -> Self {
        Self(sections.iter().any(|(_, section)| *section != Section::default()).then(|| sections.into()))
    }

    pub fn percent() -> Self {
        Self::new(vec![(None, Section::PERCENT)])
    }

    pub fn says_something(&self) -> bool {
        self.0.is_some()
    }

    /// A negative amount whose own section names no money, as in `#,##0 "تومان";(#,##0)`, is in that of the positive ones.
    pub fn section_for(&self, number: f64) -> Section {
        let showing = |number: f64| {
            let mut sections = self.0.as_deref().unwrap_or_default().iter();
            let found = sections.find(|(condition, _)| condition.is_none_or(|condition| condition.holds(number)));
            found.map(|&(_, section)| section).unwrap_or_default()
        };
        let (own, positive) = (showing(number), showing(number.abs()));
        let is_money = positive.format.unit.is_some_and(|unit| unit.dimension() == Dimension::Money);
        if own.format.unit.is_none() && is_money { positive } else { own }
    }
}

/// The format of each id: the workbook's `own`, else Excel's.
pub fn of_ids(ids: &[u16], own: &HashMap<u16, NumberFormat>) -> Vec<NumberFormat> {
    let built_in = |id: &u16| if PERCENT_IDS.contains(id) { NumberFormat::percent() } else { NumberFormat::default() };
    ids.iter().map(|id| own.get(id).cloned().unwrap_or_else(|| built_in(id))).collect()
}

/// One section of a format's code, while it is read.
#[derive(Default)]
struct Written {
    condition: Option<Condition>,
    /// The digits' pattern, and the text that is shown beside them.
    pattern: String,
    shown: String,
    currency: Option<Unit>,
}

impl Written {
    fn section(&self) -> Section {
        if self.pattern.contains('%') {
            return Section::PERCENT;
        }
        // Each comma that ends the whole part or the pattern divides by a thousand.
        let trailing_commas = |part: &str| part.len() - part.trim_end_matches(',').len();
        let hidden_thousands = self.pattern.split('.').map(trailing_commas).sum::<usize>().min(3) as u8;
        Section {
            format: Format { unit: unit_shown(&self.shown).or(self.currency), hidden_thousands },
            stores_fraction: false,
        }
    }

    /// `[$ریال-429]` is a currency and a locale, and `[>100]` a condition. The rest are colours.
    fn add_bracket(&mut self, inside: &str) {
        const PERSIAN_LOCALES: [&str; 2] = ["429", "fa-IR"];
        let Some(currency) = inside.strip_prefix('$') else {
            self.condition = Condition::parse(inside).or(self.condition);
            return;
        };
        let (symbol, locale) = currency.split_once('-').unwrap_or((currency, ""));
        self.shown.push_str(symbol);
        self.currency = foreign_unless_persian(symbol, PERSIAN_LOCALES.iter().any(|persian| locale.ends_with(persian)));
    }
}

/// What a currency's symbol stands for if it is not one that is known.
pub fn foreign_unless_persian(symbol: &str, is_persian: bool) -> Option<Unit> {
    (!text::trim(symbol).is_empty() && !is_persian).then_some(Unit::Foreign)
}

pub fn of_code(code: &str) -> NumberFormat {
    let (mut sections, mut section, mut letters) = (Vec::new(), Written::default(), code.chars());
    while let Some(letter) = letters.next() {
        match letter {
            ';' => sections.push(std::mem::take(&mut section)),
            '"' => section.shown.extend(letters.by_ref().take_while(|&letter| letter != '"')),
            '\\' => section.shown.extend(letters.next()),
            // Padding with the next character.
            '_' | '*' => drop(letters.next()),
            '[' => section.add_bracket(&String::from_iter(letters.by_ref().take_while(|&letter| letter != ']'))),
            '0' | '#' | '?' | '.' | ',' | '%' => section.pattern.push(letter),
            _ => section.shown.push(letter),
        }
    }
    sections.push(section);
    // A fourth section is for text, and so is a last one with `@`.
    sections.truncate(3);
    sections.pop_if(|last| last.shown.contains('@'));
    // Where none is written, the sections are for positive numbers, negative ones and the rest.
    let usual: &[&str] = match sections.len() {
        2 => &[">=0"],
        3 => &[">0", "<0"],
        _ => &[],
    };
    let condition = |index: usize, section: &Written| section.condition.or_else(|| Condition::parse(usual.get(index)?));
    NumberFormat::new(
        sections.iter().enumerate().map(|(index, section)| (condition(index, section), section.section())).collect(),
    )
}

/// The unit in the text that a format shows beside a number.
pub fn unit_shown(shown: &str) -> Option<Unit> {
    Unit::all_in(&text::words(shown)).first().map(|&(_, unit)| unit)
}
