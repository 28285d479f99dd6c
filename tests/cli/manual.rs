//! The manual's commands and examples work as written.

use crate::support::*;

/// The contents of a page's code blocks in one language.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(project(page)).unwrap().replace("\r\n", "\n");
    text.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| Some(block.strip_prefix(language)?.strip_prefix('\n')?.to_owned()))
        .collect()
}

fn with_sample_data() -> Scratch {
    let scratch = Scratch::new();
    for entry in std::fs::read_dir(project("data")).unwrap().flatten().filter(|entry| entry.path().is_file()) {
        scratch.write(&format!("data/{}", entry.file_name().display()), std::fs::read(entry.path()).unwrap());
    }
    scratch
}

/// Runs the page's commands that start with `prefix`, and returns how many there were.
fn run_commands(scratch: &Scratch, page: &str, prefix: &str) -> usize {
    let script = blocks(page, "sh").concat().replace("\\\n", "");
    let commands: Vec<_> = script.lines().filter_map(|line| line.strip_prefix(prefix)).collect();
    for command in &commands {
        scratch.zakhireh(&command.split_whitespace().collect::<Vec<_>>()).exits(0);
    }
    commands.len()
}

#[test]
fn the_readme_s_command_values_the_sample_with_profit_sharing_and_can_be_repeated() {
    let scratch = with_sample_data();
    for _ in 0..2 {
        assert_eq!(run_commands(&scratch, "README.md", "cargo run --release --locked -- "), 1);
    }
    assert_has(&scratch.read("run/run.json"), "\"method\": \"account\"");
}

#[test]
fn the_year_end_walk_through_runs() {
    let scratch = with_sample_data();
    assert!(run_commands(&scratch, "docs/year-end.md", "zakhireh ") >= 8);
    for result in ["run-1404/report.html", "letters-1404/letters-00001.html", "extracts-1404/extracts.xlsx"] {
        assert!(scratch.path(result).exists(), "{result}");
    }
    let signed = scratch.read("run-1404/run.json");
    assert!(signed.contains("\"final\": true") && !signed.contains("\"open\": true"));
}

#[test]
fn the_ledger_s_page_runs() {
    assert_eq!(run_commands(&with_sample_data(), "docs/ledger.md", "zakhireh "), 3);
}

#[test]
fn the_page_on_technical_reserves_runs_and_its_examples_give_what_it_says() {
    let scratch = with_sample_data();
    assert_eq!(run_commands(&scratch, "docs/reserves.md", "zakhireh "), 2);
    let [accounts, config] = blocks("docs/reserves.md", "toml").try_into().unwrap();
    let book = scratch.book(
        "book.csv",
        &["A product=endowment issue_date=1400/01/01 issue_age=30 term=10 death_benefit=10000000000"],
    );
    let run = scratch.value(
        "run",
        &[book, "--accounts", scratch.write("a.toml", accounts), "--config", scratch.write("c.toml", config)],
    );
    assert_eq!(run.reserve_line("supplementary", ""), "6700000000 0 6700000000");
    assert_near(run.policies()["A"].float("ceded_share"), 0.28, 1e-15);
    assert_eq!(run.policies()["A"].int("ceded_cover"), 7_000_000_000);
}

#[test]
fn the_examples_of_config_accounts_and_quotes_are_valid() {
    let scratch = with_sample_data();
    scratch.write("mine.csv", "age,qx\n0,0.5\n1,1\n");
    let configs =
        ["config", "products", "input", "extracts", "ledger"].map(|page| blocks(&format!("docs/{page}.md"), "toml"));
    assert!(configs.iter().all(|page| !page.is_empty()));
    let book = scratch.book("book.csv", &["A product=term issue_date=1403/01/01 issue_age=30 term=5 death_benefit=5"]);
    scratch.value("run", &[book, "--config", scratch.write("carry.toml", "carry = [\"استان\", \"agent\"]")]);
    for config in configs.concat() {
        scratch.zakhireh(&["check", "data/sample-book.csv", "--config", scratch.write("config.toml", config)]).exits(0);
        scratch.zakhireh(&["extract", "run", "--out", "extracts", "--force", "--config", "config.toml"]).exits(0);
    }
    for accounts in blocks("docs/profit-sharing.md", "toml") {
        scratch.value(
            "run",
            &[
                "data/sample-book.csv",
                "--force",
                "--no-projection",
                "--accounts",
                scratch.write("accounts.toml", accounts),
            ],
        );
    }
    assert!(run_commands(&scratch, "docs/one-policy.md", "zakhireh ") >= 3);
}

#[test]
fn each_function_in_the_table_of_formulas_is_in_its_file() {
    let page = std::fs::read_to_string(project("docs/development.md")).unwrap();
    let rows = page.lines().map(|line| line.split(" | ").collect::<Vec<_>>());
    let rows: Vec<_> = rows.filter(|cells| cells.len() == 3 && cells[1].ends_with(".rs`")).collect();
    assert!(rows.len() > 30);
    for cells in rows {
        let source = std::fs::read_to_string(project(&format!("src/{}", cells[1].trim_matches('`')))).unwrap();
        cells[2].split('`').skip(1).step_by(2).for_each(|function| assert_has(&source, &format!("fn {function}(")));
    }
}
