//! Exits are settled on what really happened, and a lapse does not cancel what is owed.

use crate::support::*;

/// A case of `histories`, whose runs are named after their years.
pub struct History(pub Scratch);

impl History {
    pub fn of(case: &str) -> Self {
        Self(Scratch::with_case(&format!("histories/{case}")))
    }

    /// It opens from last year's run, if there is one, and replaces any earlier one of this year.
    pub fn try_year(&self, year: u16, files: &str) -> Run {
        let prior = if self.0.path(&(year - 1).to_string()).exists() {
            format!(" --prior {}", year - 1)
        } else {
            String::new()
        };
        let line = format!("{files} --force --date {}{prior}", year_end(year));
        Run { outcome: self.0.try_value(&year.to_string(), &words(&line)), folder: self.0.path(&year.to_string()) }
    }

    #[track_caller]
    pub fn year(&self, year: u16, files: &str) -> Run {
        let run = self.try_year(year, files);
        run.assert_values_every_row();
        self.0.zakhireh(&["verify", &year.to_string()]).exits(0);
        run
    }

    /// Changes a file of the case.
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        assert_has(&self.0.read(name), old);
        self.0.write(name, self.0.read(name).replace(old, new));
    }
}

/// Within a million rials, as the cases' figures are given.
#[track_caller]
pub fn assert_millions(found: f64, millions: f64) {
    assert_near(found / 1e6, millions, 1.0);
}

fn due(run: &Run, id: &str) -> f64 {
    by_id(run.table("exits"))[id].float("due")
}

#[test]
fn a_death_on_an_account_that_ran_out_has_no_cover_and_goes_to_claims_staff() {
    for (last_year, this_year) in [("b.csv --ledger l.csv", "b2.csv --ledger l.csv"), ("pu.csv", "b2.csv")] {
        let case = History::of("dead-after-run-out");
        assert_eq!(case.year(1403, last_year).policies()["EMPTY"].int("cover"), 0);
        let run = case.year(1404, this_year);
        assert!(due(&run, "EMPTY") == 0.0 && run.is_open("exits"));
        assert!(run.problems("findings").contains(&"EMPTY exit_in_doubt status".to_owned()));
    }
}

#[test]
fn a_new_account_that_has_paid_everything_is_covered_although_its_first_charges_take_it_below_0() {
    let scratch = Scratch::new();
    let policy = "product=savings_account issue_date=1403/10/15 issue_age=45 term=20 death_benefit=5000000000 premium=24000000 \
                  premium_frequency=monthly status=dead status_date=1403/12/14";
    scratch.book("b.csv", &[&format!("paid {policy}"), &format!("late {policy}")]);
    scratch.ledger(
        "l.csv",
        &["paid 1403/10/15 premium 24000000", "paid 1403/11/17 premium 24000000", "late 1403/10/15 premium 24000000"],
    );
    let run = scratch.draft("run", &words("b.csv --ledger l.csv"));
    assert_eq!([due(&run, "paid"), due(&run, "late")], [5e9, 0.0]);
    assert_eq!(run.control("exits")["policies"], serde_json::json!(["late"]));
}

#[test]
fn a_maturity_long_before_the_term_ends_is_rejected() {
    let case = History::of("early-matured");
    case.year(1403, "b.csv");
    assert_eq!(case.try_year(1404, "b2.csv").problems("rejects"), ["E contradiction status"]);
    assert_near(due(&case.year(1404, "b3.csv"), "E"), 0.9 * 210_289_111.0, 1.0);
}

#[test]
fn an_exit_needs_its_date_if_what_is_due_depends_on_it() {
    let case = History::of("exit-without-date");
    case.year(1403, "b.csv");
    assert_eq!(case.try_year(1404, "nodate.csv").problems("rejects"), ["E missing status_date"]);
    assert_millions(due(&case.year(1404, "dated.csv"), "E"), 0.9 * 2978.5);
    // With no bonus, a death pays the same sum on any day.
    case.edit("nodate.csv", "surrendered", "dead");
    assert_eq!(due(&case.year(1404, "nodate.csv"), "E"), 1e10);
}

#[test]
fn a_leaver_s_account_value_is_its_balance_at_the_exit() {
    let case = History::of("leaver-stated-balance");
    case.year(1403, "b.csv");
    let run = case.year(1404, "b2.csv");
    assert_eq!([due(&run, "S"), due(&run, "U")], [981e6, 540e6]);
    assert_eq!(run.open_controls(), [""; 0]);
}

#[test]
fn rows_of_the_day_of_death_count_and_a_withdrawal_on_the_day_of_surrender_is_its_payment() {
    let case = History::of("rows-after-exit");
    case.year(1404, "b.csv --ledger l.csv");
    let run = case.year(1405, "b2.csv --ledger l.csv");
    assert_eq!([due(&run, "A"), due(&run, "B"), run.line("unexplained")], [1200e6, 2600e6, 0.0]);
    case.edit("b2.csv", "dead", "surrendered");
    assert_eq!(due(&case.year(1405, "b2.csv --ledger l.csv"), "A"), 990e6);
}

#[test]
fn a_maturity_on_the_last_day_of_cover_is_the_same_as_one_a_day_later() {
    let case = History::of("leaver-no-share");
    case.year(1404, "b.csv --accounts x.toml");
    let shares = case.year(1405, "b2.csv --accounts x.toml").policies();
    assert_eq!(shares["X"].int("profit_share"), shares["Y"].int("profit_share"));
    assert_millions(shares["X"].float("profit_share"), 0.85 * 0.14 * 9396.0);
    let run = case.year(1406, "b2.csv --accounts x.toml");
    assert!(due(&run, "X") == due(&run, "Y") && due(&run, "X") > 1.1e10);
}

#[test]
fn a_policy_that_lapsed_and_ends_years_later_is_paid_what_is_held_with_no_cover() {
    let case = History::of("lapsed-then-ended");
    case.year(1400, "b.csv");
    assert_millions(case.year(1401, "lapsed.csv").table("held")[0].float("value"), 0.9 * 3928.0);
    case.year(1402, "lapsed.csv");
    case.year(1403, "lapsed.csv");
    for book in ["surr.csv", "dead.csv"] {
        let run = case.year(1404, book);
        assert_millions(due(&run, "E"), 0.9 * 3928.0 * 1.1f64.powf(3.0 + 11.0 / 12.0));
        assert!(run.table("held").is_empty() && !run.is_open("exits") && run.line("unexplained") == 0.0);
    }

    // A lapse from before the first period is taken as settled.
    let late = History::of("lapsed-then-ended");
    assert!(late.year(1403, "lapsed.csv").table("held").is_empty());
    let run = late.year(1404, "dead.csv");
    assert!(due(&run, "E") == 0.0 && run.is_open("exits"));
}

fn until_the_lapse(config: &str) -> (History, Run) {
    let case = History::of("lapse");
    case.0.write("config.toml", config);
    case.year(1403, "b.csv --ledger l.csv --config config.toml --accounts a1403.toml");
    case.year(1404, "b.csv --ledger l.csv --config config.toml --accounts a1404.toml");
    let run = case.year(1405, "lapsed.csv --ledger l.csv --config config.toml --accounts a1405.toml");
    (case, run)
}

#[test]
fn a_lapsed_policy_s_money_is_held_and_replaces_its_opening_figures_on_a_revival() {
    let (case, run) = until_the_lapse("");
    // B had 1,210 million and a bonus of 130.9. Only the tenth that a surrender would not pay is released.
    let held = &run.table("held")[0];
    assert_millions(held.float("value"), 1089.0);
    assert_millions(held.float("bonus_owed"), 130.9);
    assert_millions(run.reserve_line("unclaimed", "").split(' ').next().unwrap().parse().unwrap(), 1219.9);
    assert_millions(run.sharing("pool") as f64, 0.85 * 121.0);

    let run = case.year(1406, "b.csv --ledger l.csv --config config.toml --accounts a1406.toml");
    assert_millions(run.policies()["B"].float("opening_reserve"), 1089.0);
    assert_millions(run.policies()["B"].float("liability"), 1.1 * (1210.0 + 130.9));
    assert!(run.table("held").is_empty() && run.sharing("pool") == 0 && run.line("unexplained").abs() <= 4.0);
}

#[test]
fn with_no_charge_on_surrender_a_lapse_makes_no_profit_and_forfeiture_releases_it_all() {
    let (_folder, run) = until_the_lapse("[surrender.standard]\nscale = [{ rate = \"100%\" }]");
    assert!(run.sharing("pool") <= 2);
    let (_folder, run) = until_the_lapse("[contracts]\nlapse = \"forfeited\"");
    assert_millions(run.sharing("pool") as f64, 0.85 * (1210.0 + 130.9));
    assert_eq!(run.reserve_line("unclaimed", ""), "0 0 0");
}

#[test]
fn a_withdrawal_after_a_lapse_pays_off_what_is_held() {
    let (case, run) = until_the_lapse("");
    let owed = run.table("held")[0].int("value_owed") + run.table("held")[0].int("bonus_owed");
    // By the day, a balance of the year's last day and a flow of that day weigh the same; this one is a day later.
    for (withdrawn, left) in
        [(500_000_000, Some((owed as f64 - 5e8 / 1.1f64.powf(1.0 / 365.0)) * 1.1)), (2 * owed, None)]
    {
        case.0.write("paid.csv", format!("{}B,1406/01/01,withdrawal,{withdrawn}\n", case.0.read("l.csv")));
        let held = case.year(1406, "lapsed.csv --ledger paid.csv --config config.toml").table("held");
        assert_eq!(held.len(), usize::from(left.is_some()));
        left.into_iter()
            .for_each(|left| assert_near(held[0].float("value_owed") + held[0].float("bonus_owed"), left, 3.0));
    }
}

#[test]
fn a_vanished_policy_s_reserve_is_held_and_makes_no_profit() {
    let case = History::of("lapse");
    case.year(1403, "b.csv --ledger l.csv --accounts a1403.toml");
    case.year(1404, "b.csv --ledger l.csv --accounts a1404.toml");
    case.0.write("a.csv", Vec::from_iter(case.0.read("b.csv").lines().take(2)).join("\n"));
    for (year, owed) in [(1405, 1_340_900_000), (1406, 1_474_990_000)] {
        let run = case.year(year, &format!("a.csv --ledger l.csv --accounts a{year}.toml"));
        assert_eq!((run.sharing("pool"), run.reserve_line("unclaimed", "")), (0, format!("{owed} 0 {owed}")));
    }
}

#[test]
fn a_loan_comes_off_what_is_due_and_can_come_off_the_base() {
    let case = History::of("loan");
    case.year(1403, "b.csv --ledger l.csv --accounts x.toml");
    case.0.write("lent.toml", case.0.read("x.toml") + "lent = \"no_share\"");
    let share = |accounts| {
        case.year(1404, &format!("b.csv --ledger l.csv --accounts {accounts}")).policies()["C"].int("profit_share")
    };
    assert_eq!(["lent.toml", "x.toml"].map(share), [23_800_000, 119_000_000]);
    let run = case.year(1405, "b2.csv --ledger l.csv --accounts x.toml");
    assert_eq!([due(&run, "A"), due(&run, "B"), run.policies()["C"].float("loan")], [309e6, 1419e6, 800e6]);
    assert!(run.problems("findings").iter().all(|finding| !finding.contains("loan")));

    case.edit("b2.csv", "800000000", "1500000000");
    let run = case.year(1405, "b2.csv --ledger l.csv --accounts x.toml");
    assert!(due(&run, "A") == 0.0 && run.problems("findings").contains(&"C loan_above_value loan".to_owned()));
}
