//! The control `movement`: the cash flows do not lead from the opening reserves to the closing ones.

use super::judge::{Evidence, Verdict, open};
use crate::base::message::{Message, SPACES, say};
use crate::base::money::grouped;

pub fn judge(evidence: &Evidence) -> Verdict {
    let affected = &evidence.watch.unexplained;
    let allowed = evidence.movement_tolerance();
    let mut sentences = vec![say!(
        "Without their signs, the policies' unexplained figures add up to {} rials, where {} are allowed.",
        "جمع قدر مطلق مغایرت بیمه‌نامه‌ها {} ریال است و حد مجاز {} ریال.",
        grouped(affected.amount),
        grouped(allowed)
    )];
    if evidence.watch.unexplained_in_real_balances > 0 {
        sentences.push(say!(
            "Accounts with an account_value leave {} more, which are not counted.",
            "بیمه‌نامه‌های دارای اندوخته اعلام‌شده {} ریال دیگر مغایرت دارد که به حساب نیامده است.",
            grouped(evidence.watch.unexplained_in_real_balances)
        ));
    }
    if let Some(fault) = evidence.watch.with_bonus.fault() {
        sentences.push(fault);
        return open(&evidence.watch.with_bonus.seeming, Message::joined(sentences, SPACES));
    } else if affected.amount <= allowed {
        return Verdict::Passed(Message::joined(sentences, SPACES).into());
    }
    sentences.push(say!(
        "Look at the column unexplained in policies, and `zakhireh explain` the largest: an age, a date, a rate or an opening figure is not what it was at the opening.",
        "ستون unexplained را در جدول policies ببینید و بزرگ‌ترین آن‌ها را با فرمان explain بررسی کنید: سن، تاریخ، نرخ یا رقم ابتدای دوره با قبل فرق دارد."
    ));
    open(affected, Message::joined(sentences, SPACES))
}
