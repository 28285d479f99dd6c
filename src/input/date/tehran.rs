//! Tehran's clocks, which kept summer time until 2022.

use chrono::{DateTime, Datelike, NaiveDate, TimeZone};
use chrono_tz::Asia::Tehran;

pub const DAY: i64 = 86_400;
const WINTER_OFFSET: i64 = 3 * 3600 + 1800;
const SUMMER_OFFSET: i64 = 4 * 3600 + 1800;

/// The day in Tehran at a Unix time.
pub fn day_at(seconds: i64) -> Option<NaiveDate> {
    let instant = DateTime::from_timestamp(seconds, 0).filter(|instant| (1..=9999).contains(&instant.year()))?;
    Some(Tehran.from_utc_datetime(&instant.naive_utc()).date_naive())
}

/// Whether a Unix time is the midnight that starts a day in Tehran.
///
/// When summer time began the clocks went from 23:59 to 01:00, and writers put that day's midnight at either offset.
pub fn is_midnight(seconds: i64) -> bool {
    let starts_day = |at: i64| day_at(at).zip(day_at(at.saturating_sub(1))).is_some_and(|(day, before)| day != before);
    let summer_began = |at: i64| starts_day(at) && day_at(at + DAY - 3600) != day_at(at);
    starts_day(seconds) || summer_began(seconds.saturating_add(SUMMER_OFFSET - WINTER_OFFSET))
}
