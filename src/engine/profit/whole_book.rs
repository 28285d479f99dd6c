//! The funds' statements as one: the sums of their amounts, and the choices that they have in common.

use std::collections::BTreeMap;

use super::profit_account::Lines;
use super::statement::Statement;
use crate::base::money::Total;

/// The funds that share profit.
struct Funds<'a>(Vec<&'a Statement>);

impl Funds<'_> {
    fn common<T: PartialEq>(&self, choice: impl Fn(&Statement) -> Option<T>) -> Option<T> {
        let first = choice(self.0.first()?)?;
        self.0.iter().all(|fund| choice(fund).as_ref() == Some(&first)).then_some(first)
    }

    /// `None` unless each of them has the amount.
    fn sum(&self, amount: impl Fn(&Statement) -> Option<Total>) -> Option<Total> {
        self.0.first().and(self.0.iter().map(|fund| amount(fund)).sum())
    }

    fn lines(&self) -> Option<Lines> {
        let lines = self.0.first()?.lines.as_ref()?.keys();
        lines.map(|&line| Some((line, self.sum(|fund| fund.lines.as_ref()?.get(&line).copied())?))).collect()
    }
}

impl Statement {
    /// Where the funds differ in their method, base or any other choice, it names the first's. A rate is then left out.
    pub fn of_funds(funds: BTreeMap<String, Self>) -> Self {
        let sharing = Funds(funds.values().filter(|fund| fund.method.is_some()).collect());
        let total = |amount: fn(&Self) -> Total| funds.values().map(amount).sum();
        let first = sharing.0.first().map_or_else(Self::default, |&first| first.clone());
        let withheld =
            funds.iter().filter_map(|(name, fund)| Some(format!("in the fund {name}, {}", fund.withheld.as_ref()?)));
        Self {
            share: sharing.common(|fund| fund.share),
            pool: funds.values().map(|fund| fund.pool).sum(),
            withheld: withheld.reduce(|earlier, later| format!("{earlier}; {later}")),
            leavers_pool: total(|fund| fund.leavers_pool),
            declared: total(|fund| fund.declared),
            total_base: total(|fund| fund.total_base),
            investment_return: sharing.common(|fund| fund.investment_return),
            minimum: sharing.sum(|fund| fund.minimum),
            least_rate: sharing.common(|fund| fund.least_rate),
            declared_rate: sharing.common(|fund| fund.declared_rate),
            top_up: total(|fund| fund.top_up),
            rates: Vec::new(),
            profit: sharing.sum(|fund| fund.profit),
            lines: sharing.lines(),
            computed_opening_reserve: sharing.sum(|fund| fund.computed_opening_reserve),
            stated_opening_reserve: sharing.sum(|fund| fund.stated_opening_reserve),
            stated_general_expenses: sharing.sum(|fund| fund.stated_general_expenses),
            threshold: sharing.common(|fund| fund.threshold),
            opening_fund: total(|fund| fund.opening_fund),
            closing_fund: total(|fund| fund.closing_fund),
            revaluation_rate: sharing.common(|fund| fund.revaluation_rate),
            funds,
            ..first
        }
    }

    /// Each fund's own statement, with its name. A book without funds has one, with no name.
    pub fn each_fund(&self) -> impl Iterator<Item = (Option<&str>, &Self)> {
        let named = self.funds.iter().map(|(name, fund)| (Some(name.as_str()), fund));
        named.chain(self.funds.is_empty().then_some((None, self)))
    }

    /// The statement that applies to a policy with this `fund`.
    pub fn of_fund(&self, name: &str) -> &Self {
        self.funds.get(name).unwrap_or(self)
    }
}
