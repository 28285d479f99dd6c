//! A place of its own for each of some ids, found without a search: a perfect hash, after Pibiri and Trani's PTHash.
//!
//! The ids fall into small buckets. Each bucket has a *pilot*: the first number that, mixed into its ids, sends them all to
//! free places. The pilots are few enough to stay in the processor's cache, so a look-up waits for memory only once.

use foldhash::HashMap;

use crate::id::IdHash;

const IDS_IN_A_BUCKET: usize = 3;
/// For a bucket that no pilot could place.
const LISTED: u8 = u8::MAX;

pub struct IdPlaces {
    pilots: Vec<u8>,
    /// The places that pilots lead to. A fifth stay free, which makes the last buckets easy to place.
    piloted: usize,
    /// The places after those.
    listed: HashMap<IdHash, usize>,
}

/// From 0 to `count − 1`, by the high bits.
#[inline(always)]
fn among(count: usize, hash: u64) -> usize {
    ((u128::from(hash) * count as u128) >> 64) as usize
}

impl IdPlaces {
    /// Ids may repeat.
    pub fn of(ids: impl ExactSizeIterator<Item = IdHash> + Clone) -> Self {
        let (pilots, piloted) = (vec![0; ids.len() / IDS_IN_A_BUCKET + 1], Self::piloted_for(ids.len()));
        let mut places = Self { pilots, piloted, listed: HashMap::default() };
        let (mut by_bucket, starts) = places.sort_into_buckets(ids);
        let size = |bucket: usize| starts[bucket + 1] - starts[bucket];
        // The largest go first, while there is most room.
        let mut buckets_of_size = [const { Vec::new() }; 16];
        (0..places.pilots.len()).for_each(|bucket| buckets_of_size[size(bucket).min(15) as usize].push(bucket));
        let mut taken = vec![0u64; piloted.div_ceil(64)];
        for &bucket in buckets_of_size[1..].iter().rev().flatten() {
            let ids = without_repeats(&mut by_bucket[starts[bucket] as usize..starts[bucket + 1] as usize]);
            let pilot = (0..LISTED).find(|&pilot| places.take_if_free(ids, pilot, &mut taken));
            places.pilots[bucket] = pilot.unwrap_or(LISTED);
            for &id in ids.iter().filter(|_| pilot.is_none()) {
                places.listed.insert(id, places.count());
            }
        }
        places
    }

    fn piloted_for(ids: usize) -> usize {
        ids + ids / 4 + 1
    }

    /// For so many ids, the [count](Self::count) is hardly ever above this.
    pub fn likely_most(ids: usize) -> usize {
        Self::piloted_for(ids) + ids / 1000
    }

    /// The ids in order of bucket, and where each bucket starts among them.
    fn sort_into_buckets(&self, ids: impl ExactSizeIterator<Item = IdHash> + Clone) -> (Vec<IdHash>, Vec<u32>) {
        let (mut sorted, mut bounds) = (vec![IdHash::default(); ids.len()], vec![0u32; self.pilots.len() + 1]);
        ids.clone().for_each(|id| bounds[self.bucket(id)] += 1);
        (1..bounds.len()).for_each(|bucket| bounds[bucket] += bounds[bucket - 1]);
        for id in ids {
            let bound = &mut bounds[self.bucket(id)];
            *bound -= 1;
            sorted[*bound as usize] = id;
        }
        (sorted, bounds)
    }

    /// `taken` has a bit for each place.
    fn take_if_free(&self, ids: &[IdHash], pilot: u8, taken: &mut [u64]) -> bool {
        let bits = || ids.iter().map(|&id| self.piloted_place(id, pilot)).map(|place| (place / 64, 1 << (place % 64)));
        if bits().fold(0, |clashes, (word, bit)| clashes | taken[word] & bit) != 0 {
            return false;
        }
        let mut clashes_among_them = 0;
        for (word, bit) in bits() {
            clashes_among_them |= taken[word] & bit;
            taken[word] |= bit;
        }
        if clashes_among_them != 0 {
            bits().for_each(|(word, bit)| taken[word] &= !bit);
        }
        clashes_among_them == 0
    }

    #[inline(always)]
    fn bucket(&self, id: IdHash) -> usize {
        among(self.pilots.len(), u64::from(id.low) << 32)
    }

    #[inline(always)]
    fn piloted_place(&self, id: IdHash, pilot: u8) -> usize {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        among(self.piloted, (id.high ^ u64::from(pilot).wrapping_mul(ODD)).wrapping_mul(ODD))
    }

    /// Every place is below this.
    pub fn count(&self) -> usize {
        self.piloted + self.listed.len()
    }

    /// An id that is not among them gets some place too, which may be another's.
    #[inline(always)]
    pub fn place(&self, id: IdHash) -> usize {
        match self.pilots[self.bucket(id)] {
            LISTED => self.listed_place(id),
            pilot => self.piloted_place(id, pilot),
        }
    }

    #[cold]
    fn listed_place(&self, id: IdHash) -> usize {
        self.listed.get(&id).copied().unwrap_or(0)
    }
}

fn without_repeats(ids: &mut [IdHash]) -> &[IdHash] {
    let mut distinct = 0;
    for place in 0..ids.len() {
        if !ids[..distinct].contains(&ids[place]) {
            ids[distinct] = ids[place];
            distinct += 1;
        }
    }
    &ids[..distinct]
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// Returns how many are listed.
    fn assert_each_has_its_own_place(ids: &[IdHash]) -> usize {
        let places = IdPlaces::of(ids.iter().copied());
        let used = BTreeSet::from_iter(ids.iter().map(|&id| places.place(id)));
        assert_eq!(used.len(), BTreeSet::from_iter(ids).len());
        assert!(used.last() < Some(&places.count()) && places.place(IdHash::of("another")) < places.count());
        places.listed.len()
    }

    #[test]
    fn each_id_has_its_own_place_however_often_it_comes_and_hardly_any_is_listed() {
        for count in (0..40).chain([30_000]) {
            let ids = Vec::from_iter((0..count).map(|number| IdHash::of(&(number % 29_000).to_string())));
            assert!(assert_each_has_its_own_place(&ids) < 30);
        }
        assert_eq!(assert_each_has_its_own_place(&[IdHash::of("P1"); 1000]), 0);
    }

    #[test]
    fn ids_that_no_pilot_can_part_are_listed() {
        let ids = Vec::from_iter((0..100).map(|low| IdHash { high: 7, low }));
        assert_eq!(assert_each_has_its_own_place(&ids), 100);
    }
}
