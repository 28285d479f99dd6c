//! A row's opening figures: its own, else those of last year's run.

use super::reject::{Resolved, reject};
use crate::book::entry::Entry;
use crate::book::field::Field;
use crate::book::problem::{Cause, Problem};
use crate::money::{Rials, rials};
use crate::product::definition::Product;
use crate::valuation::policy::Opening;

/// A policy's closing figures in last year's run.
#[derive(Clone, Copy, Debug)]
pub struct Closing {
    pub reserve: Rials,
    pub bonus: Rials,
    pub cash_bonus: Rials,
    pub additions: f64,
    pub revaluation: f64,
}

pub(super) fn opening(entry: &Entry, product: &Product, prior: Option<Option<Closing>>) -> Resolved<Opening> {
    let (stated, last) = (|field| entry.number(field).map(rials), prior.flatten());
    let bonus = stated(Field::OpeningBonus).or(last.map(|last| last.bonus)).unwrap_or(0);
    let additions = entry.number(Field::OpeningAdditions).or(last.map(|last| last.additions)).unwrap_or(0.0);
    // Beside additions, opening_bonus is their value, and only a cash bonus stated for itself still earns interest.
    let cash_bonus = if additions == 0.0 {
        bonus
    } else {
        stated(Field::OpeningCashBonus).or(last.map(|last| last.cash_bonus)).unwrap_or(0)
    };
    if stated(Field::OpeningCashBonus).is_some_and(|cash| cash > bonus) {
        reject!(Contradiction, OpeningCashBonus, "is more than opening_bonus, which includes it; correct one of them");
    }
    let revaluation = entry.number(Field::OpeningRevaluation).or(last.map(|last| last.revaluation)).unwrap_or(1.0);
    let takes_benefits = product.participates() && !product.accumulates();
    if revaluation != 1.0 && !takes_benefits && entry.is_set(Field::OpeningRevaluation) {
        reject!(NotUsed, OpeningRevaluation, "is not used by {}; empty the cell, or correct the product", product.name);
    } else if revaluation < 1.0 && takes_benefits {
        reject!(
            Contradiction,
            OpeningRevaluation,
            "is a multiple of the first benefits, and so 1 or more; correct it, or empty the cell"
        );
    }
    let is_newcomer = matches!(prior, Some(None)) && stated(Field::OpeningReserve).is_none();
    let reserve = stated(Field::OpeningReserve).or(prior.map(|last| last.map_or(0, |last| last.reserve)));
    Ok(Opening {
        reserve,
        bonus,
        cash_bonus,
        additions,
        revaluation: if takes_benefits { revaluation } else { 1.0 },
        is_newcomer,
    })
}
