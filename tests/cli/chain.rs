//! The chains of years in `cases/chain`, each with the figure that it must give or the control that must open.

use crate::support::*;

/// One folder of `cases/chain`. A book is valued with the accounts file of its name, if there is one.
struct Chain {
    scratch: Scratch,
    folder: String,
    config: Option<&'static str>,
}

impl Chain {
    fn of(name: &str) -> Self {
        Self { scratch: Scratch::new(), folder: case(&format!("chain/{name}")), config: None }
    }

    fn forfeiting(self) -> Self {
        Self { config: Some(self.scratch.forfeiting()), ..self }
    }

    fn try_value(&self, book: &str, year: u16, more: &[&str]) -> Run {
        let [path, accounts] = ["csv", "toml"].map(|ending| format!("{}/{book}.{ending}", self.folder));
        let date = year_end(year);
        let mut arguments = vec![path.as_str(), "--date", &date, "--format", "csv", "--force"];
        if std::path::Path::new(&accounts).exists() {
            arguments.extend(["--accounts", &accounts]);
        }
        arguments.extend(self.config.iter().flat_map(|config| ["--config", config]).chain(more.iter().copied()));
        Run { outcome: self.scratch.try_value(book, &arguments), folder: self.scratch.path(book) }
    }

    #[track_caller]
    fn value(&self, book: &str, year: u16, prior: Option<&str>) -> Run {
        let run = self.try_value(book, year, &prior.map_or(vec![], |prior| vec!["--prior", prior]));
        match book {
            "rejected03" => assert_eq!(run.outcome.code, 3),
            _ => run.assert_values_every_row(),
        }
        self.scratch.zakhireh(&["verify", book]).exits(0);
        run
    }
}

#[test]
fn an_account_s_movement_and_its_release_roll_on_from_the_booked_balance() {
    let chain = Chain::of("account-movement");
    chain.value("y02", 1402, None);
    let paying = chain.value("y03", 1403, Some("y02"));
    assert_near(paying.line("technical_interest"), 22_823_341.0, 3.0);
    assert_near(paying.line("unexplained"), 0.0, 3.0);

    // 200 million, one premium less its 7%, and four days' interest.
    let surrendered = chain.value("surr", 1403, Some("y02"));
    assert_near(surrendered.line("released_on_surrender"), -204.9e6, 0.3e6);
    assert_near(surrendered.line("unexplained"), 0.0, 3.0);
    let exit = &surrendered.table("exits")[0];
    assert_near(exit.float("reserve"), -surrendered.line("released_on_surrender"), 1.0);
    assert_near(exit.float("benefit"), 0.9 * exit.float("reserve"), 1.0);
}

#[test]
fn a_switch_between_the_model_s_balance_and_a_real_one_opens_a_control() {
    let chain = Chain::of("account-switch");
    chain.value("model02", 1402, None);
    chain.value("ledger02", 1402, None);
    let right = chain.value("right", 1403, Some("ledger02"));
    assert_eq!(right.sharing("profit"), 200_000_000 + 50_000_000 - 218_000_000);
    assert!(!right.is_open("account_source") && !right.is_open("movement"));
    for (book, prior) in [("first", "model02"), ("blank", "ledger02")] {
        let run = chain.value(book, 1403, Some(prior));
        assert!(run.is_open("account_source"), "{book}");
        assert_eq!(run.problems("findings"), ["X balance_switched account_value"]);
    }
}

#[test]
fn vested_additions_keep_their_value_when_the_sum_is_halved() {
    let chain = Chain::of("additions-altered-sum");
    chain.value("y02", 1402, None);
    for (book, findings) in [("same", &[][..]), ("half", &["X altered"])] {
        let run = chain.value(book, 1403, Some("y02"));
        let policy = &run.policies()["X"];
        assert_near(policy.float("bonus") - policy.float("profit_share"), 18_842_999.0, 3.0);
        assert_near(policy.float("unexplained"), 0.0, 3.0);
        assert_eq!(run.problems("findings"), findings);
    }
}

#[test]
fn a_forfeited_bonus_waits_while_its_policy_is_out_and_comes_back_with_interest() {
    let chain = Chain::of("bonus-lost").forfeiting();
    chain.value("y01", 1401, None);
    assert_eq!(chain.value("y02", 1402, Some("y01")).policies()["X"].int("bonus"), 34_235_177);
    for way in ["lapsed", "rejected", "absent"] {
        let out = chain.value(&format!("{way}03"), 1403, Some("y02"));
        let held = out.table("held");
        assert_eq!(held.len(), 1);
        assert_eq!(["policy_id", "bonus", "date"].map(|column| held[0].text(column)), ["X", "34235177", "1402/12/29"]);

        let back = chain.value(&format!("{way}04"), 1404, Some(&format!("{way}03")));
        let policy = &back.policies()["X"];
        // 34,235,177 × 1.1², and no share: nothing held is in an opening base.
        assert_eq!(["opening_bonus", "profit_share", "bonus"].map(|column| policy.int(column)), [0, 0, 41_424_564]);
        assert_near(policy.float("unexplained"), 0.0, 3.0);
        assert!(back.line("new_business") > 41_424_564.0 && back.table("held").is_empty());
        assert!(back.problems("findings").contains(&"X returned status".to_owned()), "{way}");
        assert_eq!(back.line("opening"), out.line("closing"));
    }
}

#[test]
fn a_book_that_overrides_the_prior_run_opens_a_control() {
    let chain = Chain::of("book-overrides-prior");
    chain.value("y02", 1402, None);
    let right = chain.value("right", 1403, Some("y02"));
    assert_eq!(right.policies()["X"].int("bonus"), 63_007_099);
    assert!(!right.is_open("opening"));
    let overridden = chain.value("y03", 1403, Some("y02"));
    assert!(overridden.is_open("opening"));
    assert_eq!(overridden.control("opening")["amount"], 34_235_177);
    assert_eq!(overridden.problems("findings"), ["X opening_differs opening_bonus"]);
}

#[test]
fn a_policy_that_matures_a_day_early_is_owed_its_interest_and_can_have_its_share() {
    let chain = Chain::of("leavers");
    let run = chain.value("y03", 1403, None);
    assert_eq!(run.policies()["B"].int("bonus"), 220_992_482);
    let exits = run.table("exits");
    assert_eq!(exits.len(), 1);
    assert_eq!(["policy_id", "status", "date"].map(|column| exits[0].text(column)), ["A", "matured", "1403/12/29"]);
    // Its last policy year began on 1402/12/29, one day of a month of 29 before this year did.
    let years = 1.0 - 1.0 / 29.0 / 12.0;
    let bonus = 1e8 * 1.1f64.powf(years);
    for (column, amount) in
        [("reserve", 1e9), ("benefit", 1e9), ("bonus", bonus), ("profit_share", 0.0), ("due", 1e9 + bonus)]
    {
        assert_near(exits[0].float(column), amount, 1.0);
    }
    assert_near(run.line("released_on_maturity"), -1e9 - bonus, 1.0);
    assert_near(run.line("unexplained"), 0.0, 3.0);

    let accounts = "method = \"excess_interest\"\ninvestment_return = 0.25\nleavers = \"pro_rata\"";
    let book = format!("{}/y03.csv", chain.folder);
    let shared = chain.scratch.value("shared", &[&book, "--accounts", chain.scratch.write("accounts.toml", accounts)]);
    let base = shared.policies()["A"].float("opening_reserve") + 1e8;
    let share = 0.85 * (1.25f64.powf(years) - 1.1f64.powf(years)) * base;
    assert_near(shared.table("exits")[0].float("profit_share"), share.ceil(), 1.0);
    assert_near(shared.table("exits")[0].float("due"), 1e9 + bonus + share, 2.0);
    assert_eq!(shared.sharing("leavers_pool"), shared.table("exits")[0].int("profit_share"));
    assert_eq!(shared.sharing("pool"), run.sharing("pool"));
    assert_eq!(shared.policies()["A"].int("profit_share"), 0);
    chain.scratch.zakhireh(&["verify", "shared"]).exits(0);
}

#[test]
fn extracts_and_letters_show_a_revalued_policy_as_it_now_stands() {
    let chain = Chain::of("revalue-extract-letter");
    chain.value("y02", 1402, None);
    assert_eq!(chain.value("y03", 1403, Some("y02")).line("closing"), 240_497_256.0);
    chain.scratch.send_accepting(&["extract", "y03", "--out", "x"]).exits(0);
    for table in ["by_class", "by_basis", "by_issue_year", "in_detail", "policies"] {
        let rows = read_table(chain.scratch.path(&format!("x/{table}.csv")));
        assert_eq!(sum(&rows, "liability"), 240_497_256);
        assert_near(sum(&rows, "cover") as f64, 1_222_660_615.0, 3.0);
    }
    chain.scratch.send_accepting(&["declare", "y03", "--out", "letters"]).exits(0);
    assert_eq!(read_table(chain.scratch.path("letters/declarations.parquet"))[0].int("surrender_value"), 216_447_530);
    assert_has(&chain.scratch.read("letters/letters-00001.html"), "۲۱۶٬۴۴۷٬۵۳۰");
}

#[test]
fn cover_is_the_death_benefit_of_the_running_year() {
    let chain = Chain::of("sum-insured");
    let policies = chain.value("y03", 1403, None).policies();
    for (id, cover) in [("pu", 372_311_826), ("gr", 2_143_588_810), ("dt", 300_000_000)] {
        assert_eq!([policies[id].int("cover"), policies[id].int("sum_insured")], [cover, 1_000_000_000]);
    }
    chain.scratch.send_accepting(&["extract", "y03", "--out", "x"]).exits(0);
    let by_class = read_table(chain.scratch.path("x/by_class.csv"));
    let totals = ["cover", "waiver_reserve", "unearned_premium"].map(|column| sum(&by_class, column));
    assert_eq!(totals, [372_311_826 + 2_143_588_810 + 300_000_000, 0, 0]);
}

#[test]
fn a_prior_run_that_declared_nothing_opens_a_control() {
    let chain = Chain::of("undeclared-prior");
    chain.value("y02", 1402, None);
    assert!(!chain.value("y03-draft", 1403, Some("y02")).is_open("prior_undeclared"));
    assert!(chain.value("y04", 1404, Some("y03-draft")).is_open("prior_undeclared"));
}

#[test]
fn a_doubled_sum_and_a_late_death_each_have_their_line() {
    let chain = Chain::of("unexplained-nets");
    chain.value("y02", 1402, None);
    let run = chain.value("y03", 1403, Some("y02"));
    assert_near(run.line("alterations"), 164_575_828.0, 3.0);
    assert_near(run.line("released_on_death"), -164_575_828.0, 3.0);
    assert!(run.table("policies").iter().all(|policy| policy.int("unexplained").abs() <= 3));
    assert_eq!(run.problems("findings"), ["A altered"]);
    let exit = &run.table("exits")[0];
    assert_eq!(
        ["policy_id", "date", "late", "due"].map(|column| exit.text(column)),
        ["B", "1402/10/01", "true", "1000000000"]
    );
}

#[test]
fn rows_missing_from_the_export_stop_a_final_run_and_their_part_of_the_pool_is_said() {
    let chain = Chain::of("vanished-shared").forfeiting();
    let booked = chain.value("y02", 1402, None).policies()["P9"].int("reserve");
    let full = chain.value("full", 1403, Some("y02"));
    assert_near(full.sharing("pool") as f64, 176_327_793.0, 10.0);
    assert!(!full.is_open("vanished"));

    let stopped = chain.try_value("short", 1403, &["--prior", "y02", "--final"]);
    assert!(!stopped.folder.exists());
    stopped.outcome.fails_with("vanished");
    let control = chain.value("short", 1403, Some("y02")).control("vanished");
    assert_eq!((&control["open"], control["amount"].as_i64()), (&true.into(), Some(3 * booked as i64)));
    // 85% of three reserves of 164,575,828.
    assert_has(control["message"].as_str().unwrap(), "419,668,36");
    chain.scratch.zakhireh(&["declare", "short", "--out", "letters"]).fails_with("vanished is open");
}
