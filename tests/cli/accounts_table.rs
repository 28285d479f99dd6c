//! The accounts as a table of keys and values.

use crate::support::*;

/// Two pure endowments a year from their end. On the flat basis their reserves are 0.9 of their sums: 90 and 810 million.
fn value(scratch: &Scratch, accounts: &str) -> Outcome {
    let row = |id, sum| {
        format!("{id} product=pure_endowment issue_date=1402/01/01 issue_age=30 term=3 survival_benefit={sum}")
    };
    let book = scratch.book("book.csv", &[&row("A", 100_000_000), &row("B", 900_000_000)]);
    scratch.try_value("run", &[book, "--config", scratch.flat_basis(), "--accounts", accounts, "--force"])
}

fn shares(scratch: &Scratch, accounts: &str) -> Vec<i128> {
    Run { outcome: value(scratch, accounts), folder: scratch.path("run") }.assert_values_every_row();
    read_table(scratch.path("run/policies.parquet")).iter().map(|row| row.int("profit_share")).collect()
}

#[test]
fn the_account_is_the_same_by_english_keys_or_the_report_s_names_and_in_any_unit() {
    let scratch = Scratch::new();
    let lines = [
        ("premiums", "حق بیمه‌ها", 0),
        ("reinsurance_commission", "کارمزد اتکایی", 1),
        ("reinsurance_profit_commission", "کارمزد منافع اتكايي", 2),
        ("reinsurers_share_of_benefits", "سهم بیمه گران اتکایی از تعهدات", 4),
        ("loan_fees", "کارمزد وام‌ها", 8),
        ("investment_income", "درآمد خالص سرمایه‌گذاری", 315),
        ("commission_paid", "کارمزد پرداختی", 16),
        ("benefits_paid", "بازخرید، سرمایه و مستمری پرداختی", 13),
        ("reinsurance_premiums", "حق بیمه اتکایی", 6),
        ("general_expenses", "هزینه‌های عمومی", 0),
        ("central_insurance_loan_fees", "سهم بیمه مرکزی از کارمزد وام‌ها", 5),
    ];
    let english: String = lines.iter().map(|(key, _, millions)| format!("{key},{}\n", millions * 1_000_000)).collect();
    let persian: String = lines.iter().map(|(_, name, millions)| format!("{name}\t{millions}\n")).collect();
    let tables = [
        format!("key,value\nmethod,account\nshare,\n{english}"),
        format!("حساب مشارکت (ارقام به میلیون ریال)\nشرح\tمبلغ\n{persian}"),
        format!("key\tvalue\nواحد پول\tmillion_rial\n{persian}"),
    ];
    // The profit is 330 − 40 − (900 − 810) = 200 million, and the pool 170.
    for table in tables {
        assert_eq!(shares(&scratch, scratch.write("accounts.csv", table)), [17_000_000, 153_000_000]);
    }
    assert_has(&scratch.read("run/run.json"), "no method is stated, and its figures are those of account");
}

#[test]
fn a_workbook_s_percentages_and_the_company_s_figures_are_read() {
    let scratch = Scratch::new();
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet().write_row(0, 0, ["key", "value"]).unwrap();
    let percent = rust_xlsxwriter::Format::new().set_num_format("0%");
    sheet.write(1, 0, "investment_return").unwrap().write_with_format(1, 1, 0.3, &percent).unwrap();
    for (row, year) in (2..).zip(["this_year", "last_year", "year_before"]) {
        sheet.write(row, 0, format!("retained_premiums_{year}")).unwrap().write(row, 1, row * 1_000_000).unwrap();
    }
    workbook.save(scratch.path("accounts.xlsx")).unwrap();
    // 85% of 30% − 10%, on opening reserves of 81 and 729 million.
    assert_eq!(shares(&scratch, "accounts.xlsx"), [13_770_000, 123_930_000]);
    let from_table = scratch.read("run/run.json");
    let toml = "method = \"excess_interest\"\ninvestment_return = 0.3\n[reserves]\nretained_premiums = [2000000, 3000000, 4000000]";
    value(&scratch, scratch.write("accounts.toml", toml)).exits(3);
    let reserves = |json: &str| serde_json::from_str::<serde_json::Value>(json).unwrap()["technical_reserves"].take();
    assert_eq!(reserves(&from_table), reserves(&scratch.read("run/run.json")));
    assert_has(&reserves(&from_table).to_string(), "[2000000,3000000,4000000]");
}

#[test]
fn a_mistake_in_the_table_is_refused_with_its_row_and_remedy() {
    let scratch = Scratch::new();
    for (rows, message) in [
        ("premium,5", "did you mean premiums?"),
        ("investment_return,24%\nبازده سرمایه‌گذاری,25%", "is stated in row 2 too"),
        ("investment_return,24", "row 2 (investment_return = \"24\"): could be 24% or 2400%"),
        ("investment_return,#DIV/0!", "is not a number"),
        ("premiums,5", "reinsurance_commission is missing"),
        ("method,account", "needs a figure for each line"),
        ("premiums,5\ninvestment_return,24%", "it states no method"),
        ("method,none\nterm_reported_claims.gross,7", "term_reported_claims.ceded has no value"),
        ("method,none\nretained_premiums_last_year,7", "retained_premiums_this_year has no value"),
    ] {
        value(&scratch, scratch.write("accounts.csv", format!("key,value\n{rows}\n"))).fails_with(message);
    }
    let two_units = "key,value (toman)\nunit,rial\ninvestment_return,24%\n";
    value(&scratch, scratch.write("accounts.csv", two_units)).fails_with("make them agree");
}

/// The three years' retained premiums, as the run records them.
fn retained_premiums(scratch: &Scratch, accounts: &str) -> String {
    Run { outcome: value(scratch, accounts), folder: scratch.path("run") }.assert_values_every_row();
    let json: serde_json::Value = serde_json::from_str(&scratch.read("run/run.json")).unwrap();
    json["technical_reserves"]["company"]["retained_premiums"].to_string()
}

#[test]
fn a_decimal_comma_is_not_taken_for_a_thousands_mark() {
    let scratch = Scratch::new();
    let toml =
        "method = \"none\"\nunit = \"billion_rial\"\n[reserves]\nretained_premiums = [\"1,5\", \"1500,00\", \"1,500\"]";
    let read = retained_premiums(&scratch, scratch.write("accounts.toml", toml));
    assert_eq!(read, "[1500000000,1500000000000,1500000000000]");
}

#[test]
fn a_figure_that_its_format_shows_in_millions_is_read_as_it_is_stored() {
    let scratch = Scratch::new();
    for (header, unit) in [("value (million rials)", ""), ("value", "million_rial")] {
        let mut workbook = rust_xlsxwriter::Workbook::new();
        let sheet = workbook.add_worksheet().write_row(0, 0, ["key", header]).unwrap();
        sheet.write_row(1, 0, ["method", "none"]).unwrap().write_row(2, 0, ["unit", unit]).unwrap();
        let years = [
            ("this_year", 299_123_456.0, "#,##0,,"),
            ("last_year", 2_990_000_000.0, "#,##0,,\" million rials\""),
            ("year_before", 2_990.0, "#,##0"),
        ];
        for (row, (year, stored, format)) in (3..).zip(years) {
            let format = rust_xlsxwriter::Format::new().set_num_format(format);
            sheet.write(row, 0, format!("retained_premiums_{year}")).unwrap();
            sheet.write_with_format(row, 1, stored, &format).unwrap();
        }
        workbook.save(scratch.path("accounts.xlsx")).unwrap();
        assert_eq!(retained_premiums(&scratch, "accounts.xlsx"), "[299123456,2990000000,2990000000]");
    }
}
