//! A product that is `like` another, and the list of products.

use crate::support::*;

const ENDOWMENT: &str = "issue_date=1401/01/01 issue_age=30 term=10 death_benefit=1000000000";

#[test]
fn a_product_like_another_differs_only_in_the_keys_given() {
    let scratch = Scratch::new();
    // The first is like one that the file states later.
    let config = "[products.a]\nlike = \"z\"\npersian = \"طرح الف\"\npremiums.administration = false\n\
                  [products.z]\nlike = \"مختلط\"\npremiums.frequencies = [\"annual\"]\n\
                  [products.in_full]\nsurvival_defaults_to_death = true\nbenefits = [{ on = \"death\" }, { on = \"survival\" }]\n\
                  premiums = { frequencies = [\"annual\"], administration = false }\n";
    let rows = ["A product=طرحالف", "F product=in_full", "Z product=z", "E product=endowment premium_frequency=annual"];
    let rows = rows.map(|row| format!("{row} {ENDOWMENT}"));
    let book = scratch.book("book.csv", &rows.each_ref().map(String::as_str));
    let policies = scratch.value("run", &[book, "--config", scratch.write("config.toml", config)]).policies();
    let figures = |id: &str| ["gross_premium", "reserve", "gross_reserve"].map(|column| policies[id].int(column));
    assert_eq!((figures("Z"), figures("A")), (figures("E"), figures("F")));
    assert!(figures("A")[0] < figures("Z")[0]);

    let listed = scratch.zakhireh(&["products", "--config", "config.toml", "--format", "csv"]).exits(0).stdout;
    assert_eq!(listed.lines().count(), 2 + 26 + 3);
    assert_has(&listed, "a,mixed,any,shares,\"death, survival\",z,طرح الف");
}

#[test]
fn a_copy_of_each_built_in_product_gives_its_figures() {
    let scratch = Scratch::new();
    scratch.sample(600, "book.csv", &[]);
    let mut rows = read_table(scratch.path("book.csv"));
    let mut config = std::collections::BTreeSet::new();
    for row in &mut rows {
        let product = row.0.get_mut("product").unwrap();
        config.insert(format!("[products.my_{product}]\nlike = \"{product}\"\n"));
        product.insert_str(0, "my_");
    }
    assert!(config.len() > 20);
    let config = scratch.write("config.toml", String::from_iter(config));
    let copies = scratch.draft("copies", &[scratch.rows("copies.csv", &rows), "--config", config]);
    assert_eq!(copies.table("reserves"), scratch.draft("run", &["book.csv"]).table("reserves"));
}

#[test]
fn a_built_in_product_can_be_changed_under_its_own_name() {
    let scratch = Scratch::new();
    let config =
        "[surrender.half]\nscale = [{ rate = 0.5 }]\n[products.endowment]\nlike = \"endowment\"\nsurrender = \"half\"";
    let book = scratch.book("book.csv", &[&format!("A product=مختلط {ENDOWMENT}")]);
    let policy = &scratch.draft("run", &[book, "--config", scratch.write("config.toml", config)]).policies()["A"];
    assert_near(policy.float("surrender_value"), policy.float("reserve") / 2.0, 1.0);
}

#[test]
fn an_unknown_or_circular_like_is_refused_with_its_line() {
    let scratch = Scratch::new();
    for (config, messages) in [
        ("[products.a]\nlike = \"endowmnet\"", ["line 2", "endowment"]),
        ("[products.a]\nlike = \"a\"", ["line 2", "product"]),
        ("[products.a]\nlike = \"b\"\n[products.b]\nlike = \"a\"", ["line 1", "in a circle"]),
    ] {
        let refusal = scratch.zakhireh(&["products", "--config", scratch.write("config.toml", config)]).exits(1).stderr;
        messages.iter().for_each(|message| assert_has(&refusal, message));
    }
}
