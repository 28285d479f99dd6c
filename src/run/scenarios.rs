//! Values the book's sums under each scenario, side by side.

use rayon::prelude::*;

use crate::base::error::{Result, fail};
use crate::base::money::Total;
use crate::engine::scenarios::results::{Check, ScenarioResults, Spread, break_even};
use crate::engine::scenarios::sums::{BookSums, SummedBook};
use crate::engine::scenarios::{ScenarioSet, Values};
use crate::input::text::quoted;
use crate::output::frame::Frame;
use crate::output::tables::scenarios;

/// A total has 38 digits.
const LARGEST_TOTAL: u128 = 10u128.pow(30);

/// With their table. A scenario that was projected in full has those figures.
pub fn value(set: &ScenarioSet, sums: &BookSums, liability: Total) -> Result<(ScenarioResults, Frame)> {
    let _span = tracing::info_span!("scenarios").entered();
    let book = SummedBook::new(set, sums);
    let from_sums = |index| if set.is_summed() { book.under_scenario(index) } else { Values::default() };
    let mut values: Vec<Values> = (0..set.all.len()).into_par_iter().map(from_sums).collect();
    if let Some(index) =
        values.iter().position(|values| values.each().iter().any(|total| total.unsigned_abs() > LARGEST_TOTAL))
    {
        fail!(
            "under the scenario {} the book's value passes 10^30 rials; check its returns",
            quoted(&set.all[index].name)
        );
    }

    let mut checks = Vec::new();
    for (&(index, _), &in_full) in set.in_full.iter().zip(&sums.in_full) {
        let from_sums = std::mem::replace(&mut values[index], in_full);
        checks.extend(set.is_summed().then(|| Check::new(set.all[index].name.clone(), in_full, from_sums, liability)));
    }
    let margin_at = |rate| liability.saturating_sub(book.best_estimate_at(rate));
    let results = ScenarioResults {
        count: values.len(),
        break_even: break_even(margin_at),
        margin_at_zero: margin_at(0.0),
        checks,
        spread: Spread::of(&values, liability),
    };
    Ok((results, scenarios::frame(set, &values, liability)))
}
