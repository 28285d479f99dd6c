//! Last year's policies and held bonuses that no valued row of this year takes over.

use serde::{Deserialize, Serialize};

use super::Prior;
use crate::base::error::Result;
use crate::base::id::{IdHash, likenesses};
use crate::base::money::Total;
use crate::book::repeats::{Link, place_of};
use crate::engine::policy::opening::{InForce, Stage};
use crate::engine::product::amounts::Amount;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::profit::allotment::Claim;
use crate::engine::statutory::cession::{Ceded, Risk, part_of};
use crate::output::outcome::Departures;
use crate::output::tables::policies;

/// What this year's book has for an id of last year's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    Vanished,
    Rejected,
    Valued,
}

impl Fate {
    fn of(claim: Option<&Claim>) -> Self {
        match claim {
            None => Self::Vanished,
            Some(claim) if claim.weight == Claim::REJECTED => Self::Rejected,
            Some(_) => Self::Valued,
        }
    }
}

/// The fate of each of `booked`, which like the claims are in order of id. A linked row takes over its previous id, and not its own.
fn fates<T>(booked: &[T], id_of: fn(&T) -> IdHash, claims: &[Claim], links: &[Link]) -> Vec<Fate> {
    let mut rest = claims.iter().peekable();
    let by_own_id = |id: IdHash| {
        while rest.next_if(|claim| claim.id < id).is_some() {}
        Fate::of(rest.peek().copied().filter(|claim| claim.id == id))
    };
    let mut fates: Vec<Fate> = booked.iter().map(id_of).map(by_own_id).collect();
    let place = |id| booked.binary_search_by_key(&id, id_of).ok();
    for link in links {
        let fate = Fate::of(place_of(claims, link.id).map(|place| &claims[place]));
        if let Some(own) = place(link.id).filter(|_| fate == Fate::Valued) {
            fates[own] = Fate::Vanished;
        }
        if let Some(previous) = place(link.previous) {
            fates[previous] = fates[previous].max(fate);
        }
    }
    fates
}

#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Departed {
    pub by_product: Departures,
    /// The part of their reserves and bonuses that belongs in the account's opening reserve, and the vanished ones' part of that.
    pub participating: Total,
    pub vanished_participating: Total,
    /// Places among the prior run's records, in order.
    pub vanished: Vec<u32>,
    pub rejected: Vec<u32>,
    /// Places among those that it held.
    pub still_held: Vec<u32>,
    /// Those of the vanished ids, in order.
    likenesses: Vec<u64>,
}

/// One that has vanished, or else been rejected.
pub struct Departure {
    /// Among the prior run's records.
    pub place: usize,
    pub has_vanished: bool,
}

impl Departed {
    /// The claims are in order of id.
    pub fn find(prior: &Prior, claims: &[Claim], mut links: Vec<Link>) -> Self {
        links.retain(|link| prior.goes_by_previous(link.id, link.previous));
        let (records, mut departed) = (&prior.records, Self::default());
        for ((place, record), fate) in
            (0..).zip(&records.all).zip(fates(&records.all, |record| record.id, claims, &links))
        {
            if fate == Fate::Valued || records.group(record).booking.stage == Stage::Ended {
                continue;
            }
            let closing = records.closing(record);
            let liability = Total::from(closing.reserve) + Total::from(closing.bonus);
            let of_product = departed.by_product.entry(records.product_name(record).clone()).or_default();
            let (gone, places) = match fate {
                Fate::Vanished => (&mut of_product.vanished, &mut departed.vanished),
                _ => (&mut of_product.rejected, &mut departed.rejected),
            };
            places.push(place);
            gone.liability += liability;
            if closing.booking.stage == Stage::Running {
                gone.in_force
                    .iter_mut()
                    .zip(InForce::of_one(closing.cover.unwrap_or(0), closing.annual_premium).figures())
                    .for_each(|(sum, figure)| *sum += Total::from(figure));
            }
            if records.group(record).participating {
                let ceded = part_of(closing.reserve, closing.ceded_share.unwrap_or(0.0));
                departed.add_participating(liability - Total::from(ceded), fate == Fate::Vanished);
            }
        }
        let of_held = (0..).zip(fates(&prior.held, |&(id, _)| id, claims, &links));
        departed.still_held = of_held.filter(|&(_, fate)| fate != Fate::Valued).map(|(place, _)| place).collect();
        departed
    }

    /// The one that the prior run stored under this id, if it is among them.
    pub fn with_id(&self, prior: &Prior, stored: &str) -> Option<Departure> {
        let place = prior.place_of(prior.id_of(stored))?;
        let has_vanished = is_among(&self.vanished, place);
        (has_vanished || is_among(&self.rejected, place)).then_some(Departure { place, has_vanished })
    }

    fn add_participating(&mut self, amount: Total, has_vanished: bool) {
        self.participating += amount;
        self.vanished_participating += if has_vanished { amount } else { 0 };
    }

    /// For a prior run that knew no reinsurance: leaves in the account's opening reserve only what today's treaties retain.
    pub fn take_off_ceded(&mut self, prior: &Prior, catalogue: &Catalogue) -> Result<()> {
        if self.participating == 0 || prior.run.stores("ceded_share") {
            return Ok(());
        }
        let columns = ["policy_id", "issue_date", "sum_insured"];
        let [id, issue_date, sum_insured] = std::array::from_fn(|place| place);
        prior.run.for_each(policies::TABLE.name, &columns, |row| {
            let Some(Departure { place, has_vanished }) = self.with_id(prior, &row.text(id)) else { return Ok(()) };
            let record = &prior.records.all[place];
            let group = prior.records.group(record);
            let Some(product) = group.booking.product.filter(|_| group.participating) else { return Ok(()) };
            let product = catalogue.product(product);
            let death_benefit = if product.uses(Amount::Death) { row.float(sum_insured)? } else { 0.0 };
            let risk = Risk { product, issued: row.cell(issue_date).date()?, death_benefit };
            let ceded = Ceded::under(&catalogue.treaties, risk).of_reserve(prior.records.closing(record).reserve);
            self.add_participating(-Total::from(ceded), has_vanished);
            Ok(())
        })
    }

    /// Reads the vanished ids again, so that a new one can be known for one of them.
    pub fn note_likenesses(&mut self, prior: &Prior) -> Result<()> {
        if self.vanished.is_empty() {
            return Ok(());
        }
        let mut found = Vec::with_capacity(2 * self.vanished.len());
        prior.run.for_each(policies::TABLE.name, &["policy_id"], |row| {
            let id = row.text(0);
            if self.with_id(prior, &id).is_some_and(|departure| departure.has_vanished) {
                let [first, second] = likenesses(&id);
                found.push(first);
                found.extend((second != first).then_some(second));
            }
            Ok(())
        })?;
        found.sort_unstable();
        self.likenesses = found;
        Ok(())
    }

    /// Whether `id` equals a vanished one but for zeros or punctuation.
    pub fn has_one_like(&self, id: &str) -> bool {
        !self.likenesses.is_empty()
            && likenesses(id).iter().any(|likeness| self.likenesses.binary_search(likeness).is_ok())
    }
}

pub fn is_among(places: &[u32], place: usize) -> bool {
    places.binary_search(&(place as u32)).is_ok()
}
