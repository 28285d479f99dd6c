//! Files whose cells are easy to misread: number formats, timestamps, unusual types, stray quotes and cut-off sheets.

use std::sync::Arc;

use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;
use rust_xlsxwriter::{Format, Workbook};

use crate::support::*;
use crate::workbooks::repacked;

#[test]
fn each_kind_of_file_gives_its_clean_twin_s_figures_or_a_message_with_the_cause() {
    let kinds = [
        ("foreign-money", Some("a foreign currency")),
        ("format-sections", None),
        ("literal-percent", None),
        ("ods-sections", None),
        ("parquet-range-index", Some("reset_index()")),
        ("spark-timestamps", None),
        ("stated-zone", None),
        ("stray-quotes", Some("row 2: a cell holds a line break")),
        ("unused-column-type", None),
        ("unused-int128", None),
    ];
    for (kind, cause) in kinds {
        let scratch = Scratch::with_case(&format!("files/{kind}"));
        let [run, twin] = scratch.case_and_twin();
        let said = format!("{kind}: {}{}", run.outcome.stdout, run.outcome.stderr);
        assert_eq!((twin.outcome.code, run.outcome.code == 0), (0, cause.is_none()), "{said}");
        match cause {
            Some(cause) => assert_has(&said, cause),
            None => assert_eq!(run.figures(), twin.figures(), "{kind}"),
        }
    }
}

const HEADER: [&str; 8] = [
    "policy_id",
    "product",
    "issue_date",
    "issue_age",
    "term",
    "premium_frequency",
    "death_benefit",
    "extra_mortality",
];
const TERMS: [&str; 6] = ["A1", "endowment", "1400/01/01", "45", "10", "annual"];

/// A workbook of one policy in this row, whose sum and extra mortality each have a number format.
fn workbook(row: u32, numbers: [(f64, &str); 2]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().write_row(0, 0, HEADER).unwrap().write_row(row, 0, TERMS).unwrap();
    for (column, (number, code)) in (6..).zip(numbers) {
        sheet.write_with_format(row, column, number, &Format::new().set_num_format(code)).unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_number_means_what_the_section_of_its_format_shows() {
    let scratch = Scratch::new();
    let value = |numbers| results(&scratch, &[scratch.write("book.xlsx", workbook(1, numbers))]);
    let clean = value([(2e9, "0"), (0.5, "0.0")]);
    for numbers in [
        [(2e8, "[=0]\"-\";#,##0 \"تومان\""), (50.0, "0\"%\"")],
        [(2e8, "_-* #,##0\\ [$تومان-429]_-;\\-* #,##0\\ [$تومان-429]_-;_-* \"-\"_-;_-@_-"), (50.0, "0\\%")],
        [(2e8, "[<1000]0 \"ریال\";[<1000000]0, \"هزار ریال\";0,, \"میلیون تومان\""), (50.0, "0 \"درصد\"")],
        [(2e9, "[>1000]#,##0;0 \"تومان\""), (500.0, "0‰")],
        [(2e9, "#,##0\\ [$ريال-429];@"), (0.5, "[=0]\"-\";0%")],
    ] {
        assert_eq!(value(numbers), clean, "{numbers:?}");
    }
    for code in ["\"$\"#,##0", "$#,##0", "#,##0\\ \"€\"", "[$£-809]#,##0", "[$CHF-807]\\ #,##0"] {
        let run = scratch.value_exiting(
            3,
            "run",
            &[scratch.write("book.xlsx", workbook(1, [(2e9, code), (0.5, "0.0")])), "--force"],
        );
        assert_has(run.table("rejects")[0].text("reason"), "a foreign currency");
    }
}

#[test]
fn a_sheet_that_is_filled_to_the_last_row_opens_mapping() {
    let scratch = Scratch::new();
    let numbers = [(2e9, "0"), (0.5, "0.0")];
    scratch.value("room", &[scratch.write("room.xlsx", workbook(1_048_574, numbers))]);
    let full = scratch.draft("full", &[scratch.write("full.xlsx", workbook(1_048_575, numbers))]);
    assert_has(&full.message("mapping"), "probably cut off");
}

#[test]
fn an_amount_s_header_may_say_millions_by_one_letter_or_thousands_by_a_factor() {
    let scratch = Scratch::new();
    let config = scratch.write("config.toml", "[columns]\ndeath_benefit = \"Sarmaye\"");
    let book = |title: &str, header: &str, sum: u64| {
        scratch.write("book.csv", format!("{title}{},{header}\n{},{sum}\n", HEADER[..6].join(","), TERMS.join(",")))
    };
    let clean = results(&scratch, &[book("", "death_benefit", 2_000_000_000)]);
    for (unit, sum) in [("(م.ریال)", 2_000), ("(×1000)", 2_000_000), ("(x 1000000)", 2_000), ("(تومان ×1000)", 200_000)]
    {
        assert_eq!(results(&scratch, &[book("", &format!("death_benefit {unit}"), sum)]), clean, "{unit}");
        assert_eq!(
            results(&scratch, &[book("", &format!("Sarmaye {unit}"), sum), "--config", config]),
            clean,
            "{unit}"
        );
    }
    assert_eq!(results(&scratch, &[book("ارقام به م.ریال\n", "death_benefit", 2_000)]), clean);
    scratch
        .try_value("unclear", &[book("Report (×1000)\n", "death_benefit", 2_000_000)])
        .fails_with("thousands of rials, but not whether");
}

/// A CSV file's rows, cut in two halves on two sheets.
fn on_two_sheets(text: &str) -> Vec<u8> {
    let (lines, mut workbook) = (Vec::from_iter(text.lines()), Workbook::new());
    for half in lines[1..].chunks(lines.len() / 2) {
        let rows = lines[..1].iter().chain(half).map(|line| line.split(','));
        workbook.add_worksheet().write_row_matrix(0, 0, rows).unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn prices_and_salaries_go_on_from_one_sheet_to_the_next() {
    let scratch = Scratch::with_case("ledger");
    scratch.write("prices.xlsx", on_two_sheets(&scratch.read("prices.csv")));
    let with_prices = |prices| results(&scratch, &["units-book.csv", "--prices", prices, "--ledger", "ledger.csv"]);
    assert_eq!(with_prices("prices.xlsx"), with_prices("prices.csv"));

    let book =
        scratch.book("scheme.csv", &["S1 product=combined_life issue_date=1400/01/01 issue_age=30 salary=1000000"]);
    let salaries = scratch
        .write("salaries.csv", "policy_id,year,salary\nS1,1,1000000\nS1,2,2000000\nS1,3,5000000\nS1,4,9000000\n");
    scratch.write("salaries.xlsx", on_two_sheets(&scratch.read(salaries)));
    assert_eq!(
        results(&scratch, &[book, "--salaries", "salaries.xlsx"]),
        results(&scratch, &[book, "--salaries", salaries])
    );
}

#[test]
fn a_cell_may_hold_a_line_break_and_a_few_separators() {
    let scratch = Scratch::new();
    let book = format!("{},holder_name\n{},5000,0,\"Made,\nUp, Ltd\"\n", HEADER.join(","), TERMS.join(","));
    assert_eq!(
        scratch.value("run", &[scratch.write("book.csv", book)]).policies()["A1"].text("holder_name"),
        "Made,\nUp, Ltd"
    );
}

#[test]
fn a_column_nested_very_deeply_and_a_workbook_of_endless_styles_are_refused() {
    let write_nested = || {
        let leaf = Type::primitive_type_builder("leaf", parquet::basic::Type::INT32).build().unwrap();
        let group = |inner: Type| Type::group_type_builder("group").with_fields(vec![Arc::new(inner)]);
        let nested = (0..1500)
            .fold(leaf, |inner, _| group(inner).with_repetition(parquet::basic::Repetition::OPTIONAL).build().unwrap());
        SerializedFileWriter::new(Vec::new(), Arc::new(group(nested).build().unwrap()), Arc::default())
            .unwrap()
            .into_inner()
            .unwrap()
    };
    let nested = std::thread::Builder::new().stack_size(64 << 20).spawn(write_nested).unwrap().join().unwrap();
    let scratch = Scratch::new();
    scratch.try_value("run", &[scratch.write("book.parquet", nested)]).fails_with("nested deeper than the limit of 32");

    let bloated = repacked(&workbook(1, [(2e9, "0"), (0.5, "0.0")]), |part, bytes| {
        if part == "xl/styles.xml" {
            *bytes = String::from_utf8_lossy(bytes)
                .replace("</cellXfs>", &format!("{}</cellXfs>", "<xf/>".repeat(1_000_001)))
                .into();
        }
    });
    scratch.try_value("run", &[scratch.write("book.xlsx", bloated)]).fails_with("styles are above their limit");
}
