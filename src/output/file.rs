//! Output files that are hashed as they are written, and the hashes of files that exist.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::disk::{BLOCK_BYTES, Block, Disk};
use crate::base::error::{Error, InFile, Result};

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
        let file = File::open(path).in_file(path)?;
        Ok(Self::from_hasher(blake3::Hasher::new().update_reader(file).in_file(path)?))
    }
}

pub struct HashedFile {
    path: PathBuf,
    file: File,
    hasher: blake3::Hasher,
    pending: Pending,
}

/// What is not yet hashed or written.
enum Pending {
    /// The whole file, until it outgrows one block.
    Small(Vec<u8>),
    Large(Block, Disk),
}

impl Pending {
    fn bytes(&self) -> &[u8] {
        match self {
            Self::Small(bytes) => bytes,
            Self::Large(block, _) => block.contents(),
        }
    }
}

impl HashedFile {
    pub fn create(path: PathBuf) -> Result<Self> {
        let (file, pending) = (File::create(&path).in_file(&path)?, Pending::Small(Vec::with_capacity(BLOCK_BYTES)));
        Ok(Self { path, file, hasher: blake3::Hasher::new(), pending })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn length(&self) -> u64 {
        self.hasher.count() + self.pending.bytes().len() as u64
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
        self.hasher.update(self.pending.bytes());
        let drained = if let Pending::Large(_, disk) = &mut self.pending { disk.finish() } else { Ok(()) };
        drained
            .and_then(|()| self.file.write_all(self.pending.bytes()))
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
        match &mut self.pending {
            Pending::Small(small) if small.len() + bytes.len() <= BLOCK_BYTES => small.write(bytes),
            Pending::Small(small) => {
                let mut block = Block::new()?;
                block.fill(small);
                self.pending = Pending::Large(block, Disk::new(self.file.try_clone()?)?);
                self.write(bytes)
            }
            Pending::Large(block, disk) => {
                if block.is_full() {
                    self.hasher.update(block.contents());
                    disk.write(block)?;
                }
                Ok(bytes.len() - block.fill(bytes).len())
            }
        }
    }

    /// Only [`Self::finish`] completes the file.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_of_any_size_holds_its_bytes_and_has_their_hash() {
        let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(16));
        let mut bytes = vec![0; 12 * BLOCK_BYTES + 7];
        random.fill(&mut bytes);
        let lengths = [0, 1, BLOCK_BYTES - 1, BLOCK_BYTES, BLOCK_BYTES + 1, 2 * BLOCK_BYTES, bytes.len()];
        for (length, piece) in
            lengths.into_iter().flat_map(|length| [4096, 70_001, bytes.len()].map(|piece| (length, piece)))
        {
            let (path, bytes) = (folder.path().join("file"), &bytes[..length]);
            let mut file = HashedFile::create(path.clone()).unwrap();
            bytes.chunks(piece).for_each(|piece| file.put(piece).unwrap());
            assert_eq!(file.length(), length as u64);
            assert_eq!(file.finish().unwrap().1.blake3, blake3::hash(bytes).to_hex().as_str());
            assert!(std::fs::read(path).unwrap() == bytes);
        }
    }
}
