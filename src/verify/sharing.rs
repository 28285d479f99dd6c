//! Each fund's pool, profit account and table of rates, against the rows of its own policies.

use std::collections::BTreeMap;

use super::column_sums;
use crate::base::error::Result;
use crate::base::money::Total;
use crate::engine::profit::method::BonusUse;
use crate::engine::profit::profit_account::{self, AccountLine};
use crate::engine::profit::statement::Statement;
use crate::engine::statutory::cession::part_of;
use crate::output::tables::{declared_rates, policies};
use crate::prior::for_each_held;
use crate::prior::stored::StoredRun;

/// The sums of one fund's participating rows.
#[derive(Clone, Copy, Default)]
struct FundSums {
    shares: Total,
    top_ups: Total,
    revalued_by: Total,
    /// The retained reserves and the bonuses before this year's share, with the held money.
    closing: Total,
}

/// By the fund's name, which is empty for a book without funds.
fn sums_by_fund(run: &StoredRun) -> Result<BTreeMap<String, FundSums>> {
    let has_funds = !run.manifest.profit_sharing.funds.is_empty();
    let key = |name: &str| if has_funds { name.to_owned() } else { String::new() };
    let columns =
        ["participating", "fund", "profit_share", "top_up", "reserve", "revalued_reserve", "bonus", "ceded_share"];
    let [participating, fund, share, top_up, reserve, revalued, bonus, ceded_share] =
        std::array::from_fn(|index| index);
    let mut funds = BTreeMap::<String, FundSums>::new();
    run.for_each(policies::TABLE.name, &columns, |row| {
        if row.flag(participating)? {
            let sums = funds.entry(key(&row.text(fund))).or_default();
            sums.shares += row.total(share)?;
            sums.top_ups += row.total(top_up)?;
            sums.revalued_by += row.total(revalued)? - row.total(reserve)?;
            sums.closing += row.total(revalued)? + row.total(bonus)? - row.total(share)?;
            sums.closing -= Total::from(part_of(row.rials(reserve)?, row.float(ceded_share)?));
        }
        Ok(())
    })?;
    for_each_held(run, |_, held, fund| {
        funds.entry(key(fund)).or_default().closing += Total::from(held.owed.unwrap_or_default().in_profit_account());
        Ok(())
    })?;
    Ok(funds)
}

fn compare_fund(sharing: &Statement, rows: FundSums, compare: &mut impl FnMut(&str, Total, Total)) {
    compare("the pool", sharing.pool.unwrap_or(0), rows.shares + sharing.closing_fund - sharing.opening_fund);
    if sharing.bonus_use != BonusUse::Revalue {
        compare("the revalued reserve's increase", 0, rows.revalued_by);
    }
    if let Some(lines) = &sharing.lines {
        let recorded = lines.get(&AccountLine::ClosingReserve).copied().unwrap_or(0);
        compare("the account's closing reserve", recorded, rows.closing + sharing.opening_fund);
        sharing.profit.into_iter().for_each(|profit| compare("the profit", profit, profit_account::profit(lines)));
    }
    if let Some((declared, minimum)) = sharing.declared_row().zip(sharing.minimum) {
        compare("the top-ups", sharing.top_up, rows.top_ups);
        compare("the declared rate's cost", declared.cost, rows.shares - rows.top_ups);
        compare("the shortfall below the legal minimum", 0, (minimum - rows.shares + rows.top_ups).max(0));
    }
}

pub fn compare(run: &StoredRun, compare: &mut impl FnMut(&str, Total, Total)) -> Result<()> {
    let (whole, funds) = (&run.manifest.profit_sharing, sums_by_fund(run)?);
    for (name, sharing) in whole.each_fund() {
        let rows = funds.get(name.unwrap_or_default()).copied().unwrap_or_default();
        let of_fund = name.map(|name| format!(" of the fund {name}")).unwrap_or_default();
        compare_fund(sharing, rows, &mut |what, recorded, found| compare(&format!("{what}{of_fund}"), recorded, found));
    }
    if run.has_table(declared_rates::TABLE.name) {
        let recorded = || whole.each_fund().flat_map(|(_, sharing)| &sharing.rates);
        let (count, [cost, minimum]) = column_sums(run, declared_rates::TABLE.name, ["cost", "minimum"])?;
        compare("the count of rates", recorded().count() as Total, count);
        compare("the rates' costs", recorded().map(|row| row.cost).sum(), cost);
        compare("the rates' margins", recorded().map(|row| row.margin).sum(), cost - minimum);
    }
    Ok(())
}
