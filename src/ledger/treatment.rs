//! What becomes of a readable row of an account. It depends only on the row's date and kind, and on the account's group.

use super::audit::LedgerUse;
use super::index::AccountGroup;
use crate::base::calendar::Date;
use crate::engine::account::ledger::{Transaction, Weights};

pub enum RowTreatment {
    Used(Weights),
    /// It would be used, but its fund has no price on this date.
    Unpriced(Date),
    Unused(LedgerUse),
}

impl RowTreatment {
    /// `weigh` gives the weights of the row's date in that group.
    pub fn of(group: &AccountGroup, date: Date, kind: Transaction, weigh: impl FnOnce() -> Option<Weights>) -> Self {
        let AccountGroup { basis, span, .. } = group;
        let counts_from = date.max(span.issued);
        if counts_from > basis.period.closing {
            Self::Unused(LedgerUse::Later)
        } else if kind.is_ignored() {
            Self::Unused(LedgerUse::Ignored)
        } else if date > span.last_day {
            Self::Unused(LedgerUse::AfterExit)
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
}
