//! A run's assumptions as lines of name and value.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::output::frame::Frame;
use crate::output::manifest::Manifest;

fn in_words(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => items
            .iter()
            .map(in_words)
            .collect::<Vec<_>>()
            .join(if items.iter().any(Value::is_object) { "; " } else { ", " }),
        Value::Object(keys) => keys
            .iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| format!("{key} {}", in_words(value)))
            .collect::<Vec<_>>()
            .join(", "),
        other => other.to_string(),
    }
}

fn flatten(name: String, value: &Value, lines: &mut BTreeMap<String, String>) {
    match value {
        Value::Object(keys) => keys.iter().for_each(|(key, value)| flatten(format!("{name}.{key}"), value, lines)),
        Value::Null => {}
        other => drop(lines.insert(name, in_words(other))),
    }
}

/// The run's settings, and the catalogue's entries for which `keep` is true, given their kind and name.
pub fn lines(manifest: &Manifest, keep: impl Fn(&str, &str) -> bool) -> BTreeMap<String, String> {
    let mut lines = BTreeMap::new();
    let settings = serde_json::json!({
        "date": manifest.date,
        "opening_date": manifest.dates().opening_date(),
        "version": manifest.version,
        "interpolation": manifest.interpolation,
    });
    flatten("run".to_owned(), &settings, &mut lines);
    for (fund, sharing) in manifest.profit_sharing.each_fund().filter(|(_, sharing)| sharing.method.is_some()) {
        let choices = serde_json::json!({
            "method": sharing.method, "share": sharing.share, "base": sharing.base, "bonus_use": sharing.bonus_use,
            "threshold": sharing.threshold, "investment_return": sharing.investment_return,
            "declared_rate": sharing.declared_rate, "leavers": sharing.leavers, "lent": sharing.lent,
        });
        flatten(
            format!("run.profit_sharing{}", fund.map(|name| format!(".{name}")).unwrap_or_default()),
            &choices,
            &mut lines,
        );
    }
    for (kind, entries) in manifest.assumptions.as_object().into_iter().flatten() {
        match entries.as_object() {
            Some(entries) => entries
                .iter()
                .filter(|(name, _)| keep(kind, name))
                .for_each(|(name, entry)| flatten(format!("{kind}.{name}"), entry, &mut lines)),
            None => flatten(kind.clone(), entries, &mut lines),
        }
    }
    lines.retain(|_, value| !value.is_empty());
    lines
}

/// The catalogue's `products` or `bases` that the book's policies have. `summary` has the keys product and basis first.
pub fn used<'a>(manifest: &'a Manifest, summary: &Frame, kind: &str) -> Vec<(&'a String, &'a Value)> {
    let key = if kind == "products" { 0 } else { 1 };
    let entries = manifest.assumptions[kind].as_object().into_iter().flatten();
    entries.filter(|(name, _)| summary.rows.iter().any(|row| row.keys[key] == **name)).collect()
}

/// Only what the book's policies use.
pub fn in_use(manifest: &Manifest, summary: &Frame) -> BTreeMap<String, String> {
    let [products, bases] = ["products", "bases"].map(|kind| used(manifest, summary, kind));
    let by_a_basis = |key: &str, name: &str| {
        bases.iter().any(|(_, entry)| [&entry[key], &entry[key]["male"], &entry[key]["female"]].contains(&&name.into()))
    };
    lines(manifest, |kind, name| match kind {
        "products" => products.iter().any(|(product, _)| *product == name),
        "bases" => bases.iter().any(|(basis, _)| *basis == name),
        "tables" => by_a_basis("table", name),
        "loadings" => by_a_basis("loadings", name),
        _ => true,
    })
}
