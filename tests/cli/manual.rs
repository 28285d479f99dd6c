//! The manual's commands and examples work as written.

use crate::support::*;

/// The README and every page in `docs`.
fn pages() -> Vec<String> {
    let names =
        std::fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.filter(|name| name.ends_with(".md")).map(|name| format!("docs/{name}")).chain(["README.md".into()]).collect()
}

fn text_of(page: &str) -> String {
    std::fs::read_to_string(project(page)).unwrap().replace("\r\n", "\n")
}

/// A page without its code blocks.
fn prose(page: &str) -> String {
    text_of(page).split("```").step_by(2).collect()
}

/// The anchor that GitHub gives a heading.
fn anchor_of(heading: &str) -> String {
    let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    title.chars().filter(|letter| letter.is_alphanumeric() || "-_".contains(*letter)).collect()
}

/// The contents of a page's code blocks in one language.
pub fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = text_of(page);
    text.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| Some(block.strip_prefix(language)?.strip_prefix('\n')?.to_owned()))
        .collect()
}

pub fn with_sample_data() -> Scratch {
    let scratch = Scratch::new();
    for entry in std::fs::read_dir(project("data")).unwrap().flatten().filter(|entry| entry.path().is_file()) {
        scratch.write(&format!("data/{}", entry.file_name().display()), std::fs::read(entry.path()).unwrap());
    }
    scratch
}

/// Runs the page's commands that start with `prefix`, and returns how many there were.
fn run_commands(scratch: &Scratch, page: &str, prefix: &str) -> usize {
    let script = blocks(page, "sh").concat();
    let commands: Vec<_> = script.lines().filter_map(|line| line.strip_prefix(prefix)).collect();
    for command in &commands {
        scratch.zakhireh(&command.split_whitespace().collect::<Vec<_>>()).exits(0);
    }
    commands.len()
}

/// Follows a page from top to bottom. A block that comes after a file's name and a colon is an edit to that file.
///
/// `after` is told of each command and its outcome.
pub fn follow(scratch: &Scratch, page: &str, mut after: impl FnMut(&str, Outcome)) {
    let (text, mut folder) = (text_of(page).replace("<div dir=\"ltr\">", ""), scratch.path(""));
    for [before, block] in Vec::from_iter(text.split("```")).as_chunks().0 {
        let (language, lines) = block.split_once('\n').unwrap();
        if let Some(named) = before.trim_end().strip_suffix("`:") {
            let path = folder.join(named.rsplit('`').next().unwrap());
            let old = std::fs::read_to_string(&path).unwrap();
            let goes_last = language == "csv" || path.ends_with("zakhireh.toml");
            std::fs::write(path, if goes_last { old + lines } else { lines.to_owned() + &old }).unwrap();
        }
        for line in lines.lines().filter(|_| language == "sh") {
            assert!(line.chars().count() <= 60, "{line}");
            match line.strip_prefix("cd ") {
                Some(name) => folder.push(name),
                None => after(line, Outcome::of(scratch.command(&words(line)[1..]).current_dir(&folder))),
            }
        }
    }
}

/// Both guides close two years and a quarter of the sample, and correct the second year.
pub fn assert_sample_is_closed(scratch: &Scratch) {
    for (revision, has_letters) in [("1403/1", true), ("1404-q1/1", false), ("1404/1", true), ("1404/2", true)] {
        let folder = format!("data/runs/{revision}");
        assert!(!scratch.read(&format!("{folder}/run/run.json")).contains("\"open\": true"), "{revision}");
        assert!(scratch.path(&format!("{folder}/extracts/extracts.xlsx")).exists());
        assert_eq!(scratch.path(&format!("{folder}/letters/letters-00001.html")).exists(), has_letters);
    }
    assert_has(&scratch.read("data/runs/1404/2/run/run.json"), "\"declared_rate\": 0.21");
    assert_has(&scratch.read("data/runs/1404/2/changes.csv"), "P0000000001,savings_account,changed");
}

#[test]
fn the_readme_s_command_closes_the_sample_s_year_and_can_be_repeated() {
    let scratch = with_sample_data();
    for _ in 0..2 {
        assert_eq!(run_commands(&scratch, "README.md", "cargo run --release --locked -- "), 1);
    }
    assert_eq!(scratch.names("data/runs/1403"), ["1"]);
    let record = scratch.read("data/runs/1403/1/run/run.json");
    assert!(record.contains("\"method\": \"account\"") && !record.contains("\"open\": true"));
    let policies = read_table(scratch.path("data/runs/1403/1/run/policies.parquet"));
    assert!(sum(&policies, "bonus_drawn") > 0 && sum(&policies, "loan") > 0);
}

#[test]
fn the_year_end_walk_through_runs() {
    let (scratch, mut printed) = (with_sample_data(), String::new());
    follow(&scratch, "docs/year-end.md", |_, outcome| printed += &outcome.exits(0).stdout);
    assert_sample_is_closed(&scratch);
    assert_has(&printed, "19.92%");
}

#[test]
fn the_auditor_s_page_runs() {
    let scratch = with_sample_data();
    for line in blocks("docs/audit.md", "sh").concat().lines() {
        Outcome::of(scratch.command(&words(line)[1..]).current_dir(scratch.path("data"))).exits(0);
    }
    assert!(scratch.path("data/audit.xlsx").exists());
}

#[test]
fn the_pages_on_the_ledger_and_an_account_s_life_run() {
    let scratch = with_sample_data();
    assert_eq!(
        ["docs/ledger.md", "docs/account-life.md"].map(|page| run_commands(&scratch, page, "zakhireh ")),
        [3, 1]
    );
}

#[test]
fn the_pages_on_formulas_and_the_best_estimate_run() {
    let scratch = with_sample_data();
    assert_eq!(
        ["docs/formulas.md", "docs/best-estimate.md", "docs/scenarios.md"].map(|page| run_commands(
            &scratch,
            page,
            "zakhireh "
        )),
        [4, 2, 2]
    );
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
    let run = scratch.draft(
        "run",
        &[book, "--accounts", scratch.write("a.toml", accounts), "--config", scratch.write("c.toml", config)],
    );
    assert_eq!(run.reserve_line("supplementary", ""), "6700000000 0 6700000000");
    assert_near(run.policies()["A"].float("ceded_share"), 0.28, 1e-15);
    assert_eq!(run.policies()["A"].int("ceded_cover"), 7_000_000_000);
}

#[test]
fn the_examples_of_config_and_accounts_files_are_valid() {
    let scratch = with_sample_data();
    scratch.write("mine.csv", "age,qx\n0,0.5\n1,1\n");
    let configs = ["config", "products", "input", "letters-and-extracts", "ledger"]
        .map(|page| blocks(&format!("docs/{page}.md"), "toml"));
    assert!(configs.iter().all(|page| !page.is_empty()));
    let book = scratch.book("book.csv", &["A product=term issue_date=1403/01/01 issue_age=30 term=5 death_benefit=5"]);
    scratch.draft("run", &[book, "--config", scratch.write("carry.toml", "carry = [\"استان\", \"agent\"]")]);
    for config in configs.concat() {
        scratch.zakhireh(&["check", "data/sample-book.csv", "--config", scratch.write("config.toml", config)]).exits(0);
        scratch.send_accepting(&["extract", "run", "--out", "extracts", "--force", "--config", "config.toml"]).exits(0);
    }
    for accounts in ["toml", "csv"].map(|language| blocks("docs/profit-sharing.md", language)).concat() {
        scratch.draft(
            "run",
            &[
                "data/sample-book.csv",
                "--force",
                "--no-projection",
                "--accounts",
                scratch.write("accounts.txt", accounts),
            ],
        );
    }
}

#[test]
fn every_link_in_the_manual_leads_to_a_file_and_a_heading() {
    for page in pages() {
        let folder = if page.starts_with("docs/") { "docs/" } else { "" };
        let text = prose(&page);
        let links = text.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0);
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { format!("{folder}{file}") };
            assert!(std::path::Path::new(&project(&target)).exists(), "{page}: {link}");
            if !anchor.is_empty() {
                let found = prose(&target).lines().any(|line| line.starts_with('#') && anchor_of(line) == anchor);
                assert!(found, "{page}: {link}");
            }
        }
    }
}

#[test]
fn no_table_cell_in_the_english_pages_has_more_than_thirty_words() {
    for page in pages().into_iter().filter(|page| page != "docs/fa.md") {
        let text = prose(&page);
        for cell in text.lines().filter(|line| line.starts_with('|')).flat_map(|row| row.split('|')) {
            let count = cell.split_whitespace().filter(|word| word.chars().any(char::is_alphanumeric)).count();
            assert!(count <= 30, "{page}: {cell}");
        }
    }
}

#[test]
fn every_command_in_the_manual_is_on_one_line() {
    for page in pages() {
        assert!(!blocks(&page, "sh").concat().contains("\\\n"), "{page}");
    }
}

#[test]
fn the_config_page_s_bases_trip_no_ceiling_and_one_that_does_gives_both_figures() {
    let scratch = with_sample_data();
    scratch.write("mine.csv", std::fs::read(project("data/tables/ilt1400.csv")).unwrap());
    let ceilings = |config: &str| {
        let mut rows = Vec::new();
        for product in ["term", "endowment", "whole_life"] {
            for (frequency, group) in [("single", "no"), ("single", "yes"), ("monthly", "no"), ("annual", "yes")] {
                let term = if product == "whole_life" { "" } else { "10" };
                let cells = format!("product={product} premium_frequency={frequency} group={group} term={term}");
                rows.push(format!(
                    "P{} {cells} issue_date=1405/02/01 issue_age=30 death_benefit=1000000000",
                    rows.len()
                ));
            }
        }
        let book = scratch.book("book.csv", &Vec::from_iter(rows.iter().map(String::as_str)));
        let run = scratch
            .value("run", &[book, "--date", "1405/12/29", "--force", "--config", scratch.write("c.toml", config)]);
        assert_ne!(run.policies()["P0"].text("basis"), "ilt1400");
        let findings = run.table("findings").into_iter().filter(|row| row.text("cause").ends_with("ceiling"));
        Vec::from_iter(findings.map(|row| row.text("reason").to_owned()))
    };
    let examples = blocks("docs/config.md", "toml");
    examples[..2].iter().for_each(|config| assert_eq!(ceilings(config), [""; 0]));
    let too_high = ceilings(&examples[0].replace("0.14", "0.17"));
    ["17%", "16%"].iter().for_each(|figure| assert_has(&too_high[0], figure));
    let too_high = ceilings(&examples[1].replace("of_premium = 0.05", "of_premium = 0.08"));
    ["8%", "7%"].iter().for_each(|figure| assert_has(&too_high[0], figure));
}

#[test]
fn the_pages_on_the_book_and_on_products_give_the_figures_that_they_state() {
    let scratch = Scratch::new();
    let run = scratch.value("run", &[scratch.write("book.csv", &blocks("docs/book.md", "csv")[0])]);
    assert_eq!(run.policies()["1001"].int("reserve"), 62_619_445);
    let command = &blocks("docs/products.md", "sh")[0];
    let quote = scratch.zakhireh(&Vec::from_iter(command.split_whitespace().skip(1))).exits(0).stdout;
    ["64,823,569", "55,044,177", "393,082,086"].iter().for_each(|figure| assert_has(&quote, figure));
}
