//! The controls that end every run. They change no figure.
//!
//! The second pass keeps a [`Watch`] on each policy, and [`Evidence`] then judges the whole.

mod exposure;
mod judge;
mod ledger;
mod watch;

pub use self::judge::{Evidence, Vanished};
pub use self::watch::{Watch, Watcher};
