//! Large values by a number, many of which can be looked up at once.

use std::ops::Deref;

use super::prefetch::{prefetch, prefetch_at};

/// A hash table whose slot for a key can be fetched ahead, as the standard one's can't. Each `V` points to its value.
pub struct Shelf<V> {
    /// A power of two of them. A key is in the first from its home on that was free.
    slots: Vec<Option<(u64, V)>>,
    count: usize,
}

impl<V: Deref<Target: Sized>> Default for Shelf<V> {
    fn default() -> Self {
        Self::with_slots(16)
    }
}

impl<V: Deref<Target: Sized>> Shelf<V> {
    /// The most that it takes for each value, besides the value.
    pub const BYTES_EACH: usize = 8 * size_of::<(u64, V)>() / 3;

    fn with_slots(slots: usize) -> Self {
        Self { slots: std::iter::repeat_with(|| None).take(slots).collect(), count: 0 }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    fn home(&self, key: u64) -> usize {
        (key.wrapping_mul(super::GOLDEN) >> 32) as usize & (self.slots.len() - 1)
    }

    /// The key's, or the free one that it would take.
    #[inline(always)]
    fn slot(&self, key: u64) -> usize {
        let mut slot = self.home(key);
        while self.slots[slot].as_ref().is_some_and(|&(other, _)| other != key) {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        slot
    }

    #[inline(always)]
    pub fn get(&self, key: u64) -> Option<&V> {
        self.slots[self.slot(key)].as_ref().map(|(_, value)| value)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, key: u64) -> Option<&mut V> {
        let slot = self.slot(key);
        self.slots[slot].as_mut().map(|(_, value)| value)
    }

    /// [`Self::get`] of each. A step is done for them all before the next, so that the waits for memory overlap.
    #[inline(always)]
    pub fn get_each(&self, keys: impl Iterator<Item = Option<u64>>) -> Vec<Option<&V>> {
        let ask_for_slot = |&key: &u64| prefetch_at(&self.slots, self.home(key));
        let ask_for_value = |value: &&V| prefetch(std::slice::from_ref::<V::Target>(value));
        let keys = Vec::from_iter(keys.map(|key| key.inspect(ask_for_slot)));
        keys.iter().map(|&key| self.get(key?).inspect(ask_for_value)).collect()
    }

    /// It replaces any value that the key has.
    pub fn insert(&mut self, key: u64, value: V) {
        if 4 * self.count >= 3 * self.slots.len() {
            let outgrown = std::mem::replace(self, Self::with_slots(2 * self.slots.len()));
            outgrown.slots.into_iter().flatten().for_each(|(key, value)| self.insert(key, value));
        }
        let slot = self.slot(key);
        self.count += usize::from(self.slots[slot].replace((key, value)).is_none());
    }

    pub fn into_values(self) -> impl Iterator<Item = V> {
        self.slots.into_iter().flatten().map(|(_, value)| value)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    #[test]
    fn it_holds_what_a_plain_map_does() {
        let (mut shelf, mut plain) = (super::Shelf::default(), BTreeMap::new());
        let mut random = fastrand::Rng::with_seed(16);
        for value in (0..3000).map(Box::new) {
            let [key, other] = [(); 2].map(|()| random.u64(..500) << random.u32(..4).pow(3));
            shelf.insert(key, value.clone());
            plain.insert(key, value);
            let found = shelf.get_each([Some(key), None, Some(other)].into_iter());
            assert_eq!((found, shelf.count()), (vec![plain.get(&key), None, plain.get(&other)], plain.len()));
            assert_eq!(shelf.get_mut(other), plain.get_mut(&other));
        }
        assert_eq!(BTreeSet::from_iter(shelf.into_values()), BTreeSet::from_iter(plain.into_values()));
    }
}
