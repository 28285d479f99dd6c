//! One benefit of a product: what it pays, in which years and when.

use std::ops::Range;

use super::amounts::Amount;
use super::terms::{Frequency, Terms};
use crate::base::names::named;
use crate::engine::basis::timing::Timing;

named! {
    Event {
        Death = "death",
        Survival = "survival",
        Annuity = "annuity",
    }
}

named! {
    Paid {
        EndOfYear = "end_of_year",
        EndOfMonth = "end_of_month",
        MidYear = "mid_year",
        InAdvance = "in_advance",
        InArrears = "in_arrears",
    }
}

named! {
    #[derive(Default)]
    Compounding {
        #[default]
        Compound = "compound",
        Simple = "simple",
    }
}

/// A policy year, counted from 1: a number, or the term or deferral plus a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Year {
    Fixed(u8),
    Term(i16),
    Deferral(i16),
}

impl Year {
    const LAST: Self = Self::Term(0);

    fn of(self, terms: &Terms) -> usize {
        match self {
            Self::Fixed(year) => year.into(),
            Self::Term(offset) => usize::from(terms.term).saturating_add_signed(offset.into()),
            Self::Deferral(offset) => usize::from(terms.deferral).saturating_add_signed(offset.into()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Growth {
    OfPolicy,
    Fixed(f64),
}

/// The years for which an annuity is paid dead or alive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Guarantee {
    OfPolicy,
    Fixed(u8),
}

#[derive(Clone, Debug)]
pub struct Benefit {
    pub on: Event,
    /// It pays `factor` times this amount.
    pub amount: Amount,
    pub factor: f64,
    /// Its first and last years. Unless stated it runs for the whole term, but a survival benefit is paid only in its last.
    pub from: Option<Year>,
    pub to: Option<Year>,
    /// A survival benefit is paid in its first year, and then every so many.
    pub every: Option<u8>,
    pub growth: Option<Growth>,
    pub compounding: Compounding,
    /// The last year that pays the ungrown amount.
    pub grows_after: Option<Year>,
    /// It falls in equal steps, as a loan's balance does.
    pub decreasing: bool,
    pub paid: Option<Paid>,
    /// An annuity's, unless it is the policy's own.
    pub frequency: Option<Frequency>,
    pub guarantee: Option<Guarantee>,
}

impl Benefit {
    pub(super) fn years_named(&self) -> impl Iterator<Item = Year> {
        [self.from, self.to, self.grows_after].into_iter().flatten()
    }

    pub fn timing(&self, terms: &Terms) -> Timing {
        let frequency = self.frequency.unwrap_or(terms.annuities);
        match (self.on, self.paid) {
            (Event::Death, Some(Paid::EndOfMonth)) => Timing::DeathAtMonthEnd,
            (Event::Death, Some(Paid::MidYear)) => Timing::DeathAtMidYear,
            (Event::Death, _) => Timing::DeathAtYearEnd,
            (Event::Survival, _) => Timing::YearlyInArrears,
            (Event::Annuity, Some(Paid::InArrears)) => frequency.in_arrears(),
            (Event::Annuity, _) => frequency.in_advance(),
        }
    }

    /// The policy years that it spans, counted from 0.
    pub fn years(&self, terms: &Terms) -> Range<usize> {
        let last = self.to.unwrap_or(Year::LAST).of(terms);
        let first = match self.from {
            Some(from) => from.of(terms),
            None if self.on == Event::Survival => last,
            None => 1,
        };
        first.saturating_sub(1)..last.min(terms.term.into())
    }

    /// Whether it goes on for as long as the policy does.
    pub fn is_open_ended(&self) -> bool {
        self.on != Event::Survival && self.to.is_none_or(|to| to == Year::LAST)
    }

    pub fn guaranteed_years(&self, terms: &Terms) -> usize {
        match self.guarantee {
            None => 0,
            Some(Guarantee::Fixed(years)) => years.into(),
            Some(Guarantee::OfPolicy) => terms.guarantee.into(),
        }
    }

    /// What it pays in each year from `first` on, for an amount of 1. `first` is not before the first of [`Self::years`].
    pub fn payments(&self, terms: &Terms, first: usize) -> impl Iterator<Item = f64> {
        let years = self.years(terms);
        (first..).zip(self.growth_from(terms, first)).map(move |(year, growth)| {
            let is_skipped = self.every.is_some_and(|every| !(year - years.start).is_multiple_of(every.into()));
            let part_left = if self.decreasing { part_left(&years, year) } else { 1.0 };
            if is_skipped { 0.0 } else { self.factor * growth * part_left }
        })
    }

    /// `(1 + k)^j`, or if it is simple `1 + k·j`, in the `j`th year after the last level one.
    fn growth_from(&self, terms: &Terms, first: usize) -> impl Iterator<Item = f64> + use<> {
        let rate = match self.growth {
            None => 0.0,
            Some(Growth::Fixed(rate)) => rate,
            Some(Growth::OfPolicy) => terms.growth,
        };
        let level_years = match self.grows_after {
            Some(year) => year.of(terms),
            None if self.on == Event::Survival => 0,
            None => self.years(terms).start + 1,
        };
        let compounding = self.compounding;
        let mut compounded = (1.0 + rate).powi(first.saturating_sub(level_years) as i32);
        (first..).map(move |year| match compounding {
            _ if year < level_years => 1.0,
            Compounding::Simple => (1.0 + rate * (year + 1 - level_years) as f64).max(0.0),
            Compounding::Compound => {
                compounded *= 1.0 + rate;
                compounded
            }
        })
    }
}

/// `(n − y + 1) / n` in year `y` of `n`.
fn part_left(years: &Range<usize>, year: usize) -> f64 {
    years.end.saturating_sub(year) as f64 / years.len().max(1) as f64
}

#[cfg(test)]
mod tests {
    use crate::engine::example::*;

    #[test]
    fn benefits_grow_and_decrease() {
        let payments = |product, first| {
            let priced = example_with(product, |policy| (policy.terms.term, policy.terms.growth) = (20, 0.1));
            Vec::from_iter(priced.product.benefits[0].payments(&priced.policy.terms, first).take(3))
        };
        near(payments("decreasing_term", 0), [1.0, 0.95, 0.9]);
        near(payments("increasing_annuity", 0), [1.0, 1.1, 1.21]);
        near(payments("double_endowment", 9), [1.0, 1.1, 1.2]);
    }
}
