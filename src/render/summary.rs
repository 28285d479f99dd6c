//! What an actuary sees when a run ends.

use std::path::Path;

use super::extracts::WORKBOOK;
use super::terminal::{Screen, as_argument, cells};
use super::{controls, labels, notes, reserves};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::money::{Total, grouped};
use crate::base::names::Named;
use crate::book::problem::Counts;
use crate::engine::statutory::ReserveLine;
use crate::output::controls::Sources;
use crate::output::frame::Frame;
use crate::output::manifest::Manifest;
use crate::output::problems::{FINDINGS, REJECTS};
use crate::output::results::Results;
use crate::output::tables::scenarios;
use crate::output::tables::{movement, shocks, summary};

const MOST_NOTES: usize = 20;

pub fn show(results: &Results, out: &Path) -> Result<()> {
    let (screen, manifest) = (&mut Screen::new(), &results.manifest);
    controls::show(screen, manifest);
    screen.line(format!(
        "Valued {} of {} policies at the close of {}. Amounts are rials.",
        grouped(manifest.rows.valued),
        grouped(manifest.rows.read),
        manifest.date
    ));
    let dates = manifest.dates();
    if !dates.is_whole_year() {
        screen.line(format!("The period is part of a year, from the close of {}.", dates.opening_date()));
    }
    screen.line("");
    products(screen, &results.table(&summary::TABLE).by(&["product"])?);
    let unexplained = results.table(&movement::TABLE).total("unexplained");
    screen.line(format!("  Unexplained in the movement: {}", grouped(unexplained)));
    leavers(screen, manifest);
    opening_figures(screen, manifest);
    manifest.technical_reserves.iter().for_each(|technical| reserves::show(screen, technical));
    treaties(screen, manifest);
    super::sharing::show(screen, manifest);
    manifest.surplus.iter().for_each(|surplus| super::surplus::show(screen, surplus));
    manifest.adequacy.iter().for_each(|tested| super::adequacy::show(screen, tested));
    manifest.scenarios.iter().for_each(|own| super::scenarios::show(screen, own, results.table(&scenarios::TABLE)));
    shocked_reserves(screen, &results.table(&shocks::TABLE).by(&["shock"])?);
    manifest.ledger.iter().for_each(|uses| notes::ledger(screen, uses));
    notes::show(screen, &manifest.reading, MOST_NOTES);
    defaults(screen, manifest);
    rejections_and_findings(screen, manifest);
    screen.heading(controls::verdict(manifest));
    screen.line(format!("Results are in {}; open report.html there.", out.display()));
    if manifest.revision.is_none() {
        let (policies, run) = (where_policies_are(manifest), as_argument(out));
        screen.line(format!("For Excel, `zakhireh extract {run} --out extracts` puts the policies in {policies}."));
    }
    Ok(())
}

/// Among the extracts.
pub fn where_policies_are(manifest: &Manifest) -> String {
    match manifest.rows.valued {
        ..=limits::SHEET_POLICIES => format!("a sheet of {WORKBOOK}"),
        _ => format!("policies.csv; {WORKBOOK} has a sheet of them only for up to {}", grouped(limits::SHEET_POLICIES)),
    }
}

fn treaties(screen: &mut Screen, manifest: &Manifest) {
    let names: Vec<String> = manifest.treaties().into_iter().map(|treaty| treaty.name).collect();
    if !names.is_empty() {
        screen.paragraph(&format!("Treaties, in order: {}.", names.join(", ")));
    }
}

fn leavers(screen: &mut Screen, Manifest { exits, held, technical_reserves, .. }: &Manifest) {
    if exits.policies > 0 {
        screen.line(format!("  Due to the {} leaver(s) in exits: {}", grouped(exits.policies), grouped(exits.amount)));
    }
    if held.policies > 0 {
        let owed = technical_reserves.as_ref().and_then(|reserves| reserves.line(ReserveLine::Unclaimed));
        let (policies, owed) = (grouped(held.policies), grouped(owed.unwrap_or_default().gross));
        screen.line(format!("  Owed to the {policies} in held, which lapsed, were rejected or vanished: {owed}"));
    }
}

/// Such as `12 from the book, 980 from the prior run`.
fn sources(Sources { book, prior_run, ledger, computed, nowhere }: Sources) -> String {
    let counts = [
        (prior_run, "from the prior run"),
        (book, "from the book's own column"),
        (ledger, "from the ledger's posted profit"),
        (computed, "computed"),
        (nowhere, "taken as 0, for want of any figure"),
    ];
    let used = counts.into_iter().filter(|&(count, _)| count > 0);
    used.map(|(count, source)| format!("{} {source}", grouped(count))).collect::<Vec<_>>().join("; ")
}

fn opening_figures(screen: &mut Screen, manifest: &Manifest) {
    let Manifest { opening, profit_sharing, .. } = manifest;
    let mut lines = vec![("reserves", sources(opening.reserves)), ("bonuses", sources(opening.bonuses))];
    lines.extend(opening.fund_overridden.map(|prior_fund| {
        let stated = grouped(profit_sharing.opening_fund);
        (
            "revaluation fund",
            format!("{stated} from the accounts file, in place of the prior run's {}", grouped(prior_fund)),
        )
    }));
    lines.retain(|(_, sources)| !sources.is_empty());
    if !lines.is_empty() {
        screen.heading(format!(
            "Opening figures, of the policies that were running on {}",
            manifest.dates().opening_date()
        ));
        screen.table(2, &lines.iter().map(|(figure, sources)| cells![figure, sources]).collect::<Vec<_>>());
    }
}

fn defaults(screen: &mut Screen, manifest: &Manifest) {
    if !manifest.defaults.is_empty() {
        screen.heading("Policies that took a default, because their file has no such column");
    }
    for default in &manifest.defaults {
        screen.line(format!("  {:>9}  {}: {}", grouped(default.policies), default.column.name(), default.taken_as));
    }
}

/// A name, and some of a row's measures.
fn line(frame: &Frame, name: &str, sums: &[Total], measures: &[&str]) -> Vec<String> {
    [name.to_owned()].into_iter().chain(measures.iter().map(|measure| grouped(frame.get(sums, measure)))).collect()
}

fn products(screen: &mut Screen, by_product: &Frame) {
    let measures = &["policies", "opening_reserve", "reserve", "profit_share"];
    let mut table = vec![cells!["product", "policies", "opening, without bonus", "reserve", "profit share"]];
    table.extend(by_product.rows.iter().map(|row| line(by_product, row.name(), &row.sums, measures)));
    table.push(line(by_product, "total", &by_product.totals(), measures));
    screen.table(1, &table);
}

fn shocked_reserves(screen: &mut Screen, by_shock: &Frame) {
    if by_shock.rows.is_empty() {
        return;
    }
    screen.heading("Shocks, with premiums held fixed");
    let columns = [
        ("shocked_reserve", "reserve"),
        ("change", "change"),
        ("shocked_best_estimate", "best estimate"),
        ("best_estimate_change", "change"),
    ];
    let (measures, titles): (Vec<_>, Vec<_>) =
        columns.into_iter().filter(|(measure, _)| by_shock.measures.iter().any(|name| name == measure)).unzip();
    let mut table = vec![Vec::from_iter(["shock"].into_iter().chain(titles).map(str::to_owned))];
    table.extend(by_shock.rows.iter().map(|row| line(by_shock, row.name(), &row.sums, &measures)));
    screen.table(1, &table);
}

fn rejections_and_findings(screen: &mut Screen, manifest: &Manifest) {
    screen.heading(match manifest.rows.rejected {
        0 => "No row was rejected.".to_owned(),
        rejected => format!(
            "{} row(s) were REJECTED and are missing from every total; {REJECTS} lists them.",
            grouped(rejected)
        ),
    });
    problems(screen, &manifest.problems, true);
    let findings: u64 =
        manifest.problems.0.iter().filter(|count| !count.cause.rejects()).map(|count| count.count).sum();
    if findings > 0 {
        screen.line(format!("{} finding(s), listed in {FINDINGS}.", grouped(findings)));
        problems(screen, &manifest.problems, false);
    }
}

fn problems(screen: &mut Screen, counts: &Counts, rejections: bool) {
    for count in counts.0.iter().filter(|count| count.cause.rejects() == rejections) {
        screen.line(format!("  {:>9}  {}", grouped(count.count), labels::cause_and_column(count)));
        if rejections {
            screen.line(format!("             first: {}", count.first));
        }
    }
}
