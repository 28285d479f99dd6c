//! Each control is opened by its mistake, and stays passed in an honest run.

use crate::support::*;

const TERMS: &str = "product=endowment issue_date=1396/07/01 issue_age=35 term=20 death_benefit=1000000000";
const EXCESS: &str = "method = \"excess_interest\"\ninvestment_return = 0.25\n";

/// A book of annual endowments in force, each given by its id and any cells that differ.
fn book(scratch: &Scratch, name: &'static str, rows: &[&str]) -> &'static str {
    let row = |row: &&str| {
        let (id, cells) = row.split_once(' ').unwrap_or((row, ""));
        format!("{id} {TERMS} premium_frequency=annual status=in_force {cells}")
    };
    scratch.book(name, &rows.iter().map(row).collect::<Vec<_>>().iter().map(String::as_str).collect::<Vec<_>>())
}

/// 1402 closed with the policies `0870` and `b`, and with profit shared.
fn after_an_honest_year() -> Scratch {
    let scratch = Scratch::new();
    let first = book(&scratch, "1402.csv", &["0870 opening_bonus=1000000", "b opening_bonus=0"]);
    scratch
        .value("1402", &[first, "--date", "1402/12/29", "--accounts", scratch.write("1402.toml", EXCESS), "--final"]);
    scratch.write("excess.toml", format!("date = \"{DATE}\"\n{EXCESS}"));
    scratch
}

fn next_year(scratch: &Scratch, book: &str, more: &[&str]) -> Run {
    let arguments = [&[book, "--prior", "1402", "--accounts", "excess.toml", "--force"], more].concat();
    Run { outcome: scratch.try_value("1403", &arguments), folder: scratch.path("1403") }
}

fn account(premiums: i128, income: i128) -> String {
    let zeros = "reinsurance_commission reinsurance_profit_commission reinsurers_share_of_benefits loan_fees commission_paid \
                 benefits_paid reinsurance_premiums general_expenses central_insurance_loan_fees";
    let zeros: String = zeros.split(' ').map(|line| format!("{line} = 0\n")).collect();
    format!("method = \"account\"\n[account]\npremiums = {premiums}\ninvestment_income = {income}\n{zeros}")
}

#[test]
fn an_honest_run_leaves_all_of_them_passed() {
    let scratch = after_an_honest_year();
    let rows = ["0870", "b status=dead status_date=1403/05/01", "new issue_date=1403/02/01"];
    let run = next_year(&scratch, book(&scratch, "1403.csv", &rows), &["--final"]);
    let json = run.json();
    let names = "rejected mapping defaults no_prior prior_open prior_undeclared undeclared opening vanished modelled \
                 account_source altered backdated assumptions movement accounts";
    assert_eq!(json["controls"].as_array().unwrap().len(), 17);
    for (control, name) in json["controls"].as_array().unwrap().iter().zip(names.split(' ')) {
        let fields = ["name", "open", "accepted", "amount"].map(|key| control[key].to_string());
        assert_eq!(fields, [&format!("\"{name}\""), "false", "false", "0"]);
    }
    assert_eq!((&json["final"], run.outcome.stderr.as_str()), (&true.into(), ""));
    assert_has(&run.outcome.stdout, "All 17 controls passed");
    assert_has(&run.outcome.stdout, "2 from the prior run");
    assert_eq!(scratch.zakhireh(&["declare", "1403", "--out", "letters"]).exits(0).stderr, "");
}

#[test]
fn rejected_opens_with_what_the_row_was_worth() {
    let scratch = after_an_honest_year();
    let worth = read_table(scratch.path("1402/policies.parquet"))[1].int("liability");
    let run = next_year(&scratch, book(&scratch, "1403.csv", &["0870", "b term=2O"]), &[]);
    assert_eq!(run.open_controls(), ["rejected"]);
    assert_eq!(run.control("rejected")["amount"].to_string(), worth.to_string());
    run.outcome.exits(3);
}

#[test]
fn mapping_opens_for_a_header_or_a_column_that_was_not_read() {
    let scratch = Scratch::new();
    let open_with = |cells: &str, config: &str| {
        let book = scratch.book("book.csv", &[&format!("a {TERMS} {cells}")]);
        scratch
            .value_or_draft("run", &[book, "--config", scratch.write("config.toml", config), "--force"])
            .is_open("mapping")
    };
    let read = "premium_frequency=annual status=in_force";
    assert!(!open_with(&format!("{read} colour=red"), ""));
    assert!(open_with(read, "[columns]\nloan = \"Vam\""));
    assert!(!open_with(&format!("{read} Vam=0"), "[columns]\nloan = \"Vam\""));
    assert!(open_with(&format!("{read} opening_bonuss=5"), ""));
    assert!(open_with("premium_frequency=annual K7=جاری", ""));
    assert!(open_with("status=in_force K8=monthly", ""));
    assert!(!open_with("status=in_force K8=12", ""));
    assert!(!open_with("premium_frequency=annual K7=جاری", "ignore = [\"K7\"]"));
}

#[test]
fn mapping_opens_for_a_sheet_with_the_book_s_header_that_was_left_out() {
    let scratch = Scratch::new();
    let mut workbook = rust_xlsxwriter::Workbook::new();
    for (name, id, is_hidden) in [("now", "a", false), ("more", "b", true)] {
        let sheet = workbook.add_worksheet().set_name(name).unwrap().set_hidden(is_hidden);
        for (column, cell) in (0..).zip(format!("policy_id={id} {TERMS} premium_frequency=annual").split(' ')) {
            let (header, value) = cell.split_once('=').unwrap();
            sheet.write(0, column, header).unwrap().write(1, column, value).unwrap();
        }
    }
    workbook.save(scratch.path("book.xlsx")).unwrap();
    assert_eq!(scratch.draft("all", &["book.xlsx"]).open_controls(), ["mapping"]);
    assert!(scratch.value("one", &["book.xlsx", "--sheet", "now"]).open_controls().is_empty());
}

#[test]
fn defaults_opens_when_a_column_that_decides_the_figures_is_absent() {
    let scratch = Scratch::new();
    let shared = ["--accounts", scratch.write("excess.toml", EXCESS)];
    let run = |cells: &str, more: &[&str]| {
        let book = scratch.book("book.csv", &[&format!("a {TERMS} opening_bonus=0 {cells}")]);
        scratch.value_or_draft("run", &[&[book, "--force"], more].concat())
    };
    let single = run("status=", &[]);
    assert_eq!(single.open_controls(), ["defaults"]);
    assert_has(&single.outcome.stdout, "1  premium_frequency: single");
    assert_eq!(run("premium_frequency=annual", &shared).open_controls(), ["defaults"]);
    assert!(run("premium_frequency=annual", &[]).open_controls().is_empty());
    assert!(run("premium_frequency= status=", &shared).open_controls().is_empty());
}

#[test]
fn no_prior_opens_when_past_bonuses_would_start_again_from_nothing() {
    let scratch = after_an_honest_year();
    let open = |row: &str| {
        scratch
            .value_or_draft("run", &[book(&scratch, "book.csv", &[row]), "--accounts", "excess.toml", "--force"])
            .open_controls()
    };
    assert_eq!([open("a"), open("a opening_bonus=")], [["no_prior"]; 2]);
    let one_filled = book(&scratch, "book.csv", &["a opening_bonus=", "b opening_bonus=5"]);
    scratch.value("run", &[one_filled, "--accounts", "excess.toml", "--force"]);
    for honest in ["a opening_bonus=0", "a issue_date=1403/01/01", "a product=term"] {
        assert!(open(honest).is_empty(), "{honest}");
    }
}

#[test]
fn prior_undeclared_opens_after_a_year_that_withheld_its_profit() {
    let scratch = Scratch::new();
    let accounts = scratch.write("excess.toml", format!("{EXCESS}bonus_use = \"revalue\""));
    let first = book(&scratch, "1402.csv", &["a", "b term=2O issue_date=1402/12/01"]);
    scratch.value_exiting(3, "1402", &[first, "--date", "1402/12/29", "--accounts", accounts]);
    scratch.write(accounts, EXCESS);
    let next = next_year(&scratch, book(&scratch, "1403.csv", &["a"]), &[]);
    assert_eq!(next.open_controls(), ["prior_open", "prior_undeclared"]);
}

#[test]
fn opening_opens_for_a_figure_that_differs_or_a_policy_that_was_not_there() {
    let scratch = after_an_honest_year();
    let booked = read_table(scratch.path("1402/policies.parquet"))[1].int("bonus");
    let run = |rows: &[&str]| next_year(&scratch, book(&scratch, "1403.csv", rows), &[]);
    assert!(run(&["0870", &format!("b opening_bonus={booked}")]).open_controls().is_empty());
    let differs = run(&["0870", &format!("b opening_bonus={}", booked + 1)]);
    assert_eq!(
        (differs.open_controls(), &differs.control("opening")["amount"]),
        (vec!["opening".to_owned()], &1.into())
    );
    let stranger = run(&["0870", "b", "c"]);
    assert_eq!(stranger.open_controls(), ["opening"]);
    assert_eq!(stranger.problems("findings"), ["c not_in_prior opening_reserve"]);
}

#[test]
fn vanished_says_when_an_id_has_lost_its_zeros() {
    let scratch = after_an_honest_year();
    let run = next_year(&scratch, book(&scratch, "1403.csv", &["870", "b"]), &[]);
    assert_eq!(run.open_controls(), ["opening", "vanished"]);
    assert_has(run.control("vanished")["message"].as_str().unwrap(), "870 for 0870");
    assert!(
        next_year(&scratch, book(&scratch, "1403.csv", &["870 previous_id=0870", "b"]), &[]).open_controls().is_empty()
    );
}

#[test]
fn account_source_stays_passed_while_the_source_is_the_same() {
    let scratch = Scratch::new();
    let account = "product=savings_account premium=60000000";
    let first = book(
        &scratch,
        "1402.csv",
        &[&format!("model {account}"), &format!("real {account} account_value=5000 opening_reserve=4000")],
    );
    scratch.draft("1402", &[first, "--date", "1402/12/29"]);
    let run = |model: &str, real: &str| {
        let rows = [format!("model {account} account_value={model}"), format!("real {account} account_value={real}")];
        scratch.draft("1403", &[book(&scratch, "1403.csv", &[&rows[0], &rows[1]]), "--prior", "1402", "--force"])
    };
    // The real balance missed its premium, which is said but opens nothing.
    let same = run("", "5500");
    assert_eq!(same.open_controls(), ["prior_open", "modelled"]);
    assert_has(same.control("movement")["message"].as_str().unwrap(), "Accounts with an account_value leave");
    assert_eq!(run("7000", "5500").control("account_source")["policies"], serde_json::json!(["model"]));
    assert_eq!(run("", "").control("account_source")["policies"], serde_json::json!(["real"]));
}

#[test]
fn movement_adds_up_the_unexplained_figures_without_their_signs() {
    let scratch = Scratch::new();
    let booked = scratch.value("plain", &[book(&scratch, "book.csv", &["a"])]).policies()["a"].int("opening_reserve");
    let run = |by: i128| {
        let rows = [format!("a opening_reserve={}", booked + by), format!("b opening_reserve={}", booked - by)];
        scratch.value_or_draft("run", &[book(&scratch, "book.csv", &[&rows[0], &rows[1]]), "--force"])
    };
    // Each closes at 196,699,929, so it may leave 10 + 19,670 rials.
    assert!(run(19_600).open_controls().is_empty());
    let netted = run(19_700);
    assert_eq!(netted.open_controls(), ["movement"]);
    assert_near(netted.line("unexplained"), 0.0, 6.0);
    assert_near(netted.control("movement")["amount"].as_f64().unwrap(), 39_400.0, 6.0);
}

#[test]
fn accounts_opens_for_tomans_in_place_of_rials() {
    let scratch = Scratch::new();
    let book = book(&scratch, "book.csv", &["a opening_bonus=0"]);
    let due = scratch.value("plain", &[book]).policies()["a"].int("gross_premium");
    let is_open = |accounts: String| {
        scratch
            .value_or_draft("run", &[book, "--accounts", scratch.write("accounts.toml", accounts), "--force"])
            .is_open("accounts")
    };
    // The mean of the two reserves is 180,637,878.
    for (premiums, income) in [(due, 40_000_000), (due / 2 + 1, -36_000_000), (2 * due, 180_000_000)] {
        assert!(!is_open(account(premiums, income)), "{premiums} {income}");
    }
    for (premiums, income) in [(due / 10, 4_000_000), (2 * due + 1, 40_000_000), (due, 181_000_000), (due, -37_000_000)]
    {
        assert!(is_open(account(premiums, income)), "{premiums} {income}");
    }
    assert!(is_open("method = \"excess_interest\"\ninvestment_return = \"-25%\"".to_owned()));
}

#[test]
fn a_final_run_writes_nothing_until_each_open_control_is_accepted() {
    let scratch = after_an_honest_year();
    let book = book(&scratch, "1403.csv", &["870", "b"]);
    let draft = next_year(&scratch, book, &[]);
    assert!(draft.outcome.stdout.starts_with("OPEN control opening"), "{}", draft.outcome.stdout);
    assert_has(&draft.outcome.stdout, "DO NOT SIGN YET");
    assert_eq!(draft.outcome.code, 3);
    assert_has(&scratch.read("1403/report.html"), "<span class=\"draft\">DRAFT");
    let (before, figures) = (scratch.read("1403/run.json"), draft.figures());
    for accepted in [&[][..], &["--accept", "opening"]] {
        next_year(&scratch, book, &[&["--final"], accepted].concat()).outcome.fails_with("vanished is open");
        assert_eq!(scratch.read("1403/run.json"), before);
    }
    next_year(&scratch, book, &["--accept", "vanishd"]).outcome.exits(2);

    let signed = next_year(
        &scratch,
        book,
        &["--final", "--accept", "opening", "--accept", "vanished=ids <b>lost</b> = zeros", "--accept", "mapping"],
    );
    assert_eq!((signed.outcome.code, signed.figures()), (0, figures));
    assert_eq!(["vanished", "mapping"].map(|name| signed.control(name)["accepted"] == true), [true, false]);
    let report = scratch.read("1403/report.html");
    assert_eq!(signed.control("vanished")["reason"], "ids <b>lost</b> = zeros");
    assert!(report.contains("ids &lt;b&gt;lost") && !report.contains("DRAFT"));
    assert!(report.find("Accepted <code>vanished").unwrap() < report.find("class=\"cards\"").unwrap());
    assert_has(&scratch.zakhireh(&["extract", "1403", "--out", "x"]).exits(0).stderr, "vanished is open, and accepted");
    assert_has(&scratch.read("x/controls.csv"), "\nvanished,accepted,");
}

#[test]
fn assumptions_opens_only_for_a_change_that_reaches_a_policy_of_both_runs_and_names_it() {
    let scratch = after_an_honest_year();
    let book = book(&scratch, "1403.csv", &["0870", "b", "new issue_date=1403/02/01 product=whole_life term="]);
    let run = |config: &str| next_year(&scratch, book, &["--config", scratch.write("config.toml", config)]);
    for (config, change) in [
        ("reinsurance = [\"compulsory\"]", "reinsurance was [] and is [\"compulsory\"]"),
        (
            "[surrender.standard]\nscale = [{ rate = 0.95 }]",
            "products.endowment.surrender.scale[1].rate was 0.9 and is 0.95",
        ),
        (
            "[products.endowment]\nlike = \"endowment\"\npremiums = { administration = false }",
            "premiums.administration was true and is false",
        ),
        (
            "[bases.reg68_2]\nissued_from = \"1395/07/01\"\ntable = \"ilt1400\"\nloadings = \"reg68\"\ninterest = [{ rate = 0.1 }]",
            "bases.reg68_2.interest was",
        ),
        (
            "[bases.own]\nissued_from = \"1396/01/01\"\ntable = \"ilt1400\"\nloadings = \"reg68\"\ninterest = [{ rate = 0.1 }]",
            "moved to the basis own",
        ),
    ] {
        assert_has(&run(config).message("assumptions"), change);
    }
    for config in [
        "[products.endowment]\nlike = \"endowment\"\npersian = \"نام تازه\"",
        "[products.whole_life]\nlike = \"whole_life\"\npremiums = { administration = false }",
        "[bases.own]\nissued_from = \"1403/01/01\"\ntable = \"ilt1400\"\nloadings = \"reg68\"\ninterest = [{ rate = 0.1 }]",
        "reinsurance = [\"new\"]\n[treaties.new]\nshare = [{ issued_from = \"1403/01/01\", rate = 0.3 }]",
    ] {
        run(config).outcome.exits(0);
    }
}

#[test]
fn accounts_opens_for_last_year_s_very_file_and_one_for_another_date_fails_the_run() {
    let scratch = after_an_honest_year();
    let book = book(&scratch, "1403.csv", &["0870", "b"]);
    scratch.write("excess.toml", EXCESS);
    let again = next_year(&scratch, book, &[]);
    assert_eq!(again.open_controls(), ["accounts"]);
    assert_has(&again.message("accounts"), "the very one that the prior run used");
    for accounts in [format!("date = \"1402/12/29\"\n{EXCESS}"), "key,value\ndate,1402/12/29\nmethod,none\n".to_owned()]
    {
        let arguments = [book, "--accounts", scratch.write("accounts.txt", accounts)];
        scratch
            .try_value("run", &arguments)
            .fails_with("these accounts are for 1402/12/29, but the valuation is at 1403/12/30");
    }
}
