//! What held money adds to each source: `closing = opening + newly held + interest − withdrawn − paid − returned − released`.

use super::Source;
use super::gains::Gains;
use crate::base::calendar::Date;
use crate::base::money::{Rials, rials};
use crate::engine::account::ledger::SideSums;
use crate::engine::movement::exit::Exit;
use crate::engine::policy::dates::ValuationDates;
use crate::engine::policy::held::{Held, Owed};
use crate::engine::policy::opening::Hold;
use crate::engine::policy::status::Status;
use crate::engine::priced::PricedPolicy;
use crate::engine::product::rules::{Lapse, Rules};
use crate::engine::reserve::position::Position;

impl Gains {
    /// Of money that is `held` at the opening for a policy that has no valued row. It earns its own rate.
    ///
    /// `departure` is the source of a policy that has only now vanished or been rejected.
    pub fn left_behind(held: Held, departure: Option<Source>, dates: ValuationDates, rules: &Rules) -> Self {
        let (mut gains, owed) = (Self::default(), held.owed.unwrap_or_default());
        if let Some(source) = departure.filter(|_| rules.contracts.lapse == Lapse::Forfeited) {
            gains[source] = owed.liability();
            return gains;
        }
        let closing = owed.carried_over(dates).liability();
        gains[Source::HeldInterest] = owed.liability() - closing;
        gains[Source::HeldReleased] = if held.stays_owed(dates.date(), rules) { 0 } else { closing };
        gains
    }
}

impl PricedPolicy<'_> {
    pub(super) fn add_held_money(&self, position: &Position, exit: Option<&Exit>, gains: &mut Gains) {
        let (opening, rules) = (&self.policy.opening, &self.catalogue.rules);
        let was_owed = opening.owed().map(Owed::liability);
        let stands = opening.hold == Hold::Stands;
        if !stands {
            // The movement takes it in as new business, and it is held no longer.
            gains[Source::Returned] += was_owed.unwrap_or(0);
        }
        let has_lapsed = exit.is_some_and(|exit| exit.status == Status::Lapsed);
        if !stands && !has_lapsed {
            return;
        }

        let held = self.held_before_rules(position, exit).filter(|_| stands || rules.contracts.lapse == Lapse::Held);
        let owed = held.and_then(|held| held.owed);
        let paid = exit.map_or(0, |exit| exit.benefit + exit.bonus);
        let before_interest = match (stands, was_owed) {
            (true, Some(was_owed)) => was_owed,
            (true, None) => {
                // An exit is paid a bonus that had been released.
                gains[Source::Returned] -= paid;
                return;
            }
            (false, _) => {
                let newly_held = held.zip(owed).map_or(0, |(held, owed)| owed.first_value + held.bonus);
                gains[Source::Surrenders] -= newly_held;
                newly_held
            }
        };
        let left = paid + owed.map_or(0, Owed::liability);
        let held_since = exit.filter(|_| has_lapsed).map_or(self.dates.opening_date(), |exit| exit.date.previous_day());
        let taken = self.add_withdrawals(before_interest, left, held_since, gains);
        gains[Source::HeldInterest] -= left + taken - before_interest;
        if held.is_some_and(|held| !held.stays_owed(self.dates.date(), rules)) {
            gains[Source::HeldReleased] += left;
        }
    }

    /// The period's withdrawals after a lapse are benefits. Returns what withdrawals have taken of the money that was held.
    ///
    /// One that leaves nothing settles the policy, so what it pays beyond that money and its interest is a loss on the surrender.
    fn add_withdrawals(&self, before_interest: Rials, left: Rials, held_since: Date, gains: &mut Gains) -> Rials {
        let [earlier, in_period] = self.since_lapse().written_out.map(rials);
        let withdrawn = if self.policy.opening.hold == Hold::Stands { in_period } else { earlier + in_period };
        let taken = if left > 0 {
            withdrawn
        } else {
            self.worth_when_withdrawn(before_interest, held_since).min(withdrawn.max(before_interest))
        };
        gains.benefits += in_period;
        gains.held_withdrawals += in_period;
        gains[Source::Surrenders] += taken - in_period;
        taken
    }

    /// `money · its growth to the valuation / the growth of the period's withdrawals to the valuation`.
    fn worth_when_withdrawn(&self, money: Rials, held_since: Date) -> Rials {
        let SideSums { paid_out: [_, grown], written_out: [_, written], .. } = self.since_lapse();
        if grown <= 0.0 {
            return money;
        }
        rials(money as f64 * self.growth_between(held_since, self.dates.date()) * written / grown).max(money)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn money_without_a_row_costs_its_interest_and_is_a_gain_once_it_is_released() {
        let (dates, rules) = (ValuationDates::at_close_of(date(1403, 12, 30)), &example("endowment").catalogue.rules);
        let owed = Some(Owed { value: 900, bonus: 100, rate: 0.1, ..Owed::default() });
        let gains = [1402, 1390].map(|year| {
            let held = Held { owed, ..Held::released(100, 1.0, date(year, 12, 29)) };
            let gains = Gains::left_behind(held, None, dates, rules);
            [gains[Source::HeldInterest], gains[Source::HeldReleased]]
        });
        assert_eq!(gains, [[-100, 0], [-100, 1100]]);
    }
}
