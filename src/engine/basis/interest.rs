//! Technical interest by policy year.

use std::fmt;

use super::steps::Steps;
use super::timing::Point;
use super::year_rate::YearRate;
use crate::base::calendar::Time;
use crate::base::money::percent;

pub type Interest = Steps<YearRate>;

/// What a sum earns at technical interest over some time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Return {
    /// `r`.
    pub total: f64,
    /// The same as a yearly rate.
    pub yearly: f64,
}

impl Interest {
    /// With `points` added to every year's rate.
    pub fn shifted(&self, points: f64) -> Self {
        self.map(|year| YearRate::new((year.rate + points).max(-0.99)))
    }

    /// The technical return, `r = v(from) / v(to) − 1`.
    pub fn technical_return(&self, from: Time, to: Time) -> Return {
        if from >= to {
            return Return::default();
        }
        let (first_year, last_year) = (from.whole_years(), to.years_begun() - 1);
        let first_rate = self.in_year(first_year).rate;
        let is_one_rate = self.is_one_step(first_year, last_year);
        let is_one_year = to == Time { months: from.months + 12, ..from };
        if is_one_rate && is_one_year {
            return Return { total: first_rate, yearly: first_rate };
        }
        let over_whole_years: f64 = (first_year..last_year).map(|year| 1.0 + self.in_year(year).rate).product();
        let into_year = |year: usize, time: Time| self.in_year(year).growth_to(Point::of(time, year));
        let growth = over_whole_years * into_year(last_year, to) / into_year(first_year, from);
        let yearly = if is_one_rate {
            first_rate
        } else if is_one_year {
            growth - 1.0
        } else {
            growth.powf(1.0 / (to.years() - from.years())) - 1.0
        };
        Return { total: growth - 1.0, yearly }
    }
}

impl fmt::Display for Interest {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.spans(0..usize::MAX).try_for_each(|(years, year)| match (years.start, years.end) {
            (0, usize::MAX) => write!(formatter, "{}", percent(year.rate)),
            (_, usize::MAX) => write!(formatter, "then {}", percent(year.rate)),
            _ => write!(formatter, "{} for {} years, ", percent(year.rate), years.len()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn the_technical_return_takes_each_policy_year_s_own_rate() {
        let interest = Interest::new([(2, YearRate::new(0.21))], YearRate::new(0.44));
        near([interest.technical_return(Time::of_months(18), Time::of_months(30)).total], [1.1 * 1.2 - 1.0]);
    }
}
