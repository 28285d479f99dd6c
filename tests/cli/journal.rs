//! The journal's entries.

use std::collections::BTreeMap;

use crate::manual::with_sample_data;
use crate::support::*;

#[test]
fn the_entries_balance_and_lead_from_the_opening_reserves_to_the_closing_ones() {
    let scratch = with_sample_data();
    let chart =
        "[journal]\nmathematical = { name = \"=Life reserve\", code = \"0310\" }\nprofit_share = { code = 7200 }\n";
    scratch.write("data/sample-config.toml", format!("{}\n{chart}", scratch.read("data/sample-config.toml")));
    let project = scratch.read("data/zakhireh.toml").replace("config = [", "config = [\"sample-treaties.toml\", ");
    scratch.write("data/zakhireh.toml", project);
    for period in ["1403", "1404"] {
        scratch.zakhireh(&["close", period, "--final", "--project", "data"]).exits(0);
    }
    assert!(read_table(scratch.path("data/runs/1403/1/extracts/journal.csv")).is_empty());
    assert_has(
        &scratch.zakhireh(&words("extract data/runs/1403/1 --out first")).exits(0).stdout,
        "The journal has no entries",
    );

    let journal = read_table(scratch.path("data/runs/1404/1/extracts/journal.csv"));
    let debited = |column: &str| {
        let mut sums = BTreeMap::<String, i128>::new();
        journal.iter().for_each(|row| {
            *sums.entry(row.text(column).to_owned()).or_default() += row.int("debit") - row.int("credit")
        });
        sums
    };
    assert!(debited("entry").len() > 10 && debited("entry").values().all(|&sum| sum == 0));
    let by_account = debited("account_key");
    for row in read_table(scratch.path("data/runs/1404/1/run/technical_reserves.parquet")) {
        let posted = |ending: &str| by_account.get(&format!("{}{ending}", row.text("line"))).copied().unwrap_or(0);
        assert_eq!(
            [row.int("opening_gross") - posted(""), row.int("opening_ceded") + posted("_ceded")],
            [row.int("gross"), row.int("ceded")]
        );
    }
    assert_eq!(
        debited("code")["7200"],
        sum(&read_table(scratch.path("data/runs/1404/1/run/policies.parquet")), "profit_share")
    );
    assert_eq!(debited("account")["'=Life reserve"], debited("code")["0310"]);

    let extract = |chart: &str| {
        scratch.zakhireh(&["extract", "data/runs/1404/1", "--out", "x", "--config", scratch.write("c.toml", chart)])
    };
    extract("[journal]\nmathematicl = { code = \"1\" }").fails_with("did you mean mathematical");
    extract("[journal]\nmathematical = { code = \"A9\" }").exits(0);
    [",A9,", ",7200,"].iter().for_each(|code| assert_has(&scratch.read("x/journal.csv"), code));
}
