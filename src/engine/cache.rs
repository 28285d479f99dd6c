//! Results of pure functions that many policies share, in bounded memory. No figure depends on what is kept here.

use std::sync::Arc;

use foldhash::HashMap;

use super::account::recomputation::{Schedule, ScheduleKey};
use super::basis::interest::Interest;
use super::cash_flows::{CashFlow, UnitCashFlows};
use super::product::terms::Terms;
use crate::base::calendar::Date;

/// Which of the cash flows for some terms.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Variant {
    Own,
    /// With the loadings of the legal ceiling that starts on this date.
    Ceiling(Date),
    Uncharged,
    /// Under the shock with this index.
    Shocked(u16),
}

/// All that a policy's interest depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct InterestKey {
    flat_rate_bits: Option<u64>,
    basis: u16,
    shock: Option<u16>,
}

/// The least that a cache is given.
const MINIMUM_BYTES: usize = 16 << 20;
/// A full cache keeps what it has, which is mostly the common terms. It starts afresh only after this many misses for
/// each entry, in case the book has moved on to other terms.
const MISSES_PER_ENTRY: usize = 8;
const MOST_INTERESTS: usize = 2048;
const MOST_SCHEDULES: usize = 1 << 14;

pub struct Cache {
    cash_flows: HashMap<(Terms, Variant), Arc<UnitCashFlows>>,
    interests: HashMap<InterestKey, Arc<Interest>>,
    schedules: HashMap<ScheduleKey, Option<Schedule>>,
    bytes: usize,
    most_bytes: usize,
    misses: usize,
}

/// What keeping them takes. A flat rate may have interest tables that nothing else shares.
fn bytes_of(unit: &UnitCashFlows) -> usize {
    let of_flow = |flow: &CashFlow| size_of_val(flow) + size_of_val(&flow.amounts[..]) + size_of_val(&flow.values[..]);
    let has_own_interest = Arc::strong_count(&unit.rates.interest) <= 2;
    let interest = if has_own_interest { unit.rates.interest.bytes() } else { 0 };
    let entry = 2 * size_of::<((Terms, Variant), Arc<UnitCashFlows>)>();
    entry
        + size_of_val(unit)
        + size_of_val(&unit.rates.death_rates[..])
        + interest
        + unit.flows.iter().map(of_flow).sum::<usize>()
}

impl Cache {
    pub fn new(bytes: usize) -> Self {
        let (cash_flows, interests, schedules) = Default::default();
        Self { cash_flows, interests, schedules, bytes: 0, most_bytes: bytes.max(MINIMUM_BYTES), misses: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.cash_flows.is_empty()
    }

    pub fn cash_flows(
        &mut self,
        terms: &Terms,
        variant: Variant,
        make: impl FnOnce(&mut Self) -> UnitCashFlows,
    ) -> Arc<UnitCashFlows> {
        if let Some(known) = self.cash_flows.get(&(*terms, variant)) {
            return known.clone();
        }
        let made = Arc::new(make(self));
        if self.bytes > self.most_bytes {
            self.misses += 1;
            if self.misses < MISSES_PER_ENTRY * self.cash_flows.len() {
                return made;
            }
            self.cash_flows.clear();
            (self.bytes, self.misses) = (0, 0);
        }
        self.bytes += bytes_of(&made);
        self.cash_flows.insert((*terms, variant), made.clone());
        made
    }

    pub fn interest(&mut self, terms: &Terms, shock: Option<u16>, make: impl FnOnce() -> Interest) -> Arc<Interest> {
        let key = InterestKey { flat_rate_bits: terms.technical_rate.map(f64::to_bits), basis: terms.basis, shock };
        if self.interests.len() >= MOST_INTERESTS && !self.interests.contains_key(&key) {
            self.interests.clear();
        }
        self.interests.entry(key).or_insert_with(|| Arc::new(make())).clone()
    }

    pub fn schedule(&mut self, key: ScheduleKey, make: impl FnOnce() -> Option<Schedule>) -> Option<&Schedule> {
        if self.schedules.len() >= MOST_SCHEDULES {
            self.schedules.clear();
        }
        self.schedules.entry(key).or_insert_with(make).as_ref()
    }
}
