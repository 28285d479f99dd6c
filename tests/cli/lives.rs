//! Five chained years of random account histories: withdrawals beyond the balance, endorsements, loans, lapses, revivals and exits.
//!
//! Every account is guaranteed 10%, so what is held for it can be followed by hand.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::*;

const YEARS: std::ops::RangeInclusive<u16> = 1400..=1404;
const PREMIUM: i128 = 100_000_000;

struct Account {
    id: String,
    product: &'static str,
    /// On the first day of a month, so that whole months pass until each event.
    issued: (u16, u8),
    status: &'static str,
    status_date: String,
    loan: i128,
}

struct World {
    random: fastrand::Rng,
    accounts: Vec<Account>,
    ledger: Vec<String>,
    endorsements: String,
    /// The kinds of thing that have happened.
    seen: BTreeSet<&'static str>,
}

/// Days from the start of a Jalali year to the first of a month; month 13 is the next year's first.
fn days_to(year: u16, month: u8) -> f64 {
    let leap = f64::from(u8::from(year_end(year).ends_with("30")));
    match f64::from(month) {
        13.0 => 365.0 + leap,
        month => 30.0 * (month - 1.0) + (month - 1.0).min(6.0),
    }
}

impl Account {
    /// At 10%, from the first of one month of a year to the first of another.
    fn growth(&self, year: u16, from: u8, to: u8) -> f64 {
        let by_day = (days_to(year, to) - days_to(year, from)) / 365.0;
        1.1f64.powf(if self.product == "savings_account" { f64::from(to - from) / 12.0 } else { by_day })
    }

    fn row(&self) -> String {
        let Self { id, product, issued: (year, month), status, status_date, loan } = self;
        format!(
            "{id} product={product} issue_date={year}/{month}/1 issue_age=40 term=20 death_benefit=900000000 premium={PREMIUM} \
             premium_frequency=annual technical_rate=0.1 status={status} status_date={status_date} loan={loan}"
        )
    }
}

impl World {
    /// `last` is last year's table of policies.
    fn live(&mut self, year: u16, last: &BTreeMap<String, Row>) {
        let Self { random, accounts, ledger, endorsements, seen } = self;
        for account in accounts.iter_mut().filter(|account| ["in_force", "lapsed"].contains(&account.status)) {
            let (id, (first_year, anniversary), month) = (account.id.clone(), account.issued, random.u8(2..=12));
            let mut post =
                |month: u8, kind: &str, amount: i128| ledger.push(format!("{id} {year}/{month}/1 {kind} {amount}"));
            let mut set_status = |account: &mut Account, status: &'static str| {
                seen.extend((account.status == "lapsed").then_some(if status == "in_force" {
                    "revival"
                } else {
                    "exit after a lapse"
                }));
                seen.insert(status);
                (account.status, account.status_date) = (status, format!("{year}/{month}/1"));
            };
            match (account.status, random.u8(..20)) {
                _ if year <= first_year => {}
                ("in_force", 0..3) => set_status(account, "lapsed"),
                ("in_force", 3) | ("lapsed", 0..3) => set_status(account, "dead"),
                ("in_force", 4) | ("lapsed", 3..6) => set_status(account, "surrendered"),
                ("lapsed", 6..13) => set_status(account, "in_force"),
                ("in_force", 5..9) => {
                    let bonus_taken = last[&id].int("bonus") * i128::from(random.u8(20..140)) / 100;
                    post(1, "withdrawal", last[&id].int("reserve") + bonus_taken);
                    // It pays nothing this year, so the balance stays below 0.
                    continue;
                }
                ("in_force", 9..12) => {
                    account.loan += 30_000_000;
                    post(month, "loan", 30_000_000);
                }
                ("in_force", 12..14) if account.loan > 0 => post(month, "repayment", std::mem::take(&mut account.loan)),
                ("in_force", 14..18) => {
                    let (premium, sum) = (random.i128(11..30) * PREMIUM / 10, random.i128(10..40) * PREMIUM);
                    *endorsements += &format!("{id},{year}/{month}/1,{premium},{sum}\n");
                }
                _ => {}
            }
            if account.status == "in_force" && year >= first_year {
                post(anniversary, "premium", PREMIUM);
            }
        }
    }
}

fn owed(held: Option<&Row>) -> f64 {
    held.map_or(0.0, |held| held.float("value_owed") + held.float("bonus_owed"))
}

/// Each account's money is in one place only, and what was held has grown by technical interest and nothing else.
fn follow_money(world: &mut World, year: u16, run: &Run, last: &Run) {
    let [held, exits, was_held] = [run.table("held"), run.table("exits"), last.table("held")].map(by_id);
    let (policies, before) = (run.policies(), last.policies());
    assert_eq!(run.line("opening"), last.line("closing"));
    for account in world.accounts.iter().filter(|account| before.contains_key(&account.id)) {
        let (id, policy, exit) = (&account.id, &policies[&account.id], exits.get(&account.id));
        let places = [policy.float("liability"), owed(held.get(id)), exit.map_or(0.0, |exit| exit.float("due"))];
        assert!(places.iter().filter(|&&amount| amount > 0.0).count() <= 1, "{id} in {year}: {places:?}");
        let month = account.status_date.split('/').nth(1).map_or(1, |month| month.parse().unwrap());
        let (until_exit, last_owed) = (account.growth(year, 1, month), owed(was_held.get(id)));
        match (before[id].text("status"), account.status) {
            ("lapsed", "lapsed") => assert_near(owed(held.get(id)), last_owed * account.growth(year, 1, 13), 2.0),
            ("lapsed", "in_force") => {
                assert_eq!(policy.float("opening_reserve") + policy.float("opening_bonus"), last_owed)
            }
            ("lapsed", _) => {
                assert_near(exit.unwrap().float("benefit") + exit.unwrap().float("bonus"), last_owed * until_exit, 2.0)
            }
            ("in_force", "lapsed") if exit.unwrap().int("reserve") > 0 => {
                let on_that_day = 0.9 * exit.unwrap().float("reserve") + policy.float("opening_bonus") * until_exit;
                assert_near(owed(held.get(id)), on_that_day * account.growth(year, month, 13), 3.0);
            }
            _ => {}
        }
        if let Some(exit) = exit {
            assert_eq!(exit.int("due"), (exit.int("benefit") + exit.int("bonus") - account.loan).max(0));
        }
        world.seen.extend((policy.int("bonus_drawn") > 0).then_some("drawing"));
    }
    let unclaimed: f64 = held.values().map(|held| owed(Some(held))).sum();
    assert_eq!(run.reserve_line("unclaimed", ""), format!("{unclaimed} 0 {unclaimed}"));
}

fn live_five_years(seed: u64, sharing: &str) {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(seed));
    let account = |id: usize| Account {
        id: format!("A{id}"),
        product: ["savings_account", "daily_account", "booked_account"][id % 3],
        issued: (random.u16(1400..1403), random.u8(1..=12)),
        status: "in_force",
        status_date: String::new(),
        loan: 0,
    };
    let (accounts, endorsements) =
        ((0..120).map(account).collect(), "policy_id,date,premium,death_benefit\n".to_owned());
    let mut world = World { random, accounts, ledger: Vec::new(), endorsements, seen: BTreeSet::new() };
    scratch.write("accounts.toml", format!("method = \"excess_interest\"\ninvestment_return = 0.3\n{sharing}"));
    let inputs =
        "book.csv --ledger ledger.csv --endorsements changes.csv --accounts accounts.toml --no-projection --date";

    let mut last: Option<Run> = None;
    for year in YEARS {
        world.live(year, &last.as_ref().map(Run::policies).unwrap_or_default());
        let rows = Vec::from_iter(world.accounts.iter().filter(|account| account.issued.0 <= year).map(Account::row));
        scratch.book("book.csv", &Vec::from_iter(rows.iter().map(String::as_str)));
        scratch.ledger("ledger.csv", &Vec::from_iter(world.ledger.iter().map(String::as_str)));
        scratch.write("changes.csv", &world.endorsements);
        let prior = last.as_ref().map(|_| format!(" --prior {}", year - 1)).unwrap_or_default();
        let run = scratch.value_or_draft(&year.to_string(), &words(&format!("{inputs} {}{prior}", year_end(year))));
        scratch.zakhireh(&["verify", &year.to_string()]).exits(0);
        for control in ["opening", "altered", "backdated", "movement", "no_prior"] {
            assert!(!run.is_open(control), "{year}: {}", run.message(control));
        }
        for (id, policy) in run.policies() {
            assert!(policy.int("unexplained").abs() <= 5, "{seed} {year}: {policy:?}");
            if policy.int("profit_share") > 0 {
                world.ledger.push(format!("{id} {} profit {}", year_end(year), policy.int("profit_share")));
            }
        }
        last.iter().for_each(|last| follow_money(&mut world, year, &run, last));
        last = Some(run);
    }

    let first = scratch.value_or_draft("first", &words(&format!("{inputs} {}", year_end(*YEARS.end())))).policies();
    for (id, chained) in last.unwrap().policies() {
        let history = Vec::from_iter(world.ledger.iter().filter(|row| row.starts_with(&format!("{id} "))));
        let gap = chained.int("liability") - first[&id].int("liability");
        assert!(gap.abs() <= 8, "seed {seed}: {history:?}\n{chained:?}\n{:?}", first[&id]);
    }
    let everything = ["dead", "drawing", "exit after a lapse", "in_force", "lapsed", "revival", "surrendered"];
    assert_eq!(Vec::from_iter(world.seen), everything);
}

#[test]
fn no_rial_is_owed_twice_or_lost_and_a_chain_gives_what_one_first_run_does() {
    for (seed, sharing) in (1..).zip([
        "base = \"daily\"",
        "base = \"daily\"\nlent = \"no_share\"",
        "base = \"time_weighted\"",
        "base = \"daily\"\nshare = \"100%\"",
    ]) {
        live_five_years(seed, sharing);
    }
}
