//! The table that `declare` writes for a mailing house: a row for each letter.

use crate::output::columns::{Heading, Kind};
use crate::output::tables::accounts;

pub const FILE_NAME: &str = "declarations.parquet";

/// Its first columns, each with the column of `policies` that it comes from.
pub static COPIED: [(Heading, &str); 19] = [
    (Heading::new("policy_id", "شماره بیمه‌نامه", Kind::Text), "policy_id"),
    (Heading::new("profit_share", "سهم مشارکت در منافع", Kind::Int), "profit_share"),
    (Heading::new("product", "محصول", Kind::Text), "product"),
    (Heading::new("holder_name", "نام بیمه‌گذار", Kind::OptionalText), "holder_name"),
    (Heading::new("national_id", "کد ملی", Kind::OptionalText), "national_id"),
    (Heading::new("branch", "شعبه", Kind::OptionalText), "branch"),
    (Heading::new("status", "وضعیت", Kind::Text), "status"),
    (Heading::new("issue_date", "تاریخ شروع", Kind::Text), "issue_date"),
    (Heading::new("opening_reserve", "ذخیره ابتدای سال", Kind::Int), "opening_reserve"),
    (Heading::new("opening_bonus", "منافع ابتدای سال", Kind::Int), "opening_bonus"),
    (Heading::new("guaranteed_rate", "نرخ سود تضمینی", Kind::Float), "yearly_return"),
    (Heading::new("technical_return", "بازده فنی", Kind::Float), "technical_return"),
    (Heading::new("share_base", "مبنای سهم", Kind::Int), "share_base"),
    (Heading::new("reserve", "ذخیره ریاضی", Kind::Int), "reserve"),
    (Heading::new("revalued_reserve", "ذخیره پس از تجدید ارزیابی", Kind::Int), "revalued_reserve"),
    (Heading::new("bonus", "منافع انباشته", Kind::Int), "bonus"),
    (Heading::new("surrender_value", "ارزش بازخرید", Kind::Int), "revalued_surrender_value"),
    (Heading::new("additions", "ضریب افزایش سرمایه", Kind::Float), "additions"),
    (Heading::new("revaluation", "ضریب تجدید ارزیابی", Kind::Float), "revaluation"),
];

const ADDED: [Heading; 3] = [
    Heading::new("product_persian", "نام محصول", Kind::Text),
    // Of the valuation.
    Heading::new("date", "تاریخ ارزیابی", Kind::Text),
    // The HTML file that holds the letter.
    Heading::new("letter_file", "فایل نامه", Kind::Text),
];

/// Its next columns in a run with a ledger: the holder's statement, as `accounts` has it. They are empty for other policies.
fn statement_headings() -> impl Iterator<Item = Heading> {
    accounts::headings().into_iter().skip(1).map(|heading| Heading { kind: Kind::OptionalInt, ..heading })
}

/// The very last, so that no earlier column moves.
pub const LAST: [Heading; 7] = [
    // A run of format 1 does not record it.
    Heading::new("cover", "سرمایه فوت جاری", Kind::OptionalInt),
    // `surrender_value`, and what a surrender pays of `bonus`.
    Heading::new("payable_on_surrender", "جمع قابل پرداخت در بازخرید", Kind::Int),
    // `revalued_reserve + bonus`: the one balance that the holder sees.
    Heading::new("balance", "اندوخته با مشارکت", Kind::Int),
    Heading::new("bonus_drawn", "منافع برداشت‌شده", Kind::Int),
    // These two are empty for a run that does not record loans.
    Heading::new("loan", "مانده وام", Kind::OptionalInt),
    Heading::new("payable_after_loan", "قابل پرداخت در بازخرید، پس از کسر وام", Kind::OptionalInt),
    Heading::new("top_up", "مابه‌التفاوت تا سهم قانونی", Kind::Int),
];
const FUND: Heading = Heading::new("fund", "صندوق سرمایه‌گذاری", Kind::OptionalText);

pub fn headings(has_ledger: bool) -> Vec<Heading> {
    let statement = statement_headings().filter(|_| has_ledger);
    COPIED.iter().map(|(heading, _)| heading.clone()).chain(ADDED).chain(statement).chain(LAST).chain([FUND]).collect()
}

/// `bundle` counts from 0.
pub fn file_of_bundle(bundle: usize) -> String {
    format!("letters-{:05}.html", bundle + 1)
}

/// A name that depends on the id alone, that Windows allows, and that no other id has even where case is ignored.
///
/// An id of capitals, digits, `-` and `_` stands as it is. Any other is shown in part, and followed by `~` and its hash.
pub fn file_of_policy(id: &str) -> String {
    const LONGEST: usize = 40;
    let is_plain = |letter: char| matches!(letter, 'A'..='Z' | '0'..='9' | '-' | '_');
    if id.len() <= LONGEST && id.chars().all(is_plain) {
        return format!("letter-{id}.html");
    }
    let safe = |letter: char| if letter.is_alphanumeric() { letter } else { '-' };
    let shown: String = id.chars().take(LONGEST).map(safe).collect();
    format!("letter-{shown}~{}.html", &blake3::hash(id.as_bytes()).to_hex()[..24])
}
