//! Lays config files over one another, then resolves the names that entries give each other.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::json;
use toml::Spanned;

use super::carry::{self, Carried};
use super::file::{BasisEntry, ConfigFile, Mappings, SurrenderEntry, TableEntry, TableNames};
use super::journal::{self, Chart};
use super::layered::{Entry, Layered};
use super::life_table;
use super::loadings::{LoadingsEntry, source_of};
use super::product::ProductEntry;
use super::products::{self, Products};
use super::treaty::TreatyEntry;
use crate::base::calendar::Date;
use crate::base::error::{Error, Result, fail};
use crate::base::message::say;
use crate::engine::basis::interest::Interest;
use crate::engine::basis::loadings::Loadings;
use crate::engine::basis::table::{Table, Tables};
use crate::engine::basis::year_rate::YearRate;
use crate::engine::basis::{Basis, Booked};
use crate::engine::product::catalogue::Catalogue;
use crate::engine::product::definition::Product;
use crate::engine::product::rules::Rules;
use crate::engine::product::treaty::Treaty;
use crate::input::report::{Choices, Remark};
use crate::input::settings::Settings;

const BUILT_IN: [(&str, &str); 6] = [
    ("config/rules.toml", include_str!("../../config/rules.toml")),
    ("config/loadings.toml", include_str!("../../config/loadings.toml")),
    ("config/bases.toml", include_str!("../../config/bases.toml")),
    ("config/products.toml", include_str!("../../config/products.toml")),
    ("config/treaties.toml", include_str!("../../config/treaties.toml")),
    ("config/extracts.toml", include_str!("../../config/extracts.toml")),
];
const BUILT_IN_TABLES: [(&str, &str); 2] = [
    ("../data/tables/ilt1400.csv", include_str!("../../data/tables/ilt1400.csv")),
    ("../data/tables/td88-90.csv", include_str!("../../data/tables/td88-90.csv")),
];
pub const DEFAULT_SURRENDER: &str = "standard";

/// The built-in config files, with the user's own laid over them.
pub struct Config {
    pub catalogue: Catalogue,
    /// Every life table, in name order.
    pub tables: Vec<Arc<Table>>,
    /// By product.
    pub persian_names: Vec<Option<String>>,
    /// How the book is to be read.
    pub choices: Choices,
    /// The same for the ledger, which shares only the book's order of dates.
    pub ledger_choices: Choices,
    pub mappings: Vec<Mappings>,
    pub carried: Vec<Carried>,
    pub journal: Chart,
    /// How the user's life tables were read, and which of the user's treaties don't apply.
    pub remarks: Vec<Remark>,
    /// Every entry that bears on a figure, for `run.json`.
    pub assumptions: serde_json::Value,
    /// The user's config and table files.
    pub files: Vec<PathBuf>,
}

#[derive(Default)]
struct Layers {
    tables: Layered<Arc<Table>>,
    /// Each of these two is kept as it was written, beside what was made of it.
    loadings: Layered<(LoadingsEntry, Arc<Loadings>)>,
    bases: Layered<(BasisEntry, Arc<Interest>)>,
    products: Products,
    surrender: Layered<SurrenderEntry>,
    treaties: Layered<TreatyEntry>,
    /// The last list of the treaties that apply, with its file.
    reinsurance: Option<(Vec<Spanned<String>>, Arc<Settings>)>,
    carried: Vec<Carried>,
    journal: Chart,
    ceilings: BTreeMap<Date, Basis>,
    rules: Rules,
    choices: Choices,
    ledger_choices: Choices,
    remarks: Vec<Remark>,
    mappings: Vec<Mappings>,
    files: Vec<PathBuf>,
}

impl Config {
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

fn tables_named(names: &TableNames, tables: &Layered<Arc<Table>>) -> std::result::Result<Tables, String> {
    let table = |name: &str| tables.find("table", name).map(|table| table.value.clone());
    Ok(match names {
        TableNames::One(name) => Tables::One(table(name)?),
        TableNames::BySex { male, female } => Tables::BySex { male: table(male)?, female: table(female)? },
    })
}

impl Layers {
    fn add(&mut self, file: Settings) -> Result<()> {
        let config = file.parse::<ConfigFile>()?;
        let (file, layer) = (Arc::new(file), self.mappings.len());
        for (name, entry) in config.tables {
            let table = self
                .read_table(name.get_ref(), &entry, &file)
                .map_err(|error| file.error_at(name.span().start, error))?;
            self.tables.insert(&name, Arc::new(table), &file, layer)?;
        }
        for (name, entry) in config.loadings {
            let loadings = Arc::new(entry.loadings(name.get_ref()));
            self.loadings.insert(&name, (entry, loadings), &file, layer)?;
        }
        for (name, entry) in config.bases {
            let interest = Arc::new(entry.interest.steps().map(|&rate| YearRate::new(rate)));
            self.bases.insert(&name, (entry, interest), &file, layer)?;
        }
        for (name, entry) in config.surrender {
            self.surrender.insert(&name, entry, &file, layer)?;
        }
        products::add(&mut self.products, config.products, &file, layer)?;
        for (name, entry) in config.treaties {
            self.treaties.insert(&name, entry, &file, layer)?;
        }
        self.reinsurance = config.reinsurance.map(|names| (names, file.clone())).or(self.reinsurance.take());
        carry::add(&mut self.carried, config.carry, &file)?;
        journal::add(&mut self.journal, config.journal, &file)?;
        config.technical_reserves.lay_over(&mut self.rules.technical_reserves);
        config.profit_sharing.lay_over(&mut self.rules.profit_sharing);
        config.contracts.lay_over(&mut self.rules.contracts);
        config.insurability.lay_over(&mut self.rules.insurability);
        config.sales.lay_over(&mut self.rules.sales);
        config.controls.lay_over(&mut self.rules.controls);
        let ConfigFile { unit, dates, sheet, columns, ignore, codes, ledger, prices, endorsements, extracts, .. } =
            config;
        self.choices.restate(Choices { sheet, unit, dates });
        self.ledger_choices.restate(Choices { sheet: ledger.sheet, unit: ledger.unit, dates: ledger.dates });
        self.mappings.push(Mappings {
            file,
            columns,
            ignore,
            codes,
            ledger_columns: ledger.columns,
            ledger_ignore: ledger.ignore,
            price_columns: prices.columns,
            endorsement_columns: endorsements.columns,
            extracts,
        });
        Ok(())
    }

    fn read_table(&mut self, name: &str, entry: &TableEntry, config: &Settings) -> Result<Table> {
        let is_built_in = self.mappings.len() < BUILT_IN.len();
        let read = match BUILT_IN_TABLES.iter().find(|(path, _)| is_built_in && *path == entry.file) {
            Some((path, text)) => life_table::from_text(name, Path::new(path), text)?,
            None => {
                let path = config.file_named(&entry.file).map_err(|reason| Error::Failed(reason.to_owned()))?;
                self.files.push(path.clone());
                life_table::read(name, &path, entry)?
            }
        };
        self.remarks.extend(read.remarks);
        Ok(read.table)
    }

    fn basis(&self, entry: &Entry<(BasisEntry, Arc<Interest>)>) -> Result<Basis> {
        let (written, interest) = &entry.value;
        let tables = tables_named(written.table.get_ref(), &self.tables);
        let tables = tables.map_err(|reason| entry.file.error_at(written.table.span().start, reason))?;
        let scale = self.loadings.find("loading scale", written.loadings.get_ref());
        let scale = scale.map_err(|reason| entry.file.error_at(written.loadings.span().start, reason))?;
        let (_, loadings) = &scale.value;
        Ok(Basis {
            name: entry.name.clone(),
            source: source_of(&written.source, &written.source_fa),
            issued_from: written.issued_from,
            tables,
            interest: interest.clone(),
            loadings: loadings.clone(),
            booked: written.reserve.unwrap_or_default(),
        })
    }

    /// Fixes the ceilings that layers from `first` on state, with the loading scales as they now stand.
    fn note_ceilings(&mut self, first: usize) -> Result<()> {
        for entry in self.bases.sorted().into_iter().filter(|entry| entry.layer >= first) {
            let (written, _) = &entry.value;
            if written.ceiling {
                let from =
                    written.issued_from.ok_or_else(|| entry.error("a ceiling needs issued_from; add the date"))?;
                self.ceilings.insert(from, self.basis(entry)?);
            }
        }
        Ok(())
    }

    /// The bases that go by issue date, each by its index in name order. Of two on one date, the later file's comes last.
    fn dated_bases(&self) -> Result<Vec<(Date, u16)>> {
        let entries = self.bases.sorted();
        let start = |entry: &Entry<(BasisEntry, _)>| Some((entry.value.0.issued_from?, entry.layer));
        let mut dated: Vec<_> =
            entries.iter().zip(0u16..).filter_map(|(entry, index)| Some((start(entry)?, index))).collect();
        dated.sort_unstable();
        for &[(start, first), (next_start, second)] in dated.array_windows() {
            if start == next_start {
                let [first, second] = [first, second].map(|index| entries[usize::from(index)]);
                let names = format!("{} and {}", first.name, second.name);
                return Err(second.error(format!("bases {names} have the same issued_from; change or remove one date")));
            }
        }
        Ok(dated.into_iter().map(|((from, _), index)| (from, index)).collect())
    }

    /// With the basis and the surrender scale that it names.
    fn product(&self, entry: &Entry<(ProductEntry, Product)>, bases: &[Basis]) -> Result<Product> {
        let (written, product) = &entry.value;
        let named = written.basis.as_ref().map(|name| self.bases.find("basis", name)).transpose();
        let named = named.map_err(|reason| entry.error(reason))?;
        let basis = named.and_then(|named| bases.iter().position(|basis| basis.name == named.name));
        let scale = self.surrender.find("surrender scale", written.surrender.as_deref().unwrap_or(DEFAULT_SURRENDER));
        let SurrenderEntry { scale, with_bonus } = &scale.map_err(|reason| entry.error(reason))?.value;
        let (surrender, basis) = (scale.steps(), basis.map(|index| index as u16));
        Ok(Product { basis, surrender, surrenders_with_bonus: *with_bonus, ..product.clone() })
    }

    /// Those that are listed, in order. The user's others are checked too, and noted.
    fn applied_treaties(&mut self) -> Result<Vec<Treaty>> {
        let product_named = |name: &str| Ok(self.products.find("product", name)?.name.clone());
        let mut applied: Vec<Treaty> = Vec::new();
        for (name, file) in self.reinsurance.iter().flat_map(|(names, file)| names.iter().map(move |name| (name, file)))
        {
            let fault = |reason| file.error_at(name.span().start, reason);
            let entry = self.treaties.find("treaty", name.get_ref()).map_err(fault)?;
            if applied.iter().any(|earlier| earlier.name == entry.name) {
                return Err(fault(format!("treaty {} is listed twice; remove one", entry.name)));
            }
            applied.push(entry.treaty(product_named)?);
        }
        let is_idle = |entry: &&Entry<TreatyEntry>| {
            entry.layer >= BUILT_IN.len() && applied.iter().all(|treaty| treaty.name != entry.name)
        };
        for entry in self.treaties.sorted().into_iter().filter(is_idle) {
            entry.treaty(product_named)?;
            let text = say!(
                "treaty {} was not applied, since it is not listed in reinsurance = [...]",
                "قرارداد اتکایی {} اعمال نشد، چون در فهرست اتکایی فایل تنظیمات نیامده است",
                entry.name
            );
            self.remarks.push(Remark::note(&entry.file.path.display().to_string(), text));
        }
        Ok(applied)
    }

    fn assumptions(&self, treaties: &[Treaty]) -> serde_json::Value {
        let table = |table: &Arc<Table>| json!({ "first_age": table.entry_ages().start, "last_age": table.end_age() - 1, "rates_blake3": table.fingerprint() });
        json!({
            "unit": self.choices.unit.unwrap_or_default(),
            "tables": self.tables.describe(table),
            "bases": self.bases.describe(|(written, _)| json!(written)),
            "loadings": self.loadings.describe(|(written, _)| json!(written)),
            "surrender": self.surrender.describe(|written| json!(written)),
            "products": self.products.describe(|(written, _)| without_nulls(json!(written))),
            "reinsurance": without_nulls(json!(treaties)),
            "carry": Vec::from_iter(self.carried.iter().map(|column| column.name)),
            "rules": self.rules,
        })
    }

    fn resolve(mut self) -> Result<Config> {
        let treaties = self.applied_treaties()?;
        let bases = self.bases.sorted().into_iter().map(|entry| self.basis(entry)).collect::<Result<Vec<_>>>()?;
        let dated_bases = self.dated_bases()?;
        if self.rules.contracts.spread_years == 0 {
            fail!("contracts.spread_years is 0 in the config; make it at least 1");
        }
        if self.rules.technical_reserves.normal_loss_ratio == 0.0 {
            fail!("technical_reserves.normal_loss_ratio is 0 in the config; make it more");
        }
        let entries = self.products.sorted();
        let products = entries.iter().map(|entry| self.product(entry, &bases)).collect::<Result<_>>()?;
        Ok(Config {
            tables: self.tables.sorted().into_iter().map(|entry| entry.value.clone()).collect(),
            persian_names: entries.iter().map(|entry| entry.value.0.persian.clone()).collect(),
            assumptions: self.assumptions(&treaties),
            catalogue: Catalogue {
                has_zillmer: bases.iter().any(|basis| basis.booked != Booked::Net),
                products,
                bases,
                dated_bases,
                ceilings: self.ceilings.into_iter().collect(),
                treaties,
                rules: self.rules,
            },
            ledger_choices: Choices { dates: self.ledger_choices.dates.or(self.choices.dates), ..self.ledger_choices },
            choices: self.choices,
            mappings: self.mappings,
            carried: self.carried,
            journal: self.journal,
            remarks: self.remarks,
            files: self.files,
        })
    }
}

pub(super) fn without_nulls(value: serde_json::Value) -> serde_json::Value {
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
