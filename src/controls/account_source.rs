//! The control `account_source`: an account has gone from the model's balance to a real one, or back.

use super::judge::{Evidence, Verdict, open, passed};
use crate::base::message::say;

pub fn judge(evidence: &Evidence) -> Verdict {
    let affected = &evidence.watch.switched_balances;
    if affected.policies == 0 {
        return passed("No account has gone from the model's balance to a real one, or back.");
    }
    let message = say!(
        "For {}, the account's balance was the model's at the opening and is a real one now, or the reverse, so the gap between them counts as profit or loss. \
         Give --ledger or account_value in both years; the findings balance_switched list them.",
        "در {:#}، اندوخته در ابتدای دوره محاسباتی بوده و اکنون واقعی است، یا برعکس، و اختلاف آن‌ها سود یا زیان به حساب آمده است. گردش حساب یا اندوخته را در هر دو سال بدهید؛ هشدارهای balance_switched آن‌ها را فهرست می‌کند.",
        affected.counted()
    );
    open(affected, message)
}
