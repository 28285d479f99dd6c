//! The rows of `held`: the money of a policy which lapsed, was rejected or vanished.

use crate::base::message::say;
use crate::base::money::{grouped, rials};
use crate::book::entry::Entry;
use crate::book::field::Field;
use crate::book::problem::{Cause, Problem};
use crate::book::resolve::Outside;
use crate::engine::policy::dates::ValuationDates;
use crate::engine::policy::held::{Held, Owed};
use crate::engine::policy::opening::Past;
use crate::engine::statutory::Split;
use crate::output::columns::Heading;
use crate::output::controls::Listed;
use crate::output::table_file::{Encoder, Format, Part};
use crate::output::tables::held;

/// Builds one part of the table.
pub struct Holding<'a> {
    encoder: Encoder<'a>,
    dates: ValuationDates,
    years: u8,
    listed: Listed,
    unclaimed: Split,
}

impl<'a> Holding<'a> {
    /// Money is held for so many `years`.
    pub fn new(dates: ValuationDates, years: u8, format: Format, headings: &'a [Heading]) -> Self {
        Self {
            encoder: Encoder::new(format, headings),
            dates,
            years,
            listed: Listed::default(),
            unclaimed: Split::default(),
        }
    }

    /// Adds a row; or returns the finding that it has been held for long enough.
    pub fn add(&mut self, id: &str, held: Held, fund: &str) -> Option<Problem<'static>> {
        if held.has_expired(self.dates.date(), self.years) {
            let reason = say!(
                "the {} rials held since {} have waited {} years, and are held no longer; if the policy returns, state its opening_bonus",
                "{} ریالی که از {} نگه داشته شده بود {} سال منتظر ماند و دیگر نگه داشته نمی‌شود؛ اگر بیمه‌نامه بازگشت، منافع ابتدای سال آن را بنویسید",
                grouped(held.owed.map_or(held.bonus, Owed::liability)),
                held.date,
                self.years
            );
            return Some(Problem::new(Cause::HeldExpired, None, reason));
        }
        held::add(&mut self.encoder.columns, id, held, fund);
        self.encoder.added(1);
        self.listed.add(held.bonus);
        self.unclaimed += held.owed.map(Owed::split).unwrap_or_default();
        None
    }

    /// A rejected row's own opening bonus is held, if the prior run has nothing for it and no other row has its id.
    pub fn add_rejected(&mut self, entry: &Entry, outside: &Outside, fund: &str) {
        let is_known = matches!(outside.past, Past::Valued(_)) || outside.held.is_some();
        let is_repeated = entry
            .rejections
            .iter()
            .any(|problem| problem.cause == Cause::RepeatedId && problem.field == Some(Field::PolicyId));
        let last_booked = self.dates.opening_date();
        let revaluation = entry.number(Field::OpeningRevaluation).unwrap_or(1.0).max(1.0);
        let held = Held::released(rials(entry.or_zero(Field::OpeningBonus)), revaluation, last_booked);
        let is_any = held.bonus > 0 || revaluation != 1.0;
        if let Some(id) = entry.id.as_deref().filter(|_| is_any && !is_known && !is_repeated) {
            self.add(id, held, fund);
        }
    }

    pub fn rows(&self) -> u64 {
        self.listed.policies
    }

    /// Adds its rows' count and sum to `total`, and what is owed of them to `unclaimed`.
    pub fn finish(self, total: &mut Listed, unclaimed: &mut Split) -> Part {
        *unclaimed += self.unclaimed;
        total.merge(self.listed);
        self.encoder.finish()
    }
}
