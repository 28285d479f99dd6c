//! The names of the files that hold letters.

/// `bundle` counts from 0.
pub fn of_bundle(stem: &str, bundle: usize) -> String {
    format!("{stem}-{:05}.html", bundle + 1)
}

/// A name that depends on the id alone, that Windows allows, and that no other id has even where case is ignored.
///
/// An id of capitals, digits, `-` and `_` stands as it is. Any other is shown in part, and followed by `~` and its hash.
pub fn of_policy(id: &str) -> String {
    const LONGEST: usize = 40;
    let is_plain = |letter: char| matches!(letter, 'A'..='Z' | '0'..='9' | '-' | '_');
    if id.len() <= LONGEST && id.chars().all(is_plain) {
        return format!("letter-{id}.html");
    }
    let safe = |letter: char| if letter.is_alphanumeric() { letter } else { '-' };
    let shown: String = id.chars().take(LONGEST).map(safe).collect();
    format!("letter-{shown}~{}.html", &blake3::hash(id.as_bytes()).to_hex()[..24])
}
