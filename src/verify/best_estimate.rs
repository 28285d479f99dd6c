//! The best estimate's totals, against its rows.

use crate::base::error::Result;
use crate::base::money::Total;
use crate::base::names::Named;
use crate::engine::best_estimate::estimate::{FLOWS, Flow};
use crate::input::Parsed;
use crate::output::manifest::{Adequacy, Tested};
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
