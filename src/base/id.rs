//! A policy's id, small enough to keep for every row.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// A policy id as 96 bits. Among 100 million ids, the chance that any two collide is below 10^-13.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, Serialize)]
#[repr(C, packed(2))]
pub struct IdHash {
    pub high: u64,
    pub low: u32,
}

impl IdHash {
    pub fn of(id: &str) -> Self {
        xxhash_rust::xxh3::xxh3_128(id.as_bytes()).into()
    }
}

impl From<u128> for IdHash {
    fn from(hash: u128) -> Self {
        Self { high: (hash >> 64) as u64, low: hash as u32 }
    }
}

/// Two hashes, one of which an id shares with those that equal it but for punctuation, case, or zeros before a number.
///
/// They differ in whether punctuation is taken to end a number, as in `1402/0012`.
pub fn likenesses(id: &str) -> [u64; 2] {
    [true, false].map(|ends_number| {
        let (mut bare, mut is_in_number) = (String::new(), false);
        for letter in id.chars() {
            match letter {
                '0' if !is_in_number => {}
                _ if letter.is_alphanumeric() => {
                    bare.extend(letter.to_lowercase());
                    is_in_number = letter.is_numeric();
                }
                _ => is_in_number &= !ends_number,
            }
        }
        xxhash_rust::xxh3::xxh3_64(bare.as_bytes())
    })
}

pub fn are_alike(left: &str, right: &str) -> bool {
    likenesses(left).iter().any(|likeness| likenesses(right).contains(likeness))
}

/// Finds an id in a list that is sorted by id, from the top bits of its hash.
pub struct IdDirectory {
    /// Where the ids with each value of those bits start.
    starts: Vec<u32>,
    shift: u32,
}

impl IdDirectory {
    /// With about so many ids for each value.
    pub fn new(sorted: impl ExactSizeIterator<Item = IdHash>, ids_each: usize) -> Self {
        let bits = (sorted.len() / ids_each).max(2).next_power_of_two().ilog2();
        let (shift, mut starts) = (u64::BITS - bits, vec![0; (1 << bits) + 1]);
        sorted.for_each(|id| starts[(id.high >> shift) as usize + 1] += 1);
        (1..starts.len()).for_each(|slot| starts[slot] += starts[slot - 1]);
        Self { starts, shift }
    }

    /// The only indexes at which the list can have it.
    pub fn candidates(&self, id: IdHash) -> Range<usize> {
        let slot = (id.high >> self.shift) as usize;
        self.starts[slot] as usize..self.starts[slot + 1] as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_are_alike_but_for_leading_zeros_and_punctuation() {
        for (left, right) in [("0870", "870"), ("P-001", "p1"), ("1402/0012", "1402-12"), ("1402/0012", "14020012")] {
            assert!(are_alike(left, right), "{left} {right}");
        }
        for (left, right) in [("P10", "P1"), ("870", "8700"), ("A1", "B1"), ("101", "11")] {
            assert!(!are_alike(left, right), "{left} {right}");
        }
    }
}
