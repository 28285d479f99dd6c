//! A spreadsheet's formula, built together with its value.
//!
//! The value is stored beside the formula, for a program that shows a workbook without calculating it.

use std::ops::{Add, Div, Mul, Sub};

/// How tightly a formula holds together, and so whether it needs brackets inside another.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Power,
    Whole,
}

#[derive(Clone)]
pub struct Formula {
    pub text: String,
    pub value: f64,
    binding: Binding,
}

impl From<f64> for Formula {
    fn from(value: f64) -> Self {
        Self { text: value.to_string(), value, binding: if value < 0.0 { Binding::Sum } else { Binding::Whole } }
    }
}

impl From<&Formula> for Formula {
    fn from(formula: &Formula) -> Self {
        formula.clone()
    }
}

impl Formula {
    /// A cell's address, or a call of a function.
    pub fn whole(text: String, value: f64) -> Self {
        Self { text, value, binding: Binding::Whole }
    }

    fn joined(&self, sign: char, other: &Self, binding: Binding, value: f64) -> Self {
        let bracketed =
            |part: &Self, is_loose: bool| if is_loose { format!("({})", part.text) } else { part.text.clone() };
        let (left, right) = (bracketed(self, self.binding < binding), bracketed(other, other.binding <= binding));
        Self { text: format!("{left}{sign}{right}"), value, binding }
    }

    pub fn to_the(&self, power: impl Into<Self>) -> Self {
        let power = power.into();
        self.joined('^', &power, Binding::Power, self.value.powf(power.value))
    }

    pub fn at_least(&self, least: impl Into<Self>) -> Self {
        let least = least.into();
        Self::whole(format!("MAX({},{})", least.text, self.text), self.value.max(least.value))
    }

    pub fn rounded(&self) -> Self {
        Self::whole(format!("ROUND({},0)", self.text), self.value.round())
    }

    /// As a share is: to a millionth of a rial, and then up.
    pub fn rounded_up(&self) -> Self {
        Self::whole(format!("ROUNDUP(ROUND({},6),0)", self.text), ((self.value * 1e6).round() / 1e6).ceil())
    }

    /// Of cells that stand one below another.
    pub fn sum(cells: &[Self]) -> Self {
        let value = cells.iter().map(|cell| cell.value).sum();
        match (cells.first(), cells.last()) {
            (Some(first), Some(last)) => Self::whole(format!("SUM({}:{})", first.text, last.text), value),
            _ => 0.0.into(),
        }
    }
}

macro_rules! operator {
    ($($name:ident $method:ident $sign:literal $binding:ident,)+) => {$(
        impl<T: Into<Formula>> $name<T> for &Formula {
            type Output = Formula;

            fn $method(self, other: T) -> Formula {
                let other = other.into();
                self.joined($sign, &other, Binding::$binding, self.value.$method(other.value))
            }
        }

        impl<T: Into<Formula>> $name<T> for Formula {
            type Output = Formula;

            fn $method(self, other: T) -> Formula {
                (&self).$method(other)
            }
        }
    )+};
}

operator! {
    Add add '+' Sum,
    Sub sub '-' Sum,
    Mul mul '*' Product,
    Div div '/' Product,
}

/// `1`, to start a formula with.
pub fn one() -> Formula {
    1.0.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_keep_a_formulas_meaning() {
        let [a, b] = [("A1", 3.0), ("B1", 2.0)].map(|(cell, value)| Formula::whole(cell.to_owned(), value));
        let formula = (one() + &a).to_the(&b) / (&a * &b) - (&a - &b);
        assert_eq!((formula.text.as_str(), formula.value), ("(1+A1)^B1/(A1*B1)-(A1-B1)", 16.0 / 6.0 - 1.0));
    }
}
