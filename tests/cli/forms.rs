//! Files as users save them.

use std::sync::Arc;

use arrow_array::types::Int8Type;
use arrow_array::*;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

use crate::support::*;

fn clean() -> String {
    std::fs::read_to_string(case("forms/clean.csv")).unwrap()
}

#[test]
fn all_twelve_forms_give_the_results_of_the_clean_file() {
    let scratch = Scratch::new();
    let expected = results(&scratch, &[&case("forms/clean.csv")]);
    let files: Vec<_> = std::fs::read_dir(case("forms")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(files.len(), 12);
    for file in files {
        assert_eq!(results(&scratch, &[file.to_str().unwrap()]), expected, "{file:?}");
    }
}

#[test]
fn each_faulty_row_has_its_expected_outcome() {
    let scratch = Scratch::new();
    let run = scratch.value_exiting(3, "run", &[&case("faults/book.csv")]);
    let (policies, rejects, findings) = (run.policies(), by_id(run.table("rejects")), by_id(run.table("findings")));
    for expected in read_table(case("faults/expected.csv")) {
        let (id, outcome) = (expected.text("policy_id"), expected.text("outcome"));
        assert_eq!(
            [policies.contains_key(id), rejects.contains_key(id), findings.contains_key(id)],
            [outcome != "rejected", outcome == "rejected", outcome == "finding"],
            "{id}"
        );
        if let Some(problem) = rejects.get(id).or(findings.get(id)).filter(|_| !expected.text("column").is_empty()) {
            assert_eq!(problem.text("column"), expected.text("column"));
        }
    }
    assert_eq!(run.json()["rows"], serde_json::json!({ "read": 20, "valued": 3, "rejected": 17 }));
    assert_has(
        &run.outcome.stdout,
        "row 4, issue_date \"1402/12/30\": 1402/12/30 does not exist; Esfand 1402 has 29 days",
    );
}

#[test]
fn containers_layouts_and_headers_are_read_the_same() {
    let (scratch, clean) = (Scratch::new(), clean());
    let expected = results(&scratch, &[&case("forms/clean.csv")]);
    let (header, body) = clean.split_once('\n').unwrap();
    let each_line = |change: &dyn Fn(&str) -> String| {
        clean.lines().map(|line| change(line) + "\n").collect::<String>().into_bytes()
    };
    let forms: [(&str, Vec<u8>); 11] = [
        ("book.csv.gz", gzip(clean.as_bytes())),
        ("book.tsv", clean.replace(',', "\t").into()),
        ("bar.txt", clean.replace(',', "|").replace('\n', "\r").into()),
        ("sep.csv", format!("sep=;\n{}", clean.replace(',', ";")).into()),
        ("big-endian.txt", format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_be_bytes).collect()),
        (
            "words.csv",
            format!(
                "Book, by product\n,,\n{}\n,,,\n{body}",
                header.to_uppercase().replacen('_', " ", 3).replace('_', "-")
            )
            .into(),
        ),
        (
            "arabic.csv",
            clean
                .replacen("policy_id", "\u{200f}شماره بيمه نامه", 1)
                .replacen("death_benefit", "سرمايه فوت (ريال)", 1)
                .into(),
        ),
        ("reversed.csv", each_line(&|line| line.rsplit(',').collect::<Vec<_>>().join(","))),
        ("notes.csv", each_line(&|line| format!("\"a, \"\"b\"\"\r\nc\",{line}"))),
        (
            "nulls.csv",
            each_line(&|line| {
                line.split(',').map(|cell| if cell.is_empty() { "NULL" } else { cell }).collect::<Vec<_>>().join(" , ")
            }),
        ),
        ("no-last-line-end.csv", clean.trim_end().into()),
    ];
    for (name, bytes) in forms {
        assert_eq!(results(&scratch, &[scratch.write(name, bytes)]), expected, "{name}");
    }

    let lines: Vec<&str> = body.lines().collect();
    scratch.write("folder/2.csv.gz", gzip(format!("{header}\n{}\n", lines[9..].join("\n")).as_bytes()));
    scratch.write("folder/1.CSV", format!("{header}\n{}\n", lines[..9].join("\n")));
    scratch.write("folder/~$1.xlsx", "lock");
    scratch.write("folder/notes.docx", "notes");
    let run = scratch.value("from-folder", &["folder"]);
    assert_eq!(run.table("policies"), read_table(scratch.path("run/policies.parquet")));
    assert!(run.problems("findings").contains(&"file_not_read".to_owned()));
}

const PLAIN: &str = "policy_id,product,issue_date,issue_age,term,death_benefit,technical_rate,group,status\n7,term,1403/01/05,30,20,1500000000,0.08,yes,\n";

#[test]
fn own_headers_codes_and_tomans_come_from_the_config() {
    let scratch = Scratch::new();
    let expected = results(&scratch, &[scratch.write("plain.csv", PLAIN)]);
    let own = scratch.write("own.csv", "PolNo,طرح,issue_date,issue_age,term,سرمایه فوت (تومان),technical_rate,group,status\n7,۱۰۱,1403/01/05,30,20,150000000,0.08,yes,A\n");
    let mapping = "[columns]\npolicy_id = \"PolNo\"\nطرح = \"product\"\n[codes.product]\n101 = \"term\"\n[codes.status]\nA = \"in_force\"\n";
    assert_eq!(results(&scratch, &[own, "--config", scratch.write("plain.toml", mapping)]), expected);
    scratch
        .try_value(
            "run",
            &[own, "--force", "--config", scratch.write("rials.toml", format!("unit = \"rial\"\n{mapping}"))],
        )
        .fails_with("says tomans, but unit in the config says rials");
    assert_eq!(
        results(&scratch, &[own, "--config", scratch.write("own.toml", format!("unit = \"toman\"\n{mapping}"))]),
        expected
    );
}

#[test]
fn a_named_sheet_is_read_with_its_typed_cells() {
    let (scratch, mut workbook) = (Scratch::new(), rust_xlsxwriter::Workbook::new());
    workbook.add_worksheet().write(0, 0, "cover page").unwrap();
    let sheet = workbook.add_worksheet().set_name("پرتفوی").unwrap();
    sheet.write(0, 1, "title").unwrap().write_row(2, 1, PLAIN.lines().next().unwrap().split(',')).unwrap();
    sheet
        .write(4, 1, 7)
        .unwrap()
        .write(4, 2, "term")
        .unwrap()
        .write_row(4, 4, [30.0, 20.0, 1.5e9, 0.08])
        .unwrap()
        .write(4, 8, true)
        .unwrap();
    sheet
        .write_with_format(
            4,
            3,
            rust_xlsxwriter::ExcelDateTime::from_ymd(2024, 3, 24).unwrap(),
            &rust_xlsxwriter::Format::new().set_num_format("dd/mm/yyyy"),
        )
        .unwrap();
    let book = scratch.write("book.xlsx", workbook.save_to_buffer().unwrap());
    assert_has(&scratch.draft("run", &[book]).outcome.stdout, "sheet \"Sheet1\" was not read");
    assert_eq!(
        results(&scratch, &[book, "--sheet", "پرتفوي"]),
        results(&scratch, &[scratch.write("plain.csv", PLAIN)])
    );
}

fn parquet_book(changed: &[(&str, ArrayRef)], compression: Compression) -> Vec<u8> {
    let (header, row) = PLAIN.trim_end().split_once('\n').unwrap();
    let columns = header.split(',').zip(row.split(',')).map(|(name, text)| {
        (
            name,
            changed
                .iter()
                .find(|(column, _)| *column == name)
                .map_or_else(|| Arc::new(StringArray::from(vec![text])) as ArrayRef, |(_, array)| array.clone()),
        )
    });
    let batch = RecordBatch::try_from_iter_with_nullable(columns.map(|(name, array)| (name, array, true))).unwrap();
    let properties = WriterProperties::builder().set_compression(compression).build();
    let mut writer = parquet::arrow::ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

/// INT96 timestamps are tried in `tests/python`, since this writer can't make them.
#[test]
fn every_ordinary_parquet_type_and_codec_is_read() {
    let scratch = Scratch::new();
    let expected = results(&scratch, &[scratch.write("plain.csv", PLAIN)]);
    let typed: [(&str, ArrayRef); 20] = [
        ("policy_id", Arc::new(UInt64Array::from(vec![7]))),
        ("policy_id", Arc::new(Float64Array::from(vec![7.0]))),
        ("product", Arc::new(DictionaryArray::<Int8Type>::from_iter(["term"]))),
        ("product", Arc::new(LargeStringArray::from(vec!["term"]))),
        ("product", Arc::new(StringViewArray::from(vec!["term"]))),
        ("product", Arc::new(BinaryArray::from(vec![&b"term"[..]]))),
        ("issue_date", Arc::new(Int32Array::from(vec![14_030_105]))),
        ("issue_date", Arc::new(Date32Array::from(vec![19_806]))),
        ("issue_date", Arc::new(Date64Array::from(vec![19_806 * 86_400_000]))),
        ("issue_date", Arc::new(TimestampNanosecondArray::from(vec![(19_806 * 86_400 + 86_000) * 1_000_000_000]))),
        ("issue_date", Arc::new(TimestampMillisecondArray::from(vec![1_711_225_800_000]).with_timezone("UTC"))),
        ("issue_age", Arc::new(Int8Array::from(vec![30]))),
        ("issue_age", Arc::new(UInt16Array::from(vec![30]))),
        ("term", Arc::new(Float32Array::from(vec![20.0]))),
        ("death_benefit", Arc::new(Float64Array::from(vec![1.5e9]))),
        (
            "death_benefit",
            Arc::new(Decimal128Array::from(vec![15_000_000_000_000]).with_precision_and_scale(19, 4).unwrap()),
        ),
        ("technical_rate", Arc::new(Decimal64Array::from(vec![80]).with_precision_and_scale(5, 3).unwrap())),
        ("technical_rate", Arc::new(Float32Array::from(vec![0.08]))),
        ("group", Arc::new(BooleanArray::from(vec![true]))),
        ("status", Arc::new(NullArray::new(1))),
    ];
    let codecs = [
        Compression::UNCOMPRESSED,
        Compression::SNAPPY,
        Compression::GZIP(Default::default()),
        Compression::BROTLI(Default::default()),
        Compression::LZ4,
        Compression::LZ4_RAW,
        Compression::ZSTD(Default::default()),
    ];
    for (column, codec) in typed.into_iter().zip(codecs.into_iter().cycle()) {
        assert_eq!(
            results(&scratch, &[scratch.write("book.parquet", parquet_book(std::slice::from_ref(&column), codec))]),
            expected,
            "{column:?}"
        );
    }
}

#[test]
fn a_damaged_parquet_file_is_an_error_and_never_a_panic() {
    let (scratch, whole, mut random) =
        (Scratch::new(), std::fs::read(case("forms/typed.parquet")).unwrap(), fastrand::Rng::with_seed(9));
    let mut refused = 0;
    for _ in 0..60 {
        scratch
            .try_value("run", &[scratch.write("cut.parquet", &whole[..random.usize(..whole.len())]), "--force"])
            .fails_with("cut.parquet");
        let mut bytes = whole.clone();
        (0..8).for_each(|_| bytes[random.usize(..whole.len())] = random.u8(..));
        // Parquet has no checksum unless its writer adds one, so a changed value may pass; nothing may crash.
        let code = scratch.zakhireh(&["check", scratch.write("changed.parquet", bytes)]).code;
        assert!([0, 1, 3].contains(&code));
        refused += usize::from(code == 1);
    }
    assert!(refused > 30);
}

#[test]
fn a_fault_in_a_header_or_a_whole_file_fails_the_run() {
    let (scratch, clean) = (Scratch::new(), clean());
    let packed = gzip(clean.as_bytes());
    let faults: [(Vec<u8>, &str); 14] = [
        (format!("{clean}ارقام به تومـان\n").into(), "says tomans"),
        (
            format!("مبالغ به تومان است\n{}", clean.replacen("death_benefit", "death_benefit (rials)", 1)).into(),
            "says tomans",
        ),
        (clean.replacen("birth_date", "مدت", 1).into(), "both mean term"),
        (clean.replacen("product", "prodcut", 1).into(), "did you mean product?"),
        (clean.replacen("status,", "?????,", 1).into(), "has lost its letters"),
        (clean[..clean.len() - 12].into(), "truncated"),
        (packed[..packed.len() - 20].into(), "truncated"),
        (clean.replacen("0000004", "\"0000004", 1).into(), "row 5: a quote opens and is never closed"),
        (
            clean.replacen("0000004", "\"0000004", 1).replacen("0000009", "\"0000009", 1).into(),
            "swallows the rows below",
        ),
        (clean.lines().next().unwrap().into(), "no rows"),
        (Vec::new(), "empty"),
        (format!("{clean}{}", "x".repeat(3 << 20)).into(), "limit of 1 MiB"),
        (format!("policy_id{}\n", ",x".repeat(2000)).into(), "limit of 2000 columns"),
        (b"\xd0\xcf\x11\xe0 old".into(), "workbook is damaged"),
    ];
    for (bytes, message) in faults {
        scratch.try_value("run", &[scratch.write("book.csv", bytes)]).fails_with(message);
    }
    scratch
        .try_value("run", &[&case("forms/clean.csv"), "--config", scratch.write("large.toml", "#".repeat(9 << 20))])
        .fails_with("limit of 8 MiB");
    assert_eq!(scratch.names(""), ["book.csv", "large.toml"]);
}

#[test]
fn a_ragged_row_or_an_oversized_cell_rejects_only_its_row() {
    let scratch = Scratch::new();
    let book =
        format!("{PLAIN}8,term,1403/01/05,30,20,1,500,,,\n9,term\n10,{},1403/01/05,30,20,5,,,\n", "x".repeat(40_000));
    let run = scratch.value_exiting(3, "run", &[scratch.write("book.csv", book)]);
    assert_eq!(run.problems("rejects"), ["8 ragged_row", "9 ragged_row", "10 unreadable product"]);
    assert_has(run.table("rejects")[2].text("reason"), "limit of 32 KiB");
}

#[test]
fn tables_accounts_and_options_follow_the_same_rules() {
    let scratch = Scratch::new();
    let (book, accounts) = (case("core/book.csv"), std::fs::read_to_string(case("core/account.toml")).unwrap());
    let expected = results(&scratch, &[&book, "--accounts", &case("core/account.toml")]);
    let typed = accounts
        .replace("0.85", "۸۵٪")
        .replace("25000356137", "25,000,356,137")
        .replace("\"account\"", "\"Account\"")
        .replace('\n', "\r");
    scratch.write(
        "accounts.toml",
        format!("\u{feff}{typed}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    let table = std::fs::read_to_string(project("data/tables/ilt1400.csv"))
        .unwrap()
        .replace("age", "جدول\nسن")
        .replace(',', ";");
    scratch.write("config/table.csv", encoding_rs::WINDOWS_1256.encode(&table).0);
    let config = scratch.write("config/table.toml", "[tables.ilt1400]\nfile = \"table.csv\"\n");
    assert_eq!(
        results(
            &scratch,
            &[&book, "--accounts", "accounts.toml", "--config", config, "--date", "۱۴۰۳-۱۲-۳۰", "--threads", "۲"]
        ),
        expected
    );

    let tomans = scratch
        .draft("tomans", &[&book, "--accounts", scratch.write("tomans.toml", format!("unit = \"toman\"\n{accounts}"))]);
    assert_eq!(tomans.json()["profit_sharing"]["lines"]["premiums"], 250_003_561_370i64);
}

#[test]
fn an_xtbml_table_is_read_and_a_select_one_only_for_its_ultimate_part() {
    let scratch = Scratch::new();
    let ultimate = "<Table><Values><Axis><Y t=\"30\">.02</Y><Y t=\"31\">1</Y></Axis></Values></Table>";
    let select = "<Table><Values><Axis t=\"30\"><Axis><Y t=\"1\">0.01</Y></Axis></Axis></Values></Table>";
    let book = scratch.book(
        "book.csv",
        &["a product=term issue_date=1403/01/01 issue_age=30 term=1 death_benefit=1000 technical_rate=0"],
    );
    for (tables, option, premium) in [
        (ultimate.to_owned(), "", Some(20)),
        ([select, ultimate].concat(), "", None),
        ([select, ultimate].concat(), "ultimate = true", Some(20)),
    ] {
        scratch.write("table.xml", format!("\u{feff}<?xml version=\"1.0\"?>\n<XTbML>{tables}</XTbML>"));
        let arguments = [
            book,
            "--force",
            "--config",
            scratch.write("table.toml", format!("[tables.ilt1400]\nfile = \"table.xml\"\n{option}")),
        ];
        match premium {
            Some(premium) => assert_eq!(scratch.draft("run", &arguments).policies()["a"].int("net_premium"), premium),
            None => scratch.try_value("run", &arguments).fails_with("select table"),
        }
    }
}

#[test]
fn check_says_how_it_read_the_file_and_groups_every_problem() {
    let scratch = Scratch::new();
    let said = scratch.zakhireh(&["check", &case("forms/windows-1256.csv")]).exits(0).stdout;
    assert_has(&said, "encoding windows-1256, separator semicolon, header in row 1");
    assert!(said.lines().any(|line| line.contains("product") && line.contains("\"محصول\"")));

    let book = std::fs::read_to_string(case("faults/book.csv")).unwrap().replacen("growth_rate", "growth_rte", 1);
    let said = scratch.zakhireh(&["check", scratch.write("book.csv", book)]).exits(3).stdout;
    for part in [
        "did you mean endowment?",
        "did you mean growth_rate?",
        "(ignored)",
        "Rejected: repeated_id in policy_id (2)",
        "Rejected: unreadable in issue_date (2)",
        "row 12, policy_id",
    ] {
        assert_has(&said, part);
    }
    assert!(
        scratch
            .value_exiting(3, "run", &["book.csv"])
            .problems("findings")
            .contains(&"similar_header growth_rate".to_owned())
    );
}

#[test]
fn text_from_the_book_stays_text() {
    let scratch = Scratch::new();
    let book = "policy_id,product,issue_date,holder_name,national_id,x\u{1b}[2J\n=1+1,@SUM(A1)\u{1b}[31m,1403/01/01,نام محرمانه??,0012345678??,\n+2,مختلت,1403/01/01,,,\n";
    let run = scratch.value_exiting(3, "run", &[scratch.write("book.csv", book), "-v"]);
    let (rejects, checked) = (scratch.read("run/rejects.csv"), scratch.zakhireh(&["check", "book.csv"]).stdout);
    assert!(rejects.starts_with('\u{feff}') && rejects.contains("مختلت"));
    assert!(
        run.table("rejects").iter().flat_map(|row| row.0.values()).all(|cell| !cell.starts_with(['=', '+', '-', '@']))
    );
    for text in [&run.outcome.stdout, &run.outcome.stderr, &checked, &rejects] {
        assert!(!text.contains('\u{1b}') && !text.contains("محرمانه") && !text.contains("0012345678"), "{text}");
    }
}
