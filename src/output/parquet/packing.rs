//! Parquet's integer encodings: bit packing, and runs.

pub fn push_varint(bytes: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}

pub fn push_zigzag(bytes: &mut Vec<u8>, value: i64) {
    push_varint(bytes, ((value << 1) ^ (value >> 63)) as u64);
}

pub fn bits_for(largest: u64) -> usize {
    (u64::BITS - largest.leading_zeros()) as usize
}

/// The values in `width` bits each, which is at most 16, padded to a multiple of eight values.
pub fn push_packed(bytes: &mut Vec<u8>, values: &[i64], width: usize) {
    for eight in values.chunks(8) {
        let packed = eight.iter().rev().fold(0u128, |packed, &value| packed << width | value as u128);
        bytes.extend_from_slice(&packed.to_le_bytes()[..width]);
    }
}

/// The packed form of the RLE hybrid.
pub fn push_packed_run(bytes: &mut Vec<u8>, values: &[i64], width: usize) {
    push_varint(bytes, (values.len().div_ceil(8) as u64) << 1 | 1);
    push_packed(bytes, values, width);
}

/// The repeated form of the RLE hybrid.
pub fn push_run(bytes: &mut Vec<u8>, value: u32, rows: usize, width: usize) {
    push_varint(bytes, (rows as u64) << 1);
    let end = bytes.len() + width.div_ceil(8);
    bytes.extend_from_slice(&value.to_le_bytes());
    bytes.truncate(end);
}
