//! One stream of payments, such as the death benefits or the premiums, and its present values.

use std::ops::Range;
use std::sync::Arc;

use super::role::{Follows, Role};
use crate::base::calendar::Time;
use crate::engine::basis::interest::Interest;
use crate::engine::basis::timing::{Point, Timing};
use crate::engine::basis::year_rate::YearRate;

/// The interest and mortality on which cash flows are valued.
#[derive(Clone, Debug)]
pub struct Rates {
    pub interest: Arc<Interest>,
    /// Each policy year's `q`, with any extra mortality.
    pub death_rates: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct CashFlow {
    pub role: Role,
    pub timing: Timing,
    pub follows: Follows,
    /// Whether it is a charge that Zillmer's reserve spreads over the premiums.
    pub is_acquisition: bool,
    /// Whether it is a listed charge that comes off each instalment.
    pub is_on_instalments: bool,
    /// It pays nothing before this year.
    pub first_year: usize,
    /// Whether it is paid dead or alive, once its first year is reached.
    pub is_guaranteed: bool,
    /// What it pays in each policy year, from issue to its last.
    pub amounts: Vec<f64>,
    /// `V(y)`, at issue and at the end of each of those years.
    pub values: Vec<f64>,
}

impl CashFlow {
    /// One that pays `amounts` in `years`. It has no values until it is [valued](Self::valued_on).
    pub fn new(role: Role, timing: Timing, years: Range<usize>, amounts: impl Iterator<Item = f64>) -> Self {
        let mut by_year = vec![0.0; years.end];
        by_year[years.clone()].iter_mut().zip(amounts).for_each(|(paid, amount)| *paid = amount);
        Self {
            role,
            timing,
            follows: if role.is_benefit() { Follows::Benefits } else { Follows::Premiums },
            is_acquisition: role == Role::Commission,
            is_on_instalments: false,
            first_year: years.start,
            is_guaranteed: false,
            amounts: by_year,
            values: Vec::new(),
        }
    }

    pub fn valued_on(self, rates: &Rates) -> Self {
        Self { values: self.present_values(rates), ..self }
    }

    /// The reserve's recursion, from the last year back: `V(y) = amount(y)·(a − q·b) + v·(1 − q)·V(y + 1)`.
    ///
    /// Each value is for a life alive then, just before what falls due then. So `V(y + 1)` includes the last payment in
    /// arrears of year `y`, and `a − q·b` is the value of that year's other payments.
    fn present_values(&self, rates: &Rates) -> Vec<f64> {
        let mut values = vec![0.0; self.years() + 1];
        let share_due = self.timing.share_due_at_year_end();
        // The value of the years after the one in hand, at its end.
        let mut later_years = 0.0;
        for (year, &amount) in self.amounts.iter().enumerate().rev() {
            let rate = rates.interest.in_year(year);
            let death_rate = self.death_rate_in(year, rates.death_rates[year]);
            let discount = rate.survival_discount(death_rate);
            let due_at_end = share_due * amount;
            let this_year = amount * rate.whole_year(self.timing).value(death_rate) + discount * due_at_end;
            values[year + 1] = later_years + due_at_end;
            later_years = this_year + discount * later_years;
        }
        values[0] = later_years;
        values
    }

    /// It pays nothing after this many years.
    pub fn years(&self) -> usize {
        self.amounts.len()
    }

    pub fn amount(&self, year: usize) -> f64 {
        self.amounts.get(year).copied().unwrap_or(0.0)
    }

    /// `V`, after so many whole `years`.
    pub fn value(&self, years: usize) -> f64 {
        self.values.get(years).copied().unwrap_or(0.0)
    }

    /// Its payment in arrears that falls due after exactly `years`.
    pub fn due_after(&self, years: usize) -> f64 {
        years.checked_sub(1).map_or(0.0, |year| self.timing.share_due_at_year_end() * self.amount(year))
    }

    pub fn is_benefit(&self) -> bool {
        self.role.is_benefit()
    }

    /// The year from which it is paid dead or alive.
    pub fn guaranteed_from(&self) -> Option<usize> {
        self.is_guaranteed.then_some(self.first_year)
    }

    pub fn is_guaranteed_in(&self, year: usize) -> bool {
        self.is_guaranteed && self.first_year <= year
    }

    /// After a death at `died`, only a guarantee that had begun is.
    pub fn is_still_paid(&self, died: Option<Time>) -> bool {
        died.is_none_or(|died| self.is_guaranteed_in(died.whole_years()))
    }

    /// The death rate that it feels in a year whose `q` is `death_rate`: none while it is guaranteed.
    pub fn death_rate_in(&self, year: usize, death_rate: f64) -> f64 {
        if self.is_guaranteed_in(year) { 0.0 } else { death_rate }
    }

    /// Whether all of a year's amount is paid at its end, on survival.
    pub fn is_paid_at_year_end(&self) -> bool {
        self.timing == Timing::YearlyInArrears
    }
}

/// A time within a policy year, with what valuing any cash flow then needs.
pub struct Moment<'a> {
    pub year: usize,
    pub point: Point,
    pub rate: &'a YearRate,
    /// The year's `q`.
    death_rate: f64,
    /// `(1 + i)^s`.
    pub growth: f64,
    /// `(1 + i)^s / (1 − s·q)`.
    growth_if_alive: f64,
}

impl Rates {
    /// The years that they span: `n`, or more where a guarantee outlasts the table.
    pub fn horizon(&self) -> usize {
        self.death_rates.len()
    }

    /// `time`, as a point of the policy year that follows `year` whole years.
    pub fn moment(&self, time: Time, year: usize) -> Moment<'_> {
        let (point, rate) = (Point::of(time, year), self.interest.in_year(year));
        let growth = rate.growth_to(point);
        let death_rate = self.death_rates.get(year).copied().unwrap_or(0.0);
        Moment { year, point, rate, death_rate, growth, growth_if_alive: growth / point.survival(death_rate) }
    }
}

impl Moment<'_> {
    pub fn death_rate(&self, flow: &CashFlow) -> f64 {
        flow.death_rate_in(self.year, self.death_rate)
    }

    /// A value between anniversaries, for a life alive then: `V(y + s) = (A + v·(1 − q)·V(y + 1))·(1 + i)^s / (1 − s·q)`.
    ///
    /// `A` is the rest of this year's payments, valued at its start.
    pub fn value_of(&self, flow: &CashFlow) -> f64 {
        let Self { year, point, rate, .. } = *self;
        if point.is_start() {
            return flow.value(year);
        } else if point.is_end() || year >= flow.years() {
            return flow.value(year + 1);
        }
        let death_rate = self.death_rate(flow);
        let growth = if flow.is_guaranteed_in(year) { self.growth } else { self.growth_if_alive };
        let rest_of_year = flow.amount(year) * rate.rest_of_year(flow.timing, point).value(death_rate);
        let later_years = rate.survival_discount(death_rate) * flow.value(year + 1);
        (rest_of_year + later_years) * growth
    }

    /// The payment in arrears that falls due at this very moment, if it is a year's start.
    pub fn due_now(&self, flow: &CashFlow) -> f64 {
        if self.point.is_start() { flow.due_after(self.year) } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn values_go_back_from_the_last_year_and_grow_between_anniversaries() {
        let rates = example("term").unit().rates.clone();
        let flow = |timing| CashFlow::new(Role::Death, timing, 0..2, std::iter::repeat(1.0)).valued_on(&rates);
        near(flow(Timing::DeathAtYearEnd).values, [0.08 + 0.72 * 0.08, 0.08, 0.0]);
        near(flow(Timing::YearlyInArrears).values, [0.72 * 1.72, 1.72, 1.0]);
        let guaranteed = CashFlow { is_guaranteed: true, ..flow(Timing::YearlyInAdvance) }.valued_on(&rates);
        near(&guaranteed.values, [1.8, 1.0, 0.0]);
        assert!(
            guaranteed.is_still_paid(Some(Time::ZERO))
                && !flow(Timing::YearlyInAdvance).is_still_paid(Some(Time::ZERO))
        );
        let after_half_a_year = rates.moment(Time::of_months(6), 0).value_of(&flow(Timing::DeathAtYearEnd));
        near([after_half_a_year], [(0.04 + 0.72 * 0.08) * HALF_YEAR / 0.95]);
    }
}
