//! A row's sums and salaries.

use super::reject::{Resolved, missing, reject};
use crate::base::money::{grouped, rials};
use crate::book::entry::Entry;
use crate::book::field::Field;
use crate::book::problem::{Cause, Problem};
use crate::book::salaries::Salary;
use crate::engine::product::amounts::{Amount, Amounts};
use crate::engine::product::definition::Product;
use crate::engine::product::terms::Terms;

pub(super) fn amounts(entry: &Entry, product: &Product) -> Resolved<Amounts> {
    let needed = |amount, field, fallback: Option<f64>| match entry.number(field).or(fallback) {
        _ if !product.uses(amount) => Ok(0.0),
        stated => stated.ok_or_else(|| missing(field)),
    };
    let annuity = needed(Amount::Annuity, Field::Annuity, None)?;
    let multiple = entry.is_set(Field::DeathMultiple).then(|| entry.or_zero(Field::DeathMultiple) * annuity);
    let death = needed(Amount::Death, Field::DeathBenefit, multiple)?;
    if let Some(implied) = multiple.filter(|implied| (implied - death).abs() >= 1.0) {
        reject!(
            Contradiction,
            DeathMultiple,
            "gives a death benefit of {} rials, which death_benefit contradicts; empty one of them",
            "سرمایه فوت را {} ریال می‌کند که با ستون سرمایه فوت نمی‌خواند؛ یکی از آن‌ها را خالی کنید",
            grouped(rials(implied))
        );
    }
    let survival =
        needed(Amount::Survival, Field::SurvivalBenefit, product.survival_defaults_to_death.then_some(death))?;
    Ok(Amounts { death, survival, annuity })
}

/// Each premium year's salary: the real one where it is known, else the year before's with the assumed growth.
pub(super) fn salaries(entry: &Entry, terms: &Terms, real: &[Salary]) -> Resolved<Vec<f64>> {
    let mut assumed = entry.number(Field::Salary);
    let of_year = |year| {
        let salary = real
            .iter()
            .find(|salary| salary.year == year)
            .map(|salary| salary.amount)
            .or(assumed)
            .ok_or_else(|| missing(Field::Salary))?;
        assumed = Some(salary * (1.0 + terms.growth));
        Ok(salary)
    };
    (1..=terms.premium_term).map(of_year).collect()
}
