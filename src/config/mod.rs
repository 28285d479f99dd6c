//! The catalogue: the built-in config files with the user's own laid over them.

pub mod file;
pub mod headers;
mod life_table;
mod load;
pub mod rules;

use std::sync::Arc;

use self::file::{Codes, Entries, ExtractEntry};
use self::rules::Rules;
use crate::basis::Basis;
use crate::basis::steps::Steps;
use crate::calendar::Date;
use crate::input::report::{Choices, Remark};
use crate::input::scalar::Portion;
use crate::input::settings::Settings;
use crate::product::Product;

/// A product with the catalogue entries that it names.
pub struct Offer {
    pub product: Product,
    pub basis: Option<u16>,
    pub surrender: Steps<Portion>,
}

/// What one file says about reading books and writing extracts. The layers that know those names check them.
pub struct Mappings {
    pub file: Arc<Settings>,
    pub columns: Entries<String>,
    pub ignore: Vec<String>,
    pub codes: Codes,
    pub extracts: Entries<ExtractEntry>,
}

pub struct Catalogue {
    /// In name order.
    pub offers: Vec<Offer>,
    pub bases: Vec<Basis>,
    /// The bases that go by issue date, earliest first.
    dated: Vec<(Date, u16)>,
    /// The legal limits by issue date, earliest first. Replacing a basis does not lift its ceiling.
    ceilings: Vec<(Date, Basis)>,
    pub rules: Rules,
    /// How the book is to be read.
    pub choices: Choices,
    /// How the user's life tables were read.
    pub remarks: Vec<Remark>,
    pub mappings: Vec<Mappings>,
    /// Every entry that bears on a figure, for `run.json`.
    pub assumptions: serde_json::Value,
    /// The user's config and table files.
    pub files: Vec<std::path::PathBuf>,
}

fn in_force_on<T>(entries: &[(Date, T)], issued: Date) -> Option<&T> {
    entries.iter().rev().find(|(from, _)| *from <= issued).map(|(_, entry)| entry)
}

impl Catalogue {
    pub fn product(&self, index: u16) -> &Product {
        &self.offers[usize::from(index)].product
    }

    pub fn basis(&self, index: u16) -> &Basis {
        &self.bases[usize::from(index)]
    }

    pub fn basis_for(&self, issued: Date) -> Option<u16> {
        in_force_on(&self.dated, issued).copied()
    }

    pub fn ceiling_for(&self, issued: Date) -> Option<&Basis> {
        in_force_on(&self.ceilings, issued)
    }
}
