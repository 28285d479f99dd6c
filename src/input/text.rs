//! Letters, digits and invisible marks, as Persian keyboards and code pages leave them.

use std::borrow::Cow;

/// Direction marks, joiners and byte-order marks.
fn is_invisible(letter: char) -> bool {
    matches!(letter, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{61c}' | '\u{feff}')
}

pub fn trim(text: &str) -> &str {
    let is_plain = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
    if is_plain(text.as_bytes().first()) && is_plain(text.as_bytes().last()) { text } else { trim_marks(text) }
}

fn trim_marks(text: &str) -> &str {
    text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\0' || is_invisible(letter))
}

/// One form for each digit, and for the letters that Arabic and Persian keyboards type differently.
fn standard(letter: char) -> char {
    let shifted = |zero: char, to: u8| char::from(to + (letter as u32 - zero as u32) as u8);
    match letter {
        '۰'..='۹' => shifted('۰', b'0'),
        '٠'..='٩' => shifted('٠', b'0'),
        '！'..='～' => shifted('！', b'!'),
        'ي' | 'ى' => 'ی',
        'ك' => 'ک',
        _ => letter,
    }
}

/// ASCII digits and Persian letters, without invisible marks: the form of ids, numbers and dates.
pub fn standardise(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        text.into()
    } else {
        text.chars().filter(|&letter| !is_invisible(letter)).map(standard).collect()
    }
}

/// A name for people to read: Persian letters, with its digits and non-joiners kept.
pub fn persian_letters(text: &str) -> Cow<'_, str> {
    const ARABIC: [char; 2] = ['ي', 'ك'];
    if text.is_ascii() || !text.contains(ARABIC) {
        return text.into();
    }
    text.chars().map(|letter| if ARABIC.contains(&letter) { standard(letter) } else { letter }).collect()
}

/// The form in which headers and words are compared: no case, spacing, hyphens or vowel marks.
pub fn fold(text: &str) -> String {
    let ignored = |letter: char| {
        letter.is_whitespace()
            || is_invisible(letter)
            || matches!(letter, '_' | '-' | '\0' | 'ـ' | '\u{64b}'..='\u{655}')
    };
    let plain = |letter: char| match letter {
        'أ' | 'إ' | 'آ' => 'ا',
        'ة' | 'ۀ' => 'ه',
        _ => letter,
    };
    text.chars().map(standard).filter(|&letter| !ignored(letter)).map(plain).flat_map(char::to_lowercase).collect()
}

/// Folded, and without punctuation too: the form in which headers and phrases are looked up.
pub fn key(text: &str) -> String {
    words(text).concat()
}

/// The folded words of a text. A run of digits is a word, and so is each sign such as `%`.
pub fn words(text: &str) -> Vec<String> {
    #[derive(PartialEq)]
    enum Class {
        Letter,
        Digit,
        Sign,
        Gap,
    }
    let class = |letter: char| match letter {
        '%' | '٪' | '‰' | '؉' | '×' | '﷼' | '$' | '€' | '£' | '¥' | '₺' | '₽' | '₹' => Class::Sign,
        _ if letter.is_ascii_digit() => Class::Digit,
        'ء'..='ي' | 'پ'..='ی' => Class::Letter,
        _ if letter.is_alphabetic() => Class::Letter,
        _ => Class::Gap,
    };
    let letters: Vec<char> = restore_yehs(text).chars().map(standard).collect();
    letters
        .chunk_by(|&left, &right| class(left) == class(right) && class(left) != Class::Sign)
        .filter(|word| class(word[0]) != Class::Gap)
        .map(|word| fold(&String::from_iter(word)))
        .filter(|word| !word.is_empty())
        .collect()
}

/// Windows-1256 has no Persian yeh, and some exports put `?` in its place. One that touches a Persian letter is fixed.
pub fn restore_yehs(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || !text.contains('?') {
        return text.into();
    }
    let letters: Vec<char> = text.chars().collect();
    let is_persian = |index: usize| letters.get(index).is_some_and(|letter| matches!(letter, 'ء'..='ي' | 'پ'..='ے'));
    let is_lost_yeh =
        |index: usize| letters[index] == '?' && (is_persian(index.wrapping_sub(1)) || is_persian(index + 1));
    (0..letters.len()).map(|index| if is_lost_yeh(index) { 'ی' } else { letters[index] }).collect()
}

/// The candidate that `text` is most likely a misspelling of.
pub fn closest<'a>(text: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let text = fold(text);
    let length = text.chars().count();
    let allowed = if length < 6 { 1 } else { 2 };
    candidates
        .into_iter()
        .map(|candidate| (fold(candidate), candidate))
        .filter(|(folded, _)| length > 2 && folded.chars().count().abs_diff(length) <= allowed)
        .map(|(folded, candidate)| (strsim::osa_distance(&text, &folded), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// "did you mean ...?", or else the choices.
pub fn suggestion<'a>(text: &str, names: impl IntoIterator<Item = &'a str> + Clone) -> String {
    match closest(text, names.clone()) {
        Some(name) => format!("did you mean {name}?"),
        None => format!("use one of {}", names.into_iter().collect::<Vec<_>>().join(", ")),
    }
}

/// Text that is safe on a terminal: control characters and direction overrides are written as escapes.
pub fn printable(text: &str) -> Cow<'_, str> {
    let unsafe_letter =
        |letter: char| letter.is_control() || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(unsafe_letter) {
        return text.into();
    }
    text.chars()
        .map(|letter| if unsafe_letter(letter) { letter.escape_default().collect() } else { letter.to_string() })
        .collect()
}

/// At most the first 80 characters, for quoting in a message.
pub fn excerpt(text: &str) -> Cow<'_, str> {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

/// A header or a name in quotes, for a message.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", excerpt(trim(text)))
}

/// For each byte, whether it is from `-` to `z`, and none of `barred`. Ids are nearly always made of such bytes.
pub const fn id_bytes(barred: &[u8]) -> [bool; 256] {
    let (mut allowed, mut byte, mut index) = ([false; 256], b'-', 0);
    while byte <= b'z' {
        allowed[byte as usize] = true;
        byte += 1;
    }
    while index < barred.len() {
        allowed[barred[index] as usize] = false;
        index += 1;
    }
    allowed
}

pub fn has_only(text: &str, allowed: &[bool; 256]) -> bool {
    text.bytes().fold(true, |all, byte| all & allowed[usize::from(byte)])
}
