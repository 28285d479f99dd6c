//! A policy's way from its opening to its closing reserve. No line is a balancing item.

use std::ops::{Index, IndexMut};

use super::contract::{Flows, Reserves, Standing};
use super::interpolation::Interpolation;
use super::policy::Status;
use super::position::Position;
use super::valued::{Kind, Valued};
use crate::calendar::Time;
use crate::names::{Named, named};

named! {
    /// In the order shown. Each is signed as it affects the reserve.
    Line {
        Opening = "opening",
        NewBusiness = "new_business",
        NetPremiums = "net_premiums",
        Interest = "technical_interest",
        Cover = "cost_of_cover",
        Benefits = "benefits_due",
        Deaths = "released_on_death",
        Surrenders = "released_on_surrender",
        Lapses = "released_on_lapse",
        Maturities = "released_on_maturity",
        Vanished = "vanished",
        Rejected = "rejected",
        Alterations = "alterations",
        Interpolation = "interpolation",
        Floor = "zero_floor",
        ProfitShare = "profit_share",
        Unexplained = "unexplained",
        Closing = "closing",
    }
}

/// An amount for each line.
#[derive(Clone, Copy, Debug, Default)]
pub struct Movement<T = f64>([T; Line::ALL.len()]);

impl<T> Movement<T> {
    /// In the order of the lines.
    pub fn amounts(&self) -> &[T; Line::ALL.len()] {
        &self.0
    }

    pub fn map<U>(self, change: impl Fn(T) -> U) -> Movement<U> {
        Movement(self.0.map(change))
    }
}

impl<T> Index<Line> for Movement<T> {
    type Output = T;

    fn index(&self, line: Line) -> &T {
        &self.0[line as usize]
    }
}

impl<T> IndexMut<Line> for Movement<T> {
    fn index_mut(&mut self, line: Line) -> &mut T {
        &mut self.0[line as usize]
    }
}

impl Movement {
    fn add_flows(&mut self, flows: Flows, multiple: f64, premiums_line: Line) {
        self[premiums_line] += multiple * flows.premiums;
        self[Line::Interest] += multiple * flows.interest;
        self[Line::Cover] += multiple * flows.cover;
        self[Line::Benefits] += multiple * flows.benefits;
        self[Line::Alterations] += multiple * flows.alterations;
        self[Line::Floor] += multiple * flows.floor;
    }
}

/// The line that takes the jump in the reserve when a policy gets this status.
fn line_of(status: Status) -> Line {
    match status {
        Status::Dead => Line::Deaths,
        Status::Surrendered => Line::Surrenders,
        Status::Lapsed => Line::Lapses,
        Status::Matured => Line::Maturities,
        Status::InForce | Status::PaidUp | Status::Waived => Line::Alterations,
    }
}

impl Valued<'_> {
    /// The lines that the policy's own cash flows explain. The opening, the share and the closing are booked figures.
    pub fn movement(&self, position: &Position) -> Movement {
        let mut movement = Movement::default();
        if !self.is_waiting() {
            self.follow_exact_reserve(&mut movement);
            self.add_booking_effects(position, &mut movement);
            self.follow_cash_bonus(position, &mut movement);
        }
        movement
    }

    /// The net reserve and the additions together.
    fn with_additions(&self, reserves: Reserves) -> f64 {
        reserves.net + self.policy.opening.additions * reserves.benefits
    }

    /// Through the year, with a jump where the status changes.
    fn follow_exact_reserve(&self, movement: &mut Movement) {
        let (start, now) = (self.times.opening.max(Time::ZERO), self.times.now);
        let Some(change) = self.times.change.filter(|&change| change >= start) else {
            return self.roll(self.standing(), start, now, movement);
        };
        let new_standing = self.standing_after_change();
        let before = self.with_additions(self.exact_reserves(Standing::InForce, change));
        let after = self.with_additions(self.exact_reserves(new_standing, change));
        self.roll(Standing::InForce, start, change, movement);
        movement[line_of(self.policy.status())] += after - before;
        self.roll(new_standing, change, now, movement);
    }

    /// From `from` to `to` in one standing, a policy year at a time.
    fn roll(&self, standing: Standing, from: Time, to: Time, movement: &mut Movement) {
        if standing == Standing::Ended || from >= to {
            return;
        }
        let end = if standing == Standing::Dead { Time::of_years(self.shape().legs.horizon) } else { self.end() };
        let premiums_line = if self.times.opening <= Time::ZERO { Line::NewBusiness } else { Line::NetPremiums };
        let additions = self.policy.opening.additions;
        let mut time = from;
        while time < to.min(end) {
            let next = Time::of_years(time.whole_years() + 1).min(to);
            movement.add_flows(self.contract().flows(standing, time, next), 1.0, premiums_line);
            if let (Kind::Prospective(contract), true) = (&self.kind, additions != 0.0) {
                movement.add_flows(contract.benefit_flows(standing, time, next), additions, premiums_line);
            }
            time = next;
        }

        if self.outlives_table_at(standing, to) {
            // The table has written the life off, and the reserve is set up again.
            let before =
                if from < end { self.contract().reserves(standing, end) } else { self.exact_reserves(standing, from) };
            let after = self.exact_reserves(standing, to);
            movement[Line::Alterations] += self.with_additions(after) - self.with_additions(before);
        } else if from <= end && end < to {
            movement[Line::Maturities] -= self.with_additions(self.contract().reserves(standing, end));
        }
    }

    /// How the booked reserve differs from the exact one, at the two ends of the year.
    fn add_booking_effects(&self, position: &Position, movement: &mut Movement) {
        let (opening, closing) = (position.computed_opening, position.reserves.net);
        movement[Line::Floor] += opening.min(0.0) - closing.min(0.0);
        if self.policy.opening.is_newcomer {
            movement[Line::NewBusiness] += opening.max(0.0);
        }
        if self.interpolation == Interpolation::Linear {
            let exact = |time| self.exact_reserves(self.standing_at(time), time).net;
            movement[Line::Interpolation] += (closing - exact(self.times.now)) - (opening - exact(self.times.opening));
        }
    }

    /// It earns interest while the policy runs, and is released when it ends.
    fn follow_cash_bonus(&self, position: &Position, movement: &mut Movement) {
        let (bonus, status) = (self.policy.opening.cash_bonus as f64, self.policy.status());
        let changed_within_term =
            self.product.is_for_life() || self.times.change.is_some_and(|change| change <= self.end());
        if position.running {
            movement[Line::Interest] += bonus * position.technical_return.total;
        } else if status.has_ended() && changed_within_term {
            movement[line_of(status)] -= bonus;
        } else {
            movement[Line::Maturities] -= bonus;
        }
    }
}
