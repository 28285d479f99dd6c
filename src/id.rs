//! A policy's id, small enough to keep for every row.

use serde::{Deserialize, Serialize};

/// A policy id as 96 bits. Among 100 million ids, the chance that any two collide is below 10^-13.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, Serialize)]
#[repr(C, packed(4))]
pub struct IdHash {
    pub high: u64,
    pub low: u32,
}

impl IdHash {
    pub fn of(id: &str) -> Self {
        let hash = xxhash_rust::xxh3::xxh3_128(id.as_bytes());
        Self { high: (hash >> 64) as u64, low: hash as u32 }
    }
}
