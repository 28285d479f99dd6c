//! CSV in UTF-8, in which no text can start a formula in a spreadsheet.

use std::io::Write;

use super::columns::{Column, Heading, Kind, NULL, UNKNOWN};

/// Without it Excel reads the file in the machine's code page.
pub const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

fn push_text(line: &mut Vec<u8>, text: &[u8]) {
    if !text.iter().fold(false, |special, byte| special | matches!(byte, b',' | b'"' | b'\n' | b'\r' | b';' | b'\t')) {
        return line.extend_from_slice(text);
    }
    line.push(b'"');
    for part in text.split_inclusive(|&byte| byte == b'"') {
        line.extend_from_slice(part);
        line.extend(part.last().filter(|&&byte| byte == b'"'));
    }
    line.push(b'"');
}

fn starts_formula(text: &str) -> bool {
    // Past apostrophes too, so that adding one can always be undone.
    text.trim_start_matches('\'').trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

/// Text that a spreadsheet won't run: a cell that would start a formula gets an apostrophe, and control characters are spelt out.
pub fn push_guarded(line: &mut Vec<u8>, text: &str) {
    let plain = text.bytes().fold(true, |plain, byte| plain & (b' '..0x7f).contains(&byte));
    let text = if plain { text.into() } else { crate::input::text::printable(text) };
    push_inert(line, &text);
}

/// A whole line of such texts.
pub fn push_guarded_row(line: &mut Vec<u8>, cells: &[&str]) {
    for (number, cell) in (1..).zip(cells) {
        push_guarded(line, cell);
        line.push(if number == cells.len() { b'\n' } else { b',' });
    }
}

fn push_inert(line: &mut Vec<u8>, text: &str) {
    if starts_formula(text) { push_text(line, format!("'{text}").as_bytes()) } else { push_text(line, text.as_bytes()) }
}

/// The same for an id or a name of ours. One that is a plain number, such as `-12`, is no formula and stays as it is.
fn push_key(line: &mut Vec<u8>, key: &[u8]) {
    let is_harmless = match key {
        [b'+' | b'-', digits @ ..] => !digits.is_empty() && digits.iter().all(u8::is_ascii_digit),
        _ => key.first().is_none_or(u8::is_ascii_alphanumeric),
    };
    if is_harmless { push_text(line, key) } else { push_inert(line, &String::from_utf8_lossy(key)) }
}

/// The text as it was before it was given an apostrophe.
pub fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| starts_formula(rest)).unwrap_or(text)
}

pub fn push_number(line: &mut Vec<u8>, number: impl itoa::Integer) {
    line.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

pub fn header<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<u8> {
    (Vec::from_iter(names).join(",") + "\n").into_bytes()
}

/// The same, for a file that Excel is to open.
pub fn header_for_people<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<u8> {
    [BYTE_ORDER_MARK, &header(names)].concat()
}

pub fn push_rows(text: &mut Vec<u8>, headings: &[Heading], columns: &[Column]) {
    let mut texts: Vec<_> =
        columns.iter().map(|column| column.texts().flat_map(|(text, rows)| std::iter::repeat_n(text, rows))).collect();
    for row in 0..columns[0].rows() {
        for ((heading, column), texts) in headings.iter().zip(columns).zip(&mut texts) {
            match &heading.kind {
                Kind::OptionalInt | Kind::OptionalFloat if column.numbers[row] == NULL => {}
                Kind::Int | Kind::Byte | Kind::OptionalInt => push_number(text, column.numbers[row]),
                Kind::OptionalTotal if column.totals[row] == UNKNOWN => {}
                Kind::Total | Kind::OptionalTotal => push_number(text, column.totals[row]),
                // Writing to a vector can't fail. `Debug` keeps the point of `1.0`, so that readers infer a float.
                Kind::Float | Kind::OptionalFloat => {
                    drop(write!(text, "{:?}", f64::from_bits(column.numbers[row] as u64)))
                }
                Kind::Flag => text.extend_from_slice(if column.numbers[row] == 0 { b"false" } else { b"true" }),
                Kind::Label(names) => push_key(text, names[column.numbers[row] as usize].as_bytes()),
                Kind::Text => push_key(text, texts.next().unwrap_or_default()),
                Kind::OptionalText => push_inert(text, &String::from_utf8_lossy(texts.next().unwrap_or_default())),
            }
            text.push(b',');
        }
        text.pop();
        text.push(b'\n');
    }
}
