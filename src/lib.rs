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

mod cli;

pub use cli::run;
