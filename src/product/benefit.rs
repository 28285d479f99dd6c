//! One benefit of a product: what it pays, in which years and when.

use std::ops::Range;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::terms::Terms;
use super::{Frequency, Term};
use crate::basis::timing::Timing;
use crate::input::Parsed;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::scalar::{self, Factor, Years};
use crate::input::text::{fold, standardise};
use crate::input::words::words;

words! {
    Event {
        Death = "death",
        Survival = "survival",
        Annuity = "annuity",
    }
}

words! {
    /// What a benefit is a multiple of.
    Amount {
        Death = "death_benefit",
        Survival = "survival_benefit",
        Annuity = "annuity",
        /// The gross premiums of the years so far, without interest.
        PremiumsPaid = "premiums_paid",
    }
}

words! {
    Paid {
        EndOfYear = "end_of_year",
        EndOfMonth = "end_of_month",
        MidYear = "mid_year",
        InAdvance = "in_advance",
        InArrears = "in_arrears",
    }
}

words! {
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
    fn of(self, terms: &Terms) -> usize {
        match self {
            Self::Fixed(year) => year.into(),
            Self::Term(offset) => usize::from(terms.term).saturating_add_signed(offset.into()),
            Self::Deferral(offset) => usize::from(terms.deferral).saturating_add_signed(offset.into()),
        }
    }

    fn parse(cell: Cell) -> Parsed<Self> {
        let text = standardise(&cell.show()).to_lowercase().replace(' ', "");
        let offset = |name: &str| match text.strip_prefix(name)? {
            "" => Some(0),
            rest => rest.parse().ok().filter(|_| rest.starts_with(['+', '-'])),
        };
        let year = offset("term")
            .map(Self::Term)
            .or(offset("deferral").map(Self::Deferral))
            .or(Column::default().years(cell).ok().map(Self::Fixed));
        year.ok_or_else(|| {
            "must be a policy year, or \"term\" or \"deferral\" with an optional + or - such as \"deferral + 1\""
                .to_owned()
        })
    }
}

impl<'de> Deserialize<'de> for Year {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        scalar::read(deserializer, Self::parse)
    }
}

impl Serialize for Year {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Fixed(year) => serializer.serialize_u8(year),
            Self::Term(offset) => serializer.collect_str(&format_args!("term{offset:+}")),
            Self::Deferral(offset) => serializer.collect_str(&format_args!("deferral{offset:+}")),
        }
    }
}

/// Declares a value that is either fixed or read from the named column of the book.
macro_rules! fixed_or_from_book {
    ($name:ident($fixed:ty), $column:literal, $parse:expr) => {
        #[derive(Clone, Copy, Debug, PartialEq, Serialize)]
        pub enum $name {
            #[serde(rename = $column)]
            FromBook,
            #[serde(untagged)]
            Fixed($fixed),
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                scalar::read(deserializer, |cell| match cell {
                    Cell::Text(text) if fold(text) == fold($column) => Ok(Self::FromBook),
                    _ => $parse(&Column::default(), cell)
                        .map(Self::Fixed)
                        .map_err(|reason| format!("{reason}; or write \"{}\" to take it from the book", $column)),
                })
            }
        }
    };
}

fixed_or_from_book!(Growth(f64), "growth_rate", Column::rate);
fixed_or_from_book!(Guarantee(u8), "guarantee", Column::years);

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Benefit {
    pub on: Event,
    amount: Option<Amount>,
    factor: Option<Factor>,
    from: Option<Year>,
    to: Option<Year>,
    /// For a survival benefit: the year at whose end it is paid, or each of `from` to `to`, `every` so many years.
    year: Option<Year>,
    every: Option<Years>,
    pub growth: Option<Growth>,
    #[serde(default)]
    compounding: Compounding,
    /// The last year that pays the ungrown amount.
    grows_after: Option<Year>,
    /// Falls in equal steps, as a loan's balance does.
    #[serde(default)]
    decreasing: bool,
    paid: Option<Paid>,
    pub frequency: Option<Frequency>,
    pub guarantee: Option<Guarantee>,
}

impl Benefit {
    pub(super) fn check(&self, term: Option<Term>) -> Parsed<()> {
        let timing_fits = match self.paid {
            None => true,
            Some(Paid::InAdvance | Paid::InArrears) => self.on == Event::Annuity,
            Some(Paid::EndOfYear) => self.on != Event::Annuity,
            Some(Paid::EndOfMonth | Paid::MidYear) => self.on == Event::Death,
        };
        let fixed = |year: Option<Year>| if let Some(Year::Fixed(year)) = year { Some(year) } else { None };
        let past_term = |year: Year| match (year, term) {
            (Year::Fixed(year), Some(Term::Fixed(term))) => year > term,
            (Year::Term(offset), _) => offset > 0,
            _ => false,
        };
        let paying = [self.from, self.to, self.year];
        let faults = [
            (
                !timing_fits,
                "a death benefit is paid end_of_year, end_of_month or mid_year; an annuity in_advance or in_arrears",
            ),
            (
                self.on != Event::Annuity && (self.frequency.is_some() || self.guarantee.is_some()),
                "only an annuity has a frequency or guarantee",
            ),
            (
                self.frequency == Some(Frequency::Single),
                "an annuity's frequency can't be single; use on = \"survival\" for one payment",
            ),
            (
                self.on != Event::Survival && (self.year.is_some() || self.every.is_some()),
                "only a survival benefit has `year` or `every`; use `from` and `to`",
            ),
            (
                self.year.is_some() && (self.from.is_some() || self.to.is_some()),
                "give `year`, or `from` and `to`, but not both",
            ),
            (
                self.every == Some(Years(0)) || (self.every.is_some() && self.from.is_none()),
                "`every` must be at least 1, and needs `from`",
            ),
            (paying.contains(&Some(Year::Fixed(0))), "policy years count from 1"),
            (
                fixed(self.from).zip(fixed(self.to)).is_some_and(|(from, to)| from > to),
                "`from` is after `to`; swap them",
            ),
            (paying.into_iter().flatten().any(past_term), "it names a year after the term; shorten it"),
            (
                self.growth.is_none() && (self.grows_after.is_some() || self.compounding == Compounding::Simple),
                "`grows_after` and `compounding` need a `growth`",
            ),
        ];
        faults.iter().find(|(fault, _)| *fault).map_or(Ok(()), |(_, reason)| Err((*reason).to_owned()))
    }

    pub(super) fn years_named(&self) -> impl Iterator<Item = Year> {
        [self.from, self.to, self.year, self.grows_after].into_iter().flatten()
    }

    pub fn amount(&self) -> Amount {
        self.amount.unwrap_or(match self.on {
            Event::Death => Amount::Death,
            Event::Survival => Amount::Survival,
            Event::Annuity => Amount::Annuity,
        })
    }

    pub fn timing(&self, terms: &Terms) -> Timing {
        let per_year = self.frequency.unwrap_or(terms.annuities).per_year();
        match (self.on, self.paid) {
            (Event::Death, Some(Paid::EndOfMonth)) => Timing::DeathAtMonthEnd,
            (Event::Death, Some(Paid::MidYear)) => Timing::DeathAtMidYear,
            (Event::Death, _) => Timing::DeathAtYearEnd,
            (Event::Survival, _) => Timing::Arrears(1),
            (Event::Annuity, Some(Paid::InArrears)) => Timing::Arrears(per_year),
            (Event::Annuity, _) => Timing::Advance(per_year),
        }
    }

    /// The policy years that it spans, counted from 0.
    pub fn years(&self, terms: &Terms) -> Range<usize> {
        let last = self.year.or(self.to).unwrap_or(Year::Term(0)).of(terms);
        let first = self.from.map_or(if self.on == Event::Survival { last } else { 1 }, |from| from.of(terms));
        first.saturating_sub(1)..last.min(terms.term.into())
    }

    /// Whether it goes on for as long as the policy does.
    pub fn is_open_ended(&self) -> bool {
        self.on != Event::Survival && self.to.is_none_or(|to| to == Year::Term(0))
    }

    pub fn guaranteed_years(&self, terms: &Terms) -> usize {
        self.guarantee
            .map_or(0, |guarantee| if let Guarantee::Fixed(years) = guarantee { years } else { terms.guarantee })
            .into()
    }

    /// What it pays in each year from `first` on, for an amount of 1. `first` is not before the first of [`Self::years`].
    pub fn fill_amounts(&self, terms: &Terms, first: usize, amounts: &mut [f64]) {
        let (years, factor) = (self.years(terms), self.factor.map_or(1.0, |factor| factor.0));
        let rate = self.growth.map_or(0.0, |growth| if let Growth::Fixed(rate) = growth { rate } else { terms.growth });
        let level_until = self
            .grows_after
            .map_or(if self.on == Event::Survival { 0 } else { years.start + 1 }, |year| year.of(terms));
        amounts.fill(factor);
        if rate != 0.0 {
            let mut compound = (1.0 + rate).powi(first.saturating_sub(level_until) as i32);
            for (year, amount) in (first..).zip(amounts.iter_mut()).skip(level_until.saturating_sub(first)) {
                compound *= 1.0 + rate;
                *amount *= if self.compounding == Compounding::Simple {
                    (1.0 + rate * (year + 1 - level_until) as f64).max(0.0)
                } else {
                    compound
                };
            }
        }
        if self.decreasing {
            (first..).zip(amounts.iter_mut()).for_each(|(year, amount)| {
                *amount *= years.end.saturating_sub(year) as f64 / years.len().max(1) as f64
            });
        }
        if let Some(every) = self.every {
            (first..)
                .zip(amounts)
                .filter(|(year, _)| !(year - years.start).is_multiple_of(every.0.into()))
                .for_each(|(_, amount)| *amount = 0.0);
        }
    }
}
