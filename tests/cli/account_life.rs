//! An account's credited profit, its loans, and the reconciliation with the insurer's own figures.

use crate::exits::{History, assert_millions};
use crate::ledger::{BOOKED, assert_agrees};
use crate::support::*;

const CASE: &str = "book.csv --ledger ledger.csv --endorsements endorsements.csv --accounts daily.toml";

#[test]
fn real_lives_agree_with_the_independent_case_in_any_order_and_through_shards() {
    let scratch = Scratch::with_case("accounts");
    let run = scratch.value("run", &words(&format!("{CASE} --final")));
    assert_agrees(run.table("accounts"), "accounts/expected-accounts.csv");
    assert_agrees(run.table("policies"), "accounts/expected-policies.csv");
    assert!(run.table("policies").iter().all(|policy| policy.int("unexplained").abs() <= 5));
    scratch.zakhireh(&["verify", "run"]).exits(0);

    for name in ["ledger.csv", "endorsements.csv"] {
        let text = scratch.read(name);
        let mut lines = Vec::from_iter(text.lines());
        fastrand::Rng::with_seed(1).shuffle(&mut lines[1..]);
        scratch.write(name, lines.join("\n") + "\n");
    }
    let sharded = scratch.value_in_shards("sharded", &words(CASE));
    for table in ["policies", "accounts", "endorsements", "reconciliation", "technical_reserves"] {
        assert_eq!(sharded.table(table), run.table(table), "{table}");
    }
}

#[test]
fn a_withdrawal_beyond_the_balance_is_drawn_from_the_bonus_until_premiums_restore_it() {
    let (case, policy) = (
        History(Scratch::new()),
        format!("A {BOOKED} issue_date=1403/12/30 technical_rate=0.1 premium_frequency=annual"),
    );
    case.0.book("first.csv", &[&format!("{policy} opening_bonus=200000000")]);
    case.0.book("b.csv", &[&policy]);
    case.0.ledger(
        "l.csv",
        &["A 1403/12/30 premium 1000000000", "A 1404/01/01 withdrawal 1150000000", "A 1405/12/29 deposit 100000000"],
    );
    // The withdrawal earns for a day less than the balance does.
    let balance = 1100e6 - 1150e6 * 1.1f64.powf(364.0 / 365.0);
    let run = case.year(1404, "first.csv --ledger l.csv");
    let policy = &run.policies()["A"];
    assert_near(policy.float("bonus_drawn"), -balance, 1.0);
    assert_eq!(
        [policy.int("reserve"), policy.int("bonus") + policy.int("bonus_drawn"), policy.int("cover")],
        [0, 220_000_000, 1_000_000_000]
    );
    assert!(run.line("zero_floor").abs() <= 1.0 && run.line("unexplained").abs() <= 2.0);

    let policy = &case.year(1405, "b.csv --ledger l.csv").policies()["A"];
    assert_near(policy.float("bonus_drawn"), -balance * 1.1 - 100e6, 1.0);
    assert_near(policy.float("liability"), (balance + 220e6) * 1.1 + 100e6, 2.0);
}

#[test]
fn a_holder_who_took_out_the_profit_is_not_owed_it_again() {
    let case = History::of("profit-withdrawn");
    case.0.write("x.toml", case.0.read("x.toml") + "base = \"daily\"");
    for year in [1403, 1404] {
        case.year(year, "b.csv --ledger all-out.csv --accounts x.toml");
    }
    // All that is left is one day's interest and share on the 1,219 million.
    let policy = &case.year(1405, "b.csv --ledger all-out.csv --accounts x.toml").policies()["A"];
    assert_millions(policy.float("liability"), 0.0);
    assert_millions(policy.float("bonus_drawn"), 130.9);
    assert_millions(
        case.year(1406, "bs.csv --ledger all-out.csv --accounts x.toml").table("exits")[0].float("due"),
        0.0,
    );
}

#[test]
fn a_first_run_takes_the_past_bonus_from_the_posted_profit_unless_something_else_gives_it() {
    let case = History::of("profit-rows-first-year");
    let carried = 119e6 * 1.21 + 145.061e6 * 1.1;
    let run = case.year(1406, "b.csv --ledger l.csv");
    assert_near(run.policies()["A"].float("bonus"), carried, 1.0);
    assert_eq!(run.ledger_rows("used"), 3);
    assert_near(
        case.year(1406, "be.csv --ledger l.csv --accounts x.toml --final").policies()["A"].float("opening_bonus"),
        carried / 1.1,
        1.0,
    );

    let case = History::of("profit-rows-first-year");
    case.edit("be.csv", "in_force,,", "in_force,,100000000");
    let run = case.year(1406, "be.csv --ledger l.csv");
    assert_has(&run.message("ledger"), "profit rows come to more than the bonus");
    assert_near(run.table("reconciliation")[0].float("bonus_difference"), carried - 110e6, 1.0);
}

#[test]
fn a_fund_s_distribution_buys_units() {
    let case = History::of("unit-linked-dividend");
    let reserve = |year| case.year(year, "b.csv --ledger l.csv --prices p.csv").policies()["U"].int("reserve");
    assert_eq!([1403, 1404, 1405].map(reserve), [930_000_000, 1_153_200_000, 1_729_800_000]);
}

#[test]
fn an_account_value_that_includes_the_bonus_opens_a_control_and_is_right_as_total_value() {
    let case = History::of("bonus-in-account-value");
    case.year(1404, "b4.csv --accounts x.toml");
    let run = case.year(1405, "b5.csv --accounts x.toml");
    assert!(run.is_open("movement"));
    assert_has(&run.message("movement"), "map it to total_value");
    for (year, book, liability) in [(1405, "b5.csv", 1210.0 + 275.961), (1406, "b6.csv", 1331.0 + 480.386)] {
        case.edit(book, "account_value", "اندوخته با مشارکت");
        let run = case.year(year, &format!("{book} --accounts x.toml"));
        assert_near(run.policies()["A"].float("liability"), liability * 1e6, 1000.0);
        assert!(!run.is_open("movement"));
    }
}

#[test]
fn a_surrender_scale_can_apply_to_the_bonus_too() {
    let case = History::of("loan");
    case.0.write("c.toml", "[surrender.standard]\nscale = [{ rate = 0.9 }]\nwith_bonus = true");
    let run = case.year(1404, "b.csv --ledger l.csv --accounts x.toml --config c.toml");
    assert_eq!(run.policies()["A"].int("surrender_bonus"), 107_100_000);
    let exits = by_id(case.year(1405, "b2.csv --ledger l.csv --accounts x.toml --config c.toml").table("exits"));
    assert_eq!([exits["A"].int("bonus"), exits["B"].int("bonus")], [107_100_000, 119_000_000]);
}

#[test]
fn on_the_daily_base_a_loan_earns_no_share_from_its_own_day() {
    let scratch = Scratch::new();
    let policy = format!("{BOOKED} issue_date=1402/12/29 technical_rate=0.1 opening_bonus=0");
    scratch.book("b.csv", &[&format!("A {policy}"), &format!("B {policy}")]);
    let rows = "A 1402/12/29 premium 1000000000,B 1402/12/29 premium 1000000000,B 1403/06/01 وام 400000000,B 1403/12/01 repayment 100000000";
    scratch.ledger("l.csv", &Vec::from_iter(rows.split(',')));
    scratch.write(
        "x.toml",
        "method = \"excess_interest\"\ninvestment_return = 0.3\nbase = \"daily\"\nlent = \"no_share\"",
    );
    let policies = scratch.value_or_draft("run", &words("b.csv --ledger l.csv --accounts x.toml")).policies();
    let excess = |days: f64| 1.3f64.powf(days / 365.0) - 1.1f64.powf(days / 365.0);
    assert_eq!(policies["A"].int("reserve"), policies["B"].int("reserve"));
    let lost = policies["A"].float("profit_share") - policies["B"].float("profit_share");
    assert_near(lost, 0.85 * (400e6 * excess(210.0) - 100e6 * excess(29.0)), 1.0);
}

#[test]
fn the_reconciliation_lists_each_difference_with_its_cause_and_the_largest_first() {
    let (scratch, mut rows, mut ledger) = (Scratch::new(), Vec::new(), Vec::new());
    // Each account has 1,100 million by its ledger, less a withdrawal of 33.3 on the last day, and a carried bonus of 220.5.
    let differences = [
        ("same", 0),
        ("includes_bonus", 220_500_000),
        ("withdrawals", 33_300_000),
        ("instalments", -3_000_000),
        ("posted_interest", 70_700),
        ("unknown", 50_500),
    ];
    for (id, difference) in differences {
        rows.push(format!(
            "{id} {BOOKED} issue_date=1403/12/30 premium_frequency=monthly technical_rate=0.1 opening_bonus=200454545 opening_reserve=1000000000 account_value={}",
            1_066_700_000 + difference
        ));
        ledger.extend([format!("{id} 1403/12/30 premium 1000000000"), format!("{id} 1404/12/29 withdrawal 33300000")]);
    }
    ledger.push("posted_interest 1404/12/29 interest 100070700".to_owned());
    scratch.book("b.csv", &Vec::from_iter(rows.iter().map(String::as_str)));
    scratch.ledger("l.csv", &Vec::from_iter(ledger.iter().map(String::as_str)));
    let run = scratch.draft("run", &words("b.csv --ledger l.csv --date 1404/12/29"));
    let table = run.table("reconciliation");
    let found = table.iter().map(|row| (row.text("policy_id"), row.text("cause"), row.int("balance_difference")));
    assert_eq!(
        Vec::from_iter(found),
        Vec::from_iter(differences[1..].iter().map(|&(id, difference)| (id, id, difference)))
    );
    assert_has(&scratch.read("run/report.html"), "Includes bonus");
    scratch.zakhireh(&["verify", "run"]).exits(0);
    scratch.send_accepting(&["extract", "run", "--out", "x"]).exits(0);
    assert_eq!(read_table(scratch.path("x/reconciliation.csv")), table);
}

#[test]
fn the_trace_shows_endorsements_posted_profit_and_the_drawing_and_the_letter_one_balance_and_the_loan() {
    let scratch = Scratch::with_case("accounts");
    let policies = scratch.value("run", &words(CASE)).policies();
    let drawn = policies.values().find(|policy| policy.int("bonus_drawn") > 0).unwrap().text("policy_id");
    for (id, part) in [("B00001", "Endorsements"), ("B00001", "Posted profit"), (drawn, "bonus_drawn = min(C, -A)")] {
        let line =
            format!("explain book.csv --ledger ledger.csv --endorsements endorsements.csv --date {DATE} --policy {id}");
        assert_has(&scratch.zakhireh(&words(&line)).exits(0).stdout, part);
    }
    scratch.zakhireh(&words("declare run --out letters --bundle 1")).exits(0);
    let loans = by_id(read_table(scratch.path("book.csv")));
    for letter in read_table(scratch.path("letters/declarations.parquet")) {
        let (id, page) = (letter.text("policy_id"), scratch.read(&format!("letters/{}", letter.text("letter_file"))));
        let loan = loans[id].text("loan").parse().unwrap_or(0);
        assert_eq!(letter.int("balance"), letter.int("reserve") + letter.int("bonus"));
        assert_eq!(
            letter.int("payable_after_loan"),
            (letter.int("surrender_value") + letter.int("bonus") - loan).max(0)
        );
        assert_eq!(page.contains("مانده وام شما"), loan > 0);
    }
}
