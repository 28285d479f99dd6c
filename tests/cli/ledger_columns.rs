//! A ledger's optional columns: debit and credit, direction, status and transaction id.

use crate::ledger::BOOKED;
use crate::support::*;

#[test]
fn each_kind_of_export_gives_its_clean_twin_s_figures_or_a_message_with_the_cause() {
    // Whether the figures are the twin's, and what is said if the exit code is not 0.
    let kinds = [
        ("credit-taken-for-amount", false, Some("of the kind withdrawal have the amount 0")),
        ("curve-one-period-factors", false, Some("rows 3 to 15: the factors stay within 1%")),
        ("curve-tenor-units", true, None),
        ("curve-zero-padded", false, Some("row 12: from month 120 to month 132 the forward rate is -")),
        ("debit-credit-columns", true, None),
        ("direction-column", true, None),
        ("missing-period", false, Some("From 1403/04 to 1403/06, the ledger has 0 premium row(s) for 180 instalments")),
        ("overlapping-exports", false, Some("the exports overlap")),
        ("price-empty-day", true, None),
        ("price-issue-and-redemption", true, None),
        ("price-jump", false, Some("control prices")),
        ("repeated-transactions", true, Some("were left out: 12 row(s)")),
        ("reversed-rows", true, None),
        ("signed-in-one-file", false, Some("In 1403.csv, the rows of the kind withdrawal add up to -")),
    ];
    assert_eq!(std::fs::read_dir(case("ledger-exports")).unwrap().count(), kinds.len());
    for (kind, is_same, cause) in kinds {
        let scratch = Scratch::with_case(&format!("ledger-exports/{kind}"));
        let [run, twin] = scratch.case_and_twin();
        let said = format!("{kind}: {}{}", run.outcome.stdout, run.outcome.stderr).replace("\n  ", " ");
        assert_eq!((twin.outcome.code, run.outcome.code == 0), (0, cause.is_none()), "{said}{}", twin.outcome.stderr);
        cause.into_iter().for_each(|cause| assert_has(&said, cause));
        if is_same {
            assert_eq!(run.figures(), twin.figures(), "{kind}");
            let [estimates, of_twin] =
                [run, twin].map(|run| std::fs::read(run.folder.join("best_estimate.parquet")).ok());
            assert_eq!(estimates, of_twin, "{kind}");
        }
    }
}

/// Values two accounts that were issued on the valuation date, so that a balance is the sum of its rows.
///
/// Each row is given from its `kind` on. It is of the first account, which also has a premium of 1,000 in another file.
fn value(scratch: &Scratch, header: &str, rows: &[&str], config: &str) -> Run {
    let book =
        scratch.book("book.csv", &[&format!("a {BOOKED} issue_date={DATE}"), &format!("b {BOOKED} issue_date={DATE}")]);
    let first = scratch.ledger("first.csv", &[&format!("a {DATE} premium 1000"), &format!("b {DATE} premium 1000")]);
    let rows = String::from_iter(rows.iter().map(|row| format!("a,{DATE},{row}\n")));
    let ledger = scratch.write("ledger.csv", format!("policy_id,date,{header}\n{rows}"));
    let arguments = [book, "--force", "--config", scratch.write("config.toml", config), "--ledger", first, ledger];
    Run { outcome: scratch.try_value("run", &arguments), folder: scratch.path("run") }
}

fn balance(run: &Run) -> i128 {
    by_id(run.table("accounts"))["a"].int("closing_balance")
}

#[test]
fn a_credit_adds_and_a_debit_takes_off_whatever_the_kind() {
    let scratch = Scratch::new();
    let with_sides = ["premium,,500", "premium,200,0", "withdrawal,70,", "withdrawal,-,30", "adjustment,4,"];
    let with_amounts =
        ["premium,,500,500", "premium,200,0,-200", "withdrawal,70,,70", "withdrawal,-,30,", "adjustment,4,,4"];
    let with_directions =
        ["premium,500,C", "premium,200,DR", "withdrawal,70,", "withdrawal,30,بستانکار", "adjustment,4,بدهکار"];
    for (header, rows) in [
        ("kind,debit,credit", with_sides),
        ("نوع,بدهکار (ریال),بستانکار (ریال)", with_sides),
        ("kind,debit,credit,amount", with_amounts),
        ("kind,amount,ماهیت", with_directions),
    ] {
        let run = value(&scratch, header, &rows, "");
        assert_eq!((run.outcome.code, balance(&run)), (0, 1000 + 500 - 200 - 70 + 30 - 4), "{header}");
    }
    let config = "[ledger]\nunit = \"rial\"\n[ledger.columns]\ndirection = \"side\"\n[codes.direction]\n1 = \"debit\"";
    assert_eq!(balance(&value(&scratch, "kind,amount,side", &["adjustment,4,1"], config)), 996);
}

#[test]
fn a_row_whose_direction_is_in_doubt_rejects_its_policy() {
    let scratch = Scratch::new();
    for (header, row, cause) in [
        ("kind,debit,credit", "premium,5,6", "both a debit and a credit"),
        ("kind,debit,credit", "premium,,", "both debit and credit are empty"),
        ("kind,debit,credit,amount", "premium,,6,7", "is not the row's debit or credit"),
        ("kind,amount,direction", "withdrawal,-5,D", "both a minus and a direction"),
        ("kind,amount,direction", "premium,5,X", "[codes.direction]"),
        ("kind,amount,status", "premium,5,active", "[codes.ledger_status]"),
    ] {
        let run = value(&scratch, header, &[row], "");
        assert_eq!(run.problems("rejects"), ["a unreadable"], "{row}");
        assert_has(run.table("rejects")[0].text("reason"), cause);
    }
    value(&scratch, "kind,credit", &["premium,5"], "").outcome.fails_with("you can give or map debit and credit");
    value(&scratch, "kind,debit,credit (toman)", &["premium,,5"], "")
        .outcome
        .fails_with("only one of debit and credit");
}

#[test]
fn only_a_posted_row_counts_and_the_kind_ignore_never_does() {
    let scratch = Scratch::new();
    let rows = [
        "premium,1,",
        "premium,2,completed",
        "premium,4,وصول شده",
        "premium,8,برگشتی",
        "premium,16,Reversed",
        "deposit,32,void",
        "withdrawal,64,failed",
        "premium,128,pending",
        "premium,256,9",
        "ignore,512,",
        "sms,,",
    ];
    let config = "[codes.ledger_status]\n9 = \"failed\"\n[codes.kind]\nsms = \"ignore\"";
    let run = value(&scratch, "kind,amount,وضعیت وصول", &rows, config);
    assert_eq!((run.outcome.code, balance(&run)), (0, 1007));
    assert_eq!(["used", "void", "ignored"].map(|outcome| run.ledger_rows(outcome)), [5, 6, 2]);
    assert_eq!(run.json()["ledger"]["void"]["amount"], 8 + 16 + 32 + 64 + 128 + 256);
}

#[test]
fn a_reversal_that_may_be_lost_or_counted_twice_opens_the_control() {
    let scratch = Scratch::new();
    let marked = ["premium,50,", "premium,-50,reversed"];
    assert_has(&value(&scratch, "kind,amount,status", &marked, "").message("ledger"), "1 row(s) of -50 rials");
    let both = ["premium,70,", "premium,50,reversed", "premium,-50,"];
    assert_has(&value(&scratch, "kind,amount,status", &both, "").message("ledger"), "taken back twice");
    for (rows, right) in [(&marked[..], 1000), (&both, 1070)] {
        let run = value(&scratch, "kind,amount,status", rows, "[codes.ledger_status]\nreversed = \"posted\"");
        assert_eq!((run.outcome.code, balance(&run)), (0, right));
    }
}

#[test]
fn rows_with_one_transaction_id_count_once_only_if_their_cells_are_the_same() {
    let scratch = Scratch::new();
    let header = "kind,amount,شماره تراکنش";
    let voucher = [
        "premium,500,V1",
        "charge,50,V1",
        "premium,7,V1",
        "premium,500,V2",
        "premium,3,",
        "premium,3,",
        "deposit,1,0",
        "deposit,1,0",
    ];
    let run = value(&scratch, header, &voucher, "");
    assert_eq!((run.outcome.code, balance(&run)), (0, 1965));

    let run =
        value(&scratch, header, &[&voucher[..], &["premium,500,V1", "premium,500.0,V1", "charge,50,V1"]].concat(), "");
    assert_eq!((run.outcome.code, balance(&run), run.ledger_rows("repeated")), (3, 1965, 3));
    assert_has(&run.message("ledger"), "3 row(s) of 1,050 rials");
}

#[test]
fn a_column_that_should_have_been_mapped_opens_the_control_until_it_is_mapped_or_ignored() {
    let scratch = Scratch::new();
    for (header, cell, cause) in [
        ("Outcome", "bounced", "holds the words of status"),
        ("Side", "DR", "holds the words of direction"),
        ("bank status", "7", "looks like status"),
        ("debit", "5", "looks like debit"),
        ("debit total", "5", "looks like debit"),
        ("مبلغ برداشت", "5", "looks like debit"),
    ] {
        let (columns, row) = (format!("kind,amount,{header}"), format!("premium,5,{cell}"));
        let run = value(&scratch, &columns, &[&row], "");
        assert_eq!(run.open_controls(), ["ledger"], "{header}");
        assert_has(&run.message("ledger"), cause);
        value(&scratch, &columns, &[&row], &format!("[ledger]\nignore = [\"{header}\"]")).outcome.exits(0);
    }
    let mapped = "[ledger.columns]\nstatus = \"Outcome\"";
    assert_eq!(balance(&value(&scratch, "kind,amount,Outcome", &["premium,5,bounced"], mapped)), 1000);
    assert_has(
        &value(&scratch, "kind,amount", &["premium,5"], mapped).message("mapping"),
        "no file has the header \"Outcome\"",
    );
    value(&scratch, "kind,amount,وضعیت بیمه‌نامه,voucher id", &["premium,5,جاری,7"], "").outcome.exits(0);
}

#[test]
fn a_ragged_row_is_called_that_whatever_its_first_cell() {
    let scratch = Scratch::new();
    let run =
        value(&scratch, "kind,amount", &["premium,5", "premium,1,000", "premium,6\nX,7,1403/12/30,premium,9"], "");
    let finding = run.table("findings").into_iter().find(|row| row.text("cause") == "ragged_ledger_row").unwrap();
    for row in [&run.table("rejects")[0], &finding] {
        assert_has(row.text("reason"), "the row has 5 cells but the header has 4");
        assert!(!row.text("reason").contains("policy"), "{row:?}");
    }
    assert_eq!(["unreadable", "unknown_policy"].map(|outcome| run.ledger_rows(outcome)), [2, 0]);
}
