//! What differs between kinds of contract: their cash flows and their reserve. All else is written once, on top.

use std::ops::AddAssign;

use crate::base::calendar::Time;

/// Which of a contract's cash flows are still alive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PolicyState {
    InForce,
    /// Paid-up or waived.
    PremiumsStopped,
    /// Only guaranteed payments remain.
    Dead,
    Ended,
}

impl PolicyState {
    /// Whether the insured is alive and still covered.
    pub fn is_covered(self) -> bool {
        matches!(self, Self::InForce | Self::PremiumsStopped)
    }
}

pub trait Contract {
    /// The total of `year`'s gross premiums, as priced.
    fn gross_premium(&self, year: usize) -> f64;

    /// The same for each of the first `years`.
    fn gross_premiums(&self, years: usize) -> Vec<f64> {
        (0..years).map(|year| self.gross_premium(year)).collect()
    }

    fn payments(&self, state: PolicyState, year: usize) -> Payments;

    /// Just before whatever falls due at `time`, for an insured alive then.
    fn reserves(&self, state: PolicyState, time: Time) -> Reserves;

    /// What moves the booked reserve between two times of the same policy year.
    fn flows(&self, state: PolicyState, from: Time, to: Time) -> Flows;

    /// None of its figures is larger, so that a policy too large to count in whole rials can be refused.
    fn largest_figure(&self) -> f64;
}

/// What one policy year pays.
#[derive(Clone, Copy, Debug, Default)]
pub struct Payments {
    pub death: f64,
    pub survival: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Reserves {
    pub net: f64,
    pub gross: f64,
    /// The net one, unless some basis books another.
    pub zillmer: f64,
    /// The one of those three that its basis books.
    pub booked: f64,
    /// PV(benefits) as first agreed, before any reduction or revaluation. It is 0 for a contract that accumulates.
    pub benefits: f64,
}

impl Reserves {
    /// Of a contract that accumulates, whose reserves are all one.
    pub fn accumulated(reserve: f64) -> Self {
        Self { net: reserve, gross: reserve, zillmer: reserve, booked: reserve, benefits: 0.0 }
    }

    /// `reserve = max(0, the booked one)`.
    pub fn floored(self) -> f64 {
        self.booked.max(0.0)
    }
}

/// Each is signed as it affects the reserve.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flows {
    /// Premiums, less the charges that the booked reserve leaves out or pays.
    pub premiums: f64,
    pub interest: f64,
    /// Expected death claims, less the reserves that they free.
    pub cover: f64,
    /// Payments to the living.
    pub benefits: f64,
    /// An index's shortfall.
    pub alterations: f64,
    /// What it takes to lift a negative account to 0.
    pub floor: f64,
}

impl AddAssign for Flows {
    fn add_assign(&mut self, other: Self) {
        self.premiums += other.premiums;
        self.interest += other.interest;
        self.cover += other.cover;
        self.benefits += other.benefits;
        self.alterations += other.alterations;
        self.floor += other.floor;
    }
}

/// One policy year of a contract that accumulates, as the run-off sees it.
pub struct Outlook {
    pub premium: f64,
    pub death_benefit: f64,
    /// At the point of that year which the valuation has reached in its own.
    pub reserve: f64,
}
