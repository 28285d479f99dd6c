//! Work on texts that takes several bytes at a time.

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

/// Every place of a byte, in order. They are too near one another for a search for each to pay.
pub fn places_of(wanted: u8, bytes: &[u8]) -> Vec<u32> {
    let (blocks, tail) = bytes.as_chunks::<64>();
    let mut places = Vec::with_capacity(bytes.len() / 8);
    vectorised(
        #[inline(always)]
        || {
            for (start, block) in (0..).step_by(64).zip(blocks) {
                push_places(hits_in(block, wanted), start, &mut places);
            }
        },
    );
    let in_tail = (64 * blocks.len() as u32..).zip(tail).filter(|&(_, &byte)| byte == wanted);
    places.extend(in_tail.map(|(place, _)| place));
    places
}

/// Eight at a time, whether or not there are so many, since a loop of uneven length is often guessed wrong.
#[inline(always)]
fn push_places(mut hits: u64, start: u32, places: &mut Vec<u32>) {
    let end = places.len() + hits.count_ones() as usize;
    while hits != 0 {
        let mut eight = [0; 8];
        for place in &mut eight {
            *place = start + hits.trailing_zeros();
            hits &= hits.wrapping_sub(1);
        }
        places.extend_from_slice(&eight);
    }
    places.truncate(end);
}

/// A bit for each byte.
#[inline(always)]
fn hits_in(block: &[u8; 64], wanted: u8) -> u64 {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse2::try_new() {
        let mut hits = 0;
        for &part in block.as_chunks::<16>().0.iter().rev() {
            let equal = sse._mm_cmpeq_epi8(pulp::cast(part), sse._mm_set1_epi8(wanted as i8));
            hits = hits << 16 | sse._mm_movemask_epi8(equal) as u64;
        }
        return hits;
    }
    block.iter().rev().fold(0, |hits, &byte| hits << 1 | u64::from(byte == wanted))
}

/// `left == right`, without a call for 4 to 16 bytes.
#[inline(always)]
pub fn are_equal(left: &[u8], right: &[u8]) -> bool {
    fn ends<const N: usize>(text: &[u8]) -> Option<(&[u8; N], &[u8; N])> {
        text.first_chunk().zip(text.last_chunk())
    }
    match left.len() {
        length if length != right.len() => false,
        4..8 => ends::<4>(left) == ends(right),
        8..=16 => ends::<8>(left) == ends(right),
        _ => left == right,
    }
}

/// The value of 1 to 18 ASCII digits.
#[inline(always)]
pub fn digits(text: &[u8]) -> Option<u64> {
    const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
    // The text is read as two parts that overlap, with zeros put before it to fill a word or two.
    let after_zeros =
        |word: u64, count: usize| word.unbounded_shl(8 * count as u32) | ZEROS.unbounded_shr(64 - 8 * count as u32);
    if let (Some(&first), Some(&last), ..=8) = (text.first_chunk(), text.last_chunk(), text.len()) {
        let [first, last] = [first, last].map(|part| u64::from(u32::from_le_bytes(part)));
        eight_digits(after_zeros(first, 8 - text.len()) | last << 32)
    } else if let (Some(&first), Some(&last), ..=16) = (text.first_chunk(), text.last_chunk(), text.len()) {
        let high = eight_digits(after_zeros(u64::from_le_bytes(first), 16 - text.len()))?;
        Some(high * 100_000_000 + eight_digits(u64::from_le_bytes(last))?)
    } else {
        digits_one_by_one(text)
    }
}

#[inline]
fn digits_one_by_one(text: &[u8]) -> Option<u64> {
    if text.is_empty() || text.len() > 18 {
        return None;
    }
    text.iter().try_fold(0, |value: u64, &byte| byte.is_ascii_digit().then(|| value * 10 + u64::from(byte - b'0')))
}

/// The first is in the low byte. They are joined in pairs, then in fours, and then all.
#[inline(always)]
fn eight_digits(word: u64) -> Option<u64> {
    const EACH_BYTE: u64 = u64::from_le_bytes([1; 8]);
    let digits = word ^ (0x30 * EACH_BYTE);
    if (digits | digits.wrapping_add(0x76 * EACH_BYTE)) & (0x80 * EACH_BYTE) != 0 {
        return None;
    }
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some((fours & 0xffff) * 10_000 + (fours >> 32))
}

/// Texts of one width are worked on this many at a time, which fills whole vectors.
const TILE: usize = 128;

/// For so many texts: the bytes of `one`, and then zeros up to the width.
fn tile(one: &[u8], width: usize) -> Vec<u8> {
    let mut padded = one.to_vec();
    padded.resize(width, 0);
    padded.repeat(TILE)
}

/// For texts that each follow their length in four bytes: how many of the first `most` are as long as the very first, and
/// how far apart they are. Their lengths are overwritten with `filler`.
///
/// Ids mostly are. Unlike a walk from each length to the next, no step of this waits for the last.
pub fn blank_equal_lengths(bytes: &mut [u8], most: usize, filler: u8) -> (usize, usize) {
    let Some(&first) = bytes.first_chunk() else { return (0, 0) };
    let (width, mut count) = (4 + u32::from_le_bytes(first) as usize, 0);
    if most.min(bytes.len() / width) >= 2 * TILE {
        let (lengths, masks) = (tile(&first, width), tile(&[!0; 4], width));
        vectorised(
            #[inline(always)]
            || {
                for texts in bytes.chunks_exact_mut(TILE * width).take(most / TILE) {
                    let mut differences = 0;
                    for ((byte, length), mask) in texts.iter().zip(&lengths).zip(&masks) {
                        differences |= byte & mask ^ length;
                    }
                    if differences != 0 {
                        break;
                    }
                    for (byte, mask) in texts.iter_mut().zip(&masks) {
                        *byte = *byte & !mask | filler & mask;
                    }
                    count += TILE;
                }
            },
        );
    }
    for text in bytes[count * width..].chunks_exact_mut(width).take(most - count) {
        let Some(length) = text.first_chunk_mut().filter(|length| **length == first) else { break };
        *length = [filler; 4];
        count += 1;
    }
    (count, width)
}

/// Whether every `width` bytes end in an ASCII digit.
pub fn each_ends_in_digit(bytes: &[u8], width: usize) -> bool {
    let masks = tile(&[!0], width);
    vectorised(
        #[inline(always)]
        || {
            let mut failures = 0;
            for texts in bytes.get(width - 1..).unwrap_or_default().chunks(masks.len()) {
                for (byte, mask) in texts.iter().zip(&masks) {
                    failures |= byte.wrapping_sub(b'0').saturating_sub(9) & mask;
                }
            }
            failures == 0
        },
    )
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
    fn the_places_of_a_byte_are_those_of_a_plain_search() {
        let mut random = fastrand::Rng::with_seed(12);
        for (length, variety) in (0..300).flat_map(|length| [1, 3, 9, 255].map(|variety| (length, variety))) {
            let bytes = Vec::from_iter((0..length).map(|_| random.u8(..variety)));
            assert_eq!(places_of(0, &bytes), Vec::from_iter((0..length).filter(|&place| bytes[place as usize] == 0)));
        }
    }

    #[test]
    fn with_any_byte_in_any_place_digits_and_equality_are_the_plain_ones() {
        for whole in (0..=20).flat_map(|length| [&b"98765432109876543219"[..length], &[b'9'; 20][..length]]) {
            assert_eq!(digits(whole), std::str::from_utf8(whole).unwrap().parse().ok().filter(|_| whole.len() <= 18));
            for (place, byte) in (0..whole.len()).flat_map(|place| (0..=255).map(move |byte| (place, byte))) {
                let changed = [&whole[..place], &[byte], &whole[place + 1..]].concat();
                assert_eq!(digits(&changed), digits_one_by_one(&changed));
                assert_eq!((are_equal(whole, &changed), are_equal(whole, &whole[..place])), (whole == changed, false));
            }
        }
    }

    #[test]
    fn a_long_page_is_blanked_and_judged_up_to_any_odd_text() {
        for (odd, most) in [0, 1, 127, 128, 299, 300].into_iter().flat_map(|odd| [(odd, 300), (odd, 270)]) {
            let page = |length: &[u8]| [length, b"P12"].concat().repeat(odd);
            let rest = b"\x03\0\0\x01P12".repeat(300 - odd);
            let mut blanked = [page(b"\x03\0\0\0"), rest.clone()].concat();
            let (count, _) = blank_equal_lengths(&mut blanked, most, b'-');
            assert_eq!(count, odd.min(most));
            assert_eq!(blanked, [&page(b"----")[..7 * count], &page(b"\x03\0\0\0")[7 * count..], &rest].concat());
            for byte in [b'/', b'0', b'9', b':', 0xb5] {
                let ids = [page(b"----"), vec![b'x'; 6], vec![byte], page(b"----")].concat();
                assert_eq!(each_ends_in_digit(&ids, 7), byte.is_ascii_digit());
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
