//! Where a policy does not go on as last year's run left it.

use super::field::Field;
use super::problem::{Cause, Problem};
use crate::base::message::{Message, say};
use crate::base::money::{Total, grouped, rials};
use crate::engine::movement::continuity::{Alteration, Continuity};
use crate::engine::policy::endorsement::Unexplained;
use crate::engine::policy::opening::{Closing, Hold, Past};
use crate::engine::policy::status::Status;
use crate::engine::priced::PricedPolicy;
use crate::engine::reserve::position::Position;
use crate::input::words::Word;

/// A way in which a policy opens at other figures than it closed at.
pub struct Break {
    /// The rials that appear or vanish.
    pub amount: Total,
    pub finding: Problem<'static>,
}

/// Visits each of a policy's breaks.
pub fn for_each_break(priced: &PricedPolicy, position: &Position, mut visit: impl FnMut(Break)) {
    let opening = &priced.policy.opening;
    match &opening.past {
        Past::Unknown => return,
        Past::Absent if position.was_running => visit(not_in_prior(priced, position)),
        Past::Absent => return for_each_lost_hold(priced, position, visit),
        Past::Valued(closing) => {
            for_each_override(priced, position, closing, &mut visit);
            if position.continuity == Continuity::Returned && closing.booking.status != Status::Lapsed {
                visit(paid_and_back(position, closing));
            }
        }
    }
    for_each_lost_hold(priced, position, visit);
}

fn not_in_prior(priced: &PricedPolicy, position: &Position) -> Break {
    let opening = &priced.policy.opening;
    let (reserve, reason) = match () {
        _ if opening.stated.reserve => (
            position.opening_reserve,
            say!(
                "the policy was running at the opening but is not in the prior run, so it opens at the book's figures; if it had another id then, give that as previous_id",
                "بیمه‌نامه در ابتدای دوره جاری بوده اما در اجرای قبلی نیست و با ارقام پرتفوی آغاز شد؛ اگر شماره دیگری داشته، آن را در ستون شماره پیشین بدهید"
            ),
        ),
        _ if opening.hold == Hold::Resumed => (
            position.opening_reserve,
            say!(
                "the policy was running at the opening but the prior run did not value it, so it opens at what was held for it and has missed a share; check why it was left out",
                "بیمه‌نامه در ابتدای دوره جاری بوده اما در اجرای قبلی ارزیابی نشده، پس با مبلغ نگه‌داشته‌شده آغاز شد و یک سهم را از دست داده است؛ علت کنار ماندن آن را بررسی کنید"
            ),
        ),
        _ if opening.held.is_some() => (
            rials(position.computed_opening.floored()),
            say!(
                "the policy was running at the opening but the prior run did not value it, so it opens at 0 and has missed a share; check why it was left out",
                "بیمه‌نامه در ابتدای دوره جاری بوده اما در اجرای قبلی ارزیابی نشده، پس از صفر آغاز شد و یک سهم را از دست داده است؛ علت کنار ماندن آن را بررسی کنید"
            ),
        ),
        _ => (
            rials(position.computed_opening.floored()),
            say!(
                "the policy was running at the opening but is not in the prior run, so it opens at 0; if it had another id then, give that as previous_id, else state any opening_reserve and opening_bonus that were booked",
                "بیمه‌نامه در ابتدای دوره جاری بوده اما در اجرای قبلی نیست و از صفر آغاز شد؛ اگر شماره دیگری داشته آن را در ستون شماره پیشین بدهید، وگرنه ذخیره و منافع ثبت‌شده ابتدای سال را بنویسید"
            ),
        ),
    };
    let finding = Problem::new(Cause::NotInPrior, Field::OpeningReserve, reason);
    Break { amount: Total::from(reserve) + Total::from(position.opening_bonus), finding }
}

fn paid_and_back(position: &Position, closing: &Closing) -> Break {
    let ended_as = if closing.booking.status.has_ended() { closing.booking.status } else { Status::Matured };
    let reason = say!(
        "the prior run booked the policy as {}, with its reserve and bonus released, but by this row it was running then; check its status and date",
        "اجرای قبلی وضعیت بیمه‌نامه را «{:#}» ثبت و ذخیره و منافع آن را آزاد کرده است، اما بنا بر این ردیف در آن زمان جاری بوده است؛ وضعیت و تاریخ آن را بررسی کنید",
        ended_as.in_words()
    );
    Break { amount: rials(position.computed_opening.floored()).into(), finding: differs(Field::Status, reason) }
}

fn differs(field: Field, reason: Message) -> Problem<'static> {
    Problem::new(Cause::OpeningDiffers, field, reason)
}

fn for_each_override(priced: &PricedPolicy, position: &Position, closing: &Closing, visit: &mut impl FnMut(Break)) {
    let opening = &priced.policy.opening;
    let mut report = |field, booked: Message, amount: f64| {
        let reason = say!(
            "was used in place of the prior run's {booked}; empty the cell, unless that run was wrong",
            "به جای رقم اجرای قبلی، {booked:#}، به کار رفت؛ اگر آن اجرا نادرست نبوده، خانه را خالی کنید"
        );
        visit(Break { amount: rials(amount.abs()).into(), finding: differs(field, reason) });
    };
    // Beside no additions the cash bonus is the bonus, and is not said twice.
    let cash_bonus = if opening.additions == 0.0 { closing.cash_bonus } else { opening.cash_bonus };
    for (field, opens_at, booked) in [
        (Field::OpeningReserve, position.opening_reserve, closing.reserve),
        (Field::OpeningBonus, opening.bonus, closing.bonus),
        (Field::OpeningCashBonus, cash_bonus, closing.cash_bonus),
    ] {
        if opens_at != booked {
            report(field, say!("{} rials", "{} ریال", grouped(booked)), opens_at as f64 - booked as f64);
        }
    }
    let takes_revaluation = priced.product.takes_shares_as_benefits();
    let revaluation = if takes_revaluation { opening.revaluation } else { closing.revaluation };
    let then = position.computed_opening;
    for (field, opens_at, booked, rials_in_one) in [
        (Field::OpeningAdditions, opening.additions, closing.additions, then.benefits),
        (Field::OpeningRevaluation, revaluation, closing.revaluation, then.floored() / opening.revaluation),
    ] {
        // A spreadsheet keeps only 15 digits of a multiple.
        let amount = (opens_at - booked) * rials_in_one;
        if amount.abs() >= 1.0 {
            report(field, say!("{booked}", "{booked}"), amount);
        }
    }
}

/// A held bonus that gives way to the book's own.
fn for_each_lost_hold(priced: &PricedPolicy, position: &Position, mut visit: impl FnMut(Break)) {
    let opening = &priced.policy.opening;
    let Some(held) = opening.held.filter(|held| opening.stated.bonus && held.bonus > 0) else { return };
    if priced.held(position, priced.exit(position).as_ref()) != Some(held) {
        let reason = say!(
            "was used in place of the {} rials held for the policy since {}; empty the cell to give them back",
            "به جای {} ریالی که از {} برای بیمه‌نامه نگه داشته شده به کار رفت؛ برای بازگرداندن آن، خانه را خالی کنید",
            grouped(held.bonus),
            held.date
        );
        visit(Break { amount: held.bonus.into(), finding: differs(Field::OpeningBonus, reason) });
    }
}

pub fn findings(priced: &PricedPolicy, position: &Position, problems: &mut Vec<Problem>) {
    if matches!(priced.policy.opening.past, Past::Unknown) {
        return;
    }
    for_each_break(priced, position, |broken| problems.push(broken.finding));
    problems.extend(returned(priced, position));
    if let Continuity::Altered(alteration) = position.continuity {
        problems.push(altered(alteration));
    }
    problems.extend(priced.policy.account.unexplained.map(unendorsed));
    if priced.has_switched_balance(position) {
        let reason = match priced.has_real_balance(position) {
            true => {
                say!(
                    "the balance is a real one, but the prior run booked the model's; value last year again with its real balances",
                    "اندوخته واقعی است، اما اجرای قبلی اندوخته محاسباتی را ثبت کرده است؛ سال قبل را با اندوخته‌های واقعی دوباره ارزیابی کنید"
                )
            }
            false => {
                say!(
                    "is empty, so the model's balance is booked, but the prior run booked a real one; fill it in, or give --ledger",
                    "خالی است و اندوخته محاسباتی منظور شد، اما اجرای قبلی اندوخته واقعی را ثبت کرده است؛ آن را پر کنید یا گردش حساب را بدهید"
                )
            }
        };
        problems.push(Problem::new(Cause::BalanceSwitched, Field::AccountValue, reason));
    }
}

fn returned(priced: &PricedPolicy, position: &Position) -> Option<Problem<'static>> {
    let opening = &priced.policy.opening;
    let has_left_hold = opening.held.is_some() && priced.held(position, priced.exit(position).as_ref()).is_none();
    let reason = match opening.returning().filter(|held| held.bonus > 0) {
        _ if opening.hold == Hold::Stands => return None,
        _ if position.opening_held > 0 => say!(
            "the {} rials that were held for the policy come back as new business",
            "{} ریالی که برای بیمه‌نامه نگه داشته شده بود در بیمه‌نامه‌های جدید بازگشت",
            grouped(position.opening_held)
        ),
        Some(held) if has_left_hold => say!(
            "the {} rials of bonus held since {} come back, with technical interest, as new business",
            "{} ریال منافعی که از {} نگه داشته شده بود، با سود فنی، در بیمه‌نامه‌های جدید بازگشت",
            grouped(held.bonus),
            held.date
        ),
        _ if has_left_hold || position.continuity == Continuity::Returned => {
            say!(
                "the policy was not running in the prior run, so its reserve comes in as new business",
                "بیمه‌نامه در اجرای قبلی جاری نبوده و ذخیره آن در بیمه‌نامه‌های جدید آمد"
            )
        }
        _ => return None,
    };
    Some(Problem::new(
        Cause::Returned,
        Field::Status,
        say!("{reason}; check that its status is right", "{reason:#}؛ درستی وضعیت آن را بررسی کنید"),
    ))
}

fn unendorsed(unexplained: Unexplained) -> Problem<'static> {
    let reason = match unexplained {
        Unexplained::Changed => say!(
            "its terms are not the prior run's and no endorsement explains that, so the change applies from the first anniversary in the period; give its endorsement, or correct the row",
            "شرایط آن با اجرای قبلی یکی نیست و الحاقیه‌ای آن را توضیح نمی‌دهد، پس تغییر از نخستین سالگرد این دوره اعمال شد؛ الحاقیه آن را بدهید یا ردیف را اصلاح کنید"
        ),
        Unexplained::Forgotten => say!(
            "the prior run was given endorsements for it and this one is given none, so the prior run's were used; give all its endorsements with --endorsements",
            "اجرای قبلی برای آن الحاقیه داشت و این اجرا ندارد، پس همان‌ها به کار رفت؛ همه الحاقیه‌های آن را با گزینه endorsements بدهید"
        ),
    };
    Problem::new(Cause::Altered, None, reason)
}

fn altered(alteration: Alteration) -> Problem<'static> {
    let (field, what) = match alteration {
        Alteration::Product => {
            (Some(Field::Product), say!("its product is not the prior run's", "محصول آن با اجرای قبلی یکی نیست"))
        }
        Alteration::Basis => {
            (Some(Field::Basis), say!("its basis is not the prior run's", "مبنای فنی آن با اجرای قبلی یکی نیست"))
        }
        Alteration::Term => {
            (Some(Field::Term), say!("its term is not the prior run's", "مدت آن با اجرای قبلی یکی نیست"))
        }
        Alteration::Amounts => (None, say!("its amounts are not the prior run's", "مبالغ آن با اجرای قبلی یکی نیست")),
        Alteration::Status => (
            Some(Field::Status),
            say!(
                "by this row its status at the opening was not the prior run's",
                "بنا بر این ردیف، وضعیت ابتدای دوره آن با اجرای قبلی یکی نیست"
            ),
        ),
    };
    let reason = say!(
        "{what}, so the step in its reserve is shown as an alteration; check that it was agreed",
        "{what:#} و تغییر ذخیره آن در تغییرات قرارداد آمد؛ بررسی کنید که با توافق بوده باشد"
    );
    Problem::new(Cause::Altered, field, reason)
}
