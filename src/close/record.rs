//! `revision.json`: what a revision was made from, and the hashes of all that it holds.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::period::Keys;
use crate::base::error::{Error, InFile, Result};
use crate::output::file::Digest;
use crate::output::folder::Outputs;
use crate::output::manifest::{FORMAT_VERSION, REVISION_FILE};

#[derive(Deserialize, Serialize)]
pub struct Record {
    pub format_version: u32,
    pub period: String,
    pub revision: u32,
    /// The revision whose place it takes.
    pub supersedes: Option<u32>,
    /// The period's keys in the project file.
    pub keys: Keys,
    pub templates: BTreeMap<PathBuf, Digest>,
    /// Its own files, and the record of each of its folders.
    pub outputs: Outputs,
}

impl Record {
    pub fn read(revision: &Path) -> Result<Self> {
        let path = revision.join(REVISION_FILE);
        let damaged =
            |error: String| Error::in_file(&path, format!("the revision's record can't be read ({error}); restore it"));
        let bytes = std::fs::read(&path).map_err(|error| damaged(error.to_string()))?;
        let record: Self = serde_json::from_slice(&bytes).map_err(|error| damaged(error.to_string()))?;
        if record.format_version > FORMAT_VERSION {
            return Err("a later zakhireh made this revision; upgrade to read it").in_file(&path);
        }
        Ok(record)
    }

    /// A line for each file that does not match its hash, here or in a folder's own record.
    pub fn faults(&self, revision: &Path) -> Vec<String> {
        #[derive(Deserialize)]
        struct OfFolder {
            outputs: Outputs,
        }
        let mut files = Vec::from_iter(self.outputs.iter().map(|(name, digest)| (revision.join(name), digest.clone())));
        for record in self.outputs.keys().filter(|name| name.ends_with(".json")).map(|name| revision.join(name)) {
            let listed = std::fs::read(&record).ok().and_then(|bytes| serde_json::from_slice::<OfFolder>(&bytes).ok());
            let outputs = listed.into_iter().flat_map(|listed| listed.outputs);
            files.extend(outputs.map(|(name, digest)| (record.with_file_name(name), digest)));
        }
        let changed = files.into_iter().filter(|(path, digest)| Digest::of(path).ok().as_ref() != Some(digest));
        changed
            .map(|(path, _)| format!("{}: the file is missing, or does not match its hash", path.display()))
            .collect()
    }
}
