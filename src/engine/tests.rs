//! Properties of every product, on seeded random policies.

use std::path::Path;

use super::basis::Booked;
use super::basis::table::Sex;
use super::cache::Cache;
use super::contract::PolicyState;
use super::policy::Policy;
use super::policy::dates::ValuationDates;
use super::policy::opening::Opening;
use super::policy::status::{Change, Status};
use super::priced::PricedPolicy;
use super::product::amounts::{Amount, Amounts};
use super::product::benefit::Event;
use super::product::catalogue::Catalogue;
use super::product::definition::Term;
use super::product::terms::{Frequency, Terms};
use super::reserve::interpolation::Interpolation;
use super::valuation::{Engine, Refusal};
use crate::base::calendar::{Date, Time};
use crate::config::Config;
use crate::input::settings::Settings;

fn pick<T: Copy>(random: &mut fastrand::Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// That of [`super::example`].
pub fn plain_policy(catalogue: &Catalogue, index: u16) -> Policy {
    let (product, issued) = (catalogue.product(index), Date::new(1402, 7, 1).unwrap());
    let [death, survival, annuity] = [Amount::Death, Amount::Survival, Amount::Annuity]
        .map(|amount| if product.uses(amount) { 1000.0 } else { 0.0 });
    let terms = Terms {
        product: index,
        basis: catalogue.basis_for(issued).unwrap(),
        age: 30,
        age_shift: 0,
        sex: Sex::Male,
        term: 2,
        deferral: 0,
        guarantee: 0,
        premium_term: 2,
        increases: 0,
        premiums: Frequency::Annual,
        annuities: Frequency::Annual,
        group: false,
        growth: 0.0,
        premium_growth: 0.0,
        extra_mortality: 0.0,
        technical_rate: None,
    };
    Policy {
        terms,
        issued,
        amounts: Amounts { death, survival, annuity },
        salaries: Vec::new(),
        premium: product.is_account().then_some(1000.0),
        instalments: terms.premiums,
        payer_age: None,
        insurability: false,
        index_rate: None,
        account: Default::default(),
        loan: 0.0,
        ceded_share: None,
        declines_increases: false,
        change: None,
        is_undated: false,
        opening: Opening::NONE,
    }
}

fn random_policy(random: &mut fastrand::Rng, catalogue: &Catalogue, index: u16) -> Policy {
    let (product, basis, age) =
        (catalogue.product(index), random.u16(..catalogue.bases.len() as u16), random.u8(1..60));
    let term = match product.term {
        Some(Term::Fixed(years)) => years,
        Some(Term::Life) => catalogue.basis(basis).tables.of(Sex::Male).end_age() as u8 - age,
        None => random.u8(8..35),
    };
    let deferral = product.deferral.unwrap_or(if product.has_deferral() { random.u8(1..5) } else { 0 });
    let at_once = product.annuities().next().is_some() && deferral == 0;
    let premiums = if at_once { Frequency::Single } else { pick(random, &product.premiums.frequencies) };
    let premium_term = if premiums == Frequency::Single {
        1
    } else if deferral > 0 {
        deferral
    } else {
        random.u8(1..=term.min(30))
    };
    let terms = Terms {
        product: index,
        basis,
        age,
        age_shift: 0,
        sex: Sex::Male,
        term,
        deferral,
        guarantee: random.u8(..4),
        premium_term,
        increases: random.u8(..premium_term),
        premiums,
        annuities: pick(random, &[Frequency::Annual, Frequency::Quarterly, Frequency::Monthly]),
        group: random.bool(),
        growth: pick(random, &[0.0, 0.05]),
        premium_growth: pick(random, &[0.0, 0.1]),
        extra_mortality: pick(random, &[0.0, 0.0, 0.75]),
        technical_rate: pick(random, &[None, None, Some(0.07)]),
    };
    let issued = Date::from_days(random.i64(16_000..20_100)).unwrap();
    let [death, survival, annuity] = [Amount::Death, Amount::Survival, Amount::Annuity]
        .map(|amount| if product.uses(amount) { random.u32(1_000_000..1_000_000_000).into() } else { 0.0 });
    Policy {
        terms,
        issued,
        amounts: Amounts { death, survival, annuity },
        salaries: vec![1e9; product.scheme().map_or(0, |_| premium_term.into())],
        premium: Some(2e8),
        instalments: premiums,
        ..plain_policy(catalogue, index)
    }
}

/// The built-in one, with a basis for each other reserve that can be booked, which has every kind of listed charge.
fn catalogue() -> Catalogue {
    let mut config = r#"[loadings.listed]
        commission.rules = [{ of_premium = 0.02, initial = { of_premium = 0.2, paid = [0.5, 0.5] } }]
        charges = [
            { of = "premium_sum", rate = 0.01, to = 1, acquisition = true },
            { of = "premium", rate = 0.03, from = 2, to = 3, acquisition = true },
            { of = "capital", rate = 0.001, to = "term" },
            { of = "cover", rate = 0.0005, to = 12 },
            { of = "policy", amount = 5000, from = 2, to = "term" },
        ]
    "#
    .to_owned();
    for booked in ["zillmer", "gross"] {
        let interest = "[{ years = 3, rate = 0.15 }, { rate = 0.1 }]";
        config += &format!(
            "[bases.{booked}]\ntable = 'ilt1400'\ninterest = {interest}\nloadings = 'listed'\nreserve = '{booked}'\n"
        );
    }
    Config::from_settings(vec![Settings::new(Path::new("tests"), config.as_bytes())]).unwrap().catalogue
}

pub fn for_every_product(adjust: impl Fn(&mut fastrand::Rng, &Catalogue, &mut Policy), check: impl Fn(&PricedPolicy)) {
    for catalogue in [Config::load(&[]).unwrap().catalogue, catalogue()] {
        for_every_product_of(&catalogue, &adjust, &check);
    }
}

fn for_every_product_of(
    catalogue: &Catalogue,
    adjust: impl Fn(&mut fastrand::Rng, &Catalogue, &mut Policy),
    check: impl Fn(&PricedPolicy),
) {
    let mut random = fastrand::Rng::with_seed(68);
    assert_eq!(catalogue.products.len(), 26);
    let date = Date::new(1403, 12, 30).unwrap();
    let year = ValuationDates::at_close_of(date);
    let part_year = ValuationDates::between(Date::new(1403, 8, 17).unwrap(), date).unwrap();
    for (interpolation, dates) in
        [(Interpolation::Exact, year), (Interpolation::Linear, year), (Interpolation::Exact, part_year)]
    {
        let mut cache = Cache::new(0);
        let mut engine = Engine::new(catalogue, dates, interpolation, &mut cache);
        let mut unpayable = 0;
        for product in (0..26).cycle().take(26 * 40) {
            let mut policy = random_policy(&mut random, catalogue, product);
            adjust(&mut random, catalogue, &mut policy);
            match engine.value(&policy) {
                // Refunds at no interest can take the whole premium.
                Err(Refusal::Unpayable) => unpayable += 1,
                priced => check(&priced.unwrap()),
            }
        }
        assert!(unpayable < 10);
    }
}

#[track_caller]
pub fn assert_equal(found: f64, expected: f64, priced: &PricedPolicy) {
    assert!(
        (found - expected).abs() < 0.01 + 1e-10 * expected.abs(),
        "{found} is not {expected} for {}: {:?}",
        priced.product.name,
        priced.policy
    );
}

#[test]
fn every_reserve_is_0_at_issue() {
    for_every_product(
        |_, _, _| (),
        |priced| {
            let reserves = priced.contract().reserves(PolicyState::InForce, Time::ZERO);
            assert_equal(reserves.net, 0.0, priced);
            assert_equal(reserves.gross, 0.0, priced);
            assert_equal(reserves.zillmer, 0.0, priced);
        },
    );
}

/// Each year's reserve from the last, payment by payment, with none of the engine's sums.
#[test]
fn the_reserve_recursion_holds_from_year_to_year() {
    for_every_product(
        |_, _, _| (),
        |priced| {
            let (policy, product, contract) = (priced.policy, priced.product, priced.contract());
            let terms = &policy.terms;
            let projection = priced.projection(1.0);
            let (mut before, mut due_before) = (0.0, 0.0);
            for (year, (&after, premium_scale)) in
                projection.net_reserves.iter().zip(terms.premium_scale().chain(std::iter::repeat(0.0))).enumerate()
            {
                let q = priced.catalogue.table(terms).death_rate(terms.rated_age(), year, 1.0 + terms.extra_mortality);
                let i = terms.technical_rate.unwrap_or(priced.basis.interest.in_year(year).rate);
                let instalments = |per_year: u8, first: u8, q: f64| {
                    (first..per_year)
                        .map(|j| f64::from(j) / f64::from(per_year))
                        .map(|s| (1.0 + i).powf(-s) * (1.0 - s * q))
                        .sum::<f64>()
                        / f64::from(per_year)
                };
                let payments = contract.payments(PolicyState::InForce, year);
                if product.accumulates() {
                    let flows = contract.flows(PolicyState::InForce, Time::of_years(year), Time::of_years(year + 1));
                    assert_equal(before + flows.premiums + flows.interest + flows.cover + flows.floor, after, priced);
                    before = after;
                    continue;
                }
                let monthly_death = product.name == "protected_pension";
                let death = q
                    * payments.death
                    * if monthly_death {
                        (1..=12).map(|month| (1.0 + i).powf(-f64::from(month) / 12.0) / 12.0).sum()
                    } else {
                        1.0 / (1.0 + i)
                    };
                let (mut annuity, mut due, mut guaranteed) = (0.0, payments.survival, 0.0);
                if let Some(benefit) = product.benefits.iter().find(|benefit| benefit.on == Event::Annuity) {
                    let per_year = benefit.frequency.unwrap_or(terms.annuities).per_year();
                    let in_arrears = product.name == "annuity_immediate";
                    let certain = (benefit.years(terms).start
                        ..benefit.years(terms).start + benefit.guaranteed_years(terms))
                        .contains(&year);
                    annuity =
                        payments.survival * instalments(per_year, in_arrears.into(), if certain { 0.0 } else { q });
                    due = if in_arrears { payments.survival / f64::from(per_year) } else { 0.0 };
                    guaranteed = if certain {
                        priced
                            .unit()
                            .still_paid(Some(Time::of_years(year)))
                            .map(|flow| flow.value(year + 1))
                            .sum::<f64>()
                            * policy.amounts.annuity
                    } else {
                        0.0
                    };
                }
                let premiums = priced.net_instalment().unwrap()
                    * f64::from(terms.premiums.per_year())
                    * premium_scale
                    * instalments(terms.premiums.per_year(), 0, q);
                assert_equal(
                    before - due_before + premiums - annuity - death,
                    ((1.0 - q) * after + q * guaranteed) / (1.0 + i),
                    priced,
                );
                (before, due_before) = (after, due);
            }
        },
    );
}

pub fn with_any_status(random: &mut fastrand::Rng, catalogue: &Catalogue, policy: &mut Policy) {
    let product = catalogue.product(policy.terms.product);
    let status = pick(
        random,
        &[Status::InForce, Status::Dead, Status::Surrendered, Status::Lapsed, Status::PaidUp, Status::Waived],
    );
    let date = Date::from_days(random.i64(19_600..20_167)).unwrap().max(policy.issued);
    policy.change = (status != Status::InForce && !(status == Status::Waived && product.accumulates()))
        .then_some(Change { status, date });
    policy.index_rate = Some(0.01);
}

/// The projection works a cash flow at a time, and must give what the formulas do for each year by itself.
#[test]
fn the_projection_is_each_year_s_own_reserve_and_instalment() {
    for_every_product(with_any_status, |priced| {
        let projection = priced.projection(1.0);
        for year in 0..usize::from(priced.policy.terms.term) {
            let (start, end) = (Time::of_years(year), Time::of_years(year + 1));
            let reserves = priced.contract().reserves(priced.state_at(end), end);
            let is_paying = priced.state_at(start.just_after()) == PolicyState::InForce;
            assert_eq!(projection.net_reserves[year], reserves.net);
            assert_eq!(projection.gross_reserves[year], reserves.gross);
            assert_eq!(projection.instalments[year], if is_paying { priced.instalment(year) } else { 0.0 });
        }
    });
}

#[test]
fn the_movement_explains_the_change_in_the_reserve_whatever_the_status() {
    for_every_product(with_any_status, |priced| {
        let position = priced.position();
        let explained: f64 = priced.movement(&position, priced.exit(&position).as_ref()).amounts().iter().sum();
        assert_equal(position.computed_opening.floored() + explained, position.reserves.floored(), priced);
    });
}

/// At no interest, a reserve is simply the benefits to come less the net premiums to come.
#[test]
fn the_run_off_uses_up_the_reserve() {
    let adjust = |_: &mut fastrand::Rng, _: &Catalogue, policy: &mut Policy| {
        policy.terms = Terms {
            technical_rate: Some(0.0),
            premiums: Frequency::Single,
            premium_term: 1,
            age: policy.terms.age,
            ..policy.terms
        };
        policy.salaries.truncate(1);
    };
    for_every_product(adjust, |priced| {
        let position = priced.position();
        if position.running && !priced.product.accumulates() && priced.basis.booked != Booked::Gross {
            let mut left = priced.exact_reserves(PolicyState::InForce, priced.times.now).booked;
            for (year, expected) in priced.run_off(&position).iter().enumerate() {
                left -= expected.death_benefits + expected.survival_benefits;
                assert!(
                    (left - expected.reserve).abs() < 1.0,
                    "{left} is not {} in year {year} of {:?}",
                    expected.reserve,
                    priced.policy
                );
            }
            assert!(left.abs() < 1.0);
        }
    });
}
