//! Run folders and config files as each release wrote and read them. The fixtures are never regenerated.

use crate::support::*;

/// Opens both folders of a format version with every command, and returns the next year's run on each.
fn open_whole(version: u8, next_book: &str, scratch: &Scratch) -> [Run; 2] {
    let stored = |name: &str| project(&format!("tests/stored/{version}/{name}"));
    ["parquet", "csv"].map(|format| {
        let run = stored(format);
        for command in [
            &["verify", &run][..],
            &["declare", &run, "--out", "letters", "--force"],
            &["extract", &run, "--out", "extracts", "--force", "--config", &stored("config.toml")],
            &["diff", &run, &project("tests/stored/1/csv")],
        ] {
            scratch.zakhireh(command).exits(0);
        }
        let [book, config, accounts] = [next_book, "config.toml", "accounts.toml"].map(stored);
        let accounts = format!("date = \"1404/12/29\"\n{}", std::fs::read_to_string(accounts).unwrap());
        let accounts = scratch.write("1404.toml", accounts);
        let arguments = [&book, "--config", &config, "--accounts", accounts, "--prior", &run, "--date", "1404/12/29"];
        let files = ["ledger", "endorsements"].map(|name| [format!("--{name}"), stored(&format!("{name}.csv"))]);
        let files = files.iter().filter(|[_, path]| std::path::Path::new(path).exists()).flatten().map(String::as_str);
        let next = scratch.value_or_draft(format, &Vec::from_iter(arguments.into_iter().chain(files)));
        let closing = sum(&read_table(scratch.path("extracts/movement.csv")), "closing");
        assert_eq!(sum(&next.table("movement"), "opening"), closing);
        assert_eq!(sum(&read_table(scratch.path("extracts/by_class.csv")), "liability"), closing);
        assert!(next.line("unexplained").abs() <= 10.0 && sum(&next.table("policies"), "opening_bonus") > 0);
        scratch.zakhireh(&["verify", format]).exits(0);
        next
    })
}

#[test]
fn the_run_folders_of_format_1_still_open_whole() {
    let scratch = Scratch::new();
    for next in open_whole(1, "book.csv", &scratch) {
        assert!(!next.is_open("opening") && !next.is_open("vanished"));
        for row in next.table("policy_movement") {
            assert_eq!(row.text("cover").is_empty(), ["opening", "changes"].contains(&row.text("line")));
        }
        assert_eq!(next.reserve_line("mathematical", "opening_"), "");
    }
}

#[test]
fn the_run_folders_of_format_2_still_open_whole() {
    let scratch = Scratch::new();
    for next in open_whole(2, "next-book.csv", &scratch) {
        // 700,000 tomans were held from the end of 1402. It earned 13% for 16 months, and then 10% for 8.
        assert_near(
            next.policies()["4"].float("bonus"),
            7e6 * 1.13f64.powf(16.0 / 12.0) * 1.1f64.powf(8.0 / 12.0),
            0.5,
        );
        assert!(next.open_controls().iter().all(|name| name == "modelled"), "{:?}", next.open_controls());
    }
}

#[test]
fn the_run_folders_of_format_3_still_open_whole() {
    let scratch = Scratch::new();
    for next in open_whole(3, "next-book.csv", &scratch) {
        // The stored run's is 400 + 3% of 9,000 million rials.
        assert_eq!(next.reserve_line("supplementary", "opening_"), "670000000 0 670000000");
        assert_eq!(scratch.read("extracts/by_agent.csv"), "\u{feff}agent,policies\n,1\n007,2\n012,2\n");
        // Half of its sum is above the retention.
        assert_near(next.policies()["0870"].float("ceded_cover"), next.policies()["0870"].float("cover") / 2.0, 1.0);
        assert!(next.open_controls().iter().all(|name| name == "modelled"), "{:?}", next.open_controls());
    }
}

#[test]
fn the_run_folders_of_format_4_still_open_whole() {
    let scratch = Scratch::new();
    for next in open_whole(4, "next-book.csv", &scratch) {
        // What was held at the end of 1403 has earned 10%, and the inferred endorsement goes on.
        let held = &read_table(project("tests/stored/4/csv/held.csv"))[0];
        assert_near(next.table("held")[0].float("value_owed"), 1.1 * held.float("value_owed"), 1.0);
        assert_eq!(next.table("endorsements").iter().filter(|row| row.text("inferred") == "true").count(), 2);
        assert_eq!(next.open_controls(), [""; 0]);
    }
}

#[test]
fn the_run_folders_of_format_5_still_open_whole() {
    let scratch = Scratch::new();
    for next in open_whole(5, "next-book.csv", &scratch) {
        assert_eq!(next.policies()["2"].text("fund"), "bonds");
        assert_eq!(next.open_controls(), [""; 0]);
    }
}

#[test]
fn a_stored_revision_of_format_5_can_be_audited_and_corrected() {
    let scratch = Scratch::with_case("../stored/5");
    for command in ["verify runs/1403/1", "audit runs/1403/1 --out audit.xlsx"] {
        scratch.zakhireh(&words(command)).exits(0);
    }
    scratch.write("book.csv", scratch.read("book.csv").replace("20000000,shares", "25000000,shares"));
    scratch.zakhireh(&words("close --final")).exits(0);
    let changes = by_id(read_table(scratch.path("runs/1403/2/changes.parquet")));
    assert_eq!((changes["0870"].text("letter"), changes["0870"].text("columns")), ("corrected", "loan_available loan"));
}
