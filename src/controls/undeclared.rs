//! The control `undeclared`: a year is about to be signed with no profit shared.

use super::judge::{Evidence, Verdict, open, passed};
use crate::base::message::say;

pub fn judge(Evidence { job, watch, .. }: &Evidence) -> Verdict {
    let is_final_year_end = job.options.wanted.is_final && job.dates.date().is_year_end();
    if !is_final_year_end || job.accounts_file.is_some() || watch.participating.policies == 0 {
        return passed("This is not a final year end that lacks its accounts file.");
    }
    let message = say!(
        "This is a final run at a year end, but there is no accounts file, so {} got no share; the amount is their reserves and bonuses. \
         Give --accounts. A file with method = \"none\" says that no profit is to be shared.",
        "این اجرای نهایی پایان سال است، اما فایل حساب‌ها داده نشده و {:#} سهمی نگرفت؛ مبلغ بالا ذخیره و منافع آن‌هاست. فایل حساب‌ها را بدهید. اگر منافعی تقسیم نمی‌شود، روش را در آن none بنویسید.",
        watch.participating.counted()
    );
    open(&watch.participating, message)
}
