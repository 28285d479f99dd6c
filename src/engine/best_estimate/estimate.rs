//! One policy's best estimate: its years one after another, and their value.

use super::Points;
use super::assumptions::{Assumptions, Discount};
use super::exposure::{Detail, Exposure};
use super::policy_year::{Multiples, PolicyYear, View};
pub use super::steps::{ExpectedYear, FLOWS, Flow};
use super::steps::{Start, Steps, Survivors};
use crate::base::calendar::Time;
use crate::base::limits;
use crate::base::message::{Message, say};
use crate::base::money::{Rials, rials};
use crate::engine::account::Account;
use crate::engine::basis::compounding::Compounding;
use crate::engine::contract::{Contract, PolicyState};
use crate::engine::priced::{Kind, PricedPolicy};
use crate::engine::reserve::position::Position;

/// What a policy has from its shares, this year's included.
#[derive(Clone, Copy)]
pub struct Shares {
    /// `B`.
    pub cash_bonus: f64,
    pub additions: f64,
    /// `1 + p`, for this year's revaluation.
    pub uplift: f64,
}

/// The present value of each flow.
#[derive(Clone, Copy, Debug, Default)]
pub struct PresentValues(pub [Rials; FLOWS]);

/// A distant flow can pass the limit on figures. It need only fit a table of totals, which has 38 digits.
const LARGEST_FLOW: f64 = 1e29;

/// An account that has under this share of the model's balance is taken to have stopped paying.
const LEAST_OF_MODEL: f64 = 0.8;

fn are_below(limit: f64, values: &[f64; FLOWS]) -> bool {
    values.iter().all(|value| value.abs() < limit)
}

impl PresentValues {
    /// `−best estimate / PV(premiums)`. `None` if there are no premiums.
    pub fn profit_margin(&self) -> Option<f64> {
        let premiums = self.0[Flow::Premiums as usize];
        (premiums > 0).then(|| -self.best_estimate() as f64 / premiums as f64)
    }

    /// `benefits + surrenders + bonuses + expenses + commission − premiums`.
    pub fn best_estimate(&self) -> Rials {
        let [premiums, outgo @ ..] = self.0;
        outgo.iter().sum::<Rials>() - premiums
    }
}

/// One policy's expected cash flows.
pub struct Estimate {
    /// The sum of each flow, with its discount and without. Its amounts are never negative.
    pub discounted: [f64; FLOWS],
    pub undiscounted: [f64; FLOWS],
    /// From the running policy year on.
    pub years: Vec<ExpectedYear>,
    /// The first of them starts `months + fraction` months after the valuation. For a running policy, that is 0 or less.
    pub months: i32,
    pub fraction: f64,
    /// Empty, unless they were asked for.
    pub exposures: Vec<Exposure>,
}

impl PricedPolicy<'_> {
    /// Whether it has a best estimate: it is running, or is yet to start.
    pub fn is_projected(&self, position: &Position) -> bool {
        position.running || self.is_waiting()
    }

    /// The book's premium over the tariff's. An account's premium is the book's already.
    fn premium_multiple(&self) -> f64 {
        let stated = self.policy.premium.filter(|&stated| stated > 0.0 && !self.product.is_account());
        stated.map(|stated| stated / self.instalment(0)).filter(|multiple| multiple.is_finite()).unwrap_or(1.0)
    }

    /// A ledger account whose arrears pass a year's premiums is taken to pay no more. So is one with only a stated
    /// balance, if that is far below the model's.
    fn as_if_paid_up(&self) -> Option<Self> {
        let Kind::Account(account) = &self.kind else { return None };
        let last_premium_year = usize::from(self.policy.terms.premium_term).saturating_sub(1);
        let year_s_premiums = account.gross_premium(self.times.now.running_year().min(last_premium_year));
        let modelled = || account.modelled().reserves(PolicyState::InForce, self.times.now).booked;
        let is_behind = match account.ledger {
            Some(year) => rials(year.statement.arrears) > rials(year_s_premiums),
            None => account.stated_value? < LEAST_OF_MODEL * modelled(),
        };
        let has_stopped = self.state() == PolicyState::InForce && !self.is_waiting() && is_behind;
        has_stopped.then(|| Self { kind: Kind::Account(account.paid_up_at(self.times.now).into()), ..self.clone() })
    }

    fn view(
        &self,
        state: PolicyState,
        Shares { uplift, additions, .. }: Shares,
        assumptions: &Assumptions,
        detail: Detail,
    ) -> View {
        View {
            state,
            years_seen: self.times.now.whole_years(),
            multiples: Multiples { uplift, additions, premiums: self.premium_multiple() },
            needs_reserves: !self.product.is_term_cover() || detail != Detail::Flows,
            needs_charges: assumptions.expenses.is_none(),
        }
    }

    /// The lives that are left get their maturity and their bonus. At the table's end, cover for life is paid too.
    fn pay_at_term(&self, view: &View, survivors: Survivors, contract: &PolicyYear, expected: &mut ExpectedYear) {
        let Multiples { uplift, additions, .. } = view.multiples;
        let last_cover = || self.cover_in(view.state, self.policy.terms.term.into(), uplift, additions) as f64;
        let at_table_end = if self.product.is_for_life() && survivors.lives > 0.0 { last_cover() } else { 0.0 };
        expected.flows[Flow::SurvivalBenefits as usize][0] = survivors.lives * contract.survival_benefits[0];
        expected.flows[Flow::DeathBenefits as usize][0] = survivors.lives * at_table_end;
        expected.flows[Flow::Bonuses as usize][0] = survivors.lives * survivors.bonus;
    }
}

/// An account's balance at each month's start in `year`. At its term, the first is its maturity. `None` once it has run out.
///
/// Units grow with the `discount` factors, from the balance that is `carried` to the `start`.
fn account_balances(
    priced: &PricedPolicy,
    account: &Account,
    year: usize,
    start: Start,
    discount: &Points,
    carried: &mut Option<f64>,
) -> Option<Points> {
    let is_at_term = year >= account.years.len();
    match (priced.product.is_unit_linked(), is_at_term) {
        (false, false) => account.balances_by_month(year),
        (false, true) => Some([account.reserves(PolicyState::InForce, Time::of_years(year)).booked; 13]),
        (true, true) => carried.map(|balance| [balance; 13]),
        (true, false) => {
            let balances = account.unit_balances(year, start.point(), (*carried)?, discount);
            *carried = balances.map(|balances| balances[12]);
            balances
        }
    }
}

/// When the running policy year began, or the first will begin, in whole months and a fraction after the valuation.
fn first_year_starts(priced: &PricedPolicy) -> (i32, f64) {
    let now = priced.times.now;
    if priced.is_waiting() {
        let wait = priced.dates.closing.until(priced.policy.issued);
        (wait.months, wait.fraction)
    } else if now.fraction > 0.0 {
        (-(now.months % 12) - 1, 1.0 - now.fraction)
    } else {
        (-(now.months % 12), 0.0)
    }
}

/// The order of the additions is fixed, since another would now and then move a signed figure by a rial.
fn sum_of(points: &Points) -> f64 {
    let every_fourth = |first: usize| points[first] + points[first + 4] + points[first + 8];
    (every_fourth(0) + every_fourth(2)) + (every_fourth(1) + every_fourth(3)) + points[12]
}

/// `Σ amount × discount`, and `Σ amount`, over the months of all the years.
fn value_and_total(years: &[ExpectedYear], flow: usize) -> (f64, f64) {
    let (mut values, mut totals) = (Points::default(), Points::default());
    for year in years {
        for (point, amount) in year.flows[flow].iter().enumerate() {
            values[point] += amount * year.discount[point];
            totals[point] += amount;
        }
    }
    (sum_of(&values), sum_of(&totals))
}

/// Past the table's end, the reserve is the benefit itself, and is paid now.
fn paid_now(priced: &PricedPolicy, shares: Shares) -> ExpectedYear {
    let reserves = priced.exact_reserves(priced.state(), priced.times.now);
    let flow = if priced.unit().annuity_start.is_some() { Flow::SurvivalBenefits } else { Flow::DeathBenefits };
    let mut year = ExpectedYear::default();
    year.flows[flow as usize][0] = reserves.booked * shares.uplift + shares.additions * reserves.benefits;
    year.flows[Flow::Bonuses as usize][0] = shares.cash_bonus;
    (year.lives[0], year.discount[0]) = (1.0, 1.0);
    year
}

/// The discount factors at the points of a policy `year`. `year_before` has those of the one before, unless it is the first.
fn discount_factors(
    priced: &PricedPolicy,
    discount: &Discount,
    year: usize,
    start: Start,
    year_before: Option<&Points>,
) -> Points {
    let (first_months, fraction) = first_year_starts(priced);
    let months = first_months + 12 * (year - priced.times.now.whole_years()) as i32;
    let mut factors = match *discount {
        Discount::Curve(ref curve) => curve.at(months, fraction),
        Discount::Technical { shift } => {
            let shifted = (shift != 0.0).then(|| Compounding::new((priced.rate(year).rate + shift).max(-0.99)));
            let rate = shifted.as_ref().unwrap_or(priced.rate(year));
            let at_year_start = match year_before {
                Some(factors) => factors[12],
                None if priced.is_waiting() => (1.0 + rate.rate).powf(-(f64::from(months) + fraction) / 12.0),
                None => rate.growth_to(start.point()),
            };
            std::array::from_fn(|month| at_year_start * rate.discount_for(month))
        }
    };
    if start.fraction > 0.0 {
        factors[start.month] = 1.0;
    }
    factors
}

/// A share is declared yearly, so its return is read from the curve's whole years alone. `None` if that changes nothing.
fn factors_for_shares(discount: &Discount, months: i32, fraction: f64, start: Start) -> Option<Points> {
    let Discount::Curve(curve) = discount else { return None };
    let mut factors = curve.by_whole_years()?.at(months, fraction);
    if start.fraction > 0.0 {
        factors[start.month] = 1.0;
    }
    Some(factors)
}

/// Each policy year from the running one on.
fn expected_years(
    priced: &PricedPolicy,
    shares: Shares,
    assumptions: &Assumptions,
    detail: Detail,
) -> (Vec<ExpectedYear>, Vec<Exposure>) {
    let paid_up = priced.as_if_paid_up();
    let state = if paid_up.is_some() { PolicyState::PremiumsStopped } else { priced.state() };
    let priced = paid_up.as_ref().unwrap_or(priced);
    let (now, horizon) = (priced.times.now.max(Time::ZERO), priced.unit().rates.horizon());
    let (first_year, term) = (now.whole_years(), usize::from(priced.policy.terms.term));
    let (view, (months, fraction)) = (priced.view(state, shares, assumptions, detail), first_year_starts(priced));

    let mut survivors = Survivors { lives: 1.0, bonus: shares.cash_bonus };
    let mut start = Start { month: now.months as usize % 12, fraction: now.fraction };
    let mut years = vec![ExpectedYear::default(); (horizon + 1).saturating_sub(first_year)];
    // `L` at the start of each of them.
    let mut lives_by_year = Vec::with_capacity(years.len());
    let mut exposures = Vec::with_capacity(if detail == Detail::Flows { 0 } else { 12 * years.len() });
    let mut units = priced.product.is_unit_linked().then(|| priced.contract().reserves(state, now).booked);
    for (ahead, year) in (first_year..horizon + 1).enumerate() {
        lives_by_year.push(survivors.lives);
        let lives_at = |began: usize| lives_by_year[began.min(term).saturating_sub(first_year)];
        let year_before = years[..ahead].last().map(|before| &before.discount);
        let discount = discount_factors(priced, &assumptions.discount, year, start, year_before);
        let mut contract = PolicyYear::default();
        match &priced.kind {
            Kind::Prospective(flows) => contract.add_cash_flows(flows, &view, year, lives_at),
            Kind::Scheme(scheme) => contract.add_scheme(scheme, &view, year),
            Kind::Account(account) if detail == Detail::WithoutUnits => {
                contract.add_account(account, state, year, Some(Points::default()))
            }
            Kind::Account(account) => {
                let balances = account_balances(priced, account, year, start, &discount, &mut units);
                contract.add_account(account, state, year, balances);
            }
        }
        if start.fraction > 0.0 {
            let exact = priced.contract().reserves(state, now);
            contract.reserves[start.month] = exact.booked * shares.uplift;
            contract.additions[start.month] = exact.benefits * shares.additions;
        }

        let expected = &mut years[ahead];
        expected.discount = discount;
        if state == PolicyState::Dead {
            expected.flows[Flow::Bonuses as usize][start.month] = std::mem::take(&mut survivors.bonus);
        } else if year < term {
            let months = months + 12 * ahead as i32;
            let for_shares = factors_for_shares(&assumptions.discount, months, fraction, start).unwrap_or(discount);
            let steps = Steps::of(priced, assumptions, year, start, assumptions.prices(months, fraction));
            let opening_bonus = survivors.bonus;
            steps.take(&mut survivors, &contract, &for_shares, expected);
            if detail != Detail::Flows {
                let credited = match &priced.kind {
                    Kind::Account(account) if detail == Detail::WithoutUnits => account.unit_flows(year, start.point()),
                    _ => [0.0; 12],
                };
                exposures.extend(steps.exposures(opening_bonus, &contract, expected).map(|step| {
                    let ends = f64::from(months) + fraction + (step.month + 1) as f64;
                    Exposure {
                        year: ahead,
                        starts: (ends - 1.0).max(0.0),
                        ends,
                        credited: credited[step.month],
                        ..step
                    }
                }));
            }
        } else if year == term {
            if let Some(last) = exposures.last_mut() {
                last.paid_bonus += survivors.lives;
                last.paid_balance += survivors.lives;
            }
            priced.pay_at_term(&view, survivors, &contract, expected);
        }
        let payments = expected.flows[Flow::SurvivalBenefits as usize].iter_mut().zip(&contract.guaranteed);
        payments.skip(start.point().next_month).for_each(|(paid, guaranteed)| *paid += guaranteed);
        start = Start::default();
    }
    (years, exposures)
}

impl Estimate {
    /// Fails if the assumptions have no death rate for the policy, or take its figures past the limit.
    pub fn of(priced: &PricedPolicy, shares: Shares, assumptions: &Assumptions) -> Result<Self, Message> {
        Self::in_detail(priced, shares, assumptions, Detail::Flows)
    }

    pub fn in_detail(
        priced: &PricedPolicy,
        shares: Shares,
        assumptions: &Assumptions,
        detail: Detail,
    ) -> Result<Self, Message> {
        let table = assumptions.mortality.table_of(priced);
        if !table.has_rates_from(priced.policy.terms.rated_age(), priced.times.opening.whole_years()) {
            return Err(say!(
                "table {} has no rate for its age; use one that starts earlier",
                "جدول {} برای سن آن نرخی ندارد؛ جدولی به کار ببرید که زودتر آغاز شود",
                table.name
            ));
        }
        let ((years, exposures), (months, fraction)) = if priced.has_outlived_table() {
            ((vec![paid_now(priced, shares)], Vec::new()), (0, 0.0))
        } else {
            (expected_years(priced, shares, assumptions, detail), first_year_starts(priced))
        };
        let sums: [_; FLOWS] = std::array::from_fn(|flow| value_and_total(&years, flow));
        let (discounted, undiscounted) = (sums.map(|(value, _)| value), sums.map(|(_, total)| total));
        if !(are_below(limits::FIGURE, &discounted) && are_below(LARGEST_FLOW, &undiscounted)) {
            return Err(say!(
                "the value of its cash flows passes the limit of 10^18 rials; check the inflation and the discount rates",
                "ارزش جریان‌های نقدی آن از حد 10 به توان 18 ریال می‌گذرد؛ تورم و نرخ تنزیل را بررسی کنید"
            ));
        }
        Ok(Self { discounted, undiscounted, years, months, fraction, exposures })
    }

    pub fn values(&self) -> PresentValues {
        PresentValues(self.discounted.map(rials))
    }
}
