//! An account's changes of terms, given or inferred, never reach back to earlier years.

use crate::exits::{History, assert_millions};
use crate::support::*;

/// Its tenth year, 1404, opens at 1,224.8 million. A premium of 100 million is credited as 93, and 1,000 of cover costs 9.16.
fn after_nine_years() -> History {
    let case = History::of("endorsement");
    case.year(1403, "b.csv --ledger l.csv --accounts x.toml --accept no_prior");
    case
}

fn with(case: &History, year: u16, book: &str, rows: &str) -> Run {
    case.0.write("e.csv", format!("policy_id,date,premium,premium_frequency,death_benefit\n{rows}\n"));
    case.try_year(year, &format!("{book} --ledger l.csv --endorsements e.csv"))
}

#[test]
fn a_change_that_no_endorsement_explains_opens_altered_and_applies_from_this_year() {
    for (book, closing) in
        [("sum.csv", (1224.8 + 93.0 - 45.8) * 1.1), ("rider.csv", (1224.8 + 100.0 - 27.0 - 9.2) * 1.1)]
    {
        let case = after_nine_years();
        let run = case.year(1404, &format!("{book} --ledger l.csv"));
        assert_millions(run.policies()["A"].float("reserve"), closing);
        assert!(run.is_open("altered") && run.line("backdated") == 0.0);
        let table = run.table("endorsements");
        assert_eq!(
            Vec::from_iter(table.iter().map(|row| [row.text("date"), row.text("inferred")])),
            [["1395/01/01", "true"], ["1404/01/01", "true"]]
        );

        let next = case.year(1405, &format!("{book} --ledger l.csv"));
        assert!(!next.is_open("altered") && next.line("backdated") == 0.0);
        assert_eq!(next.table("endorsements"), table);
    }
}

#[test]
fn a_given_endorsement_replaces_the_inferred_one_and_is_missed_if_it_is_left_out() {
    let case = after_nine_years();
    case.year(1404, "sum.csv --ledger l.csv");
    let run = with(&case, 1405, "sum.csv", "A,1403/08/01,,,5000000000");
    assert!(!run.is_open("altered") && run.line("backdated") == 0.0);
    assert_eq!(
        Vec::from_iter(run.table("endorsements").iter().map(|row| row.text("inferred").to_owned())),
        ["true", "false"]
    );
    let forgotten = case.year(1406, "sum.csv --ledger l.csv");
    assert!(forgotten.is_open("altered") && forgotten.line("backdated") == 0.0);
}

#[test]
fn a_new_sum_is_the_cover_at_once_and_is_charged_from_the_next_anniversary() {
    let case = after_nine_years();
    let run = with(&case, 1404, "sum.csv", "A,1395/01/01,,,1000000000\nA,1404/01/02,,,5000000000");
    assert_millions(run.policies()["A"].float("reserve"), (1224.8 + 93.0 - 9.16) * 1.1);
    assert_eq!((run.policies()["A"].int("cover"), run.is_open("altered")), (5_000_000_000, false));

    let run = with(&case, 1404, "b.csv", "A,1404/01/01,30000000,ماهانه,5000000000");
    assert_millions(run.policies()["A"].float("reserve"), (1224.8 + 93.0 - 45.8) * 1.1);
    assert_eq!(
        [run.policies()["A"].int("annual_premium"), run.table("accounts")[0].int("arrears")],
        [360_000_000, 260_000_000]
    );
    assert_eq!(run.years("A").last().unwrap().int("premium"), 30_000_000);
}

#[test]
fn an_endorsement_that_would_need_a_guess_rejects_its_policy() {
    let case = after_nine_years();
    for (book, row, rejection) in [
        ("sum.csv", "A,1404/01/01,,,5000000000", "A contradiction death_benefit"),
        ("b.csv", "A,1404/01/01,,monthly,", "A missing premium"),
        ("b.csv", "A,1404/01/01,5,single,", "A contradiction premium_frequency"),
        ("b.csv", "A,1394/01/01,5,,", "A contradiction issue_date"),
        ("e1.csv", "E,1404/01/01,,,5", "E contradiction product"),
    ] {
        assert_eq!(with(&case, 1404, book, row).problems("rejects"), [rejection]);
    }
}

#[test]
fn a_bad_row_fails_the_file_and_one_of_no_policy_opens_altered() {
    let case = after_nine_years();
    with(&case, 1404, "b.csv", "A,1404/13/01,5,,").outcome.fails_with("e.csv, row 2, date");
    with(&case, 1404, "b.csv", "A,1404/01/01,5,,\nA,1404/01/01,6,,")
        .outcome
        .fails_with("different terms on the same day");
    let run = with(&case, 1404, "b.csv", "Z,1404/01/01,5,,");
    assert!(run.is_open("altered") && run.problems("findings").contains(&"stray_endorsement policy_id".to_owned()));
}

#[test]
fn endorsements_are_read_in_persian_and_in_tomans() {
    let case = after_nine_years();
    case.0.write("e.csv", "شماره بیمه‌نامه,تاریخ الحاقیه,سرمایه فوت جدید (تومان)\nA,۱۴۰۴/۰۱/۰۱,\"500,000,000\"\n");
    assert_eq!(
        case.year(1404, "b.csv --ledger l.csv --endorsements e.csv").policies()["A"].int("cover"),
        5_000_000_000
    );
}
