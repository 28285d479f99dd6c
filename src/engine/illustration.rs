//! What a new policy would be worth if one total rate were declared every year.

use crate::base::calendar::Time;
use crate::base::money::{Rials, rials};
use crate::engine::cache::Cache;
use crate::engine::policy::Policy;
use crate::engine::policy::dates::ValuationDates;
use crate::engine::policy::opening::Opening;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::profit::excess::Principal;
use crate::engine::profit::method::{Base, Lent};
use crate::engine::reserve::interpolation::Interpolation;
use crate::engine::valuation::{Engine, Refusal};

/// At the end of a policy year, after its share.
pub struct IllustratedYear {
    /// Since issue.
    pub premiums_paid: Rials,
    pub bonus: Rials,
    /// These three are with the bonus.
    pub reserve: Rials,
    pub surrender_value: Rials,
    pub death_benefit: Rials,
}

/// Values the policy at each year's end, as a run does: `bonus = carried + the share at the declared rate`.
pub fn illustrate(policy: &Policy, total_rate: f64, catalogue: &Catalogue) -> Result<Vec<IllustratedYear>, Refusal> {
    let (mut years, mut cache) = (Vec::new(), Cache::new(0));
    let (mut bonus, mut premiums_paid) = (0, 0.0);
    for year in 0..usize::from(policy.terms.term) {
        let last_day = policy.issued.add_months(12 * (year as i32 + 1)).previous_day();
        let this_year = Policy { opening: Opening { bonus, cash_bonus: bonus, ..Opening::NONE }, ..policy.clone() };
        let priced = Engine::new(catalogue, ValuationDates::at_close_of(last_day), Interpolation::Exact, &mut cache)
            .value(&this_year)?;
        let position = priced.position();
        let share = Principal::of(Base::Daily, Lent::Shares, &priced, &position).share_of_declared(total_rate);
        bonus = position.carried.saturating_add(if position.participates { share } else { 0 });

        let (figures, end) = (priced.figures(&position), Time::of_years(year + 1));
        premiums_paid += priced.premiums_due() + if year == 0 { figures.waiver_premium as f64 } else { 0.0 };
        let can_surrender = end < priced.surrender_ends();
        years.push(IllustratedYear {
            premiums_paid: rials(premiums_paid),
            bonus,
            reserve: position.reserve.saturating_add(bonus),
            surrender_value: if can_surrender {
                figures.surrender_value.saturating_add(priced.surrendered_bonus(bonus, end))
            } else {
                0
            },
            death_benefit: rials(priced.detail(year, 1.0).death_benefit).saturating_add(bonus),
        });
    }
    Ok(years)
}
