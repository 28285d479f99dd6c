//! One thread's best estimates: each policy by itself, or as a multiple of a model point that it has met before.
//!
//! Whether a policy goes by its model point depends on the policy alone, so no figure depends on what is kept here.

use foldhash::HashMap;

use crate::config::best_estimate::BestEstimateFile;
use crate::error::{Error, Result};
use crate::message::Message;
use crate::money::Rials;
use crate::output::table::{Sums, Totals};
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
    /// The sums of its flows, on the assumptions themselves.
    undiscounted: [f64; FLOWS],
    discounted: [f64; FLOWS],
    /// The last, under each shock.
    shocked: Box<[[f64; FLOWS]]>,
    /// Its policies whose cash flows are still to be added.
    pending: Sizes,
}

/// The last policy's results, in room that is used again.
#[derive(Default)]
pub struct Projected {
    pub values: PresentValues,
    /// Its best estimate under each shock.
    pub shocked: Vec<Rials>,
    estimate: Estimate,
    is_by_itself: bool,
}

impl Projected {
    /// `None` if it went by its model point.
    pub fn estimate(&self) -> Option<&Estimate> {
        self.is_by_itself.then_some(&self.estimate)
    }
}

#[derive(Default)]
pub struct Projector {
    last: Projected,
    points: HashMap<ModelPoint, Known>,
    cash_flows: Box<CashFlows>,
}

/// Projects a model point into `estimate`. `None` if it can't be, and its policies must then each say why.
fn project_point(point: ModelPoint, scenario: &Scenario, engine: &mut Engine, estimate: &mut Estimate) -> Option<()> {
    engine.with_value(&point.policy(), None, |valued, _| {
        valued.ok().and_then(|valued| estimate.project(valued, Shares::NONE, scenario.of(valued)).ok())
    })
}

impl Projector {
    #[inline]
    pub fn project(
        &mut self,
        file: &BestEstimateFile,
        id: &str,
        valued: &Valued,
        shares: Shares,
        engine: &mut Engine,
    ) -> Result<&Projected> {
        self.last.shocked.clear();
        let point = valued.model_point(shares, file.scenario.of(valued));
        self.last.is_by_itself = point.and_then(|(point, size)| self.multiply(file, point, size, engine)).is_none();
        if self.last.is_by_itself {
            self.project_by_itself(file, valued, shares).map_err(|reason| {
                Error::in_file(&file.files[0], format!("policy {id} can't be projected: {reason}"))
            })?;
        }
        Ok(&self.last)
    }

    /// Under each shock, and last on the assumptions themselves.
    fn project_by_itself(
        &mut self,
        file: &BestEstimateFile,
        valued: &Valued,
        shares: Shares,
    ) -> std::result::Result<(), Message> {
        let Projected { values, shocked, estimate, .. } = &mut self.last;
        shocked.clear();
        for scenario in &file.shocked {
            estimate.project(valued, shares, scenario.of(valued))?;
            shocked.push(estimate.values().best_estimate());
        }
        estimate.project(valued, shares, file.scenario.of(valued))?;
        *values = estimate.values();
        Ok(())
    }

    /// `None` if the policy or its model point is too large for this way.
    fn multiply(&mut self, file: &BestEstimateFile, point: ModelPoint, size: Size, engine: &mut Engine) -> Option<()> {
        let product = point.terms.product;
        let (known, is_new) = match self.points.get_mut(&point) {
            Some(known) => (known, false),
            None => {
                let known = self.meet(file, point, engine)?;
                (self.points.entry(point).or_insert(known), true)
            }
        };
        let assumptions = file.scenario.of_product(product);
        for (scenario, discounted) in file.shocked.iter().zip(&known.shocked) {
            let values = size.flows(discounted, scenario.of_product(product));
            self.last.shocked.push(PresentValues::within_limit(values)?.best_estimate());
        }
        self.last.values = PresentValues::within_limit(size.flows(&known.discounted, assumptions))?;
        Sizes::can_take(size, &known.undiscounted, assumptions).then(|| known.pending.add(size))?;
        // Many model points have only one policy, and are then not projected a second time.
        if is_new {
            self.cash_flows.add_all(product, std::mem::take(&mut known.pending), &self.last.estimate, assumptions);
        }
        Some(())
    }

    /// Makes room for one more model point, and leaves its estimate in `last`.
    #[inline(never)]
    fn meet(&mut self, file: &BestEstimateFile, point: ModelPoint, engine: &mut Engine) -> Option<Known> {
        // A hash table takes up to twice the room of its entries.
        let bytes_each = 2 * size_of::<(ModelPoint, Known)>() + file.shocked.len() * size_of::<[f64; FLOWS]>();
        if self.points.len() * bytes_each >= BYTES / rayon::current_num_threads() {
            self.add_pending(file, engine);
        }
        let estimate = &mut self.last.estimate;
        let mut discounted = |scenario| project_point(point, scenario, engine, estimate).map(|()| estimate.discounted);
        let shocked = file.shocked.iter().map(&mut discounted).collect::<Option<_>>()?;
        let discounted = discounted(&file.scenario)?;
        let Estimate { undiscounted, .. } = *estimate;
        Sizes::can_multiply(&undiscounted, file.scenario.of_product(point.terms.product)).then(|| Known {
            undiscounted,
            discounted,
            shocked,
            pending: Sizes::default(),
        })
    }

    /// Adds the cash flows of every model point's pending policies, and forgets the model points.
    fn add_pending(&mut self, file: &BestEstimateFile, engine: &mut Engine) {
        for (point, Known { pending, .. }) in self.points.drain().filter(|(_, known)| known.pending.policies > 0) {
            let (product, estimate) = (point.terms.product, &mut self.last.estimate);
            let Some(()) = project_point(point, &file.scenario, engine, estimate) else {
                unreachable!("it was projected when it was met");
            };
            self.cash_flows.add_all(product, pending, estimate, file.scenario.of_product(product));
        }
    }

    /// The cash flows of the policies that went by model points.
    pub fn finish(mut self, file: &BestEstimateFile, engine: &mut Engine) -> Sums {
        self.add_pending(file, engine);
        self.cash_flows.into_sums()
    }
}
