//! What changed between two runs.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use rayon::slice::ParallelSliceMut;

use super::assumptions;
use super::terminal::{Screen, cells};
use crate::base::error::Result;
use crate::base::id::IdHash;
use crate::base::money::{Rials, Total, grouped};
use crate::base::names::Named;
use crate::output::manifest::Role;
use crate::output::tables::{policies, summary};
use crate::prior::stored::StoredRun;

fn changed_assumptions(screen: &mut Screen, runs: &[StoredRun; 2]) {
    let [before, after] = runs.each_ref().map(|run| {
        let mut lines = assumptions::lines(&run.manifest, |_, _| true);
        for (fund, sharing) in run.manifest.profit_sharing.each_fund() {
            let table = fund.map_or("account".to_owned(), |name| format!("funds.{name}.account"));
            lines.extend(
                sharing
                    .lines
                    .iter()
                    .flatten()
                    .map(|(line, &amount)| (format!("{table}.{}", line.name()), grouped(amount))),
            );
        }
        lines
    });
    let changed: Vec<_> = before
        .keys()
        .chain(after.keys())
        .collect::<BTreeSet<_>>()
        .into_iter()
        .filter(|&name| before.get(name) != after.get(name))
        .collect();
    let inputs = changed_inputs(runs);
    screen.heading(if changed.is_empty() && inputs.is_empty() {
        "No assumption or input changed."
    } else {
        "Assumptions and inputs that changed"
    });
    inputs.into_iter().for_each(|line| screen.paragraph(&line));
    for name in changed {
        let values = [&before, &after].map(|lines| lines.get(name));
        screen.paragraph(&match (name.strip_suffix(".rates_blake3"), values) {
            (Some(table), [Some(_), Some(_)]) => format!("{table}: its death rates differ"),
            (Some(table), [before, _]) => format!("{table}: only in {}", if before.is_some() { "A" } else { "B" }),
            (None, values) => {
                let [before, after] = values.map(|value| value.map_or("(none)", String::as_str));
                format!("{name}: {before} -> {after}")
            }
        });
    }
}

/// A line for each kind of input whose contents differ, wherever its files were.
fn changed_inputs(runs: &[StoredRun; 2]) -> Vec<String> {
    let roles: BTreeSet<Role> = runs.iter().flat_map(|run| &run.manifest.inputs).map(|input| input.role).collect();
    let line = |role: Role| {
        let inputs =
            runs.each_ref().map(|run| Vec::from_iter(run.manifest.inputs.iter().filter(|input| input.role == role)));
        let [before, after] = inputs.each_ref().map(|inputs| match &inputs[..] {
            [] => "(none)".to_owned(),
            [one] => one.path.clone(),
            [first, others @ ..] => format!("{} and {} more", first.path, others.len()),
        });
        let [first, second] = inputs.each_ref().map(|inputs| inputs.iter().map(|input| &input.digest));
        let change =
            if before == after { format!("{after} has other contents") } else { format!("{before} -> {after}") };
        first.ne(second).then(|| format!("input.{}: {change}", role.name()))
    };
    roles.into_iter().filter_map(line).collect()
}

fn totals(screen: &mut Screen, runs: &[StoredRun; 2]) -> Result<()> {
    let [before, after] = runs
        .each_ref()
        .map(|run| run.frame(summary::TABLE.name, &["product"], ["policies", "reserve", "bonus"])?.by(&["product"]));
    let frames = [before?, after?];
    let row = |name: &str, sums: [Vec<Total>; 2]| {
        let [policies, reserve, bonus] = std::array::from_fn(|index| index);
        let [before, after] = &sums;
        let change = |measure: usize| grouped(after[measure] - before[measure]);
        cells![
            name,
            change(policies),
            grouped(before[reserve]),
            grouped(after[reserve]),
            change(reserve),
            change(bonus)
        ]
    };
    let mut table = vec![cells!["product", "policies +/-", "reserve in A", "reserve in B", "reserve +/-", "bonus +/-"]];
    for product in frames.iter().flat_map(|frame| &frame.rows).map(|row| row.name()).collect::<BTreeSet<_>>() {
        table.push(row(
            product,
            frames.each_ref().map(|frame| {
                frame.rows.iter().find(|row| row.name() == product).map_or(vec![0; 3], |row| row.sums.clone())
            }),
        ));
    }
    table.push(row("total", frames.each_ref().map(|frame| frame.totals())));
    screen.heading("Totals by product");
    screen.table(1, &table);
    Ok(())
}

fn movers(screen: &mut Screen, [before, after]: &[StoredRun; 2], most: usize) -> Result<()> {
    const COLUMNS: [&str; 3] = ["policy_id", "product", "reserve"];
    // Each policy of A with its reserve, until B turns out to have it too.
    let mut earlier: Vec<(IdHash, Option<Rials>)> = Vec::new();
    before.for_each(policies::TABLE.name, &COLUMNS, |row| {
        earlier.push((IdHash::of(&row.text(0)), Some(row.rials(2)?)));
        Ok(())
    })?;
    earlier.par_sort_unstable();
    let mut take = |id: &str| {
        earlier.binary_search_by_key(&IdHash::of(id), |(id, _)| *id).ok().and_then(|index| earlier[index].1.take())
    };

    let (mut largest, mut moved) = (BinaryHeap::<(Reverse<u64>, String, String, [Option<Rials>; 2])>::new(), 0u64);
    let mut note = |id: &str, product: &str, reserves: [Option<Rials>; 2]| {
        let size = reserves[0].unwrap_or(0).abs_diff(reserves[1].unwrap_or(0));
        moved += u64::from(size > 0);
        if size > 0 && (largest.len() < most || largest.peek().is_some_and(|(Reverse(least), ..)| size > *least)) {
            largest.push((Reverse(size), id.to_owned(), product.to_owned(), reserves));
            if largest.len() > most {
                largest.pop();
            }
        }
    };
    after.for_each(policies::TABLE.name, &COLUMNS, |row| {
        note(&row.text(0), &row.text(1), [take(&row.text(0)), Some(row.rials(2)?)]);
        Ok(())
    })?;
    before.for_each(policies::TABLE.name, &COLUMNS, |row| {
        if let Some(reserve) = take(&row.text(0)) {
            note(&row.text(0), &row.text(1), [Some(reserve), None]);
        }
        Ok(())
    })?;

    if moved == 0 {
        screen.heading("No policy's reserve moved.");
        return Ok(());
    }
    screen.heading(format!("The reserves of {} policies moved; these moved most", grouped(moved)));
    let rows = largest.into_sorted_vec().into_iter().map(|(_, id, product, [before, after])| {
        let shown = |reserve: Option<Rials>| reserve.map_or("(absent)".to_owned(), grouped);
        cells![
            id,
            product,
            shown(before),
            shown(after),
            grouped(Total::from(after.unwrap_or(0)) - Total::from(before.unwrap_or(0)))
        ]
    });
    screen.table(
        2,
        &[cells!["policy", "product", "reserve in A", "reserve in B", "reserve +/-"]]
            .into_iter()
            .chain(rows)
            .collect::<Vec<_>>(),
    );
    Ok(())
}

pub fn show(screen: &mut Screen, runs: &[StoredRun; 2], most: usize) -> Result<()> {
    for (letter, StoredRun { folder, manifest }) in ["A", "B"].into_iter().zip(runs) {
        screen.line(format!(
            "{letter} is {}, at {}: {} valued, {} rejected.",
            folder.display(),
            manifest.date,
            grouped(manifest.rows.valued),
            grouped(manifest.rows.rejected)
        ));
    }
    changes(screen, runs, most)
}

pub fn changes(screen: &mut Screen, runs: &[StoredRun; 2], most: usize) -> Result<()> {
    changed_assumptions(screen, runs);
    totals(screen, runs)?;
    movers(screen, runs, most)
}
