//! One policy's outcome, now that the book's totals are known.

use std::borrow::Cow;

use super::plan::Plan;
use super::rows::Admitted;
use crate::base::error::{Error, Result, fail};
use crate::base::limits;
use crate::base::money::{Rials, rials};
use crate::config::best_estimate::BestEstimateFile;
use crate::engine::best_estimate::assumptions::Scenario;
use crate::engine::best_estimate::estimate::{Estimate, PresentValues, Shares};
use crate::engine::movement::Movement;
use crate::engine::priced::PricedPolicy;
use crate::engine::profit::allocation::BonusAllocation;
use crate::engine::profit::method::Sharing;
use crate::engine::profit::pool::Awarded;
use crate::engine::scenarios::sums::BookSums;
use crate::engine::valuation::Engine;
use crate::job::Job;
use crate::output::outcome::{Leaver, Outcome};
use crate::output::tables::cash_flows::CashFlows;

pub struct Settler<'a, 'b, 'e> {
    pub job: &'a Job<'a>,
    pub plan: &'a Plan,
    pub engine: &'b mut Engine<'e>,
    /// Each best estimate's months are added to these.
    pub cash_flows: &'b mut CashFlows,
    pub scenarios: &'b mut BookSums,
}

impl<'a> Settler<'a, '_, '_> {
    pub fn outcome(
        &mut self,
        admitted: &Admitted<'a>,
        priced: &'a PricedPolicy<'a>,
        carried: Vec<Cow<'a, str>>,
    ) -> Result<Outcome<'a>> {
        let Self { job, plan, .. } = *self;
        let id = admitted.entry.id.as_deref().unwrap_or_default();
        let position = priced.position();
        let exit = priced.exit(&position);
        let (pool, closed) =
            (job.pools.get(admitted.fund.pools.own), &plan.pools[usize::from(admitted.fund.pools.own)]);
        let Awarded { share_base, allocation, leaver_share } =
            pool.award(closed, admitted.id.unwrap_or_default(), priced, &position, exit.as_ref());
        let leaver = exit.map(|exit| Leaver { exit, share: leaver_share, loan: rials(priced.policy.loan) });
        let share = leaver.map_or(allocation.share, |leaver| leaver.share);
        if priced.largest_figure * allocation.uplift >= limits::FIGURE || share as f64 >= limits::FIGURE {
            fail!(
                "the share of policy {id} would take its figures past the limit of 10^18 rials; check the accounts file and its unit"
            );
        }

        let shocked_reserves = if position.running { self.shocked_reserves(id, priced)? } else { Vec::new() };
        let assumptions = job.best_estimate.as_ref().filter(|_| priced.is_projected(&position));
        let (present_values, shocked_estimates) =
            assumptions.map(|file| self.best_estimates(file, id, priced, &allocation)).transpose()?.unzip();
        let explained = priced.movement(&position, exit.as_ref());
        Ok(Outcome {
            id,
            holder: &admitted.entry.holder,
            carried,
            priced,
            figures: priced.figures(&position),
            cover: priced.cover(&position, allocation.uplift, allocation.additions),
            movement: Movement::booked(
                &explained,
                position.movement_opening(),
                allocation.share,
                allocation.liability(),
            ),
            leaver,
            keeps_revaluation: pool.sharing.as_ref().is_some_and(Sharing::keeps_revaluations),
            position,
            fund: admitted.fund,
            share_base,
            allocation,
            shocked_reserves,
            assumed: job.best_estimate.as_ref().map(|file| file.scenario.of(priced)),
            present_values,
            shocked_estimates: shocked_estimates.unwrap_or_default(),
        })
    }

    fn shocked_reserves(&mut self, id: &str, priced: &PricedPolicy) -> Result<Vec<f64>> {
        let mut reserves = Vec::new();
        for (index, shock) in (0..).zip(&self.job.options.wanted.shock) {
            match self.engine.shocked_reserve(priced, index, shock) {
                reserve if reserve < limits::FIGURE => reserves.push(reserve),
                _ => fail!(
                    "the shock {} takes the reserve of policy {id} past the limit of 10^18 rials; use a milder one",
                    shock.name
                ),
            }
        }
        Ok(reserves)
    }

    /// The present values on the assumptions themselves, and the best estimate under each shock.
    fn best_estimates(
        &mut self,
        file: &BestEstimateFile,
        id: &str,
        priced: &PricedPolicy,
        allocation: &BonusAllocation,
    ) -> Result<(PresentValues, Vec<Rials>)> {
        let shares = Shares {
            cash_bonus: allocation.cash_bonus as f64,
            additions: allocation.additions,
            uplift: allocation.uplift,
        };
        let refusal = |reason| Error::in_file(&file.files[0], format!("policy {id} can't be projected: {reason}"));
        let estimate_on = |scenario: &Scenario| Estimate::of(priced, shares, scenario.of(priced)).map_err(refusal);
        let shocked = file.shocked.iter().map(|scenario| Ok(estimate_on(scenario)?.values().best_estimate()));
        let shocked = shocked.collect::<Result<_>>()?;
        let estimate = estimate_on(&file.scenario)?;
        self.cash_flows.add(priced.policy.terms.product, &estimate);
        file.scenarios.iter().try_for_each(|set| self.scenarios.add(set, priced, shares)).map_err(refusal)?;
        Ok((estimate.values(), shocked))
    }
}
