//! A map of large entries, each of which can be fetched ahead of its use.

use std::hash::{BuildHasher, Hash};

use foldhash::HashMap;
use foldhash::fast::RandomState;

use super::prefetch::prefetch;

pub struct Register<K, V> {
    /// By a hash of its key, which keeps the table small enough to stay near the processor: an entry's place.
    places: HashMap<u32, u32>,
    hasher: RandomState,
    entries: Vec<(K, V)>,
}

impl<K, V> Default for Register<K, V> {
    fn default() -> Self {
        let (places, hasher, entries) = Default::default();
        Self { places, hasher, entries }
    }
}

impl<K: Eq + Hash, V> Register<K, V> {
    #[inline(always)]
    fn place(&self, key: &K) -> Option<usize> {
        self.places.get(&(self.hasher.hash_one(key) as u32)).map(|&place| place as usize)
    }

    #[inline(always)]
    pub fn prefetch(&self, key: &K) {
        self.place(key).into_iter().for_each(|place| prefetch(&self.entries[place..=place]));
    }

    /// An entry is no longer found once a later one has the same hash. It is still among [`Self::into_entries`].
    #[inline(always)]
    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        let place = self.place(key)?;
        let (known, value) = &mut self.entries[place];
        (known == key).then_some(value)
    }

    pub fn add(&mut self, key: K, value: V) -> &mut V {
        let place = self.entries.len();
        self.places.insert(self.hasher.hash_one(&key) as u32, place as u32);
        self.entries.push((key, value));
        &mut self.entries[place].1
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn into_entries(self) -> Vec<(K, V)> {
        self.entries
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every third key has the same hash.
    #[derive(PartialEq, Eq)]
    struct Key(usize);

    impl Hash for Key {
        fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
            hasher.write_usize(self.0 % 3);
        }
    }

    #[test]
    fn counts_are_those_of_a_plain_list_even_where_hashes_collide() {
        let (mut register, mut plain, mut random) = (Register::default(), [0; 7], fastrand::Rng::with_seed(15));
        for key in std::iter::repeat_with(|| random.usize(..7)).take(500) {
            plain[key] += 1;
            match register.get_mut(&Key(key)) {
                Some(count) => *count += 1,
                None => *register.add(Key(key), 0) += 1,
            }
        }
        assert!(register.len() < 400);
        register.into_entries().into_iter().for_each(|(Key(key), count)| plain[key] -= count);
        assert_eq!(plain, [0; 7]);
    }
}
