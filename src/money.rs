//! Whole rials, and exact fractions of them.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

/// One policy's figure.
pub type Rials = i64;
/// A sum over a book, which can pass 2^63.
pub type Total = i128;

/// The largest float below one half. Adding 0.5 itself would carry 0.49999999999999994 up to 1.
pub const ALMOST_HALF: f64 = 0.499_999_999_999_999_94;

/// Rounds half away from zero.
#[inline]
pub fn rials(amount: f64) -> Rials {
    let pushed_outward = amount + ALMOST_HALF.copysign(amount);
    whole_part(pushed_outward).unwrap_or_else(|| saturated(pushed_outward))
}

/// `None` for NaN, and from ±2^63 on. One instruction does this, where Rust's `as` takes eight.
#[inline(always)]
fn whole_part(number: f64) -> Option<i64> {
    #[cfg(target_arch = "x86_64")]
    let whole = safe_arch::truncate_to_i64_m128d_s(safe_arch::set_m128d_s(number));
    #[cfg(not(target_arch = "x86_64"))]
    let whole = if number < -(i64::MIN as f64) { number as i64 } else { i64::MIN };
    (whole != i64::MIN).then_some(whole)
}

#[cold]
#[inline(never)]
fn saturated(number: f64) -> i64 {
    number as i64
}

/// A term of an [`ExactSum`] that is small enough for 64 bits, as one below 34 billion rials is.
#[derive(Clone, Copy, Default)]
pub struct SmallTerm(i64);

impl SmallTerm {
    #[inline(always)]
    pub fn new(amount: f64) -> Option<Self> {
        whole_part(amount * ExactSum::ONE).map(Self)
    }
}

/// A sum in 128-bit fixed point. Unlike a float's, it is the same in whatever order its amounts are added.
///
/// Each amount is cut to a whole number of 2^-28 rials.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ExactSum(i128);

impl ExactSum {
    const FRACTION_BITS: u32 = 28;
    const ONE: f64 = (1u64 << Self::FRACTION_BITS) as f64;

    #[inline(always)]
    pub fn to_float(self) -> f64 {
        i64::try_from(self.0).map_or_else(|_| self.large_to_float(), |small| small as f64) / Self::ONE
    }

    /// This and the next take a call, which the usual sizes do without.
    #[cold]
    #[inline(never)]
    fn large_to_float(self) -> f64 {
        self.0 as f64
    }

    #[cold]
    #[inline(never)]
    fn of_large(scaled: f64) -> Self {
        Self(scaled as i128)
    }

    /// Rounded half away from zero.
    pub fn to_rials(self) -> Total {
        self.0.signum() * ((self.0.abs() + (1 << (Self::FRACTION_BITS - 1))) >> Self::FRACTION_BITS)
    }
}

/// For an amount that is small enough for 64 bits of whole rials.
impl From<f64> for ExactSum {
    #[inline(always)]
    fn from(amount: f64) -> Self {
        SmallTerm::new(amount).map_or_else(|| Self::of_large(amount * Self::ONE), Self::from)
    }
}

impl From<SmallTerm> for ExactSum {
    #[inline(always)]
    fn from(term: SmallTerm) -> Self {
        Self(term.0.into())
    }
}

impl std::ops::AddAssign<f64> for ExactSum {
    #[inline(always)]
    fn add_assign(&mut self, amount: f64) {
        *self += Self::from(amount);
    }
}

impl std::ops::AddAssign for ExactSum {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

/// An [`ExactSum`] beside figures that other threads read. It takes no lock itself: whoever adds to it must hold one.
#[derive(Default)]
pub struct SharedSum {
    low: AtomicU64,
    high: AtomicU64,
}

impl SharedSum {
    #[inline(always)]
    pub fn get(&self) -> ExactSum {
        ExactSum(i128::from(self.high.load(Relaxed) as i64) << 64 | i128::from(self.low.load(Relaxed)))
    }

    #[inline(always)]
    pub fn add(&self, amount: ExactSum) {
        let sum = self.get().0 + amount.0;
        self.low.store(sum as u64, Relaxed);
        self.high.store((sum >> 64) as u64, Relaxed);
    }
}

/// A legal fraction such as 85%, held in millionths so that taking it of a total is exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Millionths {
    pub count: Total,
}

impl Millionths {
    pub const ONE: Total = 1_000_000;

    pub fn nearest(fraction: f64) -> Self {
        Self { count: (fraction * Self::ONE as f64).round() as Total }
    }

    pub fn of_rounded_down(self, total: Total) -> Total {
        (total * self.count).div_euclid(Self::ONE)
    }

    /// A half goes up.
    pub fn of_rounded(self, total: Total) -> Total {
        (total * self.count + Self::ONE / 2).div_euclid(Self::ONE)
    }

    pub fn of_rounded_up(self, total: Total) -> Total {
        -self.of_rounded_down(-total)
    }
}

/// `1234567` as `1,234,567`.
pub fn grouped(amount: impl Into<Total>) -> String {
    let amount = amount.into();
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(amount.unsigned_abs());
    let mut text = String::with_capacity(digits.len() + digits.len() / 3 + 1);
    if amount < 0 {
        text.push('-');
    }
    for (place, digit) in digits.chars().enumerate() {
        if place > 0 && (digits.len() - place).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `0.125` as `12.5%`, to at most four decimals.
pub fn percent(fraction: f64) -> String {
    format!("{}%", (fraction * 1e6).round() / 1e4 + 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exact_sum_keeps_small_amounts_beside_large_ones_in_any_order() {
        let mut amounts = [9e17, 0.25, -9e17, 1_000_000.125, 3e12 + 0.5, -0.375];
        for _ in 0..amounts.len() {
            let mut sum = ExactSum::default();
            amounts.iter().for_each(|&amount| sum += amount);
            assert_eq!((sum.to_float(), sum.to_rials()), (3_000_001_000_000.5, 3_000_001_000_001));
            let shared = SharedSum::default();
            amounts.iter().for_each(|&amount| shared.add(amount.into()));
            assert_eq!(shared.get(), sum);
            amounts.rotate_left(1);
        }
        assert_eq!(ExactSum::from(-2.5).to_rials(), -3);
    }

    #[test]
    fn halves_round_away_from_zero() {
        let amounts = [0.5, 1.5, 2.5, -0.5, -2.5, 0.499_999_999_999_999_94, 4_503_599_627_370_497.0];
        assert_eq!(amounts.map(rials), [1, 2, 3, -1, -3, 0, 4_503_599_627_370_497]);
    }

    #[test]
    fn the_whole_part_is_rust_s_own_wherever_that_is_exact() {
        let edge = 2f64.powi(63);
        for number in [0.0, 0.99, 7.5, 3e15 + 0.5, edge.next_down()].into_iter().flat_map(|size| [size, -size]) {
            assert_eq!(whole_part(number), Some(number as i64));
        }
        assert_eq!([edge, -edge, f64::NAN, f64::INFINITY].map(whole_part), [None; 4]);
        assert_eq!([edge, -edge, f64::NAN].map(rials), [i64::MAX, i64::MIN, 0]);
    }

    #[test]
    fn a_fraction_of_a_total_above_2_to_the_63_is_exact() {
        let share = Millionths::nearest(0.85);
        assert_eq!(share.of_rounded_up(100_000_000_000_000_000_001), 85_000_000_000_000_000_001);
        assert_eq!(share.of_rounded_down(100_000_000_000_000_000_001), 85_000_000_000_000_000_000);
    }

    #[test]
    fn thousands_are_grouped() {
        assert_eq!([0, 999, -1000, 1_234_567].map(grouped), ["0", "999", "-1,000", "1,234,567"]);
    }
}
