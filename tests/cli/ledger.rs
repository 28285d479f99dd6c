//! Accounts recomputed from a ledger: the independent case, identities, and hand arithmetic.

use crate::support::*;

const LINES: [&str; 8] =
    ["opening_balance", "premiums", "deposits", "withdrawals", "adjustments", "charges", "cost_of_cover", "interest"];
pub const BOOKED: &str = "product=booked_account issue_age=30 term=10 death_benefit=1000000000 premium=1000000 status=";

#[track_caller]
pub fn assert_agrees(found: Vec<Row>, expected: &str) {
    let (found, expected) = (by_id(found), by_id(read_table(case(expected))));
    assert_eq!(found.keys().collect::<Vec<_>>(), expected.keys().collect::<Vec<_>>());
    for (id, row) in &expected {
        for column in row.0.keys().filter(|&column| column != "policy_id") {
            let gap = (found[id].int(column) - row.int(column)).abs() as f64;
            assert!(
                gap <= 3.0 + 1e-9 * row.float(column).abs(),
                "{id} {column}: {} for {}",
                found[id].text(column),
                row.text(column)
            );
        }
    }
}

pub fn value_case(scratch: &Scratch, out: &str, more: &[&str]) -> Run {
    scratch.draft(out, &[&[&case("ledger/book.csv"), "--accounts", &case("ledger/daily.toml")][..], more].concat())
}

#[test]
fn the_accounts_and_their_shares_agree_with_the_independent_case() {
    let scratch = Scratch::new();
    let run = value_case(&scratch, "run", &["--ledger", &case("ledger/ledger.csv")]);
    assert_agrees(run.table("accounts"), "ledger/expected-accounts.csv");
    assert_agrees(run.table("policies"), "ledger/expected-policies.csv");
    assert_near(run.sharing("pool") as f64, 7_480_047_845.0, 120.0);
    for account in run.table("accounts") {
        assert_eq!(LINES.iter().map(|line| account.int(line)).sum::<i128>(), account.int("closing_balance"));
    }
    assert!(run.table("policies").iter().all(|policy| policy.int("unexplained").abs() <= 4));
    assert!(run.problems("findings").contains(&"A00006 suspended".to_owned()));
    scratch.zakhireh(&["verify", "run"]).exits(0);
    scratch.send_accepting(&["extract", "run", "--out", "x"]).exits(0);
    assert_eq!(sum(&read_table(scratch.path("x/movement.csv")), "withdrawals") as f64, run.line("withdrawals"));
}

#[test]
fn unit_linked_accounts_agree_with_the_independent_case_and_share_no_profit() {
    let (scratch, [book, ledger, prices, accounts]) = (
        Scratch::new(),
        ["units-book.csv", "ledger.csv", "prices.csv", "daily.toml"].map(|name| case(&format!("ledger/{name}"))),
    );
    let run = scratch.draft("run", &[&book, "--ledger", &ledger, "--prices", &prices, "--accounts", &accounts]);
    assert_agrees(run.table("accounts"), "ledger/expected-units.csv");
    assert_eq!(run.sharing("pool"), 0);
    assert!(
        run.table("policies")
            .iter()
            .all(|policy| policy.int("unexplained").abs() <= 4 && policy.int("unearned_premium") == 0)
    );
    assert_near(run.policies()["A00005"].float("surrender_value"), 0.9 * 3_865_006_684.0, 3.0);
}

#[test]
fn every_premium_paid_on_its_due_date_gives_the_model() {
    let scratch = Scratch::new();
    let (mut rows, mut ledger) = (Vec::new(), Vec::new());
    let frequencies = [("monthly", 1), ("quarterly", 3), ("annual", 12), ("single", 1200)];
    let options = ["group=no", "group=yes rider_premium=900000", "cover_cap=1200000000 extra_mortality=0.5"];
    for (index, (year, month, day)) in
        [(1394, 2, 31), (1399, 12, 30), (1402, 1, 1), (1403, 8, 15)].into_iter().enumerate()
    {
        for ((frequency, months_apart), (option, cells)) in
            frequencies.into_iter().flat_map(|one| options.iter().enumerate().map(move |other| (one, other)))
        {
            let (id, growth) =
                (format!("{index}-{frequency}-{option}"), if frequency == "single" { 0.0 } else { 0.1f64 });
            let premium = 10_000_000 * months_apart.min(50);
            rows.push(format!(
                "{id} product=savings_account issue_date={year}/{month}/{day} issue_age=40 term=20 death_benefit=1000000000 growth_rate=0.05 \
                 premium_frequency={frequency} premium={premium} premium_growth={growth} {cells}"
            ));
            for months in (0..120).step_by(months_apart) {
                let (year, month) = (year + (month - 1 + months) / 12, (month - 1 + months) % 12 + 1);
                let length = match month {
                    ..=6 => 31,
                    7..=11 => 30,
                    _ => year_end(year as u16)[8..].parse().unwrap(),
                };
                let amount = premium as f64 * (1.0 + growth).powi(months / 12);
                ledger.push(format!("{id} {year}/{month}/{} premium {amount:.4}", length.min(day)));
            }
        }
    }
    let book = scratch.book("book.csv", &rows.iter().map(String::as_str).collect::<Vec<_>>());
    let ledger = scratch.ledger("ledger.csv", &ledger.iter().map(String::as_str).collect::<Vec<_>>());
    let accounts = scratch
        .write("accounts.toml", "method = \"excess_interest\"\ninvestment_return = 0.25\nbase = \"time_weighted\"");
    let model = scratch.draft("model", &[book, "--accounts", accounts]);
    let real = scratch.draft("real", &[book, "--accounts", accounts, "--ledger", ledger]);
    for (real, model) in real.table("policies").iter().zip(model.table("policies")) {
        // The model floors each month's balance, and a new account's first ones are negative.
        let of_share = if real.text("issue_year") == "1403" { &[][..] } else { &["share_base", "profit_share"] };
        for column in [&["reserve", "opening_reserve", "surrender_value", "cover"], of_share].concat() {
            assert!((real.int(column) - model.int(column)).abs() <= 1, "{column}: {real:?} {model:?}");
        }
    }
    assert_eq!(sum(&real.table("accounts"), "arrears"), 0);
    for line in ["new_business", "net_premiums", "cost_of_cover", "technical_interest"] {
        assert_near(real.line(line), model.line(line), rows.len() as f64);
    }
    assert_near(sum(&real.table("run_off"), "reserve") as f64, sum(&model.table("run_off"), "reserve") as f64, 1000.0);
    // Only the year ends after the valuation are the model's.
    for (id, years_gone) in [("0-monthly-2", 9), ("2-annual-1", 2), ("3-single-0", 0)] {
        let (real, model) = (real.years(id), model.years(id));
        assert_eq!((real.len(), real[0].int("year")), (20 - years_gone, years_gone as i128 + 1));
        real.iter()
            .zip(&model[years_gone..])
            .for_each(|(real, model)| assert_near(real.float("net_reserve"), model.float("net_reserve"), 1.0));
    }
}

#[test]
fn riders_and_a_cap_on_the_cover_apply_to_the_model() {
    let scratch = Scratch::new();
    let row = "a product=daily_account issue_date=1402/01/01 issue_age=30 term=5 death_benefit=1000000 growth_rate=0.5 premium=100000 \
               rider_premium=2000 cover_cap=1200000";
    let run = scratch.draft("run", &[scratch.book("book.csv", &[row]), "--config", scratch.flat_basis()]);
    let year =
        |balance: f64, riders: f64, cover: f64| (balance + 100_000.0 - riders - 0.01 * cover / 1.1f64.sqrt()) * 1.1;
    assert_near(run.policies()["a"].float("reserve"), year(year(0.0, 2000.0, 1e6), 3000.0, 1.2e6), 0.5);
    assert_eq!(run.policies()["a"].int("cover"), 1_200_000);
    assert!(run.json().get("ledger").is_none() && !run.table("movement")[0].0.contains_key("backdated"));
}

#[test]
fn every_row_has_one_stated_use() {
    let scratch = Scratch::new();
    let book = [
        &format!("a {BOOKED} issue_date=1403/01/01"),
        &format!("old {BOOKED} issue_date=1400/01/01 brought_forward=-500 brought_forward_date=1402/06/31"),
        &format!("left {BOOKED} issue_date=1403/01/01 status=surrendered status_date=1403/07/01"),
        &format!("bad {BOOKED} issue_date=1403/01/01"),
        "endowment product=endowment issue_date=1400/01/01 issue_age=30 term=10 death_benefit=1000",
    ];
    let rows = [
        ("used", "a 1403/01/01 premium 1"),
        ("used", "left 1403/06/31 واریز 2"),
        ("ignored", "a 1403/12/30 interest 4"),
        ("ignored", "a 1403/12/30 profit 8"),
        ("later", "a 1404/01/01 premium 16"),
        ("later", "issued_since 1404/01/01 premium 32"),
        ("brought_forward", "old 1402/06/31 premium 64"),
        ("after_exit", "left 1403/07/01 withdrawal 128"),
        ("not_an_account", "endowment 1403/01/01 premium 256"),
        ("unknown_policy", "nobody 1403/01/01 premium 512"),
        ("unknown_policy", "nobody 1403/02/01 premium -1024"),
        ("unreadable", "bad 1403/13/01 premium 2048"),
        ("unreadable", " 1403/01/01 premium 4096"),
    ];
    let arguments =
        [scratch.book("book.csv", &book), "--ledger", scratch.ledger("ledger.csv", &rows.map(|(_, row)| row))];
    let run = scratch.value_exiting(3, "run", &arguments);
    let json = run.json();
    assert_eq!((json["ledger_rows_read"].as_u64(), json["ledger"].as_object().unwrap().len()), (Some(13), 10));
    for (outcome, sums) in json["ledger"].as_object().unwrap() {
        let amounts = rows
            .iter()
            .filter(|(own, _)| own == outcome)
            .map(|(_, row)| row.rsplit(' ').next().unwrap().parse::<i64>().unwrap());
        assert_eq!(
            *sums,
            serde_json::json!({ "rows": amounts.clone().count(), "amount": amounts.sum::<i64>() }),
            "{outcome}"
        );
    }
    assert_eq!(run.problems("rejects"), ["bad unreadable"]);
    assert_has(run.table("rejects")[0].text("reason"), "ledger.csv, row 13, date: \"1403/13/01\"");
    let strays: Vec<_> =
        run.table("findings").into_iter().filter(|finding| finding.text("cause") == "unknown_policy").collect();
    assert_eq!(
        strays.iter().map(|finding| ["policy_id", "row"].map(|column| finding.text(column))).collect::<Vec<_>>(),
        [["nobody", "11"], ["", "14"]]
    );
    assert!(run.is_open("ledger"));
    scratch.zakhireh(&["verify", "run"]).exits(0);
    let checked = scratch.zakhireh(&[&["check", "--date", DATE], &arguments[..]].concat()).exits(3).stdout;
    ["What became of the ledger's 13 rows", "Rejected: unreadable (1)", "Finding: unknown_policy"]
        .iter()
        .for_each(|line| assert_has(&checked, line));
}

#[test]
fn the_movement_takes_the_real_flows_and_shows_what_was_backdated_or_booked_otherwise() {
    let scratch = Scratch::new();
    let close = |year: u16, rows: &[&str], ledger: &[&str], more: &[&str]| {
        let rows: Vec<String> = rows
            .iter()
            .map(|row| format!("{row} ").replacen(' ', &format!(" {BOOKED} issue_date=1402/01/01 "), 1))
            .collect();
        let book = scratch.book("book.csv", &rows.iter().map(String::as_str).collect::<Vec<_>>());
        let arguments = [
            book,
            "--date",
            &year_end(year),
            "--config",
            scratch.flat_basis(),
            "--ledger",
            scratch.ledger("ledger.csv", ledger),
        ];
        scratch.value_or_draft(&year.to_string(), &[&arguments[..], more].concat())
    };
    let grown = |amount: f64, days: f64| amount * 1.1f64.powf(days / 365.0);
    let mut ledger =
        vec!["a 1402/01/01 premium 1000000", "stated 1402/01/01 premium 1000000", "left 1402/01/01 premium 1000000"];
    let first = close(1402, &["a", "stated", "left opening_bonus=0"], &ledger, &[]);
    assert_near(first.policies()["a"].float("reserve"), grown(1e6, 364.0), 0.5);

    ledger.extend([
        "a 1402/12/29 adjustment 70000",
        "a 1403/01/01 deposit 500000",
        "a 1403/12/30 withdrawal 200000",
        "a 1403/12/30 adjustment -300",
    ]);
    let rows = ["a", "stated account_value=1300000", "left status=dead status_date=1403/02/01"];
    let run = close(1403, &rows, &ledger, &["--prior", "1402"]);
    let (recomputed, released) = (grown(1e6, 730.0), grown(1e6, 395.0));
    for (line, amount) in [
        ("backdated", 70_000.0),
        ("deposits", 500_000.0),
        ("withdrawals", -200_000.0),
        ("adjustments", -300.0),
        ("ledger_difference", 1_300_000.0 - recomputed),
        ("released_on_death", -released),
    ] {
        assert_near(run.line(line), amount, 1.0);
    }
    assert_near(run.line("unexplained"), 0.0, 3.0);
    assert_near(
        run.policies()["a"].float("reserve"),
        recomputed + grown(70_000.0, 366.0) + grown(5e5, 365.0) - 200_300.0,
        0.5,
    );
    assert_near(run.policies()["a"].float("technical_return"), grown(1.0, 366.0) - 1.0, 1e-12);
    assert_near(run.table("exits")[0].float("benefit"), 1e9 + released, 1.0);
    assert_eq!(run.policies()["stated"].int("reserve"), 1_300_000);
    assert!(run.problems("findings").contains(&"stated ledger_differs account_value".to_owned()));
    assert_eq!(run.open_controls(), ["backdated", "ledger"]);
}

#[test]
fn an_account_value_may_be_a_thousand_rials_from_the_ledger_and_stands_alone_without_rows() {
    let scratch = Scratch::new();
    let ledger = scratch.ledger("ledger.csv", &["a 1403/12/30 premium 1000000"]);
    let run = |value: u32| {
        let rows = [
            format!("a {BOOKED} issue_date=1403/12/30 account_value={value}"),
            format!("alone {BOOKED} issue_date=1400/01/01 account_value=77 opening_reserve=70"),
        ];
        scratch.value_or_draft("run", &[scratch.book("book.csv", &[&rows[0], &rows[1]]), "--ledger", ledger, "--force"])
    };
    assert!(run(998_999).is_open("ledger"));
    let near = run(1_001_000);
    assert!(!near.is_open("ledger"));
    assert_eq!((near.policies()["alone"].int("reserve"), near.table("accounts").len()), (77, 1));
}

#[test]
fn a_share_goes_by_the_days_or_by_the_real_month_ends() {
    let scratch = Scratch::new();
    let book = scratch.book("book.csv", &[&format!("a {BOOKED} issue_date=1402/01/01 opening_bonus=50000")]);
    let ledger = scratch.ledger(
        "ledger.csv",
        &["a 1402/12/29 premium 1000000", "a 1403/07/01 deposit 9000000", "a 1403/12/01 withdrawal 4000000"],
    );
    let policy = |settings: &str| {
        let accounts = scratch.write("accounts.toml", format!("method = \"excess_interest\"\n{settings}"));
        scratch
            .value(
                "run",
                &[book, "--ledger", ledger, "--config", scratch.flat_basis(), "--accounts", accounts, "--force"],
            )
            .policies()["a"]
            .clone()
    };
    let earned = |amount: f64, days: f64| amount * (1.3f64.powf(days / 365.0) - 1.1f64.powf(days / 365.0));
    let daily = policy("investment_return = 0.3\nbase = \"daily\"\nshare = 1");
    assert_eq!(
        daily.float("profit_share"),
        (earned(1_050_000.0, 366.0) + earned(9e6, 179.0) - earned(4e6, 29.0)).ceil()
    );
    assert_near(daily.float("bonus") - daily.float("profit_share"), 50_000.0 * 1.1f64.powf(366.0 / 365.0), 0.5);
    assert_eq!(policy("investment_return = 0.1\nbase = \"daily\"").int("profit_share"), 0);

    // Days since the opening valuation.
    let month_ends = [31, 62, 93, 124, 155, 186, 216, 246, 276, 306, 336, 366];
    let balance = |day: i32| {
        [(1e6, 0), (9e6, 187), (-4e6, 337)]
            .iter()
            .filter(|(_, since)| day >= *since)
            .map(|(amount, since)| amount * 1.1f64.powf(f64::from(day - since) / 365.0))
            .sum::<f64>()
    };
    let weighted = policy("investment_return = 0.3\nbase = \"time_weighted\"");
    assert_near(weighted.float("share_base"), 50_000.0 + month_ends.map(balance).iter().sum::<f64>() / 12.0, 0.5);
    assert_near(weighted.float("profit_share"), 0.85 * 0.2 * weighted.float("share_base"), 1.0);

    let by_account = format!("base = \"daily\"\n{}", std::fs::read_to_string(case("core/account.toml")).unwrap());
    let shared = scratch.draft("by-account", &[book, "--accounts", scratch.write("accounts.toml", by_account)]);
    assert_eq!(sum(&shared.table("policies"), "profit_share"), shared.sharing("pool"));
}

#[test]
fn a_letter_shows_the_statement_and_a_trace_adds_up_to_the_balance() {
    let scratch = Scratch::new();
    let ledger = case("ledger/ledger.csv");
    let run = value_case(&scratch, "run", &["--ledger", &ledger]);
    scratch.send_accepting(&["declare", "run", "--out", "letters"]).exits(0);
    assert_agrees(read_table(scratch.path("letters/declarations.parquet")), "ledger/expected-accounts.csv");
    scratch.send_accepting(&["declare", "run", "--out", "one", "--policy", "A00003"]).exits(0);
    ["۱۰۶٬۱۴۸٬۰۰۰", "−۱۹٬۳۹۲٬۸۶۰", "۴۴٬۰۵۹٬۷۵۰", "روزشمار"]
        .iter()
        .for_each(|text| assert_has(&scratch.read("one/letters-00001.html"), text));

    for id in ["A00001", "A00002", "A00003", "A00011", "A00025", "A00047"] {
        let arguments = [
            "explain",
            &case("ledger/book.csv"),
            "--policy",
            id,
            "--date",
            DATE,
            "--format",
            "csv",
            "--ledger",
            &ledger,
        ];
        let trace = scratch.zakhireh(&arguments).exits(0).stdout;
        let flows =
            trace.split("\n\n").find(|section| section.contains("Each flow of the account")).unwrap().lines().skip(2);
        let value = |line: &str| {
            line.split(',').collect::<Vec<_>>()[2..].iter().map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>()
        };
        let total: f64 = flows.map(value).map(|cells| cells[0] * cells[3]).sum();
        assert_near(total, run.policies()[id].float("reserve"), 0.51);
    }
}

#[test]
fn a_sample_ledger_is_realistic_and_fits_its_book_and_accounts() {
    let scratch = Scratch::new();
    scratch.sample(1200, "book.csv", &["--ledger", "ledger.parquet", "--accounts", "accounts.toml"]);
    let rows = read_table(scratch.path("ledger.parquet"));
    assert!(rows.is_sorted_by_key(|row| row.text("date").to_owned()));
    let run =
        scratch.value("run", &["book.csv", "--ledger", "ledger.parquet", "--accounts", "accounts.toml", "--final"]);
    assert_eq!(run.ledger_rows("used"), rows.len() as u64);
    let accounts = run.table("accounts");
    assert!(sum(&accounts, "deposits") > 0 && sum(&accounts, "withdrawals") < 0 && run.sharing("pool") > 0);
    let behind = accounts.iter().filter(|account| account.int("arrears") > 100).count();
    assert!((accounts.len() / 20..accounts.len() / 2).contains(&behind), "{behind}");
}

#[test]
fn a_bonus_that_grows_to_half_a_rial_is_rounded_up_in_any_policy_year() {
    let scratch = Scratch::new();
    let account =
        "product=savings_account issue_age=30 term=30 death_benefit=0 premium=1000 basis=flat opening_bonus=1000005";
    let (rows, payments): (Vec<_>, Vec<_>) = (1385..1403)
        .map(|year| {
            (format!("P{year} issue_date={year}/01/01 {account}"), format!("P{year} {year}/01/01 premium 1000"))
        })
        .unzip();
    let book = scratch.book("book.csv", &Vec::from_iter(rows.iter().map(String::as_str)));
    let ledger = scratch.ledger("ledger.csv", &Vec::from_iter(payments.iter().map(String::as_str)));
    let run = scratch.value("run", &[book, "--config", scratch.flat_basis(), "--ledger", ledger]);
    assert_eq!(Vec::from_iter(run.table("policies").iter().map(|row| row.int("bonus"))), [1_100_006; 18]);
}

#[test]
fn the_balances_that_middle_east_life_publishes_come_out_to_the_rial() {
    let scratch = Scratch::with_case("insurer");
    let run = scratch.value("run", &words("book.csv --ledger ledger.csv --config config.toml --date 1402/12/29"));
    let balances = |rows: Vec<Row>| Vec::from_iter(by_id(rows).values().map(|row| row.int("closing_balance")));
    assert_eq!(balances(run.table("accounts")), balances(read_table(scratch.path("expected.csv"))));
}
