//! The technical reserves in words, and on the terminal.

use super::labels;
use super::terminal::{Screen, cells};
use crate::base::message::{Message, say};
use crate::base::money::grouped;
use crate::base::names::Named;
use crate::engine::statutory::{self, ReserveLine, Split, TechnicalReserves};

pub const NOT_STATED: (&str, &str) = ("not stated", "اعلام نشده");

pub fn is_whole(reserves: &TechnicalReserves) -> bool {
    reserves.closing.values().all(Option::is_some)
}

pub fn total_label(reserves: &TechnicalReserves) -> (&'static str, &'static str) {
    if is_whole(reserves) {
        ("total", "جمع")
    } else {
        ("total of those stated", "جمع اقلام اعلام‌شده")
    }
}

/// What stands under a profit account that is drawn up after reinsurance.
pub fn retained_note() -> Message {
    say!(
        "Both reserves are those retained after reinsurance, with the bonuses in full.",
        "هر دو ذخیره، سهم نگهداری شرکت به‌اضافه کل منافع انباشته است."
    )
}

/// What stands under the table.
pub fn notes(reserves: &TechnicalReserves) -> Vec<Message> {
    let mut notes = Vec::new();
    if reserves.line(ReserveLine::ProfitSharing).is_none() {
        notes.push(say!(
            "The reserve for profit sharing needs the bonuses of earlier years: give --prior, or fill in a column opening_bonus.",
            "ذخیره مشارکت در منافع به منافع سال‌های قبل نیاز دارد: اجرای قبلی را بدهید یا ستون «منافع ابتدای سال» را پر کنید."
        ));
    }
    if reserves.closing.iter().any(|(&line, split)| line != ReserveLine::ProfitSharing && split.is_none()) {
        notes.push(say!(
            "A line that is not stated needs the company's own figures, under [reserves] in the accounts file.",
            "اقلام اعلام‌نشده به ارقام خود شرکت، در بخش ذخایر فایل حساب‌ها، نیاز دارد."
        ));
    }
    let has = |line| reserves.line(line).is_some_and(|split| split.gross > 0);
    if has(ReserveLine::TermAdditional) {
        notes.push(say!(
            "Term additional is not a line of the regulation: it is what term cover's prospective reserves exceed its premium reserves by, policy by policy.",
            "ذخیره اضافی عمر زمانی از اقلام آیین‌نامه نیست: مازاد ذخیره آینده‌نگر هر بیمه‌نامه عمر زمانی بر ذخایر حق بیمه آن است."
        ));
    }
    if has(ReserveLine::Unclaimed) {
        notes.push(say!(
            "Unclaimed is not a line of the regulation: it is what is owed to policies that lapsed, were rejected or vanished.",
            "وجوه مطالبه‌نشده از اقلام آیین‌نامه نیست: طلب بیمه‌نامه‌های فسخ‌شده، ردشده یا حذف‌شده است."
        ));
    }
    notes
}

pub fn show(screen: &mut Screen, reserves: &TechnicalReserves) {
    let row = |name: &str, split: Option<Split>| {
        let figures = split.map_or([NOT_STATED.0, "", ""].map(str::to_owned), |split| split.figures().map(grouped));
        [labels::english(name)].into_iter().chain(figures).collect()
    };
    let mut table = vec![cells!["", "gross", "ceded", "retained"]];
    table.extend(reserves.closing.iter().map(|(line, &split)| row(line.name(), split)));
    table.push(row(total_label(reserves).0, Some(statutory::total(&reserves.closing))));
    screen.heading("Technical reserves (Regulation 58)");
    screen.table(1, &table);
    notes(reserves).into_iter().for_each(|note| screen.paragraph(&note.english));
}
