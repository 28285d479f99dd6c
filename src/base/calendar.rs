//! Solar Hijri (Jalali) dates, and time counted in policy months.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;

use super::message::{Message, say};

/// The years for which the leap rule is checked against the University of Tehran's calendar.
pub const YEARS: RangeInclusive<i32> = 1280..=1498;

const MONTHS: [[&str; 2]; 12] = [
    ["Farvardin", "فروردین"],
    ["Ordibehesht", "اردیبهشت"],
    ["Khordad", "خرداد"],
    ["Tir", "تیر"],
    ["Mordad", "مرداد"],
    ["Shahrivar", "شهریور"],
    ["Mehr", "مهر"],
    ["Aban", "آبان"],
    ["Azar", "آذر"],
    ["Dey", "دی"],
    ["Bahman", "بهمن"],
    ["Esfand", "اسفند"],
];

/// In this order of fields it is, on most processors, one number that sorts as the dates do.
#[derive(Clone, Copy, Debug, Eq)]
#[repr(C)]
pub struct Date {
    day: u8,
    month: u8,
    year: i16,
}

impl Date {
    fn packed(self) -> i32 {
        i32::from(self.year) << 16 | i32::from(self.month) << 8 | i32::from(self.day)
    }
}

impl PartialEq for Date {
    fn eq(&self, other: &Self) -> bool {
        self.packed() == other.packed()
    }
}

impl Ord for Date {
    fn cmp(&self, other: &Self) -> Ordering {
        self.packed().cmp(&other.packed())
    }
}

impl PartialOrd for Date {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Date {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_i32(self.packed());
    }
}

/// `(25·y + 11) mod 33 < 8`.
fn is_leap_year(year: i32) -> bool {
    (25 * year + 11) as u32 % 33 < 8
}

fn month_length(year: i32, month: u8) -> u8 {
    match month {
        ..=6 => 31,
        7..=11 => 30,
        _ => 29 + u8::from(is_leap_year(year)),
    }
}

/// 1 Farvardin of `year`, in days since 1970-01-01.
fn nowruz(year: i32) -> i32 {
    365 * year + ((8 * year + 21) as u32 / 33) as i32 - 492_633
}

fn outside_calendar() -> Message {
    say!(
        "the date is outside the Jalali years {} to {}; check its year",
        "تاریخ بیرون از سال‌های {} تا {} خورشیدی است؛ سال آن را بررسی کنید",
        YEARS.start(),
        YEARS.end()
    )
}

impl Date {
    pub const EARLIEST: Self = Self { year: *YEARS.start() as i16, month: 1, day: 1 };

    pub fn new(year: i32, month: u32, day: u32) -> Result<Self, Message> {
        if YEARS.contains(&year)
            && (1..=12).contains(&month)
            && day >= 1
            && day <= month_length(year, month as u8).into()
        {
            return Ok(Self { year: year as i16, month: month as u8, day: day as u8 });
        }
        Err(Self::why_not(year, month, day))
    }

    fn why_not(year: i32, month: u32, day: u32) -> Message {
        if !YEARS.contains(&year) {
            return outside_calendar();
        }
        let remedy = match MONTHS.get((month as usize).wrapping_sub(1)) {
            Some([name, persian]) => {
                say!("{name} {year} has {} days", "{persian} {year}، {} روز دارد", month_length(year, month as u8))
            }
            None => say!("months run from 1 to 12", "شماره ماه از 1 تا 12 است"),
        };
        say!(
            "{year}/{month:02}/{day:02} does not exist; {remedy}",
            "تاریخ {year}/{month:02}/{day:02} وجود ندارد؛ {remedy:#}"
        )
    }

    /// The date `days` after 1970-01-01.
    pub fn from_days(days: i64) -> Result<Self, Message> {
        if !(nowruz(*YEARS.start()).into()..nowruz(YEARS.end() + 1).into()).contains(&days) {
            return Err(outside_calendar());
        }
        let days = days as i32;
        let mut year = 1350 + days.div_euclid(365);
        while nowruz(year) > days {
            year -= 1;
        }
        let elapsed = (days - nowruz(year)) as u32;
        match elapsed.checked_sub(186) {
            None => Self::new(year, elapsed / 31 + 1, elapsed % 31 + 1),
            Some(rest) => Self::new(year, rest / 30 + 7, rest % 30 + 1),
        }
    }

    /// Days since 1970-01-01.
    pub fn days(self) -> i32 {
        let months = i32::from(self.month) - 1;
        nowruz(self.year()) + 30 * months + months.min(6) + i32::from(self.day) - 1
    }

    pub fn year(self) -> i32 {
        self.year.into()
    }

    pub fn first_of_month(self) -> Self {
        Self { day: 1, ..self }
    }

    /// The count of the calendar's months before its own.
    pub fn month_number(self) -> usize {
        (self.year() - Self::EARLIEST.year()) as usize * 12 + usize::from(self.month) - 1
    }

    /// The last day of its fiscal year, which is the Jalali year.
    pub fn year_end(self) -> Self {
        Self { month: 12, day: month_length(self.year(), 12), ..self }
    }

    pub fn is_year_end(self) -> bool {
        self == self.year_end()
    }

    pub fn next_day(self) -> Self {
        if self.day < month_length(self.year(), self.month) {
            Self { day: self.day + 1, ..self }
        } else {
            self.first_of_month().add_months(1)
        }
    }

    pub fn previous_day(self) -> Self {
        if self.day > 1 { Self { day: self.day - 1, ..self } } else { Self { day: 31, ..self }.add_months(-1) }
    }

    /// The same day `months` later, clamped to that month's length.
    pub fn add_months(self, months: i32) -> Self {
        let index = self.year() * 12 + i32::from(self.month) - 1 + months;
        let (year, month) = ((index as u32 / 12) as i32, (index as u32 % 12) as u8 + 1);
        Self { year: year as i16, month, day: self.day.min(month_length(year, month)) }
    }

    /// The time from the start of this day to the start of `later`, in months counted from this day:
    /// `t = (whole months + the elapsed share of the running one, in days) / 12`.
    pub fn until(self, later: Self) -> Time {
        let months = (later.year() - self.year()) * 12 + i32::from(later.month) - i32::from(self.month);
        let length = month_length(later.year(), later.month);
        // The day of `later`'s month on which a policy month begins.
        let turn = self.day.min(length);
        let (months, elapsed, length) = if later.day >= turn {
            let next_length = if later.month == 12 {
                month_length(later.year() + 1, 1)
            } else {
                month_length(later.year(), later.month + 1)
            };
            (months, later.day - turn, length - turn + self.day.min(next_length))
        } else {
            let last_length = if later.month == 1 {
                month_length(later.year() - 1, 12)
            } else {
                month_length(later.year(), later.month - 1)
            };
            let rest_of_last = last_length.saturating_sub(self.day);
            (months - 1, rest_of_last + later.day, rest_of_last + turn)
        };
        Time { months, fraction: f64::from(elapsed) / f64::from(length) }
    }

    /// `1403/01/05`, without allocating.
    pub fn ascii(self) -> [u8; 10] {
        let digits = |number: u8| [b'0' + number / 10, b'0' + number % 10];
        let [century, year] = [self.year as u16 / 100, self.year as u16 % 100].map(|half| digits(half as u8));
        let [month, day] = [self.month, self.day].map(digits);
        [century[0], century[1], year[0], year[1], b'/', month[0], month[1], b'/', day[0], day[1]]
    }
}

impl fmt::Display for Date {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&String::from_utf8_lossy(&self.ascii()))
    }
}

impl serde::Serialize for Date {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Time since issue (`t`): whole policy months, and the elapsed share of the running one.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Time {
    pub months: i32,
    pub fraction: f64,
}

impl Time {
    pub const ZERO: Self = Self::of_months(0);

    pub const fn of_months(months: i32) -> Self {
        Self { months, fraction: 0.0 }
    }

    pub const fn of_years(years: usize) -> Self {
        Self::of_months(12 * years as i32)
    }

    /// The same instant, but after whatever falls due at it.
    pub fn just_after(self) -> Self {
        Self { fraction: self.fraction.max(1e-100), ..self }
    }

    pub fn years(self) -> f64 {
        (f64::from(self.months) + self.fraction) / 12.0
    }

    /// Whole years gone by; 0 before issue.
    pub fn whole_years(self) -> usize {
        self.months.max(0) as usize / 12
    }

    /// How many policy years have begun. A year end belongs to the year that it closes.
    pub fn years_begun(self) -> usize {
        self.whole_years() + usize::from(self.months >= 0 && !self.is_year_end())
    }

    /// The last policy year to have begun, counted from 0.
    pub fn running_year(self) -> usize {
        self.years_begun().saturating_sub(1)
    }

    pub fn is_year_end(self) -> bool {
        self.fraction == 0.0 && self.months % 12 == 0
    }

    pub fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    pub fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn date(year: i32, month: u32, day: u32) -> Date {
        Date::new(year, month, day).unwrap()
    }

    #[test]
    fn every_day_from_1280_to_1498_agrees_with_the_official_calendar() {
        let mut years = 0;
        for line in include_str!("../../tests/cases/nowruz.csv").lines().skip(1) {
            let cells: Vec<i32> = line.trim().split([',', '-']).map(|cell| cell.parse().unwrap()).collect();
            let [year, gregorian_year, month, day, leap] = cells[..] else { panic!("{line}") };
            let first = chrono::NaiveDate::from_ymd_opt(gregorian_year, month as u32, day as u32).unwrap();
            let mut days = first.to_epoch_days();
            let mut walked = date(year, 1, 1);
            for (month, length) in (1..).zip([31, 31, 31, 31, 31, 31, 30, 30, 30, 30, 30, 29 + leap as u32]) {
                for day in 1..=length {
                    assert_eq!((walked, walked.days()), (date(year, month, day), days));
                    assert_eq!(Date::from_days(days.into()), Ok(walked));
                    (walked, days) = (walked.next_day(), days + 1);
                }
                assert!(Date::new(year, month, length + 1).is_err());
            }
            years += 1;
        }
        assert_eq!(years, 219);
    }

    #[test]
    fn policy_months_clamp_the_day() {
        assert_eq!(date(1399, 12, 30).until(date(1400, 12, 29)), Time::of_years(1));
        // From 1403/06/31 the months turn on 07/30 and 08/30.
        assert_eq!(date(1403, 6, 31).until(date(1403, 8, 15)), Time { months: 1, fraction: 0.5 });
        assert_eq!(date(1404, 3, 1).until(date(1404, 1, 1)), Time::of_months(-2));
    }

    #[test]
    fn elapsed_days_are_a_share_of_the_running_policy_month() {
        for issue in (0..800).map(|day| Date::from_days(19_000 + day).unwrap()) {
            for later in (0..800).step_by(7).map(|day| Date::from_days(19_400 + day).unwrap()) {
                let time = issue.until(later);
                let (start, end) = (issue.add_months(time.months).days(), issue.add_months(time.months + 1).days());
                assert!((start..end).contains(&later.days()));
                assert_eq!(time.fraction, f64::from(later.days() - start) / f64::from(end - start));
            }
        }
    }
}
