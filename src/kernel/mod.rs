//! The speed tricks that the profile justifies. No formula lives here, and each trick is tested against its plain twin.
//!
//! Some loops use AVX2 if the processor has it. Operations keep the order in which they are written, and Rust never
//! fuses them, so the results are the same on every processor, bit for bit.

mod id_places;
mod memo;
mod packed;
mod prefetch;
mod products;
mod register;
mod yearly;

use std::ops::RangeInclusive;

pub use self::id_places::IdPlaces;
pub use self::memo::Memo;
pub use self::packed::Packed;
pub use self::prefetch::{Whereabouts, prefetch};
pub use self::products::FixedAmount;
pub use self::register::Register;
pub use self::yearly::{LANES, Yearly, YearlyRials};
use crate::money::{ALMOST_HALF, Rials, rials};

/// `ZAKHIREH_SIMD=off` does without it, so that anyone can check that the results don't depend on it.
#[cfg(target_arch = "x86_64")]
static AVX2: std::sync::LazyLock<Option<pulp::x86::V3>> = std::sync::LazyLock::new(|| {
    pulp::x86::V3::try_new().filter(|_| std::env::var("ZAKHIREH_SIMD").as_deref() != Ok("off"))
});

/// Runs `work` compiled for this processor. It must be `#[inline(always)]` to gain.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = *AVX2 {
        return avx2.vectorize(work);
    }
    work()
}

/// Halves go to the even one. AVX2 can't turn a float into a 64-bit integer, but adding 1.5·2^52 to a number below 2^51
/// leaves the nearest whole number in the low bits.
#[inline(always)]
fn nearest_whole(amount: f64) -> Rials {
    const OFFSET: f64 = (3u64 << 51) as f64;
    (amount + OFFSET).to_bits().wrapping_sub(OFFSET.to_bits()) as Rials
}

/// Adds each amount to its sum, unless one of them would overflow. Returns whether it did.
#[inline(always)]
pub fn add_unless_overflowing<const N: usize>(sums: &mut [Rials; N], amounts: &[Rials; N]) -> bool {
    let overflows = match N {
        ..8 => add_wrapping(sums, amounts),
        _ => vectorised(
            #[inline(always)]
            || add_wrapping(sums, amounts),
        ),
    };
    if overflows {
        take_back(sums, amounts);
    }
    !overflows
}

/// Returns whether any sum wrapped.
#[inline(always)]
fn add_wrapping<const N: usize>(sums: &mut [Rials; N], amounts: &[Rials; N]) -> bool {
    // A sum has overflowed if its sign is that of neither of its parts. Unlike the processor's flag, this is vectorised.
    let mut wrong_signs = 0;
    for (sum, &amount) in sums.iter_mut().zip(amounts) {
        let added = sum.wrapping_add(amount);
        wrong_signs |= (*sum ^ added) & (amount ^ added);
        *sum = added;
    }
    wrong_signs < 0
}

#[cold]
#[inline(never)]
fn take_back(sums: &mut [Rials], amounts: &[Rials]) {
    sums.iter_mut().zip(amounts).for_each(|(sum, &amount)| *sum = sum.wrapping_sub(amount));
}

/// [`rials`] of each, side by side.
#[inline]
pub fn round_each<const N: usize>(amounts: &[f64; N], whole: &mut [Rials; N]) {
    let are_small = vectorised(
        #[inline(always)]
        || round_small(amounts, whole),
    );
    if !are_small {
        round_one_by_one(amounts, whole);
    }
}

/// Returns whether all were small enough for this way.
#[inline(always)]
fn round_small<const N: usize>(amounts: &[f64; N], whole: &mut [Rials; N]) -> bool {
    let mut bits = 0;
    for place in 0..N {
        whole[place] = round_if_small(amounts[place], &mut bits);
    }
    were_small(bits)
}

/// [`rials`], for an amount below 2^50. Any other sets one of the high `bits`.
#[inline(always)]
fn round_if_small(amount: f64, bits: &mut i64) -> Rials {
    let whole = nearest_whole((amount + ALMOST_HALF.copysign(amount)).trunc());
    *bits |= whole.wrapping_add(1 << 50);
    whole
}

#[inline(always)]
fn were_small(bits: i64) -> bool {
    bits >> 51 == 0
}

#[cold]
#[inline(never)]
fn round_one_by_one(amounts: &[f64], whole: &mut [Rials]) {
    whole.iter_mut().zip(amounts).for_each(|(whole, &amount)| *whole = rials(amount));
}

/// The largest absolute value, or NaN if there is one. It compares bits, which unlike floats can be done side by side.
pub fn largest_magnitude(values: impl Iterator<Item = f64>) -> f64 {
    f64::from_bits(vectorised(
        #[inline(always)]
        || values.fold(0, |largest, value| largest.max(value.abs().to_bits() as i64)) as u64,
    ))
}

/// Whether every byte is in `allowed`, and is none of `barred`.
///
/// A text of 8 to 16 bytes, as most ids are, is tested side by side, as two halves that overlap.
#[inline(always)]
pub fn has_only<const BARRED: usize>(text: &[u8], allowed: RangeInclusive<u8>, barred: [u8; BARRED]) -> bool {
    let (least, most) = allowed.into_inner();
    let passes = move |byte: u8| {
        let is_allowed = byte.wrapping_sub(least) <= most - least;
        barred.iter().fold(is_allowed, |passes, &barred| passes & (byte != barred))
    };
    let (Some(first), Some(last), ..=16) = (text.first_chunk(), text.last_chunk(), text.len()) else {
        return if text.len() < 64 { text.iter().copied().all(passes) } else { all_in_blocks(text, passes) };
    };
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse2::try_new() {
        let bytes = sse._mm_set_epi64x(i64::from_le_bytes(*first), i64::from_le_bytes(*last));
        let in_each = |byte: u8| sse._mm_set1_epi8(byte as i8);
        let within = sse._mm_min_epu8(sse._mm_max_epu8(bytes, in_each(least)), in_each(most));
        let mut passing = sse._mm_cmpeq_epi8(bytes, within);
        for byte in barred {
            passing = sse._mm_andnot_si128(sse._mm_cmpeq_epi8(bytes, in_each(byte)), passing);
        }
        return sse._mm_movemask_epi8(passing) == 0xffff;
    }
    [first, last].into_iter().all(|half: &[u8; 8]| half.iter().copied().all(passes))
}

/// Within a block there is no early way out, so that it is vectorised.
#[inline(never)]
fn all_in_blocks(bytes: &[u8], passes: impl Fn(u8) -> bool) -> bool {
    vectorised(
        #[inline(always)]
        || {
            for block in bytes.chunks(2048) {
                let mut failures = 0;
                for &byte in block {
                    failures |= u8::from(!passes(byte));
                }
                if failures != 0 {
                    return false;
                }
            }
            true
        },
    )
}

/// Up to this, which a month's interest seldom passes, the terms left out of the series for e^x are below 10^-16.
const SMALL_EXPONENT: f64 = 0.03;

/// e^x.
#[inline]
pub fn exp(x: f64) -> f64 {
    if x.abs() > SMALL_EXPONENT { x.exp() } else { exp_by_series(x) }
}

/// [`std::array::from_fn`], as a loop that is always inlined, and so can be vectorised.
#[inline(always)]
pub fn each<const N: usize>(figure: impl Fn(usize) -> f64) -> [f64; N] {
    let mut figures = [0.0; N];
    for (place, slot) in figures.iter_mut().enumerate() {
        *slot = figure(place);
    }
    figures
}

/// The sum, in an order that makes four additions at a time.
#[inline(always)]
pub fn sum_in_lanes(figures: &[f64; 13]) -> f64 {
    let [first, second, third, fourth] = each(|lane| figures[lane] + figures[lane + 4] + figures[lane + 8]);
    (first + third) + (second + fourth) + figures[12]
}

/// [`exp`] of each, side by side.
#[inline(always)]
pub fn exp_of_each<const N: usize>(exponents: [f64; N]) -> [f64; N] {
    if exponents.iter().fold(true, |all, x| all & (x.abs() <= SMALL_EXPONENT)) {
        each(|place| exp_by_series(exponents[place]))
    } else {
        exponents.map(exp)
    }
}

/// Adds each amount to its sum, rounded to the nearest rial, and halves to the even one. Returns whether it did.
///
/// It does nothing if any is 2^40 or more, so that the sums of a batch can't overflow.
#[inline(always)]
pub fn add_rounded<const N: usize>(sums: &mut [Rials; N], amounts: &[f64; N]) -> bool {
    const MOST: f64 = (1u64 << 40) as f64;
    let are_small = amounts.iter().fold(true, |all, amount| all & (amount.abs() < MOST));
    if are_small {
        for place in 0..N {
            sums[place] += nearest_whole(amounts[place]);
        }
    }
    are_small
}

#[inline(always)]
fn exp_by_series(x: f64) -> f64 {
    let square = x * x;
    let from_sixth = 1.0 / 720.0 + x * (1.0 / 5040.0);
    let from_fourth = (1.0 / 24.0 + x * (1.0 / 120.0)) + square * from_sixth;
    let from_second = (0.5 + x * (1.0 / 6.0)) + square * from_fourth;
    1.0 + (x + square * from_second)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn several_at_once_are_each_by_itself() {
        let mut random = fastrand::Rng::with_seed(15);
        for round in 0..2000 {
            let exponents: [f64; 13] = std::array::from_fn(|_| (random.f64() - 0.5) * [0.06, 0.07][round % 2]);
            assert_eq!(exp_of_each(exponents), exponents.map(exp));

            let amounts: [f64; 13] = std::array::from_fn(|_| amount(&mut random, 53));
            let mut whole = [0; 13];
            round_each(&amounts, &mut whole);
            assert_eq!(whole, amounts.map(|amount| amount.round() as Rials));

            let amounts: [f64; 13] = std::array::from_fn(|_| amount(&mut random, 44));
            let whole = amounts.map(f64::trunc);
            assert_eq!(sum_in_lanes(&each(|place| whole[place])), whole.iter().sum::<f64>());
            let (mut sums, are_small) = ([7; 13], amounts.iter().all(|amount| amount.abs() < 2f64.powi(40)));
            assert_eq!(add_rounded(&mut sums, &amounts), are_small);
            assert_eq!(sums, amounts.map(|amount| 7 + if are_small { amount.round_ties_even() as Rials } else { 0 }));
        }
    }

    /// Of either sign and any size up to 10^17, with many halves.
    pub(super) fn amount(random: &mut fastrand::Rng, most_bits: u32) -> f64 {
        let most = 1 << random.u32(1..most_bits);
        random.i64(-most..most) as f64 + [0.0, 0.5, 0.499_999_999_999_999_94, random.f64()][random.usize(..4)]
    }

    #[test]
    fn two_halves_of_a_text_show_what_all_its_bytes_do() {
        for (before, after) in (0..18).chain([70, 2045]).flat_map(|before| (0..10).map(move |after| (before, after))) {
            for letter in '\0'..='\u{ff}' {
                let text = format!("{}{letter}{}", "-".repeat(before), "z".repeat(after));
                assert_eq!(
                    has_only(text.as_bytes(), b'-'..=b'z', *b".?"),
                    ('-'..='z').contains(&letter) && !".?".contains(letter)
                );
            }
        }
    }

    #[test]
    fn sums_are_added_exactly_when_a_checked_addition_would_be() {
        let edges = [0, 1, -1, 1 << 62, -1 << 62, Rials::MAX, Rials::MIN];
        for (sum, amount) in edges.into_iter().flat_map(|sum| edges.map(|amount| (sum, amount))) {
            let mut sums = [5, sum];
            assert_eq!(add_unless_overflowing(&mut sums, &[1, amount]), sum.checked_add(amount).is_some());
            assert_eq!(sums, sum.checked_add(amount).map_or([5, sum], |added| [6, added]));
        }
    }

    #[test]
    fn the_largest_magnitude_is_the_plain_one_or_nan() {
        assert_eq!(largest_magnitude([1.0, -7.5, 0.0, 3.0].into_iter()), 7.5);
        assert!(largest_magnitude([1.0, -f64::NAN, f64::INFINITY].into_iter()).is_nan());
    }

    #[test]
    fn the_series_is_the_exponential() {
        for x in (-500..500).map(|step| f64::from(step) / 1e4) {
            assert!((exp(x) / x.exp() - 1.0).abs() < 3e-16);
        }
    }
}
