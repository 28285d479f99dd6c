//! The control `no_prior`: nothing gives the bonuses of earlier years.

use super::judge::{Evidence, Verdict, open, passed};
use super::watch::PastBonuses;
use crate::base::message::say;
use crate::engine::statutory::ReserveLine;
use crate::job::Job;

impl PastBonuses {
    /// Whether the run can state the reserve `profit_sharing`. Where the control applies, it speaks for that line.
    pub fn are_known(&self, job: &Job) -> bool {
        let has_other_source = match &job.prior {
            None => applies(job),
            Some(prior) => {
                let reserves = prior.run.manifest.technical_reserves.as_ref();
                job.shares_profit() || reserves.is_none_or(|then| then.line(ReserveLine::ProfitSharing).is_some())
            }
        };
        has_other_source || self.not_in_book().policies == 0
    }
}

/// A run with none of these options is a first look at a book, and nothing is sent or signed from it.
fn applies(job: &Job) -> bool {
    let options = job.options;
    job.accounts_file.is_some() || options.valuation.opening_date.is_some() || options.wanted.is_final
}

pub fn judge(Evidence { job, watch, .. }: &Evidence) -> Verdict {
    let affected = watch.past_bonuses.not_in_book();
    if !watch.past_bonuses.are_known(job) {
        return passed("Past bonuses are not known, so the reserve profit_sharing is not stated.");
    } else if job.prior.is_some() || affected.policies == 0 {
        return passed("No policy's past bonuses are missing.");
    }
    let message = say!(
        "Nothing gives the past bonuses of {} from before the period, so they start again from 0; the amount is their opening reserves. \
         Give the run of the opening date as --prior, or fill in a column opening_bonus, with 0 where there is none. An account can also take it from the ledger's profit rows.",
        "منافع پیشین {:#} از پیش از این دوره معلوم نیست و از صفر آغاز شد؛ مبلغ بالا ذخیره ابتدای دوره آن‌هاست. اجرای ابتدای دوره را با گزینه prior بدهید یا ستون «منافع ابتدای سال» را پر کنید و هر جا منافعی نیست صفر بنویسید. بیمه‌نامه دارای اندوخته می‌تواند آن را از ردیف‌های سود مشارکت گردش حساب هم بگیرد.",
        affected.counted()
    );
    open(affected, message)
}
