//! The order in which a ledger's rows are met changes no rial.

use crate::ledger::{BOOKED, value_case};
use crate::support::*;

#[test]
fn any_order_of_rows_files_threads_or_shards_gives_the_same_bytes() {
    let scratch = Scratch::new();
    let options = ["--format", "csv", "--ledger"];
    let plain = value_case(&scratch, "plain", &[&options[..], &[&case("ledger/ledger.csv")]].concat());
    let mut rows = read_table(case("ledger/ledger.csv"));
    fastrand::Rng::with_seed(3).shuffle(&mut rows);
    scratch.rows("parts/b.csv", &rows[..1000]);
    scratch.write("parts/a.csv.gz", gzip(scratch.read(scratch.rows("rest.csv", &rows[1000..3000])).as_bytes()));
    let parts = ["parts", scratch.rows("last.csv", &rows[3000..])];
    let shuffled = value_case(&scratch, "shuffled", &[&["--threads", "3"], &options[..], &parts].concat());

    let [book, accounts] = ["book.csv", "daily.toml"].map(|name| case(&format!("ledger/{name}")));
    scratch
        .value_in_shards("sharded", &[&[&book, "--accounts", &accounts], &options[..], &parts].concat())
        .outcome
        .exits(3);
    for other in ["shuffled", "sharded"] {
        for table in ["policies", "accounts", "reserves", "exits", "movement", "summary", "run_off", "findings"] {
            assert!(
                scratch.read(&format!("{other}/{table}.csv")) == scratch.read(&format!("plain/{table}.csv")),
                "{other} {table}"
            );
        }
        let json: serde_json::Value = serde_json::from_str(&scratch.read(&format!("{other}/run.json"))).unwrap();
        assert_eq!([&json["ledger"], &json["controls"]], [&plain.json()["ledger"], &shuffled.json()["controls"]]);
    }
}

/// In order of date each day has more rows than the book has issue dates, and in order of account none has.
#[test]
fn busy_days_give_the_balances_of_quiet_ones_and_of_hand_arithmetic() {
    let scratch = Scratch::new();
    let book = Vec::from_iter((0..60).map(|id| format!("p{id} {BOOKED} issue_date=1402/01/{:02}", 20 - id % 20)));
    let book = scratch.book("book.csv", &Vec::from_iter(book.iter().map(String::as_str)));
    // Each with its days to the valuation. The first is before some policies start.
    let dates = [("1402/01/10", 721), ("1402/12/29", 366), ("1403/01/01", 365), ("1403/01/02", 364), ("1403/12/30", 0)];
    // The largest accounts outgrow the usual room of their sums.
    let amount = |id: i32| 1000 * i64::from(id + 1).pow(4);
    let row = |id: i32, (date, _): &(&str, i32)| format!("p{id} {date} premium {}", amount(id));
    let by_date = Vec::from_iter(dates.iter().flat_map(|date| (0..60).map(move |id| row(id, date))));
    let by_account = Vec::from_iter((0..60).flat_map(|id| dates.iter().map(move |date| row(id, date))));
    let [busy, quiet] = [("busy", by_date), ("quiet", by_account)].map(|(out, rows)| {
        let ledger = scratch.ledger("ledger.csv", &Vec::from_iter(rows.iter().map(String::as_str)));
        let options = ["--config", scratch.flat_basis(), "--accounts", &case("ledger/daily.toml")];
        scratch.draft(out, &[&[book, "--ledger", ledger], &options[..]].concat())
    });
    assert_eq!([busy.table("accounts"), busy.table("policies")], [quiet.table("accounts"), quiet.table("policies")]);
    for (id, account) in (0..).zip(busy.table("accounts")) {
        let days_since_issue = 711 + id % 20;
        let growth = dates.map(|(_, days)| 1.1f64.powf(f64::from(days.min(days_since_issue)) / 365.0));
        assert_near(account.float("closing_balance"), amount(id) as f64 * growth.iter().sum::<f64>(), 0.51);
    }
    assert_eq!(busy.table("accounts").len(), 60);
}
