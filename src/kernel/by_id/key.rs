//! An id in two words, which are quicker to make than a good hash, and as quick to compare.

/// An id of up to 15 bytes, with its length. Of a longer one, 120 bits of a hash. The default is the empty id's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct IdKey(u64, u64);

impl IdKey {
    #[inline(always)]
    pub fn of(id: &[u8]) -> Self {
        let length = (id.len() as u64) << 56;
        // Each is read as two parts that overlap.
        if let (Some(&first), Some(&last), ..16) = (id.first_chunk(), id.last_chunk(), id.len()) {
            let after_first = u64::from_le_bytes(last) >> 8 >> (8 * (15 - id.len()));
            Self(u64::from_le_bytes(first), after_first | length)
        } else if let (Some(&first), Some(&last), ..8) = (id.first_chunk(), id.last_chunk(), id.len()) {
            let [first, last] = [first, last].map(|part| u64::from(u32::from_le_bytes(part)));
            Self(first | last << (8 * (id.len() - 4)), length)
        } else {
            Self::of_any(id)
        }
    }

    #[inline(never)]
    fn of_any(id: &[u8]) -> Self {
        let bits = match id.len() {
            ..16 => id.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte)) | (id.len() as u128) << 120,
            _ => xxhash_rust::xxh3::xxh3_128(id) | 0xff << 120,
        };
        Self(bits as u64, (bits >> 64) as u64)
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    /// The hash by which its record is found.
    #[inline(always)]
    pub fn mixed(self) -> u64 {
        folded_product(self.0 ^ 0xa409_3822_299f_31d1, self.1 ^ crate::kernel::GOLDEN)
    }

    /// Another, by which that record is known to be its own.
    #[inline(always)]
    pub fn check(self) -> u64 {
        folded_product(self.0 ^ 0xc0ac_29b7_c97c_50dd, self.1 ^ 0xbe54_66cf_34e9_0c6d)
    }
}

#[inline(always)]
fn folded_product(left: u64, right: u64) -> u64 {
    let product = u128::from(left) * u128::from(right);
    product as u64 ^ (product >> 64) as u64
}

#[cfg(test)]
mod tests {
    use foldhash::HashSet;

    use super::*;

    #[test]
    fn ids_that_differ_in_any_byte_or_in_length_have_different_keys_by_either_way() {
        let mut ids = Vec::from_iter((0..40).map(|length| vec![0; length]));
        for (length, place) in (1..40).flat_map(|length| (0..length).map(move |place| (length, place))) {
            ids.push(Vec::from_iter((0..length).map(|other| if other == place { 0xff } else { b'0' + other as u8 })));
        }
        ids.iter().for_each(|id| assert_eq!(IdKey::of(id), IdKey::of_any(id)));
        assert_eq!(HashSet::from_iter(ids.iter().map(|id| IdKey::of(id))).len(), ids.len());
        assert_eq!(ids.iter().filter(|id| IdKey::of(id).is_empty()).count(), 1);
    }

    #[test]
    fn serial_ids_have_different_checks_that_look_random_in_both_halves() {
        let ids = (0..200_000).flat_map(|number| [number.to_string(), format!("P{number:010}")]);
        let checks = Vec::from_iter(ids.map(|id| IdKey::of(id.as_bytes()).check()));
        assert_eq!(HashSet::from_iter(&checks).len(), checks.len());
        // By chance, 400,000 numbers of 32 bits have 19 pairs that are equal.
        for shift in [0, 32] {
            assert!(HashSet::from_iter(checks.iter().map(|check| (check >> shift) as u32)).len() > checks.len() - 60);
        }
    }
}
