//! The best estimate under many scenarios, against full projections and hand arithmetic.

use crate::manual::with_sample_data;
use crate::support::*;

const ASSUMED: &str = "data/sample-best-estimate.toml";
const SAMPLE: &str = "data/sample-book.csv --ledger data/sample-ledger.csv --accounts data/sample-accounts.toml";

fn file_of<'a>(scenarios: impl IntoIterator<Item = (usize, &'a Vec<f64>)>) -> String {
    let rows = scenarios.into_iter().flat_map(|(name, rates)| {
        (1..).zip(rates).map(move |(year, rate)| format!("{name},{year},{}%\n", 100.0 * rate))
    });
    "scenario,year,return\n".to_owned() + &String::from_iter(rows)
}

fn under(scratch: &Scratch, book: &str, scenarios: String) -> Run {
    scratch.write("scenarios.csv", scenarios);
    scratch.value_or_draft(
        "run",
        &words(&format!("{book} --no-projection --force --best-estimate {ASSUMED} --scenarios scenarios.csv")),
    )
}

/// The same book, with these forward rates under `[discount]`.
fn on_curve(scratch: &Scratch, book: &str, rates: &[f64]) -> Vec<Row> {
    let factors = (1..=rates.len()).map(|years| {
        format!("{},{}\n", 12 * years, 1.0 / rates[..years].iter().map(|rate| 1.0 + rate).product::<f64>())
    });
    scratch.write("curve.csv", "month,factor\n".to_owned() + &String::from_iter(factors));
    scratch.write("curve.toml", scratch.read(ASSUMED).replace("rate = \"22%\"", "file = \"curve.csv\""));
    scratch
        .value_or_draft("curve", &words(&format!("{book} --no-projection --force --best-estimate curve.toml")))
        .table("best_estimate")
}

#[test]
fn each_of_a_few_scenarios_equals_a_run_on_its_curve_and_the_break_even_return_leaves_no_margin() {
    let scratch = with_sample_data();
    let scenarios = [vec![0.2, 0.16, 0.12], vec![0.1, -0.04, 0.35], vec![0.19]];
    let run = under(&scratch, SAMPLE, file_of(scenarios.iter().enumerate()));
    let liability = sum(&run.table("policies"), "liability");
    for (row, rates) in run.table("scenarios").iter().zip(&scenarios) {
        let policies = on_curve(&scratch, SAMPLE, rates);
        // A factor's last digit can round a policy the other way.
        ["best_estimate", "bonuses"]
            .iter()
            .for_each(|total| assert_near(row.float(total), sum(&policies, total) as f64, 2.0));
        assert_eq!(row.int("margin"), liability - row.int("best_estimate"));
        // The highest technical rate is 18%.
        assert_eq!(row.int("guarantee") == 0, rates == &[0.19]);
    }
    let break_even = run.json()["scenarios"]["break_even"].as_f64().unwrap();
    assert_near(
        sum(&on_curve(&scratch, SAMPLE, &[break_even]), "best_estimate") as f64,
        liability as f64,
        0.001 * liability as f64,
    );
    assert_has(&scratch.read("run/report.html"), "The margin is 0 at a level return of");
    assert_has(&scratch.zakhireh(&words("explain run --policy P0000000001")).exits(0).stdout, "Under each scenario");
}

#[test]
fn the_guarantee_of_one_policy_by_hand() {
    let scratch = Scratch::new();
    // Its last year starts now, with a reserve of 1,100 / 1.1 million, which grows at 10% for whoever lives or dies.
    let row = "A product=endowment issue_date=1403/01/01 issue_age=30 term=2 death_benefit=1100000000 premium_frequency=single";
    let files = [
        scratch.book("book.csv", &[row]),
        "--config",
        scratch.flat_basis(),
        "--best-estimate",
        scratch.write("empty.toml", ""),
    ];
    let scenarios = scratch.write("s.csv", "سناریو;سال;بازده\nlow;1;4%\nmean;1;10.01%\n");
    let run = scratch.value("run", &[&files[..], &["--scenarios", scenarios]].concat());
    let month = |rate: f64| (1.0 + rate).powf(1.0 / 12.0);
    let shortfall = |step: i32| {
        let lives = 1.0 - 0.01 * f64::from(step) / 12.0;
        lives * (month(0.1) - month(0.04)) * 1e9 * month(0.1).powi(step) / month(0.04).powi(step + 1)
    };
    let [low, high] = run.table("scenarios").try_into().unwrap();
    assert_near(low.float("guarantee"), (0..12).map(shortfall).sum(), 1.0);
    assert_near(low.float("best_estimate"), 1.1e9 / 1.04, 1.0);
    assert_eq!((high.text("scenario"), high.int("guarantee")), ("mean", 0));
    assert_eq!(run.json()["scenarios"]["break_even"], 0.1);
}

/// Each has a level of its own, from about 3% to 70%, and years that may be negative.
fn lognormal(seed: u64) -> Vec<Vec<f64>> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut normal = move || (0..12).map(|_| random.f64()).sum::<f64>() - 6.0;
    let scenario = |_| {
        let level = 0.2 * (0.35 * normal()).exp();
        Vec::from_iter((0..40).map(|_| (level + 0.12 * normal()).exp_m1()))
    };
    (0..1000).map(scenario).collect()
}

/// Projects twenty of a thousand in full, from the least best estimate to the greatest.
fn assert_sums_agree(scratch: &Scratch, book: &str) {
    let scenarios = lognormal(7);
    let run = under(scratch, book, file_of(scenarios.iter().enumerate()));
    let (summed, liability) = (run.table("scenarios"), sum(&run.table("policies"), "liability") as f64);
    assert!(!run.is_open("scenarios"), "{}", run.message("scenarios"));
    scratch.zakhireh(&["verify", "run"]).exits(0);
    let mut order = Vec::from_iter(0..scenarios.len());
    order.sort_by_key(|&index| summed[index].int("best_estimate"));
    let mut largest_error = 0.0f64;
    for ten in Vec::from_iter((0..20).map(|rank| order[rank * 999 / 19])).chunks(10) {
        let in_full =
            under(scratch, book, file_of(ten.iter().map(|&index| (index, &scenarios[index])))).table("scenarios");
        for (full, &index) in in_full.iter().zip(ten) {
            let errors = ["best_estimate", "bonuses", "guarantee"]
                .map(|total| (summed[index].float(total) - full.float(total)).abs());
            largest_error = errors
                .iter()
                .map(|error| error / liability.max(full.float("best_estimate")))
                .fold(largest_error, f64::max);
        }
    }
    println!("the largest error is {largest_error}");
    assert!(largest_error <= 0.005);
}

#[test]
fn a_thousand_scenarios_on_a_mixed_book_agree_with_full_projections() {
    assert_sums_agree(&with_sample_data(), SAMPLE);
}

#[test]
fn so_do_they_on_a_young_book_whose_technical_rates_are_about_to_fall() {
    let (scratch, mut random) = (with_sample_data(), fastrand::Rng::with_seed(3));
    let products = [
        "whole_life death_benefit=9000000000",
        "endowment term=12 death_benefit=2000000000",
        "life_annuity annuity=90000000 premium_frequency=single",
    ];
    let rows = (0..60).map(|id| {
        let (year, month, day) = (random.u16(1401..=1404), random.u8(1..=12), random.u8(1..=29));
        format!("{id} product={} issue_date={year}/{month}/{day} issue_age={}", products[id % 3], random.u8(20..60))
    });
    assert_sums_agree(
        &scratch,
        scratch.book("book.csv", &Vec::from_iter(Vec::from_iter(rows).iter().map(String::as_str))),
    );
}

#[test]
fn so_do_they_on_a_ledger_book_with_unit_linked_policies_of_which_some_run_out() {
    let scratch = with_sample_data();
    let [units, ledger, prices] = ["units-book", "ledger", "prices"].map(|name| case(&format!("ledger/{name}.csv")));
    assert_sums_agree(
        &scratch,
        &format!("{units} data/sample-book.csv --ledger {ledger} data/sample-ledger.csv --prices {prices}"),
    );

    // With covers so large, what they have would last some years at most.
    let mut rows = read_table(&units);
    rows.retain(|row| row.text("policy_id") != "A00073");
    rows.iter_mut()
        .step_by(2)
        .for_each(|row| drop(row.0.insert("death_benefit".into(), (5 * row.int("death_benefit")).to_string())));
    assert_sums_agree(&scratch, &format!("{} --ledger {ledger} --prices {prices}", scratch.rows("large.csv", &rows)));
}

#[test]
fn the_results_are_the_same_in_any_order_and_in_shards_and_an_error_past_the_bound_opens_a_control() {
    let scratch = with_sample_data();
    scratch.sample(150, "book.csv", &[]);
    let run = under(&scratch, "book.csv", file_of(lognormal(1).iter().enumerate().take(30)));
    let rows = Vec::from_iter(read_table(scratch.path("book.csv")).into_iter().rev());
    let options = [scratch.rows("reversed.csv", &rows), "--best-estimate", ASSUMED, "--scenarios", "scenarios.csv"];
    let shards = scratch.value_in_shards("shards", &options);
    assert_eq!(
        (shards.table("scenarios"), &shards.json()["scenarios"]),
        (run.table("scenarios"), &run.json()["scenarios"])
    );
    let mean = sum(&run.table("scenarios"), "guarantee") as f64 / 30.0;
    assert_near(run.json()["scenarios"]["spread"]["guarantee_mean"].as_f64().unwrap(), mean, 0.5);

    let strict = scratch.write("strict.toml", "[controls]\nscenario_error = 0");
    assert!(scratch.draft("strict", &[&options[..], &["--config", strict]].concat()).is_open("scenarios"));
}

#[test]
fn a_faulty_file_of_scenarios_is_refused_with_its_cause() {
    let scratch = with_sample_data();
    let book =
        scratch.book("book.csv", &["A product=term issue_date=1403/01/01 issue_age=30 term=5 death_benefit=900"]);
    for (rows, message) in [
        ("a,1,0.1\na,3,0.1", "no return for year 2"),
        ("a,1,0.1\na,1,0.2", "an earlier row has this scenario and year"),
        ("a,1404,0.1", "1 is the twelve months after the valuation"),
        ("a,0,0.1", "1 is the twelve months after the valuation"),
        ("a,1,-100%", "above -100%"),
        ("a,1,22", "22%"),
        ("a,1,", "return"),
    ] {
        let file = scratch.write("s.csv", format!("scenario,year,return\n{rows}\n"));
        scratch.try_value("run", &[book, "--best-estimate", ASSUMED, "--scenarios", file]).fails_with(message);
    }
    assert_has(&scratch.try_value("run", &[book, "--scenarios", "s.csv"]).exits(2).stderr, "add --best-estimate");
}
