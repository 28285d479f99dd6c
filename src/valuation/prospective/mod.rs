//! A contract priced by equivalence and reserved prospectively: its shape's unit values times its amounts.

mod flows;
mod index;
mod weights;

use std::ops::Range;
use std::sync::Arc;

use self::index::Shortfall;
use self::weights::{Scales, Weights};
use super::contract::{Contract, Flows, Payments, Reserves, Standing};
use super::policy::{Policy, Times};
use super::pricing::Premium;
use super::shape::{Follows, Leg, Role, Shape};
use super::status::Status;
use crate::basis::Booked;
use crate::calendar::Time;
use crate::kernel::Yearly;
use crate::limits;
use crate::product::catalogue::Catalogue;
use crate::product::definition::Product;

#[derive(Clone)]
pub struct Prospective<'a> {
    pub shape: Arc<Shape>,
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
fn paid_up_share(reserves: Reserves, revaluation: f64) -> f64 {
    if reserves.benefits > 0.0 { reserves.floored() / (reserves.benefits * revaluation) } else { 0.0 }
}

impl<'a> Prospective<'a> {
    /// It is not complete until [`Self::finish`], which can be called where it lies, and so saves copying it.
    #[inline(always)]
    pub fn begin(
        shape: Arc<Shape>,
        premium: Premium,
        catalogue: &'a Catalogue,
        policy: &'a Policy,
        times: &Times,
    ) -> Self {
        let product = catalogue.product(policy.terms.product);
        let indexed = product.index.zip(policy.index_rate);
        Self {
            shape,
            product,
            policy,
            premium,
            weights: Weights::new(policy.amounts, &premium),
            booked: catalogue.basis(policy.terms.basis).booked,
            shortfall: indexed.and_then(|(index, rate)| Shortfall::new(index, rate, times.now.whole_years())),
            paid_up_share: 1.0,
            change: times.change,
        }
    }

    #[inline(always)]
    pub fn finish(&mut self, catalogue: &Catalogue, times: &Times) {
        if catalogue.has_zillmer {
            self.weights.find_zillmer_premium(&self.shape);
        }
        self.paid_up_share = match (self.policy.status(), times.change) {
            (Status::PaidUp, Some(stopped)) => self.share_if_paid_up_at(stopped),
            (_, Some(_)) if self.policy.status_before_end() == Some(Status::PaidUp) => {
                self.share_as_booked(times.opening)
            }
            _ => 1.0,
        };
    }

    /// For an ended policy that was paid-up a year ago. Its row no longer says since when, but its reserve then shows its share.
    #[cold]
    fn share_as_booked(&self, opening: Time) -> f64 {
        let booked = self.policy.opening.reserve.unwrap_or(0) as f64;
        let reserves = Reserves { booked, ..self.reserves(Standing::InForce, opening) };
        paid_up_share(reserves, self.policy.opening.revaluation).min(1.0)
    }

    #[cold]
    fn share_if_paid_up_at(&self, stopped: Time) -> f64 {
        paid_up_share(self.reserves(Standing::InForce, stopped), self.policy.opening.revaluation)
    }

    pub fn index_after(&self, years: usize) -> f64 {
        self.shortfall.map_or(1.0, |shortfall| shortfall.after(years))
    }

    /// After `years` whole years.
    #[inline(always)]
    pub fn scales(&self, standing: Standing, years: usize) -> Scales {
        let revaluation = self.policy.opening.revaluation;
        let benefits = revaluation * self.index_after(years);
        match standing {
            Standing::InForce => {
                Scales::new(|follows| if follows == Follows::Benefits { benefits } else { revaluation })
            }
            Standing::PremiumsStopped => Scales::new(|follows| match follows {
                Follows::Benefits => benefits * self.paid_up_share,
                Follows::Premiums => 0.0,
                Follows::Cover => revaluation * self.paid_up_share,
                Follows::Policy => revaluation,
            }),
            Standing::Dead => Scales::of_benefits(benefits),
            Standing::Ended => Scales::of_benefits(0.0),
        }
    }

    /// A leg's weight in the reserve that is booked.
    #[inline(always)]
    pub fn booked_weight(&self, leg: &Leg) -> f64 {
        self.weights.in_reserve(self.booked, leg)
    }

    /// All its legs; but after a death, only the guaranteed payments that had begun.
    #[inline(always)]
    pub fn legs(&self, standing: Standing) -> impl Iterator<Item = &Leg> + Clone {
        self.shape.legs.still_paid(self.died(standing))
    }

    fn died(&self, standing: Standing) -> Option<Time> {
        self.change.filter(|_| standing == Standing::Dead)
    }

    /// The reserves at `time`, with any index as it was known at `seen`: `V = Σ unit value × weight` over the legs.
    #[inline]
    pub fn reserves_as_seen(&self, standing: Standing, time: Time, seen: Time) -> Reserves {
        let mut reserves = Reserves::default();
        if standing == Standing::Ended {
            return reserves;
        }
        let moment = self.shape.legs.moment(time, time.whole_years());
        let scales = self.scales(standing, seen.whole_years());
        for leg in self.legs(standing).filter(|leg| moment.year <= leg.years()) {
            let unit_value = moment.value_of(leg);
            reserves.net += unit_value * (scales.of(leg) * self.weights.net[leg.role]);
            reserves.gross += unit_value * (scales.of(leg) * self.weights.gross[leg.role]);
            if leg.is_benefit() {
                reserves.benefits += unit_value * self.weights.net[leg.role];
            }
        }
        reserves.benefits *= self.index_after(seen.whole_years());
        reserves.zillmer = reserves.net;
        if self.weights.has_zillmer() {
            reserves.zillmer = self.zillmer_reserve(standing, time, seen);
        }
        reserves.booked = self.booked.among(reserves.net, reserves.zillmer, reserves.gross);
        reserves
    }

    #[inline(never)]
    fn zillmer_reserve(&self, standing: Standing, time: Time, seen: Time) -> f64 {
        let moment = self.shape.legs.moment(time, time.whole_years());
        let scales = self.scales(standing, seen.whole_years());
        self.legs(standing).map(|leg| moment.value_of(leg) * (scales.of(leg) * self.weights.zillmer(leg))).sum()
    }

    /// Whether its scales are the same in every year, and only its net and gross reserves are wanted.
    pub fn can_add_year_ends(&self) -> bool {
        self.shortfall.is_none() && !self.weights.has_zillmer()
    }

    /// Adds the [`Contract::reserves`] at the ends of `years`, a leg at a time.
    #[inline(always)]
    pub fn add_year_end_reserves(&self, standing: Standing, years: Range<usize>, net: &mut Yearly, gross: &mut Yearly) {
        let scales = self.scales(standing, 0);
        for leg in self.legs(standing).filter(|leg| years.start < leg.years()) {
            let net_weight = scales.of(leg) * self.weights.net[leg.role];
            let gross_weight = scales.of(leg) * self.weights.gross[leg.role];
            let unit_values = self.shape.legs.closing_values_since(leg, years.start);
            let years = years.start..years.end.min(leg.years());
            if net_weight != 0.0 {
                net.add(years.clone(), [unit_values], |[unit_value]| unit_value * net_weight);
            }
            gross.add(years, [unit_values], |[unit_value]| unit_value * gross_weight);
        }
    }

    /// Adds the [`Contract::gross_premium`] of each of the first `years`, a leg at a time.
    #[inline(always)]
    pub fn add_gross_premiums(&self, years: usize, premiums: &mut Yearly) {
        for leg in self.shape.legs.premiums() {
            let (weight, amounts) = (self.weights.cash[leg.role], self.shape.legs.amounts_since(leg, 0));
            premiums.add(0..years.min(leg.years()), [amounts], |[amount]| weight * amount);
        }
    }

    fn flows_with(&self, scales: Scales, standing: Standing, from: Time, to: Time) -> Flows {
        let legs = self.legs(standing).filter(|leg| self.booked != Booked::Net || leg.role.is_in_net_reserve());
        let weighted = legs.map(|leg| (leg, scales.of(leg) * self.booked_weight(leg)));
        let year = from.whole_years();
        let index_step =
            self.shortfall.map_or(0.0, |shortfall| shortfall.after(year + 1) / shortfall.after(year) - 1.0);
        flows::between(&self.shape.legs, weighted, from, to, index_step)
    }

    /// The flows of the benefits alone, as first agreed: what moves [`Reserves::benefits`], and so the additions.
    pub fn benefit_flows(&self, standing: Standing, from: Time, to: Time) -> Flows {
        self.flows_with(Scales::of_benefits(self.index_after(from.whole_years())), standing, from, to)
    }

    /// The main benefit if premiums stopped at a time when the reserves are `reserves`.
    pub fn paid_up_benefit(&self, standing: Standing, reserves: Reserves) -> f64 {
        let share =
            if standing == Standing::InForce { paid_up_share(reserves, self.policy.opening.revaluation) } else { 1.0 };
        self.policy.amounts.main() * share * self.scales(standing, 0).benefits()
    }

    /// For an insured alive past the table: the death benefit or the running year's annuity, or any guarantee if that is more.
    pub fn outlived_reserves(&self, standing: Standing, time: Time) -> Reserves {
        let open_ended = self.product.benefits.iter().filter(|benefit| benefit.is_open_ended());
        let this_year = open_ended.map(|benefit| {
            let unit_payment = benefit.payments(&self.policy.terms, time.whole_years()).next().unwrap_or(0.0);
            self.weights.net[Role::of_benefit(benefit.amount)] * unit_payment
        });
        let benefits = this_year.sum::<f64>().max(self.reserves(standing, time).benefits);
        let reserve = benefits * self.scales(standing, 0).benefits();
        Reserves { benefits, ..Reserves::accumulated(reserve) }
    }

    /// How many times `year`'s most frequent premium or annuity is paid.
    pub fn payment_dates(&self, standing: Standing, year: usize) -> u8 {
        let scales = self.scales(standing, 0);
        let is_paid =
            |leg: &&Leg| scales.of(leg) * self.weights.net[leg.role] * self.shape.legs.amount(leg, year) != 0.0;
        self.legs(standing).filter(is_paid).filter_map(|leg| leg.timing.per_year()).max().unwrap_or(1)
    }
}

impl Contract for Prospective<'_> {
    fn gross_premium(&self, year: usize) -> f64 {
        let legs = &self.shape.legs;
        legs.premiums().fold(0.0, |premium, leg| premium + self.weights.cash[leg.role] * legs.amount(leg, year))
    }

    fn payments(&self, standing: Standing, year: usize) -> Payments {
        let mut payments = Payments::default();
        for leg in self.shape.legs.benefits().iter().filter(|leg| leg.is_still_paid(self.died(standing))) {
            // A payment at the year's end has that year's index in it.
            let years_of_index = if leg.is_paid_at_year_end() { year + 1 } else { year };
            let weight = self.scales(standing, years_of_index).benefits() * self.weights.net[leg.role];
            let amount = weight * self.shape.legs.amount(leg, year);
            if leg.timing.is_on_death() {
                payments.death += amount;
            } else {
                payments.survival += amount;
            }
        }
        payments
    }

    fn reserves(&self, standing: Standing, time: Time) -> Reserves {
        self.reserves_as_seen(standing, time, time)
    }

    fn flows(&self, standing: Standing, from: Time, to: Time) -> Flows {
        self.flows_with(self.scales(standing, from.whole_years()), standing, from, to)
    }

    fn largest_figure(&self) -> f64 {
        let (amounts, premium, legs) = (self.policy.amounts, &self.premium, &self.shape.legs);
        // The premium, the capital and the commission each weigh on two roles.
        let benefits_and_premium = (amounts.death + amounts.survival) + (amounts.annuity + 2.0 * premium.gross);
        let all_weights = benefits_and_premium + 2.0 * (premium.capital + premium.commission);
        let rough = all_weights * self.shape.largest_figure * self.policy.opening.revaluation;
        if (rough < limits::AMOUNT && !self.shape.has_listed_charges) || rough.is_nan() {
            return rough;
        }
        // Near the limit, or with any number of listed charges, each leg is weighed by itself.
        let largest_of = |leg: &Leg| {
            let unit =
                (0..=leg.years()).map(|year| legs.value(leg, year).max(legs.amount(leg, year))).fold(0.0, f64::max);
            unit * self.weights.gross[leg.role]
                .abs()
                .max(self.weights.cash[leg.role])
                .max(self.weights.zillmer(leg).abs())
        };
        legs.iter().map(largest_of).sum::<f64>() * self.policy.opening.revaluation
    }
}
