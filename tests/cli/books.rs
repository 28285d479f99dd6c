//! What holds for a book as a whole.

use crate::support::*;

#[test]
fn row_order_file_split_and_thread_count_change_no_figure() {
    let scratch = Scratch::new();
    // Above one batch, and with identical policies, whose remainders tie.
    scratch.sample(17_000, "book.csv", &["--accounts", "accounts.toml"]);
    let mut rows = read_table(scratch.path("book.csv"));
    for copy in 0..300 {
        let mut row = rows[copy % 3].clone();
        row.0.insert("policy_id".to_owned(), format!("copy{copy}"));
        rows.push(row);
    }
    let common = ["--accounts", "accounts.toml", "--format", "csv"];
    let first = scratch.draft("a", &[&[scratch.rows("whole.csv", &rows), "--threads", "1"], &common[..]].concat());
    let policies = first.table("policies");
    assert!(policies.iter().map(|row| row.text("policy_id")).eq(rows.iter().map(|row| row.text("policy_id"))));
    assert!(first.sharing("pool") > 0);
    assert_eq!(sum(&policies, "profit_share"), first.sharing("pool"));
    assert_eq!(first.table("movement").len(), 23);

    fastrand::Rng::with_seed(5).shuffle(&mut rows);
    for (index, part) in rows.chunks(5_000).enumerate() {
        scratch.rows(&format!("parts/{index}.csv"), part);
    }
    let second = scratch.draft("b", &[&["parts", "--threads", "5"], &common[..]].concat());
    assert_eq!(first.json()["profit_sharing"], second.json()["profit_sharing"]);
    for table in ["policies", "reserves", "summary", "movement", "run_off"] {
        let [first, second] = ["a", "b"].map(|folder| scratch.read(&format!("{folder}/{table}.csv")));
        assert!(std::collections::BTreeSet::from_iter(first.lines()) == second.lines().collect(), "{table}");
    }
}

#[test]
fn totals_above_2_to_the_53_and_2_to_the_63_are_exact() {
    let scratch = Scratch::new();
    // Each matures tomorrow, so its reserve is its sum.
    let amounts = (0..3000).map(|index| 4_000_000_000_000_001 + 2 * index);
    let rows: Vec<_> = amounts
        .clone()
        .map(|amount: i128| {
            format!(
                "{amount} product=pure_endowment issue_date=1399/01/01 issue_age=30 term=5 survival_benefit={amount}"
            )
        })
        .collect();
    let book = scratch.book("book.csv", &rows.iter().map(String::as_str).collect::<Vec<_>>());
    let total: i128 = amounts.sum();
    let accounts = std::fs::read_to_string(case("core/account.toml")).unwrap()
        + &format!("opening_reserve = {}\n", total + 10i128.pow(17));
    let run = scratch.draft("run", &[book, "--accounts", scratch.write("accounts.toml", accounts)]);
    assert!(total > 1 << 63);
    assert_eq!(sum(&run.table("summary"), "reserve"), total);
    assert_has(&scratch.read("run/run.json"), &format!("\"reserve\": {total}"));
    // The stated credits are 42,612,065,078 and the debits 23,312,830,477, with expenses capped at 1,750,024,929.
    let profit = 10i128.pow(17) + 42_612_065_078 - 23_312_830_477;
    assert_eq!(
        (run.sharing("profit"), sum(&run.table("policies"), "profit_share")),
        (profit, (profit * 85 + 99) / 100)
    );
    scratch.zakhireh(&["verify", "run"]).exits(0);
}

const GOOD: &str = "good product=endowment issue_date=1401/01/01 issue_age=30 term=10 death_benefit=1000000000";

#[test]
fn a_rejected_row_that_may_participate_stops_the_account_from_declaring() {
    let (scratch, accounts) = (Scratch::new(), case("core/account.toml"));
    for (out, bad, declares) in
        [("a", "bad product=endowment", false), ("b", "bad product=nonsense", false), ("c", "bad product=term", true)]
    {
        let run = scratch.value_exiting(3, out, &[scratch.book("book.csv", &[GOOD, bad]), "--accounts", &accounts]);
        assert_eq!(run.json()["rows"], serde_json::json!({ "read": 2, "valued": 1, "rejected": 1 }));
        assert_eq!(
            [!run.json()["profit_sharing"]["pool"].is_null(), run.policies()["good"].int("profit_share") > 0],
            [declares; 2]
        );
        assert_eq!(run.outcome.stdout.contains("NO PROFIT WAS DECLARED"), !declares);
    }
    scratch.try_value("d", &["book.csv", "--strict"]).fails_with("1 row(s) were rejected");
    assert!(!scratch.path("d").exists());
}

#[test]
fn an_id_repeated_across_files_rejects_every_row_with_it() {
    let scratch = Scratch::new();
    let files = [
        scratch.book("a.csv", &[GOOD, &GOOD.replace("good", "0870")]),
        scratch.book("b.csv", &[&GOOD.replace("good", "870"), "good product=term"]),
    ];
    let run = scratch.value_exiting(3, "run", &files);
    assert_eq!(run.policies().keys().collect::<Vec<_>>(), ["0870", "870"]);
    let places: Vec<_> = run
        .table("rejects")
        .iter()
        .filter(|row| row.text("cause") == "repeated_id")
        .map(|row| format!("{}:{}", row.text("file"), row.text("row")))
        .collect();
    assert_eq!(places, ["a.csv:2", "b.csv:3"]);
}

#[test]
fn the_accounts_file_is_checked() {
    let (scratch, good) = (Scratch::new(), std::fs::read_to_string(case("core/account.toml")).unwrap());
    let book = scratch.book("book.csv", &[GOOD]);
    for (from, to, message) in [
        ("share = 0.85", "share = 0.8", "line 2 (share = \"0.8\"): the share must be at least 85%"),
        ("loan_fees = 375005137", "", "loan_fees is missing"),
        ("benefits_paid", "benefit_paid", "did you mean benefits_paid?"),
        ("commission_paid = ", "commission_paid = -", "commission_paid is negative"),
    ] {
        scratch
            .try_value("run", &[book, "--accounts", scratch.write("accounts.toml", good.replacen(from, to, 1))])
            .fails_with(message);
    }
    let only_term = scratch.book("term.csv", &[&GOOD.replace("endowment", "term")]);
    scratch
        .try_value("run", &[only_term, "--accounts", &case("core/account.toml")])
        .fails_with("no running policy has a reserve");

    let stated =
        scratch.draft("run", &[book, "--accounts", scratch.write("accounts.toml", good + "opening_reserve = 5\n")]);
    assert_has(&stated.outcome.stdout, "the stated one, 5; the policies' opening figures give");
    assert_has(&scratch.draft("none", &[book]).outcome.stdout, "No profit was shared");
}

#[test]
fn rows_that_need_a_guess_are_rejected_at_their_column() {
    let scratch = Scratch::new();
    let faults = [
        ("annuity=5", "not_used_by_product annuity"),
        ("growth_rate=0.05", "not_used_by_product growth_rate"),
        ("annuity_frequency=monthly", "not_used_by_product annuity_frequency"),
        ("premium_frequency=annual premium_term=11", "contradiction premium_term"),
        ("premium_growth=0.1", "contradiction premium_growth"),
        ("status=dead status_date=1400/12/29", "contradiction status_date"),
        ("status=paid_up opening_reserve=5", "missing status_date"),
        ("birth_date=1402/01/01", "contradiction birth_date"),
        ("product=package_1 annuity=5", "contradiction term"),
        ("product=package_1 term=20 annuity=5 death_multiple=100", "contradiction death_multiple"),
        ("product=package_1 term=20 annuity=5 premium_frequency=annual", "contradiction premium_frequency"),
        (
            "product=deferred_annuity death_benefit=0 annuity=5 deferral=5 premium_frequency=annual premium_term=6",
            "contradiction premium_term",
        ),
        ("product=whole_life term=0 issue_age=101", "no_basis issue_age"),
        ("premium_frequency=annual payer_age=95", "no_basis payer_age"),
        ("premium_frequency=annual issue_age=40 insurability_option=yes", "contradiction insurability_option"),
        ("product=combined_life term=0 death_benefit=0 salary=5 issue_age=65", "past_limit issue_age"),
        ("product=savings_account premium=5 account_value=5", "missing opening_reserve"),
        ("product=growing_endowment term=60 growth_rate=0.9", "past_limit"),
    ];
    let rows: Vec<_> = faults
        .iter()
        .enumerate()
        .map(|(id, (cells, _))| format!("{} {cells}", GOOD.replace("good", &id.to_string())))
        .collect();
    let run = scratch.value_exiting(
        3,
        "run",
        &[scratch.book("book.csv", &rows.iter().map(String::as_str).collect::<Vec<_>>())],
    );
    assert_eq!(
        run.problems("rejects"),
        faults.iter().enumerate().map(|(id, (_, problem))| format!("{id} {problem}")).collect::<Vec<_>>()
    );
}

#[test]
fn an_odd_frequency_or_guarantee_is_valued_with_a_finding() {
    let scratch = Scratch::new();
    let book = scratch.book("book.csv", &[
        "a product=guaranteed_annuity issue_date=1403/01/01 issue_age=60 term=5 guarantee=10 annuity=1000 technical_rate=0",
        "b product=growing_endowment issue_date=1403/01/01 issue_age=30 term=5 death_benefit=1000000 premium_frequency=monthly",
        "c product=endowment issue_date=1403/01/01 issue_age=30 term=5 death_benefit=1000000 premium_frequency=monthly",
    ]);
    let run = scratch.value("run", &[book]);
    let policies = run.policies();
    assert_eq!(
        [policies["a"].int("net_premium"), policies["b"].int("gross_premium")],
        [5000, policies["c"].int("gross_premium")]
    );
    assert_eq!(run.problems("findings"), ["a unusual guarantee", "b off_menu premium_frequency"]);
}

#[test]
fn lives_past_the_table_reserve_the_benefit_and_guarantees_outlast_it() {
    let scratch = Scratch::new();
    let book = scratch.book(
        "book.csv",
        &[
            "a product=whole_life issue_date=1400/01/01 issue_age=98 death_benefit=7000",
            "b product=life_annuity issue_date=1400/01/01 issue_age=99 annuity=500",
            "c product=life_annuity issue_date=1403/01/01 issue_age=99 annuity=1000 guarantee=5 technical_rate=0",
        ],
    );
    let run = scratch.draft("run", &[book]);
    let policies = run.policies();
    assert_eq!(
        [policies["a"].int("reserve"), policies["b"].int("reserve"), policies["c"].int("net_premium")],
        [7000, 500, 5000]
    );
    assert_eq!(run.problems("findings"), ["a outlived_table status", "b outlived_table status"]);
    assert!(run.table("movement").iter().all(|row| row.int("unexplained").abs() <= 3));
}

#[test]
fn a_product_from_a_config_file_is_valued_and_its_mistakes_have_lines() {
    let scratch = Scratch::new();
    let product = "[products.study]\nterm = 4\nbenefits = [\n  { on = \"survival\", from = 2, every = 2, factor = 0.5 },\n  { on = \"death\", to = 2, growth = \"10%\", compounding = \"simple\" },\n]\n";
    let book = scratch.book(
        "book.csv",
        &["a product=study issue_date=1403/01/01 issue_age=30 survival_benefit=1000000000 death_benefit=1000000000"],
    );
    let run = scratch
        .draft("run", &[book, "--config", scratch.flat_basis(), "--config", scratch.write("product.toml", product)]);
    let by_hand = 0.5 * (0.9f64.powi(2) + 0.9f64.powi(4)) + 0.01 / 1.1 + 0.99 * 0.01 * 1.1 / 1.21;
    assert_near(run.policies()["a"].float("gross_premium"), 1e9 * by_hand, 0.5);
    for (from, to, place, message) in [
        ("to = 2", "to = 5", "line 5", "a year after the term"),
        ("factor", "facter", "line 4", "did you mean `factor`?"),
        ("\"10%\"", "10", "line 5", "10% or 1000%"),
        ("\"death\"", "\"deth\"", "line 5", "did you mean death?"),
        ("term = 4", "term = 4\nbasis = \"ilt140\"", "line 1", "did you mean ilt1400?"),
    ] {
        let outcome =
            scratch.try_value("bad", &[book, "--config", scratch.write("product.toml", product.replacen(from, to, 1))]);
        assert_has(&outcome.stderr, &format!("product.toml, {place}"));
        outcome.fails_with(message);
    }
}

#[test]
fn a_sample_depends_only_on_its_seed_and_keeps_to_the_menus() {
    let scratch = Scratch::new();
    scratch.sample(2000, "a.csv", &["--threads", "1"]);
    scratch.sample(2000, "b.parquet", &[]);
    assert_eq!(read_table(scratch.path("a.csv")), read_table(scratch.path("b.parquet")));
    let findings = scratch.draft("run", &["b.parquet", "--no-projection"]).problems("findings");
    assert!(findings.len() < 60 && !findings.iter().any(|finding| finding.contains("off_menu")));
    assert!(!scratch.path("run/reserves.parquet").exists());
    scratch.zakhireh(&["sample", "--policies", "5", "--out", "a.csv"]).fails_with("--force");
    for other in ["--ledger", "--accounts"] {
        let twice = scratch.zakhireh(&["sample", "--policies", "5", "--out", "c.csv", other, "c.csv"]);
        assert_has(&twice.exits(2).stderr, "different files");
    }
}

#[test]
fn logs_are_json_on_request_and_wrong_usage_exits_2() {
    let scratch = Scratch::new();
    let book = scratch.book("book.csv", &[&format!("{GOOD} agent=7")]);
    let log = scratch.draft("run", &[book, "-v", "--log-format", "json"]).outcome.stderr;
    assert!(
        log.lines()
            .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap())
            .filter(|line| line["level"] == "INFO")
            .count()
            >= 3
    );
    assert_eq!(log.matches("agent").count(), 1);
    scratch.try_value("other", &[book, "--date", "1404/12/30"]).exits(2);
    scratch.zakhireh(&["value", book]).exits(2);
}
