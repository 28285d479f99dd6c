//! The workbook as it is handed over, and columns that are carried into it.

use calamine::Reader;

use crate::support::*;

const ROW: &str =
    "product=endowment issue_date=1400/01/01 issue_age=30 term=10 death_benefit=1000000 premium_frequency=annual";

/// Each sheet's name, and its cells as one text.
fn sheets(scratch: &Scratch) -> Vec<(String, String)> {
    let mut workbook: calamine::Xlsx<_> = calamine::open_workbook(scratch.path("out/extracts.xlsx")).unwrap();
    let text =
        |sheet: calamine::Range<calamine::Data>| sheet.used_cells().map(|(.., cell)| format!("{cell}|")).collect();
    workbook.worksheets().into_iter().map(|(name, sheet)| (name, text(sheet))).collect()
}

#[test]
fn the_workbook_leads_with_the_technical_reserves_and_states_its_methods_in_both_languages() {
    let scratch = Scratch::new();
    let config = scratch.write("config.toml", "reinsurance = [\"compulsory\"]");
    let run = scratch.value(
        "run",
        &[&project("data/sample-book.csv"), "--ledger", &project("data/sample-ledger.csv"), "--config", config],
    );
    scratch.zakhireh(&["extract", "run", "--out", "out"]).exits(0);
    let sheets = sheets(&scratch);
    assert_eq!(sheets[0].0, "technical_reserves ذخایر فنی");
    assert_has(&sheets[0].1, "ذخیره فنی تکمیلی / supplementary|7|اعلام نشده / not stated|");
    for (name, cells) in &sheets {
        assert!(!name.is_ascii());
        assert_has(cells, "در پایان روز ۱۴۰۳/۱۲/۳۰");
    }
    let (_, methods) = sheets.iter().find(|(name, _)| name.starts_with("assumptions")).unwrap();
    for statement in ["Deaths are taken as uniform within a year", "16% for 2 years", "13% from 1402/10/01", "یکنواخت"]
    {
        assert_has(methods, statement);
    }
    assert!(
        !methods.contains("rules.") && scratch.read("out/assumptions.csv").contains("rules.contracts.loan_share,0.9")
    );

    for (extracted, stored) in
        read_table(scratch.path("out/technical_reserves.csv")).iter().zip(run.table("technical_reserves"))
    {
        assert!(
            ["line", "gross", "ceded", "retained"].iter().all(|column| extracted.text(column) == stored.text(column))
        );
    }
    assert_eq!(read_table(scratch.path("out/policy_movement.csv")), run.table("policy_movement"));
}

#[test]
fn a_table_of_the_user_s_keeps_a_name_that_one_of_ours_has() {
    let scratch = Scratch::new();
    scratch.value("run", &[scratch.book("book.csv", &[&format!("A {ROW}")])]);
    let config =
        scratch.write("own.toml", "[extracts.technical_reserves]\ngroup_by = [\"term\"]\ncolumns = [\"policies\"]");
    scratch.zakhireh(&["extract", "run", "--out", "out", "--config", config]).exits(0);
    assert_eq!(scratch.read("out/technical_reserves.csv"), "\u{feff}term,policies\n10,1\n");
    assert_eq!(read_table(scratch.path("out/run-technical_reserves.csv")).len(), 10);
}

#[test]
fn any_carried_column_of_the_book_can_group_an_extract() {
    let scratch = Scratch::new();
    let rows =
        [("A", "007", "فارس", "0.1"), ("B", "007", "كرمان", "0"), ("C", "=1+1", "کرمان", "0"), ("D", "", "فارس", "0")]
            .map(|(id, agent, province, rate)| {
                format!("{id} {ROW} AGT,NO={agent} استان={province} extra_mortality={rate} branch=B1")
            });
    let book = scratch.book("book.csv", &rows.each_ref().map(String::as_str));
    let config = r#"carry = ["agent", "استان", "extra_mortality", "branch"]
        columns.agent = "AGT,NO"
        extracts.by_agent = { persian = "نماینده", group_by = ["agent"], columns = ["policies"] }
        extracts.by_province = { group_by = ["استان", "extra_mortality"], columns = ["cover"] }
        extracts.listed = { columns = ["policy_id", "agent"] }"#;
    let config = scratch.write("config.toml", config);
    let plain = scratch.value("plain", &[book]);
    scratch
        .zakhireh(&["extract", "plain", "--out", "out", "--config", config])
        .fails_with("the run did not carry agent");
    for format in ["csv", "parquet"] {
        let run = scratch.value(format, &[book, "--config", config, "--format", format]);
        assert_eq!(run.policies()["A"].text("agent"), "007");
        assert_eq!(run.table("reserves"), plain.table("reserves"));
        assert!(!run.outcome.stderr.contains("left alone") && !run.is_open("mapping"));
        scratch.zakhireh(&["verify", format]).exits(0);
        scratch.zakhireh(&["extract", format, "--out", "out", "--config", config, "--force"]).exits(0);
        assert_eq!(scratch.read("out/by_agent.csv"), "\u{feff}agent,policies\n,1\n'=1+1,1\n007,2\n");
        assert_eq!(
            scratch.read("out/by_province.csv"),
            "\u{feff}استان,extra_mortality,cover\nفارس,0,1000000\nفارس,0.1,1000000\nکرمان,0,2000000\n"
        );
        assert_has(&scratch.read("out/listed.csv"), "B,007\n");
        assert!(sheets(&scratch).iter().any(|(name, _)| name == "by_agent نماینده"));
    }
}

#[test]
fn a_carried_column_is_read_from_parquet_and_one_that_is_absent_is_told() {
    let scratch = Scratch::new();
    scratch.sample(20, "book.parquet", &[]);
    let config = "carry = [\"growth_rate\", \"agent\"]\nignore = [\"growth_rate\"]";
    let run = scratch.draft("run", &["book.parquet", "--config", scratch.write("config.toml", config)]);
    let rates = |rows: Vec<Row>| Vec::from_iter(rows.iter().map(|row| row.text("growth_rate").parse::<f64>().ok()));
    assert_eq!(rates(run.table("policies")), rates(read_table(scratch.path("book.parquet"))));
    assert!(rates(run.table("policies")).iter().any(Option::is_some));
    assert_has(run.control("mapping")["message"].as_str().unwrap(), "no column \"agent\" to carry");
}

#[test]
fn personal_data_and_the_run_s_own_names_can_t_be_carried() {
    let scratch = Scratch::new();
    let book = scratch.book("book.csv", &[&format!("A {ROW} NID=0012345678 reserve=5")]);
    for (config, message) in [
        ("carry = [\"کد ملی\"]", "personal data"),
        ("carry = [\"NID\"]\ncolumns.national_id = \"NID\"", "personal data"),
        ("carry = [\"reserve\"]", "carry it as book_reserve"),
        ("carry = [\"a,b\"]", "give its header under [columns]"),
    ] {
        scratch.try_value("run", &[book, "--config", scratch.write("config.toml", config)]).fails_with(message);
    }
    let config = scratch.write("config.toml", "carry = [\"book_reserve\"]\ncolumns.book_reserve = \"reserve\"");
    assert_eq!(scratch.value("run", &[book, "--config", config]).policies()["A"].text("book_reserve"), "5");
}

#[test]
fn above_a_hundred_thousand_policies_they_are_only_in_the_csv_file() {
    let scratch = Scratch::new();
    let rows = (0..=100_000).map(|id| format!("{id},term,1403/01/01,30,1,5\n"));
    let book = format!("policy_id,product,issue_date,issue_age,term,death_benefit\n{}", String::from_iter(rows));
    let run = scratch.draft("run", &[scratch.write("book.csv", book), "--no-projection", "--format", "parquet-plain"]);
    assert_has(&run.outcome.stdout, "policies.csv");
    assert_has(&scratch.send_accepting(&["extract", "run", "--out", "out"]).exits(0).stdout, "policies.csv");
    assert!(sheets(&scratch).iter().all(|(name, _)| !name.starts_with("policies")));
    assert_eq!(scratch.read("out/policies.csv").lines().count(), 1 + 100_001);
}

#[test]
fn tables_whose_keys_together_make_a_group_of_each_policy_are_added_up_one_by_one() {
    const AGENTS: i128 = 227;
    const CITIES: i128 = 223;
    let scratch = Scratch::new();
    let row = |id| format!("{id},term,1403/01/01,30,1,{},{},{}\n", id % AGENTS + 1, id % AGENTS, id % CITIES);
    let rows = String::from_iter((0..AGENTS * CITIES).map(row));
    let book = format!("policy_id,product,issue_date,issue_age,term,death_benefit,agent,city\n{rows}");
    let config = r#"carry = ["agent", "city"]
        extracts.by_agent = { group_by = ["agent"], columns = ["sum_insured", "policies"] }
        extracts.by_city = { group_by = ["city"], columns = ["policies"] }
        extracts.policies.columns = []"#;
    let config = scratch.write("config.toml", config);
    scratch.draft("run", &[scratch.write("book.csv", book), "--config", config, "--no-projection"]);
    scratch.send_accepting(&["extract", "run", "--out", "out", "--config", config]).exits(0);

    let by_agent = String::from_iter((0..AGENTS).map(|agent| format!("{agent},{},{CITIES}\n", (agent + 1) * CITIES)));
    assert_eq!(scratch.read("out/by_agent.csv"), format!("\u{feff}agent,sum_insured,policies\n{by_agent}"));
    let by_city = String::from_iter((0..CITIES).map(|city| format!("{city},{AGENTS}\n")));
    assert_eq!(scratch.read("out/by_city.csv"), format!("\u{feff}city,policies\n{by_city}"));
    assert_eq!(sum(&read_table(scratch.path("out/by_class.csv")), "policies"), AGENTS * CITIES);
}
