//! What becomes of a readable row of an account. It depends only on the row's date and kind, and on the account's group.

use super::audit::LedgerUse;
use super::index::AccountGroup;
use super::side::Side;
use crate::base::calendar::Date;
use crate::engine::account::ledger::{Transaction, Weights};

pub enum RowTreatment {
    /// It is a flow of the balance.
    Used(Weights),
    /// It is used, and is no part of the balance. This is what an amount of 1 adds.
    Beside(Side),
    /// It would be used, but its fund has no price on this date.
    Unpriced(Date),
    Unused(LedgerUse),
}

impl RowTreatment {
    /// `weigh` gives the weights of the row's date in that group.
    pub fn of(group: &AccountGroup, date: Date, kind: Transaction, weigh: impl FnOnce() -> Option<Weights>) -> Self {
        let AccountGroup { basis, span, .. } = group;
        let counts_from = date.max(span.issued);
        let is_after_exit = date > span.last_day && !(span.exit.is_death && date == span.exit.first);
        let pays_maturity = kind == Transaction::Withdrawal && span.exit.paid_from.is_some_and(|from| date >= from);
        if counts_from > basis.period.closing {
            Self::Unused(LedgerUse::Later)
        } else if kind == Transaction::Interest {
            Self::Unused(LedgerUse::Ignored)
        } else if is_after_exit || pays_maturity {
            Self::after_exit(group, date, kind)
        } else if kind == Transaction::Profit && !basis.is_in_units() {
            Self::posted_profit(group, date)
        } else if matches!(kind, Transaction::Loan | Transaction::Repayment) {
            Self::Beside(lent(weigh().unwrap_or_default(), -kind.sign()))
        } else if Some(date) <= span.brought_forward {
            Self::Unused(LedgerUse::BroughtForward)
        } else if let Some(weights) = weigh() {
            Self::Used(weights)
        } else if basis.clock.unit_value(span.issued, counts_from).is_none() {
            Self::Unpriced(counts_from)
        } else {
            Self::Unpriced(span.last_day.max(span.issued))
        }
    }

    /// A withdrawal after a lapse comes off what is held.
    fn after_exit(AccountGroup { basis, span, .. }: &AccountGroup, date: Date, kind: Transaction) -> Self {
        if kind == Transaction::Withdrawal && span.exit.held_until.is_some_and(|until| date < until) {
            Self::Beside(Side::PaidOut {
                written: 1.0,
                value: basis.growth_of_payout(span.issued, date),
                is_in_year: date > basis.period.opening,
            })
        } else {
            Self::Unused(LedgerUse::AfterExit)
        }
    }

    /// One of the valuation date is this period's own share, which is computed.
    fn posted_profit(AccountGroup { basis, span, .. }: &AccountGroup, date: Date) -> Self {
        let growth = basis.growth_between(span.issued, date.min(span.last_day), span.last_day);
        growth
            .filter(|_| date < basis.period.closing)
            .map_or(Self::Unused(LedgerUse::Ignored), |growth| Self::Beside(Side::Profit(growth)))
    }
}

/// `amount` is 1 for a loan, and −1 for a repayment.
fn lent(weights: Weights, amount: f64) -> Side {
    match weights.is_in_year {
        true => Side::LentSince(weights.earning * amount),
        false => Side::LentBefore(amount),
    }
}
