//! The findings for those who pay claims: doubtful exits, debts, and bonuses that the insurer has otherwise.

use super::field::Field;
use super::problem::{Cause, Problem};
use crate::base::message::{Message, say};
use crate::base::money::{grouped, rials};
use crate::engine::account::reconciliation::is_about_bonus;
use crate::engine::movement::exit::Doubt;
use crate::engine::priced::PricedPolicy;
use crate::engine::reserve::position::Position;

fn in_words(doubt: Doubt) -> Message {
    match doubt {
        Doubt::Suspended => say!(
            "the account had no money on the day of death, so no cover is counted; claims staff must decide whether it is due",
            "اندوخته در روز فوت تمام شده بود و سرمایه فوت منظور نشد؛ واحد خسارت باید درباره پرداخت آن تصمیم بگیرد"
        ),
        Doubt::NothingHeld => say!(
            "the policy had lapsed and no value is held for it, so no benefit is counted; claims staff must decide whether anything is due",
            "بیمه‌نامه فسخ شده بود و مبلغی برای آن نگه داشته نشده است، پس تعهدی منظور نشد؛ واحد خسارت باید درباره طلب آن تصمیم بگیرد"
        ),
        Doubt::PaidAfterLapse => say!(
            "the policy had lapsed and is paid what was held, but its ledger has payments since; if it was revived, claims staff must settle it",
            "بیمه‌نامه فسخ شده بود و مبلغ نگه‌داشته‌شده به آن می‌رسد، اما گردش حساب پس از آن پرداخت دارد؛ اگر برقرار شده بود، واحد خسارت باید آن را تسویه کند"
        ),
        Doubt::EmptyBalance => say!(
            "its account_value is 0, as it would be once the exit is paid; give the balance on the day of the exit",
            "اندوخته آن صفر است، چنان‌که پس از تسویه می‌شود؛ اندوخته روز خاتمه را بدهید"
        ),
    }
}

pub fn findings(priced: &PricedPolicy, position: &Position, problems: &mut Vec<Problem>) {
    if let Some(doubt) = priced.exit(position).and_then(|exit| exit.doubt) {
        problems.push(Problem::new(Cause::ExitInDoubt, Field::Status, in_words(doubt)));
    }
    if !position.running {
        return;
    }
    if priced.policy.loan > 0.0 {
        let security =
            priced.surrender_value_of(position.reserve) + priced.surrendered_bonus(position.carried, priced.times.now);
        let reason = || {
            say!(
                "is more than the {} rials of surrender value and past bonus that secure it; check the debt",
                "از {} ریال ارزش بازخرید و منافع پیشین، که وثیقه آن است، بیشتر است؛ بدهی را بررسی کنید",
                grouped(security)
            )
        };
        problems.extend(
            (rials(priced.policy.loan) > security).then(|| Problem::new(Cause::LoanAboveValue, Field::Loan, reason())),
        );
    }
    let carried = position.carried_before_drawing();
    let differs = |stated: &f64| {
        !is_about_bonus(rials(*stated), carried)
            && (stated - carried as f64).abs() > priced.catalogue.rules.controls.ledger_rials
    };
    if let Some(stated) = priced.policy.account.stated_bonus.filter(differs) {
        let reason = say!(
            "is {} rials above account_value, but the carried bonus is {}, and that was booked; check opening_bonus",
            "{} ریال بیش از اندوخته است، اما منافع پیشین {} ریال است و همین منظور شد؛ منافع ابتدای سال را بررسی کنید",
            grouped(rials(stated)),
            grouped(carried)
        );
        problems.push(Problem::new(Cause::Unusual, Field::TotalValue, reason));
    }
}
