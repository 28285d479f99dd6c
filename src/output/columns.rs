//! Rows on their way to a file, held by column.

use std::ops::Range;
use std::sync::Arc;

use crate::base::money::{Total, rials};
use crate::base::names::Named;

/// Stands for an empty cell in a `Kind::OptionalInt` column.
pub const NULL: i64 = i64::MIN;
/// The same in a `Kind::OptionalTotal` column.
pub const UNKNOWN: Total = Total::MIN;

#[derive(Clone, Debug)]
pub enum Kind {
    Int,
    /// An integer from 0 to 255, such as a policy year. Readers see 64 bits, but a row takes one byte of the file.
    Byte,
    OptionalInt,
    /// Held as its bits.
    Float,
    /// The same, or [`NULL`], which as a float is −0.
    OptionalFloat,
    Flag,
    /// One of these names, held as its index among them.
    Label(Arc<[String]>),
    Text,
    /// Free text, such as a name. Empty is null.
    OptionalText,
    /// A 128-bit sum; a 38-digit decimal in Parquet.
    Total,
    OptionalTotal,
}

/// `None` for [`UNKNOWN`].
pub fn known(total: Total) -> Option<Total> {
    (total != UNKNOWN).then_some(total)
}

impl Kind {
    pub fn label(names: impl Iterator<Item = impl ToString>) -> Self {
        Self::Label(names.map(|name| name.to_string()).collect())
    }

    pub fn label_of<N: Named>() -> Self {
        Self::label(N::names())
    }
}

#[derive(Clone, Debug)]
pub struct Heading {
    pub name: &'static str,
    /// In Persian.
    pub title: &'static str,
    pub kind: Kind,
}

impl Heading {
    pub const fn new(name: &'static str, title: &'static str, kind: Kind) -> Self {
        Self { name, title, kind }
    }
}

pub fn names_of(headings: &[Heading]) -> Vec<&'static str> {
    headings.iter().map(|heading| heading.name).collect()
}

/// Only the part that its kind uses is filled.
#[derive(Clone, Debug, Default)]
pub struct Column {
    pub numbers: Vec<i64>,
    pub totals: Vec<Total>,
    /// Each text after its length in four bytes, as Parquet stores it.
    pub texts: Vec<u8>,
    /// For how many rows each text stands.
    pub repeats: Vec<u32>,
}

impl Column {
    pub fn push_text(&mut self, text: impl AsRef<[u8]>, rows: usize) {
        let text = text.as_ref();
        self.texts.extend_from_slice(&(text.len() as u32).to_le_bytes());
        if !text.is_empty() {
            self.texts.extend_from_slice(text);
        }
        self.repeats.push(rows as u32);
    }

    /// Each text with its number of rows.
    pub fn texts(&self) -> impl Iterator<Item = (&[u8], usize)> {
        let mut rest = &self.texts[..];
        self.repeats.iter().map_while(move |&rows| {
            let (length, after) = rest.split_first_chunk()?;
            let text;
            (text, rest) = after.split_at(u32::from_le_bytes(*length) as usize);
            Some((text, rows as usize))
        })
    }

    pub fn rows(&self) -> usize {
        self.numbers.len() + self.totals.len() + self.repeats.iter().map(|&rows| rows as usize).sum::<usize>()
    }

    pub fn clear(&mut self) {
        self.numbers.clear();
        self.totals.clear();
        self.texts.clear();
        self.repeats.clear();
    }
}

/// A value that can be added to the column of its kind.
pub trait Value: Sized {
    fn push_to(self, column: &mut Column);

    fn push_all(values: impl Iterator<Item = Self>, column: &mut Column) {
        values.for_each(|value| value.push_to(column));
    }
}

macro_rules! number_value {
    ($($kind:ty: $convert:expr,)+) => {
        $(impl Value for $kind {
            fn push_to(self, column: &mut Column) {
                column.numbers.push($convert(self));
            }

            fn push_all(values: impl Iterator<Item = Self>, column: &mut Column) {
                column.numbers.extend(values.map($convert));
            }
        })+
    };
}

number_value! {
    i64: |value| value,
    i32: i64::from,
    u16: i64::from,
    u8: i64::from,
    bool: i64::from,
    f64: |value: f64| value.to_bits() as i64,
    Option<f64>: |value: Option<f64>| value.map_or(NULL, |value| (value + 0.0).to_bits() as i64),
    Option<i64>: |value: Option<i64>| value.unwrap_or(NULL),
}

impl Value for Total {
    fn push_to(self, column: &mut Column) {
        column.totals.push(self);
    }
}

impl Value for &str {
    fn push_to(self, column: &mut Column) {
        column.push_text(self, 1);
    }
}

impl Value for crate::base::calendar::Date {
    fn push_to(self, column: &mut Column) {
        column.push_text(self.ascii(), 1);
    }
}

impl Value for Option<crate::base::calendar::Date> {
    fn push_to(self, column: &mut Column) {
        match self {
            Some(date) => date.push_to(column),
            None => "".push_to(column),
        }
    }
}

/// One text for several rows.
pub struct Repeated<'a> {
    pub text: &'a str,
    pub rows: usize,
}

impl Value for Repeated<'_> {
    fn push_to(self, column: &mut Column) {
        column.push_text(self.text, self.rows);
    }
}

/// A row for each number.
impl Value for Range<i64> {
    fn push_to(self, column: &mut Column) {
        column.numbers.extend(self);
    }
}

/// A row for each amount, in whole rials.
impl Value for &[f64] {
    fn push_to(self, column: &mut Column) {
        column.numbers.extend(self.iter().copied().map(rials));
    }
}

/// Declares a listing's columns once, each as `/// meaning` and `"name" "Persian title": kind => value`.
///
/// It makes a function for their headings, and one that adds their values and returns any columns after them.
/// With `each policy`, that one takes several outcomes, and adds them a column at a time.
macro_rules! columns {
    (@headings $headings:ident($($context:ident: $context_type:ty),*) { $($name:literal $title:literal: $kind:expr,)+ }) => {
        pub fn $headings($($context: $context_type),*) -> Vec<$crate::output::columns::Heading> {
            vec![$($crate::output::columns::Heading::new($name, $title, $kind),)+]
        }
    };
    (
        $headings:ident($($context:ident: $context_type:ty),*), $push:ident(each $policy:ident)
        { $($(#[doc = $meaning:literal])* $name:literal $title:literal: $kind:expr => $value:expr,)+ }
    ) => {
        columns!(@headings $headings($($context: $context_type),*) { $($name $title: $kind,)+ });

        fn $push<'c>(columns: &'c mut [Column], outcomes: &[Outcome]) -> &'c mut [Column] {
            let mut columns = columns.iter_mut();
            $(if let Some(column) = columns.next() {
                $crate::output::columns::Value::push_all(outcomes.iter().map(|$policy| $value), column);
            })+
            columns.into_slice()
        }
    };
    (
        $headings:ident($($context:ident: $context_type:ty),*), $push:ident($($argument:ident: $argument_type:ty),*)
        { $($(#[doc = $meaning:literal])* $name:literal $title:literal: $kind:expr => $value:expr,)+ }
    ) => {
        columns!(@headings $headings($($context: $context_type),*) { $($name $title: $kind,)+ });

        fn $push<'c>(columns: &'c mut [Column], $($argument: $argument_type),*) -> &'c mut [Column] {
            let (own, rest) = columns.split_at_mut([$($name),+].len());
            let mut own = own.iter_mut();
            $(if let Some(column) = own.next() { $crate::output::columns::Value::push_to($value, column); })+
            rest
        }
    };
}
pub(crate) use columns;

/// The same for the measures of a table of totals: a constant for their headings, and a function for a policy's amounts.
macro_rules! measures {
    (
        $headings:ident, $amounts:ident($($argument:ident: $argument_type:ty),*)
        { $($(#[doc = $meaning:literal])* $name:literal $title:literal: $kind:expr => $value:expr,)+ }
    ) => {
        pub const $headings: &[Heading] = &[$(Heading::new($name, $title, $kind),)+];

        fn $amounts($($argument: $argument_type),*) -> [$crate::base::money::Rials; $headings.len()] {
            [$($value,)+]
        }
    };
}
pub(crate) use measures;
