//! The names of a stored run's funds, each kept once.

use foldhash::HashMap;

/// An index among the [`FundNames`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FundId(u32);

impl FundId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Default)]
pub struct FundNames {
    names: Vec<String>,
    ids: HashMap<String, FundId>,
}

impl FundNames {
    /// `None` for an empty name.
    pub fn add(&mut self, name: &str) -> Option<FundId> {
        if !name.is_empty() && !self.ids.contains_key(name) {
            self.ids.insert(name.to_owned(), FundId(self.names.len() as u32));
            self.names.push(name.to_owned());
        }
        self.ids.get(name).copied()
    }

    /// In the order of their ids.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }
}
