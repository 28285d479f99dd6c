//! Premiums and reserves from a product's cash flows. Nothing here names a product, a file or a thread.
//!
//! The modules are listed in the order in which to read them, beside `docs/formulas.md`. Years are counted from 0 in the
//! code: `year` is the number of whole years gone by, so the manual's policy year `y` is `year + 1`.

// What is valued, and on what.
pub mod basis;
pub mod policy;
pub mod product;

// Its cash flows and their values, for amounts of 1.
pub mod cash_flows;

// The premium.
pub mod pricing;

// What every kind of contract can say.
pub mod contract;

// Reserves, and the balances of account policies.
pub mod account;
pub mod reserve;

// What puts these together for each policy.
pub mod cache;
pub mod priced;
pub mod valuation;

// The figures at the valuation date, and the period gone by.
pub mod figures;
pub mod movement;

// Regulations 68 and 58.
pub mod profit;
pub mod statutory;

// Realistic assumptions, and the workings that `explain` shows.
pub mod best_estimate;
pub mod trace;

#[cfg(test)]
pub(crate) mod tests;
