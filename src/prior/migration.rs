//! How the columns of today's `policies` are had from a run folder of an earlier format.

use crate::base::money::Total;
use crate::input::Parsed;
use crate::input::cell::Cell;

/// Where a column's cells come from. `T` names a stored column, or gives its index.
#[derive(Clone, Copy)]
pub enum Source<T> {
    Stored(T),
    /// The run did not record it.
    Unknown,
    Zero,
    /// Another column has the same figures.
    Same(T),
    Sum([T; 2]),
    /// The first, times the second over the third.
    Scaled([T; 3]),
}

pub fn source(format_version: u32, column: &str) -> Source<&str> {
    match (format_version, column) {
        (1, "liability") => Source::Sum(["revalued_reserve", "bonus"]),
        (1, "revalued_surrender_value") => Source::Scaled(["surrender_value", "revalued_reserve", "reserve"]),
        (1, "cover" | "unexplained" | "survival_benefit" | "real_balance") => Source::Unknown,
        // Those runs knew no reinsurance.
        (..=2, "ceded_share" | "ceded_reserve" | "ceded_cover") => Source::Zero,
        (..=2, "retained_reserve") => Source::Same("revalued_reserve"),
        (..=2, "premium_reserve" | "future_premium") => Source::Unknown,
        (..=3, "rider_premium" | "loan" | "original_premium_growth" | "original_growth_rate") => Source::Unknown,
        // Those runs drew on no bonus, and paid it whole on a surrender.
        (..=3, "bonus_drawn") => Source::Zero,
        (..=3, "surrender_bonus") => Source::Same("bonus"),
        (..=4, "fund" | "mobile") => Source::Unknown,
        (..=4, "top_up") => Source::Zero,
        _ => Source::Stored(column),
    }
}

impl<T: Copy> Source<T> {
    pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> Source<U> {
        match self {
            Self::Stored(column) => Source::Stored(change(column)),
            Self::Unknown => Source::Unknown,
            Self::Zero => Source::Zero,
            Self::Same(column) => Source::Same(change(column)),
            Self::Sum(columns) => Source::Sum(columns.map(change)),
            Self::Scaled(columns) => Source::Scaled(columns.map(change)),
        }
    }

    /// The cell of a column that is not stored, from the `amount` in each one that is.
    pub fn derive(self, amount: impl Fn(T) -> Parsed<Total>) -> Parsed<Cell<'static>> {
        let derived = match self {
            Self::Stored(column) | Self::Same(column) => amount(column)?,
            Self::Zero => 0,
            Self::Unknown => return Ok(Cell::Empty),
            Self::Sum([first, second]) => amount(first)?.saturating_add(amount(second)?),
            Self::Scaled([value, times, over]) => match amount(over)? {
                ..=0 => amount(value)?,
                over => amount(value)?.saturating_mul(amount(times)?).saturating_add(over / 2) / over,
            },
        };
        Ok(Cell::Decimal(derived, 0))
    }
}
