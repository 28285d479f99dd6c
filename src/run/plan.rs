//! What the whole book decides between the two passes: repeated ids, departures, the pool and its division.

use rayon::slice::ParallelSliceMut;
use serde::{Deserialize, Serialize};

use super::job::Job;
use super::survey::Survey;
use crate::book::findings::Parent;
use crate::error::{Error, Result};
use crate::id::IdHash;
use crate::money::{Total, grouped};
use crate::output::outcome::Departures;
use crate::profit::allotment::{Claim, ShareTooLarge};
use crate::profit::award::Division;

#[derive(Debug, Deserialize, Serialize)]
pub struct Plan {
    pub rows: u64,
    pub division: Division,
    /// These three are in order of id.
    pub repeated: Vec<IdHash>,
    pub parents: Vec<Parent>,
    pub vanished: Vec<IdHash>,
    pub departed: Departures,
    /// The part of that which belongs in the account's opening reserve.
    pub departed_participating: Total,
    /// The rows of the salaries file whose policy is not in the book.
    pub stray_salaries: Vec<u64>,
}

/// Sorts the claims by id, marks those whose id is repeated as rejected, and returns those ids with the number of
/// participating rows among them.
pub fn reject_repeats(claims: &mut [Claim]) -> (Vec<IdHash>, u64) {
    claims.par_sort_unstable_by_key(|claim| claim.id);
    let (mut repeated, mut participating) = (Vec::new(), 0);
    for same in claims.chunk_by_mut(|left, right| left.id == right.id).filter(|same| same.len() > 1) {
        repeated.push(same[0].id);
        for claim in same {
            participating += u64::from(claim.weight >= 0);
            claim.weight = Claim::REJECTED;
        }
    }
    (repeated, participating)
}

impl Plan {
    pub fn new(job: &Job, survey: Survey) -> Result<Self> {
        let Survey { rows, mut sums, mut parents, mut parents_named, mut claims } = survey;
        job.require_rows(rows)?;
        let (repeated, participating) = reject_repeats(&mut claims);
        sums.rejected += participating;
        parents_named.sort_unstable();
        parents.retain(|parent| {
            parents_named.binary_search(&parent.id).is_ok() && repeated.binary_search(&parent.id).is_err()
        });
        parents.sort_unstable_by_key(|parent| parent.id);
        let strays = job
            .salaries
            .rows
            .iter()
            .filter(|salary| claims.binary_search_by_key(&salary.id, |claim| claim.id).is_err());
        let mut stray_salaries: Vec<u64> = strays.map(|salary| salary.row).collect();
        stray_salaries.sort_unstable();

        let (vanished, departed) = Default::default();
        let mut plan = Self {
            rows,
            division: Division::Nothing,
            repeated,
            parents,
            vanished,
            departed,
            departed_participating: 0,
            stray_salaries,
        };
        plan.find_departures(job, &claims);
        sums.opening += plan.departed_participating;
        let declared = job.statement(&sums)?.declared;
        plan.division = Division::new(job.sharing(), declared, &mut claims).map_err(|ShareTooLarge| {
            Error::Failed(format!(
                "a share of the pool of {} rials would pass the limit for one policy; check the accounts file's unit",
                grouped(declared)
            ))
        })?;
        tracing::info!(repeated_ids = plan.repeated.len(), vanished = plan.vanished.len(), "combined the totals");
        Ok(plan)
    }

    fn find_departures(&mut self, job: &Job, claims: &[Claim]) {
        let Some(prior) = &job.prior else { return };
        let mut claims = claims.iter().peekable();
        for record in prior.records.iter().filter(|record| record.live) {
            while claims.next_if(|claim| claim.id < record.id).is_some() {}
            let weight = claims.peek().filter(|claim| claim.id == record.id).map(|claim| claim.weight);
            if weight.is_some_and(|weight| weight != Claim::REJECTED) {
                continue;
            }
            let (amount, departed) = (
                Total::from(record.reserve + record.bonus),
                self.departed.entry(prior.products[usize::from(record.product)].clone()).or_default(),
            );
            *(if weight.is_none() { &mut departed.vanished } else { &mut departed.rejected }) += amount;
            self.vanished.extend(weight.is_none().then_some(record.id));
            self.departed_participating += if record.participating { amount } else { 0 };
        }
    }

    pub fn parent(&self, id: &str) -> Option<&Parent> {
        self.parents.binary_search_by_key(&IdHash::of(id), |parent| parent.id).ok().map(|place| &self.parents[place])
    }
}
