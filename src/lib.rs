//! Prices a book of Iranian life policies, projects their reserves, and shares the profit under Regulation 68.
//!
//! [`value_policy`] values one policy, [`Book::value`] values a book into a run folder, and [`run()`] runs any command.
//!
//! The first example of `docs/formulas.md`, for a sum of 100,000:
//!
//! ```
//! let cells = [
//!     ("product", "pure_endowment"),
//!     ("issue_date", "1401/01/01"),
//!     ("issue_age", "30"),
//!     ("term", "5"),
//!     ("survival_benefit", "100,000"),
//!     ("premium_frequency", "annual"),
//!     ("basis", "ilt1400"),
//! ];
//! let value = zakhireh::value_policy(&cells, "1403/12/30", &[])?;
//! assert_eq!(value.net_premium, Some(13_699));
//! assert_eq!(value.reserve, 54_419);
//! assert_eq!(value.net_reserves[4], 100_000);
//! # Ok::<(), zakhireh::Error>(())
//! ```
//!
//! To check the mathematics, build these pages with `cargo doc --document-private-items`, and start at `engine`.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

// Each folder imports only those above it.
mod base;

mod engine;

mod input;

mod config;

mod book;

mod ledger;

mod output;

mod prior;

mod job;

mod controls;

mod run;

mod verify;

mod sample;

mod render;

mod close;

mod cli;

mod library;

pub use self::base::error::Error;
pub use self::cli::run;
pub use self::library::{Book, BookValue, PolicyValue, value_policy};
