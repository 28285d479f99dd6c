//! What the extracts take from the rows of `policies`.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::csv_parts::CsvParts;
use super::entry::{Entry, PART_ROWS, Table};
use super::groups::Groups;
use super::layout::Layout;
use super::sheets::Sheets;
use crate::base::error::Result;
use crate::base::money::Total;
use crate::base::progress::progress;
use crate::input::Parsed;
use crate::output::columns::Kind;
use crate::output::folder::Staging;
use crate::output::tables::{policies, summary};
use crate::prior::stored::{StoredRow, StoredRun};
use crate::render::labels;

/// Up to this many groups by the keys of all the tables together, one pass over the policies serves every table.
const MOST_SHARED_GROUPS: usize = 50_000;

pub fn names(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

fn which_are_numbers(columns: &[&str], run: &StoredRun) -> Vec<bool> {
    let headings = run.policy_headings();
    let is_number = |kind: &Kind| matches!(kind, Kind::Int | Kind::OptionalInt | Kind::Float);
    columns
        .iter()
        .map(|&name| headings.iter().any(|heading| heading.name == name && is_number(&heading.kind)))
        .collect()
}

fn entry<'a>(text: Cow<'a, str>, column: &str, is_number: bool) -> Entry<'a> {
    match text {
        text if is_number && !text.is_empty() => text.parse().map_or(Entry::Figure(text), Entry::Number),
        text if column == "group" => Entry::Label(labels::group(&text).0, None),
        text => Entry::Text(text),
    }
}

/// The same rows as the layout's CSV file has.
pub fn write_sheet(sheets: &mut Sheets, run: &StoredRun, layout: &Layout) -> Result<()> {
    let columns = &names(&layout.columns);
    let Layout { name, title: english, persian, tab, .. } = layout;
    let table = Table { name, english, persian, tab, columns, keys: 1, ..Table::default() };
    let is_number = which_are_numbers(columns, run);
    sheets.sheet(&table, |add| {
        run.for_each(policies::TABLE.name, columns, |row| {
            let entries = columns
                .iter()
                .zip(&is_number)
                .enumerate()
                .map(|(index, (column, &is_number))| entry(row.text(index), column, is_number));
            Ok(add(&Vec::from_iter(entries))?)
        })
    })
}

/// Reads a row's keys and measures.
struct Grouping {
    /// Their indexes among the columns that are read. The count has none.
    keys: Vec<usize>,
    measures: Vec<Option<usize>>,
    /// The measures of the row that was last read.
    amounts: Vec<Total>,
}

impl Grouping {
    fn among(columns: &[&str], keys: &[&str], measures: &[&str]) -> Self {
        Self {
            keys: keys.iter().filter_map(|name| index_of(name, columns)).collect(),
            measures: measures.iter().map(|name| index_of(name, columns)).collect(),
            amounts: vec![0; measures.len()],
        }
    }

    fn keys<'r>(&self, row: StoredRow<'r>) -> impl Iterator<Item = Cow<'r, str>> {
        self.keys.iter().map(move |&index| row.text(index))
    }

    fn read_amounts(&mut self, row: StoredRow) -> Parsed<()> {
        for (amount, index) in self.amounts.iter_mut().zip(&self.measures) {
            *amount = index.map_or(Ok(1), |index| row.total(index))?;
        }
        Ok(())
    }
}

fn index_of(name: &str, columns: &[&str]) -> Option<usize> {
    columns.iter().position(|&column| column == name)
}

fn distinct<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    BTreeSet::from_iter(names).into_iter().collect()
}

/// The columns of `policies` that give these keys and measures. With the id there is always one.
fn columns_to_read<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    distinct(names.into_iter().chain(["policy_id"]).filter(|&name| name != summary::COUNT))
}

pub struct BookSums<'a> {
    /// Of each measure that a table has.
    pub totals: BTreeMap<&'a str, Total>,
    /// By the keys of all the tables together, unless those groups are too many.
    shared: Option<Groups<'a>>,
}

impl BookSums<'_> {
    /// A table's groups. Where they take a pass of their own, only one table's are in memory at a time.
    pub fn groups<'l>(&self, run: &StoredRun, layout: &'l Layout) -> Result<Groups<'l>> {
        let (keys, measures) = (names(&layout.keys), names(&layout.columns));
        match &self.shared {
            Some(shared) => Ok(shared.by(&keys, &measures)),
            None => read_groups(run, &keys, &measures),
        }
    }
}

fn read_groups<'a>(run: &StoredRun, keys: &[&'a str], measures: &[&'a str]) -> Result<Groups<'a>> {
    let columns = columns_to_read([keys, measures].concat());
    let mut grouping = Grouping::among(&columns, keys, measures);
    let mut groups = Groups::new(keys, measures);
    let bar = progress("grouping", Some(run.manifest.rows.valued));
    run.for_each(policies::TABLE.name, &columns, |row| {
        bar.inc(1);
        grouping.read_amounts(row)?;
        groups.add(grouping.keys(row), &grouping.amounts);
        Ok(())
    })?;
    Ok(groups)
}

/// One pass over the policies: writes the policy-level files, and adds up what the other tables need.
pub fn read_policies<'a>(run: &StoredRun, layouts: &'a [Layout], staging: &mut Staging) -> Result<BookSums<'a>> {
    let (grouped, listed): (Vec<&Layout>, Vec<&Layout>) = layouts.iter().partition(|layout| !layout.keys.is_empty());
    let keys = distinct(grouped.iter().flat_map(|layout| names(&layout.keys)));
    let measures = distinct(grouped.iter().flat_map(|layout| names(&layout.columns)));
    let listed_columns = distinct(listed.iter().flat_map(|layout| names(&layout.columns)));
    let columns = columns_to_read([&keys[..], &measures, &listed_columns].concat());
    let is_number = which_are_numbers(&columns, run);

    let mut files = Vec::new();
    for layout in listed {
        let indexes = Vec::from_iter(layout.columns.iter().filter_map(|name| index_of(name, &columns)));
        files.push((indexes, CsvParts::new(staging, &layout.name, &names(&layout.columns), PART_ROWS)?));
    }

    let mut grouping = Grouping::among(&columns, &keys, &measures);
    let mut totals = vec![0; measures.len()];
    let mut shared = Some(Groups::new(&keys, &measures));
    let bar = progress("reading", Some(run.manifest.rows.valued));
    run.for_each(policies::TABLE.name, &columns, |row| {
        bar.inc(1);
        grouping.read_amounts(row)?;
        totals.iter_mut().zip(&grouping.amounts).for_each(|(total, amount)| *total += amount);
        if let Some(groups) = &mut shared {
            groups.add(grouping.keys(row), &grouping.amounts);
            if groups.count() > MOST_SHARED_GROUPS {
                shared = None;
            }
        }
        for (indexes, file) in &mut files {
            let entry = |&index: &usize| entry(row.text(index), columns[index], is_number[index]);
            file.add(staging, &indexes.iter().map(entry).collect::<Vec<_>>())?;
        }
        Ok(())
    })?;
    files.into_iter().try_for_each(|(_, file)| file.finish(staging))?;
    Ok(BookSums { totals: measures.into_iter().zip(totals).collect(), shared })
}
