//! One cell, as a number, a date, an id or a name.

use std::borrow::Cow;

use super::date::{self, Order};
use super::number::{self, Number};
use super::unit::Unit;
use super::{CellResult, empty, text};
use crate::base::calendar::Date;
use crate::base::limits;
use crate::base::message::{Message, say};

/// 2^24, up to which a 32-bit float holds every whole number.
const LARGEST_EXACT_SINGLE: f32 = 16_777_216.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    Empty,
    Text(&'a str),
    Int(i64),
    Float(f64),
    /// A number whose format in a workbook says what it is.
    Formatted(f64, Format),
    /// A 32-bit float, which keeps about seven digits.
    Single(f32),
    /// Digits, and how many of them are decimals.
    Decimal(i128, i8),
    Bool(bool),
    /// Days since 1970-01-01.
    Day(i64),
    /// A value that its file marks as no good, such as Excel's `#REF!`.
    Broken(&'a str),
}

/// What a workbook's number format says about a stored number.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Format {
    pub unit: Option<Unit>,
    /// How many times the number is divided by a thousand for display.
    pub hidden_thousands: u8,
}

impl<'a> Cell<'a> {
    /// Without the marks around its text; `None` if it stands for no value.
    pub fn filled(self) -> Option<Self> {
        match self {
            Self::Empty => None,
            Self::Text(raw) => empty::filled(raw).map(Self::Text),
            Self::Float(value) if value.is_nan() => None,
            Self::Single(value) if value.is_nan() => None,
            other => Some(other),
        }
    }

    /// As a user would see it.
    pub fn show(self) -> Cow<'a, str> {
        let day = |date: CellResult<Option<Date>>, raw: i64| match date {
            Ok(Some(date)) => date.to_string(),
            Ok(None) => String::new(),
            Err(_) => raw.to_string(),
        };
        match self {
            Self::Empty => "".into(),
            Self::Text(text) | Self::Broken(text) => text.into(),
            Self::Int(value) => value.to_string().into(),
            Self::Float(value) | Self::Formatted(value, _) => value.to_string().into(),
            Self::Single(value) => value.to_string().into(),
            Self::Decimal(digits, scale) => decimal_text(digits, scale).into(),
            Self::Bool(value) => value.to_string().into(),
            Self::Day(days) => day(date::from_epoch_days(days), days).into(),
        }
    }

    /// Why the text can't be used at all, whatever its column.
    pub fn damage(self) -> Option<Message> {
        let reason = match self {
            Self::Broken(text) if text.starts_with('=') => {
                say!(
                    "is a formula that was never calculated; open the workbook in Excel and save it, or export plain values",
                    "فرمولی است که محاسبه نشده است؛ فایل را در اکسل باز و ذخیره کنید، یا فقط مقادیر را خروجی بگیرید"
                )
            }
            Self::Broken(_) => say!(
                "is an error or a type that can't be read; put a plain value in the cell",
                "خطا یا نوعی ناخوانا است؛ مقداری ساده در خانه بنویسید"
            ),
            Self::Text(text) if text.len() > limits::CELL_BYTES => {
                say!(
                    "is longer than the limit of 32 KiB for a cell; shorten it",
                    "از حد 32 کیلوبایت برای یک خانه بلندتر است؛ آن را کوتاه کنید"
                )
            }
            Self::Text(text) if text.contains('\u{fffd}') => {
                say!(
                    "has bytes that are not in the file's encoding; export it again as UTF-8",
                    "نویسه‌هایی دارد که با کدگذاری فایل نمی‌خواند؛ دوباره با UTF-8 خروجی بگیرید"
                )
            }
            Self::Text(text) if text.contains("??") => {
                say!(
                    "has lost its letters or digits to question marks; export it again as UTF-8",
                    "حروف یا ارقام آن به علامت سؤال تبدیل شده است؛ دوباره با UTF-8 خروجی بگیرید"
                )
            }
            _ => return None,
        };
        Some(reason)
    }

    pub fn number(self) -> CellResult<Number> {
        // Through their shortest text, so that a stored 0.08 is the same float as a typed one.
        let value = || self.show().parse::<f64>().ok().filter(|value| value.is_finite()).map(|value| value + 0.0);
        let number = match self {
            Self::Text(text) if text.len() <= limits::CELL_BYTES => return number::parse(text),
            Self::Int(whole) => Some((whole as f64).into()),
            Self::Float(stored) if stored.is_finite() => Some((stored + 0.0).into()),
            Self::Decimal(digits, 0) => Some((digits as f64).into()),
            Self::Decimal(..) => value().map(Number::from),
            Self::Formatted(stored, Format { unit, hidden_thousands }) if stored.is_finite() => {
                Some(Number { unit, hidden_thousands, ..(stored + 0.0).into() })
            }
            Self::Single(single) => {
                value().map(|value| Number { cut: single.abs() > LARGEST_EXACT_SINGLE, ..value.into() })
            }
            _ => None,
        };
        number.ok_or_else(|| {
            say!(
                "is not a number; put a number in the cell, or leave it empty",
                "عدد نیست؛ عددی در خانه بنویسید یا آن را خالی بگذارید"
            )
        })
    }

    /// A date, or `None` for a blank mask or a placeholder.
    pub fn date_in(self, order: Option<Order>) -> CellResult<Option<Date>> {
        match self {
            Self::Text(text) => date::parse(text, order),
            Self::Day(days) => date::from_epoch_days(days),
            Self::Int(number @ 0..) => date::from_integer(number as u64),
            _ => date::parse(&self.show(), order),
        }
    }

    /// A date that can't be left out.
    pub fn date(self) -> CellResult<Date> {
        self.date_in(None)?.ok_or_else(|| {
            say!(
                "stands for no date; write one, such as 1403/01/05",
                "تاریخی را نشان نمی‌دهد؛ تاریخی مانند 1403/01/05 بنویسید"
            )
        })
    }

    /// An identifier, with ASCII digits.
    pub fn id(self) -> CellResult<Cow<'a, str>> {
        const USUAL: [bool; 256] = text::id_bytes(b".?");
        match self {
            Self::Text(text) if text.len() <= limits::ID_BYTES && text::has_only(text, &USUAL) => Ok(text.into()),
            _ => self.unusual_id(),
        }
    }

    fn unusual_id(self) -> CellResult<Cow<'a, str>> {
        let destroyed = || {
            say!(
                "has lost its digits by being stored as a number; export the column again as text",
                "چون به‌صورت عدد ذخیره شده، ارقامش از دست رفته است؛ ستون را دوباره به‌صورت متن خروجی بگیرید"
            )
        };
        if let Some(reason) = self.damage() {
            return Err(reason);
        }
        match self {
            Self::Text(text) if text.len() > limits::ID_BYTES => Err(say!(
                "is longer than the limit of {} bytes for an id; shorten it",
                "از حد {} بایت برای یک شماره بلندتر است؛ آن را کوتاه کنید",
                limits::ID_BYTES
            )),
            Self::Text(text) if text.contains(char::is_control) => Err(say!(
                "has a control character or line break in it; remove that",
                "نویسه کنترلی یا شکست سطر دارد؛ آن را حذف کنید"
            )),
            Self::Text(text) => {
                let id = text::standardise(empty::without_apostrophes(text).unwrap_or(text));
                let scientific = id.contains(['e', 'E']) && id.contains(['+', '.']) && number::parse(&id).is_ok();
                if scientific { Err(destroyed()) } else { Ok(id) }
            }
            Self::Formatted(value, _) => Self::Float(value).unusual_id(),
            // Excel keeps 15 digits.
            Self::Float(value) if value.fract() != 0.0 || value.abs() >= 1e15 => Err(destroyed()),
            Self::Single(value) if value.fract() != 0.0 || value.abs() > LARGEST_EXACT_SINGLE => Err(destroyed()),
            Self::Int(_) | Self::Float(_) | Self::Single(_) | Self::Decimal(..) => Ok(self.show()),
            _ => Err(say!(
                "is a date or a flag where an id belongs; export the column again as text",
                "به جای شماره، تاریخ یا مقدار منطقی است؛ ستون را دوباره به‌صورت متن خروجی بگیرید"
            )),
        }
    }

    /// Text for people, such as a holder's name.
    pub fn name(self) -> CellResult<Cow<'a, str>> {
        match (self.damage(), self) {
            (Some(reason), _) => Err(reason),
            (_, Self::Text(text)) if text.len() > limits::NAME_BYTES => Err(say!(
                "is longer than the limit of {} bytes; shorten it",
                "از حد {} بایت بلندتر است؛ آن را کوتاه کنید",
                limits::NAME_BYTES
            )),
            (_, Self::Text(text)) => Ok(text::persian_letters(text)),
            _ => Ok(self.show()),
        }
    }
}

fn decimal_text(digits: i128, scale: i8) -> String {
    let Ok(scale @ 1..) = usize::try_from(scale) else {
        return format!("{digits}{}", "0".repeat(scale.unsigned_abs().into()));
    };
    let padded = format!("{:0width$}", digits.unsigned_abs(), width = scale + 1);
    let (whole, decimals) = padded.split_at(padded.len() - scale);
    let text = format!("{}{whole}.{decimals}", if digits < 0 { "-" } else { "" });
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}
