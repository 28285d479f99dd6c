//! What our own reading of text pages gains over the `parquet` crate's, on a ledger's ids, dates and kinds.
//!
//! The pages are uncompressed, since `snappy.rs` times the unpacking.

// The reader is private, so its files are compiled here too, beside what they expect around them.
#![expect(dead_code, unused_imports)]
#[path = "../src/kernel/mod.rs"]
mod kernel;
#[path = "../src/limits.rs"]
mod limits;
#[path = "../src/input/parquet/pages.rs"]
mod pages;
#[path = "../src/input/parquet/runs.rs"]
mod runs;
#[path = "../src/input/parquet/text_pages.rs"]
mod text_pages;
#[path = "../src/input/parquet/texts.rs"]
mod texts;
mod input {
    pub type Parsed<T> = Result<T, String>;
}

use std::error::Error;
use std::fs::File;
use std::hint::black_box;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, StringViewArray};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ParquetRecordBatchReaderBuilder};
use parquet::file::properties::WriterProperties;

use self::limits::BATCH_ROWS;
use self::pages::Groups;
use self::text_pages::TextPages;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const BATCHES: usize = 60;
const ROWS: usize = BATCHES * BATCH_ROWS;

fn ledger() -> Result<File, Box<dyn Error>> {
    let column =
        |cell: fn(usize) -> String| Arc::new(StringViewArray::from_iter_values((0..ROWS).map(cell))) as ArrayRef;
    let batch = RecordBatch::try_from_iter([
        ("policy_id", column(|row| format!("P{:010}", row * 31 % 500_000))),
        ("date", column(|row| format!("1403/01/{:02}", 1 + 31 * row / ROWS))),
        ("kind", column(|row| if row % 89 == 0 { "deposit" } else { "premium" }.to_owned())),
    ])?;
    let properties = WriterProperties::builder().set_column_dictionary_enabled("policy_id".into(), false).build();
    let mut writer = ArrowWriter::try_new(tempfile::tempfile()?, batch.schema(), Some(properties))?;
    writer.write(&batch)?;
    Ok(writer.into_inner()?)
}

fn with_our_pages(file: &Arc<File>, metadata: &ArrowReaderMetadata) -> Result<(), Box<dyn Error>> {
    let groups = Groups { file: file.clone(), metadata: metadata.metadata().clone(), places: vec![0] };
    for column in 0..3 {
        let mut pages = TextPages::of(&groups, metadata, column).ok_or("the column is stored in another way")?;
        for _ in 0..BATCHES {
            black_box(pages.read(BATCH_ROWS)?);
        }
    }
    Ok(())
}

fn with_the_crate(file: &File, metadata: &ArrowReaderMetadata) -> Result<(), Box<dyn Error>> {
    let builder = ParquetRecordBatchReaderBuilder::new_with_metadata(file.try_clone()?, metadata.clone());
    for batch in builder.with_batch_size(BATCH_ROWS).build()? {
        black_box(batch?);
    }
    Ok(())
}

fn read_texts(criterion: &mut Criterion) {
    let file = Arc::new(ledger().expect("a ledger"));
    let metadata = ArrowReaderMetadata::load(&*file, Default::default()).expect("its footer");
    let mut group = criterion.benchmark_group("text pages");
    group.throughput(Throughput::Elements(ROWS as u64));
    group.bench_function("ours", |bencher| bencher.iter(|| with_our_pages(&file, &metadata).expect("its rows")));
    group.bench_function("the crate", |bencher| bencher.iter(|| with_the_crate(&file, &metadata).expect("its rows")));
    group.finish();
}

criterion_group!(benches, read_texts);
criterion_main!(benches);
