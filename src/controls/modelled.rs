//! The control `modelled`: an account policy is valued as if every premium was paid.

use super::judge::{Evidence, Verdict, open, passed};

use crate::base::message::say;

pub fn judge(evidence: &Evidence) -> Verdict {
    let affected = &evidence.watch.modelled;
    if affected.policies == 0 {
        return passed("Each account policy past its first anniversary has a ledger or an account_value.");
    }
    let message = say!(
        "For {} with an account, there is neither a ledger nor an account_value, so the balance assumes that every premium was paid and nothing was withdrawn. \
         Give --ledger, or fill in the column account_value.",
        "برای {:#} دارای حساب اندوخته، نه گردش حساب داده شده و نه اندوخته، و فرض شد که همه اقساط پرداخت شده و برداشتی نبوده است. گردش حساب را بدهید یا ستون اندوخته را پر کنید.",
        affected.counted()
    );
    open(affected, message)
}
