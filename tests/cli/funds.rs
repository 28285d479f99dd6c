//! Several investment funds in one run.

use crate::declaring::two_policies;
use crate::manual::with_sample_data;
use crate::support::*;

const FUNDS: [&str; 2] = ["bonds", "سهام"];

fn fund_of(row: &Row) -> &'static str {
    FUNDS[usize::from(row.text("policy_id").bytes().last().unwrap() % 2)]
}

/// A fund's keys, whose tables are under `prefix`.
fn keys(kind: &str, fund: &str, year: u16, prefix: &str) -> String {
    let extra = i128::from(year - 1403) + i128::from(fund == "bonds");
    let account =
        account_with(&[("premiums", 35_000_000_000), ("investment_income", 60_000_000_000 + extra * 9_000_000_007)]);
    let account = account.replace("[account]", &format!("[{prefix}account]"));
    let excess = format!("method = \"excess_interest\"\ninvestment_return = 0.3{extra}\nleavers = \"pro_rata\"\n");
    match (kind, fund) {
        ("account", "bonds") => format!("bonus_use = \"revalue\"\nthreshold = 0.35\n{account}"),
        ("account", _) => format!("base = \"daily\"\n{account}"),
        (_, "bonds") => format!("declared_rate = \"least\"\n{excess}"),
        _ => format!("base = \"time_weighted\"\nbonus_use = \"additions\"\ndeclared_rate = 0.4\n{excess}"),
    }
}

fn each_policy_gets_what_a_run_of_its_own_fund_gives(kind: &str) {
    let scratch = with_sample_data();
    let ledger = ["sample-ledger", "sample-ledger-1404"]
        .map(|name| read_table(scratch.path(&format!("data/{name}.csv"))))
        .concat();
    let endorsements = read_table(scratch.path("data/sample-endorsements.csv"));
    for (year, name) in [(1403, "sample-book"), (1404, "sample-book-1404")] {
        let mut book = read_table(scratch.path(&format!("data/{name}.csv")));
        // One policy of each fund vanishes.
        book.drain(..if year == 1404 { 2 } else { 0 });
        book.iter_mut().for_each(|row| drop(row.0.insert("fund".into(), fund_of(row).into())));
        let arguments = |run: &str, funds: &[&str], book: &[Row], accounts: String| {
            for (file, rows) in [("b.csv", book), ("l.csv", &ledger), ("e.csv", &endorsements)] {
                scratch.rows(file, &Vec::from_iter(rows.iter().filter(|row| funds.contains(&fund_of(row))).cloned()));
            }
            scratch.write("a.toml", accounts);
            let prior = if year == 1404 { format!(" --prior {run}-1403") } else { String::new() };
            format!(
                "b.csv --ledger l.csv --endorsements e.csv --accounts a.toml --no-projection --date {}{prior}",
                year_end(year)
            )
        };
        let apart = FUNDS.map(|fund| {
            scratch.value_or_draft(
                &format!("{fund}-{year}"),
                &words(&arguments(fund, &[fund], &book, keys(kind, fund, year, ""))),
            )
        });
        let listed =
            FUNDS.map(|fund| format!("[funds.{fund}]\n{}", keys(kind, fund, year, &format!("funds.{fund}.")))).concat();
        let together =
            scratch.value_or_draft(&format!("all-{year}"), &words(&arguments("all", &FUNDS, &book, listed.clone())));
        fastrand::Rng::with_seed(year.into()).shuffle(&mut book);
        let sharded =
            scratch.value_in_shards(&format!("sharded-{year}"), &words(&arguments("sharded", &FUNDS, &book, listed)));
        for run in [&together, &sharded] {
            for table in ["policies", "exits", "held"] {
                assert_eq!(
                    by_id(run.table(table)),
                    by_id([apart[0].table(table), apart[1].table(table)].concat()),
                    "{table}"
                );
            }
            for (fund, own) in FUNDS.iter().zip(&apart) {
                assert_eq!(run.json()["profit_sharing"]["funds"][fund], own.json()["profit_sharing"]);
                assert!(own.sharing("pool") > 0);
            }
        }
        assert_eq!(together.sharing("pool"), apart[0].sharing("pool") + apart[1].sharing("pool"));
        assert!(matches!(scratch.zakhireh(&["verify", &format!("sharded-{year}")]).code, 0));
    }
    scratch.write("c.toml", "[extracts.by_fund]\ngroup_by = [\"fund\"]\ncolumns = [\"profit_share\", \"top_up\"]");
    scratch.send_accepting(&words("extract all-1404 --out extracts --config c.toml")).exits(0);
    let own = sum(&read_table(scratch.path("bonds-1404/policies.parquet")), "profit_share");
    assert_eq!(read_table(scratch.path("extracts/by_fund.csv"))[0].int("profit_share"), own);
    assert_has(&scratch.read("extracts/fund_accounts.csv"), "سهام,result,pool,");
    scratch.send_accepting(&words("declare all-1404 --out letters")).exits(0);
}

#[test]
fn two_funds_with_profit_accounts_are_as_two_runs_over_two_years() {
    each_policy_gets_what_a_run_of_its_own_fund_gives("account");
}

#[test]
fn two_funds_with_declared_rates_are_as_two_runs_over_two_years() {
    each_policy_gets_what_a_run_of_its_own_fund_gives("excess_interest");
}

/// The two policies, in these funds.
fn in_funds(scratch: &Scratch, funds: [&str; 2], more: &[&str]) {
    let mut rows = read_table(scratch.path(two_policies(scratch, more)));
    rows.iter_mut().zip(funds).for_each(|(row, fund)| drop(row.0.insert("fund".into(), fund.into())));
    scratch.rows("book.csv", &rows);
}

fn accounts(scratch: &Scratch, top: &str, funds: &[(&str, i128)]) {
    let table = |&(name, income): &(&str, i128)| {
        let keys = account_with(&[("investment_income", income * 1_000_000)]);
        format!("[funds.{name}]\n{}", keys.replace("[account]", &format!("[funds.{name}.account]")))
    };
    scratch.write("a.toml", top.to_owned() + &String::from_iter(funds.iter().map(table)));
}

fn shares(run: &Run) -> Vec<i128> {
    run.table("policies").iter().map(|policy| policy.int("profit_share")).collect()
}

const RUN: [&str; 4] = ["book.csv", "--accounts", "a.toml", "--force"];

#[test]
fn a_rejected_row_withholds_only_the_funds_that_it_may_be_in() {
    let scratch = Scratch::new();
    accounts(&scratch, "", &[("x", 30), ("y", 26)]);
    in_funds(&scratch, ["x", " Y"], &["C product=endowment issue_date=1400/01/01 fund=y"]);
    // In x, the profit is 100 + 30 − 110.
    assert_eq!(shares(&scratch.value_exiting(3, "run", &RUN)), [17_000_000, 0]);
    scratch.send_accepting(&words("declare run --out letters")).fails_with("in the fund y, 1 rejected row");

    for (fund, problem) in [("", "B missing fund"), ("z", "B contradiction fund")] {
        in_funds(&scratch, ["x", fund], &[]);
        let run = scratch.value_exiting(3, "run", &RUN);
        assert_eq!((run.problems("rejects"), shares(&run)), (vec![problem.to_owned()], vec![0]));
    }
    in_funds(&scratch, ["x", ""], &["T product=term issue_date=1400/01/01 issue_age=30 term=10 death_benefit=5"]);
    let config = scratch.write("c.toml", "[products.savings_account]\nlike = \"savings_account\"\nfund = \"y\"");
    let run = scratch.value_or_draft("run", &[&RUN[..], &["--config", config]].concat());
    assert_eq!((shares(&run), run.policies()["B"].text("fund")), (vec![17_000_000, 8_500_000, 0], "y"));
}

#[test]
fn money_stays_with_last_years_fund_even_over_a_run_that_shares_nothing() {
    let scratch = Scratch::new();
    in_funds(&scratch, ["x", "y"], &[]);
    accounts(&scratch, "bonus_use = \"revalue\"\nthreshold = 0.9\n", &[("x", 30), ("y", 26)]);
    scratch.value_or_draft("1403", &RUN);
    let mut rows = read_table(scratch.path("book.csv"));
    rows.iter_mut().for_each(|row| row.0.retain(|column, _| !column.starts_with("opening")));
    scratch.rows("book.csv", &rows);
    scratch.value_or_draft("1404", &words("book.csv --date 1404/12/29 --prior 1403"));

    // A moves to y, and B vanishes.
    rows[0].0.insert("fund".into(), "y".into());
    scratch.rows("book.csv", &rows[..1]);
    accounts(&scratch, "", &[("x", -110), ("y", 26)]);
    let next = [&RUN[..], &words("--date 1405/12/29 --prior 1404")].concat();
    let run = scratch.draft("1405", &next);
    let funds = &run.json()["profit_sharing"]["funds"];
    assert_eq!([&funds["x"]["opening_fund"], &funds["y"]["opening_fund"]], [17_000_000, 8_500_000]);
    assert_eq!(
        [&funds["x"]["computed_opening_reserve"], &funds["y"]["computed_opening_reserve"]],
        [110_000_000, 116_000_000]
    );
    assert_eq!(run.table("held")[0].text("fund"), "y");
    assert_has(&run.message("accounts"), "110,000,000 went with policies that moved to another fund");

    accounts(&scratch, "", &[("y", 26)]);
    scratch.try_value("1405", &next).fails_with("17,000,000 rials for revaluation in the fund x");
}

#[test]
fn a_table_of_accounts_has_a_column_for_each_fund_and_may_have_others() {
    let scratch = Scratch::new();
    in_funds(&scratch, ["x", "y"], &[]);
    for (table, expected) in [
        ("key,value,x,y,note\nbase,reserve,,,as agreed\ninvestment_return,,30%,26%,audited\n", [17_000_000, 8_500_000]),
        ("key,x,y\ndate,1403/12/30,1403/12/30\ninvestment_return,30%,26%\n", [17_000_000, 8_500_000]),
        ("key,value,funds.x,funds.y,last year\ninvestment_return,30%,,26%,50%\n", [17_000_000, 8_500_000]),
        ("key,value,last year\ninvestment_return,30%,50%\n", [17_000_000, 11_900_000]),
    ] {
        let run = scratch.value_or_draft("run", &["book.csv", "--force", "--accounts", scratch.write("a.csv", table)]);
        assert_eq!(shares(&run), expected, "{table}");
    }
    let table = scratch.write("a.csv", "key,value,funds.x\ninvestment_return,30%,\nshare,,50%\n");
    scratch.try_value("bad", &["book.csv", "--accounts", table]).fails_with("row 3");
}
