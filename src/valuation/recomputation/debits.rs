//! What falls due on an account's due dates: its instalments, its charges and its cost of cover.

use std::ops::Range;

use crate::calendar::Date;
use crate::product::definition::Charging;
use crate::valuation::account::Account;
use crate::valuation::ledger::Span;
use crate::valuation::policy::Policy;
use crate::valuation::status::Status;

/// What a due date bills, and what it debits if anything is computed on it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Due {
    /// 0 unless it is billed.
    pub instalment: f64,
    pub charges: f64,
    pub cover: f64,
}

/// Due dates that are alike.
pub struct Run {
    pub places: Range<usize>,
    pub year: usize,
    /// Whether they are after the opening valuation.
    pub is_in_year: bool,
    pub due: Due,
}

/// An account's due dates, which are counted from 0 at issue, and fall every `12 / m` policy months.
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
        let frequency = policy.terms.premiums;
        let due_by = |date: Date| match policy.issued.until(date).months {
            ..0 => 0,
            months => months as usize * usize::from(frequency.per_year()) / 12 + 1,
        };
        let per_year = usize::from(frequency.per_year());
        let in_premium_term = per_year * usize::from(policy.terms.premium_term);
        let billed_until = match policy.change {
            _ if policy.status_before_end().is_some() => 0,
            Some(change) if change.status == Status::PaidUp => due_by(change.date.previous_day()).min(in_premium_term),
            _ => in_premium_term,
        };
        let counted = span.brought_forward.map_or(0, due_by)..due_by(span.last_day);
        Self { issued: policy.issued, per_year, counted, billed_until, first_in_year: due_by(opening) }
    }

    /// Those of a run on which anything is computed.
    pub fn debit_dates(&self, run: Range<usize>, charging: Charging) -> impl Iterator<Item = Date> {
        let has_debits = move |place: &usize| match charging {
            Charging::Yearly => place.is_multiple_of(self.per_year),
            Charging::Instalments => true,
            Charging::Ledger => false,
        };
        run.filter(has_debits).map(|place| self.issued.add_months((place * (12 / self.per_year)) as i32))
    }

    /// Visits the counted ones in runs that are alike: a policy year's, cut where its bills stop and at the opening valuation.
    #[inline(always)]
    pub fn for_each_run(&self, account: &Account, charging: Charging, mut visit: impl FnMut(Run)) {
        let (mut first, mut year) = (self.counted.start, self.counted.start / self.per_year);
        while first < self.counted.end {
            let anniversary = (year + 1) * self.per_year;
            let cuts = [self.billed_until, self.first_in_year].into_iter().filter(|&cut| cut > first);
            let end = cuts.fold(anniversary.min(self.counted.end), usize::min);
            let due = account.due_in(year, self.per_year, charging, first < self.billed_until);
            visit(Run { places: first..end, year, is_in_year: first >= self.first_in_year, due });
            (first, year) = (end, year + usize::from(end == anniversary));
        }
    }
}

impl Account {
    /// Under `yearly`, the anniversary debits the year's whole cost of cover, riders and start-of-year charges.
    ///
    /// Under `instalments`, each due date debits them divided by `Σ (1 + i)^(−j/m)`, and `β` of its instalment.
    /// Only a billed instalment bears `β` and the start-of-year charges that stop with the premiums.
    #[inline(always)]
    fn due_in(&self, year: usize, per_year: usize, charging: Charging, is_billed: bool) -> Due {
        let (amounts, rate) = (&self.years[year], self.shape.legs.interest.in_year(year));
        let instalment = if is_billed { amounts.premium / per_year as f64 } else { 0.0 };
        let charges = amounts.riders + amounts.lasting_charges + if is_billed { amounts.charges } else { 0.0 };
        let cover = amounts.cost_of_cover;
        if charging != Charging::Instalments {
            return Due { instalment, charges, cover };
        }
        let divisor = per_year as f64 * rate.whole_year(self.instalments).if_none_die;
        Due { instalment, charges: charges / divisor + amounts.premium_charge * instalment, cover: cover / divisor }
    }
}
