//! Treaties, and the profit account on the retained reserves.

use crate::support::*;

const ENDOWMENT: &str = "product=endowment issue_age=30 term=10 premium_frequency=annual status=";
const QUOTA: &str = "reinsurance = [\"quota\"]\n[treaties.quota]\nshare = \"30%\"\n";

#[test]
fn the_catalogue_s_ceded_reserves_and_premium_reserves_agree_with_the_independent_program() {
    let scratch = Scratch::new();
    let run = scratch.draft("run", &[&case("catalogue/book.csv"), "--config", &case("catalogue/reinsurance.toml")]);
    let (policies, expected) = (run.policies(), read_table(case("catalogue/expected-reinsurance.csv")));
    assert_eq!(policies.len(), expected.len());
    for row in &expected {
        for column in ["ceded_reserve", "retained_reserve", "premium_reserve", "future_premium"] {
            let (found, expected) = (policies[row.text("policy_id")].float(column), row.float(column));
            assert!((found - expected).abs() <= 3.0 + 1e-9 * expected, "{column} is {found} in {row:?}");
        }
    }
    assert_has(&run.outcome.stdout, "Treaties, in order: compulsory, quota, surplus.");
    scratch.zakhireh(&["verify", "run"]).exits(0);
}

#[test]
fn the_compulsory_share_goes_by_the_issue_date_and_applies_only_when_listed() {
    let scratch = Scratch::new();
    let shares = "1390/12/29=50 1391/01/01=45 1392/06/01=40 1393/12/29=30 1394/01/01=25 1395/12/30=25 1396/01/01=24 \
        1397/01/01=23 1398/01/01=22 1399/01/01=21 1400/12/29=20 1401/01/01=17 1402/09/30=17 1402/10/01=13";
    let shares: Vec<(&str, &str)> = shares.split(' ').map(|pair| pair.split_once('=').unwrap()).collect();
    let rows: Vec<String> = shares
        .iter()
        .map(|(date, _)| format!("{date} {ENDOWMENT} term=20 issue_date={date} death_benefit=100000"))
        .collect();
    let book = scratch.book("book.csv", &Vec::from_iter(rows.iter().map(String::as_str)));
    let ceded = scratch
        .value("ceded", &[book, "--config", scratch.write("c.toml", "reinsurance = [\"compulsory\"]")])
        .policies();
    for (date, percent) in shares {
        assert_eq!(ceded[date].text("ceded_cover"), format!("{percent}000"), "{date}");
    }
    let gross = scratch.value("gross", &[book, "--config", scratch.write("c.toml", "[treaties.idle]\nshare = 1")]);
    assert_eq!(sum(&gross.table("policies"), "ceded_reserve"), 0);
    assert_has(&gross.outcome.stdout, "treaty idle was not applied");
}

#[test]
fn each_treaty_takes_its_part_of_what_the_earlier_ones_left() {
    let scratch = Scratch::new();
    let (large, issued) = ("death_benefit=10000000000", "issue_date=1401/01/01");
    let rows = [
        format!("endowment {ENDOWMENT} {issued} {large}"),
        format!("small {ENDOWMENT} {issued} death_benefit=2000000000"),
        format!("term {ENDOWMENT} {issued} {large} product=term premium=8000000"),
        format!("own {ENDOWMENT} {issued} {large} ceded_share=5%"),
        format!("kept {ENDOWMENT} {issued} {large} ceded_share=0"),
        format!("older {ENDOWMENT} issue_date=1400/01/01 {large}"),
    ];
    let book = scratch.book("book.csv", &rows.each_ref().map(String::as_str));
    let treaties = "reinsurance = [\"quota\", \"surplus\"]
        treaties.quota.share = [{ issued_from = \"1401/01/01\", rate = 0.2 }]
        treaties.surplus = { retention = 2000000000, covers = \"risk\" }";
    let arguments = [book, "--config", scratch.write("treaties.toml", treaties)];
    let run = scratch.value("run", &arguments);
    let policies = run.policies();
    // The quota leaves 8 billion, of which the surplus takes 6.
    for (id, of_reserve, billions_of_cover) in [
        ("endowment", 0.2, 8.0),
        ("small", 0.2, 0.4),
        ("term", 0.8, 8.0),
        ("own", 0.05, 0.5),
        ("kept", 0.0, 0.0),
        ("older", 0.0, 8.0),
    ] {
        let policy = &policies[id];
        assert_near(policy.float("ceded_reserve"), of_reserve * policy.float("reserve"), 0.5);
        assert_eq!(policy.int("ceded_reserve") + policy.int("retained_reserve"), policy.int("reserve"));
        assert_eq!(policy.float("ceded_cover"), billions_of_cover * 1e9);
    }
    // 85% of 8,000,000, times 1/8.
    assert_eq!(run.reserve_line("term_unearned_premium", ""), "850000 680000 170000");
    assert_has(&run.outcome.stdout, "where ceded_share is filled, it replaces the treaties");

    let trace = scratch
        .zakhireh(&[&["explain", "--policy", "term", "--date", DATE, "--format", "csv"], &arguments[..]].concat());
    let trace = trace.exits(0).stdout;
    for line in [
        "quota,0.2,0.2\n",
        "surplus,0.8",
        "written premium W,8000000\n",
        "eighths unearned,1\n",
        "ceded_cover,8000000000\n",
    ] {
        assert_has(&trace, line);
    }
}

/// In rials: each of two hundred reserves is rounded, and so is its ceded part.
const ROUNDING: f64 = 200.0;

/// A hundred endowments of 10^9 for ten years, in their fourth year, of whom one dies: just what q = 0.01 expects.
struct ExpectedYear {
    scratch: Scratch,
    premium: f64,
    opening_reserve: f64,
}

impl ExpectedYear {
    fn new() -> Self {
        let annuity = |years: i32| (0..years).map(|year| (0.99f64 / 1.1).powi(year)).sum::<f64>();
        let scratch = Scratch::new();
        let row = |life: usize| {
            let status = if life == 0 { "status=dead status_date=1403/12/30" } else { "" };
            format!("{life} {ENDOWMENT} issue_date=1400/01/01 death_benefit=1000000000 opening_bonus=0 {status}")
        };
        let rows: Vec<String> = (0..100).map(row).collect();
        scratch.book("book.csv", &Vec::from_iter(rows.iter().map(String::as_str)));
        Self {
            scratch,
            premium: 1e9 * (1.0 / annuity(10) - 0.1 / 1.1),
            opening_reserve: 1e9 * (1.0 - annuity(7) / annuity(10)),
        }
    }

    /// With 30% ceded on original terms, and 10% earned on what is kept.
    fn arguments(&self, extra_income: f64, more: &[(&str, i128)]) -> [&str; 7] {
        let premiums = 100.0 * self.premium;
        let income = 0.1 * 0.7 * (100.0 * self.opening_reserve + premiums) + extra_income;
        let lines = [
            ("premiums", premiums),
            ("reinsurance_premiums", 0.3 * premiums),
            ("benefits_paid", 1e9),
            ("reinsurers_share_of_benefits", 0.3e9),
            ("investment_income", income),
        ];
        let lines = [&lines.map(|(line, amount)| (line, amount.round() as i128)), more].concat();
        let (accounts, treaty) =
            (self.scratch.write("accounts.toml", account_with(&lines)), self.scratch.write("quota.toml", QUOTA));
        ["book.csv", "--accounts", accounts, "--config", self.scratch.flat_basis(), "--config", treaty]
    }
}

#[test]
fn a_year_that_goes_as_the_basis_expects_has_no_profit_but_any_extra_income() {
    let year = ExpectedYear::new();
    let even = year.scratch.value("even", &year.arguments(0.0, &[]));
    assert_near(even.sharing("profit") as f64, 0.0, ROUNDING);
    assert_has(&even.outcome.stdout, "those retained after reinsurance");

    let better = year.scratch.value("better", &year.arguments(2e9, &[]));
    assert_near(better.sharing("profit") as f64, 2e9, ROUNDING);
    assert_eq!(better.sharing("total_base"), sum(&better.table("policies"), "reserve"));
    assert_eq!(better.reserve_line("profit_sharing", ""), format!("{0} 0 {0}", better.sharing("pool")));
    assert!(better.open_controls().is_empty());
    year.scratch.zakhireh(&["verify", "better"]).exits(0);
}

#[test]
fn a_stated_opening_must_be_of_the_same_kind_as_the_closing() {
    let year = ExpectedYear::new();
    let (scratch, retained) = (&year.scratch, (70.0 * year.opening_reserve) as i128);
    scratch
        .try_value("run", &year.arguments(0.0, &[("opening_reserve", retained)]))
        .fails_with("state opening_retained_reserve instead");
    let arguments = year.arguments(0.0, &[("opening_retained_reserve", retained + 5_000_000)]);
    assert_near(scratch.value("run", &arguments).sharing("profit") as f64, 5e6, ROUNDING);
    scratch.try_value("forgotten", &arguments[..5]).fails_with("no treaty applies");

    let gross = scratch.value("gross", &year.arguments(0.0, &[])[..5]);
    assert_has(&gross.notes().join(" "), "its reserves are gross");
}

#[test]
fn the_account_opens_at_the_retained_figure_that_was_booked_for_running_and_vanished_policies() {
    let scratch = Scratch::new();
    let rows = ["A", "B"].map(|id| format!("{id} {ENDOWMENT} issue_date=1400/01/01 death_benefit=1000000000"));
    let (both, one) = (scratch.book("both.csv", &[&rows[0], &rows[1]]), scratch.book("one.csv", &[&rows[0]]));
    let (quota, accounts) = (scratch.write("quota.toml", QUOTA), scratch.write("accounts.toml", account_with(&[])));
    for (treaty, retained) in [(&[][..], 1.0), (&["--config", quota], 0.7)] {
        let prior = scratch.value("prior", &[&[both, "--date", "1402/12/29", "--force"], treaty].concat());
        let run =
            scratch.draft("run", &[one, "--prior", "prior", "--config", quota, "--accounts", accounts, "--force"]);
        assert_near(run.sharing("computed_opening_reserve") as f64, retained * prior.line("closing"), 1.0);
        assert_eq!(run.is_open("assumptions"), treaty.is_empty());
    }
}

#[test]
fn a_faulty_treaty_is_refused_with_its_line_and_a_share_above_the_whole_rejects_its_row() {
    let scratch = Scratch::new();
    let book =
        scratch.book("book.csv", &[&format!("A {ENDOWMENT} issue_date=1400/01/01 death_benefit=1000 ceded_share=13")]);
    for (listed, treaty, message) in [
        ("quotas", "share = 0.1", "line 1"),
        ("quota\", \"quota", "share = 0.1", "listed twice"),
        ("quota", "share = 10", "write a percentage with its sign"),
        ("quota", "share = []", "at least one rate"),
        ("quota", "share = [{ rate = 0.1 }, { rate = 0.2 }]", "an issued_from of its own"),
        ("quota", "covers = \"risk\"", "give it a share or a retention"),
        ("quota", "share = 0.1\nretention = 5", "make them two treaties"),
        ("quota", "retention = -5", "can't be negative"),
        ("quota", "share = 0.1\nproducts = [\"endowmnet\"]", "line 4"),
        ("quota", "share = 0.1\nproducts = []", "list of products is empty"),
        ("quota", "share = 0.1\nreinsurance = []", "move it above"),
    ] {
        let config = scratch.write("treaty.toml", format!("reinsurance = [\"{listed}\"]\n[treaties.quota]\n{treaty}"));
        scratch.try_value("run", &[book, "--config", config]).fails_with(message);
    }
    assert_eq!(scratch.value_exiting(3, "run", &[book]).problems("rejects"), ["A unreadable ceded_share"]);
}
