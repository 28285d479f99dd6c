//! What falls due on an account's due dates: its instalments, its charges and its cost of cover.

use std::ops::Range;

use crate::calendar::Date;
use crate::product::definition::Charging;
use crate::valuation::account::Account;
use crate::valuation::ledger::Span;
use crate::valuation::policy::Policy;
use crate::valuation::status::Status;

/// What one due date bills and debits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Due {
    /// 0 unless it is billed.
    pub instalment: f64,
    pub charges: f64,
    pub cover: f64,
}

/// An account's due dates, which are counted from 0 at issue, and fall every `12 / m` policy months.
pub struct DueDates {
    issued: Date,
    per_year: usize,
    /// Those after any balance that is brought forward, up to the account's last day.
    counted: Range<usize>,
    /// The first that is not billed: at the end of the premium term, or from a paid-up policy's `status_date`.
    billed_until: usize,
}

fn has_debits(charging: Charging, is_anniversary: bool) -> bool {
    match charging {
        Charging::Yearly => is_anniversary,
        Charging::Instalments => true,
        Charging::Ledger => false,
    }
}

impl DueDates {
    pub fn of(policy: &Policy, span: &Span) -> Self {
        let frequency = policy.terms.premiums;
        let due_by = |date: Date| match policy.issued.until(date).months {
            ..0 => 0,
            months => (months / frequency.months_apart()) as usize + 1,
        };
        let per_year = usize::from(frequency.per_year());
        let in_premium_term = per_year * usize::from(policy.terms.premium_term);
        let billed_until = match policy.change {
            _ if policy.status_before_end().is_some() => 0,
            Some(change) if change.status == Status::PaidUp => due_by(change.date.previous_day()).min(in_premium_term),
            _ => in_premium_term,
        };
        let counted = span.brought_forward.map_or(0, due_by)..due_by(span.last_day);
        Self { issued: policy.issued, per_year, counted, billed_until }
    }

    #[inline(always)]
    pub fn date(&self, place: usize) -> Date {
        self.issued.add_months((place * (12 / self.per_year)) as i32)
    }

    /// The counted ones on which anything is computed.
    pub fn debit_dates(&self, charging: Charging) -> impl Iterator<Item = Date> {
        let places =
            self.counted.clone().filter(move |place| has_debits(charging, place.is_multiple_of(self.per_year)));
        places.map(|place| self.date(place))
    }

    /// Visits each counted one, by its place.
    #[inline(always)]
    pub fn for_each(&self, account: &Account, charging: Charging, mut visit: impl FnMut(usize, Due)) {
        for year in self.counted.start / self.per_year..self.counted.end.div_ceil(self.per_year) {
            let [unbilled, billed] =
                [false, true].map(|is_billed| account.due_in(year, self.per_year, charging, is_billed));
            let anniversary = year * self.per_year;
            for place in anniversary.max(self.counted.start)..(anniversary + self.per_year).min(self.counted.end) {
                let due = if place < self.billed_until { billed } else { unbilled };
                visit(
                    place,
                    if has_debits(charging, place == anniversary) {
                        due
                    } else {
                        Due { instalment: due.instalment, ..Due::default() }
                    },
                );
            }
        }
    }
}

impl Account {
    /// Under `yearly`, the anniversary debits the year's whole cost of cover, riders and start-of-year charges.
    ///
    /// Under `instalments`, each due date debits them divided by `Σ (1 + i)^(−j/m)`, and `β` of its instalment.
    /// Only a billed instalment bears `β` and the start-of-year charges.
    fn due_in(&self, year: usize, per_year: usize, charging: Charging, is_billed: bool) -> Due {
        let (amounts, rate) = (&self.years[year], self.shape.legs.interest.in_year(year));
        let instalment = if is_billed { amounts.premium / per_year as f64 } else { 0.0 };
        let charges = amounts.riders + if is_billed { amounts.charges } else { 0.0 };
        let cover = self.cost_of_cover_in(year, rate);
        if charging != Charging::Instalments {
            return Due { instalment, charges, cover };
        }
        let divisor = per_year as f64 * rate.whole_year(self.instalments).if_none_die;
        Due { instalment, charges: charges / divisor + self.shape.premium_charge * instalment, cover: cover / divisor }
    }
}
