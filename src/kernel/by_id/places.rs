//! Each id's place in a list, found without a search: a perfect hash, after Pibiri and Trani's PTHash.
//!
//! The ids fall into small buckets. Each bucket has a *pilot*: the first number that, mixed into its ids, sends them all to
//! free slots. Pilots and slots take 5⅓ bytes an id, and so mostly stay in the processor's cache.

use foldhash::HashMap;

use super::key::IdKey;
use crate::kernel::GOLDEN;
use crate::kernel::prefetch::prefetch_at;

const IDS_IN_A_BUCKET: usize = 3;
/// For a bucket that no pilot could place.
const UNPILOTED: u8 = u8::MAX;

pub struct IdPlaces {
    pilots: Vec<u8>,
    /// Each holds a place. A fifth stay free, which makes the last buckets easy to place.
    slots: Vec<u32>,
    /// The slots that come after those, for the ids of the buckets without a pilot.
    unpiloted: HashMap<IdKey, usize>,
    piloted: usize,
}

#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Listed {
    hash: u64,
    place: u32,
}

/// From 0 to `count − 1`, by the high bits.
#[inline(always)]
fn among(count: usize, hash: u64) -> usize {
    ((u128::from(hash) * count as u128) >> 64) as usize
}

impl IdPlaces {
    /// It also returns the places of the ids that come more than once.
    pub fn of(all: &[IdKey]) -> (Self, Vec<u32>) {
        let count = all.len();
        let (pilots, piloted) = (vec![0; count / IDS_IN_A_BUCKET + 1], count + count / 4 + 1);
        let mut places = Self { pilots, slots: vec![0; piloted], unpiloted: HashMap::default(), piloted };
        let (mut by_bucket, starts) = places.sort_into_buckets(all);
        let size = |bucket: usize| starts[bucket + 1] - starts[bucket];
        // The largest go first, while there is most room.
        let mut buckets_of_size = [const { Vec::new() }; 16];
        (0..places.pilots.len()).for_each(|bucket| buckets_of_size[size(bucket).min(15) as usize].push(bucket as u32));
        let (mut taken, mut repeated) = (vec![0u64; piloted.div_ceil(64)], Vec::new());
        for bucket in buckets_of_size[1..].iter().rev().flatten().map(|&bucket| bucket as usize) {
            let ids = &mut by_bucket[starts[bucket] as usize..starts[bucket + 1] as usize];
            let ids = without_repeats(ids, all, &mut repeated);
            let pilot = (0..UNPILOTED).find(|&pilot| places.take_if_free(ids, pilot, &mut taken));
            places.pilots[bucket] = pilot.unwrap_or(UNPILOTED);
            for &Listed { hash, place } in ids {
                if let Some(pilot) = pilot {
                    let slot = places.piloted_slot(hash, pilot);
                    places.slots[slot] = place;
                } else {
                    places.unpiloted.insert(all[place as usize], places.slots.len());
                    places.slots.push(place);
                }
            }
        }
        (places, repeated)
    }

    /// Each id then has the place that is listed at its old one.
    pub fn move_to(&mut self, new_places: &[u32]) {
        self.slots.iter_mut().for_each(|place| *place = new_places.get(*place as usize).copied().unwrap_or(0));
    }

    /// The ids in order of bucket, and where each bucket starts among them.
    fn sort_into_buckets(&self, ids: &[IdKey]) -> (Vec<Listed>, Vec<u32>) {
        let (mut sorted, mut bounds) = (vec![Listed::default(); ids.len()], vec![0u32; self.pilots.len() + 1]);
        ids.iter().for_each(|id| bounds[self.bucket(id.mixed())] += 1);
        (1..bounds.len()).for_each(|bucket| bounds[bucket] += bounds[bucket - 1]);
        for (place, hash) in (0..).zip(ids.iter().map(|id| id.mixed())) {
            let bound = &mut bounds[self.bucket(hash)];
            *bound -= 1;
            sorted[*bound as usize] = Listed { hash, place };
        }
        (sorted, bounds)
    }

    /// `taken` has a bit for each slot.
    fn take_if_free(&self, ids: &[Listed], pilot: u8, taken: &mut [u64]) -> bool {
        let bits = || ids.iter().map(|id| self.piloted_slot(id.hash, pilot)).map(|slot| (slot / 64, 1 << (slot % 64)));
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
    fn bucket(&self, hash: u64) -> usize {
        among(self.pilots.len(), hash)
    }

    #[inline(always)]
    fn piloted_slot(&self, hash: u64, pilot: u8) -> usize {
        among(self.piloted, (hash ^ u64::from(pilot).wrapping_mul(GOLDEN)).wrapping_mul(GOLDEN))
    }

    #[inline(always)]
    fn slot(&self, id: IdKey) -> usize {
        let hash = id.mixed();
        match self.pilots[self.bucket(hash)] {
            UNPILOTED => self.unpiloted_slot(id),
            pilot => self.piloted_slot(hash, pilot),
        }
    }

    #[cold]
    fn unpiloted_slot(&self, id: IdKey) -> usize {
        self.unpiloted.get(&id).copied().unwrap_or(0)
    }

    /// An id that is not listed gets another's place, or 0. So each also gets its [check](IdKey::check).
    ///
    /// A step is done for them all before the next, so that the waits for memory overlap.
    #[inline(always)]
    pub fn place_each(&self, ids: &[IdKey], places: &mut [u32], checks: &mut [u64]) {
        let places = &mut places[..ids.len()];
        for ((slot, check), &id) in places.iter_mut().zip(checks).zip(ids) {
            *check = id.check();
            *slot = self.slot(id) as u32;
            prefetch_at(&self.slots, *slot as usize);
        }
        places.iter_mut().for_each(|place| *place = self.slots[*place as usize]);
    }
}

fn without_repeats<'a>(ids: &'a mut [Listed], all: &[IdKey], repeated: &mut Vec<u32>) -> &'a [Listed] {
    let mut distinct = 0;
    for next in 0..ids.len() {
        let id @ Listed { hash, place } = ids[next];
        let is_same = |other: &&Listed| other.hash == hash && all[other.place as usize] == all[place as usize];
        if let Some(same) = ids[..distinct].iter().find(is_same) {
            repeated.extend([same.place, place]);
        } else {
            ids[distinct] = id;
            distinct += 1;
        }
    }
    &ids[..distinct]
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// Returns how many have no pilot.
    fn assert_each_is_found(ids: &[IdKey]) -> usize {
        let (places, repeated) = IdPlaces::of(ids);
        let (mut found, mut checks) = (vec![0; ids.len()], vec![0; ids.len()]);
        places.place_each(ids, &mut found, &mut checks);
        assert_eq!(checks, Vec::from_iter(ids.iter().map(|id| id.check())));
        assert!(ids.iter().zip(found).all(|(&id, place)| ids[place as usize] == id));
        let mut of_another = [0];
        places.place_each(&[IdKey::of(b"another")], &mut of_another, &mut [0]);
        assert!((of_another[0] as usize) < ids.len().max(1));

        let mut counts = HashMap::<IdKey, usize>::default();
        ids.iter().for_each(|&id| *counts.entry(id).or_default() += 1);
        let plainly_repeated = (0..ids.len() as u32).filter(|&place| counts[&ids[place as usize]] > 1);
        assert_eq!(BTreeSet::from_iter(repeated), BTreeSet::from_iter(plainly_repeated));
        places.unpiloted.len()
    }

    #[test]
    fn each_id_is_found_however_often_it_comes_and_hardly_any_lacks_a_pilot() {
        let patterns: [fn(usize) -> String; 4] = [
            |number| number.to_string(),
            |number| format!("P{number:010}"),
            |number| format!("{number:06}/1403/12"),
            |number| format!("1403/1100/21-{number}-01"),
        ];
        for (count, pattern) in (0..40).chain([30_000]).flat_map(|count| patterns.map(|pattern| (count, pattern))) {
            let ids = Vec::from_iter((0..count).map(|number| IdKey::of(pattern(number % 29_000).as_bytes())));
            assert!(assert_each_is_found(&ids) < 30);
        }
        assert_eq!(assert_each_is_found(&[IdKey::of(b"P1"); 1000]), 0);
    }

    #[test]
    fn ids_with_the_same_hash_are_told_apart() {
        let mixes_to_zero = 0xa409_3822_299f_31d1_u64.to_le_bytes();
        let ids = Vec::from_iter((0..100).map(|last| IdKey::of(&[&mixes_to_zero[..], &[last]].concat())));
        assert_eq!(assert_each_is_found(&ids), 100);
    }
}
