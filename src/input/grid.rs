//! A grid of cells in any container: a text file, a Parquet file, or one sheet of a workbook.

use std::io::Read;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use encoding_rs::Encoding;

use super::batch::{Batch, Chunk};
use super::delimited::{self, Dialect, Separator};
use super::gzip::Gzip;
use super::origin::Origin;
use super::workbook::{self, Workbook};
use super::{Parsed, parquet};

pub enum Grid {
    Text(TextFile),
    Parquet(Arc<Origin>),
    Sheet(Arc<Workbook>, usize),
}

#[derive(Clone)]
pub struct TextFile {
    origin: Arc<Origin>,
    gzip: bool,
    pub dialect: Dialect,
    /// Unknown for as long as every byte read has been ASCII.
    encoding: OnceLock<&'static Encoding>,
}

impl TextFile {
    /// The file with each possible separator, and its first `rows` rows as that one cuts them.
    pub fn candidates(origin: &Arc<Origin>, gzip: bool, rows: usize) -> Parsed<Vec<(Self, Batch)>> {
        let any =
            Self { origin: origin.clone(), gzip, dialect: Dialect::of(Separator::USUAL[0]), encoding: OnceLock::new() };
        let mut reader = any.open()?;
        let tops = reader.tops(rows)?;
        any.note_encoding(&reader);
        let candidate = |(separator, lines)| {
            (Self { dialect: Dialect::of(separator), ..any.clone() }, Chunk::Lines(lines).decode())
        };
        Ok(tops.into_iter().map(candidate).collect())
    }

    fn open(&self) -> Parsed<delimited::Reader> {
        let stream: Box<dyn Read + Send> =
            if self.gzip { Box::new(Gzip::open(&self.origin)?) } else { self.origin.stream()? };
        delimited::Reader::open(stream, self.dialect)
    }

    fn note_encoding(&self, reader: &delimited::Reader) {
        if let Some(encoding) = reader.encoding {
            self.encoding.get_or_init(|| encoding);
        }
    }
}

impl Grid {
    /// Starts on the rows with these numbers. Parquet decodes only `columns`.
    pub fn read(&self, rows: Range<u64>, columns: impl Iterator<Item = usize>) -> Parsed<Reader<'_>> {
        let source = match self {
            Self::Text(file) => Source::Text(file, file.open()?),
            Self::Parquet(origin) => {
                let (mut reader, _) = parquet::Reader::open(origin.file()?)?;
                reader.keep_columns(columns);
                Source::Parquet(origin, reader)
            }
            Self::Sheet(workbook, sheet) => Source::Sheet(workbook.read(*sheet, rows.clone())?),
        };
        Ok(Reader { source, end: rows.start, rows })
    }

    /// The rows with these numbers, as far as one batch holds them.
    pub fn sample(&self, rows: Range<u64>, columns: impl Iterator<Item = usize>) -> Parsed<Batch> {
        Ok(self.read(rows, columns)?.next()?.map_or_else(Batch::empty, Chunk::decode))
    }

    /// Those of `columns` that can hold words. Parquet's others may be of types that can't be read.
    pub fn text_columns(&self, mut columns: Vec<usize>) -> Parsed<Vec<usize>> {
        if let (Self::Parquet(origin), false) = (self, columns.is_empty()) {
            let (reader, _) = parquet::Reader::open(origin.file()?)?;
            columns.retain(|&column| reader.may_hold_text(column));
        }
        Ok(columns)
    }

    /// In words. The encoding is certain only once every row has been read.
    pub fn form(&self) -> String {
        match self {
            Self::Parquet(_) => "Parquet".to_owned(),
            Self::Sheet(workbook, sheet) => format!("{}, sheet \"{}\"", workbook.form(), workbook.sheets[*sheet].name),
            Self::Text(TextFile { gzip, dialect, encoding, .. }) => {
                let container = if *gzip { "gzip text" } else { "text" };
                let encoding = encoding.get().map_or("UTF-8", |encoding| encoding.name());
                format!("{container}, encoding {encoding}, separator {}", dialect.separator)
            }
        }
    }
}

pub struct Reader<'a> {
    source: Source<'a>,
    rows: Range<u64>,
    /// The number after that of the last row read.
    pub end: u64,
}

enum Source<'a> {
    Text(&'a TextFile, delimited::Reader),
    Parquet(&'a Origin, parquet::Reader),
    Sheet(workbook::Reader),
}

impl Reader<'_> {
    pub fn next(&mut self) -> Parsed<Option<Chunk>> {
        Ok(match &mut self.source {
            Source::Text(file, reader) => {
                let lines = reader.next(&self.rows)?;
                file.note_encoding(reader);
                self.end = self.end.max(reader.next_row);
                lines.map(Chunk::Lines)
            }
            Source::Parquet(_, reader) => reader.next(&self.rows)?.map(Chunk::Parquet),
            Source::Sheet(reader) => {
                let rows = reader.next()?;
                self.end = rows.iter().flat_map(|rows| rows.last()).fold(self.end, |_, last| last.number + 1);
                rows.map(Chunk::Sheet)
            }
        })
    }

    /// The runs of rows that can each be read without the others: a Parquet file's row groups.
    pub fn row_groups(&self) -> Vec<Range<u64>> {
        if let Source::Parquet(_, reader) = &self.source { reader.groups().collect() } else { Vec::new() }
    }

    /// For Parquet: a reader of other `rows`, so many at a time, which need not read the footer again.
    pub fn twin(&self, rows: Range<u64>, batch_rows: usize) -> Parsed<Option<Self>> {
        let &Source::Parquet(origin, ref reader) = &self.source else { return Ok(None) };
        let source = Source::Parquet(origin, reader.twin(origin.file()?, batch_rows));
        Ok(Some(Self { source, end: rows.start, rows }))
    }

    /// Makes Parquet go back to a row, and decode these columns from there on.
    pub fn restart(&mut self, row: u64, columns: impl Iterator<Item = usize>) {
        if let Source::Parquet(_, reader) = &mut self.source {
            self.rows.start = row;
            reader.keep_columns(columns);
        }
    }
}
