//! The few sums that an account's flows add up to.

use std::ops::AddAssign;

use super::Earning;
use crate::base::message::Message;
use crate::base::names::{Named, named};

named! {
    /// The kinds of a ledger's rows.
    Transaction {
        Premium = "premium",
        Deposit = "deposit",
        Adjustment = "adjustment",
        Withdrawal = "withdrawal",
        Charge = "charge",
        Cover = "cover",
        /// A past share, as the insurer posted it.
        Profit = "profit",
        /// These two are principal, and leave the balance alone.
        Loan = "loan",
        Repayment = "repayment",
        /// The insurer's own figure, which is only compared with the computed one.
        Interest = "interest",
        /// It does not touch the account.
        Ignore = "ignore",
    }
}

impl Transaction {
    /// How many kinds are lines of an account's statement, and how many have any part in its figures. They come first.
    pub const LINES: usize = Self::Profit as usize;
    pub const USED: usize = Self::Interest as usize;

    /// As the workings name a flow of this kind.
    pub fn in_statement(self) -> Message {
        let persian = match self {
            Self::Premium => "حق بیمه",
            Self::Deposit => "واریز",
            Self::Adjustment => "اصلاحی",
            Self::Withdrawal => "برداشت",
            Self::Charge => "هزینه",
            Self::Cover => "هزینه پوشش",
            Self::Profit => "سود واریزی",
            Self::Loan => "وام",
            Self::Repayment => "بازپرداخت وام",
            Self::Interest | Self::Ignore => self.name(),
        };
        Message::new(self.name(), persian)
    }

    /// 1 if it adds to the balance, and −1 if it takes from it.
    pub fn sign(self) -> f64 {
        if matches!(self, Self::Withdrawal | Self::Charge | Self::Cover | Self::Loan) { -1.0 } else { 1.0 }
    }
}

/// What one flow adds to the sums.
#[derive(Clone, Copy, Debug)]
pub struct Flow {
    pub kind: Transaction,
    pub is_in_year: bool,
    /// In its kind's direction.
    pub amount: f64,
    /// These two are what it credits to the account, times each of its [`Weights`].
    pub value: f64,
    pub earning: Earning,
}

/// What 1 that is credited on some date adds to each sum.
#[derive(Clone, Copy, Debug, Default)]
pub struct Weights {
    /// The count of the dates: 1, unless several are added up.
    pub dates: f64,
    /// To the closing balance.
    pub growth: f64,
    /// Whether the date is after the opening valuation. If not, it earns no share.
    pub is_in_year: bool,
    pub earning: Earning,
}

impl Flow {
    /// Every figure is linear in the amount.
    pub fn times(&self, multiple: f64) -> Self {
        Self { amount: self.amount * multiple, value: self.value * multiple, earning: self.earning * multiple, ..*self }
    }
}

impl AddAssign for Weights {
    fn add_assign(&mut self, other: Self) {
        self.is_in_year |= other.is_in_year;
        self.dates += other.dates;
        self.growth += other.growth;
        self.earning += other.earning;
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
    /// These two add up the flows' figures of the same names.
    pub value: f64,
    pub earning: Earning,
    /// By kind.
    pub amounts: [f64; Transaction::LINES],
}

/// What the rows that are no part of the balance add up to. Each is `None` without such rows.
#[derive(Clone, Copy, Debug, Default)]
pub struct SideSums {
    /// The posted profit, grown to the closing balance.
    pub posted_profit: Option<f64>,
    /// That of the period, as it is written.
    pub posted_interest: Option<f64>,
    /// The loans less the repayments: their total up to the opening valuation, and the weights of those since.
    pub lent: Option<(f64, Earning)>,
    /// The withdrawals after a lapse, grown to the valuation: those up to the opening one, and those since.
    pub paid_out: [f64; 2],
    /// The same as they are written.
    pub written_out: [f64; 2],
    /// A premium or a deposit of the period is dated after a lapse.
    pub was_paid_after_lapse: bool,
}

impl Sums {
    pub fn add(&mut self, flow: Flow) {
        if flow.kind == Transaction::Premium {
            self.premiums_to_date += flow.amount;
        }
        if flow.is_in_year {
            self.year.value += flow.value;
            self.year.earning += flow.earning;
            self.year.amounts[flow.kind as usize] += flow.amount;
        } else {
            self.earlier += flow.value;
        }
    }
}
