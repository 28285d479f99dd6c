//! From the book's totals to the pool, and to what is declared of it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::method::{Base, BonusUse, Leavers, Lent, Method, MethodName, Sharing};
use super::profit_account::{self, AccountLine, Lines, Reserves};
use super::rates::{RateRow, Rates};
use super::share_base::PoolTotals;
use crate::base::money::{Millionths, Total, grouped};
use crate::engine::product::rules::ProfitSharing;

/// There is a pool, but no running policy has a reserve to allot it to.
#[derive(Clone, Copy, Debug)]
pub struct NobodyToShare {
    pub pool: Total,
}

/// The year's sharing, in one fund or in the whole book, as the run records it.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Statement {
    /// `None` if no profit is shared.
    pub method: Option<MethodName>,
    pub share: Option<f64>,
    /// The one that the shares went by.
    pub base: Base,
    pub bonus_use: BonusUse,
    /// `None` when nothing can be declared, for the reason in `withheld`.
    pub pool: Option<Total>,
    pub withheld: Option<String>,
    #[serde(default)]
    pub leavers: Leavers,
    #[serde(default)]
    pub lent: Lent,
    /// The sum of the leavers' shares, which are paid beside the pool.
    #[serde(default)]
    pub leavers_pool: Total,
    /// The sum of the policies' shares: the pool, or with `revalue` the fund if it was spent.
    pub declared: Total,
    /// The sum of the policies' `share_base`.
    pub total_base: Total,
    pub investment_return: Option<f64>,
    /// The pool that the method gives without a declared rate.
    pub minimum: Option<Total>,
    pub least_rate: Option<f64>,
    pub declared_rate: Option<f64>,
    /// What the legal shares add to those at the declared rate. It is part of the pool.
    #[serde(default)]
    pub top_up: Total,
    /// The bases of the minimum, and of the rates' costs.
    pub minimum_base: Option<Base>,
    pub cost_base: Option<Base>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rates: Vec<RateRow>,
    pub profit: Option<Total>,
    pub lines: Option<Lines>,
    /// Whether the account's two reserves are those retained after reinsurance.
    #[serde(default)]
    pub retained: bool,
    pub computed_opening_reserve: Option<Total>,
    pub stated_opening_reserve: Option<Total>,
    pub stated_general_expenses: Option<Total>,
    /// The share of the reserves that the fund must reach to be spent, with `revalue`.
    pub threshold: Option<f64>,
    pub opening_fund: Total,
    pub closing_fund: Total,
    /// `p`, in a year when the fund is spent.
    pub revaluation_rate: Option<f64>,
    /// Only the whole book's has them, if its accounts file lists funds.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub funds: BTreeMap<String, Statement>,
}

/// The revaluation fund is all spent once `fund ≥ threshold · reserves`.
pub fn is_fund_spent(fund: Total, reserves: Total, threshold: f64) -> bool {
    reserves > 0 && fund >= Millionths::nearest(threshold).of_rounded_up(reserves)
}

/// `p = fund / reserves`.
fn revaluation_rate(fund: Total, reserves: Total) -> f64 {
    fund as f64 / reserves as f64
}

impl Statement {
    /// `prior_fund` is last year's closing fund.
    pub fn new(
        sharing: Option<&Sharing>,
        rules: &ProfitSharing,
        sums: &PoolTotals,
        prior_fund: Total,
    ) -> Result<Self, NobodyToShare> {
        let fund = sharing.and_then(|sharing| sharing.opening_fund).unwrap_or(prior_fund);
        let unshared =
            Self { pool: Some(0), opening_fund: fund, closing_fund: fund, total_base: sums.bases, ..Self::default() };
        let Some(sharing) = sharing else { return Ok(unshared) };
        let mut statement = Self {
            method: Some(sharing.method_name()),
            share: Some(sharing.share),
            base: if sharing.declared_rate.is_some() { sharing.cost_base } else { sharing.base },
            minimum_base: Some(sharing.base),
            cost_base: Some(sharing.cost_base),
            investment_return: sharing.fund_return,
            leavers_pool: sums.leavers,
            bonus_use: sharing.bonus_use,
            leavers: sharing.leavers,
            lent: sharing.lent,
            threshold: sharing.revalues().then_some(sharing.threshold),
            ..unshared
        };
        let minimum = match &sharing.method {
            Method::ExcessInterest => sums.excess,
            Method::Account { stated, is_retained } => {
                statement.retained = *is_retained;
                let profit = statement.draw_up_account(stated, rules, sums);
                profit_account::pool(Millionths::nearest(sharing.share), profit)
            }
        };
        if sums.rejected > 0 && sharing.needs_totals() {
            statement.withhold(sums.rejected, sharing);
            return Ok(statement);
        }
        if minimum > 0 && sums.bases == 0 && !sharing.has_own_shares() {
            return Err(NobodyToShare { pool: minimum });
        }
        statement.weigh_rates(&Rates { sharing, totals: sums, minimum });
        statement.declare(if sharing.declared_rate.is_some() { sums.at_declared_rate + sums.top_up } else { minimum });
        Ok(statement)
    }

    /// What is `left` of a rate is taken from the profit, or under excess interest from the cost at the fund's return.
    fn weigh_rates(&mut self, rates: &Rates) {
        self.minimum = Some(rates.minimum);
        self.least_rate = rates.least();
        self.declared_rate = rates.sharing.rate();
        self.top_up = rates.totals.top_up;
        self.rates = rates.table(self.least_rate, self.profit.unwrap_or(rates.totals.at_return));
    }

    /// The row of the declared rate.
    pub fn declared_row(&self) -> Option<&RateRow> {
        self.rates.iter().find(|row| row.top_up.is_some())
    }

    /// Records the profit account, and returns the profit. The revaluation fund is in both of its reserves.
    fn draw_up_account(&mut self, stated: &Lines, rules: &ProfitSharing, sums: &PoolTotals) -> Total {
        self.computed_opening_reserve = Some(sums.opening);
        self.stated_opening_reserve = stated.get(&AccountLine::OpeningReserve).copied();
        self.stated_general_expenses = stated.get(&AccountLine::GeneralExpenses).copied();
        let reserves = Reserves {
            opening: self.stated_opening_reserve.unwrap_or(sums.opening) + self.opening_fund,
            closing: sums.closing + self.opening_fund,
        };
        let lines = profit_account::complete(stated, reserves, Millionths::nearest(rules.expense_cap));
        let profit = profit_account::profit(&lines);
        self.lines = Some(lines);
        self.profit = Some(profit);
        profit
    }

    /// How much smaller the pool would be if the account's profit were less by `amount`. `None` if there is no such account.
    pub fn pool_due_to(&self, amount: Total) -> Option<Total> {
        let (profit, share) = (self.profit?, Millionths::nearest(self.share?));
        Some(profit_account::pool(share, profit) - profit_account::pool(share, profit - amount))
    }

    /// A rejected row's reserve would turn into profit, or be missing from the least rate, so nothing is declared.
    fn withhold(&mut self, rejected: u64, sharing: &Sharing) {
        let harm = match sharing.declared_rate {
            Some(_) => "the legal minimum is not known without them",
            None => "their reserves would be shared out among the others",
        };
        self.pool = None;
        self.profit = None;
        self.withheld = Some(format!("{} rejected row(s) may take part in profit, and {harm}", grouped(rejected)));
    }

    /// The pool is declared as it is, or joins the revaluation fund until that is spent.
    fn declare(&mut self, pool: Total) {
        self.pool = Some(pool);
        let fund = self.opening_fund + pool;
        match self.threshold {
            None => self.declared = pool,
            Some(threshold) if is_fund_spent(fund, self.total_base, threshold) => {
                self.declared = fund;
                self.closing_fund = 0;
                self.revaluation_rate = Some(revaluation_rate(fund, self.total_base));
            }
            Some(_) => self.closing_fund = fund,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fund_is_spent_once_it_reaches_its_threshold() {
        assert_eq!([39, 40].map(|fund| is_fund_spent(fund, 1000, 0.04)), [false, true]);
        assert_eq!(revaluation_rate(50, 1000), 0.05);
    }
}
