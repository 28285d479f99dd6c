//! Every group's factors for one day. Side by side they stay in the processor's cache, and no row waits for its own.

use super::short_way::Factors;

#[derive(Default)]
pub struct BusyDay<const N: usize> {
    day: i32,
    /// Its rows since one of another day, and those of that other day.
    rows: usize,
    rows_before: usize,
    factors: Vec<Option<Factors<N>>>,
}

impl<const N: usize> BusyDay<N> {
    /// Counts so many more `rows` of this day. `None` until it, or the day before it, has had `enough` to be worth the work.
    ///
    /// `work_out` gives each group's factors, and must depend on nothing but the day.
    #[inline(always)]
    pub fn factors<All: Iterator<Item = Option<Factors<N>>>>(
        &mut self,
        day: i32,
        rows: usize,
        enough: usize,
        work_out: impl FnOnce() -> All,
    ) -> Option<&[Option<Factors<N>>]> {
        if self.day != day {
            self.rows_before = if self.day + 1 == day { self.rows } else { 0 };
            (self.day, self.rows) = (day, 0);
            self.factors.clear();
        }
        self.rows += rows;
        if self.factors.is_empty() && self.rows.max(self.rows_before) >= enough {
            self.factors.extend(work_out());
        }
        (!self.factors.is_empty()).then_some(&self.factors)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_day_has_its_own_factors_once_it_or_the_day_before_is_busy() {
        let of_day = |day: i32| [Some(Factors { factors: [day.into()], marks: 1 }), None];
        let mut busy = BusyDay::default();
        for (day, rows, is_busy) in
            [(5, 70, false), (5, 30, true), (6, 1, true), (7, 99, false), (7, 1, true), (9, 1, false)]
        {
            assert_eq!(busy.factors(day, rows, 100, || of_day(day).into_iter()), is_busy.then_some(&of_day(day)[..]));
        }
    }
}
