//! The steps of a sharded run.

use crate::support::*;

fn step(scratch: &Scratch, arguments: &str) -> Outcome {
    scratch.zakhireh(&["shard"].into_iter().chain(arguments.split(' ')).collect::<Vec<_>>())
}

fn each_shard(scratch: &Scratch, command: &str, work: &str, count: usize) {
    (0..count).rev().for_each(|index| drop(step(scratch, &format!("{command} {work} --index {index}")).exits(0)));
}

#[test]
fn shards_give_the_results_of_one_machine_and_every_step_can_be_repeated() {
    let scratch = Scratch::new();
    scratch.sample(1500, "book/a.parquet", &["--accounts", "accounts.toml"]);
    std::fs::copy(case("forms/workbook.xlsx"), scratch.path("book/b.xlsx")).unwrap();
    scratch.draft("prior", &["book", "--date", "1403/06/31"]);
    // The first row repeats an id of the first shard, and neither takes part in profit.
    let term =
        read_table(scratch.path("book/a.parquet")).into_iter().find(|row| row.text("product") == "term").unwrap();
    let rows = (0..900).map(|index| {
        format!(
            "{} product=term issue_date=1403/01/01 issue_age=30 term=7 death_benefit=5",
            if index == 0 { term.text("policy_id").to_owned() } else { format!("c{index}") }
        )
    });
    scratch.book("book/c.csv", &rows.collect::<Vec<_>>().iter().map(String::as_str).collect::<Vec<_>>());

    let book = scratch.path("book").display().to_string();
    for format in ["parquet", "parquet-plain", "csv"] {
        let options = [
            "--date",
            DATE,
            "--opening-date",
            "1403/06/31",
            "--config",
            scratch.write("config.toml", "reinsurance = [\"compulsory\"]\ncarry = [\"growth_rate\"]"),
            "--accounts",
            "accounts.toml",
            "--prior",
            "prior",
            "--shock",
            "interest=-1",
            "--format",
            format,
        ];
        let whole = scratch.value_exiting(3, &format!("whole-{format}"), &[&[book.as_str()], &options[..]].concat());
        let plan = format!("plan book --work {format} --shards 7 {}", options.join(" "));
        let publish = format!("publish {format} --out sharded-{format}");
        for _ in 0..2 {
            step(&scratch, &plan).exits(0);
            each_shard(&scratch, "value", format, 7);
            step(&scratch, &format!("combine {format}")).exits(0);
            each_shard(&scratch, "write", format, 7);
            let sharded =
                Run { outcome: step(&scratch, &publish).exits(3), folder: scratch.path(&format!("sharded-{format}")) };
            for table in
                "policies reserves summary technical_reserves movement policy_movement run_off shocks rejects findings"
                    .split(' ')
            {
                assert!(sharded.table(table) == whole.table(table), "{table}");
            }
            assert_eq!(
                [&sharded.json()["profit_sharing"], &sharded.json()["rows"]["rejected"]],
                [&whole.json()["profit_sharing"], &2.into()]
            );
            assert!(sharded.sharing("pool") > 0);
        }
        scratch.zakhireh(&["verify", &format!("sharded-{format}")]).exits(0);
    }
}

#[test]
fn shards_carry_money_on_and_judge_the_controls_as_one_machine_does() {
    let scratch = Scratch::new();
    let accounts = scratch
        .write("accounts.toml", "method = \"excess_interest\"\ninvestment_return = 0.25\nleavers = \"pro_rata\"");
    scratch.draft("prior", &[&project("data/sample-book.csv"), "--accounts", accounts, "--no-projection"]);
    let mut rows = read_table(project("data/sample-book-1404.csv"));
    for (index, row) in rows.iter_mut().enumerate().filter(|(index, _)| index % 20 < 3) {
        let id = row.text("policy_id").to_owned();
        let changes = match index % 20 {
            0 => vec![("policy_id", format!("new-{id}")), ("previous_id", id)],
            1 => vec![("policy_id", id.replace("P0", "P"))],
            _ => vec![("issue_age", "3O".to_owned())],
        };
        row.0.extend(changes.into_iter().map(|(column, value)| (column.to_owned(), value)));
    }
    let book = scratch.path(scratch.rows("book.csv", &rows)).display().to_string();
    let prior = scratch.path("prior").display().to_string();
    let options = ["--date", "1404/12/29", "--prior", &prior, "--accounts", accounts, "--no-projection"];
    let whole = scratch.value_exiting(3, "whole", &[&[book.as_str()], &options[..]].concat());
    assert_eq!(whole.open_controls(), ["rejected", "prior_open", "opening", "vanished", "modelled", "accounts"]);

    let publish = |accepted: &[&str]| {
        let plan = ["shard", "plan", &book, "--work", "work", "--shards", "3", "--force", "--final"];
        scratch.zakhireh(&[&plan[..], &options, accepted].concat()).exits(0);
        each_shard(&scratch, "value", "work", 3);
        step(&scratch, "combine work").exits(0);
        each_shard(&scratch, "write", "work", 3);
        step(&scratch, "publish work --out sharded")
    };
    publish(&["--accept", "rejected"]).fails_with("these controls are open: prior_open, opening, vanished, modelled");
    assert!(!scratch.path("sharded").exists());
    let open = whole.open_controls();
    let outcome = publish(&Vec::from_iter(open.iter().flat_map(|name| ["--accept", name]))).exits(3);
    let sharded = Run { outcome, folder: scratch.path("sharded") };
    for table in ["policies", "exits", "held", "movement", "findings"] {
        assert!(sharded.table(table) == whole.table(table) && !whole.table(table).is_empty(), "{table}");
    }
    for key in ["controls", "profit_sharing", "exits", "held", "opening", "defaults"] {
        let found = sharded.json()[key].to_string().replace("\"accepted\":true", "\"accepted\":false");
        assert_eq!(found, whole.json()[key].to_string());
    }
}

#[test]
fn combining_refuses_a_missing_repeated_or_foreign_shard() {
    let scratch = Scratch::new();
    scratch.sample(3, "book.csv", &[]);
    let copy = |from: &str, to: &str| {
        for name in scratch.names(from) {
            scratch.write(&format!("{to}/{name}"), std::fs::read(scratch.path(&format!("{from}/{name}"))).unwrap());
        }
    };
    let config = scratch.write("config.toml", "[contracts]\nloan_share = 0.8");
    step(&scratch, &format!("plan book.csv --date {DATE} --work ours --shards 4")).exits(0);
    step(&scratch, &format!("plan book.csv --date {DATE} --work ours --shards 4 --config {config}"))
        .fails_with("--force");
    step(&scratch, &format!("plan book.csv --date {DATE} --work theirs --shards 4 --config {config}")).exits(0);
    each_shard(&scratch, "value", "ours", 3);
    each_shard(&scratch, "value", "theirs", 4);
    step(&scratch, "value ours --index 4").exits(2);
    step(&scratch, "combine ours").fails_with("shard 3 is missing");
    step(&scratch, "write ours --index 0").fails_with("run `zakhireh shard combine`");
    copy("ours/valued-00002", "ours/valued-00003");
    step(&scratch, "combine ours").fails_with("shard 2 is repeated");
    copy("theirs/valued-00003", "ours/valued-00003");
    step(&scratch, "combine ours").fails_with("other assumptions");
    step(&scratch, "value ours --index 3").exits(0);
    step(&scratch, "combine ours").exits(0);
    step(&scratch, "publish ours --out run").fails_with("shard 0 is missing");
    scratch.write(config, "[contracts]\nloan_share = 0.7");
    step(&scratch, "combine theirs").fails_with("changed during the run");
}
