//! The control `exits`: what some leavers are due is for claims staff to decide.

use super::judge::{Evidence, Verdict, open, passed};
use crate::base::message::say;

pub fn judge(evidence: &Evidence) -> Verdict {
    let affected = &evidence.watch.doubtful_exits;
    if affected.policies == 0 {
        return passed("No exit is in doubt.");
    }
    let message = say!(
        "The exits of {} are in doubt, as a death on an account with no money is; the amount is their sums insured. \
         Give the findings exit_in_doubt to claims staff. Correct the book or the ledger, or accept this control with their decision.",
        "خاتمه {:#} نیاز به بررسی دارد، مانند فوت در حسابی که اندوخته‌اش تمام شده است؛ مبلغ بالا سرمایه بیمه آن‌هاست. هشدارهای exit_in_doubt را به واحد خسارت بدهید. پرتفوی یا گردش حساب را اصلاح کنید، یا این کنترل را با تصمیم آن واحد بپذیرید.",
        affected.counted()
    );
    open(affected, message)
}
