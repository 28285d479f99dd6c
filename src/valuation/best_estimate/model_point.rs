//! Plain term cover, each of whose flows is a multiple of its death benefit or of its premium.
//!
//! Such policies with the same terms and issue date share a *model point*: the policy whose death benefit and first
//! instalment are both 1. It is projected once for them all.

use super::assumptions::Assumptions;
use super::estimate::{FLOWS, Flow, Shares};
use crate::calendar::Date;
use crate::kernel;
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

impl<T: Copy> Size<T> {
    /// The one that a flow is a multiple of; or for the expenses, that part of them which goes by the premiums.
    #[inline(always)]
    pub fn of(self, flow: Flow) -> T {
        if matches!(flow, Flow::Premiums | Flow::Commission | Flow::Expenses) {
            self.instalment
        } else {
            self.death_benefit
        }
    }
}

/// A model point's expenses, in their two parts.
pub struct ExpenseParts {
    pub of_premiums: f64,
    /// The same for any size.
    pub fixed: f64,
}

impl ExpenseParts {
    #[inline(always)]
    pub fn of(expenses: f64, premiums: f64, assumptions: &Assumptions) -> Self {
        let share = assumptions.expenses.as_ref().map_or(0.0, |expenses| expenses.of_premium);
        let of_premiums = assumptions.expense_factor * share * premiums;
        Self { of_premiums, fixed: expenses - of_premiums }
    }
}

impl Size {
    /// Each is its model point's times `D`, or times the instalment; but `expenses = fixed + instalment · those of premiums`.
    #[inline(always)]
    pub fn flows(self, of_point: &[f64; FLOWS], assumptions: &Assumptions) -> [f64; FLOWS] {
        let mut flows = kernel::each(|flow| self.of(Flow::ALL[flow]) * of_point[flow]);
        let expenses =
            ExpenseParts::of(of_point[Flow::Expenses as usize], of_point[Flow::Premiums as usize], assumptions);
        flows[Flow::Expenses as usize] = expenses.fixed + self.instalment * expenses.of_premiums;
        flows
    }
}

impl ModelPoint {
    #[inline(always)]
    pub fn of(policy: &Policy) -> Self {
        Self { terms: policy.terms, issued: policy.issued, instalments: policy.instalments }
    }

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
            let instalment = policy.premium.filter(|&stated| stated > 0.0).unwrap_or_else(|| self.instalment(0));
            (ModelPoint::of(policy), Size { death_benefit: policy.amounts.death, instalment })
        })
    }
}
