//! What the first pass keeps of each row, as a shard's step stores it for the next.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::PathBuf;

use crate::base::error::{InFile, Result};
use crate::base::id::IdHash;
use crate::book::repeats::Link;
use crate::engine::profit::allotment::ShareWeight;
use crate::engine::profit::pool::PoolIndexes;
use crate::output::file::{Digest, HashedFile};

/// It takes as many bytes in a file as in memory.
pub trait Stored: Copy {
    fn put(self, bytes: &mut Vec<u8>);

    fn get(file: &mut impl Read) -> io::Result<Self>;
}

fn next_bytes<const N: usize>(file: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes).map(|()| bytes)
}

impl Stored for IdHash {
    fn put(self, bytes: &mut Vec<u8>) {
        bytes.extend(self.high.to_le_bytes());
        bytes.extend(self.low.to_le_bytes());
    }

    fn get(file: &mut impl Read) -> io::Result<Self> {
        Ok(Self { high: u64::from_le_bytes(next_bytes(file)?), low: u32::from_le_bytes(next_bytes(file)?) })
    }
}

impl Stored for ShareWeight {
    fn put(self, bytes: &mut Vec<u8>) {
        self.id.put(bytes);
        bytes.extend(self.weight.to_le_bytes());
        bytes.extend([self.pools.own, self.pools.opening]);
    }

    fn get(file: &mut impl Read) -> io::Result<Self> {
        let (id, weight) = (IdHash::get(file)?, i64::from_le_bytes(next_bytes(file)?));
        let [own, opening] = next_bytes(file)?;
        Ok(Self { id, weight, pools: PoolIndexes { own, opening } })
    }
}

impl Stored for Link {
    fn put(self, bytes: &mut Vec<u8>) {
        self.previous.put(bytes);
        self.id.put(bytes);
    }

    fn get(file: &mut impl Read) -> io::Result<Self> {
        Ok(Self { previous: IdHash::get(file)?, id: IdHash::get(file)? })
    }
}

pub fn write(path: PathBuf, rows: &[impl Stored]) -> Result<(String, Digest)> {
    let (mut file, mut bytes) = (HashedFile::create(path)?, Vec::new());
    for rows in rows.chunks(1 << 16) {
        bytes.clear();
        rows.iter().for_each(|row| row.put(&mut bytes));
        file.put(&bytes)?;
    }
    file.finish()
}

/// The rows of all the files, in no more memory than they need.
pub fn read<T: Stored>(paths: &[PathBuf]) -> Result<Vec<T>> {
    let count = |path: &PathBuf| Ok(path.metadata().in_file(path)?.len() as usize / size_of::<T>());
    let counts = paths.iter().map(count).collect::<Result<Vec<usize>>>()?;
    let mut rows = Vec::with_capacity(counts.iter().sum());
    for (path, count) in paths.iter().zip(counts) {
        let mut file = BufReader::with_capacity(1 << 20, File::open(path).in_file(path)?);
        (0..count).try_for_each(|_| T::get(&mut file).map(|row| rows.push(row))).in_file(path)?;
    }
    Ok(rows)
}
