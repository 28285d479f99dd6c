//! The sums of the rows that are no part of an account's balance. Only an account that has such rows keeps them.

use crate::base::exact_sum::ExactSum;
use crate::engine::account::ledger::{Lending, SideSums};

/// What one row adds to the [`SideSums`].
#[derive(Clone, Copy)]
pub enum Side {
    Profit(f64),
    Interest(f64),
    LentBefore(f64),
    LentSince(Lending),
    PaidOut { value: f64, is_in_year: bool },
    PaidAfterLapse,
}

impl Side {
    pub fn times(self, amount: f64) -> Self {
        match self {
            Self::Profit(value) => Self::Profit(value * amount),
            Self::Interest(value) => Self::Interest(value * amount),
            Self::LentBefore(value) => Self::LentBefore(value * amount),
            Self::LentSince(Lending { mean, excess }) => {
                Self::LentSince(Lending { mean: mean * amount, excess: excess * amount })
            }
            Self::PaidOut { value, is_in_year } => Self::PaidOut { value: value * amount, is_in_year },
            Self::PaidAfterLapse => self,
        }
    }

    /// No figure of it is larger.
    pub fn size(self) -> f64 {
        match self {
            Self::Profit(value) | Self::Interest(value) | Self::LentBefore(value) | Self::PaidOut { value, .. } => {
                value.abs()
            }
            Self::LentSince(Lending { mean, excess }) => mean.abs() + excess.abs(),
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
    /// What was lent before the period, and the mean and the excess of what was lent since.
    lent: Option<Box<[ExactSum; 3]>>,
    paid_out: Option<Box<[ExactSum; 2]>>,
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
            Side::LentBefore(amount) => self.lent.get_or_insert_default()[0] += amount,
            Side::LentSince(lending) => {
                let [_, mean, excess] = &mut **self.lent.get_or_insert_default();
                *mean += lending.mean;
                *excess += lending.excess;
            }
            Side::PaidOut { value, is_in_year } => {
                self.paid_out.get_or_insert_default()[usize::from(is_in_year)] += value
            }
            Side::PaidAfterLapse => self.was_paid_after_lapse = true,
        }
    }

    pub fn sums(&self) -> SideSums {
        let lent = self.lent.as_ref().map(|sums| sums.map(ExactSum::to_float));
        SideSums {
            posted_profit: self.has_profit.then(|| self.profit.to_float()),
            posted_interest: self.has_interest.then(|| self.interest.to_float()),
            lent: lent.map(|[before, mean, excess]| (before, Lending { mean, excess })),
            paid_out: self.paid_out.as_ref().map_or([0.0; 2], |sums| sums.map(ExactSum::to_float)),
            was_paid_after_lapse: self.was_paid_after_lapse,
        }
    }
}
