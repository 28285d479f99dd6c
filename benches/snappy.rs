//! What our own unpacking of Snappy gains over the `snap` crate's, on pages of a ledger's ids and amounts, and of names.

// The kernel is private, so its files are compiled here too.
#![expect(dead_code, unused_imports)]
#[path = "../src/kernel/mod.rs"]
mod kernel;
#[path = "../src/limits.rs"]
mod limits;

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// As in one of DuckDB's row groups.
const ROWS: usize = 122_880;

fn with_length(text: &str) -> Vec<u8> {
    [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat()
}

fn pages() -> [(&'static str, Vec<u8>); 3] {
    let (mut random, mut id) = (fastrand::Rng::with_seed(12), 0);
    let mut page =
        |cell: &mut dyn FnMut(&mut fastrand::Rng) -> Vec<u8>| (0..ROWS).flat_map(|_| cell(&mut random)).collect();
    let words = ["محمد", "فاطمه", "حسین", "زهرا", "احمدی", "محمدزاده", "کریمی", "موسوی"];
    let ids = page(&mut |random| {
        id = (id + random.u32(1..60)) % 500_000;
        with_length(&format!("P{id:010}"))
    });
    let amounts =
        page(&mut |random| (random.u64(100..30_000) * [1000, 1013][random.usize(..2)]).to_le_bytes().to_vec());
    let names = page(&mut |random| with_length(&[(); 3].map(|()| words[random.usize(..words.len())]).join(" ")));
    [("ids", ids), ("amounts", amounts), ("names", names)]
}

fn unpack(criterion: &mut Criterion) {
    for (name, page) in pages() {
        let packed = snap::raw::Encoder::new().compress_vec(&page).expect("a page");
        let mut group = criterion.benchmark_group(format!("snappy, {name}"));
        group.throughput(Throughput::Bytes(page.len() as u64));
        group.bench_function("ours", |bencher| bencher.iter(|| kernel::unpack_snappy(black_box(&packed))));
        group.bench_function("the crate", |bencher| {
            bencher.iter(|| snap::raw::Decoder::new().decompress_vec(black_box(&packed)));
        });
        group.finish();
    }
}

criterion_group!(benches, unpack);
criterion_main!(benches);
