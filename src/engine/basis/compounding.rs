//! Growth and discount within one policy year.

use super::timing::Point;

/// `e^x`, for the interest of part of a month.
///
/// Up to 0.03 it is the series `Σ xⁿ / n!` to `n = 7`, whose other terms are below 10^-16. Stored runs have rates from it,
/// and the system's own function can differ in the last bit.
pub fn exp(x: f64) -> f64 {
    if x.abs() > 0.03 {
        return x.exp();
    }
    let square = x * x;
    let from_sixth = 1.0 / 720.0 + x * (1.0 / 5040.0);
    let from_fourth = (1.0 / 24.0 + x * (1.0 / 120.0)) + square * from_sixth;
    let from_second = (0.5 + x * (1.0 / 6.0)) + square * from_fourth;
    1.0 + (x + square * from_second)
}

#[derive(Clone, Debug)]
pub struct Compounding {
    /// `i`.
    pub rate: f64,
    /// `δ = ln(1 + i)`.
    force: f64,
    /// These two are for the start of each month, and for the year's end.
    growth: [f64; 13],
    pub(super) discount: [f64; 13],
}

impl Compounding {
    pub fn new(rate: f64) -> Self {
        let force = rate.ln_1p();
        let growth =
            std::array::from_fn(|month| if month == 12 { 1.0 + rate } else { (force * month as f64 / 12.0).exp() });
        Self { rate, force, growth, discount: growth.map(f64::recip) }
    }

    /// `v^(months / 12)`, for up to twelve months.
    pub fn discount_for(&self, months: usize) -> f64 {
        self.discount[months]
    }

    /// `v = 1 / (1 + i)`.
    pub fn year_discount(&self) -> f64 {
        self.discount_for(12)
    }

    /// `1 / √(1 + i)`.
    pub fn half_year_discount(&self) -> f64 {
        self.discount_for(6)
    }

    /// `v·p = (1 − q) / (1 + i)`: what 1 at the year's end, for a life alive then, is worth at its start.
    pub fn survival_discount(&self, death_rate: f64) -> f64 {
        self.year_discount() * (1.0 - death_rate)
    }

    /// `(1 + i)^s` at each month's start, and at the year's end.
    pub fn growth_by_month(&self) -> &[f64; 13] {
        &self.growth
    }

    /// `(1 + i)^s`: what 1 grows to from the year's start to `point`.
    pub fn growth_to(&self, point: Point) -> f64 {
        let at_next_month = self.growth[point.next_month];
        let years_short = Point::at_month(point.next_month).share - point.share;
        if years_short == 0.0 { at_next_month } else { at_next_month * exp(-self.force * years_short) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::calendar::Time;

    #[test]
    fn growth_within_a_year_is_the_power_of_the_rate() {
        for rate in [-0.5, 0.0, 0.1, 0.18, 0.43, 5.0] {
            for day in 0..=372 {
                let point = Point::of(Time { months: day / 31, fraction: f64::from(day % 31) / 31.0 }, 0);
                assert!((Compounding::new(rate).growth_to(point) / (1.0 + rate).powf(point.share) - 1.0).abs() < 1e-15);
            }
        }
    }
}
