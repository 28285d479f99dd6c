//! `init`, and the way from an export to a signed year.

use calamine::Reader;

use crate::manual::{assert_sample_is_closed, blocks, follow, with_sample_data};
use crate::support::*;

/// Does what a user does in Notepad: takes the `#` off the line that starts as this one does, and finishes it.
fn complete_in(scratch: &Scratch, file: &str, line: &str) {
    let offered = format!("# {} =", line.split_once(" =").unwrap().0);
    let config = scratch.read(file);
    let old =
        config.lines().find(|old| old.starts_with(&offered)).unwrap_or_else(|| panic!("no {offered} in {config}"));
    scratch.write(file, config.replace(old, line));
}

fn complete(scratch: &Scratch, line: &str) {
    complete_in(scratch, "setup/config.toml", line);
}

/// Saves the accounts workbook again, with these values.
fn fill_in(scratch: &Scratch, values: &[(&str, &str)]) {
    let path = scratch.path("accounts.xlsx");
    let mut blank: calamine::Xlsx<_> = calamine::open_workbook(&path).unwrap();
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    for (row, cells) in (0..).zip(blank.worksheet_range_at(0).unwrap().unwrap().rows()) {
        let mut cells = Vec::from_iter(cells.iter().map(ToString::to_string));
        if let Some((_, value)) = values.iter().find(|(key, _)| *key == cells[0]) {
            cells[1] = value.to_string();
        }
        sheet.write_row(row, 0, cells).unwrap();
    }
    drop(blank);
    workbook.save(path).unwrap();
}

#[test]
fn the_persian_guide_leads_from_an_export_to_letters_and_extracts() {
    let scratch = with_sample_data();
    scratch.write("export.xlsx", std::fs::read(case("exports/core-system/a.xlsx")).unwrap());
    follow(&scratch, "docs/fa.md", |command, outcome| {
        outcome.exits(if command == "zakhireh close" { 3 } else { 0 });
        if command.starts_with("zakhireh init") {
            blocks("docs/fa.md", "toml")[0].lines().skip(1).for_each(|line| complete_in(&scratch, "config.toml", line));
            fill_in(&scratch, &[("method", "excess_interest"), ("investment_return", "۲۵٪")]);
        }
    });
    assert_sample_is_closed(&scratch);
    assert!(scratch.path("runs/1403/1/letters/letters-00001.html").exists());
    let accounts = scratch.write("accounts.toml", "method = \"excess_interest\"\ninvestment_return = 0.25");
    let twin = scratch.draft("twin", &[&case("exports/core-system/clean-a.csv"), "--accounts", accounts]);
    let shares = |rows: Vec<Row>| Vec::from_iter(rows.iter().map(|row| (row.int("reserve"), row.int("profit_share"))));
    assert_eq!(shares(read_table(scratch.path("runs/1403/1/run/policies.parquet"))), shares(twin.table("policies")));
}

#[test]
fn the_year_end_page_s_edits_make_the_sample_export_equal_the_sample_book() {
    let scratch = with_sample_data();
    scratch.zakhireh(&["init", "data/sample-export-1404.xlsx", "--out", "setup"]).exits(0);
    blocks("docs/year-end.md", "toml")[0].lines().skip(1).for_each(|line| complete(&scratch, line));
    let export =
        results(&scratch, &["data/sample-export-1404.xlsx", "--config", "setup/config.toml", "--date", "1404/12/29"]);
    assert_eq!(export, results(&scratch, &["data/sample-book-1404.csv", "--date", "1404/12/29"]));
}

#[test]
fn init_lists_each_header_and_counts_each_unknown_code() {
    let scratch = Scratch::new();
    let book = "PolNo,کد طرح,تاریخ صدور,issue_age,term,death_benefit,status,نحوه پرداخت\n\
                1,7,1402/01/01,30,10,500,A1,annual\n2,7,1402/01/01,30,10,500,A1,M\n3,\"a\"\"\nb\",1402/01/01,30,10,500,جاری,M\n";
    let said = scratch.zakhireh(&["init", scratch.write("my book.csv", book), "--out", "setup"]).exits(0).stdout;
    assert_has(&said, "zakhireh check \"my book.csv\" --config setup");
    let config = scratch.read("setup/config.toml");
    for line in [
        "# product = \"کد طرح\"",
        "# issue_date = \"تاریخ صدور\"",
        "# \"7\" = \"\"   # 2 row(s)",
        "[codes.status]",
        "# \"A1\" = \"\"   # 2 row(s)",
        "[codes.frequency]",
    ] {
        assert_has(&config, line);
    }
    // As it stands it is valid, and changes nothing.
    let check = || scratch.zakhireh(&["check", "my book.csv", "--config", "setup/config.toml", "--date", DATE]);
    check().fails_with("there is no column policy_id");
    scratch.write("setup/config.toml", config.replace("# \"a\\\"\\nb\" = \"\"", "\"a\\\"\\nb\" = \"term\""));
    [
        "policy_id = \"PolNo\"",
        "issue_date = \"تاریخ صدور\"",
        "\"7\" = \"term\"",
        "\"A1\" = \"in_force\"",
        "\"M\" = \"monthly\"",
    ]
    .iter()
    .for_each(|line| complete(&scratch, line));
    assert_has(&check().exits(0).stdout, "3 can be valued");
}

#[test]
fn init_keeps_files_that_may_have_been_filled_in_and_a_blank_workbook_shares_nothing() {
    let scratch = Scratch::new();
    let book = project("data/sample-book.csv");
    scratch.write("setup/config.toml", "mine");
    scratch.zakhireh(&["init", &book, "--out", "setup"]).fails_with("--force");
    assert_eq!((scratch.read("setup/config.toml"), scratch.names("setup").len()), ("mine".to_owned(), 1));
    scratch.zakhireh(&["init", &book, "--out", "setup", "--force"]).exits(0);
    scratch.try_value("run", &[&book, "--accounts", "setup/accounts.xlsx"]).fails_with("needs a figure for each line");
}

#[test]
fn init_dates_the_accounts_and_the_period_by_the_export_unless_it_is_told_the_date() {
    let scratch = with_sample_data();
    for (arguments, date) in [
        ("data/sample-book.csv", "1403/12/30"),
        ("data/sample-book-1404.csv", "1404/12/29"),
        ("data/sample-book.csv --date 1404/03/31", "1404/03/31"),
    ] {
        let advice = scratch.zakhireh(&words(&format!("init {arguments} --out setup --force"))).exits(0).stdout;
        assert_has(&advice, "zakhireh close");
        assert_has(&scratch.read("setup/zakhireh.toml"), &format!("date = \"{date}\""));
        let elsewhen = words("data/sample-book.csv --accounts setup/accounts.xlsx --date 1402/12/29");
        scratch.try_value("run", &elsewhen).fails_with(&format!("these accounts are for {date}"));
    }
}

#[test]
fn init_leads_from_an_unseen_ledger_s_headers_and_codes_to_its_balances() {
    let scratch = Scratch::new();
    let book = scratch.book("book.csv", &[&format!("a {} issue_date={DATE}", crate::ledger::BOOKED)]);
    let rows =
        ["11,0,900,1", "11,0,900,2", "12,50,0,1", "70,3,0,1", "11,0,100,1"].map(|row| format!("a,{DATE},{row}\n"));
    let ledger = scratch.write("l.csv", "شماره بیمه‌نامه,تاریخ,OpCode,Bed,Bes,وضعیت\n".to_owned() + &rows.concat());
    let first = scratch.zakhireh(&["init", "--ledger", ledger, "--out", "setup"]).exits(0).stdout;
    for step in [
        "kind under [ledger.columns]",
        "2 code(s) under [codes.ledger_status]",
        "run init again",
        "check BOOK --ledger l.csv",
    ] {
        assert_has(&Vec::from_iter(first.split_whitespace()).join(" "), step);
    }
    assert_has(&scratch.read("setup/config.toml"), "# NAME = \"OpCode\"");
    let lines =
        ["kind = \"OpCode\"", "debit = \"Bed\"", "credit = \"Bes\"", "\"1\" = \"posted\"", "\"2\" = \"برگشتی\""];
    lines.into_iter().for_each(|line| complete(&scratch, line));

    let again =
        |config| scratch.zakhireh(&["init", book, "--ledger", ledger, "--config", config, "--out", "setup", "--force"]);
    again("setup/config.toml").fails_with("would be replaced");
    let second = again(scratch.write("first.toml", scratch.read("setup/config.toml"))).exits(0).stdout;
    assert_has(&scratch.read("setup/config.toml"), "# \"11\" = \"\"   # 3 row(s)");
    ["\"11\" = \"premium\"", "\"12\" = \"charge\"", "\"70\" = \"ignore\""]
        .into_iter()
        .for_each(|line| complete(&scratch, line));
    let check = second.lines().find_map(|line| line.trim().strip_prefix("zakhireh check ")).unwrap();
    assert_eq!(scratch.value("run", &words(check)).policies()["a"].int("reserve"), 950);
}
