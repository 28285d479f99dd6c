//! The encoded pages of a row group, while they wait for their file.

use std::ops::Range;

/// A buffer of one size can be used again by the next group, whatever its pages.
const BLOCK_BYTES: usize = 1 << 20;
/// A page is seldom larger. One that is makes its block grow.
const PAGE_BYTES: usize = 48 << 10;

#[derive(Clone)]
pub struct PageLocation {
    block: usize,
    /// It lies after the values, since it states their length.
    header: Range<usize>,
    values: Range<usize>,
}

#[derive(Default)]
pub struct PageStore {
    blocks: Vec<Vec<u8>>,
}

impl PageStore {
    /// `push_values` appends a page's values, and what it returns goes to `push_header` with their length.
    pub fn add<T>(
        &mut self,
        push_values: impl FnOnce(&mut Vec<u8>) -> T,
        push_header: impl FnOnce(&mut Vec<u8>, usize, T),
    ) -> PageLocation {
        let block = match self.blocks.last_mut() {
            Some(last) if last.len() + PAGE_BYTES <= BLOCK_BYTES => last,
            _ => self.blocks.push_mut(Vec::with_capacity(BLOCK_BYTES)),
        };
        let start = block.len();
        let pushed = push_values(block);
        let values = start..block.len();
        push_header(block, values.len(), pushed);
        PageLocation { header: values.end..block.len(), values, block: self.blocks.len() - 1 }
    }

    /// Its header, and its values.
    pub fn get(&self, index: &PageLocation) -> [&[u8]; 2] {
        [&index.header, &index.values].map(|bytes| &self.blocks[index.block][bytes.clone()])
    }
}
