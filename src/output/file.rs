//! Output files that are hashed as they are written, and the hashes of files that exist.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::disk::{Block, Disk};
use crate::error::{Error, InFile, Result};

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Digest {
    pub bytes: u64,
    pub blake3: String,
}

impl Digest {
    fn from_hasher(hasher: &blake3::Hasher) -> Self {
        Self { bytes: hasher.count(), blake3: hasher.finalize().to_hex().to_string() }
    }

    pub fn of(path: &Path) -> Result<Self> {
        const PART_BYTES: u64 = 4 << 20;
        let (mut file, mut hasher) = (File::open(path).in_file(path)?, blake3::Hasher::new());
        let (mut part, mut next) = (Vec::new(), Vec::new());
        loop {
            // One part is hashed on the other threads while the next is read.
            next.clear();
            let (read, _) = rayon::join(
                || (&mut file).take(PART_BYTES).read_to_end(&mut next),
                || hasher.update_rayon(&part).count(),
            );
            if read.in_file(path)? == 0 {
                return Ok(Self::from_hasher(&hasher));
            }
            std::mem::swap(&mut part, &mut next);
        }
    }
}

pub struct HashedFile {
    path: PathBuf,
    file: File,
    hasher: blake3::Hasher,
    /// What is not yet hashed or written.
    block: Block,
    /// Started once the file outgrows one block.
    disk: Option<Disk>,
}

impl HashedFile {
    pub fn create(path: PathBuf) -> Result<Self> {
        Ok(Self {
            file: File::create(&path).in_file(&path)?,
            path,
            hasher: blake3::Hasher::new(),
            block: Block::new(),
            disk: None,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn length(&self) -> u64 {
        self.hasher.count() + self.block.contents().len() as u64
    }

    pub fn fault(&self, error: impl std::fmt::Display) -> Error {
        Error::in_file(
            &self.path,
            format!("the file could not be written ({error}); check the free space and permissions, and run again"),
        )
    }

    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).map_err(|error| self.fault(error))
    }

    /// Returns the file's name and digest once its bytes are on the disk.
    pub fn finish(mut self) -> Result<(String, Digest)> {
        self.hasher.update(self.block.contents());
        let drained = self.disk.take().map_or(Ok(()), |mut disk| disk.finish());
        drained
            .and_then(|()| self.file.write_all(self.block.contents()))
            .and_then(|()| self.file.sync_all())
            .map_err(|error| self.fault(error))?;
        Ok((
            self.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            Digest::from_hasher(&self.hasher),
        ))
    }
}

impl Write for HashedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let rest = self.block.fill(bytes);
        if self.block.is_full() {
            self.hasher.update(self.block.contents());
            match &mut self.disk {
                Some(disk) => disk,
                none => none.insert(Disk::new(self.file.try_clone()?)?),
            }
            .write(&mut self.block)?;
        }
        Ok(bytes.len() - rest.len())
    }

    /// Only [`Self::finish`] completes the file.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
