//! Finds where rows end, minding quotes.

use crate::base::limits;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    TooLong,
    Unclosed,
    StrayQuote,
}

impl Fault {
    pub fn reason(self) -> &'static str {
        match self {
            Self::TooLong => {
                "a row is longer than the limit of 1 MiB; check that this is the right file, and that every quote is closed"
            }
            Self::Unclosed => {
                "a quote opens and is never closed, so the file is truncated or the quote is stray; export it again"
            }
            Self::StrayQuote => {
                "a quote opens here and swallows the rows below; remove it, or put the whole cell in quotes"
            }
        }
    }
}

pub struct Scan {
    /// Just past each whole row's line end.
    pub ends: Vec<u32>,
    /// What is wrong with the row after those.
    pub fault: Option<Fault>,
}

/// Whether the quote at `at` is the first thing in its cell, spaces aside.
fn opens_cell(row: &[u8], at: usize, separator: u8) -> bool {
    row[..at].iter().rev().find(|&&byte| byte != b' ' || byte == separator).is_none_or(|&byte| byte == separator)
}

/// The quote that closes a cell whose text starts at `from`. A doubled quote is part of the text.
pub fn closing_quote(bytes: &[u8], mut from: usize) -> Option<usize> {
    loop {
        from += memchr::memchr(b'"', &bytes[from..])?;
        if bytes.get(from + 1) != Some(&b'"') {
            return Some(from);
        }
        from += 2;
    }
}

/// Up to `most` rows. Unless the file has `ended`, a row that may go on past `bytes` is left out.
pub fn row_ends(bytes: &[u8], separator: u8, ended: bool, most: usize) -> Scan {
    let mut ends = Vec::with_capacity(most);
    let (mut start, mut at) = (0, 0);
    let mut fault = None;
    while ends.len() < most && start < bytes.len() {
        let found = memchr::memchr3(b'\n', b'\r', b'"', &bytes[at..]).map(|offset| at + offset);
        at = match found.map(|found| (found, bytes[found])) {
            Some((quote, b'"')) if !opens_cell(&bytes[start..], quote - start, separator) => quote + 1,
            Some((quote, b'"')) => {
                let Some(close) = closing_quote(bytes, quote + 1) else {
                    fault = ended.then_some(Fault::Unclosed);
                    break;
                };
                let next = bytes[close + 1..].iter().find(|&&byte| byte != b' ' || byte == separator);
                if next.is_some_and(|next| ![separator, b'\n', b'\r'].contains(next))
                    && memchr::memchr2(b'\n', b'\r', &bytes[quote..close]).is_some()
                {
                    fault = Some(Fault::StrayQuote);
                    break;
                }
                close + 1
            }
            Some((end, b'\r')) if end + 1 == bytes.len() && !ended => break,
            None if !ended => break,
            line_end => {
                let end = line_end
                    .map_or(bytes.len(), |(end, _)| end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 });
                if end - start > limits::LINE_BYTES {
                    fault = Some(Fault::TooLong);
                    break;
                }
                ends.push(end as u32);
                start = end;
                end
            }
        };
    }
    if fault.is_none() && ends.len() < most && bytes.len() - start > limits::LINE_BYTES {
        fault = Some(Fault::TooLong);
    }
    Scan { ends, fault }
}
