//! An employer's scheme: each year a share of salary buys whole-life capital, and term cover tops that up.

use std::sync::Arc;

use crate::base::calendar::Time;
use crate::engine::basis::timing::Point;
use crate::engine::cash_flows::UnitCashFlows;
use crate::engine::contract::{Contract, Flows, Outlook, Payments, PolicyState, Reserves};
use crate::engine::policy::{Policy, Times};
use crate::engine::product::definition::Scheme;

#[derive(Clone)]
pub struct SalaryScheme<'a> {
    pub unit: Arc<UnitCashFlows>,
    pub rates: &'a Scheme,
    /// Of each premium year.
    salaries: &'a [f64],
    /// `A`, at issue and at the end of each premium year.
    capitals: Vec<f64>,
    /// The whole years paid for before a change of status.
    years_paid: usize,
}

/// `A(y) = A(y − 1) + (capital rate·salary(y) + released rate·A(y − 1)) / W(y)`.
pub fn capital_formed(rates: &Scheme, capital_before: f64, salary: f64, whole_life: f64) -> f64 {
    capital_before + (rates.capital_rate * salary + rates.released_rate * capital_before) / whole_life
}

impl<'a> SalaryScheme<'a> {
    pub fn new(unit: Arc<UnitCashFlows>, rates: &'a Scheme, policy: &'a Policy, times: &Times) -> Self {
        let years_paid = times.change.map_or(0, Time::whole_years);
        let capitals = vec![0.0; policy.salaries.len() + 1];
        let mut scheme = Self { unit, rates, salaries: &policy.salaries, capitals, years_paid };
        for (year, &salary) in policy.salaries.iter().enumerate() {
            scheme.capitals[year + 1] =
                capital_formed(rates, scheme.capitals[year], salary, scheme.whole_life(year + 1));
        }
        if policy.status_before_end().is_some() {
            scheme.years_paid = scheme.years_that_formed(policy.opening.reserve.unwrap_or(0) as f64, times.opening);
        }
        scheme
    }

    /// For an ended policy that was paid-up a year ago. Its row no longer says since when, but its `reserve` at `time` shows it.
    fn years_that_formed(&self, reserve: f64, time: Time) -> usize {
        let gap = |&years_paid: &usize| {
            (Self { years_paid, ..self.clone() }.reserves(PolicyState::PremiumsStopped, time).net - reserve).abs()
        };
        (0..=self.salaries.len()).min_by(|left, right| gap(left).total_cmp(&gap(right))).unwrap_or(0)
    }

    /// `W(y)`: the value after `years` of 1 paid at the middle of the year of death. That is a scheme's first cash flow.
    fn whole_life(&self, years: usize) -> f64 {
        self.unit.flows.first().map_or(0.0, |flow| flow.value(years))
    }

    /// `A` after `years`. When paid-up, it stays as it was at the last year end.
    pub fn capital(&self, state: PolicyState, years: usize) -> f64 {
        let years = years.min(self.salaries.len());
        match state {
            PolicyState::InForce => self.capitals[years],
            PolicyState::PremiumsStopped => self.capitals[years.min(self.years_paid)],
            PolicyState::Dead | PolicyState::Ended => 0.0,
        }
    }

    /// `A(y)·W(y)` at year ends, and linear between.
    fn reserve(&self, state: PolicyState, year: usize, point: Point) -> f64 {
        let after = |years| self.capital(state, years) * self.whole_life(years);
        (1.0 - point.share) * after(year) + point.share * after(year + 1)
    }

    /// The salary on which `year`'s premiums are paid; 0 if none are.
    pub fn salary(&self, state: PolicyState, year: usize) -> f64 {
        self.salaries.get(year).copied().filter(|_| state == PolicyState::InForce).unwrap_or(0.0)
    }

    /// The term cover that tops the capital up to so many monthly salaries during `year`.
    pub fn term_cover(&self, state: PolicyState, year: usize) -> f64 {
        let whole_cover = self.rates.cover_salaries * self.salary(state, year) / 12.0;
        (whole_cover - self.capital(state, year)).max(0.0)
    }

    /// The share of salary that is the net premium.
    pub fn net_rate(&self) -> f64 {
        self.rates.capital_rate + self.rates.cover_rate
    }

    /// The first year's.
    pub fn net_premium(&self) -> f64 {
        self.net_rate() * self.salary(PolicyState::InForce, 0)
    }

    pub fn outlook(&self, state: PolicyState, year: usize, point: Point) -> Outlook {
        Outlook {
            premium: if state == PolicyState::InForce { self.gross_premium(year) } else { 0.0 },
            death_benefit: self.payments(state, year).death,
            reserve: self.reserve(state, year, point),
        }
    }
}

impl Contract for SalaryScheme<'_> {
    fn gross_premium(&self, year: usize) -> f64 {
        (self.net_rate() + self.rates.expense_rate) * self.salary(PolicyState::InForce, year)
    }

    fn payments(&self, state: PolicyState, year: usize) -> Payments {
        Payments { death: self.capital(state, year) + self.term_cover(state, year), survival: 0.0 }
    }

    fn reserves(&self, state: PolicyState, time: Time) -> Reserves {
        let year = time.whole_years();
        Reserves::accumulated(self.reserve(state, year, Point::of(time, year)))
    }

    /// The reserve is linear within a year, so a period has its share of each of the year's flows.
    fn flows(&self, state: PolicyState, from: Time, to: Time) -> Flows {
        let year = from.whole_years();
        let share = Point::of(to, year).share - Point::of(from, year).share;
        let rate = self.unit.rates.interest.in_year(year);
        let capital = self.capital(state, year);
        let salary = self.salary(state, year);

        let is_paying = state == PolicyState::InForce && year < self.salaries.len();
        let premium_released = if is_paying { self.rates.released_rate * capital } else { 0.0 };
        let cost_of_term_cover = self.rates.cover_rate * salary - premium_released;
        // A death pays the capital at the year's middle, and frees its reserve at the year's end.
        let capital_at_risk = capital * (1.0 / rate.half_year_discount() - self.whole_life(year + 1));
        let cost_of_capital_cover = self.unit.rates.death_rates[year] * capital_at_risk;
        Flows {
            premiums: share * self.net_rate() * salary,
            interest: share * rate.rate * capital * self.whole_life(year),
            cover: -share * (cost_of_term_cover + cost_of_capital_cover),
            ..Flows::default()
        }
    }

    fn largest_figure(&self) -> f64 {
        let capital = self.capitals.iter().sum::<f64>() * self.unit.largest_figure;
        capital + self.salaries.iter().sum::<f64>() * self.rates.cover_salaries.max(12.0) / 12.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;
    use crate::engine::priced::Kind;

    #[test]
    fn salary_buys_whole_life_capital_and_term_cover_tops_it_up() {
        // With these rates for life, W is 0.1 / √1.25 / (1 − 0.72).
        let priced =
            example_with("combined_life", |policy| (policy.terms.term, policy.salaries) = (71, vec![1200.0; 2]));
        let Kind::Scheme(scheme) = &priced.kind else { panic!("it is no scheme") };
        let (state, capital) = (PolicyState::InForce, 30.0 * 2.8 * HALF_YEAR);
        near([scheme.capital(state, 1), scheme.term_cover(state, 1)], [capital, 4000.0 - capital]);
        near([scheme.reserve(state, 1, Point::at_month(6))], [30.0 + (30.0 + 0.00444 * capital) / 2.0]);
    }
}
