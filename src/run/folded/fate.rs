//! What becomes of a row of an account. It depends only on the row's date and kind, and on the account's cohort.

use super::marks;
use crate::calendar::Date;
use crate::kernel::by_id::Factors;
use crate::output::controls::LedgerUse;
use crate::valuation::ledger::{Flow, Keeping, Span, Transaction};

#[derive(Clone, Copy, Debug)]
pub enum Fate {
    /// With the flow of an amount of 1.
    Used {
        flow: Flow,
        is_in_first_year: bool,
        bears_listed_charge: bool,
    },
    /// It would be used, but its fund has no price on this date.
    Unpriced(Date),
    Unused(LedgerUse),
}

impl Fate {
    #[inline(never)]
    pub fn of(keeping: &Keeping, span: &Span, date: Date, kind: Transaction) -> Self {
        let counts_from = date.max(span.issued);
        match () {
            _ if counts_from > keeping.period.closing => Self::Unused(LedgerUse::Later),
            _ if kind.is_ignored() => Self::Unused(LedgerUse::Ignored),
            _ if date > span.last_day => Self::Unused(LedgerUse::AfterExit),
            _ if Some(date) <= span.brought_forward => Self::Unused(LedgerUse::BroughtForward),
            _ => keeping.weights(span, date).map_or(Self::Unpriced(counts_from), |weights| Self::Used {
                flow: keeping.flow(kind, &weights),
                is_in_first_year: date < span.issued.add_months(12),
                bears_listed_charge: keeping.listed_charge_on(kind, span, date) != 0.0,
            }),
        }
    }

    /// Its flow's value, if that is before the period and is all that the row adds.
    #[inline(always)]
    pub fn earlier_factors(&self) -> Option<Factors<1>> {
        let (flow, marks) = self.only_flow().filter(|(flow, _)| !flow.is_in_year)?;
        Some(Factors { factors: [flow.value], marks })
    }

    /// The same in the period, with the flow's mean and excess.
    #[inline(always)]
    pub fn factors_in_year(&self) -> Option<Factors<3>> {
        let (flow, marks) = self.only_flow().filter(|(flow, _)| flow.is_in_year)?;
        Some(Factors { factors: [flow.value, flow.mean, flow.excess], marks })
    }

    #[inline(always)]
    fn only_flow(&self) -> Option<(&Flow, u8)> {
        let Self::Used { flow, is_in_first_year, bears_listed_charge: false } = self else { return None };
        Some((flow, marks::of(flow.kind, *is_in_first_year)))
    }

    /// The flow of a listed charge, on a used premium row of 1.
    #[cold]
    pub fn listed_charge(keeping: &Keeping, span: &Span, date: Date) -> Flow {
        let weights = keeping.weights(span, date).unwrap_or_default();
        keeping.flow(Transaction::Charge, &weights).times(keeping.listed_charge_on(Transaction::Premium, span, date))
    }
}
