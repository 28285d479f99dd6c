//! Random five-year histories, against a register of each policy's bonus and standing that is kept by hand arithmetic.
//!
//! Every policy is an endowment issued on 1 Farvardin, with q = 0.01 and 10% interest. Events fall in mid-year.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::support::*;

const YEARS: std::ops::Range<u16> = 1402..1407;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Event {
    Nothing,
    Lapse,
    Rejection,
    Absence,
    NewId,
    NewSum,
    NewTerm,
    Death,
    UnreportedDeath,
    Surrender,
    StatedBonus,
}

#[derive(Clone, Debug, Default)]
struct Life {
    id: String,
    previous_id: String,
    issued: u16,
    term: u16,
    sum: i128,
    /// Its status, and that status's year.
    ended: Option<(&'static str, u16)>,
    dies_unreported: bool,
    is_settled: bool,
    /// What was last booked, in which year, and whether it is now held.
    cash: f64,
    vested: f64,
    revaluation: f64,
    booked_in: Option<u16>,
    is_held: bool,
    /// A run has valued it as lapsed, and none as running since.
    has_lapsed: bool,
    /// Whether last year's run valued it as running, and whether it has a row for it at all.
    was_running: bool,
    was_valued: bool,
}

/// An endowment of 1 with `left` years to run, of which the first may be a part.
fn endowment(left: f64) -> f64 {
    if left <= 0.0 {
        return 1.0;
    }
    let part = left - (left.ceil() - 1.0);
    (0.01 * part + 0.99 * endowment(left - part)) / 1.1f64.powf(part) / (1.0 - 0.01 * (1.0 - part))
}

impl Life {
    fn end(&self) -> f64 {
        f64::from(self.issued + self.term)
    }

    /// Its past shares at `time`, as cash and as additions. What is held comes back as cash.
    fn past_shares(&self, time: f64) -> (f64, f64) {
        let Some(since) = self.booked_in.map(|year| f64::from(year + 1)) else { return (0.0, 0.0) };
        let years = (time - since).max(0.0);
        if self.is_held {
            return ((self.cash + self.vested) * 1.1f64.powf(years), 0.0);
        }
        (
            self.cash * 1.1f64.powf(years),
            self.vested * endowment(self.end() - since - years) / endowment(self.end() - since),
        )
    }

    /// Its row after this year's event, unless it has none.
    fn row(&mut self, year: u16, event: Event) -> Option<String> {
        let mut more = "";
        self.previous_id.clear();
        match event {
            _ if self.dies_unreported => self.ended = Some(("dead", year - 1)),
            _ if self.end() <= f64::from(year) => self.ended = None,
            Event::Absence => return None,
            Event::Rejection => more = "issue_age=3O",
            Event::Lapse => self.ended = self.ended.or(Some(("lapsed", year))),
            Event::Death => self.ended = Some(("dead", year)),
            Event::Surrender => self.ended = Some(("surrendered", year)),
            _ => self.ended = None,
        }
        let is_running = self.ended.is_none() && self.end() > f64::from(year);
        match event {
            _ if !is_running => {}
            Event::NewId => self.previous_id = std::mem::replace(&mut self.id, format!("{}-{year}", self.sum)),
            Event::NewSum => self.sum = self.sum / 2 + 500,
            Event::NewTerm => self.term += 3,
            Event::UnreportedDeath => self.dies_unreported = true,
            Event::StatedBonus if self.was_running && self.vested == 0.0 => {
                (self.cash, more) = (12_345.0, "opening_bonus=12345");
            }
            _ => {}
        }
        let Self { id, previous_id, issued, term, sum, .. } = self;
        let status = self
            .ended
            .map_or("status=".to_owned(), |(status, year)| format!("status={status} status_date={year}/07/01"));
        Some(format!(
            "{id} previous_id={previous_id} product=endowment issue_date={issued}/01/01 issue_age=30 term={term} \
             death_benefit={sum} premium_frequency=annual opening_bonus= {status} {more}"
        ))
    }

    /// The lines of the counts by which it comes in and goes out.
    fn steps(&self, year: u16, row: Option<&str>, was_counted: bool, ran_last_year: bool) -> Option<[&'static str; 2]> {
        let is_valued = row.is_some_and(|row| !row.contains("3O"));
        let way_in = match () {
            _ if was_counted => "opening",
            _ if is_valued && self.issued == year => "new",
            _ if is_valued && ran_last_year => "returned",
            _ => return None,
        };
        let way_out = match self.ended {
            _ if row.is_none() => "vanished",
            _ if !is_valued => "rejected",
            Some(("dead", _)) => "deaths",
            Some(("lapsed", _)) => "lapses",
            Some(_) => "surrenders",
            None if self.end() <= f64::from(year) => "maturities",
            None => "closing",
        };
        Some([way_in, way_out])
    }

    /// Checks that its bonus is running, held or paid out, and books it.
    fn follow(&mut self, year: u16, [policy, exit, held]: [Option<&Row>; 3]) {
        self.was_valued = policy.is_some();
        self.was_running = policy.is_some_and(|policy| policy.text("running") == "true");
        if let Some(policy) = policy.filter(|_| self.was_running) {
            let (cash, vested) = self.past_shares(f64::from(year + 1));
            let revalued = policy.float("revalued_reserve") - policy.float("reserve");
            assert_near(policy.float("bonus") + revalued, cash + vested + policy.float("profit_share"), 3.0);
            let uplift = 1.0 + revalued / policy.float("reserve");
            assert_near(policy.float("revaluation"), self.revaluation * uplift, 1e-6);
            assert!(exit.is_none() && held.is_none());
            (self.cash, self.vested) = (policy.float("cash_bonus"), policy.float("bonus") - policy.float("cash_bonus"));
            (self.revaluation, self.booked_in, self.is_held) = (policy.float("revaluation"), Some(year), false);
            self.has_lapsed = false;
        } else if policy.is_some() && self.ended.is_none_or(|(status, _)| status != "lapsed") {
            let ended = self.ended.map_or(self.end(), |(_, year)| f64::from(year) + 0.5);
            // Held money earns interest up to the period in which it is paid.
            let (cash, vested) = self.past_shares(if self.is_held { ended.max(year.into()) } else { ended });
            assert_near(exit.map_or(0.0, |exit| exit.float("bonus")), cash + vested, 3.0);
            assert!(held.is_none());
            self.is_settled = true;
        } else {
            (self.is_held, self.has_lapsed) = (true, self.has_lapsed || policy.is_some());
            assert_near(
                held.map_or(0.0, |held| held.float("bonus_owed")),
                self.past_shares(f64::from(year + 1)).0,
                3.0,
            );
            assert_eq!(exit.map_or(0, |exit| exit.int("due")), 0);
        }
    }
}

/// Each line has the expected count, and the lines add up.
fn check_counts(run: &Run, expected: &BTreeMap<&str, i128>) {
    let mut left = run.counted("closing");
    assert_eq!(left, ["running", "cover", "annual_premium"].map(|column| sum(&run.table("summary"), column)));
    assert_eq!(left[0], expected["closing"]);
    for line in "opening new returned deaths surrenders lapses maturities vanished rejected changes".split(' ') {
        let (figures, sign) = (run.counted(line), if ["opening", "new", "returned"].contains(&line) { 1 } else { -1 });
        assert_eq!(figures[0], sign * expected.get(line).unwrap_or(&0), "{line}");
        left.iter_mut().zip(figures).for_each(|(left, figure)| *left -= figure);
    }
    assert_eq!(left, [0; 3]);
}

type History = (u16, u16, [Event; 5]);

fn close_five_years(histories: &[History], uses: [&str; 5]) {
    let scratch = Scratch::new();
    let life = |(index, &(issued, term, _)): (usize, &History)| Life {
        id: format!("P{index}"),
        issued,
        term,
        sum: 1_000_000_000 + 1_000 * index as i128,
        revaluation: 1.0,
        ..Life::default()
    };
    let mut lives: Vec<Life> = histories.iter().enumerate().map(life).collect();
    let mut last: Option<Run> = None;
    for (place, year) in YEARS.enumerate() {
        let (mut rows, mut expected) = (Vec::new(), BTreeSet::new());
        let mut counts: BTreeMap<&str, i128> = BTreeMap::new();
        let is_current = |life: &Life| life.issued <= year && !life.is_settled;
        for (life, (.., events)) in lives.iter_mut().zip(histories).filter(|(life, _)| is_current(life)) {
            let row = life.row(year, events[place]);
            let has = |cell: &str| row.as_ref().is_some_and(|row| row.contains(cell));
            let ran_last_year = life.issued < year
                && life.ended.is_none_or(|(_, since)| since == year)
                && life.end() >= f64::from(year)
                && !(life.has_lapsed && life.ended.is_some());
            let is_stranger = row.is_some() && !has("3O") && ran_last_year && !life.was_valued && last.is_some();
            expected.extend(has("3O").then_some("rejected"));
            expected.extend((has("12345") || is_stranger).then_some("opening"));
            expected.extend((row.is_none() && life.was_running).then_some("vanished"));
            // The first year has no prior run, so its opening is what the book says.
            let was_counted =
                if last.is_some() { life.was_running } else { ran_last_year && row.is_some() && !has("3O") };
            let steps = life.steps(year, row.as_deref(), was_counted, ran_last_year);
            steps.into_iter().flatten().for_each(|step| *counts.entry(step).or_default() += 1);
            rows.extend(row);
        }
        expected.extend(
            last.iter().filter(|last| last.json()["profit_sharing"]["pool"].is_null()).map(|_| "prior_undeclared"),
        );

        let date = year_end(year);
        let accounts = format!(
            "date = \"{date}\"\nmethod = \"excess_interest\"\ninvestment_return = 0.22\nleavers = \"pro_rata\"\nbonus_use = \"{}\"",
            uses[place]
        );
        let book = scratch.book("book.csv", &rows.iter().map(String::as_str).collect::<Vec<_>>());
        let mut arguments = vec![book, "--date", &date, "--config", scratch.flat_basis(), "--no-projection"];
        arguments.extend([
            "--accounts",
            scratch.write("accounts.toml", accounts),
            "--format",
            ["csv", "parquet"][place % 2],
        ]);
        arguments.extend(last.iter().flat_map(|last| ["--prior", last.folder.to_str().unwrap()]));
        // The events that open these are meant. A first year's column of bonuses may be empty.
        const MEANT: [&str; 2] = ["altered", "no_prior"];
        arguments.extend(MEANT.iter().flat_map(|name| ["--accept", name]));
        expected.extend(last.iter().filter(|last| last.is_draft()).map(|_| "prior_open"));
        let run = scratch.value_exiting(if expected.is_empty() { 0 } else { 3 }, &year.to_string(), &arguments);
        scratch.zakhireh(&["verify", &year.to_string()]).exits(0);

        assert_eq!(
            run.open_controls()
                .iter()
                .map(String::as_str)
                .filter(|name| !MEANT.contains(name))
                .collect::<BTreeSet<_>>(),
            expected,
            "{year}"
        );
        if let Some(last) = &last {
            let is_overridden = rows.iter().any(|row| row.contains("opening_bonus=12345"));
            assert!(is_overridden || run.line("opening") == last.line("closing"));
            assert_eq!(run.sharing("opening_fund"), last.sharing("closing_fund"));
            assert_eq!(run.counted("opening"), last.counted("closing"));
            assert_eq!(run.reserve_line("mathematical", "opening_"), last.reserve_line("mathematical", ""));
        }
        check_counts(&run, &counts);
        let tables: [BTreeMap<String, Row>; 3] = ["policies", "exits", "held"].map(|name| by_id(run.table(name)));
        assert!(tables[0].values().all(|policy| policy.int("unexplained").abs() <= 4), "{year}");
        let current: Vec<&mut Life> = lives.iter_mut().filter(|life| is_current(life)).collect();
        assert!(tables[2].keys().all(|id| current.iter().any(|life| life.id == *id)));
        for life in current {
            life.follow(year, tables.each_ref().map(|table| table.get(&life.id)));
        }
        last = Some(run);
    }
}

#[test]
fn over_five_years_every_rial_of_bonus_is_running_held_or_paid_out() {
    use Event::*;
    let honest = [Nothing, Nothing, Nothing, Lapse, Lapse, NewId, NewSum, NewTerm, Death, UnreportedDeath, Surrender];
    for mistakes in [&[][..], &[Rejection, Absence, Absence], &[Absence, StatedBonus]] {
        let event = proptest::sample::select([&honest[..], mistakes].concat());
        let history = (1400..1406u16, 3..12u16, proptest::array::uniform5(event));
        let uses = proptest::array::uniform5(proptest::sample::select(vec!["accumulate", "additions", "revalue"]));
        let config = Config { cases: 5, max_shrink_iters: 0, failure_persistence: None, ..Config::default() };
        let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
        let result = runner.run(&(proptest::collection::vec(history, 150), uses), |(histories, uses)| {
            close_five_years(&histories, uses);
            Ok::<_, TestCaseError>(())
        });
        result.unwrap();
    }
}
