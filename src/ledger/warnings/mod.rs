//! The mistakes in a ledger as a whole, which would move every balance.
//!
//! While the rows are read, [`Signs`] keeps a few sums of them, which are the same in any order. Each file here then
//! looks for one family of mistakes in those.

mod columns;
mod days;
mod doubled;
mod endings;
mod kinds;
mod missing;
mod months;
mod odd_rows;
mod reversals;

use serde::{Deserialize, Serialize};

use self::days::{Day, DayCounter};
use self::endings::Endings;
pub use self::months::{Instalments, PremiumsByMonth};
use self::odd_rows::OddRows;
use self::reversals::Reversals;
use super::entry::Entry;
use super::files::Ledger;
use super::index::AccountGroup;
use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::exact_sum::ExactSum;
use crate::base::message::{Message, say};
use crate::base::money::Total;
use crate::engine::account::ledger::Transaction;
use crate::engine::policy::dates::ValuationDates;
use crate::engine::product::rules::Controls;

/// In place of a file's index, for a repeated transaction: any of its copies may be the one that counts.
pub const ANY_FILE: usize = usize::MAX;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct LedgerWarning {
    /// The rials at stake.
    pub amount: Total,
    /// What was found, and the remedy.
    pub message: Message,
}

/// The first few warnings of one kind, and one that stands for the rest.
fn first_few(warnings: impl IntoIterator<Item = LedgerWarning>) -> Vec<LedgerWarning> {
    const NAMED: usize = 3;
    let mut warnings = Vec::from_iter(warnings);
    if warnings.len() > NAMED {
        let rest = warnings.split_off(NAMED);
        warnings.push(LedgerWarning {
            amount: rest.iter().map(|warning| warning.amount).sum(),
            message: say!("The same is found in {} more place(s).", "همین در {} جای دیگر هم دیده می‌شود.", rest.len()),
        });
    }
    warnings
}

/// Such as `1403/07`.
fn month_name(month: Date) -> String {
    month.to_string()[..7].to_owned()
}

#[derive(Default)]
pub struct Signs {
    days: DayCounter,
    pub endings: Endings,
    pub odd_rows: OddRows,
    pub reversals: Reversals,
}

pub struct Judged {
    /// The count and the sum of the used rows.
    pub used: (u64, ExactSum),
    pub warnings: Vec<LedgerWarning>,
    pub premiums: PremiumsByMonth,
}

impl Signs {
    pub fn add_used(&mut self, file: usize, entry: &Entry, group: &AccountGroup) {
        self.days.add(file, entry);
        if entry.date < group.span.issued {
            self.odd_rows.add_before_issue(entry, group);
        }
        if entry.amount < 0.0 {
            self.reversals.add_negative(entry);
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.days.merge(other.days);
        self.endings.merge(other.endings);
        self.odd_rows.merge(other.odd_rows);
        self.reversals.merge(other.reversals);
    }

    /// Once all its parts are merged into it.
    pub fn judge(self, ledger: &Ledger, dates: ValuationDates, bounds: &Controls) -> Result<Judged> {
        let names = ledger.short_names();
        let (files, whole) = self.days.finish(names.len());
        let of_period = Day::sum(whole.range(dates.opening_date().next_day()..).map(|(_, day)| day));
        let warnings = [
            first_few(columns::unread(ledger, &names)?),
            first_few(files.iter().zip(&names).flat_map(|(days, name)| kinds::reversed_or_zero(days, name))),
            first_few(doubled::in_two_files(&files, &names)),
            first_few(doubled::pasted_twice(&files, &whole)),
            first_few(missing::gaps(&whole, dates.date(), bounds)),
            Vec::from_iter(missing::early_extract(&whole, dates.date(), bounds)),
            first_few(self.endings.cut_off(&names)),
            self.odd_rows.warnings(of_period.amount_of(Transaction::Premium), bounds),
            self.reversals.warnings(),
        ];
        let used = Day::sum(whole.values());
        Ok(Judged {
            used: (used.all_rows(), used.total()),
            warnings: warnings.concat(),
            premiums: PremiumsByMonth::of(&whole, dates.date()),
        })
    }
}
