//! All that is kept of one account's rows.

use std::sync::Arc;

use crate::book::resolve::Found;
use crate::calendar::Date;
use crate::kernel::Whereabouts;
use crate::message::Message;
use crate::money::ExactSum;
use crate::valuation::ledger::{Flow, Keeping, Recorded, Span, Sums, Transaction};

/// A row that is used, on its way to its account's record.
#[derive(Clone, Copy)]
pub struct Posting {
    pub record: u32,
    pub is_in_first_year: bool,
    pub flow: Flow,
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
    /// Starts to fetch what posting this flow to the record at `place` will touch.
    #[inline(always)]
    pub fn prefetch(records: Whereabouts, place: u32, flow: &Flow) {
        if flow.is_in_year {
            records.prefetch(place as usize, size_of::<Self>());
        } else {
            records.prefetch(place as usize, align_of::<Self>());
        }
    }

    #[inline(always)]
    pub fn post(&mut self, &Posting { flow, is_in_first_year, .. }: &Posting) {
        self.has_rows = true;
        self.premium_rows = self.premium_rows.saturating_add(u32::from(flow.kind == Transaction::Premium));
        self.has_cover_rows |= flow.kind == Transaction::Cover;
        self.was_funded |= is_in_first_year && matches!(flow.kind, Transaction::Premium | Transaction::Deposit);
        self.sums.add(flow);
    }

    /// For a row that is not used, perhaps because its fund has no price on the date `unpriced`.
    pub fn note_unused(&mut self, unpriced: Option<Date>) {
        self.has_rows = true;
        self.unpriced = self.unpriced.into_iter().chain(unpriced).min();
    }

    pub fn found<'a>(&self, keeping: Arc<Keeping>, span: Span, unreadable: Option<&'a Message>) -> Found<'a> {
        let Self { premium_rows, has_rows, has_cover_rows, was_funded, unpriced, .. } = *self;
        let recorded =
            Recorded { keeping, span, sums: self.sums.map(ExactSum::to_float), premium_rows, has_cover_rows };
        Found { recorded, has_rows, was_funded, unpriced, unreadable }
    }
}
