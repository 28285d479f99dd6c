//! What becomes of the lives in a policy year's steps, and what they pay and are paid.

use super::Points;
use super::assumptions::{Assumptions, Claims, LapseRate, WithinYear, over};
use super::exposure::Exposure;
use super::policy_year::PolicyYear;
use crate::base::names::{Named, named};
use crate::engine::basis::timing::Point;
use crate::engine::basis::year_rate::YearRate;
use crate::engine::priced::PricedPolicy;

named! {
    /// All but the first are paid out.
    Flow {
        Premiums = "premiums",
        DeathBenefits = "death_benefits",
        SurvivalBenefits = "survival_benefits",
        Surrenders = "surrenders",
        Bonuses = "bonuses",
        Expenses = "expenses",
        Commission = "commission",
    }
}

pub const FLOWS: usize = Flow::ALL.len();

/// One policy year, as it is expected to go. Every figure is 0 before the valuation.
#[derive(Clone, Copy, Default)]
pub struct ExpectedYear {
    /// What is paid at each point.
    pub flows: [Points; FLOWS],
    /// `L`, at the start of each step.
    pub lives: Points,
    pub discount: Points,
}

/// Where a year's first step starts. The valuation takes the place of the start of the month that it falls in.
#[derive(Clone, Copy, Default)]
pub struct Start {
    pub month: usize,
    /// The share of that month which has gone by.
    pub fraction: f64,
}

impl Start {
    pub fn point(self) -> Point {
        Point {
            share: (self.month as f64 + self.fraction) / 12.0,
            next_month: self.month + usize::from(self.fraction > 0.0),
        }
    }

    /// `h`, of the first step.
    fn years(self) -> f64 {
        (1.0 - self.fraction) / 12.0
    }
}

/// What is carried from step to step.
#[derive(Clone, Copy)]
pub struct Survivors {
    /// `L`.
    pub lives: f64,
    /// `B`, for each life.
    pub bonus: f64,
}

/// One policy year's assumptions and terms.
pub struct Steps<'a> {
    assumptions: &'a Assumptions,
    year: usize,
    start: Start,
    /// `q`.
    death_rate: f64,
    lapse_rate: LapseRate,
    /// How many of the year's steps end before the term, and before any annuity starts.
    steps_with_lapses: usize,
    /// The shares of the reserve, and of the bonus, that a lapse is paid.
    surrender_share: f64,
    surrendered_of_bonus: f64,
    technical: &'a YearRate,
    /// 0 for a policy that does not participate.
    share: f64,
    /// The level of prices at each point.
    prices: Points,
}

/// A figure for each step.
type ByStep = [f64; 12];

impl<'a> Steps<'a> {
    pub fn of(
        priced: &'a PricedPolicy,
        assumptions: &'a Assumptions,
        year: usize,
        start: Start,
        mut prices: Points,
    ) -> Self {
        let product = priced.product;
        let years_with_lapses = priced.unit().annuity_start.unwrap_or(priced.policy.terms.term.into());
        if start.fraction > 0.0 {
            prices[start.month] = 1.0;
        }
        Self {
            assumptions,
            year,
            start,
            death_rate: assumptions.mortality.death_rate(priced, year),
            lapse_rate: assumptions.lapses.in_year(year),
            steps_with_lapses: (12 * years_with_lapses).saturating_sub(12 * year + 1).min(12),
            surrender_share: if product.is_term_cover() { 0.0 } else { *product.surrender.in_year(year) },
            surrendered_of_bonus: if product.surrenders_with_bonus { *product.surrender.in_year(year) } else { 1.0 },
            technical: priced.rate(year),
            share: if product.participates() { assumptions.share } else { 0.0 },
            prices,
        }
    }

    /// The share of the lives that die in each step: `1 − l(end) / l(start)`, or with a constant force `1 − (1 − q)^h`.
    fn dying(&self) -> ByStep {
        let Self { start, death_rate, .. } = *self;
        let is_uniform = self.assumptions.mortality.within_year == WithinYear::Uniform;
        let uniform = |years: f64, from: Point| years * death_rate / from.survival(death_rate);
        let mut dying = match is_uniform {
            true => std::array::from_fn(|month| uniform(1.0 / 12.0, Point::at_month(month))),
            false => [over(1.0 / 12.0, death_rate); 12],
        };
        if start.fraction > 0.0 {
            dying[start.month] =
                if is_uniform { uniform(start.years(), start.point()) } else { over(start.years(), death_rate) };
        }
        dying
    }

    /// The share of the survivors that lapse: `1 − (1 − w)^h`.
    fn lapsing(&self) -> ByStep {
        let mut lapsing = [self.lapse_rate.monthly; 12];
        if self.start.fraction > 0.0 {
            lapsing[self.start.month] = over(self.start.years(), self.lapse_rate.yearly);
        }
        lapsing[self.steps_with_lapses..].fill(0.0);
        lapsing
    }

    /// `1 + g`, of each step.
    fn growth(&self) -> ByStep {
        let growth_by_month = self.technical.growth_by_month();
        let mut growth = [growth_by_month[1]; 12];
        if self.start.fraction > 0.0 {
            growth[self.start.month] =
                growth_by_month[self.start.month + 1] / self.technical.growth_to(self.start.point());
        }
        growth
    }

    /// `B` at each step's end: `B·(1 + g) + share · max(0, G − g) · (reserve + B)`.
    fn bonuses(&self, mut bonus: f64, reserves: &Points, discount: &Points) -> ByStep {
        let growth = self.growth();
        let gain: ByStep =
            std::array::from_fn(|step| self.share * (discount[step] / discount[step + 1] - growth[step]).max(0.0));
        let mut bonuses = ByStep::default();
        for step in self.start.month..12 {
            bonus = bonus * (growth[step] + gain[step]) + gain[step] * reserves[step];
            bonuses[step] = bonus;
        }
        bonuses
    }

    /// `expected` has its discount factors, and its other figures are 0. `G` is read from the factors `for_shares`.
    pub fn take(
        &self,
        survivors: &mut Survivors,
        contract: &PolicyYear,
        for_shares: &Points,
        expected: &mut ExpectedYear,
    ) {
        let (dying, lapsing) = (self.dying(), self.lapsing());
        let staying: ByStep = std::array::from_fn(|step| (1.0 - dying[step]) * (1.0 - lapsing[step]));
        for (lives, staying) in expected.lives.iter_mut().zip(staying).skip(self.start.month) {
            *lives = survivors.lives;
            survivors.lives *= staying;
        }
        let deaths: ByStep = std::array::from_fn(|step| expected.lives[step] * dying[step]);
        let lapses: ByStep = std::array::from_fn(|step| (expected.lives[step] - deaths[step]) * lapsing[step]);
        let reserves: Points = std::array::from_fn(|point| contract.reserves[point].max(0.0));

        self.pay_what_falls_due(contract, expected);
        self.pay_deaths(&deaths, &reserves, contract, &mut expected.flows[Flow::DeathBenefits as usize]);
        for step in 0..12 {
            let surrender_value =
                self.surrender_share * reserves[step + 1] + self.surrendered_of_bonus * contract.additions[step + 1];
            expected.flows[Flow::Surrenders as usize][step + 1] = lapses[step] * surrender_value;
        }
        if self.share > 0.0 || survivors.bonus != 0.0 {
            let base = std::array::from_fn(|point| reserves[point] + contract.additions[point]);
            let bonuses = self.bonuses(survivors.bonus, &base, for_shares);
            for step in 0..12 {
                expected.flows[Flow::Bonuses as usize][step + 1] =
                    (deaths[step] + self.surrendered_of_bonus * lapses[step]) * bonuses[step];
            }
            survivors.bonus = bonuses[11];
        }
    }

    /// Of a year whose steps were taken from an opening `bonus`. The caller gives each its year and its times.
    pub fn exposures(
        &self,
        bonus: f64,
        contract: &PolicyYear,
        expected: &ExpectedYear,
    ) -> impl Iterator<Item = Exposure> {
        let (dying, lapsing, growth) = (self.dying(), self.lapsing(), self.growth());
        let base: Points = std::array::from_fn(|point| contract.reserves[point].max(0.0) + contract.additions[point]);
        let bonuses = self.bonuses(bonus, &base, &expected.discount);
        (self.start.month..12).map(move |month| {
            let lives = expected.lives[month];
            let deaths = lives * dying[month];
            let lapses = (lives - deaths) * lapsing[month];
            Exposure {
                month,
                lives,
                reserve: base[month],
                bonus: if month == self.start.month { bonus } else { bonuses[month - 1] },
                growth: growth[month],
                market_growth: expected.discount[month] / expected.discount[month + 1],
                monthly_rate: self.technical.growth_by_month()[1] - 1.0,
                discount: expected.discount[month + 1],
                paid_bonus: deaths + self.surrendered_of_bonus * lapses,
                paid_balance: deaths + self.surrender_share * lapses,
                ..Exposure::default()
            }
        })
    }

    /// At each step's start, for its `L` lives. Nothing falls due within a month.
    fn pay_what_falls_due(&self, contract: &PolicyYear, expected: &mut ExpectedYear) {
        let (mut paying, mut years) = (expected.lives, [1.0 / 12.0; 13]);
        if self.start.fraction > 0.0 {
            (paying[self.start.month], years[self.start.month]) = (0.0, self.start.years());
        }
        let [premiums, _, survival_benefits, _, _, expenses, commission] = &mut expected.flows;
        for point in 0..13 {
            premiums[point] = paying[point] * contract.premiums[point];
            survival_benefits[point] = paying[point] * contract.survival_benefits[point];
        }
        let factor = self.assumptions.expense_factor;
        match &self.assumptions.expenses {
            _ if contract.is_closed => {}
            None => *expenses = std::array::from_fn(|point| factor * paying[point] * contract.charges[point]),
            Some(assumed) => {
                let commission_rate = assumed.commission.in_year(self.year);
                for point in 0..13 {
                    let running_cost = expected.lives[point] * assumed.yearly * years[point] * self.prices[point];
                    expenses[point] = factor * (running_cost + assumed.of_premium * premiums[point]);
                    commission[point] = commission_rate * premiums[point];
                }
                if self.year == 0 {
                    expenses[0] += factor * paying[0] * assumed.initial;
                }
            }
        }
        expenses[0] += paying[0] * contract.riders;
    }

    fn pay_deaths(&self, deaths: &ByStep, reserves: &Points, contract: &PolicyYear, paid: &mut Points) {
        let of_reserve = if contract.death_pays_reserve { 1.0 } else { 0.0 };
        let at_month_end = |step: usize| contract.death_at_month_end + of_reserve * reserves[step + 1];
        if self.assumptions.claims == Claims::StartOfMonth {
            let others = contract.death_at_mid_year + contract.death_at_year_end;
            return (0..12).for_each(|step| paid[step] = deaths[step] * (at_month_end(step) + others));
        }
        (0..12).for_each(|step| paid[step + 1] = deaths[step] * at_month_end(step));
        let all_deaths: f64 = deaths.iter().sum();
        paid[12] += all_deaths * contract.death_at_year_end;
        if self.start.month < 6 {
            paid[6] += all_deaths * contract.death_at_mid_year;
        } else {
            // The year's middle is past, so its benefit is paid now, with technical interest since.
            let interest = self.technical.growth_to(self.start.point()) * self.technical.half_year_discount();
            paid[self.start.month] += all_deaths * contract.death_at_mid_year * interest;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::best_estimate::{assumptions::ByYear, tests::empty_file};
    use crate::engine::example::*;

    #[test]
    fn each_step_has_its_deaths_its_lapses_and_its_bonus() {
        let (priced, mut assumptions) = (example("endowment"), empty_file());
        assumptions.lapses = ByYear([LapseRate::new(1.0 - 0.9f64.powi(12))].into());
        let steps = Steps::of(&priced, &assumptions, 1, Start::default(), [1.0; 13]);
        near([steps.dying()[6], steps.lapsing()[0], steps.lapsing()[11]], [0.1 / 12.0 / 0.95, 0.1, 0.0]);
        let (discount, growth) = (std::array::from_fn(|month| 1.1f64.powi(-(month as i32))), 1.25f64.powf(1.0 / 12.0));
        near([steps.bonuses(100.0, &[900.0; 13], &discount)[0]], [100.0 * growth + 0.85 * (1.1 - growth) * 1000.0]);
    }
}
