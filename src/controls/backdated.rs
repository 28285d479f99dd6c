//! The control `backdated`: today's ledger does not give the balances that were booked at the opening.

use super::judge::{Evidence, Verdict, open, passed};
use crate::base::message::say;
use crate::base::money::{Total, grouped};

pub fn judge(evidence: &Evidence) -> Verdict {
    let affected = &evidence.watch.backdated;
    let allowed = (evidence.bounds().backdated_share * evidence.closing as f64) as Total;
    if affected.amount <= allowed {
        return passed("No ledger is far from the balances that were booked at the opening.");
    }
    let message = say!(
        "For {}, the ledger gives another opening balance than was booked. Without their signs, the differences add up to {} rials, where {} are allowed. \
         Check that --ledger has the file of every earlier year, and `zakhireh explain` the first policies.",
        "در {:#}، مانده ابتدای دوره طبق گردش حساب با رقم ثبت‌شده یکی نیست. جمع قدر مطلق اختلاف‌ها {} ریال است و حد مجاز {} ریال. بررسی کنید که گردش حساب همه سال‌های قبل داده شده باشد، و نخستین بیمه‌نامه‌ها را با فرمان explain ببینید.",
        affected.counted(),
        grouped(affected.amount),
        grouped(allowed)
    );
    open(affected, message)
}
