//! The best estimate's totals, against its rows.

use crate::base::error::Result;
use crate::base::money::Total;
use crate::base::names::Named;
use crate::engine::best_estimate::estimate::{FLOWS, Flow};
use crate::engine::scenarios::Values;
use crate::engine::scenarios::results::{ScenarioResults, Spread};
use crate::input::Parsed;
use crate::output::manifest::{Adequacy, Tested};
use crate::output::tables::scenarios;
use crate::output::tables::{adequacy, best_estimate};
use crate::prior::stored::StoredRun;

/// `liability` is the sum of that column of `policies`.
pub fn compare(
    run: &StoredRun,
    recorded: &Adequacy,
    liability: Total,
    compare: &mut impl FnMut(&str, Total, Total),
) -> Result<()> {
    let (mut of_rows, mut unbalanced) = (0, 0);
    run.for_each(best_estimate::TABLE.name, &Vec::from_iter(Flow::names().chain(["best_estimate"])), |row| {
        let outgo: Total = (1..FLOWS).map(|flow| row.total(flow)).sum::<Parsed<_>>()?;
        unbalanced += Total::from(outgo - row.total(Flow::Premiums as usize)? != row.total(FLOWS)?);
        of_rows += row.total(FLOWS)?;
        Ok(())
    })?;
    compare("the count of best estimates that don't add up", 0, unbalanced);

    let table = run.frame(adequacy::TABLE.name, &["product"], ["liability", "best_estimate", "margin"])?;
    let total = |figure: fn(&Tested) -> Total| recorded.values().map(figure).sum();
    compare("the best estimate", total(|tested| tested.best_estimate), of_rows);
    compare("the liability that it is held against", total(|tested| tested.liability), liability);
    for (measure, found) in [("liability", liability), ("best_estimate", of_rows), ("margin", liability - of_rows)] {
        compare(&format!("the adequacy table's {measure}"), table.total(measure), found);
    }
    Ok(())
}

/// Finds the margins and their spread again, from the table.
pub fn compare_scenarios(
    run: &StoredRun,
    recorded: &ScenarioResults,
    liability: Total,
    compare: &mut impl FnMut(&str, Total, Total),
) -> Result<()> {
    let table = run.frame(scenarios::TABLE.name, &["scenario"], ["best_estimate", "margin", "bonuses", "guarantee"])?;
    let mut values = Vec::new();
    for row in &table.rows {
        let [best_estimate, margin, bonuses, guarantee] = std::array::from_fn(|index| row.sums[index]);
        compare(&format!("the margin of the scenario {}", row.name()), margin, liability - best_estimate);
        for check in recorded.checks.iter().filter(|check| check.scenario == row.name()) {
            compare(&format!("the full projection of {}", row.name()), check.in_full.best_estimate, best_estimate);
        }
        values.push(Values { best_estimate, bonuses, guarantee });
    }
    compare("the count of scenarios", recorded.count as Total, values.len() as Total);
    compare(
        "the count of spreads that differ from the table's",
        0,
        (recorded.spread != Spread::of(&values, liability)).into(),
    );
    Ok(())
}
