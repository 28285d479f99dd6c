//! The Article 12 account.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::input::Parsed;
use crate::input::scalar::Money;
use crate::input::unit::Denomination;
use crate::input::words::{Word, words};
use crate::money::{Millionths, Total};

words! {
    /// In the article's order: seven credits, then six debits.
    AccountLine {
        OpeningReserve = "opening_reserve" | "ذخیره ریاضی ابتدای سال",
        Premiums = "premiums" | "حق بیمه‌ها",
        ReinsuranceCommission = "reinsurance_commission" | "کارمزد اتکایی",
        ReinsuranceProfitCommission = "reinsurance_profit_commission" | "کارمزد منافع اتکایی",
        ReinsurersShareOfBenefits = "reinsurers_share_of_benefits" | "سهم بیمه‌گران اتکایی از تعهدات",
        LoanFees = "loan_fees" | "کارمزد وام‌ها",
        InvestmentIncome = "investment_income" | "درآمد خالص سرمایه‌گذاری",
        CommissionPaid = "commission_paid" | "کارمزد پرداختی",
        BenefitsPaid = "benefits_paid" | "بازخرید، سرمایه و مستمری پرداختی",
        ReinsurancePremiums = "reinsurance_premiums" | "حق بیمه اتکایی",
        ClosingReserve = "closing_reserve" | "ذخیره ریاضی پایان سال",
        GeneralExpenses = "general_expenses" | "هزینه‌های عمومی",
        CentralInsuranceLoanFees = "central_insurance_loan_fees" | "سهم بیمه مرکزی از کارمزد وام‌ها",
    }
}

impl AccountLine {
    pub fn is_credit(self) -> bool {
        self <= Self::InvestmentIncome
    }
}

/// The lines as the accounts file writes them.
#[derive(Deserialize)]
pub struct Written(#[serde(deserialize_with = "each_once")] BTreeMap<AccountLine, Money>);

/// The lines as the insurer states them, in rials.
#[derive(Clone, Debug, Serialize)]
pub struct Stated(Lines);

/// Two spellings of one line are different keys to TOML, and the later would replace the earlier in silence.
fn each_once<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<BTreeMap<AccountLine, Money>, D::Error> {
    let mut lines = BTreeMap::new();
    for (name, amount) in BTreeMap::<String, Money>::deserialize(deserializer)? {
        let line = AccountLine::parse(&name).map_err(serde::de::Error::custom)?;
        if lines.insert(line, amount).is_some() {
            return Err(serde::de::Error::custom(format!("{} is stated twice; remove one", line.name())));
        }
    }
    Ok(lines)
}

pub type Lines = BTreeMap<AccountLine, Total>;

impl Written {
    pub(super) fn in_rials(self, unit: Option<Denomination>) -> Parsed<Stated> {
        let mut lines = Lines::new();
        for &line in AccountLine::ALL {
            let amount = self.0.get(&line).map(|amount| amount.in_rials(unit)).transpose();
            match (line, amount.map_err(|reason| format!("{} {reason}", line.name()))?) {
                (AccountLine::ClosingReserve, Some(_)) => {
                    return Err("closing_reserve is computed from the book; remove it".to_owned());
                }
                (AccountLine::OpeningReserve | AccountLine::ClosingReserve, None) => {}
                (_, None) => {
                    return Err(format!("{} is missing; state every line, with 0 where there is nothing", line.name()));
                }
                (_, Some(..0)) if line != AccountLine::InvestmentIncome => {
                    return Err(format!(
                        "{} is negative; only investment_income may be, and debits are written without a sign",
                        line.name()
                    ));
                }
                (_, Some(amount)) => drop(lines.insert(line, amount)),
            }
        }
        Ok(Stated(lines))
    }
}

impl Stated {
    pub fn get(&self, line: AccountLine) -> Option<Total> {
        self.0.get(&line).copied()
    }

    /// All thirteen lines, as they count.
    pub fn complete(&self, opening: Total, closing: Total, expense_cap: Millionths) -> Lines {
        let stated = |line| self.get(line).unwrap_or(0);
        let counted = |&line: &AccountLine| match line {
            AccountLine::OpeningReserve => (line, opening),
            AccountLine::ClosingReserve => (line, closing),
            AccountLine::GeneralExpenses => {
                (line, stated(line).min(expense_cap.of_rounded_down(stated(AccountLine::Premiums))))
            }
            _ => (line, stated(line)),
        };
        AccountLine::ALL.iter().map(counted).collect()
    }
}

pub fn profit(lines: &Lines) -> Total {
    lines.iter().map(|(line, &amount)| if line.is_credit() { amount } else { -amount }).sum()
}
