//! The few sums that an account's flows add up to.

use std::ops::AddAssign;

use crate::base::names::named;

named! {
    /// The kinds of a ledger's rows.
    Transaction {
        Premium = "premium",
        Deposit = "deposit",
        Adjustment = "adjustment",
        Withdrawal = "withdrawal",
        Charge = "charge",
        Cover = "cover",
        Interest = "interest",
        Profit = "profit",
        /// It does not touch the account.
        Ignore = "ignore",
    }
}

impl Transaction {
    /// How many kinds move a balance. They come first.
    pub const USED: usize = Self::Interest as usize;

    /// The insurer's own interest and profit are left out, since they are what is computed.
    pub fn is_ignored(self) -> bool {
        matches!(self, Self::Interest | Self::Profit | Self::Ignore)
    }

    /// 1 if it adds to the balance, and −1 if it takes from it.
    pub fn sign(self) -> f64 {
        if matches!(self, Self::Withdrawal | Self::Charge | Self::Cover) { -1.0 } else { 1.0 }
    }
}

/// What one flow adds to the sums.
#[derive(Clone, Copy, Debug)]
pub struct Flow {
    pub kind: Transaction,
    pub is_in_year: bool,
    /// In its kind's direction.
    pub amount: f64,
    /// These three are what it credits to the account, times each of its [`Weights`].
    pub value: f64,
    pub mean: f64,
    pub excess: f64,
}

/// What 1 that is credited on some date adds to each sum.
#[derive(Clone, Copy, Debug, Default)]
pub struct Weights {
    /// The count of the dates: 1, unless several are added up.
    pub dates: f64,
    /// To the closing balance.
    pub growth: f64,
    /// Whether the date is after the opening valuation. If not, the other two are 0.
    pub is_in_year: bool,
    /// To the year's mean balance.
    pub mean: f64,
    /// `(1 + R)^τ − growth`: what the fund's return earns above technical interest in its `τ` years.
    pub excess: f64,
}

impl Flow {
    /// Every figure is linear in the amount.
    pub fn times(&self, multiple: f64) -> Self {
        let Self { amount, value, mean, excess, .. } = *self;
        Self {
            amount: amount * multiple,
            value: value * multiple,
            mean: mean * multiple,
            excess: excess * multiple,
            ..*self
        }
    }
}

impl AddAssign for Weights {
    fn add_assign(&mut self, other: Self) {
        self.is_in_year |= other.is_in_year;
        self.dates += other.dates;
        self.growth += other.growth;
        self.mean += other.mean;
        self.excess += other.excess;
    }
}

/// All that is needed of an account's flows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sums {
    /// Every premium paid.
    pub premiums_to_date: f64,
    /// What the flows up to the opening valuation add to the closing balance.
    pub earlier: f64,
    pub year: YearSums,
}

/// Of the flows since the opening valuation.
#[derive(Clone, Copy, Debug, Default)]
pub struct YearSums {
    /// These three add up the flows' figures of the same names.
    pub value: f64,
    pub mean: f64,
    pub excess: f64,
    /// By kind.
    pub amounts: [f64; Transaction::USED],
}

impl Sums {
    pub fn add(&mut self, flow: Flow) {
        if flow.kind == Transaction::Premium {
            self.premiums_to_date += flow.amount;
        }
        if flow.is_in_year {
            self.year.value += flow.value;
            self.year.mean += flow.mean;
            self.year.excess += flow.excess;
            self.year.amounts[flow.kind as usize] += flow.amount;
        } else {
            self.earlier += flow.value;
        }
    }
}
