//! Rows on their way to their accounts' sums. The sums are exact, so the threads post in any order, one at a time.

use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;

use super::index::Index;
use super::marks;
use super::years::Years;
use crate::calendar::Date;
use crate::kernel::Whereabouts;
use crate::kernel::by_id::SmallPosting;
use crate::valuation::ledger::Flow;

/// A row that is used.
#[derive(Clone, Copy)]
pub struct Posting {
    /// Its record's place in the index, and its account's number.
    pub place: u32,
    pub number: u32,
    pub marks: u8,
    pub flow: Flow,
}

/// What one thread has yet to post.
#[derive(Default)]
pub struct Postings {
    /// Rows from before the period, with their flows' values.
    pub earlier: Vec<SmallPosting<1>>,
    /// Premiums of the period, with their flows' values, means and excesses.
    pub premiums: Vec<SmallPosting<3>>,
    pub others: Vec<Posting>,
    /// The places of the records with a row that is not used.
    pub unused: Vec<u32>,
    /// By account: the date of such a row for which its fund has no price.
    pub unpriced: Vec<(u32, Date)>,
}

/// What the accounts have beside their records, by their numbers.
pub struct Posted {
    pub years: Years,
    /// The first such date.
    pub unpriced: HashMap<u32, Date>,
}

impl Postings {
    #[inline(never)]
    fn move_to(&mut self, index: &Index, posted: &mut Posted) {
        let records = index.records();
        for &SmallPosting { place, marks, amount, products: [value] } in &self.earlier {
            let record = &records[place as usize];
            record.add_row(marks, amount.into());
            record.add_value(value.into());
        }
        self.earlier.clear();
        for &SmallPosting { place, marks, amount, products } in &self.premiums {
            let record = &records[place as usize];
            record.add_row(marks, amount.into());
            if let Some(number) = record.number() {
                posted.years.add_premium(number, amount.into(), products.map(Into::into));
            }
        }
        self.premiums.clear();
        for Posting { place, number, marks, flow } in &self.others {
            let record = &records[*place as usize];
            record.add_row(*marks, flow.amount.into());
            if flow.is_in_year {
                posted.years.add(*number, flow);
            } else {
                record.add_value(flow.value.into());
            }
        }
        self.others.clear();
        self.unused.drain(..).for_each(|place| records[place as usize].mark(marks::ANY));
        for (number, date) in self.unpriced.drain(..) {
            let first = posted.unpriced.entry(number).or_insert(date);
            *first = date.min(*first);
        }
    }
}

/// Where the threads post. Its lock also guards the sums in the index's records.
pub struct Accounts<'a> {
    pub index: &'a Index,
    posted: Mutex<Posted>,
    years: Whereabouts,
}

impl<'a> Accounts<'a> {
    pub fn new(index: &'a Index, years: Years) -> Self {
        Self { index, years: years.whereabouts(), posted: Mutex::new(Posted { years, unpriced: HashMap::default() }) }
    }

    /// Starts to fetch what a premium of the year will be added to.
    #[inline(always)]
    pub fn prefetch_year(&self, number: u32) {
        self.years.prefetch_to_write(number as usize);
    }

    pub fn post(&self, postings: &mut Postings) {
        postings.move_to(self.index, &mut self.posted.lock().unwrap_or_else(PoisonError::into_inner));
    }

    pub fn post_unless_busy(&self, postings: &mut Postings) {
        if let Ok(mut posted) = self.posted.try_lock() {
            postings.move_to(self.index, &mut posted);
        }
    }

    pub fn into_posted(self) -> Posted {
        self.posted.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}
