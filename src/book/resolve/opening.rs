//! A row's opening figures: its own, else those of last year's run.

use super::Outside;
use super::reject::{Resolved, not_used, reject};
use crate::base::money::rials;
use crate::book::entry::Entry;
use crate::book::field::Field;
use crate::book::problem::{Cause, Problem};
use crate::engine::policy::opening::{Opening, Past, Stated};
use crate::engine::product::definition::Product;

const FIGURES: u64 = Field::OpeningReserve.bit()
    | Field::OpeningBonus.bit()
    | Field::OpeningCashBonus.bit()
    | Field::OpeningAdditions.bit()
    | Field::OpeningRevaluation.bit();

/// If not, it has [`Opening::NONE`].
pub(super) fn has_opening(entry: &Entry, outside: &Outside) -> bool {
    !matches!(outside.past, Past::Unknown) || outside.held.is_some() || entry.states_any(FIGURES)
}

pub(super) fn opening(entry: &Entry, product: &Product, outside: &Outside) -> Resolved<Opening> {
    let Outside { past, held, .. } = *outside;
    let stated = |field| entry.number(field).map(rials);
    let last = if let Past::Valued(closing) = &past { Some(closing) } else { None };
    let bonus = stated(Field::OpeningBonus).or(last.map(|last| last.bonus)).unwrap_or(0);
    let additions = entry.number(Field::OpeningAdditions).or(last.map(|last| last.additions)).unwrap_or(0.0);
    // Beside additions, opening_bonus is their value, and only a cash bonus stated for itself still earns interest.
    let cash_bonus = if additions == 0.0 {
        bonus
    } else {
        stated(Field::OpeningCashBonus).or(last.map(|last| last.cash_bonus)).unwrap_or(0)
    };
    if stated(Field::OpeningCashBonus).is_some_and(|cash| cash > bonus) {
        reject!(
            Contradiction,
            OpeningCashBonus,
            "is more than opening_bonus, which includes it; correct one of them",
            "از منافع ابتدای سال، که آن را در بر دارد، بیشتر است؛ یکی از آن‌ها را اصلاح کنید"
        );
    }
    let last_revaluation = held.map(|held| held.revaluation).or(last.map(|last| last.revaluation));
    let revaluation = entry.number(Field::OpeningRevaluation).or(last_revaluation).unwrap_or(1.0);
    let takes_benefits = product.takes_shares_as_benefits();
    if revaluation != 1.0 && !takes_benefits && entry.is_set(Field::OpeningRevaluation) {
        return Err(not_used(Field::OpeningRevaluation, product));
    } else if revaluation < 1.0 && takes_benefits {
        reject!(
            Contradiction,
            OpeningRevaluation,
            "is a multiple of the first benefits, and so 1 or more; correct it, or empty the cell",
            "ضریبی از تعهدات اولیه است و باید 1 یا بیشتر باشد؛ آن را اصلاح یا خانه را خالی کنید"
        );
    }
    let last_reserve = match &past {
        Past::Unknown => None,
        Past::Absent => Some(0),
        Past::Valued(closing) => Some(closing.reserve),
    };
    let is_stated = |field| entry.number(field).is_some();
    Ok(Opening {
        reserve: stated(Field::OpeningReserve).or(last_reserve),
        bonus,
        cash_bonus,
        additions,
        revaluation: if takes_benefits { revaluation } else { 1.0 },
        stated: Stated {
            reserve: is_stated(Field::OpeningReserve),
            bonus: is_stated(Field::OpeningBonus),
            additions: is_stated(Field::OpeningAdditions),
        },
        past,
        held,
        ..Opening::NONE
    })
}
