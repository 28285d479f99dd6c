//! The control `vanished`: a policy that was running in the prior run is not in the book.

use super::affected::Vanished;
use super::judge::{Evidence, Verdict, open};
use crate::base::message::{COMMAS, Message, SPACES, say};
use crate::base::money::grouped;
use crate::engine::product::rules::Lapse;

pub fn judge(evidence: &Evidence) -> Verdict {
    let Vanished { affected, alike } = evidence.vanished;
    if affected.policies == 0 {
        return evidence.passed_against_prior("Each policy that was running at the opening is in the book.");
    }
    let mut sentences = vec![say!(
        "The book lacks {} that the prior run booked as running.",
        "{:#} که در اجرای قبلی جاری بود در پرتفوی نیست.",
        affected.counted()
    )];
    let is_forfeited = evidence.job.catalogue().rules.contracts.lapse == Lapse::Forfeited;
    if !is_forfeited {
        sentences.push(say!(
            "Their reserves and bonuses are held as unclaimed, and get no share.",
            "ذخایر و منافع آن‌ها در وجوه مطالبه‌نشده نگه داشته می‌شود و سهمی نمی‌گیرد."
        ));
    }
    let in_accounts = evidence.departed.in_accounts.iter().enumerate();
    let parts = in_accounts.filter_map(|(pool, own)| evidence.statement_of(pool).pool_due_to(own.vanished));
    let from_vanished = parts.reduce(|sum, part| sum + part);
    sentences.extend(from_vanished.filter(|_| is_forfeited).map(|part| {
        let (part, pool) = (grouped(part), grouped(evidence.statement.pool.unwrap_or(0)));
        say!(
            "Their reserves turn into profit: {part} rials of the pool of {pool} come from their opening figures alone.",
            "ذخایر آن‌ها به سود تبدیل می‌شود: {part} ریال از {pool} ریال سهم بیمه‌گذاران تنها از ارقام ابتدای دوره آن‌هاست."
        )
    }));
    if !alike.is_empty() {
        let pairs =
            Message::joined(alike.iter().map(|(old, new)| say!("{new} for {old}", "{new} به جای {old}")), COMMAS);
        sentences.push(say!(
            "{} new id(s) equal a vanished one but for zeros or punctuation ({pairs}): export the ids as text, or give the old ones as previous_id.",
            "{} شماره جدید جز در صفرها یا علامت‌ها با شماره‌ای حذف‌شده یکی است ({pairs:#}): شماره‌ها را به‌صورت متن خروجی بگیرید یا شماره پیشین را بدهید.",
            grouped(evidence.watch.like_vanished.policies)
        ));
    }
    sentences.push(say!(
        "Export the whole book again, with each of the year's leavers and its status; findings.csv lists them.",
        "از کل پرتفوی، همراه با بیمه‌نامه‌های خاتمه‌یافته سال و وضعیت آن‌ها، دوباره خروجی بگیرید؛ فهرست آن‌ها در findings.csv است."
    ));
    open(affected, Message::joined(sentences, SPACES))
}
