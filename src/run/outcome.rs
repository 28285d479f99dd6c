//! One policy's outcome, now that the book's totals are known.

use std::borrow::Cow;

use super::plan::Plan;
use super::rows::Admitted;
use crate::base::error::{Error, Result, fail};
use crate::base::limits;
use crate::base::money::Rials;
use crate::config::best_estimate::BestEstimateFile;
use crate::engine::best_estimate::assumptions::Scenario;
use crate::engine::best_estimate::estimate::{Estimate, PresentValues, Shares};
use crate::engine::movement::Movement;
use crate::engine::priced::Valued;
use crate::engine::profit::allocation::Award;
use crate::engine::profit::pool::Awarded;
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
}

impl<'a> Settler<'a, '_, '_> {
    pub fn outcome(
        &mut self,
        admitted: &Admitted<'a>,
        valued: &'a Valued<'a>,
        carried: Vec<Cow<'a, str>>,
    ) -> Result<Outcome<'a>> {
        let Self { job, plan, .. } = *self;
        let id = admitted.entry.id.as_deref().unwrap_or_default();
        let position = valued.position();
        let exit = valued.exit(&position);
        let Awarded { stake, award, leaver_share } =
            job.pool.award(&plan.pool, admitted.id.unwrap_or_default(), valued, &position, exit.as_ref());
        let leaver = exit.map(|exit| Leaver { exit, share: leaver_share });
        let share = leaver.map_or(award.share, |leaver| leaver.share);
        if valued.largest_figure * award.uplift >= limits::FIGURE || share as f64 >= limits::FIGURE {
            fail!(
                "the share of policy {id} would take its figures past the limit of 10^18 rials; check the accounts file and its unit"
            );
        }

        let shocked_reserves = if position.running { self.shocked_reserves(id, valued)? } else { Vec::new() };
        let assumptions = job.best_estimate.as_ref().filter(|_| valued.is_projected(&position));
        let (present_values, shocked_estimates) =
            assumptions.map(|file| self.best_estimates(file, id, valued, &award)).transpose()?.unzip();
        let explained = valued.movement(&position, exit.as_ref());
        Ok(Outcome {
            id,
            holder: &admitted.entry.holder,
            carried,
            valued,
            figures: valued.figures(&position),
            cover: valued.cover(&position, award.uplift, award.additions),
            movement: Movement::booked(&explained, position.opening_liability(), award.share, award.liability()),
            leaver,
            position,
            stake,
            award,
            shocked_reserves,
            assumed: job.best_estimate.as_ref().map(|file| file.scenario.of(valued)),
            present_values,
            shocked_estimates: shocked_estimates.unwrap_or_default(),
        })
    }

    fn shocked_reserves(&mut self, id: &str, valued: &Valued) -> Result<Vec<f64>> {
        let mut reserves = Vec::new();
        for (index, shock) in (0..).zip(&self.job.options.wanted.shock) {
            match self.engine.shocked_reserve(valued, index, shock) {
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
        valued: &Valued,
        award: &Award,
    ) -> Result<(PresentValues, Vec<Rials>)> {
        let shares = Shares { cash_bonus: award.cash_bonus as f64, additions: award.additions, uplift: award.uplift };
        let estimate_on = |scenario: &Scenario| {
            Estimate::of(valued, shares, scenario.of(valued))
                .map_err(|reason| Error::in_file(&file.files[0], format!("policy {id} can't be projected: {reason}")))
        };
        let shocked = file.shocked.iter().map(|scenario| Ok(estimate_on(scenario)?.values().best_estimate()));
        let shocked = shocked.collect::<Result<_>>()?;
        let estimate = estimate_on(&file.scenario)?;
        self.cash_flows.add(valued.policy.terms.product, &estimate);
        Ok((estimate.values(), shocked))
    }
}
