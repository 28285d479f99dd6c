//! A Parquet file's schema, and the record of where each row group lies.

use std::path::Path;
use std::sync::Arc;

use parquet::basic::{Encoding, LogicalType, Repetition, Type as Physical};
use parquet::errors::ParquetError;
use parquet::file::metadata::{
    ColumnChunkMetaData, ColumnChunkMetaDataBuilder, FileMetaData, ParquetMetaData, ParquetMetaDataReader,
    ParquetMetaDataWriter, RowGroupMetaData,
};
use parquet::file::reader::ChunkReader;
use parquet::schema::types::{SchemaDescriptor, Type};

use super::pages::RowGroup;
use crate::base::error::{InFile, Result};
use crate::output::columns::{Heading, Kind};
use crate::output::file::HashedFile;

pub struct Footer {
    schema: Arc<SchemaDescriptor>,
    groups: Vec<RowGroupMetaData>,
}

fn column_type(heading: &Heading) -> std::result::Result<Arc<Type>, ParquetError> {
    let of = |physical| Type::primitive_type_builder(heading.name, physical);
    let column = match heading.kind {
        Kind::Int | Kind::Byte | Kind::OptionalInt => of(Physical::INT64),
        Kind::Float | Kind::OptionalFloat => of(Physical::DOUBLE),
        Kind::Flag => of(Physical::BOOLEAN),
        Kind::Label(_) | Kind::Text | Kind::OptionalText => {
            of(Physical::BYTE_ARRAY).with_logical_type(Some(LogicalType::String))
        }
        Kind::Total | Kind::OptionalTotal => of(Physical::FIXED_LEN_BYTE_ARRAY)
            .with_length(16)
            .with_logical_type(Some(LogicalType::decimal(0, 38)))
            .with_precision(38)
            .with_scale(0),
    };
    let optional =
        matches!(heading.kind, Kind::OptionalInt | Kind::OptionalFloat | Kind::OptionalText | Kind::OptionalTotal);
    column.with_repetition(if optional { Repetition::OPTIONAL } else { Repetition::REQUIRED }).build().map(Arc::new)
}

pub(super) fn schema_of(headings: &[Heading]) -> std::result::Result<Arc<Type>, ParquetError> {
    let fields = headings.iter().map(column_type).collect::<std::result::Result<_, _>>()?;
    Type::group_type_builder("schema").with_fields(fields).build().map(Arc::new)
}

/// One column of a row group, ready to be written.
struct Encoded<'a> {
    dictionary: &'a [u8],
    pages: Vec<&'a [u8]>,
    /// All but where it lies.
    metadata: ColumnChunkMetaDataBuilder,
}

impl Footer {
    pub fn begin(file: &mut HashedFile, headings: &[Heading]) -> Result<Self> {
        let schema = Arc::new(SchemaDescriptor::new(schema_of(headings).map_err(|error| file.fault(error))?));
        file.put(b"PAR1")?;
        Ok(Self { schema, groups: Vec::new() })
    }

    pub fn append(&mut self, file: &mut HashedFile, group: RowGroup) -> Result<()> {
        let schema = self.schema.clone();
        let columns = group.chunks.iter().zip(schema.columns()).map(|(chunk, descriptor)| {
            let pages = Vec::from_iter(chunk.pages.iter().flat_map(|page| group.store.get(page)));
            let size = chunk.dictionary.len() + pages.iter().map(|page| page.len()).sum::<usize>();
            let metadata = ColumnChunkMetaData::builder(descriptor.clone())
                .set_encodings([Encoding::PLAIN, Encoding::RLE].into_iter().chain(chunk.encoding).collect())
                .set_num_values(group.rows as i64)
                .set_total_compressed_size(size as i64)
                .set_total_uncompressed_size(size as i64);
            Encoded { dictionary: &chunk.dictionary, pages, metadata }
        });
        self.write_group(file, group.rows as i64, columns)
    }

    /// Copies the row groups of a file with the same columns, as they are.
    pub fn append_file(&mut self, file: &mut HashedFile, source: &impl ChunkReader, path: &Path) -> Result<()> {
        for group in ParquetMetaDataReader::new().parse_and_finish(source).in_file(path)?.row_groups() {
            let read = |column: &ColumnChunkMetaData| {
                source.get_bytes(column.byte_range().0, column.byte_range().1 as usize).in_file(path)
            };
            let bytes = group.columns().iter().map(read).collect::<Result<Vec<_>>>()?;
            let columns = group.columns().iter().zip(&bytes).map(|(column, bytes)| {
                let (dictionary, pages) =
                    bytes.split_at((column.data_page_offset() as u64 - column.byte_range().0) as usize);
                Encoded { dictionary, pages: vec![pages], metadata: column.clone().into_builder() }
            });
            self.write_group(file, group.num_rows(), columns)?;
        }
        Ok(())
    }

    fn write_group<'a>(
        &mut self,
        file: &mut HashedFile,
        rows: i64,
        columns: impl Iterator<Item = Encoded<'a>>,
    ) -> Result<()> {
        if rows == 0 {
            return Ok(());
        }
        let (start, mut written) = (file.length() as i64, Vec::new());
        for Encoded { dictionary, pages, metadata } in columns {
            let offset = file.length() as i64;
            [dictionary].into_iter().chain(pages).try_for_each(|bytes| file.put(bytes))?;
            let placed = metadata
                .set_dictionary_page_offset((!dictionary.is_empty()).then_some(offset))
                .set_data_page_offset(offset + dictionary.len() as i64);
            written.push(placed.build().map_err(|error| file.fault(error))?);
        }
        let group = RowGroupMetaData::builder(self.schema.clone())
            .set_num_rows(rows)
            .set_file_offset(start)
            .set_total_byte_size(written.iter().map(ColumnChunkMetaData::uncompressed_size).sum());
        self.groups.push(group.set_column_metadata(written).build().map_err(|error| file.fault(error))?);
        Ok(())
    }

    pub fn finish(self, file: &mut HashedFile) -> Result<()> {
        let rows = self.groups.iter().map(RowGroupMetaData::num_rows).sum();
        let columns = self.schema.num_columns();
        let writer = format!("zakhireh version {}", env!("CARGO_PKG_VERSION"));
        let metadata =
            ParquetMetaData::new(FileMetaData::new(2, rows, Some(writer), None, self.schema, None), self.groups);
        let mut bytes = Vec::new();
        ParquetMetaDataWriter::new(&mut bytes, &metadata).finish().map_err(|error| file.fault(error))?;
        declare_usual_orders(&mut bytes, columns);
        file.put(&bytes)
    }
}

/// The crate declares a newer order of sorting for floats, and polars 1.42 refuses a file that has it. It differs from the
/// usual one only for NaN and the sign of 0.
///
/// The columns' orders take three bytes each, and are followed only by the footer's stop, its length and `PAR1`.
fn declare_usual_orders(footer: &mut [u8], columns: usize) {
    const IEEE_754_TOTAL_ORDER: [u8; 3] = [0x2c, 0, 0];
    const TYPE_DEFINED_ORDER: [u8; 3] = [0x1c, 0, 0];
    let end = footer.len() - (1 + 4 + 4);
    let (orders, _) = footer[end - 3 * columns..end].as_chunks_mut();
    orders.iter_mut().filter(|order| **order == IEEE_754_TOTAL_ORDER).for_each(|order| *order = TYPE_DEFINED_ORDER);
}

#[cfg(test)]
mod tests {
    use parquet::basic::ColumnOrder;

    use super::*;

    #[test]
    fn every_column_has_the_order_that_older_readers_know() {
        let headings = [Kind::Float, Kind::Text, Kind::Total, Kind::Float].map(|kind| Heading::new("a", "a", kind));
        let scratch = tempfile::NamedTempFile::new().unwrap();
        let mut file = HashedFile::create(scratch.path().to_owned()).unwrap();
        Footer::begin(&mut file, &headings).unwrap().finish(&mut file).unwrap();
        file.finish().unwrap();
        let metadata = ParquetMetaDataReader::new().parse_and_finish(scratch.as_file()).unwrap();
        let orders = metadata.file_metadata().column_orders().unwrap();
        assert_eq!(orders.iter().filter(|order| matches!(order, ColumnOrder::TYPE_DEFINED_ORDER(_))).count(), 4);
    }
}
