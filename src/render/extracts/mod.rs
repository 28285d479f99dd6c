//! The regulator's tables, as a workbook and as CSV.

mod csv_parts;
mod entry;
mod fixed;
mod layout;
mod paper;
mod policies;
mod sheets;

use std::path::Path;

use self::entry::{Entry, PART_ROWS, Table};
use self::layout::{Layout, layouts};
use self::policies::{names, read_policies};
use self::sheets::Sheets;
use super::{controls, figures, labels};
use crate::config::Config;
use crate::error::{Result, fail};
use crate::limits;
use crate::message::{Message, SEMICOLONS, say};
use crate::money::Total;
use crate::output::derived;
use crate::output::folder::Staging;
use crate::output::frame::Frame;
use crate::output::manifest::Manifest;
use crate::output::stored::StoredRun;
use crate::output::tables::{policy_movement, technical_reserves};

pub const WORKBOOK: &str = "extracts.xlsx";

fn write_groups(sheets: &mut Sheets, run: &StoredRun, frame: &Frame, layout: &Layout) -> Result<()> {
    let numbers = |totals: &[Total]| {
        let number =
            |name: &String| if run.knows(name) { Entry::Number(frame.get(totals, name)) } else { Entry::BLANK };
        layout.columns.iter().map(number).collect::<Vec<_>>()
    };
    let label =
        (0..layout.keys.len()).map(|key| if key == 0 { Entry::Label("total", Some("جمع")) } else { Entry::BLANK });
    let table = Table {
        name: &layout.name,
        english: &layout.title,
        persian: &layout.persian,
        tab: &layout.tab,
        columns: &[names(&layout.keys), names(&layout.columns)].concat(),
        keys: layout.keys.len(),
        total: Some(label.chain(numbers(&frame.totals())).collect()),
        notes: Vec::new(),
    };
    // Ages, terms, codes and rates sort as numbers.
    let in_millionths = |key: &str| key.parse::<f64>().ok().map(|number| (number * 1e6) as i128);
    let mut rows: Vec<_> = frame.rows.iter().collect();
    rows.sort_by_cached_key(|row| row.keys.iter().map(|key| (in_millionths(key), key)).collect::<Vec<_>>());
    sheets.table(&table, |add| {
        rows.iter().try_for_each(|row| {
            let keys = layout.keys.iter().zip(&row.keys).map(|(column, key)| labels::value(&run.manifest, column, key));
            add(&keys
                .map(|(english, persian)| Entry::Label(english, persian))
                .chain(numbers(&row.sums))
                .collect::<Vec<_>>())
        })
    })
}

/// The line under each sheet's title.
fn date_line(manifest: &Manifest) -> Message {
    let mut parts = vec![say!("At {}, in rials", "در پایان روز {:#}، مبالغ به ریال", figures::figure(manifest.date))];
    let dates = manifest.dates();
    if !dates.is_whole_year() {
        parts.push(say!("for the period from {}", "برای دوره از {:#}", figures::figure(dates.opening)));
    }
    if manifest.rows.rejected > 0 {
        parts.push(say!(
            "{} rejected row(s) are missing",
            "{:#} ردیف ردشده در ارقام نیست",
            figures::grouped(manifest.rows.rejected)
        ));
    }
    for (accepted, label) in
        [(false, say!("open controls", "کنترل‌های باز")), (true, say!("accepted controls", "کنترل‌های پذیرفته‌شده"))]
    {
        let names = controls::names(manifest.open_controls().filter(|control| control.accepted == accepted));
        parts.extend((!names.is_empty()).then(|| say!("{}: {}", "{:#}: {:#}", label, names)));
    }
    Message::joined(parts, SEMICOLONS)
}

fn check_sums(run: &StoredRun, sums: &Frame) -> Result<()> {
    let differs = |name: &&String| run.manifest.totals.get(*name).is_some_and(|&total| total != sums.total(name));
    if let Some(name) = sums.measures.iter().find(differs) {
        fail!(
            "{}: the rows' {name} does not add up to the run's total; run `zakhireh verify` on it",
            run.folder.display()
        );
    }
    sums.measures.iter().filter(|column| !run.knows(column)).for_each(|column| warn_of_unrecorded(run, column));
    Ok(())
}

fn warn_of_unrecorded(run: &StoredRun, what: &str) {
    let format = run.manifest.format_version;
    tracing::warn!(
        "a run of format {format} does not record {what}, so the extracts lack it; value the book again to have it"
    );
}

/// Returns how many CSV files stand beside the workbook.
pub fn write(run: &StoredRun, config: &Config, out: &Path, force: bool) -> Result<usize> {
    let (manifest, layouts) = (&run.manifest, layouts(config, &run.carried())?);
    let mut staging = Staging::begin(out, "extract.json", force)?;
    let sums = read_policies(run, &config.catalogue, &layouts, &mut staging)?;
    check_sums(run, &sums)?;
    // A table of the user's may have the plain name.
    let free = |name: &str| {
        if layouts.iter().any(|layout| layout.name == name) { format!("run-{name}") } else { name.to_owned() }
    };

    let mut sheets = Sheets::new(staging, date_line(manifest), PART_ROWS)?;
    match &manifest.technical_reserves {
        Some(technical) => {
            fixed::write_technical_reserves(&mut sheets, &free(technical_reserves::TABLE.name), technical)?
        }
        None => warn_of_unrecorded(run, "the table of technical reserves"),
    }
    for layout in layouts.iter().filter(|layout| !layout.keys.is_empty()) {
        write_groups(&mut sheets, run, &sums.by(&names(&layout.keys))?, layout)?;
    }
    fixed::write_account(&mut sheets, manifest)?;
    fixed::write_movement(&mut sheets, run)?;
    if run.has_table(policy_movement::TABLE.name) {
        fixed::write_counts(&mut sheets, &free(policy_movement::TABLE.name), run)?;
    }
    fixed::write_assumptions(&mut sheets, run)?;
    if !manifest.controls.is_empty() {
        fixed::write_controls(&mut sheets, &free("controls"), manifest)?;
    }
    fixed::write_findings(&mut sheets, run)?;
    for layout in
        layouts.iter().filter(|layout| layout.keys.is_empty() && manifest.rows.valued <= limits::SHEET_POLICIES)
    {
        policies::write_sheet(&mut sheets, run, &config.catalogue, layout)?;
    }

    let staging = sheets.finish(WORKBOOK)?;
    let csv_files = staging.outputs.len() - 1;
    derived::commit(staging, run)?;
    Ok(csv_files)
}
