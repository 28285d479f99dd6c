//! A few policies of a book, found by their ids and valued with their ledger's rows.

use std::rc::Rc;

use foldhash::HashMap;

use super::first_pass::read_ids;
use super::ledger_pass::{Kept, read_ledger};
use super::rows::{Admitted, Rows};
use crate::base::calendar::Date;
use crate::base::error::{Error, Result, fail};
use crate::base::id::IdHash;
use crate::book::field::Field;
use crate::book::files::{BookFile, Piece};
use crate::book::repeats::Repeats;
use crate::engine::account::ledger::Transaction;
use crate::engine::priced::PricedPolicy;
use crate::engine::valuation::Engine;
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::job::Job;

/// Where a policy is in the book.
#[derive(Clone)]
pub struct Place<'a> {
    pub file: BookFile<'a>,
    pub batch: Rc<Batch>,
    pub row: usize,
}

pub struct Traced<'a> {
    pub job: &'a Job<'a>,
    pub place: &'a Place<'a>,
    pub admitted: &'a Admitted<'a>,
    pub priced: &'a PricedPolicy<'a>,
    /// The ledger's rows that were used for it.
    pub rows: &'a [(Date, Transaction, f64)],
}

impl Place<'_> {
    fn in_words(&self) -> String {
        format!("{}, row {}", self.file.table.name, self.batch.number(self.row))
    }

    fn id(&self) -> IdHash {
        IdHash::of(&self.file.id(&self.batch, self.row).unwrap_or_default())
    }
}

/// In the order of the `ids`. Fails unless the book has each exactly once.
fn find<'a>(job: &'a Job, pieces: &'a [Piece], ids: &[String]) -> Result<Vec<Place<'a>>> {
    let mut places: Vec<Option<Place>> = vec![None; ids.len()];
    let mut feed = job.listing.feed(pieces);
    while let Some((file, chunk)) = feed.next()? {
        let batch = Rc::new(file.table.decode(chunk)?);
        let as_read = |id| file.column(Field::PolicyId)?.id(Cell::Text(id)).ok();
        let wanted = HashMap::from_iter(ids.iter().zip(0..).filter_map(|(id, index)| Some((as_read(id)?, index))));
        for row in 0..batch.len() {
            let Some(index): Option<usize> = file.id(&batch, row).and_then(|id| wanted.get(&*id).copied()) else {
                continue;
            };
            let place = Place { file, batch: batch.clone(), row };
            if let Some(earlier) = &places[index] {
                let (id, first, second) = (&ids[index], earlier.in_words(), place.in_words());
                fail!(
                    "policy {id} is in the book more than once ({first}; {second}), so it is rejected; keep one of the rows"
                );
            }
            places[index] = Some(place);
        }
    }
    let missing = |id| Error::Failed(format!("the book has no policy {id}; check the id, with any leading zeros"));
    places.into_iter().zip(ids).map(|(place, id)| place.ok_or_else(|| missing(id))).collect()
}

/// Visits each in the order of the `ids`, which are distinct. A rejected one is an error.
pub fn for_each(job: &mut Job, ids: &[String], mut visit: impl FnMut(Traced, &mut Engine) -> Result<()>) -> Result<()> {
    let pieces = job.listing.pieces();
    if job.ledger.is_some() {
        let traced = Vec::from_iter(find(job, &pieces, ids)?.iter().map(Place::id));
        read_ledger(job, Kept::Traced(&traced))?;
    }
    let job = &*job;
    let places = find(job, &pieces, ids)?;
    // Only these policies' cells are read, so what the other rows could show must be looked for.
    places.iter().for_each(|place| place.file.table.notice());
    let has_links = places.iter().any(|place| place.file.has(Field::PreviousId));
    let repeats = if has_links { read_ids(job, &pieces)?.1 } else { Repeats::default() };
    for (place, id) in places.iter().zip(ids) {
        let Place { file, ref batch, row } = *place;
        let rows = job.aggregated.as_ref().map(|ledger| ledger.traced_rows(place.id())).unwrap_or_default();
        Rows { range: row..row + 1, ..Rows::of(job, file, batch, &repeats) }.price_each(|priced_row, engine| {
            let Ok(priced) = &priced_row.priced else {
                let problems = priced_row.rejections();
                let reasons =
                    Vec::from_iter(problems.iter().map(|problem| file.locate(batch, row, problem).to_string()));
                fail!("policy {id} is rejected: {}", reasons.join(". "));
            };
            visit(Traced { job, place, admitted: priced_row.admitted, priced, rows: &rows }, engine)
        })?;
    }
    Ok(())
}
