//! A hash table by id, whose look-ups can be started ahead of their use.

use super::prefetch::prefetch;
use crate::id::IdHash;

/// It is at most half full. An id is in the first free slot from its own, and a free slot has the default id.
pub struct IdTable<T>(Vec<(IdHash, T)>);

impl<T: Copy + Default> IdTable<T> {
    pub fn with_room_for(ids: usize) -> Self {
        Self(vec![Default::default(); 2 * ids + 1])
    }

    #[inline(always)]
    fn own_slot(&self, id: IdHash) -> usize {
        ((u128::from(id.high) * self.0.len() as u128) >> 64) as usize
    }

    /// The slot that has the id, or else the free one where it belongs.
    #[inline(always)]
    fn search(&self, id: IdHash) -> usize {
        let mut slot = self.own_slot(id);
        while self.0[slot].0 != id && self.0[slot].0 != IdHash::default() {
            slot = if slot + 1 == self.0.len() { 0 } else { slot + 1 };
        }
        slot
    }

    /// An id that is there already gets `if_repeated` instead.
    pub fn insert(&mut self, id: IdHash, value: T, if_repeated: T) {
        let slot = self.search(id);
        self.0[slot] = (id, if self.0[slot].0 == id { if_repeated } else { value });
    }

    #[inline(always)]
    pub fn find(&self, id: IdHash) -> Option<T> {
        let (found, value) = self.0[self.search(id)];
        (found == id).then_some(value)
    }

    /// Starts to fetch the slots that a search is likely to read.
    #[inline(always)]
    pub fn prefetch(&self, id: IdHash) {
        let slot = self.own_slot(id);
        prefetch(&self.0[slot..=slot]);
        self.0.get(slot + 2).into_iter().for_each(|later| prefetch(std::slice::from_ref(later)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_finds_what_a_plain_search_does_even_where_all_ids_want_its_last_slots() {
        let id = |number: u64| IdHash { high: u64::MAX - ((number % 7) << 57) - number, low: 1 };
        let mut table = IdTable::with_room_for(100);
        (0..100).for_each(|number| table.insert(id(number % 80), number, 999));
        for number in 0..120 {
            assert_eq!(table.find(id(number)), (number < 80).then_some(if number < 20 { 999 } else { number }));
        }
    }
}
