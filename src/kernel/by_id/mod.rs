//! Adds rows to a record for each id, where neighbouring rows have different ids and each would wait for memory.

mod block;
mod busy_day;
mod key;
mod places;
mod record;
mod short_way;
mod sums;

pub use self::block::{BLOCK, Block};
pub use self::busy_day::BusyDay;
pub use self::key::IdKey;
pub use self::places::IdPlaces;
pub use self::record::{COUNTED, Gathered, Record, Spills};
pub use self::short_way::{Factors, RowCount, ShortWay, SmallPosting};
pub use self::sums::FourSums;
