//! The analysis of surplus and the journal, against the other tables.

use std::collections::BTreeMap;

use super::column_sums;
use crate::base::error::Result;
use crate::base::money::Total;
use crate::base::names::Named;
use crate::engine::journal::{Account, Purpose, change_in};
use crate::engine::movement::Line;
use crate::engine::statutory::{ReserveLine, Split, TechnicalReserves};
use crate::engine::surplus::{Liabilities, Source, Surplus};
use crate::output::columns::{UNKNOWN, known};
use crate::output::frame::Frame;
use crate::output::tables::{exits, journal, surplus};
use crate::prior::stored::StoredRun;

/// Finds the profit directly from the rows. `of_policies` gives the sum of a column of `policies`.
pub fn compare_surplus(
    run: &StoredRun,
    recorded: &Surplus,
    of_policies: impl Fn(&str) -> Total,
    movement: &Frame,
    unclaimed: Split,
    compare: &mut impl FnMut(&str, Total, Total),
) -> Result<()> {
    let (_, [benefits, bonuses, extra_cover, leavers_shares]) =
        column_sums(run, exits::TABLE.name, ["benefit", "bonus", "extra_cover", "profit_share"])?;
    let (results, line) = (recorded.results.unwrap_or_default(), |line: Line| movement.total(line.name()));
    let while_running = recorded.held_withdrawals - line(Line::Benefits) - line(Line::Withdrawals);
    let found = Surplus {
        benefits: benefits + bonuses + extra_cover + leavers_shares + while_running + results.rider_claims,
        opening: Liabilities { policies: line(Line::Opening), ..recorded.opening },
        closing: Liabilities {
            policies: of_policies("liability"),
            waiver_reserve: of_policies("waiver_reserve"),
            unclaimed: unclaimed.gross,
            revaluation_fund: run.manifest.profit_sharing.closing_fund,
            ceded: of_policies("ceded_reserve") + unclaimed.ceded,
        },
        ..recorded.clone()
    };
    let profit = found.direct_profit(results);
    compare("the total of benefits", recorded.benefits, found.benefits);
    compare("the technical interest", recorded.technical_interest, line(Line::Interest));
    compare("the sum of the profit's sources", recorded.sum_of_sources(), profit);
    compare("the profit", recorded.profit.unwrap_or(profit), profit);

    let table = run.frame(surplus::TABLE.name, &["source"], ["amount"])?;
    let in_table = |source: Source| table.totals_of(|row| row.name() == source.name())[0];
    for (&source, &amount) in &recorded.sources {
        compare(&format!("the source {}", source.name()), amount.unwrap_or(UNKNOWN), in_table(source));
    }
    let shares = known(in_table(Source::ProfitShare)).unwrap_or(0);
    compare("the shares among the sources", -shares, of_policies("profit_share") + leavers_shares);
    Ok(())
}

pub fn compare_journal(
    run: &StoredRun,
    reserves: &TechnicalReserves,
    compare: &mut impl FnMut(&str, Total, Total),
) -> Result<()> {
    let (mut by_entry, mut by_account) = (BTreeMap::<Total, Total>::new(), BTreeMap::<String, Total>::new());
    run.for_each(journal::TABLE.name, &["entry", "account_key", "debit", "credit"], |row| {
        let debited = row.total(2)? - row.total(3)?;
        *by_entry.entry(row.total(0)?).or_default() += debited;
        *by_account.entry(row.text(1).into_owned()).or_default() += debited;
        Ok(())
    })?;
    for (entry, debited) in by_entry {
        compare(&format!("the balance of the journal's entry {entry}"), 0, debited);
    }
    for &line in ReserveLine::ALL {
        let change = change_in(reserves, line).unwrap_or_default();
        let debited = |purpose| by_account.get(&Account { line, purpose }.key()).copied().unwrap_or(0);
        compare(&format!("the journal's change in {}", line.name()), change.gross, -debited(Purpose::Reserve));
        compare(&format!("the journal's ceded change in {}", line.name()), change.ceded, debited(Purpose::Ceded));
    }
    Ok(())
}
