//! Expected figures for each twelve months from the valuation, allowing for deaths only.
//!
//! Each twelve months span the rest of one policy year and the start of the next. A valuation on an anniversary counts as
//! the very end of a policy year, so that one set of formulas serves.

use std::ops::Range;

use super::contract::{Outlook, Standing};
use super::position::Position;
use super::prospective::Prospective;
use super::shape::{Leg, Legs};
use super::valued::{Kind, Valued};
use crate::basis::timing::{Point, Timing};
use crate::basis::year_rate::{UNDISCOUNTED, YearRate};
use crate::kernel::Yearly;

/// A figure for each twelve months.
#[derive(Clone, Debug, Default)]
pub struct RunOff {
    /// Gross.
    pub premiums: Yearly,
    /// When the death occurs.
    pub death_benefits: Yearly,
    pub survival_benefits: Yearly,
    /// The booked reserve at their end.
    pub reserves: Yearly,
    /// `l`: the chance of being alive at the start of the running policy year and of each later one, given life now.
    alive: Yearly,
}

/// Where the valuation falls in the policy's life.
#[derive(Clone, Copy)]
struct Now {
    /// The running policy year.
    year: usize,
    /// `s`. Each twelve months start and end at this point of a policy year.
    point: Point,
}

impl Valued<'_> {
    /// The guaranteed cash flows and reserves to expect of a running policy, before this year's revaluation.
    #[inline(always)]
    pub fn run_off(&self, position: &Position, run_off: &mut RunOff) {
        if self.has_outlived_table() {
            // The reserve is the benefit itself, and is paid within the year.
            run_off.reset(1);
            let is_annuity = self.shape().annuity_start.is_some();
            let benefits = if is_annuity { &mut run_off.survival_benefits } else { &mut run_off.death_benefits };
            return benefits.fill(position.reserves.net);
        }
        let (legs, standing, year) = (&self.shape().legs, self.standing(), self.times.now.running_year());
        let now = Now { year, point: Point::of(self.times.now, year) };
        let premiums = self.policy.terms.premiums.in_advance();
        run_off.reset(legs.horizon - now.year);
        match &self.kind {
            Kind::Prospective(contract) => run_off.add_legs(contract, standing, now, self.times.now.whole_years()),
            Kind::Scheme(scheme) => {
                run_off.add_years(legs, now, premiums, |_| |year| scheme.outlook(standing, year, now.point))
            }
            Kind::Account(account) => {
                run_off.add_years(legs, now, premiums, |rate| account.outlook(standing, rate, now.point));
                run_off.add_maturity(self.contract().payments(standing, legs.horizon - 1).survival);
            }
        }
    }
}

impl RunOff {
    pub fn years(&self) -> usize {
        self.reserves.len()
    }

    #[inline(always)]
    fn reset(&mut self, years: usize) {
        for line in [&mut self.premiums, &mut self.death_benefits, &mut self.survival_benefits, &mut self.reserves] {
            line.reset(years);
        }
    }

    /// `l = 1 / (1 − s·q)` at the running year's start, and `l·(1 − q)` a year on.
    ///
    /// `death_rates` are by policy year, and nobody is counted as dying in the years that they don't reach.
    fn set_alive(&mut self, now: Now, death_rates: &[f64]) {
        let years = self.years();
        let this_year = death_rates.get(now.year).copied().unwrap_or(0.0);
        // At the running year's very end, its start plays no part.
        let at_year_start = if now.point.is_end() { 0.0 } else { 1.0 / now.point.survival(this_year) };
        let mut alive = if now.point.is_end() { 1.0 } else { at_year_start * (1.0 - this_year) };
        self.alive.reset(years + 2);
        self.alive[..2].copy_from_slice(&[at_year_start, alive]);

        let later_rates = death_rates.get(now.year + 1..).unwrap_or_default();
        let (with_deaths, without) = self.alive[2..=years].split_at_mut(later_rates.len());
        for (at_year_end, death_rate) in with_deaths.iter_mut().zip(later_rates) {
            alive *= 1.0 - death_rate;
            *at_year_end = alive;
        }
        without.fill(alive);
    }

    /// A prospective contract, a leg at a time. Legs with the same guarantee have the same chances of being paid.
    #[inline(always)]
    fn add_legs(&mut self, contract: &Prospective, standing: Standing, now: Now, whole_years: usize) {
        let (legs, scales) = (&contract.shape.legs, contract.scales(standing, whole_years));
        let running = contract.legs(standing).filter(|leg| now.year < leg.years());
        let mut guarantee = None;
        loop {
            let alike = running.clone().filter(|leg| leg.guaranteed_from == guarantee);
            self.set_alive(now, &legs.death_rates()[..guarantee.map_or(legs.horizon, usize::from)]);
            for leg in alike.clone() {
                self.add_cash(legs, leg, now, scales.of(leg) * contract.weights.cash[leg.role]);
            }
            for (years, rate) in legs.interest.spans(now.year + 1..legs.horizon) {
                let growth = rate.growth_to(now.point);
                for leg in alike.clone().filter(|leg| years.start < leg.years()) {
                    let grown_weight = scales.of(leg) * contract.booked_weight(leg) * growth;
                    self.add_reserves(legs, leg, now, years.start..years.end.min(leg.years()), rate, grown_weight);
                }
            }
            guarantee =
                legs.benefits().iter().map(|leg| leg.guaranteed_from).filter(|&from| from > guarantee).min().flatten();
            if guarantee.is_none() {
                return;
            }
        }
    }

    /// A leg's expected payments: those late in one policy year, and those early in the next.
    ///
    /// With `l` alive at a year's start and `l′` at its end, payments worth `a − q·b` are `l·(a − b) + l′·b`.
    #[inline(always)]
    fn add_cash(&mut self, legs: &Legs, leg: &Leg, now: Now, weight: f64) {
        if weight == 0.0 {
            return;
        }
        let whole = UNDISCOUNTED.whole_year(leg.timing);
        let late = UNDISCOUNTED.rest_of_year(leg.timing, now.point);
        let late_on_start = late.if_none_die - late.lost_to_death;
        let late_on_end = late.lost_to_death + leg.share_due;
        let early_on_end = whole.lost_to_death - late.lost_to_death;
        let early_on_start = (whole.if_none_die - late.if_none_die) - early_on_end;

        let line = match leg.timing.is_on_death() {
            _ if !leg.is_benefit() => &mut self.premiums,
            true => &mut self.death_benefits,
            false => &mut self.survival_benefits,
        };
        let first = leg.first_year().saturating_sub(now.year + 1);
        let [amounts, next_amounts] = [0, 1].map(|later| legs.amounts_since(leg, now.year + first + later));
        let [at_start, at_end, at_next_end] = [0, 1, 2].map(|later| self.alive.since(first + later));
        line.add(
            first..leg.years() - now.year,
            [amounts, next_amounts, at_start, at_end, at_next_end],
            |[amount, next_amount, at_start, at_end, at_next_end]| {
                let late_this_year = amount * (at_start * late_on_start + at_end * late_on_end);
                let early_next_year = next_amount * (at_end * early_on_start + at_next_end * early_on_end);
                (late_this_year + early_next_year) * weight
            },
        );
    }

    /// A leg's expected reserve at the point `s` of each of some later policy `years`, which have one `rate`:
    /// `(amount·(l·(a − b) + l′·b) + v·l′·V′)·(1 + i)^s`, where `V′` is its value at that year's end.
    #[inline(always)]
    fn add_reserves(
        &mut self,
        legs: &Legs,
        leg: &Leg,
        now: Now,
        years: Range<usize>,
        rate: &YearRate,
        grown_weight: f64,
    ) {
        if grown_weight == 0.0 {
            return;
        }
        let rest = rate.rest_of_year(leg.timing, now.point);
        let rest_on_start = rest.if_none_die - rest.lost_to_death;
        let discount = rate.year_discount();

        let ahead = years.start - now.year;
        let (amounts, closing_values) =
            (legs.amounts_since(leg, years.start), legs.closing_values_since(leg, years.start));
        self.reserves.add(
            ahead - 1..ahead - 1 + years.len(),
            [amounts, closing_values, self.alive.since(ahead), self.alive.since(ahead + 1)],
            |[amount, closing_value, at_start, at_end]| {
                let rest_of_year = amount * (at_start * rest_on_start + at_end * rest.lost_to_death);
                let later_years = closing_value * at_end * discount;
                (rest_of_year + later_years) * grown_weight
            },
        );
    }

    /// A contract that accumulates, a policy year at a time. Each year falls late in one twelve months and early in another.
    ///
    /// `outlook_at` gives, for a rate, the outlook of any year that has it.
    #[inline(always)]
    fn add_years<'a, O: Fn(usize) -> Outlook>(
        &mut self,
        legs: &'a Legs,
        now: Now,
        premiums: Timing,
        outlook_at: impl Fn(&'a YearRate) -> O,
    ) {
        let whole = UNDISCOUNTED.whole_year(premiums);
        let late = UNDISCOUNTED.rest_of_year(premiums, now.point);
        let death_rates = legs.death_rates();
        self.set_alive(now, death_rates);
        let Self { premiums, death_benefits, reserves, alive, .. } = self;
        let [premiums, death_benefits, reserves] = [premiums, death_benefits, reserves].map(|line| &mut **line);
        for (years, rate) in legs.interest.spans(now.year..legs.horizon) {
            let outlook_of = outlook_at(rate);
            for year in years {
                let ahead = year - now.year;
                let (alive, death_rate, outlook) = (alive[ahead], death_rates[year], outlook_of(year));
                let premium = alive * outlook.premium;
                let claims = alive * death_rate * outlook.death_benefit;
                premiums[ahead] = premium * late.value(death_rate);
                death_benefits[ahead] = claims * (1.0 - now.point.share);
                if let Some(before) = ahead.checked_sub(1) {
                    premiums[before] += premium * (whole.value(death_rate) - late.value(death_rate));
                    death_benefits[before] += claims * now.point.share;
                    reserves[before] = alive * now.point.survival(death_rate) * outlook.reserve;
                }
            }
        }
    }

    /// A payment to those alive at the very end.
    fn add_maturity(&mut self, amount: f64) {
        let years = self.years();
        self.survival_benefits[years - 1] = amount * self.alive[years];
    }
}
