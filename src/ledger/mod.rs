//! How a ledger's files and a fund's prices become typed rows.

mod files;
mod prices;
mod rows;

pub use self::files::Ledger;
pub use self::prices::Funds;
pub use self::rows::{Rows, Run};
