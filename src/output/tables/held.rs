//! A row for each policy whose money is held, since it lapsed, was rejected or vanished.

use crate::engine::policy::held::Held;
use crate::output::columns::{Column, Kind, columns};
use crate::output::table::{Contents, Table};

/// Most of its policies have no outcome, so the run adds its rows with [`add`].
pub const TABLE: Table =
    Table { name: "held", is_wanted: |_| true, headings: |_| headings(), contents: Contents::Register };

columns!(headings(), push(id: &str, held: Held, fund: &str) {
    "policy_id" "شماره بیمه‌نامه": Kind::Text => id,
    /// As last booked, without interest since.
    "bonus" "منافع انباشته": Kind::Int => held.bonus,
    /// Of the valuation that last booked it.
    "date" "تاریخ آخرین ثبت": Kind::Text => held.date,
    /// What past shares had multiplied its benefits by.
    "revaluation" "ضریب تجدید ارزیابی": Kind::Float => held.revaluation,
    /// The surrender value on the day of its lapse, or else its reserve as last booked. These three are null if nothing is owed.
    "value" "ارزش بازخرید یا ذخیره": Kind::OptionalInt => held.owed.map(|owed| owed.first_value),
    /// These two are owed at the valuation: with technical interest, and less any withdrawals.
    "value_owed" "مانده ارزش با سود": Kind::OptionalInt => held.owed.map(|owed| owed.value),
    "bonus_owed" "مانده منافع با سود": Kind::OptionalInt => held.owed.map(|owed| owed.bonus),
    /// What a negative balance had drawn, beside `bonus`.
    "bonus_drawn" "منافع برداشت‌شده": Kind::Int => held.drawn,
    "lapse_date" "تاریخ فسخ": Kind::OptionalText => held.owed.and_then(|owed| owed.lapsed_on),
    /// The yearly rate that it earns while the book has no row for it.
    "technical_rate" "نرخ سود فنی": Kind::Float => held.owed.unwrap_or_default().rate,
    "ceded_share" "نسبت واگذاری اتکایی": Kind::Float => held.owed.unwrap_or_default().ceded_share,
    "participating" "مشمول مشارکت": Kind::Flag => held.owed.unwrap_or_default().participates,
    /// The fund whose profit account counts it.
    "fund" "صندوق سرمایه‌گذاری": Kind::OptionalText => fund,
});

pub fn add(columns: &mut [Column], id: &str, held: Held, fund: &str) {
    push(columns, id, held, fund);
}
