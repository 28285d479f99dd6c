//! The part of a trace that shows an account's flows, and the statement that they give.

use crate::base::names::Named;
use crate::engine::account::ledger::LedgerYear;
use crate::engine::account::recomputation::{SideRow, TracedFlow};
use crate::render::terminal::Shown::{Money, Ratio};
use crate::render::terminal::{Sections, shown};

pub fn show(page: &mut Sections, year: &LedgerYear, flows: &[TracedFlow]) {
    let mut rows = vec![shown!["date", "flow", "amount", "days", "years", "growth", "value"]];
    for &TracedFlow { date, ref what, amount, days, years, growth, .. } in flows {
        rows.push(shown![
            date.to_string(),
            &*what.english,
            Money(amount),
            i64::from(days),
            Ratio(years),
            Ratio(growth),
            Money(amount * growth)
        ]);
    }
    page.table("Each flow of the account; the values add up to its closing balance", 2, rows);

    let statement = year.statement.rounded();
    let lines = [
        ("opening_balance", statement.opening_balance),
        ("premiums", statement.premiums),
        ("deposits", statement.deposits),
        ("withdrawals", statement.withdrawals),
        ("adjustments", statement.adjustments),
        ("charges", statement.charges),
        ("cost_of_cover", statement.cost_of_cover),
        ("interest", statement.interest),
        ("closing_balance", statement.closing_balance),
        ("arrears", statement.arrears),
    ];
    page.pairs("The account's year", lines.into_iter().map(|(line, amount)| shown![line, amount]).collect());
}

pub fn show_beside(page: &mut Sections, side_rows: &[SideRow]) {
    let (mut profit, mut others) =
        (vec![shown!["date", "amount", "growth", "value"]], vec![shown!["date", "kind", "amount"]]);
    for &SideRow { date, kind, amount, growth } in side_rows {
        match growth {
            Some(growth) => profit.push(shown![date.to_string(), Money(amount), Ratio(growth), Money(amount * growth)]),
            None => others.push(shown![date.to_string(), kind.name(), Money(amount)]),
        }
    }
    if profit.len() > 1 {
        page.table(
            "Posted profit; the values add up to the carried bonus, unless the book or the prior run gives one",
            1,
            profit,
        );
    }
    if others.len() > 1 {
        page.table("Loans, repayments, and withdrawals after a lapse; they leave the balance alone", 2, others);
    }
}
