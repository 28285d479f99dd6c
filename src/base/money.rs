//! Whole rials, and exact fractions of them.

/// One policy's figure.
pub type Rials = i64;
/// A sum over a book, which can pass 2^63.
pub type Total = i128;

/// Rounds half away from zero.
pub fn rials(amount: f64) -> Rials {
    // `f64::round` is a call to the C library on the usual processors. One half itself would carry 0.49999999999999994 up.
    const ALMOST_HALF: f64 = 0.5f64.next_down();
    (amount + ALMOST_HALF.copysign(amount)) as Rials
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
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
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
