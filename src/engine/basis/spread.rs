//! Amounts that earn for different parts of a year, kept so that their interest can be found at any rate.
//!
//! An amount that earns for `τ` years is spread over a few fixed times, by Lagrange's interpolation in `τ`. Any number
//! of amounts then add up to one figure for each time. Up to a rate of 100%, the interest is right to 10⁻⁸ of the amounts.

use std::ops::{AddAssign, Mul};

/// In years. They are closer at the ends, where interpolation errs most. A seventh, 0, earns nothing and is not kept.
const TIMES: [f64; 6] = [0.0625, 0.25, 0.5, 0.75, 0.9375, 1.0];

/// The amount that earns for each of the fixed times.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spread(pub [f64; Spread::PARTS]);

/// `(1 + rate)^t − 1` for each of the fixed times `t`.
#[derive(Clone, Copy)]
pub struct InterestByTime([f64; Spread::PARTS]);

impl InterestByTime {
    pub fn at(rate: f64) -> Self {
        let force = rate.ln_1p();
        Self(TIMES.map(|time| if time == 1.0 { rate } else { (force * time).exp_m1() }))
    }
}

impl Spread {
    pub const PARTS: usize = TIMES.len();

    /// Of 1 that earns for `years`. The part at time `t` is `Π (τ − s) / (t − s)`, over the other times `s`.
    pub fn of(years: f64) -> Self {
        let part_at = |time: f64| {
            let others = TIMES.iter().filter(|&&other| other != time);
            let (above, below) =
                others.fold((years, time), |(above, below), other| (above * (years - other), below * (time - other)));
            above / below
        };
        Self(TIMES.map(part_at))
    }

    /// `Σ amount · ((1 + rate)^τ − 1)`.
    pub fn interest(&self, InterestByTime(earned): &InterestByTime) -> f64 {
        self.0.iter().zip(earned).map(|(amount, earned)| amount * earned).sum()
    }
}

impl Mul<f64> for Spread {
    type Output = Self;

    fn mul(self, multiple: f64) -> Self {
        Self(self.0.map(|amount| amount * multiple))
    }
}

impl AddAssign for Spread {
    fn add_assign(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(amount, more)| *amount += more);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spread_amount_earns_what_the_amount_itself_would() {
        for rate in [-0.2, 0.0, 0.28, 0.83, 1.0] {
            for years in (0..=366).map(|days| f64::from(days) / 365.0) {
                let found = Spread::of(years).interest(&InterestByTime::at(rate));
                assert!((found - ((1.0 + rate).powf(years) - 1.0)).abs() < 1e-8, "{rate} {years}");
            }
        }
        assert_eq!((Spread::of(1.0) * 100.0).interest(&InterestByTime::at(0.25)), 25.0);
    }
}
