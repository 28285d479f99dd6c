//! One policy's best estimate: its years one after another, and their value.

use super::Points;
use super::assumptions::{Assumptions, Discount};
use super::policy_year::{Multiples, PolicyYear, View};
pub use super::steps::{ExpectedYear, FLOWS, Flow};
use super::steps::{Start, State, Steps};
use crate::basis::year_rate::YearRate;
use crate::calendar::Time;
use crate::message::{Message, say};
use crate::money::{Rials, rials};
use crate::valuation::contract::{Contract, Standing};
use crate::valuation::position::Position;
use crate::valuation::valued::{Kind, Valued};
use crate::{kernel, limits};

/// What a policy has from its shares, this year's included.
#[derive(Clone, Copy, PartialEq)]
pub struct Shares {
    /// `B`.
    pub cash_bonus: f64,
    pub additions: f64,
    /// `1 + p`, for this year's revaluation.
    pub uplift: f64,
}

impl Shares {
    pub const NONE: Self = Self { cash_bonus: 0.0, additions: 0.0, uplift: 1.0 };
}

/// The present value of each flow.
#[derive(Clone, Copy, Debug, Default)]
pub struct PresentValues(pub [Rials; FLOWS]);

fn are_within_limit(values: &[f64; FLOWS]) -> bool {
    values.iter().all(|value| value.abs() < limits::FIGURE)
}

impl PresentValues {
    #[inline]
    pub fn within_limit(values: [f64; FLOWS]) -> Option<Self> {
        are_within_limit(&values).then(|| Self(values.map(rials)))
    }

    /// `benefits + surrenders + bonuses + expenses + commission − premiums`.
    pub fn best_estimate(&self) -> Rials {
        let [premiums, outgo @ ..] = self.0;
        outgo.iter().sum::<Rials>() - premiums
    }
}

/// Its room is used again from policy to policy.
#[derive(Default)]
pub struct Estimate {
    /// The sum of each flow, with its discount and without. Its amounts are never negative.
    pub discounted: [f64; FLOWS],
    pub undiscounted: [f64; FLOWS],
    /// From the running policy year on.
    pub years: Vec<ExpectedYear>,
    /// The first of them starts `months + fraction` months after the valuation. For a running policy, that is 0 or less.
    pub months: i32,
    pub fraction: f64,
    /// `L` at the start of each of the years.
    lives_by_year: Vec<f64>,
    /// The technical rate that was last shifted, and what became of it.
    shifted: Option<(f64, Box<YearRate>)>,
}

impl Valued<'_> {
    /// Whether it has a best estimate: it is running, or is yet to start.
    pub fn is_projected(&self, position: &Position) -> bool {
        position.running || self.is_waiting()
    }

    /// The book's premium over the tariff's. An account's premium is the book's already.
    fn premium_multiple(&self) -> f64 {
        let stated = self.policy.premium.filter(|&stated| stated > 0.0 && !self.product.is_account());
        stated.map(|stated| stated / self.instalment(0)).filter(|multiple| multiple.is_finite()).unwrap_or(1.0)
    }

    /// A ledger account whose arrears pass a year's premiums is taken to pay no more.
    fn as_if_paid_up(&self) -> Option<Self> {
        let Kind::Account(account) = &self.kind else { return None };
        let last_premium_year = usize::from(self.policy.terms.premium_term).saturating_sub(1);
        let year_s_premiums = account.gross_premium(self.times.now.running_year().min(last_premium_year));
        let has_stopped =
            self.standing() == Standing::InForce && rials(account.ledger?.statement.arrears) > rials(year_s_premiums);
        has_stopped.then(|| Self { kind: Kind::Account(account.paid_up_at(self.times.now)), ..self.clone() })
    }

    fn view(&self, standing: Standing, Shares { uplift, additions, .. }: Shares, assumptions: &Assumptions) -> View {
        View {
            standing,
            years_seen: self.times.now.whole_years(),
            multiples: Multiples { uplift, additions, premiums: self.premium_multiple() },
            needs_reserves: !self.product.is_term_cover(),
            needs_charges: assumptions.expenses.is_none(),
        }
    }

    /// The lives that are left get their maturity and their bonus. At the table's end, cover for life is paid too.
    fn pay_at_term(&self, view: &View, state: State, contract: &PolicyYear, expected: &mut ExpectedYear) {
        let Multiples { uplift, additions, .. } = view.multiples;
        let last_cover = || self.cover_in(view.standing, self.policy.terms.term.into(), uplift, additions) as f64;
        let at_table_end = if self.product.is_for_life() && state.lives > 0.0 { last_cover() } else { 0.0 };
        expected.flows[Flow::SurvivalBenefits as usize][0] = state.lives * contract.survival_benefits[0];
        expected.flows[Flow::DeathBenefits as usize][0] = state.lives * at_table_end;
        expected.flows[Flow::Bonuses as usize][0] = state.lives * state.bonus;
    }

    #[inline(always)]
    fn add_policy_year(&self, to: &mut PolicyYear, view: &View, year: usize, lives_at: impl Fn(usize) -> f64) {
        match &self.kind {
            Kind::Prospective(contract) => to.add_legs(contract, view, year, lives_at),
            Kind::Account(account) => to.add_account(account, view.standing, year),
            Kind::Scheme(scheme) => to.add_scheme(scheme, view, year),
        }
    }
}

impl Estimate {
    pub fn values(&self) -> PresentValues {
        PresentValues(self.discounted.map(rials))
    }

    /// Fails if the assumptions have no death rate for the policy, or take its figures past the limit.
    pub fn project(&mut self, valued: &Valued, shares: Shares, assumptions: &Assumptions) -> Result<(), Message> {
        let (now, age) = (valued.times.now, valued.policy.terms.rated_age());
        let table = assumptions.mortality.table_of(valued);
        if !table.has_rates_from(age, valued.times.opening.whole_years()) {
            return Err(say!(
                "table {} has no rate for its age; use one that starts earlier",
                "جدول {} برای سن آن نرخی ندارد؛ جدولی به کار ببرید که زودتر آغاز شود",
                table.name
            ));
        }
        (self.months, self.fraction) = if valued.is_waiting() {
            let wait = valued.dates.closing.until(valued.policy.issued);
            (wait.months, wait.fraction)
        } else if now.fraction > 0.0 {
            (-(now.months % 12) - 1, 1.0 - now.fraction)
        } else {
            (-(now.months % 12), 0.0)
        };
        self.years.clear();
        (self.discounted, self.undiscounted) = kernel::vectorised(
            #[inline(always)]
            || {
                if valued.has_outlived_table() {
                    self.pay_now(valued, shares);
                } else {
                    self.project_years(valued, shares, assumptions);
                }
                self.sums()
            },
        );
        if !(are_within_limit(&self.discounted) && are_within_limit(&self.undiscounted)) {
            return Err(say!(
                "its cash flows pass the limit of 10^18 rials; check the inflation and the discount rates",
                "جریان‌های نقدی آن از حد 10 به توان 18 ریال می‌گذرد؛ تورم و نرخ تنزیل را بررسی کنید"
            ));
        }
        Ok(())
    }

    /// Each flow's `Σ amount × discount`, and its `Σ amount`.
    #[inline(always)]
    fn sums(&self) -> ([f64; FLOWS], [f64; FLOWS]) {
        let (mut values, mut totals) = ([0.0; FLOWS], [0.0; FLOWS]);
        for flow in 0..FLOWS {
            let (mut value, mut total) = (Points::default(), Points::default());
            for year in &self.years {
                value = kernel::each(|point| value[point] + year.flows[flow][point] * year.discount[point]);
                total = kernel::each(|point| total[point] + year.flows[flow][point]);
            }
            (values[flow], totals[flow]) = (kernel::sum_in_lanes(&value), kernel::sum_in_lanes(&total));
        }
        (values, totals)
    }

    /// Past the table's end, the reserve is the benefit itself.
    #[cold]
    fn pay_now(&mut self, valued: &Valued, shares: Shares) {
        let reserves = valued.exact_reserves(valued.standing(), valued.times.now);
        let flow = if valued.shape().annuity_start.is_some() { Flow::SurvivalBenefits } else { Flow::DeathBenefits };
        let mut year = ExpectedYear::default();
        year.flows[flow as usize][0] = reserves.booked * shares.uplift + shares.additions * reserves.benefits;
        year.flows[Flow::Bonuses as usize][0] = shares.cash_bonus;
        (year.lives[0], year.discount[0], self.months, self.fraction) = (1.0, 1.0, 0, 0.0);
        self.years.push(year);
    }

    #[inline(always)]
    fn project_years(&mut self, valued: &Valued, shares: Shares, assumptions: &Assumptions) {
        let paid_up = valued.as_if_paid_up();
        let standing = if paid_up.is_some() { Standing::PremiumsStopped } else { valued.standing() };
        let valued = paid_up.as_ref().unwrap_or(valued);
        let (now, horizon) = (valued.times.now.max(Time::ZERO), valued.shape().legs.horizon);
        let (first_year, term) = (now.whole_years(), usize::from(valued.policy.terms.term));
        let view = valued.view(standing, shares, assumptions);

        let mut state = State { lives: 1.0, bonus: shares.cash_bonus };
        let mut start = Start { month: now.months as usize % 12, fraction: now.fraction };
        self.lives_by_year.clear();
        self.years.resize((horizon + 1).saturating_sub(first_year), ExpectedYear::default());
        for (ahead, year) in (first_year..horizon + 1).enumerate() {
            self.lives_by_year.push(state.lives);
            let lives_at = |began: usize| {
                self.lives_by_year[began.saturating_sub(first_year).min(term.saturating_sub(first_year))]
            };
            let mut contract = PolicyYear::default();
            valued.add_policy_year(&mut contract, &view, year, lives_at);
            if start.fraction > 0.0 {
                let exact = valued.contract().reserves(standing, now);
                contract.reserves[start.month] = exact.booked * shares.uplift;
                contract.additions[start.month] = exact.benefits * shares.additions;
            }

            let months = self.months + 12 * ahead as i32;
            self.years[ahead].discount = self.discount(valued, &assumptions.discount, year, start, months);
            let expected = &mut self.years[ahead];
            if standing == Standing::Dead {
                expected.flows[Flow::Bonuses as usize][start.month] = std::mem::take(&mut state.bonus);
            } else if year < term {
                let prices = assumptions.prices(months, self.fraction);
                Steps::of(valued, assumptions, year, start, prices).take(&mut state, &contract, expected);
            } else if year == term {
                valued.pay_at_term(&view, state, &contract, expected);
            }
            contract.guaranteed[..start.point().next_month].fill(0.0);
            for (paid, guaranteed) in
                expected.flows[Flow::SurvivalBenefits as usize].iter_mut().zip(contract.guaranteed)
            {
                *paid += guaranteed;
            }
            start = Start::default();
        }
    }

    /// The factors at the points of the next year, which starts `months` after the valuation.
    #[inline(always)]
    fn discount(&mut self, valued: &Valued, discount: &Discount, year: usize, start: Start, months: i32) -> Points {
        let mut factors = match *discount {
            Discount::Curve(ref curve) => curve.at(months, self.fraction),
            Discount::Technical { shift } => {
                let mut rate = valued.rate(year);
                if shift != 0.0 {
                    let shifted = (rate.rate + shift).max(-0.99);
                    self.shifted.take_if(|(known, _)| *known != shifted);
                    rate = &self.shifted.get_or_insert_with(|| (shifted, Box::new(YearRate::new(shifted)))).1;
                }
                let at_year_start = match (year - valued.times.now.whole_years()).checked_sub(1) {
                    Some(last) => self.years[last].discount[12],
                    None if valued.is_waiting() => (1.0 + rate.rate).powf(-(f64::from(months) + self.fraction) / 12.0),
                    None => rate.growth_to(start.point()),
                };
                kernel::each(|month| at_year_start * rate.discount_for(month))
            }
        };
        if start.fraction > 0.0 {
            factors[start.month] = 1.0;
        }
        factors
    }
}
