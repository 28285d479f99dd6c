//! The profit by source.

use crate::support::*;

const RESULTS: &str =
    "[results]\ninvestment_income = 700\nexpenses = 25\ncommission = 15\nreinsurance = -9\nrider_claims = 4\n";

fn whole(figure: &serde_json::Value) -> i128 {
    figure.to_string().parse().unwrap_or(0)
}

/// Every run in these tests is held to this. Without the company's results, they count as 0.
#[track_caller]
pub fn assert_sources_add_up(run: &Run) {
    let surplus = &run.json()["surplus"];
    let change = |part: &str| whole(&surplus["closing"][part]) - whole(&surplus["opening"][part]);
    let gross_increase: i128 = ["policies", "waiver_reserve", "unclaimed", "revaluation_fund"].map(change).iter().sum();
    let sources: i128 = surplus["sources"].as_object().unwrap().values().map(whole).sum();
    let [premiums, benefits, loadings, interest] =
        ["premiums", "benefits", "loadings", "technical_interest"].map(|key| whole(&surplus[key]));
    // Amounts that JSON's reader would round are left to `verify`.
    if surplus.to_string().contains("e+") {
        return;
    }
    match surplus["profit"].is_null() {
        true => assert_eq!(sources + loadings - interest, premiums - benefits - gross_increase, "{surplus}"),
        false => assert_eq!(sources, whole(&surplus["profit"]), "{surplus}"),
    }
}

fn source(run: &Run, name: &str) -> f64 {
    run.table("surplus").iter().filter(|row| row.text("source") == name).map(|row| row.float("amount")).sum()
}

#[test]
fn four_accounts_worked_by_hand_give_each_source() {
    let scratch = Scratch::new();
    let terms = "product=savings_account issue_date=1403/01/01 issue_age=30 term=10 death_benefit=1000000000 premium=100000000 premium_frequency=annual";
    let rows = [("A", "in_force"), ("B", "dead"), ("C", "surrendered"), ("D", "lapsed")].map(|(id, status)| {
        format!("{id} {terms} status={status} status_date={}", if id == "A" { "" } else { "1403/07/01" })
    });
    let flows = ["A", "B", "C", "D"]
        .map(|id| [format!("{id} 1403/01/01 premium 100000000"), format!("{id} 1403/01/01 charge 10000000")]);
    let ledger =
        Vec::from_iter(flows.as_flattened().iter().map(String::as_str).chain(["D 1403/10/01 withdrawal 20000000"]));
    let accounts = "method = \"excess_interest\"\ninvestment_return = 0.3\nbase = \"daily\"\nunit = \"million_rial\"\n"
        .to_owned()
        + RESULTS;
    let (book, ledger) =
        (scratch.book("book.csv", &rows.each_ref().map(String::as_str)), scratch.ledger("ledger.csv", &ledger));
    let run = scratch.value_or_draft(
        "run",
        &[book, "--ledger", ledger, "--config", scratch.flat_basis(), "--accounts", scratch.write("a.toml", accounts)],
    );

    let half_year = 1.1f64.sqrt();
    let cover = 1e9 * 0.01 / half_year;
    let invested = 100e6 - 10e6 - cover;
    let at_exit = invested * half_year;
    let held_interest = 0.9 * at_exit * (half_year - 1.0) - 20e6 * (half_year.sqrt() - 1.0);
    let expected = [
        ("investment", 700e6 - 0.1 * invested - 3.0 * (at_exit - invested)),
        ("mortality", 4.0 * cover + at_exit - (1e9 + at_exit)),
        ("surrenders", 2.0 * 0.1 * at_exit),
        ("expenses", 4.0 * 10e6 - 25e6 - 15e6),
        ("reinsurance", -9e6),
        ("rider_claims", -4e6),
        ("held_interest", -held_interest),
        ("profit_share", -0.85 * 0.2 * invested),
    ];
    expected.iter().for_each(|&(name, amount)| assert_near(source(&run, name), amount, 3.0));
    let surplus = &run.json()["surplus"];
    assert_near(surplus["profit"].as_f64().unwrap(), expected.iter().map(|(_, amount)| amount).sum(), 8.0);
    assert_eq!(surplus["premiums"], 400_000_000);
    assert_near(surplus["benefits"].as_f64().unwrap(), 1e9 + 1.9 * at_exit + 20e6 + 4e6, 2.0);
    assert_has(&run.outcome.stdout, "The company's profit, by source");
}

#[test]
fn a_year_that_follows_the_basis_gains_only_the_cost_of_cover() {
    let scratch = Scratch::new();
    let config = scratch.write("loaded.toml", scratch.read(scratch.flat_basis()).replace("\"none\"", "\"reg68\""));
    let rows = (1400..=1403).map(|year| format!("P{year} product=endowment issue_date={year}/01/01 issue_age=30 term=10 death_benefit=1000000000 premium_frequency=annual opening_bonus=0"));
    let book = scratch.book("book.csv", &Vec::from_iter(Vec::from_iter(rows).iter().map(String::as_str)));
    let look = scratch.value("look", &[book, "--config", config]);
    let total = |column| sum(&look.table("policies"), column);
    let (income, loadings) =
        ((total("opening_reserve") + total("net_premium")) / 10, total("gross_premium") - total("net_premium"));
    let accounts =
        format!("method = \"none\"\n[results]\ninvestment_income = {income}\nexpenses = {loadings}\ncommission = 0");
    let run = scratch.value("run", &[book, "--config", config, "--accounts", scratch.write("a.toml", accounts)]);
    assert!(loadings > 0);
    ["investment", "expenses"].iter().for_each(|name| assert_near(source(&run, name), 0.0, 4.0));
    assert_near(source(&run, "mortality"), 0.01 * (4e9 - total("reserve") as f64), 4.0);

    // Without the results, only the sources that need them are missing.
    let absent = look.table("surplus").into_iter().filter(|row| row.text("amount").is_empty());
    assert_eq!(
        Vec::from_iter(absent.map(|row| row.text("source").to_owned())),
        ["investment", "expenses", "reinsurance", "rider_claims"]
    );
    assert!(look.json()["surplus"]["profit"].is_null() && source(&look, "mortality") == source(&run, "mortality"));
}

/// From a run's own rows.
fn retained_liabilities(run: &Run) -> i128 {
    let policies = run.table("policies");
    let unclaimed: i128 = run.reserve_line("unclaimed", "").rsplit(' ').next().unwrap().parse().unwrap();
    sum(&policies, "liability") + sum(&policies, "waiver_reserve") - sum(&policies, "ceded_reserve")
        + unclaimed
        + run.sharing("closing_fund")
}

/// Each year some rows vanish or are rejected, and come back in the next.
fn chain(seed: u64, sharing: &str, rules: &str, options: &str) {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(seed));
    scratch
        .zakhireh(&words(&format!(
            "sample --policies 700 --seed {seed} --date 1404/12/29 --out all.csv --ledger ledger.csv"
        )))
        .exits(0);
    scratch.write("config.toml", format!("reinsurance = [\"compulsory\"]\n{rules}"));
    scratch
        .write("accounts.toml", format!("method = \"excess_interest\"\ninvestment_return = 0.3\n{sharing}\n{RESULTS}"));
    let (all, mut last) = (read_table(scratch.path("all.csv")), None::<Run>);
    for date in ["1401/12/29", "1402/12/29", "1403/12/30", "1404/03/31", "1404/12/29"] {
        let mut rows = all.clone();
        rows.iter_mut().filter(|_| last.is_some()).for_each(|row| drop(row.0.remove("opening_bonus")));
        rows.retain(|_| random.u8(..40) > 0);
        rows.iter_mut()
            .filter(|_| random.u8(..60) == 0)
            .for_each(|row| drop(row.0.insert("issue_age".into(), "x".into())));
        let (name, is_quarter) = (date.replace('/', "-"), date.contains("/03/"));
        let prior = last.as_ref().map(|last| format!(" --prior {}", last.folder.display())).unwrap_or_default();
        let opening = if is_quarter { " --opening-date 1403/12/30" } else { "" };
        let book = scratch.rows(&format!("{name}.csv"), &rows).to_owned();
        let line = format!(
            "{book} --ledger ledger.csv --config config.toml --accounts accounts.toml {options} --date {date}{prior}{opening}"
        );
        let run = scratch.value_exiting(3, &name, &words(&line));
        scratch.zakhireh(&["verify", &name]).exits(0);
        if let Some(last) = &last {
            let (surplus, exits) = (&run.json()["surplus"], run.table("exits"));
            let claims: i128 =
                ["benefit", "bonus", "profit_share", "extra_cover"].iter().map(|column| sum(&exits, column)).sum();
            let benefits = claims - (run.line("benefits_due") + run.line("withdrawals")) as i128
                + whole(&surplus["held_withdrawals"])
                + 4;
            let increase = retained_liabilities(&run) - retained_liabilities(last);
            let profit = whole(&surplus["premiums"]) + 700 - 9 - benefits - 25 - 15 - increase;
            assert_eq!(
                (sum(&run.table("surplus"), "amount"), whole(&surplus["profit"])),
                (profit, profit),
                "{seed} {date}"
            );
        }
        if date == "1404/12/29" {
            assert_eq!(scratch.value_in_shards("shards", &words(&line)).table("surplus"), run.table("surplus"));
            assert!(
                ["mortality", "surrenders", "reinsurance", "waiver_reserve"]
                    .iter()
                    .all(|name| source(&run, name) != 0.0)
            );
        }
        last = if is_quarter { last } else { Some(run) };
    }
}

#[test]
fn over_chained_years_the_sources_add_up_to_the_profit_as_found_directly() {
    chain(1, "base = \"daily\"\nleavers = \"pro_rata\"", "[profit_sharing]\nheld_years = 2", "--no-projection");
    chain(
        2,
        "bonus_use = \"additions\"",
        "[contracts]\nlapse = \"forfeited\"",
        "--no-projection --interpolation linear",
    );
    chain(3, "bonus_use = \"revalue\"\nthreshold = \"15%\"", "", "--no-projection");
}

#[test]
fn the_results_may_be_rows_of_a_table_and_verify_sees_a_source_that_does_not_fit() {
    let scratch = Scratch::new();
    let book = scratch.book(
        "book.csv",
        &["A product=term issue_date=1403/01/01 issue_age=30 term=5 death_benefit=900000 premium_frequency=annual"],
    );
    let table = "key,value\nmethod,none\nresults.investment_income,-700\nresults.expenses,25\n";
    scratch
        .try_value("run", &[book, "--accounts", scratch.write("a.csv", table)])
        .fails_with("results.commission has no value");
    let run = scratch
        .value("run", &[book, "--accounts", scratch.write("a.csv", format!("{table}کارمزد همه بیمه‌های زندگی,15\n"))]);
    assert_eq!(source(&run, "investment"), -700.0 - run.line("technical_interest"));
    scratch.forge("run", |json| json.replace("\"commission\": 15", "\"commission\": 16"));
    assert_has(&scratch.zakhireh(&["verify", "run"]).exits(1).stdout, "the sum of the profit's sources");
}
