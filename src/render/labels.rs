//! The names that people see for the outputs' columns and values.

use std::sync::LazyLock;

use crate::base::message::Message;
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
        &crate::output::tables::journal::headings(),
        &crate::output::tables::surplus::HEADINGS[..1],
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

/// The name of an entry of the config, by its `kind`. The built-in ones have Persian names, and a user's own stays as it is.
pub fn entry(kind: &str, name: &str) -> Message {
    let persian = match (kind, name) {
        ("tables", "td88-90") => "فرانسه ۸۸–۹۰",
        ("tables", "ilt1400") => "ایران ۱۴۰۰",
        ("bases" | "loadings", "reg68") => "آیین‌نامه ۶۸",
        ("bases", "reg68_1") => "اصلاحیه ۶۸/۱",
        ("bases", "reg68_2") => "اصلاحیه ۶۸/۲",
        ("bases", "ilt1400") => "جدول عمر ۱۴۰۰",
        ("bases" | "loadings", "reg102") => "آیین‌نامه ۱۰۲",
        ("loadings", "none") => "بدون هزینه",
        ("surrender", "standard") => "عادی",
        ("treaties", "compulsory") => "اجباری",
        _ => name,
    };
    Message::new(name, persian)
}

/// In English as it was typed, and in Persian in words.
pub fn shock(manifest: &Manifest, name: &str) -> Message {
    let Some(shock) = manifest.shocks.iter().find(|shock| shock.name == name) else { return Message::new(name, name) };
    let number = |number: f64| super::figures::figure((number * 1e6).round() / 1e6).persian;
    let points = |what: &str, change: Option<f64>| {
        let change = change.filter(|&change| change != 0.0)?;
        Some(format!(
            "{what} {} واحد درصد {}",
            number(100.0 * change.abs()),
            if change > 0.0 { "بیشتر" } else { "کمتر" }
        ))
    };
    let times = |what: &str, factor: Option<f64>| {
        factor.filter(|&factor| factor != 1.0).map(|factor| format!("{what} {} برابر", number(factor)))
    };
    let changes = [
        points("نرخ سود فنی", Some(shock.interest)),
        times("مرگ‌ومیر", Some(shock.mortality)),
        times("فسخ", shock.lapses),
        times("هزینه‌ها", shock.expenses),
        points("نرخ تنزیل", shock.discount),
    ];
    let words = changes.into_iter().flatten().reduce(|earlier, later| format!("{earlier}، {later}"));
    Message::new(name, words.unwrap_or("بدون تغییر".to_owned()))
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
