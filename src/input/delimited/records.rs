//! Splits whole rows into cells.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8};

use super::dialect::{Dialect, STAND_IN, Separator};
use super::scan::closing_quote;
use crate::base::message::{Message, say};
use crate::input::cell::Cell;
use crate::input::text;

/// Whole rows, still in the file's encoding.
pub struct Lines {
    pub(super) bytes: Vec<u8>,
    pub(super) ends: Vec<u32>,
    pub(super) first: u64,
    pub(super) encoding: &'static Encoding,
    pub(super) dialect: Dialect,
}

/// Rows split into cells, without the blank ones.
pub struct Records {
    text: String,
    cells: Vec<(u32, u32)>,
    rows: Vec<Record>,
    dialect: Dialect,
    /// The number of a last row that has no line end.
    unfinished: Option<u64>,
    /// The number of the first row with a cell that holds other rows.
    pub joined_row: Option<u64>,
}

struct Record {
    number: u64,
    first_cell: u32,
    cells: u32,
}

impl Lines {
    pub fn split(self) -> Records {
        let Self { first, dialect, .. } = self;
        let is_unfinished = self.bytes.last().is_some_and(|byte| !matches!(byte, b'\n' | b'\r'));
        let unfinished = is_unfinished.then(|| first + self.ends.len() as u64 - 1);
        let (mut text, ends) = self.decode();
        let mut cells = Vec::with_capacity((ends.len() * dialect.row_width).min(text.len()));
        let mut rows = Vec::with_capacity(ends.len());
        // Cells with doubled quotes are rewritten, and kept after the text.
        let (mut unescaped, mut joined_row) = (String::new(), None);
        let quoted = memchr::memchr(b'"', text.as_bytes()).is_some();
        let mut start = 0;
        for (number, end) in (first..).zip(ends) {
            let line = without_line_end(&text[start..end as usize]);
            let first_cell = cells.len();
            if quoted && line.contains('"') {
                split_quoted(line, start, dialect.separator, &mut cells, &mut unescaped, text.len());
                if joined_row.is_none() && memchr::memchr2(b'\n', b'\r', line.as_bytes()).is_some() {
                    let cell = |&(from, to): &(u32, u32)| match (from as usize).checked_sub(text.len()) {
                        Some(start) => &unescaped[start..to as usize - text.len()],
                        None => &text[from as usize..to as usize],
                    };
                    joined_row =
                        cells[first_cell..].iter().map(cell).any(|cell| holds_rows(cell, dialect)).then_some(number);
                }
            } else {
                split_plain(line, start as u32, dialect.separator.byte(), &mut cells);
            }
            let is_blank = |&(from, to): &(u32, u32)| {
                let starts_plainly = from < to && text.as_bytes().get(from as usize).is_some_and(u8::is_ascii_graphic);
                !starts_plainly && text.get(from as usize..to as usize).is_some_and(|cell| text::trim(cell).is_empty())
            };
            // A lone 0x1A is the end-of-file mark of old Windows tools.
            if cells[first_cell..].iter().all(is_blank) || line == "\x1a" {
                cells.truncate(first_cell);
            } else {
                rows.push(Record { number, first_cell: first_cell as u32, cells: (cells.len() - first_cell) as u32 });
            }
            start = end as usize;
        }
        text.push_str(&unescaped);
        Records { text, cells, rows, dialect, unfinished, joined_row }
    }

    fn decode(self) -> (String, Vec<u32>) {
        let bytes = match self.encoding == UTF_8 {
            true => match String::from_utf8(self.bytes) {
                Ok(text) => return (text, self.ends),
                Err(error) => error.into_bytes(),
            },
            false => self.bytes,
        };
        let mut text = String::with_capacity(2 * bytes.len());
        let mut ends = self.ends;
        let mut start = 0;
        for end in &mut ends {
            text.push_str(&self.encoding.decode_without_bom_handling(&bytes[start..*end as usize]).0);
            start = std::mem::replace(end, text.len() as u32) as usize;
        }
        (text, ends)
    }

    /// Whether the rows hold more valid UTF-8 letters than another encoding would give by chance.
    pub(super) fn is_mostly_utf8(&self) -> bool {
        let letters = |text: &str| text.chars().filter(|letter| !letter.is_ascii()).count();
        let valid: usize = self.bytes.utf8_chunks().map(|chunk| letters(chunk.valid())).sum();
        let invalid: usize = self.bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
        valid > invalid.max(20)
    }
}

/// Whether a cell has a line break and a row's worth of separators, as the text between two stray quotes has.
fn holds_rows(cell: &str, Dialect { separator, header_width, .. }: Dialect) -> bool {
    let separators = cell.matches([separator.0, char::from(separator.byte())]).count();
    cell.contains(['\n', '\r']) && separators + 1 >= header_width
}

fn without_line_end(line: &str) -> &str {
    let ending = line.bytes().rev().take_while(|byte| matches!(byte, b'\n' | b'\r')).count();
    &line[..line.len() - ending]
}

/// `offset` is where the line starts.
fn split_plain(line: &str, offset: u32, separator: u8, cells: &mut Vec<(u32, u32)>) {
    let mut start = offset;
    for cell in line.as_bytes().split(|&byte| byte == separator) {
        let end = start + cell.len() as u32;
        cells.push((start, end));
        start = end + 1;
    }
}

fn split_quoted(
    line: &str,
    offset: usize,
    written: Separator,
    cells: &mut Vec<(u32, u32)>,
    unescaped: &mut String,
    text_length: usize,
) {
    let (bytes, separator) = (line.as_bytes(), written.byte());
    let mut start = 0;
    while start <= bytes.len() {
        let open = start + bytes[start..].iter().take_while(|&&byte| byte == b' ' && byte != separator).count();
        let close = (bytes.get(open) == Some(&b'"')).then(|| closing_quote(bytes, open + 1)).flatten();
        let from = close.unwrap_or(start);
        let end = memchr::memchr(separator, &bytes[from..]).map_or(bytes.len(), |length| from + length);
        // A cell with more text after its closing quote is kept as typed, quotes and all.
        let span = match close.filter(|&close| bytes[close + 1..end].trim_ascii().is_empty()) {
            None => offset + start..offset + end,
            Some(close) if memchr::memchr2(b'"', STAND_IN, &bytes[open + 1..close]).is_none() => {
                offset + open + 1..offset + close
            }
            Some(close) => {
                let from = text_length + unescaped.len();
                let restored = |letter: char| if letter == char::from(separator) { written.0 } else { letter };
                unescaped.extend(line[open + 1..close].replace("\"\"", "\"").chars().map(restored));
                from..text_length + unescaped.len()
            }
        };
        cells.push((span.start as u32, span.end as u32));
        start = end + 1;
    }
}

impl Records {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn number(&self, row: usize) -> u64 {
        self.rows[row].number
    }

    pub fn width(&self, row: usize) -> usize {
        self.rows[row].cells as usize
    }

    /// Whether the file stops at this row, with no line end.
    pub fn is_unfinished(&self, row: usize) -> bool {
        self.unfinished == Some(self.number(row))
    }

    pub fn cut_short_row(&self) -> Option<usize> {
        let last = self.len().checked_sub(1)?;
        let least = self.dialect.row_width.min(self.dialect.header_width);
        (self.is_unfinished(last) && self.width(last) < least).then_some(last)
    }

    pub fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        let record = &self.rows[row];
        if column >= record.cells as usize {
            return Cell::Empty;
        }
        match self.cells[record.first_cell as usize + column] {
            (from, to) if from == to => Cell::Empty,
            (from, to) => Cell::Text(&self.text[from as usize..to as usize]),
        }
    }

    pub fn are_as_wide_as_header(&self, rows: Range<usize>) -> bool {
        let Dialect { header_width, row_width, .. } = self.dialect;
        header_width == row_width && self.rows[rows].iter().all(|record| record.cells as usize == row_width)
    }

    pub fn fault(&self, row: usize) -> Option<Message> {
        let (Dialect { header_width, row_width, .. }, cells) = (self.dialect, self.width(row));
        let is_blank = |column| text::trim(&self.cell(row, column).show()).is_empty();
        let whose = match () {
            _ if cells == row_width && (header_width..cells).all(is_blank) => return None,
            _ if cells == row_width || row_width == header_width => {
                say!("the header has {header_width}", "سطر عنوان {header_width} خانه")
            }
            _ => say!("the first rows have {row_width}", "ردیف‌های نخست {row_width} خانه"),
        };
        Some(say!(
            "the row has {cells} cells but {whose}; put a cell that holds the separator in quotes, or remove a row that is not data",
            "این ردیف {cells} خانه دارد و {whose:#}؛ خانه‌ای را که جداکننده دارد در گیومه بگذارید، یا ردیفی را که داده نیست حذف کنید"
        ))
    }
}
