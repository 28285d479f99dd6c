//! The headers and words that a book may use: the built-in ones and the user's own.

use std::sync::Arc;

use super::field::Field;
use super::usage::unused_fields;
use crate::base::error::{Result, fail};
use crate::base::names::Named;
use crate::config::Config;
use crate::config::file::{Codes, Entries};
use crate::config::headers::{HEADERS, Spellings};
use crate::engine::basis::table::Sex;
use crate::engine::policy::status::Status;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::product::terms::Frequency;
use crate::input::column::Column;
use crate::input::report::{Carried, Fields, Kind, expand};
use crate::input::settings::Settings;
use crate::input::unit::Unit;
use crate::input::words::{Answer, Vocabulary, Word};

pub struct Schema {
    pub fields: Arc<Fields>,
    products: Vocabulary,
    bases: Vocabulary,
    statuses: Vocabulary,
    frequencies: Vocabulary,
    answers: Vocabulary,
    sexes: Vocabulary,
    unit: Option<Unit>,
    /// By product: the bits of the fields that must be empty or zero.
    pub(super) unused: Vec<u64>,
}

/// Each entry as the user's spelling and what it stands for. Either may be written on the left.
pub fn pairs<'a>(
    entries: impl IntoIterator<Item = (&'a toml::Spanned<String>, &'a String)>,
    known: &Vocabulary,
    known_first: bool,
    file: &Settings,
) -> Result<Vec<(&'a str, u16)>> {
    let pair = |(key, value): (&'a toml::Spanned<String>, &'a String)| {
        let (name, own) = if known_first { (key.get_ref(), value) } else { (value, key.get_ref()) };
        let read = |text: &str| known.read(crate::input::cell::Cell::Text(text));
        read(name).map(|index| (own.as_str(), index)).or_else(|reason| match read(own) {
            Ok(index) => Ok((name.as_str(), index)),
            Err(_) => Err(file.error_at(key.span().start, format!("\"{name}\" {reason}"))),
        })
    };
    entries.into_iter().map(pair).collect()
}

fn product_names(config: &Config) -> Result<Vocabulary> {
    let mut names = Vocabulary::default();
    let products = || (0..).zip(config.catalogue.products.iter().zip(&config.persian_names));
    for (index, (product, persian)) in products() {
        let Some(persian) = persian else { continue };
        if let Some(other) = names.find(persian) {
            fail!(
                "products {} and {} have the same Persian name; change one",
                config.catalogue.product(other).name,
                product.name
            );
        }
        names.add(persian, index);
    }
    for (index, (product, persian)) in products() {
        names.add(&product.name, index);
        names.offer(&product.name, persian.as_deref());
    }
    Ok(names)
}

fn basis_names(catalogue: &Catalogue) -> Vocabulary {
    let mut names = Vocabulary::default();
    for (index, basis) in (0..).zip(&catalogue.bases) {
        names.add(&basis.name, index);
        names.offer(&basis.name, None);
    }
    names
}

/// One kind of word: its `names`, their built-in `synonyms`, and over those the user's codes from the config's `table`.
pub fn vocabulary(
    config: &Config,
    names: Vocabulary,
    synonyms: &Spellings,
    table: &'static str,
    codes: fn(&Codes) -> &Entries<String>,
) -> Result<Vocabulary> {
    let mut built_in = names.clone();
    for (name, patterns) in synonyms {
        let index = names.find(name).expect("config/headers.toml names only known words");
        patterns.iter().flat_map(|pattern| expand(pattern)).for_each(|synonym| built_in.add(&synonym, index));
    }
    let mut words = built_in.clone().with_codes_under(table);
    for mappings in &config.mappings {
        // A code may itself be a synonym, so names alone are tried first for telling the two sides apart.
        let read = |known| pairs(codes(&mappings.codes), known, false, &mappings.file);
        read(&names).or_else(|_| read(&built_in))?.into_iter().for_each(|(code, index)| words.add(code, index));
    }
    Ok(words)
}

/// Whether an entry of `[columns]` gives the header of a carried column, and not of a field.
fn is_for_carrying(config: &Config, name: &str, header: &str) -> bool {
    config.carried.iter().any(|column| column.name == name)
        && Field::parse(name).is_err()
        && Field::parse(header).is_err()
}

/// Each one's header: its name, unless `[columns]` gives another.
fn carried_columns(config: &Config) -> Result<Vec<Carried>> {
    let mut columns = Vec::new();
    for column in &config.carried {
        let entries = config.mappings.iter().rev().flat_map(|mappings| &mappings.columns);
        let mut own = entries
            .filter(|(name, header)| name.get_ref() == column.name && is_for_carrying(config, column.name, header));
        let header = own.next().map_or(column.name, |(_, header)| header);
        let field = Field::parse(header).ok();
        if field.is_some_and(Field::is_personal) {
            return Err(column.error(format!("{header} is personal data, which no extract may hold; remove it")));
        }
        columns.push(Carried { header: header.to_owned(), field: field.map(|field| field as usize) });
    }
    Ok(columns)
}

fn own_headers(config: &Config) -> Result<Vec<(Field, String)>> {
    let mut headers = Vec::new();
    for mappings in &config.mappings {
        let of_fields =
            mappings.columns.iter().filter(|(name, header)| !is_for_carrying(config, name.get_ref(), header));
        let pairs = pairs(of_fields, &Vocabulary::of::<Field>(), true, &mappings.file)?;
        headers.extend(pairs.into_iter().map(|(header, field)| (Field::ALL[usize::from(field)], header.to_owned())));
    }
    Ok(headers)
}

fn fields(config: &Config, words: [(Field, &Vocabulary); 3], own_headers: &[(Field, String)]) -> Result<Fields> {
    let mut fields = Fields::of(Field::kind, &HEADERS.book);
    fields.mapped_under = Some("columns");
    for field in [Field::Product, Field::IssueDate] {
        let field = &mut fields.all[field as usize];
        (field.is_required, field.is_witness) = (true, true);
    }
    words.into_iter().for_each(|(field, words)| fields.all[field as usize].words = Some(words.clone()));
    Field::ALL.iter().for_each(|&field| fields.all[field as usize].is_personal = field.is_personal());
    for field in [Field::HolderName, Field::NationalId, Field::Branch, Field::Mobile, Field::Fund] {
        fields.all[field as usize].is_dispensable = true;
    }
    fields.all[Field::Mobile as usize].is_suggested = false;
    let is_mapped = own_headers.iter().any(|&(field, _)| field == Field::Sex);
    fields.all[Field::Sex as usize].is_idle =
        !is_mapped && !config.catalogue.bases.iter().any(|basis| basis.tables.go_by_sex());
    own_headers.iter().for_each(|(field, header)| fields.add_own(header, *field as usize));
    config.mappings.iter().flat_map(|mappings| &mappings.ignore).for_each(|header| fields.ignore(header));
    fields.carried = carried_columns(config)?;
    Ok(fields)
}

impl Schema {
    pub fn new(config: &Config) -> Result<Self> {
        let (values, none) = (&HEADERS.values, &Spellings::new());
        let products = vocabulary(config, product_names(config)?, none, "codes.product", |codes| &codes.product)?;
        let own_headers = own_headers(config)?;
        let statuses =
            vocabulary(config, Vocabulary::of::<Status>(), &values.status, "codes.status", |codes| &codes.status)?;
        let frequencies =
            vocabulary(config, Vocabulary::of::<Frequency>(), &values.frequency, "codes.frequency", |codes| {
                &codes.frequency
            })?;
        let words = [(Field::Product, &products), (Field::Status, &statuses), (Field::PremiumFrequency, &frequencies)];
        Ok(Self {
            fields: Arc::new(fields(config, words, &own_headers)?),
            products,
            bases: vocabulary(config, basis_names(&config.catalogue), none, "codes.basis", |codes| &codes.basis)?,
            statuses,
            frequencies,
            answers: vocabulary(config, Vocabulary::of::<Answer>(), &values.answer, "codes.answer", |codes| {
                &codes.answer
            })?,
            sexes: vocabulary(config, Vocabulary::of::<Sex>(), none, "codes.sex", |codes| &codes.sex)?,
            unit: config.choices.unit.map(Unit::Money),
            unused: config.catalogue.products.iter().map(unused_fields).collect(),
        })
    }

    /// How a value that stands in no table is read: amounts are in the config's unit.
    pub(super) fn lone_column(&self, field: Field) -> Column {
        Column::new(0, self.unit.filter(|_| field.kind() == Kind::Money))
    }

    /// The words of a field that holds words.
    pub fn vocabulary(&self, field: Field) -> &Vocabulary {
        match field {
            Field::Product => &self.products,
            Field::Basis => &self.bases,
            Field::Status => &self.statuses,
            Field::AnnuityFrequency | Field::PremiumFrequency => &self.frequencies,
            Field::Sex => &self.sexes,
            _ => &self.answers,
        }
    }
}
