//! The profit by source, for the summary and the report.

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::charts::bars;
use super::labels::{self, word};
use super::reserves::NOT_STATED;
use super::terminal::{Screen, cells};
use crate::base::message::{Message, say};
use crate::base::money::{Total, grouped};
use crate::base::names::Named;
use crate::engine::surplus::{Source, Surplus};
use crate::input::words::Word;

/// The board sees these, and the rest as one.
const MAIN: [Source; 5] =
    [Source::Investment, Source::Mortality, Source::Surrenders, Source::Expenses, Source::Reinsurance];

/// Some sources under one title.
type Group = (Message, Vec<Source>);

fn alone(source: Source) -> Group {
    (Message::new(labels::english(source.name()), source.persian()), vec![source])
}

fn main_groups() -> Vec<Group> {
    let others = Source::ALL.iter().copied().filter(|source| !MAIN.contains(source) && *source != Source::ProfitShare);
    MAIN.map(alone)
        .into_iter()
        .chain([(say!("other sources", "منابع دیگر"), others.collect()), alone(Source::ProfitShare)])
        .collect()
}

/// Those that are not 0 in both runs.
fn each_source(runs: &[Option<&Surplus>]) -> Vec<Group> {
    let is_shown = |source: &Source| runs.iter().flatten().any(|run| run.sources.get(source) != Some(&Some(0)));
    Source::ALL.iter().copied().filter(is_shown).map(alone).collect()
}

fn sum(surplus: &Surplus, sources: &[Source]) -> Option<Total> {
    sources.iter().map(|source| surplus.sources.get(source).copied().flatten()).sum()
}

pub fn show(screen: &mut Screen, surplus: &Surplus) {
    let Some(profit) = surplus.profit else { return };
    let figure = |amount: Option<Total>| amount.map_or(NOT_STATED.0.to_owned(), grouped);
    let rows =
        each_source(&[Some(surplus)]).into_iter().map(|(title, sources)| cells![title, figure(sum(surplus, &sources))]);
    screen.heading("The company's profit, by source");
    screen.table(1, &Vec::from_iter(rows.chain([cells!["profit", grouped(profit)]])));
}

/// A row for each group, and a last one for the profit.
fn waterfall(groups: Vec<Group>, surplus: &Surplus, last: Option<&Surplus>) -> Value {
    let (mut rows, mut spans, mut level) = (Vec::new(), Vec::new(), 0);
    for (title, sources) in groups {
        let amount = sum(surplus, &sources);
        let from = level;
        level += amount.unwrap_or(0);
        spans.push((from, level));
        rows.push((title, amount, last.and_then(|last| sum(last, &sources))));
    }
    spans.push((0, level));
    rows.push((say!("profit", "سود"), surplus.profit, last.and_then(|last| last.profit)));
    let row = |((title, amount, last), bar)| context! { title => Serde(title), amount, last, bar => Serde(bar) };
    rows.into_iter().zip(bars(&spans)).map(row).collect()
}

pub fn section(surplus: &Surplus, last: Option<&Surplus>) -> Value {
    let other_reserves = surplus.other_reserves.iter().map(|(&line, &amount)| context! { line => word(line), amount });
    context! {
        main => waterfall(main_groups(), surplus, last),
        all => waterfall(each_source(&[Some(surplus), last]), surplus, last),
        other_reserves => other_reserves.collect::<Value>(),
    }
}
