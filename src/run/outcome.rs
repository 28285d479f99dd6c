//! One policy's outcome, now that the book's totals are known.

use std::borrow::Cow;

use super::job::Job;
use super::plan::Plan;
use super::projector::{Projected, Projector};
use super::rows::Admitted;
use crate::error::{Error, Result, fail};
use crate::limits;
use crate::output::outcome::{Leaver, Outcome};
use crate::profit::stake::leaver_share;
use crate::valuation::best_estimate::estimate::Shares;
use crate::valuation::engine::Engine;
use crate::valuation::movement::Movement;
use crate::valuation::valued::Valued;

/// Room for what an outcome borrows, which is used again from block to block.
#[derive(Default)]
pub struct Room<'a> {
    pub carried: Vec<Cow<'a, str>>,
    shocked_reserves: Vec<f64>,
    projected: Projected,
}

#[inline(always)]
pub fn settle<'a>(
    job: &'a Job,
    plan: &Plan,
    admitted: &Admitted<'a>,
    valued: &'a Valued<'a>,
    engine: &mut Engine,
    projector: &mut Projector,
    room: &'a mut Room,
) -> Result<Outcome<'a>> {
    let id = admitted.entry.id.as_deref().unwrap_or_default();
    let position = valued.position();
    let stake = job.stake(valued, &position);
    let bonus_use = job.sharing().map(|sharing| sharing.bonus_use).unwrap_or_default();
    let award = plan.division.award(bonus_use, admitted.id.unwrap_or_default(), &position, &stake);
    let exit = valued.exit(&position);
    let sharing = job.sharing().filter(|_| !plan.is_withheld);
    let leaver =
        exit.map(|exit| Leaver { exit, share: sharing.map_or(0, |sharing| leaver_share(sharing, &position, &exit)) });
    let share = leaver.map_or(award.share, |leaver| leaver.share);
    if valued.largest_figure * award.uplift >= limits::FIGURE || share as f64 >= limits::FIGURE {
        fail!(
            "the share of policy {id} would take its figures past the limit of 10^18 rials; check the accounts file and its unit"
        );
    }

    room.shocked_reserves.clear();
    for (place, shock) in (0..).zip(&job.options.wanted.shock).filter(|_| position.running) {
        match engine.shocked_reserve(valued, place, shock) {
            reserve if reserve < limits::FIGURE => room.shocked_reserves.push(reserve),
            _ => fail!(
                "the shock {} takes the reserve of policy {id} past the limit of 10^18 rials; use a milder one",
                shock.name
            ),
        }
    }
    let shares = Shares { cash_bonus: award.cash_bonus as f64, additions: award.additions, uplift: award.uplift };
    let assumptions = job.best_estimate.as_ref().filter(|_| valued.is_projected(&position));
    if let Some(file) = assumptions {
        let projected = projector.project(file, valued, shares, engine, &mut room.projected);
        projected
            .map_err(|reason| Error::in_file(&file.files[0], format!("policy {id} can't be projected: {reason}")))?;
    }
    let projected = assumptions.map(|_| &room.projected);
    let explained = valued.movement(&position, exit.as_ref());
    Ok(Outcome {
        id,
        holder: &admitted.entry.holder,
        carried: &room.carried,
        valued,
        figures: valued.figures(&position),
        cover: valued.cover(&position, award.uplift, award.additions),
        movement: Movement::booked(explained, position.opening_liability(), award.share, award.liability()),
        leaver,
        position,
        stake,
        award,
        shocked_reserves: &room.shocked_reserves,
        assumed: job.best_estimate.as_ref().map(|file| file.scenario.of(valued)),
        present_values: projected.map(|projected| &projected.values),
        shocked_estimates: projected.map_or(&[], |projected| &projected.shocked),
    })
}
