//! Profit sharing under Articles 11 to 13 of Regulation 68.
//!
//! The modules are listed in the order in which to read them, beside `docs/profit-sharing.md`.

// The steps, in the order in which a run takes them.
pub mod pool;

// The account of Article 12.
pub mod profit_account;

// What the insurer has chosen for the year.
pub mod method;

// What each policy brings to the sharing.
pub mod share_base;

// From the book's totals to the pool.
pub mod statement;

// From the pool to each policy's share.
pub mod allotment;

// What becomes of a share.
pub mod allocation;
