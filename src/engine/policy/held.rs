//! What is held for a policy that lapsed, was rejected or vanished.

use super::dates::ValuationDates;
use crate::base::calendar::Date;
use crate::base::money::{Rials, rials};
use crate::engine::product::rules::{Lapse, Rules};
use crate::engine::statutory::Split;
use crate::engine::statutory::cession::part_of;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Held {
    /// Its past shares as last booked, and the further part of them that a negative balance had drawn.
    pub bonus: Rials,
    pub drawn: Rials,
    pub revaluation: f64,
    /// The valuation at which they were last booked.
    pub date: Date,
    /// `None` if the money was released, and only its past shares wait for its return.
    pub owed: Option<Owed>,
}

/// Held money that is a liability.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Owed {
    /// The surrender value on the day of its lapse, or else its reserve as last booked.
    pub first_value: Rials,
    pub lapsed_on: Option<Date>,
    /// These two are at the valuation of the run that holds them: with technical interest, and less any withdrawals.
    pub value: Rials,
    pub bonus: Rials,
    /// The yearly technical rate, for as long as the book has no row to give it.
    pub rate: f64,
    pub ceded_share: f64,
    pub participates: bool,
}

impl Owed {
    pub fn liability(self) -> Rials {
        self.value + self.bonus
    }

    /// A bonus is not ceded.
    pub fn split(self) -> Split {
        Split::new(self.liability(), part_of(self.value, self.ceded_share))
    }

    /// What the profit account counts of it.
    pub fn in_profit_account(self) -> Rials {
        if self.participates { self.liability() - part_of(self.value, self.ceded_share) } else { 0 }
    }

    pub fn grown(self, growth: f64) -> Self {
        Self { value: rials(self.value as f64 * growth), bonus: rials(self.bonus as f64 * growth), ..self }
    }

    /// A period later, at its own rate.
    pub fn carried_over(self, dates: ValuationDates) -> Self {
        self.grown(1.0 + dates.earned_at(self.rate))
    }

    /// A withdrawal is paid from the value, and then from the bonus.
    pub fn less(self, withdrawn: Rials) -> Self {
        let from_bonus = (withdrawn - self.value).clamp(0, self.bonus);
        Self { value: (self.value - withdrawn).max(0), bonus: self.bonus - from_bonus, ..self }
    }
}

impl Held {
    /// Past shares that are no liability, and only wait for the policy's return.
    pub fn released(bonus: Rials, revaluation: f64, date: Date) -> Self {
        Self { bonus, drawn: 0, revaluation, date, owed: None }
    }

    /// A period later, for a policy that has no valued row: what is owed has earned its own rate.
    pub fn carried_over(self, dates: ValuationDates, rules: &Rules) -> Option<Self> {
        Self { owed: self.owed.map(|owed| owed.carried_over(dates)), ..self }.under(rules)
    }

    /// Whether what is owed stays a liability at a valuation on `date`.
    pub fn stays_owed(self, date: Date, rules: &Rules) -> bool {
        rules.contracts.lapse == Lapse::Held && !self.has_expired(date, rules.profit_sharing.held_years)
    }

    /// As the rules keep it. `None` if there is nothing to hold.
    pub fn under(self, rules: &Rules) -> Option<Self> {
        let owed = self.owed.filter(|_| rules.contracts.lapse == Lapse::Held);
        let has_money = owed.map_or(self.bonus, Owed::liability) > 0;
        (has_money || self.revaluation != 1.0).then_some(Self { owed, ..self })
    }

    /// Whether a valuation on `date` is more than `years` after it.
    pub fn has_expired(self, date: Date, years: u8) -> bool {
        date.next_day() > self.date.next_day().add_months(12 * i32::from(years))
    }

    /// What the profit account's closing reserve counts of it, at a valuation on `date`.
    pub fn in_closing_reserve(self, date: Date, rules: &Rules) -> Rials {
        self.owed
            .filter(|_| !self.has_expired(date, rules.profit_sharing.held_years))
            .map_or(0, Owed::in_profit_account)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn held_money_grows_and_a_withdrawal_takes_the_value_before_the_bonus() {
        let owed =
            Owed { value: 1000, bonus: 200, ceded_share: 0.25, participates: true, ..Owed::default() }.grown(1.1);
        assert_eq!((owed.liability(), owed.in_profit_account()), (1320, 1320 - 275));
        let left = |withdrawn| [owed.less(withdrawn).value, owed.less(withdrawn).bonus];
        assert_eq!([100, 1200, 5000].map(left), [[1000, 220], [0, 120], [0, 0]]);
    }
}
