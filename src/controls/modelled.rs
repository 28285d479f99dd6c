//! The control `modelled`: an account policy is valued as if every premium was paid.

use super::judge::{Evidence, Verdict, open, shut};
use crate::base::calendar::Time;
use crate::base::message::say;
use crate::output::outcome::Outcome;

/// Whether it is a running account policy, past its first anniversary, whose real balance is not known.
pub fn is_modelled(Outcome { valued, position, .. }: &Outcome) -> bool {
    let is_past_first_year = valued.times.now > Time::of_years(1);
    valued.product.is_account() && position.running && is_past_first_year && !valued.has_real_balance(position)
}

pub fn judge(evidence: &Evidence) -> Verdict {
    let exposure = &evidence.watch.modelled;
    if exposure.policies == 0 {
        return shut("Each account policy past its first anniversary has a ledger or an account_value.");
    }
    let message = say!(
        "For {} with an account, there is neither a ledger nor an account_value, so the balance assumes that every premium was paid and nothing was withdrawn. \
         Give --ledger, or fill in the column account_value.",
        "برای {:#} دارای حساب اندوخته، نه گردش حساب داده شده و نه اندوخته، و فرض شد که همه اقساط پرداخت شده و برداشتی نبوده است. گردش حساب را بدهید یا ستون اندوخته را پر کنید.",
        exposure.counted()
    );
    open(exposure, message)
}
