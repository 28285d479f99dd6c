//! A policy's premiums, benefits and options at the valuation date, in whole rials.

use super::contract::PolicyState;
use super::priced::{Kind, PricedPolicy};
use super::product::terms::Frequency;
use super::reserve::position::Position;
use super::reserve::surrender::{loan_available, surrender_value};
use crate::base::money::{Rials, rials};

#[derive(Clone, Copy, Debug, Default)]
pub struct Figures {
    /// These two are the first instalment.
    pub net_premium: Option<Rials>,
    pub gross_premium: Rials,
    pub waiver_premium: Rials,
    /// The rest are 0 unless the policy is running.
    pub waiver_reserve: Rials,
    /// The running policy year's premiums, while they are being paid.
    pub annual_premium: Rials,
    pub unearned_premium: Rials,
    /// These two are term cover's reserves by the non-life rules.
    pub premium_reserve: Rials,
    pub future_premium: Rials,
    pub sum_insured: Rials,
    pub annuity: Rials,
    pub survival_benefit: Rials,
    pub capital_formed: Rials,
    pub term_cover: Rials,
    pub surrender_value: Rials,
    pub loan_available: Rials,
    pub paid_up_benefit: Option<Rials>,
}

impl PricedPolicy<'_> {
    pub fn figures(&self, position: &Position) -> Figures {
        let is_paying = position.running && self.state() == PolicyState::InForce;
        let mut figures = Figures {
            net_premium: self.net_instalment().map(rials),
            gross_premium: rials(self.instalment(0)),
            paid_up_benefit: if self.product.is_account() { None } else { Some(0) },
            ..Figures::default()
        };
        if let Some(payer_age) = self.policy.payer_age {
            let values = self.waiver_values(payer_age, self.times.now);
            figures.waiver_premium = rials(self.catalogue.rules.contracts.waiver_loading * values.at_issue);
            figures.waiver_reserve = if is_paying { rials(values.now * position.revaluation) } else { 0 };
        }
        if position.running {
            self.set_benefits(&mut figures);
            self.set_options(position, &mut figures);
        }
        if is_paying {
            self.set_running_premiums(position, &mut figures);
        }
        figures
    }

    /// `cover = death benefit · uplift + additions · death benefit as first agreed`, in the running policy year.
    ///
    /// `uplift` is `1 + p` for this year's revaluation, and `additions` are those after this year's share.
    pub fn cover(&self, position: &Position, uplift: f64, additions: f64) -> Rials {
        if position.running && (!position.is_suspended || self.is_new_and_paid(self.times.now)) {
            self.cover_in(self.state(), self.times.now.running_year(), uplift, additions)
        } else {
            0
        }
    }

    pub fn cover_in(&self, state: PolicyState, year: usize, uplift: f64, additions: f64) -> Rials {
        if !state.is_covered() {
            return 0;
        }
        let added = if additions == 0.0 { 0.0 } else { additions * self.agreed_death_benefit(year) };
        rials(self.death_cover(state, year) * uplift + added)
    }

    fn set_benefits(&self, figures: &mut Figures) {
        figures.sum_insured = rials(self.policy.amounts.sum_insured());
        figures.annuity = rials(self.policy.amounts.annuity);
        figures.survival_benefit = rials(self.policy.amounts.survival);
        if let Kind::Scheme(scheme) = &self.kind {
            let year = self.times.now.whole_years();
            figures.capital_formed = rials(scheme.capital(self.state(), year));
            figures.term_cover = rials(scheme.term_cover(self.state(), year));
            figures.sum_insured = figures.capital_formed + figures.term_cover;
        }
    }

    fn set_options(&self, position: &Position, figures: &mut Figures) {
        let surrender_value = surrender_value(self.surrender_share(), position.reserves.booked);
        figures.surrender_value = rials(surrender_value);
        figures.loan_available =
            rials(loan_available(self.catalogue.rules.contracts.loan_share, surrender_value, self.policy.loan));
        figures.paid_up_benefit = self.paid_up_benefit(self.state(), self.times.now, position.reserves).map(rials);
    }

    /// The total of `year`'s instalments, as past shares have revalued them.
    pub fn annual_premium(&self, year: usize) -> Rials {
        if year >= self.policy.terms.premium_term.into() {
            return 0;
        }
        rials(
            self.instalment(year)
                * self.policy.opening.revaluation
                * f64::from(self.policy.frequency_in(year).per_year()),
        )
    }

    fn set_running_premiums(&self, position: &Position, figures: &mut Figures) {
        let year = self.times.now.running_year();
        figures.annual_premium = self.annual_premium(year);
        if let Some(written) = self.written_premium(position) {
            figures.premium_reserve = rials(written.premium_reserve);
            figures.future_premium = rials(written.future_premium);
        }
        // Term cover's reserve can be negative and book 0, so its unearned premium stands beside it.
        let has_instalments =
            self.policy.instalments != Frequency::Single && year < self.policy.terms.premium_term.into();
        if self.product.is_term_cover() && has_instalments {
            figures.unearned_premium = rials(self.unearned_premium(self.instalment(year) * position.revaluation));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::example::*;

    #[test]
    fn a_policy_has_cover_with_its_additions_while_it_runs() {
        let cover_if_issued_on = |issued| {
            let priced = example_with("endowment", |policy| policy.issued = issued);
            priced.cover(&priced.position(), 1.1, 0.2)
        };
        assert_eq!([date(1401, 12, 29), date(1402, 1, 1), date(1404, 1, 1)].map(cover_if_issued_on), [0, 1300, 0]);
    }
}
