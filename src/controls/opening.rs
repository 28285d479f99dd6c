//! The control `opening`: a policy opens at other figures than it closed at.

use super::judge::{Evidence, Verdict, open};
use crate::base::message::say;

pub fn judge(evidence: &Evidence) -> Verdict {
    let affected = &evidence.watch.opened_otherwise;
    if affected.policies == 0 {
        return evidence.passed_against_prior("Each policy opens as it closed in the prior run.");
    }
    let message = say!(
        "{} opened at other figures than the prior run closed with: the book overrides them, or that run lacks them. \
         See the findings opening_differs and not_in_prior. Empty the book's opening columns, give a renumbered policy its previous_id, or value last year again.",
        "ارقام ابتدای دوره {:#} با پایان اجرای قبلی برابر نیست: یا پرتفوی رقم دیگری داده یا آن اجرا آن‌ها را ندارد. هشدارهای opening_differs و not_in_prior را ببینید. ستون‌های ابتدای سال را خالی کنید، شماره پیشین را بدهید، یا سال قبل را دوباره ارزیابی کنید.",
        affected.counted()
    );
    open(affected, message)
}
