//! The day that a Parquet timestamp stands for. It is the one that the same time gives in a text file.

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveTime, TimeZone};
use chrono_tz::Tz;

use crate::input::date::tehran::{self, DAY};

/// By which clock a column's timestamps go.
#[derive(Clone, Copy)]
pub enum Clock {
    /// The wall's, wherever that was.
    Local,
    /// INT96 from a writer that is not known. It is taken for UTC where that gives exactly midnight in Tehran.
    LocalOrUtc,
    Offset(FixedOffset),
    Zone(Tz),
}

impl Clock {
    pub fn of(zone: Option<&str>, is_int96: bool, is_from_spark: bool) -> Self {
        match zone {
            Some(zone) => zone.parse().map_or_else(|_| Self::Zone(zone.parse().unwrap_or(Tz::UTC)), Self::Offset),
            None if is_int96 && is_from_spark => Self::Zone(Tz::UTC),
            None if is_int96 => Self::LocalOrUtc,
            None => Self::Local,
        }
    }

    /// Days since 1970-01-01.
    pub fn day(self, seconds: i64) -> i64 {
        let by_the_wall = seconds.div_euclid(DAY);
        let day = match self {
            Self::Local => return by_the_wall,
            Self::LocalOrUtc => return by_the_wall + i64::from(tehran::is_midnight(seconds)),
            Self::Offset(zone) => day_in(zone, seconds),
            Self::Zone(zone) => day_in(zone, seconds),
        };
        day.map_or(by_the_wall, |day| day.to_epoch_days().into())
    }
}

/// Midnight in the file's own zone stands for that day. Any other time is on the day that Tehran had then.
fn day_in(zone: impl TimeZone, seconds: i64) -> Option<NaiveDate> {
    let in_tehran = tehran::day_at(seconds)?;
    let local = DateTime::from_timestamp(seconds, 0)?.with_timezone(&zone).naive_local();
    Some(if local.time() == NaiveTime::MIN { local.date() } else { in_tehran })
}
