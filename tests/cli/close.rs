//! The project file, `close` and `status`.

use std::process::Stdio;
use std::time::Instant;

use crate::manual::with_sample_data;
use crate::support::*;

const PROJECT: &str = "book = [\"book.csv\"]\nledger = [\"ledger.csv\"]\nbundle = 1\n\
    [periods.1404]\ndate = \"1404/12/29\"\naccounts = \"1404.toml\"\n\
    [periods.1403]\ndate = \"1403/12/30\"\naccounts = \"1403.toml\"\n";

/// Four endowments, two account policies and a term cover. One policy's share does not depend on another's.
fn small_project() -> Scratch {
    let scratch = Scratch::new();
    let mut book = "policy_id,product,issue_date,issue_age,term,death_benefit,premium,premium_frequency,holder_name,status,status_date\n".to_owned();
    for (id, product, premium) in [
        ("A", "endowment", ""),
        ("B", "endowment", ""),
        ("C", "endowment", ""),
        ("D", "endowment", ""),
        ("E", "savings_account", "90000000"),
        ("F", "savings_account", "90000000"),
        ("G", "term", ""),
    ] {
        book += &format!("{id},{product},1403/02/01,30,10,1000000000,{premium},annual,name {id},,\n");
    }
    scratch.write("book.csv", book);
    let paid =
        ["E 1403/02/01", "F 1403/02/01", "E 1404/02/01", "F 1404/02/01"].map(|row| format!("{row} premium 90000000"));
    scratch.ledger("ledger.csv", &paid.each_ref().map(String::as_str));
    for year in [1403, 1404] {
        scratch.write(
            &format!("{year}.toml"),
            format!(
                "date = \"{}\"\nmethod = \"excess_interest\"\ninvestment_return = 0.3\nbase = \"daily\"",
                year_end(year)
            ),
        );
    }
    scratch.write("zakhireh.toml", PROJECT);
    scratch
}

fn edit(scratch: &Scratch, file: &str, old: &str, new: &str) {
    let text = scratch.read(file);
    assert_has(&text, old);
    scratch.write(file, text.replace(old, new));
}

fn run(scratch: &Scratch, line: &str) -> Outcome {
    scratch.zakhireh(&words(line))
}

#[test]
fn close_gives_the_tables_letters_and_extracts_of_the_separate_commands() {
    let scratch = with_sample_data();
    let in_data =
        |line: &str| drop(Outcome::of(scratch.command(&words(line)).current_dir(scratch.path("data"))).exits(0));
    ["close 1403 --final", "close 1404-q1", "close --final"].into_iter().for_each(in_data);
    let options = "sample-export-1404.xlsx --config sample-config.toml --ledger sample-ledger.csv sample-ledger-1404.csv \
        --endorsements sample-endorsements.csv --prior runs/1403/1";
    in_data(&format!("value {options} --date 1404/12/29 --accounts sample-accounts-1404.toml --final --out run"));
    in_data(&format!("value {options} --date 1404/03/31 --opening-date 1403/12/30 --out quarter"));
    in_data("declare run --out letters");
    in_data("extract run --out extracts");
    for (own, closed) in [
        ("run", "1404/1/run"),
        ("quarter", "1404-q1/draft"),
        ("letters", "1404/1/letters"),
        ("extracts", "1404/1/extracts"),
    ] {
        let folders = [format!("data/{own}"), format!("data/runs/{closed}")];
        assert_eq!(scratch.names(&folders[0]), scratch.names(&folders[1]));
        for name in
            scratch.names(&folders[0]).iter().filter(|name| name.ends_with(".parquet") || name.ends_with(".csv"))
        {
            let [own, closed] = folders.each_ref().map(|folder| read_table(scratch.path(&format!("{folder}/{name}"))));
            assert!(own == closed, "{name}");
        }
    }
}

#[test]
fn a_second_revision_lists_what_the_corrections_touch_and_sends_only_the_letters_that_differ() {
    let scratch = small_project();
    run(&scratch, "close 1403 --final").exits(0);
    run(&scratch, "close 1404 --final").exits(0);
    assert!(!run(&scratch, "status").exits(0).stdout.contains("OUT OF DATE"));
    edit(&scratch, "book.csv", "name A", "name Z");
    edit(&scratch, "book.csv", "name B,,", "name B,surrendered,1403/11/01");
    edit(&scratch, "book.csv", "name G", "name Y");
    edit(&scratch, "ledger.csv", "E,1404/02/01", "E,1403/08/01,deposit,5000000\nE,1404/02/01");
    assert_has(&run(&scratch, "status").exits(0).stdout, "OUT OF DATE: book.csv has changed");
    assert_has(&run(&scratch, "close 1403 --final").exits(0).stdout, "supersedes the revision 1");

    let changes = by_id(read_table(scratch.path("runs/1403/2/changes.parquet")));
    let letters = Vec::from_iter(changes.iter().map(|(id, row)| format!("{id} {}", row.text("letter"))));
    assert_eq!(letters, ["A corrected", "B withdrawn", "E corrected", "G none"]);
    assert_eq!(changes["A"].text("columns"), "holder_name");
    assert_has(changes["E"].text("columns"), "deposits");
    assert_eq!(changes["B"].int("liability_after"), 0);
    assert_eq!(
        scratch.read("runs/1403/2/withdrawn.csv"),
        "\u{feff}policy_id,product,status\nB,endowment,surrendered\n"
    );
    let sent = Vec::from_iter(scratch.names("runs/1403/2/letters").into_iter().filter(|name| name.ends_with(".html")));
    assert_eq!(sent, ["letter-A.html", "letter-E.html"]);
    assert_has(&scratch.read("runs/1403/2/letters/letter-A.html"), "اصلاحیه");
    assert!(!scratch.read("runs/1403/1/letters/letter-A.html").contains("اصلاحیه"));

    run(&scratch, "diff runs/1403/1 runs/1403/2 --out changes.csv").exits(0);
    assert_eq!(scratch.read("changes.csv"), scratch.read("runs/1403/2/changes.csv"));
    let status = run(&scratch, "status").exits(0).stdout;
    ["revision 1, superseded by 2", "1403 now has the revision 2"].iter().for_each(|part| assert_has(&status, part));
}

#[test]
fn a_draft_may_open_from_a_draft_and_a_revision_may_not() {
    let scratch = small_project();
    run(&scratch, "close").fails_with("run `zakhireh close 1403` first");
    run(&scratch, "close 1403").exits(0);
    assert_has(&run(&scratch, "close").exits(0).stderr, "opens from the draft of 1403");
    run(&scratch, "close --final").fails_with("close 1403 --final");
    edit(&scratch, "1403.toml", "0.3", "0.35");
    assert_has(&run(&scratch, "close 1403").exits(0).stdout, "What has changed from the last draft");
}

#[test]
fn an_open_control_stops_a_revision_until_its_period_accepts_it_and_no_command_writes_into_one() {
    let scratch = small_project();
    edit(&scratch, "book.csv", "G,term", "G,nothing");
    run(&scratch, "close 1403").exits(3);
    run(&scratch, "close 1403 --final").fails_with("rejected");
    assert_eq!(scratch.names("runs/1403"), ["draft"]);
    scratch.write("zakhireh.toml", format!("{PROJECT}accept = {{ rejected = \"not ours\" }}"));
    run(&scratch, "close 1403 --final").exits(3);
    assert_has(&run(&scratch, "status").stdout, "accepted rejected: not ours");
    run(&scratch, "extract runs/1403/1 --out runs/1403/1/extracts --force --accept rejected").exits(1);

    run(&scratch, "verify runs/1403/1").exits(0);
    edit(&scratch, "runs/1403/1/letters/letter-A.html", "name A", "name Z");
    run(&scratch, "verify runs/1403/1").exits(1);
    run(&scratch, "close 1403 --final").fails_with("restore the revision");
}

#[test]
fn a_mistake_in_the_project_file_is_told_with_its_line() {
    let scratch = small_project();
    for (old, new, line, message) in [
        ("ledger =", "leger =", 2, "leger is not a key"),
        ("bundle = 1", "accept = { rejected = \"why\" }", 3, "applies to one period"),
        ("1404/12/29", "1404/12/30", 5, "29 days"),
        ("accounts = \"1404.toml\"", "accept = [\"rejected\"]", 6, "needs its reason"),
        ("accounts = \"1404.toml\"", "prior = \"run\"", 6, "opens from 1403"),
        ("date = \"1403/12/30\"", "", 7, "needs the key date"),
        ("periods.1403", "periods.\"../x\"", 7, "rename it"),
    ] {
        scratch.write("zakhireh.toml", PROJECT.replace(old, new));
        let said = run(&scratch, "close 1403").exits(1).stderr;
        [message, &format!("line {line}")].iter().for_each(|part| assert_has(&said, part));
    }
}

#[test]
fn the_project_is_found_from_a_folder_below_it_and_two_closes_at_once_make_one_revision() {
    let scratch = small_project();
    scratch.write("below/file", "");
    let start = |folder| {
        scratch
            .command(&words("close 1403 --final"))
            .current_dir(scratch.path(folder))
            .stdout(Stdio::null())
            .spawn()
            .unwrap()
    };
    for mut close in ["", "below", ""].map(start) {
        assert!(close.wait().unwrap().success());
    }
    assert_eq!(scratch.names("runs/1403"), ["1"]);
    run(&scratch, "verify runs/1403/1").exits(0);
}

#[test]
fn a_kill_at_any_moment_leaves_a_whole_revision_or_none() {
    const KILLS: u32 = 12;
    let scratch = small_project();
    let started = Instant::now();
    run(&scratch, "close 1403 --final").exits(0);
    let whole_time = started.elapsed();
    let visible = || Vec::from_iter(scratch.names("runs/1403").into_iter().filter(|name| !name.starts_with('.')));
    for kill in 1..=KILLS {
        edit(&scratch, "book.csv", "name A", "name AA");
        let mut close = scratch.command(&words("close 1403 --final")).stdout(Stdio::null()).spawn().unwrap();
        std::thread::sleep(whole_time * kill / KILLS);
        close.kill().unwrap();
        close.wait().unwrap();
        // The book has changed since an earlier one, which is no damage.
        let latest = visible().len();
        assert!(matches!(run(&scratch, &format!("verify runs/1403/{latest}")).code, 0 | 3));
    }
    run(&scratch, "close 1403 --final").exits(0);
    assert_eq!(scratch.names("runs/1403"), visible());
}
