//! The units that a report states for its columns: in their headers, in a row of units, or in a title.

use std::ops::Range;

use super::fields::{Fields, KEY, Kind};
use super::layout::Layout;
use super::names::Rank;
use crate::base::message::{Message, say};
use crate::input::Parsed;
use crate::input::lexicon::LEXICON;
use crate::input::text::{self, quoted};
use crate::input::unit::{Denomination, Dimension, Unit};

/// A unit, what it is stated for, and where.
#[derive(Clone, Debug)]
pub struct Statement {
    pub unit: Unit,
    scope: Scope,
    /// Such as `the title in row 2`.
    pub source: Message,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Scope {
    Field(usize),
    /// Every column of the unit's kind.
    Table,
    /// It is named in passing, and may or may not be the table's.
    Unclear,
}

impl Statement {
    pub fn of_config(unit: Denomination) -> Self {
        Self {
            unit: Unit::Money(unit),
            scope: Scope::Table,
            source: say!("unit in the config", "کلید unit در فایل تنظیمات"),
        }
    }

    pub fn is_for(&self, field: usize, fields: &Fields) -> bool {
        let kind = fields.kind(field);
        let fits = kind.dimension() == Some(self.unit.dimension());
        match self.scope {
            Scope::Field(stated) => fits && stated == field,
            // Terms in months leave the ages in years, and rates in percent leave the multiples as they are.
            Scope::Table => fits && !matches!(kind, Kind::Age | Kind::Factor),
            Scope::Unclear => false,
        }
    }
}

/// In the headers of the columns that are read.
pub fn in_header(layout: &Layout, fields: &Fields) -> Vec<Statement> {
    let mut statements = Vec::new();
    for (field, column) in layout.read() {
        let (heading, Some(dimension)) = (&layout.headings[column], fields.kind(field).dimension()) else { continue };
        let in_name = heading.recognise(fields).and_then(|(meaning, _)| meaning.unit);
        let units =
            [in_name.or_else(|| Unit::within(&heading.text, dimension)), unit_of_tier(&heading.above, dimension)];
        let source = say!("the header {}", "عنوان {}", quoted(&heading.joined()));
        statements.extend(units.into_iter().flatten().map(|unit| Statement {
            unit,
            scope: Scope::Field(field),
            source: source.clone(),
        }));
    }
    statements
}

/// A group such as `ابتدای سال` has a word for years, but no unit.
fn unit_of_tier(tier: &str, dimension: Dimension) -> Option<Unit> {
    let in_a_piece = || pieces(tier).filter_map(Unit::named).find(|unit| unit.dimension() == dimension);
    if dimension == Dimension::Time { in_a_piece() } else { Unit::within(tier, dimension) }
}

/// The cells of an upper tier that are titles after all: they declare a unit in words, or reach over the key.
pub fn in_upper_tier(layout: &Layout, row: u64, fields: &Fields) -> Vec<Statement> {
    let over_key = layout.indexes[KEY].map(|column| layout.headings[column].above.as_str());
    let is_title = |tier: &&str| Some(*tier) == over_key || has_declaration(tier);
    let mut tiers: Vec<&str> = layout.headings.iter().map(|heading| heading.above.as_str()).filter(is_title).collect();
    tiers.dedup();
    in_title(tiers.into_iter(), row, fields)
}

fn has_declaration(text: &str) -> bool {
    let words = text::words(text);
    let units = Unit::all_in(&words);
    LEXICON.units.declarations.occur_in(&words) && units.iter().any(|(indexes, _)| has_preposition(&words, indexes))
}

/// In a row below the header that is not data: under a column, or anywhere in words.
pub fn in_row(cells: &[String], row: u64, is_header: bool, layout: &Layout, fields: &Fields) -> Vec<Statement> {
    let mut statements = Vec::new();
    for (field, column) in layout.read() {
        let (Some(cell), Some(dimension)) = (cells.get(column), fields.kind(field).dimension()) else { continue };
        let in_name =
            || fields.meaning_of(cell).and_then(|meaning| meaning.unit).or_else(|| Unit::within(cell, dimension));
        let multiplier = Unit::multiplier(&text::key(cell)).filter(|_| dimension == Dimension::Money);
        let unit = if is_header { in_name() } else { multiplier.or_else(|| Unit::named(cell)) };
        statements.extend(unit.map(|unit| Statement {
            unit,
            scope: Scope::Field(field),
            source: say!("row {row}", "ردیف {row}"),
        }));
    }
    if !is_header {
        let is_under_a_column =
            |column: usize, cell: &str| Some(column) != layout.indexes[KEY] && Unit::named(cell).is_some();
        let in_words = cells.iter().enumerate().filter(|(column, cell)| !is_under_a_column(*column, cell));
        statements.extend(in_title(
            in_words.map(|(_, cell)| cell.as_str()).filter(|cell| !cell.is_empty()),
            row,
            fields,
        ));
    }
    statements
}

pub fn in_title<'a>(cells: impl Iterator<Item = &'a str>, row: u64, fields: &Fields) -> Vec<Statement> {
    let (mut statements, mut follows_a_number) = (Vec::new(), false);
    for cell in cells {
        // An amount may have its unit in the next cell.
        if !(follows_a_number && Unit::named(cell).is_some()) {
            statements.extend(in_text(cell, &say!("row {row}", "ردیف {row}"), fields));
        }
        follows_a_number = crate::input::number::parse(cell).is_ok() && !is_year(&text::key(cell));
    }
    statements
}

/// The parts of a title between its brackets, colons and dashes.
fn pieces(title: &str) -> impl Iterator<Item = &str> {
    title.split(['(', ')', '[', ']', '«', '»', ':', '-', '–', '—', '|', ';', '؛', '،', '\n'])
}

pub fn in_text(title: &str, source: &Message, fields: &Fields) -> Vec<Statement> {
    let title = &*title.chars().take(1000).collect::<String>();
    let statement = |(unit, scope)| Statement { unit, scope, source: source.clone() };
    // `مدت به ماه`, or `سرمایه فوت (میلیون ریال)`.
    let for_a_field = |text: &str| {
        let meaning = fields.meaning_of(text).filter(|meaning| meaning.rank != Rank::LookAlike)?;
        Some(statement((meaning.unit?, Scope::Field(meaning.field))))
    };
    if let Some(statement) = for_a_field(title) {
        return vec![statement];
    }
    let is_declaration = LEXICON.units.declarations.occur_in(&text::words(title));
    let in_piece = |piece: &str| match for_a_field(piece) {
        Some(statement) => vec![statement],
        None => {
            let words = text::words(piece);
            let scoped = |(indexes, unit)| Some((unit, scope_in_title(&words, &indexes, unit, is_declaration)?));
            // It could be said of the amounts or of the rates.
            let multiplier = Unit::multiplier_in(&words).map(|unit| (unit, Scope::Unclear));
            Unit::all_in(&words).into_iter().filter_map(scoped).chain(multiplier).map(statement).collect()
        }
    };
    pieces(title).flat_map(in_piece).collect()
}

/// What a unit in one piece of a title stands for, if anything.
fn scope_in_title(words: &[String], indexes: &Range<usize>, unit: Unit, is_declaration: bool) -> Option<Scope> {
    let before = &words[..indexes.start];
    let is_alone = indexes.len() == words.len();
    let is_led = has_preposition(words, indexes);
    let follows_declaration = (1..=before.len().min(2))
        .any(|length| LEXICON.units.declarations.has(&before[before.len() - length..].concat()));
    let follows_number = before.last().is_some_and(|word| word.starts_with(char::is_numeric) && !is_year(word));
    // `هزار` is also part of names.
    let is_bare_multiple =
        indexes.len() == 1 && LEXICON.units.multiples.iter().any(|names| names.has(&words[indexes.start]));
    let ends_piece = indexes.end == words.len();
    let is_declared = match unit.dimension() {
        Dimension::Time => is_declaration && is_led && ends_piece && unit == Unit::Months,
        _ if unit == Unit::Percent => is_declaration && (is_alone || is_led || follows_declaration),
        _ if is_bare_multiple => is_alone || (follows_declaration && ends_piece),
        _ => is_alone || follows_declaration || (is_led && (is_declaration || before.is_empty())),
    };
    let may_be_declared = matches!(unit, Unit::Money(_)) && !is_bare_multiple && (is_led || !follows_number);
    if is_declared { Some(Scope::Table) } else { may_be_declared.then_some(Scope::Unclear) }
}

fn has_preposition(words: &[String], indexes: &Range<usize>) -> bool {
    (1..indexes.len()).any(|length| LEXICON.units.prepositions.has(&words[indexes.start..][..length].concat()))
}

fn is_year(word: &str) -> bool {
    word.parse().is_ok_and(|number| crate::base::calendar::YEARS.contains(&number) || (1990..2100).contains(&number))
}

/// The statement that gives a field's unit. All that are for it must agree.
pub fn settle<'a>(statements: &'a [Statement], field: usize, fields: &Fields) -> Parsed<Option<&'a Statement>> {
    let name = fields.name(field);
    let mut for_field = statements.iter().filter(|statement| statement.is_for(field, fields));
    let Some(first) = for_field.next() else {
        let is_doubt = |statement: &&Statement| statement.scope == Scope::Unclear && statement.unit != Unit::RIALS;
        return match statements.iter().find(is_doubt).filter(|_| fields.kind(field) == Kind::Money) {
            Some(Statement { unit, source, .. }) => Err(format!(
                "{source} says {unit}, but not whether {name} is in them; put {} or unit = \"rial\" in a config file",
                config_line(*unit)
            )),
            None => Ok(None),
        };
    };
    match for_field.find(|other| other.unit != first.unit) {
        Some(other) => Err(format!(
            "for {name}, {} says {}, but {} says {}; make them agree",
            first.source, first.unit, other.source, other.unit
        )),
        None if first.unit == Unit::Foreign => {
            Err(format!("for {name}, {} says {}; convert the amounts to rials", first.source, first.unit))
        }
        None => Ok(Some(first)),
    }
}

pub fn config_line(unit: Unit) -> String {
    match unit {
        Unit::Money(denomination) => format!("unit = \"{}\"", denomination.name()),
        _ => "unit".to_owned(),
    }
}
