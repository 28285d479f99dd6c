//! What moves a prospective reserve within a policy year.
//!
//! Each part comes from the cash flows' own payments, interest and mortality, and none is a balancing item.

use crate::base::calendar::Time;
use crate::engine::cash_flows::{CashFlow, Moment, Rates};
use crate::engine::contract::Flows;

/// Sums over the cash flows of the reserve, in which benefits and charges are positive and premiums negative.
#[derive(Default)]
struct Sums {
    /// What falls due in the period, if the insured lives.
    benefits_due: f64,
    premiums_due: f64,
    /// The value of both at the year's start.
    value_of_dues: f64,
    /// What the period's deaths take from that value. A death benefit adds to it instead, and so is negative here.
    lost_to_deaths: f64,
    opening_reserve: f64,
    /// `q` times the closing reserve, of the cash flows that a death ends.
    freed_by_deaths: f64,
    closing_benefits: f64,
}

impl Sums {
    fn add(&mut self, flow: &CashFlow, weight: f64, start: &Moment, end: &Moment) {
        let amount = weight * flow.amount(start.year);
        let due_at_start = weight * start.due_now(flow);
        // The period's payments are those to come at its start, less those to come at its end.
        let before = start.rate.rest_of_year(flow.timing, start.point);
        let after = start.rate.rest_of_year(flow.timing, end.point);

        let due = due_at_start + amount * (before.share_to_pay - after.share_to_pay);
        let value = due_at_start + amount * (before.if_none_die - after.if_none_die);
        let lost_since_year_start = amount * (before.lost_to_death - after.lost_to_death);
        let lost_before_period = start.point.share * value;
        let death_rate = start.death_rate(flow);
        let closing = weight * end.value_of(flow);

        if flow.is_benefit() {
            self.benefits_due += due;
            self.closing_benefits += closing;
        } else {
            self.premiums_due += due;
        }
        self.value_of_dues += value;
        self.lost_to_deaths += death_rate * (lost_since_year_start - lost_before_period);
        self.opening_reserve += weight * start.value_of(flow);
        self.freed_by_deaths += death_rate * closing;
    }
}

/// The flows from `from` to `to`, for a life alive at `from`, so that `V(to) = V(from) + their sum`.
///
/// `weighted` gives each cash flow with its multiple in the reserve. At the year's end, the benefits change by `index_step`.
pub fn between<'a>(
    rates: &Rates,
    weighted: impl Iterator<Item = (&'a CashFlow, f64)>,
    from: Time,
    to: Time,
    index_step: f64,
) -> Flows {
    let year = from.whole_years();
    let (start, end) = (rates.moment(from, year), rates.moment(to, year));
    let mut sums = Sums::default();
    for (flow, weight) in weighted {
        sums.add(flow, weight, &start, &end);
    }

    let interest_on_reserve = sums.opening_reserve * (end.growth / start.growth - 1.0);
    let interest_on_dues = sums.value_of_dues * end.growth - sums.benefits_due - sums.premiums_due;
    let length = end.point.share - start.point.share;
    let effect_of_deaths = sums.lost_to_deaths * end.growth + length * sums.freed_by_deaths;
    let alive_at_start = start.point.survival(rates.death_rates[year]);
    Flows {
        premiums: -sums.premiums_due,
        benefits: -sums.benefits_due,
        interest: interest_on_reserve - interest_on_dues,
        cover: effect_of_deaths / alive_at_start,
        alterations: if end.point.is_end() { sums.closing_benefits * index_step } else { 0.0 },
        floor: 0.0,
    }
}
