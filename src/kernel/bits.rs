//! Numbers that are packed in a few bits each, from the lowest bit on.

/// The eight bytes from `at` on, with zeros for those past the end.
#[inline(always)]
pub fn word_at(bytes: &[u8], at: usize) -> u64 {
    let rest = bytes.get(at..).unwrap_or_default();
    match rest.first_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// The number that the bytes start with, and the rest of them. It has seven bits in each of up to five bytes, whose top
/// bit says whether another follows.
#[inline(always)]
pub fn split_varint(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let (number, rest) = bytes.split_at(bytes.iter().take(5).position(|&byte| byte < 0x80)? + 1);
    Some((number.iter().rev().fold(0, |number, &byte| number << 7 | usize::from(byte & 0x7f)), rest))
}

/// Appends the meanings of `count` numbers of `width` bits, from `bit` on. `None` if one has none.
#[inline(always)]
pub fn unpack_bits<T: Copy>(
    bytes: &[u8],
    mut bit: usize,
    width: usize,
    count: usize,
    meanings: &[T],
    values: &mut Vec<T>,
) -> Option<()> {
    // A word holds at least 57 bits after any bit of its first byte.
    let (word_from, in_a_word) = (|bit: usize| word_at(bytes, bit / 8) >> (bit % 8), 57 / width.max(1));
    let (one_number, all_numbers) = ((1 << width) - 1, (1u64 << (in_a_word * width)) - 1);
    // Where one number fills most of the run, as premiums do a ledger, the words that hold only it are passed over.
    let (first, start) = (word_from(bit) & one_number, values.len());
    let only_first = first * (all_numbers / one_number.max(1));
    values.resize(start + count, *meanings.get(first as usize)?);
    for values in values[start..].chunks_mut(in_a_word) {
        let mut word = word_from(bit) & all_numbers;
        bit += values.len() * width;
        if word == only_first {
            continue;
        }
        for value in values {
            *value = *meanings.get((word & one_number) as usize)?;
            word >>= width;
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_give_the_numbers_that_single_bits_do_however_few_of_them_differ() {
        let mut random = fastrand::Rng::with_seed(12);
        for (width, rarity) in (0..=11).flat_map(|width| [1, 40].map(|rarity| (width, rarity))) {
            let bytes = Vec::from_iter((0..300).map(|_| if random.u8(..rarity) == 0 { random.u8(..) } else { 0 }));
            let (first, count, meanings) = (random.usize(..50), random.usize(1..200), Vec::from_iter(100..2148));
            let bit = |place: usize| usize::from(bytes[place / 8] >> (place % 8) & 1);
            let number = |start: usize| (0..width).map(|place| bit(start + place) << place).sum::<usize>();
            let plain = Vec::from_iter((0..count).map(|place| 100 + number(first + place * width)));
            let mut values = vec![7];
            assert_eq!(unpack_bits(&bytes, first, width, count, &meanings, &mut values), Some(()));
            assert_eq!(values[1..], plain);
            let too_few = &meanings[..plain.iter().max().unwrap() - 100];
            assert_eq!(unpack_bits(&bytes, first, width, count, too_few, &mut values), None);
        }
    }
}
