//! Parquet's integer encodings: bit packing, runs, and `DELTA_BINARY_PACKED`.

use crate::kernel::vectorised;

const MINIBLOCK: usize = 32;
const BLOCK: usize = 4 * MINIBLOCK;

#[inline]
pub fn push_varint(bytes: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}

#[inline]
pub fn push_zigzag(bytes: &mut Vec<u8>, value: i64) {
    push_varint(bytes, ((value << 1) ^ (value >> 63)) as u64);
}

pub fn bits_for(largest: u64) -> usize {
    (u64::BITS - largest.leading_zeros()) as usize
}

/// With the width a constant, every shift is one too, and the loops unroll.
fn pack_as<const WIDTH: usize>(values: &[u64; MINIBLOCK], packed: &mut [u8; ROOM]) {
    for (eight, values) in values.as_chunks::<8>().0.iter().enumerate() {
        let (mut word, mut used, mut at) = (0u64, 0, eight * WIDTH);
        for &value in values {
            word |= value << used;
            if used + WIDTH >= 64 {
                packed[at..at + 8].copy_from_slice(&word.to_le_bytes());
                at += 8;
                word = value.unbounded_shr(64 - used as u32);
            }
            used = (used + WIDTH) % 64;
        }
        packed[at..at + 8].copy_from_slice(&word.to_le_bytes());
    }
}

/// What packing a miniblock may write to: its bytes at the widest, and a word past them.
const ROOM: usize = 8 * MINIBLOCK + 8;

/// Packs miniblocks side by side, each at its width, and returns their bytes.
#[inline(always)]
fn pack<'a>(miniblocks: &[[u64; MINIBLOCK]], widths: [u8; 4], room: &'a mut [u8; 4 * ROOM]) -> &'a [u8] {
    let mut end = 0;
    for (miniblock, width) in miniblocks.iter().zip(widths.map(usize::from)) {
        if let Some(packed) = room[end..].first_chunk_mut() {
            PACKERS[width](miniblock, packed);
        }
        end += 4 * width;
    }
    &room[..end]
}

type Packer = fn(&[u64; MINIBLOCK], &mut [u8; ROOM]);

macro_rules! packers {
    ($($width:literal)+) => { [$(pack_as::<$width>),+] };
}

static PACKERS: [Packer; 65] = packers!(
    0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32
    33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64
);

/// The values in `width` bits each, padded to a multiple of eight values.
pub fn push_packed(bytes: &mut Vec<u8>, values: &[i64], width: usize) {
    let end = bytes.len() + values.len().div_ceil(8) * width;
    let mut room = [0; 4 * ROOM];
    for values in values.chunks(BLOCK) {
        let mut block = [0; BLOCK];
        block.iter_mut().zip(values).for_each(|(slot, &value)| *slot = value as u64);
        bytes.extend_from_slice(pack(block.as_chunks().0, [width as u8; 4], &mut room));
    }
    bytes.truncate(end);
}

/// The packed form of the RLE hybrid.
pub fn push_packed_run(bytes: &mut Vec<u8>, values: &[i64], width: usize) {
    push_varint(bytes, (values.len().div_ceil(8) as u64) << 1 | 1);
    push_packed(bytes, values, width);
}

/// The repeated form of the RLE hybrid.
#[inline]
pub fn push_run(bytes: &mut Vec<u8>, value: u32, rows: usize, width: usize) {
    push_varint(bytes, (rows as u64) << 1);
    let end = bytes.len() + width.div_ceil(8);
    bytes.extend_from_slice(&value.to_le_bytes());
    bytes.truncate(end);
}

pub fn push_deltas(bytes: &mut Vec<u8>, values: &[i64]) {
    for number in [BLOCK, BLOCK / MINIBLOCK, values.len()] {
        push_varint(bytes, number as u64);
    }
    push_zigzag(bytes, values.first().copied().unwrap_or(0));
    let (mut deltas, mut room) = ([0; BLOCK], [0; 4 * ROOM]);
    vectorised(
        #[inline(always)]
        || {
            for (later, earlier) in values.get(1..).unwrap_or_default().chunks(BLOCK).zip(values.chunks(BLOCK)) {
                let (used, padding) = deltas.split_at_mut(later.len());
                let mut least = i64::MAX;
                for (delta, (later, earlier)) in used.iter_mut().zip(later.iter().zip(earlier)) {
                    *delta = later.wrapping_sub(*earlier) as u64;
                    least = least.min(*delta as i64);
                }
                padding.fill(least as u64);
                deltas.iter_mut().for_each(|delta| *delta = delta.wrapping_sub(least as u64));
                let mut widths = [0; 4];
                for (width, miniblock) in widths.iter_mut().zip(deltas.as_chunks::<MINIBLOCK>().0) {
                    // Without the barrier the compiler vectorises across the four miniblocks, with slow gathers.
                    *width = bits_for(std::hint::black_box(miniblock).iter().fold(0, |bits, delta| bits | delta)) as u8;
                }
                push_zigzag(bytes, least);
                bytes.extend_from_slice(&widths);
                bytes.extend_from_slice(pack(deltas.as_chunks().0, widths, &mut room));
            }
        },
    );
}
