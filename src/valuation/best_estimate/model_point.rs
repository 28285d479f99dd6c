//! Plain term cover, each of whose flows is a multiple of its death benefit or of its premium.
//!
//! Such policies with the same terms and issue date share a *model point*: the policy whose death benefit and first
//! instalment are both 1. It is projected once for them all.

use super::assumptions::Assumptions;
use super::estimate::{FLOWS, Flow, Shares};
use crate::calendar::Date;
use crate::names::Named;
use crate::product::amounts::{Amount, Amounts};
use crate::product::definition::Loading;
use crate::product::terms::{Frequency, Terms};
use crate::valuation::opening::Opening;
use crate::valuation::policy::{AccountTerms, Policy};
use crate::valuation::valued::{Kind, Valued};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ModelPoint {
    pub terms: Terms,
    issued: Date,
    instalments: Frequency,
}

/// What a policy has, where its model point has 1.
#[derive(Clone, Copy, Default)]
pub struct Size<T = f64> {
    pub death_benefit: T,
    pub instalment: T,
}

/// One of a model point's flows, in its parts.
#[derive(Clone, Copy, Default)]
pub struct Parts {
    pub for_each_policy: f64,
    /// For each rial of its death benefit, and of its instalment.
    pub for_each_rial: Size,
}

impl Parts {
    /// `amount_of` gives each of the model point's flows, at one time or in all. Only the expenses have two parts.
    #[inline]
    pub fn of(flow: Flow, amount_of: impl Fn(Flow) -> f64, assumptions: &Assumptions) -> Self {
        let mut parts = Self::default();
        match flow {
            Flow::Premiums | Flow::Commission => parts.for_each_rial.instalment = amount_of(flow),
            Flow::Expenses => {
                let share = assumptions.expenses.as_ref().map_or(0.0, |expenses| expenses.of_premium);
                parts.for_each_rial.instalment = assumptions.expense_factor * share * amount_of(Flow::Premiums);
                parts.for_each_policy = amount_of(flow) - parts.for_each_rial.instalment;
            }
            _ => parts.for_each_rial.death_benefit = amount_of(flow),
        }
        parts
    }
}

impl Size {
    /// From its model point's flows: `the part for each policy + D · the part for each rial of it + instalment · that one's`.
    #[inline]
    pub fn flows(self, of_point: &[f64; FLOWS], assumptions: &Assumptions) -> [f64; FLOWS] {
        std::array::from_fn(|flow| {
            let Parts { for_each_policy, for_each_rial } =
                Parts::of(Flow::ALL[flow], |flow| of_point[flow as usize], assumptions);
            for_each_policy
                + self.death_benefit * for_each_rial.death_benefit
                + self.instalment * for_each_rial.instalment
        })
    }
}

impl ModelPoint {
    pub fn policy(self) -> Policy {
        Policy {
            terms: self.terms,
            issued: self.issued,
            amounts: Amounts { death: 1.0, ..Amounts::default() },
            salaries: Vec::new(),
            premium: Some(1.0),
            instalments: self.instalments,
            payer_age: None,
            insurability: false,
            index_rate: None,
            account: AccountTerms::default(),
            loan: 0.0,
            ceded_share: None,
            declines_increases: false,
            change: None,
            opening: Opening::NONE,
        }
    }
}

impl Valued<'_> {
    /// `None` unless it is plain term cover in force, whose expenses are assumed and not the tariff's.
    #[inline]
    pub fn model_point(&self, shares: Shares, assumptions: &Assumptions) -> Option<(ModelPoint, Size)> {
        let (product, policy) = (self.product, self.policy);
        let Kind::Prospective(contract) = &self.kind else { return None };
        let is_plain_cover = || {
            product.is_term_cover()
                && !product.is_for_life()
                && product.index.is_none()
                && product.benefits.iter().all(|benefit| benefit.amount == Amount::Death)
        };
        let has_plain_premium =
            || contract.shape.loading == Loading::Level && contract.premium.gross > 0.0 && !policy.insurability;
        let is_as_agreed = || policy.change.is_none() && policy.opening.revaluation == 1.0 && shares == Shares::NONE;
        (is_plain_cover() && has_plain_premium() && is_as_agreed() && assumptions.expenses.is_some()).then(|| {
            let point = ModelPoint { terms: policy.terms, issued: policy.issued, instalments: policy.instalments };
            let instalment = policy.premium.filter(|&stated| stated > 0.0).unwrap_or_else(|| self.instalment(0));
            (point, Size { death_benefit: policy.amounts.death, instalment })
        })
    }
}
