//! Prices a book of Iranian life policies, projects their reserves, and shares the profit under Regulation 68.
//!
//! The product is the `zakhireh` command, and the only public item runs it:
//!
//! ```
//! # let scratch = tempfile::tempdir().unwrap();
//! # let out = scratch.path().join("run");
//! # let out = out.to_str().unwrap();
//! let code = zakhireh::run(["zakhireh", "value", "data/sample-book.csv", "--date", "1403/12/30", "--out", out]);
//! assert_eq!(code, 0);
//! ```

#![forbid(unsafe_code)]

// Each module imports only those above it. First come the plain values.
mod error;

mod interrupt;

mod limits;

mod progress;

mod names;

mod message;

mod id;

mod exact_sum;

mod money;

mod calendar;

// The mathematics, which knows no file.
mod basis;

mod product;

mod valuation;

mod profit;

mod statutory;

// Files and cells, which know no insurance.
mod input;

// What joins the two.
mod config;

mod book;

mod ledger;

mod output;

mod run;

mod sample;

mod render;

mod commands;

pub use commands::run;
