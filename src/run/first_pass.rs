//! The first pass: every row's id and weight, and the totals that the sharing needs.

use serde::{Deserialize, Serialize};

use super::pipeline::in_order;
use super::rows::{PricedRow, Rows};
use crate::base::error::Result;
use crate::base::id::IdHash;
use crate::base::limits;
use crate::base::progress::progress;
use crate::book::field::Field;
use crate::book::files::{BookFile, Piece};
use crate::book::findings::Parent;
use crate::book::repeats::{Link, Repeats};
use crate::engine::profit::allotment::ShareWeight;
use crate::engine::profit::method::Sharing;
use crate::engine::profit::share_base::PoolTotals;
use crate::input::batch::Batch;
use crate::job::Job;

#[derive(Debug, Default, Deserialize, Serialize)]
pub struct FirstPass {
    pub rows: u64,
    /// For each pool, if any row was valued.
    pub sums: Vec<PoolTotals>,
    /// The policies with the option of guaranteed insurability, and the ids that rows name as their parent.
    pub parents: Vec<Parent>,
    pub parents_named: Vec<IdHash>,
    /// One for each row with an id, and with a previous one. Too many for JSON, so shards store them apart.
    #[serde(skip)]
    pub weights: Vec<ShareWeight>,
    #[serde(skip)]
    pub links: Vec<Link>,
}

impl FirstPass {
    pub fn merge(&mut self, other: Self) {
        self.rows += other.rows;
        PoolTotals::merge_each(&mut self.sums, &other.sums);
        self.parents.extend(other.parents);
        self.parents_named.extend(other.parents_named);
        self.weights.extend(other.weights);
        self.links.extend(other.links);
    }

    fn of_ids(file: BookFile, batch: &Batch) -> Self {
        let id = |row| Some(IdHash::of(&file.id(batch, row)?));
        let link = |row| Link::new(id(row), file.id_in(Field::PreviousId, batch, row).as_deref());
        let linked_rows = if file.has(Field::PreviousId) { batch.len() } else { 0 };
        Self {
            rows: batch.len() as u64,
            links: (0..linked_rows).filter_map(link).collect(),
            weights: (0..batch.len())
                .filter_map(id)
                .map(|id| ShareWeight { id, weight: ShareWeight::OUTSIDE, pools: Default::default() })
                .collect(),
            ..Self::default()
        }
    }

    fn of_policies(job: &Job, file: BookFile, batch: &Batch) -> Result<Self> {
        let mut first = Self {
            rows: batch.len() as u64,
            weights: Vec::with_capacity(batch.len()),
            sums: job.pools.no_totals(),
            ..Self::default()
        };
        Rows::of(job, file, batch, &Repeats::default()).price_each(|PricedRow { admitted, priced }, _| {
            let (mut weight, pools) = (ShareWeight::REJECTED, admitted.fund.pools);
            if let (Ok(priced), Some(id)) = (priced, admitted.id) {
                weight = ShareWeight::OUTSIDE;
                if priced.product.participates() {
                    let position = priced.position();
                    first.sums[usize::from(pools.opening)].add_opening(priced, &position);
                    weight = job.pools.get(pools.own).add(&mut first.sums[usize::from(pools.own)], priced, &position);
                }
                if priced.policy.insurability {
                    first.parents.push(Parent {
                        id,
                        age: priced.policy.terms.age,
                        death_benefit: priced.policy.amounts.death,
                    });
                }
                first.parents_named.extend(admitted.entry.parent.as_deref().map(IdHash::of));
            } else if job.may_participate(admitted.entry) {
                job.pools.count_rejected(&admitted.fund, &mut first.sums);
            }
            first.links.extend(admitted.link);
            first.weights.extend(admitted.id.map(|id| ShareWeight { id, weight, pools }));
            Ok(())
        })?;
        Ok(first)
    }
}

/// A first valuation is needed only for totals, for departures since last year, and to find the parents of options.
fn which_are_valued(job: &Job) -> fn(BookFile) -> bool {
    let needs_totals = job.prior.is_some() || job.pools.sharings().any(Sharing::needs_totals);
    if needs_totals { |_| true } else { |file| file.has_options() }
}

pub fn values_any_row(job: &Job) -> bool {
    job.listing.files().any(which_are_valued(job))
}

pub fn read(job: &Job, pieces: &[Piece]) -> Result<FirstPass> {
    read_files(job, pieces, which_are_valued(job))
}

/// The same for the whole book, which is not read if all that would be learnt is known from its ledger's index.
pub fn read_whole(job: &Job, pieces: &[Piece]) -> Result<FirstPass> {
    let has_links = job.listing.files().any(|file| file.has(Field::PreviousId));
    let needs_weights =
        values_any_row(job) || has_links || !job.salaries.rows.is_empty() || !job.endorsements.places.is_empty();
    match job.aggregated.as_ref().and_then(|ledger| ledger.index.rows_without_repeats) {
        Some(rows) if !needs_weights => Ok(FirstPass { rows, ..FirstPass::default() }),
        _ => read(job, pieces),
    }
}

/// The book's count of rows and its repeated ids. Nothing is valued.
pub fn read_ids(job: &Job, pieces: &[Piece]) -> Result<(u64, Repeats)> {
    let mut first = read_files(job, pieces, |_| false)?;
    Ok((first.rows, Repeats::reject(&mut first.weights, &mut first.links)))
}

fn read_files(job: &Job, pieces: &[Piece], is_valued: fn(BookFile) -> bool) -> Result<FirstPass> {
    let _span = tracing::info_span!("first_pass").entered();
    let (mut feed, bar) = (job.listing.feed(pieces).whole_rows_if(is_valued), progress("reading", None));
    let mut first = FirstPass::default();
    // A vector that doubles as it grows would hold up to three times its weights. Memory that is never used costs nothing.
    let files: Vec<BookFile> = job.listing.files().collect();
    let likely_rows = |piece: &Piece| {
        files[piece.file].table.likely_rows.min(piece.rows.end - piece.rows.start).min(limits::ROWS_AHEAD)
    };
    drop(first.weights.try_reserve_exact(pieces.iter().map(likely_rows).sum::<u64>() as usize));
    let linked = pieces.iter().filter(|piece| files[piece.file].has(Field::PreviousId));
    drop(first.links.try_reserve_exact(linked.map(likely_rows).sum::<u64>() as usize));
    in_order(
        || feed.next(),
        |(file, chunk)| match file.table.decode(chunk)? {
            batch if is_valued(file) => FirstPass::of_policies(job, file, &batch),
            batch => Ok(FirstPass::of_ids(file, &batch)),
        },
        |part| {
            bar.inc(part.rows);
            first.merge(part);
            Ok(())
        },
    )?;
    tracing::info!(rows = first.rows, "read the rows");
    Ok(first)
}
