//! The best estimate: its published cases, its totals, and its refusals.

use crate::support::*;

pub const FLOWS: [&str; 7] =
    ["premiums", "death_benefits", "survival_benefits", "surrenders", "bonuses", "expenses", "commission"];

#[track_caller]
fn assert_agrees(run: &Run, expected: &str) {
    let (found, mut wrong) = (by_id(run.table("best_estimate")), Vec::new());
    for row in read_table(case(expected)) {
        let id = row.text("policy_id");
        for column in row.0.keys().filter(|column| *column != "policy_id") {
            let (found, expected) = (found[id].float(column), row.float(column));
            wrong.extend(
                ((found - expected).abs() > 3.0 + 1e-9 * expected.abs())
                    .then(|| format!("{id} {column}: {found} for {expected}")),
            );
        }
    }
    assert!(wrong.is_empty(), "{} figures differ:\n{}", wrong.len(), wrong[..wrong.len().min(60)].join("\n"));
}

#[test]
fn lifelib_s_basic_term_agrees() {
    let [book, config, assumed] =
        ["book.csv", "config.toml", "best-estimate.toml"].map(|name| case(&format!("basic-term/{name}")));
    let scratch = Scratch::new();
    assert_agrees(
        &scratch.value("run", &[&book, "--config", &config, "--best-estimate", &assumed]),
        "basic-term/expected.csv",
    );
}

#[test]
fn the_catalogue_agrees_and_its_inflation_gets_a_finding() {
    let scratch = Scratch::new();
    let run =
        scratch.draft("run", &[&case("catalogue/book.csv"), "--best-estimate", &case("catalogue/best-estimate.toml")]);
    assert_agrees(&run, "catalogue/expected-best-estimate.csv");
    // (1.15^20 / 1.2^10)^(1/10) − 1.
    assert!(
        run.table("findings")
            .iter()
            .any(|row| row.text("reason").contains("20%, is above the curve's last forward rate of 10.21%"))
    );
}

#[test]
fn the_monthly_flows_discounted_give_the_total_for_policies_on_a_whole_month() {
    let scratch = Scratch::new();
    scratch.sample(500, "sample.csv", &[]);
    let mut rows = read_table(scratch.path("sample.csv"));
    for row in &mut rows {
        row.0.get_mut("issue_date").unwrap().replace_range(8.., "01");
    }
    let assumed = project("data/sample-best-estimate.toml");
    let run = scratch.draft("run", &[scratch.rows("book.csv", &rows), "--best-estimate", &assumed, "--no-projection"]);
    let (months, policies) = (run.table("cash_flows"), run.table("best_estimate"));
    for flow in FLOWS {
        let value: f64 = months.iter().map(|row| row.float(flow) * 1.22f64.powf(-row.float("month") / 12.0)).sum();
        assert!(value > 0.0);
        assert_near(value, sum(&policies, flow) as f64, 4.0 * policies.len() as f64);
    }
    let now: f64 = months.iter().filter(|row| row.int("month") == 0).map(|row| row.float("policies")).sum();
    let is_covered = |row: &&Row| {
        row.text("running") == "true" && row.text("status") != "dead" && row.float("duration") < row.float("term")
    };
    assert_eq!(now, run.table("policies").iter().filter(is_covered).count() as f64);
}

/// Into the folder `sharded`.
fn value_in_shards(scratch: &Scratch, book: &str, options: &str) {
    let run = |command: String| drop(scratch.zakhireh(&Vec::from_iter(command.split(' '))).exits(0));
    run(format!("shard plan {book} --work work --shards 3 {options}"));
    for step in ["value", "write"] {
        (0..3).for_each(|index| run(format!("shard {step} work --index {index}")));
        run(if step == "value" { "shard combine work" } else { "shard publish work --out sharded" }.to_owned());
    }
}

#[test]
fn term_cover_has_the_same_flows_by_model_points_in_any_groups_as_by_the_policy() {
    let scratch = Scratch::new();
    let rows = Vec::from_iter((0..300u64).map(|place| {
        let (age, day, size) = (30 + place % 3, 1 + 9 * (place % 4), 1_000_003 * (place + 50));
        // The last is too large for its model point.
        let cover = if place == 299 { 4_000_000_000_000_000 } else { 17 * size };
        let premium = if place % 2 == 0 { format!("premium={}", size / 100) } else { String::new() };
        format!(
            "T{place} product=term issue_date=1402/05/{day:02} issue_age={age} term=10 death_benefit={cover} premium_frequency=quarterly {premium}"
        )
    }));
    let book =
        |name, rows: &mut dyn Iterator<Item = &String>| scratch.book(name, &Vec::from_iter(rows.map(String::as_str)));
    let assumed = "lapses.rates = [0.2, 0.1]\ndiscount.rate = 0.22\n[expenses]\nyearly = 6e5\nof_premium = 0.02\ncommission = [0.3]";
    scratch.write("assumed.toml", assumed);
    let options = ["--best-estimate", "assumed.toml", "--shock", "mortality=1.2"];
    let value = |out, book| scratch.value(out, &[&[book], &options[..]].concat());
    let whole = value("whole", book("book.csv", &mut rows.iter()));
    value("reversed", book("reversed.csv", &mut rows.iter().rev()));
    value_in_shards(&scratch, "book.csv", &format!("--date {DATE} {}", options.join(" ")));
    for (other, name) in
        ["reversed", "sharded"].into_iter().flat_map(|other| [(other, "cash_flows"), (other, "shocks")])
    {
        assert!(read_table(scratch.path(&format!("{other}/{name}.parquet"))) == whole.table(name), "{other} {name}");
    }

    // An index makes each policy go by itself, and without a rate for it changes no flow.
    let config = scratch.write("indexed.toml", "[products.indexed]\nlike = 'term'\nindex = { cap = 0.0, share = 1.0 }");
    let indexed = Vec::from_iter(rows.iter().map(|row| row.replace("product=term", "product=indexed")));
    let indexed = book("indexed.csv", &mut indexed.iter());
    let plain = scratch.value("plain", &[indexed, "--config", config, options[0], options[1]]);
    for (table, tolerance) in [("best_estimate", 1.0), ("cash_flows", 300.0)] {
        assert_eq!(whole.table(table).len(), plain.table(table).len());
        for (found, expected) in whole.table(table).iter().zip(plain.table(table)) {
            for flow in FLOWS {
                assert_near(found.float(flow), expected.float(flow), tolerance);
            }
        }
    }
}

#[test]
fn threads_shards_and_the_order_of_rows_change_no_total() {
    let scratch = Scratch::new();
    scratch.sample(700, "book.csv", &["--ledger", "ledger.csv", "--accounts", "accounts.toml"]);
    let mut rows = read_table(scratch.path("book.csv"));
    rows.reverse();
    scratch.write("assumed.toml", std::fs::read(project("data/sample-best-estimate.toml")).unwrap());
    let options = format!(
        "--date {DATE} --ledger ledger.csv --accounts accounts.toml --best-estimate assumed.toml --shock lapses=1.5,discount=-2 --lang fa"
    );
    let run = |command: String| scratch.zakhireh(&Vec::from_iter(command.split(' '))).exits(0);
    let whole = Run {
        outcome: run(format!("value book.csv --out whole --threads 2 {options}")),
        folder: scratch.path("whole"),
    };
    run(format!("value {} --out reversed --threads 1 {options}", scratch.rows("reversed.csv", &rows)));
    value_in_shards(&scratch, "book.csv", &options);
    for other in ["reversed", "sharded"] {
        let table = |name: &str| read_table(scratch.path(&format!("{other}/{name}.parquet")));
        for name in ["cash_flows", "adequacy", "experience", "shocks"] {
            assert!(!table(name).is_empty() && table(name) == whole.table(name), "{other} {name}");
        }
        assert!(by_id(table("best_estimate")) == by_id(whole.table("best_estimate")));
    }
    run("verify sharded".to_owned());
    crate::persian::assert_all_persian(&whole);
}

#[test]
fn verify_sees_a_best_estimate_that_is_not_its_rows() {
    let scratch = Scratch::new();
    let run = scratch.draft("run", &[&case("catalogue/book.csv"), "--best-estimate", scratch.write("empty.toml", "")]);
    assert_has(&run.notes().join("\n"), "no policy lapses");
    let recorded = format!("\"best_estimate\": {}", run.json()["adequacy"]["term_cover"]["best_estimate"]);
    scratch.forge("run", |json| json.replace(&recorded, "\"best_estimate\": 5"));
    assert_has(&scratch.zakhireh(&["verify", "run"]).exits(1).stdout, "the best estimate is recorded as");
}

#[test]
fn bad_assumptions_are_refused_with_the_line_and_the_remedy() {
    let scratch = Scratch::new();
    let book = scratch.book("book.csv", &["A product=whole_life issue_date=1403/01/01 issue_age=30 death_benefit=5"]);
    scratch.write("old.csv", "age,qx\n60,0.5\n61,1\n");
    let config = scratch.write("config.toml", "[tables.old]\nfile = \"old.csv\"");
    let refusal = |assumed: &str| {
        scratch
            .try_value("run", &[book, "--config", config, "--best-estimate", scratch.write("assumed.toml", assumed)])
            .exits(1)
            .stderr
    };
    for (assumed, parts) in [
        ("[lapses]\nrates = [0.1, 1.5]", ["line 2", "must be from 0 to 1"]),
        ("[lapses]\nrates = []", ["line 2", "give at least"]),
        ("[lapses]\nrate = [0.1]", ["line 2", "rates"]),
        ("\n[products.trem.lapses]\nrates = 0.1", ["line 2", "term"]),
        ("[mortality]\ntable = \"ilt\"", ["line 2", "there is no table"]),
        ("[mortality]\ntable = \"old\"", ["policy A", "use one that starts earlier"]),
        ("[expenses]\nyearly = -5", ["line 2", "negative"]),
        ("[expenses]\ninflation = 20", ["line 2", "percent sign"]),
        ("[expenses]\nyearly = 600000\ninflation = \"900%\"", ["policy A", "check the inflation"]),
        ("[discount]", ["line 1", "either rate or file"]),
        ("[profit]\nshare = 0.8", ["line 2", "legal least of 85%"]),
        ("claims = \"soon\"", ["line 1", "start_of_month"]),
    ] {
        let refusal = refusal(assumed);
        parts.iter().for_each(|part| assert_has(&refusal, part));
    }
    for (curve, parts) in [
        ("year,rate\n", ["line 2", "the curve is empty"]),
        ("", ["line 2", "curve.csv"]),
        ("month,factor\n1,0.99\n2,0\n", ["row 3", "must be above 0"]),
        ("month,factor\n0,0.9\n", ["row 2", "the factor now is 1"]),
        ("year,rate\n1,0.2\n1,0.3\n", ["row 3", "remove one"]),
        ("year,rate\n1.01,0.2\n", ["row 2", "whole number of months"]),
        ("year,factor\n1,0.9\n", ["line 2", "year and rate, or month and factor"]),
    ] {
        scratch.write("curve.csv", curve);
        let refusal = refusal("[discount]\nfile = \"curve.csv\"");
        parts.iter().for_each(|part| assert_has(&refusal, part));
    }
    assert_has(&scratch.try_value("run", &[book, "--shock", "lapses=1.5"]).exits(2).stderr, "add --best-estimate");
}
