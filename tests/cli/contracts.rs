//! The options and uses that the cases don't cover, against hand arithmetic and identities.
//!
//! On the flat basis a year's survival and discount together come to 0.99 / 1.1 = 0.9.

use crate::support::*;

const ENDOWMENT: &str =
    "product=endowment issue_date=1402/01/01 issue_age=30 term=5 death_benefit=1000000000 premium_frequency=annual";

/// The annuity-due and the endowment of 1 for `years`, on the flat basis.
fn flat(years: i32) -> (f64, f64) {
    let annuity = (1.0 - 0.9f64.powi(years)) / 0.1;
    (annuity, 1.0 - annuity * 0.1 / 1.1)
}

fn on_flat_basis(scratch: &Scratch, out: &str, rows: &[&str], more: &[&str]) -> Run {
    scratch.value_or_draft(out, &[&[scratch.book("book.csv", rows), "--config", scratch.flat_basis()], more].concat())
}

fn excess_interest<'a>(scratch: &Scratch, more: &str) -> [&'a str; 2] {
    [
        "--accounts",
        scratch.write("accounts.toml", format!("method = \"excess_interest\"\ninvestment_return = 0.3\n{more}")),
    ]
}

#[test]
fn an_index_at_the_cap_changes_nothing_and_one_below_shrinks_the_benefits() {
    let scratch = Scratch::new();
    let rows = ["none ", "cap index_rate=0.03", "above index_rate=0.4", "below index_rate=0.01"]
        .map(|row| format!("{row} {ENDOWMENT} product=indexed_endowment"));
    let run = on_flat_basis(&scratch, "run", &rows.each_ref().map(String::as_str), &[]);
    let policies = run.policies();
    for id in ["cap", "above"] {
        assert_eq!(policies[id].int("reserve"), policies["none"].int("reserve"));
    }
    assert_eq!(policies["below"].int("gross_premium"), policies["none"].int("gross_premium"));
    assert_near(run.years("below")[4].float("net_reserve"), 1e9 * 1.02f64.powi(2) * 1.03f64.powi(3), 0.5);
    let premiums = policies["none"].float("net_premium") * flat(3).0;
    assert_near(
        policies["below"].float("reserve"),
        (policies["none"].float("reserve") + premiums) * (1.02f64 / 1.03).powi(2) - premiums,
        2.0,
    );
}

#[test]
fn guaranteed_values_and_detail_follow_from_the_reserve() {
    let scratch = Scratch::new();
    let run = on_flat_basis(
        &scratch,
        "run",
        &[&format!("a {ENDOWMENT} loan=1000000"), &format!("b {ENDOWMENT} loan=999000000")],
        &["--detail"],
    );
    let (premium, policies) = (1e9 * flat(5).1 / flat(5).0, run.policies());
    let reserve = |year: i32| 1e9 * flat(5 - year).1 - premium * flat(5 - year).0;
    assert_near(policies["a"].float("paid_up_benefit"), reserve(2) / flat(3).1, 0.5);
    assert_near(policies["a"].float("loan_available"), 0.9 * 0.9 * reserve(2) - 1e6, 0.5);
    assert_eq!(policies["b"].int("loan_available"), 0);
    for (year, row) in (1..).zip(run.years("a")) {
        assert_eq!(
            [row.int("age"), row.int("death_benefit"), row.int("survival_payments")],
            [29 + i128::from(year), 1_000_000_000, if year == 5 { 1_000_000_000 } else { 0 }]
        );
        assert_near(row.float("risk_premium"), 0.01 * (1e9 - reserve(year)) / 1.1, 0.5);
        assert_near(row.float("saving_premium"), reserve(year) / 1.1 - reserve(year - 1), 0.5);
        assert_near(row.float("paid_up_benefit"), reserve(year) / flat(5 - year).1, 0.5);
    }
}

#[test]
fn unearned_premium_is_the_part_of_the_last_instalment_still_to_run() {
    let scratch = Scratch::new();
    let term = "product=term issue_age=30 term=5 death_benefit=1100000000";
    let rows = [
        "year issue_date=1403/10/01 premium_frequency=annual",
        "quarter issue_date=1403/12/01 premium_frequency=quarterly",
        "due issue_date=1403/01/01 premium_frequency=annual",
        "single issue_date=1403/10/01",
    ];
    let policies =
        on_flat_basis(&scratch, "run", &rows.map(|row| format!("{row} {term}")).each_ref().map(String::as_str), &[])
            .policies();
    assert_eq!(
        [policies["year"].int("gross_premium"), policies["year"].int("unearned_premium")],
        [10_000_000, 7_500_000]
    );
    assert_near(
        policies["quarter"].float("unearned_premium"),
        policies["quarter"].float("gross_premium") * 2.0 / 3.0,
        1.0,
    );
    assert_eq!([policies["due"].int("unearned_premium"), policies["single"].int("unearned_premium")], [0, 0]);
}

#[test]
fn insurability_is_charged_before_40_is_not_reserved_and_its_exercise_is_checked() {
    let scratch = Scratch::new();
    let rows = [
        "plain issue_age=37",
        "parent issue_age=37 insurability_option=yes",
        "fine issue_age=40 parent_policy=parent",
        "early issue_age=37 parent_policy=parent",
        "large issue_age=40 parent_policy=parent death_benefit=1000000001",
        "orphan issue_age=40 parent_policy=plain",
    ];
    let rows = rows.map(|row| row.replacen(' ', &format!(" {ENDOWMENT} "), 1));
    let run = on_flat_basis(&scratch, "run", &rows.each_ref().map(String::as_str), &[]);
    let gaps = |column| {
        run.years("parent")
            .iter()
            .zip(run.years("plain"))
            .map(|(with, without)| with.int(column) - without.int(column))
            .collect::<Vec<_>>()
    };
    assert_eq!((gaps("premium"), gaps("gross_reserve")), (vec![1_500_000, 1_500_000, 1_500_000, 0, 0], vec![0; 5]));
    assert_eq!(
        run.problems("findings"),
        [
            "early option_not_on_offer issue_age",
            "large option_not_on_offer death_benefit",
            "orphan option_not_on_offer parent_policy"
        ]
    );
}

#[test]
fn real_salaries_replace_the_assumed_growth_and_paid_up_capital_stays() {
    let scratch = Scratch::new();
    let scheme =
        "product=combined_life issue_date=1401/01/01 issue_age=30 salary=1200000000 growth_rate=0.1 basis=flat";
    let salaries = scratch.write("salaries.csv", "policy_id,year,salary\nreal,2,2400000000\nstranger,1,5\n");
    let run = on_flat_basis(
        &scratch,
        "run",
        &[&format!("real {scheme}"), &format!("stopped {scheme} status=paid_up status_date=1402/05/01")],
        &["--salaries", salaries],
    );
    assert_eq!(
        run.years("real")[..3].iter().map(|row| row.int("premium")).collect::<Vec<_>>(),
        [4_900_000, 9_800_000, 10_780_000]
    );
    // The table closes at age 100.
    let whole_life = |year: i32| (0.1 * (1.0 - 0.9f64.powi(70 - year)) + 0.9f64.powi(70 - year)) / 1.1f64.sqrt();
    let capital = (1..)
        .zip([1.2e9, 2.4e9, 2.64e9])
        .fold(0.0, |capital, (year, salary)| capital + (0.025 * salary + 0.00444 * capital) / whole_life(year));
    let policies = run.policies();
    assert_near(policies["real"].float("capital_formed"), capital, 0.5);
    assert_near(policies["real"].float("term_cover"), 40.0 * 2.904e9 / 12.0 - capital, 0.5);
    assert_near(policies["stopped"].float("reserve"), 3e7 / whole_life(1) * whole_life(3), 0.5);
    assert_eq!(
        (policies["stopped"].int("term_cover"), run.problems("findings")),
        (0, vec!["salary_not_used policy_id".to_owned()])
    );
    scratch
        .try_value(
            "bad",
            &["book.csv", "--salaries", scratch.write("salaries.csv", "policy_id,year,salary\nreal,1402,5\n")],
        )
        .fails_with("row 2, year");
}

#[test]
fn an_account_books_its_ledger_pays_cover_when_paid_up_and_can_run_out() {
    let scratch = Scratch::new();
    let account =
        "product=savings_account issue_date=1402/01/01 issue_age=30 term=5 death_benefit=1000000000 premium=100000000";
    let rows = [
        format!("ledger {account} account_value=50000000 opening_reserve=7"),
        format!("stopped {account} status=paid_up status_date=1403/01/01"),
        format!("poor {account} premium=9000000"),
    ];
    let run = on_flat_basis(&scratch, "run", &rows.each_ref().map(String::as_str), &[]);
    let (cover, policies) = (1e7 / 1.1f64.sqrt(), run.policies());
    assert_eq!((policies["ledger"].int("reserve"), policies["ledger"].text("net_premium")), (50_000_000, ""));
    assert_near(run.years("ledger")[2].float("net_reserve"), (5e7 + 1e8 - cover) * 1.1, 0.5);
    assert_near(policies["stopped"].float("reserve"), ((1e8 - cover) * 1.1 - cover) * 1.1, 0.5);
    assert_eq!(
        (sum(&run.years("poor"), "net_reserve"), run.problems("findings")),
        (0, vec!["poor account_runs_out premium".to_owned()])
    );
}

#[test]
fn a_time_weighted_base_gives_this_year_s_money_a_share() {
    let scratch = Scratch::new();
    let rows =
        ["a product=savings_account issue_date=1403/07/01 issue_age=30 term=5 death_benefit=0 premium=1200000000"];
    let by_opening = on_flat_basis(&scratch, "opening", &rows, &excess_interest(&scratch, ""));
    let weighted = on_flat_basis(&scratch, "weighted", &rows, &excess_interest(&scratch, "base = \"time_weighted\""));
    let mean: f64 = (1..=6).map(|month| 1e8 * 1.1f64.powf(f64::from(month) / 12.0)).sum();
    assert_eq!(by_opening.sharing("pool"), 0);
    assert_near(weighted.sharing("pool") as f64, 0.85 * (0.3 - 0.1) * mean, 1.0);
}

#[test]
fn additions_are_bought_at_the_value_of_the_benefits() {
    let scratch = Scratch::new();
    let rows = [
        format!("a {ENDOWMENT} opening_additions=0.02 opening_bonus=15000000"),
        format!("cash {ENDOWMENT} opening_bonus=1000"),
        format!("account {ENDOWMENT} product=savings_account premium=100000000"),
    ];
    let policies = on_flat_basis(
        &scratch,
        "run",
        &rows.each_ref().map(String::as_str),
        &excess_interest(&scratch, "bonus_use = \"additions\""),
    )
    .policies();
    let (benefits, share) = (1e9 * flat(3).1, policies["a"].float("profit_share"));
    assert_near(share, 0.85 * 0.2 * (policies["a"].float("opening_reserve") + 15e6), 1.0);
    assert_near(policies["a"].float("additions"), 0.02 + share / benefits, 1e-12);
    assert_near(policies["a"].float("bonus"), 0.02 * benefits + share, 0.5);
    assert_eq!(policies["cash"].int("bonus"), 1100 + policies["cash"].int("profit_share"));
    assert_eq!(
        (policies["account"].float("additions"), policies["account"].int("cash_bonus")),
        (0.0, policies["account"].int("profit_share"))
    );
}

#[test]
fn a_revaluation_raises_the_reserves_by_exactly_the_fund_spent() {
    let scratch = Scratch::new();
    let rows = [
        format!("a {ENDOWMENT}"),
        format!("twice {ENDOWMENT} opening_revaluation=2"),
        format!("declines {ENDOWMENT} declines_increases=yes"),
    ];
    let rows = rows.each_ref().map(String::as_str);
    let waiting = on_flat_basis(
        &scratch,
        "waiting",
        &rows,
        &excess_interest(&scratch, "bonus_use = \"revalue\"\nopening_fund = 500\nthreshold = 0.5"),
    );
    assert_eq!(
        (sum(&waiting.table("policies"), "profit_share"), waiting.sharing("closing_fund")),
        (0, 500 + waiting.sharing("pool"))
    );

    let spent = on_flat_basis(
        &scratch,
        "spent",
        &rows,
        &excess_interest(&scratch, "bonus_use = \"revalue\"\nopening_fund = 500"),
    );
    let (table, policies, fund) = (spent.table("policies"), spent.policies(), 500 + spent.sharing("pool"));
    assert_eq!(
        (
            sum(&table, "revalued_reserve") + sum(&table, "bonus") - sum(&table, "reserve"),
            spent.sharing("closing_fund")
        ),
        (fund, 0)
    );
    let rate = fund as f64 / sum(&table, "reserve") as f64;
    assert_near(policies["twice"].float("reserve"), 2.0 * policies["a"].float("reserve"), 1.0);
    assert_near(policies["twice"].float("revaluation"), 2.0 * (1.0 + rate), 1e-12);
    assert_near(spent.years("a")[4].float("net_reserve"), 1e9 * (1.0 + rate), 0.5);
    assert_near(spent.years("a")[2].float("premium"), policies["a"].float("gross_premium") * (1.0 + rate), 1.5);
    assert_eq!(
        (spent.years("declines"), policies["declines"].int("bonus")),
        (waiting.years("declines"), policies["declines"].int("profit_share"))
    );
    scratch.zakhireh(&["verify", "spent"]).exits(0);
}

#[test]
fn the_fund_counts_on_both_sides_of_the_account() {
    let (scratch, plain) = (Scratch::new(), std::fs::read_to_string(case("core/account.toml")).unwrap());
    let accounts = scratch.write("accounts.toml", format!("bonus_use = \"revalue\"\nopening_fund = 1000000\n{plain}"));
    let [without, with] = [("a", case("core/account.toml")), ("b", accounts.to_owned())]
        .map(|(out, accounts)| scratch.draft(out, &[&case("core/book.csv"), "--accounts", &accounts]));
    let line = |run: &Run, name: &str| run.json()["profit_sharing"]["lines"][name].as_i64().unwrap();
    assert_eq!(
        ["opening_reserve", "closing_reserve"].map(|name| line(&with, name) - line(&without, name)),
        [1_000_000; 2]
    );
    assert_eq!(sum(&with.table("policies"), "profit_share"), without.sharing("pool") + 1_000_000);
}
