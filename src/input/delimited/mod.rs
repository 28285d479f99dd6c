//! CSV and its kin. One thread cuts the file at row ends; the workers decode and split the pieces.
//!
//! The `csv` crate is not used because it forgives an unclosed or misplaced quote, which swallows rows in silence.

mod dialect;
mod records;
mod scan;

use std::io::{self, Read};
use std::ops::Range;

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

pub use self::dialect::{Dialect, Separator};
pub use self::records::{Lines, Records};
use super::origin::{PARQUET_MARK, XLS_MARK, ZIP_MARK};
use super::{Parsed, encoding};
use crate::base::limits;

pub const EMPTY_FILE: &str = "the file is empty; export it again";

const READ_BYTES: usize = 2 << 20;

pub struct Reader {
    input: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    ended: bool,
    /// What the file is in. Unknown for as long as every byte has been ASCII.
    pub encoding: Option<&'static Encoding>,
    dialect: Dialect,
    /// The number of the row at the start of `buffer`.
    pub next_row: u64,
}

fn read_fault(error: io::Error) -> String {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => "the file is truncated; export or copy it again".to_owned(),
        io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
            format!("the file is damaged ({error}); export or copy it again")
        }
        _ => error.to_string(),
    }
}

impl Reader {
    /// Finds the encoding, and stops at the first row.
    pub fn open(mut input: Box<dyn Read + Send>, dialect: Dialect) -> Parsed<Self> {
        let mut start = Vec::new();
        input.by_ref().take(2048).read_to_end(&mut start).map_err(read_fault)?;
        if [PARQUET_MARK, ZIP_MARK, XLS_MARK].iter().any(|mark| start.starts_with(mark)) {
            return Err("it holds a Parquet file or workbook; unpack it first".to_owned());
        }
        let marked = encoding::marked(&start);
        start.drain(..marked.map_or(0, |(_, mark)| mark));
        let input = io::Cursor::new(start).chain(input);
        let input: Box<dyn Read + Send> = match marked {
            Some((encoding, _)) if encoding != UTF_8 => {
                Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(input))
            }
            _ => Box::new(input),
        };
        let encoding = marked.map(|(encoding, _)| encoding);
        Ok(Self { input, buffer: Vec::new(), ended: false, encoding, dialect, next_row: 1 })
    }

    fn fill(&mut self) -> Parsed<()> {
        let wanted = READ_BYTES.saturating_sub(self.buffer.len());
        if !self.ended {
            self.buffer.reserve(wanted);
            self.ended =
                self.input.by_ref().take(wanted as u64).read_to_end(&mut self.buffer).map_err(read_fault)? < wanted;
        }
        if self.encoding.is_none() && !self.buffer.is_ascii() {
            // Whole lines only: the buffer may end inside a character.
            let whole =
                if self.ended { self.buffer.len() } else { memchr::memrchr2(b'\n', b'\r', &self.buffer).unwrap_or(0) };
            self.encoding = Some(&self.buffer[..whole]).filter(|lines| !lines.is_ascii()).map(encoding::unmarked);
        }
        if !self.dialect.separator.0.is_ascii() {
            self.buffer = self.with_stand_ins(&self.buffer, self.dialect.separator);
        }
        Ok(())
    }

    /// UTF-16 has become UTF-8 by the time that it is in the buffer.
    fn buffer_encoding(&self) -> &'static Encoding {
        self.encoding.map_or(UTF_8, Encoding::output_encoding)
    }

    fn with_stand_ins(&self, bytes: &[u8], separator: Separator) -> Vec<u8> {
        let written = self.buffer_encoding().encode(&separator.0.to_string()).0.into_owned();
        let (mut replaced, mut start) = (Vec::with_capacity(bytes.len()), 0);
        for found in memchr::memmem::find_iter(bytes, &written) {
            replaced.extend_from_slice(&bytes[start..found]);
            replaced.push(separator.byte());
            start = found + written.len();
        }
        replaced.extend_from_slice(&bytes[start..]);
        replaced
    }

    /// The first `rows` rows as each possible separator would cut them.
    pub fn tops(&mut self, rows: usize) -> Parsed<Vec<(Separator, Lines)>> {
        self.fill()?;
        let (encoding, first_scan) = (self.buffer_encoding(), scan::row_ends(&self.buffer, b',', self.ended, rows));
        match first_scan.fault {
            _ if self.ended && self.buffer.trim_ascii().is_empty() => {
                return Err(EMPTY_FILE.to_owned());
            }
            Some(fault @ scan::Fault::TooLong) if first_scan.ends.is_empty() => return Err(fault.reason().to_owned()),
            _ => {}
        }
        let start = encoding.decode_without_bom_handling(&self.buffer[..self.buffer.len().min(8)]).0;
        let separators = Separator::declared_in(&start).map_or(Separator::USUAL.to_vec(), |declared| vec![declared]);
        let top = |separator: Separator| {
            let mut ends = scan::row_ends(&self.buffer, separator.byte(), self.ended, rows).ends;
            let mut bytes = self.buffer[..ends.last().map_or(0, |&end| end as usize)].to_vec();
            if !separator.0.is_ascii() {
                bytes = self.with_stand_ins(&bytes, separator);
                ends = scan::row_ends(&bytes, separator.byte(), true, rows).ends;
            }
            (separator, Lines { bytes, ends, first: 1, encoding, dialect: Dialect::of(separator) })
        };
        Ok(separators.into_iter().map(top).collect())
    }

    /// Passes over the blank lines at the start of the buffer, and says whether there were many.
    fn skip_many_blank_lines(&mut self) -> bool {
        const MANY: usize = 1 << 12;
        let length = self.buffer.iter().position(|byte| !matches!(byte, b'\n' | b'\r')).unwrap_or(self.buffer.len());
        // A carriage return at the end may be the first half of a line end.
        let length = length - usize::from(self.buffer[..length].ends_with(b"\r"));
        if length < MANY {
            return false;
        }
        self.next_row += (length - memchr::memmem::find_iter(&self.buffer[..length], b"\r\n").count()) as u64;
        self.buffer.drain(..length);
        true
    }

    /// The next rows whose numbers are in `wanted`.
    pub fn next(&mut self, wanted: &Range<u64>) -> Parsed<Option<Lines>> {
        loop {
            self.fill()?;
            if self.buffer.is_empty() || self.next_row >= wanted.end {
                return Ok(None);
            } else if self.skip_many_blank_lines() {
                continue;
            }
            let first = self.next_row;
            let stop = if first < wanted.start { wanted.start } else { wanted.end };
            let most = (stop - first).min(limits::BATCH_ROWS as u64) as usize;
            let scan = scan::row_ends(&self.buffer, self.dialect.separator.byte(), self.ended, most);
            self.next_row += scan.ends.len() as u64;
            if let Some(fault) = scan.fault {
                return Err(format!("row {}: {}", self.next_row, fault.reason()));
            }
            let end = scan.ends.last().map_or(0, |&end| end as usize);
            // With capacity for the next read, so that the rest is copied only once.
            let mut rest = Vec::with_capacity(READ_BYTES);
            rest.extend_from_slice(&self.buffer[end..]);
            self.buffer.truncate(end);
            let bytes = std::mem::replace(&mut self.buffer, rest);
            let lines =
                Lines { bytes, ends: scan.ends, first, encoding: self.buffer_encoding(), dialect: self.dialect };
            if lines.encoding != UTF_8 && lines.is_mostly_utf8() {
                return Err(format!(
                    "from about row {first} the file mixes UTF-8 with another encoding; export it again as UTF-8"
                ));
            }
            if first >= wanted.start {
                return Ok(Some(lines));
            }
        }
    }
}
