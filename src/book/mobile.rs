//! A holder's mobile number.

use std::borrow::Cow;

use crate::input::cell::Cell;
use crate::input::text;

/// As `09` and nine digits, with or without Iran's code, spaces or its leading zero. Anything else stays as it shows.
pub fn read(cell: Cell<'_>) -> Cow<'_, str> {
    let shown = cell.id().unwrap_or_else(|_| text::excerpt(&cell.show()).into_owned().into());
    let digits = text::standardise(&shown).replace([' ', '-', '(', ')', '+'], "");
    let digits = digits.strip_suffix(".0").unwrap_or(&digits).trim_start_matches('0');
    let national = digits.strip_prefix("98").filter(|_| digits.len() > 10).unwrap_or(digits);
    let number = format!("0{}", national.trim_start_matches('0'));
    if is_usable(&number) { number.into() } else { shown }
}

pub fn is_usable(number: &str) -> bool {
    number.len() == 11 && number.starts_with("09") && number.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_read_however_it_is_written() {
        for written in ["09120000001", "9120000001", "+98 912 000 0001", "0098-912-0000001", "۰۹۱۲۰۰۰۰۰۰۱"] {
            assert_eq!(read(Cell::Text(written)), "09120000001", "{written}");
        }
        assert_eq!(read(Cell::Float(9_120_000_001.0)), "09120000001");
        assert!(!is_usable(&read(Cell::Text("021 8800 0000"))));
    }
}
