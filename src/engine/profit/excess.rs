//! What a return earns a policy above its technical interest, on each of the three bases.

use super::cost_curve::ExcessByRate;
use super::method::{Base, Leavers, Lent, Sharing};
use crate::base::money::{Millionths, Rials, rials};
use crate::engine::account::ledger::{Earning, LedgerYear};
use crate::engine::basis::spread::{InterestByTime, Spread};
use crate::engine::movement::continuity::Continuity;
use crate::engine::movement::exit::Exit;
use crate::engine::policy::dates::ValuationDates;
use crate::engine::policy::opening::Hold;
use crate::engine::policy::status::Status;
use crate::engine::priced::PricedPolicy;
use crate::engine::reserve::position::Position;

/// What a policy's excess interest is earned on.
pub struct Principal {
    pub base: Rials,
    earns: Earns,
}

enum Earns {
    /// The base earns for the whole period, in which it was guaranteed `technical_return`.
    ForPeriod { dates: ValuationDates, technical_return: f64 },
    /// Each flow earns from its own day.
    ByDays(Earning),
}

impl Principal {
    pub fn of(base: Base, lent: Lent, priced: &PricedPolicy, position: &Position) -> Self {
        let (whole_base, technical_return) = match base {
            Base::Reserve => (opening_base(priced, position), position.technical_return.total),
            Base::TimeWeighted | Base::Daily => {
                (time_weighted_base(priced, position), priced.dates.earned_at(position.technical_return.yearly))
            }
        };
        let daily = priced.ledger().filter(|_| base == Base::Daily);
        let lent = lending(lent, priced, daily);
        let earns = match daily {
            Some(year) => Earns::ByDays(year.earning + year.of_opening * position.past_shares.cash + lent * -1.0),
            None => Earns::ForPeriod { dates: priced.dates, technical_return },
        };
        Self { base: (whole_base - rials(lent.mean)).max(0), earns }
    }

    /// `share` of the excess at the fund's return, for which a ledger's flows were weighed.
    pub fn share_of_return(&self, share: f64, fund_return: f64) -> Rials {
        self.share_at(share, fund_return, |earning| earning.excess)
    }

    /// All of the excess at the declared rate, for which they were weighed too.
    pub fn share_of_declared(&self, declared_rate: f64) -> Rials {
        self.share_at(1.0, declared_rate, |earning| earning.declared_excess)
    }

    fn share_at(&self, share: f64, rate: f64, daily_excess: fn(&Earning) -> f64) -> Rials {
        match &self.earns {
            Earns::ByDays(earning) => daily_share(share, daily_excess(earning)),
            Earns::ForPeriod { dates, technical_return } => {
                excess_interest(Millionths::nearest(share), dates.earned_at(rate) - technical_return, self.base)
            }
        }
    }

    /// The excess at any rate. By days, technical interest is what the fund's return earns, less its excess.
    pub fn by_rate(&self, fund_return: Option<f64>) -> ExcessByRate {
        match self.earns {
            Earns::ByDays(Earning { spread, excess, .. }) => {
                let earned = fund_return.map_or(0.0, |rate| spread.interest(&InterestByTime::at(rate)));
                ExcessByRate { spread, technical_interest: earned - excess }
            }
            Earns::ForPeriod { dates, technical_return } => {
                let base = self.base as f64;
                ExcessByRate { spread: Spread::of(dates.years) * base, technical_interest: base * technical_return }
            }
        }
    }
}

/// What comes off a base: on the daily one each of the ledger's loans and repayments, or else the book's `loan`.
fn lending(lent: Lent, priced: &PricedPolicy, daily: Option<&LedgerYear>) -> Earning {
    match daily {
        _ if lent == Lent::Shares => Earning::default(),
        Some(year) => year.lent.unwrap_or(year.of_opening * priced.policy.loan),
        None => Earning { mean: priced.policy.loan, ..Earning::default() },
    }
}

/// `max(0, amount − loan)`, if the part that is lent earns no share.
pub fn less_loan(amount: Rials, lent: Lent, priced: &PricedPolicy) -> Rials {
    (amount - rials(lending(lent, priced, None).mean)).max(0)
}

/// `max(0, the opening balance + opening_bonus)`. A ledger's balance is the recomputed one, with any back-dated rows.
pub fn opening_base(priced: &PricedPolicy, position: &Position) -> Rials {
    let was_booked = matches!(position.continuity, Continuity::Unbroken | Continuity::Altered(_));
    match priced.ledger().filter(|_| was_booked && priced.policy.account.stated_value.is_none()) {
        Some(year) => (rials(year.statement.opening_balance) + position.opening_bonus).max(0),
        None => position.opening_liability(),
    }
}

/// `max(0, opening_bonus + the mean of the reserve at the period's month ends)`.
fn time_weighted_base(priced: &PricedPolicy, position: &Position) -> Rials {
    (bonus_in_base(priced, position) + priced.mean_reserve(position)).max(0)
}

/// `opening_bonus`. A revived account's balance has what was drawn in it, so its bonus counts whole.
pub fn bonus_in_base(priced: &PricedPolicy, position: &Position) -> Rials {
    let is_revived = priced.policy.opening.hold == Hold::Resumed;
    if is_revived { rials(position.past_shares.cash) } else { position.opening_bonus }
}

/// `share · max(0, Σ amount·((1 + R)^τ − technical growth))`, rounded to a millionth of a rial and then up.
pub fn daily_share(share: f64, excess_earned: f64) -> Rials {
    let millionths = (share * excess_earned.max(0.0) * 1e6).round();
    (millionths / 1e6).ceil().min((Rials::MAX / 2) as f64) as Rials
}

/// `share · max(0, (1 + R)^τ − 1 − r) · (opening_reserve + opening_bonus)`, for a policy that left after `τ` years.
///
/// With a declared rate it is all of the excess at that rate, if that is more. A lapse, a late exit and a suspended
/// account have none.
pub fn leaver_share(sharing: &Sharing, priced: &PricedPolicy, position: &Position, exit: &Exit) -> Rials {
    let has_none = exit.is_late || exit.status == Status::Lapsed || exit.is_suspended;
    if sharing.leavers == Leavers::None || !position.participates || has_none {
        return 0;
    }
    let base = less_loan(opening_base(priced, position), sharing.lent, priced);
    let share_at = |share: f64, rate: Option<f64>| {
        let earned = (exit.years_run * rate?.ln_1p()).exp_m1();
        Some(excess_interest(Millionths::nearest(share), earned - exit.technical_return, base))
    };
    share_at(sharing.share, sharing.legal_return()).max(share_at(1.0, sharing.rate())).unwrap_or(0)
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
        let mut sharing = Sharing::example(0.44);
        let exit = left.exit(&left.position()).unwrap();
        // It matures after half a year: 0.85 × (1.2 − √1.25) × 1,050 is 73.2.
        assert_eq!(leaver_share(&sharing, &left, &position, &exit), 74);
        // At a declared 69%, (1.3 − √1.25) × 1,050 is 191.1.
        sharing.declared_rate = Some(crate::engine::profit::method::DeclaredRate::Stated(0.69));
        assert_eq!(leaver_share(&sharing, &left, &position, &exit), 192);
    }
}
