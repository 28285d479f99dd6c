//! What an actuary sees when a run ends.

use std::path::Path;

use foldhash::HashMap;

use super::terminal::{Screen, cells};
use crate::book::problem::{Count, Counts};
use crate::error::Result;
use crate::input::words::Word;
use crate::money::{Total, grouped, percent};
use crate::output::frame::Frame;
use crate::output::manifest::{FILE_NAME, Manifest, Note};
use crate::output::problems::{FINDINGS, REJECTS};
use crate::profit::account::AccountLine;
use crate::profit::accounts::BonusUse;
use crate::profit::sharing::Statement;
use crate::run::publish::Finished;

const MOST_NOTES: usize = 20;

/// Taken from a run before its commit, and shown after.
pub struct Summary {
    manifest: Manifest,
    by_product: Frame,
    shocks: Frame,
    unexplained: Total,
}

impl Summary {
    pub fn of(run: &Finished) -> Result<Self> {
        Ok(Self {
            manifest: run.manifest.clone(),
            by_product: run.by_product.clone(),
            shocks: run.shocks.by(&["shock"])?,
            unexplained: run.movement.total("unexplained"),
        })
    }

    pub fn show(&self, out: &Path) {
        let (screen, rows) = (&mut Screen::new(), self.manifest.rows);
        screen.line(format!(
            "Valued {} of {} policies at the close of {}. Amounts are rials.",
            grouped(rows.valued),
            grouped(rows.read),
            self.manifest.date
        ));
        screen.line("");
        let measures = ["policies", "opening_reserve", "reserve", "profit_share"];
        let row = |name: &str, totals: &[Total]| {
            [name.to_owned()]
                .into_iter()
                .chain(measures.map(|measure| grouped(self.by_product.get(totals, measure))))
                .collect()
        };
        let mut table = vec![cells!["product", "policies", "opening reserve", "reserve", "profit share"]];
        table.extend(self.by_product.rows.iter().map(|(keys, totals)| row(&keys[0], totals)));
        table.push(row("total", &self.by_product.totals()));
        screen.table(1, &table);
        screen.line(format!("  Unexplained in the year's movement: {}", grouped(self.unexplained)));

        sharing(screen, &self.manifest.profit_sharing);
        if !self.shocks.rows.is_empty() {
            screen.heading("Shocks, with premiums held fixed");
            let row =
                |(keys, totals): &(Vec<String>, Vec<Total>)| cells![keys[0], grouped(totals[1]), grouped(totals[2])];
            screen.table(
                1,
                &[cells!["shock", "reserve", "change"]]
                    .into_iter()
                    .chain(self.shocks.rows.iter().map(row))
                    .collect::<Vec<_>>(),
            );
        }
        notes(screen, &self.manifest.reading, MOST_NOTES);
        screen.heading(match rows.rejected {
            0 => "No row was rejected.".to_owned(),
            rejected => format!(
                "{} row(s) were REJECTED and are missing from every total; {REJECTS} lists them.",
                grouped(rejected)
            ),
        });
        problems(screen, &self.manifest.problems, true);
        let findings: u64 =
            self.manifest.problems.0.iter().filter(|count| !count.cause.rejects()).map(|count| count.count).sum();
        if findings > 0 {
            screen.line(format!("{} finding(s), listed in {FINDINGS}.", grouped(findings)));
            problems(screen, &self.manifest.problems, false);
        }
        screen.heading(format!("Results are in {}; open report.html there.", out.display()));
    }
}

pub(super) fn cause_and_column(count: &Count) -> String {
    format!("{}{}", count.cause.name(), count.column.map_or(String::new(), |column| format!(" in {}", column.name())))
}

/// How the files were read. Files of which the very same is said, as the parts of a folder often are, stand together.
pub(super) fn notes(screen: &mut Screen, notes: &[Note], most: usize) {
    let (mut said, mut places): (Vec<(&Note, usize)>, HashMap<&str, usize>) = Default::default();
    for note in notes {
        let place = *places.entry(&note.note).or_insert(said.len());
        match said.get_mut(place) {
            Some((_, others)) => *others += 1,
            None => said.push((note, 0)),
        }
    }
    if !said.is_empty() {
        screen.heading("How the files were read");
    }
    for &(Note { file, note }, others) in said.iter().take(most) {
        let others = if others == 0 { String::new() } else { format!(" and {} other file(s)", grouped(others as u64)) };
        screen.line(format!("  {file}{others}: {note}"));
    }
    if said.len() > most {
        screen.line(format!("  and {} more, in {FILE_NAME}", said.len() - most));
    }
}

fn problems(screen: &mut Screen, counts: &Counts, rejections: bool) {
    for count in counts.0.iter().filter(|count| count.cause.rejects() == rejections) {
        screen.line(format!("  {:>9}  {}", grouped(count.count), cause_and_column(count)));
        if rejections {
            screen.line(format!("             first: {}", count.first));
        }
    }
}

fn sharing(screen: &mut Screen, statement: &Statement) {
    if statement.method.is_none() {
        return screen.heading("No profit was shared: no accounts file was given (--accounts).");
    }
    if let Some(lines) = &statement.lines {
        screen.heading("Profit account (Regulation 68, Article 12)");
        let row = |(line, &amount): (&AccountLine, &Total)| {
            cells![if line.is_credit() { "+" } else { "-" }, line.name().replace('_', " "), grouped(amount)]
        };
        let profit = statement.profit.map(|profit| cells!["=", "profit", grouped(profit)]);
        screen.table(2, &lines.iter().map(row).chain(profit).collect::<Vec<_>>());
        let computed = grouped(statement.computed_opening_reserve.unwrap_or(0));
        screen.line(match statement.stated_opening_reserve {
            Some(stated) => {
                format!("  The opening reserve is the stated one, {}; the book gives {computed}.", grouped(stated))
            }
            None => {
                "  The opening reserve is computed from the book, which must include the year's leavers.".to_owned()
            }
        });
        if let Some(stated) =
            statement.stated_general_expenses.filter(|stated| Some(stated) > lines.get(&AccountLine::GeneralExpenses))
        {
            screen.line(format!("  General expenses of {} count only up to their cap on premiums.", grouped(stated)));
        }
    }
    let share = percent(statement.share.unwrap_or(0.0));
    screen.heading(match (statement.pool, statement.investment_return) {
        (None, _) => format!("NO PROFIT WAS DECLARED: {}.", statement.withheld.as_deref().unwrap_or_default()),
        (Some(pool), None) => format!("Pool for policyholders: {} ({share} of the profit)", grouped(pool)),
        (Some(pool), Some(earned)) => format!(
            "Pool for policyholders: {} ({share} of what a return of {} earns above technical interest)",
            grouped(pool),
            percent(earned)
        ),
    });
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
