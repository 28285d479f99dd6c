//! Parquet files, whatever types their writer chose.

mod columns;
mod nesting;

#[cfg(test)]
mod tests;

mod timestamps;

use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

use arrow_schema::{DataType, Schema, TimeUnit};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder, RowSelector,
};
use parquet::basic::Type;
use parquet::file::metadata::KeyValue;

use self::columns::Column;
pub use self::columns::{Columns, Common};
use self::timestamps::Clock;
use super::Parsed;
use super::guard::guarded;
use super::origin::ENCRYPTED_PARQUET;
use crate::base::limits;

pub struct Reader {
    file: File,
    metadata: ArrowReaderMetadata,
    /// Then a column of bytes of a fixed length may really be of such a type.
    has_unknown_types: bool,
    /// The columns to decode, in order.
    wanted: Vec<usize>,
    batch_rows: usize,
    /// Of those columns, from some row on.
    decoder: Option<ParquetRecordBatchReader>,
    next_row: u64,
}

fn damaged(reason: String) -> String {
    if reason.to_lowercase().contains("encrypt") {
        return ENCRYPTED_PARQUET.to_owned();
    } else if reason.contains("UTF-8") {
        return "a column of text is not in UTF-8; export the file again".to_owned();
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

fn is_int96(metadata: &ArrowReaderMetadata, name: &str) -> bool {
    let columns = metadata.parquet_schema().columns();
    columns.iter().any(|column| column.physical_type() == Type::INT96 && column.name() == name)
}

/// What the writer has added to the footer.
fn notes(metadata: &ArrowReaderMetadata) -> impl Iterator<Item = &KeyValue> {
    metadata.metadata().file_metadata().key_value_metadata().into_iter().flatten()
}

impl Reader {
    pub fn open(file: File) -> Parsed<(Self, Vec<String>)> {
        if nesting::is_too_deep(&file) {
            return Err(format!(
                "a column is nested deeper than the limit of {}; export the file without it",
                limits::NESTING
            ));
        }
        let load = |options| guarded(|| ArrowReaderMetadata::load(&file, options));
        // The writer's own note of its types may name one that Arrow lacks, as polars's Int128 is.
        let with_note = load(ArrowReaderOptions::new());
        let has_unknown_types = with_note.is_err();
        let stored =
            with_note.or_else(|_| load(ArrowReaderOptions::new().with_skip_arrow_metadata(true))).map_err(damaged)?;
        let fields = stored.schema().fields().iter().map(|field| {
            let int96 = is_int96(&stored, field.name());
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
        Ok((
            Self {
                file,
                metadata,
                has_unknown_types,
                wanted: Vec::new(),
                batch_rows: limits::BATCH_ROWS,
                decoder: None,
                next_row: 1,
            },
            headers,
        ))
    }

    /// Another reader of the same columns, in batches of so many rows. `file` is the same one, opened anew.
    pub fn twin(&self, file: File, batch_rows: usize) -> Self {
        let (metadata, wanted) = (self.metadata.clone(), self.wanted.clone());
        Self {
            file,
            metadata,
            has_unknown_types: self.has_unknown_types,
            wanted,
            batch_rows,
            decoder: None,
            next_row: 1,
        }
    }

    pub fn rows(&self) -> u64 {
        self.metadata.metadata().file_metadata().num_rows() as u64
    }

    /// The name of a pandas index of evenly spaced numbers, which pandas does not write as a column.
    pub fn unwritten_index(&self) -> Option<String> {
        let note = notes(&self.metadata).find(|note| note.key == "pandas")?.value.as_ref()?;
        let note: serde_json::Value = serde_json::from_str(note).ok()?;
        let index = note["index_columns"].as_array()?.iter().find(|index| index["kind"] == "range")?;
        Some(index["name"].as_str()?.to_owned())
    }

    /// Whether a column can hold words. One that a folder's name gives is not in the file, and can.
    pub fn may_hold_text(&self, column: usize) -> bool {
        let field = self.metadata.schema().fields().get(column);
        field.is_none_or(|field| matches!(field.data_type(), DataType::Utf8View | DataType::BinaryView))
    }

    /// Decodes only these columns from the next read on, which starts again at the first of its rows.
    pub fn keep_columns(&mut self, columns: impl Iterator<Item = usize>) {
        let width = self.metadata.schema().fields().len();
        self.wanted = columns.filter(|&column| column < width).collect();
        self.wanted.sort_unstable();
        self.wanted.dedup();
        self.decoder = None;
    }

    /// The numbers of each row group's rows.
    pub fn groups(&self) -> impl Iterator<Item = Range<u64>> {
        self.metadata.metadata().row_groups().iter().scan(1, |next, group| {
            let first = std::mem::replace(next, *next + group.num_rows() as u64);
            Some(first..*next)
        })
    }

    fn mask(&self) -> ProjectionMask {
        ProjectionMask::roots(self.metadata.parquet_schema(), self.wanted.iter().copied())
    }

    /// Refuses a wanted column that would unpack to far more than its cells may hold.
    fn check_sizes(&self, groups: &[usize]) -> Parsed<()> {
        let mask = self.mask();
        for group in groups.iter().map(|&group| self.metadata.metadata().row_group(group)) {
            let most = (group.num_rows() as u64).saturating_mul(limits::NAME_BYTES as u64).max(limits::PACKED_FLOOR);
            let mut chunks = group.columns().iter().enumerate().filter(|(leaf, _)| mask.leaf_included(*leaf));
            if let Some((_, chunk)) = chunks.find(|(_, chunk)| chunk.uncompressed_size() as u64 > most) {
                return Err(format!(
                    "the cells of column {} are far above the limit for a cell; check the export",
                    chunk.column_path()
                ));
            }
        }
        Ok(())
    }

    fn start(&mut self, rows: &Range<u64>) -> Parsed<ParquetRecordBatchReader> {
        let (mut groups, mut skip, mut rows_in_groups) = (Vec::new(), 0, 0);
        for (index, group) in self.groups().enumerate() {
            if group.start < rows.end && group.end > rows.start {
                skip = skip.max(rows.start.saturating_sub(group.start) as usize);
                rows_in_groups += group.end - group.start;
                groups.push(index);
            }
        }
        self.check_sizes(&groups)?;
        self.next_row = rows.start;

        let file = self.file.try_clone().map_err(|error| error.to_string())?;
        let mut builder = ParquetRecordBatchReaderBuilder::new_with_metadata(file, self.metadata.clone())
            .with_projection(self.mask())
            .with_row_groups(groups)
            .with_batch_size(self.batch_rows);
        let count = rows.end - rows.start;
        if count < rows_in_groups {
            builder =
                builder.with_row_selection(vec![RowSelector::skip(skip), RowSelector::select(count as usize)].into());
        }
        guarded(|| builder.build()).map_err(damaged)
    }

    /// The next rows whose numbers are in `wanted`.
    pub fn next(&mut self, wanted: &Range<u64>) -> Parsed<Option<Columns>> {
        let rows = wanted.start.max(1)..wanted.end.min(self.rows() + 1);
        if rows.is_empty() {
            return Ok(None);
        }
        let decoder = match self.decoder.take() {
            Some(decoder) => decoder,
            None => self.start(&rows)?,
        };
        let decoder = self.decoder.insert(decoder);
        let batch = guarded(|| decoder.next().transpose()).map_err(damaged)?;
        let Some(batch) = batch else {
            return if self.next_row == rows.end {
                Ok(None)
            } else {
                Err(damaged("a column has fewer rows than the file says".to_owned()))
            };
        };
        let mut columns: Vec<Column> = self.metadata.schema().fields().iter().map(|_| Column::Absent).collect();
        for (&index, array) in self.wanted.iter().zip(batch.columns()) {
            let name = self.metadata.schema().field(index).name();
            let zone = if let DataType::Timestamp(_, zone) = array.data_type() { zone.as_deref() } else { None };
            let is_from_spark = notes(&self.metadata).any(|note| note.key.starts_with("org.apache.spark"));
            let clock = Clock::of(zone, is_int96(&self.metadata, name), is_from_spark);
            let is_unknown = self.has_unknown_types && matches!(array.data_type(), DataType::FixedSizeBinary(_));
            columns[index] = Column::new(array, clock).filter(|_| !is_unknown).ok_or_else(|| {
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
