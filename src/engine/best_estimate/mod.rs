//! A policy's cash flows by month on realistic assumptions, and their value. Read it beside `docs/best-estimate.md`.

// What is assumed.
pub mod assumptions;
pub mod curve;

// What a policy year pays to one life, and what becomes of the lives in its months.
pub mod exposure;
mod policy_year;
pub mod steps;

// The years together.
pub mod estimate;

// What the assumptions expected of the period gone by.
pub mod experience;

/// A figure for the start of each month of a policy year, and for its end.
pub type Points = [f64; 13];

#[cfg(test)]
mod tests;
