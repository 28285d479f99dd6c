//! The zip that holds an `.xlsx`, `.xlsb` or `.ods` workbook.

use std::fs::File;
use std::io::{BufRead, BufReader};

use zip::ZipArchive;

use super::value::{LONG_CELL, damaged, too_large, too_many_styles};
use crate::base::limits;
use crate::input::Parsed;
use crate::input::origin::Origin;

/// What the parts hold that would take a pass of its own to read.
#[derive(Clone, Copy, Default)]
pub struct Features {
    pub formulas: bool,
    pub merged_cells: bool,
    /// The workbook asks to be calculated when it is opened.
    pub stale: bool,
}

impl Features {
    /// Looks through XML that ends where a tag starts.
    fn note(&mut self, xml: &[u8]) {
        let has = |marks: &[&[u8]]| marks.iter().any(|mark| memchr::memmem::find(xml, mark).is_some());
        self.formulas = self.formulas || has(&[b"<f>", b"<f ", b":f>", b":f "]);
        self.merged_cells = self.merged_cells || has(&[b"mergeCell", b"-spanned"]);
        self.stale = self.stale || has(&[b"fullCalcOnLoad=\"1", b"fullCalcOnLoad=\"true", b"fullCalcOnLoad='1"]);
    }
}

pub fn open(origin: &Origin) -> Parsed<ZipArchive<File>> {
    ZipArchive::new(origin.file()?).map_err(damaged)
}

/// Unpacks every part once, without keeping it, since the sizes that an archive declares can be false.
pub fn inspect(origin: &Origin) -> Parsed<Features> {
    let most = origin.allowance.min(limits::WORKBOOK_BYTES);
    let mut archive = open(origin)?;
    if archive.decompressed_size().is_some_and(|size| size > u128::from(most)) {
        return Err(too_large(most));
    }
    let (mut total, mut features) = (0, Features::default());
    for index in 0..archive.len() {
        let name = archive.name_for_index(index).and_then(Result::ok).unwrap_or_default().into_owned();
        let is_streamed = name.contains("worksheets/") || name == "content.xml";
        let most_of_part = if is_streamed { most } else { total + limits::WORKBOOK_PART_BYTES };
        let mut part = BufReader::with_capacity(1 << 16, archive.by_index(index).map_err(damaged)?);
        let is_styles = name.ends_with("styles.xml") || name.ends_with("styles.bin");
        let (mut since_tag, mut style_elements, start) = (Vec::new(), 0, total);
        loop {
            let bytes = part.fill_buf().map_err(damaged)?;
            let length = bytes.len();
            total += length as u64;
            if total > most.min(most_of_part) {
                return Err(too_large(most));
            }
            if is_styles {
                style_elements += memchr::memchr_iter(b'<', bytes).count();
                if style_elements > limits::STYLE_ELEMENTS || total - start > limits::STYLE_BYTES {
                    return Err(too_many_styles());
                }
            }
            if name.ends_with(".xml") {
                since_tag.extend_from_slice(bytes);
                features.note(&since_tag);
                since_tag.drain(..memchr::memrchr(b'<', &since_tag).unwrap_or(0));
            }
            if since_tag.len() > limits::LINE_BYTES {
                return Err(LONG_CELL.to_owned());
            } else if length == 0 {
                break;
            }
            part.consume(length);
        }
    }
    Ok(features)
}
