//! Sums that are the same in whatever order, and on whichever threads, their amounts are added.

use std::ops::AddAssign;

/// A sum in 128-bit fixed point. Each amount is cut to a whole number of 2^-28 rials.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize, serde::Serialize)]
pub struct ExactSum(i128);

impl ExactSum {
    const FRACTION_BITS: u32 = 28;
    const ONE: f64 = (1u64 << Self::FRACTION_BITS) as f64;

    pub fn to_float(self) -> f64 {
        self.0 as f64 / Self::ONE
    }

    /// Rounded half away from zero.
    pub fn to_rials(self) -> i128 {
        self.0.signum() * ((self.0.abs() + (1 << (Self::FRACTION_BITS - 1))) >> Self::FRACTION_BITS)
    }
}

impl From<f64> for ExactSum {
    fn from(amount: f64) -> Self {
        let scaled = amount * Self::ONE;
        // Processors convert to 64 bits themselves, and to 128 only through a call.
        Self(if scaled.abs() < i64::MAX as f64 { (scaled as i64).into() } else { scaled as i128 })
    }
}

impl AddAssign<f64> for ExactSum {
    fn add_assign(&mut self, amount: f64) {
        *self += Self::from(amount);
    }
}

impl AddAssign for ExactSum {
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
