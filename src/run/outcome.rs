//! One policy's outcome, now that the book's totals are known.

use std::borrow::Cow;

use super::job::Job;
use super::plan::Plan;
use super::projector::{Projected, Projector};
use super::rows::Admitted;
use crate::config::best_estimate::BestEstimateFile;
use crate::error::{Error, Result, fail};
use crate::output::outcome::{Leaver, Outcome};
use crate::profit::award::Award;
use crate::profit::stake::leaver_share;
use crate::valuation::best_estimate::estimate::Shares;
use crate::valuation::engine::Engine;
use crate::valuation::movement::Movement;
use crate::valuation::valued::Valued;
use crate::{kernel, limits};

/// Room for what an outcome borrows, which is used again from block to block.
#[derive(Default)]
pub struct Room<'a> {
    pub carried: Vec<Cow<'a, str>>,
    shocked_reserves: Vec<f64>,
    projected: Projected,
}

pub struct Settler<'a, 'b, 'e> {
    pub job: &'a Job<'a>,
    pub plan: &'a Plan,
    pub engine: &'b mut Engine<'e>,
    pub projector: &'b mut Projector,
}

impl<'a> Settler<'a, '_, '_> {
    /// Adds the policy's outcome to a list.
    #[inline(always)]
    pub fn add(
        &mut self,
        admitted: &Admitted<'a>,
        valued: &'a Valued<'a>,
        room: &'a mut Room,
        list: &mut Vec<Outcome<'a>>,
    ) -> Result<()> {
        let Self { job, plan, .. } = *self;
        let id = admitted.entry.id.as_deref().unwrap_or_default();
        let position = valued.position();
        let stake = job.stake(valued, &position);
        let bonus_use = job.sharing().map(|sharing| sharing.bonus_use).unwrap_or_default();
        let award = plan.division.award(bonus_use, admitted.id.unwrap_or_default(), &position, &stake);
        let exit = valued.exit(&position);
        let sharing = job.sharing().filter(|_| !plan.is_withheld);
        let leaver = exit
            .map(|exit| Leaver { exit, share: sharing.map_or(0, |sharing| leaver_share(sharing, &position, &exit)) });
        let share = leaver.map_or(award.share, |leaver| leaver.share);
        if valued.largest_figure * award.uplift >= limits::FIGURE || share as f64 >= limits::FIGURE {
            fail!(
                "the share of policy {id} would take its figures past the limit of 10^18 rials; check the accounts file and its unit"
            );
        }

        room.shocked_reserves.clear();
        if position.running {
            self.shock(id, valued, &mut room.shocked_reserves)?;
        }
        let assumptions = job.best_estimate.as_ref().filter(|_| valued.is_projected(&position));
        if let Some(file) = assumptions {
            self.project(file, id, valued, &award, &mut room.projected)?;
        }
        let projected = assumptions.map(|_| &room.projected);
        let explained = valued.movement(&position, exit.as_ref());
        let outcome = kernel::push_made(list, || Outcome {
            id,
            holder: &admitted.entry.holder,
            carried: &room.carried,
            valued,
            figures: valued.figures(&position),
            cover: valued.cover(&position, award.uplift, award.additions),
            movement: Movement::default(),
            leaver,
            position,
            stake,
            award,
            shocked_reserves: &room.shocked_reserves,
            assumed: job.best_estimate.as_ref().map(|file| file.scenario.of(valued)),
            present_values: projected.map(|projected| &projected.values),
            shocked_estimates: projected.map_or(&[], |projected| &projected.shocked),
        });
        outcome.movement.book(&explained, position.opening_liability(), award.share, award.liability());
        Ok(())
    }

    #[inline(always)]
    fn shock(&mut self, id: &str, valued: &Valued, reserves: &mut Vec<f64>) -> Result<()> {
        for (place, shock) in (0..).zip(&self.job.options.wanted.shock) {
            match self.engine.shocked_reserve(valued, place, shock) {
                reserve if reserve < limits::FIGURE => reserves.push(reserve),
                _ => fail!(
                    "the shock {} takes the reserve of policy {id} past the limit of 10^18 rials; use a milder one",
                    shock.name
                ),
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn project(
        &mut self,
        file: &BestEstimateFile,
        id: &str,
        valued: &Valued,
        award: &Award,
        projected: &mut Projected,
    ) -> Result<()> {
        let shares = Shares { cash_bonus: award.cash_bonus as f64, additions: award.additions, uplift: award.uplift };
        self.projector
            .project(file, valued, shares, self.engine, projected)
            .map_err(|reason| Error::in_file(&file.files[0], format!("policy {id} can't be projected: {reason}")))
    }
}
