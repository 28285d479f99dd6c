//! The mathematical reserve: at any time, year by year, and as it is expected to run off.

// The contracts that are not account policies.
pub mod prospective;
pub mod scheme;

// The reserve that is booked at the valuation, and what a holder can take of it.
pub mod future_values;
pub mod interpolation;
pub mod position;
pub mod surrender;

// The years ahead.
pub mod projection;
pub mod run_off;
