//! What has changed in the methods and bases since the prior run, for the report.

use std::collections::{BTreeMap, BTreeSet};

use super::methods::{self, Paragraph};
use super::{assumptions, labels};
use crate::base::message::{Message, say};
use crate::output::results::Results;
use crate::output::tables::summary;

/// These topics differ in every run.
const OF_ONE_RUN: [&str; 3] = ["Period", "Adequacy", "Program"];

/// Each paragraph of the statement of methods that the prior run's has in other words, or that only one of them has.
fn other_methods(run: &Results, prior: &Results) -> Vec<Paragraph> {
    // Both go by this year's products and bases, so that new business is no change of method.
    let in_use = run.table(&summary::TABLE);
    let [now, then] = [run, prior].map(|run| {
        let paragraphs = methods::statement(&run.manifest, in_use).into_iter();
        Vec::from_iter(paragraphs.filter(|paragraph| !OF_ONE_RUN.contains(&&*paragraph.topic.english)))
    });
    let is_among = |paragraph: &Paragraph, others: &[Paragraph]| {
        others.iter().any(|other| other.topic.english == paragraph.topic.english)
    };
    let new = now.iter().filter(|paragraph| !is_among(paragraph, &then));
    let new =
        new.map(|paragraph| Paragraph { topic: paragraph.topic.clone(), text: say!("It is new.", "تازه است.") });
    let differs = |earlier: &&Paragraph| {
        now.iter().all(|own| (&own.topic.english, &own.text.english) != (&earlier.topic.english, &earlier.text.english))
    };
    let changed = then.iter().filter(differs).map(|Paragraph { topic, text }| Paragraph {
        topic: topic.clone(),
        text: say!("It was: {text}", "پیش‌تر چنین بود: {text:#}"),
    });
    changed.chain(new).collect()
}

/// The entries of the config whose figures no paragraph gives.
fn other_figures(run: &Results, prior: &Results) -> Vec<Paragraph> {
    let now = assumptions::in_use(&run.manifest, run.table(&summary::TABLE));
    let then: BTreeMap<String, String> = assumptions::lines(&prior.manifest, |_, _| true);
    let changed = now.iter().filter(|&(key, value)| then.get(key).is_some_and(|earlier| earlier != value));
    let entries = BTreeSet::from_iter(changed.filter_map(|(key, _)| {
        let (kind, rest) = key.split_once('.')?;
        Some((kind, if ["rules", "best_estimate"].contains(&kind) { "" } else { rest.split('.').next()? }))
    }));
    let topic = |(kind, name): (&str, &str)| {
        let own = labels::entry(kind, name);
        Some(match kind {
            "tables" => say!("Life table {own}", "جدول عمر {own:#}"),
            "loadings" => say!("Loading scale {own}", "جدول هزینه‌های {own:#}"),
            "surrender" => say!("Surrender scale {own}", "جدول بازخرید {own:#}"),
            "products" => Message::new(name, labels::product(&run.manifest, name)),
            "rules" => say!("The rules", "قواعد"),
            "best_estimate" => say!("The best estimate's assumptions", "مفروضات بهترین برآورد"),
            _ => return None,
        })
    };
    let text = || say!("Its figures have changed.", "ارقام آن تغییر کرده است.");
    entries.into_iter().filter_map(topic).map(|topic| Paragraph { topic, text: text() }).collect()
}

pub fn changes(run: &Results, prior: &Results) -> Vec<Paragraph> {
    other_methods(run, prior).into_iter().chain(other_figures(run, prior)).collect()
}
