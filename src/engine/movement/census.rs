//! A policy's part in the count of those running, and in their cover and premiums, from the opening to the closing.

use crate::base::calendar::Time;
use crate::base::names::named;
use crate::engine::contract::PolicyState;
use crate::engine::policy::opening::{InForce, Past, Stage};
use crate::engine::policy::status::Status;
use crate::engine::priced::PricedPolicy;
use crate::engine::reserve::position::Position;

named! {
    /// In the order shown. Each is signed as it affects the closing figures.
    Step {
        Opening = "opening",
        New = "new",
        Returned = "returned",
        Deaths = "deaths",
        Surrenders = "surrenders",
        Lapses = "lapses",
        Maturities = "maturities",
        Vanished = "vanished",
        Rejected = "rejected",
        Changes = "changes",
        Closing = "closing",
    }
}

impl Step {
    /// The others lead from one of these to the other.
    pub fn is_balance(self) -> bool {
        matches!(self, Self::Opening | Self::Closing)
    }
}

impl PricedPolicy<'_> {
    /// Visits the steps by which the policy comes in, changes and goes out. `closing` is as the run books it.
    ///
    /// It goes out with the figures that it came in with.
    pub fn count(&self, position: &Position, closing: InForce, mut visit: impl FnMut(Step, InForce)) {
        let Some((way_in, first)) = self.arrival(position, closing) else { return };
        visit(way_in, first);
        if position.running {
            visit(Step::Changes, closing - first);
            visit(Step::Closing, closing);
        } else {
            visit(self.way_out(), InForce::default() - first);
        }
    }

    /// `None` if it was neither booked as running, nor ran in the period.
    fn arrival(&self, position: &Position, closing: InForce) -> Option<(Step, InForce)> {
        let at_opening = || self.in_force_at(self.times.opening);
        match self.policy.opening.past {
            Past::Valued(booked) if booked.booking.stage == Stage::Running => {
                let cover = booked.cover.unwrap_or_else(|| at_opening().cover);
                Some((Step::Opening, InForce::of_one(cover, booked.annual_premium)))
            }
            Past::Unknown if position.was_running => Some((Step::Opening, at_opening())),
            _ if position.was_running => Some((Step::Returned, if position.running { closing } else { at_opening() })),
            _ if position.running => Some((Step::New, closing)),
            _ if self.times.opening <= Time::ZERO && !self.is_waiting() => {
                Some((Step::New, self.in_force_at(Time::ZERO)))
            }
            _ => None,
        }
    }

    /// For a policy that is not running. One whose start has been moved into the future is new business taken back.
    fn way_out(&self) -> Step {
        if self.is_waiting() {
            return Step::New;
        }
        match self.ending().status {
            Status::Dead => Step::Deaths,
            Status::Surrendered => Step::Surrenders,
            Status::Lapsed => Step::Lapses,
            _ => Step::Maturities,
        }
    }

    /// As a run at `time` would have booked it, by today's book.
    fn in_force_at(&self, time: Time) -> InForce {
        let (state, year) = (self.state_at(time), time.running_year());
        let premium = if state == PolicyState::InForce { self.annual_premium(year) } else { 0 };
        InForce::of_one(self.cover_in(state, year, 1.0, self.policy.opening.additions), premium)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn a_running_policy_is_counted_at_both_ends_with_its_changes_between() {
        let (priced, mut steps) = (example("savings_account"), Vec::new());
        priced.count(&priced.position(), InForce::of_one(1100, 1000), |_, count| steps.push(count.figures()));
        assert_eq!(steps, [[1, 1000, 1000], [0, 100, 0], [1, 1100, 1000]]);
    }
}
