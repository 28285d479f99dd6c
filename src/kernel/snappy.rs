//! Unpacks Snappy, in which most Parquet files are stored.
//!
//! The format is a row of *elements*: a literal, or a copy of earlier output. For ids and amounts they are a few bytes
//! each, and which comes next can't be guessed. So every byte of a window is first read, side by side, as if an element
//! began there. The walk from one element to the next then has no choice to make.

use super::bits::{split_varint, word_at};
use super::simd::vectorised;

/// The packed bytes whose elements are read at once.
const WINDOW: usize = 1024;
/// A short element is written as this many bytes, and the next one overwrites the excess.
const SHORT: usize = 16;
/// A window, with the rest of any short element that begins in it.
const READ: usize = WINDOW + SHORT;
/// The most that a window's short elements write. Each takes at least two bytes.
const WRITTEN: usize = WINDOW / 2 * SHORT;
/// No element gives more for each byte that it takes.
const MOST_GROWTH: usize = 22;

/// An element's kind is in the two low bits of its first byte, its *tag*. A copy's distance takes 1, 2 or 4 more bytes.
const LITERAL: u8 = 0;
const NEAR_COPY: u8 = 1;
const FARTHEST_COPY: u8 = 3;

/// For each byte of a window, the element that would begin there.
struct Elements {
    packed_bytes: [u8; WINDOW],
    /// 0 unless it is short, and is no copy of its own output.
    length: [u8; WINDOW],
    /// How far back it copies from; 0 for a literal.
    distance: [u16; WINDOW],
}

/// How many bytes have been read, and how many written.
#[derive(Clone, Copy)]
struct Progress {
    read: usize,
    written: usize,
}

/// `if chosen { this } else { other }`, in a form that is vectorised.
#[inline(always)]
fn either(chosen: bool, this: u8, other: u8) -> u8 {
    let mask = u8::from(chosen).wrapping_neg();
    this & mask | other & !mask
}

impl Elements {
    #[inline(always)]
    fn read(&mut self, window: &[u8; READ], [low_bytes, high_bytes]: &mut [[u8; WINDOW]; 2]) {
        for place in 0..WINDOW {
            let (tag, low) = (window[place], window[place + 1]);
            let (kind, is_literal) = (tag & 3, tag & 3 == LITERAL);
            let length = either(kind == NEAR_COPY, (tag >> 2 & 7) + 4, (tag >> 2) + 1);
            let high = either(kind == NEAR_COPY, tag >> 5, window[place + 2]);
            let is_apart = is_literal | (high > 0) | (low >= length);
            self.packed_bytes[place] = 1 + either(is_literal, length, kind);
            self.length[place] = either(is_apart & (length <= SHORT as u8) & (kind != FARTHEST_COPY), length, 0);
            low_bytes[place] = either(is_literal, 0, low);
            high_bytes[place] = either(is_literal, 0, high);
        }
        for place in 0..WINDOW {
            self.distance[place] = u16::from(low_bytes[place]) | u16::from(high_bytes[place]) << 8;
        }
    }

    /// Writes short elements up to the first other one. The window must be the last bytes of `out`, so that literals are
    /// copied as all else is.
    #[inline(never)]
    fn write_short_ones(&self, out: &mut [u8], Progress { mut read, mut written }: Progress) -> Progress {
        let Some(window_at) = out.len().checked_sub(READ) else { return Progress { read, written } };
        let last_start = out.len() - SHORT;
        while read < WINDOW {
            let (length, distance) = (usize::from(self.length[read]), usize::from(self.distance[read]));
            let from =
                std::hint::select_unpredictable(distance == 0, window_at + 1 + read, written.wrapping_sub(distance));
            if length == 0 || from > last_start || written > last_start {
                break;
            }
            out.copy_within(from..from + SHORT, written);
            written += length;
            read += usize::from(self.packed_bytes[read]);
        }
        Progress { read, written }
    }
}

/// The first `length` bytes from `start` on, which it grows to have.
fn room(out: &mut Vec<u8>, start: usize, length: usize) -> &mut [u8] {
    if out.len() < start + length {
        out.resize(start + length, 0);
    }
    &mut out[start..start + length]
}

/// Writes one element of any kind. `None` if it is cut short, or copies from before the start.
fn write_any(packed: &[u8], out: &mut Vec<u8>, Progress { read, written }: Progress) -> Option<Progress> {
    let (&tag, rest) = packed.get(read..)?.split_first()?;
    let size = usize::from(tag >> 2);
    if tag & 3 == LITERAL {
        let (length_bytes, rest) = rest.split_at_checked(size.saturating_sub(59))?;
        let length = if length_bytes.is_empty() { size } else { word_at(length_bytes, 0) as usize }.checked_add(1)?;
        let literal = rest.get(..length)?;
        room(out, written, length).copy_from_slice(literal);
        return Some(Progress { read: read + 1 + length_bytes.len() + length, written: written + length });
    }
    let (distance_bytes, length, high_bits) = match tag & 3 {
        NEAR_COPY => (1, (size & 7) + 4, size >> 3 << 8),
        FARTHEST_COPY => (4, size + 1, 0),
        _ => (2, size + 1, 0),
    };
    let distance =
        Some(word_at(rest.get(..distance_bytes)?, 0) as usize | high_bits).filter(|&distance| distance > 0)?;
    let stretch = room(out, written.checked_sub(distance)?, distance + length);
    // A copy of its own output repeats itself, so each part can be twice as long as the last.
    let mut filled = distance;
    while filled < stretch.len() {
        let part = filled.min(stretch.len() - filled);
        stretch.copy_within(..part, filled);
        filled += part;
    }
    Some(Progress { read: read + 1 + distance_bytes, written: written + length })
}

/// The bytes are the unpacked length, and then the elements. `None` if they are damaged.
pub fn unpack_snappy(packed: &[u8]) -> Option<Vec<u8>> {
    let (length, packed) = split_varint(packed).filter(|(length, packed)| length / MOST_GROWTH <= packed.len())?;
    let mut out = Vec::with_capacity(length + WRITTEN + READ);
    let mut elements = Elements { packed_bytes: [0; _], length: [0; _], distance: [0; _] };
    let (mut done, mut scratch) = (Progress { read: 0, written: 0 }, [[0; WINDOW]; 2]);
    while let Some(window) = packed[done.read..].first_chunk().filter(|_| done.written <= length) {
        vectorised(
            #[inline(always)]
            || elements.read(window, &mut scratch),
        );
        let (start, mut window_at) = (done.read, 0);
        while done.read < start + WINDOW {
            // Long elements may have used up the room before the window, which then moves on.
            let may_write = (start + WINDOW - done.read).div_ceil(2) * SHORT;
            if window_at < done.written + may_write {
                window_at = done.written + WRITTEN;
                room(&mut out, window_at, READ).copy_from_slice(window);
            }
            let in_window = Progress { read: done.read - start, ..done };
            let reached = elements.write_short_ones(&mut out[..window_at + READ], in_window);
            done = Progress { read: start + reached.read, ..reached };
            if reached.read < WINDOW {
                done = write_any(packed, &mut out, done)?;
            }
        }
    }
    while done.read < packed.len() && done.written <= length {
        done = write_any(packed, &mut out, done)?;
    }
    out.truncate(length);
    (done.written == length && done.read == packed.len()).then_some(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Ids, amounts, noise, and runs of every period, in stretches of any length.
    fn some_bytes(random: &mut fastrand::Rng, length: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        while bytes.len() < length {
            let (kind, period) = (random.u8(..4), random.usize(1..80));
            for step in 0..1 << random.u8(..12) {
                match kind {
                    0 => bytes.extend(format!("\x0b\0\0\0P{:010}", random.u32(..50_000)).bytes()),
                    1 => bytes.extend(random.u64(..1 << 24).to_le_bytes()),
                    2 => bytes.push(random.u8(..)),
                    _ => bytes.push((step % period) as u8),
                }
            }
        }
        bytes.truncate(length);
        bytes
    }

    #[test]
    fn what_the_snap_crate_packs_comes_back() {
        let mut random = fastrand::Rng::with_seed(12);
        for length in (0..40).chain((1..60).map(|step| step * step * 40)) {
            let bytes = some_bytes(&mut random, length);
            assert!(unpack_snappy(&snap::raw::Encoder::new().compress_vec(&bytes).unwrap()) == Some(bytes), "{length}");
        }
    }

    #[test]
    fn elements_that_the_crate_never_writes_are_read_as_it_reads_them() {
        let mut random = fastrand::Rng::with_seed(3);
        for longest in [1, 4, 16, 17, 64].repeat(8) {
            let (mut elements, mut written) = (vec![0, 7], 1u32);
            for _ in 0..3000 {
                let (length, distance) = (random.u8(longest / 2..longest) + 1, random.u32(1..=written.min(60_000)));
                let (distance, size) =
                    ([distance, distance % 20 + 1][random.usize(..2)].min(written), (length - 1) << 2);
                match random.u8(..8) {
                    0 => elements.extend([size | FARTHEST_COPY].into_iter().chain(distance.to_le_bytes())),
                    1 => elements.extend([61 << 2, length - 1, 0].into_iter().chain(0..length)),
                    2 if length <= 60 => elements.extend([size].into_iter().chain(0..length)),
                    _ => elements.extend([size | 2].into_iter().chain((distance as u16).to_le_bytes())),
                }
                written += u32::from(length);
            }
            let packed =
                [&[written as u8 | 0x80, (written >> 7) as u8 | 0x80, (written >> 14) as u8], &elements[..]].concat();
            assert!(unpack_snappy(&packed) == Some(snap::raw::Decoder::new().decompress_vec(&packed).unwrap()));
        }
    }

    #[test]
    fn damaged_bytes_are_refused_exactly_when_the_crate_refuses_them() {
        let (mut random, mut refused) = (fastrand::Rng::with_seed(7), 0);
        for _ in 0..600 {
            let mut packed = snap::raw::Encoder::new().compress_vec(&some_bytes(&mut random, 9000)).unwrap();
            let place = random.usize(1..packed.len());
            match random.u8(..4) {
                0 => packed.truncate(place),
                1 => packed.insert(place, random.u8(..)),
                _ => packed[place] = random.u8(..),
            }
            let plain = snap::raw::Decoder::new().decompress_vec(&packed).ok();
            refused += usize::from(plain.is_none());
            assert!(unpack_snappy(&packed) == plain);
        }
        assert!((200..500).contains(&refused));
        assert_eq!(unpack_snappy(&[0xff, 0xff, 0xff, 0xff, 0x0f, 0, 1]), None);
    }
}
