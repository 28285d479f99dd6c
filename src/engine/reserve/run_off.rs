//! Expected figures for each twelve months from the valuation, allowing for deaths only.
//!
//! Each twelve months span the rest of one policy year and the start of the next. A valuation on an anniversary counts as
//! the very end of a policy year, so that one set of formulas serves.

use super::position::Position;
use super::prospective::Prospective;
use crate::engine::basis::timing::{Point, Timing};
use crate::engine::basis::year_rate::{RestOfYear, UNDISCOUNTED};
use crate::engine::cash_flows::{CashFlow, Rates};
use crate::engine::contract::{Outlook, PolicyState};
use crate::engine::priced::{Kind, PricedPolicy};

/// What is expected of twelve months.
#[derive(Clone, Copy, Debug, Default)]
pub struct RunOffYear {
    /// Gross.
    pub premiums: f64,
    /// When the death occurs.
    pub death_benefits: f64,
    pub survival_benefits: f64,
    /// The booked reserve at their end.
    pub reserve: f64,
}

/// Where the valuation falls in the policy's life.
#[derive(Clone, Copy)]
struct Now {
    /// The running policy year.
    year: usize,
    /// `s`. Each twelve months start and end at this point of a policy year.
    point: Point,
}

/// Payments of a policy year that are worth `a − q·b` to a life alive at its start.
#[derive(Clone, Copy)]
struct Payable {
    /// `a − b`.
    to_those_at_start: f64,
    /// `b`.
    to_those_at_end: f64,
}

impl Payable {
    fn new(if_none_die: f64, lost_to_death: f64) -> Self {
        Self { to_those_at_start: if_none_die - lost_to_death, to_those_at_end: lost_to_death }
    }

    fn of(rest: RestOfYear) -> Self {
        Self::new(rest.if_none_die, rest.lost_to_death)
    }

    /// `l·(a − b) + l′·b`, with `l` alive at the year's start and `l′` at its end.
    fn expected(self, at_start: f64, at_end: f64) -> f64 {
        at_start * self.to_those_at_start + at_end * self.to_those_at_end
    }
}

/// `l`: the chance of being alive at the start of the running policy year and of each later one, given life now.
///
/// It is `1 / (1 − s·q)` at first, and `l·(1 − q)` a year on. Nobody dies in the years that `death_rates` do not reach.
fn lives(now: Now, death_rates: &[f64], years: usize) -> Vec<f64> {
    let death_rate = |year: usize| death_rates.get(year).copied().unwrap_or(0.0);
    // At the running year's very end, its start plays no part.
    let at_year_start = if now.point.is_end() { 0.0 } else { 1.0 / now.point.survival(death_rate(now.year)) };
    let at_year_end = if now.point.is_end() { 1.0 } else { at_year_start * (1.0 - death_rate(now.year)) };
    let mut lives = vec![at_year_start; years + 2];
    let mut alive = at_year_end;
    for (ahead, at_start) in lives.iter_mut().enumerate().skip(1) {
        *at_start = alive;
        alive *= 1.0 - death_rate(now.year + ahead);
    }
    lives
}

/// A cash flow's expected payments in each twelve months: those late in one policy year, and those early in the next.
fn expected_payments(flow: &CashFlow, now: Now, lives: &[f64]) -> impl Iterator<Item = f64> {
    let whole = UNDISCOUNTED.whole_year(flow.timing);
    let rest = UNDISCOUNTED.rest_of_year(flow.timing, now.point);
    let early = Payable::new(whole.if_none_die - rest.if_none_die, whole.lost_to_death - rest.lost_to_death);
    let mut late = Payable::of(rest);
    late.to_those_at_end += flow.timing.share_due_at_year_end();
    (now.year..flow.years()).zip(lives.array_windows()).map(move |(year, &[at_start, at_end, at_next_end])| {
        flow.amount(year) * late.expected(at_start, at_end)
            + flow.amount(year + 1) * early.expected(at_end, at_next_end)
    })
}

/// Adds `weight` times a cash flow's expected value at the point `s` of each later policy year:
/// `(amount·(l·(a − b) + l′·b) + v·l′·V′)·(1 + i)^s`, where `V′` is its value at that year's end.
fn add_expected_reserves(
    run_off: &mut [RunOffYear],
    flow: &CashFlow,
    weight: f64,
    rates: &Rates,
    now: Now,
    lives: &[f64],
) {
    for (years, rate) in rates.interest.spans(now.year + 1..flow.years()) {
        let rest = Payable::of(rate.rest_of_year(flow.timing, now.point));
        let grown_weight = weight * rate.growth_to(now.point);
        let ahead = years.start - now.year;
        let figures =
            flow.amounts[years.clone()].iter().zip(&flow.values[years.start + 1..]).zip(lives[ahead..].array_windows());
        for (expected, ((amount, closing_value), &[at_start, at_end])) in run_off[ahead - 1..].iter_mut().zip(figures) {
            let rest_of_year = amount * rest.expected(at_start, at_end);
            let later_years = closing_value * at_end * rate.year_discount();
            expected.reserve += (rest_of_year + later_years) * grown_weight;
        }
    }
}

/// A prospective contract, a cash flow at a time. An index stays as it is known after `whole_years`.
fn of_cash_flows(contract: &Prospective, state: PolicyState, now: Now, whole_years: usize) -> Vec<RunOffYear> {
    let (rates, scales) = (&contract.unit.rates, contract.scales(state, whole_years));
    let mut run_off = vec![RunOffYear::default(); rates.horizon() - now.year];
    let mortal_lives = lives(now, &rates.death_rates, run_off.len());
    for flow in contract.cash_flows(state).filter(|flow| now.year < flow.years()) {
        let until_guarantee = flow.guaranteed_from().map(|year| lives(now, &rates.death_rates[..year], run_off.len()));
        let lives = until_guarantee.as_ref().unwrap_or(&mortal_lives);
        let cash_weight = scales.of(flow) * contract.weights.cash[flow.role];
        if cash_weight != 0.0 {
            let payments = run_off.iter_mut().zip(expected_payments(flow, now, lives));
            match (flow.is_benefit(), flow.timing.is_on_death()) {
                (false, _) => payments.for_each(|(year, paid)| year.premiums += paid * cash_weight),
                (true, true) => payments.for_each(|(year, paid)| year.death_benefits += paid * cash_weight),
                (true, false) => payments.for_each(|(year, paid)| year.survival_benefits += paid * cash_weight),
            }
        }
        let reserve_weight = scales.of(flow) * contract.booked_weight(flow);
        if reserve_weight != 0.0 {
            add_expected_reserves(&mut run_off, flow, reserve_weight, rates, now, lives);
        }
    }
    run_off
}

/// A contract that accumulates, a policy year at a time. Each year falls late in one twelve months and early in another.
///
/// `maturity` is paid to those alive at the very end.
fn of_years(
    rates: &Rates,
    now: Now,
    premiums: Timing,
    maturity: f64,
    outlook_of: impl Fn(usize) -> Outlook,
) -> Vec<RunOffYear> {
    let whole = UNDISCOUNTED.whole_year(premiums);
    let late = UNDISCOUNTED.rest_of_year(premiums, now.point);
    let years = rates.horizon() - now.year;
    let (mut run_off, lives) = (vec![RunOffYear::default(); years], lives(now, &rates.death_rates, years));
    for (ahead, year) in (now.year..rates.horizon()).enumerate() {
        let (alive, death_rate, outlook) = (lives[ahead], rates.death_rates[year], outlook_of(year));
        let premium = alive * outlook.premium;
        let claims = alive * death_rate * outlook.death_benefit;
        run_off[ahead].premiums = premium * late.value(death_rate);
        run_off[ahead].death_benefits = claims * (1.0 - now.point.share);
        if let Some(before) = run_off[..ahead].last_mut() {
            before.premiums += premium * (whole.value(death_rate) - late.value(death_rate));
            before.death_benefits += claims * now.point.share;
            before.reserve = alive * now.point.survival(death_rate) * outlook.reserve;
        }
    }
    run_off[years - 1].survival_benefits = maturity * lives[years];
    run_off
}

impl PricedPolicy<'_> {
    /// The guaranteed cash flows and reserves to expect of a running policy, before this year's revaluation.
    pub fn run_off(&self, position: &Position) -> Vec<RunOffYear> {
        if self.has_outlived_table() {
            // The reserve is the benefit itself, and is paid within the year.
            return vec![match self.unit().annuity_start {
                Some(_) => RunOffYear { survival_benefits: position.reserves.net, ..RunOffYear::default() },
                None => RunOffYear { death_benefits: position.reserves.net, ..RunOffYear::default() },
            }];
        }
        let (rates, state, year) = (&self.unit().rates, self.state(), self.times.now.running_year());
        let now = Now { year, point: Point::of(self.times.now, year) };
        let premiums = self.policy.terms.premiums.in_advance();
        match &self.kind {
            Kind::Prospective(contract) => of_cash_flows(contract, state, now, self.times.now.whole_years()),
            Kind::Scheme(scheme) => of_years(rates, now, premiums, 0.0, |year| scheme.outlook(state, year, now.point)),
            Kind::Account(account) => {
                let maturity = self.contract().payments(state, rates.horizon() - 1).survival;
                of_years(rates, now, premiums, maturity, |year| account.outlook(state, year, now.point))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::example::*;

    #[test]
    fn the_last_half_year_pays_those_who_die_and_those_who_live() {
        let priced = example("endowment");
        let year = priced.run_off(&priced.position())[0];
        near([year.premiums, year.death_benefits, year.survival_benefits], [0.0, 50.0 / 0.95, 900.0 / 0.95]);
    }
}
