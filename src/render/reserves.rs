//! The technical reserves in words, and on the terminal.

use super::terminal::{Screen, cells};
use super::{figures, labels};
use crate::base::message::{Message, say};
use crate::base::money::grouped;
use crate::base::names::Named;
use crate::engine::statutory::{self, ReserveLine, Split, TechnicalReserves};

pub const NOT_STATED: (&str, &str) = ("not stated", "اعلام نشده");

fn is_whole(reserves: &TechnicalReserves) -> bool {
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
    let (prospective, held) = (reserves.term_prospective, reserves.for_unexpired_term_cover());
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
            "اقلام اعلام‌نشده به ارقام خود شرکت، در بخش reserves فایل حساب‌ها، نیاز دارد."
        ));
    }
    if prospective > 0 || held > 0 {
        notes.push(say!(
            "Term cover is reserved by the non-life rules. Its prospective reserve, {} rials, is in no line.",
            "ذخایر عمر زمانی به روش بیمه‌های غیرزندگی است. ذخیره آینده‌نگر آن، {:#} ریال، در هیچ‌یک از اقلام نیامده است.",
            figures::grouped(prospective)
        ));
    }
    notes
}

/// If term cover's prospective reserve is the larger.
pub fn warning(reserves: &TechnicalReserves) -> Option<Message> {
    let held = reserves.for_unexpired_term_cover();
    (reserves.term_prospective > held).then(|| {
        say!(
            "Warning: that is more than the {} rials held for its unearned and future premiums and unexpired risks. Consider whether those are enough.",
            "هشدار: این مبلغ از {:#} ریال ذخیره حق بیمه، حق بیمه سال‌های آتی و ریسک‌های منقضی‌نشده آن بیشتر است. کفایت این ذخایر را بررسی کنید.",
            figures::grouped(held)
        )
    })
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
    notes(reserves).into_iter().chain(warning(reserves)).for_each(|note| screen.paragraph(&note.english));
}
