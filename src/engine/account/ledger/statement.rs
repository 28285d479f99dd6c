//! An account's year, from its opening balance to its closing one.

use super::Earning;
use crate::base::money::{Rials, rials};
use crate::engine::basis::interest::Return;

/// The flows are signed as they affect the balance, and add up from the opening balance to the closing one.
#[derive(Clone, Copy, Debug)]
pub struct AccountStatement<T> {
    pub opening_balance: T,
    pub premiums: T,
    pub deposits: T,
    pub withdrawals: T,
    pub adjustments: T,
    pub charges: T,
    pub cost_of_cover: T,
    pub interest: T,
    pub closing_balance: T,
    /// The instalments billed less the premiums paid, and at least 0.
    pub arrears: T,
}

#[derive(Clone, Copy, Debug)]
pub struct LedgerYear {
    /// A leaver's closes on the day before its exit.
    pub statement: AccountStatement<f64>,
    /// `τ` and `r`, from the opening balance's moment to the closing one's.
    pub years: f64,
    pub technical_return: Return,
    /// Of the opening balance and the year's flows.
    pub earning: Earning,
    /// The same for 1 that is in the account for the whole period.
    pub of_opening: Earning,
    /// `None` unless the ledger has loans or repayments for it.
    pub lent: Option<Earning>,
    /// The mean premium row over the mean instalment billed, if there are both.
    pub size_of_payments: Option<f64>,
    /// The premiums paid less the instalments billed, if that is more than a year's premiums.
    pub overpaid: Option<f64>,
}

impl AccountStatement<f64> {
    /// Each line is rounded once, and rounding differences are added to the interest.
    pub fn rounded(&self) -> AccountStatement<Rials> {
        let before_interest = [
            self.opening_balance,
            self.premiums,
            self.deposits,
            self.withdrawals,
            self.adjustments,
            self.charges,
            self.cost_of_cover,
        ]
        .map(rials);
        let [opening_balance, premiums, deposits, withdrawals, adjustments, charges, cost_of_cover] = before_interest;
        let closing_balance = rials(self.closing_balance);
        let interest = closing_balance - before_interest.iter().sum::<Rials>();
        let arrears = rials(self.arrears);
        AccountStatement {
            opening_balance,
            premiums,
            deposits,
            withdrawals,
            adjustments,
            charges,
            cost_of_cover,
            interest,
            closing_balance,
            arrears,
        }
    }

    /// No line is larger.
    pub fn bound(&self) -> f64 {
        let flows =
            [self.premiums, self.deposits, self.withdrawals, self.adjustments, self.charges, self.cost_of_cover];
        flows.iter().chain([&self.opening_balance, &self.closing_balance, &self.arrears]).map(|line| line.abs()).sum()
    }
}
