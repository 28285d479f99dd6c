//! A policy's money from one run to the next: new ids, held bonuses, exits and alterations.

use crate::support::*;

const ENDOWMENT: &str =
    "product=endowment issue_date=1400/01/01 issue_age=30 term=20 death_benefit=1000000000 premium_frequency=annual";

/// Values the rows on the flat basis, on top of the year before if that was valued. No profit is shared.
#[track_caller]
fn close(scratch: &Scratch, year: u16, rows: &[&str], more: &[&str]) -> Run {
    let rows: Vec<String> =
        rows.iter().map(|row| format!("{row} ").replacen(' ', &format!(" {ENDOWMENT} "), 1)).collect();
    let book = scratch.book("book.csv", &rows.iter().map(String::as_str).collect::<Vec<_>>());
    let (date, prior) = (year_end(year), (year - 1).to_string());
    let mut arguments = vec![book, "--date", &date, "--config", scratch.flat_basis(), "--force"];
    arguments.extend(scratch.path(&prior).exists().then_some(["--prior", &prior]).into_iter().flatten());
    let outcome = scratch.try_value(&year.to_string(), &[&arguments[..], more].concat());
    assert!(matches!(outcome.code, 0 | 3), "{}", outcome.stderr);
    Run { outcome, folder: scratch.path(&year.to_string()) }
}

#[test]
fn a_previous_id_takes_over_last_year_s_figures_and_can_be_claimed_only_once() {
    let scratch = Scratch::new();
    close(&scratch, 1402, &["a opening_bonus=1000", "b opening_bonus=2000", "c opening_bonus=3000"], &[]);
    let run =
        close(&scratch, 1403, &["A previous_id=a", "B previous_id=b", "b", "C previous_id=c", "D previous_id=c"], &[]);
    assert_eq!(run.problems("rejects"), ["B", "C", "D"].map(|id| format!("{id} repeated_id previous_id")));
    assert_eq!(["A", "b"].map(|id| run.policies()[id].int("bonus")), [1210, 2420]);
    assert_eq!(by_id(run.table("held")).into_keys().collect::<Vec<_>>(), ["c"]);
    assert!(!run.is_open("vanished"));
    let explain = |id| {
        scratch.zakhireh(&[
            "explain",
            "book.csv",
            "--policy",
            id,
            "--date",
            DATE,
            "--prior",
            "1402",
            "--config",
            "flat.toml",
        ])
    };
    explain("C").fails_with("another row's id or previous_id");
    assert_has(&explain("A").exits(0).stdout, "from the prior run");

    // An export goes on showing the old id.
    let next = close(&scratch, 1404, &["A previous_id=a", "b previous_id=b"], &[]);
    assert_eq!(next.policies()["A"].int("bonus"), 1331);
    assert!(!next.is_open("opening") && !next.is_open("vanished"));
}

#[test]
fn a_held_bonus_waits_for_the_years_that_the_rule_gives() {
    let scratch = Scratch::new();
    let rule = ["--config", scratch.write("rule.toml", "[profit_sharing]\nheld_years = 2")];
    close(&scratch, 1401, &["stays", "gone opening_bonus=1000", "back opening_bonus=1000"], &rule);
    for year in [1402, 1403] {
        assert_eq!(sum(&close(&scratch, year, &["stays"], &rule).table("held"), "bonus"), 2200);
    }
    let run = close(&scratch, 1404, &["stays", "back"], &rule);
    assert_eq!((run.policies()["back"].int("bonus"), run.table("held").len()), (1464, 0));
    assert!(run.problems("findings").contains(&"gone held_expired".to_owned()));
}

#[test]
fn a_forfeited_bonus_that_returns_is_in_the_account_s_closing_reserve_alone_and_the_book_s_own_wins() {
    let scratch = Scratch::new();
    close(&scratch, 1401, &["stays", "a opening_bonus=1000000"], &[]);
    let lapsed = close(
        &scratch,
        1402,
        &["stays", "a status=lapsed status_date=1402/07/01"],
        &["--config", scratch.forfeiting()],
    );
    let accounts = ["--accounts", &case("core/account.toml")];
    let run = close(&scratch, 1403, &["stays", "a"], &accounts);
    let lines = &run.json()["profit_sharing"]["lines"];
    assert_eq!(lines["opening_reserve"].as_f64(), Some(lapsed.line("closing")));
    assert_eq!(lines["closing_reserve"].as_i64(), Some(sum(&run.table("policies"), "reserve") as i64 + 1_331_000));

    let stated = close(&scratch, 1403, &["stays", "a opening_bonus=500"], &[]);
    assert_eq!((stated.policies()["a"].int("bonus"), stated.table("held").len()), (550, 0));
    assert!(stated.is_open("opening"));
}

#[test]
fn each_kind_of_exit_is_due_what_the_contract_pays() {
    let scratch = Scratch::new();
    let annuity = "product=life_annuity term= death_benefit= premium_frequency=single annuity=1000000";
    let rows = [
        "dead opening_bonus=1000000 status=dead status_date=1403/07/01",
        "surrendered opening_bonus=1000000 status=surrendered status_date=1403/07/01",
        "lapsed opening_bonus=1000000 status=lapsed status_date=1403/07/01",
        "matured opening_bonus=1000000 issue_date=1400/07/01 term=3",
        "new issue_date=1403/01/01 status=dead status_date=1403/07/01",
        "long_ago status=dead status_date=1401/07/01",
        &format!("guaranteed {annuity} guarantee=10 status=dead status_date=1403/07/01"),
        &format!("annuitant {annuity} status=dead status_date=1403/07/01"),
    ];
    let accounts = "method = \"excess_interest\"\ninvestment_return = 0.21\nleavers = \"pro_rata\"";
    let run = close(&scratch, 1403, &rows, &["--accounts", scratch.write("accounts.toml", accounts)]);
    let (exits, policies) = (by_id(run.table("exits")), run.policies());
    assert_eq!(exits.keys().collect::<Vec<_>>(), ["annuitant", "dead", "lapsed", "matured", "new", "surrendered"]);
    let half_a_year = 1.1f64.sqrt();
    for (id, benefit, bonus) in [
        ("dead", 1e9, 1e6),
        ("surrendered", 0.9 * exits["surrendered"].float("reserve"), 1e6),
        ("matured", 1e9, 1e6),
        ("new", 1e9, 0.0),
        ("annuitant", 0.0, 0.0),
    ] {
        // Half a year at 21% earns 10%.
        let share = 0.85 * (1.1 - half_a_year) * (policies[id].float("opening_reserve") + bonus);
        assert_near(exits[id].float("benefit"), benefit, 1.0);
        assert_near(exits[id].float("bonus"), bonus * half_a_year, 0.5);
        assert_near(exits[id].float("profit_share"), share.ceil(), 0.0);
        assert_eq!(
            exits[id].int("due"),
            exits[id].int("benefit") + exits[id].int("bonus") + exits[id].int("profit_share")
        );
    }
    assert_eq!(exits["lapsed"].int("due"), 0);
    assert_near(run.line("released_on_lapse"), -exits["lapsed"].float("reserve") - 1e6, 1.0);
    assert_near(run.line("unexplained"), 0.0, 10.0);
    assert_eq!(run.sharing("leavers_pool"), sum(&run.table("exits"), "profit_share"));

    let by_account = format!("leavers = \"pro_rata\"\n{}", std::fs::read_to_string(case("core/account.toml")).unwrap());
    let refused = scratch.try_value("bad", &["book.csv", "--accounts", scratch.write("accounts.toml", by_account)]);
    refused.fails_with("gives leavers a share");
}

#[test]
fn each_kind_of_alteration_goes_on_its_line_with_a_finding() {
    let scratch = Scratch::new();
    let first = close(&scratch, 1402, &["product", "basis", "term", "survival", "same"], &[]);
    let rows = [
        "product product=pure_endowment death_benefit= survival_benefit=1000000000",
        "basis basis=ilt1400",
        "term term=15",
        "survival survival_benefit=5",
        "same",
    ];
    let run = close(&scratch, 1403, &rows, &[]);
    let altered: Vec<_> = run.problems("findings").into_iter().filter(|finding| finding.contains("altered")).collect();
    assert_eq!(altered, ["product altered product", "basis altered basis", "term altered term", "survival altered"]);
    assert!(run.table("policies").iter().all(|policy| policy.int("unexplained").abs() <= 3));

    std::fs::remove_dir_all(&first.folder).unwrap();
    let as_if_always_so = close(&scratch, 1403, &rows, &[]);
    assert_near(run.line("alterations"), as_if_always_so.line("opening") - run.line("opening"), 4.0);
}

#[test]
fn a_prior_run_of_format_1_holds_its_lapsed_rows_and_shows_alterations_and_switches() {
    let scratch = Scratch::new();
    let prior = case("chain/format-1/run");
    let run = scratch.draft("run", &[&case("chain/format-1/1404.csv"), "--date", "1404/12/29", "--prior", &prior]);
    let expected = ["lapsed returned status", "doubled altered", "switched balance_switched account_value"];
    assert_eq!(run.problems("findings"), expected);
    // It was last booked at the end of 1402.
    assert_eq!(run.policies()["lapsed"].int("bonus"), 1_210_000);
    assert!(run.is_open("account_source") && !run.is_open("movement") && !run.is_open("opening"));

    assert_has(&scratch.zakhireh(&["extract", &prior, "--out", "x"]).exits(0).stderr, "does not record cover");
    let by_class = read_table(scratch.path("x/by_class.csv"));
    assert_eq!((sum(&by_class, "liability") as f64, by_class[0].text("cover")), (run.line("opening"), ""));
}
