//! The three ways in which an account's flows grow.
//!
//! Each gives a *unit value* `U` for every day, and a flow of day `d` grows by `U(closing) / U(d)`.

use std::ops::Range;
use std::sync::Arc;

use crate::base::calendar::Date;
use crate::engine::basis::interest::Interest;

const DAYS_A_YEAR: f64 = 365.0;

/// `δ = ln(1 + i)`, for each run of policy years.
#[derive(Clone, Debug)]
pub struct Forces(Vec<(Range<usize>, f64)>);

/// One fund's prices.
#[derive(Debug, Default)]
pub struct Prices {
    /// What one of its first units is worth, in order of date.
    pub by_date: Vec<(Date, f64)>,
    /// The new units for each old one, from each date on.
    pub splits: Vec<(Date, f64)>,
    /// A price holds for so many days after its date.
    pub good_for_days: i32,
}

#[derive(Clone, Debug)]
pub enum Clock {
    Months(Forces),
    Daily(Forces),
    Units(Arc<Prices>),
}

/// What an account holds, at the price that its fund published.
#[derive(Clone, Copy)]
pub struct Units {
    pub count: f64,
    pub price: f64,
}

impl Forces {
    pub fn of(interest: &Interest) -> Self {
        Self(interest.spans(0..usize::MAX).map(|(years, year)| (years, year.rate.ln_1p())).collect())
    }

    /// `U = Π (1 + i)^(the time at that rate)`, up to `now`. `time_at` gives the time of an anniversary.
    fn growth(&self, now: f64, time_at: impl Fn(usize) -> f64) -> f64 {
        let (mut exponent, mut start) = (0.0, 0.0);
        for (years, force) in &self.0 {
            // No anniversary comes before its count of years has gone by, on either clock.
            let end = if now <= years.end as f64 { now } else { time_at(years.end).min(now) };
            exponent += force * (end - start);
            if end == now {
                break;
            }
            start = end;
        }
        exponent.exp()
    }
}

impl Prices {
    /// The last one on or before `date`, unless it is too old.
    pub fn on(&self, date: Date) -> Option<f64> {
        let &(priced, price) = self.by_date[..self.by_date.partition_point(|&(priced, _)| priced <= date)].last()?;
        (date.days() - priced.days() <= self.good_for_days).then_some(price)
    }
}

impl Clock {
    /// From the start of the day of issue to the start of `date`: `months / 12`, or `days / 365`.
    pub fn years(&self, issued: Date, date: Date) -> f64 {
        match self {
            Self::Months(_) => issued.until(date).years(),
            Self::Daily(_) | Self::Units(_) => f64::from(date.days() - issued.days()) / DAYS_A_YEAR,
        }
    }

    /// `U` for a flow of `date`, which is not before issue. `None` if the fund has no price then.
    pub fn unit_value(&self, issued: Date, date: Date) -> Option<f64> {
        match self {
            Self::Months(forces) => Some(forces.growth(self.years(issued, date), |years| years as f64)),
            Self::Daily(forces) => {
                let first_day = issued.days();
                let years_until = |date: Date| f64::from(date.days() - first_day) / DAYS_A_YEAR;
                Some(forces.growth(years_until(date), |years| years_until(issued.add_months(12 * years as i32))))
            }
            Self::Units(prices) => prices.on(date),
        }
    }

    /// `units = balance / price`. `None` unless it is kept in units that have a price on `date`.
    pub fn units(&self, balance: f64, date: Date) -> Option<Units> {
        let Self::Units(prices) = self else { return None };
        let splits = prices.splits.iter().take_while(|&&(split_on, _)| split_on <= date);
        let price = prices.on(date)? / splits.map(|(_, split)| split).product::<f64>();
        Some(Units { count: balance / price, price })
    }

    /// The day at whose start the balance of `date` is calculated. By months that is the next, so a flow of `date` earns a day.
    pub fn calculated_on(&self, date: Date) -> Date {
        if matches!(self, Self::Months(_)) { date.next_day() } else { date }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn a_flow_grows_by_months_by_days_or_with_a_price() {
        let (issued, forces) = (date(1403, 1, 1), Forces::of(&example("term").basis.interest));
        let prices =
            Clock::Units(Arc::new(Prices { by_date: vec![(issued, 7.0)], splits: Vec::new(), good_for_days: 31 }));
        let after_186_days = |clock: Clock| clock.unit_value(issued, date(1403, 7, 1)).unwrap();
        near(
            [Clock::Months(forces.clone()), Clock::Daily(forces)].map(after_186_days),
            [HALF_YEAR, 1.25f64.powf(186.0 / 365.0)],
        );
        assert_eq!([1, 2].map(|day| prices.unit_value(issued, date(1403, 2, day))), [Some(7.0), None]);
    }
}
