//! Last year's closing figures, by policy, in 36 bytes each.

use std::path::Path;

use foldhash::HashSet;
use rayon::slice::ParallelSliceMut;

use crate::book::files::Listing;
use crate::book::resolve::Closing;
use crate::calendar::Date;
use crate::error::{Error, Result};
use crate::id::IdHash;
use crate::input::column::float_digits;
use crate::input::empty;
use crate::money::{Rials, grouped};
use crate::output::stored::StoredRun;
use crate::output::tables::policies;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Record {
    pub id: IdHash,
    pub reserve: Rials,
    pub bonus: Rials,
    /// Its place in `Prior::rare`, or `u32::MAX`.
    rare: u32,
    /// Its place in `Prior::products`.
    pub product: u16,
    pub participating: bool,
    /// Running, or yet to start.
    pub live: bool,
}

pub struct Prior {
    pub run: StoredRun,
    /// In order of id.
    pub records: Vec<Record>,
    /// Where the ids with each value of their top bits start.
    directory: Vec<u32>,
    shift: u32,
    /// Cash bonus, additions and revaluation, for the policies that have either of the last two.
    rare: Vec<(Rials, f64, f64)>,
    pub products: Vec<String>,
    /// In order of the stored id.
    renamed: Vec<Renamed>,
}

/// An id that was stored with an export's marks, and is now read without them.
struct Renamed {
    stored: IdHash,
    bare: IdHash,
}

/// `0870` for `="0870"`, `'0870` or `0870.0`.
fn bare(id: &str) -> Option<&str> {
    let unmarked = empty::filled(id).map(|id| empty::without_apostrophes(id).unwrap_or(id))?;
    Some(float_digits(unmarked).unwrap_or(unmarked)).filter(|bare| bare.len() < id.len())
}

/// Gives the marked records their bare ids, unless the run has the bare one too, or the book still has the marked one.
fn rename(records: &mut [Record], mut marked: Vec<Renamed>, book: &Listing) -> Result<Vec<Renamed>> {
    if marked.is_empty() {
        return Ok(marked);
    }
    let (pieces, mut kept) = (book.pieces(), HashSet::default());
    let mut feed = book.feed(&pieces).whole_rows_if(|_| false);
    while let Some((file, chunk)) = feed.next()? {
        let batch = file.table.decode(chunk)?;
        let ids = (0..batch.len()).filter_map(|row| file.id(&batch, row));
        kept.extend(ids.filter(|id| bare(id).is_some()).map(|id| IdHash::of(&id)));
    }
    marked
        .retain(|id| !kept.contains(&id.stored) && records.binary_search_by_key(&id.bare, |record| record.id).is_err());
    marked.sort_unstable_by_key(|id| (id.bare, id.stored));
    marked.dedup_by_key(|id| id.bare);
    marked.sort_unstable_by_key(|id| id.stored);
    records.iter_mut().for_each(|record| record.id = current_id(&marked, record.id));
    records.par_sort_unstable_by_key(|record| record.id);
    Ok(marked)
}

fn current_id(renamed: &[Renamed], stored: IdHash) -> IdHash {
    renamed.binary_search_by_key(&stored, |id| id.stored).map_or(stored, |place| renamed[place].bare)
}

impl Prior {
    pub fn load(folder: &Path, date: Date, book: &Listing) -> Result<Self> {
        let run = StoredRun::open(folder)?;
        let (then, now) = (run.manifest.date.next_day(), date.next_day());
        if now.add_months(-12) != then && then.add_months(12) != now {
            return Err(Error::in_file(
                folder,
                format!(
                    "this run is dated {}, which is not twelve months before {date}; name last year's run",
                    run.manifest.date
                ),
            ));
        }
        if run.manifest.rows.rejected > 0 {
            tracing::warn!(
                "the prior run rejected {} row(s); they open at 0 unless the book states their opening figures",
                grouped(run.manifest.rows.rejected)
            );
        }
        let (mut records, mut rare, mut products) =
            (Vec::with_capacity(run.manifest.rows.valued.min(1 << 27) as usize), Vec::new(), Vec::<String>::new());
        let columns = [
            "policy_id",
            "product",
            "revalued_reserve",
            "bonus",
            "cash_bonus",
            "additions",
            "revaluation",
            "participating",
            "running",
            "duration",
        ];
        let mut marked = Vec::new();
        run.for_each(policies::TABLE.name, &columns, |row| {
            let id = row.text(0);
            marked.extend(bare(&id).map(|bare| Renamed { stored: IdHash::of(&id), bare: IdHash::of(bare) }));
            let (name, additions, revaluation) = (row.text(1), row.float(5)?, row.float(6)?);
            let product = products.iter().position(|known| *known == name).unwrap_or_else(|| {
                products.push(name.into_owned());
                products.len() - 1
            });
            let is_rare = additions != 0.0 || revaluation != 1.0;
            records.push(Record {
                id: IdHash::of(&id),
                reserve: row.rials(2)?,
                bonus: row.rials(3)?,
                rare: if is_rare { rare.len() as u32 } else { u32::MAX },
                product: product as u16,
                participating: row.flag(7)?,
                live: row.flag(8)? || row.float(9)? <= 0.0,
            });
            if is_rare {
                // Room for all the rest at once, since doubling would copy it.
                rare.reserve_exact(records.capacity() + 1 - records.len());
                rare.push((row.rials(4)?, additions, revaluation));
            }
            Ok(())
        })?;
        records.par_sort_unstable_by_key(|record| record.id);
        let renamed = rename(&mut records, marked, book)?;

        let bits = (records.len() / 4).max(2).ilog2();
        let (shift, mut directory) = (u64::BITS - bits, vec![0; (1 << bits) + 1]);
        records.iter().for_each(|record| directory[(record.id.high >> shift) as usize + 1] += 1);
        (1..directory.len()).for_each(|slot| directory[slot] += directory[slot - 1]);
        Ok(Self { run, records, directory, shift, rare, products, renamed })
    }

    /// The id by which this year's book knows a stored one.
    pub fn id_of(&self, stored: &str) -> IdHash {
        current_id(&self.renamed, IdHash::of(stored))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.records[..]) + size_of_val(&self.rare[..])
    }

    #[inline]
    pub fn find(&self, id: IdHash) -> Option<Closing> {
        let slot = (id.high >> self.shift) as usize;
        let record = self.records[self.directory[slot] as usize..self.directory[slot + 1] as usize]
            .iter()
            .find(|record| record.id == id)?;
        let (cash_bonus, additions, revaluation) =
            self.rare.get(record.rare as usize).copied().unwrap_or((record.bonus, 0.0, 1.0));
        Some(Closing { reserve: record.reserve, bonus: record.bonus, cash_bonus, additions, revaluation })
    }
}
