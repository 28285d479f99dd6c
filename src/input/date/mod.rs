//! Dates as they are typed or stored, Jalali or Gregorian.
//!
//! Each reader gives `None` for a blank mask such as `____/__/__`, and for a placeholder such as 1900-01-01.

pub mod tehran;
mod wording;

use chrono::{Datelike, NaiveDate};
use serde::Deserialize;

use self::tehran::DAY;
use self::wording::{Fault, Part, Wording};
use super::lexicon::LEXICON;
use super::{CellResult, text};
use crate::base::calendar::Date;
use crate::base::message::{Message, say};

const LAST_JALALI_YEAR: u64 = 1700;
/// Longer text is not a date, however it is worded.
const LONGEST: usize = 200;

/// The order of the day and the month in a date that has its year last.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Order {
    DayFirst,
    MonthFirst,
}

fn unreadable() -> Message {
    say!("is not a date; write it as 1403/01/05", "تاریخ نیست؛ آن را مانند 1403/01/05 بنویسید")
}

/// Reads trimmed text. Unless an `order` is stated, a Jalali date with the year last has its day first.
pub fn parse(text: &str, order: Option<Order>) -> CellResult<Option<Date>> {
    match usual_parts(text) {
        Some((year, month, day)) => from_parts(year, month, day),
        None => parse_any(&text::standardise(text), order),
    }
}

/// The year, month and day of `1403/01/05`.
fn usual_parts(text: &str) -> Option<(u64, u64, u64)> {
    let &[y0, y1, y2, y3, b'/' | b'-', m0, m1, b'/' | b'-', d0, d1] = text.as_bytes() else { return None };
    let digits = [y0, y1, y2, y3, m0, m1, d0, d1].map(|byte| byte.wrapping_sub(b'0'));
    let pair = |first: usize| u64::from(digits[first]) * 10 + u64::from(digits[first + 1]);
    digits.iter().fold(true, |all, &digit| all & (digit < 10)).then(|| (100 * pair(0) + pair(2), pair(4), pair(6)))
}

fn worded(text: &str) -> CellResult<Wording> {
    if text.len() > LONGEST {
        return Err(unreadable());
    }
    wording::parse(&text::standardise(&text::restore_yehs(text))).map_err(|fault| match fault {
        Fault::Date => unreadable(),
        Fault::Time => say!(
            "has a time that can't be read; write it as 1403/01/05 14:30, or leave the time out",
            "ساعت آن ناخوانا است؛ آن را مانند 1403/01/05 14:30 بنویسید یا ساعت را حذف کنید"
        ),
    })
}

fn parse_any(text: &str, order: Option<Order>) -> CellResult<Option<Date>> {
    if let Some((year, month, day)) = usual_parts(text) {
        return from_parts(year, month, day);
    } else if is_blank_mask(text) {
        return Ok(None);
    }
    let wording = worded(text)?;
    let date = from_written(&wording.day, order)?;
    match (date, wording.time, wording.offset) {
        // Midnight in the stated zone stands for that day, even on the day when Tehran's clocks had none.
        (_, Some(0), _) => Ok(date),
        (Some(date), Some(time), Some(offset)) => from_instant(i64::from(date.days()) * DAY + time - offset),
        _ => Ok(date),
    }
}

/// `____/__/__`, `13  /  /` or `0000-00-00 00:00`.
fn is_blank_mask(text: &str) -> bool {
    let after_century = ["13_", "14_", "13 ", "14 "].iter().find_map(|century| text.strip_prefix(century));
    after_century.unwrap_or(text).chars().all(|letter| "0_/-.: ".contains(letter))
}

fn from_written(parts: &[Part], order: Option<Order>) -> CellResult<Option<Date>> {
    use Part::Number;
    let two_digit_year = || {
        Err(say!(
            "has a two-digit year; write all four digits, as 1403/01/05",
            "سال آن دورقمی است؛ هر چهار رقم را بنویسید، مانند 1403/01/05"
        ))
    };
    match *parts {
        [Number(compact, _)] => from_integer(compact),
        [Number(year, 4), Number(month, _), Number(day, _)] => from_parts(year, month, day),
        [Number(first, _), Number(second, _), Number(year, 4)] => from_year_last(first, second, year, order),
        [Number(_, ..=2), Number(_, ..=2), Number(_, ..=2)] => two_digit_year(),
        [Number(day, ..=2), month, Number(year, 4)]
        | [Number(year, 4), month, Number(day, ..=2)]
        | [month, Number(day, ..=2), Number(year, 4)] => match month {
            Part::JalaliMonth(month) if year <= LAST_JALALI_YEAR => from_parts(year, month, day),
            Part::GregorianMonth(month) if year > LAST_JALALI_YEAR => from_parts(year, month, day),
            _ => Err(say!(
                "has a month of one calendar and a year of another; write it as 1403/01/05",
                "ماه آن از یک تقویم و سال آن از تقویم دیگر است؛ آن را مانند 1403/01/05 بنویسید"
            )),
        },
        [Number(_, ..=2), _, Number(_, ..=2)] | [_, Number(_, ..=2), Number(_, ..=2)] => two_digit_year(),
        _ => Err(unreadable()),
    }
}

fn from_year_last(first: u64, second: u64, year: u64, stated: Option<Order>) -> CellResult<Option<Date>> {
    let order =
        if year <= LAST_JALALI_YEAR { stated.or(Some(Order::DayFirst)) } else { only_fit(first, second).or(stated) };
    match order {
        Some(Order::DayFirst) => from_parts(year, second, first),
        Some(Order::MonthFirst) => from_parts(year, first, second),
        None if is_placeholder(year, first, second) => Ok(None),
        None => Err(say!(
            "could be day first or month first; write the year first, as 2024-03-25, \
             or put dates = \"day_first\" or \"month_first\" in a config file",
            "معلوم نیست روز اول آمده است یا ماه؛ سال را اول بنویسید، یا در فایل تنظیمات dates را day_first یا month_first بگذارید"
        )),
    }
}

fn only_fit(first: u64, second: u64) -> Option<Order> {
    match (first, second) {
        (13.., ..=12) => Some(Order::DayFirst),
        (..=12, 13..) => Some(Order::MonthFirst),
        _ => None,
    }
}

/// For a Jalali date with the year last, the one order that it fits, if it doesn't fit both.
pub fn only_order_of(text: &str) -> Option<Order> {
    let starts_with_year = text.chars().take(4).all(char::is_numeric);
    if starts_with_year {
        return None;
    }
    match worded(text).ok()?.day[..] {
        [Part::Number(first, ..=2), Part::Number(second, _), Part::Number(..=LAST_JALALI_YEAR, 4)] => {
            only_fit(first, second)
        }
        _ => None,
    }
}

/// `14030105`.
pub fn from_integer(number: u64) -> CellResult<Option<Date>> {
    match number {
        0 | 10_000_000..=99_999_999 => from_parts(number / 10_000, number / 100 % 100, number % 100),
        10_000..=99_999 => Err(say!(
            "looks like one of Excel's day numbers, which doesn't say its calendar; \
             format the column as dates, or write it as 1403/01/05",
            "به شماره روز اکسل می‌ماند که تقویم آن معلوم نیست؛ قالب ستون را تاریخ کنید یا آن را مانند 1403/01/05 بنویسید"
        )),
        _ => Err(say!(
            "is not a date; a date without separators has eight digits, as 14030105",
            "تاریخ نیست؛ تاریخ بدون جداکننده هشت رقم دارد، مانند 14030105"
        )),
    }
}

fn from_parts(year: u64, month: u64, day: u64) -> CellResult<Option<Date>> {
    existing(year, month, day)
        .map(Some)
        .or_else(|reason| if is_placeholder(year, month, day) { Ok(None) } else { Err(reason) })
}

fn existing(year: u64, month: u64, day: u64) -> CellResult<Date> {
    let (Ok(month), Ok(day)) = (u32::try_from(month), u32::try_from(day)) else { return Err(unreadable()) };
    if year <= LAST_JALALI_YEAR {
        return Date::new(year as i32, month, day);
    }
    match NaiveDate::from_ymd_opt(year as i32, month, day) {
        Some(date) => Date::from_days(date.to_epoch_days().into()),
        None => Err(say!(
            "{year}-{month:02}-{day:02} does not exist in the Gregorian calendar; correct the day or month",
            "تاریخ {year}-{month:02}-{day:02} در تقویم میلادی وجود ندارد؛ روز یا ماه را اصلاح کنید"
        )),
    }
}

fn is_placeholder(year: u64, month: u64, day: u64) -> bool {
    LEXICON.dates.placeholders.contains(&[year, month, day])
}

/// A stored date. SQL Server often holds Jalali year, month and day in such a column, which the year shows.
pub fn from_epoch_days(days: i64) -> CellResult<Option<Date>> {
    Date::from_days(days).map(Some).or_else(|outside| {
        match i32::try_from(days).ok().and_then(NaiveDate::from_epoch_days) {
            Some(date) if date.year() > 0 => from_parts(date.year() as u64, date.month().into(), date.day().into()),
            _ => Err(outside),
        }
    })
}

/// The day in Tehran at a Unix time.
fn from_instant(seconds: i64) -> CellResult<Option<Date>> {
    from_epoch_days(tehran::day_at(seconds).ok_or_else(unreadable)?.to_epoch_days().into())
}

/// In Tehran.
pub fn today() -> CellResult<Date> {
    let now = std::time::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs() as i64);
    from_instant(now)?.ok_or_else(unreadable)
}
