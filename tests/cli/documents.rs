//! Declarations and extracts.

use calamine::{Data, Reader};

use crate::support::*;

fn sample_run(scratch: &Scratch, format: &str) -> Run {
    scratch.value(
        format,
        &[
            &project("data/sample-book.csv"),
            "--ledger",
            &project("data/sample-ledger.csv"),
            "--accounts",
            &project("data/sample-accounts.toml"),
            "--format",
            format,
            "--no-projection",
        ],
    )
}

#[test]
fn declared_shares_sum_to_the_pool_and_each_has_its_letter() {
    let scratch = Scratch::new();
    let (run, _) = (sample_run(&scratch, "parquet"), sample_run(&scratch, "csv"));
    scratch.zakhireh(&["declare", "parquet", "--out", "a", "--bundle", "500"]).exits(0);
    scratch.zakhireh(&["declare", "csv", "--out", "b", "--bundle", "500"]).exits(0);
    let declarations = read_table(scratch.path("a/declarations.parquet"));
    assert_eq!(declarations, read_table(scratch.path("b/declarations.parquet")));
    assert_eq!(sum(&declarations, "profit_share"), run.sharing("pool"));
    assert_eq!(
        declarations.len(),
        run.table("policies")
            .iter()
            .filter(|row| row.text("participating") == "true" && row.text("running") == "true")
            .count()
    );
    assert_eq!(
        scratch.names("a"),
        ["declarations.parquet", "declare.json", "letters-00001.html", "letters-00002.html"]
    );
    assert_eq!(scratch.read("a/letters-00002.html").matches("<article>").count(), declarations.len() - 500);

    let one = &declarations[600];
    assert_eq!(one.text("letter_file"), "letters-00002.html");
    scratch.zakhireh(&["declare", "parquet", "--out", "one", "--policy", one.text("policy_id")]).exits(0);
    let letter = scratch.read("one/letters-00001.html");
    let in_ascii: String = letter
        .chars()
        .filter(|&letter| letter != '٬')
        .map(|letter| {
            "۰۱۲۳۴۵۶۷۸۹".chars().position(|digit| digit == letter).map_or(letter, |digit| (b'0' + digit as u8).into())
        })
        .collect();
    assert_eq!(letter.matches("<article>").count(), 1);
    for column in [
        "opening_reserve",
        "profit_share",
        "reserve",
        "bonus",
        "surrender_value",
        "holder_name",
        "national_id",
        "branch",
    ] {
        assert_has(&in_ascii, one.text(column));
    }
}

#[test]
fn declare_refuses_what_it_should_and_takes_a_template() {
    let scratch = Scratch::new();
    let good =
        "a product=endowment issue_date=1401/01/01 issue_age=30 term=10 death_benefit=1000000000 holder_name=<b>";
    let book = scratch
        .book("book.csv", &[good, "bad product=term", &good.replacen("a product=endowment", "t product=term", 1)]);
    scratch.value_exiting(3, "unshared", &[book]);
    scratch.value_exiting(3, "run", &[book, "--accounts", &case("core/account.toml")]);
    let declare = |arguments: &[&str]| {
        scratch.zakhireh(
            &[&words("declare --out letters --force --accept defaults --accept no_prior --accept accounts"), arguments]
                .concat(),
        )
    };
    declare(&["unshared", "--allow-rejects"]).fails_with("shared no profit");
    declare(&["run"]).fails_with("--allow-rejects");
    declare(&["run", "--allow-rejects", "--policy", "t"]).fails_with("no declaration");
    declare(&["run", "--allow-rejects", "--template", scratch.write("t.txt", "\n{{ letters[0].nmae }}")])
        .fails_with("t.txt: the name letter.nmae is not known");
    assert!(!scratch.path("letters").exists());
    let template = scratch.write(
        "t.txt",
        "{% for letter in letters %}{{ letter.holder_name }} {{ run.share | percent }} {{ run.insurer }}{% endfor %}",
    );
    declare(&["run", "--allow-rejects", "--template", template, "--insurer", "بیمه نمونه"]).exits(0);
    assert_eq!(scratch.read("letters/letters-00001.html"), "&lt;b&gt; ۸۵٪ بیمه نمونه");
}

#[test]
fn a_name_that_looks_like_a_formula_is_inert_in_a_csv_run_and_whole_in_its_letter() {
    let (scratch, names) = (Scratch::new(), ["=1+1", "'=1+1", "'plain"]);
    let rows = names.map(|name| {
        format!(
            "{} product=endowment issue_date=1401/01/01 issue_age=30 term=5 death_benefit=9000 holder_name={name}",
            name.len()
        )
    });
    let book = scratch.book("book.csv", &rows.each_ref().map(String::as_str));
    let run = scratch.draft("run", &[book, "--format", "csv", "--accounts", &case("core/account.toml")]);
    scratch.send_accepting(&["declare", "run", "--out", "letters"]).exits(0);
    let held = |rows: Vec<Row>| rows.iter().map(|row| row.text("holder_name").to_owned()).collect::<Vec<_>>();
    assert_eq!(held(run.table("policies")), ["'=1+1", "''=1+1", "'plain"]);
    assert_eq!(held(read_table(scratch.path("letters/declarations.parquet"))), names);
}

#[test]
fn each_extract_s_totals_equal_the_run_s() {
    let scratch = Scratch::new();
    for format in ["parquet", "csv"] {
        let run = sample_run(&scratch, format);
        scratch.zakhireh(&["extract", format, "--out", "out", "--force"]).exits(0);
        let (totals, table) =
            (run.json()["totals"].take(), |name: &str| read_table(scratch.path(&format!("out/{name}.csv"))));
        let mut workbook: calamine::Xlsx<_> = calamine::open_workbook(scratch.path("out/extracts.xlsx")).unwrap();
        let names = Vec::from_iter(workbook.sheet_names().iter().map(|tab| tab.split(' ').next().unwrap().to_owned()));
        assert_eq!(
            names.join(" "),
            "technical_reserves by_class by_basis by_issue_year in_detail account movement surplus journal policy_movement reconciliation assumptions controls findings policies"
        );
        for name in ["by_class", "by_basis", "by_issue_year", "in_detail", "policies"] {
            for column in ["sum_insured", "annuity", "annual_premium", "reserve", "bonus", "profit_share"] {
                assert_eq!(sum(&table(name), column), totals[column].as_i64().unwrap().into(), "{name} {column}");
            }
        }
        let sheet = workbook.worksheet_range("by_class رشته").unwrap();
        let rows: Vec<_> = sheet.rows().collect();
        assert_eq!([&rows[3][7], &rows[4][7]], [&Data::String("ذخیره ریاضی".into()), &Data::String("reserve".into())]);
        assert_eq!(rows.last().unwrap()[7], Data::Float(totals["reserve"].as_f64().unwrap()));
        assert_eq!((sum(&table("by_class"), "policies"), table("movement")), (1000, run.table("movement")));
        let sheet = workbook.worksheet_range("policies بیمه‌نامه‌ها").unwrap();
        let reserve = sheet.rows().nth(4).unwrap().iter().position(|name| name == "reserve").unwrap();
        let reserves = Vec::from_iter(sheet.rows().skip(5).map(|row| row[reserve].to_string()));
        assert_eq!(reserves, Vec::from_iter(run.table("policies").iter().map(|row| row.text("reserve").to_owned())));
        assert_has(&run.outcome.stdout, "in a sheet of extracts.xlsx");
        let account = table("account");
        assert_eq!(
            [account[0].text("line"), account[10].text("line"), account[13].text("line")],
            ["opening_reserve", "closing_reserve", "profit"]
        );
        assert_eq!(sum(&account[..7], "amount") - sum(&account[7..13], "amount"), run.sharing("profit"));
        assert!(
            scratch
                .names("out")
                .iter()
                .filter(|name| name.ends_with(".csv"))
                .all(|name| !scratch.read(&format!("out/{name}")).contains("نمونه"))
        );
    }
}

#[test]
fn extracts_follow_the_config_hold_no_personal_data_and_start_no_formula() {
    let scratch = Scratch::new();
    let book = scratch.book(
        "book.csv",
        &["=1+1 product=term issue_date=1401/01/01 issue_age=30 term=7 death_benefit=5 branch=@A1 holder_name=x"],
    );
    scratch.draft("run", &[book]);
    let config = "[extracts.by_branch]\ngroup_by = [\"branch\"]\ncolumns = [\"policies\", \"sum_insured\"]\n[extracts.by_basis]\ncolumns = []\n";
    scratch
        .send_accepting(&["extract", "run", "--out", "out", "--config", scratch.write("layout.toml", config)])
        .exits(0);
    assert_eq!(scratch.read("out/by_branch.csv"), "\u{feff}branch,policies,sum_insured\n'@A1,1,5\n");
    assert!(!scratch.path("out/by_basis.csv").exists());
    for name in ["policies", "findings"] {
        assert_eq!(read_table(scratch.path(&format!("out/{name}.csv")))[0].text("policy_id"), "'=1+1");
    }
    let mut workbook: calamine::Xlsx<_> = calamine::open_workbook(scratch.path("out/extracts.xlsx")).unwrap();
    assert_eq!(
        workbook.worksheet_range("findings هشدارها").unwrap().get_value((5, 2)),
        Some(&Data::String("=1+1".into()))
    );
    assert!(workbook.worksheet_formula("findings هشدارها").unwrap().is_empty());
    let personal = scratch.write("layout.toml", "[extracts.names]\ncolumns = [\"holder_name\"]");
    scratch
        .send_accepting(&["extract", "run", "--out", "other", "--config", personal])
        .fails_with("line 2 (columns = [\"holder_name\"]): holder_name is personal data");
}
