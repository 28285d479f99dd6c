//! What falls due on an account's due dates: its instalments, its charges and its cost of cover.

use std::iter::StepBy;
use std::ops::Range;

use crate::base::calendar::Date;
use crate::engine::account::Account;
use crate::engine::account::ledger::Span;
use crate::engine::policy::Policy;
use crate::engine::policy::endorsement::Endorsed;
use crate::engine::policy::status::Status;
use crate::engine::product::definition::Charging;
use crate::engine::product::terms::Frequency;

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
    /// Each due date, in months from issue.
    pub months: StepBy<Range<usize>>,
    pub year: usize,
    pub is_billed: bool,
}

/// An account's due dates, which fall every `12 / m` policy months. Its limits are in months from issue.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct DueDates {
    issued: Date,
    frequency: Frequency,
    /// The first year of each endorsed one.
    later_frequencies: Vec<(usize, Frequency)>,
    /// Those after any balance that is brought forward, up to the account's last day.
    counted: Range<usize>,
    /// The first that is not billed: at the end of the premium term, or from a paid-up policy's `status_date`.
    billed_until: usize,
    /// The first after the opening valuation.
    first_in_year: usize,
}

impl DueDates {
    pub fn of(policy: &Policy, span: &Span, opening: Date) -> Self {
        let due_by = |date: Date| (policy.issued.until(date).months + 1).max(0) as usize;
        let in_premium_term = 12 * usize::from(policy.terms.premium_term);
        let billed_until = match policy.change {
            _ if policy.status_before_end().is_some() => 0,
            Some(change) if change.status == Status::PaidUp => due_by(change.date.previous_day()).min(in_premium_term),
            _ => in_premium_term,
        };
        let counted = span.brought_forward.map_or(0, due_by)..due_by(span.last_day);
        let changes = policy.changes_of(Endorsed::PremiumFrequency);
        Self {
            issued: policy.issued,
            frequency: policy.instalments,
            later_frequencies: changes.map(|(year, ..)| (year, policy.frequency_in(year))).collect(),
            billed_until: billed_until.min(counted.end),
            counted,
            first_in_year: due_by(opening),
        }
    }

    /// The dates of a stretch on which anything is computed.
    pub fn debit_dates(&self, stretch: &Stretch, charging: Charging) -> impl Iterator<Item = Date> + use<> {
        let issued = self.issued;
        let has_debits = move |month: &usize| match charging {
            Charging::Yearly => month.is_multiple_of(12),
            Charging::Instalments => true,
            Charging::Ledger => false,
        };
        stretch.months.clone().filter(has_debits).map(move |month| issued.add_months(month as i32))
    }

    /// The counted ones, cut at each anniversary, where the bills stop, and at the opening valuation.
    pub fn stretches(&self) -> impl Iterator<Item = Stretch> {
        let mut first = self.counted.start;
        let next = move || {
            let year = first / 12;
            let endorsed = self.later_frequencies.iter().rfind(|&&(first_year, _)| first_year <= year);
            let months_apart = endorsed.map_or(self.frequency, |&(_, frequency)| frequency).months_apart() as usize;
            let cuts = [12 * (year + 1), self.billed_until, self.first_in_year];
            let end = cuts.into_iter().filter(|&cut| cut > first).fold(self.counted.end, usize::min);
            let months = (first.next_multiple_of(months_apart)..end).step_by(months_apart);
            let stretch = (first < end).then_some(Stretch { months, year, is_billed: first < self.billed_until });
            first = end;
            stretch
        };
        std::iter::from_fn(next).filter(|stretch| stretch.months.len() > 0)
    }
}

impl Account {
    /// Under `yearly`, the anniversary debits the year's whole cost of cover, riders and start-of-year charges.
    ///
    /// Under `instalments`, each due date debits them divided by `Σ (1 + i)^(−j/m)`, and `β` of its instalment.
    /// Only a billed instalment bears `β` and the start-of-year charges that stop with the premiums.
    pub(super) fn due_in(&self, stretch: &Stretch, charging: Charging) -> Due {
        let Stretch { year, is_billed, .. } = *stretch;
        let (amounts, rate) = (&self.years[year], self.unit.rates.interest.in_year(year));
        let instalment = if is_billed { amounts.premium / f64::from(amounts.frequency.per_year()) } else { 0.0 };
        let charges = amounts.riders + amounts.lasting_charges + if is_billed { amounts.charges } else { 0.0 };
        let cover = amounts.cost_of_cover;
        if charging != Charging::Instalments {
            return Due { instalment, charges, cover };
        }
        let divisor = rate.instalment_divisor(amounts.frequency.in_advance());
        Due { instalment, charges: charges / divisor + amounts.premium_charge * instalment, cover: cover / divisor }
    }
}
