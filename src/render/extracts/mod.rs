//! The regulator's tables, as a workbook and as CSV.

mod csv_parts;
mod entry;
pub mod finance;
mod fixed;
mod groups;
mod layout;
mod paper;
mod policies;
mod sharing;
mod sheets;

use std::path::Path;

use self::entry::{Entry, PART_ROWS, Table};
use self::layout::{Layout, layouts};
use self::policies::{BookSums, names, read_policies};
use self::sheets::Sheets;
use super::{controls, derived, figures, labels};
use crate::base::error::{Result, fail};
use crate::base::limits;
use crate::base::message::{Message, SEMICOLONS, say};
use crate::base::money::Total;
use crate::config::Config;
use crate::output::folder::Staging;
use crate::output::manifest::Manifest;
use crate::output::tables::declared_rates;
use crate::output::tables::reconciliation;
use crate::output::tables::{policy_movement, technical_reserves};
use crate::prior::stored::StoredRun;

pub const MARKER: &str = "extract.json";
pub const WORKBOOK: &str = "extracts.xlsx";

fn write_groups(sheets: &mut Sheets, run: &StoredRun, sums: &BookSums, layout: &Layout) -> Result<()> {
    let is_recorded = Vec::from_iter(layout.columns.iter().map(|name| run.knows(name)));
    let number = |(sum, &is_recorded): (Total, &bool)| if is_recorded { Entry::Number(sum) } else { Entry::BLANK };
    let totals = layout.columns.iter().map(|name| sums.totals[name.as_str()]);
    let label = (0..layout.keys.len()).map(|key| if key == 0 { Entry::TOTAL } else { Entry::BLANK });
    let table = Table {
        name: &layout.name,
        english: &layout.title,
        persian: &layout.persian,
        tab: &layout.tab,
        columns: &[names(&layout.keys), names(&layout.columns)].concat(),
        keys: layout.keys.len(),
        total: Some(label.chain(totals.zip(&is_recorded).map(number)).collect()),
        notes: Vec::new(),
    };
    let groups = sums.groups(run, layout)?;
    let in_order = groups.in_order();
    sheets.table(&table, |add| {
        in_order.iter().try_for_each(|group| {
            let keys = layout.keys.iter().zip(group.keys()).map(|(column, key)| {
                let (english, persian) = labels::value(&run.manifest, column, key);
                Entry::Label(english, persian)
            });
            let numbers = group.sums().zip(&is_recorded).map(number);
            add(&Vec::from_iter(keys.chain(numbers)))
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
    let accepted = controls::names(manifest.open_controls());
    if !accepted.is_empty() {
        parts.push(say!("accepted controls: {accepted}", "کنترل‌های پذیرفته‌شده: {accepted}"));
    }
    Message::joined(parts, SEMICOLONS)
}

fn check_sums(run: &StoredRun, sums: &BookSums) -> Result<()> {
    let differs = |name: &str, sum: &Total| run.manifest.totals.get(name).is_some_and(|total| total != sum);
    if let Some((name, _)) = sums.totals.iter().find(|(name, sum)| differs(name, sum)) {
        fail!(
            "{}: the rows' {name} does not add up to the run's total; run `zakhireh verify` on it",
            run.folder.display()
        );
    }
    sums.totals.keys().filter(|column| !run.knows(column)).for_each(|column| warn_of_unrecorded(run, column));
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
    let (manifest, layouts) = (&run.manifest, layouts(config, run)?);
    let mut staging = Staging::begin(out, MARKER, force)?;
    config.files.iter().try_for_each(|input| staging.spare_input(input))?;
    let sums = read_policies(run, &layouts, &mut staging)?;
    check_sums(run, &sums)?;
    // A table of the user's may have the plain name.
    let free = |name: &str| {
        if layouts.iter().any(|layout| layout.name == name) { format!("run-{name}") } else { name.to_owned() }
    };

    let mut sheets = Sheets::new(staging, manifest.date, date_line(manifest), PART_ROWS)?;
    match &manifest.technical_reserves {
        Some(technical) => {
            fixed::write_technical_reserves(&mut sheets, &free(technical_reserves::TABLE.name), technical)?
        }
        None => warn_of_unrecorded(run, "the table of technical reserves"),
    }
    for layout in layouts.iter().filter(|layout| !layout.keys.is_empty()) {
        write_groups(&mut sheets, run, &sums, layout)?;
    }
    sharing::write_account(&mut sheets, &manifest.profit_sharing)?;
    if !manifest.profit_sharing.funds.is_empty() {
        sharing::write_funds(&mut sheets, &free("fund_accounts"), &manifest.profit_sharing)?;
    }
    if manifest.profit_sharing.each_fund().any(|(_, fund)| fund.declared_rate.is_some()) {
        sharing::write_rates(&mut sheets, &free(declared_rates::TABLE.name), &manifest.profit_sharing)?;
    }
    fixed::write_movement(&mut sheets, run)?;
    if let Some(surplus) = &manifest.surplus {
        finance::write_surplus(&mut sheets, &free("surplus"), surplus)?;
    }
    if let Some(technical) = &manifest.technical_reserves {
        finance::write_journal(&mut sheets, &free("journal"), manifest, technical, &config.journal)?;
    }
    if run.has_table(policy_movement::TABLE.name) {
        fixed::write_counts(&mut sheets, &free(policy_movement::TABLE.name), run)?;
    }
    if manifest.reconciliation.is_some() {
        fixed::write_reconciliation(&mut sheets, &free(reconciliation::TABLE.name), run)?;
    }
    fixed::write_assumptions(&mut sheets, run)?;
    if !manifest.controls.is_empty() {
        fixed::write_controls(&mut sheets, &free("controls"), manifest)?;
    }
    fixed::write_findings(&mut sheets, run)?;
    for layout in
        layouts.iter().filter(|layout| layout.keys.is_empty() && manifest.rows.valued <= limits::SHEET_POLICIES)
    {
        policies::write_sheet(&mut sheets, run, layout)?;
    }

    let staging = sheets.finish(WORKBOOK)?;
    let csv_files = staging.outputs.len() - 1;
    derived::commit(staging, run)?;
    Ok(csv_files)
}
