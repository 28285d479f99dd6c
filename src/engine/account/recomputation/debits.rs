//! What falls due on an account's due dates: its instalments, its charges and its cost of cover.

use std::ops::Range;

use crate::base::calendar::Date;
use crate::engine::account::Account;
use crate::engine::account::ledger::Span;
use crate::engine::policy::Policy;
use crate::engine::policy::status::Status;
use crate::engine::product::definition::Charging;

/// What a due date bills, and what it debits if anything is computed on it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Due {
    /// 0 unless it is billed.
    pub instalment: f64,
    pub charges: f64,
    pub cover: f64,
}

/// Consecutive due dates of one policy year, on each of which the same is due.
pub struct Stretch {
    pub numbers: Range<usize>,
    pub year: usize,
    pub is_billed: bool,
}

/// An account's due dates, which are numbered from 0 at issue, and fall every `12 / m` policy months.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct DueDates {
    issued: Date,
    pub per_year: usize,
    /// Those after any balance that is brought forward, up to the account's last day.
    pub counted: Range<usize>,
    /// The first that is not billed: at the end of the premium term, or from a paid-up policy's `status_date`.
    billed_until: usize,
    /// The first after the opening valuation.
    first_in_year: usize,
}

impl DueDates {
    pub fn of(policy: &Policy, span: &Span, opening: Date) -> Self {
        let per_year = usize::from(policy.terms.premiums.per_year());
        let due_by = |date: Date| match policy.issued.until(date).months {
            ..0 => 0,
            months => months as usize * per_year / 12 + 1,
        };
        let in_premium_term = per_year * usize::from(policy.terms.premium_term);
        let billed_until = match policy.change {
            _ if policy.status_before_end().is_some() => 0,
            Some(change) if change.status == Status::PaidUp => due_by(change.date.previous_day()).min(in_premium_term),
            _ => in_premium_term,
        };
        let counted = span.brought_forward.map_or(0, due_by)..due_by(span.last_day);
        let billed_until = billed_until.min(counted.end);
        Self { issued: policy.issued, per_year, counted, billed_until, first_in_year: due_by(opening) }
    }

    /// The dates among these on which anything is computed.
    pub fn debit_dates(&self, numbers: Range<usize>, charging: Charging) -> impl Iterator<Item = Date> {
        let has_debits = move |number: &usize| match charging {
            Charging::Yearly => number.is_multiple_of(self.per_year),
            Charging::Instalments => true,
            Charging::Ledger => false,
        };
        numbers.filter(has_debits).map(|number| self.issued.add_months((number * (12 / self.per_year)) as i32))
    }

    /// The counted ones that are billed.
    pub fn billed(&self) -> Range<usize> {
        self.counted.start..self.billed_until
    }

    /// The counted ones, cut at each anniversary, where the bills stop, and at the opening valuation.
    pub fn stretches(&self) -> Vec<Stretch> {
        let (mut stretches, mut first) = (Vec::new(), self.counted.start);
        while first < self.counted.end {
            let year = first / self.per_year;
            let cuts = [(year + 1) * self.per_year, self.billed_until, self.first_in_year];
            let end = cuts.into_iter().filter(|&cut| cut > first).fold(self.counted.end, usize::min);
            stretches.push(Stretch { numbers: first..end, year, is_billed: first < self.billed_until });
            first = end;
        }
        stretches
    }
}

impl Account {
    /// Under `yearly`, the anniversary debits the year's whole cost of cover, riders and start-of-year charges.
    ///
    /// Under `instalments`, each due date debits them divided by `Σ (1 + i)^(−j/m)`, and `β` of its instalment.
    /// Only a billed instalment bears `β` and the start-of-year charges that stop with the premiums.
    pub(super) fn due_in(&self, stretch: &Stretch, per_year: usize, charging: Charging) -> Due {
        let Stretch { year, is_billed, .. } = *stretch;
        let (amounts, rate) = (&self.years[year], self.unit.rates.interest.in_year(year));
        let instalment = if is_billed { amounts.premium / per_year as f64 } else { 0.0 };
        let charges = amounts.riders + amounts.lasting_charges + if is_billed { amounts.charges } else { 0.0 };
        let cover = amounts.cost_of_cover;
        if charging != Charging::Instalments {
            return Due { instalment, charges, cover };
        }
        let divisor = rate.instalment_divisor(self.instalments);
        Due { instalment, charges: charges / divisor + amounts.premium_charge * instalment, cover: cover / divisor }
    }
}
