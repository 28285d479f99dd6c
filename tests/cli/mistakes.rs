//! Ordinary mistakes that would give wrong money. Each opens its control, beside an honest twin that opens none.

use crate::support::*;

struct History(Scratch);

impl History {
    fn of(name: &str) -> Self {
        Self(Scratch::with_case(&format!("histories/{name}")))
    }

    /// Values a year end. `x.toml` stands for that file with the year's date in it.
    fn year(&self, out: &str, year: u16, arguments: &str) -> Run {
        let date = year_end(year);
        if arguments.contains("x.toml") {
            self.0.write(&format!("x{year}.toml"), format!("date = \"{date}\"\n{}", self.0.read("x.toml")));
        }
        let line = format!("{} --date {date}", arguments.replace("x.toml", &format!("x{year}.toml")));
        Run { outcome: self.0.try_value(out, &words(&line)), folder: self.0.path(out) }
    }

    #[track_caller]
    fn signed(&self, out: &str, year: u16, arguments: &str) -> Run {
        let run = self.year(out, year, &format!("{arguments} --final"));
        Run { outcome: run.outcome.exits(0), ..run }
    }

    /// It can't be signed, and as a draft it opens just these controls.
    #[track_caller]
    fn opens(&self, controls: &[&str], year: u16, arguments: &str) -> Run {
        self.year("got", year, &format!("{arguments} --final --force")).outcome.fails_with(&controls.join(", "));
        let run = self.year("got", year, &format!("{arguments} --force"));
        assert_eq!(
            (run.outcome.code, run.open_controls()),
            (3, controls.iter().map(|&name| name.to_owned()).collect())
        );
        run
    }
}

#[test]
fn nothing_is_sent_from_a_run_with_a_missing_policy_nor_built_on_it_until_that_is_accepted() {
    let history = History::of("open-controls-letters");
    history.signed("y1403", 1403, "b1403.csv --ledger l.csv --accounts a1403.toml");
    let right = history.signed("right", 1404, "b1403.csv --ledger l.csv --accounts a1404.toml --prior y1403");
    // 0.85 × (2,000 + 480 − 2,200) / 2 million.
    assert_near(right.policies()["A"].float("profit_share"), 119e6, 1.0);
    history.opens(&["vanished"], 1404, "b-without-B.csv --ledger lA.csv --accounts a1404.toml --prior y1403");

    let scratch = &history.0;
    for verb in ["declare", "extract"] {
        scratch
            .zakhireh(&[verb, "got", "--out", verb, "--accept", "opening"])
            .fails_with("controls are open: vanished");
        assert!(!scratch.path(verb).exists());
        scratch.zakhireh(&[verb, "got", "--out", verb, "--accept", "vanished=B was sold"]).exits(0);
        let record: serde_json::Value = serde_json::from_str(&scratch.read(&format!("{verb}/{verb}.json"))).unwrap();
        assert_eq!(["name", "reason"].map(|key| record["accepted"][0][key].clone()), ["vanished", "B was sold"]);
    }
    assert_has(&scratch.read("declare/letters-00001.html"), "vanished");
    assert_has(&scratch.read("extract/controls.csv"), "B was sold");
    assert_has(&scratch.zakhireh(&["verify", "got"]).exits(0).stdout, "DRAFT");

    std::fs::rename(scratch.path("got"), scratch.path("draft")).unwrap();
    let next =
        history.opens(&["prior_open"], 1405, "b-without-B.csv --ledger lA.csv --accounts a1405.toml --prior draft");
    assert_has(&next.message("prior_open"), "nobody accepted: vanished");
}

#[test]
fn a_forgotten_prior_run_or_accounts_file_does_not_pass_for_no_bonus() {
    let history = History::of("forgot-prior");
    history.signed("y1403", 1403, "b.csv --ledger l.csv --accounts x.toml");
    history.signed("y1404", 1404, "b.csv --ledger l.csv --accounts x.toml --prior y1403");
    history.signed("y1405", 1405, "b.csv --ledger l.csv --accounts x.toml --prior y1404");
    let right = history.signed("right", 1406, "empty-column.csv --ledger l.csv --accounts x.toml --prior y1405");
    // (119 × 1.1 + 145.061) × 1.1 + 176.829 million.
    assert_near(right.policies()["A"].float("bonus"), 480.386e6, 1e3);

    history.0.write("none.toml", "method = \"none\"");
    for arguments in ["b.csv --accounts x.toml", "empty-column.csv --accounts x.toml", "b.csv --accounts none.toml"] {
        history.opens(&["no_prior"], 1406, &format!("{arguments} --ledger l.csv"));
    }
    history.opens(&["no_prior"], 1406, "b.csv --opening-date 1406/09/30 --ledger l.csv");
    history.year("signed", 1406, "b.csv --ledger l.csv --final").outcome.fails_with("no_prior, undeclared");
    history
        .year("signed", 1406, "b.csv --ledger l.csv --prior y1405 --final")
        .outcome
        .fails_with("are open: undeclared");
    history.signed("none", 1406, "b.csv --ledger l.csv --prior y1405 --accounts none.toml");
    history.0.value(
        "quarter",
        &words("b.csv --ledger l.csv --prior y1405 --opening-date 1405/12/29 --date 1406/03/31 --final"),
    );

    // A first look passes, but states no figure that it can't know. Nor does a run that is built on it.
    for (out, year, more) in [("look", 1406, ""), ("next", 1407, " --prior look")] {
        let look = history.year(out, year, &format!("b.csv --ledger l.csv{more}"));
        assert_eq!((look.outcome.code, &*look.reserve_line("profit_sharing", "")), (0, ""));
        assert_has(&look.outcome.stdout, "needs the bonuses of earlier years");
        history.0.zakhireh(&["verify", out]).exits(0);
    }
}

#[test]
fn an_account_with_no_real_balance_opens_modelled_once_it_is_past_its_first_anniversary() {
    let history = History::of("perfect-payer");
    assert_eq!(history.opens(&["modelled"], 1403, "b.csv --accounts x.toml").control("modelled")["policies"][0], "A");
    history.signed("right", 1403, "b.csv --ledger l.csv --accounts x.toml");
    history.0.value("first-year", &words("b.csv --date 1395/12/30"));
    history.0.draft("second-year", &words("b.csv --date 1396/01/01"));
}

#[test]
fn a_forgotten_unit_opens_altered() {
    let history = History::of("forgot-config");
    history.0.write("b.csv", history.0.read("b.csv").replace("in_force,,", "in_force,,0"));
    let first = history.signed("y1403", 1403, "b.csv --config toman.toml --accounts x.toml");
    history.0.write("b.csv", history.0.read("b.csv").replace("in_force,,0", "in_force,,"));
    history.signed("right", 1404, "b.csv --config toman.toml --accounts x.toml --prior y1403");
    let got = history.opens(&["altered"], 1404, "b.csv --accounts x.toml --prior y1403");
    assert_near(got.control("altered")["amount"].as_f64().unwrap(), 0.9 * first.policies()["E"].float("reserve"), 1.0);
}

#[test]
fn a_raised_sum_and_an_added_rider_open_altered() {
    let history = History::of("endorsement");
    history.year("y1403", 1403, "b.csv --ledger l.csv --accounts x.toml --accept no_prior").outcome.exits(0);
    history.signed("same", 1404, "b.csv --ledger l.csv --accounts x.toml --prior y1403");
    for book in ["sum.csv", "rider.csv"] {
        history.opens(&["altered"], 1404, &format!("{book} --ledger l.csv --accounts x.toml --prior y1403"));
    }
    history.year("e1403", 1403, "e1.csv --accounts x.toml --accept no_prior").outcome.exits(0);
    history.opens(&["altered"], 1404, "e2.csv --accounts x.toml --prior e1403");
}

#[test]
fn a_large_backdated_row_opens_backdated_and_a_small_one_does_not() {
    let history = History::of("backdated-row");
    history.signed("y1403", 1403, "b.csv --ledger l.csv --accounts x.toml");
    for (ledger, amount) in [("bounced.csv", 900_000_000), ("late.csv", 1_000_000_000)] {
        let got =
            history.opens(&["backdated"], 1404, &format!("b.csv --ledger {ledger} --accounts x.toml --prior y1403"));
        assert_eq!(got.control("backdated")["amount"], amount);
    }
    // The book closes at about 2,430 million, of which 0.5% is 12 million.
    history.0.write("small.csv", history.0.read("bounced.csv").replace("-900000000", "-11000000"));
    history.signed("small", 1404, "b.csv --ledger small.csv --accounts x.toml --prior y1403");
}

#[test]
fn a_missing_year_of_the_ledger_opens_backdated() {
    let history = History::of("ledger-year-missing");
    history.signed("y1403", 1403, "b.csv --ledger l1403.csv --accounts a1403.toml");
    history.signed("y1404", 1404, "b.csv --ledger l1403.csv l1404.csv --accounts a1404.toml --prior y1403");
    history.signed("right", 1405, "b.csv --ledger l1403.csv l1404.csv l1405.csv --accounts a1405.toml --prior y1404");
    history.opens(&["backdated"], 1405, "b.csv --ledger l1403.csv l1405.csv --accounts a1405.toml --prior y1404");
}

#[test]
fn a_recaptured_cession_opens_assumptions_and_makes_no_profit() {
    let history = History::of("cession-changed");
    history.signed("y1403", 1403, "b.csv --ledger l.csv --accounts a0.toml");
    let got = history.opens(&["assumptions"], 1404, "b2.csv --ledger l.csv --accounts a1.toml --prior y1403");
    // 500 as booked + 500 for the recapture + 100 of income − 1,100 million.
    assert_eq!(["computed_opening_reserve", "pool"].map(|key| got.sharing(key)), [500_000_000, 0]);
}

#[test]
fn an_unpaid_claim_and_a_wrong_opening_reserve_open_accounts() {
    let history = History::of("unpaid-claim");
    history.signed("y1403", 1403, "b.csv --ledger l.csv --accounts a0.toml");
    let right = history.signed("right", 1404, "b2.csv --ledger l.csv --accounts incurred.toml --prior y1403");
    assert_eq!(right.sharing("pool"), 0);
    for (inputs, cause) in [
        ("b2.csv --accounts paid.toml", "benefits_paid are 0"),
        ("b.csv --accounts stated.toml", "stated opening reserve is 20,000,000,000"),
    ] {
        let got = history.opens(&["accounts"], 1404, &format!("{inputs} --ledger l.csv --prior y1403"));
        assert_has(&got.message("accounts"), cause);
    }
}
