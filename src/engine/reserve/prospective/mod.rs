//! A contract priced by equivalence and reserved prospectively: its unit values times its amounts.

mod flows;
pub mod index;
pub mod weights;

use std::ops::Range;
use std::sync::Arc;

use self::index::Shortfall;
use self::weights::{Scales, Weights};
use crate::base::calendar::Time;
use crate::base::limits;
use crate::engine::basis::Booked;
use crate::engine::cash_flows::{CashFlow, Follows, Role, UnitCashFlows};
use crate::engine::contract::{Contract, Flows, Payments, PolicyState, Reserves};
use crate::engine::policy::status::Status;
use crate::engine::policy::{Policy, Times};
use crate::engine::pricing::Premium;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::product::definition::Product;

#[derive(Clone)]
pub struct Prospective<'a> {
    pub unit: Arc<UnitCashFlows>,
    product: &'a Product,
    policy: &'a Policy,
    pub premium: Premium,
    pub weights: Weights,
    booked: Booked,
    shortfall: Option<Shortfall>,
    /// What the benefits are multiplied by once premiums have stopped. It stays 1 if they were waived.
    paid_up_share: f64,
    /// When the status changed, if it has.
    change: Option<Time>,
}

/// The share of its benefits that a policy keeps if it is made paid-up at `τ`: `max(0, V(τ)) / PV(benefits at τ)`.
pub fn paid_up_share(reserves: Reserves, revaluation: f64) -> f64 {
    if reserves.benefits > 0.0 { reserves.floored() / (reserves.benefits * revaluation) } else { 0.0 }
}

impl<'a> Prospective<'a> {
    pub fn new(
        unit: Arc<UnitCashFlows>,
        premium: Premium,
        catalogue: &'a Catalogue,
        policy: &'a Policy,
        times: &Times,
    ) -> Box<Self> {
        let product = catalogue.product(policy.terms.product);

        let indexed = product.index.zip(policy.index_rate);
        let mut contract = Box::new(Self {
            weights: Weights::new(&unit, policy.amounts, &premium, catalogue.has_zillmer),
            unit,
            product,
            policy,
            premium,
            booked: catalogue.basis(policy.terms.basis).booked,
            shortfall: indexed.and_then(|(index, rate)| Shortfall::new(index, rate, times.now.whole_years())),
            paid_up_share: 1.0,
            change: times.change,
        });
        contract.paid_up_share = match (policy.status(), times.change) {
            (Status::PaidUp, Some(stopped)) => contract.share_if_paid_up_at(stopped),
            (_, Some(_)) if policy.status_before_end() == Some(Status::PaidUp) => {
                contract.share_as_booked(times.opening)
            }
            _ => 1.0,
        };
        contract
    }

    /// For an ended policy that was paid-up a year ago. Its row no longer says since when, but its reserve then shows its share.
    fn share_as_booked(&self, opening: Time) -> f64 {
        let booked = self.policy.opening.reserve.unwrap_or(0) as f64;
        let reserves = Reserves { booked, ..self.reserves(PolicyState::InForce, opening) };
        paid_up_share(reserves, self.policy.opening.revaluation).min(1.0)
    }

    fn share_if_paid_up_at(&self, stopped: Time) -> f64 {
        paid_up_share(self.reserves(PolicyState::InForce, stopped), self.policy.opening.revaluation)
    }

    pub fn index_after(&self, years: usize) -> f64 {
        self.shortfall.map_or(1.0, |shortfall| shortfall.after(years))
    }

    /// After `years` whole years.
    pub fn scales(&self, state: PolicyState, years: usize) -> Scales {
        let revaluation = self.policy.opening.revaluation;
        let benefits = revaluation * self.index_after(years);
        match state {
            PolicyState::InForce => {
                Scales::new(|follows| if follows == Follows::Benefits { benefits } else { revaluation })
            }
            PolicyState::PremiumsStopped => Scales::new(|follows| match follows {
                Follows::Benefits => benefits * self.paid_up_share,
                Follows::Premiums => 0.0,
                Follows::Cover => revaluation * self.paid_up_share,
                Follows::Policy => revaluation,
            }),
            PolicyState::Dead => Scales::of_benefits(benefits),
            PolicyState::Ended => Scales::of_benefits(0.0),
        }
    }

    /// A cash flow's weight in the reserve that is booked.
    pub fn booked_weight(&self, flow: &CashFlow) -> f64 {
        self.weights.in_reserve(self.booked, flow)
    }

    /// All its cash flows; but after a death, only the guaranteed payments that had begun.
    pub fn cash_flows(&self, state: PolicyState) -> impl Iterator<Item = &CashFlow> + Clone {
        self.unit.still_paid(self.died(state))
    }

    fn died(&self, state: PolicyState) -> Option<Time> {
        self.change.filter(|_| state == PolicyState::Dead)
    }

    /// The reserves at `time`, with any index as it was known at `seen`: `V = Σ unit value × weight` over the cash flows.
    pub fn reserves_as_seen(&self, state: PolicyState, time: Time, seen: Time) -> Reserves {
        let mut reserves = Reserves::default();
        if state == PolicyState::Ended {
            return reserves;
        }
        let moment = self.unit.rates.moment(time, time.whole_years());
        let scales = self.scales(state, seen.whole_years());
        for flow in self.cash_flows(state).filter(|flow| moment.year <= flow.years()) {
            let (unit_value, scale) = (moment.value_of(flow), scales.of(flow));
            reserves.net += unit_value * (scale * self.weights.net[flow.role]);
            reserves.gross += unit_value * (scale * self.weights.gross[flow.role]);
            reserves.zillmer += unit_value * (scale * self.weights.zillmer(flow));
            if flow.is_benefit() {
                reserves.benefits += unit_value * self.weights.net[flow.role];
            }
        }
        reserves.benefits *= self.index_after(seen.whole_years());
        reserves.booked = self.booked.among(reserves.net, reserves.zillmer, reserves.gross);
        reserves
    }

    /// One kind of reserve at the end of each of `years`. On an anniversary a unit value is `V(y)` itself.
    pub fn year_end_reserves(&self, kind: Booked, state: PolicyState, years: Range<usize>) -> Vec<f64> {
        let with_scales_of_first = |years: Range<usize>| {
            let (mut reserves, scales) = (vec![0.0; years.len()], self.scales(state, years.start + 1));
            for flow in self.cash_flows(state).filter(|flow| years.start < flow.years()) {
                let weight = scales.of(flow) * self.weights.in_reserve(kind, flow);
                for (reserve, unit_value) in reserves.iter_mut().zip(&flow.values[years.start + 1..]) {
                    *reserve += unit_value * weight;
                }
            }
            reserves
        };
        // Only an index changes the scales from one year to the next.
        match self.shortfall {
            None => with_scales_of_first(years),
            Some(_) => years.flat_map(|year| with_scales_of_first(year..year + 1)).collect(),
        }
    }

    fn flows_with(&self, scales: Scales, state: PolicyState, from: Time, to: Time) -> Flows {
        let flows = self.cash_flows(state).filter(|flow| self.booked != Booked::Net || flow.role.is_in_net_reserve());
        let weighted = flows.map(|flow| (flow, scales.of(flow) * self.booked_weight(flow)));
        let year = from.whole_years();
        let index_step =
            self.shortfall.map_or(0.0, |shortfall| shortfall.after(year + 1) / shortfall.after(year) - 1.0);
        flows::between(&self.unit.rates, weighted, from, to, index_step)
    }

    /// The flows of the benefits alone, as first agreed: what moves [`Reserves::benefits`], and so the additions.
    pub fn benefit_flows(&self, state: PolicyState, from: Time, to: Time) -> Flows {
        self.flows_with(Scales::of_benefits(self.index_after(from.whole_years())), state, from, to)
    }

    /// The main benefit if premiums stopped at a time when the reserves are `reserves`.
    pub fn paid_up_benefit(&self, state: PolicyState, reserves: Reserves) -> f64 {
        let share =
            if state == PolicyState::InForce { paid_up_share(reserves, self.policy.opening.revaluation) } else { 1.0 };
        self.policy.amounts.main() * share * self.scales(state, 0).benefits()
    }

    /// For an insured alive past the table: the death benefit or the running year's annuity, or any guarantee if that is more.
    pub fn outlived_reserves(&self, state: PolicyState, time: Time) -> Reserves {
        let open_ended = self.product.benefits.iter().filter(|benefit| benefit.is_open_ended());
        let this_year = open_ended.map(|benefit| {
            let unit_payment = benefit.payments(&self.policy.terms, time.whole_years()).next().unwrap_or(0.0);
            self.weights.net[Role::of_benefit(benefit.amount)] * unit_payment
        });
        let benefits = this_year.sum::<f64>().max(self.reserves(state, time).benefits);
        let reserve = benefits * self.scales(state, 0).benefits();
        Reserves { benefits, ..Reserves::accumulated(reserve) }
    }

    /// How many times `year`'s most frequent premium or annuity is paid.
    pub fn payment_dates(&self, state: PolicyState, year: usize) -> u8 {
        let scales = self.scales(state, 0);
        let is_paid = |flow: &&CashFlow| scales.of(flow) * self.weights.net[flow.role] * flow.amount(year) != 0.0;
        self.cash_flows(state).filter(is_paid).filter_map(|flow| flow.timing.per_year()).max().unwrap_or(1)
    }
}

impl Contract for Prospective<'_> {
    fn gross_premium(&self, year: usize) -> f64 {
        self.unit.premiums().fold(0.0, |premium, flow| premium + self.weights.cash[flow.role] * flow.amount(year))
    }

    fn gross_premiums(&self, years: usize) -> Vec<f64> {
        let mut premiums = vec![0.0; years];
        for flow in self.unit.premiums() {
            let weight = self.weights.cash[flow.role];
            premiums.iter_mut().zip(&flow.amounts).for_each(|(premium, amount)| *premium += weight * amount);
        }
        premiums
    }

    fn payments(&self, state: PolicyState, year: usize) -> Payments {
        let mut payments = Payments::default();
        for flow in self.cash_flows(state).filter(|flow| flow.is_benefit()) {
            // A payment at the year's end has that year's index in it.
            let years_of_index = if flow.is_paid_at_year_end() { year + 1 } else { year };
            let weight = self.scales(state, years_of_index).benefits() * self.weights.net[flow.role];
            let amount = weight * flow.amount(year);
            if flow.timing.is_on_death() {
                payments.death += amount;
            } else {
                payments.survival += amount;
            }
        }
        payments
    }

    fn reserves(&self, state: PolicyState, time: Time) -> Reserves {
        self.reserves_as_seen(state, time, time)
    }

    fn flows(&self, state: PolicyState, from: Time, to: Time) -> Flows {
        self.flows_with(self.scales(state, from.whole_years()), state, from, to)
    }

    fn largest_figure(&self) -> f64 {
        let (amounts, premium) = (self.policy.amounts, &self.premium);
        // The premium, the capital and the commission each weigh on two roles.
        let benefits_and_premium = (amounts.death + amounts.survival) + (amounts.annuity + 2.0 * premium.gross);
        let all_weights = benefits_and_premium + 2.0 * (premium.capital + premium.commission);
        let rough = all_weights * self.unit.largest_figure * self.policy.opening.revaluation;
        if (rough < limits::AMOUNT && !self.unit.has_listed_charges) || rough.is_nan() {
            return rough;
        }
        // Near the limit, or with any number of listed charges, each cash flow is weighed by itself.
        let largest_of = |flow: &CashFlow| {
            let unit = limits::largest(flow.values.iter().chain(&flow.amounts).copied());
            unit * self.weights.gross[flow.role]
                .abs()
                .max(self.weights.cash[flow.role])
                .max(self.weights.zillmer(flow).abs())
        };
        self.unit.flows.iter().map(largest_of).sum::<f64>() * self.policy.opening.revaluation
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn each_reserve_is_the_benefits_less_its_own_premiums() {
        // After a year the benefits are worth 800, and 2 + 5.25 of charges are due. G is 420.2426, and C is 30.
        let reserves = example("endowment").exact_reserves(PolicyState::InForce, Time::of_years(1));
        let net = 800.0 - 656.0 / 1.72;
        near(
            [reserves.net, reserves.gross, reserves.zillmer],
            [net, 807.25 - 0.93 * 420.2426, net + 5.25 - 30.0 * 0.426 / 1.72],
        );
        near([paid_up_share(reserves, 1.0)], [net / 800.0]);
        let outlived = example_with("whole_life", |policy| policy.terms.age = 99);
        near([outlived.exact_reserves(PolicyState::InForce, Time::of_years(3)).net], [1000.0]);
    }
}
