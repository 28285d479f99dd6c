//! What today's config defines otherwise than the prior run recorded it.

use serde_json::{Value, json};

use crate::base::message::{Message, say};
use crate::config::{Config, DEFAULT_SURRENDER};
use crate::engine::product::treaty::Treaty;
use crate::output::manifest::Manifest;

/// The keys of an entry on which no figure of a running policy depends.
const WITHOUT_EFFECT: [&str; 7] = ["fund", "letter_name", "source", "source_fa", "persian", "sold_alone", "like"];

/// Each difference in words. The lists by basis and by product are in the catalogue's order.
pub struct Redefined {
    pub bases: Vec<Vec<Message>>,
    pub products: Vec<Vec<Message>>,
    pub treaties: Vec<Message>,
    /// Only if they differ from today's.
    pub prior_treaties: Option<Vec<Treaty>>,
}

impl Redefined {
    pub fn since(prior: &Manifest, config: &Config) -> Self {
        let (then, now) = (&prior.assumptions, &config.assumptions);
        let compare = |section: &str, name: &str, whole: fn(&Value, &str) -> Value| match then[section].get(name) {
            Some(_) => differences(&format!("{section}.{name}"), &whole(then, name), &whole(now, name)),
            None => Vec::new(),
        };
        let has_other_treaties = then.get("reinsurance").is_some_and(|listed| *listed != now["reinsurance"]);
        Self {
            bases: config.catalogue.bases.iter().map(|basis| compare("bases", &basis.name, whole_basis)).collect(),
            products: config
                .catalogue
                .products
                .iter()
                .map(|product| compare("products", &product.name, whole_product))
                .collect(),
            treaties: treaty_differences(&then["reinsurance"], &now["reinsurance"]),
            prior_treaties: has_other_treaties.then(|| prior.treaties()),
        }
    }
}

/// The entry that `name` stands for in a section. For a name by sex, each sex's.
fn resolved(section: &Value, name: &Value) -> Value {
    match name {
        Value::Object(by_sex) => by_sex.iter().map(|(sex, name)| (sex.clone(), resolved(section, name))).collect(),
        _ => without_notes(&section[name.as_str().unwrap_or_default()]),
    }
}

fn without_notes(entry: &Value) -> Value {
    let Value::Object(keys) = entry else { return entry.clone() };
    let kept = keys.iter().filter(|(key, _)| !WITHOUT_EFFECT.contains(&key.as_str()));
    kept.map(|(key, value)| (key.clone(), without_notes(value))).collect()
}

/// With its life table and its loading scale in place of their names.
fn whole_basis(assumptions: &Value, name: &str) -> Value {
    let basis = without_notes(&assumptions["bases"][name]);
    json!({
        "interest": basis["interest"],
        "table": resolved(&assumptions["tables"], &basis["table"]),
        "loadings": resolved(&assumptions["loadings"], &basis["loadings"]),
        "reserve": basis["reserve"].as_str().unwrap_or("net"),
    })
}

/// With its surrender scale in place of that name.
fn whole_product(assumptions: &Value, name: &str) -> Value {
    let Value::Object(mut product) = without_notes(&assumptions["products"][name]) else { return Value::Null };
    let scale = product.get("surrender").cloned().unwrap_or(json!(DEFAULT_SURRENDER));
    product.insert("surrender".to_owned(), resolved(&assumptions["surrender"], &scale));
    product.into()
}

fn treaty_differences(then: &Value, now: &Value) -> Vec<Message> {
    let names =
        |list: &Value| Value::from_iter(list.as_array().into_iter().flatten().map(|treaty| treaty["name"].clone()));
    if names(then) != names(now) {
        return vec![changed("reinsurance", &names(then), &names(now))];
    }
    let pairs = then.as_array().into_iter().flatten().zip(now.as_array().into_iter().flatten());
    let of_treaty = |(then, now): (&Value, &Value)| {
        let path = format!("treaties.{}", then["name"].as_str().unwrap_or_default());
        let keys = now.as_object().into_iter().flatten().filter(|(key, _)| then.get(key).is_none());
        let added: Vec<Message> =
            keys.map(|(key, value)| changed(&format!("{path}.{key}"), &Value::Null, value)).collect();
        [differences(&path, then, now), added].concat()
    };
    pairs.flat_map(of_treaty).collect()
}

/// A key that only `now` has is no difference, since an earlier release could not record it.
fn differences(path: &str, then: &Value, now: &Value) -> Vec<Message> {
    match (then, now) {
        (Value::Object(then), Value::Object(now)) => {
            let of_key = |(key, value): (&String, &Value)| {
                differences(&format!("{path}.{key}"), value, now.get(key).unwrap_or(&Value::Null))
            };
            then.iter().flat_map(of_key).collect()
        }
        (Value::Array(then), Value::Array(now)) if then.len() == now.len() => {
            let items = (1..).zip(then.iter().zip(now));
            items.flat_map(|(number, (then, now))| differences(&format!("{path}[{number}]"), then, now)).collect()
        }
        _ if then == now => Vec::new(),
        _ => vec![changed(path, then, now)],
    }
}

fn changed(path: &str, then: &Value, now: &Value) -> Message {
    let shown = |value: &Value| match value {
        Value::Null => say!("not set", "خالی"),
        _ => say!("{}", "{}", crate::input::text::excerpt(&value.to_string())),
    };
    say!("{path} was {} and is {}", "{path} پیش‌تر {:#} بود و اکنون {:#} است", shown(then), shown(now))
}
