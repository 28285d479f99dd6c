//! Term cover's premium reserves, by the non-life rules of Regulation 58 (Articles 6 and 8).

use crate::base::calendar::Time;
use crate::engine::contract::PolicyState;
use crate::engine::priced::PricedPolicy;
use crate::engine::reserve::position::Position;

/// For the running policy year `y`.
#[derive(Clone, Copy, Debug)]
pub struct WrittenPremium {
    /// `W`.
    pub written: f64,
    /// How many eighths of it are unearned.
    pub eighths: i32,
    pub premium_reserve: f64,
    pub future_premium: f64,
}

/// 7, 5, 3 or 1, as the policy year began at most 3, 6, 9 or 12 months before `now`.
fn unearned_eighths(now: Time) -> i32 {
    let months_begun = now.months + i32::from(now.fraction > 0.0) - 12 * now.running_year() as i32;
    let whole_quarters = (months_begun - 1) / 3;
    7 - 2 * whole_quarters
}

/// `premium_reserve = (1 − acquisition cost) · W · eighths / 8`.
fn premium_reserve(written: f64, acquisition_cost: f64, eighths: i32) -> f64 {
    (1.0 - acquisition_cost) * written * f64::from(eighths) / 8.0
}

/// `future_premium = max(0, the premiums of years 1 to y − y·W)`.
fn future_premium(billed_so_far: f64, years: usize, written: f64) -> f64 {
    (billed_so_far - years as f64 * written).max(0.0)
}

impl PricedPolicy<'_> {
    /// The total of each premium year's instalments, from the book's first one if it states that.
    pub fn billed_premiums(&self) -> impl Iterator<Item = f64> {
        let (policy, per_year) = (self.policy, f64::from(self.policy.instalments.per_year()));
        let stated = policy.premium.filter(|&premium| premium > 0.0);
        let instalment =
            move |(year, scale): (usize, f64)| stated.map_or_else(|| self.instalment(year), |first| first * scale);
        policy.terms.premium_scale().enumerate().map(move |year| per_year * instalment(year))
    }

    /// `W` is the year's premiums if they run for the whole term, and otherwise `all the premiums / n`.
    ///
    /// `None` unless the policy is term cover in force.
    pub fn written_premium(&self, position: &Position) -> Option<WrittenPremium> {
        if !(self.product.is_term_cover() && position.running && self.state() == PolicyState::InForce) {
            return None;
        }
        let (terms, year) = (&self.policy.terms, self.times.now.running_year());
        let (written, future_premium) = if terms.premium_term == terms.term {
            (self.billed_premiums().nth(year)?, 0.0)
        } else {
            let written = self.billed_premiums().sum::<f64>() / f64::from(terms.term);
            (written, future_premium(self.billed_premiums().take(year + 1).sum(), year + 1, written))
        };
        let eighths = unearned_eighths(self.times.now);
        let acquisition_cost = self.catalogue.rules.technical_reserves.acquisition_cost;
        Some(WrittenPremium {
            written,
            eighths,
            premium_reserve: premium_reserve(written, acquisition_cost, eighths),
            future_premium,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::example::*;

    #[test]
    fn the_unearned_premium_goes_by_eighths() {
        assert_eq!([13, 15, 16, 24].map(|months| unearned_eighths(Time::of_months(months))), [7, 7, 5, 1]);
        let paid_at_once = example_with("term", |policy| {
            (policy.terms.term, policy.terms.premium_term, policy.premium) = (5, 1, Some(4000.0));
        });
        let written = paid_at_once.written_premium(&paid_at_once.position()).unwrap();
        near([written.written, written.premium_reserve, written.future_premium], [800.0, 0.85 * 500.0, 2400.0]);
    }
}
