//! All that is kept of one account's rows.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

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

/// The same in half the room, for a row from before the period, whose flow has only these figures.
#[derive(Clone, Copy)]
pub struct EarlierPosting {
    pub record: u32,
    pub kind: Transaction,
    pub is_in_first_year: bool,
    pub amount: f64,
    pub value: f64,
}

/// What has yet to reach the records.
#[derive(Default)]
pub struct Postings {
    pub earlier: Vec<EarlierPosting>,
    pub others: Vec<Posting>,
    /// The records with a row that is not used, each with its date if that has no price.
    pub unused: Vec<(u32, Option<Date>)>,
}

impl Postings {
    #[inline(never)]
    fn move_to(&mut self, records: &mut [Record]) {
        for EarlierPosting { record, kind, is_in_first_year, amount, value } in self.earlier.drain(..) {
            let flow = Flow { kind, is_in_year: false, amount, value, mean: 0.0, excess: 0.0 };
            records[record as usize].post(&Posting { record, is_in_first_year, flow });
        }
        self.others.iter().for_each(|posting| records[posting.record as usize].post(posting));
        self.others.clear();
        self.unused.drain(..).for_each(|(record, unpriced)| records[record as usize].note_unused(unpriced));
    }
}

/// Their sums are exact, so the threads post to them in any order.
pub struct Records {
    all: Mutex<Vec<Record>>,
    whereabouts: Whereabouts,
}

impl Records {
    pub fn new(count: usize) -> Self {
        let all: Vec<Record> = rayon::iter::repeat_n(Record::default(), count).collect();
        Self { whereabouts: Whereabouts::of(&all), all: Mutex::new(all) }
    }

    /// Starts to fetch what posting a row to this record will touch.
    #[inline(always)]
    pub fn prefetch(&self, record: u32, is_in_year: bool) {
        if is_in_year {
            self.whereabouts.prefetch(record as usize, size_of::<Record>());
        } else {
            self.whereabouts.prefetch(record as usize, align_of::<Record>());
        }
    }

    pub fn post(&self, postings: &mut Postings) {
        postings.move_to(&mut self.all.lock().unwrap_or_else(PoisonError::into_inner));
    }

    pub fn post_unless_busy(&self, postings: &mut Postings) {
        if let Ok(mut records) = self.all.try_lock() {
            postings.move_to(&mut records);
        }
    }

    pub fn into_all(self) -> Vec<Record> {
        self.all.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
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
    fn post(&mut self, &Posting { flow, is_in_first_year, .. }: &Posting) {
        self.has_rows = true;
        self.premium_rows = self.premium_rows.saturating_add(u32::from(flow.kind == Transaction::Premium));
        self.has_cover_rows |= flow.kind == Transaction::Cover;
        self.was_funded |= is_in_first_year && matches!(flow.kind, Transaction::Premium | Transaction::Deposit);
        self.sums.add(flow);
    }

    /// For a row that is not used, perhaps because its fund has no price on the date `unpriced`.
    fn note_unused(&mut self, unpriced: Option<Date>) {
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
