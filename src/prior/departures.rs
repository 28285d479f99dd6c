//! Last year's policies and held bonuses that no valued row of this year takes over.

use serde::{Deserialize, Serialize};

use super::Prior;
use crate::base::error::Result;
use crate::base::fund_names::FundId;
use crate::base::id::{IdHash, likenesses};
use crate::base::money::Total;
use crate::book::repeats::{Link, index_of};
use crate::engine::policy::dates::ValuationDates;
use crate::engine::policy::held::{Held, Owed};
use crate::engine::policy::opening::{InForce, Stage};
use crate::engine::product::amounts::Amount;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::product::definition::Product;
use crate::engine::profit::allotment::ShareWeight;
use crate::engine::profit::share_base::PoolTotals;
use crate::engine::statutory::cession::{Ceded, Risk};
use crate::output::outcome::Departures;
use crate::output::tables::policies;

/// What this year's book has for an id of last year's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Presence {
    Vanished,
    Rejected,
    Valued,
}

impl Presence {
    fn of(row: Option<&ShareWeight>) -> Self {
        match row {
            None => Self::Vanished,
            Some(row) if row.weight == ShareWeight::REJECTED => Self::Rejected,
            Some(_) => Self::Valued,
        }
    }
}

/// The presence of each of `booked`, which like the weights are in order of id. A linked row takes over its previous id, and not its own.
fn presences<T>(booked: &[T], id_of: fn(&T) -> IdHash, weights: &[ShareWeight], links: &[Link]) -> Vec<Presence> {
    let mut rest = weights.iter().peekable();
    let by_own_id = |id: IdHash| {
        while rest.next_if(|row| row.id < id).is_some() {}
        Presence::of(rest.peek().copied().filter(|row| row.id == id))
    };
    let mut presences: Vec<Presence> = booked.iter().map(id_of).map(by_own_id).collect();
    let index = |id| booked.binary_search_by_key(&id, id_of).ok();
    for link in links {
        let presence = Presence::of(index_of(weights, link.id).map(|index| &weights[index]));
        if let Some(own) = index(link.id).filter(|_| presence == Presence::Valued) {
            presences[own] = Presence::Vanished;
        }
        if let Some(previous) = index(link.previous) {
            presences[previous] = presences[previous].max(presence);
        }
    }
    presences
}

#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Departed {
    pub by_product: Departures,
    /// For each pool.
    pub in_accounts: Vec<InAccount>,
    /// Indexes among the prior run's records, in order.
    pub vanished: Vec<u32>,
    pub rejected: Vec<u32>,
    /// Indexes among those that it held.
    pub still_held: Vec<u32>,
    /// Those of the vanished ids, in order.
    likenesses: Vec<u64>,
}

/// What they add to a profit account's two reserves, and the vanished ones' part of the opening one.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct InAccount {
    opening: Total,
    closing: Total,
    pub vanished: Total,
}

/// One that has vanished, or else been rejected.
pub struct Departure {
    /// Among the prior run's records.
    pub index: usize,
    pub has_vanished: bool,
    pub fund: Option<FundId>,
}

impl Departed {
    /// The weights are in order of id.
    pub fn find(prior: &Prior, weights: &[ShareWeight], mut links: Vec<Link>) -> Self {
        links.retain(|link| prior.goes_by_previous(link.id, link.previous));
        let (records, mut departed) = (&prior.records, Self::default());
        for ((index, record), presence) in
            (0..).zip(&records.all).zip(presences(&records.all, |record| record.id, weights, &links))
        {
            if presence == Presence::Valued || records.group(record).booking.stage == Stage::Ended {
                continue;
            }
            let closing = records.closing(record);
            let liability = Total::from(closing.liability());
            let of_product = departed.by_product.entry(records.product_name(record).clone()).or_default();
            let (gone, indexes) = match presence {
                Presence::Vanished => (&mut of_product.vanished, &mut departed.vanished),
                _ => (&mut of_product.rejected, &mut departed.rejected),
            };
            indexes.push(index);
            gone.liability += liability;
            if closing.booking.stage == Stage::Running {
                gone.in_force
                    .iter_mut()
                    .zip(InForce::of_one(closing.cover.unwrap_or(0), closing.annual_premium).figures())
                    .for_each(|(sum, figure)| *sum += Total::from(figure));
            }
        }
        let of_held = (0..).zip(presences(&prior.held, |&(id, ..)| id, weights, &links));
        departed.still_held =
            of_held.filter(|&(_, presence)| presence != Presence::Valued).map(|(index, _)| index).collect();
        departed
    }

    /// The one that the prior run stored under this id, if it is among them.
    pub fn with_id(&self, prior: &Prior, stored: &str) -> Option<Departure> {
        let index = prior.index_of(prior.id_of(stored))?;
        let (has_vanished, fund) =
            (is_among(&self.vanished, index), prior.records.group(&prior.records.all[index]).fund);
        (has_vanished || is_among(&self.rejected, index)).then_some(Departure { index, has_vanished, fund })
    }

    /// Visits each with its stored id, and with all that was last booked for it, as money that is owed.
    pub fn for_each(
        &self,
        prior: &Prior,
        catalogue: &Catalogue,
        mut visit: impl FnMut(&str, Departure, Held) -> Result<()>,
    ) -> Result<()> {
        if self.vanished.is_empty() && self.rejected.is_empty() {
            return Ok(());
        }
        let columns = ["policy_id", "issue_date", "sum_insured", "yearly_return", "duration"];
        let [id, issue_date, sum_insured, yearly_return, duration] = std::array::from_fn(|index| index);
        prior.run.for_each(policies::TABLE.name, &columns, |row| {
            let Some(departure) = self.with_id(prior, &row.text(id)) else { return Ok(()) };
            let record = &prior.records.all[departure.index];
            let closing = prior.records.closing(record);
            let product = closing.booking.product.map(|product| catalogue.product(product));

            // A prior run that knew no reinsurance goes by today's treaties.
            let (issued, sum) = (row.cell(issue_date).date()?, row.float(sum_insured)?);
            let risk = product.map(|product| Risk {
                product,
                issued,
                death_benefit: if product.uses(Amount::Death) { sum } else { 0.0 },
            });
            let by_treaties = risk.map_or(0.0, |risk| Ceded::under(&catalogue.treaties, risk).reserve);
            // The stored return of units is their fund's, and no technical rate.
            let rate = match closing.booking.basis.filter(|_| product.is_some_and(Product::is_unit_linked)) {
                Some(basis) => catalogue.basis(basis).interest.in_year(row.float(duration)? as usize).rate,
                None => row.float(yearly_return)?,
            };
            let bonus = closing.bonus - closing.drawn;
            let owed = Owed {
                first_value: closing.reserve,
                lapsed_on: None,
                value: closing.reserve,
                bonus,
                rate,
                ceded_share: closing.ceded_share.unwrap_or(by_treaties),
                participates: prior.records.group(record).participating,
            };
            let held = Held {
                bonus,
                drawn: closing.drawn,
                revaluation: closing.revaluation,
                date: prior.run.manifest.date,
                owed: Some(owed),
            };
            Ok(visit(&row.text(id), departure, held)?)
        })
    }

    /// Adds up their part in the profit account's two reserves, with that of the money which was held already.
    pub fn count_in_profit_account(
        &mut self,
        prior: &Prior,
        catalogue: &Catalogue,
        dates: ValuationDates,
        pool_of: impl Fn(Option<FundId>) -> u8,
    ) -> Result<()> {
        let mut in_accounts = Vec::new();
        let mut add = |held: Held, fund: Option<FundId>, has_vanished: bool| {
            let pool = usize::from(pool_of(fund));
            in_accounts.resize(in_accounts.len().max(pool + 1), InAccount::default());
            let InAccount { opening, closing, vanished } = &mut in_accounts[pool];
            let at_opening = Total::from(held.owed.map_or(0, Owed::in_profit_account));
            let now = held.carried_over(dates, &catalogue.rules);
            *opening += at_opening;
            *closing += Total::from(now.map_or(0, |held| held.in_closing_reserve(dates.date(), &catalogue.rules)));
            *vanished += if has_vanished { at_opening } else { 0 };
        };
        self.still_held
            .iter()
            .map(|&index| prior.held[index as usize])
            .for_each(|(_, held, fund)| add(held, fund, false));
        self.for_each(prior, catalogue, |_, departure, held| {
            add(held, departure.fund, departure.has_vanished);
            Ok(())
        })?;
        self.in_accounts = in_accounts;
        Ok(())
    }

    pub fn add_to(&self, totals: &mut [PoolTotals]) {
        for (totals, own) in totals.iter_mut().zip(&self.in_accounts) {
            totals.opening += own.opening;
            totals.closing += own.closing;
        }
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

pub fn is_among(indexes: &[u32], index: usize) -> bool {
    indexes.binary_search(&(index as u32)).is_ok()
}
