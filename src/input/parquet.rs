//! Parquet files, whatever types their writer chose.

use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types as t;
use arrow_array::{
    Array, ArrayRef, BinaryViewArray, BooleanArray, Decimal128Array, Float32Array, Float64Array, Int64Array,
    StringViewArray,
};
use arrow_schema::{DataType, Schema, TimeUnit};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder,
};
use parquet::basic::Type;

use super::Parsed;
use super::cell::Cell;
use super::date::tehran;
use super::guard::guarded;
use crate::limits;

const ENCRYPTED: &str = "the Parquet file is encrypted; export it again without encryption";

pub struct Reader {
    file: File,
    metadata: ArrowReaderMetadata,
    /// The columns to decode, in order.
    wanted: Vec<usize>,
    batches: Option<ParquetRecordBatchReader>,
    next_row: u64,
}

fn damaged(reason: String) -> String {
    if reason.to_lowercase().contains("encrypt") {
        return ENCRYPTED.to_owned();
    }
    format!("the Parquet file is damaged or truncated ({reason}); export or copy it again")
}

/// Strings are read as views, so that a long value in a dictionary is not copied for each row that uses it.
fn plain_type(stored: &DataType) -> DataType {
    match stored {
        DataType::Dictionary(_, values) => plain_type(values),
        DataType::Utf8 | DataType::LargeUtf8 => DataType::Utf8View,
        DataType::Binary | DataType::LargeBinary => DataType::BinaryView,
        other => other.clone(),
    }
}

impl Reader {
    pub fn open(file: File) -> Parsed<(Self, Vec<String>)> {
        let stored = guarded(|| ArrowReaderMetadata::load(&file, ArrowReaderOptions::new())).map_err(damaged)?;
        let columns = stored.parquet_schema().columns();
        let fields = stored.schema().fields().iter().map(|field| {
            let int96 =
                columns.iter().any(|column| column.physical_type() == Type::INT96 && column.name() == field.name());
            let plain = match field.data_type() {
                // Nanoseconds would wrap for a year before 1677 or after 2262.
                DataType::Timestamp(_, zone) if int96 => DataType::Timestamp(TimeUnit::Second, zone.clone()),
                other => plain_type(other),
            };
            field.as_ref().clone().with_data_type(plain)
        });
        let options = ArrowReaderOptions::new().with_schema(Arc::new(Schema::new(fields.collect::<Vec<_>>())));
        let metadata = guarded(|| ArrowReaderMetadata::try_new(stored.metadata().clone(), options)).map_err(damaged)?;
        let headers = metadata.schema().fields().iter().map(|field| field.name().clone()).collect();
        let groups = metadata
            .metadata()
            .row_groups()
            .iter()
            .map(|group| i128::from(u64::try_from(group.num_rows()).unwrap_or(u64::MAX)));
        if groups.sum::<i128>() != i128::from(metadata.metadata().file_metadata().num_rows()) {
            return Err(damaged("its row counts disagree".to_owned()));
        }
        Ok((Self { file, metadata, wanted: Vec::new(), batches: None, next_row: 1 }, headers))
    }

    pub fn rows(&self) -> u64 {
        self.metadata.metadata().file_metadata().num_rows() as u64
    }

    /// Decodes only these columns from the next read on, which starts again at the first of its rows.
    pub fn keep_columns(&mut self, columns: impl Iterator<Item = usize>) {
        let width = self.metadata.schema().fields().len();
        self.wanted = columns.filter(|&column| column < width).collect();
        self.wanted.sort_unstable();
        self.wanted.dedup();
        self.batches = None;
    }

    fn start(&mut self, rows: &Range<u64>) -> Parsed<ParquetRecordBatchReader> {
        let mask = ProjectionMask::roots(self.metadata.parquet_schema(), self.wanted.iter().copied());
        let (mut groups, mut first, mut skip) = (Vec::new(), 1, 0);
        for (index, group) in self.metadata.metadata().row_groups().iter().enumerate() {
            let end = first + group.num_rows() as u64;
            if first < rows.end && end > rows.start {
                let most =
                    (group.num_rows() as u64).saturating_mul(limits::NAME_BYTES as u64).max(limits::PACKED_FLOOR);
                let mut chunks = group.columns().iter().enumerate().filter(|(leaf, _)| mask.leaf_included(*leaf));
                if let Some((_, chunk)) = chunks.find(|(_, chunk)| chunk.uncompressed_size() as u64 > most) {
                    return Err(format!(
                        "the cells of column {} are far above the limit for a cell; check the export",
                        chunk.column_path()
                    ));
                }
                skip = skip.max(rows.start.saturating_sub(first));
                groups.push(index);
            }
            first = end;
        }
        self.next_row = rows.start;
        let file = self.file.try_clone().map_err(|error| error.to_string())?;
        let mut builder = ParquetRecordBatchReaderBuilder::new_with_metadata(file, self.metadata.clone())
            .with_projection(mask)
            .with_row_groups(groups)
            .with_batch_size(limits::BATCH_ROWS);
        if rows.end - rows.start < self.rows() {
            builder = builder.with_offset(skip as usize).with_limit((rows.end - rows.start) as usize);
        }
        guarded(|| builder.build()).map_err(damaged)
    }

    /// The next rows whose numbers are in `wanted`.
    pub fn next(&mut self, wanted: &Range<u64>) -> Parsed<Option<Columns>> {
        let rows = wanted.start.max(1)..wanted.end.min(self.rows() + 1);
        if rows.is_empty() {
            return Ok(None);
        }
        let mut batches = match self.batches.take() {
            Some(batches) => batches,
            None => self.start(&rows)?,
        };
        let batch = guarded(|| batches.next().transpose()).map_err(damaged)?;
        self.batches = Some(batches);
        let Some(batch) = batch else {
            return if self.next_row == rows.end {
                Ok(None)
            } else {
                Err(damaged("it has not the rows that it declares".to_owned()))
            };
        };
        let mut columns: Vec<Column> = self.metadata.schema().fields().iter().map(|_| Column::Absent).collect();
        for (&index, array) in self.wanted.iter().zip(batch.columns()) {
            let name = self.metadata.schema().field(index).name();
            let int96 = self
                .metadata
                .parquet_schema()
                .columns()
                .iter()
                .any(|column| column.physical_type() == Type::INT96 && column.name() == name);
            columns[index] = Column::new(array, int96).ok_or_else(|| {
                format!(
                    "column {name} has the type {}, which can't be read; export it as text or numbers",
                    array.data_type()
                )
            })?;
        }
        let first = self.next_row;
        self.next_row += batch.num_rows() as u64;
        Ok(Some(Columns { columns, rows: batch.num_rows(), first }))
    }
}

enum Column {
    Absent,
    Text(StringViewArray),
    Bytes(BinaryViewArray),
    Int(Int64Array),
    Float(Float64Array),
    Single(Float32Array),
    Decimal(Decimal128Array, i8),
    Bool(BooleanArray),
    Days(Int64Array),
    Instants(Int64Array),
}

impl Column {
    fn new(array: &ArrayRef, int96: bool) -> Option<Self> {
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
            DataType::Timestamp(unit, zone) => {
                let per_second = match unit {
                    TimeUnit::Second => 1,
                    TimeUnit::Millisecond => 1_000,
                    TimeUnit::Microsecond => 1_000_000,
                    TimeUnit::Nanosecond => 1_000_000_000,
                };
                let ticks = Int64Array::from(array.to_data().into_builder().data_type(DataType::Int64).build().ok()?);
                let seconds: Int64Array = ticks.unary(|ticks| ticks.div_euclid(per_second));
                match zone {
                    Some(_) => Self::Instants(seconds),
                    // INT96 has no zone. Spark stores UTC in it, which shows as exactly midnight in Tehran.
                    None => Self::Days(
                        seconds.unary(|at| at.div_euclid(86_400) + i64::from(int96 && tehran::is_midnight(at))),
                    ),
                }
            }
            _ => return None,
        })
    }
}

pub struct Columns {
    columns: Vec<Column>,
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

/// Visits the places among `rows` that are not null.
#[inline(always)]
pub fn for_each_valid(array: &impl Array, rows: Range<usize>, mut visit: impl FnMut(usize)) {
    for first in (0..rows.len()).step_by(64) {
        let count = (rows.len() - first).min(64);
        let mut valid = match array.nulls() {
            None => u64::MAX >> (64 - count),
            Some(nulls) => {
                nulls.buffer().bit_chunks(nulls.offset() + rows.start + first, count).iter_padded().next().unwrap_or(0)
            }
        };
        while valid != 0 {
            visit(first + valid.trailing_zeros() as usize);
            valid &= valid - 1;
        }
    }
}

impl Columns {
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    #[inline(always)]
    pub fn common(&self, column: usize) -> Common<'_> {
        match &self.columns[column] {
            Column::Absent => Common::Absent,
            Column::Text(array) => Common::Text(array),
            Column::Int(array) => Common::Int(array),
            _ => Common::Other,
        }
    }

    #[inline]
    pub fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        match &self.columns[column] {
            Column::Text(array) if array.is_valid(row) => Cell::Text(array.value(row)),
            Column::Int(array) if array.is_valid(row) => Cell::Int(array.value(row)),
            Column::Float(array) if array.is_valid(row) => Cell::Float(array.value(row)),
            Column::Single(array) if array.is_valid(row) => Cell::Single(array.value(row)),
            Column::Decimal(array, scale) if array.is_valid(row) => Cell::Decimal(array.value(row), *scale),
            Column::Bool(array) if array.is_valid(row) => Cell::Bool(array.value(row)),
            Column::Days(array) if array.is_valid(row) => Cell::Day(array.value(row)),
            Column::Instants(array) if array.is_valid(row) => Cell::Instant(array.value(row)),
            Column::Bytes(array) if array.is_valid(row) => {
                std::str::from_utf8(array.value(row)).map_or(Cell::Broken("(bytes)"), Cell::Text)
            }
            _ => Cell::Empty,
        }
    }
}
