//! Each sign of a mistake in a ledger as a whole, on either side of its bound.

use fastrand::Rng;

use crate::ledger::BOOKED;
use crate::ledger_damage::{Line, honest, start_of, value, within};
use crate::support::*;

fn scaled(lines: &[Line], days: std::ops::Range<usize>, factor: f64) -> Vec<Line> {
    let scale = |line: &Line| Line {
        amount: line.amount * if days.contains(&line.day) { factor } else { 1.0 },
        ..line.clone()
    };
    lines.iter().map(scale).collect()
}

#[test]
fn each_month_is_held_against_the_instalments_that_fell_due_in_it() {
    let scratch = Scratch::new();
    let lines = honest(&scratch, 300, &mut Rng::with_seed(1));
    let (mehr, aban, dey) = (start_of(1402, 7), start_of(1402, 8), start_of(1402, 10));
    let keeping = |tenths: usize| {
        Vec::from_iter(
            lines.iter().filter(|line| !(mehr..aban).contains(&line.day) || line.policy % 10 < tenths).cloned(),
        )
    };
    let thrice = [lines.clone(), within(&lines, mehr..aban), within(&lines, mehr..aban)].concat();
    for (ledger, sign) in [
        (keeping(7), None),
        (keeping(3), Some("In 1402/07, the ledger has")),
        (thrice, Some("may be there twice")),
        (scaled(&lines, mehr..dey, 0.5), None),
        (scaled(&lines, mehr..dey, 0.2), Some("From 1402/07 to 1402/09, the premium rows add up to")),
        (scaled(&lines, mehr..dey, 5.0), Some("a toman is ten rials")),
        (scaled(&lines, mehr..aban, 0.2), None),
        (scaled(&lines, mehr..aban, 0.1), Some("In 1402/07, the premium rows add up to")),
        (
            [within(&lines, ..mehr + 16), within(&lines, aban + 13..)].concat(),
            Some("no row from 1402/07/17 to 1402/08/13"),
        ),
    ] {
        let run = value(&scratch, &[ledger]);
        assert_eq!(run.is_open("ledger"), sign.is_some(), "{sign:?}: {}", run.message("ledger"));
        if let Some(sign) = sign {
            assert_has(&run.message("ledger"), sign);
            let checked = scratch.zakhireh(&["check", "book.csv", "--date", DATE, "--ledger", "ledger"]).stdout;
            assert_has(&Vec::from_iter(checked.split_whitespace()).join(" "), sign);
        }
    }
}

/// An account that was billed 1,000 a month since the year began, and one that left in its middle.
fn value_rows(scratch: &Scratch, rows: &[&str], line_end: &str) -> Run {
    let terms = "product=booked_account issue_age=30 term=10 death_benefit=1000 premium=1000 premium_frequency=monthly issue_date=1403/01/01";
    let book = scratch
        .book("book.csv", &[&format!("a {terms}"), &format!("left {terms} status=surrendered status_date=1403/07/01")]);
    let ledger =
        scratch.ledger("ledger.csv", &[&["a 1403/01/01 premium 1000", "left 1403/01/01 premium 1000"], rows].concat());
    scratch.write(ledger, scratch.read(ledger).trim_end().to_owned() + line_end);
    scratch.value_or_draft("run", &[book, "--force", "--ledger", ledger])
}

#[test]
fn a_few_rows_show_a_doubled_stretch_a_cut_off_file_and_money_that_no_balance_holds() {
    let scratch = Scratch::new();
    let days = ["a 1403/03/01 premium 1000", "a 1403/05/09 premium 1000", "a 1403/08/01 premium 1000"];
    for (rows, line_end, sign) in [
        (&days[..2].repeat(2)[..], "\n", None),
        (&days.repeat(3), "\n", None),
        (&days.repeat(2), "\n", Some("From 1403/03/01 to 1403/08/01, each of 6 rows stands an even number of times")),
        (&["a 1403/02/01 premium 1000"], "", None),
        (&["a 1403/02/01 premium 100"], "\n", None),
        (&["a 1403/02/01 deposit 100"], "", None),
        (&["a 1403/02/01 premium 100"], "", Some("ledger.csv stops in row 4 with no line end, at 100 rials")),
        // The period's premiums are 2,000, of which 0.5% is 10.
        (&["left 1403/07/01 premium 10", "left 1403/07/02 withdrawal 900", "a 1402/01/01 deposit 900"], "\n", None),
        (&["left 1403/07/01 premium 900", "left 1403/07/05 premium -900"], "\n", None),
        (&["left 1403/07/01 premium 11"], "\n", Some("after its exit, and so in no balance, 1 row(s) of 11 rials")),
        (
            &["left 1403/07/01 deposit 6", "a 1401/12/29 deposit 5"],
            "\n",
            Some("over a year before its issue, 1 row(s) of 5 rials"),
        ),
        (&["a 1403/02/01 adjustment -5", "a 1403/02/01 charge 0", "a 1403/03/01 charge 1"], "\n", None),
        (&["a 1403/02/01 charge 0"], "\n", Some("all 1 row(s) of the kind charge have the amount 0")),
    ] {
        let run = value_rows(&scratch, rows, line_end);
        assert_eq!(run.is_open("ledger"), sign.is_some(), "{rows:?}: {}", run.message("ledger"));
        sign.into_iter().for_each(|sign| assert_has(&run.message("ledger"), sign));
    }
}

#[test]
fn one_doubled_day_is_seen_if_it_has_the_rows_of_many_policies() {
    let scratch = Scratch::new();
    let book = Vec::from_iter((0..12).map(|id| format!("p{id} {BOOKED} issue_date=1403/01/01")));
    let book = scratch.book("book.csv", &Vec::from_iter(book.iter().map(String::as_str)));
    for (policies, is_open) in [(3, false), (12, true)] {
        let rows = Vec::from_iter((0..2 * policies).map(|row| format!("p{} 1403/02/01 deposit 1000", row / 2)));
        let ledger = scratch.ledger("ledger.csv", &Vec::from_iter(rows.iter().map(String::as_str)));
        assert_eq!(scratch.value_or_draft("run", &[book, "--force", "--ledger", ledger]).is_open("ledger"), is_open);
    }
}

#[test]
fn an_account_is_overpaid_once_it_has_paid_a_year_more_than_was_billed() {
    // Twelve instalments of 1,000 were billed, and the first row pays one of them.
    let scratch = Scratch::new();
    let overpaid = |row| {
        let findings = value_rows(&scratch, &[row], "\n").table("findings");
        findings.into_iter().find(|row| row.text("cause") == "overpaid").map(|row| row.text("reason").to_owned())
    };
    assert_eq!(overpaid("a 1403/02/01 premium 23000"), None);
    assert_has(&overpaid("a 1403/02/01 premium 23001").unwrap(), "12,001 rials more than was ever billed");
}
