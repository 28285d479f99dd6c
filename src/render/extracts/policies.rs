//! What the extracts take from the rows of `policies`.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::csv_parts::CsvParts;
use super::entry::{Entry, PART_ROWS, Table};
use super::layout::Layout;
use super::sheets::Sheets;
use crate::error::Result;
use crate::money::Total;
use crate::output::columns::Kind;
use crate::output::folder::Staging;
use crate::output::frame::{Frame, Row};
use crate::output::stored::{StoredRow, StoredRun};
use crate::output::tables::{policies, summary};
use crate::product::catalogue::Catalogue;
use crate::progress::progress;
use crate::render::labels;

pub fn names(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

fn which_are_numbers(columns: &[&str], catalogue: &Catalogue) -> Vec<bool> {
    let headings = policies::headings(catalogue);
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
pub fn write_sheet(sheets: &mut Sheets, run: &StoredRun, catalogue: &Catalogue, layout: &Layout) -> Result<()> {
    let columns = &names(&layout.columns);
    let Layout { name, title: english, persian, tab, .. } = layout;
    let (table, is_number) = (
        Table { name, english, persian, tab, columns, keys: 1, ..Table::default() },
        which_are_numbers(columns, catalogue),
    );
    sheets.sheet(&table, |add| {
        run.for_each(policies::TABLE.name, columns, |row| {
            let entries = columns
                .iter()
                .zip(&is_number)
                .enumerate()
                .map(|(place, (column, &is_number))| entry(row.text(place), column, is_number));
            Ok(add(&Vec::from_iter(entries))?)
        })
    })
}

/// One pass over the policies: writes the policy-level files, and returns the sums by every key that a table uses.
pub fn read_policies(
    run: &StoredRun,
    catalogue: &Catalogue,
    layouts: &[Layout],
    staging: &mut Staging,
) -> Result<Frame> {
    let (grouped, listed): (Vec<&Layout>, Vec<&Layout>) = layouts.iter().partition(|layout| !layout.keys.is_empty());
    let keys = Vec::from_iter(grouped.iter().flat_map(|layout| names(&layout.keys)).collect::<BTreeSet<_>>());
    let measures = Vec::from_iter(grouped.iter().flat_map(|layout| names(&layout.columns)).collect::<BTreeSet<_>>());
    let all = layouts.iter().flat_map(|layout| names(&layout.keys).into_iter().chain(names(&layout.columns)));
    let columns =
        Vec::from_iter(all.chain(["policy_id"]).filter(|&name| name != summary::COUNT).collect::<BTreeSet<_>>());
    let place = |name: &&str| columns.binary_search(name).ok();
    let (key_places, measure_places): (Vec<_>, Vec<_>) =
        (keys.iter().filter_map(place).collect(), measures.iter().map(place).collect());
    let is_number = which_are_numbers(&columns, catalogue);
    let open = |layout: &&'_ Layout| {
        Ok((
            names(&layout.columns).iter().filter_map(place).collect::<Vec<_>>(),
            CsvParts::new(staging, &layout.name, &names(&layout.columns), PART_ROWS)?,
        ))
    };
    let mut files = listed.iter().map(open).collect::<Result<Vec<_>>>()?;

    let (mut sums, mut key, bar) = (
        foldhash::HashMap::<Vec<String>, Vec<Total>>::default(),
        vec![String::new(); keys.len()],
        progress("reading", Some(run.manifest.rows.valued)),
    );
    run.for_each(policies::TABLE.name, &columns, |row: StoredRow| {
        bar.inc(1);
        key.iter_mut().zip(&key_places).for_each(|(key, &place)| row.text(place).as_ref().clone_into(key));
        let totals = match sums.get_mut(&key) {
            Some(totals) => totals,
            None => sums.entry(key.clone()).or_insert(vec![0; measures.len()]),
        };
        for (total, place) in totals.iter_mut().zip(&measure_places) {
            *total += place.map_or(Ok(1), |place| row.total(place))?;
        }
        for (places, file) in &mut files {
            let entry = |&place: &usize| entry(row.text(place), columns[place], is_number[place]);
            file.add(staging, &places.iter().map(entry).collect::<Vec<_>>())?;
        }
        Ok(())
    })?;
    files.into_iter().try_for_each(|(_, file)| file.finish(staging))?;
    Ok(Frame { rows: sums.into_iter().map(|(keys, sums)| Row { keys, sums }).collect(), ..Frame::new(&keys, measures) })
}
