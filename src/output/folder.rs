//! An output folder that appears whole or not at all.
//!
//! It is built beside its place under a hidden name, while a lock keeps other runs out, and then swapped in.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::file::{Digest, HashedFile};
use super::lock::Lock;
use super::paths::{patiently, resolved};
use super::{access, replaceable};
use crate::base::error::{Error, InFile, Result};

pub type Outputs = BTreeMap<String, Digest>;

/// What the file browsers of Windows and macOS leave in any folder that they show.
const LITTER: [&str; 3] = ["Thumbs.db", "desktop.ini", ".DS_Store"];

pub struct Staging {
    target: PathBuf,
    /// Where the new folder is built.
    folder: PathBuf,
    /// The JSON file that marks a folder as ours, and lists its `outputs`.
    marker: &'static str,
    force: bool,
    _lock: Lock,
    pub outputs: Outputs,
}

fn beside(target: &Path, purpose: &str) -> PathBuf {
    target.with_file_name(format!(".{}.zakhireh-{purpose}", target.file_name().unwrap_or_default().to_string_lossy()))
}

fn remove(folder: &Path) -> io::Result<()> {
    access::let_owner_write(folder);
    patiently(|| fs::remove_dir_all(folder))
        .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

/// A hidden name beside `target`, cleared of what a killed run left there. A colleague's leftovers are passed over.
fn free_name(target: &Path) -> Result<PathBuf> {
    const MOST_LEFTOVERS: usize = 100;
    let others = (1..MOST_LEFTOVERS).map(|number| beside(target, &format!("new-{number}")));
    let mut names = std::iter::once(beside(target, "new")).chain(others);
    let free = names.find(|name| remove(name).is_ok());
    free.ok_or("the hidden folders that earlier runs left beside it can't be removed; remove them").in_file(target)
}

/// Keeps other writers of `target` out.
pub fn lock(target: &Path, wait: bool) -> Result<Lock> {
    let fault = |error| {
        format!("the folder can't be locked ({error}); choose one that you may write to, on a disk with file locks")
    };
    let lock = Lock::take(beside(target, "lock"), wait).map_err(fault).in_file(target)?;
    lock.ok_or("another run is writing to this folder; wait for it, or choose another").in_file(target)
}

fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(|| fs::rename(from, to))
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
fn exchange(new: &Path, target: &Path) -> bool {
    rustix::fs::renameat_with(rustix::fs::CWD, new, rustix::fs::CWD, target, rustix::fs::RenameFlags::EXCHANGE).is_ok()
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn exchange(_new: &Path, _target: &Path) -> bool {
    false
}

/// Where there is no atomic exchange. If the process dies between the two renames, the next run puts the old folder back.
fn replace_in_two_steps(new: &Path, target: &Path) -> io::Result<()> {
    let old = beside(target, "old");
    rename(target, &old)?;
    rename(new, target).inspect_err(|_| drop(rename(&old, target)))?;
    drop(remove(&old));
    Ok(())
}

/// Makes renames within a folder durable. Windows can't open a folder, and doesn't need this.
fn sync_folder(folder: &Path) {
    drop(File::open(folder).and_then(|folder| folder.sync_all()));
}

/// `target` is an absolute path.
pub fn refuse_inside_revision(target: &Path) -> Result<()> {
    match target.ancestors().skip(1).any(|folder| folder.join(super::manifest::REVISION_FILE).exists()) {
        true => Err(Error::in_file(target, "this is inside a revision, which is never changed; choose another place")),
        false => Ok(()),
    }
}

fn check_replaceable(target: &Path) -> Result<()> {
    replaceable::obstacle(target).map_or(Ok(()), |cause| Err(Error::in_file(target, cause)))
}

impl Staging {
    pub fn begin(target: &Path, marker: &'static str, force: bool) -> Result<Self> {
        Self::open(target, marker, force, false)
    }

    /// Waits for another writer of the folder, instead of refusing.
    pub fn begin_when_free(target: &Path, marker: &'static str, force: bool) -> Result<Self> {
        Self::open(target, marker, force, true)
    }

    fn open(target: &Path, marker: &'static str, force: bool, wait: bool) -> Result<Self> {
        let target = resolved(target).in_file(target)?;
        let (Some(parent), Some(name)) = (target.parent(), target.file_name()) else {
            return Err(Error::in_file(&target, "this can't be an output folder; name a new one"));
        };
        // Without a last separator, which would make the system follow a link.
        let target = parent.join(name);
        refuse_inside_revision(&target)?;
        check_replaceable(&target)?;
        fs::create_dir_all(parent).in_file(parent)?;
        let (lock, old) = (lock(&target, wait)?, beside(&target, "old"));
        if old.exists() && !target.exists() {
            rename(&old, &target).in_file(&old)?;
        }
        drop(remove(&old));
        let staging = Self { _lock: lock, folder: free_name(&target)?, target, marker, force, outputs: Outputs::new() };
        staging.check_target()?;
        access::create_folder(&staging.folder).in_file(&staging.folder)?;
        staging.keep_access(false)?;
        Ok(staging)
    }

    /// A run folder holds names and national ids, so no more people may read the new one than the earlier one.
    fn keep_access(&self, is_complete: bool) -> Result<()> {
        access::copy(&self.target, &self.folder, is_complete)
            .map_err(|error| format!("the folder's mode, group and access list can't be kept ({error}); run as a member of its group, or choose another folder"))
            .in_file(&self.target)
    }

    fn check_target(&self) -> Result<()> {
        #[derive(Deserialize)]
        struct Marker {
            #[serde(rename = "format_version")]
            _version: u32,
            outputs: Outputs,
        }
        let entries = match fs::read_dir(&self.target) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
            Err(error) => {
                return Err(Error::in_file(
                    &self.target,
                    format!("this can't be used as a folder ({error}); choose another"),
                ));
            }
            Ok(entries) => entries,
        };
        let earlier: Option<Marker> =
            fs::read(self.target.join(self.marker)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        for entry in entries {
            let entry = entry.in_file(&self.target)?;
            let name = entry.file_name().to_string_lossy().into_owned();
            let ours =
                earlier.as_ref().is_some_and(|earlier| name == self.marker || earlier.outputs.contains_key(&name));
            if entry.path().is_dir() || !(ours || LITTER.contains(&name.as_str())) {
                return Err(Error::in_file(
                    &self.target,
                    format!(
                        "the folder holds {name}, which is not part of an earlier result, so it was left alone; choose another folder"
                    ),
                ));
            }
        }
        if earlier.is_some() && !self.force {
            return Err(Error::in_file(
                &self.target,
                "the folder holds an earlier result; add --force to replace it, or choose another folder",
            ));
        }
        Ok(())
    }

    pub fn target(&self) -> &Path {
        &self.target
    }

    /// Whether this file is in the folder that is to be replaced.
    pub fn would_replace(&self, file: &Path) -> bool {
        resolved(file).is_ok_and(|file| file.starts_with(&self.target))
    }

    /// Fails if one of the command's own inputs would be lost with that folder.
    pub fn spare_input(&self, input: &Path) -> Result<()> {
        if self.would_replace(input) {
            let reason =
                format!("the folder holds the input {}, which would be lost; choose another folder", input.display());
            return Err(Error::in_file(&self.target, reason));
        }
        Ok(())
    }

    /// Where to write the output called `name`.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    pub fn record(&mut self, (name, digest): (String, Digest)) {
        self.outputs.insert(name, digest);
    }

    pub fn put(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        let mut file = HashedFile::create(self.path(name))?;
        file.put(bytes)?;
        self.record(file.finish()?);
        Ok(())
    }

    /// Writes the marker, and puts the folder in its place.
    pub fn commit(self, marker: &impl Serialize) -> Result<()> {
        let mut json = serde_json::to_vec_pretty(marker).in_file(&self.target)?;
        json.push(b'\n');
        self.commit_bytes(&json)
    }

    /// The same, with the marker's own bytes.
    pub fn commit_bytes(mut self, marker: &[u8]) -> Result<()> {
        self.put(self.marker, marker)?;
        let new = self.folder.clone();
        sync_folder(&new);
        crate::base::interrupt::check()?;
        check_replaceable(&self.target)?;
        self.check_target()?;
        self.keep_access(true)?;
        let moved = match self.target.exists() {
            false => rename(&new, &self.target),
            true if exchange(&new, &self.target) => Ok(()),
            true => replace_in_two_steps(&new, &self.target),
        };
        moved
            .map_err(|error| {
                format!("the folder could not be replaced ({error}); close its files in other programs, and run again")
            })
            .in_file(&self.target)?;
        self.target.parent().map(sync_folder);
        Ok(())
    }
}

impl Drop for Staging {
    /// Removes an unfinished folder, or after an exchange the earlier one.
    fn drop(&mut self) {
        drop(remove(&self.folder));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fallback_replaces_a_folder_and_a_death_between_its_steps_is_undone() {
        let scratch = tempfile::tempdir().unwrap();
        let (target, new) = (scratch.path().join("run"), scratch.path().join("new"));
        for (folder, text) in [(&target, "earlier"), (&new, "later")] {
            fs::create_dir(folder).unwrap();
            fs::write(folder.join("file"), text).unwrap();
        }
        replace_in_two_steps(&new, &target).unwrap();
        assert_eq!(fs::read_to_string(target.join("file")).unwrap(), "later");

        fs::rename(&target, beside(&target, "old")).unwrap();
        assert!(Staging::begin(&target, "run.json", true).is_err());
        assert_eq!(fs::read_to_string(target.join("file")).unwrap(), "later");
    }
}
