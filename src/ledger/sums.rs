//! Each account's sums while its rows arrive. They are exact, so the threads may add to them in any order.

use std::sync::{Mutex, PoisonError};

use super::earning::ExactEarning;
use super::side::{ExactSide, Side};
use crate::base::calendar::Date;
use crate::base::exact_sum::ExactSum;
use crate::engine::account::ledger::{Flow, SideSums, Sums, Transaction, YearSums};

/// So many rows are fetched at a time, which stay near the processor until they are used.
pub const FETCHED: usize = 128;

/// Reads the values only to bring them near the processor. In so short a loop, they all wait for memory at once.
///
/// Neighbouring rows are of different accounts. Without this, a run with a large ledger takes a quarter longer.
pub fn fetch_together(values: impl Iterator<Item = u32>) {
    std::hint::black_box(values.fold(0, u32::wrapping_add));
}

/// What one row adds to its account.
#[derive(Clone, Copy)]
pub enum Posting {
    Flow {
        flow: Flow,
        is_in_first_year: bool,
    },
    /// The account's fund has no price on this date.
    Unpriced(Date),
    Beside(Side),
    Unused,
}

/// What every row changes comes first, in one line of the processor's cache.
#[derive(Default)]
#[repr(C, align(64))]
pub struct AccountSums {
    /// The account has a row of any kind or date.
    pub has_rows: bool,
    pub has_cover_rows: bool,
    /// It has a premium or a deposit before its first anniversary.
    pub was_funded: bool,
    pub premium_rows: u32,
    side: Option<Box<ExactSide>>,
    premiums_to_date: ExactSum,
    earlier: ExactSum,
    year: ExactYear,
}

/// See [`YearSums`].
#[derive(Default)]
#[repr(C)]
struct ExactYear {
    value: ExactSum,
    earning: ExactEarning,
    amounts: [ExactSum; Transaction::LINES],
}

impl AccountSums {
    /// Reads each part of it that the posting will change.
    fn fetch(&self, posting: &Posting) -> u32 {
        let is_in_year = matches!(posting, Posting::Flow { flow, .. } if flow.is_in_year);
        self.premium_rows ^ u32::from(is_in_year && self.year.earning.mean == self.year.amounts[Transaction::LINES - 1])
    }

    fn post(&mut self, posting: &Posting) {
        // A loan says nothing of the balance.
        self.has_rows |= !matches!(posting, Posting::Beside(Side::LentBefore(_) | Side::LentSince(_)));
        match *posting {
            Posting::Flow { ref flow, is_in_first_year } => self.add(flow, is_in_first_year),
            Posting::Unpriced(date) => self.side.get_or_insert_default().note_unpriced(date),
            Posting::Beside(side) => self.side.get_or_insert_default().add(side),
            Posting::Unused => {}
        }
    }

    fn add(&mut self, flow: &Flow, is_in_first_year: bool) {
        self.has_cover_rows |= flow.kind == Transaction::Cover;
        self.was_funded |= is_in_first_year && matches!(flow.kind, Transaction::Premium | Transaction::Deposit);
        if flow.kind == Transaction::Premium {
            self.premium_rows = self.premium_rows.saturating_add(1);
            self.premiums_to_date += flow.amount;
        }
        if flow.is_in_year {
            let year = &mut self.year;
            year.value += flow.value;
            year.earning += &flow.earning;
            // A fund's distribution has no line of its own, and shows in the account's interest.
            if let Some(line) = year.amounts.get_mut(flow.kind as usize) {
                *line += flow.amount;
            }
        } else {
            self.earlier += flow.value;
        }
    }

    /// The first date of a row on which its fund has no price.
    pub fn first_unpriced(&self) -> Option<Date> {
        self.side.as_ref()?.first_unpriced
    }

    pub fn side(&self) -> SideSums {
        self.side.as_ref().map(|side| side.sums()).unwrap_or_default()
    }

    pub fn sums(&self) -> Sums {
        let year = &self.year;
        let year = YearSums {
            value: year.value.to_float(),
            earning: year.earning.to_floats(),
            amounts: year.amounts.map(ExactSum::to_float),
        };
        Sums { premiums_to_date: self.premiums_to_date.to_float(), earlier: self.earlier.to_float(), year }
    }
}

/// Those of every account, which one thread at a time adds to.
pub struct AllSums(Mutex<Vec<AccountSums>>);

impl AllSums {
    pub fn new(accounts: usize) -> Self {
        Self(Mutex::new(std::iter::repeat_with(AccountSums::default).take(accounts).collect()))
    }

    /// Each posting comes with the index of its account's sums.
    pub fn post(&self, postings: &[(u32, Posting)]) {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for postings in postings.chunks(FETCHED) {
            fetch_together(postings.iter().map(|(index, posting)| all[*index as usize].fetch(posting)));
            for (index, posting) in postings {
                all[*index as usize].post(posting);
            }
        }
    }

    pub fn into_list(self) -> Vec<AccountSums> {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}
