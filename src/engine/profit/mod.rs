//! Profit sharing under Articles 11 to 13 of Regulation 68.
//!
//! The modules are listed in the order in which to read them, beside `docs/profit-sharing.md`.

// The steps, in the order in which a run takes them.
pub mod pool;

// The account of Article 12.
pub mod profit_account;

// What the insurer has chosen for the year.
pub mod method;

// What a return earns a policy above its technical interest.
pub mod excess;
// What each policy brings to the sharing.
pub mod share_base;

// What any total rate would cost, and the rates that the board may declare.
pub mod cost_curve;
pub mod rates;
// From the book's totals to the pool.
pub mod statement;

// Several funds' statements as one.
mod whole_book;
// From the pool to each policy's share.
pub mod allotment;

// What becomes of a share.
pub mod allocation;
