//! Premiums and reserves from a product's cash flows. Nothing here names a product, a file or a thread.
//!
//! The modules are listed in the order in which to read them, beside `docs/formulas.md`. Years are counted from 0 in the
//! code: `year` is the number of whole years gone by, so the manual's policy year `y` is `year + 1`.

// What is valued.
pub mod dates;
pub mod ledger;
pub mod opening;
pub mod policy;
pub mod status;

// Its cash flows and their values, for amounts of 1.
pub mod cash_flows;

// The premium.
mod pricing;
pub mod solving;

// What every kind of contract can say.
pub mod contract;

// The three kinds.
mod account;
mod prospective;
mod scheme;

// An account as its ledger gives it.
pub mod recomputation;

// Which reserve is booked on a date, given the policy's status.
pub mod interpolation;
pub mod valued;

// What follows from the premium and the reserve.
mod instalments;
mod surrender;
mod waiver;

// The figures at the valuation date, and how they join last year's.
pub mod continuity;
pub mod figures;
pub mod position;

// What Regulation 58 asks for besides.
pub mod cession;
pub mod written_premium;

// The period gone by.
pub mod census;
pub mod exit;
pub mod movement;
mod real_balance;

// The years ahead, and the workings.
pub mod best_estimate;
pub mod projection;
pub mod run_off;
pub mod trace;

// What puts these together for each policy.
pub mod cache;
pub mod engine;

#[cfg(test)]
pub(crate) mod tests;
