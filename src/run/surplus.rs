//! The analysis of surplus, from the run's sums and the prior run's.

use std::collections::BTreeMap;

use super::tally::Tally;
use crate::base::money::Total;
use crate::base::names::Named;
use crate::engine::movement::Line;
use crate::engine::profit::statement::Statement;
use crate::engine::statutory::{Split, TechnicalReserves};
use crate::engine::surplus::gains::Gains;
use crate::engine::surplus::{Liabilities, OtherReserve, Surplus};
use crate::job::Job;
use crate::output::frame::Frame;
use crate::output::tables::surplus;

/// The totals that the analysis starts from.
pub struct Totals<'a> {
    pub tally: &'a Tally,
    pub summary: &'a Frame,
    pub movement: &'a Frame,
    pub sharing: &'a Statement,
    pub reserves: &'a TechnicalReserves,
}

/// One that the prior run does not record is `computed`.
fn booked(job: &Job, column: &str, computed: Total) -> Total {
    job.prior.as_ref().and_then(|prior| prior.run.manifest.totals.get(column).copied()).unwrap_or(computed)
}

fn opening(job: &Job, totals: &Totals, gains: &Gains<Total>) -> Liabilities {
    let mut unclaimed = Split::default();
    for (_, held, _) in job.prior.iter().flat_map(|prior| &prior.held) {
        unclaimed += held.owed.unwrap_or_default().split();
    }
    Liabilities {
        policies: totals.movement.total(Line::Opening.name()),
        waiver_reserve: booked(job, "waiver_reserve", gains.opening_waiver),
        unclaimed: unclaimed.gross,
        revaluation_fund: totals.sharing.opening_fund,
        ceded: booked(job, "ceded_reserve", gains.opening_ceded) + unclaimed.ceded,
    }
}

fn closing(Totals { tally, summary, sharing, .. }: &Totals) -> Liabilities {
    Liabilities {
        policies: summary.total("liability"),
        waiver_reserve: summary.total("waiver_reserve"),
        unclaimed: tally.reserves.unclaimed.gross,
        revaluation_fund: sharing.closing_fund,
        ceded: summary.total("ceded_reserve") + tally.reserves.unclaimed.ceded,
    }
}

/// A rise in one is negative.
fn other_reserves(job: &Job, Totals { summary, reserves, .. }: &Totals) -> BTreeMap<OtherReserve, Option<Total>> {
    const COUNTED: [&str; 2] = ["retained_reserve", "waiver_reserve"];
    let counted_then = COUNTED.iter().map(|column| booked(job, column, 0)).sum();
    let counted_now = COUNTED.iter().map(|column| summary.total(column)).sum();
    let fall = |other: OtherReserve| {
        Some(
            other.retained(reserves.opening.as_ref()?, counted_then)?
                - other.retained(&reserves.closing, counted_now)?,
        )
    };
    OtherReserve::ALL.iter().map(|&other| (other, fall(other))).collect()
}

/// With its table.
pub fn analyse(job: &Job, totals: &Totals) -> (Surplus, Frame) {
    let mut gains = totals.tally.gains_left_behind;
    totals.tally.gains.iter().for_each(|of_product| gains += of_product);
    let results = job.accounts_file.as_ref().and_then(|file| file.results);
    let analysis = Surplus {
        other_reserves: other_reserves(job, totals),
        ..Surplus::new(gains, results, opening(job, totals, &gains), closing(totals))
    };

    let names = job.catalogue().products.iter().map(|product| &product.name);
    let is_in_book = |name: &String| totals.summary.rows.iter().any(|row| row.name() == name);
    let by_product = Vec::from_iter(names.zip(&totals.tally.gains).filter(|(name, _)| is_in_book(name)));
    let frame = surplus::frame(&analysis, &by_product);
    (analysis, frame)
}
