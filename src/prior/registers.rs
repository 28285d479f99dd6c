//! Reads back what a run holds for policies that don't run, and its accounts' endorsements.

use super::stored::{StoredRow, StoredRun};
use crate::base::error::Result;
use crate::base::names::Named;
use crate::engine::policy::endorsement::{Endorsed, EndorsedValues, Endorsement};
use crate::engine::policy::held::{Held, Owed};
use crate::engine::policy::status::Status;
use crate::input::Parsed;
use crate::output::columns::names_of;
use crate::output::tables::{endorsements, held, policies};

/// Formats 2 and 3 have only so many of the columns of `held`, and format 4 so many.
const RELEASED_COLUMNS: usize = 4;
const COLUMNS_BEFORE_FUND: usize = 12;

fn held_in(row: StoredRow, has_values: bool) -> Parsed<Held> {
    let [_, bonus, date, revaluation, first_value, value, bonus_now, drawn, lapsed_on, rate, ceded_share, participates] =
        std::array::from_fn(|index| index);
    let released = Held::released(row.rials(bonus)?, row.float(revaluation)?, row.cell(date).date()?);
    if !has_values {
        return Ok(released);
    }
    let owed = row.if_filled(first_value, |row, _| {
        Ok(Owed {
            first_value: row.rials(first_value)?,
            lapsed_on: row.if_filled(lapsed_on, |row, index| Ok(row.cell(index).date()?))?,
            value: row.rials(value)?,
            bonus: row.rials(bonus_now)?,
            rate: row.float(rate)?,
            ceded_share: row.float(ceded_share)?,
            participates: row.flag(participates)?,
        })
    })?;
    Ok(Held { drawn: row.rials(drawn)?, owed, ..released })
}

/// Visits what a run holds, with each id as it is stored, and its fund. Format 1 has no such table, but its lapsed rows show their opening bonus.
pub fn for_each_held(run: &StoredRun, mut visit: impl FnMut(&str, Held, &str) -> Result<()>) -> Result<()> {
    if run.has_table(held::TABLE.name) {
        let (columns, has_values) = (names_of(&held::headings()), run.stores("bonus_drawn"));
        let has_funds = run.stores("top_up");
        let count = if has_funds {
            columns.len()
        } else if has_values {
            COLUMNS_BEFORE_FUND
        } else {
            RELEASED_COLUMNS
        };
        return run.for_each(held::TABLE.name, &columns[..count], |row| {
            let fund = if has_funds { row.text(COLUMNS_BEFORE_FUND) } else { "".into() };
            Ok(visit(&row.text(0), held_in(row, has_values)?, &fund)?)
        });
    }
    let last_booked = run.manifest.dates().opening_date();
    run.for_each(policies::TABLE.name, &["policy_id", "opening_bonus", "revaluation", "status", "bonus"], |row| {
        let held = Held::released(row.rials(1)?, row.float(2)?, last_booked);
        if row.text(3) == Status::Lapsed.name() && row.rials(4)? == 0 && (held.bonus > 0 || held.revaluation != 1.0) {
            visit(&row.text(0), held, "")?;
        }
        Ok(())
    })
}

pub fn for_each_endorsement(run: &StoredRun, mut visit: impl FnMut(&str, Endorsement)) -> Result<()> {
    if !run.has_table(endorsements::TABLE.name) {
        return Ok(());
    }
    let keys = ["policy_id", "date", "inferred"];
    run.for_each(endorsements::TABLE.name, &Vec::from_iter(keys.into_iter().chain(Endorsed::names())), |row| {
        let mut values = EndorsedValues::default();
        for (index, &term) in (keys.len()..).zip(Endorsed::ALL) {
            match term {
                Endorsed::PremiumFrequency => {
                    row.if_filled(index, StoredRow::named)?.into_iter().for_each(|paid| values.set_frequency(paid))
                }
                _ => values[term] = row.if_filled(index, StoredRow::float)?,
            }
        }
        visit(
            &row.text(0),
            Endorsement { date: row.cell(1).date()?, values, is_inferred: row.flag(2)?, is_later: false },
        );
        Ok(())
    })
}
