//! Values in config and accounts files, read by the same rules as cells.

use serde::de::{self, Deserializer, Visitor};
use serde::{Deserialize, Serialize};

use super::cell::Cell;
use super::column::{Column, plain_number};
use super::number::Number;
use super::unit::{self, Denomination, Unit};
use super::{Parsed, text};
use crate::base::calendar::Date;
use crate::base::money::{Millionths, Total};

/// Hands a number, text, date or flag to `parse` as a cell.
pub fn read<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    parse: impl FnOnce(Cell) -> Parsed<T>,
) -> Result<T, D::Error> {
    struct Scalar<F>(F);

    impl<'de, T, F: FnOnce(Cell) -> Parsed<T>> Visitor<'de> for Scalar<F> {
        type Value = T;

        fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
            formatter.write_str("a single number or a text in quotes")
        }

        fn visit_bool<E: de::Error>(self, value: bool) -> Result<T, E> {
            self.0(Cell::Bool(value)).map_err(E::custom)
        }

        fn visit_i64<E: de::Error>(self, value: i64) -> Result<T, E> {
            self.0(Cell::Int(value)).map_err(E::custom)
        }

        fn visit_u64<E: de::Error>(self, value: u64) -> Result<T, E> {
            self.0(Cell::Decimal(value.into(), 0)).map_err(E::custom)
        }

        fn visit_f64<E: de::Error>(self, value: f64) -> Result<T, E> {
            self.0(Cell::Float(value)).map_err(E::custom)
        }

        fn visit_str<E: de::Error>(self, value: &str) -> Result<T, E> {
            self.0(Cell::Text(text::trim(value))).map_err(E::custom)
        }
    }

    deserializer.deserialize_any(Scalar(parse))
}

/// A value that has been read, as the bare number that the engine takes.
pub trait Plain {
    type Value;

    fn plain(&self) -> Self::Value;
}

impl<T: Plain> Plain for Option<T> {
    type Value = Option<T::Value>;

    fn plain(&self) -> Self::Value {
        self.as_ref().map(T::plain)
    }
}

impl<T: Plain> Plain for Vec<T> {
    type Value = Vec<T::Value>;

    fn plain(&self) -> Self::Value {
        self.iter().map(T::plain).collect()
    }
}

impl Plain for String {
    type Value = Self;

    fn plain(&self) -> Self {
        self.clone()
    }
}

macro_rules! scalar {
    ($(#[$meta:meta])* $name:ident($inner:ty), $parse:expr) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize)]
        pub struct $name(pub $inner);

        impl Plain for $name {
            type Value = $inner;

            fn plain(&self) -> $inner {
                self.0
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                read(deserializer, $parse).map(Self)
            }
        }
    };
}

scalar!(
    /// A growth or interest rate.
    Rate(f64), |cell| Ok(Column::default().rate(cell)?));
scalar!(
    /// A part of a whole, from 0 to 1.
    Portion(f64), |cell| Ok(Column::default().factor(cell, 1.0)?));
scalar!(
    /// A charge's part of something.
    Share(f64), share);
scalar!(
    /// Rials, unless it states its unit.
    Amount(f64), |cell| Ok(Column::default().amount(cell, None)?));
scalar!(
    /// A multiple.
    Factor(f64), |cell| Ok(Column::default().factor(cell, 1e6)?));
scalar!(
    /// An age or a number of years.
    Years(u8), |cell| Ok(Column::default().years(cell)?));
scalar!(
    /// A number of days, which has no unit.
    Days(u8), days);
scalar!(
    /// A portion that is taken of totals.
    ExactPortion(f64), |cell| in_millionths(cell, 1.0));
scalar!(
    /// The same, for claims over premiums. Its bound keeps `92` from passing for 92%.
    LossRatio(f64), |cell| in_millionths(cell, 10.0));

fn days(cell: Cell) -> Parsed<u8> {
    plain_number(cell)?;
    Ok(Column::default().years(cell)?)
}

/// It can be more than the whole, but only with its percent sign.
fn share(cell: Cell) -> Parsed<f64> {
    let (_, has_sign) = Column::default().ratio(cell)?;
    Ok(Column::default().factor(cell, if has_sign { 10.0 } else { 1.0 })?)
}

/// What is taken of a total must be exact in millionths.
fn in_millionths(cell: Cell, most: f64) -> Parsed<f64> {
    match Column::default().factor(cell, most)? {
        value if Millionths::nearest(value).count as f64 / 1e6 == value => Ok(value),
        _ => Err("has more than six decimals; round it".to_owned()),
    }
}

/// A sum of money as it is written, with every digit kept.
#[derive(Clone, Copy, Debug)]
pub struct Money {
    number: Number,
    /// The same, where a float could not hold it.
    exact: Option<Total>,
}

impl<'de> Deserialize<'de> for Money {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read(deserializer, |cell| {
            Column::default().money(cell, None)?;
            let exact = match cell {
                Cell::Int(whole) => Some(whole.into()),
                Cell::Decimal(whole, 0) => Some(whole),
                Cell::Text(text) => text::standardise(text).replace([',', '٬', ' ', '\u{a0}'], "").parse().ok(),
                _ => None,
            };
            // A comma may be a decimal mark, and the digits are then another number.
            let number = cell.number()?;
            Ok(Self { number, exact: exact.filter(|&exact| exact as f64 == number.value) })
        })
    }
}

impl Money {
    /// `unit` is the one that its file states.
    pub fn in_rials(self, unit: Option<Denomination>) -> Parsed<Total> {
        const LIMIT: u128 = 10u128.pow(25);
        let zeros = match Unit::agreed(self.number.unit, unit.map(Unit::Money))? {
            Some(Unit::Money(denomination)) => denomination.zeros(),
            _ => 0,
        };
        let rials = match (self.exact, unit::shifted(self.number.value, zeros)) {
            (Some(exact), _) => exact.checked_mul(10i128.pow(zeros as u32)),
            (None, rials) if rials.fract() != 0.0 => return Err("must be a whole number of rials; round it".to_owned()),
            (None, rials) => (rials.abs() <= crate::base::limits::AMOUNT).then_some(rials as Total),
        };
        rials.filter(|rials| rials.unsigned_abs() < LIMIT).ok_or_else(|| {
            "is too large to be read exactly; write at most 24 digits, with no decimals or exponent".to_owned()
        })
    }
}

impl<'de> Deserialize<'de> for Date {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read(deserializer, |cell| Ok(cell.date()?))
    }
}
