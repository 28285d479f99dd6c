//! The two ends of the period that is valued: a year, unless a run says otherwise.

use crate::base::calendar::Date;

/// The days at whose start the period opens and closes.
#[derive(Clone, Copy, Debug)]
pub struct ValuationDates {
    pub opening: Date,
    pub closing: Date,
    /// `τ`: its Jalali months over 12.
    pub years: f64,
}

impl ValuationDates {
    /// A valuation is at the close of `date`, and the opening one twelve months before that instant.
    pub fn at_close_of(date: Date) -> Self {
        let closing = date.next_day();
        Self { opening: closing.add_months(-12), closing, years: 1.0 }
    }

    /// From the close of `opening_date` to that of `date`. `None` unless that is more than nothing, and at most twelve months.
    pub fn between(opening_date: Date, date: Date) -> Option<Self> {
        let (opening, closing) = (opening_date.next_day(), date.next_day());
        // Months differ in length, so twelve back and twelve on need not undo each other.
        if closing.add_months(-12) == opening || opening.add_months(12) == closing {
            return Some(Self { opening, closing, years: 1.0 });
        }
        let years = opening.until(closing).years();
        (opening < closing && years < 1.0).then_some(Self { opening, closing, years })
    }

    /// The date of the opening valuation.
    pub fn opening_date(self) -> Date {
        self.opening.previous_day()
    }

    /// The valuation date.
    pub fn date(self) -> Date {
        self.closing.previous_day()
    }

    pub fn is_whole_year(self) -> bool {
        self.years == 1.0
    }

    /// What a yearly rate earns over the period: `(1 + rate)^τ − 1`.
    pub fn earned_at(self, rate: f64) -> f64 {
        if self.is_whole_year() { rate } else { (self.years * rate.ln_1p()).exp_m1() }
    }

    /// The days at whose start the period's months end, counted back from its close.
    pub fn month_ends(self) -> impl Iterator<Item = Date> {
        (0..12).map(move |months| self.closing.add_months(-months)).take_while(move |&end| end > self.opening)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_period_is_more_than_nothing_and_at_most_twelve_months() {
        let date = |year, month, day| Date::new(year, month, day).unwrap();
        let since_1403 = |closing| ValuationDates::between(date(1403, 12, 30), closing);
        let shape = |closing| since_1403(closing).map(|dates| (dates.years, dates.month_ends().count()));
        assert_eq!(shape(date(1404, 3, 31)), Some((0.25, 3)));
        assert_eq!(shape(date(1404, 7, 15)), Some((6.5 / 12.0, 7)));
        assert_eq!(shape(date(1404, 12, 29)), Some((1.0, 12)));
        for outside in [date(1403, 12, 29), date(1403, 12, 30), date(1405, 1, 1)] {
            assert_eq!(shape(outside), None);
        }
        assert!((since_1403(date(1404, 6, 31)).unwrap().earned_at(0.2544) - 0.12).abs() < 1e-15);
    }
}
