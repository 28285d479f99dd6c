//! A run folder's recorded totals, against the sums of its own rows.

mod best_estimate;
mod sharing;
mod statutory;
mod surplus;

use std::collections::BTreeMap;

use crate::base::error::Result;
use crate::base::money::Total;
use crate::base::money::grouped;
use crate::base::names::Named;
use crate::engine::movement::Line;
use crate::engine::statutory::Split;
use crate::input::Parsed;
use crate::output::controls::Listed;
use crate::output::problems;
use crate::output::tables::reconciliation;
use crate::output::tables::{accounts, exits, held, movement, policies, summary};
use crate::prior::for_each_held;
use crate::prior::stored::StoredRun;

struct Comparison {
    what: String,
    recorded: Total,
    found: Total,
}

/// The sums of the rows of `policies`.
#[derive(Default)]
struct RowSums {
    /// In the order of the summary's measures.
    by_product: BTreeMap<String, Vec<Total>>,
}

fn measures() -> impl Iterator<Item = &'static str> + Clone {
    summary::MEASURES.iter().map(|heading| heading.name)
}

impl RowSums {
    fn of(run: &StoredRun) -> Result<Self> {
        let summed = measures().filter(|&name| name != summary::COUNT);
        let columns: Vec<&str> = summed.chain(["product"]).collect();
        let index = |name| columns.iter().position(|&column| column == name);
        let indexes: Vec<Option<usize>> = measures().map(index).collect();
        let product = columns.len() - 1;
        let mut found = Self::default();
        run.for_each(policies::TABLE.name, &columns, |row| {
            let sums = found.by_product.entry(row.text(product).into_owned()).or_insert_with(|| vec![0; indexes.len()]);
            for (sum, index) in sums.iter_mut().zip(&indexes) {
                *sum += index.map_or(Ok(1), |index| row.total(index))?;
            }
            Ok(())
        })?;
        Ok(found)
    }

    fn of_product(&self, product: &str, measure: &str) -> Total {
        let index = measures().position(|name| name == measure);
        self.by_product.get(product).zip(index).map_or(0, |(sums, index)| sums[index])
    }

    fn total(&self, measure: &str) -> Total {
        self.by_product.keys().map(|product| self.of_product(product, measure)).sum()
    }
}

/// A row with several problems has a line for each; the same problem again is the same file read again.
fn count_rejected_rows(run: &StoredRun) -> Result<Total> {
    let mut rejected = 0;
    let mut last_index = None;
    let mut problems_there = Vec::new();
    run.for_each(problems::REJECTS, &["file", "row", "cause", "column"], |line| {
        let [file, row, cause, column] = std::array::from_fn(|index| line.text(index).into_owned());
        let (index, problem) = (Some((file, row)), (cause, column));
        if index != last_index || problems_there.contains(&problem) {
            rejected += 1;
            last_index = index;
            problems_there.clear();
        }
        problems_there.push(problem);
        Ok(())
    })?;
    Ok(rejected)
}

/// A table's count of rows, and the sums of these columns.
fn column_sums<const N: usize>(run: &StoredRun, table: &str, columns: [&str; N]) -> Result<(Total, [Total; N])> {
    let (mut count, mut sums) = (0, [0; N]);
    run.for_each(table, &columns, |row| {
        count += 1;
        for (index, sum) in sums.iter_mut().enumerate() {
            *sum += row.total(index)?;
        }
        Ok(())
    })?;
    Ok((count, sums))
}

fn count_unbalanced_accounts(run: &StoredRun) -> Result<Total> {
    let headings = accounts::headings();
    let names = headings.iter().map(|heading| heading.name);
    let lines: Vec<&str> = names.skip(1).take_while(|&name| name != "closing_balance").collect();
    let mut unbalanced = 0;
    run.for_each(accounts::TABLE.name, &[&lines[..], &["closing_balance"]].concat(), |row| {
        let sum: Total = (0..lines.len()).map(|line| row.total(line)).sum::<Parsed<_>>()?;
        unbalanced += Total::from(sum != row.total(lines.len())?);
        Ok(())
    })?;
    Ok(unbalanced)
}

/// `Σ max(0, benefit + bonus + profit_share − loan)`. Earlier formats have no loan.
fn due_to_leavers(run: &StoredRun) -> Result<Total> {
    let columns =
        Vec::from_iter(["benefit", "bonus", "profit_share"].into_iter().chain(run.knows("loan").then_some("loan")));
    let mut due = 0;
    run.for_each(exits::TABLE.name, &columns, |row| {
        let loan = if columns.len() > 3 { row.total(3)? } else { 0 };
        due += (row.total(0)? + row.total(1)? + row.total(2)? - loan).max(0);
        Ok(())
    })?;
    Ok(due)
}

/// The held money that is owed.
fn owed_in_held(run: &StoredRun) -> Result<Split> {
    let mut unclaimed = Split::default();
    for_each_held(run, |_, held, _| {
        unclaimed += held.owed.unwrap_or_default().split();
        Ok(())
    })?;
    Ok(unclaimed)
}

/// The count of the rows of `reconciliation`, and the sum of their differences without the signs.
fn reconciled(run: &StoredRun) -> Result<[Total; 2]> {
    let (mut count, mut size) = (0, 0);
    run.for_each(reconciliation::TABLE.name, &["balance_difference", "bonus_difference"], |row| {
        count += 1;
        size += row.total(0)?.abs() + row.total(1)?.abs();
        Ok(())
    })?;
    Ok([count, size])
}

/// Every recorded figure that the rows must bear out.
fn comparisons(run: &StoredRun) -> Result<Vec<Comparison>> {
    let manifest = &run.manifest;
    let sharing = &run.manifest.profit_sharing;
    let rows = RowSums::of(run)?;
    let mut comparisons = Vec::new();
    let mut compare = |what: &str, recorded: Total, found: Total| {
        comparisons.push(Comparison { what: what.to_owned(), recorded, found })
    };

    let recorded_measures = measures().filter(|name| run.stores(name));
    let summary = run.frame(summary::TABLE.name, &["product"], recorded_measures.clone())?.by(&["product"])?;
    for name in recorded_measures {
        compare(
            &format!("the total of {name}"),
            manifest.totals.get(name).copied().unwrap_or(Total::MIN),
            rows.total(name),
        );
        compare(&format!("the summary's {name}"), summary.total(name), rows.total(name));
        for row in &summary.rows {
            let product = row.name();
            compare(
                &format!("the summary's {name} for {product}"),
                summary.get(&row.sums, name),
                rows.of_product(product, name),
            );
        }
    }

    let (priced, rejected) = (rows.total(summary::COUNT), count_rejected_rows(run)?);
    compare("the count of valued rows", manifest.rows.valued.into(), priced);
    compare("the count of rejected rows", manifest.rows.rejected.into(), rejected);
    compare("the count of rows read", manifest.rows.read.into(), priced + rejected);

    let (shares, revalued_reserve) = (rows.total("profit_share"), rows.total("revalued_reserve"));
    let movement = run.frame(movement::TABLE.name, &["product"], manifest.movement_lines().map(Line::name))?;
    compare("the declared shares", sharing.declared, shares);
    compare(
        "the movement's closing reserve",
        movement.total(Line::Closing.name()),
        revalued_reserve + rows.total("bonus"),
    );
    compare("the liability", rows.total("liability"), revalued_reserve + rows.total("bonus"));
    if run.stores("unexplained") {
        compare("the movement's unexplained line", movement.total(Line::Unexplained.name()), rows.total("unexplained"));
    }
    if run.has_table(exits::TABLE.name) {
        let (count, [due, shares]) = column_sums(run, exits::TABLE.name, ["due", "profit_share"])?;
        let Listed { policies, amount } = manifest.exits;
        compare("the count of exits", policies.into(), count);
        compare("the total due to leavers", amount, due);
        compare("the leavers' benefits, bonuses and shares", amount, due_to_leavers(run)?);
        compare("the leavers' pool", sharing.leavers_pool, shares);
    }
    if run.has_table(held::TABLE.name) {
        let (count, [bonuses]) = column_sums(run, held::TABLE.name, ["bonus"])?;
        compare("the count of held bonuses", manifest.held.policies.into(), count);
        compare("the total of held bonuses", manifest.held.amount, bonuses);
    }
    if let Some(uses) = &manifest.ledger {
        let rows_used: u64 = uses.values().map(|sum| sum.rows).sum();
        compare("the count of ledger rows read", manifest.ledger_rows_read.unwrap_or(0).into(), rows_used.into());
        compare("the count of accounts that don't add up", 0, count_unbalanced_accounts(run)?);
    }
    if let Some(causes) = &manifest.reconciliation {
        let [count, size] = reconciled(run)?;
        compare(
            "the count of accounts that differ",
            causes.values().map(|cause| Total::from(cause.policies)).sum(),
            count,
        );
        compare("the total of their differences", causes.values().map(|cause| cause.amount).sum(), size);
    }
    let unclaimed = owed_in_held(run)?;
    if let Some(reserves) = &manifest.technical_reserves {
        compare(
            "the ceded and retained reserves",
            rows.total("ceded_reserve") + rows.total("retained_reserve"),
            revalued_reserve,
        );
        statutory::compare_reserves(run, reserves, unclaimed, &mut compare)?;
        statutory::compare_counts(run, |product, measure| rows.of_product(product, measure), &mut compare)?;
    }
    if let Some((analysis, reserves)) = manifest.surplus.as_ref().zip(manifest.technical_reserves.as_ref()) {
        surplus::compare_surplus(run, analysis, |column| rows.total(column), &movement, unclaimed, &mut compare)?;
        surplus::compare_journal(run, reserves, &mut compare)?;
    }
    if let Some(adequacy) = &manifest.adequacy {
        best_estimate::compare(run, adequacy, rows.total("liability"), &mut compare)?;
    }
    if let Some(scenarios) = &manifest.scenarios {
        best_estimate::compare_scenarios(run, scenarios, rows.total("liability"), &mut compare)?;
    }
    sharing::compare(run, &mut compare)?;
    Ok(comparisons)
}

/// The files that don't match their hashes; or if all do, the totals that don't match the rows.
pub fn faults(run: &StoredRun) -> Result<Vec<String>> {
    let changed: Vec<String> =
        run.manifest.outputs.keys().filter_map(|name| Some(run.check(name).err()?.to_string())).collect();
    if !changed.is_empty() {
        return Ok(changed);
    }
    let describe = |Comparison { what, recorded, found }| {
        (recorded != found)
            .then(|| format!("{what} is recorded as {}, but the rows give {}", grouped(recorded), grouped(found)))
    };
    Ok(comparisons(run)?.into_iter().filter_map(describe).collect())
}
