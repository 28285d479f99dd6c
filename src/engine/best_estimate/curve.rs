//! A factor for each time from the valuation: a discount factor, or a level of prices.

use super::Points;
use crate::base::limits;
use crate::engine::basis::compounding::exp;

/// The running policy year may have begun this many months before the valuation.
const BEFORE: usize = 13;
/// A policy may wait for its start, run its term, and have a guarantee that outlasts that.
const MONTHS: usize = BEFORE + 12 * (3 * limits::YEARS + 20);

/// It is 1 now. Its logarithm is linear between points, and its last slope goes on.
#[derive(Debug)]
pub struct Curve {
    /// For each whole month: the factor at its start, and the logarithm of its growth during it.
    factors: Vec<f64>,
    slopes: Vec<f64>,
    /// The curve through its whole years alone, if that is another.
    by_whole_years: Option<Box<Self>>,
}

impl Curve {
    /// From each point's months and the logarithm of its factor. The months must rise, from 1 or more.
    pub fn through(points: &[(usize, f64)]) -> Self {
        let (mut slopes, mut last) = (Vec::new(), (0, 0.0));
        for &(month, logarithm) in points {
            slopes.resize(month, (logarithm - last.1) / (month - last.0) as f64);
            last = (month, logarithm);
        }
        Self::with_slopes(slopes)
    }

    /// Prices that rise by these rates, a year at a time.
    pub fn of_prices(inflation: &[f64]) -> Self {
        Self::with_slopes(inflation.iter().flat_map(|rate| [rate.ln_1p() / 12.0; 12]).collect())
    }

    fn with_slopes(mut ahead: Vec<f64>) -> Self {
        ahead.resize(MONTHS - BEFORE, ahead.last().copied().unwrap_or(0.0));
        let slopes = [&[0.0; BEFORE], &ahead[..]].concat();
        let logarithms =
            slopes.iter().scan(0.0, |logarithm, slope| Some(std::mem::replace(logarithm, *logarithm + slope)));
        let is_uneven = |year: &[f64]| year.iter().any(|slope| (slope - year[0]).abs() > 1e-14);
        let evened = |year: &[f64]| vec![year.iter().sum::<f64>() / year.len() as f64; year.len()];
        let by_whole_years = ahead
            .chunks(12)
            .any(is_uneven)
            .then(|| Self::with_slopes(ahead.chunks(12).flat_map(evened).collect()).into());
        Self { factors: logarithms.map(f64::exp).collect(), slopes, by_whole_years }
    }

    /// The same at each whole year from the valuation, and even between those. `None` if this one is.
    pub fn by_whole_years(&self) -> Option<&Self> {
        self.by_whole_years.as_deref()
    }

    /// Of discount factors: the yearly forward rate of a month with this slope.
    fn forward_rate(slope: f64) -> f64 {
        (-12.0 * slope).exp_m1()
    }

    pub fn last_forward_rate(&self) -> f64 {
        Self::forward_rate(self.slopes[MONTHS - 1])
    }

    /// With `shift` added to each forward rate.
    pub fn shifted(&self, shift: f64) -> Self {
        let shifted = |&slope: &f64| -(Self::forward_rate(slope) + shift).max(-0.99).ln_1p() / 12.0;
        Self::with_slopes(self.slopes[BEFORE..].iter().map(shifted).collect())
    }

    /// At thirteen times a month apart, of which the first is `months + fraction` months from the valuation:
    /// `factor at the start of the month · e^(slope·fraction)`.
    pub fn at(&self, months: i32, fraction: f64) -> Points {
        let first = BEFORE.saturating_add_signed(months as isize).min(MONTHS - 13);
        let (factors, slopes) = (&self.factors[first..first + 13], &self.slopes[first..first + 13]);
        let (mut slope, mut growth) = (0.0, 1.0);
        std::array::from_fn(|point| {
            // Most months have the slope of the month before.
            if slopes[point] != slope {
                (slope, growth) = (slopes[point], exp(slopes[point] * fraction));
            }
            factors[point] * growth
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn a_curve_s_last_forward_rate_goes_on_and_can_be_shifted() {
        let curve = Curve::through(&[(12, 0.8f64.ln())]);
        near(
            [curve.at(0, 0.0)[6], curve.at(12, 0.0)[12], curve.shifted(0.75).at(0, 0.0)[12]],
            [1.0 / HALF_YEAR, 0.64, 0.5],
        );
    }
}
