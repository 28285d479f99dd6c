//! The book's columns that a config file lists under `carry`.

use std::sync::Arc;

use toml::Spanned;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::input::settings::Settings;
use crate::input::text;

pub struct Carried {
    /// Its name in the run's tables, where every name lasts as long as the program.
    pub name: &'static str,
    file: Arc<Settings>,
    offset: usize,
}

impl Carried {
    pub fn error(&self, reason: impl std::fmt::Display) -> Error {
        self.file.error_at(self.offset, reason)
    }
}

/// Adds those of `names` that aren't `carried` already.
pub fn add(carried: &mut Vec<Carried>, names: Vec<Spanned<String>>, file: &Arc<Settings>) -> Result<()> {
    const LONGEST: usize = 60;
    for written in names {
        let (name, offset) = (text::trim(written.get_ref()), written.span().start);
        let breaks_a_header = |letter: char| letter.is_control() || matches!(letter, ',' | ';' | '"' | '|');
        if !name.starts_with(char::is_alphabetic) || name.contains(breaks_a_header) || name.chars().count() > LONGEST {
            let remedy = "carry it under such a name, and give its header under [columns]: agent = \"its header\"";
            let reason = format!(
                "a carried column's name is a letter and up to {LONGEST} characters in all, without , ; | or quotes; {remedy}"
            );
            return Err(file.error_at(offset, reason));
        }
        if carried.iter().any(|earlier| text::fold(earlier.name) == text::fold(name)) {
            continue;
        }
        if carried.len() == limits::CARRIED {
            return Err(
                file.error_at(offset, format!("at most {} columns can be carried; remove some", limits::CARRIED))
            );
        }
        carried.push(Carried { name: name.to_owned().leak(), file: file.clone(), offset });
    }
    Ok(())
}
