//! The shapes that an engine has built, in bounded memory. No figure depends on what is kept here.

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::HashMap;
use foldhash::fast::RandomState;

use super::ledger::Recorded;
use super::policy::Policy;
use super::recomputation::{Schedule, ScheduleKey};
use super::shape::Shape;
use crate::basis::interest::Interest;
use crate::calendar::Date;
use crate::kernel::Shelf;
use crate::product::terms::Terms;

/// Which of the shapes for some terms.
#[derive(Clone, Copy)]
pub enum Variant {
    Own,
    /// With the loadings of the legal ceiling that starts on this date.
    Ceiling(Date),
    Uncharged,
    Shocked(u16),
}

impl Variant {
    /// No two have the same.
    fn number(self) -> u64 {
        match self {
            Self::Own => 0,
            Self::Uncharged => 1,
            Self::Shocked(place) => 2 + u64::from(place),
            Self::Ceiling(date) => 1 << 32 | u64::from(date.days() as u32),
        }
    }
}

/// All that a policy's interest depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct InterestKey {
    flat_rate_bits: Option<u64>,
    basis: u16,
    shock: Option<u16>,
}

impl InterestKey {
    pub fn of(terms: &Terms, shock: Option<u16>) -> Self {
        Self { flat_rate_bits: terms.technical_rate.map(f64::to_bits), basis: terms.basis, shock }
    }
}

/// The least that a cache is given.
const MINIMUM_BYTES: usize = 16 << 20;
/// A full cache keeps what it has, which is mostly the common shapes. It starts afresh only after this many misses for
/// each shape in it, in case the book has moved on to others.
const MISSES_PER_SHAPE: usize = 8;

pub struct Cache {
    shapes: Shelf<Arc<Shape>>,
    hasher: RandomState,
    /// Each cache has its own copies, so that no two contend for a reference count.
    interests: HashMap<InterestKey, Arc<Interest>>,
    schedules: HashMap<ScheduleKey, Option<Schedule>>,
    bytes: usize,
    most_bytes: usize,
    misses: usize,
}

impl Cache {
    pub fn new(bytes: usize) -> Self {
        let (shapes, hasher, interests, schedules) = Default::default();
        Self { shapes, hasher, interests, schedules, bytes: 0, most_bytes: bytes.max(MINIMUM_BYTES), misses: 0 }
    }

    pub fn schedule(&mut self, recorded: &Recorded, policy: &Policy) -> Option<&Schedule> {
        if self.schedules.len() >= 1 << 14 {
            self.schedules.clear();
        }
        self.schedules.entry(recorded.schedule_key(policy)).or_insert_with(|| recorded.schedule(policy)).as_ref()
    }

    pub fn is_empty(&self) -> bool {
        self.shapes.count() == 0
    }

    /// Whether its shapes are so few that they stay near the processor.
    pub fn is_small(&self) -> bool {
        self.bytes < 2 << 20
    }

    /// The variants of the same terms never share one. Other terms may, so a shape's own are always compared.
    #[inline(always)]
    fn key(&self, terms: &Terms, variant: Variant) -> u64 {
        self.hasher.hash_one(terms) ^ variant.number()
    }

    pub fn shape(&self, terms: &Terms, variant: Variant) -> Option<&Arc<Shape>> {
        self.shapes.get(self.key(terms, variant)).filter(|shape| shape.terms == *terms)
    }

    /// [`Self::shape`] for many at once.
    pub fn own_shapes<'t>(
        &self,
        all_terms: impl Iterator<Item = Option<&'t Terms>> + Clone,
    ) -> Vec<Option<Arc<Shape>>> {
        let found = self.shapes.get_each(all_terms.clone().map(|terms| Some(self.key(terms?, Variant::Own))));
        found
            .into_iter()
            .zip(all_terms)
            .map(|(shape, terms)| shape.filter(|shape| Some(&shape.terms) == terms).cloned())
            .inspect(|shape| shape.iter().for_each(|shape| shape.legs.prefetch_legs()))
            .collect()
    }

    /// Whether `bytes` more may be kept.
    fn admits(&mut self, bytes: usize) -> bool {
        if self.bytes > self.most_bytes {
            self.misses += 1;
            if self.misses < MISSES_PER_SHAPE * self.shapes.count() {
                return false;
            }
            self.shapes = Shelf::default();
            self.interests.clear();
            (self.bytes, self.misses) = (0, 0);
        }
        self.bytes += bytes;
        true
    }

    pub fn keep(&mut self, variant: Variant, shape: Shape) -> Arc<Shape> {
        if !self.admits(shape.bytes() + Shelf::<Arc<Shape>>::BYTES_EACH) {
            return Arc::new(shape);
        }
        // A clone has no spare room.
        let shape = Arc::new(shape.clone());
        self.shapes.insert(self.key(&shape.terms, variant), shape.clone());
        shape
    }

    pub fn interest(&mut self, key: InterestKey, make: impl FnOnce() -> Interest) -> Arc<Interest> {
        self.interests.get(&key).cloned().unwrap_or_else(|| {
            let interest = Arc::new(make());
            // A basis's rates are few, and always worth keeping.
            if self.admits(interest.bytes()) || key.flat_rate_bits.is_none() {
                self.interests.insert(key, interest.clone());
            }
            interest
        })
    }
}
