//! How one column's cells are read: in which unit, and with what else is known about them.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};

use super::cell::Cell;
use super::date::Order;
use super::number::{Number, Point, digits};
use super::unit::{self, Denomination, Dimension, Unit};
use super::{CellResult, text};
use crate::base::calendar::Date;
use crate::base::limits;
use crate::base::message::{Message, say};

/// The default reads a lone value, such as an option's.
#[derive(Debug, Default)]
pub struct Column {
    /// Its index among the table's columns.
    pub index: usize,
    /// As stated for the whole column.
    pub unit: Option<Unit>,
    pub dates: Option<Order>,
    /// The ids were stored as floats, and so end in `.0`.
    pub float_ids: bool,
    /// The table writes `4.200.000`, so that `800.000` is whole too.
    pub thousands_points: bool,
    noticed: AtomicBool,
}

impl Column {
    pub fn new(index: usize, unit: Option<Unit>) -> Self {
        Self { index, unit, ..Self::default() }
    }

    /// Marks the column for review: one of its cells was read in a way that must be checked or said.
    pub fn notice(&self) {
        if !self.is_noticed() {
            self.noticed.store(true, Ordering::Relaxed);
        }
    }

    pub fn is_noticed(&self) -> bool {
        self.noticed.load(Ordering::Relaxed)
    }

    /// The rials in one of its currency, whatever multiple of that it counts.
    pub fn rials_in_a_coin(&self) -> f64 {
        match self.unit {
            Some(Unit::Money(denomination)) => 10f64.powi(denomination.currency.zeros()),
            _ => 1.0,
        }
    }

    /// A sum of money of either sign, in rials. `currency` is the row's cell in a currency column, if it has one.
    pub fn money(&self, cell: Cell, currency: Option<Cell>) -> CellResult<f64> {
        // Nearly every cell is plain digits.
        match cell {
            _ if self.unit.is_some() || currency.is_some() => {}
            Cell::Int(whole) => return Ok(whole as f64),
            Cell::Text(text) if let Some(whole) = digits(text.as_bytes()) => return Ok(whole as i64 as f64),
            _ => {}
        }
        let (value, denomination) = self.denominated(cell.number()?, cell, currency)?;
        Ok(unit::shifted(value, denomination.zeros()))
    }

    /// A sum's figure, and the unit of money that it counts.
    fn denominated(&self, number: Number, cell: Cell, currency: Option<Cell>) -> CellResult<(f64, Denomination)> {
        let own = own_unit(number, cell, Dimension::Money).map_err(|unit| {
            say!(
                "is in {unit}, where an amount belongs; write the amount",
                "به {unit:#} است، اما اینجا مبلغ لازم است؛ مبلغ را بنویسید"
            )
        })?;
        let of_row = currency.and_then(currency_in);
        if own.is_some() || of_row.is_some() || number.point == Point::Doubtful {
            self.notice();
        }
        let stored = |unit: Option<Unit>| match unit {
            Some(Unit::Money(shown)) => Some(Unit::Money(shown.stored(number.hidden_thousands))),
            other => other,
        };
        let denomination = match Unit::agreed(Unit::agreed(stored(own), stored(of_row))?, stored(self.unit))? {
            None => Denomination::default(),
            Some(Unit::Money(denomination)) => denomination,
            Some(other) => {
                return Err(say!("is in {other}; convert it to rials", "به {other:#} است؛ آن را به ریال تبدیل کنید"));
            }
        };
        match number.point {
            _ if number.cut => Err(say!(
                "has lost its last digits, as Excel or a 32-bit float leaves it; \
                                    export the column again with every digit",
                "ارقام آخر آن از دست رفته است، چنان‌که در اکسل پیش می‌آید؛ ستون را دوباره با همه ارقام خروجی بگیرید"
            )),
            Point::Doubtful if self.thousands_points => Ok((unit::shifted(number.value, 3), denomination)),
            // Three decimals are usual in thousands or millions, and the review looks for proof in the other cells.
            Point::Doubtful if denomination.thousands == 0 => Err(say!(
                "could have a decimal mark or a thousands mark; write it with commas or with no mark",
                "معلوم نیست علامت آن ممیز است یا جداکننده هزارگان؛ آن را با ویرگول یا بدون علامت بنویسید"
            )),
            _ => Ok((number.value, denomination)),
        }
    }

    /// An amount that can't be negative, in rials.
    pub fn amount(&self, cell: Cell, currency: Option<Cell>) -> CellResult<f64> {
        match self.money(cell, currency)? {
            amount if amount < 0.0 => {
                Err(say!("is negative; an amount must be 0 or more", "منفی است؛ مبلغ باید صفر یا بیشتر باشد"))
            }
            amount if amount > limits::AMOUNT => Err(too_large()),
            amount => Ok(amount),
        }
    }

    /// An amount of either sign, in rials.
    pub fn signed_amount(&self, cell: Cell, currency: Option<Cell>) -> CellResult<f64> {
        match self.money(cell, currency)? {
            amount if amount.abs() > limits::AMOUNT => Err(too_large()),
            amount => Ok(amount),
        }
    }

    /// An age or a number of years.
    pub fn years(&self, cell: Cell) -> CellResult<u8> {
        let number = cell.number()?;
        let years = self.in_years(number, cell)?;
        let whole = years as u8;
        if f64::from(whole) != years || usize::from(whole) > limits::YEARS {
            return Err(not_years());
        }
        Ok(whole)
    }

    fn in_years(&self, number: Number, cell: Cell) -> CellResult<f64> {
        let own = own_unit(number, cell, Dimension::Time).map_err(|_| not_years())?;
        if own == Some(Unit::Months) {
            self.notice();
        }
        match Unit::agreed(own, self.unit)? {
            Some(Unit::Months) if number.value % 12.0 != 0.0 => Err(say!(
                "is in months, and not a whole number of years; make it a multiple of 12",
                "به ماه است و سال کامل نمی‌شود؛ آن را مضربی از 12 کنید"
            )),
            Some(Unit::Months) => Ok(number.value / 12.0),
            _ => Ok(number.value),
        }
    }

    /// A time in months. A figure for which no unit is stated counts `usual` ones.
    pub fn months(&self, cell: Cell, usual: Unit) -> CellResult<f64> {
        let number = cell.number()?;
        let own = own_unit(number, cell, Dimension::Time).map_err(|unit| {
            say!(
                "is in {unit}, where a time belongs; write it in years or months",
                "به {unit:#} است، اما اینجا مدت لازم است؛ آن را به سال یا ماه بنویسید"
            )
        })?;
        Ok(if own.or(self.unit).unwrap_or(usual) == Unit::Months { number.value } else { 12.0 * number.value })
    }

    /// A ratio as a fraction, and whether percent or per mille was stated for it.
    pub fn ratio(&self, cell: Cell) -> CellResult<(f64, bool)> {
        let number = cell.number()?;
        let own = own_unit(number, cell, Dimension::Ratio).map_err(|unit| {
            say!(
                "is in {unit}, where a rate belongs; write it as 5% or 0.05",
                "به {unit:#} است، اما اینجا نرخ لازم است؛ آن را مانند 5% یا 0.05 بنویسید"
            )
        })?;
        let Some(unit) = Unit::agreed(own, self.unit)? else { return Ok((number.value, false)) };
        if own.is_some() {
            return Ok((number.value, true));
        }
        if unit == Unit::Percent && number.value != 0.0 && number.value.abs() < 1.0 {
            self.notice();
        }
        Ok((unit::shifted(number.value, if unit == Unit::Percent { -2 } else { -3 }), true))
    }

    /// A growth or interest rate.
    pub fn rate(&self, cell: Cell) -> CellResult<f64> {
        match self.ratio(cell)? {
            (rate, false) if rate.abs() >= 1.0 => Err(ambiguous(rate)),
            (rate, _) if rate <= -1.0 || rate > 10.0 => {
                Err(say!("must be above -100% and at most 1000%", "باید بیشتر از منفی 100% و حداکثر 1000% باشد"))
            }
            (rate, _) => Ok(rate),
        }
    }

    /// A rate on top of a whole, which may well be several times that.
    pub fn surcharge(&self, cell: Cell) -> CellResult<f64> {
        match self.ratio(cell)? {
            (rate, false) if rate > 5.0 => Err(ambiguous(rate)),
            (rate, _) if rate <= -1.0 => Err(say!("must be above -100%", "باید بیشتر از منفی 100% باشد")),
            (rate, _) => Ok(rate),
        }
    }

    /// A multiple or fraction, from 0 to `most`.
    pub fn factor(&self, cell: Cell, most: f64) -> CellResult<f64> {
        match self.ratio(cell)? {
            (factor, _) if (0.0..=most).contains(&factor) => Ok(factor),
            (factor, false) if factor > 0.0 => Err(say!(
                "must be from 0 to {most}; write a percentage with its sign",
                "باید از 0 تا {most} باشد؛ درصد را با علامت آن بنویسید"
            )),
            _ => {
                Err(say!("must be from 0% to {}%; correct it", "باید از 0% تا {}% باشد؛ آن را اصلاح کنید", most * 100.0))
            }
        }
    }

    /// `None` for a blank mask or a placeholder.
    pub fn date(&self, cell: Cell) -> CellResult<Option<Date>> {
        cell.date_in(self.dates).inspect_err(|_| self.notice())
    }

    pub fn id<'a>(&self, cell: Cell<'a>) -> CellResult<Cow<'a, str>> {
        let id = cell.id()?;
        Ok(if self.float_ids { without_float_ending(id) } else { id })
    }

    /// Text for people, such as a holder's name.
    pub fn name<'a>(&self, cell: Cell<'a>) -> CellResult<Cow<'a, str>> {
        let name = cell.name()?;
        match text::restore_yehs(&name) {
            Cow::Owned(fixed) if fixed != name => {
                self.notice();
                Ok(fixed.into())
            }
            _ => Ok(name),
        }
    }
}

/// The unit of money that a cell of a currency column names.
pub fn currency_in(cell: Cell) -> Option<Unit> {
    Unit::named(&cell.show()).filter(|unit| unit.dimension() == Dimension::Money)
}

/// The cell's own unit, or as the error one that is of another dimension. A number format of another says nothing.
pub fn own_unit(number: Number, cell: Cell, dimension: Dimension) -> Result<Option<Unit>, Unit> {
    match number.unit {
        Some(unit) if unit.dimension() == dimension => Ok(Some(unit)),
        Some(unit) if !matches!(cell, Cell::Formatted(..)) => Err(unit),
        _ => Ok(None),
    }
}

/// A count or a probability. A percent or per mille is applied, and any other unit is refused.
pub fn plain_number(cell: Cell) -> CellResult<Number> {
    let number = cell.number()?;
    own_unit(number, cell, Dimension::Ratio).map(|_| number).map_err(|unit| {
        say!(
            "is in {unit}, where a plain number belongs; write it in full, without a unit",
            "به {unit:#} است، اما اینجا عدد ساده لازم است؛ آن را کامل و بدون واحد بنویسید"
        )
    })
}

/// `58101` for `58101.0`.
pub fn float_digits(id: &str) -> Option<&str> {
    id.strip_suffix(".0").filter(|digits| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
}

pub fn without_float_ending(id: Cow<'_, str>) -> Cow<'_, str> {
    match id {
        Cow::Borrowed(id) => float_digits(id).unwrap_or(id).into(),
        Cow::Owned(id) => float_digits(&id).map(str::to_owned).unwrap_or(id).into(),
    }
}

fn too_large() -> Message {
    say!(
        "is above the limit of 9,000,000,000,000,000 rials; check its digits",
        "از حد 9,000,000,000,000,000 ریال بیشتر است؛ ارقام آن را بررسی کنید"
    )
}

fn not_years() -> Message {
    say!("must be a whole number from 0 to {}", "باید عددی صحیح از 0 تا {} باشد", limits::YEARS)
}

fn ambiguous(value: f64) -> Message {
    // No rate is so large, and the number could be a national id.
    if value.abs() >= 1e6 {
        return say!(
            "is far too large for a rate; write it as 5% or 0.05",
            "برای یک نرخ بسیار بزرگ است؛ آن را مانند 5% یا 0.05 بنویسید"
        );
    }
    say!(
        "could be {value}% or {}%; write it with a percent sign, or as a fraction such as 0.05",
        "ممکن است {value}% یا {}% باشد؛ آن را با علامت درصد یا به‌صورت کسری مانند 0.05 بنویسید",
        value * 100.0
    )
}
