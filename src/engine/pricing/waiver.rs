//! The payer's waiver: the payer's death pays the instalments still to fall due, at the end of that month.

use crate::base::calendar::Time;
use crate::engine::basis::timing::Point;
use crate::engine::policy::PAYER_SEX;
use crate::engine::priced::PricedPolicy;

#[derive(Clone, Copy, Default)]
pub struct WaiverValues {
    pub at_issue: f64,
    /// At the time that was asked for, for a payer alive then.
    pub now: f64,
}

impl PricedPolicy<'_> {
    /// `Σ over the months: (q / 12) · v(month's end) · (the instalments after that month)`, on the payer's life alone.
    pub fn waiver_values(&self, payer_age: u8, now: Time) -> WaiverValues {
        let terms = &self.policy.terms;
        let months_apart = terms.premiums.months_apart() as usize;
        let table = self.basis.tables.of(PAYER_SEX);
        let mut value_now = 0.0;
        // Going backwards: the value at the end of the year in hand, and the instalments after the month in hand.
        let mut at_year_end = 0.0;
        let mut unpaid = 0.0;
        for year in (0..usize::from(terms.premium_term)).rev() {
            let rate = self.rate(year);
            let death_rate = table.death_rate(payer_age.into(), year, 1.0);
            let instalment = self.year_premium(year) / f64::from(terms.premiums.per_year());
            // Both are valued at the year's start, for a payer alive then.
            let mut later_months = rate.survival_discount(death_rate) * at_year_end;
            for month in (0..12).rev() {
                let this_month = death_rate / 12.0 * rate.discount_for(month + 1) * unpaid;
                if now.months == (12 * year + month) as i32 {
                    let point = Point::of(now, year);
                    let still_to_come = later_months + (1.0 - now.fraction) * this_month;
                    value_now = still_to_come * rate.growth_to(point) / point.survival(death_rate);
                }
                later_months += this_month;
                if month % months_apart == 0 {
                    unpaid += instalment;
                }
            }
            at_year_end = later_months;
        }
        WaiverValues { at_issue: at_year_end, now: value_now }
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::example::*;

    #[test]
    fn a_death_in_the_first_year_pays_the_second_premium() {
        let (priced, month_ends) = (example("endowment"), 0.2 / (1.25f64.powf(1.0 / 12.0) - 1.0));
        let values = priced.waiver_values(50, priced.times.now);
        near([values.at_issue, values.now], [0.1 / 12.0 * month_ends * priced.instalment(1), 0.0]);
    }
}
