//! Some rows of a Parquet file, decoded.

use arrow_array::cast::AsArray;
use arrow_array::{
    Array, ArrayRef, BinaryViewArray, BooleanArray, Decimal128Array, Float32Array, Float64Array, Int64Array,
    StringViewArray, types as t,
};
use arrow_schema::{DataType, TimeUnit};

use super::timestamps::Clock;
use crate::input::cell::Cell;

pub(super) enum Column {
    Absent,
    Text(StringViewArray),
    Bytes(BinaryViewArray),
    Int(Int64Array),
    Float(Float64Array),
    Single(Float32Array),
    Decimal(Decimal128Array, i8),
    Bool(BooleanArray),
    Days(Int64Array),
}

impl Column {
    /// `None` for a type that can't be read.
    pub fn new(array: &ArrayRef, clock: Clock) -> Option<Self> {
        macro_rules! widened {
            ($from:ty) => {
                array.as_primitive::<$from>().unary(Into::into)
            };
        }
        Some(match array.data_type() {
            _ if array.logical_null_count() == array.len() => Self::Absent,
            DataType::Utf8View => Self::Text(array.as_string_view().clone()),
            DataType::BinaryView => Self::Bytes(array.as_binary_view().clone()),
            DataType::FixedSizeBinary(_) => Self::Bytes(array.as_fixed_size_binary().iter().collect()),
            DataType::Boolean => Self::Bool(array.as_boolean().clone()),
            DataType::Int64 => Self::Int(array.as_primitive().clone()),
            DataType::Int32 => Self::Int(widened!(t::Int32Type)),
            DataType::Int16 => Self::Int(widened!(t::Int16Type)),
            DataType::Int8 => Self::Int(widened!(t::Int8Type)),
            DataType::UInt32 => Self::Int(widened!(t::UInt32Type)),
            DataType::UInt16 => Self::Int(widened!(t::UInt16Type)),
            DataType::UInt8 => Self::Int(widened!(t::UInt8Type)),
            DataType::UInt64 => Self::Decimal(widened!(t::UInt64Type), 0),
            DataType::Float64 => Self::Float(array.as_primitive().clone()),
            DataType::Float32 => Self::Single(array.as_primitive().clone()),
            DataType::Decimal32(_, scale) => Self::Decimal(widened!(t::Decimal32Type), *scale),
            DataType::Decimal64(_, scale) => Self::Decimal(widened!(t::Decimal64Type), *scale),
            DataType::Decimal128(_, scale) => Self::Decimal(array.as_primitive().clone(), *scale),
            DataType::Decimal256(_, scale) => {
                let narrowed = array.as_primitive::<t::Decimal256Type>().try_unary(|digits| digits.to_i128().ok_or(()));
                Self::Decimal(narrowed.ok()?, *scale)
            }
            DataType::Date32 => Self::Days(widened!(t::Date32Type)),
            DataType::Date64 => {
                Self::Days(array.as_primitive::<t::Date64Type>().unary(|millis| millis.div_euclid(86_400_000)))
            }
            DataType::Timestamp(unit, _) => {
                let per_second = match unit {
                    TimeUnit::Second => 1,
                    TimeUnit::Millisecond => 1_000,
                    TimeUnit::Microsecond => 1_000_000,
                    TimeUnit::Nanosecond => 1_000_000_000,
                };
                let ticks = Int64Array::from(array.to_data().into_builder().data_type(DataType::Int64).build().ok()?);
                Self::Days(ticks.unary(|ticks| clock.day(ticks.div_euclid(per_second))))
            }
            _ => return None,
        })
    }
}

pub struct Columns {
    pub(super) columns: Vec<Column>,
    pub rows: usize,
    /// The number of the first row.
    pub first: u64,
}

/// The types of column that have loops of their own.
pub enum Common<'a> {
    Absent,
    Text(&'a StringViewArray),
    Int(&'a Int64Array),
    Other,
}

impl Columns {
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn common(&self, column: usize) -> Common<'_> {
        match &self.columns[column] {
            Column::Absent => Common::Absent,
            Column::Text(texts) => Common::Text(texts),
            Column::Int(array) => Common::Int(array),
            _ => Common::Other,
        }
    }

    pub fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        match &self.columns[column] {
            Column::Text(array) if array.is_valid(row) => Cell::Text(array.value(row)),
            Column::Int(array) if array.is_valid(row) => Cell::Int(array.value(row)),
            Column::Float(array) if array.is_valid(row) => Cell::Float(array.value(row)),
            Column::Single(array) if array.is_valid(row) => Cell::Single(array.value(row)),
            Column::Decimal(array, scale) if array.is_valid(row) => Cell::Decimal(array.value(row), *scale),
            Column::Bool(array) if array.is_valid(row) => Cell::Bool(array.value(row)),
            Column::Days(array) if array.is_valid(row) => Cell::Day(array.value(row)),
            Column::Bytes(array) if array.is_valid(row) => {
                std::str::from_utf8(array.value(row)).map_or(Cell::Broken("(bytes)"), Cell::Text)
            }
            _ => Cell::Empty,
        }
    }
}
