//! What the whole book decides between the two passes: repeated ids, departures, the pool and its division.

use rayon::slice::ParallelSliceMut;
use serde::{Deserialize, Serialize};

use super::first_pass::FirstPass;
use crate::base::error::Result;
use crate::base::id::IdHash;
use crate::book::endorsements::Place;
use crate::engine::profit::allotment::ShareWeight;
use crate::engine::profit::share_base::PoolTotals;

use crate::book::findings::Parent;
use crate::book::repeats::{Repeats, index_of};
use crate::engine::profit::pool::ClosedPool;

use crate::job::Job;
use crate::prior::departures::Departed;

#[derive(Debug, Deserialize, Serialize)]
pub struct Plan {
    pub rows: u64,
    /// In the order of the job's pools.
    pub pools: Vec<ClosedPool>,
    pub repeats: Repeats,
    /// In order of id.
    pub parents: Vec<Parent>,
    pub departed: Departed,
    /// The rows of the salaries file whose policy is not in the book.
    pub stray_salaries: Vec<u64>,
    /// The same for the endorsements up to the valuation, each by its index among their places.
    pub stray_endorsements: Vec<usize>,
}

fn close_pools(job: &Job, totals: &[PoolTotals], mut weights: &mut [ShareWeight]) -> Result<Vec<ClosedPool>> {
    weights.par_sort_unstable_by_key(|row| row.pools.own);
    let mut closed = Vec::new();
    for (index, (pool, totals)) in job.pools.all.iter().zip(totals).enumerate() {
        let own;
        (own, weights) = weights.split_at_mut(weights.partition_point(|row| usize::from(row.pools.own) == index));
        closed.push(pool.close(totals, own).map_err(|reason| job.pools.error(index, reason))?);
    }
    Ok(closed)
}

impl Plan {
    pub fn new(job: &Job, first: FirstPass) -> Result<Self> {
        let FirstPass { rows, mut sums, mut parents, mut parents_named, mut weights, mut links } = first;
        job.require_rows(rows)?;
        let repeats = Repeats::reject(&mut weights, &mut links);
        PoolTotals::merge_each(&mut sums, &job.pools.no_totals());
        repeats.participating.iter().for_each(|(&pool, rows)| sums[pool].rejected += rows);
        parents_named.sort_unstable();
        parents.retain(|parent| parents_named.binary_search(&parent.id).is_ok() && !repeats.has(parent.id));
        parents.sort_unstable_by_key(|parent| parent.id);
        let strays = job.salaries.rows.iter().filter(|salary| index_of(&weights, salary.id).is_none());
        let mut stray_salaries: Vec<u64> = strays.map(|salary| salary.row).collect();
        stray_salaries.sort_unstable();
        let is_stray = |place: &Place| place.date <= job.dates.date() && index_of(&weights, place.id).is_none();
        let places = job.endorsements.places.iter().enumerate();
        let stray_endorsements = places.filter(|(_, place)| is_stray(place)).map(|(index, _)| index).collect();

        let mut departed = job.prior.as_ref().map(|prior| Departed::find(prior, &weights, links)).unwrap_or_default();
        if let Some(prior) = &job.prior {
            departed.count_in_profit_account(prior, job.catalogue(), job.dates, |fund| {
                job.pools.fund_left_behind(fund).0
            })?;
        }
        departed.add_to(&mut sums);
        let pools = close_pools(job, &sums, &mut weights)?;
        drop(weights);
        job.prior.iter().try_for_each(|prior| departed.note_likenesses(prior))?;
        tracing::info!(vanished = departed.vanished.len(), "combined the totals");
        Ok(Self { rows, pools, repeats, parents, departed, stray_salaries, stray_endorsements })
    }

    /// Gives each fund that declares the least rate the one that was found. Returns whether any does.
    pub fn settle_rates(&self, job: &mut Job) -> bool {
        let pools = job.pools.all.iter_mut().zip(&self.pools);
        pools.map(|(pool, closed)| pool.take_least_rate(closed)).filter(|&took| took).count() > 0
    }

    pub fn parent(&self, id: &str) -> Option<&Parent> {
        self.parents.binary_search_by_key(&IdHash::of(id), |parent| parent.id).ok().map(|index| &self.parents[index])
    }
}
