//! Tables by sex, select tables, and a shifted age.

use crate::support::*;

/// At no interest, a year's term cover of 10^9 costs q × 10^9.
fn config(scratch: &Scratch, tables: &str, table: &str) -> &'static str {
    let basis = format!("[bases.own]\ntable = {table}\ninterest = [{{ rate = 0 }}]\nloadings = \"none\"");
    scratch.write("config.toml", format!("{tables}\n{basis}\n"))
}

const TERM: &str = "product=term issue_date=1403/01/01 issue_age=30 term=1 death_benefit=1000000000 basis=own";

fn premiums(scratch: &Scratch, code: i32, config: &str, cells: &[&str]) -> (Vec<i128>, Run) {
    let rows =
        Vec::from_iter(cells.iter().enumerate().map(|(id, cells)| format!("{id} {TERM} premium_frequency= {cells}")));
    let book = scratch.book("book.csv", &Vec::from_iter(rows.iter().map(String::as_str)));
    let run = scratch.value_exiting(code, "run", &[book, "--config", config, "--force"]);
    (run.table("policies").iter().map(|row| row.int("net_premium")).collect(), run)
}

#[test]
fn a_basis_by_sex_needs_it_and_the_others_ignore_it() {
    let scratch = Scratch::new();
    scratch.write("both.csv", "age,men,women\n30,0.02,0.01\n31,0.04,0.03\n32,1,1\n");
    let tables = "[tables.a]\nfile = \"both.csv\"\ncolumn = \"men\"\n[tables.b]\nfile = \"both.csv\"\ncolumn = \"women\"\n[codes.sex]\n2 = \"female\"";
    let config = config(&scratch, tables, r#"{ male = "a", female = "b" }"#);
    let cells = [
        "sex=m",
        "sex=زن",
        "sex=2",
        "sex=مرد age_shift=1",
        "sex=",
        "sex=7",
        "sex=f age_shift=3",
        "sex=7 basis=ilt1400 death_benefit=0",
    ];
    let (premiums, run) = premiums(&scratch, 3, config, &cells);
    assert_eq!(premiums, [20_000_000, 10_000_000, 10_000_000, 40_000_000, 0]);
    assert_eq!(run.problems("rejects"), ["4 missing sex", "5 missing sex", "6 no_basis age_shift"]);
    assert_eq!(run.policies()["3"].int("issue_age"), 30);
}

#[test]
fn a_column_that_is_like_sex_opens_no_control_where_no_basis_needs_one() {
    let scratch = Scratch::new();
    let row = "A product=term issue_date=1403/01/01 issue_age=30 term=5 death_benefit=5 premium_frequency=single";
    for cells in ["جنسیت=1 sex=2", "جنس=1", "جنسیتش=x sexe=2", "جنسیت‌بیمه‌گذار=x holder_sex=2"]
    {
        let run = scratch.value("run", &[scratch.book("book.csv", &[&format!("{row} {cells}")]), "--final", "--force"]);
        assert_eq!(run.problems("findings"), [""; 0]);
    }
}

#[test]
fn a_shifted_age_is_valued_as_that_age_also_for_life() {
    let scratch = Scratch::new();
    let row = |cells| {
        format!("{cells} product=whole_life issue_date=1400/01/01 death_benefit=1000000000 premium_frequency=annual")
    };
    let run = scratch
        .value("run", &[scratch.book("book.csv", &[&row("A issue_age=30 age_shift=5"), &row("B issue_age=35")])]);
    let figures = |id: &str| ["gross_premium", "reserve", "term"].map(|column| run.policies()[id].int(column));
    assert_eq!(figures("A"), figures("B"));
}

fn xtbml() -> String {
    let axis = |name| format!("<AxisDef><AxisName>{name}</AxisName></AxisDef>");
    let cells = |first: u8, rates: &[&str]| {
        String::from_iter((first..).zip(rates).map(|(place, rate)| format!("<Y t=\"{place}\">{rate}</Y>")))
    };
    let row = |age: u8, rates: &[&str]| format!("<Axis t=\"{age}\"><Axis>{}</Axis></Axis>", cells(1, rates));
    let rows = [row(29, &["", "0.5"]), row(30, &["0.1", "0.2"]), row(31, &["0.15", "0.25"])].concat();
    let select =
        format!("<Table><MetaData>{}{}</MetaData><Values>{rows}</Values></Table>", axis("Age"), axis("Duration"));
    let ultimate = format!(
        "<Table><MetaData>{}</MetaData><Values><Axis>{}</Axis></Values></Table>",
        axis("Age"),
        cells(32, &["0.5", "0.6", "1"])
    );
    format!("<XTbML>{select}{ultimate}</XTbML>")
}

#[test]
fn a_select_table_gives_each_entry_age_its_own_first_years() {
    let scratch = Scratch::new();
    scratch.write("select.csv", "age,1,2,ultimate\n30,0.1,0.2,0.5\n31,0.15,0.25,0.6\n32,0.3,0.4,1\n");
    scratch.write("select.xml", xtbml());
    for entry in ["file = \"select.csv\"", "file = \"select.xml\"\nselect = true"] {
        let config = config(&scratch, &format!("[tables.s]\n{entry}"), "\"s\"");
        let (premiums, run) =
            premiums(&scratch, 3, config, &["term=1", "term=3", "term=2 age_shift=1", "issue_age=29"]);
        // 1 − 0.9 × 0.8 × 0.5, and 1 − 0.85 × 0.75.
        assert_eq!(premiums, [100_000_000, 640_000_000, 362_500_000]);
        assert_eq!(run.problems("rejects"), ["3 no_basis issue_age"]);
        assert!(run.notes().iter().all(|note| !note.contains("left alone")), "{:?}", run.notes());
    }
    for file in ["select.csv", "select.xml"] {
        let config = config(&scratch, &format!("[tables.s]\nfile = \"{file}\"\nultimate = true"), "\"s\"");
        assert_eq!(premiums(&scratch, 0, config, &["issue_age=32"]).0, [500_000_000]);
    }
}

#[test]
fn a_table_that_is_not_what_its_entry_says_is_refused() {
    let scratch = Scratch::new();
    scratch.write("select.xml", xtbml());
    scratch.write("plain.csv", "age,qx\n30,0.1\n31,1\n");
    scratch.write("high.csv", "age,1,ultimate\n30,1.5,0.5\n31,0.2,1\n");
    for (entry, table, message) in [
        ("file = \"select.xml\"", "\"s\"", "put select = true"),
        ("file = \"select.xml\"\nselect = true\nultimate = true", "\"s\"", "reads the whole table"),
        ("file = \"plain.csv\"\nselect = true", "\"s\"", "has the columns age, 1, 2"),
        ("file = \"high.csv\"", "\"s\"", "must be from 0 to 1"),
        ("file = \"plain.csv\"", "{ male = \"s\" }", "female = "),
        ("file = \"plain.csv\"", "{ male = \"s\", female = \"t\" }", "there is no table \"t\""),
    ] {
        let config = config(&scratch, &format!("[tables.s]\n{entry}"), table);
        scratch.zakhireh(&["products", "--config", config]).fails_with(message);
    }
}
