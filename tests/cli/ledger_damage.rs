//! An honest ledger shows no sign of a mistake, and no one mistake changes its reserves in silence.

use fastrand::Rng;

use crate::support::*;

/// The book's policies start in the first two of these years, and its days are counted in months of 29.
const FIRST_YEAR: usize = 1400;
const MONTH: usize = 29;
const DAYS: usize = 4 * 12 * MONTH;

#[derive(Clone)]
pub struct Line {
    pub day: usize,
    pub policy: usize,
    pub kind: &'static str,
    pub amount: f64,
}

fn date(day: usize) -> String {
    format!("{}/{:02}/{:02}", FIRST_YEAR + day / MONTH / 12, day / MONTH % 12 + 1, day % MONTH + 1)
}

/// The first day of a month.
pub fn start_of(year: usize, month: usize) -> usize {
    ((year - FIRST_YEAR) * 12 + month - 1) * MONTH
}

/// Writes `book.csv`, and gives its ledger in order of date. A fifth pay late, and some of those pay three instalments at once.
pub fn honest(scratch: &Scratch, accounts: usize, random: &mut Rng) -> Vec<Line> {
    let (mut book, mut lines) = (Vec::new(), Vec::new());
    for policy in 0..accounts {
        let (issued, instalment) = (random.usize(..DAYS / 2), f64::from(random.u32(10..200) * 100_000));
        let (months_apart, frequency) = if random.u8(..10) == 0 { (3, "quarterly") } else { (1, "monthly") };
        let terms = "product=daily_account issue_age=30 term=20 death_benefit=10000000";
        book.push(format!(
            "P{policy} {terms} issue_date={} premium={instalment} premium_frequency={frequency}",
            date(issued)
        ));
        let (is_late, mut owed) = (random.u8(..5) == 0, 0);
        for due in (issued..DAYS).step_by(months_apart * MONTH) {
            owed += 1;
            if due == issued || !is_late || owed == 3 || random.bool() {
                let day = due + if due == issued { 0 } else { random.usize(..if is_late { 20 } else { 3 }) };
                lines
                    .extend(vec![Line { day, policy, kind: "premium", amount: instalment }; std::mem::take(&mut owed)]);
            }
            if random.u8(..40) == 0 {
                let kind = if due > issued + 12 * MONTH { "withdrawal" } else { "deposit" };
                lines.push(Line { day: due + random.usize(..MONTH), policy, kind, amount: instalment * 1.5 });
            }
        }
    }
    scratch.book("book.csv", &Vec::from_iter(book.iter().map(String::as_str)));
    lines.retain(|line| line.day < DAYS);
    lines.sort_by_key(|line| line.day);
    lines
}

pub fn within(lines: &[Line], days: impl std::ops::RangeBounds<usize>) -> Vec<Line> {
    lines.iter().filter(|line| days.contains(&line.day)).cloned().collect()
}

/// Puts these files in the folder `ledger`, in place of any others.
pub fn save(scratch: &Scratch, files: &[Vec<Line>]) {
    drop(std::fs::remove_dir_all(scratch.path("ledger")));
    for (index, lines) in files.iter().enumerate() {
        let rows =
            lines.iter().map(|line| format!("P{} {} {} {}", line.policy, date(line.day), line.kind, line.amount));
        scratch.ledger(
            &format!("ledger/{index:02}.csv"),
            &Vec::from_iter(Vec::from_iter(rows).iter().map(String::as_str)),
        );
    }
}

pub const ARGUMENTS: [&str; 4] = ["book.csv", "--no-projection", "--ledger", "ledger"];

pub fn value(scratch: &Scratch, files: &[Vec<Line>]) -> Run {
    save(scratch, files);
    Run { outcome: scratch.try_value("run", &[&ARGUMENTS[..], &["--force"]].concat()), folder: scratch.path("run") }
}

/// The ledger in files of a quarter, half a year or a year, with one mistake; and what that is.
fn damaged(lines: &[Line], way: usize, random: &mut Rng) -> (Vec<Vec<Line>>, String) {
    let file_days = MONTH * random.choice([3, 6, 12]).unwrap();
    let mut files = Vec::from_iter((0..DAYS).step_by(file_days).map(|first| within(lines, first..first + file_days)));
    let (file, first) = (random.usize(1..files.len()), random.usize(6 * MONTH..DAYS - MONTH));
    let mistake = match way {
        0 => {
            let days = first..first + random.usize(3..120);
            files.iter_mut().for_each(|file| file.extend(within(file, days.clone())));
            format!("days {days:?} doubled")
        }
        1 => {
            let days = first..first + random.usize(MONTH..4 * MONTH);
            files.iter_mut().for_each(|file| file.retain(|line| !days.contains(&line.day)));
            format!("days {days:?} dropped")
        }
        2 => {
            let days = file * file_days - random.usize(1..2 * MONTH)..file * file_days;
            files[file].extend(within(lines, days.clone()));
            format!("days {days:?} in two files")
        }
        3 => {
            let factor = random.choice([0.1, 10.0, 0.001]).unwrap();
            files[file].iter_mut().for_each(|line| line.amount = (line.amount * factor).round());
            format!("file {file} of {file_days} days times {factor}")
        }
        _ => {
            let kind = random.choice(["premium", "withdrawal"]).unwrap();
            files[file].iter_mut().filter(|line| line.kind == kind).for_each(|line| line.amount *= -1.0);
            format!("file {file} of {file_days} days with a minus on each {kind}")
        }
    };
    (files, mistake)
}

#[test]
fn one_random_mistake_leaves_the_reserves_unchanged_or_the_exit_code_not_0() {
    for seed in 0..4 {
        let (scratch, random) = (Scratch::new(), &mut Rng::with_seed(seed));
        let lines = honest(&scratch, random.usize(200..400), random);
        let clean = value(&scratch, std::slice::from_ref(&lines));
        assert_eq!(clean.outcome.code, 0, "seed {seed}: {}", clean.outcome.stderr);
        let reserves = clean.table("policies");
        for way in (0..5).chain(0..5) {
            let (files, mistake) = damaged(&lines, way, random);
            let run = value(&scratch, &files);
            let is_noticed = run.outcome.code == 3 && run.is_open("ledger");
            assert!(is_noticed || run.table("policies") == reserves, "seed {seed}: {mistake}");
        }
    }
}

#[test]
fn the_results_and_the_controls_are_the_same_in_any_order_of_rows_and_through_shards() {
    let (scratch, random) = (Scratch::new(), &mut Rng::with_seed(9));
    let lines = honest(&scratch, 200, random);
    let mut files = [
        within(&lines, ..start_of(1402, 4)),
        within(&lines, start_of(1402, 3)..start_of(1403, 5)),
        within(&lines, start_of(1403, 8)..),
    ];
    files[2].extend(within(&lines, start_of(1403, 10)..start_of(1403, 10) + 5));
    files[0].extend((900..907).map(|policy| Line { policy, ..lines[0].clone() }));
    let repeats = "policy_id,date,kind,amount,transaction_id,status\nP1,1403/02/02,deposit,5,T1,\nP2,1403/02/03,deposit,-6,T2,void\n";
    let more = [
        scratch.write("one.csv", repeats),
        scratch.write("two.csv", repeats.to_owned() + "P3,1403/02/04,deposit,7,T3,\n"),
    ];
    let arguments = [&ARGUMENTS[..], &more].concat();
    save(&scratch, &files);
    let in_order = scratch.draft("in-order", &arguments);
    for sign in
        ["overlap", "even number", "0 premium row(s)", "has no row from", "transaction_id", "negative", "book lacks"]
    {
        assert_has(&in_order.message("ledger"), sign);
    }

    files.iter_mut().for_each(|lines| random.shuffle(lines));
    save(&scratch, &files);
    let shuffled = scratch.draft("shuffled", &[&["--threads", "3"], &arguments[..]].concat());
    for other in [shuffled, scratch.value_in_shards("sharded", &arguments)] {
        assert_eq!(
            [other.table("policies"), other.table("accounts")],
            [in_order.table("policies"), in_order.table("accounts")]
        );
        assert_eq!(
            [&other.json()["controls"], &other.json()["ledger"]],
            [&in_order.json()["controls"], &in_order.json()["ledger"]]
        );
    }
}
