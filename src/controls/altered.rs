//! The control `altered`: policies' terms are not those of the prior run, and their reserves have jumped.

use super::judge::{Evidence, Verdict, open};
use crate::base::message::say;
use crate::base::money::grouped;

pub fn judge(evidence: &Evidence) -> Verdict {
    let (affected, allowed) = (&evidence.watch.altered, evidence.movement_tolerance());
    if affected.amount <= allowed {
        return evidence.passed_against_prior("No reserve has jumped far because a policy's terms changed.");
    }
    let message = say!(
        "The terms of {} are not the prior run's, and were applied from the issue date. Without their signs, the steps in their reserves add up to {} rials, where {} are allowed. \
         See the findings altered. Check that the config and its unit are last year's, and give an increase a row of its own.",
        "شرایط {:#} با اجرای قبلی یکی نیست و از تاریخ شروع اعمال شد. جمع قدر مطلق تغییر ذخایر آن‌ها {} ریال است و حد مجاز {} ریال. هشدارهای altered را ببینید. بررسی کنید که فایل تنظیمات و واحد پول همان سال قبل باشد، و هر افزایش را در ردیفی جدا بیاورید.",
        affected.counted(),
        grouped(affected.amount),
        grouped(allowed)
    );
    open(affected, message)
}
