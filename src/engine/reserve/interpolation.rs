//! Reserves between payment dates.

use crate::base::calendar::Time;
use crate::base::names::named;

named! {
    #[derive(Default)]
    Interpolation {
        #[default]
        Exact = "exact",
        Linear = "linear",
    }
}

/// The payment dates on either side of a time.
#[derive(Clone, Copy, Debug)]
pub struct PaymentDates {
    pub last: Time,
    pub next: Time,
    /// `f`: how much of the way between them has gone by.
    pub elapsed: f64,
}

impl PaymentDates {
    /// `None` on a payment date itself.
    pub fn around(time: Time, per_year: u8) -> Option<Self> {
        let months_apart = 12 / i32::from(per_year);
        let months_since = time.months % months_apart;
        let last = time.months - months_since;
        let elapsed = (f64::from(months_since) + time.fraction) / f64::from(months_apart);
        (elapsed > 0.0).then_some(Self {
            last: Time::of_months(last),
            next: Time::of_months(last + months_apart),
            elapsed,
        })
    }

    /// `(1 − f)·(V after the last date's flows) + f·(V before the next date's)`.
    pub fn interpolate(self, after_last: f64, before_next: f64) -> f64 {
        (1.0 - self.elapsed) * after_last + self.elapsed * before_next
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn a_month_into_a_quarter_is_a_third_of_the_way() {
        near([PaymentDates::around(Time::of_months(4), 4).unwrap().interpolate(100.0, 400.0)], [200.0]);
    }
}
