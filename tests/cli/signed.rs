//! A signed run stays as it was signed.

use crate::support::*;

const SIGN: &str = "b.csv --ledger l.csv --accounts x.toml --final";

fn signed() -> Scratch {
    let scratch = Scratch::with_case("histories/changed-inputs");
    scratch.value("run", &words(SIGN));
    scratch
}

#[test]
fn only_a_final_run_of_its_own_date_replaces_a_final_run() {
    let scratch = signed();
    let before = scratch.read("run/run.json");
    for other in
        ["b.csv --ledger l.csv --force".to_owned(), format!("{SIGN} --force --date 1404/12/29 --accept no_prior")]
    {
        scratch.try_value("run", &words(&other)).fails_with("holds a final run of 1403/12/30");
    }
    for step in
        ["plan b.csv --date 1403/12/30 --shards 1 --work w", "value w --index 0", "combine w", "write w --index 0"]
    {
        scratch.zakhireh(&words(&format!("shard {step}"))).exits(0);
    }
    scratch.zakhireh(&words("shard publish w --out run --force")).fails_with("holds a final run");
    assert_eq!(scratch.read("run/run.json"), before);

    scratch.write("run/run.json", before.replace("\"final\": true", "\"final\": false"));
    scratch.try_value("run", &["b.csv", "--force"]).fails_with("an edited run");
    scratch.value("run", &words(&format!("{SIGN} --force")));
    assert_eq!(scratch.read("run/run.json"), before);
}

#[test]
fn no_command_replaces_a_folder_that_holds_its_own_input() {
    let scratch = signed();
    scratch.value("draft", &words("b.csv --ledger l.csv --format csv"));
    scratch.try_value("draft", &words("draft/policies.csv --force")).fails_with("holds the input draft/policies.csv");
    scratch.zakhireh(&words("declare run --out letters")).exits(0);
    scratch
        .zakhireh(&words("declare run --out letters --force --template letters/letters-00001.html"))
        .fails_with("holds the input");
    assert!(scratch.path("draft/policies.csv").exists() && scratch.path("letters/letters-00001.html").exists());
}

#[test]
fn every_command_sees_an_edit_to_the_run_s_record_or_to_a_table_that_it_reads() {
    let scratch = signed();
    let record = scratch.read("run/run.json");
    let commands = [
        "verify run",
        "declare run --out letters",
        "extract run --out extracts",
        "diff run run",
        "check b.csv --date 1404/12/29 --prior run",
        "explain b.csv --policy A --date 1404/12/29 --prior run",
        "value b.csv --date 1404/12/29 --prior run --out next",
    ];
    let hash_line = format!("{}\n", record.lines().nth(1).unwrap());
    for (from, to) in [
        ("\"pool\": 0", "\"pool\": 1"),
        ("\"share\": 0.85", "\"share\": 0.95"),
        ("\"date\": \"1403/12/30", "\"date\": \"1403/12/29"),
        ("\"final\": true", "\"final\": false"),
        ("\"format_version\": 5", "\"format_version\": 3"),
        (&hash_line, ""),
    ] {
        assert_has(&record, from);
        scratch.write("run/run.json", record.replacen(from, to, 1));
        commands.iter().for_each(|command| scratch.zakhireh(&words(command)).fails_with("does not match its own hash"));
    }
    scratch.write("run/run.json", &record);
    scratch.write(
        "run/policies.parquet",
        [std::fs::read(scratch.path("run/policies.parquet")).unwrap(), vec![0]].concat(),
    );
    commands[1..].iter().for_each(|command| scratch.zakhireh(&words(command)).fails_with("does not match its hash"));
}

#[test]
fn verify_exits_3_for_a_changed_input_or_prior_run_and_only_reports_a_missing_one() {
    let scratch = signed();
    scratch.value("next", &words("b.csv --ledger l.csv --date 1404/12/29 --prior run"));
    let verify = |run: &str, code: i32| scratch.zakhireh(&["verify", run]).exits(code).stdout;
    let ledger = scratch.read("l.csv");
    scratch.write("l.csv", ledger.replace("1000000000", "9000000000"));
    assert_has(&verify("run", 3), "l.csv HAS CHANGED");
    std::fs::remove_file(scratch.path("l.csv")).unwrap();
    assert_has(&verify("run", 0), "l.csv is not here");

    scratch.write("l.csv", ledger);
    verify("next", 0);
    scratch.write("run/findings.csv", "");
    assert_has(&verify("next", 3), "run.json HAS CHANGED");
    scratch.value("run", &words(&format!("{SIGN} --force --lang fa")));
    assert_has(&verify("next", 3), "run.json HAS CHANGED");
}

#[test]
fn the_same_run_gives_the_same_extracts_byte_for_byte() {
    let scratch = signed();
    scratch.zakhireh(&words("extract run --out first")).exits(0);
    // A workbook's clock counts seconds.
    std::thread::sleep(std::time::Duration::from_millis(1100));
    scratch.zakhireh(&words("extract run --out second")).exits(0);
    assert_eq!(scratch.read("first/extract.json"), scratch.read("second/extract.json"));
}
