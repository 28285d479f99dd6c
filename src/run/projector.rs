//! One thread's best estimates: each policy by itself, or as a multiple of a model point that it has met before.
//!
//! Whether a policy goes by its model point depends on the policy alone, so no figure depends on what is kept here.

use crate::config::best_estimate::BestEstimateFile;
use crate::kernel::Register;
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
    points: Register<ModelPoint, Known>,
    cash_flows: CashFlows,
}

impl Projector {
    /// Starts to fetch what projecting the policy may need.
    #[inline]
    pub fn prefetch(&self, valued: &Valued) {
        if valued.product.is_term_cover() {
            self.points.prefetch(&ModelPoint::of(valued.policy));
        }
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
        let product = point.terms.product;
        let (known, is_new) = match self.points.get_mut(&point) {
            Some(known) => (known, false),
            None => {
                let known = self.meet(file, point, engine)?;
                (self.points.add(point, known), true)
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

    /// Makes room for one more model point, and leaves its months in `estimate`.
    #[inline(never)]
    fn meet(&mut self, file: &BestEstimateFile, point: ModelPoint, engine: &mut Engine) -> Option<Known> {
        // A growing list takes up to twice the room of its entries.
        let bytes_each = 2 * size_of::<(ModelPoint, Known)>() + file.shocked.len() * size_of::<[f64; FLOWS]>();
        if self.points.len() * bytes_each >= BYTES / rayon::current_num_threads() {
            self.add_pending(file, engine);
        }
        let mut discounted = |scenario| self.project_point(point, scenario, engine).map(|()| self.estimate.discounted);
        let shocked = file.shocked.iter().map(&mut discounted).collect::<Option<_>>()?;
        let discounted = discounted(&file.scenario)?;
        let largest = Sizes::largest(&self.estimate.undiscounted, file.scenario.of_product(point.terms.product))?;
        Some(Known { discounted, shocked, largest, pending: Sizes::default() })
    }

    /// `None` if it can't be projected, and its policies must then each say why.
    fn project_point(&mut self, point: ModelPoint, scenario: &Scenario, engine: &mut Engine) -> Option<()> {
        let policy = point.policy();
        let valued = engine.value(&policy).ok()?;
        self.estimate.project(&valued, Shares::NONE, scenario.of(&valued)).ok()
    }

    /// Adds the cash flows of every model point's pending policies, and forgets the model points.
    pub fn add_pending(&mut self, file: &BestEstimateFile, engine: &mut Engine) {
        let points = std::mem::take(&mut self.points).into_entries();
        for (point, Known { pending, .. }) in points.into_iter().filter(|(_, known)| known.pending.policies > 0) {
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
