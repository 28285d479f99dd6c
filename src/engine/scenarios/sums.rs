//! What is summed over the book once, and then valued under each scenario. The sums are exact, so their order can't matter.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::bonuses::{Group, GroupKey, GroupSums, Market};
use super::grid::{ByMonth, add_each};
use super::returns::Returns;
use super::units::Units;
use super::{ScenarioSet, Values};
use crate::base::as_list;
use crate::base::calendar::Time;
use crate::base::exact_sum::ExactSum;
use crate::base::message::{Message, say};
use crate::base::money::Total;
use crate::engine::best_estimate::Points;
use crate::engine::best_estimate::assumptions::Assumptions;
use crate::engine::best_estimate::estimate::{Estimate, ExpectedYear, Flow, Shares};
use crate::engine::best_estimate::exposure::Detail;
use crate::engine::priced::PricedPolicy;

/// Ten million policies whose flows are below this can't overflow an exact sum.
const LARGEST_FLOW: f64 = 1e22;

#[derive(Debug, Default, Deserialize, Serialize)]
pub struct BookSums {
    /// For each scenario that is projected in full.
    pub in_full: Vec<Values>,
    /// By month, the flows that no scenario changes: the bonuses that are in no group, and all else that goes out less what comes in.
    bonuses: Vec<ExactSum>,
    outgo: Vec<ExactSum>,
    #[serde(with = "as_list")]
    groups: BTreeMap<GroupKey, GroupSums>,
    /// The value of the unit-linked policies that could run out: at each level return, and then under each scenario.
    could_run_out: Vec<ExactSum>,
}

/// Without the bonuses.
fn net_outgo(year: &ExpectedYear) -> Points {
    let [premiums, deaths, survivals, surrenders, _, expenses, commission] = &year.flows;
    std::array::from_fn(|at| deaths[at] + survivals[at] + surrenders[at] + expenses[at] + commission[at] - premiums[at])
}

/// `years` has the amounts at the points of each of the estimate's years.
fn by_month<'a>(estimate: &Estimate, years: impl IntoIterator<Item = &'a Points>) -> ByMonth {
    let mut amounts = ByMonth::new(estimate.months, estimate.years.len());
    for (first_month, points) in (estimate.months..).step_by(12).zip(years) {
        for (month, &amount) in (first_month..).zip(points) {
            amounts.add(f64::from(month) + estimate.fraction, amount);
        }
    }
    amounts
}

impl BookSums {
    /// Projects a policy, and adds it. Fails, with the scenario's name, if it can't be projected.
    pub fn add(&mut self, set: &ScenarioSet, priced: &PricedPolicy, shares: Shares) -> Result<(), Message> {
        self.in_full.resize(set.in_full.len(), Values::default());
        for (position, (index, assumed)) in set.in_full.iter().enumerate() {
            let in_scenario = |reason: Message| {
                say!("in the scenario {}, {reason}", "در سناریوی {}، {reason:#}", set.all[*index].name)
            };
            let project = |detail| Estimate::in_detail(priced, shares, assumed.of(priced), detail).map_err(in_scenario);
            let estimate = project(Detail::Exposures)?;
            self.in_full[position] += Values::of(priced, &estimate);
            // Any one projection shows all that no scenario changes.
            match position {
                0 if priced.product.is_unit_linked() => self.add_units(set, priced, &project(Detail::WithoutUnits)?)?,
                0 => self.add_guaranteed(priced, assumed.of(priced), &estimate)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn add_guaranteed(
        &mut self,
        priced: &PricedPolicy,
        assumed: &Assumptions,
        estimate: &Estimate,
    ) -> Result<(), Message> {
        self.add_outgo(by_month(estimate, &Vec::from_iter(estimate.years.iter().map(net_outgo))))?;
        if estimate.exposures.is_empty() {
            self.add_fixed_bonuses(estimate);
        } else {
            let share = if priced.product.participates() { assumed.share } else { 0.0 };
            let group = self.groups.entry(GroupKey::of(share, &estimate.exposures)).or_default();
            group.add(&estimate.exposures);
        }
        Ok(())
    }

    fn add_units(&mut self, set: &ScenarioSet, priced: &PricedPolicy, estimate: &Estimate) -> Result<(), Message> {
        self.add_fixed_bonuses(estimate);
        let balance = priced.contract().reserves(priced.state(), priced.times.now.max(Time::ZERO)).booked;
        let outgo = &Vec::from_iter(estimate.years.iter().map(net_outgo));
        let units = Units { balance, estimate, outgo };
        let (_, lowest_balance) = units.value(&set.worst);
        if lowest_balance < 0.0 {
            let values = Vec::from_iter(set.for_sums().map(|returns| units.value(returns).0));
            check_size(&values)?;
            add_each(&mut self.could_run_out, values.into_iter());
            return Ok(());
        }
        let mut flows = by_month(estimate, outgo);
        units.add_payments(&mut flows);
        self.add_outgo(flows)
    }

    fn add_outgo(&mut self, ByMonth(amounts): ByMonth) -> Result<(), Message> {
        check_size(&amounts)?;
        add_each(&mut self.outgo, amounts.into_iter());
        Ok(())
    }

    fn add_fixed_bonuses(&mut self, estimate: &Estimate) {
        let ByMonth(amounts) =
            by_month(estimate, estimate.years.iter().map(|year| &year.flows[Flow::Bonuses as usize]));
        add_each(&mut self.bonuses, amounts.into_iter());
    }

    pub fn merge(&mut self, other: Self) {
        self.in_full.resize(self.in_full.len().max(other.in_full.len()), Values::default());
        self.in_full.iter_mut().zip(other.in_full).for_each(|(sum, values)| *sum += values);
        add_each(&mut self.bonuses, other.bonuses.into_iter());
        add_each(&mut self.outgo, other.outgo.into_iter());
        add_each(&mut self.could_run_out, other.could_run_out.into_iter());
        for (key, sums) in other.groups {
            self.groups.entry(key).or_default().merge(sums);
        }
    }
}

fn check_size(amounts: &[f64]) -> Result<(), Message> {
    match amounts.iter().all(|amount| amount.abs() < LARGEST_FLOW) {
        true => Ok(()),
        false => Err(say!(
            "its cash flows are too large to be summed over scenarios; check the inflation and the returns",
            "جریان‌های نقدی آن برای جمع زدن در سناریوها بیش از اندازه بزرگ است؛ تورم و بازده‌ها را بررسی کنید"
        )),
    }
}

/// The sums of a whole book, ready to be valued.
pub struct SummedBook<'a> {
    set: &'a ScenarioSet,
    bonuses: Vec<f64>,
    outgo: Vec<f64>,
    groups: Vec<Group>,
    could_run_out: Vec<f64>,
}

/// `Σ amount · discount`, over the months from the valuation.
fn present_value(by_month: &[f64], returns: &Returns) -> f64 {
    by_month.iter().enumerate().rfold(0.0, |later, (month, amount)| amount + later / returns.monthly_growth(month / 12))
}

impl<'a> SummedBook<'a> {
    pub fn new(set: &'a ScenarioSet, sums: &BookSums) -> Self {
        let floats = |sums: &[ExactSum]| Vec::from_iter(sums.iter().map(|sum| sum.to_float()));
        let groups = sums.groups.iter().map(|(key, sums)| Group::new(key, sums)).collect();
        let mut could_run_out = floats(&sums.could_run_out);
        could_run_out.resize(set.for_sums().count(), 0.0);
        Self { set, bonuses: floats(&sums.bonuses), outgo: floats(&sums.outgo), groups, could_run_out }
    }

    fn value(&self, returns: &Returns, could_run_out: f64) -> Values {
        let market = Market::of(returns, self.groups.iter().map(Group::quarters).max().unwrap_or(0));
        let (mut bonuses, mut guarantee) = (present_value(&self.bonuses, returns), 0.0);
        for [own_bonuses, own_guarantee] in self.groups.iter().map(|group| group.value(&market)) {
            bonuses += own_bonuses;
            guarantee += own_guarantee;
        }
        let best_estimate = present_value(&self.outgo, returns) + bonuses + could_run_out;
        let [best_estimate, bonuses, guarantee] =
            [best_estimate, bonuses, guarantee].map(|value| value.round() as Total);
        Values { best_estimate, bonuses, guarantee }
    }

    /// For a set that is valued from the sums.
    pub fn under_scenario(&self, index: usize) -> Values {
        self.value(&self.set.all[index], self.could_run_out[self.set.levels.len() + index])
    }

    /// For a `rate` from 0 to 100%. The policies that could run out are interpolated between whole percents.
    pub fn best_estimate_at(&self, rate: f64) -> Total {
        let last = self.set.levels.len() - 1;
        let parts =
            super::grid::split(100.0 * rate, 1.0).map(|(level, part)| part * self.could_run_out[level.min(last)]);
        self.value(&Returns::level(rate), parts.iter().sum()).best_estimate
    }
}
