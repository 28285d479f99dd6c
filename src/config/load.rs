//! Lays config files over one another, then resolves the names that entries give each other.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::json;
use toml::Spanned;

use super::file::{BasisEntry, ConfigFile, SurrenderEntry};
use super::rules::Rules;
use super::{Catalogue, Mappings, Offer, life_table};
use crate::basis::Basis;
use crate::basis::interest::Interest;
use crate::basis::loadings::Loadings;
use crate::basis::table::Table;
use crate::calendar::Date;
use crate::error::{Error, Result, fail};
use crate::input::report::{Choices, Remark};
use crate::input::settings::{Settings, WINDOWS_PATH};
use crate::input::text::{fold, suggestion};
use crate::limits;
use crate::product::Product;

const BUILT_IN: [(&str, &str); 5] = [
    ("config/rules.toml", include_str!("../../config/rules.toml")),
    ("config/loadings.toml", include_str!("../../config/loadings.toml")),
    ("config/bases.toml", include_str!("../../config/bases.toml")),
    ("config/products.toml", include_str!("../../config/products.toml")),
    ("config/extracts.toml", include_str!("../../config/extracts.toml")),
];
const BUILT_IN_TABLES: [(&str, &str); 2] = [
    ("../data/tables/ilt1400.csv", include_str!("../../data/tables/ilt1400.csv")),
    ("../data/tables/td88-90.csv", include_str!("../../data/tables/td88-90.csv")),
];
const DEFAULT_SURRENDER: &str = "standard";

struct Entry<T> {
    name: String,
    value: T,
    file: Arc<Settings>,
    /// Which file, counted from the first built-in one.
    layer: usize,
    offset: usize,
}

impl<T> Entry<T> {
    fn error(&self, reason: impl std::fmt::Display) -> Error {
        self.file.error_at(self.offset, reason)
    }
}

/// Entries by folded name, as the book's cells will find them.
struct Named<T>(BTreeMap<String, Entry<T>>);

impl<T> Default for Named<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T> Named<T> {
    fn insert(&mut self, name: &Spanned<String>, value: T, file: &Arc<Settings>, layer: usize) -> Result<()> {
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

    fn find(&self, kind: &str, name: &str) -> std::result::Result<&Entry<T>, String> {
        let names = self.0.values().map(|entry| entry.name.as_str());
        self.0.get(&fold(name)).ok_or_else(|| format!("there is no {kind} \"{name}\"; {}", suggestion(name, names)))
    }

    fn sorted(&self) -> Vec<&Entry<T>> {
        let mut entries: Vec<_> = self.0.values().collect();
        entries.sort_by_key(|entry| &entry.name);
        entries
    }

    fn describe(&self, describe: impl Fn(&T) -> serde_json::Value) -> serde_json::Value {
        self.0.values().map(|entry| (entry.name.clone(), describe(&entry.value))).collect()
    }
}

#[derive(Default)]
struct Layers {
    tables: Named<Arc<Table>>,
    loadings: Named<Arc<Loadings>>,
    bases: Named<(BasisEntry, Arc<Interest>)>,
    surrender: Named<SurrenderEntry>,
    products: Named<Product>,
    ceilings: BTreeMap<Date, Basis>,
    rules: Rules,
    choices: Choices,
    remarks: Vec<Remark>,
    mappings: Vec<Mappings>,
    files: Vec<PathBuf>,
}

impl Catalogue {
    pub fn load(paths: &[PathBuf]) -> Result<Self> {
        Self::from_settings(paths.iter().map(|path| Settings::open(path)).collect::<Result<_>>()?)
    }

    pub fn from_settings(files: Vec<Settings>) -> Result<Self> {
        let mut layers = Layers::default();
        for (name, text) in BUILT_IN {
            layers.add(Settings::new(Path::new(name), text.as_bytes()))?;
        }
        layers.note_ceilings(0)?;
        for file in files {
            layers.files.push(file.path.clone());
            layers.add(file)?;
        }
        layers.note_ceilings(BUILT_IN.len())?;
        layers.resolve()
    }
}

impl Layers {
    fn add(&mut self, file: Settings) -> Result<()> {
        let (config, file, layer) = (file.parse::<ConfigFile>()?, Arc::new(file), self.mappings.len());
        for (name, entry) in config.tables {
            let read = match BUILT_IN_TABLES.iter().find(|(path, _)| layer < BUILT_IN.len() && *path == entry.file) {
                Some((path, text)) => life_table::from_text(name.get_ref(), Path::new(path), text),
                // `"C:\tables\new.csv"` is valid TOML, with a tab and a line break in it.
                None if entry.file.contains(char::is_control) => Err(Error::Failed(WINDOWS_PATH.to_owned())),
                None => {
                    let path = file.path.with_file_name("").join(&entry.file);
                    self.files.push(path.clone());
                    life_table::read(name.get_ref(), &path, &entry)
                }
            };
            let read = read.map_err(|error| file.error_at(name.span().start, error))?;
            self.remarks.extend(read.remarks);
            self.tables.insert(&name, Arc::new(read.table), &file, layer)?;
        }
        for (name, scale) in config.loadings {
            self.loadings.insert(&name, Arc::new(Loadings { name: name.get_ref().clone(), ..scale }), &file, layer)?;
        }
        for (name, basis) in config.bases {
            let interest = Arc::new(Interest::new(basis.interest.ends().map(|(end, rate)| (end, rate.0))));
            self.bases.insert(&name, (basis, interest), &file, layer)?;
        }
        for (name, scale) in config.surrender {
            self.surrender.insert(&name, scale, &file, layer)?;
        }
        for (name, definition) in config.products {
            let product = Product::new(name.get_ref(), definition).map_err(|(place, reason)| {
                file.error_at(place.unwrap_or(name.span().start), format!("product {name}: {reason}"))
            })?;
            self.products.insert(&name, product, &file, layer)?;
        }
        self.rules.profit_sharing.update(config.profit_sharing);
        self.rules.contracts.update(config.contracts);
        self.rules.insurability.update(config.insurability);
        self.rules.sales.update(config.sales);
        self.choices.unit = config.unit.or(self.choices.unit);
        self.choices.dates = config.dates.or(self.choices.dates);
        self.choices.sheet = config.sheet.or(self.choices.sheet.take());
        self.mappings.push(Mappings {
            file,
            columns: config.columns,
            ignore: config.ignore,
            codes: config.codes,
            extracts: config.extracts,
        });
        Ok(())
    }

    fn basis(&self, entry: &Entry<(BasisEntry, Arc<Interest>)>) -> Result<Basis> {
        let (BasisEntry { table, loadings, issued_from, source, .. }, interest) = &entry.value;
        let at = |name: &Spanned<String>, reason| entry.file.error_at(name.span().start, reason);
        Ok(Basis {
            name: entry.name.clone(),
            source: source.clone(),
            issued_from: *issued_from,
            table: self.tables.find("table", table.get_ref()).map_err(|reason| at(table, reason))?.value.clone(),
            interest: interest.clone(),
            loadings: self
                .loadings
                .find("loading scale", loadings.get_ref())
                .map_err(|reason| at(loadings, reason))?
                .value
                .clone(),
        })
    }

    /// Fixes the ceilings that layers from `first` on state, with the loading scales as they now stand.
    fn note_ceilings(&mut self, first: usize) -> Result<()> {
        for entry in self.bases.0.values().filter(|entry| entry.layer >= first && entry.value.0.ceiling) {
            let from =
                entry.value.0.issued_from.ok_or_else(|| entry.error("a ceiling needs issued_from; add the date"))?;
            self.ceilings.insert(from, self.basis(entry)?);
        }
        Ok(())
    }

    fn resolve(self) -> Result<Catalogue> {
        let entries = self.bases.sorted();
        let bases = entries.iter().map(|entry| self.basis(entry)).collect::<Result<Vec<_>>>()?;
        let mut dated: Vec<_> = (0u16..)
            .zip(&entries)
            .filter_map(|(index, entry)| Some((entry.value.0.issued_from?, entry.layer, index)))
            .collect();
        dated.sort_unstable();
        if let Some(pair) = dated.windows(2).find(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1)) {
            let (first, second) = (entries[usize::from(pair[0].2)], entries[usize::from(pair[1].2)]);
            return Err(second.error(format!(
                "bases {} and {} have the same issued_from; change or remove one date",
                first.name, second.name
            )));
        }
        if self.rules.contracts.spread_years.0 == 0 {
            fail!("contracts.spread_years is 0 in the config; make it at least 1");
        }

        let offer = |entry: &Entry<Product>| {
            let definition = &entry.value.definition;
            let basis = definition
                .basis
                .as_ref()
                .map(|name| self.bases.find("basis", name))
                .transpose()
                .map_err(|reason| entry.error(reason))?;
            let scale = definition.surrender.as_deref().unwrap_or(DEFAULT_SURRENDER);
            Ok(Offer {
                product: entry.value.clone(),
                basis: basis
                    .and_then(|basis| bases.iter().position(|known| known.name == basis.name))
                    .map(|index| index as u16),
                surrender: self
                    .surrender
                    .find("surrender scale", scale)
                    .map_err(|reason| entry.error(reason))?
                    .value
                    .scale
                    .clone(),
            })
        };
        let offers = self.products.sorted().into_iter().map(offer).collect::<Result<_>>()?;
        let assumptions = json!({
            "unit": self.choices.unit.unwrap_or_default(),
            "tables": self.tables.describe(|table| json!({ "first_age": table.first_age, "last_age": table.end_age() - 1, "rates_blake3": table.fingerprint() })),
            "bases": self.bases.describe(|(basis, _)| json!(basis)),
            "loadings": self.loadings.describe(|scale| json!(scale)),
            "surrender": self.surrender.describe(|scale| json!(scale)),
            "products": self.products.describe(|product| without_nulls(json!(product.definition))),
            "rules": self.rules,
        });
        Ok(Catalogue {
            offers,
            bases,
            dated: dated.into_iter().map(|(from, _, index)| (from, index)).collect(),
            ceilings: self.ceilings.into_iter().collect(),
            rules: self.rules,
            choices: self.choices,
            remarks: self.remarks,
            mappings: self.mappings,
            assumptions,
            files: self.files,
        })
    }
}

fn without_nulls(value: serde_json::Value) -> serde_json::Value {
    use serde_json::Value;
    match value {
        Value::Object(keys) => keys
            .into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| (key, without_nulls(value)))
            .collect(),
        Value::Array(items) => items.into_iter().map(without_nulls).collect(),
        other => other,
    }
}
