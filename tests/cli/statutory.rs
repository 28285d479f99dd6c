//! The technical reserves of Regulation 58, and the counts of policies.

use crate::support::*;

const TERM: &str = "product=term issue_age=30 term=10 death_benefit=1000000000";
const ENDOWMENT: &str = "product=endowment issue_age=30 term=10 death_benefit=1000000000 premium_frequency=annual";
const FIGURES: &str = r#"method = "none"
[reserves]
retained_premiums = [90000000000, 70000000000, 50000000000]
opening_supplementary = 4000000000
supplementary_drawn = 0
term_loss_ratio = "92%"
term_reported_claims = { gross = 800000000, ceded = 200000000 }
term_unreported_share = "5%"
term_returned_ratio = "2%"
term_written_premium = { gross = 6000000000, ceded = 1500000000 }
"#;

fn one_of_each(scratch: &Scratch) -> &'static str {
    let term = format!("T {TERM} issue_date=1402/11/01 premium_frequency=annual premium=8000000 ceded_share=0.25");
    let endowment = format!("E {ENDOWMENT} issue_date=1400/01/01 payer_age=40 opening_bonus=1000000 ceded_share=0.5");
    scratch.book("book.csv", &[&term, &endowment])
}

#[test]
fn the_company_s_figures_give_the_worked_reserves() {
    let scratch = Scratch::new();
    let accounts = scratch.write("accounts.toml", FIGURES);
    let run = scratch.value("run", &[one_of_each(&scratch), "--accounts", accounts, "--config", scratch.flat_basis()]);
    let endowment = &run.policies()["E"];
    let (gross, ceded) =
        (endowment.int("reserve") + endowment.int("waiver_reserve"), (endowment.int("reserve") + 1) / 2);
    assert!(endowment.int("waiver_reserve") > 0);
    for (line, figures) in [
        ("mathematical", &*format!("{gross} {ceded} {}", gross - ceded)),
        ("profit_sharing", "1100000 0 1100000"),
        ("term_unearned_premium", "5950000 1487500 4462500"),
        ("term_future_premium", "0 0 0"),
        // 7/85 of the unearned premium.
        ("term_unexpired_risk", "490000 122500 367500"),
        ("term_outstanding_claims", "840000000 210000000 630000000"),
        ("term_returned_premium", "60000000 15000000 45000000"),
        ("supplementary", "6700000000 0 6700000000"),
    ] {
        assert_eq!(run.reserve_line(line, ""), figures);
        assert_eq!(run.reserve_line(line, "opening_"), "");
    }
    assert_eq!(sum(&run.table("policies"), "profit_share"), 0);
    assert_has(&run.outcome.stdout, "the accounts file's method is none");
    scratch.zakhireh(&["verify", "run"]).exits(0);

    scratch.forge("run", |json| json.replace("6700000000", "6700000001"));
    assert_has(
        &scratch.zakhireh(&["verify", "run"]).exits(1).stdout,
        "gross supplementary is recorded as 6,700,000,001",
    );
}

#[test]
fn a_line_without_its_figures_is_not_stated_and_never_0() {
    let scratch = Scratch::new();
    let accounts = scratch
        .write("a.toml", "method = \"none\"\nreserves = { term_loss_ratio = 0.6, retained_premiums = [1, 2, 3] }");
    for format in ["csv", "parquet"] {
        let run = scratch.value(format, &[one_of_each(&scratch), "--accounts", accounts, "--format", format]);
        assert_eq!(run.reserve_line("term_unexpired_risk", ""), "0 0 0");
        for line in ["term_outstanding_claims", "term_returned_premium", "supplementary"] {
            assert_eq!(run.reserve_line(line, ""), "");
        }
        assert_has(&run.outcome.stdout, "for want of opening_supplementary");
        assert_eq!(scratch.read(&format!("{format}/report.html")).matches("colspan=\"3\">not stated<").count(), 3);
        scratch.zakhireh(&["verify", format]).exits(0);
    }
}

#[test]
fn faulty_figures_are_refused_and_a_high_unreported_share_is_a_finding() {
    let scratch = Scratch::new();
    let book = one_of_each(&scratch);
    let with = |old: &str, new: &str| scratch.write("accounts.toml", FIGURES.replace(old, new));
    for (old, new, message) in [
        ("\"5%\"", "\"2%\"", "at least 3%"),
        ("\"92%\"", "92", "write a percentage with its sign"),
        (", 50000000000]", "]", "needs three figures"),
        ("ceded = 200000000", "ceded = 900000000", "line 7"),
        ("{ gross = 800000000, ceded = 200000000 }", "800000000", "both figures"),
        ("drawn = 0", "drawn = 4000000001", "more than the 4,000,000,000"),
        ("drawn = 0", "drawn = -1", "can't be negative"),
        ("[reserves]", "investment_return = 0.2\n[reserves]", "shares no profit"),
    ] {
        scratch.try_value("run", &[book, "--accounts", with(old, new)]).fails_with(message);
    }
    let run = scratch.value("run", &[book, "--accounts", with("\"5%\"", "\"12%\"")]);
    assert_eq!(run.reserve_line("term_outstanding_claims", ""), "896000000 224000000 672000000");
    assert!(run.problems("findings").contains(&"needs_approval".to_owned()));
    let tomans = scratch.value("tomans", &[book, "--accounts", with("[reserves]", "unit = \"toman\"\n[reserves]")]);
    assert_eq!(tomans.reserve_line("supplementary", ""), "67000000000 0 67000000000");
}

#[test]
fn the_supplementary_reserve_builds_on_the_last_year_end_s_through_the_quarters() {
    let scratch = Scratch::new();
    let book = one_of_each(&scratch);
    scratch.value("1403", &[book, "--accounts", scratch.write("accounts.toml", FIGURES)]);
    let next = |out: &str, [prior, opening, date]: [&str; 3], figures: &str| {
        let accounts = scratch.write("accounts.toml", format!("method = \"none\"\n[reserves]\n{figures}"));
        scratch.draft(out, &[book, "--accounts", accounts, "--prior", prior, "--opening-date", opening, "--date", date])
    };
    let first = next("q1", ["1403", DATE, "1404/03/31"], "retained_premiums = [20e9, 90e9, 70e9]");
    assert_eq!(first.reserve_line("supplementary", ""), "7300000000 0 7300000000");
    assert_eq!(first.reserve_line("term_returned_premium", "opening_"), "60000000 15000000 45000000");
    assert_eq!(next("q2", ["q1", "1404/03/31", "1404/06/31"], "").reserve_line("supplementary", ""), "");
    let without_accounts = scratch.draft("1404", &[book, "--prior", "1403", "--date", "1404/12/29"]);
    assert!(without_accounts.reserve_line("supplementary", "").is_empty());
    assert!(!without_accounts.notes().join("\n").contains("for want of"));
    let to_year_end = ["q2", "1404/06/31", "1404/12/29"];
    let drawn = next("drawn", to_year_end, "retained_premiums = [100e9, 90e9, 70e9]\nsupplementary_drawn = 7e8");
    assert_eq!(drawn.reserve_line("supplementary", ""), "9000000000 0 9000000000");
    let capped = next("capped", to_year_end, "retained_premiums = [80e9, 90e9, 70e9]\nopening_supplementary = 15e9");
    assert_eq!(capped.reserve_line("supplementary", ""), "16000000000 0 16000000000");
    assert_has(&capped.outcome.stdout, "in place of the prior run's 6,700,000,000");
}

#[test]
fn term_cover_is_unearned_by_eighths_and_what_is_paid_ahead_is_kept_whole() {
    let scratch = Scratch::new();
    let annual = "premium_frequency=annual premium=8000000";
    let cases = [
        ("1403/12/30", annual, 5_950_000, 0),
        ("1403/10/01", annual, 5_950_000, 0),
        ("1403/09/30", annual, 4_250_000, 0),
        ("1403/04/01", annual, 2_550_000, 0),
        ("1402/03/31", annual, 850_000, 0),
        ("1402/01/01", annual, 850_000, 0),
        // Its third year's instalments are 1,210,000 each.
        ("1401/10/01", "premium_frequency=monthly premium=1000000 premium_growth=0.1", 10_799_250, 0),
        // W is 8,000,000 in both, and the third year is running.
        ("1401/10/01", "premium_frequency=single premium=80000000", 5_950_000, 56_000_000),
        ("1401/10/01", "premium_frequency=annual premium_term=4 premium=20000000", 5_950_000, 36_000_000),
        ("1401/10/01", "premium_frequency=single premium=80000000 status=lapsed status_date=1403/11/01", 0, 0),
        ("1404/01/01", annual, 0, 0),
        // The tariff's premium is 0.01 / 1.1 of the sum.
        ("1403/10/01", "premium_frequency=annual", 6_761_364, 0),
    ];
    let rows = Vec::from_iter(
        (0..).zip(cases).map(|(id, (issued, more, ..))| format!("{id} {TERM} issue_date={issued} {more}")),
    );
    let book = scratch.book("book.csv", &Vec::from_iter(rows.iter().map(String::as_str)));
    let run = scratch.value("run", &[book, "--config", scratch.flat_basis()]);
    for (policy, (.., unearned, future)) in run.table("policies").iter().zip(cases) {
        assert_eq!([policy.int("premium_reserve"), policy.int("future_premium")], [unearned, future], "{policy:?}");
    }
    assert_eq!(run.reserve_line("mathematical", ""), "0 0 0");
    assert!(!run.outcome.stdout.contains("Warning"));
}

#[test]
fn a_prospective_reserve_above_term_cover_s_own_is_a_line_of_its_own() {
    let scratch = Scratch::new();
    let book = scratch
        .book("book.csv", &[&format!("T {TERM} issue_age=55 term=25 issue_date=1392/01/01 premium_frequency=annual")]);
    let run = scratch.value("run", &[book]);
    let policy = &run.policies()["T"];
    assert!(policy.int("reserve") > policy.int("premium_reserve"));
    assert_eq!(run.json()["technical_reserves"]["term_prospective"].to_string(), policy.text("reserve"));
    let excess = policy.int("reserve") - policy.int("premium_reserve");
    assert_eq!(run.reserve_line("term_additional", ""), format!("{excess} 0 {excess}"));
    assert_has(&scratch.read("run/report.html"), "Term additional is not a line of the regulation");
}

#[test]
fn each_policy_is_counted_in_by_one_step_and_out_by_another() {
    let scratch = Scratch::new();
    // An account's premium is the book's, so every figure is known. Each has a power of two of its own.
    let row = |(power, (id, cells)): (u32, (&str, &str))| {
        let [cover, premium] = [1_000_000, 100_000].map(|amount: i128| amount << power);
        format!(
            "{id} product=savings_account issue_date=1400/06/01 issue_age=30 term=10 premium_frequency=annual death_benefit={cover} premium={premium} {cells}"
        )
    };
    let policies = [
        ("stays", "", ""),
        ("grows", "growth_rate=0.1", "growth_rate=0.1"),
        ("dies", "", "status=dead status_date=1403/05/01"),
        ("surrenders", "", "status=surrendered status_date=1402/05/01"),
        ("lapses", "", "status=lapsed status_date=1403/05/01"),
        ("matures", "term=3", "term=3"),
        ("vanishes", "", "absent="),
        ("rejected", "", "issue_age=3O"),
        ("returns", "status=lapsed status_date=1402/05/01", ""),
        ("new", "issue_date=1403/02/01", "issue_date=1403/02/01"),
        ("brief", "absent=", "issue_date=1403/02/01 status=dead status_date=1403/05/01"),
        ("stops", "", "status=paid_up status_date=1403/06/01"),
    ];
    let book = |name, cells: [&str; 12]| {
        let rows: Vec<String> = (0..).zip(policies.iter().map(|policy| policy.0).zip(cells)).map(row).collect();
        scratch.book(name, &Vec::from_iter(rows.iter().map(String::as_str).filter(|row| !row.contains("absent"))))
    };
    let prior = scratch.draft("1402", &[book("1402.csv", policies.map(|policy| policy.1)), "--date", "1402/12/29"]);
    let run = scratch.value_exiting(3, "1403", &[book("1403.csv", policies.map(|policy| policy.2)), "--prior", "1402"]);
    let units = |count: i128, units: i128| [count, units * 1_000_000, units * 100_000];
    assert_eq!(run.counted("opening"), prior.counted("closing"));
    for (line, figures) in [
        ("new", units(2, 512 + 1024)),
        ("returned", units(1, 256)),
        ("deaths", units(-2, -4 - 1024)),
        ("surrenders", units(-1, -8)),
        ("lapses", units(-1, -16)),
        ("maturities", units(-1, -32)),
        ("vanished", units(-1, -64)),
        ("rejected", units(-1, -128)),
        // A cover of 2,000,000 goes from 1.1^2 to 1.1^3 times that, and one premium stops.
        ("changes", [0, 242_000, -2048 * 100_000]),
    ] {
        assert_eq!(run.counted(line), figures, "{line}");
    }
    scratch.zakhireh(&["verify", "1403"]).exits(0);
}

#[test]
fn without_a_prior_run_the_opening_counts_are_those_that_one_would_have_booked() {
    let scratch = Scratch::new();
    scratch.sample(3000, "book.parquet", &[]);
    let prior = scratch.draft("1402", &["book.parquet", "--date", "1402/12/29", "--no-projection"]);
    let alone = scratch.draft("alone", &["book.parquet", "--no-projection"]);
    let chained = scratch.draft("chained", &["book.parquet", "--prior", "1402", "--no-projection"]);
    assert_eq!(alone.counted("opening"), prior.counted("closing"));
    assert_eq!(alone.table("policy_movement"), chained.table("policy_movement"));
}
