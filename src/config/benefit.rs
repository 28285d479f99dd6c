//! A product's benefit, as a config file writes it.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::engine::product::amounts::Amount;
use crate::engine::product::benefit::{Benefit, Compounding, Event, Growth, Guarantee, Paid, Year};
use crate::engine::product::definition::Term;
use crate::engine::product::terms::Frequency;
use crate::input::Parsed;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::scalar::{self, Factor, Plain, Years};
use crate::input::text::{fold, standardise};

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct BenefitEntry {
    on: Event,
    amount: Option<Amount>,
    factor: Option<Factor>,
    from: Option<Year>,
    to: Option<Year>,
    /// For a survival benefit: the one year at whose end it is paid.
    year: Option<Year>,
    every: Option<Years>,
    growth: Option<Growth>,
    #[serde(default)]
    compounding: Compounding,
    grows_after: Option<Year>,
    #[serde(default)]
    decreasing: bool,
    paid: Option<Paid>,
    frequency: Option<Frequency>,
    guarantee: Option<Guarantee>,
}

/// The reason of the first of these faults that is there.
pub fn first_fault(faults: &[(bool, &str)]) -> Parsed<()> {
    faults.iter().find(|(is_there, _)| *is_there).map_or(Ok(()), |(_, reason)| Err((*reason).to_owned()))
}

impl BenefitEntry {
    /// `term` is its product's.
    pub fn benefit(&self, term: Option<Term>) -> Parsed<Benefit> {
        self.check(term)?;
        let own_amount = match self.on {
            Event::Death => Amount::Death,
            Event::Survival => Amount::Survival,
            Event::Annuity => Amount::Annuity,
        };
        Ok(Benefit {
            on: self.on,
            amount: self.amount.unwrap_or(own_amount),
            factor: self.factor.plain().unwrap_or(1.0),
            from: self.from,
            to: self.year.or(self.to),
            every: self.every.plain(),
            growth: self.growth,
            compounding: self.compounding,
            grows_after: self.grows_after,
            decreasing: self.decreasing,
            paid: self.paid,
            frequency: self.frequency,
            guarantee: self.guarantee,
        })
    }

    fn check(&self, term: Option<Term>) -> Parsed<()> {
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
        first_fault(&[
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
        ])
    }
}

fn parse_year(cell: Cell) -> Parsed<Year> {
    let text = standardise(&cell.show()).to_lowercase().replace(' ', "");
    let offset = |name: &str| match text.strip_prefix(name)? {
        "" => Some(0),
        rest => rest.parse().ok().filter(|_| rest.starts_with(['+', '-'])),
    };
    let year = offset("term")
        .map(Year::Term)
        .or(offset("deferral").map(Year::Deferral))
        .or(Column::default().years(cell).ok().map(Year::Fixed));
    year.ok_or_else(|| {
        "must be a policy year, or \"term\" or \"deferral\" with an optional + or - such as \"deferral + 1\"".to_owned()
    })
}

impl<'de> Deserialize<'de> for Year {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        scalar::read(deserializer, parse_year)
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

/// Lets a value be either fixed or taken from the named column of the book.
macro_rules! fixed_or_from_book {
    ($name:ident, $column:literal, $parse:expr) => {
        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                scalar::read(deserializer, |cell| match cell {
                    Cell::Text(text) if fold(text) == fold($column) => Ok(Self::OfPolicy),
                    _ => $parse(&Column::default(), cell)
                        .map(Self::Fixed)
                        .map_err(|reason| format!("{reason}; or write \"{}\" to take it from the book", $column)),
                })
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                match self {
                    Self::OfPolicy => serializer.serialize_str($column),
                    Self::Fixed(value) => value.serialize(serializer),
                }
            }
        }
    };
}

fixed_or_from_book!(Growth, "growth_rate", Column::rate);
fixed_or_from_book!(Guarantee, "guarantee", Column::years);
