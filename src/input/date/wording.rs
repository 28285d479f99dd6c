//! Takes a date apart as it is worded: its numbers, its month's name, its time of day and its zone.

use crate::input::lexicon::{LEXICON, LONGEST_PHRASE, Phrases};
use crate::input::number::digits;
use crate::input::text;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    /// A number, and how many digits it was written with.
    Number(u64, usize),
    JalaliMonth(u64),
    GregorianMonth(u64),
}

#[derive(Debug, Default)]
pub struct Wording {
    /// The year, month and day in the order written, or one number for all three.
    pub day: Vec<Part>,
    /// Seconds since midnight.
    pub time: Option<i64>,
    /// Seconds ahead of UTC.
    pub offset: Option<i64>,
}

pub enum Fault {
    Date,
    Time,
}

/// A run of digits or of letters, with the punctuation before it.
#[derive(Clone, Copy)]
struct Token<'a> {
    gap: &'a str,
    text: &'a str,
}

impl Token<'_> {
    fn number(self) -> Option<u64> {
        digits(self.text.as_bytes())
    }

    fn follows(self, marks: &[&str]) -> bool {
        marks.contains(&self.gap) && self.number().is_some()
    }
}

fn tokens(mut text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    while let Some(start) = text.find(char::is_alphanumeric) {
        let (gap, rest) = text.split_at(start);
        let is_number = rest.starts_with(char::is_numeric);
        let end = rest.find(|letter: char| !letter.is_alphanumeric() || letter.is_numeric() != is_number);
        let (token, rest) = rest.split_at(end.unwrap_or(rest.len()));
        tokens.push(Token { gap, text: token });
        text = rest;
    }
    tokens
}

/// Reads text with ASCII digits.
pub fn parse(text: &str) -> Result<Wording, Fault> {
    let mut tokens = tokens(text);
    let (mut clock, mut offset) = take_clock(&mut tokens)?;
    let (mut day, mut half_day) = (Vec::new(), None);
    let mut rest = &tokens[..];
    while let Some(&token) = rest.first() {
        let mut length = 1;
        match token.number() {
            Some(number) if !is_whole_day(&day) => day.push(Part::Number(number, token.text.len())),
            // The `.0` of a date that was stored as a float.
            Some(0) if token.gap == "." && day.len() == 1 => {}
            Some(_) if clock.is_empty() && matches!(token.gap, "/" | ".") => return Err(Fault::Date),
            Some(_) => push_time(&mut clock, token)?,
            None => {
                let word;
                (word, length) = first_word(rest).ok_or(if clock.is_empty() { Fault::Date } else { Fault::Time })?;
                match word {
                    Word::Month(month) => day.push(month),
                    Word::HalfDay(starts_at) => half_day = Some(starts_at),
                    Word::Utc => offset = offset.or(Some(0)),
                    Word::Neutral => {}
                }
            }
        }
        rest = &rest[length..];
    }
    // `14030105143000`.
    if let ([Part::Number(stamp, written @ (12 | 14))], []) = (&day[..], &clock[..]) {
        let per_day = 10u64.pow(*written as u32 - 8);
        clock = pairs_of_digits(stamp % per_day, written - 8);
        day = vec![Part::Number(stamp / per_day, 8)];
    }
    let time = if clock.is_empty() { None } else { Some(seconds(&clock, half_day).ok_or(Fault::Time)?) };
    Ok(Wording { day, time, offset })
}

fn is_whole_day(parts: &[Part]) -> bool {
    parts.len() >= 3 || matches!(parts, [Part::Number(_, 5..)])
}

/// Removes a time written with colons, wherever it stands, and the offset from UTC after it.
fn take_clock(tokens: &mut Vec<Token>) -> Result<(Vec<u64>, Option<i64>), Fault> {
    let Some(start) = tokens.windows(2).position(|pair| pair[0].number().is_some() && pair[1].follows(&[":"])) else {
        return Ok((Vec::new(), None));
    };
    let more = tokens[start + 1..].iter().take(3).take_while(|token| token.follows(&[":", ".", ","])).count();
    let clock = tokens.drain(start..=start + more).filter_map(Token::number).collect();

    // In `14:30-1403/01/05` the dash only parts the time from the date.
    let is_signed = |token: &Token| token.gap.ends_with(['+', '-', '−']) && token.number().is_some();
    let Some(index) = tokens[start..].iter().position(is_signed).filter(|_| start > 0).map(|index| start + index)
    else {
        return Ok((clock, None));
    };
    let first = tokens.remove(index);
    let number = first.number().unwrap_or_default() as i64;
    let minutes = match first.text.len() {
        3 | 4 => number / 100 * 60 + number % 100,
        1 | 2 if tokens.get(index).is_some_and(|next| next.follows(&[":"]) && next.text.len() == 2) => {
            number * 60 + tokens.remove(index).number().unwrap_or_default() as i64
        }
        1 | 2 => number * 60,
        _ => return Err(Fault::Time),
    };
    Ok((clock, Some(if first.gap.ends_with('+') { 60 * minutes } else { -60 * minutes })))
}

/// Adds to a time that is written without colons: `14.30`, `14 و 30 دقیقه` or `143000`.
fn push_time(clock: &mut Vec<u64>, token: Token) -> Result<(), Fault> {
    let number = token.number().ok_or(Fault::Time)?;
    match (clock.len(), token.text.len()) {
        (0, written @ (4 | 6)) => *clock = pairs_of_digits(number, written),
        (0..=2, 1 | 2) | (3, _) if token.gap != "/" => clock.push(number),
        _ => return Err(Fault::Time),
    }
    Ok(())
}

fn pairs_of_digits(number: u64, written: usize) -> Vec<u64> {
    (0..written as u32 / 2).rev().map(|index| number / 100u64.pow(index) % 100).collect()
}

/// From hours, minutes and seconds, and the hour at which the stated half of the day starts.
fn seconds(clock: &[u64], half_day: Option<u64>) -> Option<i64> {
    let [hour, minute, second] = [0, 1, 2].map(|index| clock.get(index).copied().unwrap_or(0));
    if hour > 24 || minute > 59 || second > 60 {
        return None;
    }
    let hour = half_day.filter(|_| hour <= 12).map_or(hour, |starts_at| starts_at + hour % 12);
    Some(((hour * 60 + minute) * 60 + second) as i64)
}

enum Word {
    Month(Part),
    /// With the hour at which it starts.
    HalfDay(u64),
    Utc,
    Neutral,
}

/// The longest phrase that the tokens start with, and its length.
fn first_word(tokens: &[Token]) -> Option<(Word, usize)> {
    (1..=tokens.len().min(LONGEST_PHRASE)).rev().find_map(|length| {
        let key: String = tokens[..length].iter().map(|token| text::fold(token.text)).collect();
        Some((word_with_key(&key)?, length))
    })
}

fn word_with_key(key: &str) -> Option<Word> {
    let words = &LEXICON.dates;
    // The word for "month" is often written on to its name.
    let name = key.strip_suffix("ماه").unwrap_or(key);
    let month_among = |months: &[Phrases]| (1..).zip(months).find(|(_, names)| names.has(name)).map(|(month, _)| month);
    let month = month_among(&words.jalali_months).map(Part::JalaliMonth);
    let month = month.or_else(|| month_among(&words.gregorian_months).map(Part::GregorianMonth));
    let others = [
        (&words.morning, Word::HalfDay(0)),
        (&words.afternoon, Word::HalfDay(12)),
        (&words.utc, Word::Utc),
        (&words.neutral, Word::Neutral),
    ];
    month.map(Word::Month).or_else(|| others.into_iter().find(|(names, _)| names.has(key)).map(|(_, word)| word))
}
