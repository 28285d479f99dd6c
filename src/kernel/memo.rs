//! Recent results of a pure function, in a fixed room. No figure depends on what is kept.

use super::prefetch::prefetch;

/// Each of its slots holds the last result that fell in it. It takes no room until it is used.
pub struct Memo<K, V, const SLOTS: usize>(Vec<Option<(K, V)>>);

impl<K, V, const SLOTS: usize> Default for Memo<K, V, SLOTS> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: Copy + Eq, V: Copy, const SLOTS: usize> Memo<K, V, SLOTS> {
    /// Starts to fetch so many slots from this one on.
    #[inline(always)]
    pub fn prefetch(&self, slot: usize, count: usize) {
        prefetch(self.0.get(slot % SLOTS..slot % SLOTS + count).unwrap_or_default());
    }

    /// `compute` must depend on nothing but the key. The caller chooses the `slot`, so that keys used together can lie together.
    #[inline(always)]
    pub fn get(&mut self, slot: usize, key: K, compute: impl FnOnce() -> V) -> &V {
        let place = slot % SLOTS;
        if !matches!(self.0.get(place), Some(Some((known, _))) if *known == key) {
            self.keep(place, key, compute);
        }
        match &self.0[place] {
            Some((_, value)) => value,
            None => unreachable!("the slot has just been filled"),
        }
    }

    #[inline(never)]
    fn keep(&mut self, place: usize, key: K, compute: impl FnOnce() -> V) {
        if self.0.is_empty() {
            self.0 = vec![None; SLOTS];
        }
        self.0[place] = Some((key, compute()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_memo_gives_the_function_s_own_results_when_keys_share_slots() {
        let (mut memo, mut computed) = (Memo::<u32, u32, 8>::default(), 0);
        for key in (0..3000).map(|step| step / 3 % 50) {
            let square = || {
                computed += 1;
                key * key
            };
            assert_eq!(*memo.get(key as usize, key, square), key * key);
        }
        assert!(computed <= 1000);
    }
}
