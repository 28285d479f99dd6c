//! The first pass: every row's id and weight, and the totals that the sharing needs.

use serde::{Deserialize, Serialize};

use super::pipeline::in_order;
use super::rows::{Priced, Rows};
use crate::base::error::Result;
use crate::base::id::IdHash;
use crate::base::limits;
use crate::base::progress::progress;
use crate::book::field::Field;
use crate::book::files::{BookFile, Piece};
use crate::book::findings::Parent;
use crate::book::repeats::{Link, Repeats};
use crate::engine::profit::allotment::Claim;
use crate::engine::profit::method::Sharing;
use crate::engine::profit::share_base::PoolTotals;
use crate::input::batch::Batch;
use crate::job::Job;

#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Survey {
    pub rows: u64,
    pub sums: PoolTotals,
    /// The policies with the option of guaranteed insurability, and the ids that rows name as their parent.
    pub parents: Vec<Parent>,
    pub parents_named: Vec<IdHash>,
    /// One for each row with an id, and with a previous one. Too many for JSON, so shards store them apart.
    #[serde(skip)]
    pub claims: Vec<Claim>,
    #[serde(skip)]
    pub links: Vec<Link>,
}

impl Survey {
    pub fn merge(&mut self, other: Self) {
        self.rows += other.rows;
        self.sums.merge(&other.sums);
        self.parents.extend(other.parents);
        self.parents_named.extend(other.parents_named);
        self.claims.extend(other.claims);
        self.links.extend(other.links);
    }

    fn of_ids(file: BookFile, batch: &Batch) -> Self {
        let id = |row| Some(IdHash::of(&file.id(batch, row)?));
        let link = |row| Link::new(id(row), file.id_in(Field::PreviousId, batch, row).as_deref());
        let linked_rows = if file.has(Field::PreviousId) { batch.len() } else { 0 };
        Self {
            rows: batch.len() as u64,
            links: (0..linked_rows).filter_map(link).collect(),
            claims: (0..batch.len()).filter_map(id).map(|id| Claim { id, weight: Claim::OUTSIDE }).collect(),
            ..Self::default()
        }
    }

    fn of_policies(job: &Job, file: BookFile, batch: &Batch) -> Result<Self> {
        let mut survey = Self { rows: batch.len() as u64, claims: Vec::with_capacity(batch.len()), ..Self::default() };
        Rows::of(job, file, batch, &Repeats::default()).price_each(|Priced { admitted, valued }, _| {
            let mut weight = Claim::REJECTED;
            if let (Ok(valued), Some(id)) = (valued, admitted.id) {
                weight = Claim::OUTSIDE;
                if valued.product.participates() {
                    weight = job.pool.add(&mut survey.sums, valued, &valued.position());
                }
                if valued.policy.insurability {
                    survey.parents.push(Parent {
                        id,
                        age: valued.policy.terms.age,
                        death_benefit: valued.policy.amounts.death,
                    });
                }
                survey.parents_named.extend(admitted.entry.parent.as_deref().map(IdHash::of));
            } else if job.may_participate(admitted.entry) {
                survey.sums.rejected += 1;
            }
            survey.links.extend(admitted.link);
            survey.claims.extend(admitted.id.map(|id| Claim { id, weight }));
            Ok(())
        })?;
        Ok(survey)
    }
}

/// A first valuation is needed only for totals, for departures since last year, and to find the parents of options.
fn which_are_valued(job: &Job) -> fn(BookFile) -> bool {
    let needs_totals = job.prior.is_some() || job.sharing().is_some_and(Sharing::needs_totals);
    if needs_totals { |_| true } else { |file| file.has_options() }
}

pub fn values_any_row(job: &Job) -> bool {
    job.listing.files().any(which_are_valued(job))
}

pub fn survey(job: &Job, pieces: &[Piece]) -> Result<Survey> {
    survey_files(job, pieces, which_are_valued(job))
}

/// The same for the whole book, which is not read if all that would be learnt is known from its ledger's index.
pub fn survey_whole(job: &Job, pieces: &[Piece]) -> Result<Survey> {
    let has_links = job.listing.files().any(|file| file.has(Field::PreviousId));
    let needs_claims = values_any_row(job) || has_links || !job.salaries.rows.is_empty();
    match job.aggregated.as_ref().and_then(|ledger| ledger.index.rows_without_repeats) {
        Some(rows) if !needs_claims => Ok(Survey { rows, ..Survey::default() }),
        _ => survey(job, pieces),
    }
}

/// The book's count of rows and its repeated ids. Nothing is valued.
pub fn survey_ids(job: &Job, pieces: &[Piece]) -> Result<(u64, Repeats)> {
    let mut survey = survey_files(job, pieces, |_| false)?;
    Ok((survey.rows, Repeats::reject(&mut survey.claims, &mut survey.links)))
}

fn survey_files(job: &Job, pieces: &[Piece], is_valued: fn(BookFile) -> bool) -> Result<Survey> {
    let _span = tracing::info_span!("first_pass").entered();
    let (mut feed, bar) = (job.listing.feed(pieces).whole_rows_if(is_valued), progress("reading", None));
    let mut survey = Survey::default();
    // A vector that doubles as it grows would hold up to three times its claims. Room that is never used costs nothing.
    let files: Vec<BookFile> = job.listing.files().collect();
    let likely_rows = |piece: &Piece| {
        files[piece.file].table.likely_rows.min(piece.rows.end - piece.rows.start).min(limits::ROWS_AHEAD)
    };
    drop(survey.claims.try_reserve_exact(pieces.iter().map(likely_rows).sum::<u64>() as usize));
    let linked = pieces.iter().filter(|piece| files[piece.file].has(Field::PreviousId));
    drop(survey.links.try_reserve_exact(linked.map(likely_rows).sum::<u64>() as usize));
    in_order(
        || feed.next(),
        |(file, chunk)| match file.table.decode(chunk)? {
            batch if is_valued(file) => Survey::of_policies(job, file, &batch),
            batch => Ok(Survey::of_ids(file, &batch)),
        },
        |part| {
            bar.inc(part.rows);
            survey.merge(part);
            Ok(())
        },
    )?;
    tracing::info!(rows = survey.rows, "surveyed the rows");
    Ok(survey)
}
