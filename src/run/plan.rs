//! What the whole book decides between the two passes: repeated ids, departures, the pool and its division.

use serde::{Deserialize, Serialize};

use super::first_pass::FirstPass;
use crate::base::error::Result;
use crate::base::id::IdHash;
use crate::book::endorsements::Place;

use crate::book::findings::Parent;
use crate::book::repeats::{Repeats, index_of};
use crate::engine::profit::pool::ClosedPool;

use crate::job::Job;
use crate::prior::departures::Departed;

#[derive(Debug, Deserialize, Serialize)]
pub struct Plan {
    pub rows: u64,
    pub pool: ClosedPool,
    pub repeats: Repeats,
    /// In order of id.
    pub parents: Vec<Parent>,
    pub departed: Departed,
    /// The rows of the salaries file whose policy is not in the book.
    pub stray_salaries: Vec<u64>,
    /// The same for the endorsements up to the valuation, each by its index among their places.
    pub stray_endorsements: Vec<usize>,
}

impl Plan {
    pub fn new(job: &Job, first: FirstPass) -> Result<Self> {
        let FirstPass { rows, mut sums, mut parents, mut parents_named, mut weights, mut links } = first;
        job.require_rows(rows)?;
        let repeats = Repeats::reject(&mut weights, &mut links);
        sums.rejected += repeats.participating;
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
            departed.count_in_profit_account(prior, job.catalogue(), job.dates)?;
        }
        departed.add_to(&mut sums);
        let pool = job.pool.close(&sums, &mut weights)?;
        drop(weights);
        job.prior.iter().try_for_each(|prior| departed.note_likenesses(prior))?;
        tracing::info!(vanished = departed.vanished.len(), "combined the totals");
        Ok(Self { rows, pool, repeats, parents, departed, stray_salaries, stray_endorsements })
    }

    pub fn parent(&self, id: &str) -> Option<&Parent> {
        self.parents.binary_search_by_key(&IdHash::of(id), |parent| parent.id).ok().map(|index| &self.parents[index])
    }
}
