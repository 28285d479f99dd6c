//! What is said in Persian.

use crate::support::*;

fn is_persian(letter: char) -> bool {
    ('\u{600}'..='\u{6ff}').contains(&letter)
}

/// A stretch of three English words, such as no Persian message needs. Names and options have other characters in them.
fn english_in(text: &str) -> Option<String> {
    let is_word =
        |word: &&str| word.trim_end_matches(['.', ';', ':']).chars().all(|letter| letter.is_ascii_alphabetic());
    let words = Vec::from_iter(text.split_whitespace());
    words.windows(3).find(|three| three.iter().all(is_word)).map(|three| three.join(" "))
}

/// What a browser shows, with a bar between one element and the next.
pub fn visible(page: &str) -> String {
    let body = page.split_once("<body").unwrap().1;
    Vec::from_iter(body.split('<').map(|part| part.split_once('>').map_or(part, |(_, text)| text))).join(" | ")
}

/// Every run in these tests is held to this, so it covers each message that any of them provokes.
#[track_caller]
pub fn assert_messages_have_persian(run: &Run) {
    let json = run.json();
    let problems = [run.table("rejects"), run.table("findings")].concat();
    let open = json["controls"].as_array().unwrap().iter().filter(|control| control["open"] == true);
    let texts = open
        .map(|control| &control["message_fa"])
        .chain(json["reading"].as_array().unwrap().iter().map(|line| &line["note_fa"]))
        .map(|text| text.as_str().unwrap())
        .chain(problems.iter().map(|problem| problem.text("reason_fa")));
    for text in texts {
        // What stands in quotes is the user's own.
        let ours = String::from_iter(text.split('"').step_by(2));
        assert!(ours.contains(is_persian) && english_in(&ours).is_none(), "{text}");
    }
}

/// Returns the count of its problems.
#[track_caller]
pub fn assert_all_persian(run: &Run) -> usize {
    let report = std::fs::read_to_string(run.folder.join("report.html")).unwrap();
    assert_eq!(english_in(&visible(&report)), None);
    run.table("rejects").len() + run.table("findings").len()
}

#[test]
fn no_english_is_left_in_a_year_s_problems_controls_and_notes() {
    let scratch = Scratch::new();
    let usual = "issue_date=1401/01/01 issue_age=30 term=10 death_benefit=1000000000";
    let first = [format!("A product=endowment {usual}"), format!("Gone product=endowment {usual}")];
    scratch.draft("prior", &[scratch.book("first.csv", &first.each_ref().map(String::as_str)), "--date", "1402/12/29"]);
    let changes = [
        "A term=15",
        "B product=x",
        "C issue_date=03/01/05",
        "D death_benefit=-5",
        "E issue_age=",
        "F annuity=5",
        "G issue_age=95",
        "H technical_rate=30%",
        "I status=dead status_date=1390/01/01",
        "J issue_date=1380/01/01",
        "K premium=9000000000 extra_mortality=50%",
        "L issue_age=70 premium_frequency=annual",
        "M opening_reserve=5",
        "N product=savings_account premium=1000",
        "O death_benefit=1.23457E+11",
        "P term=11",
        "P term=12",
    ];
    let rows = changes.map(|row| row.replacen(' ', &format!(" product=endowment {usual} "), 1));
    let book = scratch.book("book.csv", &rows.each_ref().map(String::as_str));
    let accounts = scratch.write("accounts.toml", account_with(&[("premiums", 5)]));
    let options = [
        book,
        "--prior",
        "prior",
        "--accounts",
        accounts,
        "--lang",
        "fa",
        "--shock",
        "interest=1",
        "--accept",
        "vanished",
    ];
    let run = scratch.value_exiting(3, "run", &options);
    assert!(assert_all_persian(&run) > 20 && run.open_controls().len() >= 5, "{:?}", run.open_controls());
}

#[test]
fn no_english_is_left_with_a_ledger_treaties_or_a_printed_report() {
    let scratch = crate::manual::with_sample_data();
    let export = "data/sample-export-1404.xlsx --config data/sample-config.toml --config data/sample-treaties.toml \
                  --ledger data/sample-ledger-1404.csv --accounts data/sample-accounts-1404.toml --date 1404/12/29 --lang fa";
    let run = scratch.value_exiting(3, "run", &Vec::from_iter(export.split_whitespace()));
    assert!(assert_all_persian(&run) > 200);
    let twice = export.replace("--ledger", "--ledger data/sample-ledger.csv copy.csv");
    scratch.write("copy.csv", scratch.read("data/sample-ledger-1404.csv") + "\n");
    let run = scratch.draft("twice", &Vec::from_iter(twice.split_whitespace()));
    assert!(assert_all_persian(&run) > 0 && run.is_open("ledger"));
}

#[test]
fn the_english_report_would_not_pass_for_persian() {
    let scratch = Scratch::new();
    scratch.draft("run", &[&project("data/sample-book.csv"), "--no-projection"]);
    assert!(english_in(&visible(&scratch.read("run/report.html"))).is_some());
}

#[test]
fn the_letter_gives_the_cover_and_what_a_surrender_would_pay() {
    let scratch = Scratch::new();
    let row = "A product=endowment issue_date=1403/01/01 issue_age=30 term=2 death_benefit=1100000000 opening_bonus=0";
    let accounts = scratch.write("a.toml", account_with(&[("premiums", 1_020_000_000)]));
    scratch.draft("run", &[scratch.book("book.csv", &[row]), "--config", scratch.flat_basis(), "--accounts", accounts]);
    scratch.send_accepting(&["declare", "run", "--out", "letters"]).exits(0);
    // The reserve is 1,100 / 1.1 million. 90% of it and 85% of a profit of 20 million make 917 million.
    let letter = &read_table(scratch.path("letters/declarations.parquet"))[0];
    assert_eq!([letter.int("cover"), letter.int("payable_on_surrender")], [1_100_000_000, 917_000_000]);
    let page = scratch.read("letters/letters-00001.html");
    ["۱٬۱۰۰٬۰۰۰٬۰۰۰", "۹۱۷٬۰۰۰٬۰۰۰"].iter().for_each(|amount| assert_has(&page, amount));
    assert!(page.contains('٪') && page.matches('٪').count() == page.matches("٪</bdi>").count());
}
