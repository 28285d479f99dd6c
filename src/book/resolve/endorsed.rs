//! An account's history of terms: the endorsements that are given, and those that its row implies since last year.

use super::Outside;
use super::reject::{Resolved, not_used, reject};
use crate::base::calendar::Date;
use crate::base::id::IdHash;
use crate::base::message::say;
use crate::base::names::Named;
use crate::book::endorsements::column_of;
use crate::book::field::Field;
use crate::book::problem::{Cause, Problem};
use crate::engine::policy::Policy;
use crate::engine::policy::dates::ValuationDates;
use crate::engine::policy::endorsement::{Endorsed, EndorsedValues, Endorsement, Unexplained};
use crate::engine::product::definition::Product;
use crate::engine::product::terms::Frequency;

/// An export may round the amount in force by this share of it.
const ROUNDING: f64 = 0.001;

pub struct History {
    issued: Date,
    /// In order of date. Those of the issue date override the row's own terms.
    pub rows: Vec<Endorsement>,
    pub originals: EndorsedValues,
    pub unexplained: Option<Unexplained>,
}

fn endorsements(rows: &[(IdHash, Endorsement)]) -> impl Iterator<Item = Endorsement> + Clone {
    rows.iter().map(|&(_, endorsement)| endorsement)
}

impl History {
    /// `policy` is as its row has it, and `last` are the prior run's original terms. `None` if the row's have always held.
    pub fn of(
        policy: &Policy,
        product: &Product,
        last: Option<EndorsedValues>,
        outside: &Outside,
        dates: ValuationDates,
    ) -> Resolved<Option<Self>> {
        let in_book = policy.original_terms();
        let has_changed = last.is_some_and(|last| last.differs_from(&in_book));
        if outside.endorsements.is_empty() && outside.last_endorsements.is_empty() && !has_changed {
            return Ok(None);
        }
        let mut history = Self::given_and_carried(policy.issued, outside)?;
        for &term in Endorsed::ALL {
            let Some(cell) = in_book[term] else { continue };
            history.settle_original(term, cell, last.and_then(|last| last[term]))?;
            if last.is_some() && !history.explains(term, cell, policy) {
                history.infer(term, &in_book, dates);
            }
        }
        let last_day = dates.date().min(policy.exit_date()).max(policy.issued);
        history.rows.retain(|row| !row.values.is_empty());
        history.rows.iter_mut().for_each(|row| row.is_later = !row.is_inferred && row.date > last_day);
        history.check(product)?;
        Ok(Some(history))
    }

    /// The given rows, or else the prior run's; and those that it inferred, unless a newly given one replaces them.
    fn given_and_carried(issued: Date, outside: &Outside) -> Resolved<Self> {
        let last_given = endorsements(outside.last_endorsements).filter(|row| !row.is_inferred);
        let is_forgotten = outside.endorsements.is_empty() && last_given.clone().next().is_some();
        let mut rows: Vec<Endorsement> =
            if is_forgotten { last_given.clone().collect() } else { endorsements(outside.endorsements).collect() };
        if let Some(early) = rows.first().filter(|row| row.date < issued) {
            reject!(
                Contradiction,
                IssueDate,
                "is after the policy's endorsement of {}; correct one of them",
                "پس از الحاقیه مورخ {} این بیمه‌نامه است؛ یکی از آن‌ها را اصلاح کنید",
                early.date
            );
        }
        let given = rows.clone();
        for mut inferred in endorsements(outside.last_endorsements).filter(|row| row.is_inferred && row.date >= issued)
        {
            let date = inferred.date;
            for &term in Endorsed::ALL {
                let is_new = |row: &Endorsement| {
                    !last_given.clone().any(|last| last.date == row.date && last.values[term].is_some())
                };
                let replaces = |row: &Endorsement| match date == issued {
                    true => row.date == issued,
                    false => issued < row.date && row.date < date.add_months(12) && is_new(row),
                };
                if given.iter().any(|row| row.values[term].is_some() && replaces(row)) {
                    inferred.values[term] = None;
                }
            }
            rows.push(inferred);
        }
        rows.sort_by_key(|row| row.date);
        let unexplained = is_forgotten.then_some(Unexplained::Forgotten);
        Ok(Self { issued, rows, originals: EndorsedValues::default(), unexplained })
    }

    /// The changes of one term after issue, in order.
    fn changes(&self, term: Endorsed) -> impl DoubleEndedIterator<Item = (&Endorsement, f64)> + Clone {
        self.rows.iter().filter(|row| row.date > self.issued).filter_map(move |row| Some((row, row.values[term]?)))
    }

    /// It is that of an endorsement on the issue date, else the `last` run's, else the book's `cell`.
    fn settle_original(&mut self, term: Endorsed, cell: f64, last: Option<f64>) -> Resolved<()> {
        self.originals[term] = self.rows.iter().filter(|row| row.date == self.issued).find_map(|row| row.values[term]);
        if self.originals[term].is_some() {
            return Ok(());
        }
        if let Some((latest, _)) =
            self.changes(term).next_back().filter(|&(row, value)| !row.is_inferred && term.is_same(value, cell))
        {
            let reason = say!(
                "is the same as in the endorsement of {}, so it seems to be today's figure; give the original one as an endorsement dated {}",
                "با الحاقیه مورخ {} برابر است و گویا رقم امروز است؛ رقم اولیه را در الحاقیه‌ای به تاریخ {} بدهید",
                latest.date,
                self.issued
            );
            return Err(Problem::new(Cause::Contradiction, column_of(term), reason));
        }
        self.originals[term] = Some(cell);
        if let Some(last) = last.filter(|&last| !term.is_same(last, cell)) {
            self.originals[term] = Some(last);
            self.add_inferred(self.issued, term, last);
        }
        Ok(())
    }

    /// `1 + g` for an amount, by the rate that is in force in `year`; and 1 for any other term.
    fn growth_in(&self, term: Endorsed, year: usize) -> f64 {
        let Some(rate) = term.growth() else { return 1.0 };
        let endorsed = self.changes(rate).rfind(|(row, _)| row.first_year(self.issued) <= year).map(|(_, value)| value);
        1.0 + endorsed.or(self.originals[rate]).unwrap_or(0.0)
    }

    /// `(1 + g)^year`.
    fn growth_to(&self, term: Endorsed, year: usize) -> f64 {
        self.growth_in(term, year).powi(year as i32)
    }

    /// Whether `cell` is the `value` of an endorsement, or what that grows to in some year before the `last`.
    fn is_grown_from(&self, term: Endorsed, (row, value): (&Endorsement, f64), cell: f64, last: usize) -> bool {
        let mut amounts = (row.first_year(self.issued) + 1..last).scan(value, |amount, year| {
            *amount *= self.growth_in(term, year);
            Some(*amount)
        });
        term.is_same(value, cell) || amounts.any(|amount| (amount - cell).abs() <= ROUNDING * cell)
    }

    /// Whether the book's `cell` is a value that the term is known to have had.
    fn explains(&self, term: Endorsed, cell: f64, policy: &Policy) -> bool {
        let is_original = self.originals[term].is_some_and(|original| term.is_same(original, cell));
        match self.changes(term).next_back() {
            None => is_original,
            Some((row, value)) if row.is_inferred => {
                term.is_same(value / self.growth_to(term, row.first_year(self.issued)), cell)
            }
            Some(_) => {
                is_original
                    || self.changes(term).any(|change| self.is_grown_from(term, change, cell, policy.terms.term.into()))
            }
        }
    }

    /// The book's figure applies from the first anniversary in the period, grown to that year.
    fn infer(&mut self, term: Endorsed, in_book: &EndorsedValues, dates: ValuationDates) {
        let year = self.issued.until(dates.opening).years_begun().max(1);
        let instalment = (term == Endorsed::PremiumFrequency).then_some(Endorsed::Premium);
        for term in [term].into_iter().chain(instalment) {
            let value = in_book[term].unwrap_or(0.0) * self.growth_to(term, year);
            self.add_inferred(self.issued.add_months(12 * year as i32), term, value);
        }
    }

    fn add_inferred(&mut self, date: Date, term: Endorsed, value: f64) {
        let index = self.rows.iter().position(|row| row.is_inferred && row.date == date).unwrap_or_else(|| {
            let index = self.rows.partition_point(|row| row.date <= date);
            self.rows.insert(
                index,
                Endorsement { date, values: EndorsedValues::default(), is_inferred: true, is_later: false },
            );
            index
        });
        self.rows[index].values[term] = Some(value);
        self.unexplained = Some(Unexplained::Changed);
    }

    fn check(&self, product: &Product) -> Resolved<()> {
        if !product.has_growth() && self.changes(Endorsed::GrowthRate).any(|(_, rate)| rate != 0.0) {
            return Err(not_used(Field::GrowthRate, product));
        }
        let mut before = self.originals.frequency();
        for (row, _) in self.changes(Endorsed::PremiumFrequency) {
            let (frequency, date) = (row.values.frequency(), row.date);
            if frequency != before && [frequency, before].contains(&Some(Frequency::Single)) {
                reject!(
                    Contradiction,
                    PremiumFrequency,
                    "changes to or from a single premium on {date}; give the later contract a row of its own",
                    "در {date} از یکجا یا به یکجا تغییر می‌کند؛ قرارداد بعدی را در ردیفی جدا بیاورید"
                );
            } else if frequency != before && row.values[Endorsed::Premium].is_none() && !row.is_inferred {
                reject!(
                    Missing,
                    Premium,
                    "the endorsement of {date} has a new premium_frequency, and so needs the new instalment; fill in its premium",
                    "الحاقیه مورخ {date} روش پرداخت تازه‌ای دارد و مبلغ قسط تازه را لازم دارد؛ حق بیمه آن را پر کنید"
                );
            }
            before = frequency;
        }
        Ok(())
    }
}
