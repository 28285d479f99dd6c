//! `audit`, and `explain` on a run folder. A spreadsheet recalculates the workbook in `tests/python`.

use calamine::Reader;

use crate::manual::with_sample_data;
use crate::support::*;

const SAMPLE: &str =
    "data/sample-book.csv --ledger data/sample-ledger.csv --endorsements data/sample-endorsements.csv --no-projection";

/// The first sheet's id, reserve and share of each policy, and all the workbook's text.
fn audit(scratch: &Scratch, options: &str) -> (Vec<(String, f64, f64)>, String) {
    scratch.zakhireh(&words(&format!("audit run --force --out audit.xlsx {options}"))).exits(0);
    let mut workbook: calamine::Xlsx<_> = calamine::open_workbook(scratch.path("audit.xlsx")).unwrap();
    let sheets = workbook.worksheets();
    let number = |cell: &calamine::Data| cell.to_string().parse().unwrap();
    let figures = sheets[0].1.rows().skip(6).map(|row| (row[0].to_string(), number(&row[2]), number(&row[5])));
    (figures.collect(), sheets.iter().flat_map(|(_, sheet)| sheet.cells().map(|cell| cell.2.to_string())).collect())
}

#[test]
fn the_formulas_lead_to_the_booked_figures_under_every_method_and_base() {
    let scratch = with_sample_data();
    let excess = "method = \"excess_interest\"\ninvestment_return = 0.31\n";
    let account = scratch.read("data/sample-accounts.toml");
    for (accounts, more) in [
        (excess.to_owned(), "--interpolation linear"),
        (format!("{excess}base = \"time_weighted\""), "--opening-date 1403/06/31"),
        (format!("{excess}base = \"daily\"\nlent = \"no_share\""), "--lang fa"),
        (format!("{excess}declared_rate = \"least\""), "--format csv"),
        (format!("base = \"daily\"\n{account}"), "--lang en"),
        (format!("bonus_use = \"additions\"\n{account}"), "--lang en"),
        (format!("bonus_use = \"revalue\"\n{account}"), "--lang en"),
    ] {
        scratch.write("accounts.toml", &accounts);
        let run = scratch.value_or_draft("run", &words(&format!("{SAMPLE} --accounts accounts.toml --force {more}")));
        let (policies, (figures, _)) = (run.policies(), audit(&scratch, "--sample 50"));
        assert_eq!(figures.len(), 50);
        for (id, reserve, share) in figures {
            assert_near(reserve, policies[&id].float("reserve"), 1.0);
            assert_near(share, policies[&id].float("profit_share"), 1.0);
        }
    }
}

#[test]
fn a_sample_goes_by_its_seed_has_the_largest_reserve_and_names_nobody() {
    let scratch = with_sample_data();
    let policies = scratch.value("run", &words(SAMPLE)).table("policies");
    let largest = policies.iter().max_by_key(|row| row.int("reserve")).unwrap();
    let [first, again, other] = ["--seed 1", "--seed 1", "--seed 2"].map(|seed| audit(&scratch, seed));
    assert!(first == again && first.0 != other.0);
    for (figures, text) in [first, other] {
        assert!(figures.iter().any(|(id, ..)| id == largest.text("policy_id")));
        assert!(!text.contains("بیمه‌گذار نمونه"));
    }
    scratch.zakhireh(&words("audit run --out audit.xlsx")).fails_with("--force");
    scratch.zakhireh(&words("audit run --out other.xlsx --policy nobody")).fails_with("valued no policy nobody");
}

#[test]
fn explain_takes_a_run_s_options_shows_the_share_and_refuses_a_changed_input() {
    let scratch = with_sample_data();
    let policies = scratch.value("run", &words(&format!("{SAMPLE} --accounts data/sample-accounts.toml"))).policies();
    let explain = || scratch.zakhireh(&words("explain run --policy P0000000001 --policy P0000000002 --format csv"));
    let trace = explain().exits(0).stdout;
    for id in ["P0000000001", "P0000000002"] {
        let share = policies[id].text("profit_share");
        assert_has(&trace, &format!(",{share},"));
    }
    scratch
        .write("data/sample-ledger.csv", scratch.read("data/sample-ledger.csv") + "P0000000001,1403/05/05,deposit,5\n");
    explain().fails_with("data/sample-ledger.csv has changed since the run");
    scratch.zakhireh(&words("audit run --out audit.xlsx")).fails_with("has changed since the run");
}
