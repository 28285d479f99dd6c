//! Sums that are the same in whatever order, and on whichever threads, their amounts are added.

use super::rounding::whole_part;

/// A term of an [`ExactSum`] that is small enough for 64 bits, as one below 34 billion rials is.
#[derive(Clone, Copy, Default)]
pub struct SmallTerm(pub(super) i64);

impl SmallTerm {
    #[inline(always)]
    pub fn new(amount: f64) -> Option<Self> {
        Self::of_product(1.0, amount)
    }

    /// [`Self::new`] of `factor · amount`. The scale is a power of two, so it can go first, once for several factors.
    #[inline(always)]
    pub fn of_product(factor: f64, amount: f64) -> Option<Self> {
        whole_part(factor * (amount * ExactSum::ONE)).map(Self)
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
    pub fn to_rials(self) -> i128 {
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
            amounts.rotate_left(1);
        }
        assert_eq!(ExactSum::from(-2.5).to_rials(), -3);
    }
}
