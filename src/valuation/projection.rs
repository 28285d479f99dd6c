//! A policy year by year, from issue to its end.

use std::ops::Range;

use super::account::Account;
use super::contract::{Contract, Flows, Standing};
use super::surrender::surrender_value;
use super::valued::{Kind, Valued};
use crate::basis::Booked;
use crate::calendar::Time;
use crate::kernel::Yearly;

/// A figure for each policy year.
#[derive(Clone, Debug, Default)]
pub struct Projection {
    /// The year's gross instalment.
    pub instalments: Yearly,
    /// The rest are at the year's end.
    pub net_reserves: Yearly,
    pub gross_reserves: Yearly,
    /// Empty, unless some basis books another reserve than the net one.
    pub zillmer_reserves: Yearly,
    pub surrender_values: Yearly,
}

#[derive(Clone, Copy, Debug)]
pub struct YearDetail {
    /// At the start of the year.
    pub age: usize,
    pub death_benefit: f64,
    pub survival_payments: f64,
    pub paid_up_benefit: Option<f64>,
    /// The year's cost of cover, discounted to its start.
    pub risk_premium: f64,
    /// The rest of its net premiums.
    pub saving_premium: f64,
}

impl Projection {
    pub fn reserves(&self, booked: Booked) -> &Yearly {
        booked.among(&self.net_reserves, &self.zillmer_reserves, &self.gross_reserves)
    }

    #[inline(always)]
    fn reset(&mut self, years: usize, has_zillmer: bool) {
        if has_zillmer {
            self.zillmer_reserves.reset(years);
        }
        for line in
            [&mut self.instalments, &mut self.net_reserves, &mut self.gross_reserves, &mut self.surrender_values]
        {
            line.reset(years);
        }
    }

    fn set_reserves(&mut self, contract: &impl Contract, standing: Standing, years: Range<usize>) {
        for year in years {
            let reserves = contract.reserves(standing, Time::of_years(year + 1));
            self.net_reserves[year] = reserves.net;
            self.gross_reserves[year] = reserves.gross;
            if let Some(zillmer) = self.zillmer_reserves.get_mut(year) {
                *zillmer = reserves.zillmer;
            }
        }
    }

    /// An account's three reserves are all its balance.
    fn set_balances(&mut self, account: &Account, years: Range<usize>) {
        let balances = &mut self.net_reserves[years.clone()];
        for (balance, year) in balances.iter_mut().zip(&account.years[years.clone()]) {
            *balance = year.closing_balance();
        }
        self.gross_reserves[years.clone()].copy_from_slice(balances);
        self.zillmer_reserves.get_mut(years).into_iter().for_each(|zillmer| zillmer.copy_from_slice(balances));
    }

    fn set_year_premiums(&mut self, contract: &impl Contract, years: usize) {
        for (year, premium) in self.instalments[..years].iter_mut().enumerate() {
            *premium = contract.gross_premium(year);
        }
    }

    /// Multiplies the premiums and reserves after `now`.
    fn revalue(&mut self, now: Time, uplift: f64) {
        self.instalments.iter_mut().skip(now.years_begun()).for_each(|instalment| *instalment *= uplift);
        for reserves in [&mut self.net_reserves, &mut self.gross_reserves, &mut self.zillmer_reserves] {
            reserves.iter_mut().skip(now.whole_years()).for_each(|reserve| *reserve *= uplift);
        }
    }
}

impl Valued<'_> {
    /// The policy years that its projection speaks for. A ledger account's past is the ledger's, and not the model's.
    pub fn projected_years(&self) -> Range<usize> {
        let years = usize::from(self.policy.terms.term);
        let first = if self.ledger().is_some() { self.times.now.whole_years().min(years) } else { 0 };
        first..years
    }

    /// `uplift` is `1 + p` for this year's revaluation, which multiplies everything after the valuation.
    #[inline(always)]
    pub fn project(&self, uplift: f64, projection: &mut Projection) {
        let years = usize::from(self.policy.terms.term);
        // A status applies to the year ends after its date.
        let years_in_force = self.times.change.map_or(years, Time::whole_years).min(years);
        projection.reset(years, self.catalogue.has_zillmer);
        let periods = [(Standing::InForce, 0..years_in_force), (self.standing_after_change(), years_in_force..years)];
        for (standing, years) in periods.into_iter().filter(|(_, years)| !years.is_empty()) {
            self.project_reserves(standing, years, projection);
        }
        self.project_instalments(projection);
        if uplift != 1.0 {
            projection.revalue(self.times.now, uplift);
        }
        let years_alive = if self.standing_after_change() == Standing::Dead { years_in_force } else { years };
        self.project_surrender_values(years_alive, projection);
    }

    #[inline(always)]
    fn project_reserves(&self, standing: Standing, years: Range<usize>, projection: &mut Projection) {
        match &self.kind {
            Kind::Prospective(contract) if contract.can_add_year_ends() => {
                let Projection { net_reserves, gross_reserves, .. } = projection;
                contract.add_year_end_reserves(standing, years, net_reserves, gross_reserves);
            }
            Kind::Prospective(contract) => projection.set_reserves(contract, standing, years),
            Kind::Account(account) if standing.is_covered() => projection.set_balances(account, years),
            Kind::Account(_) => {}
            Kind::Scheme(scheme) => projection.set_reserves(scheme, standing, years),
        }
    }

    /// [`Self::instalment`] times the revaluation, for each year that starts before any change of status.
    #[inline(always)]
    fn project_instalments(&self, projection: &mut Projection) {
        let premium_term = usize::from(self.policy.terms.premium_term);
        let years = self.times.change.map_or(premium_term, Time::years_begun).min(premium_term);
        match &self.kind {
            Kind::Prospective(contract) => contract.add_gross_premiums(years, &mut projection.instalments),
            Kind::Account(account) => {
                let premiums = projection.instalments[..years].iter_mut().zip(&account.years);
                premiums.for_each(|(premium, year)| *premium = year.premium);
            }
            Kind::Scheme(scheme) => projection.set_year_premiums(scheme, years),
        }
        let revaluation = self.policy.opening.revaluation;
        let premiums = projection.instalments[..years].iter_mut();
        if self.policy.insurability || self.policy.has_split_premium() {
            for (year, premium) in premiums.enumerate() {
                *premium = (*premium + self.insurability_charge(year)) / self.instalment_divisor(year) * revaluation;
            }
        } else if self.policy.instalments.per_year() > 1 || revaluation != 1.0 {
            let divisor = self.instalment_divisor(0);
            premiums.for_each(|premium| *premium = *premium / divisor * revaluation);
        }
    }

    #[inline(always)]
    fn project_surrender_values(&self, years_alive: usize, projection: &mut Projection) {
        let year_ends_before_close = self.surrender_ends().whole_years().saturating_sub(1);
        let Projection { net_reserves, gross_reserves, zillmer_reserves, surrender_values: values, .. } = projection;
        let reserves = self.basis.booked.among(net_reserves, zillmer_reserves, gross_reserves);
        for (years, &share) in self.product.surrender.spans(0..year_ends_before_close.min(years_alive)) {
            values.add(years.clone(), [reserves.since(years.start)], |[reserve]| surrender_value(share, reserve));
        }
    }

    /// What moves the booked reserve in `year`, apart from any jump at a change of status.
    pub fn year_flows(&self, year: usize) -> Flows {
        let (start, end) = (Time::of_years(year), Time::of_years(year + 1));
        let change = self.times.change.map_or(end, |change| change.max(start).min(end));
        let mut flows = Flows::default();
        if start < change {
            flows += self.contract().flows(Standing::InForce, start, change);
        }
        if change < end {
            flows += self.contract().flows(self.standing_after_change(), change, end);
        }
        flows
    }

    pub fn detail(&self, year: usize, uplift: f64) -> YearDetail {
        let (start, end) = (Time::of_years(year), Time::of_years(year + 1));
        let standing = self.standing_at(end);
        let payments = self.contract().payments(standing, year);
        let paid_up_benefit = match standing {
            Standing::Dead => Some(0.0),
            _ => self.paid_up_benefit(standing, end, self.contract().reserves(standing, end)),
        };
        let flows = self.year_flows(year);
        let risk_premium = -flows.cover * self.rate(year).year_discount();

        let benefit_uplift = if end > self.times.now { uplift } else { 1.0 };
        let premium_uplift = if start >= self.times.now { uplift } else { 1.0 };
        YearDetail {
            age: usize::from(self.policy.terms.age) + year,
            death_benefit: payments.death * benefit_uplift,
            survival_payments: payments.survival * benefit_uplift,
            paid_up_benefit: paid_up_benefit.map(|benefit| benefit * benefit_uplift),
            risk_premium: risk_premium * premium_uplift,
            saving_premium: (flows.premiums - risk_premium) * premium_uplift,
        }
    }
}
