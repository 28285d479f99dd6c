//! `explain`, `quote` and the help.

use crate::support::*;

/// The titled tables of a CSV trace.
struct Trace(Vec<Vec<Vec<String>>>);

impl Trace {
    fn of(text: &str) -> Self {
        let rows = |section: &str| {
            let mut reader =
                csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(section.as_bytes());
            reader.records().map(|record| record.unwrap().iter().map(str::to_owned).collect()).collect()
        };
        Self(text.split("\n\n").map(rows).collect())
    }

    fn value(&self, name: &str) -> f64 {
        self.0.iter().flatten().rfind(|row| row.len() == 2 && row[0] == name).unwrap_or_else(|| panic!("no {name}"))[1]
            .parse()
            .unwrap()
    }

    fn column(&self, title: &str, name: &str) -> Vec<f64> {
        let Some(section) = self.0.iter().find(|section| section[0][0].starts_with(title)) else { return Vec::new() };
        let column = section[1].iter().position(|heading| heading.starts_with(name));
        column.iter().flat_map(|&column| section[2..].iter().map(move |row| row[column].parse().unwrap())).collect()
    }
}

#[test]
fn an_auditor_can_redo_the_premium_and_the_reserve_from_the_trace() {
    let (scratch, book) = (Scratch::new(), case("catalogue/book.csv"));
    let mut redone = 0;
    for expected in &read_table(case("catalogue/expected-policies.csv"))[..36] {
        let trace = Trace::of(
            &scratch
                .zakhireh(&[
                    "explain",
                    &book,
                    "--policy",
                    expected.text("policy_id"),
                    "--date",
                    DATE,
                    "--format",
                    "csv",
                ])
                .exits(0)
                .stdout,
        );
        assert_near(trace.value("reserve"), expected.float("reserve"), 3.0);
        assert_near(
            trace.value("gross premium in year 1") / trace.value("divided into instalments by"),
            expected.float("gross_premium"),
            3.0,
        );
        let total = |name| trace.column("Each policy year", name).iter().sum::<f64>();
        let streams = ["q", "A:", "B:"].map(|name| trace.column("The net reserve by stream", name));
        if streams[0].is_empty() {
            continue;
        }
        assert_near(
            (total("PV death") + total("PV survival")) / total("PV premiums of 1"),
            trace.value("net premium a year"),
            0.01,
        );
        let (i, s) = (trace.value("this year's interest i"), trace.value("share of the running year s"));
        let value = |row: usize| {
            (streams[1][row] + streams[2][row] * (1.0 - streams[0][row]) / (1.0 + i)) * (1.0 + i).powf(s)
                / (1.0 - s * streams[0][row])
        };
        assert_near((0..streams[0].len()).map(value).sum(), expected.float("net_reserve"), 3.0);
        redone += 1;
    }
    assert!(redone > 20);
    assert_has(
        &scratch.zakhireh(&["explain", &book, "--policy", "۰۰۰۰۰۰۲", "--date", DATE]).exits(0).stdout,
        "reg68_2, because it is the latest to start (1395/06/01)",
    );
    scratch.zakhireh(&["explain", &book, "--policy", "2", "--date", DATE]).fails_with("no policy 2");
    scratch
        .zakhireh(&["explain", &case("faults/book.csv"), "--policy", "twice", "--date", DATE])
        .fails_with("more than once");
}

#[test]
fn a_quote_from_flags_gives_the_worked_example() {
    let flags = "quote --product pure_endowment --date 1403/01/01 --age ۳۰ --term 5 --survival-benefit 100,000 --premium-frequency annual --format csv";
    let trace = Trace::of(&Scratch::new().zakhireh(&flags.split(' ').collect::<Vec<_>>()).exits(0).stdout);
    assert_eq!(trace.value("net premium, annual"), 13_699.0);
    assert_eq!(
        [trace.column("Guaranteed", "reserve")[2], trace.column("Guaranteed", "surrender value")[2]],
        [54_419.0, 48_977.0]
    );
    Scratch::new().zakhireh(&["quote", "--product", "endowmnet"]).fails_with("did you mean endowment?");
    Scratch::new().zakhireh(&["quote"]).exits(2);
}

#[test]
fn a_proposal_keeps_to_the_sales_rules() {
    let (scratch, proposal) = (Scratch::new(), std::fs::read_to_string(project("data/sample-proposal.toml")).unwrap());
    let quote = |from: &str, to: &str| {
        assert_has(&proposal, from);
        scratch.zakhireh(&["quote", scratch.write("proposal.toml", proposal.replacen(from, to, 1))])
    };
    assert_has(&quote("", "").exits(0).stdout, "The whole proposal");
    quote("term = 20", "term = 21").fails_with("not on the sales menu (5, 10, 15, 20, 25, 30)");
    quote("product = \"deferred_annuity\"\nterm = 25\ndeferral = 10", "product = \"special\"\ndeath_multiple = 100")
        .fails_with("special is sold alone");
    quote("share = \"40%\"", "share = \"39%\"").fails_with("sum to 99%");
    // The insured is 18 at the nearest birthday, but not yet of age.
    quote("1368/05/20", "1386/03/01").fails_with("the holder is 17");
    quote("1368/05/20\"", "1388/12/01\"\nworking = true").exits(0);
    quote("1368/05/20\"", "1389/12/01\"\nworking = true").fails_with("the holder is 14");
}

#[test]
fn every_command_has_an_example_and_a_completion() {
    let scratch = Scratch::new();
    let completions = scratch.zakhireh(&["completions", "bash"]).exits(0).stdout;
    let mut pending = vec![Vec::<String>::new()];
    let mut seen = 0;
    while let Some(command) = pending.pop() {
        let help =
            scratch.zakhireh(&command.iter().map(String::as_str).chain(["--help"]).collect::<Vec<_>>()).exits(0).stdout;
        assert_has(help.split_once("Example").unwrap().1, &format!("zakhireh {}", command.join(" ")));
        let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
        for name in listed
            .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
            .filter(|name| !["", "help"].contains(name))
        {
            assert_has(&completions, name);
            pending.push([&command[..], &[name.to_owned()]].concat());
        }
        seen += 1;
    }
    assert!(seen > 10);
}

#[test]
fn every_product_s_trace_fits_a_hundred_columns() {
    let scratch = crate::manual::with_sample_data();
    let mut products = std::collections::BTreeSet::new();
    for row in read_table(project("data/sample-book.csv")) {
        if products.insert((row.text("product").to_owned(), row.text("status") == "dead")) {
            let files = "data/sample-book.csv --ledger data/sample-ledger.csv --config data/sample-treaties.toml";
            let command = format!("explain {files} --date {DATE} --policy {}", row.text("policy_id"));
            let trace = scratch.zakhireh(&Vec::from_iter(command.split(' '))).exits(0).stdout;
            trace.lines().for_each(|line| assert!(line.chars().count() <= 100, "{command}: {line}"));
        }
    }
    assert!(products.len() > 20);
}
