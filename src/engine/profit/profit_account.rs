//! The profit account of Article 12.

use std::collections::BTreeMap;

use crate::base::money::{Millionths, Total};
use crate::base::names::{Named, named};

named! {
    /// In the article's order: seven credits, then six debits.
    AccountLine {
        OpeningReserve = "opening_reserve",
        Premiums = "premiums",
        ReinsuranceCommission = "reinsurance_commission",
        ReinsuranceProfitCommission = "reinsurance_profit_commission",
        ReinsurersShareOfBenefits = "reinsurers_share_of_benefits",
        LoanFees = "loan_fees",
        InvestmentIncome = "investment_income",
        CommissionPaid = "commission_paid",
        BenefitsPaid = "benefits_paid",
        ReinsurancePremiums = "reinsurance_premiums",
        ClosingReserve = "closing_reserve",
        GeneralExpenses = "general_expenses",
        CentralInsuranceLoanFees = "central_insurance_loan_fees",
    }
}

impl AccountLine {
    pub fn is_credit(self) -> bool {
        self <= Self::InvestmentIncome
    }
}

/// In rials.
pub type Lines = BTreeMap<AccountLine, Total>;

/// The two lines that come from the book.
pub struct Reserves {
    pub opening: Total,
    pub closing: Total,
}

/// `min(expenses, cap · premiums)`, rounded down.
fn counted_expenses(expenses: Total, premiums: Total, cap: Millionths) -> Total {
    expenses.min(cap.of_rounded_down(premiums))
}

/// All thirteen lines as they count, from those that the insurer states.
pub fn complete(stated: &Lines, reserves: Reserves, expense_cap: Millionths) -> Lines {
    let stated = |line| stated.get(&line).copied().unwrap_or(0);
    let counted = |line| match line {
        AccountLine::OpeningReserve => reserves.opening,
        AccountLine::ClosingReserve => reserves.closing,
        AccountLine::GeneralExpenses => counted_expenses(stated(line), stated(AccountLine::Premiums), expense_cap),
        _ => stated(line),
    };
    AccountLine::ALL.iter().map(|&line| (line, counted(line))).collect()
}

/// `profit = Σ credits − Σ debits`.
pub fn profit(lines: &Lines) -> Total {
    lines.iter().map(|(line, &amount)| if line.is_credit() { amount } else { -amount }).sum()
}

/// `pool = share · max(0, profit)`, rounded up. A loss is not carried forward.
pub fn pool(share: Millionths, profit: Total) -> Total {
    share.of_rounded_up(profit.max(0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pool_is_a_share_of_the_profit_after_capped_expenses() {
        let stated = Lines::from([(AccountLine::Premiums, 1000), (AccountLine::GeneralExpenses, 200)]);
        let profit = profit(&complete(&stated, Reserves { opening: 500, closing: 1329 }, Millionths::nearest(0.07)));
        assert_eq!([profit, -profit].map(|profit| pool(Millionths::nearest(0.85), profit)), [86, 0]);
    }
}
