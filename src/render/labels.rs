//! The names that people see for the outputs' columns and values.

use std::sync::LazyLock;

use crate::base::names::Named;
use crate::book::problem::Count;
use crate::engine::policy::status::Status;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::product::definition::Class;
use crate::engine::product::terms::Frequency;
use crate::input::words::Word;
use crate::output::columns::Heading;
use crate::output::manifest::Manifest;
use crate::output::problems;
use crate::output::tables::declared_rates;
use crate::output::tables::{movement, policies, reconciliation, summary, technical_reserves};

/// The columns that only the extracts have.
const OWN_COLUMNS: [(&str, &str); 11] = [
    ("article", "ماده"),
    ("topic", "موضوع"),
    ("method", "روش"),
    ("method_in_english", "روش، به انگلیسی"),
    ("control", "کنترل"),
    ("state", "وضعیت"),
    ("accepted_because", "علت پذیرش"),
    ("side", "طرف حساب"),
    ("line", "شرح"),
    ("amount", "مبلغ (ریال)"),
    ("assumption", "مفروضات"),
];

/// Those of the tables that the extracts are made from.
static HEADINGS: LazyLock<Vec<Heading>> = LazyLock::new(|| {
    [
        &policies::headings(&Catalogue { has_zillmer: true, ..Catalogue::default() })[..],
        summary::MEASURES,
        &movement::headings(true),
        &problems::HEADINGS,
        technical_reserves::MEASURES,
        &reconciliation::headings(),
        &declared_rates::headings(),
    ]
    .concat()
});

fn of<W: Word>(name: &str) -> Option<&'static str> {
    W::ALL.iter().find(|word| word.name() == name).map(|word| word.persian())
}

/// A name as English words: `term cover` for `term_cover`.
pub fn english(name: &str) -> String {
    name.replace('_', " ")
}

/// A column's Persian title.
pub fn column(name: &str) -> &str {
    let mut titles = HEADINGS.iter().map(|heading| (heading.name, heading.title)).chain(OWN_COLUMNS);
    titles.find(|&(known, _)| known == name).map_or(name, |(_, title)| title)
}

pub fn cause_and_column(count: &Count) -> String {
    format!("{}{}", count.cause.name(), count.column.map_or(String::new(), |column| format!(" in {}", column.name())))
}

pub fn product<'a>(manifest: &'a Manifest, name: &'a str) -> &'a str {
    manifest.assumptions["products"][name]["persian"].as_str().unwrap_or(name)
}

pub fn group(flag: &str) -> (&'static str, Option<&'static str>) {
    if flag == "true" { ("group", Some("گروهی")) } else { ("individual", Some("انفرادی")) }
}

/// A stored value as the extracts show it in English, and in Persian where that differs.
pub fn value<'a>(manifest: &'a Manifest, column: &str, value: &'a str) -> (&'a str, Option<&'a str>) {
    match (column, value) {
        ("group", _) => group(value),
        ("product", _) => (value, Some(product(manifest, value)).filter(|&persian| persian != value)),
        ("class", _) => (value, of::<Class>(value)),
        ("status", _) => (value, of::<Status>(value)),
        ("premium_frequency", _) => (value, of::<Frequency>(value)),
        _ => (value, None),
    }
}

/// For a template.
pub fn word(word: impl Word) -> minijinja::Value {
    minijinja::context! { name => word.name(), english => english(word.name()), persian => word.persian() }
}
