//! A gzip file's text, within the limit on its size.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::sync::Arc;

use flate2::read::MultiGzDecoder;

use super::Parsed;
use super::origin::Origin;
use crate::base::limits;

/// How often the ratio of unpacked to packed bytes is looked at.
const STRETCH: u64 = 8 << 20;

pub fn too_large() -> String {
    format!(
        "it unpacks to more than the limit of {} times its size; unpack it first if it is genuine",
        limits::PACKED_RATIO
    )
}

/// Unpacking is many times quicker than parsing. So once a stretch is packed more tightly than a whole file may be,
/// the file is unpacked to its end to measure it, and is refused before any more of it is parsed.
pub struct Gzip {
    origin: Arc<Origin>,
    decoder: MultiGzDecoder<File>,
    unpacked: u64,
    /// The packed and unpacked bytes at the start of the stretch. `None` once the file is known to be within its limit.
    stretch_start: Option<(u64, u64)>,
}

impl Gzip {
    pub fn open(origin: &Arc<Origin>) -> Parsed<Self> {
        let decoder = MultiGzDecoder::new(origin.file()?);
        Ok(Self { origin: origin.clone(), decoder, unpacked: 0, stretch_start: Some((0, 0)) })
    }

    fn is_over_limit(&mut self) -> io::Result<bool> {
        let Some((packed_before, unpacked_before)) = self.stretch_start else { return Ok(false) };
        if self.unpacked - unpacked_before < STRETCH {
            return Ok(self.unpacked > self.origin.allowance);
        }
        let packed = self.decoder.get_mut().stream_position()?;
        // The decoder reads ahead, which makes a stretch seem looser than it is.
        if (packed - packed_before) * limits::PACKED_RATIO / 2 > STRETCH {
            self.stretch_start = Some((packed, self.unpacked));
            return Ok(self.unpacked > self.origin.allowance);
        }
        self.stretch_start = None;
        let whole = MultiGzDecoder::new(self.origin.file().map_err(io::Error::other)?);
        let mut whole = io::BufReader::with_capacity(1 << 18, whole.take(self.origin.allowance + 1));
        Ok(io::copy(&mut whole, &mut io::sink())? > self.origin.allowance)
    }
}

impl Read for Gzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.decoder.read(buffer)?;
        self.unpacked += length as u64;
        if self.is_over_limit()? { Err(io::Error::other(too_large())) } else { Ok(length) }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    /// How many bytes of a gzip of `length` blank lines come out, and whether they are all.
    fn read(length: usize, allowance: usize) -> (usize, bool) {
        let mut encoder = flate2::write::GzEncoder::new(tempfile::NamedTempFile::new().unwrap(), Default::default());
        encoder.write_all(&vec![b'\n'; length]).unwrap();
        let origin = Origin::unpacked("t.gz".into(), encoder.finish().unwrap().into_temp_path(), allowance as u64);
        let mut text = Vec::new();
        let outcome = Gzip::open(&Arc::new(origin)).unwrap().read_to_end(&mut text);
        assert!(outcome.as_ref().err().is_none_or(|error| error.to_string() == too_large()));
        (text.len(), outcome.is_ok())
    }

    #[test]
    fn a_file_that_unpacks_past_its_limit_is_refused() {
        assert_eq!(read(100, 100), (100, true));
        assert!(!read(100, 99).1);
    }

    #[test]
    fn a_tightly_packed_file_is_refused_long_before_its_limit_is_reached() {
        const LIMIT: usize = 24 << 20;
        assert_eq!(read(LIMIT, LIMIT), (LIMIT, true));
        let (given, whole) = read(LIMIT + 1, LIMIT);
        assert!(!whole && given as u64 <= STRETCH);
    }
}
