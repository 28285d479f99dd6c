//! A refusal names its real cause, and the remedy.

use crate::support::*;

const BOOK: &str =
    "policy_id,product,issue_date,issue_age,term,death_benefit,status\n7,term,1403/01/05,30,20,1500000000,\n";

#[test]
fn check_lists_every_header_even_when_a_needed_column_is_missing() {
    let scratch = Scratch::new();
    let book = scratch.write("book.csv", BOOK.replace("issue_date", "تاریخ صدور").replace("status", "agent"));
    let outcome = scratch.zakhireh(&["check", book]).exits(1);
    let line = |header: &str| outcome.stdout.lines().find(|line| line.contains(header)).unwrap_or_default().to_owned();
    assert_has(&line("\"term\""), "term  ");
    assert_has(&line("\"agent\""), "(ignored)");
    assert_has(&line("\"تاریخ صدور\""), "looks like issue_date");
    assert_has(&outcome.stderr, "put issue_date = \"تاریخ صدور\" under [columns]");
}

#[test]
fn an_unknown_word_s_message_names_the_codes_and_the_persian_words() {
    let scratch = Scratch::new();
    let book = scratch.write("book.csv", BOOK.replace("000,\n", "000,معلق\n"));
    let said = scratch.zakhireh(&["check", book]).exits(3).stdout;
    ["[codes.status]", "in_force (جاری)", "dead (فوت)"].into_iter().for_each(|part| assert_has(&said, part));
    scratch
        .zakhireh(&["check", book, "--config", scratch.write("codes.toml", "[codes.status]\nمعلق = \"فعال\"")])
        .exits(0);
}

#[test]
fn a_missing_file_or_one_of_the_wrong_kind_is_called_that() {
    let scratch = Scratch::new();
    let book = scratch.write("book.csv", BOOK);
    scratch.try_value("run", &["book.cvs"]).fails_with("did you mean book.csv?");
    scratch.try_value("run", &["nowhere/book.csv"]).fails_with("nor a folder");
    scratch.try_value("run", &[book, "--accounts", "absent.toml"]).fails_with("absent.toml: there is no such file");
    let workbook = case("forms/workbook.xlsx");
    scratch
        .try_value("run", &[book, "--config", &workbook])
        .fails_with("a workbook or another Office file, where TOML");
    scratch.try_value("run", &[book, "--config", book]).fails_with("a row of a CSV file, where TOML");
    for accounts in [book, &workbook] {
        scratch.try_value("run", &[book, "--accounts", accounts]).fails_with("column names such as key");
    }
    scratch.try_value("run", &[scratch.write("locked.parquet", "PARE\x15\x04PARE")]).fails_with("is encrypted");
}

#[test]
fn the_usual_mistakes_in_toml_are_named() {
    let scratch = Scratch::new();
    let book = scratch.write("book.csv", BOOK);
    for (config, cause) in [
        ("[tables.mine]\nfile = \"C:\\Users\\me\\mine.csv\"", "Windows path in single quotes"),
        ("[tables.mine]\nfile = \"C:\\tables\\new.csv\"", "Windows path in single quotes"),
        ("unit = “toman”", "curly quotes"),
        ("[columns]\npolicy_id = \"policy_id\"\nunit = \"toman\"", "unit stands below [columns]"),
        ("[codes.status]\nA = \"in_force\"\nsheet = \"Policies\"", "sheet stands below [codes.status]"),
        ("[contracts]\nloan_share = 0.8\nunit = \"toman\"", "unit stands below [contracts]"),
        ("[contracts]\nloan_share = \"120%\"", "must be from 0% to 100%"),
    ] {
        scratch.try_value("run", &[book, "--config", scratch.write("config.toml", config)]).fails_with(cause);
    }
    let accounts = std::fs::read_to_string(case("core/account.toml")).unwrap() + "unit = \"toman\"\n";
    scratch
        .try_value("run", &[book, "--accounts", scratch.write("accounts.toml", accounts)])
        .fails_with("unit stands below [account]");
}
