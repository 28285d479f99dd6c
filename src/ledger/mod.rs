//! Reads a ledger, adds it up for each account policy, and checks it.
//!
//! A balance is linear in its flows, so no row is kept. The book is read first, into an [`AccountIndex`]. Then each row
//! of the ledger takes the one path of [`LedgerAggregator`]: it is parsed, its account is found, its treatment is decided,
//! and it is added to that account's sums and to the [`Audit`].

mod aggregated;
mod aggregator;
mod amounts;
mod audit;
mod columns;
mod earning;
mod entry;
mod files;
mod index;
mod prices;
mod repeats;
mod rows;
mod side;
mod sums;
mod treatment;
mod warnings;

pub use self::aggregated::{AggregatedLedger, Part};
pub use self::aggregator::{LedgerAggregator, Reading};
pub use self::audit::{Audit, LedgerUse, LedgerUses};
pub use self::files::Ledger;
pub use self::index::{AccountIndex, CreditingBases, GroupKey, IndexBuilder};
pub use self::prices::Funds;
pub use self::repeats::Repeats;
pub use self::rows::Rows;
pub use self::sums::AllSums;
pub use self::warnings::Instalments;
