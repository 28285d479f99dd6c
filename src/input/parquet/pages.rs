//! A column's pages, unpacked. Snappy's are unpacked by the kernel, and all others by the `parquet` crate.

use std::fs::File;
use std::sync::Arc;

use bytes::Bytes;
use parquet::arrow::arrow_reader::RowGroups;
use parquet::basic::Compression;
use parquet::column::page::{Page, PageIterator, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, RowGroupMetaData};
use parquet::file::serialized_reader::SerializedPageReader;

use crate::kernel;

/// Some of a file's row groups.
#[derive(Clone)]
pub struct Groups {
    pub file: Arc<File>,
    pub metadata: Arc<ParquetMetaData>,
    pub places: Vec<usize>,
}

/// One column of those groups, a group at a time.
pub struct Chunks {
    groups: Groups,
    leaf: usize,
    done: usize,
}

/// One column of one group.
pub struct Pages {
    stored: SerializedPageReader<File>,
    /// If so, the crate has been told that they need no unpacking.
    are_snappy: bool,
}

impl Groups {
    pub fn rows(&self) -> usize {
        self.row_groups().map(|group| group.num_rows() as usize).sum()
    }

    pub fn chunks_of(&self, leaf: usize) -> Chunks {
        Chunks { groups: self.clone(), leaf, done: 0 }
    }
}

impl Chunks {
    /// With the count of its rows.
    pub fn next_chunk(&mut self) -> Option<(i64, Result<Pages>)> {
        let group = self.groups.metadata.row_group(*self.groups.places.get(self.done)?);
        self.done += 1;
        Some((group.num_rows(), Pages::new(self.groups.file.clone(), group.column(self.leaf), group.num_rows())))
    }
}

impl Pages {
    fn new(file: Arc<File>, chunk: &ColumnChunkMetaData, rows: i64) -> Result<Self> {
        let are_snappy = chunk.compression() == Compression::SNAPPY;
        let left_to_crate = if are_snappy { Compression::UNCOMPRESSED } else { chunk.compression() };
        let chunk = chunk.clone().into_builder().set_compression(left_to_crate).build()?;
        Ok(Self { stored: SerializedPageReader::new(file, &chunk, rows as usize, None)?, are_snappy })
    }
}

/// A page whose first `plain` bytes were never packed. A page without values may have nothing after them.
fn unpacked(page: &Bytes, plain: usize) -> Result<Bytes> {
    let damaged = || ParquetError::General("a page can't be unpacked".to_owned());
    let (levels, packed) = page.split_at_checked(plain).ok_or_else(damaged)?;
    let values = if packed.is_empty() { Vec::new() } else { kernel::unpack_snappy(packed).ok_or_else(damaged)? };
    Ok(if levels.is_empty() { values } else { [levels, &values].concat() }.into())
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let mut page = self.stored.get_next_page()?;
        match page.as_mut().filter(|_| self.are_snappy) {
            Some(Page::DictionaryPage { buf, .. } | Page::DataPage { buf, .. }) => *buf = unpacked(buf, 0)?,
            Some(Page::DataPageV2 { buf, is_compressed: true, rep_levels_byte_len, def_levels_byte_len, .. }) => {
                *buf = unpacked(buf, *rep_levels_byte_len as usize + *def_levels_byte_len as usize)?;
            }
            Some(Page::DataPageV2 { .. }) | None => {}
        }
        Ok(page)
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.stored.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.stored.skip_next_page()
    }

    fn at_record_boundary(&mut self) -> Result<bool> {
        self.stored.at_record_boundary()
    }
}

// The rest lets the crate's decoders read from these pages.

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

impl Iterator for Chunks {
    type Item = Result<Box<dyn PageReader>>;

    fn next(&mut self) -> Option<Self::Item> {
        let (_, pages) = self.next_chunk()?;
        Some(pages.map(|pages| Box::new(pages) as _))
    }
}

impl PageIterator for Chunks {}

impl RowGroups for Groups {
    fn num_rows(&self) -> usize {
        self.rows()
    }

    fn column_chunks(&self, leaf: usize) -> Result<Box<dyn PageIterator>> {
        Ok(Box::new(self.chunks_of(leaf)))
    }

    fn row_groups(&self) -> Box<dyn Iterator<Item = &RowGroupMetaData> + '_> {
        Box::new(self.places.iter().map(|&place| self.metadata.row_group(place)))
    }

    fn metadata(&self) -> &ParquetMetaData {
        &self.metadata
    }
}
