//! Listed charges, the reserve that is booked, and a quote from its premium.

use crate::support::*;

/// The flat basis, where v·p is 0.9, with these keys and a loading scale.
fn tariff(scratch: &Scratch, keys: &str, loadings: &str) -> &'static str {
    let flat = scratch.read(scratch.flat_basis()).replace("\"none\"", "\"own\"");
    scratch.write("tariff.toml", format!("{flat}{keys}\n[loadings.own]\n{loadings}\n"))
}

fn value(scratch: &Scratch, config: &str, rows: &[&str], more: &[&str]) -> Run {
    scratch.value_or_draft("run", &[&[scratch.book("book.csv", rows), "--config", config, "--force"], more].concat())
}

/// 10^9 after three years, which is worth 729 million. Annual premiums of 1 are worth 2.71.
const SAVER: &str = "product=pure_endowment issue_age=30 term=3 survival_benefit=1000000000 premium_frequency=annual";

#[test]
fn the_published_tariffs_agree() {
    let scratch = Scratch::new();
    let run = scratch.value("run", &[&case("tariffs/book.csv"), "--config", &case("tariffs/config.toml"), "--detail"]);
    for expected in read_table(case("tariffs/expected.csv")) {
        let id = expected.text("policy_id");
        let row = match expected.text("year") {
            "" => run.policies().remove(id).unwrap(),
            _ => run.years(id).remove(expected.int("year") as usize - 1),
        };
        assert_near(row.float(expected.text("column")), expected.float("expected"), expected.float("tolerance"));
    }
    scratch.zakhireh(&["verify", "run"]).exits(0);
    scratch.zakhireh(&["extract", "run", "--out", "out"]).exits(0);
    ["sl3m for men and sl3f for women", "tables.sl3f.first_age", "Zillmer's reserve is booked"]
        .iter()
        .for_each(|part| assert_has(&scratch.read("out/assumptions.csv"), part));
    // The page escapes the apostrophe.
    ["sl3m for men and sl3f for women", "s reserve is booked: the net one"]
        .iter()
        .for_each(|part| assert_has(&scratch.read("run/report.html"), part));

    // The run says that it has this column, whatever the config file of the extracts does.
    let layout = scratch.write("layout.toml", "[extracts.z]\ngroup_by = [\"basis\"]\ncolumns = [\"zillmer_reserve\"]");
    scratch.zakhireh(&["extract", "run", "--out", "own", "--config", layout]).exits(0);
    assert_has(&scratch.read("own/z.csv"), "zillmer_reserve");
}

#[test]
fn each_kind_of_charge_is_paid_for_by_the_premium() {
    let scratch = Scratch::new();
    let saver = format!("A issue_date=1403/01/01 {SAVER}");
    let shrinking = "A product=decreasing_term issue_date=1403/01/01 issue_age=30 term=2 death_benefit=1100000000";
    for (row, charges, premium) in [
        (
            &*saver,
            r#"{ of = "premium", rate = "120%", to = 1 }, { of = "premium", rate = 0.1, from = 2 }"#,
            729e6 / (2.71 - 1.2 - 0.171),
        ),
        (&saver, r#"{ of = "premium_sum", rate = 0.02, to = 2 }"#, 729e6 / (2.71 - 0.06 * 1.9)),
        (&saver, r#"{ of = "capital", rate = 0.001, from = 3 }"#, (729e6 + 0.81e6) / 2.71),
        (&format!("{saver} premium_term=1"), r#"{ of = "policy", amount = 1000000, to = "term" }"#, 729e6 + 2.71e6),
        (&format!("{saver} premium_term=1"), r#"{ of = "policy", amount = "100000 toman" }"#, 729e6 + 1e6),
        (shrinking, r#"{ of = "cover", rate = 0.001, to = "term" }"#, (10e6 + 1.1e6) * (1.0 + 0.9 / 2.0)),
    ] {
        let config = tariff(&scratch, "", &format!("charges = [{charges}]"));
        assert_near(value(&scratch, config, &[row], &[]).policies()["A"].float("gross_premium"), premium, 1.0);
    }
    let uncapped = tariff(&scratch, "", r#"commission.rules = [{ initial = { of_premium = "150%", paid = [1] } }]"#);
    let run = value(&scratch, uncapped, &[&saver], &[]);
    assert_near(run.policies()["A"].float("gross_premium"), 729e6 / (2.71 - 1.5), 1.0);
    assert!(run.problems("findings").contains(&"A loading_above_ceiling basis".to_owned()));
}

#[test]
fn a_basis_books_the_reserve_that_it_names_and_all_else_follows() {
    let scratch = Scratch::new();
    let charges = r#"charges = [{ of = "capital", rate = 0.0271, to = 1, acquisition = true }, { of = "policy", amount = 1000000, to = "term" }]"#;
    // After a year of three, with two years of premiums. Their value is 1.9 at issue, and 1 now.
    let net = 810e6 - 729e6 / 1.9;
    let zillmer = net - 27.1e6 / 1.9;
    let gross = 810e6 + 1.9e6 - (729e6 + 27.1e6 + 2.71e6) / 1.9;
    let rows = [
        format!("A issue_date=1403/01/01 premium_term=2 {SAVER}"),
        format!("P issue_date=1402/01/01 premium_term=2 status=paid_up status_date=1403/01/01 {SAVER}"),
    ];
    let accounts = scratch.write("accounts.toml", "method = \"excess_interest\"\ninvestment_return = 0.3");
    for (name, booked) in [("zillmer", zillmer), ("gross", gross)] {
        let config = tariff(&scratch, &format!("reserve = \"{name}\""), charges);
        let run = value(
            &scratch,
            config,
            &rows.each_ref().map(String::as_str),
            &["--accounts", accounts, "--shock", "mortality=1"],
        );
        let (policies, years) = (run.policies(), run.years("A"));
        for row in [&policies["A"], &years[0]] {
            let columns = [
                ("net_reserve", net),
                ("zillmer_reserve", zillmer),
                ("gross_reserve", gross),
                ("surrender_value", 0.9 * booked),
            ];
            columns.iter().for_each(|&(column, expected)| assert_near(row.float(column), expected, 1.0));
        }
        assert_near(policies["A"].float("reserve"), booked, 1.0);
        assert_near(policies["A"].float("paid_up_benefit"), booked / 0.81, 1.0);
        // The charge on the policy outlasts its premiums.
        assert_near(policies["P"].float("gross_reserve"), booked / 0.9 + 1e6, 1.0);
        assert_near(policies["P"].float("profit_share"), 0.85 * 0.2 * booked, 2.0);
        assert!(run.line("unexplained").abs() < 5.0 && sum(&run.table("shocks"), "change") == 0);
        let trace = scratch
            .zakhireh(&["explain", "book.csv", "--config", config, "--policy", "A", "--date", DATE])
            .exits(0)
            .stdout;
        assert_has(&trace, &format!("The {name} reserve by stream"));
    }
    assert!(
        !value(&scratch, tariff(&scratch, "", charges), &[&rows[0]], &[]).policies()["A"]
            .0
            .contains_key("zillmer_reserve")
    );
}

#[test]
fn an_account_bears_listed_charges_in_its_model_and_in_its_ledger() {
    let scratch = Scratch::new();
    let charges = r#"charges = [{ of = "premium", rate = 0.4, to = 1 }, { of = "premium", rate = 0.1, from = 2 },
        { of = "premium_sum", rate = 0.01, to = 1 }, { of = "policy", amount = 1000000, to = "term" }]"#;
    let config = tariff(&scratch, "", charges);
    let account = "product=savings_account issue_date=1402/01/01 issue_age=30 term=5 death_benefit=0 premium=100000000";
    let rows = [format!("A {account}"), format!("P {account} status=paid_up status_date=1403/01/01")];
    let ledger = scratch.ledger(
        "ledger.csv",
        &["A 1402/01/01 premium 100000000", "A 1403/01/01 premium 100000000", "P 1402/01/01 premium 100000000"],
    );
    for more in [&[][..], &["--ledger", ledger]] {
        // (100 − 40 − 5 − 1) × 1.1 = 59.4; then (59.4 + 90 − 1) × 1.1, or (59.4 − 1) × 1.1.
        let policies = value(&scratch, config, &rows.each_ref().map(String::as_str), more).policies();
        assert_eq!([policies["A"].int("reserve"), policies["P"].int("reserve")], [163_240_000, 64_240_000]);
    }
    assert_eq!(read_table(scratch.path("run/accounts.parquet"))[0].int("charges"), -11_000_000);
}

#[test]
fn charges_that_are_not_applied_and_a_premium_far_below_the_tariff_get_findings() {
    let scratch = Scratch::new();
    let config = tariff(&scratch, "", r#"charges = [{ of = "premium", rate = 0.01 }]"#);
    let rows = [
        "S product=special issue_date=1403/01/01 issue_age=30 annuity=12000000 death_multiple=5 premium_frequency=annual".to_owned(),
        format!("Low issue_date=1403/01/01 premium=135000000 {SAVER}"),
        format!("Fine issue_date=1403/01/01 premium=137000000 {SAVER}"),
    ];
    let mut findings = value(&scratch, config, &rows.each_ref().map(String::as_str), &[]).problems("findings");
    findings.retain(|finding| !finding.contains("off_menu"));
    assert_eq!(findings, ["S unusual basis", "Low premium_below_tariff premium"]);
}

#[test]
fn a_faulty_charge_is_refused_with_its_line() {
    let scratch = Scratch::new();
    for (charge, message) in [
        (r#"of = "premium", rate = 1.2"#, "write a percentage with its sign"),
        (r#"of = "premium", amount = 5"#, "takes a rate"),
        (r#"of = "policy", rate = 0.1"#, "takes an amount"),
        (r#"of = "sum", rate = 0.1"#, "premium_sum"),
        (r#"of = "cover", rate = 0.1, from = 0"#, "count from 1"),
        (r#"of = "cover", rate = 0.1, from = 3, to = 2"#, "to is before from"),
        (r#"of = "cover", rate = 0.1, to = "end""#, "must be a policy year"),
    ] {
        let config = scratch.write("config.toml", format!("[loadings.own]\ncharges = [{{ {charge} }}]"));
        let refusal = scratch.zakhireh(&["products", "--config", config]).exits(1).stderr;
        ["line 2", message].iter().for_each(|part| assert_has(&refusal, part));
    }
}

#[test]
fn a_quote_finds_the_benefit_that_a_premium_or_a_capital_buys() {
    let scratch = Scratch::new();
    let config =
        tariff(&scratch, "", r#"charges = [{ of = "premium", rate = 0.1 }, { of = "policy", amount = 9000000 }]"#);
    let quote = |flags: &str| {
        let command =
            format!("quote --config {config} --date 1403/01/01 --age 30 --term 3 --format csv --product {flags}");
        scratch.zakhireh(&Vec::from_iter(command.split(' ')))
    };
    // (90 − 9) million × 2.71 / 0.729, rounded down.
    assert_has(
        &quote("pure_endowment --premium 100000000 --premium-frequency annual").exits(0).stdout,
        "survival_benefit that it buys,301111111\n",
    );
    assert_has(&quote("annuity_due --from-capital 271000001").exits(0).stdout, "annuity that it buys,100000000\n");
    assert_has(&quote("endowment --premium 100000000").exits(0).stdout, "gross premium, single\",100000000\n");
    quote("pure_endowment --premium 10000000").fails_with("buys no benefit");
    quote("endowment --from-capital 5").fails_with("buys an annuity");
    quote("protected_pension --deferral 2 --premium 5000000").fails_with("is empty");
}
