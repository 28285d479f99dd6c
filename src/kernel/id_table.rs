//! A hash table by id, whose look-ups can be started ahead of their use.

use super::prefetch::prefetch;
use crate::id::IdHash;

const SLOTS: usize = 4;

/// With values of 8 bytes, one line of the processor's cache. A free slot has the key 0.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Bucket<T> {
    keys: [u64; SLOTS],
    values: [T; SLOTS],
}

/// It is a third full, since a search that spills must wait for memory.
///
/// An id's low bits choose its bucket and its high bits are its key; a full bucket spills into the next.
pub struct IdTable<T>(Vec<Bucket<T>>);

#[inline(always)]
fn key_of(id: IdHash) -> u64 {
    id.high.max(1)
}

impl<T: Copy + Default> IdTable<T> {
    pub fn with_room_for(ids: usize) -> Self {
        Self(vec![Bucket::default(); 3 * ids / SLOTS + 1])
    }

    #[inline(always)]
    fn own_bucket(&self, id: IdHash) -> usize {
        ((u64::from(id.low) * self.0.len() as u64) >> 32) as usize
    }

    /// The bucket and the slot that have the id; or else a bucket with room, and no slot.
    #[inline(always)]
    fn search(&self, id: IdHash) -> (usize, Option<usize>) {
        let mut place = self.own_bucket(id);
        loop {
            // All four are compared, since a branch for each would often be mispredicted.
            let keys = &self.0[place].keys;
            let matches = (0..SLOTS).fold(0u32, |bits, slot| bits | u32::from(keys[slot] == key_of(id)) << slot);
            if matches != 0 {
                return (place, Some(matches.trailing_zeros() as usize % SLOTS));
            } else if keys[SLOTS - 1] == 0 {
                return (place, None);
            }
            place = if place + 1 == self.0.len() { 0 } else { place + 1 };
        }
    }

    /// An id that is there already gets `if_repeated` instead.
    pub fn insert(&mut self, id: IdHash, value: T, if_repeated: T) {
        let (place, known) = self.search(id);
        let bucket = &mut self.0[place];
        let slot = known.unwrap_or_else(|| bucket.keys.iter().filter(|&&key| key != 0).count());
        bucket.keys[slot] = key_of(id);
        bucket.values[slot] = if known.is_some() { if_repeated } else { value };
    }

    #[inline(always)]
    pub fn find(&self, id: IdHash) -> Option<T> {
        let (place, slot) = self.search(id);
        slot.map(|slot| self.0[place].values[slot])
    }

    /// Starts to fetch the bucket that a search will read first.
    #[inline(always)]
    pub fn prefetch(&self, id: IdHash) {
        prefetch(std::slice::from_ref(&self.0[self.own_bucket(id)]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_finds_what_a_plain_search_does_even_where_all_ids_want_its_last_buckets() {
        let id = |number: u64| IdHash { high: number + 1, low: u32::MAX - (number as u32 % 7) * 50_000_000 };
        let mut table = IdTable::with_room_for(100);
        (0..100).for_each(|number| table.insert(id(number % 80), number, 999));
        for number in 0..120 {
            assert_eq!(table.find(id(number)), (number < 80).then_some(if number < 20 { 999 } else { number }));
        }
    }
}
