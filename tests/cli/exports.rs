//! Reports saved as data.

use crate::support::*;

const HEADER: &str = "policy_id,product,issue_date,issue_age,term,death_benefit,premium_frequency,status,status_date";
const ROWS: [&str; 4] = [
    "0101,endowment,1401/05/12,35,20,2990000000,monthly,in_force,",
    "0102,endowment,1399/11/03,42,15,1500000000,annual,dead,1403/02/01",
    "0103,term,1402/02/28,29,10,800000000,annual,in_force,",
    "0104,endowment,1400/07/19,50,10,1250000000,quarterly,in_force,",
];

fn clean() -> String {
    format!("{HEADER}\n{}\n", ROWS.join("\n"))
}

/// `value` from a kind's own folder, into the scratch folder.
fn value_in(kind: &str, scratch: &Scratch, out: &str, arguments: &str) -> Run {
    let folder = scratch.path(out);
    let mut command = scratch.command(&["value", "--date", DATE, "--force", "--out", folder.to_str().unwrap()]);
    Run {
        outcome: Outcome::of(command.args(arguments.split(' ')).current_dir(case(&format!("exports/{kind}")))),
        folder,
    }
}

/// The index's patterns have only `|` for either, and `.` for a space or an underscore.
fn has_cause(text: &str, pattern: &str) -> bool {
    pattern.split('|').any(|cause| [" ", "_"].iter().any(|gap| text.contains(&cause.replace('.', gap))))
}

#[test]
fn every_kind_of_export_has_its_stated_outcome() {
    let (scratch, index) = (Scratch::new(), read_table(case("exports/index.csv")));
    assert_eq!(index.len(), 48);
    let has_wrong_outcome = |row: &&Row| {
        let (kind, cause) = (row.text("kind"), row.text("cause"));
        let (run, twin) = (
            value_in(kind, &scratch, "run", row.text("arguments")),
            value_in(kind, &scratch, "twin", row.text("twin")),
        );
        twin.assert_values_every_row();
        // A sheet that is left out opens `mapping`.
        let others = |run: &Run| Vec::from_iter(run.open_controls().into_iter().filter(|name| name != "mapping"));
        let is_same = run.outcome.code != 1
            && others(&run) == others(&twin)
            && run.figures() == twin.figures()
            && run.json()["rows"] == twin.json()["rows"];
        let is_refused = match run.outcome.code {
            1 => has_cause(&run.outcome.stderr, cause),
            3 => {
                run.is_open("rejected")
                    && run.table("rejects").iter().all(|reject| has_cause(reject.text("reason"), cause))
            }
            _ => false,
        };
        eprintln!("{kind}: {}{}", run.outcome.stdout, run.outcome.stderr);
        !match row.text("outcome") {
            "same" => is_same,
            "refused" => is_refused,
            "same or refused" => is_same || is_refused,
            "finding" => {
                run.outcome.code != 1 && !run.is_open("rejected") && has_cause(&scratch.read("run/findings.csv"), cause)
            }
            other => panic!("{other} is no outcome"),
        }
    };
    assert_eq!(index.iter().filter(has_wrong_outcome).map(|row| row.text("kind")).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_core_system_s_workbook_shares_profit_like_its_clean_twin() {
    let scratch = Scratch::new();
    let accounts =
        scratch.path(scratch.write("accounts.toml", "method = \"excess_interest\"\ninvestment_return = 0.25\n"));
    let [run, twin] = [("run", "a.xlsx --config plans.toml"), ("twin", "clean-a.csv")].map(|(out, book)| {
        value_in("core-system", &scratch, out, &format!("{book} --accounts {}", accounts.display()))
    });
    assert_eq!(run.open_controls(), twin.open_controls());
    assert!(run.sharing("pool") > 0);
    assert_eq!((run.figures(), run.sharing("pool")), (twin.figures(), twin.sharing("pool")));
}

#[test]
fn what_is_skipped_scaled_or_joined_is_said_everywhere() {
    let scratch = Scratch::new();
    let book = "گزارش پرتفوی (ارقام به میلیون ریال)\npolicy_id,کد طرح,issue_date,issue_age,term,death_benefit\n\
                1,term,1402/02/28,29,10,800\n2,term,1402/02/28,29,10,12.5\nجمع,,,,,812.5\n";
    let run = scratch.draft("run", &[scratch.write("book.csv", book)]);
    assert_eq!(
        run.table("policies").iter().map(|row| row.int("sum_insured")).collect::<Vec<_>>(),
        [800_000_000, 12_500_000]
    );
    assert_eq!((run.json()["rows"]["read"].as_u64(), run.table("findings").len()), (Some(2), 0));
    let checked = scratch.zakhireh(&["check", "book.csv"]).exits(0).stdout;
    let explained = scratch.zakhireh(&["explain", "book.csv", "--policy", "2", "--date", DATE]).exits(0).stdout;
    for said in [&run.outcome.stdout, &checked, &explained, &run.notes().join("\n"), &scratch.read("run/report.html")] {
        for part in
            ["skipped above the header: row 1", "read in millions of rials", "skipped as totals: row 5", "as product"]
        {
            assert_has(said, part);
        }
    }
}

#[test]
fn a_title_scales_the_amounts_only_if_it_declares_their_unit() {
    let scratch = Scratch::new();
    let book = |title| scratch.write("book.csv", format!("{title}\n{HEADER}\n1,term,1402/02/28,29,10,800,,,\n"));
    for (title, rials) in [
        ("(کلیه مبالغ به میلیون تومان می‌باشد)", 8_000_000_000),
        ("ارقام به 1000 ریال", 800_000),
        ("Life portfolio (IRR '000)", 800_000),
        ("واحد پول:,ریال جدید", 8_000_000),
        ("بیمه‌نامه‌های بالای 100 میلیون ریال", 800),
        ("Least premium: 1000000 rials", 800),
    ] {
        assert_eq!(
            scratch.value("run", &[book(title), "--force"]).policies()["1"].int("sum_insured"),
            rials,
            "{title}"
        );
    }
    scratch.try_value("other", &[book("طرح تومان پلاس")]).fails_with("put unit = \"toman\" or unit = \"rial\"");
}

#[test]
fn a_total_or_a_count_that_disagrees_is_a_finding() {
    let scratch = Scratch::new();
    // 2,990 + 1,500 + 800 + 1,250 million.
    for (footer, findings) in [
        ("Total,,,,,6540000000,,,\n(4 rows affected)", &[][..]),
        ("Total,,,,,6540000002,,,", &["total_differs death_benefit"]),
        ("(5 rows affected)", &["total_differs"]),
    ] {
        let run = scratch.value("run", &[scratch.write("book.csv", clean() + footer), "--force"]);
        assert_eq!(run.problems("findings"), findings);
    }
}

#[test]
fn a_damaged_policy_is_rejected_and_never_skipped() {
    let scratch = Scratch::new();
    let rows = ",endowment,bad,35,20,5,,,\n,bad,1401/05/12,35,20,5,,,\nTotal,term,,35,20,5,,,\nX9,,,,,5,,,\n,bad,bad,35,20,5,,,\n";
    let run = scratch.value_exiting(3, "run", &[scratch.write("book.csv", clean() + rows)]);
    assert_eq!(run.json()["rows"], serde_json::json!({ "read": 9, "valued": 4, "rejected": 5 }));
}

#[test]
fn adding_report_rows_to_a_clean_book_never_changes_its_result() {
    const TITLES: [&str; 5] =
        ["شرکت بیمه نمونه", "Life portfolio as at 1403/12/30,,,", "تاریخ گزارش:,1404/01/20", "(ارقام به ریال)", ""];
    const AMONG_ROWS: [&str; 14] = [
        HEADER,
        "شماره بیمه‌نامه,محصول,تاریخ شروع,سن بیمه‌شده,مدت,سرمایه فوت,روش پرداخت,وضعیت,تاریخ وضعیت",
        ",,,سال,سال,ریال,,,",
        "-,-,-,years,years,rials,-,-,-",
        "---------,-------,----------,---,----,-----,----,----,---",
        "==========",
        "جمع صفحه,,,,,123456,,,",
        ",جمع کل,,,,6540000000,,,",
        "Grand Total,,,,,6540000000,,,",
        "(4 rows affected)",
        "صفحه 1 از 2",
        "Printed on 1404/01/20 10:32,,,,,,,,Page 1 of 1",
        ",,,,,,,,",
        "",
    ];
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(68));
    let accounts = ["--accounts", &case("exports/totals-row/accounts.toml"), "--force"];
    let expected = scratch.draft("clean", &[&[scratch.write("clean.csv", clean())], &accounts[..]].concat());
    assert!(expected.sharing("pool") > 0);
    for _ in 0..40 {
        let mut some =
            |of: &[&'static str]| (0..random.usize(..3)).map(|_| of[random.usize(..of.len())]).collect::<Vec<_>>();
        let mut lines = some(&TITLES);
        for line in [HEADER].into_iter().chain(ROWS) {
            lines.push(line);
            lines.extend(some(&AMONG_ROWS));
        }
        let book = lines.join("\n") + if random.bool() { "\n" } else { "" };
        eprintln!("{book}\n");
        let run = scratch.draft("run", &[&[scratch.write("book.csv", book)], &accounts[..]].concat());
        assert_eq!((run.figures(), &run.json()["rows"]), (expected.figures(), &expected.json()["rows"]));
    }
}

#[test]
fn month_first_dates_are_refused_until_the_config_says_so() {
    let scratch = Scratch::new();
    let expected = results(&scratch, &[scratch.write("clean.csv", clean())]);
    let dates = [
        ("1401/05/12", "05/12/1401"),
        ("1399/11/03", "11/03/1399"),
        ("1402/02/28", "02/28/1402"),
        ("1400/07/19", "07/19/1400"),
    ];
    let book = scratch.write("book.csv", dates.iter().fold(clean(), |book, (from, to)| book.replace(from, to)));
    scratch.try_value("other", &[book]).fails_with("dates = \"month_first\"");
    scratch.zakhireh(&["explain", book, "--policy", "0101", "--date", DATE]).fails_with("dates = \"month_first\"");
    assert_eq!(
        results(&scratch, &[book, "--config", scratch.write("dates.toml", "dates = \"month_first\"")]),
        expected
    );
}

#[test]
fn a_look_alike_is_only_suggested_and_any_header_can_be_left_out() {
    let scratch = Scratch::new();
    let run =
        scratch.draft("run", &[scratch.write("book.csv", clean().replace(",status,status_date", ",وضعیت تاهل,x"))]);
    assert!(run.table("policies").iter().all(|row| row.text("status") == "in_force"));
    assert_has(run.table("findings")[0].text("reason"), "put status = \"وضعیت تاهل\" under [columns]");

    let config = scratch.write("ignore.toml", "ignore = [\"status\", \"status_date\"]");
    let left_out = scratch.value("left-out", &[scratch.write("clean.csv", clean()), "--config", config]);
    assert_eq!((left_out.figures(), left_out.table("findings").len()), (run.figures(), 0));
}

#[test]
fn an_id_that_was_stored_with_its_marks_finds_itself_in_the_prior_run() {
    let scratch = Scratch::new();
    let next = ["--date", "1404/12/29", "--force", "--prior"];
    for (marks, book) in [("formula", "=\"1\""), ("apostrophe", "'1"), ("float", "1.0")] {
        let prior = case(&format!("marked-ids/{marks}"));
        let reserve = read_table(format!("{prior}/policies.csv"))[0].int("reserve");
        for id in [book, "1"] {
            let row =
                format!("{id} product=endowment issue_date=1401/05/12 issue_age=35 term=20 death_benefit=1000000");
            let run = scratch.draft("run", &[&[scratch.book("book.csv", &[&row])], &next[..], &[&prior]].concat());
            assert_eq!(
                (run.policies()["1"].int("opening_reserve"), run.problems("findings")),
                (reserve, vec![]),
                "{id}"
            );
        }
    }
    // Beside 1.1, the id 1.0 is no float.
    let rows = ["1.0", "1.1"]
        .map(|id| format!("{id} product=endowment issue_date=1401/05/12 issue_age=35 term=20 death_benefit=1000000"));
    let prior = case("marked-ids/float");
    let run =
        scratch.draft("run", &[&[scratch.book("book.csv", &[&rows[0], &rows[1]])], &next[..], &[&prior]].concat());
    assert_eq!(run.problems("findings"), ["1.1 not_in_prior opening_reserve"]);
}

#[test]
fn shards_read_reports_zips_and_partitions_as_one_machine_does() {
    let scratch = Scratch::new();
    let report = format!("Portfolio\n{}Total,,,,,1,,,\n", clean());
    scratch.write("a.zip", zip(&[("books/report.csv", report.as_bytes()), ("books/notes.docx", b"notes")]));
    let books = [scratch.path("a.zip").display().to_string(), case("exports/partition-column/a.parts")];
    let whole = scratch.value("whole", &[&books[0], &books[1]]);
    assert_eq!(whole.problems("findings"), ["total_differs death_benefit", "file_not_read"]);

    scratch
        .zakhireh(&["shard", "plan", &books[0], &books[1], "--date", DATE, "--shards", "3", "--work", "work"])
        .exits(0);
    let each_shard =
        |step| ["0", "1", "2"].map(|index| scratch.zakhireh(&["shard", step, "work", "--index", index]).exits(0));
    each_shard("value");
    scratch.zakhireh(&["shard", "combine", "work"]).exits(0);
    each_shard("write");
    let sharded = Run {
        outcome: scratch.zakhireh(&["shard", "publish", "work", "--out", "run"]).exits(0),
        folder: scratch.path("run"),
    };
    for table in ["policies", "findings"] {
        assert_eq!(sharded.table(table), whole.table(table));
    }
    assert_eq!(sharded.notes(), whole.notes());
}
