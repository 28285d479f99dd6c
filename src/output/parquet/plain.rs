//! A row group as the `parquet` crate writes it: plain encodings, Snappy and statistics.

use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::Compression;
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};

use super::footer::schema_of;
use crate::output::columns::{Column, Heading, Kind, NULL, known};

pub enum Plain {
    Pending(Vec<Column>),
    /// A whole file of this one group, from which it is copied.
    Closed(Result<Vec<u8>>),
}

/// The levels are ignored for a column that can't be null.
fn write<T: DataType>(writer: &mut SerializedColumnWriter, cells: impl Iterator<Item = Option<T::T>>) -> Result<()> {
    let mut levels = Vec::new();
    let values: Vec<T::T> = cells.inspect(|cell| levels.push(i16::from(cell.is_some()))).flatten().collect();
    writer.typed::<T>().write_batch(&values, Some(&levels), None).map(drop)
}

fn write_column(writer: &mut SerializedColumnWriter, kind: &Kind, column: &Column) -> Result<()> {
    let numbers = column.numbers.iter().copied();
    let texts = |may_be_null: bool| {
        let cell = move |text: &[u8]| (!(may_be_null && text.is_empty())).then(|| ByteArray::from(text.to_vec()));
        column.texts().flat_map(move |(text, rows)| std::iter::repeat_n(cell(text), rows))
    };
    match kind {
        Kind::Int | Kind::Byte => write::<Int64Type>(writer, numbers.map(Some)),
        Kind::OptionalInt => write::<Int64Type>(writer, numbers.map(|number| (number != NULL).then_some(number))),
        Kind::Float => write::<DoubleType>(writer, numbers.map(|bits| Some(f64::from_bits(bits as u64)))),
        Kind::OptionalFloat => {
            write::<DoubleType>(writer, numbers.map(|bits| (bits != NULL).then(|| f64::from_bits(bits as u64))))
        }
        Kind::Flag => write::<BoolType>(writer, numbers.map(|flag| Some(flag != 0))),
        Kind::Label(names) => {
            let names: Vec<ByteArray> = names.iter().map(|name| name.as_str().into()).collect();
            write::<ByteArrayType>(writer, numbers.map(|index| Some(names[index as usize].clone())))
        }
        Kind::Text => write::<ByteArrayType>(writer, texts(false)),
        Kind::OptionalText => write::<ByteArrayType>(writer, texts(true)),
        Kind::Total | Kind::OptionalTotal => {
            let totals =
                column.totals.iter().map(|&total| known(total).map(|total| total.to_be_bytes().to_vec().into()));
            write::<FixedLenByteArrayType>(writer, totals)
        }
    }
}

fn encode(headings: &[Heading], columns: &[Column]) -> Result<Vec<u8>> {
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_dictionary_enabled(false)
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_offset_index_disabled(true);
    let mut file = SerializedFileWriter::new(Vec::new(), schema_of(headings)?, Arc::new(properties.build()))?;
    let mut group = file.next_row_group()?;
    for (heading, column) in headings.iter().zip(columns) {
        let Some(mut writer) = group.next_column()? else { break };
        write_column(&mut writer, &heading.kind, column)?;
        writer.close()?;
    }
    group.close()?;
    file.into_inner()
}

impl Plain {
    pub fn add(&mut self, more: &[Column]) {
        let Self::Pending(columns) = self else { return };
        for (column, more) in columns.iter_mut().zip(more) {
            column.numbers.extend(&more.numbers);
            column.totals.extend(&more.totals);
            column.texts.extend(&more.texts);
            column.repeats.extend(&more.repeats);
        }
    }

    pub fn close(&mut self, headings: &[Heading]) {
        if let Self::Pending(columns) = self {
            *self = Self::Closed(encode(headings, columns));
        }
    }

    pub fn into_file(self) -> std::result::Result<Bytes, String> {
        match self {
            Self::Closed(file) => file.map(Bytes::from).map_err(|error| error.to_string()),
            Self::Pending(_) => Err("a part was not finished".to_owned()),
        }
    }
}
