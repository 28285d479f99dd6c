//! A row's age, years and frequencies.

use super::reject::{Resolved, missing, not_used, reject};
use crate::base::calendar::Date;
use crate::base::message::{Message, say};
use crate::book::entry::Entry;
use crate::book::field::Field;
use crate::book::problem::{Cause, Problem};
use crate::engine::product::benefit::Guarantee;
use crate::engine::product::definition::{PremiumGrowth, Product};
use crate::engine::product::terms::{Frequency, Terms};
use crate::input::words::Word;

/// The nearest birthday: `(whole months lived + 6) div 12`.
pub fn age_from_birth(born: Date, issued: Date) -> u8 {
    ((born.until(issued).months + 6) / 12).min(u8::MAX.into()) as u8
}

pub(super) fn age(entry: &Entry, issued: Date) -> Resolved<u8> {
    if entry.date(Field::BirthDate).is_some_and(|born| born > issued) {
        reject!(
            Contradiction,
            BirthDate,
            "is after the issue date {issued}; correct one of them",
            "پس از تاریخ شروع {issued} است؛ یکی از آن‌ها را اصلاح کنید"
        );
    }
    let age =
        entry.years(Field::IssueAge).or_else(|| entry.date(Field::BirthDate).map(|born| age_from_birth(born, issued)));
    age.ok_or_else(|| {
        Problem::new(
            Cause::Missing,
            Field::IssueAge,
            say!(
                "is empty, and so is birth_date; fill in one of them",
                "خالی است و تاریخ تولد هم خالی است؛ یکی از آن‌ها را پر کنید"
            ),
        )
    })
}

pub(super) fn fixed_or_stated(
    entry: &Entry,
    field: Field,
    fixed: Option<u8>,
    product: &Product,
) -> Resolved<Option<u8>> {
    match (entry.years_above_zero(field), fixed) {
        (Some(stated), Some(fixed)) if stated != fixed => Err(Problem::new(
            Cause::Contradiction,
            field,
            say!(
                "{} fixes this at {fixed} years; empty the cell, or correct the product",
                "در محصول {} این مقدار {fixed} سال است؛ خانه را خالی یا محصول را اصلاح کنید",
                product.name
            ),
        )),
        (stated, fixed) => Ok(stated.or(fixed)),
    }
}

pub(super) fn guarantee(entry: &Entry, product: &Product) -> Resolved<u8> {
    if !entry.is_set(Field::Guarantee) || product.has_guarantee() {
        return Ok(entry.years(Field::Guarantee).unwrap_or(0));
    }
    let fixed = product
        .benefits
        .iter()
        .find_map(|benefit| if let Some(Guarantee::Fixed(years)) = benefit.guarantee { Some(years) } else { None });
    fixed_or_stated(entry, Field::Guarantee, fixed, product).map(|_| 0)
}

pub(super) fn annuity_frequency(entry: &Entry, product: &Product) -> Resolved<Frequency> {
    let Some(stated) = entry.word::<Frequency>(Field::AnnuityFrequency) else { return Ok(Frequency::Annual) };
    let fixed = product.annuities().map(|annuity| annuity.frequency).min();
    match fixed {
        _ if stated == Frequency::Single => reject!(
            Contradiction,
            AnnuityFrequency,
            "an annuity is not paid in a single sum; use annual, semiannual, quarterly or monthly",
            "مستمری یکجا پرداخت نمی‌شود؛ سالانه، شش‌ماهه، سه‌ماهه یا ماهانه بنویسید"
        ),
        Some(None) => Ok(stated),
        Some(Some(fixed)) if fixed != stated => reject!(
            Contradiction,
            AnnuityFrequency,
            "{} pays {}; empty the cell, or correct the product",
            "پرداخت محصول {} {:#} است؛ خانه را خالی یا محصول را اصلاح کنید",
            product.name,
            fixed.in_words()
        ),
        None if stated != Frequency::Annual => Err(not_used(Field::AnnuityFrequency, product)),
        _ => Ok(Frequency::Annual),
    }
}

pub(super) fn check_deferral(terms: &Terms) -> Resolved<()> {
    let Terms { term, deferral, .. } = *terms;
    if deferral >= term {
        reject!(
            Contradiction,
            Deferral,
            "a deferral of {deferral} years leaves nothing of the term of {term}, which includes it; correct one of them",
            "دوره انتظار {deferral} ساله چیزی از مدت {term} ساله، که آن را در بر دارد، باقی نمی‌گذارد؛ یکی از آن‌ها را اصلاح کنید"
        );
    }
    Ok(())
}

/// Sets the premium's terms, and returns how often it is paid.
pub(super) fn premiums(entry: &Entry, product: &Product, terms: &mut Terms) -> Resolved<Frequency> {
    let rules = &product.premiums;
    let paid = entry.word(Field::PremiumFrequency).unwrap_or(rules.frequencies[0]);
    terms.premiums =
        if entry.is_set(Field::SplitAnnualPremium) && paid != Frequency::Single { Frequency::Annual } else { paid };
    // Any other contract can be priced at any frequency, and gets a finding instead.
    if product.scheme().is_some() && !rules.frequencies.contains(&terms.premiums) {
        let offered = Message::joined(rules.frequencies.iter().map(|frequency| frequency.in_words()), [" or ", " یا "]);
        reject!(
            Contradiction,
            PremiumFrequency,
            "{} is priced with {} premiums; correct the cell or the product",
            "محصول {} با حق بیمه {:#} نرخ‌گذاری می‌شود؛ خانه یا محصول را اصلاح کنید",
            product.name,
            offered
        );
    }
    let stated = entry.years(Field::PremiumTerm);
    if paid == Frequency::Single {
        if stated > Some(1) {
            reject!(
                Contradiction,
                PremiumTerm,
                "a single premium has no premium term above 1; empty the cell, or state premium_frequency",
                "مدت پرداخت حق بیمه یکجا بیش از 1 نیست؛ خانه را خالی کنید یا روش پرداخت را بنویسید"
            );
        }
        let periodic_only = [
            Field::PremiumGrowth,
            Field::Increases,
            Field::SplitAnnualPremium,
            Field::PayerAge,
            Field::InsurabilityOption,
        ];
        return match periodic_only.into_iter().find(|&field| entry.is_set(field)) {
            Some(field) => Err(Problem::new(
                Cause::Contradiction,
                field,
                say!(
                    "needs periodic premiums; empty the cell, or state premium_frequency",
                    "به حق بیمه اقساطی نیاز دارد؛ خانه را خالی کنید یا روش پرداخت را بنویسید"
                ),
            )),
            None => Ok(paid),
        };
    }

    let annuity_start = product.annuities().map(|annuity| annuity.years(terms).start.min(u8::MAX.into()) as u8).min();
    let deferral = Some(terms.deferral).filter(|&years| years > 0);
    let most = [annuity_start, deferral].into_iter().flatten().fold(terms.term, u8::min);
    let fixed = match product.scheme() {
        Some(scheme) if terms.age >= scheme.last_age => {
            reject!(
                PastLimit,
                IssueAge,
                "entry to {} is below age {}; correct the age",
                "سن ورود به محصول {} کمتر از {} است؛ سن را اصلاح کنید",
                product.name,
                scheme.last_age
            )
        }
        Some(scheme) => Some(scheme.premium_years.min(scheme.last_age - terms.age)),
        None if rules.for_deferral && deferral.is_none() => return Err(missing(Field::Deferral)),
        None => deferral.filter(|_| rules.for_deferral),
    };
    terms.premium_term = fixed_or_stated(entry, Field::PremiumTerm, fixed, product)?.or(stated).unwrap_or(most);
    if most == 0 {
        reject!(
            Contradiction,
            PremiumFrequency,
            "an annuity that starts at once is bought with a single premium; empty the cell, or give a deferral",
            "مستمری فوری با حق بیمه یکجا خریده می‌شود؛ خانه را خالی کنید یا دوره انتظار بدهید"
        );
    } else if !(1..=most).contains(&terms.premium_term) {
        let limit = if most < terms.term {
            say!("the deferral", "دوره انتظار")
        } else {
            say!("the term", "مدت بیمه")
        };
        reject!(
            Contradiction,
            PremiumTerm,
            "periodic premiums run for 1 to {most} years, to the end of {limit}; correct the premium term",
            "حق بیمه اقساطی از 1 تا {most} سال، تا پایان {limit:#}، پرداخت می‌شود؛ مدت پرداخت را اصلاح کنید"
        );
    }

    terms.premium_growth = entry.or_zero(Field::PremiumGrowth);
    if rules.growth == PremiumGrowth::WithBenefits {
        if terms.premium_growth != 0.0 && terms.premium_growth != terms.growth {
            reject!(
                Contradiction,
                PremiumGrowth,
                "the premiums of {} grow by its growth_rate; empty the cell",
                "حق بیمه محصول {} با نرخ افزایش آن بالا می‌رود؛ خانه را خالی کنید",
                product.name
            );
        }
        terms.premium_growth = terms.growth;
    } else if rules.rises_buy_benefits && terms.premium_growth < 0.0 {
        reject!(
            Contradiction,
            PremiumGrowth,
            "the premiums of {} can only rise; make it 0 or more",
            "حق بیمه محصول {} فقط افزایش می‌یابد؛ صفر یا بیشتر بنویسید",
            product.name
        );
    }
    terms.increases = entry
        .years(Field::Increases)
        .filter(|_| rules.rises_buy_benefits)
        .unwrap_or(u8::MAX)
        .min(terms.premium_term - 1);
    Ok(paid)
}
