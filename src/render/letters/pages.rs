//! From letters' values to pages and messages, through the templates.

use std::collections::BTreeMap;

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::Options;
use super::reader::{Letter, Reader};
use super::template::{self, TemplateName};
use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::names::Named;
use crate::engine::profit::profit_account::AccountLine;
use crate::engine::profit::statement::Statement;
use crate::engine::reserve::future_values::ANNIVERSARIES;
use crate::input::cell::Cell;
use crate::input::text;
use crate::render::html::Template;
use crate::render::known_names::UnknownNames;

/// What a page says of its own making.
#[derive(Clone, Copy, PartialEq)]
pub enum Edition {
    First,
    Correction,
    /// Nothing, so that two runs' letters can be compared.
    ForComparing,
}

pub struct Pages<'a> {
    reader: &'a Reader<'a>,
    /// By their names' order.
    templates: Vec<Template>,
    unknown: UnknownNames,
    /// The name `run`, for the whole book and for each fund.
    whole: Value,
    funds: BTreeMap<&'a str, Value>,
}

/// What a template knows of the run. It has the same names for every run, and those that don't apply are empty.
fn facts(reader: &Reader, sharing: &Statement, options: &Options, edition: Edition, unknown: &UnknownNames) -> Value {
    let manifest = &reader.run.manifest;
    let line = |line: &AccountLine| (line.name(), sharing.lines.as_ref().and_then(|lines| lines.get(line).copied()));
    let accepted = manifest.open_controls().filter(|_| edition != Edition::ForComparing);
    let own = context! {
        date => manifest.date.to_string(),
        first_day => manifest.dates().opening.to_string(),
        whole_year => manifest.dates().is_whole_year(),
        insurer => options.insurer.as_deref().or(manifest.insurer()),
        regulation => reader.wording.regulation(),
        is_correction => edition == Edition::Correction,
        revision => manifest.revision.filter(|_| edition != Edition::ForComparing),
        accepted => accepted.map(|control| control.name.name()).collect::<Value>(),
        lines => unknown.watch("run.lines.", Value::from_pairs(AccountLine::ALL.iter().map(line))),
    };
    let maps = [Value::from(Serde(sharing)), own];
    let pairs = maps.iter().filter_map(|map| map.as_object()?.try_iter_pairs()).flatten();
    unknown.watch("run.", Value::from_pairs(pairs))
}

impl<'a> Pages<'a> {
    pub fn new(reader: &'a Reader, options: &Options, edition: Edition) -> Result<Self> {
        let load =
            |&name: &TemplateName| template::load(name, options.template_of(name), edition == Edition::Correction);
        let (sharing, unknown) = (&reader.run.manifest.profit_sharing, UnknownNames::default());
        let facts_of = |sharing| facts(reader, sharing, options, edition, &unknown);
        Ok(Self {
            reader,
            templates: TemplateName::ALL.iter().map(load).collect::<Result<_>>()?,
            whole: facts_of(sharing),
            funds: sharing.funds.iter().map(|(name, fund)| (name.as_str(), facts_of(fund))).collect(),
            unknown,
        })
    }

    /// The coming anniversaries that have a surrender value, each with its `date` and its `value`.
    fn anniversaries(&self, letter: &Letter) -> Option<Value> {
        let next = self.reader.columns.iter().position(|column| column.heading.name == "next_anniversary")?;
        let date_at = |index: usize| -> Option<Date> { Cell::Text(letter.values[index].as_str()?).date().ok() };
        let issued = date_at(self.reader.index_of("issue_date"))?;
        let years = date_at(next)?.year() - issued.year()..;
        let values = years.zip(&letter.values[next + 1..][..ANNIVERSARIES]).filter(|(_, value)| !value.is_none());
        Some(values.map(|(years, value)| context! { date => issued.add_months(12 * years).to_string(), value => value.clone() }).collect())
    }

    fn named(&self, letter: &Letter) -> Value {
        let shown = |value: &Value| value.as_str().map_or(value.clone(), |words| (*text::printable(words)).into());
        let own = self.reader.columns.iter().map(|column| column.heading.name).zip(letter.values.iter().map(shown));
        let absent = self.reader.absent.iter().map(|&name| (name, Value::from(())));
        let fund = letter.values[self.reader.index_of("fund")].as_str().and_then(|fund| self.funds.get(fund));
        let more = [
            ("run", fund.unwrap_or(&self.whole).clone()),
            ("anniversaries", self.anniversaries(letter).unwrap_or_else(|| Vec::<Value>::new().into())),
        ];
        self.unknown.watch("letter.", Value::from_pairs(own.chain(absent).chain(more)))
    }

    /// One file of letters, which all have the same template.
    pub fn write(&self, letters: &[Letter], put: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let named: Value = letters.iter().map(|letter| self.named(letter)).collect();
        let page = self.unknown.watch("", context! { run => self.whole.clone(), letters => named });
        self.templates[letters[0].template as usize].write(page, &self.unknown, put)
    }

    /// On one line.
    pub fn message(&self, letter: &Letter) -> Result<String> {
        let names = self.unknown.watch("", context! { run => self.whole.clone(), letter => self.named(letter) });
        let mut bytes = Vec::new();
        let put = &mut |more: &[u8]| {
            bytes.extend_from_slice(more);
            Ok(())
        };
        self.templates[TemplateName::Sms as usize].write(names, &self.unknown, put)?;
        Ok(Vec::from_iter(String::from_utf8_lossy(&bytes).split_whitespace()).join(" "))
    }
}
