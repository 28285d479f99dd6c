//! Closing a year: the prior run, the movement, compliance, shocks and comparisons.

use std::collections::BTreeMap;

use crate::support::*;

const DATES: [&str; 3] = ["1401/12/29", "1402/12/29", "1403/12/30"];

/// The sample book as it stood at each year end: entries arrive, some policies leave, and a few vanish.
fn books(scratch: &Scratch) -> [String; 3] {
    scratch.sample(2500, "all.csv", &[]);
    let mut rows = read_table(scratch.path("all.csv"));
    for (index, row) in rows.iter_mut().enumerate() {
        row.0.remove("opening_bonus");
        let (status, date) = (
            ["dead", "surrendered", "lapsed"][index / 10 % 3],
            ["1401/07/10", "1402/01/01", "1402/12/29"][index / 30 % 3],
        );
        if index % 10 == 0 && row.text("issue_date") < date {
            row.0.extend([("status".to_owned(), status.to_owned()), ("status_date".to_owned(), date.to_owned())]);
        } else if index % 10 == 1 && row.text("term") == "5" {
            row.0
                .insert("issue_date".to_owned(), ["1397/01/01", "1397/06/15", "1398/01/01"][index / 10 % 3].to_owned());
        }
    }
    DATES.map(|date| {
        let kept = rows
            .iter()
            .enumerate()
            .filter(|(index, row)| row.text("issue_date") <= date && !(date == DATES[2] && index % 100 == 7));
        scratch.rows(&format!("{}.csv", &date[..4]), &kept.map(|(_, row)| row.clone()).collect::<Vec<_>>()).to_owned()
    })
}

#[test]
fn three_years_close_in_a_row_under_each_use_of_the_shares() {
    let scratch = Scratch::new();
    let books = books(&scratch);
    // The fund waits in the first year and is spent in the second.
    for (name, settings, interpolation) in [
        ("accumulate", "", "exact"),
        ("additions", "base = \"time_weighted\"", "linear"),
        ("revalue", "threshold = 0.1", "exact"),
    ] {
        let accounts = scratch.write(
            "accounts.toml",
            format!("method = \"excess_interest\"\ninvestment_return = 0.22\nbonus_use = \"{name}\"\n{settings}"),
        );
        let mut last: Option<Run> = None;
        for ((date, book), format) in DATES.into_iter().zip(&books).zip(["parquet", "csv", "parquet"]) {
            let mut arguments = vec![
                book.as_str(),
                "--date",
                date,
                "--accounts",
                accounts,
                "--format",
                format,
                "--interpolation",
                interpolation,
                "--no-projection",
            ];
            arguments.extend(last.iter().flat_map(|last| ["--prior", last.folder.to_str().unwrap()]));
            let run = scratch.draft(&format!("{name}-{}", &date[..4]), &arguments);
            let (movement, summary) = (run.table("movement"), run.table("summary"));
            assert_eq!(movement.len(), 23);
            for row in &movement {
                let policies: i128 = summary
                    .iter()
                    .filter(|group| group.text("product") == row.text("product"))
                    .map(|group| group.int("policies"))
                    .sum();
                assert!(row.int("unexplained").abs() <= 2 * policies, "{name} {date}: {row:?}");
            }
            for line in [
                "new_business",
                "net_premiums",
                "cost_of_cover",
                "benefits_due",
                "released_on_death",
                "released_on_surrender",
                "released_on_lapse",
                "zero_floor",
            ] {
                assert_ne!(sum(&movement, line), 0, "{line}");
            }
            if let Some(last) = last {
                let by_product = |rows: &[Row], line| {
                    rows.iter().map(|row| (row.text("product").to_owned(), row.int(line))).collect::<BTreeMap<_, _>>()
                };
                assert_eq!(by_product(&movement, "opening"), by_product(&last.table("movement"), "closing"));
                assert_eq!(run.sharing("opening_fund"), last.sharing("closing_fund"));
                assert!(
                    sum(&movement, "released_on_maturity") < 0
                        && sum(&movement, "profit_share") + last.sharing("declared") > 0
                );
                assert_eq!(sum(&movement, "vanished") < 0, date == DATES[2]);
            }
            scratch.zakhireh(&["verify", run.folder.to_str().unwrap()]).exits(0);
            last = Some(run);
        }
    }
}

const ENDOWMENT: &str =
    "product=endowment issue_date=1401/01/01 issue_age=30 term=10 death_benefit=1000000000 premium_frequency=annual";

#[test]
fn the_book_wins_over_the_prior_run_and_a_vanished_reserve_still_opens_the_account() {
    let scratch = Scratch::new();
    let first = scratch.value(
        "first",
        &[scratch.book("a.csv", &[&format!("stays {ENDOWMENT}"), &format!("goes {ENDOWMENT}")]), "--date", DATES[1]],
    );
    let booked = first.policies()["goes"].int("reserve");
    let book = scratch.book(
        "b.csv",
        &[&format!("stays {ENDOWMENT} opening_reserve={}", booked + 1000), &format!("late {ENDOWMENT}")],
    );
    let second = scratch.draft("second", &[book, "--prior", "first", "--accounts", &case("core/account.toml")]);
    assert_eq!(
        second.problems("findings"),
        ["stays opening_differs opening_reserve", "late not_in_prior opening_reserve", "goes vanished opening_reserve"]
    );
    assert_eq!(second.sharing("computed_opening_reserve"), 2 * booked + 1000);
    // No line is a plug: the 1,000 rials that nothing accounts for show.
    let movement = &second.table("movement")[0];
    assert_near(movement.float("unexplained"), -1000.0, 3.0);
    assert_eq!([movement.int("vanished"), movement.int("new_business")], [-booked, booked]);

    scratch.try_value("third", &[book, "--prior", "second"]).fails_with("not twelve months before");
    scratch.try_value("first", &[book, "--prior", "first", "--force"]).fails_with("would be lost");
}

#[test]
fn the_movement_and_the_run_off_agree_with_hand_arithmetic() {
    let scratch = Scratch::new();
    let book = scratch.book("book.csv", &["a product=endowment issue_date=1402/01/01 issue_age=30 term=3 death_benefit=1000000000 premium_frequency=annual"]);
    let run = scratch.value("run", &[book, "--config", scratch.flat_basis()]);
    // The annuities-due for three, two and one years are 2.71, 1.9 and 1.
    let (premium, opening, closing) =
        (1e9 * (1.0 / 2.71 - 0.1 / 1.1), 1e9 * (1.0 - 1.9 / 2.71), 1e9 * (1.0 - 1.0 / 2.71));
    let lines = [
        ("opening", opening),
        ("net_premiums", premium),
        ("technical_interest", 0.1 * (opening + premium)),
        ("cost_of_cover", -0.01 * (1e9 - closing)),
        ("closing", closing),
    ];
    lines.into_iter().for_each(|(line, amount)| assert_near(run.table("movement")[0].float(line), amount, 0.5));
    let run_off: Vec<_> = run
        .table("run_off")
        .iter()
        .map(|row| {
            ["fiscal_year", "premiums", "death_benefits", "survival_benefits", "reserve"].map(|column| row.int(column))
        })
        .collect();
    assert_eq!(run_off, [[1404, premium.round() as i128, 10_000_000, 0, 990_000_000], [1405, 0, 0, 990_000_000, 0]]);
}

#[test]
fn shocks_revalue_with_the_premium_held_fixed() {
    let scratch = Scratch::new();
    let book = scratch.book("book.csv", &["a product=endowment issue_date=1402/01/01 issue_age=30 term=4 death_benefit=1000000000 premium_frequency=annual"]);
    let run = scratch.value(
        "run",
        &[
            book,
            "--config",
            scratch.flat_basis(),
            "--shock",
            "interest=-2",
            "--shock",
            "mortality=3",
            "--shock",
            "interest=0,mortality=100%",
        ],
    );
    let premium = 1e9 * (1.0 / 3.439 - 0.1 / 1.1);
    let reserve = |i: f64, q: f64| {
        1e9 * (q / (1.0 + i) + (1.0 - q) / (1.0 + i).powi(2)) - premium * (1.0 + (1.0 - q) / (1.0 + i))
    };
    let shocks = run.table("shocks");
    assert_eq!(shocks.len(), 3);
    for (row, (i, q)) in shocks.iter().zip([(0.08, 0.01), (0.1, 0.03), (0.1, 0.01)]) {
        assert_near(row.float("change"), reserve(i, q) - reserve(0.1, 0.01), 1.0);
    }
    scratch.try_value("bad", &[book, "--shock", "mortality=+10%"]).exits(2);
}

#[test]
fn what_is_above_a_ceiling_gets_a_finding_that_cites_its_article() {
    let scratch = Scratch::new();
    let config = "[loadings.dear]\nadministration = { periodic = { of_premium = 0.08 } }\ncommission = { rules = [{ of_premium = 0.3 }] }\n\
                  [bases.dear]\ntable = \"ilt1400\"\ninterest = [{ rate = 0.1 }]\nloadings = \"dear\"\n\
                  [bases.reg68_2]\ntable = \"td88-90\"\ninterest = [{ rate = 0.12 }]\nloadings = \"reg68\"\nissued_from = \"1395/06/01\"\n";
    let lawful = scratch.value("plain", &[scratch.book("book.csv", &[&format!("a {ENDOWMENT}")])]).policies()["a"]
        .int("gross_premium");
    let rows = [
        "low technical_rate=0.1".to_owned(),
        "high technical_rate=0.11".to_owned(),
        "replaced issue_date=1398/01/01".to_owned(),
        "dear product=term basis=dear".to_owned(),
        format!("at premium={lawful}"),
        format!("above premium={}", lawful + 2),
    ];
    let book = scratch.book(
        "book.csv",
        &rows.map(|row| row.replacen(' ', &format!(" {ENDOWMENT} "), 1)).each_ref().map(String::as_str),
    );
    let run = scratch.value("run", &[book, "--config", scratch.write("config.toml", config)]);
    let expected = [
        "high rate_above_ceiling technical_rate",
        "replaced rate_above_ceiling basis",
        "dear loading_above_ceiling basis",
        "dear loading_above_ceiling basis",
        "above premium_above_ceiling premium",
    ];
    assert_eq!(run.problems("findings"), expected);
    for (finding, part) in run.table("findings").iter().zip([
        "policy year 5 is above the ceiling of 10%",
        "Article 3",
        "Article 3",
        "Article 8",
        "Article 8",
    ]) {
        assert_has(finding.text("reason"), part);
    }
}

#[test]
fn diff_names_the_changed_assumption_and_the_policy_that_moved_most() {
    let scratch = Scratch::new();
    let rows = [
        format!("small {ENDOWMENT} death_benefit=1000"),
        format!("large {ENDOWMENT}"),
        format!("gone {ENDOWMENT} death_benefit=50000"),
    ];
    let first = scratch.value("a", &[scratch.book("a.csv", &rows.each_ref().map(String::as_str))]);
    let config = scratch.write("config.toml", "[bases.ilt1400]\ntable = \"ilt1400\"\ninterest = [{ rate = 0.05 }]\nloadings = \"reg68\"\nissued_from = \"1400/01/01\"");
    let second =
        scratch.value("b", &[scratch.book("b.csv", &[&rows[0], &rows[1]]), "--config", config, "--format", "csv"]);
    let said = scratch.zakhireh(&["diff", "a", "b", "--top", "2"]).exits(0).stdout.replace(',', "");
    assert_has(&said, "bases.ilt1400.interest: rate 0.16 years 2; rate 0.13 years 2; rate 0.1 -> rate 0.05");
    assert_has(
        &said,
        &(sum(&second.table("policies"), "reserve") - sum(&first.table("policies"), "reserve")).to_string(),
    );
    let hash = first.json()["inputs"][0]["blake3"].as_str().unwrap().to_owned();
    assert!(said.contains("b.csv") && !said.contains(&hash[..12]), "{said}");
    let movers: Vec<_> = said.lines().rev().take(2).map(|line| line.split_whitespace().next().unwrap()).collect();
    assert_eq!(movers, ["gone", "large"]);
    assert_has(&scratch.zakhireh(&["diff", "a", "a"]).exits(0).stdout, "No policy's reserve moved");
}
