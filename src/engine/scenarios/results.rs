//! What a run records of its scenarios: the break-even return, the spread, and the check of the sums.

use serde::{Deserialize, Serialize};

use super::{HIGHEST_LEVEL, Values};
use crate::base::money::Total;

/// With more than so many scenarios, their spread is given.
pub const MOST_NAMED: usize = 20;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct ScenarioResults {
    pub count: usize,
    /// `None` if there is none from 0 to 100%.
    pub break_even: Option<f64>,
    /// At a level return of 0.
    pub margin_at_zero: Total,
    /// Of the lowest and the highest scenario, if the others were valued from the sums.
    pub checks: Vec<Check>,
    pub spread: Option<Spread>,
}

/// One scenario, valued both ways.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Check {
    pub scenario: String,
    pub in_full: Values,
    pub from_sums: Values,
    pub error: f64,
}

impl Check {
    /// `error = the largest difference of the three totals / max(liability, |best estimate|)`.
    pub fn new(scenario: String, in_full: Values, from_sums: Values, liability: Total) -> Self {
        let mut check = Self { scenario, in_full, from_sums, error: 0.0 };
        check.error = check.difference() as f64 / liability.max(in_full.best_estimate.abs()).max(1) as f64;
        check
    }

    pub fn difference(&self) -> Total {
        let pairs = self.in_full.each().into_iter().zip(self.from_sums.each());
        pairs.map(|(in_full, from_sums)| in_full.saturating_sub(from_sums).saturating_abs()).max().unwrap_or(0)
    }
}

/// The lowest level return at which the margin is 0, to 0.01%. It is sought between whole percents at which the margin's signs differ.
pub fn break_even(margin_at: impl Fn(f64) -> Total) -> Option<f64> {
    const STEPS_IN_ONE: f64 = 10_000.0;
    let margin = |step: usize| margin_at(step as f64 / STEPS_IN_ONE);
    let first_sign = margin(0).signum();
    let has_crossed = |step: usize| margin(step).signum() != first_sign || first_sign == 0;
    let mut after = (0..=HIGHEST_LEVEL).map(|percent| 100 * percent).find(|&step| has_crossed(step))?;
    let mut before = after.saturating_sub(100);
    while after - before > 1 {
        let middle = before.midpoint(after);
        if has_crossed(middle) { after = middle } else { before = middle }
    }
    [before, after].into_iter().min_by_key(|&step| margin(step).unsigned_abs()).map(|step| step as f64 / STEPS_IN_ONE)
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub struct Distribution {
    pub mean: Total,
    pub p5: Total,
    pub p50: Total,
    pub p95: Total,
}

fn mean(figures: &[f64]) -> f64 {
    figures.iter().sum::<f64>() / figures.len() as f64
}

impl Distribution {
    /// The percentile `p` stands at `p·(n − 1)` among the sorted figures, and is linear between two of them.
    fn of(mut figures: Vec<f64>) -> Self {
        figures.sort_by(f64::total_cmp);
        let last = figures.len() - 1;
        let at = |share: f64| {
            super::grid::split(share * last as f64, 1.0)
                .iter()
                .map(|&(index, part)| part * figures[index.min(last)])
                .sum()
        };
        let [mean, p5, p50, p95] =
            [mean(&figures), at(0.05), at(0.5), at(0.95)].map(|figure: f64| figure.round() as Total);
        Self { mean, p5, p50, p95 }
    }
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
pub struct Spread {
    pub best_estimate: Distribution,
    pub margin: Distribution,
    /// The share of the scenarios whose margin is below 0.
    pub negative_share: f64,
    pub guarantee_mean: Total,
    /// `s / √n`, where `s` is the sample's standard deviation.
    pub guarantee_standard_error: Total,
}

impl Spread {
    /// `None` for a few scenarios.
    pub fn of(values: &[Values], liability: Total) -> Option<Self> {
        let figures =
            |figure: &dyn Fn(&Values) -> Total| Vec::from_iter(values.iter().map(|values| figure(values) as f64));
        let (count, guarantees) = (values.len() as f64, figures(&|values| values.guarantee));
        let guarantee = mean(&guarantees);
        let variance = guarantees.iter().map(|own| (own - guarantee).powi(2)).sum::<f64>() / (count - 1.0);
        (values.len() > MOST_NAMED).then(|| Self {
            best_estimate: Distribution::of(figures(&|values| values.best_estimate)),
            margin: Distribution::of(figures(&|values| liability - values.best_estimate)),
            negative_share: values.iter().filter(|values| values.best_estimate > liability).count() as f64 / count,
            guarantee_mean: guarantee.round() as Total,
            guarantee_standard_error: (variance / count).sqrt().round() as Total,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_break_even_return_discounts_what_is_owed_to_what_is_booked() {
        let margin = |booked: f64| move |rate: f64| (booked - 1.21e9 / (1.0 + rate).powi(2)) as Total;
        assert_eq!(
            [1e9, 1.1e9, 2e9, 1e8].map(|booked| break_even(margin(booked))),
            [Some(0.1), Some(0.0488), None, None]
        );
    }

    #[test]
    fn the_spread_of_0_to_2000_by_hundreds() {
        let values = Vec::from_iter((0..=20).map(|step| Values {
            best_estimate: 100 * step,
            bonuses: 0,
            guarantee: 100 * step,
        }));
        let spread = Spread::of(&values, 1300).unwrap();
        assert_eq!(spread.margin, Distribution { mean: 300, p5: -600, p50: 300, p95: 1200 });
        // The variance of 0 to 20 is 38.5.
        assert_eq!((spread.negative_share, spread.guarantee_standard_error), (7.0 / 21.0, 135));
    }
}
