//! What each policy brings to the sharing, and the totals of that.

use serde::{Deserialize, Serialize};

use super::cost_curve::{CostCurve, ExcessByRate};
use super::excess::{Principal, less_loan};
use super::method::{Base, MethodName, Sharing};
use crate::base::money::{Rials, Total};
use crate::engine::priced::PricedPolicy;
use crate::engine::reserve::position::Position;

#[derive(Clone, Copy, Debug, Default)]
pub struct ShareBase {
    /// The amount that its share goes by.
    pub base: Rials,
    /// Its legal share by the excess-interest method.
    pub excess: Rials,
    /// All of its excess at the declared rate, if there is one.
    pub at_declared_rate: Option<Rials>,
    /// The same at the fund's return, and at any rate.
    at_return: Rials,
    by_rate: ExcessByRate,
}

/// Whether a pass needs to know what total rates would cost.
#[derive(Clone, Copy, PartialEq)]
pub enum Costs {
    Needed,
    NotNeeded,
}

impl ShareBase {
    /// Only a running policy that participates, and is not suspended, has one. A revaluation always goes by the reserve.
    pub fn of(sharing: &Sharing, costs: Costs, priced: &PricedPolicy, position: &Position) -> Self {
        if !(position.participates && position.running) || position.is_suspended {
            return Self::default();
        }
        let principal_on = |base: Base| Principal::of(base, sharing.lent, priced, position);
        let legal = principal_on(sharing.base);
        let base = match (sharing.base, sharing.method_name()) {
            _ if sharing.revalues() => position.reserve,
            (Base::Reserve, MethodName::Account) => less_loan(position.closing_liability(), sharing.lent, priced),
            _ => legal.base,
        };
        let excess = sharing.legal_return().map_or(0, |rate| legal.share_of_return(sharing.share, rate));
        if costs == Costs::NotNeeded {
            return Self { base, excess, ..Self::default() };
        }
        let principal = if sharing.cost_base == sharing.base { legal } else { principal_on(sharing.cost_base) };
        Self {
            base: if sharing.declared_rate.is_some() { principal.base } else { base },
            excess,
            at_declared_rate: sharing.rate().map(|rate| principal.share_of_declared(rate)),
            at_return: sharing.fund_return.map_or(0, |rate| principal.share_of_return(1.0, rate)),
            by_rate: principal.by_rate(sharing.fund_return),
        }
    }

    /// `max(its share at the declared rate, its legal share)`, since note 2 of Article 12 is a right of each policy.
    pub fn own_share(&self) -> Rials {
        self.at_declared_rate.unwrap_or(0).max(self.excess)
    }

    /// What its legal share adds to its share at the declared rate.
    pub fn top_up(&self) -> Rials {
        self.at_declared_rate.map_or(0, |declared| self.own_share() - declared)
    }
}

/// Totals over one fund's participating rows. The reserves are those retained.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct PoolTotals {
    /// `Σ (opening_reserve + opening_bonus)`, over ended policies too. Both are after any drawing, and with held money.
    pub opening: Total,
    /// `Σ (reserve + carried)`.
    pub closing: Total,
    /// These are the sums of the [`ShareBase`]s' figures.
    pub bases: Total,
    pub excess: Total,
    pub at_declared_rate: Total,
    pub top_up: Total,
    pub at_return: Total,
    pub curve: CostCurve,
    pub leavers: Total,
    /// Rejected rows that may take part.
    pub rejected: u64,
}

impl PoolTotals {
    /// What belongs to the fund that the policy opened in: its opening figures, and any money that is held for it.
    pub fn add_opening(&mut self, priced: &PricedPolicy, position: &Position) {
        if position.participates {
            let [held_at_opening, held_at_closing] = priced.held_in_profit_account(position);
            self.opening += Total::from(position.retained_opening() + held_at_opening);
            self.closing += Total::from(held_at_closing);
        }
    }

    pub fn add_closing(&mut self, position: &Position, share_base: &ShareBase) {
        if position.participates {
            self.closing += Total::from(position.retained_closing());
            self.bases += Total::from(share_base.base);
            self.excess += Total::from(share_base.excess);
            self.at_declared_rate += Total::from(share_base.at_declared_rate.unwrap_or(0));
            self.top_up += Total::from(share_base.top_up());
            self.at_return += Total::from(share_base.at_return);
            self.curve.add(&share_base.by_rate);
        }
    }

    /// Each list has the totals of the first so many pools.
    pub fn merge_each(totals: &mut Vec<Self>, others: &[Self]) {
        totals.resize(totals.len().max(others.len()), Self::default());
        totals.iter_mut().zip(others).for_each(|(totals, other)| totals.merge(other));
    }

    fn merge(&mut self, other: &Self) {
        self.opening += other.opening;
        self.closing += other.closing;
        self.bases += other.bases;
        self.excess += other.excess;
        self.at_declared_rate += other.at_declared_rate;
        self.top_up += other.top_up;
        self.at_return += other.at_return;
        self.curve.merge(&other.curve);
        self.leavers += other.leavers;
        self.rejected += other.rejected;
    }
}
