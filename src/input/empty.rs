//! Text that stands for no value, and the marks that exports put around a value to keep it text.

use std::sync::LazyLock;

use super::lexicon::LEXICON;
use super::text;

/// Trimmed and without its marks; `None` if it stands for no value.
pub fn filled(raw: &str) -> Option<&str> {
    let text = text::trim(raw);
    let first = *text.as_bytes().first()?;
    if first.is_ascii_digit() || SUSPECT_LENGTHS[usize::from(first)] & length_bit(text) == 0 {
        Some(text)
    } else {
        filled_on_a_closer_look(text)
    }
}

fn length_bit(text: &str) -> u64 {
    1 << text.len().min(63)
}

/// For each first byte, the lengths at which a text could be empty or marked. Nearly every cell is cleared by this.
static SUSPECT_LENGTHS: LazyLock<[u64; 256]> = LazyLock::new(|| {
    let mut lengths = [0; 256];
    for word in &LEXICON.empty {
        let first = word.as_bytes()[0];
        lengths[usize::from(first.to_ascii_lowercase())] |= length_bit(word);
        lengths[usize::from(first.to_ascii_uppercase())] |= length_bit(word);
    }
    for first in *b"-='" {
        lengths[usize::from(first)] = u64::MAX;
    }
    lengths
});

fn filled_on_a_closer_look(text: &str) -> Option<&str> {
    let text = without_marks(text);
    let is_dashes = text.bytes().all(|byte| byte == b'-');
    let is_empty_word = LEXICON.empty.iter().any(|word| word.eq_ignore_ascii_case(text));
    (!is_dashes && !is_empty_word).then_some(text)
}

/// `="0870"` and `'0870` as `0870`. An apostrophe before a letter stays, since a name may start so.
fn without_marks(text: &str) -> &str {
    let formula = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    let apostrophe = || without_apostrophes(text).filter(|rest| rest.starts_with(char::is_numeric));
    text::trim(formula.or_else(apostrophe).unwrap_or(text))
}

/// `'A1` and `'A1'` as `A1`.
pub fn without_apostrophes(text: &str) -> Option<&str> {
    let rest = text.strip_prefix('\'')?;
    Some(rest.strip_suffix('\'').unwrap_or(rest)).filter(|rest| !rest.is_empty())
}
