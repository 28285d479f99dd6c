//! Named entries from several files, of which a later one replaces an earlier one.

use std::collections::BTreeMap;
use std::sync::Arc;

use toml::Spanned;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::input::settings::Settings;
use crate::input::text::{fold, suggestion};

pub struct Entry<T> {
    pub name: String,
    pub value: T,
    pub file: Arc<Settings>,
    /// Which file, counted from the first built-in one.
    pub layer: usize,
    offset: usize,
}

impl<T> Entry<T> {
    pub fn error(&self, reason: impl std::fmt::Display) -> Error {
        self.file.error_at(self.offset, reason)
    }
}

/// Entries by folded name, as the book's cells will find them.
pub struct Layered<T>(BTreeMap<String, Entry<T>>);

impl<T> Default for Layered<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T> Layered<T> {
    pub fn insert(&mut self, name: &Spanned<String>, value: T, file: &Arc<Settings>, layer: usize) -> Result<()> {
        let entry = Entry { name: name.get_ref().clone(), value, file: file.clone(), layer, offset: name.span().start };
        let key = fold(&entry.name);
        if key.is_empty() || entry.name.len() > limits::ID_BYTES || entry.name.contains(char::is_control) {
            return Err(entry.error("a name needs letters or digits, at most 256 bytes and no control character"));
        } else if let Some(twin) = self.0.get(&key).filter(|twin| twin.layer == layer) {
            return Err(entry.error(format!("this name reads the same as {}; rename one", twin.name)));
        } else if self.0.len() >= limits::ENTRIES {
            return Err(entry.error(format!(
                "there are more than the limit of {} entries of this kind; remove some",
                limits::ENTRIES
            )));
        }
        self.0.insert(key, entry);
        Ok(())
    }

    pub fn find(&self, kind: &str, name: &str) -> std::result::Result<&Entry<T>, String> {
        let names = self.0.values().map(|entry| entry.name.as_str());
        self.0.get(&fold(name)).ok_or_else(|| format!("there is no {kind} \"{name}\"; {}", suggestion(name, names)))
    }

    pub fn sorted(&self) -> Vec<&Entry<T>> {
        let mut entries: Vec<_> = self.0.values().collect();
        entries.sort_by_key(|entry| &entry.name);
        entries
    }

    pub fn describe(&self, describe: impl Fn(&T) -> serde_json::Value) -> serde_json::Value {
        self.0.values().map(|entry| (entry.name.clone(), describe(&entry.value))).collect()
    }
}
