//! One policy of a book, by its id.

use crate::base::error::{Error, Result, fail};
use crate::book::field::Field;
use crate::book::files::{BookFile, Piece};
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::job::Job;

/// Its file, its batch, and its row there. Fails unless the book has it exactly once.
pub fn find<'a>(job: &'a Job, pieces: &'a [Piece], id: &str) -> Result<(BookFile<'a>, Batch, usize)> {
    let (mut found, mut indexes) = (None, Vec::new());
    let mut feed = job.listing.feed(pieces);
    while let Some((file, chunk)) = feed.next()? {
        let batch = file.table.decode(chunk)?;
        let wanted = file.column(Field::PolicyId).and_then(|column| column.id(Cell::Text(id)).ok());
        let has_id = |&row: &usize| file.id(&batch, row).is_some_and(|found| Some(&found) == wanted.as_ref());
        let rows: Vec<usize> = (0..batch.len()).filter(has_id).take(2).collect();
        indexes.extend(rows.iter().map(|&row| format!("{}, row {}", file.table.name, batch.number(row))));
        if let [first, second, ..] = &indexes[..] {
            fail!(
                "policy {id} is in the book more than once ({first}; {second}), so it is rejected; keep one of the rows"
            );
        }
        found = rows.first().map(|&row| (file, batch, row)).or(found);
    }
    found.ok_or_else(|| Error::Failed(format!("the book has no policy {id}; check the id, with any leading zeros")))
}
