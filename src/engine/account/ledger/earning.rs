//! What the sharing of profit needs to know of an account's flows.

use std::ops::{Add, AddAssign, Mul};

use crate::engine::basis::spread::Spread;

/// What a fund's sharing asks of each flow.
#[derive(Clone, Copy, Debug, Default)]
pub enum Weighing {
    #[default]
    Nothing,
    /// Its part in the mean of the period's month-end balances.
    MonthEnds,
    /// What it earns by the day, at the forces of the fund's return and of the declared rate: `ln(1 + R)` and `ln(1 + D)`.
    Days { earned: f64, declared: Option<f64> },
}

/// Each figure is linear in the flows, and is 0 unless the [`Weighing`] asks for it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Earning {
    /// The period's mean balance. By days, it is `Σ amount·τ`.
    pub mean: f64,
    /// `Σ amount·((1 + R)^τ − technical growth)`: what the fund's return earns above technical interest.
    pub excess: f64,
    /// The same at the declared rate.
    pub declared_excess: f64,
    /// The amounts by their `τ`, for any other rate.
    pub spread: Spread,
}

impl Earning {
    /// Of 1 that is in the account for `years`, in which technical interest makes it `growth`.
    pub fn by_days(earned: f64, declared: Option<f64>, years: f64, growth: f64) -> Self {
        Self {
            mean: years,
            excess: excess_growth(earned, years, growth),
            declared_excess: declared.map_or(0.0, |force| excess_growth(force, years, growth)),
            spread: Spread::of(years),
        }
    }

    /// About the size of its largest figure.
    pub fn size(&self) -> f64 {
        self.mean.abs().max(self.excess.abs()).max(self.declared_excess.abs())
    }
}

/// `(1 + R)^τ − technical growth`. A gap that is only the floats' noise is 0, since a share is rounded up.
fn excess_growth(force: f64, years: f64, technical_growth: f64) -> f64 {
    const NOISE: f64 = 1e-13;
    let excess = (force * years).exp() - technical_growth;
    if excess.abs() < NOISE { 0.0 } else { excess }
}

impl Mul<f64> for Earning {
    type Output = Self;

    fn mul(self, multiple: f64) -> Self {
        Self {
            mean: self.mean * multiple,
            excess: self.excess * multiple,
            declared_excess: self.declared_excess * multiple,
            spread: self.spread * multiple,
        }
    }
}

impl AddAssign for Earning {
    fn add_assign(&mut self, other: Self) {
        self.mean += other.mean;
        self.excess += other.excess;
        self.declared_excess += other.declared_excess;
        self.spread += other.spread;
    }
}

impl Add for Earning {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self += other;
        self
    }
}
