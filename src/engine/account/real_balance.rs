//! An account whose booked balance is a real one, and so differs from the model's.

use super::ledger::LedgerYear;
use crate::base::calendar::Time;
use crate::base::money::{Rials, rials};
use crate::engine::movement::continuity::Continuity;
use crate::engine::policy::opening::{Closing, Stage};
use crate::engine::priced::{Kind, PricedPolicy};
use crate::engine::reserve::interpolation::Interpolation;
use crate::engine::reserve::position::Position;

impl PricedPolicy<'_> {
    /// Whether the reserve that is booked now is a real balance.
    pub fn has_real_balance(&self, position: &Position) -> bool {
        self.policy.account.is_real() && position.running
    }

    /// Whether `booked` is more than a rounding away from the model's balance a year ago, had the account run until then.
    fn differs_from_model(&self, booked: Rials, position: &Position) -> bool {
        let model = if self.ledger().is_some() {
            self.model_balance_a_year_ago()
        } else if position.was_running {
            position.computed_opening.net
        } else {
            self.exact_reserves(self.state_before_change(), self.times.opening).net
        };
        (booked as f64 - model.max(0.0)).abs() > 1.0
    }

    /// For a ledger account, whose own past is not the model's.
    fn model_balance_a_year_ago(&self) -> f64 {
        let Kind::Account(account) = &self.kind else { return 0.0 };
        let modelled = Self { kind: Kind::Account(account.modelled().into()), ..*self };
        modelled.booked_reserves(self.times.opening).net
    }

    /// The book's figure for an account's balance, without any bonus.
    pub fn stated_balance(&self) -> Option<f64> {
        if let Kind::Account(account) = &self.kind { account.stated_value } else { None }
    }

    /// Whether it is in its first year at `time`, has paid all that was billed, and has withdrawn nothing.
    ///
    /// The year's charges are debited at its start, so such an account can be below 0 for some months. It keeps its cover.
    pub fn is_new_and_paid(&self, time: Time) -> bool {
        let is_paid = |year: &LedgerYear| rials(year.statement.arrears) == 0 && year.statement.withdrawals == 0.0;
        time < Time::of_years(1) && self.ledger().is_some_and(is_paid)
    }

    /// `A = total_value − C`, for an account whose book gives only its balance with the carried bonus.
    pub fn without_bonus_in_balance(mut self) -> Self {
        let position = self.position();
        let carried =
            self.exit(&position).map_or(position.carried_before_drawing(), |exit| exit.carried_before_drawing());
        if let Kind::Account(account) = &mut self.kind {
            account.book(account.stated_value.map(|total| total - carried as f64), self.policy, &self.times);
        }
        self
    }

    /// The book's balance and the ledger's, for an account that has both and ran in the period.
    pub fn both_balances(&self, position: &Position) -> Option<[Rials; 2]> {
        let (stated, year) = self.stated_balance().zip(self.ledger())?;
        // An export may show a negative balance as 0.
        let recomputed =
            if stated == 0.0 { year.statement.closing_balance.max(0.0) } else { year.statement.closing_balance };
        self.ran_in_period(position).then(|| [stated, recomputed].map(rials))
    }

    /// How far the book's balance is above the ledger's. It is 0 without either.
    pub fn ledger_difference(&self, position: &Position) -> Rials {
        self.both_balances(position).map_or(0, |[stated, recomputed]| stated - recomputed)
    }

    /// Whether that is more than the rules allow.
    pub fn differs_from_ledger(&self, position: &Position) -> bool {
        self.ledger_difference(position).abs() as f64 > self.catalogue.rules.controls.ledger_rials
    }

    /// Whether last year's run booked a real balance. `None` if it doesn't record that, and an alteration hides it.
    fn closed_on_real_balance(&self, closing: &Closing, position: &Position) -> Option<bool> {
        let is_altered = matches!(position.continuity, Continuity::Altered(_));
        closing
            .booking
            .real_balance
            .or_else(|| (!is_altered).then(|| self.differs_from_model(closing.reserve, position)))
    }

    /// Whether a running account has gone from the model's balance to a real one since last year's run, or the reverse.
    pub fn has_switched_balance(&self, position: &Position) -> bool {
        let is_open_account = self.product.is_account() && position.running && position.was_running;
        let closing = self.policy.opening.closing().filter(|closing| {
            is_open_account
                && closing.booking.stage == Stage::Running
                && closing.booking.product == Some(self.policy.terms.product)
        });
        let was_real = closing.and_then(|closing| self.closed_on_real_balance(closing, position));
        was_real.is_some_and(|was_real| was_real != self.has_real_balance(position))
    }

    /// Whether it is an account whose year starts from a booked balance that the model doesn't give.
    pub fn opened_on_real_balance(&self, position: &Position) -> bool {
        let opening = &self.policy.opening;
        if !(self.product.is_account() && opening.has_booked_reserve()) || self.ledger().is_some() {
            return false;
        }
        let may_be_real = match (position.continuity, opening.closing()) {
            _ if opening.stated.reserve => true,
            (Continuity::Returned, _) => false,
            (Continuity::Newcomer, _) => self.policy.account.is_real(),
            // The model's own step is then an alteration.
            (Continuity::Altered(_), Some(closing)) => {
                self.closed_on_real_balance(closing, position).unwrap_or(self.has_real_balance(position))
            }
            _ => true,
        };
        may_be_real && self.differs_from_model(position.opening_reserve, position)
    }

    /// The same account, rolled on from its booked opening balance. `None` if the model gives that balance already.
    pub fn on_booked_balance(&self, position: &Position) -> Option<Self> {
        let Kind::Account(account) = &self.kind else { return None };
        (position.was_running && self.opened_on_real_balance(position)).then(|| Self {
            kind: Kind::Account(account.rolled_on_from(self.times.opening, position.opening_reserve as f64).into()),
            interpolation: Interpolation::Exact,
            ..*self
        })
    }
}
