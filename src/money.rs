//! Whole rials, and exact fractions of them.

/// One policy's figure.
pub type Rials = i64;
/// A sum over a book, which can pass 2^63.
pub type Total = i128;

/// The largest float below one half. Adding 0.5 itself would carry 0.49999999999999994 up to 1.
pub const ALMOST_HALF: f64 = 0.499_999_999_999_999_94;

/// Rounds half away from zero.
pub fn rials(amount: f64) -> Rials {
    (amount + ALMOST_HALF.copysign(amount)) as Rials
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
        let scaled = amount * Self::ONE;
        if scaled.abs() < 9e18 { Self((scaled as i64).into()) } else { Self::of_large(scaled) }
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
