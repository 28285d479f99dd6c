//! The encoded pages of a row group, while they wait for their file.

use std::ops::Range;

/// Room of one size can be used again by the next group, whatever its pages.
const BLOCK_BYTES: usize = 1 << 20;

#[derive(Clone)]
pub struct PagePlace {
    block: usize,
    bytes: Range<usize>,
}

#[derive(Default)]
pub struct PageStore {
    blocks: Vec<Vec<u8>>,
}

impl PageStore {
    pub fn add(&mut self, header: &[u8], values: &[u8]) -> PagePlace {
        let length = header.len() + values.len();
        let block = match self.blocks.last_mut() {
            Some(last) if last.len() + length <= last.capacity() => last,
            _ => self.blocks.push_mut(Vec::with_capacity(length.max(BLOCK_BYTES))),
        };
        let start = block.len();
        block.extend_from_slice(header);
        block.extend_from_slice(values);
        PagePlace { block: self.blocks.len() - 1, bytes: start..start + length }
    }

    pub fn get(&self, place: &PagePlace) -> &[u8] {
        &self.blocks[place.block][place.bytes.clone()]
    }
}
