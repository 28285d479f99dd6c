//! A result is whole or absent, whatever happens to the run.

use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::support::*;

/// A scratch folder with an earlier run in `run`, and a book that takes a while.
fn with_earlier_run() -> (Scratch, String) {
    let scratch = Scratch::new();
    scratch.sample(60_000, "book.csv", &["--mix", "endowments"]);
    scratch.draft("run", &[&case("core/book.csv")]);
    let earlier = scratch.read("run/run.json");
    (scratch, earlier)
}

/// Starts a run, and returns once it is writing its rows.
fn start_run(scratch: &Scratch) -> Child {
    let arguments = ["value", "book.csv", "--date", DATE, "--out", "run", "--force", "--threads", "1", "--detail"];
    let mut child = scratch.command(&arguments).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let start = Instant::now();
    while !scratch.path(".run.zakhireh-new/findings.csv").exists() {
        assert!(child.try_wait().unwrap().is_none() && start.elapsed() < Duration::from_secs(120));
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

#[track_caller]
fn assert_intact(scratch: &Scratch, earlier: &str) {
    assert_eq!(scratch.read("run/run.json"), earlier);
    scratch.zakhireh(&["verify", "run"]).exits(0);
}

#[track_caller]
fn assert_nothing_left(scratch: &Scratch) {
    // Off Unix the lock file stays.
    assert_eq!(
        scratch.names("").into_iter().filter(|name| cfg!(unix) || !name.ends_with("lock")).collect::<Vec<_>>(),
        ["book.csv", "run"]
    );
}

#[test]
fn a_second_run_is_kept_out_and_a_killed_run_is_cleared_by_the_next() {
    let (scratch, earlier) = with_earlier_run();
    let mut child = start_run(&scratch);
    scratch.try_value("run", &["book.csv", "--force"]).fails_with("another run is writing");
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success() && scratch.path(".run.zakhireh-new").exists());
    assert_intact(&scratch, &earlier);
    scratch.draft("run", &[&case("catalogue/book.csv"), "--force"]);
    assert_ne!(scratch.read("run/run.json"), earlier);
    assert_nothing_left(&scratch);
}

#[test]
fn a_book_that_changes_between_the_passes_fails_the_run() {
    use std::io::{Seek, SeekFrom, Write};
    let (scratch, earlier) = with_earlier_run();
    let child = start_run(&scratch);
    // One digit of the last sum, with the size and time kept.
    let mut book = std::fs::File::options().write(true).open(scratch.path("book.csv")).unwrap();
    let (modified, text) = (book.metadata().unwrap().modified().unwrap(), scratch.read("book.csv"));
    let place = text.rfind(",annual").unwrap() - 1;
    book.seek(SeekFrom::Start(place as u64))
        .and_then(|_| book.write_all(&[text.as_bytes()[place] ^ 1]))
        .and_then(|()| book.set_modified(modified))
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_has(&String::from_utf8_lossy(&output.stderr), "changed during the run");
    assert_intact(&scratch, &earlier);
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_cleans_up() {
    let (scratch, earlier) = with_earlier_run();
    let mut child = start_run(&scratch);
    Outcome::of(std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())])).exits(0);
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert_intact(&scratch, &earlier);
    assert_nothing_left(&scratch);
}

#[cfg(unix)]
fn value_under(scratch: &Scratch, limits: &str, book: &str) -> Outcome {
    let script = format!("{limits}; exec \"$0\" value {book} --date {DATE} --out run --force --threads 2");
    Outcome::of(std::process::Command::new("sh").current_dir(scratch.path("")).args(["-c", &script, BINARY]))
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_earlier_result() {
    let (scratch, earlier) = with_earlier_run();
    value_under(&scratch, "trap '' XFSZ; ulimit -f 2000", "book.csv").fails_with("could not be written");
    assert_intact(&scratch, &earlier);
    assert_nothing_left(&scratch);
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_unpacks_without_end_is_refused_under_a_memory_cap() {
    use std::io::Write;
    let scratch = Scratch::new();
    let member = |text: &[u8]| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        encoder.write_all(text).and_then(|()| encoder.finish()).unwrap()
    };
    let header = member(b"policy_id,product,issue_date\n");
    scratch.write("line.csv.gz", [header, member(&[b'x'; 1 << 20]).repeat(4096)].concat());
    value_under(&scratch, "ulimit -v 2097152", "line.csv.gz").fails_with("limit of 1 MiB");

    // A workbook whose one part claims 4 GiB.
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("xl/sharedStrings.xml", zip::write::SimpleFileOptions::default()).unwrap();
    let mut bytes = archive.finish().unwrap().into_inner();
    let size = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap() + 24;
    bytes[size..size + 4].copy_from_slice(&0xffff_fff0u32.to_le_bytes());
    value_under(&scratch, "ulimit -v 2097152", scratch.write("book.xlsx", bytes))
        .fails_with("unpacks to more than its limit");
}

#[test]
fn only_an_earlier_run_is_replaced_and_only_with_force() {
    let (scratch, book) = (Scratch::new(), case("core/book.csv"));
    std::fs::create_dir(scratch.path("run")).unwrap();
    scratch.draft("run", &[&book]);
    scratch.try_value("run", &[&book]).fails_with("--force");
    for stranger in ["run/notes.txt", "other/run.json"] {
        scratch.write(stranger, "{}");
        scratch.try_value(stranger.split('/').next().unwrap(), &[&book, "--force"]).fails_with("left alone");
        assert_eq!(scratch.read(stranger), "{}");
    }
}

#[test]
fn verify_finds_a_changed_file_and_a_wrong_total() {
    let scratch = Scratch::new();
    scratch.draft("run", &[&case("core/book.csv"), "--accounts", &case("core/account.toml"), "--format", "csv"]);
    scratch.zakhireh(&["verify", "run"]).exits(0);
    let policies = scratch.read("run/policies.csv");
    let changed = policies.replacen(",2134435,0,", ",2134436,0,", 1);
    scratch.write("run/policies.csv", &changed);
    assert_has(&scratch.zakhireh(&["verify", "run"]).exits(1).stdout, "policies.csv: the file does not match its hash");
    let hash = |text: &str| blake3::hash(text.as_bytes()).to_hex().to_string();
    scratch.forge("run", |json| json.replace(&hash(&policies), &hash(&changed)));
    assert_has(&scratch.zakhireh(&["verify", "run"]).exits(1).stdout, "the total of reserve is recorded as");
}
