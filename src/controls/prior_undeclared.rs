//! The control `prior_undeclared`: profit is shared on top of a run that shared none.

use super::judge::{Evidence, Verdict, open_for, passed};
use crate::base::message::say;
use crate::engine::profit::statement::Statement;

pub fn judge(evidence: &Evidence) -> Verdict {
    let prior = evidence.job.prior.as_ref().filter(|_| evidence.statement.method.is_some());
    let Some(run) = prior.map(|prior| &prior.run) else {
        return passed("No profit is shared on top of a prior run.");
    };
    let what = match &run.manifest.profit_sharing {
        Statement { method: None, .. } => say!("shared no profit", "منافعی تقسیم نکرده"),
        Statement { pool: None, .. } => say!("withheld its profit", "منافع را اعلام نکرده"),
        _ => return passed("The prior run declared its profit."),
    };
    let total = |name: &str| run.manifest.totals.get(name).copied().unwrap_or(0);
    let message = say!(
        "The prior run, {}, {what}, so every bonus lacks the share for the period to {}; the amount is its reserves and bonuses. \
         Name the run that declared that year, or value that year again with --accounts.",
        "اجرای قبلی، {}، {what:#} است، پس سهم دوره منتهی به {} در منافع انباشته نیست؛ مبلغ بالا ذخیره و منافع آن اجراست. اجرایی را که منافع آن سال را اعلام کرده بدهید، یا آن سال را با فایل حساب‌ها دوباره ارزیابی کنید.",
        run.folder.display(),
        run.manifest.date
    );
    open_for(total("revalued_reserve") + total("bonus"), message)
}
