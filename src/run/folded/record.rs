//! All that is kept of one account's rows.

use std::sync::Arc;

use crate::book::resolve::Found;
use crate::calendar::Date;
use crate::money::ExactSum;
use crate::valuation::ledger::{Flow, Keeping, Recorded, Span, Sums, Transaction, Weights};

/// What one row does to its account.
#[derive(Clone, Copy)]
pub enum Effect {
    /// It is not used.
    None,
    /// Its fund has no price on its date.
    Unpriced(Date),
    Flow {
        flow: Flow,
        weights: Weights,
        is_in_first_year: bool,
    },
}

#[derive(Clone, Copy)]
pub struct Posting {
    pub record: u32,
    pub effect: Effect,
}

/// 192 bytes, of which a row from before the year touches the first 64.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Record {
    premium_rows: u32,
    has_rows: bool,
    has_cover_rows: bool,
    was_funded: bool,
    unpriced: Option<Date>,
    sums: Sums<ExactSum>,
}

impl Record {
    #[inline(always)]
    pub fn post(&mut self, effect: Effect) {
        self.has_rows = true;
        match effect {
            Effect::None => {}
            Effect::Unpriced(date) => self.unpriced = Some(self.unpriced.map_or(date, |earlier| earlier.min(date))),
            Effect::Flow { flow, weights, is_in_first_year } => {
                self.premium_rows = self.premium_rows.saturating_add(u32::from(flow.kind == Transaction::Premium));
                self.has_cover_rows |= flow.kind == Transaction::Cover;
                self.was_funded |= is_in_first_year && matches!(flow.kind, Transaction::Premium | Transaction::Deposit);
                self.sums.add(flow, weights);
            }
        }
    }

    pub fn found<'a>(&self, keeping: Arc<Keeping>, span: Span, unreadable: Option<&'a str>) -> Found<'a> {
        let Self { premium_rows, has_rows, has_cover_rows, was_funded, unpriced, .. } = *self;
        let recorded =
            Recorded { keeping, span, sums: self.sums.map(ExactSum::to_float), premium_rows, has_cover_rows };
        Found { recorded, has_rows, was_funded, unpriced, unreadable }
    }
}
