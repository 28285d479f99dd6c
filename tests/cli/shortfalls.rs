//! Reserves and best estimates in the cases where the plain rule would fall short.

use crate::exits::{History, assert_millions};
use crate::support::*;

fn part(run: &Run, line: &str, index: usize) -> f64 {
    run.reserve_line(line, "").split(' ').nth(index).unwrap().parse().unwrap()
}

#[test]
fn term_cover_s_lines_come_to_its_prospective_reserve() {
    let case = History::of("term-no-line");
    for (book, reserve) in [("waived.csv", 1983.0), ("paidup.csv", 1017.0), ("inforce.csv", 1068.0)] {
        let run = case.year(1403, book);
        let lines = ["term_unearned_premium", "term_future_premium", "term_additional"];
        assert_millions(lines.iter().map(|line| part(&run, line, 0)).sum(), reserve);
    }
}

#[test]
fn a_supplementary_reserve_at_its_cap_stays_there_through_the_year() {
    let case = History::of("quarter-supplementary");
    case.year(1403, "b.csv --ledger l.csv --accounts y.toml");
    let quarter = case.0.value_or_draft(
        "q",
        &words("b.csv --ledger l.csv --accounts q1.toml --prior 1403 --opening-date 1403/12/30 --date 1404/03/31"),
    );
    assert_eq!(part(&quarter, "supplementary", 0), 20e9);
    case.0.zakhireh(&["verify", "q"]).exits(0);
}

#[test]
fn a_revaluation_from_the_retained_account_is_not_ceded_in_its_year() {
    let case = History::of("revalue-ceded");
    let retained = |run: &Run| part(run, "mathematical", 2) + run.policies()["E"].float("bonus");
    let accumulated = retained(&case.year(1403, "b.csv --accounts aa.toml"));
    let revalued = retained(&case.year(1403, "b.csv --accounts a.toml"));
    assert_millions(revalued, 1298.0);
    assert_eq!(revalued, accumulated);
    assert_eq!(case.year(1404, "b.csv --accounts a.toml").sharing("computed_opening_reserve") as f64, revalued);
}

fn estimate(case: &History, files: &str, id: &str) -> Row {
    by_id(case.year(1403, files).table("best_estimate"))[id].clone()
}

#[test]
fn a_unit_linked_fund_grows_at_the_curve() {
    let fund = estimate(&History::of("unit-linked-estimate"), "b.csv --best-estimate be.toml", "U");
    assert_millions(fund.float("best_estimate"), 1000.0);
}

#[test]
fn an_account_far_below_the_model_s_balance_is_projected_as_paid_up() {
    let case = History::of("estimate-assumptions");
    let [paying, stopped] =
        ["paying", "stopped"].map(|book| estimate(&case, &format!("{book}.csv --best-estimate be.toml"), "S"));
    assert_eq!((paying.int("premiums"), &paying), (0, &stopped));
}

#[test]
fn a_curve_that_is_uneven_within_a_year_creates_no_bonus() {
    let case = History::of("estimate-assumptions");
    assert_near(estimate(&case, "one.csv --best-estimate wavy.toml", "S").float("bonuses"), 0.0, 10.0);
}

#[test]
fn a_return_of_38_percent_values_the_sample() {
    let scratch = Scratch::new();
    scratch.write("be.toml", "[discount]\nrate = \"38%\"");
    let run = scratch.value(
        "run",
        &[
            &project("data/sample-book.csv"),
            "--ledger",
            &project("data/sample-ledger.csv"),
            "--best-estimate",
            "be.toml",
        ],
    );
    assert!(sum(&run.table("adequacy"), "margin") > 0);
}
