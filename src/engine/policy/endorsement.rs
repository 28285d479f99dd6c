//! An account's changes of terms, and the terms that they put in force in each policy year.

use std::ops::{Index, IndexMut};

use super::Policy;
use crate::base::calendar::Date;
use crate::base::names::{Named, named};
use crate::engine::product::terms::Frequency;

named! {
    /// What an endorsement can change. Each rate comes before the amounts that grow by it.
    Endorsed {
        PremiumGrowth = "premium_growth",
        GrowthRate = "growth_rate",
        PremiumFrequency = "premium_frequency",
        Premium = "premium",
        DeathBenefit = "death_benefit",
        RiderPremium = "rider_premium",
    }
}

impl Endorsed {
    /// The rate by which it grows, if it is an amount.
    pub fn growth(self) -> Option<Self> {
        match self {
            Self::Premium => Some(Self::PremiumGrowth),
            Self::DeathBenefit | Self::RiderPremium => Some(Self::GrowthRate),
            Self::PremiumGrowth | Self::GrowthRate | Self::PremiumFrequency => None,
        }
    }

    /// Amounts are the same within a rial, since a run stores them rounded.
    pub fn is_same(self, one: f64, other: f64) -> bool {
        if self.growth().is_some() { (one - other).abs() < 1.0 } else { (one - other).abs() < 1e-9 }
    }
}

/// A figure for some of those. A frequency is held as its index.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EndorsedValues([Option<f64>; Endorsed::ALL.len()]);

impl Index<Endorsed> for EndorsedValues {
    type Output = Option<f64>;

    fn index(&self, term: Endorsed) -> &Option<f64> {
        &self.0[term as usize]
    }
}

impl IndexMut<Endorsed> for EndorsedValues {
    fn index_mut(&mut self, term: Endorsed) -> &mut Option<f64> {
        &mut self.0[term as usize]
    }
}

impl EndorsedValues {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn frequency(&self) -> Option<Frequency> {
        self[Endorsed::PremiumFrequency].map(|index| Frequency::ALL[index as usize])
    }

    pub fn set_frequency(&mut self, frequency: Frequency) {
        self[Endorsed::PremiumFrequency] = Some(f64::from(frequency as u8));
    }

    /// Whether some term that both have is not the same.
    pub fn differs_from(&self, other: &Self) -> bool {
        let differs =
            |&term: &Endorsed| self[term].zip(other[term]).is_some_and(|(own, other)| !term.is_same(own, other));
        Endorsed::ALL.iter().any(differs)
    }
}

/// One that is dated on the issue date gives original terms.
#[derive(Clone, Copy, Debug)]
pub struct Endorsement {
    pub date: Date,
    pub values: EndorsedValues,
    /// No file gives it: the book's terms had changed since the run before.
    pub is_inferred: bool,
    /// It is given, and dated after the valuation or the exit, so it changes nothing yet.
    pub is_later: bool,
}

/// Why an account's terms can't be taken on trust.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unexplained {
    /// This run has inferred an endorsement.
    Changed,
    /// The prior run was given endorsements for it, and this one is given none.
    Forgotten,
}

impl Endorsement {
    /// The policy year, from 0, that starts at the first anniversary on or after its date.
    pub fn first_year(&self, issued: Date) -> usize {
        issued.until(self.date).years_begun()
    }
}

impl Policy {
    /// Its own terms and amounts, before any change.
    pub fn original_terms(&self) -> EndorsedValues {
        let mut values = EndorsedValues::default();
        values[Endorsed::PremiumGrowth] = Some(self.terms.premium_growth);
        values[Endorsed::GrowthRate] = Some(self.terms.growth);
        values[Endorsed::Premium] = self.premium;
        values[Endorsed::DeathBenefit] = Some(self.amounts.death);
        values[Endorsed::RiderPremium] = Some(self.account.riders);
        values.set_frequency(self.instalments);
        values
    }

    /// The changes of one term that apply, in order: each with its first year, and its new value.
    pub fn changes_of(&self, term: Endorsed) -> impl DoubleEndedIterator<Item = (usize, &Endorsement, f64)> + Clone {
        let changes = self.account.endorsements.iter().filter(|row| !row.is_later && row.date > self.issued);
        changes
            .filter_map(move |row| Some((row.values[term]?, row)))
            .map(|(value, row)| (row.first_year(self.issued), row, value))
    }

    /// `None` while the original is in force.
    fn endorsed_in(&self, term: Endorsed, year: usize) -> Option<f64> {
        self.changes_of(term).rfind(|&(first_year, ..)| first_year <= year).map(|(.., value)| value)
    }

    /// How often its premiums are paid in `year`.
    pub fn frequency_in(&self, year: usize) -> Frequency {
        self.endorsed_in(Endorsed::PremiumFrequency, year)
            .map_or(self.instalments, |index| Frequency::ALL[index as usize])
    }

    /// An amount in each policy year: the one that an endorsement states for that year, or else `the year before's · (1 + g)`.
    ///
    /// `g` is the latest endorsed rate. Until there is one, `original_growth` gives `1 + g` for each year.
    pub fn amounts_by_year(
        &self,
        term: Endorsed,
        first: f64,
        original_growth: impl Fn(usize) -> f64,
    ) -> impl Iterator<Item = f64> {
        let of_year = move |amount: &mut f64, year: usize| {
            let stated = self.changes_of(term).rfind(|&(first_year, ..)| first_year == year).map(|(.., value)| value);
            if year > 0 {
                let rate = term.growth().and_then(|rate| self.endorsed_in(rate, year));
                *amount = stated.unwrap_or(*amount * rate.map_or_else(|| original_growth(year), |rate| 1.0 + rate));
            }
            Some(*amount)
        };
        (0..).scan(first, of_year)
    }

    /// An account's instalment in each year of its premium term.
    pub fn instalments_by_year(&self) -> impl Iterator<Item = f64> {
        let rises =
            |year: usize| if year <= self.terms.increases.into() { 1.0 + self.terms.premium_growth } else { 1.0 };
        self.amounts_by_year(Endorsed::Premium, self.premium.unwrap_or(0.0), rises).take(self.terms.premium_term.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn a_change_applies_from_the_next_anniversary_and_a_new_rate_already_at_it() {
        let endorsement = |date, term, value| {
            let mut values = EndorsedValues::default();
            values[term] = Some(value);
            Endorsement { date, values, is_inferred: false, is_later: false }
        };
        let priced = example_with("savings_account", |policy| {
            (policy.issued, policy.terms.term, policy.terms.premium_term) = (date(1398, 7, 1), 6, 6);
            (policy.terms.increases, policy.terms.premium_growth) = (5, 0.1);
            policy.account.endorsements = vec![
                endorsement(date(1399, 7, 2), Endorsed::Premium, 2000.0),
                endorsement(date(1402, 7, 1), Endorsed::PremiumGrowth, 0.5),
            ];
        });
        near(Vec::from_iter(priced.policy.instalments_by_year()), [1000.0, 1100.0, 2000.0, 2200.0, 3300.0, 4950.0]);
    }
}
