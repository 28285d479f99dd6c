//! A rate that changes with the policy year, such as 16% for two years and then 10%.

use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Steps<R> {
    /// Each rate with the policy years, counted from 0, that it holds for. The last never stops.
    steps: Vec<(Range<usize>, R)>,
    /// For each year up to the first of the last step: its index among the steps.
    step_of_year: Vec<u16>,
}

impl<R> Steps<R> {
    /// From the first rates, each with its number of years, and the one that follows them for good.
    pub fn new(first: impl IntoIterator<Item = (usize, R)>, last: R) -> Self {
        let (mut steps, mut step_of_year) = (Vec::new(), Vec::new());
        for (years, rate) in first {
            let start = step_of_year.len();
            step_of_year.resize(start + years, steps.len() as u16);
            steps.push((start..start + years, rate));
        }
        let start = step_of_year.len();
        step_of_year.push(steps.len() as u16);
        steps.push((start..usize::MAX, last));
        steps.shrink_to_fit();
        Self { steps, step_of_year }
    }

    pub fn flat(rate: R) -> Self {
        Self::new([], rate)
    }

    pub fn map<S>(&self, change: impl Fn(&R) -> S) -> Steps<S> {
        let steps = self.steps.iter().map(|(years, rate)| (years.clone(), change(rate))).collect();
        Steps { steps, step_of_year: self.step_of_year.clone() }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.steps[..]) + size_of_val(&self.step_of_year[..])
    }

    fn step(&self, year: usize) -> &(Range<usize>, R) {
        &self.steps[usize::from(self.step_of_year[year.min(self.step_of_year.len() - 1)])]
    }

    /// The rate of the policy year that follows `year` whole years.
    pub fn in_year(&self, year: usize) -> &R {
        let (_, rate) = self.step(year);
        rate
    }

    pub fn is_one_step(&self, first_year: usize, last_year: usize) -> bool {
        let (years, _) = self.step(first_year);
        last_year < years.end
    }

    /// `years`, cut where the rate changes.
    pub fn spans(&self, years: Range<usize>) -> impl DoubleEndedIterator<Item = (Range<usize>, &R)> {
        let cut = self.steps.iter().map(move |(own, rate)| (own.start.max(years.start)..own.end.min(years.end), rate));
        cut.filter(|(span, _)| span.start < span.end)
    }
}
