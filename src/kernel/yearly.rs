//! A figure for each year, worked on four years at a time.
//!
//! A term is short, so a loop's odd end would cost as much as the rest of it. These loops instead read a whole last block,
//! and mask the years past the end.

use std::ops::{Deref, DerefMut, Range};

use super::rounding::{ALMOST_HALF, nearest_whole, round, round_if_small, round_one_by_one, were_small};
use crate::limits;

pub const LANES: usize = 4;
type Block = [f64; LANES];

/// Room for every policy year, a guarantee that outlasts the table, and the lanes past the end.
const SLOTS: usize = 2 * limits::YEARS + 6 * LANES;

/// Its room is used again from policy to policy. It reads as a slice.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub struct Yearly {
    slots: [f64; SLOTS],
    years: usize,
}

impl Default for Yearly {
    fn default() -> Self {
        Self { slots: [0.0; SLOTS], years: 0 }
    }
}

/// Keeps the compiler from vectorising across blocks, which takes slow gathers, and from unrolling a loop of so few.
#[inline(always)]
fn end_block() {
    std::hint::black_box(());
}

/// All ones for so many years, and zeros after them.
#[inline(always)]
fn mask_of(years: usize) -> &'static [u64] {
    static ONES_THEN_ZEROS: [[u64; SLOTS]; 2] = [[!0; SLOTS], [0; SLOTS]];
    &ONES_THEN_ZEROS.as_flattened()[SLOTS - years..]
}

/// The first `count` blocks.
#[inline(always)]
fn blocks_of<T>(figures: &[T], count: usize) -> &[[T; LANES]] {
    &figures[..count * LANES].as_chunks().0[..count]
}

impl Yearly {
    /// Makes it so many years of 0, with zeros in the rest of the last block.
    #[inline(always)]
    pub fn reset(&mut self, years: usize) {
        self.years = years;
        // Most terms fit in the first part, whose fixed size needs no call and no loop.
        let (usual, rest) = self.slots.split_at_mut(8 * LANES);
        usual.fill(0.0);
        if years > usual.len() {
            rest[..years + LANES - usual.len()].fill(0.0);
        }
    }

    /// Its figures from `year` on, as an input of [`Self::add`].
    #[inline(always)]
    pub fn since(&self, year: usize) -> &[f64] {
        &self.slots[year..]
    }

    /// Adds `formula` of the inputs to each of `years`. Each input starts at the first of them, and has at least
    /// `LANES − 1` figures of any kind after the last.
    #[inline(always)]
    pub fn add<const N: usize>(&mut self, years: Range<usize>, inputs: [&[f64]; N], formula: impl Fn([f64; N]) -> f64) {
        if years.is_empty() {
            return;
        }
        let count = years.len().min(SLOTS).div_ceil(LANES);
        let sums = &mut self.slots[years.start..][..count * LANES].as_chunks_mut::<LANES>().0[..count];
        let kept = blocks_of(mask_of(years.len().min(SLOTS)), count);
        let mut blocks: [&[Block]; N] = [&[]; N];
        for input in 0..N {
            blocks[input] = blocks_of(inputs[input], count);
        }
        for block in 0..count {
            let mut added = sums[block];
            for lane in 0..LANES {
                let amount = formula(super::each(|input| blocks[input][block][lane]));
                added[lane] += f64::from_bits(amount.to_bits() & kept[block][lane]);
            }
            sums[block] = added;
            end_block();
        }
    }

    /// Appends each year's figure from `first` on, as [`round`] rounds it.
    #[inline(always)]
    pub fn push_rials(&self, first: usize, column: &mut Vec<i64>) {
        let (start, count) = (column.len(), self.years - first);
        let mut bits = [0; LANES];
        for block in &self.slots[first..].as_chunks::<LANES>().0[..count.div_ceil(LANES)] {
            let mut whole = [0; LANES];
            for lane in 0..LANES {
                whole[lane] = round_if_small(block[lane], &mut bits[lane]);
            }
            column.extend_from_slice(&whole);
        }
        column.truncate(start + count);
        if !were_small(bits.iter().fold(0, |all, lane| all | lane)) {
            round_one_by_one(&self[first..], &mut column[start..]);
        }
    }

    #[inline(always)]
    fn blocks(&self) -> &[Block] {
        blocks_of(&self.slots, self.years.div_ceil(LANES))
    }
}

impl Deref for Yearly {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.slots[..self.years]
    }
}

impl DerefMut for Yearly {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.slots[..self.years]
    }
}

/// Sums of whole rials by year, in 64 bits. The caller must take them before they could overflow.
pub struct YearlyRials([i64; SLOTS]);

impl Default for YearlyRials {
    fn default() -> Self {
        Self([0; SLOTS])
    }
}

impl YearlyRials {
    /// Adds `formula` of each year's amount, as [`round`] rounds it. It must be 0 for 0, and otherwise from 0 to `most`.
    #[inline(always)]
    pub fn add(&mut self, amounts: &Yearly, most: f64, formula: impl Fn(f64) -> f64) {
        if most >= (1u64 << 46) as f64 {
            return self.0.iter_mut().zip(&**amounts).for_each(|(sum, &amount)| *sum += round(formula(amount)));
        }
        for (sums, amounts) in self.0.as_chunks_mut::<LANES>().0.iter_mut().zip(amounts.blocks()) {
            let mut added = *sums;
            for lane in 0..LANES {
                added[lane] += nearest_whole((formula(amounts[lane]) + ALMOST_HALF).trunc());
            }
            *sums = added;
            end_block();
        }
    }

    /// One year's sum, which starts again from 0.
    pub fn take(&mut self, year: usize) -> i64 {
        std::mem::take(&mut self.0[year])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::tests::amount;

    /// In room that an earlier policy has used.
    fn yearly(random: &mut fastrand::Rng, years: usize, most_bits: u32) -> Yearly {
        let mut figures = Yearly { slots: std::array::from_fn(|_| amount(random, 57)), years: 100 };
        figures.reset(years);
        assert_eq!(*figures, vec![0.0; years]);
        figures.fill_with(|| amount(random, most_bits));
        figures
    }

    #[test]
    fn blocks_add_what_a_plain_loop_does_and_nothing_from_past_the_end() {
        let mut random = fastrand::Rng::with_seed(16);
        for years in (0..12).flat_map(|start| (start..30).map(move |end| start..end)) {
            let (mut sums, first) = (yearly(&mut random, 40, 50), yearly(&mut random, years.end, 50));
            let second = [vec![0.3; years.len()], vec![f64::NAN; LANES - 1]].concat();
            let mut plain = sums.to_vec();
            years.clone().for_each(|year| plain[year] += first[year] * 0.3 - 1.0);
            sums.add(years.clone(), [first.since(years.start), &second], |[first, second]| first * second - 1.0);
            assert_eq!(*sums, plain);
        }
    }

    #[test]
    fn lanes_round_as_single_amounts_do() {
        let mut random = fastrand::Rng::with_seed(8);
        for years in (0..40).cycle().take(1600) {
            let most_bits = random.u32(2..57);
            let (amounts, mut column, mut sums) =
                (yearly(&mut random, years, most_bits), vec![7], YearlyRials::default());
            let plain: Vec<i64> = amounts.iter().map(|amount| amount.round() as i64).collect();
            let first = random.usize(..=years);
            amounts.push_rials(first, &mut column);
            assert_eq!(column[1..], plain[first..]);
            sums.add(&amounts, 2f64.powi(most_bits as i32), f64::abs);
            assert!((0..50).all(|year| sums.take(year) == plain.get(year).unwrap_or(&0).abs()));
        }
    }
}
