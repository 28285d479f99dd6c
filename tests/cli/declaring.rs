//! The board's total rate, against the legal minimum.

use crate::ledger::assert_agrees;
use crate::manual::blocks;
use crate::support::*;

pub const CASE: &str =
    "book.csv --ledger ledger.csv --endorsements endorsements.csv --no-projection --force --accounts";

fn rate_of(row: &Row) -> String {
    format!("{} {}", row.text("fund"), row.float("rate"))
}

#[test]
fn the_boards_rates_agree_with_the_independent_case() {
    let scratch = Scratch::with_case("accounts");
    let run = scratch.value("run", &words(&format!("{CASE} board.toml --final")));
    assert_agrees(run.table("policies"), "accounts/expected-declared.csv");
    let rates = run.table("declared_rates");
    for expected in read_table(case("accounts/expected-rates.csv")) {
        let found = rates.iter().find(|row| rate_of(row) == rate_of(&expected)).unwrap();
        assert_near(found.float("cost"), expected.float("cost"), 1e-7 * expected.float("cost"));
        assert_near(found.float("minimum"), expected.float("minimum"), 10.0);
        assert_eq!(found.text("lawful") == "true", expected.int("cost") >= expected.int("minimum"));
    }
    // 36% is both a candidate and the rate that `shares` declares.
    assert_eq!(rates.len(), 6 + 5);
    let funds = &run.json()["profit_sharing"]["funds"];
    assert_eq!([&funds["bonds"]["least_rate"], &funds["shares"]["least_rate"]], [0.2815, 0.34]);
    assert_eq!(run.sharing("pool"), sum(&run.table("policies"), "profit_share"));
    assert_eq!(run.problems("findings").iter().filter(|finding| finding.ends_with("fund")).count(), 0);
    scratch.zakhireh(&["verify", "run"]).exits(0);

    let board = scratch.read("board.toml");
    scratch.write("low.toml", board.replace("0.2825", "0.2814"));
    let refusal = scratch.try_value("low", &words(&format!("{CASE} low.toml"))).exits(1).stderr;
    ["fund bonds", "28.14%", "7,589,165,3", "at least 28.15%"].iter().for_each(|part| assert_has(&refusal, part));
    assert!(!scratch.path("low").exists());

    scratch.write("stated.toml", board.replace("0.2825", "0.2815").replace("rate = 0.36", "rate = 0.34"));
    scratch.write("least.toml", board.replace("0.2825", "\"least\"").replace("rate = 0.36", "rate = \"حداقل\""));
    let stated = scratch.value("stated", &words(&format!("{CASE} stated.toml")));
    let least = format!("{CASE} least.toml");
    for run in [scratch.value("least", &words(&least)), scratch.value_in_shards("sharded", &words(&least))] {
        for table in ["policies", "declared_rates"] {
            assert_eq!(run.table(table), stated.table(table), "{table}");
        }
    }
}

/// Two policies open with 100 million each, guaranteed 10% and 16%. `more` are further rows.
pub fn two_policies(scratch: &Scratch, more: &[&str]) -> &'static str {
    let common = "product=savings_account issue_date=1400/01/01 issue_age=30 term=20 death_benefit=1 premium=1 \
        premium_frequency=single opening_reserve=100000000 opening_bonus=0";
    let rows = [("A", 0.1, 110), ("B", 0.16, 116)]
        .map(|(id, rate, value)| format!("{id} {common} technical_rate={rate} account_value={value}000000 status="));
    scratch.book("book.csv", &[&[rows[0].as_str(), &rows[1]], more].concat())
}

fn with_accounts(scratch: &Scratch, keys: &str) -> Run {
    scratch.value_or_draft("run", &["book.csv", "--force", "--accounts", scratch.write("a.toml", keys)])
}

const EARNS_30: &str = "method = \"excess_interest\"\nbase = \"reserve\"\ninvestment_return = \"30%\"\n";

#[test]
fn a_policy_whose_legal_share_is_more_than_the_declared_one_is_topped_up() {
    let scratch = Scratch::new();
    two_policies(&scratch, &[]);
    let draft = with_accounts(&scratch, EARNS_30);
    let rates = Vec::from_iter(draft.table("declared_rates").iter().map(|row| row.float("rate")));
    assert_eq!(rates, [0.25, 0.26, 0.27, 0.2745, 0.28, 0.29, 0.3]);
    assert_eq!([draft.sharing("minimum"), draft.sharing("pool")], [28_900_000; 2]);

    let run = with_accounts(&scratch, &format!("{EARNS_30}declared_rate = \"27.5%\""));
    let shares = run.policies().into_values().map(|policy| [policy.int("profit_share"), policy.int("top_up")]);
    assert_eq!(Vec::from_iter(shares), [[17_500_000, 0], [11_900_000, 400_000]]);
    let declared = run.table("declared_rates").into_iter().find(|row| row.float("rate") == 0.275).unwrap();
    assert_eq!(
        ["cost", "minimum", "margin", "left", "top_up"].map(|column| declared.int(column)),
        [29_000_000, 28_900_000, 100_000, 5_000_000, 400_000]
    );
    assert_eq!(run.sharing("pool"), 29_400_000);

    scratch.send_accepting(&words("declare run --out letters --policy B")).exits(0);
    let letter = scratch.read("letters/letters-00001.html");
    for part in [
        "(سالانه)<td><bdi dir=\"ltr\">۳۰٪",
        "اعلامی، با سود تضمینی (سالانه)<td><bdi dir=\"ltr\">۲۷٫۵٪",
        "۱۶٪",
        "۴۰۰٬۰۰۰ ریال",
    ] {
        assert_has(&letter, part);
    }
    // The least rate meets the minimum to the rial.
    assert_eq!(with_accounts(&scratch, &format!("{EARNS_30}declared_rate = 0.2745")).sharing("pool"), 29_350_000);
    scratch.write("a.toml", format!("{EARNS_30}declared_rate = 0.2744"));
    scratch.try_value("low", &words("book.csv --accounts a.toml")).fails_with(
        "27.44% would share 28,880,000 rials, which is below the legal minimum of 28,900,000; declare at least 27.45%",
    );
}

#[test]
fn under_the_profit_account_shares_go_by_the_rate_alone() {
    let scratch = Scratch::new();
    two_policies(&scratch, &[]);
    // The profit is 200 + 66 − 226 = 40 million, of which 85% is 34: (D − 10%) + (D − 16%) of 100 million at D = 30%.
    let account = account_with(&[("investment_income", 66_000_000)]);
    let run = with_accounts(&scratch, &format!("base = \"reserve\"\ndeclared_rate = \"least\"\n{account}"));
    let shares = run.policies().into_values().map(|policy| [policy.int("profit_share"), policy.int("top_up")]);
    assert_eq!(Vec::from_iter(shares), [[20_000_000, 0], [14_000_000, 0]]);
    assert_eq!(run.json()["profit_sharing"]["declared_rate"], 0.3);
    assert_eq!(run.table("declared_rates").iter().find(|row| row.float("rate") == 0.3).unwrap().int("left"), 6_000_000);
    assert_has(&scratch.read("run/report.html"), "needs the approval of Central Insurance");
    scratch.zakhireh(&["verify", "run"]).exits(0);

    two_policies(&scratch, &["C product=endowment issue_date=1400/01/01"]);
    let withheld = scratch.value_exiting(3, "run", &words("book.csv --force --accounts a.toml"));
    assert_eq!(
        [sum(&withheld.table("policies"), "profit_share"), withheld.table("declared_rates").len() as i128],
        [0, 0]
    );
}

#[test]
fn a_drafts_table_is_the_final_runs_and_each_cost_is_what_that_rate_shares() {
    let scratch = Scratch::new();
    scratch.sample(300, "book.csv", &["--ledger", "ledger.csv"]);
    let value = |keys: &str| {
        scratch.write("a.toml", format!("method = \"excess_interest\"\n{keys}"));
        scratch.value_or_draft("run", &words("book.csv --ledger ledger.csv --accounts a.toml --force --no-projection"))
    };
    let keys = "investment_return = 0.27\ncandidates = [\"12%\", \"83%\"]\n";
    let draft = value(keys);
    let (table, legal) = (draft.table("declared_rates"), draft.policies());
    let least = table[1].float("rate");
    let declared = value(&format!("{keys}declared_rate = {least}"));
    for (id, policy) in declared.policies() {
        assert!(policy.int("profit_share") >= legal[&id].int("profit_share"));
        assert!(policy.int("top_up") == 0 || policy.int("profit_share") == legal[&id].int("profit_share"));
    }
    for (row, again) in table.iter().zip(declared.table("declared_rates")) {
        assert_eq!(
            [row.text("rate"), row.text("minimum"), "daily"],
            ["rate", "minimum", "base"].map(|key| again.text(key))
        );
        let in_full =
            value(&format!("investment_return = \"{}%\"\nshare = 1\nbase = \"daily\"", row.float("rate") * 100.0));
        // Each share is rounded up.
        assert_near(row.float("cost"), in_full.sharing("pool") as f64, 300.0);
    }
    // All of the excess is the minimum here, so only the return itself reaches it.
    let in_full = value("investment_return = 0.27\nshare = 1\nbase = \"daily\"\ndeclared_rate = \"least\"");
    assert_eq!(in_full.json()["profit_sharing"]["declared_rate"], 0.27);
}

#[test]
fn a_mistake_in_the_accounts_file_is_named() {
    let scratch = Scratch::new();
    two_policies(&scratch, &[]);
    for (keys, message) in [
        ("declared_rate = 0.3\nbonus_use = \"revalue\"", "can't go with bonus_use"),
        ("declared_rate = 29", "line 4"),
        ("declared_rate = \"most\"", "or \"least\""),
        ("[funds.a]\ndate = \"1403/12/30\"", "at the top of the file"),
        ("[funds.a]\nshare = 0.5", "in the fund a, the share must be at least 85%"),
        ("[funds.a]\n[funds.A]", "listed twice"),
        ("[funds.a]\nmethod = \"account\"", "in the fund a, this method needs a figure"),
        ("opening_fund = 5\n[funds.a]", "each fund has its own"),
        ("[funds.a]\ndeclare_rate = 0.3", "did you mean `declared_rate`"),
    ] {
        let accounts = scratch.write("a.toml", format!("{EARNS_30}{keys}"));
        scratch.try_value("run", &["book.csv", "--accounts", accounts]).fails_with(message);
    }
    assert_has(&with_accounts(&scratch, &format!("{EARNS_30}declared_rate = \"290%\"")).message("accounts"), "290%");
}

#[test]
fn a_letter_names_the_product_that_was_sold_and_the_regulation_of_the_config() {
    let scratch = Scratch::with_case("accounts");
    scratch.write("c.toml", "[profit_sharing]\nregulation = \"آیین‌نامه ۱۰۷\"");
    scratch.value("run", &words(&format!("{CASE} board.toml --config c.toml")));
    scratch.zakhireh(&words("declare run --out letters --policy B00002")).exits(0);
    let letter = scratch.read("letters/letters-00001.html");
    ["<dd>عمر و سرمایه‌گذاری</dd>", "آیین‌نامه ۱۰۷", "<bdi>shares</bdi>", "۳۸٪", "۳۶٪"]
        .iter()
        .for_each(|part| assert_has(&letter, part));
    assert!(!letter.contains("آیین‌نامه ۶۸") && !letter.contains("۳۱٪"));
}

#[test]
fn the_manuals_examples_give_the_cases_rates_in_toml_and_as_a_table() {
    let scratch = Scratch::with_case("accounts");
    let [in_toml, as_table] = ["toml", "csv"].map(|language| {
        scratch.write("a.txt", blocks("docs/declaring.md", language).last().unwrap());
        scratch.value("run", &words(&format!("{CASE} a.txt"))).json()["profit_sharing"].take()
    });
    assert_eq!(in_toml, as_table);
    assert_eq!(in_toml["funds"]["bonds"]["least_rate"], 0.2815);
}
