//! Our reading of text pages, against what was written in every way that the `parquet` crate can write it.

use std::io::{Seek, Write};

use arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray};
use parquet::arrow::ArrowWriter;
use parquet::basic::{Compression, Encoding};
use parquet::file::properties::{WriterProperties, WriterVersion};

use super::*;
use crate::input::cell::Cell;

type Text = Option<String>;

/// Empty, null, repeated, Persian and long ones, among `variety` others.
fn some_texts(random: &mut fastrand::Rng, count: usize, variety: usize, has_nulls: bool) -> Vec<Text> {
    let mut texts = Vec::new();
    while texts.len() < count {
        let text = match random.usize(..20) {
            0 => (!has_nulls).then(String::new),
            1 => Some(String::new()),
            2 => Some("بیمه".repeat(random.usize(..40))),
            _ => Some(format!("P{}", random.usize(..variety))),
        };
        texts.extend(std::iter::repeat_n(text, [1, 1, 1, 30][random.usize(..4)]));
    }
    texts.truncate(count);
    texts
}

fn written(texts: &[Text], has_nulls: bool, properties: WriterProperties) -> Vec<u8> {
    let numbers: ArrayRef = Arc::new(Int64Array::from_iter_values(1..=texts.len() as i64));
    let columns = [("row", numbers, false), ("text", Arc::new(StringArray::from_iter(texts)), has_nulls)];
    let batch = RecordBatch::try_from_iter_with_nullable(columns).unwrap();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

fn opened(bytes: &[u8]) -> Parsed<Reader> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).and_then(|()| file.rewind()).unwrap();
    Ok(Reader::open(file)?.0)
}

/// The texts of these rows.
fn read(bytes: &[u8], rows: Range<u64>, columns: Range<usize>) -> Parsed<Vec<Text>> {
    let (mut reader, mut texts) = (opened(bytes)?, Vec::new());
    reader.keep_columns(columns);
    while let Some(batch) = reader.next(&rows)? {
        texts.extend((0..batch.rows).map(|row| match batch.cell(row, 1) {
            Cell::Text(text) => Some(text.to_owned()),
            _ => None,
        }));
    }
    Ok(texts)
}

#[test]
fn texts_come_back_as_written_from_any_pages_groups_and_first_row() {
    let mut random = fastrand::Rng::with_seed(12);
    for round in 0..60 {
        let (count, has_nulls) = (if round < 8 { 40_000 } else { random.usize(1..3000) }, random.bool());
        let variety = [1, 3, 300, 100_000][round % 4];
        let texts = some_texts(&mut random, count, variety, has_nulls);
        let other_encodings = [Encoding::PLAIN, Encoding::PLAIN, Encoding::DELTA_BYTE_ARRAY];
        let properties = WriterProperties::builder()
            .set_writer_version([WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0][random.usize(..2)])
            .set_compression([Compression::UNCOMPRESSED, Compression::SNAPPY][random.usize(..2)])
            .set_dictionary_enabled(random.bool())
            .set_dictionary_page_size_limit([500, 1 << 20][random.usize(..2)])
            .set_column_encoding("text".into(), other_encodings[random.usize(..3)])
            .set_write_batch_size(random.usize(1..200))
            .set_data_page_row_count_limit(random.usize(1..=count))
            .set_max_row_group_row_count(Some(random.usize(count.div_ceil(9)..=count)));
        let bytes = written(&texts, has_nulls, properties.build());
        let whole = read(&bytes, 0..u64::MAX, 0..2).unwrap();
        assert!(whole == texts, "round {round}");
        let first = random.usize(..count);
        let end = random.usize(first..=count);
        let part = read(&bytes, first as u64 + 1..end as u64 + 1, 1..2).unwrap();
        assert!(part == texts[first..end], "round {round}");
    }
}

#[test]
fn a_damaged_page_is_refused_or_still_gives_every_row() {
    let (mut random, mut refused) = (fastrand::Rng::with_seed(7), 0);
    for has_dictionary in [false, true] {
        let texts = some_texts(&mut random, 300, 20, true);
        let bytes = written(&texts, true, WriterProperties::builder().set_dictionary_enabled(has_dictionary).build());
        for _ in 0..400 {
            let mut damaged = bytes.clone();
            damaged[random.usize(..bytes.len())] = random.u8(..);
            match read(&damaged, 0..u64::MAX, 1..2) {
                Ok(read) => assert_eq!(read.len(), texts.len()),
                Err(_) => refused += 1,
            }
        }
    }
    assert!(refused > 100);
}

#[test]
fn a_text_that_is_not_utf8_is_refused() {
    let properties = WriterProperties::builder().set_dictionary_enabled(false);
    let mut bytes = written(&[Some("aé".to_owned()), Some("b".to_owned())], false, properties.build());
    let index = bytes.windows(7).position(|window| window == b"\x03\0\0\0a\xc3\xa9").unwrap();
    bytes[index + 6] = b'x';
    assert!(read(&bytes, 0..u64::MAX, 0..2).unwrap_err().contains("not in UTF-8"));
}
