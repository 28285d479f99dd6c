//! From a year's premium to what the holder pays each time.

use crate::base::calendar::Time;
use crate::engine::contract::PolicyState;
use crate::engine::policy::opening::Hold;
use crate::engine::priced::{Kind, PricedPolicy};
use crate::engine::reserve::interpolation::PaymentDates;

impl PricedPolicy<'_> {
    /// `P / m`: the first net instalment. An account has no net premium.
    pub fn net_instalment(&self) -> Option<f64> {
        let net_premium = match &self.kind {
            Kind::Prospective(contract) => contract.premium.net,
            Kind::Scheme(scheme) => scheme.net_premium(),
            Kind::Account(_) => return None,
        };
        Some(net_premium / f64::from(self.policy.terms.premiums.per_year()))
    }

    /// `charge·D` in each premium year before the option ends. It is not reserved.
    pub fn insurability_charge(&self, year: usize) -> f64 {
        let (terms, option) = (&self.policy.terms, &self.catalogue.rules.insurability);
        let is_paying = year < terms.premium_term.into();
        let is_young_enough = usize::from(terms.age) + year < option.until_age.into();
        if self.policy.insurability && is_paying && is_young_enough {
            option.charge * self.policy.amounts.death
        } else {
            0.0
        }
    }

    /// The total of `year`'s gross premiums, with the charge for guaranteed insurability.
    pub fn year_premium(&self, year: usize) -> f64 {
        self.contract().gross_premium(year) + self.insurability_charge(year)
    }

    /// What a year's premium is divided by to give an instalment: `m`, or for a split premium `Σ (1 + i)^(−j/m)`,
    /// with `j` from 0 to `m − 1` (Article 5).
    pub fn instalment_divisor(&self, year: usize) -> f64 {
        let per_year = self.policy.frequency_in(year).per_year();
        if self.policy.has_split_premium() {
            self.rate(year).instalment_divisor(self.policy.instalments.in_advance())
        } else {
            f64::from(per_year)
        }
    }

    /// A gross instalment of `year`, before any revaluation.
    pub fn instalment(&self, year: usize) -> f64 {
        self.instalment_of(self.contract().gross_premium(year), year)
    }

    /// `(gross premium + the charge for guaranteed insurability) / divisor`.
    pub fn instalment_of(&self, gross_premium: f64, year: usize) -> f64 {
        (gross_premium + self.insurability_charge(year)) / self.instalment_divisor(year)
    }

    /// The total of the gross instalments that fell due in the year gone by, while it was in force.
    ///
    /// A ledger shows what was really paid.
    pub fn premiums_due(&self) -> f64 {
        if self.policy.opening.hold == Hold::Stands {
            return 0.0;
        } else if let Some(year) = self.ledger() {
            return year.statement.premiums + year.statement.deposits;
        }
        let start = self.times.opening.max(Time::ZERO);
        let end =
            self.times.change.unwrap_or(self.times.now).min(Time::of_years(self.policy.terms.premium_term.into()));
        if start >= end || self.state_before_change() != PolicyState::InForce {
            return 0.0;
        }
        let due_in = |year: usize| {
            let months_apart = self.policy.frequency_in(year).months_apart() as u32;
            let due_before = |time: Time| (time.months as u32 + u32::from(time.fraction > 0.0)).div_ceil(months_apart);
            let count = due_before(end.min(Time::of_years(year + 1))) - due_before(start.max(Time::of_years(year)));
            f64::from(count) * self.instalment(year)
        };
        (start.whole_years()..end.years_begun()).map(due_in).sum::<f64>() * self.policy.opening.revaluation
    }

    /// `instalment·(1 − f)`: the last instalment, times the share of its period that is still to run.
    pub fn unearned_premium(&self, instalment: f64) -> f64 {
        let period = PaymentDates::around(self.times.now, self.policy.instalments.per_year());
        period.map_or(0.0, |period| instalment * (1.0 - period.elapsed))
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::example::*;
    use crate::engine::product::terms::Frequency;

    #[test]
    fn a_split_premium_earns_interest_and_bears_the_charge_for_insurability() {
        let split = example_with("endowment", |policy| {
            (policy.instalments, policy.insurability) = (Frequency::Semiannual, true)
        });
        near(
            [split.net_instalment().unwrap(), split.instalment_of(100.0, 0)],
            [656.0 / 1.72, 101.5 / (1.0 + 1.0 / HALF_YEAR)],
        );
        near([example("term").unearned_premium(100.0), split.unearned_premium(100.0)], [50.0, 0.0]);
    }
}
