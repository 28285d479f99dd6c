//! An account's own figures beside those that its ledger gives, and the likely cause of a difference.

use serde::{Deserialize, Serialize};

use super::ledger::LedgerYear;
use crate::base::money::{Rials, rials};
use crate::base::names::named;
use crate::engine::priced::PricedPolicy;
use crate::engine::reserve::position::Position;

named! {
    /// In the order in which they are tried. From `Premiums` to `Interest`, the difference is that line of the statement.
    Difference {
        IncludesBonus = "includes_bonus",
        Instalments = "instalments",
        Premiums = "premiums",
        Deposits = "deposits",
        Withdrawals = "withdrawals",
        Adjustments = "adjustments",
        Charges = "charges",
        CostOfCover = "cost_of_cover",
        Interest = "interest",
        PostedInterest = "posted_interest",
        Unknown = "unknown",
    }
}

/// The insurer's figure, if it has one, and ours.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Compared {
    pub own: Option<Rials>,
    pub ours: Rials,
}

impl Compared {
    pub fn difference(self) -> Option<Rials> {
        Some(self.own? - self.ours)
    }

    pub fn size(self) -> Rials {
        self.difference().map_or(0, Rials::abs)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Reconciled {
    pub balance: Compared,
    /// The carried one, before any drawing and before this period's share.
    pub bonus: Compared,
    pub cause: Difference,
}

/// Whether a `difference` is within a twentieth of the `carried` bonus. Posted shares earn from other days than ours.
pub fn is_about_bonus(difference: Rials, carried: Rials) -> bool {
    carried > 0 && (difference - carried).abs() <= carried / 20
}

impl PricedPolicy<'_> {
    /// The insurer's own figure for the carried bonus: from the book's two balances, else the ledger's posted profit.
    pub fn own_bonus(&self) -> Option<Rials> {
        let account = &self.policy.account;
        account.stated_bonus.or_else(|| account.ledger.as_ref()?.side.posted_profit).map(rials)
    }

    /// `None` unless it is a running account with a ledger, whose own balance or bonus is further from ours than the rules allow.
    pub fn reconcile(&self, position: &Position) -> Option<Reconciled> {
        let year = self.ledger().filter(|_| position.running)?;
        let balance = match self.both_balances(position) {
            Some([own, ours]) => Compared { own: Some(own), ours },
            None => Compared { own: None, ours: rials(year.statement.closing_balance) },
        };
        let bonus = Compared { own: self.own_bonus(), ours: position.carried_before_drawing() };
        let differs = |compared: Compared| compared.size() as f64 > self.catalogue.rules.controls.ledger_rials;
        let cause = || balance.difference().filter(|_| differs(balance)).map(|by| self.cause_of(by, bonus.ours, year));
        (differs(balance) || differs(bonus)).then(|| Reconciled {
            balance,
            bonus,
            cause: cause().unwrap_or(Difference::Unknown),
        })
    }

    fn cause_of(&self, difference: Rials, carried: Rials, year: &LedgerYear) -> Difference {
        let (size, statement) = (difference.abs() as f64, &year.statement);
        let is_near = |one: f64, other: f64| (one - other).abs() <= self.catalogue.rules.controls.ledger_rials;
        let instalment = self.instalment(self.times.now.running_year());
        let posted_interest = self.policy.account.ledger.as_ref().and_then(|recorded| recorded.side.posted_interest);
        let is_line = |line: f64| is_near(size, line.abs());
        let tried = [
            (Difference::IncludesBonus, is_about_bonus(difference, carried)),
            (Difference::Instalments, instalment > 0.0 && is_near(size, (size / instalment).round() * instalment)),
            (Difference::Premiums, is_line(statement.premiums)),
            (Difference::Deposits, is_line(statement.deposits)),
            (Difference::Withdrawals, is_line(statement.withdrawals)),
            (Difference::Adjustments, is_line(statement.adjustments)),
            (Difference::Charges, is_line(statement.charges)),
            (Difference::CostOfCover, is_line(statement.cost_of_cover)),
            (Difference::Interest, is_line(statement.interest)),
            (Difference::PostedInterest, posted_interest.is_some_and(|posted| !is_near(posted, statement.interest))),
        ];
        tried.into_iter().find(|&(_, fits)| fits).map_or(Difference::Unknown, |(cause, _)| cause)
    }
}
