//! One thread's best estimates: each policy by itself, or as a multiple of a model point that it has met before.
//!
//! Whether a policy goes by its model point depends on the policy alone, so no figure depends on what is kept here.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;

use crate::config::best_estimate::BestEstimateFile;
use crate::kernel::Shelf;
use crate::message::Message;
use crate::money::Rials;
use crate::output::table::Sums;
use crate::output::tables::cash_flows::{CashFlows, Sizes};
use crate::valuation::best_estimate::assumptions::Scenario;
use crate::valuation::best_estimate::estimate::{Estimate, FLOWS, PresentValues, Shares};
use crate::valuation::best_estimate::model_point::{ModelPoint, Size};
use crate::valuation::engine::Engine;
use crate::valuation::valued::Valued;

/// What the threads' model points may take together.
const BYTES: usize = 32 << 20;

/// What is kept of a model point.
struct Known {
    point: ModelPoint,
    /// Its present values on the assumptions themselves, and under each shock.
    discounted: [f64; FLOWS],
    shocked: Box<[[f64; FLOWS]]>,
    /// A larger policy is projected by itself.
    largest: Size,
    /// Its policies whose cash flows are still to be added.
    pending: Sizes,
}

/// One policy's results.
#[derive(Default)]
pub struct Projected {
    pub values: PresentValues,
    /// Its best estimate under each shock.
    pub shocked: Vec<Rials>,
}

#[derive(Default)]
pub struct Projector {
    /// Room for one policy's months.
    estimate: Estimate,
    /// By their hashes.
    points: Shelf<Box<Known>>,
    hasher: RandomState,
    cash_flows: CashFlows,
}

impl Projector {
    /// Starts to fetch what projecting these policies may need.
    #[inline]
    pub fn prefetch<'v>(&self, policies: impl Iterator<Item = &'v Valued<'v>>) {
        let key = |valued: &Valued| self.hasher.hash_one(ModelPoint::of(valued.policy));
        self.points.get_each(policies.map(|valued| valued.product.is_term_cover().then(|| key(valued))));
    }

    /// Fills in `projected`, and adds the policy's cash flows to those that are kept here.
    #[inline]
    pub fn project(
        &mut self,
        file: &BestEstimateFile,
        valued: &Valued,
        shares: Shares,
        engine: &mut Engine,
        projected: &mut Projected,
    ) -> Result<(), Message> {
        let assumptions = file.scenario.of(valued);
        projected.shocked.clear();
        if let Some((point, size)) = valued.model_point(shares, assumptions)
            && let Some(()) = self.multiply(file, point, size, engine, projected)
        {
            return Ok(());
        }
        projected.shocked.clear();
        for scenario in &file.shocked {
            self.estimate.project(valued, shares, scenario.of(valued))?;
            projected.shocked.push(self.estimate.values().best_estimate());
        }
        self.estimate.project(valued, shares, assumptions)?;
        projected.values = self.estimate.values();
        self.cash_flows.add(valued.policy.terms.product, &self.estimate);
        Ok(())
    }

    /// `None` if the policy or its model point is too large for this way.
    #[inline(always)]
    fn multiply(
        &mut self,
        file: &BestEstimateFile,
        point: ModelPoint,
        size: Size,
        engine: &mut Engine,
        projected: &mut Projected,
    ) -> Option<()> {
        let (product, key) = (point.terms.product, self.hasher.hash_one(point));
        let (known, is_new) = match self.points.get_mut(key).filter(|known| known.point == point) {
            Some(known) => (known, false),
            None => {
                self.meet(file, point, key, engine)?;
                (self.points.get_mut(key)?, true)
            }
        };
        if size.death_benefit > known.largest.death_benefit || size.instalment > known.largest.instalment {
            return None;
        }
        let assumptions = file.scenario.of_product(product);
        for (scenario, discounted) in file.shocked.iter().zip(&known.shocked) {
            let values = size.flows(discounted, scenario.of_product(product));
            projected.shocked.push(PresentValues::within_limit(values)?.best_estimate());
        }
        projected.values = PresentValues::within_limit(size.flows(&known.discounted, assumptions))?;
        known.pending.add(size);
        // Many model points have only one policy, and are then not projected a second time.
        if is_new {
            self.cash_flows.add_all(product, std::mem::take(&mut known.pending), &self.estimate, assumptions);
        }
        Some(())
    }

    /// Keeps one more model point, and leaves its months in `estimate`.
    #[inline(never)]
    fn meet(&mut self, file: &BestEstimateFile, point: ModelPoint, key: u64, engine: &mut Engine) -> Option<()> {
        let bytes_each =
            size_of::<Known>() + Shelf::<Box<Known>>::BYTES_EACH + file.shocked.len() * size_of::<[f64; FLOWS]>();
        let is_full = self.points.count() * bytes_each >= BYTES / rayon::current_num_threads();
        // Another with the same hash would be replaced, and its pending policies lost.
        if is_full || self.points.get(key).is_some() {
            self.add_pending(file, engine);
        }
        let mut discounted = |scenario| self.project_point(point, scenario, engine).map(|()| self.estimate.discounted);
        let shocked = file.shocked.iter().map(&mut discounted).collect::<Option<_>>()?;
        let discounted = discounted(&file.scenario)?;
        let largest = Sizes::largest(&self.estimate.undiscounted, file.scenario.of_product(point.terms.product))?;
        self.points.insert(key, Box::new(Known { point, discounted, shocked, largest, pending: Sizes::default() }));
        Some(())
    }

    /// `None` if it can't be projected, and its policies must then each say why.
    fn project_point(&mut self, point: ModelPoint, scenario: &Scenario, engine: &mut Engine) -> Option<()> {
        let policy = point.policy();
        let valued = engine.value(&policy).ok()?;
        self.estimate.project(&valued, Shares::NONE, scenario.of(&valued)).ok()
    }

    /// Adds the cash flows of every model point's pending policies, and forgets the model points.
    pub fn add_pending(&mut self, file: &BestEstimateFile, engine: &mut Engine) {
        for known in std::mem::take(&mut self.points).into_values().filter(|known| known.pending.policies > 0) {
            let Known { point, pending, .. } = *known;
            let Some(()) = self.project_point(point, &file.scenario, engine) else {
                unreachable!("it was projected when it was met");
            };
            let product = point.terms.product;
            self.cash_flows.add_all(product, pending, &self.estimate, file.scenario.of_product(product));
        }
    }

    /// The cash flows that have been added since the last call, which must be no more than a batch ago.
    pub fn take_cash_flows(&mut self) -> Sums {
        std::mem::take(&mut self.cash_flows).into_sums()
    }
}
