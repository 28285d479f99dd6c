//! Ids that an earlier run stored with an export's marks, and that today's reader takes without them.

use foldhash::HashSet;

use crate::base::error::Result;
use crate::base::id::IdHash;
use crate::book::files::Listing;
use crate::input::column::float_digits;
use crate::input::empty;

struct Marked {
    stored: IdHash,
    bare: IdHash,
}

/// In order of the stored id, once [settled](Self::settle).
#[derive(Default)]
pub struct MarkedIds(Vec<Marked>);

/// `0870` for `="0870"`, `'0870` or `0870.0`.
fn bare(id: &str) -> Option<&str> {
    let unmarked = empty::filled(id).map(|id| empty::without_apostrophes(id).unwrap_or(id))?;
    Some(float_digits(unmarked).unwrap_or(unmarked)).filter(|bare| bare.len() < id.len())
}

impl MarkedIds {
    pub fn note(&mut self, stored: &str) {
        self.0.extend(bare(stored).map(|bare| Marked { stored: IdHash::of(stored), bare: IdHash::of(bare) }));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// An id keeps its marks if the run has the bare one too, or the book still has the marked one.
    pub fn settle(&mut self, is_stored: impl Fn(IdHash) -> bool, book: &Listing) -> Result<()> {
        let (pieces, mut kept) = (book.pieces(), HashSet::default());
        let mut feed = book.feed(&pieces).whole_rows_if(|_| false);
        while let Some((file, chunk)) = feed.next()? {
            let batch = file.table.decode(chunk)?;
            let ids = (0..batch.len()).filter_map(|row| file.id(&batch, row));
            kept.extend(ids.filter(|id| bare(id).is_some()).map(|id| IdHash::of(&id)));
        }
        self.0.retain(|id| !kept.contains(&id.stored) && !is_stored(id.bare));
        self.0.sort_unstable_by_key(|id| (id.bare, id.stored));
        self.0.dedup_by_key(|id| id.bare);
        self.0.sort_unstable_by_key(|id| id.stored);
        Ok(())
    }

    /// The id by which this year's book knows a stored one.
    pub fn current(&self, stored: IdHash) -> IdHash {
        self.0.binary_search_by_key(&stored, |id| id.stored).map_or(stored, |index| self.0[index].bare)
    }
}
