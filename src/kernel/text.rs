//! Tests of texts that take several bytes at a time.

use std::ops::RangeInclusive;

use super::simd::vectorised;

/// Whether every byte is in `allowed`, and is none of `barred`.
///
/// A text of 8 to 16 bytes, as most ids are, is tested side by side, as two halves that overlap.
#[inline(always)]
pub fn has_only<const BARRED: usize>(text: &[u8], allowed: RangeInclusive<u8>, barred: [u8; BARRED]) -> bool {
    let (least, most) = allowed.into_inner();
    let passes = move |byte: u8| {
        let is_allowed = byte.wrapping_sub(least) <= most - least;
        barred.iter().fold(is_allowed, |passes, &barred| passes & (byte != barred))
    };
    let (Some(first), Some(last), ..=16) = (text.first_chunk(), text.last_chunk(), text.len()) else {
        return if text.len() < 64 { text.iter().copied().all(passes) } else { all_in_blocks(text, passes) };
    };
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse2::try_new() {
        let bytes = sse._mm_set_epi64x(i64::from_le_bytes(*first), i64::from_le_bytes(*last));
        let in_each = |byte: u8| sse._mm_set1_epi8(byte as i8);
        let within = sse._mm_min_epu8(sse._mm_max_epu8(bytes, in_each(least)), in_each(most));
        let mut passing = sse._mm_cmpeq_epi8(bytes, within);
        for byte in barred {
            passing = sse._mm_andnot_si128(sse._mm_cmpeq_epi8(bytes, in_each(byte)), passing);
        }
        return sse._mm_movemask_epi8(passing) == 0xffff;
    }
    [first, last].into_iter().all(|half: &[u8; 8]| half.iter().copied().all(passes))
}

/// Within a block there is no early way out, so that it is vectorised.
#[inline(never)]
fn all_in_blocks(bytes: &[u8], passes: impl Fn(u8) -> bool) -> bool {
    vectorised(
        #[inline(always)]
        || {
            for block in bytes.chunks(2048) {
                let mut failures = 0;
                for &byte in block {
                    failures |= u8::from(!passes(byte));
                }
                if failures != 0 {
                    return false;
                }
            }
            true
        },
    )
}

/// For texts that each follow their length in four bytes: how many of the first `most` are as long as the very first, and
/// how far apart they are. Their lengths are overwritten with `filler`.
///
/// Ids mostly are. Unlike a walk from each length to the next, no step of this waits for the last.
pub fn blank_equal_lengths(bytes: &mut [u8], most: usize, filler: u8) -> (usize, usize) {
    let Some(&first) = bytes.first_chunk() else { return (0, 0) };
    let (width, mut count) = (4 + u32::from_le_bytes(first) as usize, 0);
    for text in bytes.chunks_exact_mut(width).take(most) {
        let Some(length) = text.first_chunk_mut().filter(|length| **length == first) else { break };
        *length = [filler; 4];
        count += 1;
    }
    (count, width)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_halves_of_a_text_show_what_all_its_bytes_do() {
        for (before, after) in (0..18).chain([70, 2045]).flat_map(|before| (0..10).map(move |after| (before, after))) {
            for letter in '\0'..='\u{ff}' {
                let text = format!("{}{letter}{}", "-".repeat(before), "z".repeat(after));
                assert_eq!(
                    has_only(text.as_bytes(), b'-'..=b'z', *b".?"),
                    ('-'..='z').contains(&letter) && !".?".contains(letter)
                );
            }
        }
    }

    #[test]
    fn equal_lengths_are_counted_and_blanked_up_to_the_first_other_or_the_end() {
        let page = b"\x02\0\0\0ab\x02\0\0\0cd\x01\0\0\0e\x02\0\0\0fg";
        for (bytes, most, count) in [(23, 9, 2), (23, 1, 1), (11, 9, 1), (5, 9, 0)] {
            let mut blanked = page[..bytes].to_vec();
            assert_eq!(blank_equal_lengths(&mut blanked, most, b'-'), (count, 6));
            assert_eq!(blanked, [&b"----ab----cd"[..6 * count], &page[6 * count..bytes]].concat());
        }
    }
}
