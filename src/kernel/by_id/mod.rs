//! Adds rows to a record for each id, where neighbouring rows have different ids and each would wait for memory.
//!
//! The records stay in the order in which they were listed. So whoever goes through that list again needs no look-up, and
//! rows that follow its order, as one day's often do, keep to the same pages of memory.

mod block;
mod key;
mod places;
mod record;
mod short_way;

pub use self::block::{BLOCK, Block};
pub use self::key::IdKey;
pub use self::places::IdPlaces;
pub use self::record::{COUNTED, Gathered, Record, Spills};
pub use self::short_way::{Factors, RowCount, ShortWay, SmallPosting};
