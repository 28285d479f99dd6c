//! A lapse does not cancel what is owed: its value and bonus are held, and earn technical interest.

use super::exit::{Doubt, Ending, Exit};
use crate::base::calendar::{Date, Time};
use crate::base::money::{Rials, rials};
use crate::engine::account::ledger::SideSums;
use crate::engine::policy::held::{Held, Owed};
use crate::engine::policy::opening::{Hold, Stage};
use crate::engine::policy::status::Status;
use crate::engine::priced::PricedPolicy;
use crate::engine::reserve::position::Position;
use crate::engine::reserve::surrender::surrender_value;

impl PricedPolicy<'_> {
    /// `v(from) / v(to)`. A policy that was issued anew has no rate of its own for the time before, and takes its first.
    fn growth_by_months(&self, from: Time, to: Time) -> f64 {
        let years_before_issue = to.years().min(0.0) - from.years().min(0.0);
        let since_issue = self.unit().rates.interest.technical_return(from.max(Time::ZERO), to);
        (1.0 + self.rate(0).rate).powf(years_before_issue.max(0.0)) * (1.0 + since_issue.total)
    }

    /// What 1 grows to at technical interest from the close of one day to that of another, by its ledger's clock if it has one.
    pub fn growth_between(&self, from: Date, to: Date) -> f64 {
        let issued = self.policy.issued;
        let ledger = self.policy.account.ledger.as_ref().filter(|_| from.next_day() >= issued);
        let by_ledger = ledger.and_then(|recorded| recorded.crediting.growth_between(issued, from, to));
        by_ledger.unwrap_or_else(|| self.growth_by_months(issued.until(from.next_day()), issued.until(to.next_day())))
    }

    /// A released bonus comes back with technical interest for the whole gap: `bonus · v(last booked) / v(time)`.
    pub fn returned_bonus(&self, time: Time) -> f64 {
        let Some(held) = self.policy.opening.returning() else { return 0.0 };
        let last_booked = self.policy.issued.until(held.date.next_day());
        (held.bonus + held.drawn) as f64 * self.growth_by_months(last_booked, time)
    }

    pub fn since_lapse(&self) -> SideSums {
        self.policy.account.ledger.as_ref().map(|recorded| recorded.side).unwrap_or_default()
    }

    /// What is left once so much has been withdrawn. A few rials that a payment leaves over are rounding.
    fn after_withdrawals(&self, owed: Owed, withdrawn: f64) -> Owed {
        let left = owed.less(rials(withdrawn));
        let is_paid_off = withdrawn > 0.0 && left.liability() as f64 <= self.catalogue.rules.controls.ledger_rials;
        if is_paid_off { left.less(left.liability()) } else { left }
    }

    /// What was owed at the opening, as it stands at the close of `date`.
    fn still_owed(&self, owed: Owed, date: Date) -> Owed {
        let [_, paid_out] = self.since_lapse().paid_out;
        let grown = owed.grown(self.growth_between(self.dates.opening_date(), date));
        let withdrawn = paid_out / self.growth_between(date, self.dates.date());
        Owed {
            rate: self.rate_now(),
            participates: self.product.participates(),
            ..self.after_withdrawals(grown, withdrawn)
        }
    }

    fn rate_now(&self) -> f64 {
        self.rate(self.times.now.max(Time::ZERO).whole_years()).rate
    }

    /// The surrender value on the day of the lapse, and the bonus after any drawing.
    fn held_on_lapse(&self, position: &Position, exit: &Exit) -> Held {
        let (opening, opened) = (&self.policy.opening, self.dates.opening_date());
        let booked = if opening.hold == Hold::Resumed { position.past_shares.cash } else { opening.bonus as f64 };
        let before_drawing = booked + self.returned_bonus(self.times.opening);
        let drawn = exit.drawn as f64 / (1.0 + exit.technical_return);
        let value = surrender_value(self.surrender_share_at(self.ending().time), exit.reserve as f64);

        let (last_day, closed) = (exit.date.previous_day(), self.dates.date());
        let bonus_on_lapse = (before_drawing - drawn).max(0.0) * (1.0 + exit.technical_return);
        let owed = Owed {
            first_value: rials(value),
            lapsed_on: Some(exit.date),
            value: rials(value * self.growth_between(last_day, closed)),
            bonus: rials(bonus_on_lapse * self.growth_between(last_day.max(opened), closed)),
            rate: self.rate_now(),
            ceded_share: position.ceded.reserve,
            participates: position.participates,
        };
        let was_settled = exit.is_late
            && opening.hold == Hold::None
            && opening.closing().is_some_and(|closing| closing.booking.stage == Stage::Ended);
        Held {
            bonus: (rials(before_drawing) - rials(drawn)).max(0),
            drawn: rials(drawn),
            revaluation: opening.revaluation,
            date: opened,
            owed: (!was_settled).then(|| self.after_withdrawals(owed, self.since_lapse().paid_out.iter().sum())),
        }
    }

    /// What is held for it after this valuation: what a lapse leaves, or what was held already and has not come back.
    pub fn held(&self, position: &Position, exit: Option<&Exit>) -> Option<Held> {
        self.held_before_rules(position, exit)?.under(&self.catalogue.rules)
    }

    /// The same, even if the rules forfeit it.
    pub fn held_before_rules(&self, position: &Position, exit: Option<&Exit>) -> Option<Held> {
        let opening = &self.policy.opening;
        match exit {
            None if position.running || opening.hold == Hold::Resumed => None,
            None => opening
                .held
                .map(|held| Held { owed: held.owed.map(|owed| self.still_owed(owed, self.dates.date())), ..held }),
            Some(exit) if exit.status == Status::Lapsed => Some(self.held_on_lapse(position, exit)),
            Some(_) => None,
        }
    }

    /// What the profit account's two reserves count of its held money.
    pub fn held_in_profit_account(&self, position: &Position) -> [Rials; 2] {
        if position.running {
            return [0, 0];
        }
        let opening = &self.policy.opening;
        let at_opening = opening.owed().filter(|_| opening.hold == Hold::Stands).map_or(0, Owed::in_profit_account);
        let held = self.held(position, self.exit(position).as_ref());
        [at_opening, held.map_or(0, |held| held.in_closing_reserve(self.dates.date(), &self.catalogue.rules))]
    }

    /// A policy that lapsed, and has ended without a revival, is paid what is held for it, with no cover.
    pub(super) fn pay_off(&self, Ending { status, date, time }: Ending) -> Exit {
        let last_day = date.previous_day().max(self.dates.opening_date());
        let owed = self.policy.opening.owed().map(|owed| self.still_owed(owed, last_day));
        let (value, bonus) = owed.map_or((0, rials(self.returned_bonus(time))), |owed| (owed.value, owed.bonus));
        let doubt = match owed {
            None => Some(Doubt::NothingHeld),
            Some(_) => self.since_lapse().was_paid_after_lapse.then_some(Doubt::PaidAfterLapse),
        };
        Exit {
            is_late: time < self.times.opening,
            reserve: value,
            benefit: value,
            bonus,
            doubt,
            ..Exit::empty(status, date)
        }
    }
}
