//! A column of text, read straight from its unpacked pages. A dictionary's texts are not copied for each row.

use arrow_schema::DataType;
use bytes::{Buf, Bytes};
use parquet::arrow::arrow_reader::ArrowReaderMetadata;
use parquet::basic::{Encoding, Type};
use parquet::column::page::{Page, PageReader};

use super::pages::{Chunks, Groups, Pages};
use super::runs::Runs;
use super::texts::{FILLER, Span, Texts};
use crate::input::Parsed;
use crate::{kernel, limits};

pub const MISCOUNTED: &str = "it has not the rows that it declares";
const INCONSISTENT: &str = "a page of text is not as its header declares";

/// Plain values, each after its length in four bytes.
struct Plain {
    bytes: Vec<u8>,
    next: usize,
}

/// The values of a page, without its nulls.
enum Values {
    Plain(Plain),
    Keys(Runs),
}

/// The cells of some rows, while they are read.
#[derive(Default)]
struct Reading {
    texts: Texts,
    /// Where the present dictionary is in their string, if it is there yet.
    dictionary_at: Option<usize>,
}

struct DataPage {
    rows_left: usize,
    /// Which cells have a value, unless all must.
    levels: Option<Runs>,
    values: Values,
}

pub struct TextPages {
    may_be_null: bool,
    chunks: Chunks,
    /// The rest are of the row group that is being read.
    pages: Option<Pages>,
    rows_to_unpack: i64,
    dictionary: Texts,
    page: Option<DataPage>,
}

impl Plain {
    /// Appends its next values. Their lengths are overwritten, so that they are UTF-8 as a whole exactly when each is.
    fn read(&mut self, count: usize, texts: &mut Texts) -> Parsed<()> {
        let (rest, known) = (&mut self.bytes[self.next..], texts.text.len());
        if count > rest.len() / 4 {
            return Err(INCONSISTENT.to_owned());
        }
        let (alike, width) = kernel::blank_equal_lengths(rest, count, FILLER);
        let mut end = alike * width;
        texts.push_even(alike, width);
        if alike < count {
            texts.spans_mut().extend((alike..count).map(|_| {
                let length = rest.get_mut(end..end + 4).and_then(|length| length.as_mut_array());
                let start = end + 4;
                let length = length.map_or(0, |length| u32::from_le_bytes(std::mem::replace(length, [FILLER; 4])));
                end = start + length as usize;
                Span::new(known + start, known + end)
            }));
        }
        let values = rest.get(..end).ok_or(INCONSISTENT)?;
        texts.push_str(simdutf8::basic::from_utf8(values).map_err(|_| "a column of text is not in UTF-8")?)?;
        self.next += end;
        Ok(())
    }
}

impl Reading {
    fn read_keys(&mut self, count: usize, keys: &mut Runs, dictionary: &Texts) -> Parsed<()> {
        let at = match self.dictionary_at {
            Some(at) => at,
            None if self.texts.text.is_empty() => {
                self.texts.text = dictionary.text.clone();
                0
            }
            None => self.texts.push_str(&dictionary.text)?,
        };
        self.dictionary_at = Some(at);
        let spans = self.texts.spans_mut();
        let first = spans.len();
        spans.reserve(count);
        keys.read(count, dictionary.spans(), spans)?;
        if at > 0 {
            spans[first..].iter_mut().for_each(|span| *span = span.moved_by(at));
        }
        Ok(())
    }
}

impl DataPage {
    /// Its levels, if it has any, end where its values start.
    fn new(
        page: Bytes,
        rows: u32,
        encoding: Encoding,
        levels_start: Option<usize>,
        values_start: usize,
    ) -> Parsed<Self> {
        let before_values = page.get(..values_start).ok_or(INCONSISTENT)?;
        let levels = levels_start.map(|start| Runs::new(Bytes::copy_from_slice(&before_values[start..]), 1));
        let values = match encoding {
            Encoding::PLAIN => Values::Plain(Plain { bytes: page.into(), next: values_start }),
            Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY => {
                Values::Keys(Runs::of_keys(page.slice(values_start..))?)
            }
            _ => return Err(INCONSISTENT.to_owned()),
        };
        Ok(Self { rows_left: rows as usize, levels: levels.transpose()?, values })
    }

    /// Appends its next cells.
    fn read(&mut self, rows: usize, dictionary: &Texts, reading: &mut Reading) -> Parsed<()> {
        let mut levels = Vec::<u8>::new();
        if let Some(runs) = &mut self.levels
            && !runs.skip_if_all(rows, 1)?
        {
            runs.read(rows, &[0, 1], &mut levels)?;
        }
        let nulls = memchr::memchr_iter(0, &levels).count();
        match &mut self.values {
            Values::Plain(plain) => plain.read(rows - nulls, &mut reading.texts)?,
            Values::Keys(keys) => reading.read_keys(rows - nulls, keys, dictionary)?,
        }
        if nulls > 0 {
            let spans = reading.texts.spans_mut();
            let mut values = spans.split_off(spans.len() - (rows - nulls)).into_iter();
            let span = |&level: &u8| if level == 1 { values.next().unwrap_or(Span::NULL) } else { Span::NULL };
            spans.extend(levels.iter().map(span));
        }
        self.rows_left -= rows;
        Ok(())
    }
}

impl TextPages {
    /// `None` unless the column is text, and is stored plainly or by a dictionary in each of these row groups.
    pub fn of(groups: &Groups, metadata: &ArrowReaderMetadata, column: usize) -> Option<Self> {
        use Encoding::{PLAIN, PLAIN_DICTIONARY, RLE, RLE_DICTIONARY};
        let schema = metadata.parquet_schema();
        let leaf = (0..schema.num_columns()).find(|&leaf| schema.get_column_root_idx(leaf) == column)?;
        let stored = schema.column(leaf);
        let is_text = *metadata.schema().field(column).data_type() == DataType::Utf8View
            && stored.physical_type() == Type::BYTE_ARRAY;
        let may_be_null = stored.max_def_level() > 0;
        let is_usual = |&group: &usize| {
            let encodings = Vec::from_iter(metadata.metadata().row_group(group).column(leaf).encodings());
            // Spark names this one for the levels that a flat column doesn't have.
            #[expect(deprecated)]
            let is_unused = |encoding| encoding == Encoding::BIT_PACKED && (!may_be_null || encodings.contains(&RLE));
            let is_known = |encoding| [PLAIN, PLAIN_DICTIONARY, RLE, RLE_DICTIONARY].contains(&encoding);
            encodings.iter().any(|&encoding| is_known(encoding) && encoding != RLE)
                && encodings.iter().all(|&encoding| is_known(encoding) || is_unused(encoding))
        };
        (is_text && groups.places.iter().all(is_usual)).then(|| Self {
            may_be_null,
            chunks: groups.chunks_of(leaf),
            pages: None,
            rows_to_unpack: 0,
            dictionary: Texts::default(),
            page: None,
        })
    }

    /// The column's next page of any kind.
    fn unpack(&mut self) -> Parsed<Page> {
        loop {
            if let Some(pages) = &mut self.pages
                && let Some(page) = pages.get_next_page().map_err(|error| error.to_string())?
            {
                return Ok(page);
            }
            let (rows, pages) = self.chunks.next_chunk().filter(|_| self.rows_to_unpack == 0).ok_or(MISCOUNTED)?;
            self.pages = Some(pages.map_err(|error| error.to_string())?);
            (self.rows_to_unpack, self.dictionary) = (rows, Texts::default());
        }
    }

    fn next_data_page(&mut self, reading: &mut Reading) -> Parsed<DataPage> {
        let page = loop {
            match self.unpack()? {
                Page::DictionaryPage { buf, num_values, .. } => {
                    (self.dictionary, reading.dictionary_at) = (Texts::default(), None);
                    Plain { bytes: buf.into(), next: 0 }.read(num_values as usize, &mut self.dictionary)?;
                }
                Page::DataPage { buf, num_values, encoding, .. } if !self.may_be_null => {
                    break DataPage::new(buf, num_values, encoding, None, 0)?;
                }
                Page::DataPage { buf, num_values, encoding, def_level_encoding: Encoding::RLE, .. } => {
                    let level_bytes = (&buf[..]).try_get_u32_le().map_err(|_| INCONSISTENT)? as usize;
                    break DataPage::new(buf, num_values, encoding, Some(4), 4 + level_bytes)?;
                }
                Page::DataPage { .. } => return Err(INCONSISTENT.to_owned()),
                Page::DataPageV2 { buf, num_values, encoding, rep_levels_byte_len, def_levels_byte_len, .. } => {
                    let levels_start = rep_levels_byte_len as usize;
                    let values_start = levels_start + def_levels_byte_len as usize;
                    let levels_start = self.may_be_null.then_some(levels_start);
                    break DataPage::new(buf, num_values, encoding, levels_start, values_start)?;
                }
            }
        };
        self.rows_to_unpack -= page.rows_left as i64;
        if self.rows_to_unpack < 0 { Err(MISCOUNTED.to_owned()) } else { Ok(page) }
    }

    /// The cells of the next so many rows.
    pub fn read(&mut self, mut rows: usize) -> Parsed<Texts> {
        let mut reading = Reading::default();
        while rows > 0 {
            let mut page = match self.page.take().filter(|page| page.rows_left > 0) {
                Some(page) => page,
                None => self.next_data_page(&mut reading)?,
            };
            let taken = rows.min(page.rows_left);
            page.read(taken, &self.dictionary, &mut reading)?;
            (rows, self.page) = (rows - taken, Some(page));
        }
        Ok(reading.texts)
    }

    pub fn skip(&mut self, rows: usize) -> Parsed<()> {
        let mut batches = (0..rows).step_by(limits::BATCH_ROWS).map(|first| limits::BATCH_ROWS.min(rows - first));
        batches.try_for_each(|rows| self.read(rows).map(drop))
    }
}
