//! What one policy adds to each source of the profit.

use std::ops::{AddAssign, Index, IndexMut};

use serde::{Deserialize, Serialize};

use super::Source;
use crate::base::calendar::Time;
use crate::base::money::{Rials, Total, rials};
use crate::base::names::Named;
use crate::engine::contract::PolicyState;
use crate::engine::figures::Figures;
use crate::engine::movement::exit::Exit;
use crate::engine::movement::{Line, Movement};
use crate::engine::policy::opening::Hold;
use crate::engine::policy::status::Status;
use crate::engine::priced::PricedPolicy;
use crate::engine::reserve::position::Position;

/// An amount for each source, without the company's own figures; and the money that came in and went out.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Gains<T = Rials> {
    sources: [T; Source::ALL.len()],
    pub premiums: T,
    pub benefits: T,
    /// The part of the benefits that was withdrawn from held money.
    pub held_withdrawals: T,
    /// These two are at the opening, by today's book. They stand in where no prior run has them.
    pub opening_waiver: T,
    pub opening_ceded: T,
}

impl<T> Index<Source> for Gains<T> {
    type Output = T;

    fn index(&self, source: Source) -> &T {
        &self.sources[source as usize]
    }
}

impl<T> IndexMut<Source> for Gains<T> {
    fn index_mut(&mut self, source: Source) -> &mut T {
        &mut self.sources[source as usize]
    }
}

impl<T: Copy + Into<Total>> AddAssign<&Gains<T>> for Gains<Total> {
    fn add_assign(&mut self, other: &Gains<T>) {
        self.sources.iter_mut().zip(&other.sources).for_each(|(sum, &amount)| *sum += amount.into());
        self.premiums += other.premiums.into();
        self.benefits += other.benefits.into();
        self.held_withdrawals += other.held_withdrawals.into();
        self.opening_waiver += other.opening_waiver.into();
        self.opening_ceded += other.opening_ceded.into();
    }
}

/// Each of these lines of the movement takes from its source what it adds to the liability.
const SOURCES_OF_LINES: [(Line, Source); 13] = [
    (Line::Interest, Source::Investment),
    (Line::Cover, Source::Mortality),
    (Line::Deaths, Source::Mortality),
    (Line::Surrenders, Source::Surrenders),
    (Line::Lapses, Source::Surrenders),
    (Line::Maturities, Source::Maturities),
    (Line::Alterations, Source::Alterations),
    (Line::Backdated, Source::Backdated),
    (Line::LedgerDifference, Source::LedgerDifference),
    (Line::Interpolation, Source::Interpolation),
    (Line::Floor, Source::Floor),
    (Line::Unexplained, Source::Unexplained),
    (Line::ProfitShare, Source::ProfitShare),
];

/// What an exit pays, before any loan and without this year's share.
fn claim(exit: &Exit) -> Rials {
    exit.benefit + exit.bonus + exit.extra_cover
}

fn source_of(status: Status) -> Source {
    match status {
        Status::Dead => Source::Mortality,
        Status::Matured => Source::Maturities,
        _ => Source::Surrenders,
    }
}

impl PricedPolicy<'_> {
    /// `leaver` is its exit, with its share for this year.
    pub fn gains(
        &self,
        position: &Position,
        movement: &Movement<Rials>,
        leaver: Option<(&Exit, Rials)>,
        figures: &Figures,
    ) -> Gains {
        let mut gains = Gains { opening_ceded: position.opening_ceded, ..Gains::default() };
        for (line, source) in SOURCES_OF_LINES {
            gains[source] -= movement[line];
        }
        gains[Source::Returned] -= movement.returned;
        self.add_premiums(position, movement, &mut gains);
        self.add_waiver(position, figures, &mut gains);

        // Annuities and withdrawals take from the reserve just what they pay, and so are in no source.
        gains.benefits -= movement[Line::Benefits] + movement[Line::Withdrawals];
        if let Some((exit, share)) = leaver {
            gains.benefits += claim(exit) + share;
            gains[Source::ProfitShare] -= share;
            if self.policy.opening.hold != Hold::Stands {
                gains[source_of(exit.status)] -= claim(exit);
            }
        }
        self.add_held_money(position, leaver.map(|(exit, _)| exit), &mut gains);
        gains
    }

    /// `loadings = gross premiums − net premiums`. A ledger's deposits and adjustments are in both.
    fn add_premiums(&self, position: &Position, movement: &Movement<Rials>, gains: &mut Gains) {
        let credited_whole = movement[Line::Deposits] + movement[Line::Adjustments];
        let instalments = match self.ledger() {
            Some(year) if self.ran_in_period(position) => year.statement.premiums,
            Some(_) => 0.0,
            None => self.premiums_due(),
        };
        let net = movement[Line::NewBusiness] - movement.returned + movement[Line::NetPremiums];
        gains.premiums += rials(instalments) + credited_whole;
        gains[Source::Expenses] += rials(instalments) - net;
    }

    /// A payer's waiver is paid for at issue.
    fn add_waiver(&self, position: &Position, figures: &Figures, gains: &mut Gains) {
        let Some(payer_age) = self.policy.payer_age else { return };
        let opening = self.times.opening;
        if opening <= Time::ZERO && !self.is_waiting() {
            gains.premiums += figures.waiver_premium;
            gains[Source::Waiver] += figures.waiver_premium;
        } else if position.was_running && self.state_at(opening) == PolicyState::InForce {
            gains.opening_waiver = rials(self.waiver_values(payer_age, opening).now * position.revaluation);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;
    use crate::engine::policy::status::Change;

    #[test]
    fn a_surrender_gains_what_it_releases_less_what_it_pays_and_so_does_a_lapse() {
        // It leaves after one year, when its reserve is 418.60 and its surrender value 377.
        for status in [Status::Surrendered, Status::Lapsed] {
            let priced =
                example_with("endowment", |policy| policy.change = Some(Change { status, date: date(1403, 7, 1) }));
            let position = priced.position();
            let exit = priced.exit(&position).unwrap();
            let movement = Movement::booked(&priced.movement(&position, Some(&exit)), position.opening_reserve, 0, 0);
            let gains = priced.gains(&position, &movement, Some((&exit, 0)), &Figures::default());
            assert_eq!(gains[Source::Surrenders], 419 - 377);
        }
    }
}
