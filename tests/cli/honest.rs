//! Seeded years of honest history. A control that opened on them would teach users to accept everything.

use crate::support::*;

const YEARS: std::ops::RangeInclusive<u16> = 1400..=1404;
const INSTALMENT: i128 = 5_000_000;

/// Months since the start of the first year.
type Month = u16;

fn date(month: Month, day: u8) -> String {
    format!("{}/{:02}/{day:02}", YEARS.start() + month / 12, month % 12 + 1)
}

struct Life {
    id: usize,
    terms: &'static str,
    issued: Month,
    day: u8,
    exit: Option<(&'static str, Month)>,
    /// The month in which each instalment of an account was paid.
    payments: Vec<Month>,
}

impl Life {
    fn draw(id: usize, random: &mut fastrand::Rng) -> Self {
        let products = [
            "product=savings_account term=20 death_benefit=300000000 premium=5000000 premium_frequency=monthly",
            "product=savings_account term=10 death_benefit=100000000 premium=5000000 premium_frequency=monthly",
            "product=endowment term=3 death_benefit=200000000 premium_frequency=annual",
            "product=whole_life death_benefit=900000000 premium_frequency=quarterly",
            "product=term term=5 death_benefit=2000000000 premium_frequency=annual",
            "product=life_annuity annuity=12000000 premium_frequency=single",
        ];
        let (terms, issued) = (products[id % products.len()], random.u16(..60));
        let status = if id % 6 > 3 || random.bool() { "dead" } else { "surrendered" };
        let exit = (random.u8(..5) == 0).then(|| (status, issued + random.u16(2..30)));
        // One in three pays late, and catches up with several instalments on one day.
        let (every, last) =
            (if random.u8(..3) == 0 { random.u16(2..5) } else { 1 }, exit.map_or(60, |(_, month)| month));
        let paid = (issued..last).map(|due| issued + (due - issued).next_multiple_of(every));
        let payments = paid.filter(|&month| month < last && terms.contains("account")).collect();
        Self { id, terms, issued, day: random.u8(1..=28), exit, payments }
    }

    fn row(&self, end: Month) -> String {
        let status = match self.exit.filter(|&(_, month)| month < end) {
            Some((status, month)) => format!("status={status} status_date={}", date(month, 15)),
            None => "status=in_force".to_owned(),
        };
        format!(
            "{} {} issue_date={} issue_age={} {status}",
            self.id,
            self.terms,
            date(self.issued, self.day),
            25 + self.id % 30
        )
    }
}

fn close_every_year(seed: u64) {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(seed));
    let lives: Vec<Life> = (0..240).map(|id| Life::draw(id, &mut random)).collect();
    scratch.write("config.toml", "reinsurance = [\"compulsory\"]");
    let mut exits = 0;
    for (end, year) in (12..).step_by(12).zip(YEARS) {
        let issued = || lives.iter().filter(|life| life.issued < end);
        let rows: Vec<String> = issued().map(|life| life.row(end)).collect();
        scratch.book(&format!("{year}.csv"), &Vec::from_iter(rows.iter().map(String::as_str)));
        let payments = issued()
            .flat_map(|life| life.payments.iter().filter(|&&month| month < end).map(move |&month| (life, month)));
        let rows: Vec<String> = payments
            .map(|(life, month)| format!("{} {} premium {INSTALMENT}", life.id, date(month, life.day)))
            .collect();
        scratch.ledger(&format!("ledger-{year}.csv"), &Vec::from_iter(rows.iter().map(String::as_str)));
        let prior = if year == *YEARS.start() { String::new() } else { format!(" --prior {}", year - 1) };
        let inputs = format!(
            "{year}.csv --ledger ledger-{year}.csv --config config.toml --no-projection --date {}{prior}",
            year_end(year)
        );

        // The company's own books are stood in for by a first look at the year.
        let look = scratch.value(&format!("look-{year}"), &words(&inputs));
        let claims = look.table("exits").into_iter().filter(|exit| exit.text("product") != "term");
        let accounts = match year % 2 {
            0 => account_with(&[
                ("premiums", (1.15 * (look.line("new_business") + look.line("net_premiums"))) as i128),
                ("benefits_paid", claims.map(|exit| exit.int("due")).sum::<i128>() - look.line("benefits_due") as i128),
                ("investment_income", (0.12 * (look.line("opening") + look.line("closing"))) as i128),
            ]),
            _ => "method = \"excess_interest\"\ninvestment_return = 0.24\nbase = \"daily\"\nleavers = \"pro_rata\""
                .to_owned(),
        };
        scratch.write(&format!("{year}.toml"), accounts);
        let run = scratch.value(&year.to_string(), &words(&format!("{inputs} --accounts {year}.toml --final")));
        assert_eq!(run.open_controls(), [""; 0], "{year}");
        scratch.zakhireh(&["verify", &year.to_string()]).exits(0);
        exits += run.table("exits").len();
    }
    assert!(exits > 30 && lives.iter().any(|life| life.payments.windows(3).any(|months| months[0] == months[2])));
}

#[test]
fn five_years_with_new_business_deaths_surrenders_and_late_payers_open_no_control() {
    (1..=3).for_each(close_every_year);
}
