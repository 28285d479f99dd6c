//! Four exact sums for each place, in half a line of the processor's cache.

use foldhash::HashMap;
use rayon::prelude::*;

use crate::kernel::add_unless_overflowing;
use crate::kernel::exact_sum::{ExactSum, SmallTerm};
use crate::kernel::prefetch::{Whereabouts, prefetch_at};

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Small([i64; 4]);

pub struct FourSums {
    small: Vec<Small>,
    /// What those had no room for.
    spilt: HashMap<u32, [ExactSum; 4]>,
}

impl FourSums {
    pub fn new(places: usize) -> Self {
        Self { small: rayon::iter::repeat_n(Small::default(), places).collect(), spilt: HashMap::default() }
    }

    pub fn whereabouts(&self) -> Whereabouts {
        Whereabouts::of(&self.small)
    }

    /// Any place will do.
    #[inline(always)]
    pub fn prefetch(&self, place: u32) {
        prefetch_at(&self.small, place as usize);
    }

    #[inline(always)]
    pub fn add_small(&mut self, place: u32, terms: [SmallTerm; 4]) {
        let Small(sums) = &mut self.small[place as usize];
        let [first, second, third, fourth] = terms;
        if !add_unless_overflowing(sums, &[first.0, second.0, third.0, fourth.0]) {
            self.spill(place, terms.map(ExactSum::from));
        }
    }

    /// Figures of any size.
    #[inline]
    pub fn add(&mut self, place: u32, figures: [f64; 4]) {
        match figures.map(SmallTerm::new) {
            [Some(first), Some(second), Some(third), Some(fourth)] => {
                self.add_small(place, [first, second, third, fourth]);
            }
            _ => self.spill(place, figures.map(ExactSum::from)),
        }
    }

    #[cold]
    #[inline(never)]
    fn spill(&mut self, place: u32, terms: [ExactSum; 4]) {
        self.spilt.entry(place).or_default().iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
    }

    #[inline]
    pub fn get(&self, place: u32) -> [ExactSum; 4] {
        let mut sums = self.small[place as usize].0.map(|sum| ExactSum::from(SmallTerm(sum)));
        if let Some(&spilt) = self.spilt.get(&place) {
            sums.iter_mut().zip(spilt).for_each(|(sum, more)| *sum += more);
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_are_the_plain_sums_however_often_they_outgrow_their_room() {
        let (mut random, mut sums) = (fastrand::Rng::with_seed(12), FourSums::new(4));
        for (place, size) in (0..).zip([1e3, 1e9, 3e10, 1e17]) {
            let mut plain = [ExactSum::default(); 4];
            for _ in 0..300 {
                let figures = [0.0, 0.3, 0.5, 0.8].map(|less| (random.f64() - less) * size);
                sums.add(place, figures);
                plain.iter_mut().zip(figures).for_each(|(sum, figure)| *sum += figure);
                assert_eq!(sums.get(place), plain);
            }
            assert_eq!(sums.spilt.contains_key(&place), place > 0);
        }
    }
}
