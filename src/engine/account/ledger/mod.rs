//! What a ledger says of an account, beside `docs/ledger.md`. [`super::recomputation`] makes its balances from that.
//!
//! A balance is linear in its flows. So each flow is weighed by its date alone, and added to a few sums.

// How a flow grows.
mod clock;

// What it adds to which sums.
mod earning;
mod sums;

// The same for one account, with its dates and charges.
mod crediting;

// The result.
mod statement;

pub use self::clock::{Clock, Prices, Units};
pub use self::crediting::{CreditingBasis, ExitDays, Period, Recorded, Span};
pub use self::earning::{Earning, Weighing};
pub use self::statement::{AccountStatement, LedgerYear};
pub use self::sums::{Flow, SideSums, Sums, Transaction, Weights, YearSums};
