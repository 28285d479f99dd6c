//! The speed tricks that the profile justifies. No formula lives here, and each trick is tested against its plain twin.
//!
//! Some loops use AVX2 if the processor has it. Operations keep the order in which they are written, and Rust never
//! fuses them, so the results are the same on every processor, bit for bit.

mod exact_sum;
mod memo;
mod packed;
mod prefetch;
mod products;
mod rounding;
mod shelf;
mod simd;
mod yearly;

pub use self::exact_sum::ExactSum;
pub use self::memo::Memo;
pub use self::packed::Packed;
pub use self::prefetch::prefetch;
pub use self::products::FixedAmount;
pub use self::rounding::round;
use self::rounding::{nearest_whole, round_if_small, round_one_by_one, were_small};
pub use self::shelf::Shelf;
pub use self::simd::vectorised;
pub use self::yearly::{LANES, Yearly, YearlyRials};

/// 2^64 over the golden ratio. A product with it has every bit of the other number in its high bits.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// Adds each amount to its sum, unless one of them would overflow. Returns whether it did.
#[inline(always)]
pub fn add_unless_overflowing<const N: usize>(sums: &mut [i64; N], amounts: &[i64; N]) -> bool {
    match N {
        ..8 => add_if_none_wraps(sums, amounts),
        _ => vectorised(
            #[inline(always)]
            || add_if_none_wraps(sums, amounts),
        ),
    }
}

#[inline(always)]
fn add_if_none_wraps<const N: usize>(sums: &mut [i64; N], amounts: &[i64; N]) -> bool {
    // A sum has overflowed if its sign is that of neither of its parts. Unlike the processor's flag, this is vectorised.
    let (mut added, mut wrong_signs) = ([0; N], 0);
    for place in 0..N {
        added[place] = sums[place].wrapping_add(amounts[place]);
        wrong_signs |= (sums[place] ^ added[place]) & (amounts[place] ^ added[place]);
    }
    if wrong_signs >= 0 {
        *sums = added;
    }
    wrong_signs >= 0
}

/// [`Vec::push_mut`], but the room is made first, so that a large item is built where it will lie, and not copied there.
#[inline(always)]
pub fn push_made<T>(list: &mut Vec<T>, make: impl FnOnce() -> T) -> &mut T {
    let place = list.len();
    list.extend(std::iter::once_with(make));
    &mut list[place]
}

/// [`round`] of each, side by side.
#[inline]
pub fn round_each<const N: usize>(amounts: &[f64; N], whole: &mut [i64; N]) {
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
fn round_small<const N: usize>(amounts: &[f64; N], whole: &mut [i64; N]) -> bool {
    let mut bits = 0;
    for place in 0..N {
        whole[place] = round_if_small(amounts[place], &mut bits);
    }
    were_small(bits)
}

/// The largest absolute value, or NaN if there is one. It compares bits, which unlike floats can be done side by side.
pub fn largest_magnitude(values: impl Iterator<Item = f64>) -> f64 {
    f64::from_bits(vectorised(
        #[inline(always)]
        || values.fold(0, |largest, value| largest.max(value.abs().to_bits() as i64)) as u64,
    ))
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
pub fn add_rounded<const N: usize>(sums: &mut [i64; N], amounts: &[f64; N]) -> bool {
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
            assert_eq!(whole, amounts.map(|amount| amount.round() as i64));

            let amounts: [f64; 13] = std::array::from_fn(|_| amount(&mut random, 44));
            let whole = amounts.map(f64::trunc);
            assert_eq!(sum_in_lanes(&each(|place| whole[place])), whole.iter().sum::<f64>());
            let (mut sums, are_small) = ([7; 13], amounts.iter().all(|amount| amount.abs() < 2f64.powi(40)));
            assert_eq!(add_rounded(&mut sums, &amounts), are_small);
            assert_eq!(sums, amounts.map(|amount| 7 + if are_small { amount.round_ties_even() as i64 } else { 0 }));
        }
    }

    /// Of either sign and any size up to 10^17, with many halves.
    pub(super) fn amount(random: &mut fastrand::Rng, most_bits: u32) -> f64 {
        let most = 1 << random.u32(1..most_bits);
        random.i64(-most..most) as f64 + [0.0, 0.5, 0.499_999_999_999_999_94, random.f64()][random.usize(..4)]
    }

    #[test]
    fn sums_are_added_exactly_when_a_checked_addition_would_be() {
        let edges = [0, 1, -1, 1 << 62, -1 << 62, i64::MAX, i64::MIN];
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
