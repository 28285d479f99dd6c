//! The regulator's tables, as a workbook and as CSV.

mod layout;
mod sheets;

use std::collections::BTreeSet;
use std::path::Path;

use self::layout::{ACCOUNT, ASSUMPTIONS, FINDINGS, Layout, MOVEMENT, layouts};
use self::sheets::{CsvParts, Entry, PART_ROWS, Sheets, Title};
use super::{assumptions, controls, labels};
use crate::config::Config;
use crate::error::{Result, fail};
use crate::input::words::Word;
use crate::money::{Total, grouped};
use crate::names::Named;
use crate::output::columns::Kind;
use crate::output::folder::Staging;
use crate::output::frame::{Frame, Row};
use crate::output::manifest::Manifest;
use crate::output::stored::{StoredRow, StoredRun};
use crate::output::tables::{movement, policies, summary};
use crate::output::{derived, problems};
use crate::product::catalogue::Catalogue;
use crate::progress::progress;
use crate::valuation::movement::Line;

pub const WORKBOOK: &str = "extracts.xlsx";

fn names(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

/// One pass over the policies: writes the policy-level files, and returns the sums by every key that a table uses.
fn read_policies(run: &StoredRun, catalogue: &Catalogue, layouts: &[Layout], staging: &mut Staging) -> Result<Frame> {
    let (grouped, listed): (Vec<&Layout>, Vec<&Layout>) = layouts.iter().partition(|layout| !layout.keys.is_empty());
    let keys = Vec::from_iter(grouped.iter().flat_map(|layout| names(&layout.keys)).collect::<BTreeSet<_>>());
    let measures = Vec::from_iter(grouped.iter().flat_map(|layout| names(&layout.columns)).collect::<BTreeSet<_>>());
    let all = layouts.iter().flat_map(|layout| names(&layout.keys).into_iter().chain(names(&layout.columns)));
    let columns =
        Vec::from_iter(all.chain(["policy_id"]).filter(|&name| name != summary::COUNT).collect::<BTreeSet<_>>());
    let place = |name: &&str| columns.binary_search(name).ok();
    let (key_places, measure_places): (Vec<_>, Vec<_>) =
        (keys.iter().filter_map(place).collect(), measures.iter().map(place).collect());
    let headings = policies::headings(catalogue);
    let is_number: Vec<bool> = columns
        .iter()
        .map(|&name| {
            headings.iter().any(|heading| {
                heading.name == name && matches!(heading.kind, Kind::Int | Kind::OptionalInt | Kind::Float)
            })
        })
        .collect();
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
            let entry = |&place: &usize| match row.text(place) {
                text if is_number[place] && !text.is_empty() => Entry::Figure(text),
                text if columns[place] == "group" => Entry::Label(labels::group(&text).0, None),
                text => Entry::Text(text),
            };
            file.add(staging, &places.iter().map(entry).collect::<Vec<_>>())?;
        }
        Ok(())
    })?;
    files.into_iter().try_for_each(|(_, file)| file.finish(staging))?;
    Ok(Frame { rows: sums.into_iter().map(|(keys, sums)| Row { keys, sums }).collect(), ..Frame::new(&keys, measures) })
}

fn write_frame(sheets: &mut Sheets, run: &StoredRun, frame: &Frame, layout: &Layout) -> Result<()> {
    let columns = [names(&layout.keys), names(&layout.columns)].concat();
    let is_known = |column: &str| layout.name == MOVEMENT || run.knows(column);
    let numbers = |totals: &[Total]| {
        let number = |name: &String| {
            if is_known(name) { Entry::Number(frame.get(totals, name)) } else { Entry::Label("", None) }
        };
        layout.columns.iter().map(number).collect::<Vec<_>>()
    };
    let label = (0..layout.keys.len())
        .map(|index| if index == 0 { Entry::Label("total", Some("جمع")) } else { Entry::Label("", None) });
    let total: Vec<Entry> = label.chain(numbers(&frame.totals())).collect();
    // Ages and terms sort as numbers.
    let mut rows: Vec<_> = frame.rows.iter().collect();
    rows.sort_by_key(|row| row.keys.iter().map(|key| (key.parse::<u32>().ok(), key)).collect::<Vec<_>>());
    sheets.table(
        &Title { name: &layout.name, english: &layout.title, persian: &layout.persian, columns: &columns },
        Some(&total),
        |add| {
            rows.into_iter().try_for_each(|row| {
                let keys = layout
                    .keys
                    .iter()
                    .zip(&row.keys)
                    .map(|(column, key)| labels::value(&run.manifest, column, key))
                    .map(|(english, persian)| Entry::Label(english, persian));
                add(&keys.chain(numbers(&row.sums)).collect::<Vec<_>>())
            })
        },
    )
}

fn write_account(sheets: &mut Sheets, manifest: &Manifest) -> Result<()> {
    let sharing = &manifest.profit_sharing;
    let title = Title {
        name: ACCOUNT,
        english: "Profit account (Article 12)",
        persian: "حساب مشارکت در منافع (ماده ۱۲)",
        columns: &["side", "line", "amount"],
    };
    sheets.table(&title, None, |add| {
        for (line, &amount) in sharing.lines.iter().flatten() {
            let side = if line.is_credit() {
                Entry::Label("credit", Some("بستانکار"))
            } else {
                Entry::Label("debit", Some("بدهکار"))
            };
            add(&[side, Entry::Label(line.name(), Some(line.persian())), Entry::Number(amount)])?;
        }
        let has_fund = sharing.opening_fund != 0 || sharing.closing_fund != 0;
        let results = [
            ("profit", "سود", sharing.profit),
            ("pool", "سهم بیمه‌گذاران", sharing.pool),
            ("opening_fund", "صندوق تجدید ارزیابی، ابتدای سال", has_fund.then_some(sharing.opening_fund)),
            ("declared", "تخصیص‌یافته به بیمه‌نامه‌ها", Some(sharing.declared)),
            ("closing_fund", "صندوق تجدید ارزیابی، پایان سال", has_fund.then_some(sharing.closing_fund)),
        ];
        let stated = results.into_iter().filter_map(|(english, persian, amount)| {
            Some((Entry::Label(english, Some(persian)), Entry::Number(amount?)))
        });
        stated.into_iter().try_for_each(|(line, amount)| add(&[Entry::Label("result", Some("نتیجه")), line, amount]))
    })
}

/// A run of format 1 has none.
fn write_controls(sheets: &mut Sheets, manifest: &Manifest, layouts: &[Layout]) -> Result<()> {
    if manifest.controls.is_empty() {
        return Ok(());
    }
    // A table of the user's may have the plain name.
    let name = if layouts.iter().any(|layout| layout.name == "controls") { "run-controls" } else { "controls" };
    let title =
        Title {
            name, english: "Controls", persian: "کنترل‌ها", columns: &["control", "state", "amount", "reason"]
        };
    sheets.table(&title, None, |add| {
        manifest.controls.iter().try_for_each(|control| {
            let (state, persian_state) = controls::state(control);
            add(&[
                Entry::Label(control.name.name(), None),
                Entry::Label(state, Some(persian_state)),
                Entry::Number(control.amount),
                Entry::Label(&control.message, None),
            ])
        })
    })
}

/// The line under each sheet's title.
fn note(manifest: &Manifest) -> String {
    let mut parts = vec![format!("At {}, in rials", manifest.date)];
    if manifest.rows.rejected > 0 {
        parts.push(format!("{} rejected row(s) are missing", grouped(manifest.rows.rejected)));
    }
    for (accepted, label) in [(false, "open controls"), (true, "accepted controls")] {
        let names = controls::names(manifest.open_controls().filter(|control| control.accepted == accepted));
        parts.extend((!names.is_empty()).then(|| format!("{label}: {names}")));
    }
    parts.join("; ")
}

/// Returns how many CSV files stand beside the workbook.
pub fn write(run: &StoredRun, config: &Config, out: &Path, force: bool) -> Result<usize> {
    let (manifest, layouts) = (&run.manifest, layouts(config)?);
    let mut staging = Staging::begin(out, "extract.json", force)?;
    let sums = read_policies(run, &config.catalogue, &layouts, &mut staging)?;
    if let Some(name) =
        sums.measures.iter().find(|&name| manifest.totals.get(name).is_some_and(|&total| total != sums.total(name)))
    {
        fail!(
            "{}: the rows' {name} does not add up to the run's total; run `zakhireh verify` on it",
            run.folder.display()
        );
    }

    for column in sums.measures.iter().filter(|column| !run.knows(column)) {
        tracing::warn!(
            "a run of format 1 does not record {column}, which is left empty; value the book again to have it"
        );
    }
    let mut sheets = Sheets::new(staging, note(manifest), PART_ROWS)?;
    for layout in layouts.iter().filter(|layout| !layout.keys.is_empty()) {
        write_frame(&mut sheets, run, &sums.by(&names(&layout.keys))?, layout)?;
    }
    write_account(&mut sheets, manifest)?;
    let movement = run.frame(movement::TABLE.name, &["product"], manifest.movement_lines().map(Line::name))?;
    let (title, persian) = ("Movement of reserves and bonuses".to_owned(), "گردش ذخایر و منافع".to_owned());
    write_frame(
        &mut sheets,
        run,
        &movement,
        &Layout {
            name: MOVEMENT.to_owned(),
            title,
            persian,
            keys: movement.keys.clone(),
            columns: movement.measures.clone(),
        },
    )?;
    let columns = problems::HEADINGS.map(|heading| heading.name);
    sheets.table(
        &Title { name: FINDINGS, english: "Findings", persian: "یافته‌ها", columns: &columns },
        None,
        |add| {
            run.for_each(problems::FINDINGS, &columns, |row| {
                let texts: Vec<_> = (0..columns.len()).map(|column| row.text(column)).collect();
                Ok(add(&texts.iter().map(|text| Entry::Label(text, None)).collect::<Vec<_>>())?)
            })
        },
    )?;
    let used = assumptions::in_use(manifest, &run.frame(summary::TABLE.name, &["product", "basis"], [summary::COUNT])?);
    sheets.table(
        &Title {
            name: ASSUMPTIONS, english: "Assumptions", persian: "مفروضات", columns: &["assumption", "value"]
        },
        None,
        |add| used.iter().try_for_each(|(name, value)| add(&[Entry::Label(name, None), Entry::Label(value, None)])),
    )?;
    write_controls(&mut sheets, manifest, &layouts)?;

    let staging = sheets.finish(WORKBOOK)?;
    let csv_files = staging.outputs.len() - 1;
    derived::commit(staging, run)?;
    Ok(csv_files)
}
