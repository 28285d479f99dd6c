//! The extracts' tables, as the config lays them out.

use std::collections::BTreeMap;

use crate::base::error::Result;
use crate::config::Config;
use crate::config::file::ExtractEntry;
use crate::input::text::suggestion;
use crate::output::columns::Kind;
use crate::output::tables::{policies, summary};
use crate::prior::stored::StoredRun;
use crate::render::labels;

/// The tables that every extract has.
const FIXED: [&str; 4] = [ACCOUNT, MOVEMENT, FINDINGS, ASSUMPTIONS];
pub const ACCOUNT: &str = "account";
pub const MOVEMENT: &str = "movement";
pub const FINDINGS: &str = "findings";
pub const ASSUMPTIONS: &str = "assumptions";

const KEYS: [&str; 12] = [
    "class",
    "group",
    "basis",
    "issue_year",
    "product",
    "status",
    "premium_frequency",
    "issue_age",
    "term",
    "participating",
    "branch",
    "fund",
];

pub struct Layout {
    pub name: String,
    pub title: String,
    pub persian: String,
    pub tab: String,
    pub keys: Vec<String>,
    pub columns: Vec<String>,
}

/// In the order first stated. A later table replaces one of the same name, and one with no columns removes it.
pub fn layouts(config: &Config, run: &StoredRun) -> Result<Vec<Layout>> {
    let (headings, carried) = (run.policy_headings(), run.carried());
    let public = || headings.iter().filter(|heading| !policies::PERSONAL.contains(&heading.name));
    let can_be_added = public()
        .filter(|heading| matches!(heading.kind, Kind::Int | Kind::OptionalInt) && !KEYS.contains(&heading.name));
    let measures: Vec<&str> =
        [summary::COUNT, "running"].into_iter().chain(can_be_added.map(|heading| heading.name)).collect();
    let columns: Vec<&str> = public().map(|heading| heading.name).chain(carried.iter().copied()).collect();
    let keys = [&KEYS[..], &carried].concat();

    let mut layouts = BTreeMap::new();
    for (layer, mappings) in config.mappings.iter().enumerate() {
        for (name, ExtractEntry { title, persian, tab, group_by, columns: stated }) in &mappings.extracts {
            let (position, name) = (name.span().start, name.get_ref());
            if !(1..=24).contains(&name.len())
                || !name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'))
                || FIXED.contains(&name.as_str())
            {
                return Err(mappings.file.error_at(
                    position,
                    format!("a table's name is up to 24 of a-z, 0-9 and _, and is none of {}", FIXED.join(", ")),
                ));
            }
            let checked = |names: &[toml::Spanned<String>], allowed: &[&str]| {
                let check = |(index, name): (usize, &toml::Spanned<String>)| {
                    match name.get_ref().as_str() {
                        text if policies::PERSONAL.contains(&text) => {
                            Err(format!("{text} is personal data, which no extract may hold; remove it"))
                        }
                        text if !columns.contains(&text) && config.carried.iter().any(|column| column.name == text) => {
                            Err(format!("the run did not carry {text}; value the book again with this config file"))
                        }
                        text if !allowed.contains(&text) => {
                            let other_remedy = if columns.contains(&text) {
                                ""
                            } else {
                                ". A column of the book must be in carry = [...] when it is valued"
                            };
                            Err(format!(
                                "{text} can't be used here; {}{other_remedy}",
                                suggestion(text, allowed.iter().copied())
                            ))
                        }
                        text if names[..index].contains(name) => Err(format!("{text} is listed twice; remove one")),
                        text => Ok(text.to_owned()),
                    }
                    .map_err(|reason| mappings.file.error_at(name.span().start, reason))
                };
                names.iter().enumerate().map(check).collect::<Result<Vec<_>>>()
            };
            let layout = Layout {
                name: name.clone(),
                title: title.clone().unwrap_or_else(|| labels::english(name)),
                persian: persian.clone().unwrap_or_default(),
                tab: tab.clone().or(persian.clone()).unwrap_or_default(),
                keys: checked(group_by, &keys)?,
                columns: checked(stated, if group_by.is_empty() { &columns } else { &measures })?,
            };
            let order = layouts.get(name).map_or((layer, position), |(order, _)| *order);
            layouts.insert(name, (order, layout));
        }
    }
    let mut layouts: Vec<_> = layouts.into_values().filter(|(_, layout)| !layout.columns.is_empty()).collect();
    layouts.sort_by_key(|(order, _)| *order);
    Ok(layouts.into_iter().map(|(_, layout)| layout).collect())
}
