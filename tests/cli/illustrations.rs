//! What a quote shows beyond its guarantees.

use crate::support::*;

/// The rows of figures under a title.
fn table_under(quote: &str, title: &str) -> Vec<Vec<i128>> {
    let lines = quote.split_once(title).unwrap().1.lines().skip(2);
    lines.map_while(|line| line.split(',').map(|cell| cell.parse().ok()).collect()).collect()
}

#[test]
fn an_illustration_agrees_with_chained_runs_that_declare_its_rate() {
    for terms in [
        "product=endowment premium_frequency=monthly",
        "product=savings_account premium=50000000 premium_frequency=quarterly",
    ] {
        let (scratch, terms) =
            (Scratch::new(), format!("{terms} issue_date=1400/01/01 issue_age=35 term=5 death_benefit=900000000"));
        let flags = Vec::from_iter(terms.split(' ').map(|term| {
            let (name, value) = term.split_once('=').unwrap();
            format!("--{}={value}", name.replace('_', "-"))
        }));
        let quote = scratch
            .zakhireh(&words(&format!("quote {} --returns 20%,25% --format csv", flags.join(" "))))
            .exits(0)
            .stdout;
        assert_eq!(quote.contains("paid-up"), terms.contains("endowment"));
        assert_eq!(quote.matches("NOT GUARANTEED").count(), 2);
        let years = table_under(&quote, "total rate of 25%");
        assert_eq!(years.len(), 5);

        scratch.book("book.csv", &[&format!("A {terms} status=")]);
        scratch.write("accounts.toml", "method = \"excess_interest\"\ninvestment_return = 0.25\ndeclared_rate = 0.25");
        let mut paid = 0;
        for (year, illustrated) in (1400..).zip(years) {
            let prior = if year == 1400 { String::new() } else { format!(" --prior {}", year - 1) };
            let line = format!("book.csv --accounts accounts.toml --date {}{prior}", year_end(year));
            let run = scratch.value_or_draft(&year.to_string(), &words(&line));
            let policy = &run.policies()["A"];
            paid += policy.int("annual_premium");
            let on_surrender =
                if year < 1404 { policy.int("surrender_value") + policy.int("surrender_bonus") } else { 0 };
            let on_death =
                policy.int("cover") + policy.int(if terms.contains("account") { "liability" } else { "bonus" });
            for (&found, expected) in illustrated[1..].iter().zip([
                paid,
                policy.int("bonus"),
                policy.int("liability"),
                on_surrender,
                on_death,
            ]) {
                assert!((found - expected).abs() <= 2, "{year}: {illustrated:?} and {policy:?}");
            }
        }
    }
}

#[test]
fn the_profit_margin_is_minus_the_best_estimate_over_the_premiums() {
    let scratch = Scratch::new();
    // The premium of 10 million pays for claims of 11 million at 10%. At 25% they cost 8.8, and selling costs 0.5.
    scratch.write("assumed.toml", "[discount]\nrate = 0.25\n[expenses]\ninitial = 500000");
    let flags =
        "--product term --age 30 --term 1 --death-benefit 1100000000 --premium-frequency single --date 1403/05/05";
    let line = format!("quote {flags} --config {} --best-estimate assumed.toml --returns 20%", scratch.flat_basis());
    let quote = Vec::from_iter(scratch.zakhireh(&words(&line)).exits(0).stdout.split_whitespace()).join(" ");
    ["best estimate -700,000", "profit margin 0.07000000", "no part in profit"]
        .iter()
        .for_each(|part| assert_has(&quote, part));
}
