//! The whole `value` command on 100,000 policies, from the book to the run folder.

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const POLICIES: u64 = 100_000;

fn value(criterion: &mut Criterion) {
    let scratch = tempfile::tempdir().expect("a scratch folder");
    let path = |name: &str| scratch.path().join(name).display().to_string();
    // 3 says that a control is open, as `modelled` is for a made-up book without its ledger.
    let run = |arguments: &[&str]| {
        let exit_code = zakhireh::run([&["zakhireh", "--quiet"], arguments, &["--force"]].concat());
        assert!(matches!(exit_code, 0 | 3), "{arguments:?} gave exit code {exit_code}");
    };
    let mut group = criterion.benchmark_group("value");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(POLICIES));
    for (mix, format) in [
        ("endowments", "parquet"),
        ("endowments", "csv"),
        ("classic", "parquet"),
        ("all", "parquet"),
        ("unique", "parquet"),
    ] {
        let (name, accounts, out) = (format!("{mix}.{format}"), path("accounts.toml"), path("run"));
        let book = path(&name);
        run(&["sample", "--policies", &POLICIES.to_string(), "--mix", mix, "--out", &book, "--accounts", &accounts]);
        group.bench_function(name, |bencher| {
            bencher.iter(|| run(&["value", &book, "--date", "1403/12/30", "--accounts", &accounts, "--out", &out]))
        });
    }
    group.finish();
}

criterion_group!(benches, value);
criterion_main!(benches);
