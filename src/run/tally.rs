//! Everything that the second pass adds up. All sums are of whole rials, so their order can't matter.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::base::money::Total;
use crate::book::problem::Counts;
use crate::controls::Watch;
use crate::engine::profit::share_base::PoolTotals;
use crate::engine::scenarios::sums::BookSums;
use crate::engine::statutory::BookReserves;
use crate::engine::surplus::gains::Gains;
use crate::ledger::Audit;
use crate::output::controls::Listed;
use crate::output::manifest::RowCounts;
use crate::output::outcome::Outcome;
use crate::output::table;
use crate::output::tables::reconciliation;

#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Tally {
    pub rows: RowCounts,
    /// For each pool.
    pub sharing: Vec<PoolTotals>,
    pub reserves: BookReserves,

    /// By the product's index, and of last year's money that has no valued row.
    pub gains: Vec<Gains<Total>>,
    pub gains_left_behind: Gains<Total>,
    pub scenarios: BookSums,
    pub exits: Listed,
    pub held: Listed,
    pub watch: Watch,
    pub problems: Counts,
    pub ledger: Option<Audit>,
    pub reconciled: Vec<reconciliation::Row>,
    /// The indexes of the job's tables in which reading met something to review.
    pub noticed: BTreeSet<usize>,
    /// For each table of totals, by its name.
    pub tables: BTreeMap<String, table::Sums>,
}

impl Tally {
    pub fn add(&mut self, outcome: &Outcome) {
        self.rows.valued += 1;
        let [own, opening] = [outcome.fund.pools.own, outcome.fund.pools.opening].map(usize::from);
        self.sharing[opening].add_opening(outcome.priced, &outcome.position);
        self.sharing[own].add_closing(&outcome.position, &outcome.share_base);
        self.reserves.add(outcome.technical_reserves());
        *self.gains_of(outcome.priced.policy.terms.product.into()) += &outcome.gains();
        self.reconciled
            .extend(outcome.priced.reconcile(&outcome.position).map(|row| reconciliation::Row::new(outcome.id, row)));
        if let Some(leaver) = &outcome.leaver {
            self.exits.add(leaver.due());
            self.sharing[own].leavers += Total::from(leaver.share);
        }
    }

    fn gains_of(&mut self, product: usize) -> &mut Gains<Total> {
        if self.gains.len() <= product {
            self.gains.resize(product + 1, Gains::default());
        }
        &mut self.gains[product]
    }

    pub fn add_sums(&mut self, table: &str, sums: &table::Sums) {
        self.tables.entry(table.to_owned()).or_default().merge(sums);
    }

    /// `later` must be of later rows.
    pub fn merge(&mut self, later: Self) {
        self.rows.read += later.rows.read;
        self.rows.valued += later.rows.valued;
        self.rows.rejected += later.rows.rejected;
        PoolTotals::merge_each(&mut self.sharing, &later.sharing);
        self.reserves.merge(&later.reserves);

        later.gains.iter().enumerate().for_each(|(product, gains)| *self.gains_of(product) += gains);
        self.scenarios.merge(later.scenarios);
        self.exits.merge(later.exits);
        self.held.merge(later.held);
        self.watch.merge(later.watch);
        self.problems.merge(later.problems);
        self.ledger = self.ledger.take().or(later.ledger);
        self.reconciled.extend(later.reconciled);
        self.noticed.extend(later.noticed);
        later.tables.iter().for_each(|(name, sums)| self.add_sums(name, sums));
    }
}
