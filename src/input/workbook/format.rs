//! What a number format's code, such as `#,##0 "تومان"`, says about the numbers that it shows.

use foldhash::HashMap;

use crate::input::cell::Format;
use crate::input::text;
use crate::input::unit::Unit;

/// The ids that every Excel workbook keeps for `0%` and `0.00%`.
const PERCENT_IDS: [u16; 2] = [9, 10];

pub const PERCENT: Format = Format { unit: Some(Unit::Percent), hidden_thousands: 0 };

/// The format of each id: the workbook's `own`, else Excel's.
pub fn of_ids(ids: &[u16], own: &HashMap<u16, Format>) -> Vec<Format> {
    let built_in = |id: &u16| if PERCENT_IDS.contains(id) { PERCENT } else { Format::default() };
    ids.iter().map(|id| own.get(id).copied().unwrap_or(built_in(id))).collect()
}

pub fn of_code(code: &str) -> Format {
    // The digits' pattern, and the text that is shown beside them.
    let (mut pattern, mut shown) = (String::new(), String::new());
    let mut letters = code.chars();
    while let Some(letter) = letters.next() {
        match letter {
            // The first section is for positive numbers.
            ';' => break,
            '"' => shown.extend(letters.by_ref().take_while(|&letter| letter != '"')),
            '\\' => shown.extend(letters.next()),
            // Padding with the next character.
            '_' | '*' => drop(letters.next()),
            // `[$ریال-429]` is a currency and a locale; other brackets are colours and conditions.
            '[' => {
                let inside: String = letters.by_ref().take_while(|&letter| letter != ']').collect();
                shown.extend(inside.strip_prefix('$').and_then(|rest| rest.split('-').next()));
            }
            '0' | '#' | '?' | '.' | ',' | '%' => pattern.push(letter),
            _ => shown.push(letter),
        }
    }
    if pattern.contains('%') {
        return PERCENT;
    }
    // Each comma that ends the whole part or the pattern divides by a thousand.
    let trailing_commas = |part: &str| part.len() - part.trim_end_matches(',').len();
    let hidden_thousands = pattern.split('.').map(trailing_commas).sum::<usize>().min(3) as u8;
    Format { unit: unit_shown(&shown), hidden_thousands }
}

/// The unit in the text that a format shows beside a number.
pub fn unit_shown(shown: &str) -> Option<Unit> {
    Unit::all_in(&text::words(shown)).first().map(|&(_, unit)| unit)
}
