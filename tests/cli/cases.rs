//! Figures computed or published by others.

use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray};

use crate::support::*;

#[track_caller]
fn assert_agree(found: &[Row], expected: &[Row]) {
    assert_eq!(found.len(), expected.len());
    let mut wrong = Vec::new();
    for (found, expected) in found.iter().zip(expected) {
        for (column, wanted) in &expected.0 {
            let is_money =
                !["policy_id", "basis", "issue_age", "year"].contains(&column.as_str()) && !wanted.is_empty();
            let agrees = if is_money {
                (found.float(column) - expected.float(column)).abs() <= 3.0 + 1e-9 * expected.float(column).abs()
            } else {
                found.text(column) == wanted
            };
            if !agrees {
                wrong.push(format!(
                    "{} {:?} {column}: {} for {wanted}",
                    expected.text("policy_id"),
                    expected.0.get("year"),
                    found.text(column)
                ));
            }
        }
    }
    assert!(wrong.is_empty(), "{} figures differ:\n{}", wrong.len(), wrong[..wrong.len().min(40)].join("\n"));
}

fn agrees_under_both_methods(name: &str) {
    let (scratch, file) = (Scratch::new(), |file: &str| case(&format!("{name}/{file}")));
    let expected: serde_json::Value = serde_json::from_slice(&std::fs::read(file("case.json")).unwrap()).unwrap();
    for (method, accounts, policies) in [
        ("account", "account.toml", "expected-policies.csv"),
        ("excess_interest", "excess-interest.toml", "expected-excess-interest.csv"),
    ] {
        let run = scratch.draft(
            method,
            &[
                &file("book.csv"),
                "--config",
                scratch.forfeiting(),
                "--accounts",
                &file(accounts),
                "--date",
                expected["date"].as_str().unwrap(),
            ],
        );
        let found = run.table("policies");
        assert_agree(&run.table("reserves"), &read_table(file("expected-reserves.csv")));
        assert_agree(&found, &read_table(file(policies)));
        for (key, total) in expected[method].as_object().unwrap() {
            assert_near(run.sharing(key) as f64, total.as_f64().unwrap(), found.len() as f64);
        }
        assert_eq!(sum(&found, "profit_share"), run.sharing("pool"));
    }
}

#[test]
fn the_core_case_agrees_under_both_sharing_methods() {
    agrees_under_both_methods("core");
}

#[test]
fn the_catalogue_case_agrees_under_both_sharing_methods() {
    agrees_under_both_methods("catalogue");
}

#[test]
fn published_figures_are_reproduced() {
    let scratch = Scratch::new();
    let run = scratch.value("run", &[&case("published/book.csv"), "--config", &case("published/config.toml")]);
    let (policies, expected) = (run.policies(), read_table(case("published/expected.csv")));
    assert_eq!(expected.len(), 20);
    for figure in expected {
        let id = figure.text("policy_id");
        let row = figure
            .text("year")
            .parse()
            .map_or_else(|_| policies[id].clone(), |year: usize| run.years(id).remove(year - 1));
        assert_near(row.float(figure.text("column")), figure.float("published"), figure.float("tolerance"));
    }
}

#[test]
fn a_book_gives_the_same_results_as_parquet_and_as_csv_and_in_either_output_format() {
    let (scratch, rows) = (Scratch::new(), read_table(case("core/book.csv")));
    let column = |name: &String| -> (String, ArrayRef) {
        let cells = rows.iter().map(|row| Some(row.text(name)).filter(|cell| !cell.is_empty()));
        match name != "policy_id" && cells.clone().flatten().all(|cell| cell.parse::<i64>().is_ok()) {
            true => (name.clone(), Arc::new(cells.map(|cell| cell?.parse::<i64>().ok()).collect::<Int64Array>())),
            false => (name.clone(), Arc::new(cells.collect::<StringArray>())),
        }
    };
    let batch = RecordBatch::try_from_iter(rows[0].0.keys().map(column)).unwrap();
    let mut writer = parquet::arrow::ArrowWriter::try_new(Vec::new(), batch.schema(), None).unwrap();
    writer.write(&batch).unwrap();
    let (book, accounts) = (scratch.write("book.parquet", writer.into_inner().unwrap()), case("core/account.toml"));

    let from_parquet = scratch.draft("a", &[book, "--accounts", &accounts, "--detail"]);
    let from_csv =
        scratch.draft("b", &[&case("core/book.csv"), "--accounts", &accounts, "--detail", "--format", "csv"]);
    for table in ["policies", "reserves", "summary", "movement", "run_off"] {
        assert_eq!(from_parquet.table(table), from_csv.table(table), "{table}");
    }
}

#[test]
fn the_worked_pure_endowment_costs_136_99_and_reserves_544_19() {
    let scratch = Scratch::new();
    let book = scratch.book("book.csv", &["a product=pure_endowment issue_date=1403/01/01 issue_age=30 term=5 survival_benefit=100000 premium_frequency=annual"]);
    let run = scratch.value("run", &[book]);
    assert_eq!((run.policies()["a"].text("basis"), run.policies()["a"].int("net_premium")), ("ilt1400", 13_699));
    assert_eq!(run.years("a")[2].int("net_reserve"), 54_419);
}

#[test]
fn all_353_published_whole_life_factors_are_reproduced() {
    let (scratch, factors) = (Scratch::new(), read_table(case("whole-life-factors.csv")));
    assert_eq!(factors.len(), 353);
    // With a salary in year y alone, the capital formed by its end is 2.5% of that salary times 1/W(y).
    let (mut book, mut salaries) = (Vec::new(), "policy_id,year,salary\n".to_owned());
    for (id, factor) in factors.iter().enumerate() {
        let (age, year) = (factor.int("issue_age"), factor.int("year"));
        book.push(format!("{id} product=combined_life issue_date={}/01/01 issue_age={age} salary=0", 1404 - year));
        salaries += &format!("{id},{year},40000000000\n");
    }
    let book = scratch.book("book.csv", &book.iter().map(String::as_str).collect::<Vec<_>>());
    let run = scratch.value("run", &[book, "--salaries", scratch.write("salaries.csv", salaries)]);
    for (policy, factor) in run.table("policies").iter().zip(&factors) {
        assert_eq!(
            format!("{:.4}", policy.float("capital_formed") / 1e9),
            format!("{:.4}", factor.float("capital_per_unit_premium")),
            "{factor:?}"
        );
    }
}

#[test]
fn linear_interpolation_gives_the_published_6_58_at_duration_2_25() {
    let scratch = Scratch::new();
    let arguments = [&case("published/book.csv"), "--config", &case("published/config.toml"), "--date", "1405/03/31"];
    let linear = &scratch.value("linear", &[&arguments[..], &["--interpolation", "linear"]].concat()).policies()["ilt-term50-V2"];
    assert_eq!(
        (linear.float("duration"), format!("{:.2}", linear.float("net_reserve") / 1e9)),
        (2.25, "6.58".to_owned())
    );
    assert_ne!(
        scratch.value("exact", &arguments).policies()["ilt-term50-V2"].int("net_reserve"),
        linear.int("net_reserve")
    );
}
