//! A hash of each letter of a run, by which a later revision knows the ones that have changed.
//!
//! A revision stores them, since its templates may be others by then.

use std::path::Path;
use std::sync::Arc;

use super::record::Record;
use crate::base::error::{Error, Result};
use crate::base::id::IdHash;
use crate::input::origin::Origin;
use crate::input::report::{Choices, Document, Fields};
use crate::output::columns::{Column, Kind, columns, names_of};
use crate::output::file::Digest;
use crate::output::folder::Staging;
use crate::output::manifest::REVISION_FILE;
use crate::output::table_file::{Encoder, Format, TableFile};
use crate::prior::stored::StoredRun;
use crate::render::letters;

const FILE_NAME: &str = "letter_hashes.parquet";
const GROUP_ROWS: usize = 100_000;

columns!(headings(), push(id: &str, hash: i64) {
    "policy_id" "شماره بیمه‌نامه": Kind::Text => id,
    "hash" "چکیده نامه": Kind::Int => hash,
});

/// In order of id.
pub struct LetterHashes(Vec<(IdHash, i64)>);

impl LetterHashes {
    fn sorted(mut hashes: Vec<(IdHash, i64)>) -> Self {
        hashes.sort_unstable();
        Self(hashes)
    }

    /// `None` if the policy has no letter.
    pub fn of(&self, id: IdHash) -> Option<i64> {
        self.0.binary_search_by_key(&id, |&(id, _)| id).ok().map(|index| self.0[index].1)
    }

    /// Finds them, and stores them in a new revision.
    pub fn store(run: &StoredRun, options: &letters::Options, staging: &mut Staging) -> Result<Self> {
        let (headings, mut hashes) = (&headings(), Vec::new());
        let mut file = TableFile::create(staging.path(FILE_NAME), Format::Parquet, headings)?;
        let mut encoder = Encoder::new(Format::Parquet, headings);
        letters::for_each_hash(run, options, |id, hash| {
            hashes.push((IdHash::of(id), hash));
            push(&mut encoder.columns, id, hash);
            encoder.added(1);
            match hashes.len().is_multiple_of(GROUP_ROWS) {
                true => file.append(std::mem::replace(&mut encoder, Encoder::new(Format::Parquet, headings)).finish()),
                false => Ok(()),
            }
        })?;
        file.append(encoder.finish())?;
        staging.record(file.finish()?);
        Ok(Self::sorted(hashes))
    }

    pub fn read(revision: &Path) -> Result<Self> {
        let path = revision.join(FILE_NAME);
        if Record::read(revision)?.outputs.get(FILE_NAME) != Some(&Digest::of(&path)?) {
            return Err(Error::in_file(
                &path,
                format!("the file does not match its hash in {REVISION_FILE}; restore it"),
            ));
        }
        let (fields, mut hashes) = (Arc::new(Fields::verbatim(&names_of(&headings()))), Vec::new());
        Document::open(Origin::on_disk(&path)?, &fields, &Choices::default())?.for_each_row(|table, batch, row| {
            let [id, hash] = [0, 1].map(|field| table.cell(batch, row, field).show());
            hashes.push((IdHash::of(&id), hash.parse().unwrap_or_default()));
            Ok(())
        })?;
        Ok(Self::sorted(hashes))
    }

    /// Of the letters that two revisions sent; or for any other two runs, of those that the built-in templates give.
    pub fn of_pair(runs: &[StoredRun; 2]) -> Result<[Self; 2]> {
        let revision_of =
            |run: &StoredRun| Some(run.folder.join("..")).filter(|folder| folder.join(REVISION_FILE).exists());
        if let [Some(before), Some(after)] = runs.each_ref().map(revision_of) {
            return Ok([Self::read(&before)?, Self::read(&after)?]);
        }
        let built_in = |run: &StoredRun| {
            let mut hashes = Vec::new();
            letters::for_each_hash(run, &letters::Options::default(), |id, hash| {
                hashes.push((IdHash::of(id), hash));
                Ok(())
            })?;
            Ok::<_, Error>(Self::sorted(hashes))
        };
        Ok([built_in(&runs[0])?, built_in(&runs[1])?])
    }
}
