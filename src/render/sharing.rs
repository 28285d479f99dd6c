//! Each fund's profit, its table of rates and its pool, for the summary and the report.

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::charts::{Axis, rounded};
use super::labels::{self, word};
use super::reserves;
use super::terminal::{Screen, cells};
use crate::base::money::{Total, grouped, percent};
use crate::base::names::Named;
use crate::engine::profit::method::{BonusUse, Leavers, MethodName};
use crate::engine::profit::profit_account::AccountLine;
use crate::engine::profit::rates::{RateRow, is_same_rate};
use crate::engine::profit::statement::Statement;
use crate::output::manifest::{Manifest, Role};

pub fn show(screen: &mut Screen, manifest: &Manifest) {
    let whole = &manifest.profit_sharing;
    if whole.method.is_none() {
        let has_file = manifest.inputs.iter().any(|input| input.role == Role::Accounts);
        let why =
            if has_file { "the accounts file's method is none" } else { "no accounts file was given (--accounts)" };
        return screen.heading(format!("No profit was shared: {why}."));
    }
    for (name, statement) in whole.each_fund() {
        name.into_iter().for_each(|name| screen.heading(format!("The fund {name}")));
        show_account(screen, statement);
        show_rates(screen, statement);
        show_pool(screen, statement);
    }
    if let Some(pool) = whole.pool.filter(|_| whole.funds.len() > 1) {
        screen.heading(format!("Pool of all the funds: {}", grouped(pool)));
    }
}

fn show_account(screen: &mut Screen, statement: &Statement) {
    if let Some(lines) = &statement.lines {
        screen.heading("Profit account (Regulation 68, Article 12)");
        let row = |(line, &amount): (&AccountLine, &Total)| {
            cells![if line.is_credit() { "+" } else { "-" }, labels::english(line.name()), grouped(amount)]
        };
        let profit = statement.profit.map(|profit| cells!["=", "profit", grouped(profit)]);
        screen.table(2, &lines.iter().map(row).chain(profit).collect::<Vec<_>>());
        if statement.retained {
            screen.line(format!("  {}", reserves::retained_note()));
        }
        let computed = grouped(statement.computed_opening_reserve.unwrap_or(0));
        screen.line(match statement.stated_opening_reserve {
            Some(stated) => {
                format!(
                    "  The opening reserve is the stated one, {}; the policies' opening figures give {computed}.",
                    grouped(stated)
                )
            }
            None => {
                "  The opening reserve is the sum of the participating policies' opening figures, leavers included."
                    .to_owned()
            }
        });
        if let Some(stated) =
            statement.stated_general_expenses.filter(|stated| Some(stated) > lines.get(&AccountLine::GeneralExpenses))
        {
            screen.line(format!("  General expenses of {} count only up to their cap on premiums.", grouped(stated)));
        }
    }
}

fn is_least(statement: &Statement, row: &RateRow) -> bool {
    statement.least_rate.is_some_and(|least| is_same_rate(least, row.rate))
}

fn show_rates(screen: &mut Screen, statement: &Statement) {
    let Some((minimum, base)) = statement.minimum.zip(statement.cost_base).filter(|_| !statement.rates.is_empty())
    else {
        return;
    };
    screen.heading(format!(
        "Total rates on the {} base, against the legal minimum of {}",
        base.name(),
        grouped(minimum)
    ));
    let row = |row: &RateRow| {
        let marks =
            [(!row.is_lawful(), "too low"), (is_least(statement, row), "least"), (row.top_up.is_some(), "declared")];
        let marks = Vec::from_iter(marks.into_iter().filter(|&(applies, _)| applies).map(|(_, mark)| mark)).join(", ");
        cells![percent(row.rate), marks, grouped(row.cost), grouped(row.margin), grouped(row.left)]
    };
    let head = cells!["rate", "", "cost", "over the minimum", "left"];
    screen.table(2, &Vec::from_iter([head].into_iter().chain(statement.rates.iter().map(row))));
}

fn show_pool(screen: &mut Screen, statement: &Statement) {
    let share = percent(statement.share.unwrap_or(0.0));
    let source = match (statement.declared_rate, statement.method) {
        (_, None) => return screen.line("It shares no profit."),
        (Some(rate), _) => {
            format!("a declared rate of {}, with top-ups of {}", percent(rate), grouped(statement.top_up))
        }
        (None, Some(MethodName::Account)) => format!("{share} of the profit"),
        (None, Some(MethodName::ExcessInterest)) => {
            let earned = percent(statement.investment_return.unwrap_or(0.0));
            format!("{share} of what a yearly return of {earned} earns above technical interest")
        }
    };
    screen.heading(match statement.pool {
        None => format!("NO PROFIT WAS DECLARED: {}.", statement.withheld.as_deref().unwrap_or_default()),
        Some(pool) => format!("Pool for policyholders: {} ({source})", grouped(pool)),
    });
    if let Some(row) = statement.declared_row().filter(|row| row.left < 0) {
        screen.line(format!("That rate costs {} more than the fund earned for sharing.", grouped(-row.left)));
    }
    if statement.leavers == Leavers::ProRata && statement.pool.is_some() {
        screen.line(format!("The leavers' shares, paid beside it: {}", grouped(statement.leavers_pool)));
    }
    match statement.revaluation_rate {
        Some(rate) => screen.line(format!(
            "The fund of {} was spent on a revaluation of {}.",
            grouped(statement.declared),
            percent(rate)
        )),
        None if statement.bonus_use == BonusUse::Revalue || statement.closing_fund > 0 => screen.line(format!(
            "The revaluation fund stands at {}, and is carried forward.",
            grouped(statement.closing_fund)
        )),
        None => {}
    }
}

/// The rates' table, with each row's place in the chart of cost against rate. It is none if there are no rows.
fn rates(statement: &Statement) -> Option<Value> {
    let (lowest, highest) = (statement.rates.first()?.rate, statement.rates.last()?.rate);
    let axis = Axis::up_to(statement.rates.iter().map(|row| row.cost).chain(statement.minimum).max()?);
    let across =
        |rate: f64| if highest > lowest { rounded(100.0 * (rate - lowest) / (highest - lowest)) } else { 50.0 };
    // A label takes about a tenth of the chart's width.
    let mut next_free = 0.0;
    let row = |row: &RateRow| {
        let x = across(row.rate);
        let has_label = x >= next_free;
        next_free = if has_label { x + 10.0 } else { next_free };
        let (lawful, least) = (row.is_lawful(), is_least(statement, row));
        context! { x, y => axis.height(row.cost), has_label, lawful, least, ..Value::from(Serde(row)) }
    };
    let rows: Value = statement.rates.iter().map(row).collect();
    let base = word(statement.cost_base?);
    Some(context! { rows, base, axis => Serde(&axis), minimum => axis.height(statement.minimum?) })
}

/// The report's part for each fund.
pub fn sections(whole: &Statement, prior: Option<&Statement>) -> Value {
    let section = |(name, sharing): (Option<&str>, &Statement)| {
        let last = prior.and_then(|prior| prior.each_fund().find(|&(own, _)| own == name)).map(|(_, fund)| fund);
        let lines = sharing.lines.iter().flatten();
        let last_of = |line| last?.lines.as_ref()?.get(&line).copied();
        let account = lines.map(|(&line, &amount)| context! { line => word(line), amount, last => last_of(line), credit => line.is_credit() });
        context! {
            name,
            sharing => Serde(sharing),
            method => sharing.method.map(word),
            bonus_use => word(sharing.bonus_use),
            account => account.collect::<Value>(),
            rates => rates(sharing),
            last => Serde(last),
            last_method => last.and_then(|last| last.method).map(word),
            last_use => last.map(|last| word(last.bonus_use)),
        }
    };
    whole.each_fund().map(section).collect()
}
