//! What a finished run has to show, apart from its policies.

use std::collections::BTreeMap;

use super::frame::Frame;
use super::manifest::Manifest;
use super::table::Table;

pub struct Results {
    pub manifest: Manifest,
    /// The tables of totals, by name.
    pub totals: BTreeMap<&'static str, Frame>,
    /// Those of the prior run, with the tables that the report compares.
    pub prior: Option<Box<Self>>,
    /// The actuary's own text.
    pub opinion: Option<String>,
}

impl Results {
    /// It is empty if the run had no use for it.
    pub fn table(&self, table: &Table) -> &Frame {
        static EMPTY: Frame = Frame { keys: Vec::new(), measures: Vec::new(), rows: Vec::new() };
        self.totals.get(table.name).unwrap_or(&EMPTY)
    }
}
