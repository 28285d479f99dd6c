//! Times within a policy year: when its amount is paid, and how far the year has got.

use std::sync::LazyLock;

use crate::base::calendar::Time;

/// When a year's amount is paid: in equal parts to a life then alive, or on death.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Timing {
    YearlyInAdvance,
    HalfYearlyInAdvance,
    QuarterlyInAdvance,
    MonthlyInAdvance,
    YearlyInArrears,
    HalfYearlyInArrears,
    QuarterlyInArrears,
    MonthlyInArrears,
    DeathAtYearEnd,
    DeathAtMonthEnd,
    DeathAtMidYear,
}

impl Timing {
    pub const ALL: [Self; 11] = [
        Self::YearlyInAdvance,
        Self::HalfYearlyInAdvance,
        Self::QuarterlyInAdvance,
        Self::MonthlyInAdvance,
        Self::YearlyInArrears,
        Self::HalfYearlyInArrears,
        Self::QuarterlyInArrears,
        Self::MonthlyInArrears,
        Self::DeathAtYearEnd,
        Self::DeathAtMonthEnd,
        Self::DeathAtMidYear,
    ];

    /// `m`, the payment dates in a year; `None` for a death benefit.
    pub fn per_year(self) -> Option<u8> {
        match self {
            Self::YearlyInAdvance | Self::YearlyInArrears => Some(1),
            Self::HalfYearlyInAdvance | Self::HalfYearlyInArrears => Some(2),
            Self::QuarterlyInAdvance | Self::QuarterlyInArrears => Some(4),
            Self::MonthlyInAdvance | Self::MonthlyInArrears => Some(12),
            Self::DeathAtYearEnd | Self::DeathAtMonthEnd | Self::DeathAtMidYear => None,
        }
    }

    pub fn is_on_death(self) -> bool {
        self.per_year().is_none()
    }

    pub fn is_in_arrears(self) -> bool {
        matches!(
            self,
            Self::YearlyInArrears | Self::HalfYearlyInArrears | Self::QuarterlyInArrears | Self::MonthlyInArrears
        )
    }

    /// The share of a year's amount that falls due at each month's start. It is 0 at the year's end, which is counted apart.
    pub fn shares_by_month(self) -> &'static [f64; 13] {
        static SHARES: LazyLock<[[f64; 13]; Timing::ALL.len()]> = LazyLock::new(|| {
            Timing::ALL.map(|timing| {
                let months = usize::from(timing.is_in_arrears())..12;
                std::array::from_fn(|month| match timing.per_year() {
                    Some(parts) if months.contains(&month) && month % usize::from(12 / parts) == 0 => {
                        1.0 / f64::from(parts)
                    }
                    _ => 0.0,
                })
            })
        });
        &SHARES[self as usize]
    }

    /// The share of a year's amount that falls due exactly at its end, and so is still in that year end's reserve.
    pub fn share_due_at_year_end(self) -> f64 {
        self.per_year().filter(|_| self.is_in_arrears()).map_or(0.0, |per_year| 1.0 / f64::from(per_year))
    }
}

/// A point within a policy year.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    /// `s`, the share of the year that has gone by.
    pub share: f64,
    /// The first month, counted from 0, whose payments are still to come; 12 if none is.
    pub next_month: usize,
}

impl Point {
    pub const START: Self = Self { share: 0.0, next_month: 0 };
    pub const END: Self = Self { share: 1.0, next_month: 12 };

    /// The start of a month, counted from 0.
    pub fn at_month(month: usize) -> Self {
        Self { share: month as f64 * (1.0 / 12.0), next_month: month }
    }

    /// Where `time` falls in the policy year that follows `year` whole years.
    pub fn of(time: Time, year: usize) -> Self {
        match time.months - 12 * year as i32 {
            ..0 => Self::START,
            12.. => Self::END,
            month => Self {
                share: (f64::from(month) + time.fraction) * (1.0 / 12.0),
                next_month: month as usize + usize::from(time.fraction > 0.0),
            },
        }
    }

    pub fn is_start(self) -> bool {
        self.next_month == 0
    }

    pub fn is_end(self) -> bool {
        self.share == 1.0
    }

    /// The chance of living from the year's start to here. Deaths are uniform within the year, so it is `1 − s·q`.
    pub fn survival(self, death_rate: f64) -> f64 {
        1.0 - self.share * death_rate
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn deaths_are_uniform_within_a_year() {
        let point = Point::of(Time { months: 18, fraction: 0.6 }, 1);
        near([point.share, point.survival(0.1)], [0.55, 0.945]);
    }
}
