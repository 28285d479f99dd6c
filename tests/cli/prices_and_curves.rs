//! Funds' prices and discount curves, as they are published.

use crate::support::*;

/// A deposit of 1,000 buys units on the first day of the year, and nothing is charged.
fn value_units(scratch: &Scratch, prices: &str, config: &str) -> Run {
    let book = scratch.book(
        "book.csv",
        &["a product=unit_linked issue_date=1403/01/01 issue_age=30 term=10 death_benefit=0 premium=1000 fund=gold"],
    );
    let ledger = scratch.ledger("ledger.csv", &["a 1403/01/01 premium 1000"]);
    let files = [
        "--prices",
        scratch.write("prices.csv", prices),
        "--config",
        scratch.flat_basis(),
        "--config",
        scratch.write("own.toml", config),
    ];
    Run {
        outcome: scratch.try_value("run", &[&[book, "--force", "--ledger", ledger], &files[..]].concat()),
        folder: scratch.path("run"),
    }
}

fn exit_code_and_reserve(run: &Run) -> (i32, i128) {
    (run.outcome.code, run.policies()["a"].int("reserve"))
}

#[test]
fn units_are_valued_at_the_redemption_price_unless_another_column_is_named() {
    let scratch = Scratch::new();
    let prices =
        "صندوق,تاریخ,قیمت صدور,قیمت ابطال (ریال),قیمت\ngold,1403/01/01,110,100,200\ngold,1403/12/30,187,150,260\n";
    let run = value_units(&scratch, prices, "");
    assert_eq!(exit_code_and_reserve(&run), (0, 1500));
    assert!(run.notes().iter().any(|note| note.contains("redemption price")), "{:?}", run.notes());
    assert_eq!(
        exit_code_and_reserve(&value_units(&scratch, prices, "[prices.columns]\nprice = \"قیمت صدور\"")),
        (0, 1700)
    );
    assert_has(
        &value_units(&scratch, prices, "[prices.columns]\nprice = \"Close\"").message("mapping"),
        "[prices.columns]",
    );
    value_units(&scratch, "fund,date,قیمت صدور\ngold,1403/01/01,110\n", "")
        .outcome
        .fails_with("there is no column price (قیمت); add it");
}

#[test]
fn a_row_without_a_price_is_no_row() {
    let prices = "fund,date,price\ngold,1403/01/01,100\nGold.,1403/12/20,150\ngold,1403/12/28,\ngold,1403/12/29,null\n,1403/12/30,-\n";
    assert_eq!(exit_code_and_reserve(&value_units(&Scratch::new(), prices, "")), (0, 1500));
}

#[test]
fn a_price_that_jumps_opens_the_control_unless_a_split_explains_it() {
    let scratch = Scratch::new();
    let with =
        |rows: &str| value_units(&scratch, &format!("fund,date,price,split\ngold,1403/01/01,1000,\n{rows}\n"), "");
    assert_eq!(exit_code_and_reserve(&with("gold,1403/06/01,2000,0\ngold,1403/12/30,1000,")), (0, 1000));
    assert_eq!(
        exit_code_and_reserve(&with(
            "gold,1403/12/30,1200,\ngold,1404/01/05,12,\nother,1403/01/01,1,\nother,1403/01/02,9,"
        )),
        (0, 1200)
    );
    // One unit becomes ten, and those become twenty.
    assert_eq!(
        exit_code_and_reserve(&with("gold,1403/12/30,70,\ngold,1403/09/01,,2\ngold,1403/06/01,120,10")),
        (0, 1400)
    );
    for (rows, cause) in [
        (
            "gold,1403/12/30,499,",
            "In prices.csv, row 3, the price of \"gold\" goes from 1000 on 1403/01/01 to 499 on 1403/12/30",
        ),
        ("gold,1403/12/30,2001,", "to 2001"),
        ("gold,1403/06/01,100,10\ngold,1403/12/30,100,10", "after a split of 10"),
    ] {
        let run = with(rows);
        assert_eq!((run.outcome.code, run.open_controls()), (3, vec!["prices".to_owned()]));
        assert_has(&run.message("prices"), cause);
    }
    let in_one = scratch.value_or_draft("one", &words("book.csv --ledger ledger.csv --prices prices.csv"));
    let in_shards = scratch.value_in_shards("sharded", &words("book.csv --ledger ledger.csv --prices prices.csv"));
    assert_eq!((in_shards.is_open("prices"), in_shards.control("prices")), (true, in_one.control("prices")));
}

/// A paid-for pure endowment of 1,040,000 that nobody dies in, due in six months. Below 10% it earns no profit.
fn estimate(scratch: &Scratch, curve: &str) -> Run {
    let book = scratch.book("book.csv", &["a product=pure_endowment issue_date=1403/07/01 issue_age=30 term=1 survival_benefit=1040000 premium_frequency=single"]);
    scratch.write("curve.csv", curve);
    let assumptions = scratch.write("assumptions.toml", "[mortality]\nfactor = 0\n[discount]\nfile = \"curve.csv\"");
    let arguments = [book, "--force", "--config", scratch.flat_basis(), "--best-estimate", assumptions];
    Run { outcome: scratch.try_value("run", &arguments), folder: scratch.path("run") }
}

#[test]
fn a_curve_s_times_are_read_in_their_own_units() {
    let scratch = Scratch::new();
    for curve in [
        "year,rate\n3 months,8%\n6 months,8.16%\n1 year,5%\n",
        "سال,نرخ\n۳ ماه,8%\n۶ ماه,8.16%\n۱ سال,5%\n",
        "year,rate\n0.25,8%\n0.5,8.16%\n1,5%\n",
        "month,factor\n3,0.98\n0.5 years,0.96153846154\n12,0.95\n",
    ] {
        assert_near(estimate(&scratch, curve).table("best_estimate")[0].float("best_estimate"), 1_000_000.0, 1.0);
    }
    estimate(&scratch, "year,rate\n6 rials,20%\n").outcome.fails_with("where a time belongs");
    estimate(&scratch, "year,rate\n6 weeks,20%\n").outcome.fails_with("curve.csv, row 2");
}

#[test]
fn a_padded_curve_and_one_of_single_months_are_refused_but_low_rates_are_not() {
    let scratch = Scratch::new();
    // 1.1 / 1.02^2 − 1 is 5.7%, so the second year's forward rate is 1.02^2 / 1.1 − 1 = −5.4%.
    estimate(&scratch, "year,rate\n1,10%\n2,2%\n")
        .outcome
        .fails_with("row 3: from month 12 to month 24 the forward rate is -5.4%");
    let monthly = |factor: &dyn Fn(i32) -> f64| {
        (1..=24).fold("month,factor\n".to_owned(), |curve, month| format!("{curve}{month},{}\n", factor(month)))
    };
    estimate(&scratch, &monthly(&|_| 0.99)).outcome.fails_with("each seems to discount only its own month");
    for curve in [
        "year,rate\n1,10%\n2,2.5%\n".to_owned(),
        "year,rate\n1,-5%\n".to_owned(),
        monthly(&|_| 1.0),
        monthly(&|month| 0.9995f64.powi(month)),
    ] {
        estimate(&scratch, &curve).outcome.exits(0);
    }
}

#[test]
fn a_unit_that_does_not_belong_is_refused_in_a_life_table_and_in_a_number_of_days() {
    let scratch = Scratch::new();
    scratch.write("table.csv", "age,lx\n0,100000\n1,99 thousand rials\n2,0\n");
    for config in ["[tables.own]\nfile = \"table.csv\"", "[contracts]\nprice_days = \"1 year\""] {
        scratch
            .zakhireh(&["products", "--config", scratch.write("config.toml", config)])
            .fails_with("where a plain number belongs");
    }
}
