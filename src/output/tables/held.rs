//! A row for each policy whose past shares are held, since it lapsed, was rejected or vanished.

use crate::engine::policy::opening::Held;
use crate::output::columns::{Column, Kind, columns};
use crate::output::table::{Contents, Table};

/// Most of its policies have no outcome, so the run adds its rows with [`add`].
pub const TABLE: Table =
    Table { name: "held", is_wanted: |_| true, headings: |_| headings(), contents: Contents::Register };

columns!(headings(), push(id: &str, held: Held) {
    "policy_id" "شماره بیمه‌نامه": Kind::Text => id,
    /// As last booked, without interest since.
    "bonus" "منافع انباشته": Kind::Int => held.bonus,
    /// Of the valuation that last booked it.
    "date" "تاریخ آخرین ثبت": Kind::Text => held.date,
    /// What past shares had multiplied its benefits by.
    "revaluation" "ضریب تجدید ارزیابی": Kind::Float => held.revaluation,
});

pub fn add(columns: &mut [Column], id: &str, held: Held) {
    push(columns, id, held);
}
