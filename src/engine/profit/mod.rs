//! Profit sharing under Articles 11 to 13 of Regulation 68.
//!
//! The modules are listed in the order in which to read them, beside `docs/profit-sharing.md`.

// The account of Article 12.
pub mod allocation;
pub mod profit_account;
pub mod share_base;

// What the insurer has chosen for the year.
pub mod method;

// What each policy brings to the sharing.

// From the book's totals to the pool.
pub mod statement;

// From the pool to each policy's share.
pub mod allotment;

// What becomes of a share.
