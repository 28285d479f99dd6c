//! The book's best estimate under many scenarios of returns. Read it beside `docs/scenarios.md`.
//!
//! Only the future shares and the unit-linked balances depend on the scenario. So each policy is projected once and added
//! to a few [sums], which are then valued under each scenario. A few scenarios are also projected in full.

mod bonuses;
mod grid;
pub mod results;
pub mod returns;
pub mod sums;
mod units;
mod year_ends;

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use self::returns::Returns;
use crate::base::money::{Total, rials};
use crate::engine::best_estimate::assumptions::Scenario;
use crate::engine::best_estimate::estimate::{Estimate, Flow};
use crate::engine::best_estimate::exposure::Exposure;
use crate::engine::priced::PricedPolicy;

/// With no more than so many scenarios, every policy is projected for each.
pub const MOST_IN_FULL: usize = 10;

/// The level returns among which the break-even is sought are each whole percent from 0 to this.
const HIGHEST_LEVEL: usize = 100;

/// What a scenario gives. The last two are parts of the first.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Values {
    pub best_estimate: Total,
    pub bonuses: Total,
    pub guarantee: Total,
}

impl Values {
    /// Of one policy, whose estimate has its exposures. A unit-linked policy has no technical rate.
    pub fn of(priced: &PricedPolicy, estimate: &Estimate) -> Self {
        let (values, has_guarantee) = (estimate.values(), !priced.product.is_unit_linked());
        let guarantee = if has_guarantee { estimate.exposures.iter().map(Exposure::shortfall).sum() } else { 0.0 };
        Self {
            best_estimate: values.best_estimate().into(),
            bonuses: values.0[Flow::Bonuses as usize].into(),
            guarantee: rials(guarantee).into(),
        }
    }

    pub fn each(self) -> [Total; 3] {
        [self.best_estimate, self.bonuses, self.guarantee]
    }
}

impl AddAssign for Values {
    fn add_assign(&mut self, other: Self) {
        self.best_estimate += other.best_estimate;
        self.bonuses += other.bonuses;
        self.guarantee += other.guarantee;
    }
}

pub struct ScenarioSet {
    /// At least one.
    pub all: Vec<Returns>,
    /// Those that are projected in full, by their indexes: all of a few, or else the lowest and the highest.
    pub in_full: Vec<(usize, Scenario)>,
    levels: Vec<Returns>,
    /// Each year's lowest return, among the scenarios and the levels.
    worst: Returns,
}

impl ScenarioSet {
    /// `assumed` gives all but the returns.
    pub fn new(all: Vec<Returns>, assumed: &Scenario) -> Self {
        let level = |percent: usize| Returns::level(percent as f64 / 100.0);
        let lowest_in = |year: usize| all.iter().map(|returns| returns.in_year(year)).fold(0.0, f64::min);
        let years = all.iter().map(Returns::years).max().unwrap_or(1);
        let worst = Returns::new(String::new(), (0..years).map(lowest_in).collect());
        let mut set = Self { all, in_full: Vec::new(), levels: (0..=HIGHEST_LEVEL).map(level).collect(), worst };
        let mut indexes = Vec::from_iter(0..set.all.len());
        if set.is_summed() {
            indexes.sort_by(|&one, &other| set.mean_return(one).total_cmp(&set.mean_return(other)));
            indexes = vec![indexes[0], indexes[indexes.len() - 1]];
        }
        set.in_full = indexes.into_iter().map(|index| (index, assumed.on_curve(set.all[index].curve()))).collect();
        set
    }

    /// Whether the scenarios are valued from the sums.
    pub fn is_summed(&self) -> bool {
        self.all.len() > MOST_IN_FULL
    }

    /// Over the years of the longest scenario.
    pub fn mean_return(&self, index: usize) -> f64 {
        self.all[index].mean_over(self.worst.years())
    }

    /// The levels, and then the scenarios if they are valued from the sums.
    fn for_sums(&self) -> impl Iterator<Item = &Returns> {
        self.levels.iter().chain(self.all.iter().filter(|_| self.is_summed()))
    }
}
