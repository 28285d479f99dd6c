//! One made-up policy. It depends only on the seed and its index, so a book is the same on any number of threads.

use fastrand::Rng;

use super::request::{Mix, Request};
use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::names::Named;
use crate::book::field::Field as F;
use crate::engine::product::amounts::Amount;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::product::definition::{Product, Term};
use crate::engine::product::terms::Frequency;

const ENDOWMENT: (&str, usize) = ("endowment", 22);
const CLASSIC_PRODUCTS: usize = 14;
/// Each product with its weight in the book. The classic ones come first.
const PRODUCTS: [(&str, usize); 23] = [
    ("term", 10),
    ("pure_endowment", 4),
    ENDOWMENT,
    ("annuity_due", 1),
    ("annuity_immediate", 1),
    ("guaranteed_annuity", 1),
    ("increasing_annuity", 1),
    ("deferred_annuity", 3),
    ("package_1", 1),
    ("package_2", 1),
    ("package_3", 1),
    ("special", 1),
    ("whole_life", 4),
    ("life_annuity", 2),
    ("decreasing_term", 6),
    ("refund_endowment", 2),
    ("protected_pension", 2),
    ("growing_endowment", 4),
    ("indexed_endowment", 2),
    ("double_endowment", 2),
    ("dynamic_endowment", 2),
    ("combined_life", 2),
    ("savings_account", 25),
];
const BRANCHES: [&str; 6] = ["تهران", "مشهد", "اصفهان", "شیراز", "تبریز", "اهواز"];

#[derive(Default)]
pub struct Drawn {
    numbers: Vec<(F, i64)>,
    texts: Vec<(F, String)>,
}

impl Drawn {
    pub fn is_number(field: F) -> bool {
        let years = [F::IssueAge, F::Term, F::Deferral, F::Guarantee, F::PremiumTerm, F::PayerAge];
        let amounts = [F::DeathBenefit, F::SurvivalBenefit, F::Annuity, F::OpeningBonus, F::Premium, F::Salary];
        years.contains(&field) || amounts.contains(&field) || field == F::DeathMultiple
    }

    pub fn number(&self, field: F) -> Option<i64> {
        self.numbers.iter().find(|(known, _)| *known == field).map(|(_, number)| *number)
    }

    pub fn text(&self, field: F) -> &str {
        self.texts.iter().find(|(known, _)| *known == field).map_or("", |(_, text)| text)
    }

    fn set(&mut self, field: F, number: impl Into<i64>) {
        self.numbers.push((field, number.into()));
    }

    fn say(&mut self, field: F, text: impl ToString) {
        self.texts.push((field, text.to_string()));
    }
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.u32(..choices.len() as u32) as usize]
}

pub struct Draw<'a> {
    request: &'a Request,
    /// Each product as many times as its weight.
    products: Vec<&'a Product>,
    /// The first day on which a policy can have been issued.
    earliest: i32,
}

impl<'a> Draw<'a> {
    pub fn new(catalogue: &'a Catalogue, request: &'a Request) -> Result<Self> {
        let mix: &[_] = match request.mix {
            Mix::Endowments => &[ENDOWMENT],
            Mix::Accounts => &[("daily_account", 1)],
            Mix::Classic => &PRODUCTS[..CLASSIC_PRODUCTS],
            Mix::All | Mix::Unique => &PRODUCTS[..],
        };
        let find = |name| catalogue.products.iter().find(|product| product.name == name);
        let products =
            mix.iter().filter_map(|&(name, weight)| Some(std::iter::repeat_n(find(name)?, weight))).flatten().collect();
        let starts =
            catalogue.bases.iter().filter_map(|basis| basis.issued_from).filter(|&start| start <= request.date);
        let earliest = if request.mix == Mix::Endowments { starts.max() } else { starts.min() };
        let earliest = earliest
            .ok_or_else(|| Error::Usage("--date is before the first basis; give a later one".to_owned()))?
            .days();
        // Such accounts have about fifty ledger rows each.
        let earliest = if request.mix == Mix::Accounts {
            earliest.max(request.date.next_day().add_months(-103).days())
        } else {
            earliest
        };
        Ok(Self { request, products, earliest })
    }

    pub fn policy(&self, index: u64) -> Drawn {
        let Request { seed, mix, date, holders, .. } = *self.request;
        let random = &mut Rng::with_seed(xxhash_rust::xxh3::xxh3_64_with_seed(&index.to_le_bytes(), seed));
        let (product, mut drawn) = (pick(random, &self.products), Drawn::default());
        drawn.say(F::PolicyId, format!("P{:010}", index + 1));
        drawn.say(F::Product, &product.name);
        if holders {
            drawn.say(F::HolderName, format!("بیمه‌گذار نمونه {}", index + 1));
            drawn.say(F::NationalId, format!("{:010}", index + 1));
            drawn.say(F::Branch, BRANCHES[index as usize % BRANCHES.len()]);
        }

        let deferral = match product.deferral {
            Some(years) => years,
            None if product.has_deferral() => pick(random, &[5, 10]),
            None => 0,
        };
        let term = match product.term {
            Some(Term::Fixed(years)) => years,
            Some(Term::Life) => 35,
            None if mix == Mix::Accounts => 5 * random.u8(2..=6),
            None => 5 * random.u8(deferral / 5 + 1..=6),
        };
        let age = if mix == Mix::Endowments { random.u8(1..=65) } else { random.u8(18..=38) + random.u8(0..=22) };
        let oldest_day = self.earliest.max(date.days() - 365 * i32::from(term) + 1);
        let issued = Date::from_days(random.i32(oldest_day..=date.days()).into()).unwrap_or(date);
        drawn.say(F::IssueDate, issued);
        drawn.set(F::IssueAge, age);
        if !product.is_for_life() {
            drawn.set(F::Term, term);
        }
        if mix == Mix::Endowments {
            drawn.set(F::DeathBenefit, random.i64(100_000_000..10_000_000_000));
            drawn.say(F::PremiumFrequency, Frequency::Annual.name());
            return drawn;
        }

        if mix == Mix::Accounts {
            drawn.say(F::PremiumFrequency, Frequency::Monthly.name());
            let size = benefits(random, product, term, Frequency::Monthly, &mut drawn);
            options(random, product, age, &mut drawn);
            drawn.set(F::OpeningBonus, size / 2000 * issued.until(date).whole_years() as i64);
            return drawn;
        }

        if deferral > 0 {
            drawn.set(F::Deferral, deferral);
        }
        let starts_at_once = product.annuities().next().is_some() && deferral == 0;
        let usual = [
            Frequency::Annual,
            Frequency::Annual,
            Frequency::Monthly,
            Frequency::Monthly,
            Frequency::Quarterly,
            Frequency::Single,
        ];
        let offered = &product.premiums.frequencies;
        let frequency = if starts_at_once {
            Frequency::Single
        } else {
            Some(pick(random, &usual)).filter(|usual| offered.contains(usual)).unwrap_or(offered[0])
        };
        drawn.say(F::PremiumFrequency, frequency.name());
        let size = benefits(random, product, term - deferral, frequency, &mut drawn);
        match random.u8(..100) {
            _ if mix == Mix::Unique => drawn.say(F::ExtraMortality, f64::from(random.u32(1..1_000_000)) / 1e6),
            0..3 => drawn.say(F::ExtraMortality, pick(random, &[0.25, 0.5, 1.0])),
            _ => {}
        }
        if random.u8(..100) < 12 {
            drawn.say(F::Group, "yes");
        }
        if mix != Mix::Classic && frequency != Frequency::Single {
            options(random, product, age, &mut drawn);
        }
        let years = issued.until(date).whole_years();
        if product.participates() && years >= 2 {
            drawn.set(F::OpeningBonus, size / 2000 * years as i64);
        }
        let paying_years = if deferral > 0 { deferral } else { term.min(5) }.into();
        let can_stop = mix != Mix::Classic && frequency != Frequency::Single && (2..paying_years).contains(&years);
        self.status(random, product, issued, can_stop, &mut drawn);
        drawn
    }

    fn status(&self, random: &mut Rng, product: &Product, issued: Date, can_stop: bool, drawn: &mut Drawn) {
        let today = self.request.date;
        let this_year =
            Date::from_days(random.i32(issued.days().max(today.days() - 364)..=today.days()).into()).unwrap_or(today);
        let (status, date) = match random.u16(..1000) {
            0..4 => ("dead", this_year),
            4..30 if product.participates() && product.annuities().next().is_none() => ("surrendered", this_year),
            4..30 if !product.participates() => ("lapsed", this_year),
            30..70 if can_stop && product.participates() && !product.is_account() => ("paid_up", issued.add_months(24)),
            _ => return,
        };
        drawn.say(F::Status, status);
        drawn.say(F::StatusDate, date);
    }
}

/// Draws the amounts, and returns the policy's size in rials.
fn benefits(random: &mut Rng, product: &Product, paying_years: u8, frequency: Frequency, drawn: &mut Drawn) -> i64 {
    let size = 10_000_000 * random.i64(10..60) * pick(random, &[1, 1, 2, 5, 10]);
    let is_package = product.uses(Amount::Annuity) && product.uses(Amount::Death);
    if product.uses(Amount::Annuity) {
        drawn.set(F::Annuity, size / 20);
        if product.annuities().all(|annuity| annuity.frequency.is_none()) && random.bool() {
            drawn.say(F::AnnuityFrequency, Frequency::Monthly.name());
        }
    }
    if is_package && product.term.is_some() {
        drawn.set(F::DeathMultiple, pick(random, &[100, 150]));
    } else if product.uses(Amount::Death) {
        drawn.set(F::DeathBenefit, size);
    } else if product.uses(Amount::Survival) {
        drawn.set(F::SurvivalBenefit, size);
    }
    if product.has_guarantee() {
        drawn.set(F::Guarantee, pick(random, &[5, 10]).min(paying_years));
    }
    if product.has_growth() {
        drawn.say(F::GrowthRate, pick(random, &[0.03, 0.05, 0.07, 0.1]));
    }
    if product.scheme().is_some() {
        drawn.set(F::Salary, 10_000_000 * random.i64(60..300));
    } else if product.is_account() {
        let a_year = if frequency == Frequency::Single { size / 3 } else { size / random.i64(15..30) };
        drawn.set(F::Premium, a_year / i64::from(frequency.per_year()) / 1000 * 1000);
    }
    size
}

/// The options that need periodic premiums.
fn options(random: &mut Rng, product: &Product, age: u8, drawn: &mut Drawn) {
    if product.is_account() || product.premiums.rises_buy_benefits {
        drawn.say(F::PremiumGrowth, pick(random, &[0.05, 0.1, 0.2]));
    }
    if product.index.is_some() {
        drawn.say(F::IndexRate, pick(random, &[0.02, 0.25]));
    }
    match random.u8(..100) {
        _ if product.accumulates() || product.is_for_life() => {}
        0..4 => drawn.set(F::PayerAge, random.u8(25..60)),
        4..8 if product.premiums.frequencies.len() > 1 => drawn.say(F::SplitAnnualPremium, "yes"),
        8..14 if age < 40 && product.participates() && product.uses(Amount::Death) => {
            drawn.say(F::InsurabilityOption, "yes")
        }
        _ => {}
    }
}
