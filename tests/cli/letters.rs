//! Letters, statements and short messages, their files' names, and users' own templates.

use std::collections::BTreeSet;

use crate::support::*;

/// A run that shares profit among endowments with these ids.
fn run_of(scratch: &Scratch, ids: &[&str]) {
    let rows = ids.iter().map(|id| format!("{id} product=endowment issue_date=1403/01/01 issue_age=30 term=5 death_benefit=9000 premium_frequency=annual status="));
    let rows: Vec<String> = rows.collect();
    let book = scratch.book("book.csv", &Vec::from_iter(rows.iter().map(String::as_str)));
    let accounts = scratch.write("accounts.toml", "method = \"excess_interest\"\ninvestment_return = 0.25");
    scratch.value("run", &[book, "--accounts", accounts, "--force"]);
}

#[test]
fn a_letter_of_its_own_is_named_after_its_policy_whatever_else_the_book_holds() {
    let (scratch, long) = (Scratch::new(), "ب".repeat(100));
    let ids = [
        "1001",
        "A1",
        "a1",
        "A/1",
        "A-1",
        "A\\1",
        "A:1",
        "../1",
        "CON",
        "nul.",
        "الف۱",
        &format!("{long}1"),
        &format!("{long}2"),
    ];
    let files_of = |ids: &[&str]| {
        run_of(&scratch, ids);
        scratch.zakhireh(&words("declare run --out letters --bundle 1 --force")).exits(0);
        let letters = read_table(scratch.path("letters/declarations.parquet"));
        Vec::from_iter(letters.iter().map(|letter| letter.text("letter_file").to_owned()))
    };
    let files = files_of(&ids);
    assert_eq!(files[..2], ["letter-1001.html", "letter-A1.html"]);
    assert_eq!(BTreeSet::from_iter(files.iter().map(|name| name.to_lowercase())).len(), ids.len());
    assert!(
        files.iter().all(|name| name.len() < 200 && !name.contains(['/', '\\', ':', '*', '?', '"', '<', '>', '|']))
    );
    assert_eq!(files_of(&ids[1..]), files[1..]);
    assert_has(&scratch.read("letters/letter-A1.html"), ">A1<");
}

fn declare(scratch: &Scratch, template: impl AsRef<[u8]>) -> Outcome {
    scratch.zakhireh(&[
        "declare",
        "run",
        "--out",
        "letters",
        "--force",
        "--template",
        scratch.write("t.html", template),
    ])
}

#[test]
fn an_unknown_name_is_an_error_wherever_it_stands_and_an_empty_value_prints_nothing() {
    let scratch = Scratch::new();
    run_of(&scratch, &["1"]);
    for (template, name) in [
        ("{% for one in letters %}{{ one.holder | digits }}{% endfor %}", "letter.holder"),
        ("{% for one in letters %}{% if one.bonsu %}x{% endif %}{% endfor %}", "letter.bonsu"),
        ("{{ run.insuer or 'x' }}", "run.insuer"),
        ("{{ run.lines.premium | default(0) }}", "run.lines.premium"),
        ("{% if rum %}x{% endif %}", "rum"),
    ] {
        declare(&scratch, template).fails_with(&format!("the name {name} is not known"));
    }
    let absent = "{{ run.insurer }}{{ run.insurer | digits }}{{ run.profit | rials }}{{ run.threshold | percent }}\
        {{ run.lines.premiums }}{{ letters[0].arrears | rials }}{{ letters[0].holder_name }}{% if run.lines %}x{% endif %}";
    declare(&scratch, format!("[{absent}]{{% for n in range(2) %}}{{{{ n }}}}{{% endfor %}}")).exits(0);
    assert_eq!(scratch.read("letters/letters-00001.html"), "[]01");
}

#[test]
fn a_template_that_is_huge_or_writes_without_end_is_refused_but_a_large_picture_is_not() {
    let scratch = Scratch::new();
    run_of(&scratch, &["1"]);
    let endless = format!(
        "{{% for a in range(9999) %}}{{% for b in range(9999) %}}{}{{% endfor %}}{{% endfor %}}",
        "x".repeat(99_999)
    );
    declare(&scratch, endless).fails_with("writes more than the limit of 256 MiB");
    declare(&scratch, "{{ run.date }}".repeat(100_000)).fails_with("above the limit of 256 KiB");
    declare(&scratch, format!("{{{{ 1{} }}}}", "+1".repeat(100_000))).fails_with("too long");
    assert!(!scratch.path("letters").exists());
    declare(&scratch, format!("{{%if 0%}}{}{{%endif%}}", "{%elif 0%}".repeat(25_000))).exits(0);
    declare(&scratch, format!("<img src=\"data:image/png;base64,{}\">", "Ab+/".repeat(500_000))).exits(0);
}

#[test]
fn a_letter_gives_the_surrender_values_of_the_coming_anniversaries_with_the_bonus() {
    let scratch = Scratch::new();
    let row = "A product=endowment issue_date=1402/07/01 issue_age=30 term=5 death_benefit=1000000000 premium_frequency=annual status= opening_bonus=1000000";
    let accounts = scratch.write("accounts.toml", "method = \"excess_interest\"\ninvestment_return = 0.25");
    let run = scratch
        .value("run", &[scratch.book("book.csv", &[row]), "--config", scratch.flat_basis(), "--accounts", accounts]);
    let (policy, years, future) = (&run.policies()["A"], run.years("A"), &run.table("surrender_values")[0]);
    assert_eq!(future.text("next_anniversary"), "1404/07/01");
    for (nth, year) in (1..=3).zip(&years[1..]) {
        // The bonus earns 10% up to the end of the policy year nth + 1.
        let bonus = policy.float("bonus") * 1.1f64.powf(nth as f64 + 1.0 - policy.float("duration"));
        assert_near(future.float(&format!("surrender_{nth}")), year.float("surrender_value") + bonus, 1.0);
    }
    assert_eq!([future.text("surrender_4"), future.text("surrender_5")], ["", ""]);
    declare(&scratch, "{% for one in letters[0].anniversaries %}{{ one.value }} {% endfor %}").exits(0);
    let values = [1, 2, 3].map(|nth| format!("{} ", future.text(&format!("surrender_{nth}"))));
    assert_eq!(scratch.read("letters/letters-00001.html"), values.concat());
}

#[test]
fn a_mobile_number_gets_a_message_and_stays_out_of_the_extracts_and_a_carried_column_reaches_the_letter() {
    let scratch = Scratch::new();
    let terms = "product=endowment issue_date=1403/01/01 issue_age=30 term=5 death_benefit=9000 premium_frequency=annual status= agent=ag7";
    let rows = [("A", "+98-912-000-1111"), ("B", "۹۱۲۰۰۰۲۲۲۲"), ("C", "")]
        .map(|(id, number)| format!("{id} {terms} mobile={number}"));
    let accounts = scratch.write("accounts.toml", "method = \"excess_interest\"\ninvestment_return = 0.25");
    let (book, config) = (
        scratch.book("book.csv", &rows.each_ref().map(String::as_str)),
        scratch.write("c.toml", "carry = [\"agent\"]"),
    );
    scratch.value("run", &[book, "--accounts", accounts, "--config", config, "--insurer", "بیمه نمونه"]);
    declare(&scratch, "{{ letters[0].agent }}").exits(0);
    assert_eq!(scratch.read("letters/letters-00001.html"), "ag7");
    let messages = read_table(scratch.path("letters/sms.csv"));
    assert_eq!(Vec::from_iter(messages.iter().map(|row| row.text("mobile"))), ["09120001111", "09120002222"]);
    ["بیمه‌نامه A ", "بیمه نمونه"].iter().for_each(|part| assert_has(messages[0].text("message"), part));

    scratch.zakhireh(&words("extract run --out extracts")).exits(0);
    for name in scratch.names("extracts").iter().filter(|name| name.ends_with(".csv")) {
        assert!(!scratch.read(&format!("extracts/{name}")).contains("9120001111"), "{name}");
    }
    scratch
        .try_value("other", &[book, "--config", scratch.write("c.toml", "carry = [\"mobile\"]")])
        .fails_with("mobile");
}

#[test]
fn a_unit_linked_holder_gets_a_statement_whose_units_are_worth_the_balance() {
    let scratch = Scratch::with_case("ledger");
    scratch.draft("run", &words("units-book.csv --ledger ledger.csv --prices prices.csv --accounts daily.toml"));
    scratch.send_accepting(&words("declare run --out letters")).exits(0);
    let (statements, expected) =
        (by_id(read_table(scratch.path("letters/statements.parquet"))), read_table(scratch.path("expected-units.csv")));
    assert_eq!(scratch.read("letters/statements-00001.html").matches("<article>").count(), expected.len());
    for account in expected {
        let statement = &statements[account.text("policy_id")];
        assert_near(
            statement.float("closing_units") * statement.float("closing_price"),
            account.float("closing_balance"),
            1.0,
        );
    }
}
