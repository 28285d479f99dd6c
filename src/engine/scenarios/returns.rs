//! One scenario: a return for each year from the valuation.

use crate::engine::best_estimate::curve::Curve;

#[derive(Clone, Debug)]
pub struct Returns {
    pub name: String,
    /// The last goes on.
    years: Vec<Year>,
}

#[derive(Clone, Copy, Debug)]
struct Year {
    rate: f64,
    /// `1 + G`, of a month.
    monthly_growth: f64,
    /// `ln(1 + rate)`, and the sum of that over the years before.
    force: f64,
    force_before: f64,
}

impl Returns {
    /// There must be at least one rate.
    pub fn new(name: String, rates: Vec<f64>) -> Self {
        let years = rates.into_iter().scan(0.0, |so_far, rate| {
            let (force, force_before) = (rate.ln_1p(), *so_far);
            *so_far += force;
            Some(Year { rate, monthly_growth: (force / 12.0).exp(), force, force_before })
        });
        Self { name, years: years.collect() }
    }

    pub fn level(rate: f64) -> Self {
        Self::new(String::new(), vec![rate])
    }

    /// How many are stated.
    pub fn years(&self) -> usize {
        self.years.len()
    }

    fn stated_for(&self, year: usize) -> &Year {
        &self.years[year.min(self.years.len() - 1)]
    }

    pub fn in_year(&self, year: usize) -> f64 {
        self.stated_for(year).rate
    }

    pub fn monthly_growth(&self, year: usize) -> f64 {
        self.stated_for(year).monthly_growth
    }

    /// The logarithm of what 1 grows to in so many months.
    fn force_until(&self, months: f64) -> f64 {
        let year = ((months / 12.0) as usize).min(self.years.len() - 1);
        self.years[year].force_before + self.years[year].force * (months / 12.0 - year as f64)
    }

    /// What 1 grows to between two times, in months from the valuation.
    pub fn growth_between(&self, starts: f64, ends: f64) -> f64 {
        let year = (starts / 12.0) as usize;
        let is_month_of_one_year = (ends - starts - 1.0).abs() < 1e-9 && ends <= 12.0 * (year + 1) as f64;
        if is_month_of_one_year {
            self.monthly_growth(year)
        } else {
            (self.force_until(ends) - self.force_until(starts)).exp()
        }
    }

    /// The level return that gives the same growth over so many `years`.
    pub fn mean_over(&self, years: usize) -> f64 {
        (self.force_until(12.0 * years as f64) / years as f64).exp_m1()
    }

    /// The discount curve that has these as its forward rates.
    pub fn curve(&self) -> Curve {
        let points = (1..).zip(&self.years).map(|(years, year)| (12 * years, -(year.force_before + year.force)));
        Curve::through(&Vec::from_iter(points))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::near;

    #[test]
    fn each_year_grows_at_its_own_return_and_the_last_goes_on() {
        let returns = Returns::new(String::new(), vec![0.21, -0.19]);
        near(
            [returns.growth_between(6.0, 18.0), returns.growth_between(24.0, 30.0), returns.mean_over(2)],
            [1.1 * 0.9, 0.9, -0.01],
        );
        near([returns.curve().at(12, 0.0)[12]], [1.0 / (1.21 * 0.81)]);
    }
}
