//! Output files that are hashed as they are written, and the hashes of files that exist.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use blake3::hazmat::{self, ChainingValue, HasherExt, Mode};
use serde::{Deserialize, Serialize};

use super::disk::{BLOCK_BYTES, Block, Disk};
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

    /// The halves of a large file are read and hashed side by side, as BLAKE3's tree allows.
    pub fn of(path: &Path) -> Result<Self> {
        let bytes = std::fs::metadata(path).in_file(path)?.len();
        if bytes <= PART_BYTES {
            return Ok(Self::from_hasher(&hash_part(path, 0..bytes)?));
        }
        let (left, right) = hash_halves(path, 0..bytes)?;
        Ok(Self { bytes, blake3: hazmat::merge_subtrees_root(&left, &right, Mode::Hash).to_hex().to_string() })
    }
}

/// The most that one thread hashes at a time.
const PART_BYTES: u64 = 4 << 20;

fn hash_part(path: &Path, part: Range<u64>) -> Result<blake3::Hasher> {
    let (mut file, mut hasher) = (File::open(path).in_file(path)?, blake3::Hasher::new());
    file.seek(SeekFrom::Start(part.start)).in_file(path)?;
    hasher.set_input_offset(part.start).update_reader(file.take(part.end - part.start)).in_file(path)?;
    if hasher.count() < part.end - part.start {
        return Err(Error::in_file(path, "the file changed while it was read; run again once it is final"));
    }
    Ok(hasher)
}

fn hash_halves(path: &Path, whole: Range<u64>) -> Result<(ChainingValue, ChainingValue)> {
    let hash = |half: Range<u64>| {
        if half.end - half.start <= PART_BYTES {
            return Ok(hash_part(path, half)?.finalize_non_root());
        }
        hash_halves(path, half).map(|(left, right)| hazmat::merge_subtrees_non_root(&left, &right, Mode::Hash))
    };
    let middle = whole.start + hazmat::left_subtree_len(whole.end - whole.start);
    let (left, right) = rayon::join(|| hash(whole.start..middle), || hash(middle..whole.end));
    Ok((left?, right?))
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

    #[test]
    fn a_file_hashed_in_parts_has_the_hash_of_its_bytes() {
        let (file, part) = (tempfile::NamedTempFile::new().unwrap(), PART_BYTES as usize);
        let mut bytes = vec![0; 3 * part + 1500];
        fastrand::Rng::with_seed(16).fill(&mut bytes);
        for length in [0, 1, part, part + 1, 2 * part, bytes.len()] {
            std::fs::write(&file, &bytes[..length]).unwrap();
            let plain = Digest { bytes: length as u64, blake3: blake3::hash(&bytes[..length]).to_hex().to_string() };
            assert_eq!(Digest::of(file.path()).unwrap(), plain);
        }
    }
}
