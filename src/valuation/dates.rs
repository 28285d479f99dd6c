//! The two ends of the year that is valued.

use crate::calendar::Date;

/// The days at whose start the year opens and closes.
#[derive(Clone, Copy, Debug)]
pub struct ValuationDates {
    pub opening: Date,
    pub closing: Date,
}

impl ValuationDates {
    /// A valuation is at the close of `date`, and the opening one twelve months before that instant.
    pub fn at_close_of(date: Date) -> Self {
        let closing = date.next_day();
        Self { opening: closing.add_months(-12), closing }
    }
}
