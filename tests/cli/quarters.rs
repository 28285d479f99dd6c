//! Periods of less than a year.

use crate::support::*;

const QUARTER_ENDS: [&str; 5] = ["1402/12/29", "1403/03/31", "1403/06/31", "1403/09/30", DATE];

fn file(name: &str) -> String {
    case(&format!("chain/quarter/{name}"))
}

#[test]
fn a_quarter_s_bonus_earns_a_quarter_s_interest() {
    let scratch = Scratch::new();
    let year = scratch.draft("y03", &[&file("y03.csv"), "--accounts", &file("y03.toml")]);
    assert_eq!(year.policies()["X"].int("bonus"), 63_007_099);
    let quarter = ["--date", "1404/03/31", "--opening-date", DATE, "--strict"];
    let from_prior = scratch.draft("q1p", &[&[&*file("q1p.csv"), "--prior", "y03"], &quarter[..]].concat());
    let from_book = scratch.value("q1", &[&[&*file("q1.csv")], &quarter[..]].concat());
    for run in [from_prior, from_book] {
        assert_eq!(run.policies()["X"].int("bonus"), 64_526_433);
        assert!(run.line("unexplained").abs() <= 2.0 && !run.is_open("opening"));
        assert_eq!(run.json()["opening_date"], DATE);
    }
}

#[test]
fn the_investment_return_stays_a_yearly_rate() {
    let scratch = Scratch::new();
    let half_year = |out, accounts: &str| {
        scratch.draft(out, &[&file("h1.csv"), "--date", "1404/06/31", "--opening-date", DATE, "--accounts", accounts])
    };
    // 0.85 × (0.12 − (1.1^0.5 − 1)) × 259,707,028 is a little over 15,715,516, and a share is rounded up.
    assert_eq!(half_year("h1", &file("h1.toml")).sharing("pool"), 15_715_517);
    scratch.send_accepting(&["declare", "h1", "--out", "letters"]).exits(0);
    let letter = scratch.read("letters/letters-00001.html").replace("&#x2f;", "/");
    assert_has(&letter, "۱۴۰۴/۰۱/۰۱ تا ۱۴۰۴/۰۶/۳۱");
    assert!(!letter.contains("این سال"));

    let weighted = scratch
        .write("weighted.toml", "method = \"excess_interest\"\ninvestment_return = 0.2544\nbase = \"time_weighted\"");
    let policy = half_year("weighted", weighted).policies().remove("X").unwrap();
    let month_end = |month: u8| {
        scratch.value("month", &[&file("q1p.csv"), "--date", &format!("1404/0{month}/31"), "--force"]).policies()["X"]
            .float("reserve")
    };
    let base = 63_007_099.0 + (1..=6).map(month_end).sum::<f64>() / 6.0;
    assert_near(policy.float("share_base"), base, 0.5);
    assert_near(policy.float("profit_share"), 0.85 * (1.12 - 1.1f64.sqrt()) * base, 1.1);
}

#[test]
fn a_prior_run_must_be_of_the_opening_date_and_a_period_at_most_a_year() {
    let scratch = Scratch::new();
    let book = &file("q1p.csv");
    scratch.value("year", &[book]);
    let value = |more: &[&str]| scratch.try_value("run", &[&[book, "--date", "1404/06/31"], more].concat());
    value(&["--prior", "year"]).fails_with("--opening-date 1403/12/30");
    value(&["--prior", "year", "--opening-date", "1404/03/31"]).fails_with("the period opens at 1404/03/31");
    for opening in ["1404/06/31", "1404/07/01", "1403/06/30"] {
        assert_has(&value(&["--opening-date", opening]).exits(2).stderr, "no earlier than 1403/06/31");
    }
    for command in [&["check"][..], &["explain", "--policy", "X"]] {
        scratch
            .zakhireh(&[command, &[book, "--date", "1404/06/31", "--prior", "year", "--opening-date", DATE]].concat())
            .exits(0);
    }
    assert_eq!(results(&scratch, &[book, "--opening-date", "1402/12/29"]), results(&scratch, &[book]));
}

#[test]
fn four_chained_quarters_give_the_year() {
    let scratch = Scratch::new();
    scratch.sample(1500, "book.parquet", &["--ledger", "ledger.parquet"]);
    let shared = scratch.write("accounts.toml", "method = \"excess_interest\"\ninvestment_return = 0.25");
    let config = scratch.write("config.toml", "ignore = [\"opening_bonus\"]");
    for ledger in [&[][..], &["--ledger", "ledger.parquet"]] {
        let value = |out: &str, more: &[&str]| {
            scratch.draft(
                out,
                &[&["book.parquet", "--config", config, "--force", "--no-projection"], ledger, more].concat(),
            )
        };
        value("0", &["--date", QUARTER_ENDS[0], "--accounts", shared]);
        let year = value("year", &["--prior", "0"]);
        let quarter = |place: usize| {
            let prior = (place - 1).to_string();
            value(
                &place.to_string(),
                &["--prior", &prior, "--opening-date", QUARTER_ENDS[place - 1], "--date", QUARTER_ENDS[place]],
            )
        };
        let quarters = [1, 2, 3, 4].map(quarter);
        let (expected, found) = (year.table("policies"), quarters[3].table("policies"));
        assert!(sum(&expected, "bonus") > 0);
        for (expected, found) in expected.iter().zip(&found) {
            assert_eq!(found.int("reserve"), expected.int("reserve"));
            assert_near(found.float("bonus"), expected.float("bonus"), 3.0);
        }

        let over_quarters = |figure: &dyn Fn(&Run) -> f64| quarters.iter().map(figure).sum::<f64>();
        assert!(quarters.iter().all(|quarter| !quarter.is_open("opening") && !quarter.is_open("movement")));
        let growth = |run: &Run| run.line("technical_interest") + run.line("cost_of_cover");
        assert_near(over_quarters(&growth), growth(&year), 1500.0);
        let due = |run: &Run| sum(&run.table("exits"), "due") as f64;
        assert_near(over_quarters(&due), due(&year), 1500.0);
        for line in ["new", "deaths", "surrenders", "lapses", "maturities"] {
            assert_eq!(over_quarters(&|run| run.counted(line)[0] as f64), year.counted(line)[0] as f64, "{line}");
        }
        if !ledger.is_empty() {
            let withdrawn = |run: &Run| run.line("withdrawals");
            assert_eq!(over_quarters(&withdrawn), withdrawn(&year));
        }
    }
}

#[test]
fn a_ledger_account_s_mean_is_over_the_period_s_month_ends() {
    let scratch = Scratch::new();
    let book = scratch.book(
        "book.csv",
        &["A product=booked_account issue_date=1403/01/01 issue_age=30 term=10 death_benefit=1000 premium=1000000 premium_frequency=single technical_rate=0"],
    );
    let ledger = scratch.ledger("ledger.csv", &["A 1403/01/01 premium 1000000", "A 1403/12/10 deposit 3000000"]);
    let accounts =
        scratch.write("a.toml", "method = \"excess_interest\"\ninvestment_return = 0.4641\nbase = \"time_weighted\"");
    let run = scratch.draft("run", &[book, "--ledger", ledger, "--accounts", accounts, "--opening-date", "1403/09/30"]);
    // The three month ends have 1, 1 and 4 million, and 1.4641 is 1.1^4.
    assert_eq!(["share_base", "profit_share"].map(|column| run.policies()["A"].int(column)), [2_000_000, 170_000]);
    assert_eq!(
        ["opening_balance", "premiums", "deposits"].map(|column| run.table("accounts")[0].int(column)),
        [1_000_000, 0, 3_000_000]
    );
}
