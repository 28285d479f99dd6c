//! Findings against the legal ceilings for a policy's issue date.

use std::sync::Arc;

use super::field::Field;
use super::problem::{Cause, Problem};
use crate::base::message::{Message, say};
use crate::base::money::{grouped, percent, rials};
use crate::engine::basis::loadings::{Charge, Charged, Excess};
use crate::engine::cash_flows::UnitCashFlows;
use crate::engine::policy::Policy;
use crate::engine::priced::PricedPolicy;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::valuation::Engine;

/// The policy's interest and loadings.
pub fn of_basis(catalogue: &Catalogue, policy: &Policy, problems: &mut Vec<Problem>) {
    let Some(ceiling) = catalogue.ceiling_for(policy.issued) else { return };
    let (terms, basis, product) =
        (&policy.terms, catalogue.basis(policy.terms.basis), catalogue.product(policy.terms.product));
    if basis.is_same_as(ceiling) && terms.technical_rate.is_none() {
        return;
    }
    for (years, most) in ceiling.interest.spans(0..terms.term.into()) {
        let above = match terms.technical_rate {
            Some(rate) => Some((years.start, rate)).filter(|_| rate > most.rate),
            None => basis
                .interest
                .spans(years)
                .map(|(years, own)| (years.start, own.rate))
                .find(|&(_, rate)| rate > most.rate),
        };
        if let Some((year, rate)) = above {
            let field = if terms.technical_rate.is_some() { Field::TechnicalRate } else { Field::Basis };
            let (rate, most, year, source) = (percent(rate), percent(most.rate), year + 1, &ceiling.source);
            let reason = say!(
                "technical interest of {rate} in policy year {year} is above the ceiling of {most} for its issue date ({source}); check the rate",
                "نرخ سود فنی {rate} در سال بیمه‌ای {year} از سقف {most} برای تاریخ صدور آن ({source:#}) بیشتر است؛ نرخ را بررسی کنید"
            );
            problems.push(Problem::new(Cause::RateAboveCeiling, field, reason));
            break;
        }
    }

    if Arc::ptr_eq(&basis.loadings, &ceiling.loadings) || product.scheme().is_some() {
        return;
    }
    let charged = product.charged(terms);
    let own = basis.loadings.charges(charged);
    let most = ceiling.loadings.charges(Charged { bears_administration: true, ..charged });
    let parts = [
        (
            own.administration_above(&most),
            say!("administration charge", "هزینه اداری"),
            &ceiling.loadings.administration.source,
        ),
        (own.commission_above(&most), say!("commission", "کارمزد"), &ceiling.loadings.commission.source),
    ];
    for (excess, part, source) in parts {
        let Some(Excess { charge, own, most }) = excess else { continue };
        let (own, most, scale, base) = (percent(own), percent(most), &basis.loadings.name, base_of(charge));
        let reason = say!(
            "the {part} of loading scale {scale} is {own} {base}, above the ceiling of {most} for its issue date ({source}); check the scale",
            "{part:#} در جدول هزینه‌های {scale} برابر {own} {base:#} است و از سقف {most} برای تاریخ صدور آن ({source:#}) بیشتر است؛ جدول را بررسی کنید"
        );
        problems.push(Problem::new(Cause::LoadingAboveCeiling, Field::Basis, reason));
    }
}

fn base_of(charge: Charge) -> Message {
    match charge {
        Charge::Premium => say!("of each premium", "هر حق بیمه"),
        Charge::FirstPremium(year) => {
            say!("of the first year's premium in year {year}", "حق بیمه سال اول در سال {year}")
        }
        Charge::Capital(year) => say!("of the capital in year {year}", "سرمایه در سال {year}"),
    }
}

/// A stated premium under this share of the tariff's is more likely in another unit, or for another period.
const LEAST_OF_TARIFF: f64 = 0.5;

/// The book's premium and the tariff's, against the policy's own net premium with the highest lawful loadings.
///
/// The book's may have been rounded up to a whole `step` of rials, such as a toman.
pub fn of_premium(engine: &mut Engine, priced: &PricedPolicy, step: f64, problems: &mut Vec<Problem>) {
    let policy = priced.policy;
    // An account's premium is the holder's choice, and buys no fixed benefit.
    if priced.product.is_account() {
        return;
    }
    // These charges have no counterpart in the law's scales, so only their effect on the premium can be judged.
    let UnitCashFlows { has_listed_charges, commission, .. } = *priced.unit();
    let is_uncapped = commission.of_premium > 0.0 && commission.cap_of_capital.is_none();
    let is_judged = (has_listed_charges || is_uncapped) && !priced.product.accumulates();
    if policy.premium.is_none() && !is_judged {
        return;
    }
    let tariff = priced.instalment(0);
    if let Some(stated) = policy.premium.filter(|&stated| stated > 0.0 && stated < LEAST_OF_TARIFF * tariff) {
        let reason = say!(
            "is {} rials, under half of the tariff's instalment of {} rials; check its unit and the premium frequency",
            "{} ریال است و از نصف قسط تعرفه، {} ریال، کمتر است؛ واحد آن و روش پرداخت را بررسی کنید",
            grouped(rials(stated)),
            grouped(rials(tariff))
        );
        problems.push(Problem::new(Cause::PremiumBelowTariff, Field::Premium, reason));
    }

    let Some((most, ceiling)) = engine.ceiling_premium(priced).zip(engine.catalogue.ceiling_for(policy.issued)) else {
        return;
    };
    let (administration, commission) = (&ceiling.loadings.administration.source, &ceiling.loadings.commission.source);
    let above = |premium: f64| {
        say!(
            "{} rials, above the {} rials that the highest lawful loadings give ({administration}; {commission})",
            "{} ریال است و از {} ریالی که با بالاترین هزینه‌های مجاز به دست می‌آید ({administration:#}؛ {commission:#}) بیشتر است",
            grouped(rials(premium)),
            grouped(rials(most))
        )
    };
    if is_judged && rials(tariff) > rials(most) {
        let reason = say!(
            "with loading scale {} the instalment is {}; check the scale",
            "با جدول هزینه‌های {} قسط {:#}؛ جدول را بررسی کنید",
            priced.basis.loadings.name,
            above(tariff)
        );
        problems.push(Problem::new(Cause::LoadingAboveCeiling, Field::Basis, reason));
    }
    if let Some(stated) = policy.premium.filter(|&stated| stated > (most / step).ceil() * step) {
        let reason = say!("is {}; check it", "{:#}؛ آن را بررسی کنید", above(stated));
        problems.push(Problem::new(Cause::PremiumAboveCeiling, Field::Premium, reason));
    }
}
