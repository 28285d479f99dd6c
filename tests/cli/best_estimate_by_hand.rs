//! The best estimate of what the published cases leave out, on the flat basis: q is 0.01, interest 10%, and nothing is charged.

use crate::best_estimate::FLOWS;
use crate::support::*;

const NO_DEATHS: &str = "[mortality]\nfactor = 0\n";
const UNDISCOUNTED: &str = "[discount]\nrate = 0\n";

fn run(scratch: &Scratch, rows: &[&str], assumed: &str, more: &[&str]) -> Run {
    let files = [
        scratch.book("book.csv", rows),
        "--config",
        scratch.flat_basis(),
        "--best-estimate",
        scratch.write("assumed.toml", assumed),
    ];
    scratch.value_or_draft("run", &[&files, more, &["--force"]].concat())
}

/// The flows that are not named must be 0.
#[track_caller]
fn assert_values(run: &Run, expected: &[(&str, f64)]) {
    let row = &run.table("best_estimate")[0];
    for flow in FLOWS {
        let expected = expected.iter().find(|(name, _)| *name == flow).map_or(0.0, |&(_, value)| value);
        assert!((row.float(flow) - expected).abs() <= 1.0, "{flow} is not {expected} in {row:?}");
    }
}

/// It has a year to run, from a real balance of 200 million.
const ACCOUNT: &str =
    "A product=savings_account issue_date=1403/01/01 issue_age=30 term=2 premium=100000000 account_value=200000000";

#[test]
fn an_account_pays_its_cover_at_the_year_s_end_and_its_balance_at_the_month_s() {
    let scratch = Scratch::new();
    let run = run(&scratch, &[&format!("{ACCOUNT} death_benefit=1000000000")], "", &[]);
    // The balance earns just what it is discounted at, so it is worth the same whenever it is paid.
    let balance = 300e6 - 1e7 / 1.1f64.sqrt();
    assert_values(
        &run,
        &[("premiums", 100e6), ("death_benefits", 1e7 / 1.1 + 0.01 * balance), ("survival_benefits", 0.99 * balance)],
    );
}

#[test]
fn an_account_s_lapses_take_their_surrender_value_and_their_share_of_higher_returns() {
    let scratch = Scratch::new();
    let row = format!("{ACCOUNT} death_benefit=0");
    // No one lapses in the last step, so 0.8^(11/12) stay.
    let staying = 0.8f64.powf(11.0 / 12.0);
    let lapsing = run(&scratch, &[&row], &format!("{NO_DEATHS}[lapses]\nrates = [0.9, 0.2]"), &[]);
    assert_values(
        &lapsing,
        &[("premiums", 100e6), ("surrenders", 0.9 * 300e6 * (1.0 - staying)), ("survival_benefits", 300e6 * staying)],
    );

    // With all of the excess shared, the fund earns 21%. The premium is in no reserve until its month has gone by.
    let sharing = run(&scratch, &[&row], &format!("{NO_DEATHS}[discount]\nrate = 0.21\n[profit]\nshare = 1"), &[]);
    let all = 200e6 + 100e6 * (1.1f64 / 1.21).powf(1.0 / 12.0);
    assert_values(
        &sharing,
        &[("premiums", 100e6), ("survival_benefits", 330e6 / 1.21), ("bonuses", all - 330e6 / 1.21)],
    );
}

#[test]
fn an_account_that_runs_out_has_no_more_cover_or_expenses() {
    let scratch = Scratch::new();
    let row = "A product=savings_account issue_date=1403/01/01 issue_age=30 term=9 premium=1000 death_benefit=1000000000 account_value=5";
    let run = run(&scratch, &[row], &format!("{UNDISCOUNTED}[expenses]\nyearly = 1200000"), &[]);
    // On average, 5.5 twelfths of the year's deaths are before a month's start.
    assert_values(
        &run,
        &[("premiums", 1000.0), ("death_benefits", 1e7), ("expenses", 1.2e6 * (1.0 - 0.01 * 5.5 / 12.0))],
    );
}

#[test]
fn a_ledger_account_is_paid_up_once_its_arrears_pass_a_year_s_premiums() {
    let scratch = Scratch::new();
    let row = "A product=savings_account issue_date=1401/01/01 issue_age=30 term=4 premium=100000000 death_benefit=0";
    let payments = ["A 1401/01/01 premium 100000000", "A 1402/01/01 premium 100000000"];
    for (paid, premiums, balance) in [(1, 0.0, 133.1e6), (2, 100e6, 254.1e6)] {
        let run = run(&scratch, &[row], NO_DEATHS, &["--ledger", scratch.ledger("ledger.csv", &payments[..paid])]);
        assert_values(&run, &[("premiums", premiums), ("survival_benefits", balance + premiums)]);
    }
}

#[test]
fn a_scheme_pays_each_year_s_detailed_death_benefit() {
    let scratch = Scratch::new();
    let row = "A product=combined_life basis=flat issue_date=1403/01/01 issue_age=62 salary=1200000000";
    let run = run(&scratch, &[row], UNDISCOUNTED, &["--detail"]);
    let years = &run.years("A")[1..];
    let dying = |ahead: usize| 0.99f64.powi(ahead as i32) * if ahead + 1 == years.len() { 1.0 } else { 0.01 };
    let claims = years.iter().enumerate().map(|(ahead, year)| dying(ahead) * year.float("death_benefit")).sum();
    // Two more years of monthly premiums.
    let salaries = 1.2e9 * (1.0 - 0.01 * 5.5 / 12.0) * 1.99;
    assert_values(&run, &[("premiums", 0.049 * salaries), ("expenses", 0.009 * salaries), ("death_benefits", claims)]);
}

#[test]
fn a_split_premium_is_projected_as_annual_and_scaled_to_the_book_s() {
    let scratch = Scratch::new();
    let row = "A product=pure_endowment issue_date=1403/01/01 issue_age=30 term=2 survival_benefit=1900000000 \
               premium_frequency=semiannual split_annual_premium=yes";
    // The annual premium is 1,900 × 0.81 / 1.9 million.
    assert_values(&run(&scratch, &[row], "", &[]), &[("premiums", 810e6), ("survival_benefits", 1710e6)]);
    let stated = run(&scratch, &[&format!("{row} premium=400000000")], "", &[]);
    assert_values(&stated, &[("premiums", 400e6 * (1.0 + 1.0 / 1.1f64.sqrt())), ("survival_benefits", 1710e6)]);
}

#[test]
fn a_dead_annuitant_has_only_the_guaranteed_payments_and_the_bonus() {
    let scratch = Scratch::new();
    let row = "A product=guaranteed_annuity issue_date=1401/01/01 issue_age=60 term=10 guarantee=5 annuity=12000000 \
               status=dead status_date=1402/06/01 opening_bonus=1000000";
    let run = run(&scratch, &[row], "[discount]\nrate = 0.25\n[expenses]\nyearly = 600000\n[lapses]\nrates = 0.5", &[]);
    assert_values(&run, &[("survival_benefits", 12e6 * 1.8), ("bonuses", 1.1e6)]);
    assert!(run.table("cash_flows").iter().all(|month| month.float("policies") == 0.0));
}

#[test]
fn a_policy_yet_to_start_enters_at_its_issue_and_a_product_can_have_its_own_assumptions() {
    let scratch = Scratch::new();
    let row = "A product=term issue_date=1405/01/01 issue_age=30 term=1 death_benefit=1100000000";
    let assumed = "[discount]\nrate = 0.25\n[expenses]\nyearly = 9\n[products.term.expenses]\ninitial = 2000000\ninflation = 0.2\ncommission = \"150%\"";
    let run = run(&scratch, &[row], assumed, &[]);
    assert_values(
        &run,
        &[("premiums", 8e6), ("death_benefits", 11e6 * 0.64), ("expenses", 1.6e6), ("commission", 12e6)],
    );
    assert_eq!(run.table("cash_flows")[0].text("month"), "12");
    assert_has(&run.outcome.stdout, "The reserves of the term cover business fall short, by 12,640,000 rials");
    assert_has(&scratch.read("run/report.html"), "fall short, by 12,640,000 rials");
    let explain = [
        "explain",
        "book.csv",
        "--config",
        "flat.toml",
        "--best-estimate",
        "assumed.toml",
        "--policy",
        "A",
        "--date",
        DATE,
    ];
    let trace = scratch.zakhireh(&explain).exits(0).stdout;
    assert!(trace.contains("12,640,000") && trace.lines().all(|line| line.chars().count() <= 100), "{trace}");
}

#[test]
fn additions_and_a_revaluation_raise_the_benefits_after_this_year_s_share() {
    let scratch = Scratch::new();
    let row = "A product=pure_endowment issue_date=1402/01/01 issue_age=30 term=3 survival_benefit=1000000000";
    // The share is 85% of 20% of 810 million. Whatever its use, it is worth that on the technical basis.
    for (bonus_use, survival, bonuses) in
        [("accumulate", 900e6, 137.7e6), ("additions", 1037.7e6, 0.0), ("revalue", 1037.7e6, 0.0)]
    {
        let accounts = format!("method = \"excess_interest\"\ninvestment_return = 0.3\nbonus_use = \"{bonus_use}\"");
        let run = run(&scratch, &[row], "", &["--accounts", scratch.write("accounts.toml", accounts)]);
        assert_values(&run, &[("survival_benefits", survival), ("bonuses", bonuses)]);
        assert_eq!(run.table("adequacy")[0].int("margin"), 0);
    }
}

#[test]
fn a_shock_is_the_same_as_changing_the_file() {
    let scratch = Scratch::new();
    let row = "A product=endowment issue_date=1401/05/17 issue_age=30 term=10 death_benefit=1000000000 premium_frequency=monthly";
    let file = |factor: f64, lapses: f64, yearly: f64, rate: f64| {
        format!(
            "[mortality]\nfactor = {factor}\n[lapses]\nrates = {lapses}\n[expenses]\nyearly = {yearly}\ncommission = 0.1\n[discount]\nrate = {rate}"
        )
    };
    let total = |assumed: &str| run(&scratch, &[row], assumed, &[]).table("best_estimate")[0].float("best_estimate");
    for (assumed, shock, changed) in [
        (file(0.8, 0.1, 1e6, 0.2), "mortality=1.5", file(1.2, 0.1, 1e6, 0.2)),
        (file(0.8, 0.1, 1e6, 0.2), "lapses=1.5", file(0.8, 0.15, 1e6, 0.2)),
        (file(0.8, 0.1, 1e6, 0.2), "expenses=2,discount=-2", file(0.8, 0.1, 2e6, 0.18)),
        (String::new(), "discount=+5", "[discount]\nrate = 0.15".to_owned()),
    ] {
        let shocked = run(&scratch, &[row], &assumed, &["--shock", shock]).table("shocks").remove(0);
        assert_near(shocked.float("shocked_best_estimate"), total(&changed), 3.0);
        assert_near(shocked.float("best_estimate_change"), total(&changed) - total(&assumed), 3.0);
    }
}

#[test]
fn the_experience_counts_the_period_s_exposure_and_exits_by_policy_year() {
    let scratch = Scratch::new();
    let row = |cells| format!("{cells} product=term issue_age=30 term=10 death_benefit=5");
    let rows = [
        row("A issue_date=1402/07/01"),
        row("B issue_date=1402/01/01 status=dead status_date=1403/04/01"),
        row("C issue_date=1403/07/01 status=surrendered status_date=1403/10/01"),
        row("D issue_date=1400/01/01 status=lapsed status_date=1402/04/01"),
    ];
    let run = run(&scratch, &rows.each_ref().map(String::as_str), "[lapses]\nrates = [0.2, 0.1]", &[]);
    let years = run.table("experience");
    assert_eq!(years.len(), 2);
    for (year, (deaths, lapses, lapse_rate)) in years.iter().zip([(0, 1, 0.2f64), (1, 0, 0.1)]) {
        assert_eq!((year.float("exposure"), year.int("deaths"), year.int("lapses")), (0.75, deaths, lapses));
        assert_near(year.float("expected_deaths"), -0.75 * 0.99f64.ln(), 1e-8);
        assert_near(year.float("expected_lapses"), -0.75 * (1.0 - lapse_rate).ln(), 1e-8);
    }
}
