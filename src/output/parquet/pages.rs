//! A row group as encoded pages, with the encoding chosen for each column from its first page.
//!
//! Pages are plain or in a dictionary. fastparquet and nanoparquet read wrong amounts from the delta encodings, with no error.

use parquet::basic::Encoding;

use super::packing::{bits_for, push_packed, push_packed_run, push_run, push_zigzag};
use super::store::{PageLocation, PageStore};
use crate::output::columns::{Column, Heading, Kind, NULL, known};

/// A column goes into a dictionary, one entry for each run of equal values, if its runs are this long on average.
const RUN_LENGTH: usize = 4;

#[derive(Default)]
pub struct Chunk {
    /// Plain values until the group is closed, then the whole dictionary page.
    pub dictionary: Vec<u8>,
    entries: u32,
    /// In order.
    pub pages: Vec<PageLocation>,
    pub encoding: Option<Encoding>,
    /// Whether its pages are plain integers and nothing else, and so depend only on their own numbers.
    has_plain_integers: bool,
}

#[derive(Default)]
pub struct RowGroup {
    pub chunks: Vec<Chunk>,
    pub rows: usize,
    pub store: PageStore,
}

/// A page's header in Thrift's compact protocol. Without an `encoding` it is a dictionary page's.
fn push_header(header: &mut Vec<u8>, bytes: usize, values: usize, encoding: Option<Encoding>) {
    // A field starts with a byte: how far its number is from the last field's, then its type.
    const NEXT_INTEGER: u8 = 0x15;
    const STRUCT: u8 = 0x0c;
    const RLE: usize = Encoding::RLE as usize;
    let (page_type, field, details): (usize, u8, &[usize]) = match encoding {
        Some(encoding) => (0, 5, &[values, encoding as usize, RLE, RLE]),
        None => (2, 7, &[values, Encoding::PLAIN as usize]),
    };
    let push_integers = |header: &mut Vec<u8>, integers: &[usize]| {
        for &integer in integers {
            header.push(NEXT_INTEGER);
            push_zigzag(header, integer as i64);
        }
    };
    push_integers(header, &[page_type, bytes, bytes]);
    header.push((field - 3) << 4 | STRUCT);
    push_integers(header, details);
    header.extend([0, 0]);
}

impl RowGroup {
    pub fn new(headings: &[Heading]) -> Self {
        let chunk = |heading: &Heading| match &heading.kind {
            Kind::Label(names) => {
                let mut column = Column::default();
                names.iter().for_each(|name| column.push_text(name, 1));
                Chunk { dictionary: column.texts, entries: names.len() as u32, ..Chunk::default() }
            }
            Kind::Byte => {
                let dictionary = (0..=i64::from(u8::MAX)).flat_map(i64::to_le_bytes).collect();
                Chunk { dictionary, entries: 1 << u8::BITS, ..Chunk::default() }
            }
            _ => Chunk::default(),
        };
        Self { chunks: headings.iter().map(chunk).collect(), ..Self::default() }
    }

    pub fn add_pages(&mut self, headings: &[Heading], columns: &[Column]) {
        let rows = columns[0].rows();
        if rows == 0 {
            return;
        }
        self.rows += rows;
        let Self { chunks, store, .. } = self;
        for (index, (heading, column)) in headings.iter().zip(columns).enumerate() {
            let (earlier, [chunk, ..]) = chunks.split_at_mut(index) else { return };
            let page = chunk.page_of_twin(column, earlier, columns).unwrap_or_else(|| {
                store.add(
                    |values| chunk.add_page(&heading.kind, column, values),
                    |header, bytes, encoding| push_header(header, bytes, rows, Some(encoding)),
                )
            });
            chunk.pages.push(page);
        }
    }

    pub fn close(&mut self) {
        for chunk in self.chunks.iter_mut().filter(|chunk| chunk.entries > 0) {
            let mut header = Vec::new();
            push_header(&mut header, chunk.dictionary.len(), chunk.entries as usize, None);
            chunk.dictionary.splice(..0, header);
        }
    }
}

/// Which rows have a value, after the length of that.
fn push_levels(bytes: &mut Vec<u8>, present: &[i64]) {
    bytes.extend_from_slice(&[0; 4]);
    let start = bytes.len();
    push_packed_run(bytes, present, 1);
    let length = (bytes.len() - start) as u32;
    bytes[start - 4..start].copy_from_slice(&length.to_le_bytes());
}

impl Chunk {
    /// The last page of an `earlier` chunk whose column has the same amounts, as a net and a gross reserve often do.
    fn page_of_twin(&self, column: &Column, earlier: &[Self], columns: &[Column]) -> Option<PageLocation> {
        if !self.has_plain_integers {
            return None;
        }
        let mut others = earlier.iter().zip(columns).filter(|(other, _)| other.has_plain_integers);
        let (twin, _) =
            others.find(|(_, other)| other.numbers[0] == column.numbers[0] && other.numbers == column.numbers)?;
        twin.pages.last().cloned()
    }

    fn add_page(&mut self, kind: &Kind, column: &Column, bytes: &mut Vec<u8>) -> Encoding {
        let encoding = self.encode(kind, column, bytes);
        self.encoding = Some(encoding);
        self.has_plain_integers = matches!((kind, encoding), (Kind::Int, Encoding::PLAIN));
        encoding
    }

    fn encode(&mut self, kind: &Kind, column: &Column, bytes: &mut Vec<u8>) -> Encoding {
        match kind {
            Kind::Int | Kind::Float => self.encode_numbers(&column.numbers, bytes),
            Kind::Byte => {
                bytes.push(u8::BITS as u8);
                push_packed_run(bytes, &column.numbers, u8::BITS as usize);
                Encoding::RLE_DICTIONARY
            }
            Kind::OptionalInt | Kind::OptionalFloat => {
                push_levels(bytes, &column.numbers.iter().map(|&number| i64::from(number != NULL)).collect::<Vec<_>>());
                push_plain(bytes, &Vec::from_iter(column.numbers.iter().copied().filter(|&number| number != NULL)));
                Encoding::PLAIN
            }
            Kind::Flag => {
                push_packed(bytes, &column.numbers, 1);
                Encoding::PLAIN
            }
            Kind::Label(names) => {
                let width = bits_for(names.len() as u64);
                bytes.push(width as u8);
                push_packed_run(bytes, &column.numbers, width);
                Encoding::RLE_DICTIONARY
            }
            Kind::Total => {
                bytes.extend(column.totals.iter().flat_map(|total| total.to_be_bytes()));
                Encoding::PLAIN
            }
            Kind::OptionalTotal => {
                let totals = column.totals.iter().copied().map(known);
                push_levels(bytes, &totals.clone().map(|total| i64::from(total.is_some())).collect::<Vec<_>>());
                bytes.extend(totals.flatten().flat_map(|total| total.to_be_bytes()));
                Encoding::PLAIN
            }
            Kind::OptionalText => {
                push_levels(bytes, &column.texts().map(|(text, _)| i64::from(!text.is_empty())).collect::<Vec<_>>());
                if column.texts.len() > 4 * column.repeats.len() {
                    push_plain_texts(bytes, column.texts().filter(|(text, _)| !text.is_empty()));
                }
                Encoding::PLAIN
            }
            Kind::Text if self.takes_runs(|| column.rows() > column.repeats.len()) => {
                self.dictionary.extend_from_slice(&column.texts);
                let width = self.start_runs(column.repeats.len(), bytes);
                column.repeats.iter().for_each(|&rows| self.push_entry(rows as usize, width, bytes));
                Encoding::RLE_DICTIONARY
            }
            Kind::Text => {
                if column.rows() == column.repeats.len() {
                    bytes.extend_from_slice(&column.texts)
                } else {
                    push_plain_texts(bytes, column.texts())
                }
                Encoding::PLAIN
            }
        }
    }

    fn takes_runs(&self, first_page_has_runs: impl FnOnce() -> bool) -> bool {
        self.encoding.map_or_else(first_page_has_runs, |encoding| encoding == Encoding::RLE_DICTIONARY)
    }

    /// Writes and returns the width of indices into a dictionary that grows by up to `more` entries.
    fn start_runs(&self, more: usize, bytes: &mut Vec<u8>) -> usize {
        let width = bits_for(u64::from(self.entries) + more as u64);
        bytes.push(width as u8);
        width
    }

    fn push_entry(&mut self, rows: usize, width: usize, bytes: &mut Vec<u8>) {
        push_run(bytes, self.entries, rows, width);
        self.entries += 1;
    }

    fn encode_numbers(&mut self, numbers: &[i64], bytes: &mut Vec<u8>) -> Encoding {
        let changes = || numbers.iter().zip(&numbers[1..]).filter(|(earlier, later)| earlier != later).count();
        if self.takes_runs(|| changes() * RUN_LENGTH < numbers.len()) {
            let changes = changes();
            let width = self.start_runs(changes + 1, bytes);
            let mut rest = numbers;
            while let [value, ..] = *rest {
                let rows = if changes == 0 { None } else { rest.iter().position(|&other| other != value) }
                    .unwrap_or(rest.len());
                self.dictionary.extend_from_slice(&value.to_le_bytes());
                self.push_entry(rows, width, bytes);
                rest = &rest[rows..];
            }
            return Encoding::RLE_DICTIONARY;
        }
        push_plain(bytes, numbers);
        Encoding::PLAIN
    }
}

fn push_plain(bytes: &mut Vec<u8>, numbers: &[i64]) {
    bytes.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
}

fn push_plain_texts<'a>(bytes: &mut Vec<u8>, texts: impl Iterator<Item = (&'a [u8], usize)>) {
    for text in texts.flat_map(|(text, rows)| std::iter::repeat_n(text, rows)) {
        bytes.extend_from_slice(&(text.len() as u32).to_le_bytes());
        bytes.extend_from_slice(text);
    }
}
