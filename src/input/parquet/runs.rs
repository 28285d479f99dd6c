//! Parquet's runs of small numbers, each repeated or bit-packed: a dictionary's keys, and which cells are null.

use bytes::{Buf, Bytes};

use crate::input::Parsed;

const CUT_SHORT: &str = "a page has fewer values than it declares";
const UNKNOWN: &str = "a page has a value that is not in its dictionary";

enum Run {
    Repeated(usize),
    /// With the bit of the next number.
    Packed(usize),
}

pub struct Runs {
    bytes: Bytes,
    /// The bits of a number.
    width: usize,
    /// Where the next run starts.
    next: usize,
    run: Run,
    /// The numbers that `run` still has.
    left: usize,
}

/// The eight bytes from `at` on, with zeros for those past the end.
#[inline(always)]
fn word_at(bytes: &[u8], at: usize) -> u64 {
    let rest = bytes.get(at..).unwrap_or_default();
    match rest.first_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// Appends the meanings of `count` numbers of `width` bits, from `bit` on. `None` if one has none.
#[inline(always)]
fn unpack<T: Copy>(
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

impl Runs {
    pub fn new(bytes: Bytes, width: u8) -> Parsed<Self> {
        if width > 32 {
            return Err(UNKNOWN.to_owned());
        }
        Ok(Self { bytes, width: width.into(), next: 0, run: Run::Repeated(0), left: 0 })
    }

    /// A page of keys starts with their width, unless it has none.
    pub fn of_keys(mut bytes: Bytes) -> Parsed<Self> {
        let width = bytes.try_get_u8().unwrap_or(0);
        Self::new(bytes, width)
    }

    fn start_run(&mut self) -> Parsed<()> {
        let mut rest = self.bytes.get(self.next..).unwrap_or_default();
        let length = rest.iter().take(5).position(|&byte| byte < 0x80).ok_or(CUT_SHORT)? + 1;
        let header = rest[..length].iter().rev().fold(0, |header, &byte| header << 7 | usize::from(byte & 0x7f));
        (rest, self.next) = (&rest[length..], self.next + length);
        if header % 2 == 0 {
            let number = rest.get(..self.width.div_ceil(8)).ok_or(CUT_SHORT)?;
            (self.run, self.left) = (Run::Repeated(word_at(number, 0) as usize), header / 2);
            self.next += number.len();
        } else {
            // Some writers leave off the last run's padding.
            let stored = (8 * rest.len()).checked_div(self.width).unwrap_or(usize::MAX);
            (self.run, self.left) = (Run::Packed(8 * self.next), stored.min(header / 2 * 8));
            self.next += header / 2 * self.width;
        }
        Ok(())
    }

    /// Passes over the next `count` numbers if they are stored as one run of this `number`. Returns whether they were.
    pub fn skip_if_all(&mut self, count: usize, number: usize) -> Parsed<bool> {
        while self.left == 0 && count > 0 {
            self.start_run()?;
        }
        let are_all = matches!(self.run, Run::Repeated(repeated) if repeated == number) && count <= self.left;
        self.left -= if are_all { count } else { 0 };
        Ok(are_all)
    }

    /// Appends what each of the next `count` numbers stands for among `meanings`.
    pub fn read<T: Copy>(&mut self, mut count: usize, meanings: &[T], values: &mut Vec<T>) -> Parsed<()> {
        while count > 0 {
            while self.left == 0 {
                self.start_run()?;
            }
            let (taken, start) = (count.min(self.left), values.len());
            match &mut self.run {
                Run::Repeated(number) => values.resize(start + taken, *meanings.get(*number).ok_or(UNKNOWN)?),
                Run::Packed(next_bit) => {
                    unpack(&self.bytes, *next_bit, self.width, taken, meanings, values).ok_or(UNKNOWN)?;
                    *next_bit += taken * self.width;
                }
            }
            (count, self.left) = (count - taken, self.left - taken);
        }
        Ok(())
    }
}
