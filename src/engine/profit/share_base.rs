//! What each policy brings to the sharing, and the totals of that.

use serde::{Deserialize, Serialize};

use super::method::{Base, Leavers, Lent, Method, Sharing};
use crate::base::money::{Millionths, Rials, Total, rials};
use crate::engine::account::ledger::{LedgerYear, Lending};
use crate::engine::movement::continuity::Continuity;
use crate::engine::movement::exit::Exit;
use crate::engine::policy::opening::Hold;
use crate::engine::policy::status::Status;
use crate::engine::priced::PricedPolicy;
use crate::engine::reserve::position::Position;

#[derive(Clone, Copy, Debug, Default)]
pub struct ShareBase {
    /// The amount that its share goes by.
    pub base: Rials,
    /// Its part of the pool by the excess-interest method.
    pub excess: Rials,
}

impl ShareBase {
    /// Only a running policy that participates, and is not suspended, has one. A revaluation always goes by the reserve.
    pub fn of(sharing: &Sharing, priced: &PricedPolicy, position: &Position) -> Self {
        if !(position.participates && position.running) || position.is_suspended {
            return Self::default();
        }
        let whole_base = match (sharing.base, &sharing.method) {
            (Base::Reserve, Method::Account { .. }) => position.closing_liability(),
            (Base::Reserve, Method::ExcessInterest { .. }) => opening_base(priced, position),
            (Base::TimeWeighted | Base::Daily, _) => time_weighted_base(priced, position),
        };
        let daily = priced.ledger().filter(|_| sharing.base == Base::Daily);
        let lent = Lending::of(sharing, priced, daily);
        let base = (whole_base - rials(lent.mean)).max(0);
        let excess = match (&sharing.method, daily) {
            (Method::Account { .. }, _) => 0,
            (_, Some(year)) => {
                let on_bonus = position.past_shares.cash * year.opening.excess;
                daily_share(sharing.share, year.excess_earned + on_bonus - lent.excess)
            }
            (&Method::ExcessInterest { fund_return }, None) => {
                let technical_return = match sharing.base {
                    Base::Reserve => position.technical_return.total,
                    Base::TimeWeighted | Base::Daily => priced.dates.earned_at(position.technical_return.yearly),
                };
                let margin = priced.dates.earned_at(fund_return) - technical_return;
                excess_interest(Millionths::nearest(sharing.share), margin, base)
            }
        };
        Self { base: if sharing.revalues() { position.reserve } else { base }, excess }
    }
}

impl Lending {
    /// What comes off a base: on the daily one each of the ledger's loans and repayments, or else the book's `loan`.
    fn of(sharing: &Sharing, priced: &PricedPolicy, daily: Option<&LedgerYear>) -> Self {
        let loan = priced.policy.loan;
        match daily {
            _ if sharing.lent == Lent::Shares => Self::default(),
            Some(year) => {
                year.lent.unwrap_or(Self { mean: loan * year.opening.mean, excess: loan * year.opening.excess })
            }
            None => Self { mean: loan, excess: 0.0 },
        }
    }
}

/// `max(0, the opening balance + opening_bonus)`. A ledger's balance is the recomputed one, with any back-dated rows.
fn opening_base(priced: &PricedPolicy, position: &Position) -> Rials {
    let was_booked = matches!(position.continuity, Continuity::Unbroken | Continuity::Altered(_));
    match priced.ledger().filter(|_| was_booked && priced.policy.account.stated_value.is_none()) {
        Some(year) => (rials(year.statement.opening_balance) + position.opening_bonus).max(0),
        None => position.opening_liability(),
    }
}

/// `max(0, opening_bonus + the mean of the reserve at the period's month ends)`.
fn time_weighted_base(priced: &PricedPolicy, position: &Position) -> Rials {
    // A revived account's balance has what was drawn in it, so its bonus counts whole.
    let is_revived = priced.policy.opening.hold == Hold::Resumed;
    let bonus = if is_revived { rials(position.past_shares.cash) } else { position.opening_bonus };
    (bonus + priced.mean_reserve(position)).max(0)
}

/// `share · max(0, Σ amount·((1 + R)^τ − technical growth))`, rounded to a millionth of a rial and then up.
pub fn daily_share(share: f64, excess_earned: f64) -> Rials {
    let millionths = (share * excess_earned.max(0.0) * 1e6).round();
    (millionths / 1e6).ceil().min((Rials::MAX / 2) as f64) as Rials
}

/// `share · max(0, (1 + R)^τ − 1 − r) · (opening_reserve + opening_bonus)`, for a policy that left after `τ` years.
///
/// A lapse, a late exit and a suspended account have none.
pub fn leaver_share(sharing: &Sharing, priced: &PricedPolicy, position: &Position, exit: &Exit) -> Rials {
    let (Method::ExcessInterest { fund_return }, Leavers::ProRata) = (&sharing.method, sharing.leavers) else {
        return 0;
    };
    if !position.participates || exit.is_late || exit.status == Status::Lapsed || exit.is_suspended {
        return 0;
    }
    let earned = (exit.years_run * fund_return.ln_1p()).exp_m1();
    let base = (opening_base(priced, position) - rials(Lending::of(sharing, priced, None).mean)).max(0);
    excess_interest(Millionths::nearest(sharing.share), earned - exit.technical_return, base)
}

/// `share · max(0, R − r) · base`, rounded to a millionth of a rial and then up. `margin` is `R − r`, over the period.
///
/// It is worked in integers, with the margin to 15 decimals, because on a large base a float's noise would pass a millionth.
pub fn excess_interest(share: Millionths, margin: f64, base: Rials) -> Rials {
    const SCALE: u128 = 1_000_000_000_000_000;
    let scaled_margin = u128::from((margin.max(0.0) * SCALE as f64 + 0.5) as u64);
    let scaled_excess = scaled_margin * base as u128;
    // The whole rials and the rest are taken apart, since their product with the share could pass 128 bits.
    let whole_rials = scaled_excess / SCALE;
    let rest = scaled_excess - whole_rials * SCALE;
    let share = share.count as u128;
    let millionths = whole_rials * share + (rest * share + SCALE / 2) / SCALE;
    Rials::try_from(millionths.div_ceil(Millionths::ONE as u128)).unwrap_or(Rials::MAX / 2)
}

/// Totals over the participating rows. The reserves are those retained.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Serialize)]
pub struct PoolTotals {
    /// `Σ (opening_reserve + opening_bonus)`, over ended policies too. Both are after any drawing, and with held money.
    pub opening: Total,
    /// `Σ (reserve + carried)`.
    pub closing: Total,
    pub bases: Total,
    pub excess: Total,
    /// Rejected rows that may take part.
    pub rejected: u64,
}

impl PoolTotals {
    pub fn add(&mut self, priced: &PricedPolicy, position: &Position, share_base: &ShareBase) {
        if position.participates {
            let [held_at_opening, held_at_closing] = priced.held_in_profit_account(position);
            self.opening += Total::from(position.retained_opening() + held_at_opening);
            self.closing += Total::from(position.retained_closing() + held_at_closing);
            self.bases += Total::from(share_base.base);
            self.excess += Total::from(share_base.excess);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.opening += other.opening;
        self.closing += other.closing;
        self.bases += other.bases;
        self.excess += other.excess;
        self.rejected += other.rejected;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn float_noise_adds_no_rial_to_a_large_share() {
        let share = Millionths::nearest(0.85);
        assert_eq!(excess_interest(share, 0.145 - 0.1f64.ln_1p().exp_m1(), 1_000_000_000_000_000), 38_250_000_000_000);
        assert_eq!(excess_interest(share, 0.045, 1), 1);
        assert_eq!(excess_interest(share, -0.01, 1_000), 0);
    }

    #[test]
    fn a_share_goes_by_the_time_that_the_money_was_in() {
        assert_eq!([101.0, -1.0].map(|earned| daily_share(0.85, earned)), [86, 0]);
        let stated = example_with("savings_account", |policy| policy.account.stated_value = Some(2200.0));
        let position = Position { opening_reserve: 1000, opening_bonus: 50, ..stated.position() };
        assert_eq!(time_weighted_base(&stated, &position), 50 + 1650);

        let left = example_with("endowment", |policy| policy.issued = date(1401, 7, 1));
        let (method, bonus_use) = (Method::ExcessInterest { fund_return: 0.44 }, Default::default());
        let (base, leavers) = (Base::Reserve, Leavers::ProRata);
        let sharing = Sharing {
            method,
            share: 0.85,
            base,
            bonus_use,
            leavers,
            lent: Lent::Shares,
            threshold: 0.0,
            opening_fund: None,
        };
        // It matures after half a year: 0.85 × (1.2 − √1.25) × 1,050 is 73.2.
        assert_eq!(leaver_share(&sharing, &left, &position, &left.exit(&left.position()).unwrap()), 74);
    }
}
