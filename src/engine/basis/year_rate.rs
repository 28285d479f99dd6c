//! One policy year's rate of interest, and what that year's payments are worth at it.
//!
//! Deaths are uniform within the year, so payments of any timing are worth `amount × (a − q·b)`, where `a` and `b` depend
//! only on the rate and on how much of the year is left. The value is at the year's start, for a life alive then.

use std::ops::Deref;
use std::sync::LazyLock;

use super::compounding::Compounding;
use super::timing::{Point, Timing};

/// The payments of 1 a year from some point up to, but not at, the year's end.
#[derive(Clone, Copy, Debug, Default)]
pub struct RestOfYear {
    /// `a`: their value if nobody died.
    pub if_none_die: f64,
    /// `b`: what a death rate of 1 takes from that. It is negative for a death benefit.
    pub lost_to_death: f64,
    /// Their sum, as a share of the year's amount. It is 0 for a death benefit.
    pub share_to_pay: f64,
    /// How `b` changes with `s` between two months' starts.
    slope: f64,
}

impl RestOfYear {
    /// `a − q·b`.
    pub fn value(self, death_rate: f64) -> f64 {
        self.if_none_die - death_rate * self.lost_to_death
    }
}

/// A figure for the start of each month, and for the year's end.
type ByMonth<T> = [T; 13];

#[derive(Clone, Debug)]
pub struct YearRate {
    compounding: Compounding,
    /// For each timing.
    rest_of_year: ByMonth<[RestOfYear; Timing::ALL.len()]>,
}

/// No interest: values at it are expected cash flows.
pub static UNDISCOUNTED: LazyLock<YearRate> = LazyLock::new(|| YearRate::new(0.0));

/// For `m` parts in advance: `a = Σ vᵗ / m` and `b = Σ t·vᵗ / m`, over the payment dates `t` still to come.
fn in_advance(parts: u8, discount: &ByMonth<f64>) -> ByMonth<RestOfYear> {
    let mut from_month = ByMonth::<RestOfYear>::default();
    for month in (0..12).rev() {
        let is_payment_date = month % usize::from(12 / parts) == 0;
        let paid = if is_payment_date { 1.0 / f64::from(parts) } else { 0.0 };
        let value = paid * discount[month];
        let later = from_month[month + 1];
        from_month[month] = RestOfYear {
            if_none_die: later.if_none_die + value,
            lost_to_death: later.lost_to_death + value * month as f64 / 12.0,
            share_to_pay: later.share_to_pay + paid,
            slope: 0.0,
        };
    }
    from_month
}

/// The same dates without the year's start. The payment at its end is counted apart, as due then.
fn in_arrears(mut in_advance: ByMonth<RestOfYear>) -> ByMonth<RestOfYear> {
    let [from_start, from_second_month, ..] = &mut in_advance;
    *from_start = *from_second_month;
    in_advance
}

/// `−b = (until − s)·discount + later`: the deaths from `s` to `until` are paid at one date, and the rest are worth `later`.
fn on_death(until: f64, discount: f64, later: f64) -> RestOfYear {
    RestOfYear { lost_to_death: -until * discount - later, slope: discount, ..RestOfYear::default() }
}

fn from_each_month(timing: Timing, discount: &ByMonth<f64>) -> ByMonth<RestOfYear> {
    let [one_month, half_year, whole_year] = [1, 6, 12].map(|months| discount[months]);
    match timing.per_year() {
        Some(parts) if timing.is_in_arrears() => in_arrears(in_advance(parts, discount)),
        Some(parts) => in_advance(parts, discount),
        None if timing == Timing::DeathAtYearEnd => [on_death(1.0, whole_year, 0.0); 13],
        None if timing == Timing::DeathAtMidYear => [on_death(1.0, half_year, 0.0); 13],
        None => {
            // Each later month has a twelfth of the deaths, and they are paid a month after its start.
            let twelfths = in_advance(12, discount);
            std::array::from_fn(|month| {
                on_death(month as f64 / 12.0, discount[month], twelfths[month].if_none_die * one_month)
            })
        }
    }
}

impl Deref for YearRate {
    type Target = Compounding;

    fn deref(&self) -> &Compounding {
        &self.compounding
    }
}

impl YearRate {
    pub fn new(rate: f64) -> Self {
        let compounding = Compounding::new(rate);
        let by_timing = Timing::ALL.map(|timing| from_each_month(timing, &compounding.discount));
        let rest_of_year = std::array::from_fn(|month| by_timing.each_ref().map(|by_month| by_month[month]));
        Self { compounding, rest_of_year }
    }

    /// The payments of 1 a year, made as `timing` says, that are still to come at `point`.
    pub fn rest_of_year(&self, timing: Timing, point: Point) -> RestOfYear {
        let rest = self.rest_of_year[point.next_month][timing as usize];
        RestOfYear { lost_to_death: rest.lost_to_death + rest.slope * point.share, ..rest }
    }

    /// `Σ (1 + i)^(−j/m)`, with `j` from 0 to `m − 1`: what a year's amount is divided by to give `m` instalments of equal value.
    pub fn instalment_divisor(&self, instalments: Timing) -> f64 {
        f64::from(instalments.per_year().unwrap_or(1)) * self.whole_year(instalments).if_none_die
    }

    /// [`Self::rest_of_year`] from the year's start.
    pub fn whole_year(&self, timing: Timing) -> RestOfYear {
        self.rest_of_year(timing, Point::START)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn a_year_s_payments_are_worth_a_less_q_times_b() {
        // At 21%, half a year's discount is 1 / 1.1. Then 95% of the lives are left.
        let (rate, second_half) = (YearRate::new(0.21), 0.5 * 0.95 / 1.1);
        let value = |timing| rate.whole_year(timing).value(0.1);
        near([Timing::HalfYearlyInAdvance, Timing::HalfYearlyInArrears].map(value), [0.5 + second_half, second_half]);
        near([Timing::DeathAtMidYear, Timing::DeathAtYearEnd].map(value), [0.1 / 1.1, 0.1 / 1.21]);
        near([value(Timing::DeathAtMonthEnd)], [0.1 * (1.0 - 1.0 / 1.21) / (12.0 * (1.21f64.powf(1.0 / 12.0) - 1.0))]);
        near([rate.instalment_divisor(Timing::HalfYearlyInAdvance)], [1.0 + 1.0 / 1.1]);
    }
}
