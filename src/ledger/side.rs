//! The sums of the rows that are no part of an account's balance. Only an account that has such rows keeps them.

use super::earning::ExactEarning;
use crate::base::calendar::Date;
use crate::base::exact_sum::ExactSum;
use crate::engine::account::ledger::{Earning, SideSums};

/// What one row adds to the [`SideSums`].
#[derive(Clone, Copy)]
pub enum Side {
    Profit(f64),
    Interest(f64),
    LentBefore(f64),
    LentSince(Earning),
    /// A withdrawal after a lapse: grown to the valuation, and as it is written.
    PaidOut {
        value: f64,
        written: f64,
        is_in_year: bool,
    },
    PaidAfterLapse,
}

impl Side {
    pub fn times(self, amount: f64) -> Self {
        match self {
            Self::Profit(value) => Self::Profit(value * amount),
            Self::Interest(value) => Self::Interest(value * amount),
            Self::LentBefore(value) => Self::LentBefore(value * amount),
            Self::LentSince(earning) => Self::LentSince(earning * amount),
            Self::PaidOut { value, written, is_in_year } => {
                Self::PaidOut { value: value * amount, written: written * amount, is_in_year }
            }
            Self::PaidAfterLapse => self,
        }
    }

    /// No figure of it is larger.
    pub fn size(self) -> f64 {
        match self {
            Self::Profit(value) | Self::Interest(value) | Self::LentBefore(value) | Self::PaidOut { value, .. } => {
                value.abs()
            }
            Self::LentSince(earning) => earning.size(),
            Self::PaidAfterLapse => 0.0,
        }
    }
}

/// Most accounts that have any have only these two, so the rest are apart.
#[derive(Default)]
pub struct ExactSide {
    profit: ExactSum,
    interest: ExactSum,
    has_profit: bool,
    has_interest: bool,
    was_paid_after_lapse: bool,
    pub first_unpriced: Option<Date>,
    /// What was lent before the period, and what the sums lent since would earn.
    lent: Option<Box<(ExactSum, ExactEarning)>>,
    /// Grown, and as written.
    paid_out: Option<Box<[[ExactSum; 2]; 2]>>,
}

impl ExactSide {
    pub fn add(&mut self, side: Side) {
        match side {
            Side::Profit(value) => {
                self.has_profit = true;
                self.profit += value;
            }
            Side::Interest(amount) => {
                self.has_interest = true;
                self.interest += amount;
            }
            Side::LentBefore(amount) => self.lent.get_or_insert_default().0 += amount,
            Side::LentSince(earning) => self.lent.get_or_insert_default().1 += &earning,
            Side::PaidOut { value, written, is_in_year } => {
                let [grown, as_written] = &mut **self.paid_out.get_or_insert_default();
                grown[usize::from(is_in_year)] += value;
                as_written[usize::from(is_in_year)] += written;
            }
            Side::PaidAfterLapse => self.was_paid_after_lapse = true,
        }
    }

    pub fn note_unpriced(&mut self, date: Date) {
        self.first_unpriced = Some(self.first_unpriced.map_or(date, |first| first.min(date)));
    }

    pub fn sums(&self) -> SideSums {
        let [paid_out, written_out] =
            self.paid_out.as_deref().map(|both| both.map(|sums| sums.map(ExactSum::to_float))).unwrap_or_default();
        SideSums {
            posted_profit: self.has_profit.then(|| self.profit.to_float()),
            posted_interest: self.has_interest.then(|| self.interest.to_float()),
            lent: self.lent.as_deref().map(|(before, since)| (before.to_float(), since.to_floats())),
            paid_out,
            written_out,
            was_paid_after_lapse: self.was_paid_after_lapse,
        }
    }
}
