//! A ledger as users export it, and the mistakes that would move every balance.

use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray};
use parquet::arrow::ArrowWriter;
use parquet::file::properties::WriterProperties;

use crate::support::*;

/// A made-up book of monthly accounts in `book.csv`, and the rows of its ledger.
fn sample() -> (Scratch, Vec<Row>) {
    let scratch = Scratch::new();
    scratch.sample(60, "book.csv", &["--mix", "accounts", "--ledger", "whole.csv"]);
    let rows = read_table(scratch.path("whole.csv"));
    (scratch, rows)
}

fn changed(rows: &[Row], column: &str, change: impl Fn(&Row) -> String) -> Vec<Row> {
    let with_change = |row: &Row| Row(row.0.clone().into_iter().chain([(column.to_owned(), change(row))]).collect());
    rows.iter().map(with_change).collect()
}

fn dated(rows: &[Row], dates: std::ops::Range<&str>) -> Vec<Row> {
    rows.iter().filter(|row| dates.contains(&row.text("date"))).cloned().collect()
}

/// What the control `ledger` says, if it is open.
fn fault(scratch: &Scratch, arguments: &[&str]) -> Option<String> {
    let run =
        scratch.value_or_draft("run", &[&["book.csv", "--force", "--no-projection", "--ledger"], arguments].concat());
    run.is_open("ledger").then(|| run.control("ledger")["message"].as_str().unwrap().to_owned())
}

#[test]
fn a_ledger_of_one_year_rejects_the_older_accounts_unless_their_balances_are_brought_forward() {
    let (scratch, rows) = sample();
    let whole = scratch.value("whole", &["book.csv", "--ledger", "whole.csv"]);
    let ledger = scratch.rows("year.csv", &dated(&rows, "1403".."1404"));
    let book = read_table(scratch.path("book.csv"));
    let rejects = scratch.value_exiting(3, "run", &["book.csv", "--ledger", ledger]).problems("rejects");
    let old = book
        .iter()
        .filter(|row| row.text("issue_date") < "1402")
        .map(|row| format!("{} ledger_incomplete", row.text("policy_id")));
    assert!(old.clone().count() > 30 && old.clone().all(|reject| rejects.contains(&reject)));

    let (accounts, is_old) = (by_id(whole.table("accounts")), |row: &Row| row.text("issue_date") < "1403");
    let if_old = |row: &Row, cell: &str| if is_old(row) { cell.to_owned() } else { String::new() };
    let book =
        changed(&book, "brought_forward", |row| if_old(row, accounts[row.text("policy_id")].text("opening_balance")));
    let on = |date: &str| scratch.rows("forward.csv", &changed(&book, "brought_forward_date", |row| if_old(row, date)));
    let forward = scratch.value("forward", &[on("1402/12/29"), "--ledger", ledger]);
    for account in forward.table("accounts") {
        assert_near(
            account.float("closing_balance"),
            accounts[account.text("policy_id")].float("closing_balance"),
            1.0,
        );
    }
    assert!(
        scratch.value_exiting(3, "late", &[on("1403/01/01"), "--ledger", ledger]).problems("rejects")[0]
            .ends_with("contradiction brought_forward_date")
    );
}

#[test]
fn debits_with_their_sign_open_the_control() {
    let (scratch, rows) = sample();
    let signed = changed(&rows, "amount", |row| {
        (if row.text("kind") == "withdrawal" { -row.int("amount") } else { row.int("amount") }).to_string()
    });
    assert_has(&fault(&scratch, &[scratch.rows("signed.csv", &signed)]).unwrap(), "the kind withdrawal add up to -");
}

#[test]
fn a_year_given_twice_opens_the_control_and_a_file_given_twice_fails() {
    let (scratch, rows) = sample();
    let (early, late) = (
        scratch.rows("early.csv", &dated(&rows, "1300".."1402/07/15")),
        scratch.rows("late.csv", &dated(&rows, "1402/07/15".."1404")),
    );
    assert_eq!(fault(&scratch, &[early, late]), None);
    assert_has(
        &fault(&scratch, &["whole.csv", scratch.rows("1403.csv", &dated(&rows, "1403".."1404"))]).unwrap(),
        "from 1403/01/01 to 1403/12/30",
    );
    assert_has(&fault(&scratch, &["whole.csv", late]).unwrap(), "from 1402/07/15 to 1403/12/30");

    let redated = changed(&dated(&rows, "1403".."1404"), "date", |row| format!("{}01", &row.text("date")[..8]));
    assert_has(&fault(&scratch, &["whole.csv", scratch.rows("redated.csv", &redated)]).unwrap(), "same monthly totals");

    scratch.write("copy.csv", scratch.read("whole.csv"));
    for twin in ["./whole.csv", "copy.csv"] {
        scratch.try_value("twice", &["book.csv", "--ledger", "whole.csv", twin]).fails_with("the same ledger file");
    }
}

#[test]
fn an_early_extract_opens_the_control_of_a_large_ledger() {
    let (scratch, rows) = sample();
    let early = scratch.rows("early.csv", &dated(&rows, "1300".."1403/12/08"));
    assert_has(&fault(&scratch, &[early]).unwrap(), "export the ledger again, up to 1403/12/30");
    assert_eq!(fault(&scratch, &[early, "--date", "1403/12/07"]), None);
    assert_eq!(
        fault(
            &scratch,
            &[early, "--config", scratch.write("config.toml", "[controls]\nlarge_ledger = 100000\nleast_due = 100")]
        ),
        None
    );
}

#[test]
fn cover_rows_open_the_control_unless_the_product_takes_its_charges_from_the_ledger() {
    let (scratch, _) = sample();
    let cover = scratch.ledger("cover.csv", &["P0000000001 1403/12/30 cover 70000"]);
    assert_has(&fault(&scratch, &["whole.csv", cover]).unwrap(), "charged twice");
    scratch.write("book.csv", scratch.read("book.csv").replace("daily_account", "booked_account"));
    assert_eq!(fault(&scratch, &["whole.csv", cover]), None);
}

#[test]
fn tomans_are_read_if_stated_and_caught_if_not() {
    let (scratch, rows) = sample();
    let right = scratch.value("right", &["book.csv", "--ledger", "whole.csv"]).table("accounts");
    let tomans =
        scratch.rows("tomans.csv", &changed(&rows, "amount", |row| format!("{:.1}", row.float("amount") / 10.0)));
    assert_has(&fault(&scratch, &[tomans]).unwrap(), "a toman is ten rials");
    let stated = scratch.write("stated.toml", "[ledger]\nunit = \"toman\"");
    assert_eq!(scratch.value("stated", &["book.csv", "--ledger", tomans, "--config", stated]).table("accounts"), right);
    assert_has(&fault(&scratch, &["whole.csv", "--config", stated]).unwrap(), "a toman is ten rials");

    let of_book = scratch.write("book.toml", "unit = \"toman\"");
    scratch.try_value("bad", &["book.csv", "--ledger", tomans, "--config", of_book]).fails_with("under [ledger]");
}

#[test]
fn a_persian_report_with_its_own_headers_and_codes_gives_the_same_accounts() {
    let (scratch, rows) = sample();
    let right = scratch.value("right", &["book.csv", "--ledger", "whole.csv"]).table("accounts");
    let line = |row: &Row| {
        let kind =
            row.text("kind").replace("premium", "11").replace("deposit", "واریز").replace("withdrawal", "برداشت");
        format!("{};{};{kind};{}\r\n", row.text("policy_id"), row.text("date").replace('/', ""), row.text("amount"))
    };
    let report = format!(
        "گردش حساب;;;\r\nشماره بیمه‌نامه;تاریخ;OpCode;مبلغ (ریال)\r\n{}جمع;;;{}\r\n",
        rows.iter().map(line).collect::<String>(),
        sum(&rows, "amount")
    );
    let arguments = ["book.csv", "--ledger", scratch.write("report.csv", report)];
    scratch.try_value("bad", &arguments).fails_with("[ledger.columns]");
    let config = scratch.write("config.toml", "[ledger.columns]\nkind = \"OpCode\"\n[codes.kind]\n11 = \"premium\"");
    let run = scratch.value("run", &[&arguments[..], &["--config", config]].concat());
    assert_eq!((run.table("accounts"), run.ledger_rows("used")), (right, rows.len() as u64));
    assert!(run.notes().iter().any(|note| note.contains("totals")), "{:?}", run.notes());
}

fn as_parquet(rows: &[Row], rows_in_a_group: usize) -> Vec<u8> {
    let texts = |name| Arc::new(StringArray::from_iter_values(rows.iter().map(|row| row.text(name)))) as ArrayRef;
    let amounts: ArrayRef = Arc::new(Int64Array::from_iter_values(rows.iter().map(|row| row.int("amount") as i64)));
    let columns = ["policy_id", "date", "kind"].map(|name| (name, texts(name)));
    let batch = RecordBatch::try_from_iter(columns.into_iter().chain([("amount", amounts)])).unwrap();
    let properties = WriterProperties::builder().set_max_row_group_row_count(Some(rows_in_a_group)).build();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

#[test]
fn parquet_in_one_row_group_or_many_gives_what_csv_does_and_names_the_same_rows() {
    let (scratch, mut rows) = sample();
    let mut set =
        |row: usize, column: &str, text: &str| drop(rows[row - 1].0.insert(column.to_owned(), text.to_owned()));
    set(700, "policy_id", "stranger1");
    set(1500, "amount", "9000000000000001");
    // This is too large for the short way, and is used all the same.
    set(40, "amount", "50000000000");
    let value = |out: &str, ledger: &str| {
        scratch.value_exiting(3, out, &["book.csv", "--format", "csv", "--threads", "2", "--ledger", ledger])
    };
    let of_csv = value("csv", scratch.rows("ledger.csv", &rows));
    assert_eq!(
        ["used", "unknown_policy", "unreadable"].map(|name| of_csv.ledger_rows(name)),
        [rows.len() as u64 - 2, 1, 1]
    );
    for (out, rows_in_a_group) in [("one", rows.len()), ("many", 17)] {
        let run = value(out, scratch.write("ledger.parquet", as_parquet(&rows, rows_in_a_group)));
        assert_eq!(run.json()["ledger"], of_csv.json()["ledger"]);
        assert_eq!(scratch.read(&format!("{out}/accounts.csv")), scratch.read("csv/accounts.csv"));
        assert_has(&scratch.read(&format!("{out}/rejects.csv")), "ledger.parquet, row 1500");
        assert_has(&scratch.read(&format!("{out}/findings.csv")), "ledger.parquet,700,stranger1");
    }
}

#[test]
fn a_unit_linked_account_needs_its_prices_or_a_stated_value() {
    let scratch = Scratch::new();
    let terms = "product=unit_linked issue_date=1403/06/01 issue_age=30 term=10 death_benefit=1000 premium=1000000";
    let rows = [
        format!("a {terms} fund=Gold"),
        format!("stale {terms} fund=gold"),
        format!("other {terms} fund=silver"),
        format!("none {terms}"),
        format!("stated {terms} account_value=5"),
    ];
    let book = scratch.book("book.csv", &rows.each_ref().map(String::as_str));
    let ledger = scratch.ledger(
        "ledger.csv",
        &["a 1403/05/20 premium 1000000", "a 1403/07/01 deposit 600", "stale 1403/07/02 premium 1000000"],
    );
    let prices =
        scratch.write("prices.csv", "fund,date,price\ngold,1403/12/01,300\ngold,1403/05/01,50\ngold,1403/06/01,100\n");
    let run = scratch.value_exiting(
        3,
        "run",
        &[book, "--ledger", ledger, "--prices", prices, "--config", scratch.flat_basis()],
    );
    assert_eq!(run.problems("rejects"), ["stale no_price fund", "other no_price fund", "none missing fund"]);
    assert_near(run.policies()["a"].float("reserve"), 3.0 * (1_000_600.0 - 10.0 / 1.1f64.sqrt()), 0.5);

    assert_eq!(scratch.value_exiting(3, "without", &[book]).policies().into_keys().collect::<Vec<_>>(), ["stated"]);
    scratch
        .zakhireh(&[
            "quote",
            "--product",
            "unit_linked",
            "--age",
            "30",
            "--term",
            "10",
            "--death-benefit",
            "1000",
            "--premium",
            "9000",
        ])
        .exits(0);
    scratch.write(prices, "fund,date,price\ngold,1403/06/01,100\ngold,1403/06/01,101\n");
    scratch.try_value("bad", &[book, "--ledger", ledger, "--prices", prices]).fails_with("prices.csv, row 3");
}

#[test]
fn the_first_year_with_a_ledger_shows_the_switch_and_a_paid_up_leaver_is_billed_nothing() {
    let scratch = Scratch::new();
    let terms = "product=daily_account issue_date=1400/01/01 issue_age=30 term=10 death_benefit=1000 premium=1000000 premium_frequency=annual";
    let ledger = scratch.ledger("ledger.csv", &["a 1400/01/01 premium 1000000", "a 1401/01/01 premium 1000000"]);
    let paid_up = scratch.book("paid-up.csv", &[&format!("a {terms} status=paid_up status_date=1402/01/01")]);
    scratch.draft("model", &[paid_up, "--date", "1402/12/29"]);
    assert!(scratch.draft("switched", &[paid_up, "--prior", "model", "--ledger", ledger]).is_open("account_source"));

    let booked =
        scratch.value("real", &[paid_up, "--date", "1402/12/29", "--ledger", ledger]).policies()["a"].float("reserve");
    let left = scratch.book("left.csv", &[&format!("a {terms} status=surrendered status_date=1403/01/11")]);
    let run = scratch.value("left", &[left, "--prior", "real", "--ledger", ledger, "--final"]);
    // Ten days at the fourth year's 13%, less a cost of cover of about a rial.
    assert_near(run.table("exits")[0].float("reserve"), booked * 1.13f64.powf(10.0 / 365.0), 3.0);
    assert_eq!(run.line("backdated"), 0.0);
}

#[test]
fn a_ledger_runs_on_from_sheet_to_sheet_but_a_copy_of_one_is_left_out() {
    let (scratch, rows) = sample();
    let (earlier, later) = (dated(&rows, "".."1402/07/01"), dated(&rows, "1402/07/01".."9"));
    let mut workbook = rust_xlsxwriter::Workbook::new();
    for (name, rows) in [("first", &earlier), ("second", &later), ("copy", &later)] {
        let sheet = workbook.add_worksheet().set_name(name).unwrap().write_row(0, 0, rows[0].0.keys()).unwrap();
        sheet.write_row_matrix(1, 0, rows.iter().map(|row| row.0.values())).unwrap();
    }
    workbook.save(scratch.path("ledger.xlsx")).unwrap();
    let [whole, in_sheets] = [("whole", "whole.csv"), ("run", "ledger.xlsx")]
        .map(|(out, ledger)| scratch.value_or_draft(out, &["book.csv", "--ledger", ledger]));
    assert_eq!(in_sheets.table("accounts"), whole.table("accounts"));
    let findings = scratch.read("run/findings.csv");
    assert_eq!(findings.matches("it shares a row with an earlier sheet").count(), 1);
    assert_has(&findings, "copy");
}

#[test]
fn the_first_thousand_unknown_ids_are_listed_and_the_rest_are_counted() {
    let scratch = Scratch::with_case("histories/changed-inputs");
    let strays = (0..40_000).map(|row| format!("X{},1403/12/30,premium,5\n", 9_999 - row % 2_500));
    scratch.write("l.csv", scratch.read("l.csv") + &String::from_iter(strays));
    let run = scratch.draft("run", &words("b.csv --ledger l.csv"));
    assert_has(&run.message("ledger"), "rows of 2,500 policies");
    let findings: Vec<Row> =
        run.table("findings").into_iter().filter(|row| row.text("cause") == "unknown_policy").collect();
    assert_eq!(
        (findings.len(), findings[0].text("policy_id"), findings[999].text("policy_id")),
        (1001, "X9999", "X9000")
    );
    assert_has(findings[999].text("reason"), "its 16 row(s)");
    assert_has(findings[1000].text("reason"), "1,500 more ids of the ledger, with 24,000 rows");
}
