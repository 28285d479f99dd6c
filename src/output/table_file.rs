//! A table on disk. Workers encode whole parts side by side, and one writer appends them in order.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::columns::{Column, Heading};
use super::file::{Digest, HashedFile};
use super::{csv, parquet};
use crate::base::error::{InFile, Result};
use crate::input::words::words;

words! {
    #[derive(Default)]
    Format {
        #[default]
        Parquet = "parquet",
        /// With Snappy and statistics, and without dictionaries.
        ParquetPlain = "parquet-plain",
        Csv = "csv",
    }
}

impl Format {
    /// In Parquet the crate writes it, with statistics.
    pub fn for_small_table(self) -> Self {
        if self == Self::Parquet { Self::ParquetPlain } else { self }
    }

    pub fn file_name(self, table: &str) -> String {
        format!("{table}.{}", if self == Self::Csv { "csv" } else { "parquet" })
    }
}

/// Rows are encoded about this many cells at a time, while they are still in the processor's cache.
const PAGE_CELLS: usize = 24_000;

pub enum Part {
    Parquet(parquet::RowGroup),
    ParquetPlain(parquet::Plain),
    Csv(Vec<u8>),
}

/// Builds one part.
pub struct Encoder<'a> {
    headings: &'a [Heading],
    /// Rows that are not yet encoded.
    pub columns: Vec<Column>,
    pending: usize,
    part: Part,
}

impl<'a> Encoder<'a> {
    pub fn new(format: Format, headings: &'a [Heading]) -> Self {
        let part = match format {
            Format::Parquet => Part::Parquet(parquet::RowGroup::new(headings)),
            Format::ParquetPlain => {
                Part::ParquetPlain(parquet::Plain::Pending(vec![Column::default(); headings.len()]))
            }
            Format::Csv => Part::Csv(Vec::new()),
        };
        // Sizes that are powers of two would make the columns compete for the same lines of the cache.
        let column = |_| Column { numbers: Vec::with_capacity(PAGE_CELLS / headings.len() + 40), ..Column::default() };
        Self { headings, columns: headings.iter().map(column).collect(), pending: 0, part }
    }

    /// Notes that `rows` were added to `columns`, and encodes them once there are enough.
    pub fn added(&mut self, rows: usize) {
        self.pending += rows;
        if self.pending * self.headings.len() >= PAGE_CELLS {
            self.flush();
        }
    }

    pub fn flush(&mut self) {
        match &mut self.part {
            Part::Parquet(group) => group.add_pages(self.headings, &self.columns),
            Part::ParquetPlain(group) => group.add(&self.columns),
            Part::Csv(text) => csv::push_rows(text, self.headings, &self.columns),
        }
        self.columns.iter_mut().for_each(Column::clear);
        self.pending = 0;
    }

    pub fn finish(mut self) -> Part {
        self.flush();
        match &mut self.part {
            Part::Parquet(group) => group.close(),
            Part::ParquetPlain(group) => group.close(self.headings),
            Part::Csv(_) => {}
        }
        self.part
    }
}

pub struct TableFile {
    file: HashedFile,
    footer: Option<parquet::Footer>,
}

impl TableFile {
    /// A whole table of a few `rows`.
    pub fn write_small<T>(
        path: PathBuf,
        format: Format,
        headings: &[Heading],
        rows: impl IntoIterator<Item = T>,
        push: impl Fn(&mut [Column], T),
    ) -> Result<(String, Digest)> {
        let format = format.for_small_table();
        let mut encoder = Encoder::new(format, headings);
        for row in rows {
            push(&mut encoder.columns, row);
            encoder.added(1);
        }
        let mut file = Self::create(path, format, headings)?;
        file.append(encoder.finish())?;
        file.finish()
    }

    pub fn create(path: PathBuf, format: Format, headings: &[Heading]) -> Result<Self> {
        let mut file = HashedFile::create(path)?;
        let footer = (format != Format::Csv).then(|| parquet::Footer::begin(&mut file, headings)).transpose()?;
        if footer.is_none() {
            file.put(&csv::header(headings.iter().map(|heading| heading.name)))?;
        }
        Ok(Self { file, footer })
    }

    /// A CSV file that Excel opens as UTF-8.
    pub fn for_people(path: PathBuf, headings: &[Heading]) -> Result<Self> {
        let mut file = HashedFile::create(path)?;
        file.put(&csv::header_for_people(headings.iter().map(|heading| heading.name)))?;
        Ok(Self { file, footer: None })
    }

    pub fn append(&mut self, part: Part) -> Result<()> {
        match (part, &mut self.footer) {
            (Part::Parquet(group), Some(footer)) => footer.append(&mut self.file, group),
            (Part::ParquetPlain(group), Some(footer)) => {
                let (bytes, path) =
                    (group.into_file().map_err(|reason| self.file.fault(reason))?, self.file.path().to_owned());
                footer.append_file(&mut self.file, &bytes, &path)
            }
            (Part::Csv(text), None) => self.file.put(&text),
            _ => Err(self.file.fault("a part is in the wrong format")),
        }
    }

    /// Appends the rows of a finished file with the same columns, without decoding them.
    pub fn append_file(&mut self, path: &Path) -> Result<()> {
        let file = std::fs::File::open(path).in_file(path)?;
        if let Some(footer) = &mut self.footer {
            return footer.append_file(&mut self.file, &file, path);
        }
        let mut rows = std::io::BufReader::with_capacity(1 << 20, file);
        std::io::BufRead::skip_until(&mut rows, b'\n').in_file(path)?;
        std::io::copy(rows.by_ref(), &mut self.file).map(drop).map_err(|error| self.file.fault(error))
    }

    pub fn finish(mut self) -> Result<(String, Digest)> {
        self.footer.map(|footer| footer.finish(&mut self.file)).transpose()?;
        self.file.finish()
    }
}
