//! Numbers as they are typed: any digits, thousands marks, decimal marks, signs and units.

use super::unit::{self, Unit};
use super::{CellResult, text};
use crate::base::message::say;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Number {
    /// Already a fraction if `unit` is percent or per mille; otherwise as written.
    pub value: f64,
    /// The unit written beside it, or in its number format.
    pub unit: Option<Unit>,
    /// How many times its number format divides it by a thousand for display.
    pub hidden_thousands: u8,
    /// Too few digits were kept to give every unit, as in `1.23457E+11` or a large 32-bit float.
    pub cut: bool,
    pub point: Point,
}

/// What a `.` or `/` in a number shows about the way that its file is written.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Point {
    #[default]
    Absent,
    /// `4.2`
    Decimal,
    /// `4.200.000`
    Thousands,
    /// `4.200`, which is read as a decimal but could be either.
    Doubtful,
}

impl From<f64> for Number {
    fn from(value: f64) -> Self {
        Self { value, ..Self::default() }
    }
}

/// Reads trimmed text.
pub fn parse(text: &str) -> CellResult<Number> {
    match digits(text.as_bytes()) {
        Some(value) => Ok((value as i64 as f64).into()),
        None => parse_fraction(text).or_else(|| parse_marked(text)).ok_or_else(|| {
            say!(
                "is not a number; write digits, such as 1,500,000 or 0.05",
                "عدد نیست؛ آن را با رقم بنویسید، مانند 1,500,000 یا 0.05"
            )
        }),
    }
}

/// `0.05`. Both the digits and the power of ten are exact floats, so their quotient is the nearest one.
fn parse_fraction(text: &str) -> Option<Number> {
    let decimals = text.strip_prefix("0.").filter(|decimals| decimals.len() <= 15)?;
    let value = digits(decimals.as_bytes())? as f64 / 10u64.pow(decimals.len() as u32) as f64;
    Some(Number { point: Point::Decimal, ..value.into() })
}

fn parse_marked(original: &str) -> Option<Number> {
    let standard = text::standardise(original);
    // The sign may be outside the unit or inside it: `(5%)`, `(5) ریال`.
    let (text, negative_outside) = without_sign(standard.trim());
    let (text, unit) = without_unit(text)?;
    let (text, negative_inside) = if unit.is_some() && !negative_outside { without_sign(text) } else { (text, false) };
    let number = parse_unsigned(text)?;
    let value = match unit {
        Some(Unit::Percent) => unit::shifted(number.value, -2),
        Some(Unit::PerMille) => unit::shifted(number.value, -3),
        _ => number.value,
    };
    let value = if negative_outside || negative_inside { 0.0 - value } else { value };
    Some(Number { value, unit, ..number })
}

/// The text without its sign, and whether that was negative: `-5`, `5-` or `(5)`.
fn without_sign(text: &str) -> (&str, bool) {
    const MINUS: [char; 2] = ['-', '−'];
    let bracketed = || text.strip_prefix('(')?.strip_suffix(')');
    match text.strip_prefix(MINUS).or_else(|| text.strip_suffix(MINUS)).or_else(bracketed) {
        Some(rest) => (rest.trim(), true),
        None => (text.strip_prefix('+').unwrap_or(text), false),
    }
}

/// The text without the unit before or after it. `None` if something else stands there.
fn without_unit(text: &str) -> Option<(&str, Option<Unit>)> {
    let start = text.find(|letter: char| letter.is_ascii_digit() || ".٫/,(-−+".contains(letter))?;
    let end = text.rfind(|letter: char| letter.is_ascii_digit() || ".٫/,)-−".contains(letter))?;
    let end = end + text[end..].chars().next()?.len_utf8();
    let figure = text.get(start..end)?;
    match (&text[..start], &text[end..]) {
        ("", "") => Some((figure, None)),
        (name, "") | ("", name) => Some((figure, Some(Unit::named(name)?))),
        _ => None,
    }
}

fn parse_unsigned(text: &str) -> Option<Number> {
    let (mantissa, exponent) = match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, Some(i32::from(exponent.parse::<i16>().ok()?))),
        None => (text, None),
    };
    let (whole, decimals, point) = split_at_decimal_mark(mantissa, exponent.is_some())?;
    let mut plain: String = whole.chars().filter(char::is_ascii_digit).collect();
    let written_digits = plain.len() + decimals.len();
    plain.extend([".", decimals, "e", itoa::Buffer::new().format(exponent.unwrap_or(0))]);
    let value = plain.parse::<f64>().ok().filter(|value| value.is_finite())?;

    // Excel's `E+` rounds to the column's width, and C's `e+` to six or seven digits. R, Java and Python write
    // `1.5e+09` or `2.9E9` only when every other digit is 0.
    let leaves_digits_out = value != 0.0 && exponent.is_some_and(|exponent| exponent > decimals.len() as i32);
    let may_be_rounded = text.contains("E+") || (text.contains("e+") && matches!(written_digits, 6 | 7));
    Some(Number { cut: leaves_digits_out && may_be_rounded, point, ..value.into() })
}

/// The whole part, still with its thousands marks, and the decimals.
fn split_at_decimal_mark(text: &str, has_exponent: bool) -> Option<(&str, &str, Point)> {
    const MARKS: [char; 9] = [',', '٬', '،', '\'', '’', ' ', '\u{a0}', '\u{202f}', '\u{2009}'];
    const POINTS: [char; 2] = ['.', '/'];
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());

    // `4.200.000`, and `4.200,5`.
    let (before_comma, after_comma) = text.split_once([',', '٫']).unwrap_or((text, ""));
    let has_several_marks = before_comma.matches(POINTS).count() + usize::from(!after_comma.is_empty()) > 1;
    if has_several_marks && is_digits(after_comma) && POINTS.iter().any(|&point| is_grouped(before_comma, &[point])) {
        return Some((before_comma, after_comma, Point::Thousands));
    }

    let (whole, decimals) = match text.split_once(['.', '٫', '/']) {
        Some(parts) => parts,
        None if !has_exponent && is_grouped(text, &MARKS) => (text, ""),
        None => text.split_once(',').unwrap_or((text, "")),
    };
    let point = match () {
        _ if has_exponent || !text.contains(POINTS) => Point::Absent,
        _ if is_grouped(text, &POINTS) => Point::Doubtful,
        _ => Point::Decimal,
    };
    let is_number = (is_digits(whole) || is_grouped(whole, &MARKS)) && is_digits(decimals);
    (is_number && whole.len() + decimals.len() > 0).then_some((whole, decimals, point))
}

/// Whether this is digits in groups of three, as in `12,500` but not `0,125` or `12,5`.
fn is_grouped(text: &str, marks: &[char]) -> bool {
    let mut groups = text.split(marks);
    let first = groups.next().unwrap_or_default();
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && digits(first.as_bytes()).is_some()
        && groups.all(|group| group.len() == 3 && digits(group.as_bytes()).is_some())
}

/// The value of 1 to 18 ASCII digits.
pub fn digits(text: &[u8]) -> Option<u64> {
    if text.is_empty() || text.len() > 18 {
        return None;
    }
    text.iter().try_fold(0, |value: u64, &byte| byte.is_ascii_digit().then(|| value * 10 + u64::from(byte - b'0')))
}
