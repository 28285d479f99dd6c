//! The control `altered`: policies' terms are not those of the prior run, and no endorsement explains it.

use super::affected::AffectedPolicies;
use super::judge::{Evidence, Verdict, open};
use crate::base::message::{Message, SPACES, say};
use crate::base::money::{Total, grouped};

pub fn judge(evidence: &Evidence) -> Verdict {
    let (mut sentences, mut all) = (Vec::new(), AffectedPolicies::default());
    let (stepped, allowed) = (&evidence.watch.altered, evidence.movement_tolerance());
    if stepped.amount > allowed {
        sentences.push(applied_from_issue(stepped, allowed));
        all.merge(stepped.clone());
    }
    let unendorsed = &evidence.watch.unendorsed;
    if unendorsed.policies > 0 {
        sentences.push(say!(
            "For {} with an account, the terms or the endorsements are not the prior run's; their opening figures are at stake. A change was applied from the first anniversary in the period. \
             See the findings altered. Check that the config and its unit are last year's, and give each change with --endorsements.",
            "در {:#} دارای اندوخته، شرایط یا الحاقیه‌ها با اجرای قبلی یکی نیست؛ ارقام ابتدای دوره آن‌ها در معرض خطاست. هر تغییر از نخستین سالگرد این دوره اعمال شد. هشدارهای altered را ببینید. بررسی کنید که فایل تنظیمات و واحد پول همان سال قبل باشد، و هر تغییر را با گزینه endorsements بدهید.",
            unendorsed.counted()
        ));
        all.merge(unendorsed.clone());
    }
    if evidence.stray_endorsements > 0 {
        sentences.push(say!(
            "{} endorsement(s) are of no policy in the book: see the findings stray_endorsement, and correct their ids.",
            "{} الحاقیه به هیچ بیمه‌نامه پرتفوی مربوط نیست: هشدارهای stray_endorsement را ببینید و شماره‌ها را اصلاح کنید.",
            grouped(evidence.stray_endorsements as u64)
        ));
    }
    if sentences.is_empty() {
        return evidence.passed_against_prior("No reserve has jumped far because a policy's terms changed.");
    }
    open(&all, Message::joined(sentences, SPACES))
}

fn applied_from_issue(affected: &AffectedPolicies, allowed: Total) -> Message {
    say!(
        "The terms of {} are not the prior run's, and were applied from the issue date. Without their signs, the steps in their reserves add up to {} rials, where {} are allowed. \
         See the findings altered. Check that the config and its unit are last year's, and give an increase a row of its own.",
        "شرایط {:#} با اجرای قبلی یکی نیست و از تاریخ شروع اعمال شد. جمع قدر مطلق تغییر ذخایر آن‌ها {} ریال است و حد مجاز {} ریال. هشدارهای altered را ببینید. بررسی کنید که فایل تنظیمات و واحد پول همان سال قبل باشد، و هر افزایش را در ردیفی جدا بیاورید.",
        affected.counted(),
        grouped(affected.amount),
        grouped(allowed)
    )
}
