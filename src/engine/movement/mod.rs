//! A policy's way from its opening to its closing reserve. No line is a balancing item.

pub mod census;
pub mod continuity;
pub mod exit;
mod holding;

use std::ops::{Index, IndexMut};

use self::continuity::{Alteration, Continuity};
use self::exit::Exit;
use super::account::ledger::AccountStatement;
use super::contract::{Flows, PolicyState, Reserves};
use super::policy::opening::Hold;
use super::policy::status::Status;
use super::priced::{Kind, PricedPolicy};
use super::reserve::interpolation::Interpolation;
use super::reserve::position::Position;
use crate::base::calendar::Time;
use crate::base::money::{Rials, rials};
use crate::base::names::{Named, named};

named! {
    /// In the order shown. Each is signed as it affects the reserve.
    Line {
        Opening = "opening",
        NewBusiness = "new_business",
        NetPremiums = "net_premiums",
        Deposits = "deposits",
        Withdrawals = "withdrawals",
        Adjustments = "adjustments",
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
        Backdated = "backdated",
        LedgerDifference = "ledger_difference",
        Interpolation = "interpolation",
        Floor = "zero_floor",
        ProfitShare = "profit_share",
        Unexplained = "unexplained",
        Closing = "closing",
    }
}

impl Line {
    /// A run without a ledger lacks five of them.
    pub fn shown(has_ledger: bool) -> impl Iterator<Item = Self> + Clone {
        const OF_A_LEDGER: [Line; 5] =
            [Line::Deposits, Line::Withdrawals, Line::Adjustments, Line::Backdated, Line::LedgerDifference];
        Self::ALL.iter().copied().filter(move |line| has_ledger || !OF_A_LEDGER.contains(line))
    }

    /// Whether people see it even when it is 0.
    pub fn is_shown_at_zero(self) -> bool {
        matches!(self, Self::Opening | Self::Unexplained | Self::Closing)
    }
}

/// An amount for each line.
#[derive(Clone, Copy, Debug, Default)]
pub struct Movement<T = f64> {
    amounts: [T; Line::ALL.len()],
    /// The part of `new_business` that is no premium: the money of policies that come back.
    pub returned: T,
}

impl<T> Movement<T> {
    /// In the order of the lines.
    pub fn amounts(&self) -> &[T; Line::ALL.len()] {
        &self.amounts
    }
}

impl<T> Index<Line> for Movement<T> {
    type Output = T;

    fn index(&self, line: Line) -> &T {
        &self.amounts[line as usize]
    }
}

impl<T> IndexMut<Line> for Movement<T> {
    fn index_mut(&mut self, line: Line) -> &mut T {
        &mut self.amounts[line as usize]
    }
}

impl Movement {
    fn add_returned(&mut self, amount: f64) {
        self[Line::NewBusiness] += amount;
        self.returned += amount;
    }

    fn add_flows(&mut self, flows: Flows, multiple: f64, premiums_line: Line) {
        self[premiums_line] += multiple * flows.premiums;
        self[Line::Interest] += multiple * flows.interest;
        self[Line::Cover] += multiple * flows.cover;
        self[Line::Benefits] += multiple * flows.benefits;
        self[Line::Alterations] += multiple * flows.alterations;
        self[Line::Floor] += multiple * flows.floor;
    }
}

impl Movement<Rials> {
    /// Rounds the lines that the cash flows explain, adds the booked ones, and shows what is left as unexplained.
    pub fn booked(explained: &Movement, opening: Rials, share: Rials, closing: Rials) -> Self {
        let mut movement = Self { amounts: explained.amounts.map(rials), returned: rials(explained.returned) };
        movement[Line::Opening] = opening;
        movement[Line::ProfitShare] = share;
        movement[Line::Unexplained] = movement.amounts.iter().fold(closing, |left, &amount| left.wrapping_sub(amount));
        movement[Line::Closing] = closing;
        movement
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

/// The booked reserve and the additions together.
fn with_additions(reserves: Reserves, additions: f64) -> f64 {
    reserves.booked + additions * reserves.benefits
}

/// From what was booked a year ago to the `opening` that the year is followed from, with its past shares.
fn step(position: &Position, opening: Reserves) -> f64 {
    let past_shares = position.past_shares.cash + position.past_shares.additions * opening.benefits;
    opening.floored() + past_shares - (position.opening_reserve + position.opening_bonus) as f64
}

/// Adds that step, where it has a known cause.
fn step_to_opening(position: &Position, opening: Reserves, movement: &mut Movement) {
    let line = match position.continuity {
        Continuity::Unbroken => return,
        Continuity::Newcomer | Continuity::Returned => return movement.add_returned(step(position, opening)),
        Continuity::LateExit(status) => line_of(status),
        Continuity::Altered(_) => Line::Alterations,
    };
    movement[line] += step(position, opening);
}

/// It earns interest while the policy runs, and is released when it ends. Held money comes back as new business.
///
/// What a negative balance draws from it comes off the line that lifts that balance to 0.
fn follow_cash_bonus(position: &Position, exit: Option<&Exit>, movement: &mut Movement) {
    let bonus = position.past_shares.cash;
    movement.add_returned(position.opening_held as f64);
    movement[Line::Floor] += (position.opening_drawn - exit.map_or(position.drawn, |exit| exit.drawn)) as f64;
    match exit {
        None => {
            movement[Line::Interest] += bonus * position.technical_return.total;
            movement.add_returned(position.returned_bonus as f64);
        }
        Some(exit) if exit.status == Status::Lapsed => movement[Line::Lapses] -= bonus - exit.drawn as f64,
        Some(exit) => {
            movement[Line::Interest] += exit.cash_bonus as f64 - bonus;
            movement.add_returned(exit.returned_bonus as f64);
            movement[line_of(exit.status)] -= (exit.carried_before_drawing() - exit.drawn) as f64;
        }
    }
}

impl PricedPolicy<'_> {
    /// The lines that the policy's own cash flows explain. The opening, the share and the closing are booked figures.
    pub fn movement(&self, position: &Position, exit: Option<&Exit>) -> Movement {
        let mut movement = Movement::default();
        if self.is_waiting() || self.policy.opening.hold == Hold::Stands {
            return movement;
        }
        if let Some(year) = self.ledger() {
            self.follow_ledger(&year.statement, position, exit, &mut movement);
            return movement;
        }
        let retraced = self.on_booked_balance(position);
        let followed = retraced.as_ref().unwrap_or(self);
        let opening = match retraced {
            Some(_) => Reserves::accumulated(position.opening_reserve as f64),
            None => position.computed_opening,
        };
        step_to_opening(position, opening, &mut movement);
        followed.follow_exact_reserve(position.past_shares.additions, &mut movement);
        follow_cash_bonus(position, exit, &mut movement);
        if let Some(exit) = exit.filter(|exit| !exit.is_late && self.stated_balance().is_some()) {
            // Its real balance is what is released. The gap to the model's is unexplained, as a running account's is.
            let time = self.ending().time;
            movement[line_of(exit.status)] += followed.exact_reserve(time) - exit.reserve as f64;
        }

        // The booked reserve differs from the exact one at the two ends of the year.
        movement[Line::Floor] += opening.booked.min(0.0) - position.reserves.booked.min(0.0);
        if self.interpolation == Interpolation::Linear {
            let closing_gap = position.reserves.booked - self.exact_reserve(self.times.now);
            let opening_gap = opening.booked - followed.exact_reserve(self.times.opening);
            movement[Line::Interpolation] += closing_gap - opening_gap;
        }
        movement
    }

    /// The part of the line `alterations` that comes from a changed product, basis, term or amount.
    pub fn step_from_changed_terms(&self, position: &Position) -> f64 {
        match position.continuity {
            Continuity::Altered(Alteration::Status) => 0.0,
            // A real balance stands, whatever the terms.
            Continuity::Altered(_) if self.opened_on_real_balance(position) => 0.0,
            Continuity::Altered(_) => step(position, position.computed_opening),
            _ => 0.0,
        }
    }

    /// Premiums are net of all the account's charges, as the model's are.
    fn follow_ledger(
        &self,
        statement: &AccountStatement<f64>,
        position: &Position,
        exit: Option<&Exit>,
        movement: &mut Movement,
    ) {
        step_to_opening(position, position.computed_opening, movement);
        follow_cash_bonus(position, exit, movement);
        if position.continuity == Continuity::Unbroken {
            movement[Line::Backdated] += (rials(position.computed_opening.floored()) - position.opening_reserve) as f64;
        }
        if exit.map_or(!position.running, |exit| exit.is_late) {
            return;
        }
        movement[self.premiums_line()] += statement.premiums + statement.charges;
        movement[Line::Deposits] += statement.deposits;
        movement[Line::Withdrawals] += statement.withdrawals;
        movement[Line::Adjustments] += statement.adjustments;
        movement[Line::Cover] += statement.cost_of_cover;
        movement[Line::Interest] += statement.interest;
        movement[Line::Floor] += statement.opening_balance.min(0.0) - statement.closing_balance.min(0.0);
        if let Some([stated, recomputed]) = self.both_balances(position) {
            movement[Line::LedgerDifference] += (stated.max(0) - recomputed.max(0)) as f64;
        }
        if let Some(exit) = exit {
            movement[line_of(exit.status)] -= exit.reserve as f64;
        }
    }

    fn premiums_line(&self) -> Line {
        if self.times.opening <= Time::ZERO { Line::NewBusiness } else { Line::NetPremiums }
    }

    fn exact_reserve(&self, time: Time) -> f64 {
        self.exact_reserves(self.state_at(time), time).booked
    }

    /// The booked reserve and the `additions` through the year, with a jump where the status changes.
    fn follow_exact_reserve(&self, additions: f64, movement: &mut Movement) {
        let (start, now) = (self.times.opening.max(Time::ZERO), self.times.now);
        let Some(change) = self.times.change.filter(|&change| change >= start) else {
            return self.roll(self.state(), start, now, additions, movement);
        };
        let (old_state, new_state) = (self.state_before_change(), self.state_after_change());
        let before = with_additions(self.exact_reserves(old_state, change), additions);
        let after = with_additions(self.exact_reserves(new_state, change), additions);
        self.roll(old_state, start, change, additions, movement);
        movement[line_of(self.policy.status())] += after - before;
        self.roll(new_state, change, now, additions, movement);
    }

    /// From `from` to `to` in one state, a policy year at a time.
    fn roll(&self, state: PolicyState, from: Time, to: Time, additions: f64, movement: &mut Movement) {
        if state == PolicyState::Ended || from >= to {
            return;
        }
        let end = if state == PolicyState::Dead { Time::of_years(self.unit().rates.horizon()) } else { self.end() };
        let premiums_line = self.premiums_line();
        let mut time = from;
        while time < to.min(end) {
            let next = Time::of_years(time.whole_years() + 1).min(to);
            movement.add_flows(self.contract().flows(state, time, next), 1.0, premiums_line);
            if let (Kind::Prospective(contract), true) = (&self.kind, additions != 0.0) {
                movement.add_flows(contract.benefit_flows(state, time, next), additions, premiums_line);
            }
            time = next;
        }

        if self.outlives_table_at(state, to) {
            // The table has written the life off, and the reserve is set up again.
            let before =
                if from < end { self.contract().reserves(state, end) } else { self.exact_reserves(state, from) };
            let after = self.exact_reserves(state, to);
            movement[Line::Alterations] += with_additions(after, additions) - with_additions(before, additions);
        } else if from <= end && end < to {
            movement[Line::Maturities] -= with_additions(self.contract().reserves(state, end), additions);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn the_premium_and_its_interest_lead_from_the_opening_reserve_to_the_closing_one() {
        let (priced, premium) = (example("endowment"), 656.0 / 1.72);
        let movement = priced.movement(&priced.position(), None);
        near([movement[Line::NetPremiums], movement.amounts().iter().sum()], [premium, 894.427 - 401.780]);
    }
}
