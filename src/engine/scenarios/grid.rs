//! Amounts at any times, kept as amounts at evenly spaced times.

use crate::base::exact_sum::ExactSum;

/// Splits an `amount` between the two points around `time`, so that its mean time stays the same. Time is counted in points.
pub fn split(time: f64, amount: f64) -> [(usize, f64); 2] {
    let before = time as usize;
    let later_part = amount * (time - before as f64);
    [(before, amount - later_part), (before + 1, later_part)]
}

/// Adds each of `more` to the sum with its index.
pub fn add_each<T: Into<ExactSum>>(sums: &mut Vec<ExactSum>, more: impl ExactSizeIterator<Item = T>) {
    sums.resize(sums.len().max(more.len()), ExactSum::default());
    sums.iter_mut().zip(more).for_each(|(sum, amount)| *sum += amount.into());
}

/// One policy's amounts, at the start of each month from the valuation.
pub struct ByMonth(pub Vec<f64>);

impl ByMonth {
    /// With room for so many policy years, of which the first starts `months` from the valuation.
    pub fn new(months: i32, years: usize) -> Self {
        Self(vec![0.0; months.max(0) as usize + 12 * years + 3])
    }

    /// What is paid at the valuation itself stands at the start of its policy month, which may be earlier.
    pub fn add(&mut self, months: f64, amount: f64) {
        split(months.max(0.0), amount).into_iter().for_each(|(month, part)| self.0[month] += part);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_split_keeps_the_amount_and_its_mean_time() {
        assert_eq!(super::split(3.25, 100.0), [(3, 75.0), (4, 25.0)]);
    }
}
