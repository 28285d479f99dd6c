//! How deeply a Parquet file's columns are nested. The `parquet` crate follows them by recursion, so this is found first.

use std::fs::File;

use parquet::file::reader::{ChunkReader, Length};

use crate::base::limits;

/// The types of Thrift's compact protocol that a schema has.
const STOP: u8 = 0;
const BYTE: u8 = 3;
const INTEGERS: std::ops::RangeInclusive<u8> = 4..=6;
const TEXT: u8 = 8;
const STRUCT: u8 = 12;
/// The numbers of two fields: the footer's list of schema elements, and an element's count of children.
const SCHEMA_FIELD: u8 = 2;
const CHILDREN_FIELD: u8 = 5;

/// A footer that can't be followed is left for the crate to describe.
pub fn is_too_deep(file: &File) -> bool {
    let footer = || {
        let end = file.len().checked_sub(8)?;
        let length = u32::from_le_bytes(*file.get_bytes(end, 4).ok()?.first_chunk()?);
        file.get_bytes(end.checked_sub(length.into())?, length as usize).ok()
    };
    footer().and_then(|footer| Thrift(&footer).has_too_deep_schema()).unwrap_or(false)
}

/// The bytes that are still to be read.
struct Thrift<'a>(&'a [u8]);

impl Thrift<'_> {
    fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    fn varint(&mut self) -> Option<u64> {
        let length = self.0.iter().take(10).position(|byte| byte & 0x80 == 0)? + 1;
        Some(self.0.split_off(..length)?.iter().rev().fold(0, |value, byte| value << 7 | u64::from(byte & 0x7f)))
    }

    /// The number and the type of the field after the one numbered `last`.
    fn field(&mut self, last: u8) -> Option<(u8, u8)> {
        let header = self.byte()?;
        let number = match header >> 4 {
            0 if header != STOP => (self.varint()? / 2) as u8,
            step => last.checked_add(step)?,
        };
        Some((number, header & 0xf))
    }

    /// Passes over one schema element, and returns its count of children.
    fn children(&mut self) -> Option<u64> {
        // The last field of the element, and of each struct that is open inside it.
        let (mut open, mut children) = (vec![0], 0);
        while let Some(last) = open.pop() {
            let (number, kind) = self.field(last)?;
            let is_children = open.is_empty() && number == CHILDREN_FIELD;
            open.extend((kind != STOP).then_some(number));
            match kind {
                STRUCT => open.push(0),
                BYTE => drop(self.byte()?),
                TEXT => drop(self.varint().and_then(|length| self.0.split_off(..length as usize))?),
                _ if INTEGERS.contains(&kind) && is_children => children = self.varint()? / 2,
                _ if INTEGERS.contains(&kind) => drop(self.varint()?),
                // A flag's value is in its type.
                ..BYTE => {}
                _ => return None,
            }
        }
        Some(children)
    }

    fn has_too_deep_schema(&mut self) -> Option<bool> {
        let (version, _) = self.field(0)?;
        self.varint()?;
        self.field(version).filter(|&(number, _)| number == SCHEMA_FIELD)?;
        let is_long_list = self.byte()? >> 4 == 0xf;
        if !is_long_list {
            return Some(false);
        }
        // For each group that is open, the children that are still to come.
        let mut to_come: Vec<u64> = Vec::new();
        for _ in 0..self.varint()? {
            to_come.last_mut().into_iter().for_each(|left| *left -= 1);
            to_come.push(self.children()?);
            if to_come.len() > limits::NESTING {
                return Some(true);
            }
            while to_come.pop_if(|left| *left == 0).is_some() {}
        }
        Some(false)
    }
}
